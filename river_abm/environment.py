"""The calendar, and each day's flow, temperature, light and drift."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from fishcore._calendar import DAYS_PER_YEAR, Calendar
from fishcore._compiled import Array
from fishcore.weather import departures, seasonal_temperature_c
from river_abm.channel import draw_cells
from river_abm.parameters import CATALOGUE, RiverParameters
from river_abm.records import eligible_years, read_years, synthetic_flows

__all__ = ["daylight_h", "hump"]

File = Path | str | None
_DAYS = np.arange(1, DAYS_PER_YEAR + 1)


def hump(day: Array, base: float, height: float, rise_day: int, rise_d: float, fall_day: int, fall_d: float) -> Array:
    """Eq. 1 and 3, with their midpoints swapped: a base, plus a logistic rise times a logistic fall."""
    return base + height * expit((day - rise_day) / rise_d) * expit((fall_day - day) / fall_d)


def daylight_h(day: Array, latitude: float) -> Array:
    """Hours from sunrise to sunset (Brock 1981)."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / DAYS_PER_YEAR)
    return 24 / np.pi * np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1))


class Weather(NamedTuple):
    """A year of daily values."""

    flow_m3_s: Array
    temperature_c: Array
    drift_g_m3: Array
    daylight_h: Array


class Environment(Calendar):
    """`weather` is the year's, and `cells` are at today's flow."""

    _changing = ("days", "flow_year", "usual_cells", "weather")

    def __init__(self, parameters: RiverParameters, dice: np.random.Generator, flow: File, temperature: File) -> None:
        self._parameters, self._dice, inputs = parameters, dice, parameters.inputs
        self.files: dict[str, dict[str, str]] = {}
        if temperature is not None:
            CATALOGUE.refuse_unused(parameters, ("temperature.",), "with --temperature")
        elif flow is None:
            CATALOGUE.refuse_unused(parameters, ("inputs.",), "without --flow or --temperature")
        self._flows = synthetic_flows() if flow is None else read_years("flow", flow, inputs, self.files)
        self._temperatures = {} if temperature is None else read_years("temperature", temperature, inputs, self.files)
        CATALOGUE.refuse_unread(parameters, self.files)
        self._eligible = eligible_years(self._flows, parameters.flow.years)
        self._mean_flow_m3_s = float(np.mean(list(self._flows.values())))
        self._draw_year()
        self._catch_up()

    def advance(self) -> None:
        """Move on to the next day."""
        self.days += 1
        if self.today == 0:
            self._draw_year()
        self._catch_up()

    def _draw_year(self) -> None:
        """Every scenario makes the same draws, so that it shares its baseline's weather and cells."""
        p, dice = self._parameters, self._dice
        self.flow_year = self._eligible[int(dice.random() * len(self._eligible))]
        self.usual_cells = draw_cells(p.channel, self._mean_flow_m3_s, dice)
        noise_c = departures(p.temperature.noise_sd_c, p.temperature.persistence, dice)
        temperatures = seasonal_temperature_c(_DAYS, p.temperature, noise_c)
        if records := self._temperatures:  # the flow's own year if both were measured in it, and otherwise each in turn
            paired = "flow" in self.files and self.flow_year in records
            temperatures = records[self.flow_year if paired else sorted(records)[(self.year - 1) % len(records)]]
        summer = (1 + np.cos(2 * np.pi * (_DAYS - p.temperature.warmest_day) / DAYS_PER_YEAR)) / 2
        patchy = np.exp(p.drift.noise_cv * dice.normal(size=DAYS_PER_YEAR) - p.drift.noise_cv**2 / 2)
        self.weather = Weather(
            flow_m3_s=self._flows[self.flow_year] * p.flow.multiplier,
            temperature_c=np.maximum(temperatures + p.summer.change_c * summer, np.minimum(temperatures, 0)),
            drift_g_m3=hump(_DAYS, *p.drift.hump) * patchy,
            daylight_h=daylight_h(_DAYS, p.channel.latitude),
        )

    def _catch_up(self) -> None:
        self.temperature_c = float(self.weather.temperature_c[self.today])
        self.cells = self.usual_cells.at(self.weather.flow_m3_s[self.today], self._parameters.channel.flow_exponents)
