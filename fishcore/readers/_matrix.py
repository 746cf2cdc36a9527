"""Square matrices, with or without the names of their stages."""

import math
import re
import warnings
from itertools import chain, takewhile
from pathlib import Path
from statistics import mode

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._layout import TOTAL
from fishcore.readers._numbers import is_number, number, spelling_advice
from fishcore.readers._rows import read_rows
from fishcore.readers._table import column_name, listed
from fishcore.readers._workbook import Size

MOST_STAGES = 1000
_MARGIN = 10  # rows of titles, names and notes
_SIZE = Size(
    (MOST_STAGES + _MARGIN) ** 2, MOST_STAGES * (MOST_STAGES + 2), f"A matrix may have up to {MOST_STAGES:,} stages."
)
_UNKNOWN = ("na", "n/a", "#n/a", "nan", "null", "?")
_RESULT = re.compile(r"(lambda|λ|r0|(population )?growth rate|(dominant )?eigenvalue)(?![a-z])", re.IGNORECASE)
_Rows = dict[int, list[str]]


def read_matrix(path: Path | str) -> pd.DataFrame:
    """A square matrix of numbers that are not negative. A blank is zero, 1/3 is a third and 25% a quarter.

    Names may head the columns, the rows or both. Without any, the stages are numbered from 1.
    """
    rows = _without_footnotes(_without_margin(_without_results(path, _read(path))))
    header, rows = _without_totals(path, *_split_header(rows))
    header, rows = _without_last_words(header, rows)
    row_names = _take_row_names(rows, header)
    rows = _square(path, rows)
    if len(rows) > MOST_STAGES:
        raise InputError(f"{path} has more rows than the limit of {MOST_STAGES:,} stages.")
    values = [
        [_entry(cell, f"{path}, line {line} (row {i}, column {j})") for j, cell in enumerate(cells, start=1)]
        for i, (line, cells) in enumerate(rows.items(), start=1)
    ]
    if row_names and len(row_names) != len(rows):
        raise InputError(f"{path} names {len(row_names)} rows, but has {len(rows)} rows of numbers.")
    column_names = _column_names(path, header, len(rows), bool(row_names))
    if row_names and column_names:
        order = _row_order(path, row_names, column_names)
        values, row_names = [values[k] for k in order], [row_names[k] for k in order]
    numbered = all(map(_is_number, row_names))
    names = (column_names if numbered and column_names else row_names) or [str(k + 1) for k in range(len(rows))]
    if len(set(names)) < len(rows):
        raise InputError(f"{path} must give each stage a name of its own, not: {listed(names)}.")
    return pd.DataFrame(values, names, names)


def _read(path: Path | str) -> _Rows:
    """The rows, as far as the limit and some room for names, titles and notes."""
    rows: _Rows = {}
    filled = 0
    for line, cells in read_rows(path, _SIZE, keep_blanks=True):
        filled += any(cells)
        if filled > MOST_STAGES + _MARGIN or any(cells[MOST_STAGES + 2 :]):
            what = "rows" if filled > MOST_STAGES else "columns"
            raise InputError(f"{path} has more {what} than the limit of {MOST_STAGES:,} stages.")
        if any(cells) or len(rows) < 4 * MOST_STAGES:
            rows[line] = cells[: MOST_STAGES + 2]
    return rows


def _without_results(path: Path | str, rows: _Rows) -> _Rows:
    """Drop a row such as `lambda, 1.2`, with the blank rows that set it apart. A stage's name would recur."""
    blank = {line for line, cells in rows.items() if not any(cells)}
    for line, cells in list(rows.items()):
        label, *rest = [cell for cell in cells if cell] or [""]
        if _RESULT.match(label) and len(rest) < 2 and sum(label in other for other in rows.values()) == 1:
            warnings.warn(f"{path}, line {line}: the row {label[:40]!r} is left out.", InputWarning, stacklevel=3)
            sides = [k for k in reversed(rows) if k < line], [k for k in rows if k > line]
            gone = {line, *(k for side in sides for k in takewhile(blank.__contains__, side))}
            rows = {k: other for k, other in rows.items() if k not in gone}
    return rows


def _without_margin(rows: _Rows) -> _Rows:
    """Drop the blank columns to the left of a matrix, but for those that make it square, which are zeros."""
    while True:
        notes = {line for line, cells in rows.items() if _is_word(cells[0]) and not any(cells[1:])}
        body = {line: cells for line, cells in rows.items() if line not in notes}
        filled = [cells for cells in body.values() if any(cells)]
        if not filled or any(cells[0] for cells in filled):
            return rows
        if len(filled) > 1 and not any(body[top := min(body)]):  # a stage with a blank row and column is no stage
            del rows[top]
        elif not any(any(cells[len(body) :]) or any(map(_is_word, cells)) for cells in filled):
            return rows
        rows = {line: cells if line in notes else cells[1:] or cells for line, cells in rows.items()}


def _without_footnotes(rows: _Rows) -> _Rows:
    """Drop notes from the end. A named row of zeros has its separators, and in a spreadsheet's file so has a note."""
    lines = [line for line, cells in rows.items() if any(cells)]
    across = {cell for line in lines[:_MARGIN] for cell in rows[line][1:]}
    while len(lines) > 2 and _is_word((last := rows[lines[-1]])[0]) and not any(map(_is_number, last)):
        is_prose = ":" in last[0] or len(last[0].split()) > 3
        if len(last) > 1 and (last[0] in across or not is_prose):
            break
        del rows[lines.pop()]
    return rows


def _without_totals(path: Path | str, header: list[str] | None, rows: _Rows) -> tuple[list[str] | None, _Rows]:
    """Drop a last row and a last column of totals, which together would pass for another stage."""
    last = max((line for line, cells in rows.items() if any(cells)), default=0)
    if last and TOTAL.fullmatch(rows[last][0]):
        warnings.warn(f"{path}, line {last}: the row of totals is left out.", InputWarning, stacklevel=3)
        rows = {line: cells for line, cells in rows.items() if line < last}
    if header and TOTAL.fullmatch(header[-1]):
        warnings.warn(f"{path}: the column of totals is left out.", InputWarning, stacklevel=3)
        return header[:-1], {line: cells[:-1] or cells for line, cells in rows.items()}
    return header, rows


def _split_header(rows: _Rows) -> tuple[list[str] | None, _Rows]:
    """The row that names the columns, if any, and the rows below it. Titles above are dropped."""
    lines = [line for line, cells in rows.items() if any(cells)]
    numeric = [k for k, line in enumerate(lines) if any(map(_is_number, rows[line]))]
    for k in reversed(range(min(numeric[-1], _MARGIN) if numeric else 0)):
        if _is_header(rows[lines[k]], [rows[line] for line in lines[k + 1 :]]) and all(
            _is_word(rows[line][0]) for line in lines[:k]
        ):
            return rows[lines[k]], {line: cells for line, cells in rows.items() if line > lines[k]}
    if all(_is_word(rows[line][0]) and len(rows[line]) == len(lines) + 1 for line in lines):  # named rows, some blank
        return None, rows
    titles = list(takewhile(lambda line: _is_word(rows[line][0]) and not any(map(_is_number, rows[line][1:])), lines))
    return None, {line: cells for line, cells in rows.items() if line > max(titles, default=0)}


def _is_header(cells: list[str], below: list[list[str]]) -> bool:
    corner, labels = cells[0], [cell for cell in cells[1:] if cell]
    words = sum(map(_is_word, labels))
    if all(label.lower() in _UNKNOWN for label in labels) and labels:
        return False
    if labels and labels == [row[0] for row in below] and not _is_number(corner):  # the same names down and across
        rising = len(labels) > 1 and all(np.diff([_value(cell) for cell in labels]) > 0)  # such as ages or lengths
        return bool(corner or words or rising)
    if not corner and len(labels) == len(below) > 1 and _count_up(labels) and _count_up([row[0] for row in below]):
        return True
    one_per_row = len(cells) == len(below)
    return words > 0 and (one_per_row or (words == len(labels) and not _is_number(corner)))


def _without_last_words(header: list[str] | None, rows: _Rows) -> tuple[list[str] | None, _Rows]:
    """A last column of words holds the names of the rows, which go first, or else remarks, which are dropped."""
    filled = {line: cells for line, cells in rows.items() if any(cells)}
    if not header or len(header) <= len(filled) or any(len(cells) != len(header) for cells in filled.values()):
        return header, rows
    last = [cells[-1] for cells in filled.values()]
    if sorted(_keys(last)) == sorted(_keys(header[:-1])):
        return [header[-1], *header[:-1]], {line: [cells[-1], *cells[:-1]] for line, cells in filled.items()}
    named = all(_is_word(cells[0]) for cells in filled.values())
    if len(header) == len(filled) + named + 1 and any(last) and not any(map(_is_number, last)):
        return header[:-1], {line: cells[:-1] for line, cells in filled.items()}
    return header, rows


def _keys(names: list[str]) -> list[str]:
    """Names without their case and punctuation, if that still tells them apart."""
    keys = [column_name(name) for name in names]
    return keys if len(set(keys)) == len(keys) else names


def _row_order(path: Path | str, rows: list[str], columns: list[str]) -> list[int]:
    """The row of each column's stage. Names may differ by a word that all share, as `to egg` does from `from egg`."""

    def own_words(names: list[str]) -> list[str]:
        parts = [re.findall(r"[^\W\d_]+|\d+", name.lower()) for name in names]
        shared = set(parts[0]).intersection(*parts)
        return [" ".join(word for word in words if word not in shared) for words in parts]

    for spelled in (_keys, own_words):
        down, across = spelled(rows), spelled(columns)
        if sorted(down) == sorted(across) and len(set(down)) == len(down):
            return [down.index(key) for key in across]
    by_words = [any(map(_is_word, names)) for names in (rows, columns)]
    only_counted = (_count_up(rows) and by_words[1]) or (by_words[0] and _count_up(columns, "[VX]?"))  # by R or pandas
    if not only_counted and len(set(rows)) == len(rows):
        raise InputError(
            f"{path} has the rows {listed(rows)}, but the columns {listed(columns)}. Give each stage the same name "
            "in both, so that they can be matched."
        )
    return list(range(len(rows)))


def _count_up(names: list[str], prefix: str = "") -> bool:
    return any(all(re.fullmatch(f"{prefix}{k}", name) for k, name in enumerate(names, first)) for first in (0, 1))


def _take_row_names(rows: _Rows, header: list[str] | None) -> list[str]:
    """Remove the first column if it holds names, and return them."""
    filled = [cells for cells in rows.values() if any(cells)]
    names = [cells[0] for cells in filled]
    words = all(map(_is_word, names))
    spare = header is not None and all(names) and all(len(cells) == len(filled) + 1 for cells in filled)
    if not (words or (spare and header and (not header[0] or len(header) == len(filled) or header[1:] == names))):
        return []
    for line in list(rows):
        if not any(rows[line]):
            del rows[line]
        else:
            rows[line] = rows[line][1:]
    return names


def _square(path: Path | str, rows: _Rows) -> _Rows:
    """The rows, less any padding. Rows of blanks are zeros where that makes the matrix square."""
    filled = {line: cells for line, cells in rows.items() if any(cells)}
    if rows and all(len(cells) == len(rows) for cells in rows.values()):
        return rows
    if not filled or not any(map(_is_number, chain(*filled.values()))):
        raise InputError(f"{path} holds no numbers.")
    order = len(filled)
    if all(len(cells) >= order and not any(cells[order:]) for cells in filled.values()):
        return {line: cells[:order] for line, cells in filled.items()}
    widths = [len(cells) for cells in filled.values()]
    usual = order if order in widths else mode(widths)
    for row, (line, cells) in enumerate(filled.items(), start=1):
        if len(cells) < usual or any(cells[usual:]):
            raise InputError(f"{path}, line {line}: row {row} has {len(cells)} cells, where others have {usual}.")
    named = any(cells[0] for cells in filled.values())
    advice = "Names of stages, if any, need to be words." if named else "Its first column is blank: fill or delete it."
    raise InputError(
        f"{path} has {order} rows and {usual} columns of numbers. A projection matrix must be square. {advice}"
    )


def _column_names(path: Path | str, header: list[str] | None, order: int, has_corner: bool) -> list[str]:
    names = list(header or [])
    while names and not names[-1]:
        names.pop()
    names = names[1:] if has_corner and len(names) > order else names
    if header and (len(names) != order or not all(names)):
        raise InputError(f"{path} has {order} columns of numbers, but its header names {sum(map(bool, names))}.")
    return names


def _entry(cell: str, place: str) -> float:
    value = _value(cell or "0")
    if cell.lower() in _UNKNOWN:
        raise InputError(
            f"{place}: {cell!r} says that this rate is unknown. Nothing follows without an estimate of it."
        )
    if not math.isfinite(value):
        remedy = spelling_advice(cell) or " Write a zero as 0, or leave it blank."
        raise InputError(f"{place}: {cell[:40]!r} is not a number.{remedy}")
    if value < 0:
        raise InputError(f"{place}: {cell} is negative. Survival and fertility cannot be.")
    return value


def _is_word(cell: str) -> bool:
    return bool(cell) and not _is_number(cell) and cell.lower() not in _UNKNOWN


def _is_number(cell: str) -> bool:
    return is_number(cell) or math.isfinite(_value(cell))


def _value(cell: str) -> float:
    if cell.endswith("%"):
        return number(cell[:-1]) / 100
    top, slash, bottom = cell.partition("/")
    return number(top) / (number(bottom) or math.nan) if slash else number(cell)
