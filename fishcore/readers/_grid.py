"""Maps: ESRI and GRASS ASCII grids, bare tables of cells, and lists of x, y and value."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishcore.errors import InputError, InputWarning
from fishcore.readers._geotiff import is_tiff, read_geotiff
from fishcore.readers._grid_header import MOST_KEYS, Header
from fishcore.readers._numbers import (
    MISSING,
    is_number,
    negative,
    number,
    spelling_advice,
    warn_of_brackets,
    with_negatives,
)
from fishcore.readers._points import has_axes, of_points, titled_columns, untitled_columns
from fishcore.readers._raster import MOST_CELLS, Raster, too_large
from fishcore.readers._rows import read_rows
from fishcore.readers._typed import has_unit, without_unit
from fishcore.readers._units import Unit, is_measure, is_unit, stated_unit, words
from fishcore.readers._workbook import Size

_Rows = dict[int, list[str]]
_SIZE = Size(MOST_CELLS + 20_000, MOST_CELLS + MOST_KEYS, f"A grid may have up to {MOST_CELLS:,} cells.")


def read_raster(path: Path | str, names: Mapping[str, float] | None = None) -> Raster:
    """Read a GeoTIFF, a grid whose first row is north, or a list of points. `names` may stand for numbers."""
    if is_tiff(path):
        return read_geotiff(path)
    known = dict.fromkeys((*MISSING, "-nan"), np.nan) | dict(names or {})
    header, rows = _read(path, known)
    known, keys = known | dict.fromkeys(header.blanks, np.nan), header.values
    rows = _without_labels(_without_padding(path, _without_notes(rows, known), keys))
    if not keys and len(rows) > 1 and has_axes(next(iter(rows.values()))):
        return _titled_points(path, rows, known)
    values, unit = _numbers(path, rows, known)
    values = values.reshape(-1, _width(path, rows, keys))
    order = [] if keys else [0, 1, 2] if values.shape[1] == 3 else untitled_columns(path, values)
    if order and (points := of_points(path, values[:, order], ["", "", unit], is_sure=values.shape[1] > 3)):
        return points
    if values.size > MOST_CELLS:
        raise too_large(path, f"{values.size:,}")
    nodata = keys.get("nodata_value", -9999)
    values[np.isclose(values, nodata, rtol=1e-6 * (abs(nodata) > 1e30), atol=0)] = np.nan  # GIS round the largest float
    return Raster.of_rows(path, values * keys.get("multiplier", 1), *header.placing(), unit or None)


def _titled_points(path: Path | str, rows: _Rows, known: Mapping[str, float]) -> Raster:
    """The points below a row of titles, and perhaps one of units."""
    _width(path, rows, {})
    titles = rows.pop(min(rows))
    order = titled_columns(path, titles)
    if len(rows) > 1 and all(is_unit(cell) and not has_unit(cell) for cell in rows[min(rows)] if cell):
        titles = [f"{title} ({unit})" for title, unit in zip(titles, rows.pop(min(rows)), strict=True)]
    columns = [_numbers(path, {line: [cells[k]] for line, cells in rows.items()}, known, titles[k]) for k in order]
    titles = [f"{titles[k]} ({unit})" if unit else titles[k] for k, (_, unit) in zip(order, columns, strict=True)]
    return cast(Raster, of_points(path, np.column_stack([values for values, _ in columns]), titles, is_sure=True))


def _read(path: Path | str, known: Mapping[str, float]) -> tuple[Header, _Rows]:
    """The header, and the other rows, as far as the limit."""
    header = Header(path)
    rows: _Rows = {}
    count, started = 0, False
    for line, cells in read_rows(path, _SIZE, keep_blanks=True):
        parts = " ".join(cells).split()
        if parts and not started and header.take(line, parts):
            rows.clear()  # titles
            continue
        started = started or _has_data(cells, known) or _has_data(parts[:1], known)
        is_title = not (started or any(map(has_axes, (cells, next(reversed(rows.values()), [])))))
        if is_title and (unit := _mentioned_unit(" ".join(parts))):
            message = f"{path}, line {line} mentions {unit.name}, but a grid is read in metres. Convert it if need be."
            warnings.warn(message, InputWarning, stacklevel=3)
        cells = parts if len(cells) == 1 < len(parts) and _has_data(parts[:1], known) else cells
        if started and len(cells) % 2 == 0 and is_number(cells[0]) and all(map(_is_length, cells[1::2])):
            cells = list(map(" ".join, zip(cells[::2], cells[1::2], strict=True)))  # spaces parted 0.5 from its m
        rows[line] = cells
        if (count := count + (1 if len(cells) in (3, 4) else len(cells))) > _SIZE.cells:  # a point is one cell
            raise too_large(path, f"at least {count:,}")
    return header, rows


def _without_padding(path: Path | str, rows: _Rows, header: dict[str, float]) -> _Rows:
    """Drop blank rows and last columns, unless the header counts them. Other blanks are cells without data."""
    filled = {line: cells for line, cells in rows.items() if any(cells)}
    if not filled:
        raise InputError(f"{path} has a header and no cells." if header else f"{path} is empty.")
    if len(rows) != header.get("nrows"):
        inside = range(min(filled), max(filled))
        if blank := next(
            (line for line in rows if line in inside and line not in filled and len(rows[line]) > 1), None
        ):
            message = f"{path}, line {blank}: a row of blanks is left out. To keep it as cells without data, write nan."
            warnings.warn(message, InputWarning, stacklevel=3)
        rows = filled
    if all(cells[-1] for cells in rows.values()):
        return rows
    used = max(k for cells in filled.values() for k, cell in enumerate(cells, start=1) if cell)
    return {line: cells[: max(used, int(header.get("ncols", 0)))] for line, cells in rows.items()}


def _without_notes(rows: _Rows, known: Mapping[str, float]) -> _Rows:
    """Drop titles and footers. Words that are laid out as the grid's cells are stay, to be reported."""

    def is_note(cells: list[str]) -> bool:
        return bool(cells[0]) and (len(cells) != width if all(cells) else not any(cells[1:]))

    first, last = (next((k for k in lines if _has_data(rows[k], known)), 0) for lines in (rows, reversed(rows)))
    if not first:
        return rows
    inside, width = range(first, last + 1), len(rows[first])
    return {line: cells for line, cells in rows.items() if line in inside or not is_note(cells)}


def _without_labels(rows: _Rows) -> _Rows:
    """Drop the labels that pandas and R write above the columns and before the rows."""

    def count_up(labels: list[str], prefix: str = "") -> bool:
        return any(all(label == f"{prefix}{k}" for k, label in enumerate(labels, first)) for first in (0, 1))

    (_, across), *below = rows.items()
    if below and count_up(across, "V"):
        return dict(below)
    labelled = not across[0] and (count_up(across[1:], "V") or count_up(across[1:]))
    if labelled and min(len(below), len(across)) > 2 and count_up([cells[0] for _, cells in below]):
        return {line: cells[1:] for line, cells in below}
    return rows


def _width(path: Path | str, rows: _Rows, header: dict[str, float]) -> int:
    width, height = int(header.get("ncols", len(next(iter(rows.values()))))), int(header.get("nrows", len(rows)))
    declared = "ncols" in header and "nrows" in header  # then rows may be wrapped over several lines
    if not (declared and sum(map(len, rows.values())) == width * height):
        for line, cells in rows.items():
            if len(cells) != width:
                raise InputError(f"{path}, line {line}: the row has {len(cells)} cells, not {width}.")
        if len(rows) != height:
            raise InputError(f"{path} has {len(rows)} rows, but its header says {height}.")
    return width


def _numbers(
    path: Path | str, rows: _Rows, known: Mapping[str, float], title: str = ""
) -> tuple[NDArray[np.float64], str]:
    """The cells' values one after another, and any unit that is typed in them."""

    def line_of(k: int) -> int:
        return list(rows)[np.searchsorted(np.cumsum([len(cells) for cells in rows.values()]), k, "right")]

    codes, distinct = pd.factorize(np.array([cell for cells in rows.values() for cell in cells], object))
    texts, firsts = pd.Series(distinct, dtype=object), lambda k: line_of(int((codes == k).argmax()))
    values, unit = np.fromiter(map(number, texts), float), ""
    if any(map(has_unit, texts[np.isnan(values)])):
        texts, unit = without_unit(path, texts, title * bool(stated_unit(title, "m")), "m", firsts)
        if not _is_length(unit):
            raise InputError(f"{path} has cells in {unit}, which is no unit of height. Write the numbers alone.")
        values = np.fromiter(map(number, texts), float)
    for k in np.flatnonzero(np.isnan(values := with_negatives(values, cells := texts.tolist(), codes))):
        if (word := cells[k].lower().removesuffix(".") or cells[k]) not in known:
            names = ", ".join(word for word in known if word not in (*MISSING, "-nan", "*"))
            advice = spelling_advice(cells[k]) or " A grid holds only its cells, with nan where there is no data."
            raise InputError(
                f"{path}, line {firsts(k)}: {cells[k][:40]!r} is not a number{names and ' or one of: '}{names}.{advice}"
            )
        values[k] = known[word]
    warn_of_brackets(path, texts, values, firsts)
    return values[codes], unit


def _mentioned_unit(title: str) -> Unit | None:
    """A length other than metres, in a title's prose."""
    units = (stated_unit(text, "m") for text in (title, *(word for word in words(title).split() if word != "in")))
    return next((unit for unit in units if unit and unit.factor not in (1, None)), None)


def _is_length(cell: str) -> bool:
    return cell[:1].isalpha() and is_measure(cell) and bool((unit := stated_unit(cell, "m")) and unit.factor)


def _has_data(cells: list[str], known: Mapping[str, float]) -> bool:
    return any(
        is_number(cell) or cell.lower() in known or has_unit(cell) or negative(cell) < 0 for cell in cells if cell
    )
