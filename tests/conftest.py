import json
import os
from dataclasses import dataclass
from functools import wraps
from pathlib import Path

import duckdb
import pytest
from hypothesis import HealthCheck, settings

import gistools
from gistools.cli import main
from gistools.core import instances, lookups
from gistools.core.workspace import Workspace

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=20, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


# Tests hold several results at once, and a database that is kept spares the next its extension and macros.
instances._MOST_IDLE = 6
lookups._MOST_KEPT_TABLES = 100


@wraps(duckdb.connect)
def _connect_unchecked(*arguments, config=None, **options):
    """DuckDB would check the same extension's signature for each new database. test_extensions.py lets it do so."""
    config = {"allow_unsigned_extensions": True, **(config or {})}
    return _connect_unchecked.__wrapped__(*arguments, config=config, **options)


duckdb.connect = _connect_unchecked


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("GISTOOLS_NO_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"GISTOOLS_NO_SKIP allows no skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _programs_start_as_for_users():
    """CI gives the tests' own processes a faster allocator."""
    os.environ.pop("LD_PRELOAD", None)


@pytest.fixture(scope="session")
def real_data():
    if not os.environ.get("GISTOOLS_REAL_DATA"):
        pytest.skip("needs the published data sets: set GISTOOLS_REAL_DATA to their folder")
    return Path(os.environ["GISTOOLS_REAL_DATA"]).resolve()


@pytest.fixture(scope="session")
def reference_tables():
    if not os.environ.get("GISTOOLS_REFERENCE_TABLES"):
        pytest.skip("needs the published coefficients: set GISTOOLS_REFERENCE_TABLES to their folder")
    return Path(os.environ["GISTOOLS_REFERENCE_TABLES"]).resolve()


@pytest.fixture(scope="session")
def shared_connection():
    """Its tables are tiny, so a second thread would only take a core from the other tests."""
    return gistools.connect().execute("SET threads = 1")


@pytest.fixture
def db(shared_connection):
    """A connection with every macro. What a test creates is rolled back."""
    shared_connection.execute("BEGIN")
    yield shared_connection
    shared_connection.execute("ROLLBACK")


@pytest.fixture
def workspace():
    workspace = Workspace("test")
    yield workspace
    workspace.close()


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing is most of a report's time, and most tests read only its words and numbers."""
    monkeypatch.setattr("gistools.report.html.as_png", lambda panel: (b"", 1, 1))


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
