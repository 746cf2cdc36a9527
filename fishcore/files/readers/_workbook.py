"""The one sheet of an Excel workbook, as rows of text."""

import datetime as dt
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

from fishcore.errors import InputError, InputWarning
from fishcore.files.readers._numbers import POINT_IN_DOUBT, is_number
from fishcore.files.readers._text import LARGEST_FILE_MB

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 2**20  # Excel's own
_FORMULA = re.compile(rb"[<:]f[ >]")
_Rows = dict[int, list[str]]


class Size(NamedTuple):
    """What a reader can hold. A workbook is slow to read, so it is measured against this first."""

    cells: int = 5_000_000
    numbers: int = 5_000_000
    advice: str = "Cut it to the rows and columns that are needed."


class _Survey(NamedTuple):
    """What a look at a workbook's XML shows, without parsing it."""

    cells: int
    numbers: int
    formulas: bool
    placeholders: bool  # the program that wrote it left zeros for Excel to work out


class _TooLargeError(Exception):
    pass


def is_workbook(raw: bytes) -> bool:
    """Whether a file starts as a spreadsheet does, whatever its name."""
    return raw.startswith((_ZIP, _OLD_EXCEL))


def read_sheet(path: Path | str, raw: bytes, size: Size) -> _Rows:
    """The numbered rows of the only sheet with data, all of one width, from its first column with any."""
    if raw.startswith(_OLD_EXCEL):
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as .xlsx with none, or as CSV.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # it reports each style and extension that it skips
            rows = _only_sheet(path, _sheets(path, raw, size))
    except InputError:
        raise
    except _TooLargeError:
        raise InputError(
            f"{path} is over the limit of {size.numbers:,} numbers or {size.cells:,} cells in a workbook. "
            f"{size.advice} Formatted cells count even if empty: to shed them, copy the data to a new workbook."
        ) from None
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each fail in their own ways
        raise InputError(f"{path} is a damaged workbook ({error!s:.80}). Save it again, as .xlsx or CSV.") from None
    width = max(map(len, rows.values()), default=0)
    margin = min((next(k for k, cell in enumerate(cells) if cell) for cells in rows.values()), default=0)
    return {line: (rows.pop(line, []) + [""] * width)[margin:width] for line in range(1, max(rows, default=0) + 1)}


def _only_sheet(path: Path | str, sheets: Iterator[tuple[str, _Rows]]) -> _Rows:
    """The sheet with data. One with no number, and a single cell in each row, holds notes."""
    data: dict[str, _Rows] = {}
    notes: dict[str, _Rows] = {}
    for name, rows in sheets:
        is_prose = all(not any(cells[:-1]) and not is_number(cells[-1]) for cells in rows.values())
        (notes if is_prose else data)[name] = rows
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


def _sheets(path: Path | str, raw: bytes, size: Size) -> Iterator[tuple[str, _Rows]]:
    """Each sheet that is not empty, with its name for messages."""
    survey = _survey(path, raw)
    if survey.cells > size.cells or survey.numbers > size.numbers:
        raise _TooLargeError
    from openpyxl import load_workbook

    with closing(load_workbook(BytesIO(raw), read_only=True, data_only=True, keep_links=False)) as values:
        formulas = load_workbook(BytesIO(raw), read_only=True, keep_links=False) if survey.formulas else None
        for sheet in values.worksheets:
            written = formulas[sheet.title] if formulas else None
            if rows := dict(_filled_rows(path, sheet, written, size.cells, survey.placeholders)):
                yield repr(sheet.title) + " (hidden)" * (sheet.sheet_state != "visible"), rows


def _survey(path: Path | str, raw: bytes) -> _Survey:
    with ZipFile(BytesIO(raw)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_FILE_MB * 10**6:
            raise InputError(f"{path} unpacks to over the limit of {LARGEST_FILE_MB} MB. Save what is needed as CSV.")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{path} is a zip archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV."
            )
        cells, numbers, formulas, placeholders = 0, 0, False, False
        for part in archive.infolist():
            with archive.open(part) as file:
                xml = file.read(part.file_size) if part.filename.endswith(".xml") else b""
            if "worksheets/" in part.filename:
                cells += max(xml.count(b"<c ") + xml.count(b"<c>"), xml.count(b"<row"))
                numbers += xml.count(b"<v>") - xml.count(b't="s"')
                formulas = formulas or (any(tag in xml for tag in (b"<f", b":f")) and bool(_FORMULA.search(xml)))
            placeholders = placeholders or (part.filename == "xl/workbook.xml" and b'fullCalcOnLoad="1"' in xml)
    return _Survey(cells, numbers, formulas, placeholders)


def _filled_rows(
    path: Path | str, sheet: Any, formulas: Any, most_cells: int, placeholders: bool
) -> Iterator[tuple[int, list[str]]]:
    """A sheet's rows that hold anything. `formulas` is the same sheet with formulas in place of their results."""
    if (sheet.max_row or 0) * (sheet.max_column or 0) > most_cells:
        raise _TooLargeError
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # some programs declare fewer cells than they write
    width = 0
    for line, (row, written) in enumerate(zip(sheet.rows, formulas.rows if formulas else repeat(()), strict=False), 1):
        if line * (width := max(width, len(row))) > most_cells or line > _MOST_ROWS:
            raise _TooLargeError
        for cell, source in zip(row, written, strict=False):
            lacking = (cell.value is None and cell.data_type != "str") or (placeholders and cell.value == 0)
            if source.data_type == "f" and lacking:
                raise InputError(
                    f"{path}, cell {source.coordinate}: the formula has no saved result. "
                    "Open the workbook in a spreadsheet program, recalculate it and save it."
                )
        cells = [_text(cell.value) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _text(value: object) -> str:
    """A cell as a CSV file would hold it. Times are rounded to the second, as those made by adding hours drift."""
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and POINT_IN_DOUBT.fullmatch(str(value)):
        return f"{value}0"  # so that it cannot be taken for text with a point between thousands
    return "" if value is None else " ".join(str(value).split())
