"""Turn a user's files, or the defaults, into the place in which the marsh runs."""

import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, InputWarning
from fishcore.files.runs import describe_input
from fishcore.readers import OXYGEN, WATER_LEVEL, WATER_TEMPERATURE, Raster, YearSeries, read_raster, read_series
from fishcore.system.population import check_agents
from marsh_abm.environment import habitat as maps
from marsh_abm.environment.ground import generate_heights, marsh_level_m, shore_level_m
from marsh_abm.environment.tides import flood_probability, usual_levels
from marsh_abm.names import HABITATS, OPEN_WATER, OUTSIDE, PAPER_AREA_M2, VEGETATION
from marsh_abm.parameters.schema import CATALOGUE, MarshParameters

__all__ = ["describe_map", "read_map", "shift_of"]

File = Path | str | None

_SERIES: dict[str, dict[str, Any]] = {
    "water_level": WATER_LEVEL,
    "oxygen": OXYGEN,
    "temperature": WATER_TEMPERATURE,
}
_MOST_RELIEF_M = 200
_MOST_DROWNED = 0.1  # the share of fixed vegetation that may lie too low to live, without a warning
_GENERATED_MAP = ("map.width", "map.height", "map.seed", "map.open_water_", "map.pond_", "map.bay_")
_STAGED_TIDE = ("tide.flood_probability", "tide.sea_level_m", "tide.level_sd_m")
_NO_HEIGHTS = "without heights, which need --elevation and --water-level, a site, or ground.generated=on"
_REPLACED_BY = {  # the parameters, by the start of their keys, that a file leaves without effect
    "habitat": (*_GENERATED_MAP, "gauge.channel_depth_m"),
    "elevation": (*_GENERATED_MAP, "ground.generated", "ground.roughness_m", "ground.bed_m"),
    "water_level": (*_STAGED_TIDE, "modelled_tide."),
    "oxygen": ("oxygen.flood_mean", "oxygen.ebb_mean", "oxygen.amplitude"),
    "temperature": ("temperature.",),
}


@dataclass(frozen=True)
class Place:
    """The map as the run begins, and any measured series that replace the idealised weather."""

    habitat: Array  # [x, y]
    cell_size_m: float
    elevation_m: Array | None  # [x, y]
    levels_m: Array  # the water's usual levels on the datum of those heights, before any gauge.sea_level_m
    series: dict[str, YearSeries]  # any of water_level, oxygen and temperature
    files: dict[str, dict[str, str]]  # for run.json


def load_place(parameters: MarshParameters, **given: File) -> Place:
    """Read the files named `habitat`, `elevation`, `water_level`, `oxygen` and `temperature`."""
    paths = {name: path for name, path in given.items() if path is not None}
    refuse_unused(parameters, set(paths))
    series = {
        name: read_series(
            paths[name],
            **_SERIES[name],
            steps_per_day=1 if name == "temperature" else 24,
            **parameters.inputs.for_series(name),
            shift_hours=shift_of(parameters, name),
        )
        for name in _SERIES
        if name in paths
    }
    grids = {name: read_map(name, path, parameters) for name, path in paths.items() if name not in series}
    cell_size_m = _cell_size(parameters, grids, paths)
    _refuse_crowd(parameters, grids, cell_size_m)

    elevation_m, levels_m = None, np.empty(0)
    if "water_level" in series:
        levels_m = series["water_level"].values + parameters.gauge.datum_offset_m
    elif parameters.ground.generated:
        levels_m = usual_levels(parameters.modelled_tide)
    if "habitat" in grids:
        habitat = np.nan_to_num(grids["habitat"].values - 1, nan=OUTSIDE).astype(np.uint8)
    if "elevation" in grids:
        elevation_m = grids["elevation"].values
        if "habitat" in grids:
            habitat[np.isnan(elevation_m)] = OUTSIDE
        else:
            bed_m = np.nanmedian(levels_m) - parameters.gauge.channel_depth_m
            habitat = maps.from_elevation(elevation_m, shore_level_m(levels_m, parameters), bed_m)
        _check_datum(habitat, elevation_m, levels_m, derived="habitat" not in grids)
    if not grids:
        habitat = maps.generate(parameters.map)
    if not np.isin(habitat, OPEN_WATER).any():
        raise InputError(f"{paths.get('habitat')} has no channel (1) or creek (2) cell for animals to arrive in.")
    if parameters.map.marsh_loss > 0:
        habitat = maps.degrade(habitat, parameters.map.marsh_loss)
    if elevation_m is None and parameters.ground.generated:
        elevation_m = marsh_level_m(levels_m, parameters) + generate_heights(habitat, cell_size_m, parameters)

    summaries = {name: record.summary for name, record in series.items()}
    summaries |= {name: describe_map(paths[name], grid, cell_size_m) for name, grid in grids.items()}
    files = {name: describe_input(path, summaries[name]) for name, path in paths.items()}
    return Place(habitat, cell_size_m, elevation_m, levels_m, series, files)


def warn_of_drowning(parameters: MarshParameters, place: Place) -> None:
    """Say so if a higher sea would kill plants that the run keeps."""
    tide, most = parameters.tide, parameters.gauge.water_flooded_fraction
    if place.elevation_m is None:
        flooded = flood_probability(np.array(tide.flood_probability), tide.sea_level_m, tide.level_sd_m).mean()
        key, is_drowned = "tide.sea_level_m", bool(tide.sea_level_m > 0 and flooded >= most)
    else:
        spare_m = place.elevation_m[np.isin(place.habitat, VEGETATION)] - shore_level_m(place.levels_m, parameters)
        drowned = int(np.sum((spare_m >= 0) & (spare_m < parameters.gauge.sea_level_m)))
        key, is_drowned = "gauge.sea_level_m", drowned > _MOST_DROWNED * len(spare_m) and not parameters.ground.moves
    if is_drowned:
        warnings.warn(
            f"With that {key}, marsh is flooded for over {most:.0%} of the time. That much sea-level rise would drown "
            "its plants, but here habitats are fixed, so the results overstate what is left. For a marsh that can "
            "drown, use --site barataria or your own --elevation, with ground.sea_level_rise_mm_y.",
            InputWarning,
            stacklevel=5,
        )


def shift_of(parameters: MarshParameters, name: str) -> float:
    """The hours to add to the times of a series."""
    return {"water_level": parameters.gauge.clock_shift_h, "oxygen": parameters.inputs.oxygen_shift_h}.get(name, 0)


def read_map(name: str, path: Path | str, parameters: MarshParameters) -> Raster:
    """A map of `habitat` codes, or of `elevation` in metres."""
    if name == "habitat":
        grid = read_raster(path, {name: code for code, name in enumerate(HABITATS, 1)} | {"outside": np.nan})
        _check_habitats(grid, path)
    else:
        unit = parameters.inputs.elevation_unit
        grid = read_raster(path).in_metres(path, None if unit == "auto" else unit)
        _check_elevations(grid, path)
    return grid


def describe_map(path: Path | str, grid: Raster, cell_size_m: float) -> str:
    """What was read."""
    (width, height), outside = grid.values.shape, np.isnan(grid.values).sum()
    cells = f"{width} x {height} cells of {cell_size_m:g} m, {outside:,} of them outside the marsh"
    return f"{Path(path).name}: {cells}" + f"; {grid.remark}" * bool(grid.remark)


def refuse_unused(parameters: MarshParameters, files: set[str]) -> None:
    """Refuse files that do not go together, and parameters that they leave without effect."""
    is_generated = parameters.ground.generated and "elevation" not in files
    if ("elevation" in files) != ("water_level" in files) and not is_generated:
        raise InputError("--elevation and --water-level go together: a cell floods when the water is above it.")
    refuse = partial(CATALOGUE.refuse_unused, parameters)
    if is_generated:
        refuse(("tide.flood_", "tide.always_", "tide.level_"), "where the ground has heights")
        refuse(("tide.sea_level_m",), "where the ground has heights, and gauge.sea_level_m takes its place")
        refuse(("gauge.datum_", "gauge.channel_", "inputs.elevation_"), "without --elevation")
    elif "elevation" not in files:
        refuse(("gauge.", "inputs.elevation_"), "without --elevation and --water-level")
        _refuse_depths(parameters)
    if "water_level" not in files:
        refuse(("gauge.clock_",), "without --water-level")
    if not parameters.ground.moves and (is_generated or "habitat" in files):
        refuse(("gauge.water_flooded_",), "on a map of habitats that never change")
    if "low_oxygen" not in parameters.further_causes:
        refuse(("oxygen_damage.",), "unless a species has an lc50_mg_l")
    if parameters.movement.horizon_d != "none":
        refuse(("movement.horizon_day",), "with movement.horizon_d")
    CATALOGUE.refuse_unread(parameters, files)
    for name in sorted(files):
        refuse(_REPLACED_BY[name], f"with --{name.replace('_', '-')}")


def _refuse_depths(parameters: MarshParameters) -> None:
    """By value, since a site's own would otherwise be ignored."""
    for key, value in parameters.flat().items():
        if value and key.endswith(("_mm_y", ".edge_erosion_m_y", ".least_depth_m", ".risk_per_m_depth")):
            raise InputError(f"{key} has no effect {_NO_HEIGHTS}. Give one of those, or set it to 0.")
    CATALOGUE.refuse_unused(parameters, ("ground.marsh_", "ground.rough", "ground.bed_", "modelled_tide."), _NO_HEIGHTS)


def _refuse_crowd(parameters: MarshParameters, grids: dict[str, Raster], cell_size_m: float) -> None:
    """Refuse too many agents before any time goes into so large a map."""
    layers = [grid.values for grid in grids.values()]
    cells = np.isfinite(layers).all(axis=0).sum() if layers else parameters.map.width * parameters.map.height
    animals = sum(kind.initial_number for kind in parameters.species) * cells * cell_size_m**2 / PAPER_AREA_M2
    check_agents(round(animals / parameters.agents.worth))


def _cell_size(parameters: MarshParameters, grids: dict[str, Raster], paths: dict[str, Path | str]) -> float:
    named = " and ".join(str(paths[name]) for name in grids)
    sizes = {grid.cell_size for grid in grids.values() if grid.cell_size is not None}
    if len(sizes) > 1 or len({grid.values.shape for grid in grids.values()}) > 1:
        raise InputError(f"{named} must have the same rows, columns and cell size.")
    corners = [grid.corner for grid in grids.values() if grid.corner]
    if corners and not np.allclose(corners[0], corners[-1], rtol=0, atol=0.1):
        raise InputError(f"{named} cover different places: their corners are {corners[0]} and {corners[-1]}.")
    chosen = parameters.map.cell_size_m
    size = sizes.pop() if sizes else chosen
    if chosen not in (size, CATALOGUE.entries["map.cell_size_m"].value):
        raise InputError(f"map.cell_size_m has no effect with {named}, whose cell size is {size:g}.")
    if not 0.25 <= size <= 100:
        raise InputError(f"{named}: a cell size of {size:g} is outside 0.25 to 100 m. Is the grid in metres?")
    return size


def _check_elevations(grid: Raster, path: Path | str) -> None:
    if (wild := grid.values[np.abs(grid.values - np.nanmedian(grid.values)) > _MOST_RELIEF_M]).size:
        raise InputError(
            f"{path}: {wild[0]:g} is over {_MOST_RELIEF_M} m from the median elevation. If it means no data, "
            "give it as NODATA_value in the header."
        )


def _check_habitats(grid: Raster, path: Path | str) -> None:
    wrong = ~np.isnan(grid.values) & ~np.isin(grid.values, np.arange(1, len(HABITATS) + 1))
    if wrong.any():
        row, column = np.argwhere(wrong.T[::-1])[0]
        codes = ", ".join(f"{code} {name}" for code, name in enumerate(HABITATS, 1))
        raise InputError(
            f"{path}, row {row + 1}, column {column + 1}: {grid.values.T[::-1][row, column]:g} is not a "
            f"habitat. The codes are {codes}."
        )


def _check_datum(habitat: Array, elevation_m: Array, levels_m: Array, *, derived: bool) -> None:
    advice = (
        f"The water runs from {np.nanmin(levels_m):.2f} to {np.nanmax(levels_m):.2f} m and the median ground "
        f"is at {np.nanmedian(elevation_m):.2f} m. If their datums differ, set gauge.datum_offset_m."
    )
    if derived and not np.isin(habitat, OPEN_WATER).any():
        raise InputError(f"The elevation grid has no open water. {advice}")
    marsh_m = elevation_m[np.isin(habitat, VEGETATION)]
    if len(marsh_m) == 0:
        warnings.warn(f"The whole grid is under water. {advice}", InputWarning, stacklevel=4)
    elif np.median(marsh_m) >= np.nanmax(levels_m):
        warnings.warn(f"Most of the marsh never floods. {advice}", InputWarning, stacklevel=4)
