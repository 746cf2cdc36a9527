"""The calendar, the water's temperature, and the three pools of prey."""

from collections.abc import Mapping
from copy import deepcopy
from math import exp
from pathlib import Path
from typing import Any

import numpy as np

from fishcore.biology.weather import departures, seasonal_temperature_c
from fishcore.compiling.compiled import Array, Records, compiled, records
from fishcore.files.runs import describe_input
from fishcore.readers import WATER_TEMPERATURE, YearSeries, read_series
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from lake_abm.names import FIRST_CALENDAR_DAY, POOLS
from lake_abm.parameters.schema import CATALOGUE, LakeParameters

__all__ = ["logistic_growth"]


@compiled
def logistic_growth(biomass: float, capacity: float, rate_per_d: float) -> float:
    """The biomass after a day of logistic growth, solved exactly so that it cannot overshoot."""
    return capacity / (1 + (capacity / biomass - 1) * exp(-rate_per_d))


class Environment(Calendar):
    """A year starts on 10 April. `biomass_g` holds the pools."""

    checkpoint_fields = (
        "days",
        "biomass_g",
        "_year_c",
        "_departure_c",
        "temperature_c",
        "_year_dice",
        "_departure_before_c",
    )

    def __init__(self, parameters: LakeParameters, rng: np.random.Generator, temperature: Path | str | None) -> None:
        self._dice, self._year_dice = rng, deepcopy(rng)  # the second as the first was before it drew this year
        self._series: YearSeries | None = None
        self.files = {}
        refuse_unused(parameters, temperature is not None)
        if temperature is not None:
            options = WATER_TEMPERATURE | parameters.inputs.for_series("temperature")
            self._series = read_series(temperature, **options, steps_per_day=1)
            self.files["temperature"] = describe_input(temperature, self._series.summary)
        self._year_c: list[float] = []
        self._departure_c = self._departure_before_c = 0.0  # on the last day of this year, and of the one before
        self.tune(parameters)
        self.biomass_g = self._pools["capacity_g"].copy()
        self._set_temperature()

    def tune(self, parameters: LakeParameters) -> None:
        """Take up these parameters. The year keeps its warm and cool spells, and the pools their biomass."""
        self._weather, self._q10 = parameters.temperature, parameters.prey.q10
        volume_m3, pools = parameters.box.area_m2 * parameters.box.depth_m, [getattr(parameters.prey, p) for p in POOLS]
        rows = [{"capacity_g": pool.capacity_g_m3 * volume_m3, "growth_per_d": pool.growth_per_d} for pool in pools]
        self._pools = np.asarray(records(rows))
        self.refuge_g = parameters.prey.refuge * self._pools["capacity_g"]
        if self._year_c:
            self._draw_year(deepcopy(self._year_dice))

    def require(self, days: int) -> None:
        if self._series:
            self._series.require(self.days + days, first_day=FIRST_CALENDAR_DAY)

    def regrow(self, grown_g: Array) -> None:
        """A day's growth of the pools, which is added to `grown_g`."""
        _regrow(self.biomass_g, self._pools, self._q10 ** ((self.temperature_c - 20) / 10), grown_g)

    def advance(self) -> None:
        """Move on to the next day."""
        self.days += 1
        self._set_temperature()

    def _set_temperature(self) -> None:
        if self._series:
            earlier = 1 < self._series.first_day <= FIRST_CALENDAR_DAY  # its first April comes before its first January
            self.temperature_c = self._series[self.days + FIRST_CALENDAR_DAY - 1 - DAYS_PER_YEAR * earlier]
            return
        if self.today == 0:
            self._year_dice, self._departure_before_c = deepcopy(self._dice), self._departure_c
            self._draw_year(self._dice)
        self.temperature_c = self._year_c[self.today]

    def _draw_year(self, rng: np.random.Generator) -> None:
        yesterday_c = self._departure_before_c if self.year > 1 else None
        noise_c = departures(self._weather.noise_sd_c, self._weather.persistence, rng, yesterday_c)
        calendar_days = FIRST_CALENDAR_DAY + np.arange(DAYS_PER_YEAR)
        self._year_c = seasonal_temperature_c(calendar_days, self._weather, noise_c).tolist()
        self._departure_c, self.temperature_c = noise_c[-1], self._year_c[self.today]

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """A checkpoint from before parameters could change lacks what only a change needs."""
        later = {f"{prefix}year_dice": self._dice.bit_generator.state, f"{prefix}departure_before_c": 0.0}
        super().restore_state(prefix, {**later, **state})


def refuse_unused(parameters: LakeParameters, has_file: bool) -> None:
    """Refuse parameters that have no effect with a file of temperatures, or without one."""
    if has_file:
        CATALOGUE.refuse_unused(parameters, ("temperature.",), "with --temperature")
    else:
        CATALOGUE.refuse_unused(parameters, ("inputs.",), "without --temperature")


@compiled
def _regrow(biomass_g: Array, pools: Records, warmth: float, grown_g: Array) -> None:
    for k in range(len(biomass_g)):
        after = logistic_growth(biomass_g[k], pools[k].capacity_g, warmth * pools[k].growth_per_d)
        grown_g[k] += after - biomass_g[k]
        biomass_g[k] = after
