"""The header of an ESRI or a GRASS ASCII grid."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fishcore.errors import InputError
from fishcore.readers._marks import respell
from fishcore.readers._numbers import MISSING, number
from fishcore.readers._raster import MOST_CELLS, too_large

_ESRI = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value".split()  # noqa: SIM905
_GRASS = re.compile(  # its keys end in a colon, and their values tell them from a title such as "North: the sea"
    r"(north|south|east|west|rows|cols|multiplier|proj|zone) ?: ?([-+.\d]\S*)|(null) ?: ?(\S+)"
    r"|(type) ?: ?(int|float|double|[fd]?cell)"
)
_AS_ESRI = {"rows": "nrows", "cols": "ncols", "west": "xllcorner", "south": "yllcorner", "null": "nodata_value"}
MOST_KEYS = 12


@dataclass
class Header:
    """Its `values` by ESRI's keys, and the `blanks` that stand for a cell without data."""

    path: Path | str
    values: dict[str, float] = field(default_factory=dict)
    blanks: set[str] = field(default_factory=set)

    def take(self, line: int, parts: list[str]) -> bool:
        """Add a line, given as its words, if it is one of a header."""
        key, text = parts[0].lower(), parts[-1]
        if grass := _GRASS.fullmatch(" ".join(parts).lower()):
            key, text = filter(None, grass.groups())
            self.blanks |= {"*", text} if key == "null" else {"*"}
        elif key not in _ESRI:
            return False
        name, value, place = _AS_ESRI.get(key, key), number(respell(text)), f"{self.path}, line {line}"
        if name in ("ncols", "nrows") and not (value >= 1 and value % 1 == 0):
            raise InputError(f"{place}: {key} must be a whole number above zero, not {text[:40]!r}.")
        if grass and re.fullmatch(r"[\d:.]+[nsew]", text):
            raise InputError(f"{place}: the grid is in degrees. Project it to metres, or export it as a GeoTIFF.")
        is_word = key in ("null", "type") or (key == "nodata_value" and text.lower().lstrip("-") in MISSING)
        if np.isnan(value) and not is_word:
            raise InputError(f"{place}: {text[:40]!r} is not a number. Give one after {key}.")
        self.values[name] = value
        if (declared := self.values.get("ncols", 1) * self.values.get("nrows", 1)) > MOST_CELLS:
            raise too_large(self.path, f"{declared:,.0f}")
        return True

    def placing(self) -> tuple[float | None, tuple[float, float] | None]:
        """The size of a cell and the south-west corner, as far as they are given."""
        given = dict(self.values)
        for step, *keys in (("dx", "east", "xllcorner", "ncols"), ("dy", "north", "yllcorner", "nrows")):
            if given.keys() >= {*keys}:
                given[step] = (given[keys[0]] - given[keys[1]]) / given[keys[2]]
        size = given.get("cellsize", given.get("dx"))
        if size is not None and not (size > 0 and np.isclose(given.get("dy", size), size)):
            raise InputError(f"{self.path}: cells must be square and of positive size. Resample the grid.")
        x, y = (given.get(f"{axis}llcorner", given.get(f"{axis}llcenter", np.nan) - (size or 0) / 2) for axis in "xy")
        return size, None if np.isnan(x + y) else (x, y)
