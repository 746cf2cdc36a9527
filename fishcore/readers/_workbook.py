"""The one sheet of an Excel workbook, as rows of text."""

import datetime as dt
import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from os.path import isfile
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from fishcore.errors import InputError, InputWarning
from fishcore.files.copies import held_copy
from fishcore.readers._numbers import POINT_IN_DOUBT, is_number
from fishcore.readers._text import LARGEST_FILE_MB, read_bytes

LOG_NAMES = ("events", "details")  # of the sheets or tables that a logger adds after its readings
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROW, _CELL = re.compile(rb"<(?:\w+:)?row\b"), re.compile(rb"<(?:\w+:)?c\b")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)>")
_PLACE = re.compile(rb"""[^>]*?\br=["']([A-Za-z]*)(\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?")
# The records of an .xls file for an error and for a formula that gave one: its row, its column and the error's code.
_OLD_ERROR = re.compile(rb"\x05\x02\x08\0(..)(.)\0..(.)\x01|\x06\0..(..)(.)\0..\x02\0(.)\0\0\0\xff\xff", re.DOTALL)
# Any formula's record: its length, row, column and result, and the length and the start of its terms.
_OLD_FORMULA = re.compile(rb"\x06\0(?=(..)(..)(.)\0..(.{8}).\0.{4}(..)(.{0,200}))", re.DOTALL)
_OLD_BLANK, _OLD_EMPTY_TEXT = re.compile(rb"\x03.{5}\xff\xff", re.DOTALL), re.compile(rb"\x17\0[\0\1]")
_OLD_1904, _1904 = b"\x22\0\x02\0\x01\0", re.compile(rb"""date1904=["'](1|true)""")
_RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_Rows = dict[int, list[str]]


class Size(NamedTuple):
    """What a reader can hold. A workbook is slow to read, so it is measured against this first."""

    cells: int = 5_000_000
    numbers: int = 5_000_000
    advice: str = "Cut it to the rows and columns that are needed."


def is_workbook(raw: bytes) -> bool:
    """Whether a file starts as a spreadsheet does, whatever its name."""
    return raw.startswith((_ZIP, _OLD_EXCEL))


def first_year(source: Path | str) -> int | None:
    """1900 or 1904, from which a workbook counts its days. None for anything else, which cannot say."""
    raw = held_copy(source) or (read_bytes(source) if isfile(source) else b"")  # noqa: PTH113 (it takes any text)
    if raw.startswith(_ZIP):
        with ZipFile(BytesIO(raw)) as archive:
            return 1904 if _1904.search(archive.read("xl/workbook.xml")) else 1900
    return None if not is_workbook(raw) else 1904 if _OLD_1904 in raw else 1900


def read_sheet(path: Path | str, raw: bytes, size: Size) -> _Rows:
    """The numbered rows of the only sheet with data, all of one width, from its first column with any."""
    try:
        rows = _only_sheet(path, _sheets(_checked(path, raw, size) if raw.startswith(_ZIP) else raw))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # zipfile, zlib and calamine each fail in their own ways, and Rust's is no Exception
        raise InputError(
            f"{path} is a damaged workbook, or has a password ({error!s:.80}). Save it again, as .xlsx or CSV."
        ) from None
    if raw.startswith(_OLD_EXCEL):
        _check_old_formulas(path, raw)
        _restore_errors(rows, raw)
    width = max(map(len, rows.values()), default=0)
    margin = min((next(k for k, cell in enumerate(cells) if cell) for cells in rows.values()), default=0)
    return {line: (rows.pop(line, []) + [""] * width)[margin:width] for line in range(1, max(rows, default=0) + 1)}


def _check_old_formulas(path: Path | str, raw: bytes) -> None:
    """A program that cannot calculate saves every formula of an .xls file with a blank or a zero for its result."""
    unsure = []
    for length, row, column, result, size, terms in _OLD_FORMULA.findall(raw):
        if int.from_bytes(length, "little") == 22 + (count := int.from_bytes(size, "little")) > 22:
            if any(result) and not _OLD_BLANK.fullmatch(result):
                return
            first, last = divmod(ord(column), 26)
            cell = f"{chr(64 + first) * bool(first)}{chr(65 + last)}{int.from_bytes(row, 'little') + 1}"
            unsure.append((not any(result) or bool(_OLD_EMPTY_TEXT.search(terms[:count])), cell))
    if not unsure:
        return
    could_be_true, cell = min(unsure, key=lambda pair: pair[0])
    if not could_be_true:
        raise InputError(f"{path}, cell {cell}: the formula has no saved result. {_RECALCULATE}")
    message = f"{path}: every formula, from cell {cell}, gives zero or a blank. Is that wrong? {_RECALCULATE}"
    warnings.warn(message, InputWarning, stacklevel=2)


def _restore_errors(rows: _Rows, raw: bytes) -> None:
    """Calamine leaves the errors of an .xls file blank, and in a matrix a blank is zero."""
    for record in _OLD_ERROR.finditer(raw):
        row, column, code = (int.from_bytes(part, "little") for part in record.groups() if part)
        if code in _ERRORS:
            cells = rows.setdefault(row + 1, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cells[column] or _ERRORS[code]


def _only_sheet(path: Path | str, sheets: Iterator[tuple[str, _Rows]]) -> _Rows:
    """The sheet with data. One with no number, and a single cell in each row, holds notes."""
    data: dict[str, _Rows] = {}
    notes: dict[str, _Rows] = {}
    for name, rows in sheets:
        is_prose = all(not any(cells[:-1]) and not is_number(cells[-1]) for cells in rows.values())
        (notes if is_prose or (data and name.strip("'").lower() in LOG_NAMES) else data)[name] = rows
        if len(data) > 1:
            break
    if len(choices := data or notes) > 1:
        raise InputError(
            f"{path} has data on several sheets, such as {' and '.join(list(choices)[:2])}. "
            "Save the one to read as a file of its own."
        )
    if data and notes:
        message = f"{path}: the sheet {next(iter(data))} is read, and not the notes on {', '.join(notes)}."
        warnings.warn(message, InputWarning, stacklevel=2)
    return next(iter(choices.values()), {})


def _sheets(raw: bytes) -> Iterator[tuple[str, _Rows]]:
    """Each sheet that is not empty, with its name for messages, and its rows that hold anything."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(BytesIO(raw))
    takes = str(getattr(book.get_sheet_by_name, "__text_signature__", ""))
    options = {"load_merged_cells": False} if "load_merged_cells" in takes else {}  # newer releases warn without it
    for sheet in (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet):
        rows, table = {}, book.get_sheet_by_name(sheet.name, **options)
        for line, values in enumerate(table.to_python(skip_empty_area=False), start=1):
            cells = list(map(_text, values))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows[line] = cells
        if rows:
            yield repr(sheet.name) + " (hidden)" * (sheet.visible != SheetVisibleEnum.Visible), rows


def _checked(path: Path | str, raw: bytes, size: Size) -> bytes:
    """A workbook that is safe to read. Calamine would take an error, or a formula with no result, for a blank."""
    with ZipFile(BytesIO(raw)) as archive, ZipFile(result := BytesIO(), "w") as copy:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_FILE_MB * 10**6:
            raise InputError(f"{path} unpacks to over the limit of {LARGEST_FILE_MB} MB. Save what is needed as CSV.")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{path} is a zip archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV."
            )
        has_placeholders = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")  # zeros, for Excel to work out
        for name in dict.fromkeys(archive.namelist()):
            xml = archive.read(name)
            if b"<!ENTITY" in xml:
                raise ValueError("it defines XML entities")
            if b"sheetData" in xml:
                _check_size(path, xml, size)
                _check_formulas(path, xml, has_placeholders)
                xml = xml.replace(b' t="e"', b' t="str"')
            copy.writestr(name, xml)
    return result.getvalue()


def _check_size(path: Path | str, xml: bytes, size: Size) -> None:
    """Calamine lays out every cell up to the last that holds a value."""
    line = height = width = 0
    for row in _ROW.split(xml)[1:]:
        line = int(place[2]) if (place := _PLACE.match(row)) else line + 1
        cells = _CELL.split(row)
        while cells and not _VALUE.search(cells[-1]):
            cells.pop()
        if cells:
            letters, number = place.groups() if (place := _PLACE.match(cells[-1])) else (b"", 0)
            column = sum(26**k * (letter - 64) for k, letter in enumerate(reversed(letters.upper())))
            height, width = max(height, line, int(number)), max(width, column, len(cells) - 1)
    if height * width > size.cells or xml.count(b"<v>") - xml.count(b't="s"') > size.numbers:
        raise InputError(
            f"{path} is over the limit of {size.numbers:,} numbers or {size.cells:,} cells in a workbook. {size.advice}"
        )


def _check_formulas(path: Path | str, xml: bytes, has_placeholders: bool) -> None:
    for attributes, result in _FORMULA.findall(xml):
        if (not result and b't="str"' not in attributes) or (has_placeholders and result == b"0"):
            place = _PLACE.match(attributes)
            raise InputError(
                f"{path}, cell {b''.join(place.groups()).decode() if place else 'unknown'}: the formula has no saved "
                f"result. {_RECALCULATE}"
            )


def _text(value: object) -> str:
    """A cell as a CSV file would hold it. Times are rounded to the second, as those made by adding hours drift."""
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, float) and POINT_IN_DOUBT.fullmatch(str(value)):
        return f"{value}0"  # so that it cannot be taken for text with a point between thousands
    return "" if value is None else " ".join(str(value).split())
