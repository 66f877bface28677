"""A connection that loads the spatial extension just before the first statement that needs it.

DuckDB checks the extension's signature as it loads, which takes 0.4 CPU seconds. A run without geometry is spared that.
"""

import re
from contextlib import suppress
from typing import Any, Self, cast

import duckdb

from gistools.core.database import load_spatial
from gistools.core.instances import Instance
from gistools.core.interrupts import connections

# A false alarm, such as a match in a comment, costs only the time.
_NEEDS_SPATIAL = re.compile(
    r"""
    \bST_\w+"?\s*\(
    | \bGEOMETRY\s*\(                                 # the extension knows the coordinate systems
    | \b(POINT|LINESTRING|POLYGON|BOX)_[234]D
    | \bgeometry_always_xy\b
    | \bTYPE\ duckdb\b                                # an attached database may have spatial views and indexes
    """,
    re.IGNORECASE | re.VERBOSE,
)


class _SpatialOnDemand:
    def __init__(self, db: duckdb.DuckDBPyConnection, *, has_spatial: bool = False) -> None:
        self._db, self._has_spatial = db, has_spatial
        connections.add(self)

    def execute(self, query: str, *args: Any, **kwargs: Any) -> duckdb.DuckDBPyConnection:
        return self._ready_for(query).execute(query, *args, **kwargs)

    def executemany(self, query: str, *args: Any, **kwargs: Any) -> duckdb.DuckDBPyConnection:
        return self._ready_for(query).executemany(query, *args, **kwargs)

    def sql(self, query: str, **kwargs: Any) -> duckdb.DuckDBPyRelation:
        return self._ready_for(query).sql(query, **kwargs)

    def cursor(self) -> "_SpatialOnDemand":
        return _SpatialOnDemand(self._db.cursor(), has_spatial=self._has_spatial)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._db, name)

    def _ready_for(self, query: str) -> duckdb.DuckDBPyConnection:
        if not self._has_spatial and _NEEDS_SPATIAL.search(query):
            load_spatial(self._db)
            self._has_spatial = True
        return self._db


class _RunConnection(_SpatialOnDemand):
    def __init__(self, instance: Instance) -> None:
        self._instance: Instance | None = instance
        self._functions: set[str] = set()
        super().__init__(instance.cursor())

    def create_function(self, name: str, *args: Any, **kwargs: Any) -> None:
        self._db.create_function(name, *args, **kwargs)
        self._functions.add(name)

    def remove_function(self, name: str) -> None:
        self._db.remove_function(name)
        self._functions.remove(name)

    def close(self) -> None:
        # A Python function belongs to the whole database, and would outlive this run.
        with suppress(duckdb.Error):
            for name in list(self._functions):
                self.remove_function(name)
        self._db.close()
        instance, self._instance = self._instance, None
        if instance:
            instance.may_be_reused &= not self._functions
            instance.release()


def open_with_spatial_on_demand(instance: Instance) -> duckdb.DuckDBPyConnection:
    """It watches `execute`, `executemany` and `sql`; for other SQL, call `load_spatial` first."""
    return cast(duckdb.DuckDBPyConnection, _RunConnection(instance))
