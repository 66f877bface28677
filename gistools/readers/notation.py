"""How numbers and missing values are written as text, and which convention a column follows."""

import re
from collections.abc import Iterable
from enum import Enum, IntFlag, auto

from gistools.core.quoting import literal

SPACES = " \t\r\n\u00a0\u202f\u2009\u200b\u3000\ufeff"
# East Asian keyboards type digits of full width.
_ASCII = "0123456789.-"
_FULL_WIDTH = "".join(chr(ord(sign) + 0xFEE0) for sign in _ASCII)
_AS_ASCII = str.maketrans(_FULL_WIDTH, _ASCII)
MISSING_WORDS = (
    *("", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "null", "<null>", "(null)", "#null!", "nan", "nat", "\\n"),
    *(".", "-", "--", "---", "?", "\u2013", "\u2014"),
)
MISSING_NUMBERS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)


class Form(IntFlag):
    """The ways in which a column's values are written."""

    WHOLE = auto()  # 12
    LARGE = auto()  # 1234, 1234.5: thousands that are not grouped
    POINT = auto()  # 12.5
    COMMA = auto()  # 12,5
    POINT_OR_GROUP = auto()  # 1.234
    COMMA_OR_GROUP = auto()  # 1,234
    GROUPED = auto()  # 1,234.5 or 1 234
    CODE = auto()  # 007, 1E5, a long id: a number would not give the text back
    PADDED = auto()  # 12.10
    ODD_SIGN = auto()  # a typographic minus
    TEXT = auto()


class Mark(Enum):
    """The decimal mark of a column."""

    PLAIN = auto()  # a point, and nothing that needs cleaning
    POINT = auto()
    COMMA = auto()
    EITHER = auto()  # both occur, and no value is in doubt
    UNKNOWN = auto()


_GAP = "[ '\u2019\u00a0\u202f\u2009]"
_SIGN = "[-+\u2212]?"
_LEAD = r"[1-9]\d{0,2}"
_POWER = r"(?:[eE][-+]?\d+)"
# The first pattern that matches decides. Python and DuckDB both read these.
_PATTERNS = (
    (rf"0|{_LEAD}", Form.WHOLE),
    (rf"{_LEAD}\.\d{{3}}", Form.POINT_OR_GROUP),
    (rf"(?:0|{_LEAD})?\.\d+{_POWER}?|{_LEAD}\.", Form.POINT),
    (r"[1-9]\d{3,14}", Form.WHOLE | Form.LARGE),
    (rf"[1-9]\d*\.\d*{_POWER}?|\d+[eE][-+]\d+", Form.POINT | Form.LARGE),
    (rf"{_LEAD},\d{{3}}", Form.COMMA_OR_GROUP),
    (rf"(?:0|{_LEAD})?,\d+{_POWER}?", Form.COMMA),
    (r"[1-9]\d*,\d+", Form.COMMA | Form.LARGE),
    (rf"\d+{_POWER}?", Form.CODE),
    (r"\d+\.\d*", Form.CODE | Form.POINT),
    (r"\d+,\d+", Form.CODE | Form.COMMA),
    (rf"{_LEAD}(?:{_GAP}\d{{3}})+", Form.GROUPED | Form.WHOLE),
    (rf"{_LEAD}(?:,\d{{3}})+(?:\.\d+)?|{_LEAD}(?:{_GAP}\d{{3}})+\.\d+", Form.GROUPED | Form.POINT),
    (rf"{_LEAD}(?:\.\d{{3}})+(?:,\d+)?|{_LEAD}(?:{_GAP}\d{{3}})+,\d+", Form.GROUPED | Form.COMMA),
)
_ANY_NUMBER = f"{_SIGN}(?:{'|'.join(pattern for pattern, _ in _PATTERNS)})"
_NUMBER = re.compile(_ANY_NUMBER, re.ASCII)
_MISSING = frozenset(MISSING_WORDS)
NUMBER_WITH_UNIT = rf"^({_ANY_NUMBER})[ \xa0]?([^\d\s.,][^\s]*)$"
IN_DOUBT = Form.POINT_OR_GROUP | Form.COMMA_OR_GROUP
_NEEDS_CLEANING = Form.GROUPED | Form.ODD_SIGN


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text if text.isascii() else text.translate(_AS_ASCII)) is not None


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def trimmed_sql(sql: str) -> str:
    """SQL for a text without spaces around it, and with plain digits; NULL if nothing else is there."""
    # Nearly every value has nothing to trim, and the test is far cheaper than the trimming.
    is_clean = f"{sql} >= '!' AND {sql} < '~' AND unicode({sql}[-1]) BETWEEN 33 AND 126"
    plain = f"translate({sql}, {literal(_FULL_WIDTH)}, {literal(_ASCII)})"
    return f"CASE WHEN {is_clean} THEN {sql} ELSE nullif(trim({plain}, {literal(SPACES)}), '') END"


def missing_sql(trimmed: str, words: Iterable[str] = MISSING_WORDS) -> str:
    words = list(words)
    longest = max(len(word.encode()) for word in words)
    # DuckDB would turn a long IN into a join, which looks at every value whatever the tests before it say.
    return f"(strlen({trimmed}) <= {longest} AND list_contains({literal(words)}, lower({trimmed})))"


def form_sql(trimmed: str) -> str:
    """SQL for the `Form` of one value, as an integer: 0 where it is missing."""
    cases = " ".join(
        f"WHEN regexp_full_match({trimmed}, {literal(f'{_SIGN}(?:{pattern})')}) THEN {form.value}"
        for pattern, form in _PATTERNS
    )
    # Python writes None for a missing number, but in a column of words it is a word.
    no_number = f"CASE WHEN {missing_sql(trimmed)} OR {trimmed} = 'None' THEN 0 ELSE {Form.TEXT.value} END"
    return (
        f"CASE WHEN {trimmed} IS NULL THEN 0 WHEN {trimmed} BETWEEN ':' AND '~' THEN {no_number} "
        f"ELSE CASE {cases} ELSE {no_number} END | (prefix({trimmed}, '\u2212')::INT * {Form.ODD_SIGN.value}) END"
    )


def number_sql(trimmed: str, mark: Mark) -> str:
    """SQL for a text as a DOUBLE; NULL where it is no number."""
    bare = f"replace(regexp_replace({trimmed}, {literal(_GAP)}, '', 'g'), '\u2212', '-')"
    with_point = f"replace({bare}, ',', '')"
    with_comma = f"replace(replace({bare}, '.', ''), ',', '.')"
    has_comma = f"{form_sql(trimmed)} & {Form.COMMA.value} > 0"
    cleaned = {
        Mark.POINT: with_point,
        Mark.COMMA: with_comma,
        Mark.EITHER: f"CASE WHEN {has_comma} THEN {with_comma} ELSE {with_point} END",
    }.get(mark, f"replace({trimmed}, '\u2212', '-')")
    # DuckDB alone would also take 1_000 and "infinity".
    return f"CASE WHEN regexp_full_match({trimmed}, {literal(_ANY_NUMBER)}) THEN TRY_CAST({cleaned} AS DOUBLE) END"


def decimal_mark(column: Form, file: Form, delimiter: str | None) -> Mark:
    """A column's own values decide; then the file's other columns of numbers; then its delimiter."""
    if not column & (Form.COMMA | _NEEDS_CLEANING | IN_DOUBT):
        return Mark.PLAIN
    if Form.POINT in column and Form.COMMA in column:
        return Mark.UNKNOWN if column & IN_DOUBT else Mark.EITHER
    if not column & IN_DOUBT:
        return Mark.COMMA if Form.COMMA in column else Mark.POINT
    has_own_evidence = bool(column & (Form.POINT | Form.COMMA))
    evidence = (column if has_own_evidence else file) & (Form.POINT | Form.COMMA)
    if delimiter == "," and Form.POINT in evidence:
        evidence = Form.POINT
    if not evidence and column & IN_DOUBT != IN_DOUBT:
        usual, doubt = (Form.COMMA, Form.COMMA_OR_GROUP) if delimiter == ";" else (Form.POINT, Form.POINT_OR_GROUP)
        evidence = usual if doubt in column else evidence
    if evidence not in (Form.POINT, Form.COMMA):
        return Mark.UNKNOWN
    mark, grouping = (Mark.POINT, Form.COMMA_OR_GROUP) if evidence == Form.POINT else (Mark.COMMA, Form.POINT_OR_GROUP)
    if grouping not in column:
        return Mark.PLAIN if mark == Mark.POINT and not column & _NEEDS_CLEANING else mark
    # The other mark could group thousands, or be mistyped. Only a column that groups all its thousands is believed.
    shows_grouping = Form.GROUPED in column | file or (delimiter == "," and mark == Mark.POINT)
    fits_grouping = shows_grouping or (Form.WHOLE in column and not has_own_evidence)
    return mark if fits_grouping and Form.LARGE not in column else Mark.UNKNOWN
