"""Delimited text. DuckDB reads a strict file as it is; any other is first rewritten line by line."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import duckdb

from gistools.core.errors import InputError
from gistools.readers import limits
from gistools.readers.draft import Draft, Request
from gistools.readers.notation import is_number
from gistools.readers.text.encoding import as_utf8
from gistools.readers.text.header import SAMPLE_ROWS, Header, find_header
from gistools.readers.text.lines import WHITESPACE, Record, records
from gistools.readers.text.typed_rows import draft_of_values, load_values, no_header

_DELIMITERS = ("\t", ";", "|", ",")
_ANY_MARK = re.compile('[\t;|,"]')
_NO_DELIMITER = "\x1f"
_WKT_POINTS = re.compile(r"(?<=POLYGON|ESTRING)[ ZM]*\([-+\d.eE, ()]*\)", re.IGNORECASE)


def read(request: Request, path: Path) -> Draft:
    path = as_utf8(request, path)
    lines = list(islice(_lines(request, path), SAMPLE_ROWS))
    if not any(line.strip() for line in lines):
        raise InputError(f"{request.label} is empty. Check that it was saved or copied whole.")
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t]*\n?', lines[0], re.IGNORECASE)
    if stated:
        lines[0] = "\n"
    delimiter = stated[1] if stated else _find_delimiter(lines)
    sample = list(records(lines, delimiter))
    limits.check_columns(request.label, max(len(record.values) for record in sample))
    header = find_header([record.values for record in sample])
    if header is None:
        raise no_header(request)
    body = sample[header.first_data :]
    if _has_row_names(header, body, lines):
        header = replace(header, names=["row_name", *header.names], units=[None, *header.units])
    first_line = body[0].line if body else len(lines) + 1
    above = "".join(lines[: first_line - 1])
    # DuckDB counts the lines to skip in its own way where they hold quotes or are blank.
    is_simple = (
        len(header.names) > 1 and delimiter != WHITESPACE and above.count("\n") == 1 and '="' not in "".join(lines)
    )
    values = _load_strict(request, path, len(header.names), delimiter) if is_simple else None
    values = values or load_values(request, _rewrite(request, path, header, delimiter, first_line), len(header.names))
    return draft_of_values(request, values, header, delimiter)


def _lines(request: Request, path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8-sig") as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.MAX_FIELD_BYTES), ""), 1):
            if len(line) == limits.MAX_FIELD_BYTES:
                raise limits.long_field(request.label, f"in line {number:,}")
            # DOS ends a file with Ctrl-Z, and some loggers pad fields with zeros.
            yield line.replace("\0", "").rstrip("\x1a")


def _find_delimiter(lines: list[str]) -> str:
    """The one that leaves most values that are a number, or are free of the other delimiters."""
    lines = [line for line in lines if line.strip()]
    # The commas between the points of a shape are no delimiters.
    lines = [_WKT_POINTS.sub("", line) for line in lines[:60] + lines[60:][-20:]]
    scores = {}
    for delimiter in (mark for mark in _DELIMITERS if any(mark in line for line in lines)):
        rows = [record.values for record in records(lines, delimiter)]
        header = find_header(rows)
        if header and len(header.names) > 1:
            values = (value for row in rows if len(row) > 1 for value in row)
            scores[delimiter] = sum(not _ANY_MARK.search(value) or is_number(value) for value in values)
        elif all(len(row) > 1 for row in rows):
            scores[delimiter] = 0
    rows = [] if any(scores.values()) else [record.values for record in records(lines, WHITESPACE)]
    header = find_header(rows)
    if header and len(header.names) > 1:
        body = rows[header.first_data :]
        is_even = len({len(row) for row in body}) == 1 and len(body[0]) - len(header.names) in (0, 1)
        if is_even and any(map(is_number, body[0])):
            return WHITESPACE
    return max(scores, key=lambda mark: scores[mark], default=_NO_DELIMITER)


def _has_row_names(header: Header, body: list[Record], lines: list[str]) -> bool:
    """R's write.table starts each row with a quoted name, for which the header has no column."""
    rows = [record for record in body[:-1] or body if any(record.values)]
    return bool(rows) and all(
        len(row.values) == len(header.names) + 1 and re.match(r'"\d+"', lines[row.line - 1]) and row.values[-1]
        for row in rows
    )


def _load_strict(request: Request, path: Path, width: int, delimiter: str) -> str | None:
    workspace = request.workspace
    try:
        values = load_values(request, path, width, delimiter=delimiter, skip=1)
    except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.NotImplementedException):
        return None
    # Two stray quotes would make one field of all the rows between them.
    if workspace.value(f"SELECT count(*) + 1 FROM {values}") != _count_lines(path):
        workspace.db.execute(f"DROP TABLE {values}")
        return None
    return values


def _count_lines(path: Path) -> int | None:
    """Up to the last that is not blank, whatever their ends; None if they hold padding that must be removed."""
    n_breaks = n_trailing = 0
    with path.open(encoding="latin-1") as file:
        while block := file.read(1 << 22):
            if "\0" in block or "\x1a" in block:
                return None
            n_breaks += block.count("\n")
            n_blank = len(block) - len(block.rstrip("\n"))
            n_trailing = n_blank + n_trailing * (n_blank == len(block))
    return n_breaks - n_trailing + 1


def _rewrite(request: Request, path: Path, header: Header, delimiter: str, first_line: int) -> Path:
    """The data rows as strict CSV of the header's width."""
    width = len(header.names)
    n_named = max(index for index, name in enumerate(header.names, 1) if name)
    copy = request.workspace.scratch / request.workspace.name("strict")
    short, stray = [], []
    with copy.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        for line, values, has_stray_quote in records(islice(_lines(request, path), first_line - 1, None), delimiter):
            line += first_line - 1
            if not any(values):
                continue
            if values[0].startswith("# ") and len(values) != width:
                values = [delimiter.join(values)]
            if any(values[width:]) or (has_stray_quote and len(values) < n_named):
                raise _misfit(request, line, values, width, delimiter, has_stray_quote)
            if 1 < len(values) < n_named:
                short.append(line)
            if has_stray_quote:
                stray.append(line)
            writer.writerow(values[:width] + [""] * (width - len(values)))
    for lines, problem in (
        (short, "fewer fields than the header, and the last columns were taken as blank"),
        (stray, "a quote that is not closed, which was taken as text"),
    ):
        if lines:
            which = f"line {lines[0]:,} has" if len(lines) == 1 else f"{len(lines):,} lines from line {lines[0]:,} have"
            request.warn(f"In {request.label}, {which} {problem}.")
    return copy


def _misfit(
    request: Request, line: int, values: list[str], width: int, delimiter: str, has_stray_quote: bool
) -> InputError:
    cure = "Close or remove its quote" if has_stray_quote else f"Put quotes around any value that holds {delimiter!r}"
    return InputError(
        f"Line {line:,} of {request.label} has {len(values)} fields, but the header has {width}: "
        f"{delimiter.join(values)[:80]}. {cure}, or give every column a name."
    )
