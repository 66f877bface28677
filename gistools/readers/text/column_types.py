"""Turns the text columns that hold only numbers into numbers, where that loses nothing."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, reduce
from operator import or_

from gistools.core.many_columns import one_below_another, with_formulas
from gistools.core.workspace import Workspace
from gistools.readers.draft import Draft
from gistools.readers.notation import Form, Mark, decimal_mark, form_sql, number_sql
from gistools.readers.table import Column

_NAMES_A_CODE = re.compile(
    r"((tree|stem|plot|site|sub)?(id|tag|no|nr|num|number|code)|tree|stem|(sub)?plot|quadrat|stand|placette|parcelle)"
    r"|.*[ _.](id|tag|no|nr|number|code)",
    re.IGNORECASE,
)
# A query's memory grows with the values that it looks at.
_VALUES_AT_ONCE = 500_000
# Up to here it pays to look at each distinct value only once.
_MOST_ROWS_TO_SIFT = 500_000
_FRACTIONS = Form.POINT | Form.COMMA | Form.POINT_OR_GROUP | Form.COMMA_OR_GROUP


def with_numbers(workspace: Workspace, draft: Draft, delimiter: str | None = None) -> Draft:
    """The same draft as a new table. Its text must be trimmed."""
    texts = [column for column in draft.columns if column.type == "VARCHAR"]
    if not texts:
        return draft
    n_rows = workspace.value(f"SELECT count(*) FROM {draft.relation}")
    forms = _forms(workspace, draft.relation, n_rows, texts)
    measured = [form for c, form in forms.items() if Form.TEXT not in form and not _NAMES_A_CODE.fullmatch(c.name)]
    of_file = reduce(or_, measured, Form(0))
    marks = {column.sql: decimal_mark(form, of_file, delimiter) for column, form in forms.items()}
    numbers = {
        column: marks[column.sql]
        for column, form in forms.items()
        if form and not form & (Form.TEXT | Form.CODE) and marks[column.sql] != Mark.UNKNOWN
    }
    padded = {column: mark for column, mark in numbers.items() if Form.PADDED in forms[column]}
    for column in _codes(workspace, draft.relation, n_rows, padded):
        del numbers[column]
    types = {column: "DOUBLE" if forms[column] & _FRACTIONS else "BIGINT" for column in numbers}
    casts = {column.sql: f"({_cast(mark)})::{types[column]}" for column, mark in numbers.items()}
    columns = [replace(column, type=types.get(column, column.type)) for column in draft.columns]
    unchanged = dict.fromkeys(["_row", *(column.sql for column in columns)])
    relation = workspace.table("input", with_formulas(draft.relation, unchanged | casts))
    return replace(draft, relation=relation, columns=columns, marks=marks)


def _batches(relation: str, n_rows: int, columns: list[Column]) -> Iterator[tuple[list[Column], str]]:
    """Some of the columns at a time, and the rest of a SELECT that gives their `_value` and their `_index`."""
    step = max(1, _VALUES_AT_ONCE // max(1, n_rows))
    for start in range(0, len(columns), step):
        batch = columns[start : start + step]
        yield batch, f"{one_below_another(column.sql for column in batch)} FROM {relation}"


def _forms(workspace: Workspace, relation: str, n_rows: int, columns: list[Column]) -> dict[Column, Form]:
    forms = dict.fromkeys(columns, Form(0))
    distinct = "DISTINCT" if n_rows <= _MOST_ROWS_TO_SIFT else ""
    padded = f"(suffix(_value, '0') AND regexp_matches(_value, '[.,][0-9]*[1-9]0+$'))::INT * {Form.PADDED.value}"
    for batch, values in _batches(relation, n_rows, columns):
        query = f"SELECT _index, bit_or(({form_sql('_value')}) | ({padded})) FROM (SELECT {distinct} {values})"
        forms |= {batch[index]: Form(bits or 0) for index, bits in workspace.rows(f"{query} GROUP BY _index")}
    return forms


@cache
def _cast(mark: Mark) -> str:
    if mark != Mark.PLAIN:
        return number_sql("_value", mark)
    # All else in such a column is a marker of a missing value, and a cast that fails is slow.
    return "CASE WHEN _value < ':' THEN TRY_CAST(_value AS DOUBLE) END"


def _codes(workspace: Workspace, relation: str, n_rows: int, marks: dict[Column, Mark]) -> list[Column]:
    """The columns in which 12.10 is a code: by their name, or since they also hold 12.1."""
    codes = [column for column in marks if _NAMES_A_CODE.fullmatch(column.name)]
    others = [column for column in marks if not _NAMES_A_CODE.fullmatch(column.name)]
    for mark in set(marks.values()):
        for batch, values in _batches(relation, n_rows, [column for column in others if marks[column] == mark]):
            query = f"""SELECT _index FROM (SELECT DISTINCT {values}) WHERE regexp_matches(_value, '[.,][0-9]*[1-9]')
                GROUP BY _index HAVING count(*) > count(DISTINCT {_cast(mark)})"""
            codes += [batch[index] for (index,) in workspace.rows(query)]
    return codes
