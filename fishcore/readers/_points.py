"""A map that is given as a list of points: x, y and a value."""

import re
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fishcore.errors import InputError, InputWarning
from fishcore.readers._raster import MOST_CELLS, Raster, length_unit, too_large
from fishcore.readers._table import listed
from fishcore.readers._units import words

_WIDEST = 8  # columns, in a list without titles
_FEWEST_POINTS, _SPARSEST, _MOST_HEIGHT = 6, 5, 20  # by which a list of points is told from a narrow map
_NARROWEST, _IN_STEP = 1.5, 0.9  # a survey's least width, and a correlation that its x and y would not reach
_AXES = (" (x|east(ing)?|lon(g|gitude)?) ", " (y|north(ing)?|lat(itude)?) ")
_ROW_NUMBERS = " ((id|fid|oid|objectid|pointid) )?"
_VALUE = " (z|elev[a-z]*|height|altitude|habitat|value|grid code) "
_Table = NDArray[np.float64]


def has_axes(titles: list[str]) -> bool:
    """Whether these are the titles of a list of points."""
    x, y = _axes(titles)
    return (len(x) == len(y) == 1 and x != y and len(titles) > 2) or (
        len(titles) == 3 and (x[:1] == [0] or titles[0].lower().startswith(("x", "east", "lon")))
    )


def titled_columns(path: Path | str, titles: list[str]) -> list[int]:
    """The places of x, y and the value, among titles that have axes."""
    x, y = _axes(titles)
    if not (len(x) == len(y) == 1 and x != y):
        return [0, 1, 2]
    others = [k for k in range(len(titles)) if k not in x + y]
    named = [k for k in others if not re.fullmatch(_ROW_NUMBERS, words(titles[k]))] or others
    if len(values := [k for k in named if re.search(_VALUE, words(titles[k]))] or named) > 1:
        shown = listed(titles[k] for k in values)
        raise InputError(f"{path} lists points, with several columns that could be their values: {shown}. Keep one.")
    if unused := [titles[k] for k in named if k not in values]:
        message = f"{path}: values are read from {titles[values[0]]!r}, and not from: {listed(unused)}."
        warnings.warn(message, InputWarning, stacklevel=4)
    return x + y + values


def untitled_columns(path: Path | str, table: _Table) -> list[int]:
    """The places of x, y and the value among four or more columns, or nothing if those are a map's own."""
    height, width = table.shape
    if not (3 < width <= _WIDEST and height >= _FEWEST_POINTS):
        return []
    counts = table[0, 0] % 1 == 0 and (np.diff(table[:, 0]) >= 1).all() and not (table[:, 0] % 1).any()
    for x in (1, 0) if counts else (0, 1):
        others = [k for k in range(int(counts and x == 1), width) if k not in (x, x + 1)]
        if not _are_coordinates(table[:, x : x + 2], table[:, others]):
            continue
        if len(others) > 1:
            raise InputError(
                f"{path} seems to list points, with x and y in columns {x + 1} and {x + 2}, but does not say which "
                "column holds their values. Add a header such as x,y,z,other. If it is a grid, add ncols and nrows."
            )
        message = f"{path} has no header, and is read as a list of points: a number, x, y and a value. If y comes first"
        warnings.warn(f"{message}, add the header id,y,x,z.", InputWarning, stacklevel=3)
        return [x, x + 1, *others]
    return []


def of_points(path: Path | str, table: _Table, titles: list[str], *, is_sure: bool) -> Raster | None:
    """The map that three columns give as x, y and value. Unless that `is_sure`, None if they are a narrow map."""
    x, y, values = table.T
    if lattice := _lattice(table[:, :2]):
        size, across, down = lattice
        if (cells := (across.max() + 1) * (down.max() + 1)) > MOST_CELLS:
            raise too_large(path, f"{cells:,}")
        is_blank = (values == -9999) | (abs(values) > 1e30)  # a GIS may write the largest float
        if " depth " in words(titles[2]) and (values[~is_blank] > 0).mean() > 0.5:
            raise InputError(
                f"{path} gives depths, in {titles[2][:40]!r}, and a map holds heights. Subtract them from the level "
                "of the water, and name the column elevation."
            )
        rows = np.full((down.max() + 1, across.max() + 1), np.nan)
        rows[down, across] = np.where(is_blank, np.nan, values)
        if len(factors := {unit.factor for title in titles[:2] if (unit := length_unit(path, title))}) > 1:
            raise InputError(f"{path} has x and y in different units. Give both in one.")
        metres = next(iter(factors), 1)
        corner = float(x.min() - size / 2) * metres, float(y.min() - size / 2) * metres
        return Raster.of_rows(path, rows, round(size * metres, 6), corner, titles[2] or None)
    are_far = (abs(np.nan_to_num(table[:, :2])).max(axis=0) > _MOST_HEIGHT).all()
    if is_sure or (are_far and not (abs(values) > _MOST_HEIGHT).any()) or _are_scattered(table[:, :2], table[:, 2:]):
        raise InputError(
            f"{path} lists points that are not on a square grid. Make a grid of them in a GIS program."
            + " If it is a grid already, add ncols and nrows." * (not titles[0])
        )
    return None


def _axes(titles: list[str]) -> list[list[int]]:
    return [[k for k, title in enumerate(titles[:30]) if re.search(axis, words(title))] for axis in _AXES]


def _lattice(places: _Table) -> tuple[float, NDArray[np.intp], NDArray[np.intp]] | None:
    """The spacing, and each point's column and row, if the points are distinct and fill enough of a square grid."""
    x, y = places.T
    if len(places) < _FEWEST_POINTS or not np.isfinite(places).all() or not np.ptp(places, axis=0).all():
        return None
    size = float(np.median(np.diff(np.unique(x))))
    steps = np.array([x - x.min(), y.max() - y]) / size
    is_regular = np.allclose(steps, steps.round(), rtol=0, atol=0.05)
    if is_regular and len(np.unique(steps.round(), axis=1).T) == len(x) >= (steps.max(axis=1) + 1).prod() / _SPARSEST:
        across, down = steps.round().astype(np.intp)
        return size, across, down
    return None


def _are_coordinates(places: _Table, others: _Table) -> bool:
    """Whether two columns all but fill a grid, or are far larger or more scattered than the heights beside them."""
    if lattice := _lattice(places):
        cells = (lattice[1].max() + 1) * (lattice[2].max() + 1)
        if len(places) == cells or len(places) >= max(4 * _FEWEST_POINTS, cells / 2):
            return True
    heights = np.where(others == -9999, 0, abs(np.nan_to_num(others))).max(axis=0)
    least = max(_MOST_HEIGHT, 5 * heights.min())
    return _are_scattered(places, others) or bool(
        (abs(places) > least).all() and (places != -9999).all() and np.ptp(places, axis=0).all() and heights.any()
    )


def _are_scattered(places: _Table, others: _Table) -> bool:
    """Whether two columns vary far more than the rest, and not in step, as neighbouring columns of a map would."""
    whole = (abs(np.hstack([places, others])) < 9999).all(axis=1)
    if whole.sum() < _FEWEST_POINTS or not (relief := np.ptp(others[whole])):
        return False
    spread = np.ptp(places[whole], axis=0).min()
    return bool(spread > max(_NARROWEST, 5 * relief) and abs(np.corrcoef(places[whole].T)).min() < _IN_STEP)
