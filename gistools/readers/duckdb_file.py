"""A table or view in a DuckDB file, which is opened only for reading."""

from dataclasses import replace
from pathlib import Path

import duckdb

from gistools.errors import InputError
from gistools.quoting import identifier, literal
from gistools.readers.draft import Draft, Request, draft_of
from gistools.readers.geometry import description, with_geometry

# A smaller table is copied, so that the file is free again at once. A larger one streams.
_MOST_ROWS_TO_COPY = 500_000


def read(request: Request, path: Path) -> Draft:
    workspace = request.workspace
    file = literal(path.resolve())
    in_use = workspace.value(f"SELECT database_name FROM duckdb_databases() WHERE path = {file}")
    catalog = in_use or workspace.name("database")
    is_streaming = False
    try:
        if not in_use:
            workspace.db.execute(f"ATTACH {file} AS {catalog} (TYPE duckdb, READ_ONLY)")
        draft, is_streaming = _read_table(request, catalog)
    except duckdb.Error as error:
        if "lock" in str(error).lower().split() or "used by another process" in str(error):
            raise InputError(f"{request.label} is open in another program. Close it there, and try again.") from error
        raise request.damaged("a DuckDB database", error) from error
    finally:
        if not in_use and not is_streaming:
            workspace.db.execute(f"DETACH DATABASE IF EXISTS {catalog}")
    return draft


def _read_table(request: Request, catalog: str) -> tuple[Draft, bool]:
    workspace = request.workspace
    found = workspace.rows(
        "SELECT table_schema, table_name, table_type = 'VIEW' FROM information_schema.tables "
        f"WHERE table_catalog = {literal(catalog)} AND table_schema <> '_gistools' ORDER BY ALL"
    )
    tables = {
        name if schema == "main" else f"{schema}.{name}": (".".join(map(identifier, (catalog, schema, name))), is_view)
        for schema, name, is_view in found
    }

    def describe(name: str) -> tuple[list[str], str | None]:
        try:
            sample = draft_of(request, f"(FROM {tables[name][0]} LIMIT 100)")
            return description(request, with_geometry(request, sample))
        except (duckdb.Error, InputError):
            return [], None

    wanted = request.layer if request.layer in tables else request.layer and request.layer.removeprefix("main.")
    name = replace(request, layer=wanted).choose(list(tables), "table", describe)
    source, is_view = tables[name]
    is_streaming = not is_view and _is_large_and_numbered(request, source)
    draft = draft_of(request, source, row="rowid + 1" if is_streaming else None, copy=not is_streaming)
    return replace(draft, layer=name if len(tables) > 1 else None), is_streaming


def _is_large_and_numbered(request: Request, source: str) -> bool:
    """Deleted rows leave gaps in `rowid`, and a column of that name hides it."""
    if "rowid" in map(str.lower, request.workspace.columns(source)):
        return False
    [(n_rows, last)] = request.workspace.rows(f"SELECT count(*), max(rowid) FROM {source}")
    return bool(n_rows > _MOST_ROWS_TO_COPY and last == n_rows - 1)
