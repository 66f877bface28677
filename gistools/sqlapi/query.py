"""Runs a user's SQL with the gistools functions, over a database, files, or both."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from gistools.core.database import (
    FORMAT_VERSION,
    all_topics,
    cannot_open,
    database_file,
    default_catalog,
    installation,
    load_public_macros_for_connection,
    load_spatial,
    public_macros,
    search_also,
)
from gistools.core.errors import GistoolsWarning, InputError, OptionError, warn
from gistools.core.options import MachineOptions
from gistools.core.quoting import identifier, literal
from gistools.core.result import Result
from gistools.core.workspace import Workspace, plain_errors
from gistools.sqlapi.options import QueryOptions, StoreOptions
from gistools.sqlapi.query_tables import add_table, geometry_layer

_READING = {duckdb.StatementType.SELECT, duckdb.StatementType.SET, duckdb.StatementType.LOAD}
_RESERVED_CATALOGS = ("memory", "main", "temp", "system", "_gistools", "")


def run_sql(query: str | os.PathLike[str], database: str | os.PathLike[str] | None = None, **options: Any) -> Result:
    """Run SQL, or a .sql file. The rows of its last statement are the layer `result`."""
    chosen, stored, machine = QueryOptions.pick(options), StoreOptions.pick(options), MachineOptions.pick(options)
    # A user's own SQL may leave anything behind, such as a secret.
    workspace = Workspace("sql", machine, is_apart=True)
    # A user's query can need it without naming any function of it, as in FROM 'plots.shp'.
    load_spatial(workspace.db)
    text = _query_text(workspace, query)
    workspace.record_options(chosen, stored, machine)
    workspace.record("query", _without_passwords(text))
    workspace.input_paths += _named_files(text)
    with _sql_errors(), plain_errors():
        statements = workspace.db.extract_statements(text)
        if not statements:
            raise InputError("The query is empty. Give SQL, a .sql file, or - to read standard input.")
        if sum(statement.type == duckdb.StatementType.TRANSACTION for statement in statements) % 2:
            raise InputError("The query leaves a transaction open, so its changes would be lost. End it with COMMIT.")
        for name, source in (chosen.table or {}).items():
            add_table(workspace, name, source)
        with _using(workspace, database, read_only=all(statement.type in _READING for statement in statements)):
            _refuse_hidden_tables(workspace, list(chosen.table or ()))
            _provide_functions(workspace, text, database, stored)
            workspace.step("Running the query")
            # Else a misspelt table could be taken for one of this function's variables.
            workspace.db.execute("SET python_enable_replacements = false")
            rows = workspace.db.sql(text)
            if rows is None:
                return Result(workspace, [], {"n_rows": None, "n_columns": None})
            answer = f"memory.main.{workspace.name('answer')}"
            rows.query("_rows", f"CREATE TABLE {answer} AS FROM temp.main._rows")
            layer = geometry_layer(workspace, answer, text, chosen.crs)
    summary = {"n_rows": workspace.value(f"SELECT count(*) FROM {answer}"), "n_columns": len(workspace.columns(answer))}
    return Result(workspace, [layer], summary)


def _query_text(workspace: Workspace, query: str | os.PathLike[str]) -> str:
    text = os.fspath(query)
    is_file = text.lower().endswith(".sql") and (os.path.isfile(text) or " " not in text)  # noqa: PTH113
    if isinstance(query, str) and not is_file:
        return text
    workspace.input_paths.append(Path(text))
    try:
        return decoded(Path(text).expanduser().read_bytes(), text)
    except OSError as error:
        raise InputError(f"Cannot read the query in {text}: {error.strerror}. Check the path.") from error


def decoded(script: bytes, label: str) -> str:
    try:
        return script.decode("utf-16" if script[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"The query in {label} is not UTF-8 text. Save it as UTF-8.") from None


def _without_passwords(text: str) -> str:
    text = re.sub(r"(://[^:/@\s']*:)[^\s']*@", r"\1***@", text)
    return re.sub(r"(?i)\b(password\s*=\s*|(?:password|secret|token)\s+')[^\s']+", r"\1***", text)


def _named_files(text: str) -> list[Path]:
    """What the query may read by itself, as in FROM 'stems.csv', so that no output replaces it."""
    quoted = [a.replace("''", "'") or b for a, b in re.findall(r"'((?:[^']|'')*)'|\"([^\"]*)\"", text)]
    return [Path(name) for name in quoted + re.findall(r"(?i)\b(?:FROM|JOIN)\s+([\w.]+)", text) if Path(name).suffix]


@contextmanager
def _sql_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        cause, _, place = str(error).partition("\nLINE ")
        line = re.match(r"\d+", place)
        where = f" at line {line[0]}" if line and line[0] != "1" else ""
        raise InputError(f"The query failed{where}. {_without_passwords(' '.join(cause.split()))}") from error


@contextmanager
def _using(workspace: Workspace, database: str | os.PathLike[str] | None, *, read_only: bool) -> Iterator[None]:
    """Make the user's database the default, and let go of it afterwards."""
    if database is None:
        yield
        return
    file = database_file(database)
    if not file.exists():
        raise InputError(f"There is no database {database}. Check the path, or create it with gistools init.")
    name = file.name.partition(".")[0]
    catalog = identifier("_database" if name.lower() in _RESERVED_CATALOGS else name)
    try:
        workspace.db.execute(f"ATTACH {literal(file)} AS {catalog} (TYPE duckdb, READ_ONLY {literal(read_only)})")
    except duckdb.Error as error:
        raise cannot_open(database, error) from error
    workspace.input_paths.append(file)
    workspace.record("input.database", os.fspath(database))
    try:
        workspace.db.execute(f"USE {catalog}")
        yield
    except BaseException:
        workspace.close()
        raise
    workspace.db.execute(f"USE memory; DETACH {catalog}")


def _refuse_hidden_tables(workspace: Workspace, names: list[str]) -> None:
    query = "SELECT table_name FROM information_schema.tables WHERE table_catalog = current_database()"
    taken = {name.lower() for (name,) in workspace.rows(f"{query} AND table_schema = 'main'")} if names else set()
    for name in names:
        if name.lower() in taken:
            raise OptionError(f"The database already has a table {name}. Give the file another name in --table.")


def _provide_functions(
    workspace: Workspace, text: str, database: str | os.PathLike[str] | None, stored: StoreOptions
) -> None:
    """A prepared database uses its own. What is loaded for this run goes to memory, never to the file."""
    db, catalog = workspace.db, default_catalog(workspace.db)
    prepared = installation(db)
    notice = prepared.notice(database) if prepared and database else None
    if notice and prepared and prepared.format_version > FORMAT_VERSION and not stored.is_empty:
        raise InputError(notice)
    if notice:
        warn(notice, GistoolsWarning)
    if not prepared or not stored.is_empty:
        from gistools.sqlapi.install import store

        topics = _topics_for(workspace, text) if stored.is_empty else all_topics()
        db.execute("USE memory")
        if prepared:
            _copy_users_data(workspace, catalog)
        workspace.load(*topics)
        store(db, stored)
        workspace.input_paths += [
            Path(s) for s in (stored.mat, *stored.equations, *stored.fractions) if isinstance(s, str | Path)
        ]
        db.execute(f"USE {catalog}")
        search_also(db, "memory")
        if prepared:
            # The database's own public macros may be an earlier version's, which cannot call this one's private ones.
            load_public_macros_for_connection(db)


def _topics_for(workspace: Workspace, text: str) -> list[str]:
    """Only what the query, or a view or macro of the database, may call: loading everything takes a while."""
    if default_catalog(workspace.db) != '"memory"':
        text += workspace.value(
            "SELECT coalesce(string_agg(_sql, ' '), '') FROM (SELECT sql AS _sql, database_name FROM duckdb_views() "
            "UNION ALL SELECT macro_definition, database_name FROM duckdb_functions()) "
            "WHERE database_name = current_database()"
        )
    words = set(re.findall(r"\w+", text.lower()))
    if words & {"_gistools", "duckdb_functions"}:
        return all_topics()
    return [topic for name, topic in public_macros().items() if name in words]


def _copy_users_data(workspace: Workspace, catalog: str) -> None:
    """The raster and sets that the database holds stay usable beside those of this run."""
    query = (
        "SELECT table_name FROM duckdb_tables() WHERE schema_name = '_gistools' AND database_name != 'memory' "
        "AND regexp_matches(table_name, '^(user|climate)_')"
    )
    for (name,) in workspace.rows(query):
        table = f"_gistools.{identifier(name)}"
        workspace.db.execute(f"CREATE OR REPLACE TABLE memory.{table} AS FROM {catalog}.{table}")
