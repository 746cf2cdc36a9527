"""The marsh around the animals: its map, clock, temperature, tide, oxygen and prey."""

from collections.abc import Mapping, Sequence
from math import cos, sin
from typing import Any

import numpy as np
from scipy import ndimage

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import InputError
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from fishcore.system.population import Lattice
from marsh_abm.environment.ground import Ground
from marsh_abm.environment.inputs import Place
from marsh_abm.environment.oxygen import metabolism_by_habitat, oxygen_by_habitat
from marsh_abm.environment.prey import PreyPools
from marsh_abm.environment.tides import DrawnTide, Flooding, GaugedTide, StagedTide
from marsh_abm.names import (
    CREEK,
    DEPTH_CLASS_M,
    DEPTH_CLASSES,
    HABITATS,
    HIGH,
    LOW,
    OPEN_WATER,
    OUTSIDE,
    PAPER_AREA_M2,
    POND,
    WATER,
)
from marsh_abm.parameters.schema import MarshParameters, Temperature

__all__ = ["seasonal_temperature_c"]

_RADIANS_PER_DAY = 0.017
_LONGEST_REACH = 100  # cells
_HABITATS = len(HABITATS)


def seasonal_temperature_c(day: int, curve: Temperature) -> float:
    """Figure 5.2: the water temperature on a day of the year."""
    angle = _RADIANS_PER_DAY * day
    return curve.mean_c + curve.sine_c * sin(angle) + curve.cosine_c * cos(angle)


def reach_in_cells(parameters: MarshParameters, cell_size_m: float) -> Array:
    """How many cells an animal looks in each direction, as [fast, habitat]."""
    reach_m = np.outer([1, 2], parameters.movement.reach_m)
    if reach_m.max() > _LONGEST_REACH * cell_size_m:
        raise InputError(
            f"With cells of {cell_size_m:g} m, movement.reach_m has fast animals look over the limit of "
            f"{_LONGEST_REACH} cells each way. Shorten it, or use larger cells."
        )
    return np.maximum(np.round(reach_m / cell_size_m), 1).astype(np.uint8)


class Environment(Calendar):
    """The conditions in the hour that is about to be run. Arrays by cell follow `lattice`.

    Species of one guild can enter the same cells. There are two for each of `least_depths_m`: those of the marsh
    surface, and then the pelagic ones.
    """

    flooding = Flooding(LOW, np.empty(0, bool))  # until the first tide is known
    accessible: Array  # [guild, cell]
    zone: Array  # [cell]: its habitat and class of depth
    oxygen_mg_l: Array  # [habitat]
    metabolism: Array  # [habitat]: Eq. 8
    checkpoint_fields = ("days", "prey", "_tide", "ground")

    def __init__(self, parameters: MarshParameters, place: Place, lattice: Lattice, rng: np.random.Generator) -> None:
        self._parameters, self.place, self.lattice = parameters, place, lattice
        self.habitat = lattice.flatten(place.habitat, OUTSIDE)
        self.cell_area_m2 = place.cell_size_m**2
        self.scale = int(np.sum(self.habitat != OUTSIDE)) * self.cell_area_m2 / PAPER_AREA_M2
        self.prey = PreyPools(parameters, self.habitat, self.cell_area_m2)
        self._least_depths_m, rise_m = np.array(parameters.least_depths_m), parameters.gauge.sea_level_m

        self._tide: StagedTide | GaugedTide
        if place.elevation_m is None:
            self.ground, self._tide = None, StagedTide(self.habitat, parameters.tide, rng)
        else:
            self.ground = Ground(place.habitat, place.elevation_m, place.cell_size_m, place.levels_m, parameters)
            is_gauged = "water_level" in place.series
            self._tide = (
                GaugedTide(place.levels_m + rise_m) if is_gauged else DrawnTide(parameters.modelled_tide, rise_m, rng)
            )
        self.require(days=1)
        self.after_restore()

    @property
    def map(self) -> Array:
        """The habitats as they now are, as [x, y]."""
        return self.lattice.unflatten(self.habitat)

    @property
    def class_depths_m(self) -> Array:
        """The depth that stands for each class. Without heights there is one class."""
        return (np.arange(DEPTH_CLASSES) + 0.5) * DEPTH_CLASS_M if self.ground else np.zeros(1)

    @property
    def hour(self) -> int:
        return self.hours % 24

    @property
    def clock(self) -> dict[str, int]:
        return super().clock | {"hour": self.hour}

    def tune(self, parameters: MarshParameters) -> None:
        """Take up new parameters."""
        self._parameters = parameters
        self.prey.tune(parameters)
        if isinstance(self._tide, StagedTide):
            self._tide.tune(parameters.tide)
        self._observe()

    def turn_tide(self) -> None:
        """Bring on the next hour's tide, ahead of the clock, so that the animals that it strands count in this hour."""
        self._flood(self.hours + 1)
        self._coming = self._water(self.hours + 1)

    def advance(self) -> None:
        """Move on to the next hour, whose tide has turned."""
        self.hours += 1
        self.days = self.hours // 24
        self.temperature_c, self.oxygen_mg_l, self.metabolism = self._coming

    def require(self, days: int) -> None:
        for series in self.place.series.values():
            series.require(self.days + days)

    def random_cells(self, habitats: Sequence[int], count: int, rng: np.random.Generator) -> Array:
        """Cells drawn from these habitats, or from open water on a map that has none of them."""
        if habitats not in self._cells:
            self._cells[habitats] = np.flatnonzero(np.isin(self.habitat, habitats))
        cells = self._cells[habitats]
        return rng.choice(cells, count) if len(cells) else self.random_cells(OPEN_WATER, count, rng)

    def move_ground(self) -> None:
        """A year's change, at the start of a day. Prey stay as they are, and move toward their new habitat's level."""
        if self.ground and self._parameters.ground.moves:
            self.ground.pass_year(self._parameters)
            self.after_restore()

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """A checkpoint from before the ground could change has none."""
        super().restore_state(prefix, {f"{prefix}ground": None, **state})

    def after_restore(self) -> None:
        if self.ground and isinstance(self._tide, GaugedTide):
            self.habitat[:] = self.lattice.flatten(self.ground.habitat, OUTSIDE)  # in place, since the prey share it
            self._tide.lay_ground(self.habitat, self.lattice.flatten(self.ground.elevation_m, np.nan))
        ways = [self._steps_toward(WATER), self._steps_toward(OPEN_WATER)]
        self.seaward = np.stack(ways * len(self._least_depths_m))  # [guild, cell]
        self._not_pond, self._cells = self.habitat != POND, dict[Sequence[int], Array]()
        self.hours = 24 * self.days
        self._flood(self.hours)
        self._observe()

    def _flood(self, hours: int) -> None:
        stage, wet, depth_m = flooding = self._tide.advance(hours)
        if depth_m is not None:
            self.zone, self.accessible = _sound(self.habitat, depth_m, self._least_depths_m, stage == HIGH)
        elif flooding is not self.flooding:  # a staged tide gives the same one for hours
            self.zone, self.accessible = self.habitat, np.stack([wet, wet if stage == HIGH else wet & self._not_pond])
        self.flooding = flooding

    def _observe(self) -> None:
        self.temperature_c, self.oxygen_mg_l, self.metabolism = self._water(self.hours)

    def _water(self, hours: int) -> tuple[float, Array, Array]:
        """The temperature, oxygen and Eq. 8 so many hours into the run, at the tide as it now stands."""
        series, effects, (days, hour) = self.place.series, self._parameters.oxygen_effects, divmod(hours, 24)
        day = days % DAYS_PER_YEAR + 1
        if "temperature" in series:
            temperature_c = series["temperature"][days]
        else:
            temperature_c = seasonal_temperature_c(day, self._parameters.temperature)
        measured = series["oxygen"][hours] if "oxygen" in series else None
        oxygen_mg_l = oxygen_by_habitat(self._parameters.oxygen, day, hour, self.flooding.stage, measured)
        curve = *effects.metabolic, effects.metabolic_threshold_mg_l
        return temperature_c, oxygen_mg_l, metabolism_by_habitat(oxygen_mg_l, *curve)

    def _steps_toward(self, habitats: Sequence[int]) -> Array:
        """For each cell, its neighbour on the straight way to the nearest of these habitats."""
        elsewhere = ~np.isin(self.map, habitats)
        here = np.indices(elsewhere.shape)
        way = ndimage.distance_transform_edt(elsewhere, return_distances=False, return_indices=True) - here
        x, y = here + np.round(way / np.maximum(abs(way).max(axis=0), 1)).astype(int)
        return self.lattice.flatten(self.lattice.cell(x, y), 0).astype(np.uint32)


@compiled
def _sound(habitat: Array, depth_m: Array, least_depths_m: Array, is_high_tide: bool) -> tuple[Array, Array]:
    """Each cell's zone, and who can enter it. Channels, creeks and ponds are always deep enough."""
    zone, accessible = np.empty_like(habitat), np.empty((2 * len(least_depths_m), len(habitat)), np.bool_)
    for cell in range(len(habitat)):
        zone[cell] = habitat[cell] + _HABITATS * int(min(max(depth_m[cell] / DEPTH_CLASS_M, 0), DEPTH_CLASSES - 1))
    for k, least_m in enumerate(least_depths_m):
        for cell in range(len(habitat)):
            is_pond = habitat[cell] == POND
            accessible[2 * k, cell] = is_deep = (depth_m[cell] > least_m) | (habitat[cell] <= CREEK) | is_pond
            accessible[2 * k + 1, cell] = is_deep & (is_high_tide | (not is_pond))
    return zone, accessible
