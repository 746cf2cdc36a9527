"""Square matrices, with or without the names of their stages."""

from itertools import chain, takewhile
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers._text import read_rows

MOST_STAGES = 1000
_Rows = dict[int, list[str]]


def read_matrix(path: Path | str) -> pd.DataFrame:
    """A square matrix of numbers that are not negative. A blank cell is zero, and 1/3 is a third.

    Names may head the columns, the rows or both. Without any, the stages are numbered from 1.
    """
    rows = read_rows(path, keep_blanks=True)
    if sum(map(any, rows.values())) > MOST_STAGES + 1:
        raise InputError(f"{path} has more rows than the limit of {MOST_STAGES:,} stages.")
    header, rows = _split_header(_without_footnotes(rows))
    row_names = _take_row_names(rows, header)
    rows = _square(path, rows)
    values = [
        [_entry(cell, f"{path}, line {line} (row {i}, column {j})") for j, cell in enumerate(cells, start=1)]
        for i, (line, cells) in enumerate(rows.items(), start=1)
    ]
    if row_names and len(row_names) != len(rows):
        raise InputError(f"{path} names {len(row_names)} rows, but has {len(rows)} rows of numbers.")
    column_names = _column_names(path, header, len(rows), bool(row_names))
    if row_names and column_names and sorted(row_names) == sorted(column_names):
        values, row_names = [values[row_names.index(name)] for name in column_names], []
    numbered = all(map(_is_number, row_names))
    names = (column_names if numbered and column_names else row_names) or [str(k + 1) for k in range(len(rows))]
    if len(set(names)) < len(rows):
        raise InputError(f"{path} must give each stage a name of its own, not: {', '.join(names)}.")
    return pd.DataFrame(values, names, names)


def _without_footnotes(rows: _Rows) -> _Rows:
    """Drop lone cells of text from the end. A named row of zeros has its separators, and so is longer."""
    while len(rows) > 2 and len(last := rows[max(rows)]) == 1 and _is_word(last[0]):
        del rows[max(rows)]
    return rows


def _split_header(rows: _Rows) -> tuple[list[str] | None, _Rows]:
    """The row that names the columns, if any, and the rows below it. Titles above are dropped."""
    lines = [line for line, cells in rows.items() if any(cells)]
    numeric = [k for k, line in enumerate(lines) if any(map(_is_number, rows[line]))]
    for k in reversed(range(min(numeric[-1], 10) if numeric else 0)):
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
    if labels and labels == [row[0] for row in below] and not _is_number(corner):  # the same names down and across
        rising = len(labels) > 1 and all(np.diff([_value(cell) for cell in labels]) > 0)  # such as ages or lengths
        return bool(corner or words or rising)
    one_per_row = len(cells) == len(below)
    return words > 0 and (one_per_row or (words == len(labels) and not _is_number(corner)))


def _take_row_names(rows: _Rows, header: list[str] | None) -> list[str]:
    """Remove the first column if it holds names, and return them."""
    filled = [cells for cells in rows.values() if any(cells)]
    names = [cells[0] for cells in filled]
    words = all(_is_word(name) and not name.endswith("%") for name in names)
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
    usual = order if order in widths else max(widths, key=widths.count)
    for row, (line, cells) in enumerate(filled.items(), start=1):
        if len(cells) < usual or any(cells[usual:]):
            raise InputError(f"{path}, line {line}: row {row} has {len(cells)} cells, where others have {usual}.")
    raise InputError(
        f"{path} has {order} rows and {usual} columns of numbers. A projection matrix must be square. "
        "Names of stages, if any, need to be words."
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
    if not np.isfinite(value):
        remedy = "Write a percentage as a fraction" if cell.endswith("%") else "Write a zero as 0, or leave it blank"
        raise InputError(f"{place}: {cell[:40]!r} is not a number. {remedy}.")
    if value < 0:
        raise InputError(f"{place}: {cell} is negative. Survival and fertility cannot be.")
    return value


def _is_word(cell: str) -> bool:
    return bool(cell) and not _is_number(cell)


def _is_number(cell: str) -> bool:
    return bool(np.isfinite(_value(cell)))


def _value(cell: str) -> float:
    top, slash, bottom = cell.partition("/")
    try:
        return np.nan if "_" in cell else float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        return np.nan
