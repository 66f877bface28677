"""Databases in memory, cleared of one run and kept for the next run of this process.

What stays is the spatial extension and the schema `_gistools`: the macros, the built-in parameters, and what was
looked up in them. To load these takes longer than a small run itself.
"""

import os
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import duckdb

from gistools.core.database import in_memory
from gistools.core.equations.store import forget_users_sets
from gistools.core.progress_bar import without_progress_bar
from gistools.core.quoting import identifier

# In a loop, the last result is still alive while the next one is made.
_MOST_IDLE = 2
# Deleted rows and remembered names pile up, so a database does not serve for ever.
_MOST_RUNS = 1000
_SET_BY_RUNS = ("threads", "memory_limit", "temp_directory")
_LEFT_BY_RUN = """
    SELECT 'DETACH', database_name FROM duckdb_databases() WHERE NOT internal AND database_name != 'memory'
    UNION ALL SELECT 'DROP VIEW', view_name FROM duckdb_views()
        WHERE NOT internal AND database_name = 'memory' AND schema_name = 'main'
    UNION ALL SELECT 'DROP TABLE', table_name FROM duckdb_tables()
        WHERE database_name = 'memory' AND schema_name = 'main'
"""


class Instance:
    """A run works on a cursor of its own, so its temporary objects and variables go when that is closed."""

    def __init__(self, *, may_be_reused: bool = True) -> None:
        self.may_be_reused = may_be_reused
        self.files: set[str] = set()  # the topics of `sql/` that have been run
        self.answers: dict[Hashable, Any] = {}  # see `Workspace.remembered`
        self.lookups: list[str] = []  # the tables of `core/lookups.py`, the last used at the end
        self._owner = in_memory()
        self._owner.execute("CREATE SCHEMA _gistools")
        self._process_id = os.getpid()
        self._first_settings = self._settings()
        self._n_runs = 0

    @classmethod
    def take(cls) -> "Instance":
        with suppress(IndexError):
            # A forked process has none of the database's threads.
            if idle[-1]._process_id == os.getpid():
                return idle.pop()
        return cls()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        return without_progress_bar(self._owner.cursor())

    def release(self) -> None:
        self._n_runs += 1
        if self.may_be_reused and self._n_runs < _MOST_RUNS and len(idle) < _MOST_IDLE and self._cleared():
            idle.append(self)
        else:
            self._owner.close()

    def _cleared(self) -> bool:
        """Whether nothing is left of the run. A database that has spilled to disk, for one, cannot be reset."""
        try:
            left = self._owner.execute(_LEFT_BY_RUN).fetchall()
            statements = [
                *(f"{removal} {identifier(name)}" for removal, name in left),
                "SET enable_external_file_cache = false; RESET enable_external_file_cache",
                *(f"RESET {name}" for name in _SET_BY_RUNS),
            ]
            self._owner.execute("; ".join(statements))
            if "carbon/fractions" in self.files:
                forget_users_sets(self._owner)
            return self._first_settings.items() <= self._settings().items()
        except duckdb.Error:
            return False

    def _settings(self) -> dict[str, str]:
        return dict(self._owner.execute("SELECT name, value FROM duckdb_settings()").fetchall())


idle: list[Instance] = []
