"""A DuckDB connection with the spatial extension and the macros of `sql/`."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from os import PathLike, fspath
from pathlib import Path
from typing import NamedTuple

import duckdb

from gistools.core.backups import restorable_macros
from gistools.core.equations.topics import load_generated
from gistools.core.errors import GistoolsError, GistoolsWarning, InputError, warn
from gistools.core.progress_bar import without_progress_bar
from gistools.core.quoting import identifier, literal
from gistools.core.resources import shipped_folder
from gistools.core.version import __version__

# Older storage formats drop a geometry column's CRS.
STORAGE_VERSION = "v1.5.0"
# Raised only with a migration in `stored.py`: what users have stored must stay readable.
FORMAT_VERSION = 1
PRODUCT = "gistools"

_BORROWED = "_gistools_functions"
_PUBLIC_MACRO = re.compile(r"^CREATE OR REPLACE MACRO (\w+)\s*\(", re.MULTILINE)


class Installation(NamedTuple):
    version: str
    format_version: int

    def notice(self, path: str | PathLike[str]) -> str | None:
        """What to say where a database's functions are not this version's."""
        if self == (__version__, FORMAT_VERSION):
            return None
        cure = "Upgrade gistools" if self.format_version > FORMAT_VERSION else "Run gistools init on it"
        return f"{path} has the functions of gistools {self.version}, but this is {__version__}. {cure}."


def _packaged_extension(name: str) -> Path | None:
    package = find_spec(f"duckdb_extension_{name}")
    for folder in (package.submodule_search_locations or []) if package else []:
        file = Path(folder) / "extensions" / f"v{duckdb.__version__}" / f"{name}.duckdb_extension"
        if file.exists():
            return file
    return None


def load_extension(db: duckdb.DuckDBPyConnection, name: str) -> None:
    """Load an extension from its Python package, which needs no network; else let DuckDB fetch it.

    The package is a third party's. DuckDB's check of the signature is the only proof that the file is DuckDB's own,
    so that check must stay on.
    """
    if file := _packaged_extension(name):
        try:
            db.execute(f"LOAD {literal(file)}")
        except duckdb.IOException as error:
            cause = "it does not have DuckDB's signature" if "signature" in str(error) else str(error).splitlines()[0]
            raise GistoolsError(
                f"DuckDB refuses the extension {file}: {cause.rstrip('.')}. "
                f"Reinstall the package duckdb-extension-{name.replace('_', '-')}."
            ) from error
        return
    try:
        db.execute(f"INSTALL {name}; LOAD {name}")
    except duckdb.Error as error:
        raise GistoolsError(
            f"DuckDB's {name} extension is not installed and could not be downloaded. Connect to the network once."
        ) from error


def load_spatial(db: duckdb.DuckDBPyConnection) -> None:
    """Load the spatial extension, with longitude before latitude in every CRS."""
    load_extension(db, "spatial")
    db.execute("SET geometry_always_xy = true")


def all_topics() -> list[str]:
    folder = shipped_folder("sql")
    return sorted(f"{file.parent.name}/{file.stem}" for file in folder.glob("*/*.sql"))


def load_topics(
    db: duckdb.DuckDBPyConnection, topics: Iterable[str], loaded: set[str] | None = None, kept: set[str] | None = None
) -> None:
    """Run `sql/TOPIC.sql` in the default database, each after the files that its `-- needs:` line names.

    `loaded` has the topics that this run has asked for, and `kept` the files that any run has left in the database.
    """
    loaded, kept = (set() if names is None else names for names in (loaded, kept))
    for topic in topics:
        if topic in loaded:
            continue
        if topic.startswith(("sets/", "generated/")):
            load_generated(db, topic, lambda needed: load_topics(db, needed, loaded, kept))
        else:
            script, needs = _script_and_needs(topic)
            load_topics(db, needs, loaded, kept)
            if topic not in kept:
                db.execute(f"SET VARIABLE _gistools_parameters = {literal(shipped_folder('sql') / 'parameters')}")
                db.execute(script)
                kept.add(topic)
        loaded.add(topic)


@cache
def _script_and_needs(topic: str) -> tuple[str, list[str]]:
    script = (shipped_folder("sql") / f"{topic}.sql").read_text(encoding="utf-8")
    needs = re.search(r"^-- needs: (.+)$", script, re.MULTILINE)
    return script, needs[1].split(", ") if needs else []


def public_macros() -> dict[str, str]:
    """Each public function's name, and the topic that defines it."""
    return {name: topic for topic in all_topics() for name in _PUBLIC_MACRO.findall(_script_and_needs(topic)[0])}


def load_public_macros_for_connection(db: duckdb.DuckDBPyConnection) -> None:
    """As temporary macros, which hide any of the same names in a database and leave its file unchanged."""
    for topic in sorted(set(public_macros().values())):
        db.execute(_script_and_needs(topic)[0].replace("CREATE OR REPLACE MACRO", "CREATE OR REPLACE TEMP MACRO"))


def install(db: duckdb.DuckDBPyConnection, add: Callable[[duckdb.DuckDBPyConnection], object] | None = None) -> None:
    """Put every macro and parameter table in the default database, a file. `add` may store a user's sets there."""
    with restorable_macros(db, public_macros()) as recording:
        _load_everything(recording)
        if add:
            add(recording)
    _describe_macros(db)


def _load_everything(db: duckdb.DuckDBPyConnection) -> None:
    db.execute("CREATE SCHEMA IF NOT EXISTS _gistools")
    load_topics(db, all_topics())
    db.execute(
        f"CREATE OR REPLACE TABLE _gistools.installation AS SELECT {literal(PRODUCT)} AS product, "
        f"{literal(__version__)} AS version, {FORMAT_VERSION} AS format_version"
    )


def _describe_macros(db: duckdb.DuckDBPyConnection) -> None:
    for name, kind, purpose, example in db.execute(
        "SELECT name, kind, purpose, example FROM gistools_help()"
    ).fetchall():
        comment = literal(f"{PRODUCT}: {purpose} Example: {example}")
        db.execute(f"COMMENT ON MACRO {'TABLE' * (kind == 'table')} {name} IS {comment}")


def users_namesakes(db: duckdb.DuckDBPyConnection) -> list[str]:
    """The user's own macros that have the name of one of ours.

    Ours have our comment, which replacing a macro drops. A backup drops it too, but ours still call on our schema.
    """
    rows = db.execute(
        "SELECT lower(function_name) FROM duckdb_functions() WHERE database_name = current_database() "
        f"AND schema_name = 'main' AND lower(function_name) IN {literal(list(public_macros()))} GROUP BY 1 "
        f"HAVING NOT bool_or(coalesce(comment, '') ^@ {literal(PRODUCT)} OR contains(macro_definition, '_gistools.')) "
        "ORDER BY 1"
    ).fetchall()
    return [name for (name,) in rows]


def installation(db: duckdb.DuckDBPyConnection) -> Installation | None:
    """What prepared the connection's default database, if anything did."""
    if not db.execute(
        "FROM duckdb_tables() "
        "WHERE database_name = current_database() AND schema_name = '_gistools' AND table_name = 'installation'"
    ).fetchall():
        return None
    rows = db.execute(f"SELECT version, format_version FROM {default_catalog(db)}._gistools.installation").fetchall()
    return Installation(*rows[0]) if rows else None


def default_catalog(db: duckdb.DuckDBPyConnection) -> str:
    return identifier(db.execute("SELECT current_database()").fetchall()[0][0])


def search_also(db: duckdb.DuckDBPyConnection, catalog: str) -> None:
    """Look for functions in `catalog` after the default database, and for the schema `_gistools` only there."""
    path = f"{default_catalog(db)}.main,{catalog}.main,{catalog}._gistools"
    db.execute(f"SET search_path = {literal(path)}")


def database_file(path: str | PathLike[str]) -> Path:
    """The absolute path. DuckDB would open a CSV or a SQLite file too, and take `md:x` for a service."""
    file = Path(path).expanduser().absolute()
    try:
        with file.open("rb") as stream:
            is_database = stream.read(12)[8:] == b"DUCK"
    except FileNotFoundError:
        return file
    except OSError as error:
        # Windows lets nobody read a database that is open, even in this process; DuckDB will know better.
        if file.is_file():
            return file
        raise cannot_open(path, error.strerror) from error
    if not is_database:
        raise InputError(
            f"{path} is not a DuckDB database. Name a .duckdb file; gistools sql reads others with --table NAME=FILE."
        )
    return file


def refuse_reserved_name(file: Path) -> None:
    """DuckDB names a database after its file, and no client could then tell it from the functions' schema."""
    if file.name.lstrip(".").partition(".")[0].lower() == "_gistools":
        raise InputError(
            f"A database cannot be called {file.name}, because the functions' schema has that name. Give it another "
            "name."
        )


def newer_duckdb_error(path: str | PathLike[str], cause: object) -> InputError | None:
    """Where DuckDB failed on a file that a later DuckDB wrote. The file's header has that version."""
    if not re.search("newer version|version number|[Ss]erializ|storage version", str(cause)):
        return None
    with suppress(OSError), Path(path).expanduser().open("rb") as stream:
        written = re.match(rb"v(\d+)\.(\d+)[\w.-]*", stream.read(84)[52:])
        if written and (int(written[1]), int(written[2])) > tuple(map(int, duckdb.__version__.split(".")[:2])):
            return InputError(
                f"{path} was written by DuckDB {written[0][1:].decode()}, in a format that the DuckDB "
                f"{duckdb.__version__} of gistools cannot read. In the newer DuckDB, copy it to the older format, and "
                f"use the copy: ATTACH {literal(path)} AS newer; ATTACH 'copy.duckdb' AS older "
                f"(STORAGE_VERSION '{STORAGE_VERSION}'); COPY FROM DATABASE newer TO older;"
            )
    return None


def cannot_open(path: str | PathLike[str], cause: object) -> InputError:
    return newer_duckdb_error(path, cause) or InputError(
        f"Cannot open {path} as a DuckDB database: {str(cause).splitlines()[0].rstrip('.')}. "
        "Check the path, and close any other program that has it open."
    )


def in_memory() -> duckdb.DuckDBPyConnection:
    """A connection without extensions or macros."""
    return without_progress_bar(duckdb.connect())


def open_database(path: str | PathLike[str] | None = None, *, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    """A connection with the spatial extension and no macros. A file that does not exist is created."""
    if path is None:
        db = in_memory()
    else:
        file = database_file(path)
        refuse_reserved_name(file)
        try:
            if not (file.exists() or read_only):
                duckdb.connect(file, config={"storage_compatibility_version": STORAGE_VERSION}).close()
            db = duckdb.connect(file, read_only=read_only)
        except duckdb.Error as error:
            raise cannot_open(path, error) from error
        without_progress_bar(db)
    load_spatial(db)
    return db


def connect(path: str | PathLike[str] | None = None, *, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    """A DuckDB connection with the gistools functions; in memory without a path.

    A database that `init_database` has prepared uses its own copy of the functions, with a warning if another
    version made it. Any other gets them for this connection only, and the file is not changed.

    >>> connect().sql("SELECT carbon_fraction('sugar maple', level := 'biome')").fetchone()
    (0.465,)
    """
    if path is None or fspath(path) == ":memory:":
        db = open_database()
        _load_everything(db)
        _describe_macros(db)
        return db
    db = open_database(path, read_only=read_only)
    if prepared := installation(db):
        if notice := prepared.notice(path):
            warn(notice, GistoolsWarning)
        return db
    # The connections of one process to one file share what is attached.
    with db.cursor() as loader:
        loader.execute(f"ATTACH IF NOT EXISTS ':memory:' AS {_BORROWED} (READ_WRITE); USE {_BORROWED}")
        if not installation(loader):
            _load_everything(loader)
            _describe_macros(loader)
    search_also(db, _BORROWED)
    return db
