"""Which cells are under water: by the paper's four tidal stages, or by a gauge and an elevation grid.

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
from marsh_abm.parameters.schema import Tide

__all__ = ["next_stage"]

_TIDAL_DAY_HOURS = 25


class Flooding(NamedTuple):
    """The tide in one hour."""

    stage: int
    wet: Array  # [cell]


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
        mid_months = (np.arange(12) + 0.5) * DAYS_PER_YEAR / 12
        daily = np.interp(np.arange(DAYS_PER_YEAR), mid_months, tide.flood_probability, period=DAYS_PER_YEAR)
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

    def __init__(self, habitat: Array, elevation_m: Array, levels_m: Array) -> None:
        ground_m = np.where(habitat == OUTSIDE, np.inf, elevation_m)
        self._ground_m = np.where(np.isin(habitat, WATER), -np.inf, ground_m)
        known = np.flatnonzero(~np.isnan(levels_m))
        self._levels_m = levels = np.interp(np.arange(len(levels_m)), known, levels_m[known])
        top = ndimage.maximum_filter1d(levels, _TIDAL_DAY_HOURS)
        bottom = ndimage.minimum_filter1d(levels, _TIDAL_DAY_HOURS)
        quarter = (top - bottom) / 4
        kinds = [levels >= top - quarter, levels <= bottom + quarter, np.gradient(levels) > 0]
        self._stages = np.select(kinds, [HIGH, LOW, RISING], FALLING)

    def advance(self, hours: int) -> Flooding:
        """The flooding `hours` into the run."""
        stage = int(self._stages[hours % len(self._stages)])
        return Flooding(stage, self._ground_m < self._levels_m[hours % len(self._levels_m)])
