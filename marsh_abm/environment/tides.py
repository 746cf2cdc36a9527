"""Which cells are under water: by the paper's four tidal stages, or by a water level over ground that has heights.

In both, channels, creeks and ponds always hold water.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.special import ndtr, ndtri

from fishcore.compiling.compiled import Array
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.state import Stateful
from marsh_abm.names import EDGE, FALLING, HIGH, LOW, OUTSIDE, RISING, STAGE_HOURS, WATER
from marsh_abm.parameters.schema import ModelledTide, Tide

__all__ = ["next_stage"]

_TIDAL_DAY_HOURS, _YEAR_HOURS = 25, 24 * DAYS_PER_YEAR
_K1_HOURS, _O1_HOURS = 24 * DAYS_PER_YEAR / (DAYS_PER_YEAR + 1), 25.8193
_MID_MONTHS = (np.arange(12) + 0.5) * DAYS_PER_YEAR / 12


class Flooding(NamedTuple):
    """The tide in one hour."""

    stage: int
    wet: Array  # [cell]
    depth_m: Array | None = None  # [cell], which is negative on dry ground


def next_stage(stage: int, floods: bool) -> int:
    """The tidal stage six hours on (section 5.2.1)."""
    if stage in (RISING, HIGH):
        return HIGH if floods else FALLING
    return RISING if floods else LOW


def flood_probability(usual: Array, sea_level_m: float, level_sd_m: float) -> Array:
    """The chance that a normally distributed water level is above the marsh, once its mean has risen."""
    return ndtr(ndtri(usual) + sea_level_m / level_sd_m) if sea_level_m else usual


class StagedTide(Stateful):
    """Edges are wet except at low tide, and the interior only at high tide.

    The paper's tide must rise twice running to flood the interior, which at any probability happens on under 6 days
    in 10. A tide that always crests floods it about as often, and for about as long, as the Grand Isle gauge does.
    """

    checkpoint_fields = ("_stage", "_period")

    def __init__(self, habitat: Array, tide: Tide, rng: np.random.Generator) -> None:
        water = np.isin(habitat, WATER)
        half = water | (habitat == EDGE)
        wet = {LOW: water, RISING: half, HIGH: habitat != OUTSIDE, FALLING: half}
        self._floodings = {stage: Flooding(stage, cells) for stage, cells in wet.items()}
        self._stage, self._period, self._rng = LOW, 0, rng
        self.tune(tide)

    def tune(self, tide: Tide) -> None:
        """Take up these parameters, from the tide's next turn."""
        daily = np.interp(np.arange(DAYS_PER_YEAR), _MID_MONTHS, tide.flood_probability, period=DAYS_PER_YEAR)
        self._probability = flood_probability(daily, tide.sea_level_m, tide.level_sd_m)
        self._always_crests = tide.always_crests

    def advance(self, hours: int) -> Flooding:
        """The flooding `hours` into the run. Call it for each hour in turn."""
        if hours // STAGE_HOURS > self._period:
            self._period += 1
            floods = self._rng.random() < self._probability[hours // 24 % DAYS_PER_YEAR]
            self._stage = next_stage(self._stage, floods or (self._always_crests and self._stage == RISING))
        return self._floodings[self._stage]


class GaugedTide(Stateful):
    """Vegetation is wet while the water is above it.

    The stage is high or low in the top or bottom quarter of the tidal day's range, and rising or falling
    between them.
    """

    def __init__(self, levels_m: Array) -> None:
        known = np.flatnonzero(~np.isnan(levels_m))
        self._levels_m = np.interp(np.arange(len(levels_m)), known, levels_m[known])
        self.after_restore()

    def lay_ground(self, habitat: Array, elevation_m: Array) -> None:
        """Take up the ground that it floods, by cell."""
        self._ground_m, self._water = np.where(habitat == OUTSIDE, 1e9, elevation_m), np.isin(habitat, WATER)

    def advance(self, hours: int) -> Flooding:
        """The flooding `hours` into the run."""
        hours %= len(self._levels_m)
        depth_m = self._levels_m[hours] - self._ground_m
        return Flooding(int(self._stages[hours]), self._water | (depth_m > 0), depth_m)

    def after_restore(self) -> None:
        levels = self._levels_m
        top = ndimage.maximum_filter1d(levels, _TIDAL_DAY_HOURS)
        bottom = ndimage.minimum_filter1d(levels, _TIDAL_DAY_HOURS)
        quarter = (top - bottom) / 4
        kinds = [levels >= top - quarter, levels <= bottom + quarter, np.gradient(levels) > 0]
        self._stages = np.select(kinds, [HIGH, LOW, RISING], FALLING)


class DrawnTide(GaugedTide):
    """The same without a gauge. Each year's levels are drawn as it begins."""

    checkpoint_fields = ("_levels_m", "_year", "_surge")

    def __init__(self, tide: ModelledTide, offset_m: float, rng: np.random.Generator) -> None:
        self._tide, self._offset_m, self._rng, self._year, self._surge = tide, offset_m, rng, 0, rng.normal()
        super().__init__(self._draw())

    def advance(self, hours: int) -> Flooding:
        """The flooding `hours` into the run. Call it for each hour in turn."""
        if hours // _YEAR_HOURS > self._year:
            self._year += 1
            self._levels_m = self._draw()
            self.after_restore()
        return super().advance(hours)

    def _draw(self) -> Array:
        levels_m, self._surge = draw_levels(self._tide, self._year, self._surge, self._rng)
        return levels_m + self._offset_m


def draw_levels(tide: ModelledTide, year: int, surge: float, rng: np.random.Generator) -> tuple[Array, float]:
    """A year's hourly levels: the season's mean, two daily tides, and the weather's surge.

    `surge` is in standard deviations as the year begins, and is returned as it ends.
    """
    surges, kept = [surge], tide.surge_persistence
    for shock in rng.normal(size=DAYS_PER_YEAR):
        surges.append(kept * surges[-1] + (1 - kept**2) ** 0.5 * shock)
    hours = np.arange(_YEAR_HOURS)
    angles = 2 * np.pi * (hours + year * _YEAR_HOURS - tide.high_hour) / np.c_[[_K1_HOURS, _O1_HOURS]]
    season_m = np.interp(hours / 24, _MID_MONTHS, tide.monthly_mean_m, period=DAYS_PER_YEAR)
    weather_m = tide.surge_sd_m * np.interp(hours / 24, range(len(surges)), surges)
    return season_m + weather_m + np.array(tide.amplitude_m) @ np.cos(angles), float(surges[-1])


def usual_levels(tide: ModelledTide) -> Array:
    """Ten years of levels that are the same for every seed, by which to judge how often a height is flooded."""
    rng = np.random.default_rng(0)
    return np.concatenate([draw_levels(tide, year, rng.normal(), rng)[0] for year in range(10)])
