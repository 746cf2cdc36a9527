"""Habitat maps, as [x, y] arrays of habitat codes: generated, degraded, or derived from elevation."""

import numpy as np
from scipy import ndimage

from fishcore.compiling.compiled import Array
from marsh_abm.names import CHANNEL, CREEK, EDGE, INTERIOR, OPEN_WATER, OUTSIDE, POND, VEGETATION, WATER
from marsh_abm.parameters.schema import Map

__all__: list[str] = []

_AROUND = np.ones((3, 3), bool)  # a side or a corner
_CHANNEL_SPACING, _CREEK_SPACING = 100, 25  # cells
_CHANNEL_SHARE = 0.4  # of the open water
_POND_CELLS = 12
_SHALLOWS_M = 10  # a bay counts as creek this near the marsh, and as channel beyond


def generate(settings: Map) -> Array:
    """A channel from south to north, branching creeks that wind east and west from it, and ponds.

    The pattern repeats on a larger map, and water takes the same share of a map of any size. Any bay covers its west.
    """
    rng = np.random.default_rng(settings.seed)
    shape = settings.width, settings.height
    habitat = np.full(shape, INTERIOR, np.uint8)
    channels, creeks = _centre_lines(*shape, rng)
    open_cells = round(settings.open_water_fraction * habitat.size)
    channel_cells = round(_CHANNEL_SHARE * open_cells)
    _flood(habitat, ndimage.distance_transform_edt(~channels), channel_cells, CHANNEL, rng)
    _flood(habitat, ndimage.distance_transform_edt(~creeks), open_cells - channel_cells, CREEK, rng)

    if pond_cells := round(settings.pond_fraction * habitat.size):
        inland = ndimage.distance_transform_edt(habitat == INTERIOR).ravel()
        remote = np.flatnonzero(inland >= np.quantile(inland[inland > 0], 0.8))
        centres = np.zeros(shape, bool)
        centres.flat[rng.choice(remote, -(-pond_cells // _POND_CELLS))] = True
        _flood(habitat, ndimage.distance_transform_edt(~centres), pond_cells, POND, rng)
    if settings.bay_fraction:
        shore = 20 * ndimage.gaussian_filter1d(rng.normal(size=settings.height), 8)
        east = np.arange(settings.width)[:, None] + 0.5 + np.clip(shore - shore.mean(), -3, 3)
        bay = east < settings.bay_fraction * settings.width
        habitat = with_water(habitat, bay)
        habitat[bay] = CREEK
        habitat[bay & (metres_from(np.isin(habitat, VEGETATION), settings.cell_size_m) > _SHALLOWS_M)] = CHANNEL
    return mark_edges(habitat)


def degrade(habitat: Array, loss: float) -> Array:
    """Widen the channels and creeks until they have taken this share of the vegetation. Ponds stay."""
    distance, nearest = ndimage.distance_transform_edt(~np.isin(habitat, OPEN_WATER), return_indices=True)
    lost = round(loss * np.isin(habitat, VEGETATION).sum())
    widened = habitat.copy()
    _flood(widened, distance, lost, habitat[tuple(nearest)], np.random.default_rng(0))
    return mark_edges(widened)


def from_elevation(elevation_m: Array, shore_m: float, channel_bed_m: float) -> Array:
    """Cells below `shore_m` are water: channel or creek where they connect to the border, else pond."""
    outside = np.isnan(elevation_m)
    water = elevation_m < shore_m
    border = ndimage.binary_dilation(outside, _AROUND, border_value=1)
    connected = ndimage.binary_propagation(water & border, _AROUND, mask=water)
    kinds = [outside, connected & (elevation_m <= channel_bed_m), connected, water]
    return mark_edges(np.select(kinds, [OUTSIDE, CHANNEL, CREEK, POND], INTERIOR).astype(np.uint8))


def mark_edges(habitat: Array) -> Array:
    """Vegetation is edge where it shares a side or a corner with water, and interior elsewhere."""
    beside_water = ndimage.binary_dilation(np.isin(habitat, WATER), _AROUND)
    vegetation = np.where(beside_water, EDGE, INTERIOR)
    return np.where(np.isin(habitat, VEGETATION), vegetation, habitat).astype(np.uint8)


def with_water(habitat: Array, lost: Array) -> Array:
    """The map once these cells are water: creek if they join open water, with any pond on the way, or else pond."""
    bodies, _ = ndimage.label(lost | (habitat == POND), _AROUND)
    is_beside = ndimage.binary_dilation(np.isin(habitat, OPEN_WATER) & ~lost, _AROUND)
    is_open = np.isin(bodies, np.intersect1d(bodies[lost], bodies[is_beside]))
    return mark_edges(np.select([is_open, lost], [CREEK, POND], habitat.astype(int)))


def metres_from(cells: Array, cell_size_m: float) -> Array:
    """From each cell's centre to the side of the nearest of these, which is infinite if there are none."""
    return (ndimage.distance_transform_edt(~cells) - 0.5) * cell_size_m if cells.any() else np.full(cells.shape, np.inf)


def landscape(habitat: Array, cell_size_m: float) -> dict[str, float]:
    """The areas of vegetation and of water, and the length of the sides that they share."""
    water, vegetation = np.isin(habitat, WATER), np.isin(habitat, VEGETATION)
    side = vegetation.astype(int) - water
    sides = sum(np.count_nonzero(abs(np.diff(side, axis=axis)) == 2) for axis in (0, 1))
    cell_ha = cell_size_m**2 / 1e4
    return {"marsh_ha": vegetation.sum() * cell_ha, "water_ha": water.sum() * cell_ha, "edge_m": sides * cell_size_m}


def cells_from_edge(habitat: Array) -> Array:
    """Rings counted from the waterline: 1 for edge cells and more inland, -1 and less out in the water.

    They are all 0 on a map without vegetation.
    """
    water, vegetation = np.isin(habitat, WATER), np.isin(habitat, VEGETATION)
    inland, offshore = (ndimage.distance_transform_cdt(~side, "chessboard") for side in (water, vegetation))
    return np.select([vegetation, water], [inland, -np.maximum(offshore, 0)], 0)


def _flood(habitat: Array, distance: Array, count: int, kind: int | Array, rng: np.random.Generator) -> None:
    """Turn the `count` nearest vegetated cells into water. Smooth noise settles ties without speckle."""
    noise = ndimage.gaussian_filter(rng.random(habitat.shape), 2)
    rank = np.where(np.isin(habitat, VEGETATION), distance + 0.1 * noise, np.inf)
    cells = np.argsort(rank, axis=None, kind="stable")[:count]
    habitat.flat[cells] = np.broadcast_to(kind, habitat.shape).flat[cells]


def _centre_lines(width: int, height: int, rng: np.random.Generator) -> tuple[Array, Array]:
    channels, creeks = np.zeros((2, width, height), bool)

    def meander(length: float, swing: float, wavelength: float) -> tuple[Array, Array]:
        along = np.arange(0, length, 0.25)
        phase, stretch = rng.uniform(0, 2 * np.pi, 2), rng.uniform(0.8, 1.25)
        angle = 2 * np.pi * along / (wavelength * stretch)
        return along, swing * (np.sin(angle + phase[0]) + 0.35 * np.sin(2.3 * angle + phase[1]))

    def draw(layer: Array, x: Array, y: Array) -> None:
        layer[np.clip(x, 0, width - 1).astype(int), np.clip(y, 0, height - 1).astype(int)] = True

    basins, rows = max(round(width / _CHANNEL_SPACING), 1), max(round(height / _CREEK_SPACING), 1)
    half_basin, row_height = width / basins / 2, height / rows
    for basin in range(basins):
        north, sway = meander(height, 0.12 * half_basin, 90)
        channel_x = (2 * basin + 1) * half_basin + sway
        draw(channels, channel_x, north)
        for row, side in np.ndindex(rows, 2):
            mouth_y = (row + rng.uniform(0.4, 0.6)) * row_height
            out, bend = meander(0.9 * half_basin, 0.12 * row_height, 28)
            x, y = np.interp(mouth_y, north, channel_x) + (2 * side - 1) * out, mouth_y + bend
            draw(creeks, x, y)
            for turn, place in zip(rng.permutation([-1, 1]), (0.4, 0.7), strict=True):
                fork = int(place * len(x))
                up, wiggle = meander(0.3 * row_height, 1.0, 12)
                draw(creeks, x[fork] + (2 * side - 1) * 0.7 * up + wiggle - wiggle[0], y[fork] + turn * up)
    return channels, creeks
