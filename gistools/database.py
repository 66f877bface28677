"""A DuckDB connection with the spatial extension and the macros of `sql/`."""

import re
from collections.abc import Iterable
from importlib.util import find_spec
from os import PathLike, fspath
from pathlib import Path

import duckdb

from gistools.errors import GistoolsError, InputError
from gistools.quoting import identifier, literal
from gistools.resources import shipped_folder

# Older storage formats drop a geometry column's CRS.
STORAGE_VERSION = "v1.5.0"


def load_extension(db: duckdb.DuckDBPyConnection, name: str) -> None:
    """Load an extension from its Python package, which needs no network; else let DuckDB fetch it."""
    package = find_spec(f"duckdb_extension_{name}")
    for folder in (package.submodule_search_locations or []) if package else []:
        file = Path(folder) / "extensions" / f"v{duckdb.__version__}" / f"{name}.duckdb_extension"
        if file.exists():
            db.execute(f"LOAD {literal(file)}")
            return
    try:
        db.execute(f"INSTALL {name}; LOAD {name}")
    except duckdb.Error as error:
        raise GistoolsError(
            f"DuckDB's {name} extension is not installed and could not be downloaded. Connect to the network once."
        ) from error


def all_topics() -> list[str]:
    return sorted(file.stem for file in shipped_folder("sql").glob("*.sql"))


def load_topics(db: duckdb.DuckDBPyConnection, topics: Iterable[str], loaded: set[str] | None = None) -> None:
    """Run `sql/TOPIC.sql` in the default database, each after the files that its `-- needs:` line names."""
    loaded = set() if loaded is None else loaded
    folder = shipped_folder("sql")
    for topic in topics:
        if topic in loaded:
            continue
        script = (folder / f"{topic}.sql").read_text(encoding="utf-8")
        needs = re.search(r"^-- needs: (.+)$", script, re.MULTILINE)
        load_topics(db, needs[1].split(", ") if needs else [], loaded)
        db.execute(f"SET VARIABLE _gistools_parameters = {literal(folder / 'parameters')}")
        db.execute(script)
        loaded.add(topic)


def install(db: duckdb.DuckDBPyConnection) -> None:
    """Create every macro and parameter table in the connection's default database."""
    db.execute("CREATE SCHEMA IF NOT EXISTS _gistools")
    load_topics(db, all_topics())


def open_database(path: str | PathLike[str] | None = None, *, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    """A connection with the spatial extension and no macros."""
    try:
        db = duckdb.connect(":memory:" if path is None else fspath(path), read_only=read_only)
    except duckdb.Error as error:
        raise InputError(
            f"Cannot open {path} as a DuckDB database: {str(error).splitlines()[0]} "
            "Check the path, and close any other program that has it open."
        ) from error
    db.execute("SET enable_progress_bar = false")
    load_extension(db, "spatial")
    db.execute("SET geometry_always_xy = true")
    return db


def connect(path: str | PathLike[str] | None = None, *, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    """A DuckDB connection with the gistools functions; in memory without a path.

    A database that `init_database` has prepared uses its own copy of the functions. Any other gets them
    for this connection only, and the file is not changed.

    >>> connect().sql("SELECT carbon_fraction('sugar maple', level := 'biome')").fetchone()
    (0.465,)
    """
    db = open_database(path, read_only=read_only)
    if path is None:
        install(db)
        return db
    [(catalog, prepared)] = db.execute(
        "SELECT current_database(), count(*) > 0 FROM duckdb_schemas() "
        "WHERE schema_name = '_gistools' AND database_name = current_database()"
    ).fetchall()
    if not prepared:
        # `_gistools.name` finds a database of that name as well as a schema.
        db.execute("ATTACH ':memory:' AS _gistools (READ_WRITE); USE _gistools")
        load_topics(db, all_topics())
        db.execute(f"SET search_path = {literal(f'{identifier(catalog)}.main,_gistools.main')}")
    return db
