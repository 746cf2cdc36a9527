"""Split a text file or a workbook into rows of cells. Every reader of tables, grids and matrices starts here."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain, islice
from pathlib import Path

from fishcore.errors import InputError
from fishcore.readers._json import json_rows
from fishcore.readers._marks import WORKBOOK, Marks
from fishcore.readers._sources import known_sources
from fishcore.readers._text import CODE_FENCE, decode, plain, read_bytes
from fishcore.readers._workbook import Size, is_workbook, read_sheet

Row = tuple[int, list[str]]  # the line's number, and its cells

MOST_LINES = 2_500_000
MOST_FILE_CELLS = 20_000_000
_MOST_CELLS_IN_LINE = 1_000_000
_TOP = 20_000  # characters, in which a source shows itself
_COMMENT = re.compile(r'[" \t]*#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)')  # those are a spreadsheet's errors
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w\n"])"?[\t;, ]*\n', re.IGNORECASE)
_THREE_DECIMALS = re.compile(r"\.\d{3}\b")
_QUOTED = re.compile(r'"[^"]*"')
_BROKEN_LINE = re.compile(r'(?:(?<![^\n\t;,| ])"(?:[^"]|""){0,5000}+"(?![^\n\t;,| ])|[^"\n]++)*+(?=\n)')
_SPACED_NUMBERS = re.compile(r" *[-+.\d]++(,[-+\deE]++)?( ++[-+.\d]++(,[-+\deE]++)?)++ *")  # commas are decimal here


def read_rows(
    path: Path | str, size: Size | None = None, *, keep_blanks: bool = False, keep_comments: bool = False
) -> Iterator[Row]:
    """Each line's number and trimmed cells. Numbers come with a decimal point, and no mark for thousands.

    Empty cells at the end of a row, and rows of nothing else, are dropped unless `keep_blanks` is set.
    Rows are made as they are asked for, so a reader can stop at its own limit.
    """
    raw, size = read_bytes(path), size or Size()
    if is_workbook(raw):
        rows = _respelled(path, WORKBOOK, read_sheet(path, raw, size).items)
    else:
        text = decode(path, raw)
        rows = iter(json_rows(path, text) or _text_rows(path, text, size.advice))
        del text
    del raw
    empty = True
    for line, cells in rows:
        while cells and not cells[-1] and not keep_blanks:
            cells.pop()
        if cells and (keep_comments or not is_comment(cells)):
            empty = False
            yield line, cells
    if empty:
        raise InputError(f"{path} is empty.")


def is_spaced(path: Path | str) -> bool:
    """Whether only spaces part a file's cells."""
    raw = read_bytes(path)
    return not (is_workbook(raw) or _DECLARED_SEPARATOR.match(text := decode(path, raw)) or _separator(text))


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with #, or as in inSTREAM's files with a semicolon that is no separator."""
    return cells[0].startswith(";") or ("#" in cells[0] and bool(_COMMENT.match(cells[0])))


def _text_rows(path: Path | str, text: str, advice: str) -> Iterator[Row]:
    def refuse(excess: str) -> InputError:
        return InputError(f"{path} is over the limit of {excess}. {advice}")

    def split() -> Iterator[Row]:
        for number, line in islice(_lines(text), bool(declared), None):
            if len(line) > _MOST_CELLS_IN_LINE < len(line.split(separator, _MOST_CELLS_IN_LINE)):
                raise refuse(f"{_MOST_CELLS_IN_LINE:,} cells in a line")
            try:
                yield number, _cells(line, separator)
            except csv.Error as error:
                raise InputError(f"{path}, line {number}: {error}. Is a quote left open?") from None

    if text.count("\n") > MOST_LINES:
        raise refuse(f"{MOST_LINES:,} lines")
    declared = _DECLARED_SEPARATOR.match(text)
    separator = declared[1] if declared else _separator(text)
    parts = (text[start : start + 10**6] for start in range(0, len(text), 10**6))
    counts = (part.count(separator) if separator else len(part.split()) for part in parts)
    if any(count > MOST_FILE_CELLS for count in accumulate(counts)):
        raise refuse(f"{MOST_FILE_CELLS:,} cells in a file")
    if _is_tidy(text, separator):
        return split()  # which is twice as fast
    is_decimal = any(re.search(one.decimal_point, text[:_TOP]) for one in known_sources() if one.decimal_point)
    return _respelled(path, separator, split, "0.5" * is_decimal)


def _is_tidy(text: str, separator: str | None) -> bool:
    """Whether no cell can hold a comma, a point between thousands, or anything but ASCII."""
    if not text.isascii() or ('"' if separator == "," else ",") in text:
        return False
    return separator not in (";", "\t") or not _THREE_DECIMALS.search(text)


def _respelled(
    path: Path | str, separator: str | None, rows: Callable[[], Iterable[Row]], example: str = ""
) -> Iterator[Row]:
    """`example` is a number as the file's source is known to write them."""

    def evidence() -> Iterator[tuple[int, str]]:
        body = (enumerate(map(_tidy, cells)) for _, cells in rows() if not is_comment(cells))
        return chain([(0, example)], chain.from_iterable(body))

    marks = Marks(path, separator, evidence)
    for line, cells in rows():
        yield line, cells if is_comment(cells) else [marks.respell(_tidy(x), line, k) for k, x in enumerate(cells)]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank. One that breaks inside a quoted cell is joined to the next."""
    start, number = 0, 1
    while start < len(text):
        line = text[start : text.index("\n", start)]
        if '"' in line and line.count('"') % 2 and not line.startswith("#"):
            whole = _BROKEN_LINE.match(text, start)
            line = whole[0] if whole and not _holds_rows(whole[0]) else line
        if line.strip(" ") and not line.startswith(CODE_FENCE):
            yield number, line.replace("\n", " ")
        start, number = start + len(line) + 1, number + 1 + line.count("\n")


def _holds_rows(text: str) -> bool:
    """Whether lines are rows in their own right, between stray quotes such as ditto marks."""
    first, second = text.split("\n", 2)[:2]
    return second[:1].isdigit() == first[:1].isdigit() and any(0 < first.count(m) <= second.count(m) for m in "\t;,")


def _separator(text: str) -> str | None:
    """The mark that most lines hold, or else most of those that are no title. None stands for spaces."""
    sample = [line[:1000] for _, line in islice((x for x in _lines(text) if not _COMMENT.match(x[1])), 2000)]
    lines = [_QUOTED.sub("q", line) for line in sample if line.strip(" \t;,")] or sample
    lines = [line.replace(",", ".") if _SPACED_NUMBERS.fullmatch(line.rstrip("\t")) else line for line in lines]
    for voters in (lines, [line for line in lines if line.lstrip("-")[:1].isdigit()] or lines[1:]):
        for mark in "\t;,|":
            if 2 * sum(mark in line for line in voters) > len(voters):
                return mark
    return None


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
        return words if line.strip(" \t;,") and words else [""]
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return list(map(str.strip, cells))


def _tidy(cell: str) -> str:
    if cell.isascii():
        return cell
    return plain(unicodedata.normalize("NFC", re.sub("^[\u2013\u2014]", "-", cell))).strip()
