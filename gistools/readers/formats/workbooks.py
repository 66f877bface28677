"""Excel and OpenDocument workbooks. A sheet is read as text values, by the same rules as a CSV file."""

import csv
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from functools import cache
from pathlib import Path
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    MergedCellsNotSupported,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from gistools.core.errors import InputError
from gistools.readers.draft import Draft, Request
from gistools.readers.formats.sheet_errors import error_values
from gistools.readers.formats.sheet_sizes import check_ods_sheets, check_size, check_xlsx_sheet
from gistools.readers.geometry import description_of_text
from gistools.readers.notation import SPACES
from gistools.readers.text.header import SAMPLE_ROWS, Header, find_header
from gistools.readers.text.typed_rows import draft_of_values, load_values, no_header

_COMMA_IN_NUMBER = re.compile(r"\s*-?[\d. ]*\d,\d+\s*")


def read(request: Request, path: Path) -> Draft:
    try:
        check_ods_sheets(request.label, path)
        # From an open file, calamine goes by the content and not by the name.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            name, rows, has_several = _wanted_sheet(request, workbook, path)
    except PasswordError as error:
        raise InputError(f"{request.label} is protected by a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile) as error:
        raise request.damaged("a workbook", error) from error
    request = replace(request, label=f"{request.label}#{name}") if has_several else request
    if not rows:
        raise InputError(f"{request.label} is empty. Check that it is the right file and sheet.")
    header = _header(rows)
    if header is None:
        raise no_header(request)
    copy = request.workspace.scratch / request.workspace.name("sheet")
    with copy.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(_texts(rows[header.first_data :]))
    draft = draft_of_values(request, load_values(request, copy, len(rows[0])), header, None)
    return replace(draft, layer=name if has_several else None)


def _wanted_sheet(request: Request, workbook: CalamineWorkbook, path: Path) -> tuple[str, list[list[Any]], bool]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible or request.layer is not None]

    @cache
    def sheet_of(name: str) -> Any:
        check_xlsx_sheet(request.label, path, name)
        try:
            sheet = workbook.get_sheet_by_name(name, load_merged_cells=True)
        except MergedCellsNotSupported:  # in OpenDocument
            sheet = workbook.get_sheet_by_name(name, load_merged_cells=False)
        check_size(request.label, name, sheet.height, sheet.width)
        return sheet

    def describe(name: str) -> tuple[list[str], str | None]:
        rows = sheet_of(name).to_python(nrows=SAMPLE_ROWS)
        if (header := _header(rows)) is None:
            return [], None
        return description_of_text(header.names, list(_texts(rows[header.first_data :])))

    name = request.choose(names, "sheet", describe)
    return name, _rows(sheet_of(name), error_values(path, name)), len(sheets) > 1


def _rows(sheet: Any, errors: Iterator[tuple[int, int, str]]) -> list[list[Any]]:
    """The sheet's rows, with a value that is merged down over several of them, such as a plot's name, in each."""
    rows: list[list[Any]] = sheet.to_python()
    top, left = sheet.start or (0, 0)
    for at_row, at_column, shown in errors:
        # Formulas that were filled down past the last record make no records.
        if 0 <= at_row - top < len(rows) and 0 <= at_column - left < len(values := rows[at_row - top]):
            values[at_column - left] = shown if any(value != "" for value in values) else ""
    merged = []
    with suppress(MergedCellsNotSupported):
        merged = sheet.merged_cell_ranges
    header = _header(rows) if merged else None
    for (first, column), (last, last_column) in merged:
        first, last, is_one_column, column = first - top, last - top, column == last_column, column - left
        if header and is_one_column and header.first_data <= first < len(rows) and 0 <= column < len(rows[0]):
            for row in rows[first + 1 : last + 1]:
                # Where whole rows are merged for their looks, the lower ones are no records.
                row[column] = rows[first][column] if any(value != "" for value in row) else ""
    return rows


def _header(rows: list[list[Any]]) -> Header | None:
    return find_header([[_text(value).strip(SPACES) for value in row] for row in rows[:SAMPLE_ROWS]])


def _texts(rows: list[list[Any]]) -> Iterator[list[str]]:
    # Beside text with decimal commas, a true number 1.234 must not be taken for a thousand and more.
    has_commas = any(type(c) is str and "," in c and _COMMA_IN_NUMBER.fullmatch(c) for row in rows for c in row)
    for row in rows:
        texts = [value if type(value) is str else _text(value) for value in row]
        if has_commas:
            texts = [t + "0" if type(c) is float and t[-4:-3] == "." else t for t, c in zip(texts, row, strict=True)]
        yield texts


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)
