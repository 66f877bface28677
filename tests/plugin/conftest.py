"""A real QGIS in a new home folder. One desktop, on a virtual screen, serves most tests."""

import inspect
import json
import os
import select
import shutil
import sqlite3
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import gistools
from gistools.core.resources import shipped_folder
from tests.plugin.warm_engine import WarmEngine

_PATIENCE_S = 600


def _program(name):
    """Debian's wrapper scripts add nothing that is needed here."""
    found = shutil.which(f"{name}.bin") or shutil.which(name)
    if not found:
        pytest.skip(f"needs QGIS and Xvfb: {name} is not on the PATH")
    return found


class Home:
    def __init__(self, folder):
        self.folder = folder
        self.profile = folder / "data/QGIS/QGIS3/profiles/default"
        (folder / "tmp").mkdir(mode=0o700)
        # For Set up engine, since the system's Python may be too old or too new.
        (folder / "bin").mkdir()
        (folder / f"bin/python3.{sys.version_info.minor}").symlink_to(Path(sys.executable).resolve())
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("QGIS_", "PYTHON"))}
        self.environment = inherited | {
            "HOME": str(folder),
            "XDG_DATA_HOME": str(folder / "data"),
            "XDG_CONFIG_HOME": str(folder / "config"),
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache"),
            # Set up engine may reuse earlier downloads, and builds on a Python that is here.
            "UV_CACHE_DIR": str(Path.home() / ".cache" / "uv"),
            "UV_PYTHON_DOWNLOADS": "never",
            "XDG_RUNTIME_DIR": str(folder / "tmp"),
            "TMPDIR": str(folder / "tmp"),
            "QT_QPA_PLATFORM": "offscreen",
            "LC_ALL": "C.UTF-8",
            # With the tests' environment first, QGIS would take its Python for its own.
            "PATH": f"{os.defpath}:{folder / 'bin'}",
        }

    def qgis_process(self, *arguments):
        command = [_program("qgis_process"), *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=_PATIENCE_S)

    def run(self, algorithm, **parameters):
        pairs = [f"{name}={value}" for name, value in parameters.items()]
        return self.qgis_process("run", f"gistools:{algorithm}", "--", *pairs)


class Desktop:
    """`desktop(function, *arguments)` runs `function(q, *arguments)` in QGIS, where `q` is inside_qgis.py."""

    def __init__(self, home, display):
        program = _program("qgis")
        (requests_in, requests), (answers, answers_out) = os.pipe(), os.pipe()
        self.home, self._log = home, home.folder / "qgis.log"
        self.warm_engine = WarmEngine(home.folder)
        script = Path(__file__).with_name("inside_qgis.py")
        pipes = {"REQUESTS_FD": str(requests_in), "ANSWERS_FD": str(answers_out)}
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [program, "--nologo", "--noversioncheck", "--lang", "en", "--code", script],
                env=home.environment | pipes | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"},
                pass_fds=(requests_in, answers_out),
                stdout=log,
                stderr=log,
            )
        os.close(requests_in)
        os.close(answers_out)
        self._requests, self._answers = os.fdopen(requests, "w"), os.fdopen(answers)

    def __call__(self, function, *arguments):
        source = textwrap.dedent(inspect.getsource(function))
        assert self._process.poll() is None, f"QGIS has ended:\n{self._log.read_text()[:3000]}"
        print(json.dumps([source, function.__name__, arguments], default=str), file=self._requests, flush=True)
        callers = [self.warm_engine.socket, self._answers]
        while (ready := select.select(callers, [], [], _PATIENCE_S)[0]) and self._answers not in ready:
            self.warm_engine.serve_one()
        line = self._answers.readline() if ready else ""
        if not line:
            self._process.kill()
            pytest.fail(f"QGIS gave no answer:\n{self._log.read_text()[:3000]}")
        answer = json.loads(line)
        assert "traceback" not in answer, answer["traceback"]
        return answer["value"]

    def run(self, algorithm, **parameters):
        def run(q, algorithm, parameters):
            return q.run(algorithm, **parameters)

        return self(run, algorithm, parameters)

    def run_in_qgis_process(self, algorithm, **parameters):
        """It shares the desktop's profile, and so its engine."""
        with ThreadPoolExecutor() as pool:
            running = pool.submit(self.home.run, algorithm, **parameters)
            while not running.done():
                if select.select([self.warm_engine.socket], [], [], 0.1)[0]:
                    self.warm_engine.serve_one()
        return running.result()

    def choose_engine(self, path):
        def choose(q, path):
            settings = q.core.QgsSettings()
            settings.setValue("Processing/Configuration/GISTOOLS_ENGINE", path)
            settings.sync()

        self(choose, path)

    def close(self):
        self.warm_engine.socket.close()
        self._process.kill()
        self._process.wait()
        self._answers.close()
        self._requests.close()


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """After `gistools plugin --install` and `qgis_process plugins enable gistools`."""
    _program("qgis_process")
    home = Home(tmp_path_factory.mktemp("l'été"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", home.environment["XDG_DATA_HOME"])
        patch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)
        gistools.install_plugin()
    assert "* gistools" in home.qgis_process("plugins", "enable", "gistools").stdout
    return home


@pytest.fixture(scope="session")
def display():
    """Without X, the desktop of QGIS 3.22 crashes as it asks for the clipboard."""
    command = [_program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        yield f":{int(server.stdout.readline())}"
        server.terminate()


@pytest.fixture(scope="session")
def shared_desktop(home, display):
    with closing(Desktop(home, display)) as desktop:
        yield desktop


@pytest.fixture
def qgis(shared_desktop):
    def clear(q):
        q.delete_closed_windows()
        q.project.clear()

    shared_desktop.choose_engine(shared_desktop.warm_engine.program)
    yield shared_desktop
    shared_desktop.choose_engine("")
    shared_desktop.warm_engine.last_call = None
    shared_desktop(clear)


@pytest.fixture
def real_engine(qgis):
    """The one that installed the plugin, as a new process for each run."""
    qgis.choose_engine("")


@pytest.fixture
def bare_qgis(tmp_path_factory, display):
    """A desktop that has never seen the plugin."""
    with closing(Desktop(Home(tmp_path_factory.mktemp("new user")), display)) as desktop:
        yield desktop


@pytest.fixture(scope="session")
def samples():
    return shipped_folder("sample_layers")


@pytest.fixture(scope="session")
def rows_of():
    def read(path, layer):
        with closing(sqlite3.connect(path)) as db:
            db.row_factory = sqlite3.Row
            return [dict(row) for row in db.execute(f'SELECT * FROM "{layer}"')]

    return read


def _nearly(row):
    """Threads may add in another order."""
    return {
        key: pytest.approx(value, rel=1e-9, abs=1e-9) if type(value) is float else value for key, value in row.items()
    }


@pytest.fixture
def assert_as_command(cli, rows_of, shared_desktop, tmp_path):
    """The same layers, rows, shapes and styles as the command writes. Only the record of the run may differ."""

    def check(outcome_path, *arguments):
        new_path = tmp_path / "by the command.gpkg"
        arguments = [*arguments, "-o", new_path]
        expected_path = shared_desktop.warm_engine.output_of(arguments) or new_path
        if expected_path == new_path:
            done = cli(*arguments)
            assert done.code == 0, done.err
        names, expected_names = (
            [row["table_name"] for row in rows_of(path, "gpkg_contents")] for path in (outcome_path, expected_path)
        )
        assert names == expected_names
        for name in set(names) - {"run"}:
            found, expected = rows_of(outcome_path, name), rows_of(expected_path, name)
            for row, expected_row in zip(found, expected, strict=True):
                if name == "layer_styles":
                    del row["update_time"], expected_row["update_time"]
                assert row == expected_row or row == _nearly(expected_row), name
        return set(names) - {"layer_styles"}

    return check
