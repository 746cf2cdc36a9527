"""Restoration designs: creeks, terraces and filled ponds on a map, with the earth that they move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import ndimage

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError
from fishcore.files.copies import fixed_inputs
from fishcore.files.writing import new_file, write_text
from fishcore.parameters import NO_SITE
from marsh_abm.environment.ground import marsh_level_m, shore_level_m
from marsh_abm.environment.habitat import landscape, mark_edges, metres_from, with_water
from marsh_abm.environment.inputs import load_place, read_map
from marsh_abm.names import CREEK, INTERIOR, OPEN_WATER, OUTSIDE, POND, VEGETATION, WATER
from marsh_abm.parameters.schema import CATALOGUE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Design", "design"]

_GAP_M = 4  # at each end of a terrace, and between terraces and the marsh
_WIDE_M = 10  # terraces are built only in water that is somewhere this far from the marsh
_BELOW_SHORE_M = 0.05  # the least by which a dug bed is too low for plants
_NO_DATA = -9999


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A map before and after some earthworks. Make one with `design`.

    Attributes:
        before: The habitats at first, as [x, y], from 0 for channel to 4 for pond, and 5 outside the marsh.
        after: The same with the works.
        cell_size_m: The side of a cell.

    Examples:
        >>> from fishsim import marsh_abm
        >>> plan = marsh_abm.design("barataria", terraces=30)
        >>> plan.summary["edge_gained_m"] > 0
        True
    """

    before: Array
    after: Array
    cell_size_m: float
    _ground_m: Array  # before the works
    _marsh_m: float  # the height to which marsh is built
    _bed_m: float  # and to which water is dug
    _is_surveyed: bool  # whether the heights are the user's
    _corner: tuple[float, float]

    @property
    def summary(self) -> dict[str, float]:
        """The earth that is dug and placed, in m3, and the marsh and the edge that are gained."""
        moved_m3 = np.nan_to_num(self._heights_m - self._ground_m) * self.cell_size_m**2
        before, after = (landscape(one, self.cell_size_m) for one in (self.before, self.after))
        earth = {"dug_m3": abs(moved_m3[moved_m3 < 0].sum()), "placed_m3": moved_m3[moved_m3 > 0].sum()}
        gains = {
            "marsh_gained_ha": after["marsh_ha"] - before["marsh_ha"],
            "edge_gained_m": after["edge_m"] - before["edge_m"],
        }
        return {name: float(value) for name, value in (earth | gains | after).items()}

    def __repr__(self) -> str:
        one = self.summary
        marsh, edge = ("gains" if one[name] >= 0 else "loses" for name in ("marsh_gained_ha", "edge_gained_m"))
        return (
            f"The design digs {one['dug_m3']:,.0f} m3 of earth and places {one['placed_m3']:,.0f} m3. "
            f"It {edge} {abs(one['edge_gained_m']):,.0f} m of edge, for {one['edge_m']:,.0f} m in all, and "
            f"{marsh} {abs(one['marsh_gained_ha']):.2f} ha of marsh, for {one['marsh_ha']:.2f} ha."
        )

    def painted(self, marsh: Array, creek: Array, pond: Array) -> "Design":
        """The design with these cells made marsh, creek and pond. Each is a map of True and False, as [x, y]."""
        kinds = [self.after == OUTSIDE, marsh, creek, pond]
        after = mark_edges(np.select(kinds, [OUTSIDE, INTERIOR, CREEK, POND], self.after.astype(int)))
        if not np.isin(after, OPEN_WATER).any():
            raise InputError("That design leaves no channel or creek for animals to arrive in. Keep some.")
        return replace(self, after=after)

    def text(self) -> str:
        """The map as an ESRI ASCII grid: of elevations in m if it was made from those, and otherwise of habitats."""
        values = self._heights_m if self._is_surveyed else np.where(self.after == OUTSIDE, np.nan, self.after + 1)
        (width, height), (west, south) = values.shape, self._corner
        header = {"ncols": width, "nrows": height, "xllcorner": west, "yllcorner": south, "cellsize": self.cell_size_m}
        lines = [f"{key} {value:.12g}" for key, value in (header | {"NODATA_value": _NO_DATA}).items()]
        lines += [" ".join(f"{value:.10g}" for value in row) for row in np.nan_to_num(values, nan=_NO_DATA).T[::-1]]
        return "\n".join(lines) + "\n"

    def save(self, path: Path | str, *, force: bool = False) -> Path:
        """Write `text` to a file, which a run takes as its `habitat`, or as its `elevation` if it holds those."""
        write_text(path := new_file(path, force=force), self.text())
        return path

    def plot(self) -> "Figure":
        """The map before and after."""
        from marsh_abm.figures import before_and_after

        return before_and_after({"Before": self.before, "After": self.after}, self.cell_size_m)

    @property
    def _heights_m(self) -> Array:
        was, now = (np.isin(one, VEGETATION) for one in (self.before, self.after))
        built, dug = np.maximum(self._ground_m, self._marsh_m), np.minimum(self._ground_m, self._bed_m)
        return np.select([now & ~was, was & ~now], [built, dug], self._ground_m)


@fixed_inputs()
def design(
    map: Path | str,
    *,
    terraces: float | None = None,
    creeks: float | None = None,
    fill: float | None = None,
    width_m: float | None = None,
    area: Sequence[float] | None = None,
    water_level: Path | str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Design:
    """Fill ponds, cut creeks and build terraces on a map, in that order.

    Args:
        map: A grid of habitats, or with `water_level` one of elevations. Or a site, or `paper`, for its generated map.
        terraces: The metres between ridges of marsh, which are built as open squares in wide water.
        creeks: The metres between creeks, which are cut from west to east.
        fill: The share of the ponds' area to make marsh, from the largest pond down.
        width_m: That of a terrace or a creek. By default it is 4 m, or one cell if that is wider.
        area: The west, south, east and north limits of the works, in metres from the map's south-west corner.
        water_level: A tide gauge's record, which says how high marsh grows on a grid of elevations.
        overrides: Other values for the parameters of the map and the ground, by dotted key.

    Examples:
        >>> from fishsim import marsh_abm
        >>> plan = marsh_abm.design("barataria", creeks=40, fill=1, area=(100, 0, 200, 200))
        >>> plan.summary["dug_m3"] > 0
        True
    """
    plan = _unchanged(map, water_level, overrides)
    size_m, none = plan.cell_size_m, np.zeros(plan.after.shape, bool)
    allowed = _within(area, plan.after.shape, size_m)
    if width_m is not None and terraces is None and creeks is None:
        raise InputError("--width is that of terraces and creeks. Give one of those, or leave it out.")
    width = max(round(4 / size_m), 1) if width_m is None else round(_at_least("--width", width_m, size_m) / size_m)
    if fill is not None:
        plan = plan.painted(_ponds(plan.after, allowed, fill), none, none)
    if creeks is not None:
        spacing = round(_at_least("--creeks", creeks, 2 * width * size_m) / size_m)
        plan = replace(plan, after=_with_creeks(plan.after, allowed, spacing, width))
    if terraces is not None:
        gap = max(round(_GAP_M / size_m), 1)
        spacing = round(_at_least("--terraces", terraces, (2 * width + 2 * gap) * size_m) / size_m)
        plan = plan.painted(_terraces(plan.after, size_m, allowed, spacing, width, gap), none, none)
    return plan


def _unchanged(map: Path | str, water_level: Path | str | None, overrides: Mapping[str, Any] | None) -> Design:
    given, _ = CATALOGUE.split(overrides)
    for key in given:
        if not key.startswith(("map.", "gauge.", "inputs.", "ground.marsh_", "ground.rough", "ground.bed_")):
            raise InputError(f"{key} has no bearing on a design. Leave it out.")
    is_named, kind = str(map) in (*CATALOGUE.sites, NO_SITE), "elevation" if water_level else "habitat"
    if is_named and water_level:
        raise InputError(f"--water-level goes with a grid of elevations, and {map} is a generated map. Leave it out.")
    start: dict[str, Any] = ({"site": str(map)} if is_named else {}) | (
        {} if water_level else {"ground.generated": True}
    )
    parameters = CATALOGUE.resolve(overrides=start | given)
    try:
        place = load_place(parameters, **{kind: None if is_named else map}, water_level=water_level)
    except InputError as error:
        advice = " If the grid holds elevations, give --water-level too." * ("is not a habitat" in str(error))
        raise InputError(f"{error}{advice}") from None
    marsh_m, shore_m = (level(place.levels_m, parameters) for level in (marsh_level_m, shore_level_m))
    bed_m = min(marsh_m - parameters.ground.bed_m[0], shore_m - _BELOW_SHORE_M)
    corner = (None if is_named else read_map(kind, map, parameters).corner) or (0.0, 0.0)
    heights = np.asarray(place.elevation_m), marsh_m, bed_m, bool(water_level)
    return Design(place.habitat, place.habitat, place.cell_size_m, *heights, corner)


def _at_least(option: str, value: Any, least_m: float) -> float:
    if not (isinstance(value, Real) and isfinite(value) and float(value) >= least_m):
        raise InputError(f"{option} must be at least {least_m:g} m on this map, and not {value!r}.")
    return min(float(value), 1e9)


def _within(area: Sequence[float] | None, shape: tuple[int, ...], size_m: float) -> Array:
    if area is None:
        return np.ones(shape, bool)
    if not (len(area) == 4 and area[0] < area[2] and area[1] < area[3]):
        raise InputError("--area is WEST,SOUTH,EAST,NORTH, in metres from the map's south-west corner.")
    x, y = (np.indices(shape) + 0.5) * size_m
    if not (allowed := (area[0] <= x) & (x <= area[2]) & (area[1] <= y) & (y <= area[3])).any():
        raise InputError(f"--area is off the map, which is {shape[0] * size_m:g} by {shape[1] * size_m:g} m.")
    return allowed


def _ponds(habitat: Array, allowed: Array, share: float) -> Array:
    if not (isinstance(share, Real) and 0 < float(share) <= 1):
        raise InputError(f"--fill is a share of the ponds' area, above 0 and up to 1, and not {share!r}.")
    ponds, count = ndimage.label((habitat == POND) & allowed, np.ones((3, 3)))
    if not count:
        raise InputError("There is no pond to fill there. Leave out --fill.")
    cells = np.bincount(ponds.ravel())[1:]
    largest = np.argsort(-cells, kind="stable")
    return np.isin(ponds, 1 + largest[: np.searchsorted(cells[largest].cumsum(), share * cells.sum()) + 1])


def _along(allowed: Array, axis: int, spacing: int, width: int) -> Array:
    """Each cell's place between lines that are this far apart, and are centred on the allowed area."""
    places = np.indices(allowed.shape)[axis]
    first, span = places[allowed].min(), np.ptp(places[allowed]) + 1
    lines = max(round(span / spacing), 1)
    return (places - first - (span - (lines - 1) * spacing - width) // 2) % spacing


def _with_creeks(habitat: Array, allowed: Array, spacing: int, width: int) -> Array:
    cut = allowed & (_along(allowed, 1, spacing, width) < width) & np.isin(habitat, VEGETATION)
    if not (cut := cut & (with_water(habitat, cut) == CREEK)).any():
        raise InputError("No creek there would cross marsh and reach open water. Cut them closer, or widen --area.")
    return with_water(habitat, cut)


def _terraces(habitat: Array, size_m: float, allowed: Array, spacing: int, width: int, gap: int) -> Array:
    from_marsh_m = metres_from(np.isin(habitat, VEGETATION), size_m)
    water = np.isin(habitat, WATER) & allowed
    room = (
        water & (metres_from(water & (from_marsh_m >= _WIDE_M), size_m) <= _WIDE_M - _GAP_M) & (from_marsh_m > _GAP_M)
    )
    if room.any():
        x, y = (_along(room, axis, spacing, width) for axis in (0, 1))
        between_x, between_y = ((width + gap <= one) & (one < spacing - gap) for one in (x, y))
        room &= ((x < width) & between_y) | ((y < width) & between_x)
    if not room.any():
        raise InputError(
            f"Terraces need water that is {2 * _WIDE_M} m wide or more, and there is no room for them there."
        )
    return room
