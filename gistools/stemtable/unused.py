"""The columns that play no role so far. Any of them could change the answer, so their values are looked at."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from gistools.core.many_columns import one_below_another
from gistools.core.workspace import Workspace
from gistools.readers.notation import is_missing
from gistools.readers.table import Column, Table
from gistools.readers.values import is_numeric
from gistools.stemtable.doubts import Cure, Doubt, Level, cure, voice
from gistools.stemtable.roles import Match

# A column that its name makes a suspect is read whole. Of the others, only so many rows are.
SAMPLE_ROWS = 200_000
MOST_CODES = 200


def is_text(column: Column) -> bool:
    return column.type.startswith(("VARCHAR", "ENUM", "BOOLEAN"))


def long_rows(columns: list[Column], rows: str, as_type: str = "VARCHAR") -> str:
    """For a FROM clause: each row once for each column, with that column's `_index` and `_value`."""
    values = (column.sql if column.type == as_type else f"{column.sql}::{as_type}" for column in columns)
    return f"(SELECT *, {one_below_another(values)} FROM {rows})"


def leaving_out(column: Column, values: Iterable[str]) -> Cure:
    """A name or value with a sign of comparison in it needs quotes."""

    def plain(text: str) -> str:
        return f'"{text}"' if re.search("[=!<>]", text) else text

    return cure("To leave them out", where=tuple(f"{plain(column.name)} != {plain(value)}" for value in values))


def ignoring(column: Column, when: str = "If it does not") -> Cure:
    return cure(when, ignore=(column.name,))


class Unused:
    def __init__(self, workspace: Workspace, table: Table, found: dict[str, Match], *, is_summed: bool) -> None:
        """`found` grows as roles are found. A job that sums no trees is only warned."""
        self.workspace, self.table, self.found, self._is_summed = workspace, table, found, is_summed
        self.stops: list[Doubt] = []
        self._settled: set[str] = set()

    def settle(self, *columns: Column) -> None:
        """These are no longer in doubt."""
        self._settled.update(column.sql for column in columns)

    @property
    def columns(self) -> list[Column]:
        taken = self._settled | {column.sql for match in self.found.values() for column in match.columns}
        is_plain = (c for c in self.table.columns if is_text(c) or is_numeric(c.type) or c.type[:4] in ("DATE", "TIME"))
        return [column for column in is_plain if column.sql not in taken]

    def doubt(self, doubt: Doubt | None) -> None:
        """A warning is given at once. The stops are kept, so that one error can list them all."""
        if doubt is None or doubt.level is not Level.STOP:
            voice(self.workspace, doubt)
        elif self._is_summed:
            self.stops.append(doubt)
        else:
            voice(self.workspace, Doubt(Level.WARNING, doubt.finding, doubt.cures))

    def sample(self, values: Mapping[str, str], rows: str | None = None, most: int = SAMPLE_ROWS) -> str:
        """For a FROM clause: `_row` and these values, of the first rows."""
        named = "".join(f", {sql} AS {name}" for name, sql in values.items())
        # A limit makes DuckDB copy the rows.
        limit = most if self.table.n_rows > most else None
        return self.workspace.stacked(f"SELECT _row{named} FROM {rows or self.table.relation}", limit=limit)

    def measure(self, terms: Mapping[str, str], rows: str) -> dict[str, Any]:
        return self.workspace.records(f"SELECT {', '.join(f'{sql} AS {n}' for n, sql in terms.items())} FROM {rows}")[0]

    def measure_each(
        self, columns: list[Column], term: str, rows: str, as_type: str = "VARCHAR", beside: str = ""
    ) -> dict[Column, Any]:
        """An aggregate over `long_rows` for each column, in one query. `beside` adds to those rows' columns."""
        if not columns:
            return {}
        values = f"SELECT *, {beside} FROM {long_rows(columns, rows, as_type)}"
        found = self.workspace.rows(f"SELECT _index, {term} FROM ({values}) GROUP BY _index ORDER BY _index")
        return {columns[index]: value for index, value in found}

    def codes_of(self, column: Column) -> list[str]:
        """From every row."""
        distinct = self.workspace.stacked(f"SELECT DISTINCT {column.sql} FROM {self.table.relation}")
        codes = f"SELECT DISTINCT {self.table.text(column)} FROM {distinct} ORDER BY 1 LIMIT {MOST_CODES}"
        return [code for (code,) in self.workspace.rows(codes) if code is not None]

    @property
    def sampled_codes(self) -> dict[Column, list[str]]:
        """The values of each column of a few words, or of a few years."""
        return {column: self._sampled_codes[column] for column in self.columns if column in self._sampled_codes}

    @cached_property
    def _sampled_codes(self) -> dict[Column, list[str]]:
        texts = [column for column in self.columns if is_text(column)]
        numbers = [column for column in self.columns if is_numeric(column.type)]
        if not texts and not numbers:
            return {}
        sample = self.sample({column.sql: column.sql for column in texts + numbers})
        terms = {c.sql: f"approx_count_distinct({c.sql})" for c in texts} | {c.sql: f"min({c.sql})" for c in numbers}
        seen = self.measure(terms, sample)
        late = [c for c in numbers if 1900 <= (seen[c.sql] or 0) <= 2100]
        years = self.measure_each(late, "max(_value) <= 2100", sample, "DOUBLE")
        few = [c for c in texts if seen[c.sql] <= MOST_CODES] + [c for c in late if years[c]]
        return {
            column: sorted({code.strip().removesuffix(".0") for code in codes if code and not is_missing(code.strip())})
            for column, codes in self.measure_each(few, "list(DISTINCT _value)", sample).items()
            if codes
        }
