"""SQL that states a formula once for any number of columns.

DuckDB takes milliseconds and much memory to prepare each copy of a long formula, however few the rows are.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping


def one_below_another(values: Iterable[str]) -> str:
    """For a SELECT list: a row for each of these values of one type, as `_value`, with its `_index` from 0."""
    values = list(values)
    return f"unnest(range({len(values)})) AS _index, unnest([{', '.join(values)}]) AS _value"


def with_formulas(relation: str, formulas: Mapping[str, str | None]) -> str:
    """A query of these columns, each as its formula of `_value`, or unchanged for None.

    Columns that have the same formula must have the same type.
    """
    columns_of = defaultdict(list)
    for column, formula in formulas.items():
        if formula:
            columns_of[formula].append(column)
    # Not `* REPLACE`, whose time grows with the square of its columns.
    selected, lists = {column: column for column in formulas}, ["*"]
    for number, (formula, columns) in enumerate(columns_of.items()):
        lists.append(f"list_transform([{', '.join(columns)}], lambda _value: {formula}) AS _list{number}")
        selected |= {column: f"_list{number}[{place}] AS {column}" for place, column in enumerate(columns, 1)}
    return f"SELECT {', '.join(selected.values())} FROM (SELECT {', '.join(lists)} FROM {relation})"
