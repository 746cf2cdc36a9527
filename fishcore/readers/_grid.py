"""Maps: ESRI ASCII grids, and bare tables of cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fishcore.errors import InputError
from fishcore.readers._text import read_rows

MOST_CELLS = 1_000_000
_KEYS = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value".split()  # noqa: SIM905


@dataclass(frozen=True)
class Raster:
    """A map. `values[x, y]` runs east and north as Mesa's grids do, and is NaN where there is no data."""

    values: NDArray[np.float64]
    cell_size: float | None
    corner: tuple[float, float] | None  # the south-west one


def read_raster(path: Path | str, names: Mapping[str, float] | None = None) -> Raster:
    """Read a grid whose first row is north. `names` gives the words that may stand for numbers."""
    header: dict[str, float] = {}
    rows: dict[int, list[float]] = {}
    for line, cells in read_rows(path).items():
        words = " ".join(cells).split()
        if words[0].lower() in _KEYS and not rows:
            header[words[0].lower()] = _number(words[-1], {}, f"{path}, line {line}")
        else:
            place = f"{path}, line {line}"
            rows[line] = [_number(cell, names or {}, place) for cell in (words if len(cells) == 1 else cells)]
    values = _rectangle(path, rows, header)
    if values.size > MOST_CELLS:
        raise InputError(f"{path} has {values.size:,} cells, over the limit of {MOST_CELLS:,}. Crop it.")
    values[values == header.get("nodata_value", -9999)] = np.nan
    if np.isnan(values).all():
        raise InputError(f"{path} has no cell with data.")
    size = header.get("cellsize", header.get("dx"))
    if size is not None and not (size > 0 and np.isclose(header.get("dy", size), size)):
        raise InputError(f"{path}: cells must be square and of positive size. Resample the grid.")
    x, y = (header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", np.nan) - (size or 0) / 2) for axis in "xy")
    return Raster(np.ascontiguousarray(values[::-1].T), size, None if np.isnan(x + y) else (x, y))


def _number(cell: str, names: Mapping[str, float], place: str) -> float:
    try:
        value = names[cell.lower()] if cell.lower() in names else float(cell or "nan")
    except ValueError:
        value = np.inf
    if np.isinf(value):
        words = f" or one of: {', '.join(names)}" if names else ""
        raise InputError(f"{place}: {cell[:40]!r} is not a number{words}.")
    return value


def _rectangle(path: Path | str, rows: dict[int, list[float]], header: dict[str, float]) -> NDArray[np.float64]:
    if not rows:
        raise InputError(f"{path} has a header and no cells.")
    values = np.array([value for row in rows.values() for value in row])
    width = header.get("ncols", len(next(iter(rows.values()))))
    height = header.get("nrows", len(rows))
    declared = "ncols" in header and "nrows" in header  # then rows may be wrapped over several lines
    if not (declared and values.size == width * height and width > 0 and width % 1 == height % 1 == 0):
        for line, row in rows.items():
            if len(row) != width:
                raise InputError(f"{path}, line {line}: the row has {len(row)} cells, not {width:g}.")
        if len(rows) != height:
            raise InputError(f"{path} has {len(rows)} rows, but its header says {height:g}.")
    return values.reshape(-1, int(width))
