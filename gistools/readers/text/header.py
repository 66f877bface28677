"""Finds the header among the first rows of a text file or sheet: below any titles, and beside any row of units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from statistics import median_high

from gistools.readers.notation import is_missing, is_number

SAMPLE_ROWS = 400
_MOST_DATA_LIKE_TITLES = 30

_BASE_UNIT = (
    r"[mcdk]?m|in|inch(?:es)?|ft|feet|foot|(?:centi|milli)?m[eè]t(?:re|er)s?|po|pi|k?g|mg|t|lbs?|tonnes?|ha|ac|acres?"
    r"|y(?:ea)?rs?|ans|deg(?:rees?|rés?)?(?: ?c)?|°c?|%|per(?: ?cent)?|pct|trees|stems|cc"
)
_POWER_OF_UNIT = rf"(?:sq\.? ?)?(?:{_BASE_UNIT})\.?(?:\^?-?[123²³])?"
_UNIT = re.compile(rf"{_POWER_OF_UNIT}(?:(?: ?/ ?| ){_POWER_OF_UNIT})*", re.IGNORECASE)
_NO_UNIT = re.compile(
    r"#? ?unit[sé]*:?|unitless|none|text|code|id|name|number|count|#|[ymd]{2,4}([-/.][ymd]{2,4})+", re.I
)
# Words that headers are made of. They only settle which of several rows of words is the header.
_USUAL_NAME = re.compile(
    r"(sp|spp|spcd|species|esp[eè]ce|essence|genus|latin|scientific|code|dbh|dhp|dia|diam\w*|height|ht|hauteur|tag|id"
    r"|tree|stem|plot|status|[gp]?[xy]|lat\w*|lon\w*|easting|northing|component|tissue)(id)?([\W_\d].{0,12})?",
    re.IGNORECASE,
)

Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    names: list[str]
    units: list[str | None]
    first_data: int  # index of the first row after the names and units
    n_like_data_above: int = 0


def find_header(rows: Sequence[Row]) -> Header | None:
    """The header of rows of trimmed values, or None where no row names the columns."""
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return None
    # Titles can outnumber the data of a small table, so the rows with numbers speak for the body.
    with_numbers = [rows[i] for i in filled if any(map(is_number, rows[i])) and not _is_comment(rows[i])]
    body = with_numbers or [rows[index] for index in filled]
    body = body[len(body) // 3 :]
    numeric = _numeric_columns(body)
    usual_width = median_high(map(_n_filled, body))
    least_width = max(min(2, usual_width), usual_width / 2)
    wide = [index for index in filled if _n_filled(rows[index]) >= least_width]
    index = _best_names(rows, wide, numeric, usual_width)
    if index is None:
        return None
    names = list(rows[index])
    if _is_comment(names):
        names[0] = names[0].lstrip("# ")
    position = filled.index(index)
    below, above = filled[position + 1 : position + 2], filled[max(position - 1, 0) : position]
    beside = next((other for other in below + above if _is_units(rows[other], numeric)), None)
    units = [_unit(value) for value in rows[beside]] if beside is not None else []
    units += [None] * (len(names) - len(units))
    like_data = [row for row in rows[:index] if _n_filled(row) >= max(3, usual_width) and _is_data(row, numeric, 0)]
    # Dashes under the names are a rule, or say that there are no units.
    rule = [other for other in below if not "".join(rows[other]).strip("-")]
    return Header(names, units[: len(names)], max(index, beside or 0, *rule) + 1, len(like_data))


def _best_names(rows: Sequence[Row], wide: list[int], numeric: set[int], usual_width: int) -> int | None:
    """The first row of words, unless a later one is plainly better: to pass over a row of data would lose it."""
    best, best_score, could_be_title, n_data = None, (0, False, 0), True, 0
    for index in wide:
        row = rows[index]
        n_usual = sum(bool(_USUAL_NAME.fullmatch(value.lstrip("# "))) for value in row)
        if _is_data(row, numeric, n_usual):
            # Above the header, "Plot:,3,Year:,2019" looks like data too.
            n_data += 1
            if (best_score[0] >= 2 and not could_be_title) or n_data > _MOST_DATA_LIKE_TITLES:
                break
            continue
        if _is_units(row, numeric) and not n_usual:
            continue
        n_names = len({value for value in row if not is_missing(value)})
        score = (n_usual, not _is_comment(row), n_names)
        over_numbers = [row[column] if column < len(row) else "" for column in numeric]
        names_numbers = 2 * sum(not is_missing(value) for value in over_numbers) > len(numeric)
        if best is None:
            is_better = n_usual >= 2 or names_numbers or not n_data
        elif n_usual >= 2:
            is_better = score > best_score or (could_be_title and score[1:] > best_score[1:])
        else:
            is_better = could_be_title and names_numbers and n_names >= best_score[2] and score > best_score
        if is_better:
            best, best_score = index, score
            could_be_title = n_names < usual_width or _is_comment(row) or any(value.endswith(":") for value in row)
    return best


def _n_filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_comment(row: Row) -> bool:
    return bool(row) and re.match(r"#+ *[^\d\s#]", row[0]) is not None and not is_missing(row[0])


def _numeric_columns(body: Sequence[Row]) -> set[int]:
    return {column for column, values in enumerate(zip_longest(*body, fillvalue="")) if _are_mostly_numbers(values)}


def _are_mostly_numbers(values: Row) -> bool:
    given = [value for value in values if not is_missing(value)]
    # Where one half agrees, the other need not be read.
    half = len(given) // 2 + 1
    n_numbers = sum(map(is_number, given[:half]))
    return n_numbers == half or (n_numbers > 0 and 2 * (n_numbers + sum(map(is_number, given[half:]))) > len(given))


def _is_data(row: Row, numeric: set[int], n_usual: int) -> bool:
    values = [value for column, value in enumerate(row) if column in numeric and not is_missing(value)]
    # A census may be named after its year.
    numbers = [value for value in values if is_number(value) and not (n_usual and re.fullmatch(r"(19|20)\d\d", value))]
    return bool(numbers) and 2 * len(numbers) >= len(values)


def _is_units(row: Row, numeric: set[int]) -> bool:
    values = {column: value for column, value in enumerate(row) if _unit(value)}
    known = {column for column, value in values.items() if _UNIT.fullmatch(_unit(value) or "")}
    bracketed = {column for column, value in values.items() if value[0] in "(["}
    if any(map(is_number, values.values())) or not known & numeric:
        return False
    over_numbers = values.keys() & numeric
    return len(known | bracketed) > len(values) / 2 or over_numbers <= known


def _unit(value: str) -> str | None:
    bare = value.strip("()[] ")
    return None if is_missing(bare) or _NO_UNIT.fullmatch(bare) else bare
