"""SQL that states a formula once for any number of columns.

DuckDB takes milliseconds and much memory to prepare each copy of a long formula, however few the rows are.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping


def one_below_another(values: Iterable[str]) -> str:
    """For a SELECT list: a row for each of these values of one type, as `_value`, with its `_index` from 0."""
    values = list(values)
    return f"unnest(range({len(values)})) AS _index, unnest([{', '.join(values)}]) AS _value"


def with_formulas(relation: str, formulas: Mapping[str, str]) -> str:
    """For a FROM clause: the relation, with a formula of `_value` in place of each of these columns.

    Columns that have the same formula must have the same type.
    """
    if not formulas:
        return relation
    columns_of = defaultdict(list)
    for column, formula in formulas.items():
        columns_of[formula].append(column)
    lists, items = {}, []
    for number, (formula, columns) in enumerate(columns_of.items()):
        lists[f"_list{number}"] = f"list_transform([{', '.join(columns)}], lambda _value: {formula})"
        items += [f"_list{number}[{place}] AS {column}" for place, column in enumerate(columns, 1)]
    listed = f"SELECT *, {', '.join(f'{sql} AS {name}' for name, sql in lists.items())} FROM {relation}"
    return f"(SELECT * EXCLUDE ({', '.join(lists)}) REPLACE ({', '.join(items)}) FROM ({listed}))"
