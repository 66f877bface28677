"""From the rows of a text file or a sheet to a typed table: what is no data is left out, with a warning."""

from pathlib import Path

from gistools.core.errors import InputError, listing
from gistools.core.many_columns import with_formulas
from gistools.core.quoting import literal
from gistools.readers import limits
from gistools.readers.draft import Draft, Request, path_sql, unique_names
from gistools.readers.notation import trimmed_sql
from gistools.readers.table import Column
from gistools.readers.text.column_types import with_numbers
from gistools.readers.text.header import Header

# These mean a total only in the last two rows.
_ALSO_SPECIES_CODES = "('SUM', 'sum', 'MEAN', 'mean')"
_OTHER_HEADER = "start another table"
_TOTAL = (
    r"(?i)((grand|sub|sous|plot|stand)[- ]?)?(totals?|totaux|sum|somme|mean|average|moyenne)"
    r"( ?:| \(.*| (of|for|des?|plot|stand|trees|stems|général) ?.*)?"
)


def no_header(request: Request) -> InputError:
    return InputError(
        f"{request.label} has no row of column names above its data. Add one, such as species,dbh_cm,x,y."
    )


def load_values(request: Request, path: Path, width: int, *, delimiter: str = ",", skip: int = 0) -> str:
    """Strict UTF-8 CSV as a table of trimmed text. Raises DuckDB's error where a line does not fit."""
    limits.check_columns(request.label, width)
    request.workspace.make_room_for(width)
    types = {f"_c{index}": "VARCHAR" for index in range(width)}
    file = (
        f"read_csv({path_sql(path)}, columns = {literal(types)}, delim = {literal(delimiter)}, "
        f"skip = {skip}, header = false, auto_detect = false, quote = '\"', escape = '\"', strict_mode = true, "
        f"compression = 'none', hive_partitioning = false, max_line_size = {limits.MAX_FIELD_BYTES}, "
        f"buffer_size = {2 * limits.MAX_FIELD_BYTES})"
    )
    return request.workspace.table("values", with_formulas(file, dict.fromkeys(types, trimmed_sql("_value"))))


def draft_of_values(request: Request, values: str, header: Header, delimiter: str | None) -> Draft:
    """`values` is a table from `load_values`; it is used up."""
    workspace = request.workspace
    sql_names = list(workspace.columns(values))
    spare = len(sql_names) - len(header.names)
    written, units = header.names + [""] * spare, header.units + [None] * spare
    if header.n_like_data_above > 1:
        request.warn(
            f"{request.label}: {header.n_like_data_above} rows with numbers stand above the header "
            f"({listing(filter(None, header.names), 4)}), and were taken as its title."
        )
    _remove_other_rows(request, values, sql_names, header)
    [(*counts, has_gaps)] = workspace.rows(
        f"SELECT {', '.join(f'count({sql})' for sql in sql_names)}, max(rowid) >= count(*) FROM {values}"
    )
    kept = [index for index, name in enumerate(written) if name or counts[index]]
    names = unique_names(written[index] for index in kept)
    columns = [Column(name, f"_c{n}", "VARCHAR", units[i]) for n, (i, name) in enumerate(zip(kept, names, strict=True))]
    renamed = [f"{written[i]} as {c.name}" for i, c in zip(kept, columns, strict=True) if _is_copy(written[i], c.name)]
    if renamed:
        request.warn(
            f"{request.label} repeats a column name; the later column is read under another: {listing(renamed)}."
        )
    selected = ", ".join(f"{sql_names[index]} AS {column.sql}" for index, column in zip(kept, columns, strict=True))
    row = "row_number() OVER ()" if has_gaps else "rowid + 1"
    relation = workspace.view("texts", f"SELECT {row} AS _row, {selected} FROM {values}")
    draft = with_numbers(workspace, Draft(relation, columns), delimiter)
    workspace.db.execute(f"DROP VIEW {relation}; DROP TABLE {values}")
    return draft


def _is_copy(written: str, name: str) -> bool:
    return bool(written) and unique_names([written]) != [name]


def _remove_other_rows(request: Request, values: str, columns: list[str], header: Header) -> None:
    workspace = request.workspace
    first = f"coalesce({', '.join(columns)})"
    workspace.db.execute(f"DELETE FROM {values} WHERE {first} IS NULL")
    named = [(sql, name) for sql, name in zip(columns, header.names, strict=False) if name]
    all_names = f"list_transform({literal([name for _, name in named])}, lambda _name: lower(_name))"
    all_values = f"list_transform([{', '.join(sql for sql, _ in named)}], lambda _name: lower(_name))"
    kinds = {
        "repeat the header": f"lower({named[0][0]}) = lower({literal(named[0][1])}) AND {all_values} = {all_names}",
        _OTHER_HEADER: " AND ".join(f"list_contains({all_names}, lower({sql}))" for sql, _ in named[:2]),
        "are comments": f"prefix(_c0, '#') AND (regexp_matches(_c0, '^#+ +[^0-9]') OR {_alone(columns)}) "
        "OR prefix(_c0, '```')",
        "hold totals or means": f"_text >= 'A' AND regexp_full_match(_text, {literal(_TOTAL)}) "
        f"AND (_text NOT IN {_ALSO_SPECIES_CODES} OR _id >= (SELECT max(rowid) - 1 FROM {values}))",
    }
    if any(header.units):
        stated = [(sql, unit) for sql, unit in zip(columns, header.units, strict=False) if unit]
        kinds["repeat the units"] = " AND ".join(f"trim({sql}, '()[] ') = {literal(unit)}" for sql, unit in stated)
    if len(named) > 1:
        last_full = f"SELECT max(rowid) FROM {values} WHERE NOT ({_alone(columns)} AND contains(_c0, ' '))"
        # With two columns, a last row with one of them filled is as likely a name without its value.
        is_prose = "contains(_c0, ' ')" if len(named) > 2 else "regexp_matches(_c0, ': |( .*){3}')"
        is_note = f"{is_prose} AND NOT regexp_full_match(_c0, '[A-Z][a-z]+ [a-z]+\\.?')"
        kinds["are notes below the table"] = f"_id > ({last_full}) AND {is_note}"
    kind = " ".join(f"WHEN {test} THEN {literal(name)}" for name, test in kinds.items())
    rows = f"SELECT rowid AS _id, {first} AS _text, * FROM {values}"
    others = workspace.table(
        "other_rows", f"FROM (SELECT _id, CASE {kind} END AS _kind, _text FROM ({rows})) WHERE _kind IS NOT NULL"
    )
    found = workspace.rows(f"SELECT _kind, count(*), arg_min(_text, _id) FROM {others} GROUP BY ALL ORDER BY ALL")
    for name, count, example in found:
        if name == _OTHER_HEADER:
            raise InputError(
                f'{request.label} has a second header, starting "{example}", whose columns differ from the first. '
                "Give each table a file of its own in one folder: files are matched by column name."
            )
        request.warn(f'{request.label}: left out rows that {name} ({count:,}, the first starting "{example[:60]}").')
    if found:
        workspace.db.execute(f"DELETE FROM {values} WHERE rowid IN (SELECT _id FROM {others})")


def _alone(columns: list[str]) -> str:
    """SQL: only the first column is filled."""
    return f"coalesce({', '.join([*columns[1:], 'NULL'])}) IS NULL" if len(columns) > 1 else "false"
