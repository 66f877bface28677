"""Turns the text columns that hold only numbers into numbers, where that loses nothing."""

import re
from dataclasses import replace
from functools import reduce
from operator import or_

from gistools.readers.draft import Draft
from gistools.readers.notation import Form, Mark, decimal_mark, form_sql, number_sql
from gistools.readers.table import Column
from gistools.workspace import Workspace

_NAMES_A_CODE = re.compile(
    r"((tree|stem|plot|site|sub)?(id|tag|no|nr|num|number|code)|tree|stem|(sub)?plot|quadrat|stand|placette|parcelle)"
    r"|.*[ _.](id|tag|no|nr|number|code)",
    re.IGNORECASE,
)
_FRACTIONS = Form.POINT | Form.COMMA | Form.POINT_OR_GROUP | Form.COMMA_OR_GROUP


def with_numbers(workspace: Workspace, draft: Draft, delimiter: str | None = None) -> Draft:
    """The draft's text must be trimmed, and its relation a table: the result replaces it."""
    texts = [column for column in draft.columns if column.type == "VARCHAR"]
    if not texts:
        return draft
    [found] = workspace.rows(f"SELECT {', '.join(f'bit_or({form_sql(c.sql)})' for c in texts)} FROM {draft.relation}")
    forms = {column: Form(bits or 0) for column, bits in zip(texts, found, strict=True)}
    measured = [form for c, form in forms.items() if Form.TEXT not in form and not _NAMES_A_CODE.fullmatch(c.name)]
    of_file = reduce(or_, measured, Form(0))
    marks = {column.sql: decimal_mark(form, of_file, delimiter) for column, form in forms.items()}
    numeric = [
        column
        for column, form in forms.items()
        if form and not form & (Form.TEXT | Form.CODE) and marks[column.sql] != Mark.UNKNOWN
    ]
    values = {column: _cast(column, marks[column.sql]) for column in numeric}
    codes = _codes_with_fractions(workspace, draft, {c: v for c, v in values.items() if forms[c] & _FRACTIONS})
    selected, columns = ["_row", *["_geom"] * draft.has_geometry], []
    for column in draft.columns:
        if column in values and column not in codes:
            is_whole = not forms[column] & _FRACTIONS
            sql_type = "BIGINT" if is_whole else "DOUBLE"
            selected.append(f"TRY_CAST({values[column]} AS {sql_type}) AS {column.sql}")
            columns.append(replace(column, type=sql_type))
        else:
            selected.append(column.sql)
            columns.append(column)
    relation = workspace.table("input", f"SELECT {', '.join(selected)} FROM {draft.relation}")
    workspace.db.execute(f"DROP TABLE {draft.relation}")
    return replace(draft, relation=relation, columns=columns, marks=marks)


def _cast(column: Column, mark: Mark) -> str:
    if mark != Mark.PLAIN:
        return number_sql(column.sql, mark)
    plain = f"coalesce(TRY_CAST({column.sql} AS DOUBLE), TRY_CAST(replace({column.sql}, '\u2212', '-') AS DOUBLE))"
    return f"nullif({plain}, 'NaN'::DOUBLE)"


def _codes_with_fractions(workspace: Workspace, draft: Draft, values: dict[Column, str]) -> set[Column]:
    """The columns in which 12.10 is a code: by their name, or since they also hold 12.1."""
    if not values:
        return set()
    padded = (f"bool_or(suffix({c.sql}, '0') AND regexp_matches({c.sql}, '[.,][0-9]*[1-9]0+$'))" for c in values)
    [found] = workspace.rows(f"SELECT {', '.join(padded)} FROM {draft.relation}")
    return {
        column
        for (column, value), is_padded in zip(values.items(), found, strict=True)
        if is_padded
        and (
            _NAMES_A_CODE.fullmatch(column.name)
            or workspace.value(
                f"SELECT count(*) > count(DISTINCT {value}) FROM (SELECT DISTINCT {column.sql} FROM {draft.relation}) "
                f"WHERE regexp_matches({column.sql}, '[.,][0-9]*[1-9]')"
            )
        )
    }
