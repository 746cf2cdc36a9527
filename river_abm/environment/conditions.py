"""The calendar, and each day's flow, temperature, light and drift."""

from collections.abc import Sized
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from fishcore.biology.weather import departures, seasonal_temperature_c
from fishcore.compiling.compiled import Array
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from river_abm.environment.channel import Cells, draw_cells
from river_abm.environment.records import Records
from river_abm.environment.survey import Survey
from river_abm.parameters.schema import RiverParameters

__all__ = ["daylight_h", "hump", "midsummer"]

_DAYS = np.arange(1, DAYS_PER_YEAR + 1)


def hump(day: Array, base: float, height: float, rise_day: int, rise_d: float, fall_day: int, fall_d: float) -> Array:
    """Eq. 1 and 3, with their midpoints swapped: a base, plus a logistic rise times a logistic fall."""
    return base + height * expit((day - rise_day) / rise_d) * expit((fall_day - day) / fall_d)


def daylight_h(day: Array, latitude: float) -> Array:
    """Hours from sunrise to sunset (Brock 1981)."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / DAYS_PER_YEAR)
    return 24 / np.pi * np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1))


def midsummer(day: Array, warmest_day: int, half_span_d: float) -> Array:
    """The share of the summer's change that a day gets: a cosine, from 1 on the warmest day to 0 this far from it."""
    away = np.abs((day - warmest_day + DAYS_PER_YEAR / 2) % DAYS_PER_YEAR - DAYS_PER_YEAR / 2)
    return (1 + np.cos(np.pi * np.minimum(away / half_span_d, 1))) / 2


class Weather(NamedTuple):
    """A year of daily values."""

    flow_m3_s: Array
    temperature_c: Array
    drift_g_m3: Array
    daylight_h: Array


class Environment(Calendar):
    """`weather` is the year's. `usual_cells` are at the reference flow, and `cells` at today's."""

    checkpoint_fields = (
        "days",
        "flow_year",
        "usual_cells",
        "weather",
        "spawner_size",
        "_last_drift",
        "_flow_before_m3_s",
        "_year_rng",
        "_drift_before",
    )

    def __init__(
        self,
        parameters: RiverParameters,
        rng: np.random.Generator,
        records: Records,
        survey: Survey | None,
        redds: Sized,
    ) -> None:
        self._parameters, self._rng, self.records, self._survey = parameters, rng, records, survey
        self._redds, given = redds, parameters.channel.reference_flow_m3_s
        assumed = records.mean_flow_m3_s if survey is None else survey.middle_flow_m3_s
        self.reference_flow_m3_s = assumed if given == "auto" else given
        self._last_drift = 0.0  # its departure from the curve on 31 December, in standard deviations
        self._begin_year(keep_cells=False)
        self._flow_before_m3_s = self.flow_m3_s
        self.after_restore()
        if survey is not None:
            survey.warn_if_far_from(records.mean_flow_m3_s * parameters.flow.multiplier)

    @property
    def flow_m3_s(self) -> float:
        """Today's discharge."""
        return float(self.weather.flow_m3_s[self.today])

    @property
    def shrinkage(self) -> float:
        """The share of yesterday's wetted area that is dry today."""
        before_m2 = self._cells_at(self._flow_before_m3_s).area_m2.sum()
        return max(1 - self.cells.area_m2.sum() / before_m2, 0.0) if before_m2 else 0.0

    def require(self, days: int) -> None:
        self.records.require(self.days + days)

    def advance(self) -> None:
        """Move on to the next day. A new year has new cells, unless they were surveyed or hold redds."""
        self._flow_before_m3_s, flow_year = self.flow_m3_s, self.flow_year
        self.days += 1
        if self.today == 0:
            self._begin_year(keep_cells=len(self._redds) > 0)
            if self.flow_year != flow_year + 1:  # a step between years that were never neighbours strands no fish
                self._flow_before_m3_s = self.flow_m3_s
        self.after_restore()

    def tune(self, parameters: RiverParameters) -> None:
        """Take up new parameters. The rest of the year is worked out again, from the same random draws."""
        self._parameters = self.records.parameters = parameters
        before = self.weather
        self._draw_year(deepcopy(self._year_rng), keep_cells=True)
        for days, past in zip(self.weather, before, strict=True):
            days[: self.today] = past[: self.today]
        self.after_restore()
        if self.days == 0:
            self._flow_before_m3_s = self.flow_m3_s

    def _begin_year(self, keep_cells: bool) -> None:
        self._year_rng, self._drift_before = deepcopy(self._rng), self._last_drift
        self._draw_year(self._rng, keep_cells)

    def _draw_year(self, rng: np.random.Generator, keep_cells: bool) -> None:
        """Every scenario makes the same draws, so that it shares its baseline's weather and cells."""
        p = self._parameters
        self.flow_year: int = self.records.flow_year(self.year, rng.random())
        drawn = draw_cells(p.channel, self.reference_flow_m3_s, rng)
        if not keep_cells:
            self.usual_cells = drawn if self._survey is None else self._cells_at(self.reference_flow_m3_s)
        noise_c = departures(p.temperature.noise_sd_c, p.temperature.persistence, rng)
        if (temperatures := self.records.temperatures(self.year, self.flow_year)) is None:
            temperatures = seasonal_temperature_c(_DAYS, p.temperature, noise_c)
        warming_c = p.summer.change_c * midsummer(_DAYS, p.temperature.warmest_day, p.summer.half_span_d)
        spells = departures(1.0, p.drift.persistence, rng, self._drift_before if self.year > 1 else None)
        self._last_drift = float(spells[-1])
        self.spawner_size = float(np.exp(p.spawning.yearly_length_cv * rng.normal()))
        self.weather = Weather(
            flow_m3_s=self.records.flows(self.flow_year) * p.flow.multiplier,
            temperature_c=np.maximum(temperatures + warming_c, np.minimum(temperatures, 0)),
            drift_g_m3=hump(_DAYS, *p.drift.hump) * np.exp(p.drift.noise_cv * spells - p.drift.noise_cv**2 / 2),
            daylight_h=daylight_h(_DAYS, p.channel.latitude),
        )

    def _cells_at(self, flow_m3_s: float) -> Cells:
        return (self._survey or self.usual_cells).at(flow_m3_s, self._parameters.channel.flow_exponents)

    def after_restore(self) -> None:
        self.temperature_c = float(self.weather.temperature_c[self.today])
        self.cells = self._cells_at(self.flow_m3_s)
