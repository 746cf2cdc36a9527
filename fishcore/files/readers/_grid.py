"""Maps: ESRI ASCII grids, bare tables of cells, and lists of x, y and value."""

import math
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fishcore.errors import InputError, InputWarning
from fishcore.files.readers._geotiff import is_tiff, read_geotiff
from fishcore.files.readers._numbers import MISSING, is_number, number, respell, spelling_advice
from fishcore.files.readers._raster import MOST_CELLS, Raster, too_large
from fishcore.files.readers._rows import read_rows
from fishcore.files.readers._units import stated_unit, words
from fishcore.files.readers._workbook import Size

_FEWEST_POINTS, _SPARSEST, _MOST_HEIGHT = 6, 5, 20  # by which a list of points is told from a map three cells wide
_AXES = (" (x|east(ing)?|lon(g|gitude)?) ", " (y|north(ing)?|lat(itude)?) ")
_ROW_NUMBERS = " ((id|fid|oid|objectid|pointid) )?"
_Rows = dict[int, list[str]]
_KEYS = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value".split()  # noqa: SIM905
_SIZE = Size(MOST_CELLS + 20_000, MOST_CELLS + len(_KEYS), f"A grid may have up to {MOST_CELLS:,} cells.")


def read_raster(path: Path | str, names: Mapping[str, float] | None = None) -> Raster:
    """Read a GeoTIFF, a grid whose first row is north, or a list of points. `names` may stand for numbers."""
    if is_tiff(path):
        return read_geotiff(path)
    known = dict.fromkeys(MISSING, np.nan) | dict(names or {})
    header, rows = _read(path, known)
    rows = _without_labels(_without_padding(path, _without_notes(rows, known), header))
    if not header and (order := _point_columns(next(iter(rows.values())))):
        _width(path, rows, header)
        rows = {line: [cells[k] for k in order] for line, cells in rows.items()}
    first, titles = next(iter(rows.items()))
    if has_titles := len(titles) == 3 and len(rows) > 1 and _is_x(titles[0]):
        del rows[first]
    values = np.array([_value(cell, known, path, line) for line, cells in rows.items() for cell in cells], float)
    values = values.reshape(-1, _width(path, rows, header))
    if not header and values.shape[1] == 3 and (points := _of_points(path, values, titles * has_titles)):
        return points
    if values.size > MOST_CELLS:
        raise too_large(path, f"{values.size:,}")
    nodata = header.get("nodata_value", -9999)
    values[np.isclose(values, nodata, rtol=1e-6 * (abs(nodata) > 1e30), atol=0)] = np.nan  # GIS round the largest float
    size = header.get("cellsize", header.get("dx"))
    if size is not None and not (size > 0 and np.isclose(header.get("dy", size), size)):
        raise InputError(f"{path}: cells must be square and of positive size. Resample the grid.")
    x, y = (header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", np.nan) - (size or 0) / 2) for axis in "xy")
    return Raster.of_rows(path, values, size, None if np.isnan(x + y) else (x, y))


def _is_x(title: str) -> bool:
    return title.lower().startswith(("x", "east", "lon")) or bool(re.search(_AXES[0], words(title)))


def _point_columns(titles: list[str]) -> list[int]:
    """The places of x, y and the value, if these are the titles of a list of points."""
    named = {k: name for k, name in enumerate(map(words, titles[:10])) if not re.fullmatch(_ROW_NUMBERS, name)}
    x, y = ([k for k, name in named.items() if re.search(axis, name)] for axis in _AXES)
    return [*x, *y, *named.keys() - {*x, *y}] if len(x) == len(y) == 1 and x != y and len(named) == 3 else []


def _of_points(path: Path | str, table: NDArray[np.float64], titles: list[str]) -> Raster | None:
    """The map that three columns give as x, y and value, or None if they are themselves a narrow map."""
    x, y, values = table.T
    steps = [np.diff(np.unique(one)) for one in (x, y)]
    if len(table) >= _FEWEST_POINTS and all(map(len, steps)) and np.isfinite(table[:, :2]).all():
        size = float(np.median(steps[0]))
        across, down = (x - x.min()) / size, (y.max() - y) / size
        cells = (across.max() + 1) * (down.max() + 1)
        is_regular = np.allclose([across, down], np.round([across, down]), rtol=0, atol=0.05)
        if is_regular and len(np.unique(np.round([across, down]), axis=1).T) == len(table) >= cells / _SPARSEST:
            if cells > MOST_CELLS:
                raise too_large(path, f"{cells:,.0f}")
            is_blank = (values == -9999) | (abs(values) > 1e30)  # a GIS may write the largest float
            rows = np.full((round(down.max()) + 1, round(across.max()) + 1), np.nan)
            rows[down.round().astype(int), across.round().astype(int)] = np.where(is_blank, np.nan, values)
            metres = (titles and (unit := stated_unit(titles[0], "m")) and unit.factor) or 1
            corner = float(x.min() - size / 2) * metres, float(y.min() - size / 2) * metres
            return Raster.of_rows(path, rows, round(size * metres, 6), corner, titles[2] if titles else None)
    if (
        titles
        or (abs(np.nan_to_num(table[:, :2])).max(axis=0) > _MOST_HEIGHT).all() > (abs(values) > _MOST_HEIGHT).any()
    ):
        raise InputError(f"{path} lists points that are not on a square grid. Make a grid of them in a GIS program.")
    return None


def _read(path: Path | str, known: Mapping[str, float]) -> tuple[dict[str, float], _Rows]:
    """The header's values by key, and the other rows, as far as the limit."""
    header: dict[str, float] = {}
    rows: _Rows = {}
    count, started = 0, False
    for line, cells in read_rows(path, _SIZE, keep_blanks=True):
        parts = " ".join(cells).split()
        if parts and not started and parts[0].lower() in _KEYS:
            header[parts[0].lower()] = _header_value(path, line, parts)
            if (declared := header.get("ncols", 1) * header.get("nrows", 1)) > MOST_CELLS:
                raise too_large(path, f"{declared:,.0f}")
            rows.clear()  # titles
            continue
        started = started or _has_data(cells, known) or _has_data(parts[:1], known)
        if (
            not started
            and (unit := stated_unit(" ".join(parts), "m"))
            and unit.factor != 1
            and not _point_columns(cells)
        ):
            message = f"{path}, line {line} mentions {unit.name}, but a grid is read in metres. Convert it if need be."
            warnings.warn(message, InputWarning, stacklevel=3)
        rows[line] = parts if len(cells) == 1 < len(parts) and _has_data(parts[:1], known) else cells
        if (count := count + (1 if len(rows[line]) == 3 else len(rows[line]))) > _SIZE.cells:
            raise too_large(path, f"at least {count:,}")
    return header, rows


def _header_value(path: Path | str, line: int, parts: list[str]) -> float:
    key, value = parts[0].lower(), number(respell(parts[-1]))
    if key in ("ncols", "nrows") and not (value >= 1 and value % 1 == 0):
        raise InputError(f"{path}, line {line}: {key} must be a whole number above zero, not {parts[-1][:40]!r}.")
    if np.isnan(value) and not (key == "nodata_value" and parts[-1].lower().lstrip("-") in MISSING):
        raise InputError(f"{path}, line {line}: {parts[-1][:40]!r} is not a number. Give one after {key}.")
    return value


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
    used = max(k for cells in filled.values() for k, cell in enumerate(cells, start=1) if cell)
    return {line: cells[: max(used, int(header.get("ncols", 0)))] for line, cells in rows.items()}


def _without_notes(rows: _Rows, known: Mapping[str, float]) -> _Rows:
    """Drop titles and footers. Words that are laid out as the grid's cells are stay, to be reported."""

    def is_note(cells: list[str]) -> bool:
        return bool(cells[0]) and (len(cells) != width if all(cells) else not any(cells[1:]))

    lines = [line for line, cells in rows.items() if _has_data(cells, known)]
    if not lines:
        return rows
    inside, width = range(lines[0], lines[-1] + 1), len(rows[lines[0]])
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


def _value(cell: str, known: Mapping[str, float], path: Path | str, line: int) -> float:
    if cell.lower() in known or cell.lower() == "-nan":
        return known.get(cell.lower(), np.nan)
    if math.isnan(value := number(cell)):
        names = ", ".join(word for word in known if word not in MISSING)
        advice = spelling_advice(cell) or " A grid holds only its cells, with nan where there is no data."
        raise InputError(
            f"{path}, line {line}: {cell[:40]!r} is not a number{names and ' or one of: '}{names}.{advice}"
        )
    return value


def _has_data(cells: list[str], known: Mapping[str, float]) -> bool:
    return any(is_number(cell) or cell.lower() in known for cell in cells if cell)
