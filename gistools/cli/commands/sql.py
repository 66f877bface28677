import json
import math
import sys
import warnings
from typing import Annotated, Any

import typer

from gistools import Result, run_sql
from gistools.cli.common import Append, OptionalOutput, Overwrite, Prefix, switch, with_flags
from gistools.cli.messages import progress
from gistools.core.errors import OptionError

_PRINTED_ROWS = 100
_PRINTED_CHARACTERS = 60
_QUERY_HELP = "An optional DuckDB file; then SQL, a .sql file, or - for standard input."


@with_flags(run_sql)
def command(
    arguments: Annotated[list[str], typer.Argument(metavar="[DB] QUERY", help=_QUERY_HELP)],
    output: OptionalOutput = None,
    overwrite: Overwrite = False,
    append: Append = False,
    prefix: Prefix = None,
    as_json: Annotated[bool, switch("--json", "Print one JSON object; without -o it has the rows.")] = False,
    **options: Any,
) -> None:
    """Run a query with the SQL functions, over a database or files.

    Example: gistools sql "FROM attach_carbon('stems')" --table stems=stems.csv -o trees.gpkg
    """
    from gistools.sqlapi.query import decoded
    from gistools.writers import check_output

    *database, query = arguments
    if len(database) > 1:
        raise OptionError("Give at most a database and one query. Put the whole query in double quotes.")
    if not database and query.lower().endswith(".duckdb"):
        raise OptionError(f"Give a query after {query}: SQL, a .sql file, or - for standard input.")
    if output:
        files = [text.partition("=")[2] for text in options["table"] or ()]
        check_output(output, overwrite=overwrite, inputs=[*database, *files], append=append, prefix=prefix)
    elif append or prefix:
        raise OptionError("--append and --prefix need an output. Give -o with a .duckdb or a .gpkg.")
    else:
        warnings.filterwarnings("ignore", "The CRS of the result")
    text = decoded(sys.stdin.buffer.read(), "standard input") if query == "-" else query
    result = run_sql(text, *database, **options)
    has_rows = "result" in result.layers
    if output and not has_rows:
        raise OptionError(f"The statements ran, but the last gives no rows to write to {output}. End with a SELECT.")
    if output:
        result.to_file(output, overwrite=overwrite, append=append, prefix=prefix)
    progress.end()
    if as_json:
        print(json.dumps(result.summary | ({"rows": _records(result)} if has_rows and not output else {}), default=str))
    elif output:
        print(f"Wrote {_count(result.summary['n_rows'])} to {output}")
    else:
        print("\n".join(_table(result)) if has_rows else "Done.")


def _count(n_rows: int) -> str:
    return f"{n_rows:,} row{'s' * (n_rows != 1)}"


def _records(result: Result, limit: int | None = None) -> list[dict[str, Any]]:
    """The rows as values that JSON has."""
    from gistools.core.quoting import identifier, literal
    from gistools.writers.columns import fields_of

    workspace, layer = result._workspace, result._layer("result")
    fields = fields_of(workspace, layer)
    values = {f.name: f.sql if f.kind in ("boolean", "integer", "real") else f"{f.flat_sql}::VARCHAR" for f in fields}
    selected = ", ".join(f"{value} AS {identifier(name)}" for name, value in values.items())
    records = workspace.records(f"SELECT {selected} FROM {layer.relation} LIMIT {literal(limit)}")
    for record in records:
        for field in fields:
            value = record[field.name]
            if field.kind == "nested" and value is not None:
                record[field.name] = json.loads(value, parse_constant=lambda _: None)
            elif isinstance(value, float) and not math.isfinite(value):
                record[field.name] = None
    return records


def _table(result: Result) -> list[str]:
    records, n_rows = _records(result, _PRINTED_ROWS), result.summary["n_rows"]
    columns = []
    for name in result._workspace.columns(result._layer("result").relation):
        cells = [name, *(_cell(record[name]) for record in records)]
        width = max(map(len, cells))
        is_number = any(type(record[name]) in (int, float) for record in records)
        columns.append(
            [(str.rjust if is_number else str.ljust)(cell, width) for cell in [name, "-" * width, *cells[1:]]]
        )
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if n_rows > _PRINTED_ROWS:
        lines.append(f"The first {_PRINTED_ROWS} of {_count(n_rows)}. Use -o or --json for all of them.")
    return lines


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str):
        text = "".join(letter if letter.isprintable() else " " for letter in value)
        is_long_shape = len(text) > _PRINTED_CHARACTERS and text.endswith("))")
        return text[: _PRINTED_CHARACTERS - 3] + "..." if is_long_shape else text
    return "NULL" if value is None else json.dumps(value, ensure_ascii=False)
