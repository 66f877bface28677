"""Databases in memory, emptied and kept for the next run of this process.

DuckDB checks the spatial extension's signature once for each database, and that is a third of a small run.
"""

import os
from contextlib import suppress

import duckdb

from gistools.core.database import in_memory
from gistools.core.progress_bar import without_progress_bar
from gistools.core.quoting import identifier

# In a loop, the last result is still alive while the next one is made.
_MOST_IDLE = 2
_SET_BY_RUNS = ("threads", "memory_limit", "temp_directory")


class Instance:
    """A run works on a cursor of its own, so its temporary objects and variables go when that is closed."""

    def __init__(self) -> None:
        self._owner = in_memory()
        self._process_id = os.getpid()
        self._first_settings = self._settings()

    @classmethod
    def take(cls) -> "Instance":
        with suppress(IndexError):
            # A forked process has none of the database's threads.
            if idle[-1]._process_id == os.getpid():
                return idle.pop()
        return cls()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        return without_progress_bar(self._owner.cursor())

    def release(self, *, may_be_reused: bool) -> None:
        if may_be_reused and len(idle) < _MOST_IDLE and self._emptied():
            idle.append(self)
        else:
            self._owner.close()

    def _emptied(self) -> bool:
        """Whether nothing is left of the run. A database that has spilled to disk, for one, cannot be reset."""
        try:
            attached = self._owner.execute("SELECT database_name FROM duckdb_databases() WHERE NOT internal").fetchall()
            statements = [
                "ATTACH ':memory:' AS _emptying; USE _emptying",
                *(f"DETACH {identifier(name)}" for (name,) in attached),
                "ATTACH ':memory:' AS memory; USE memory; DETACH _emptying; RESET search_path",
                "SET enable_external_file_cache = false; RESET enable_external_file_cache",
                *(f"RESET {name}" for name in _SET_BY_RUNS),
            ]
            self._owner.execute("; ".join(statements))
            return self._first_settings.items() <= self._settings().items()
        except duckdb.Error:
            return False

    def _settings(self) -> dict[str, str]:
        return dict(self._owner.execute("SELECT name, value FROM duckdb_settings()").fetchall())


idle: list[Instance] = []
