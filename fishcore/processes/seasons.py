"""The water's temperature through the year."""

from copy import deepcopy
from math import nan
from typing import Any

import numpy as np

from fishcore.biology.weather import departures, seasonal_temperature_c
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.declarations import Parameter, Series
from fishcore.system.process import Process
from fishcore.system.system import System

__all__ = ["Seasons"]

_ONEIDA = "our fit to Oneida Lake, 1975-2017"


class Seasons(Process):
    """Sets the system's `temperature_c`: a seasonal curve with warm and cool spells, or else a `temperature` file.

    Examples:
        >>> Seasons(mean_c=15.0, amplitude_c=12.0)
        Seasons(mean_c=15.0, amplitude_c=12.0)
    """

    mean_c = Parameter(9.9, "C", range=(-10, 35), source=_ONEIDA, about="Midline of the seasonal cosine")
    amplitude_c = Parameter(13.4, "C", range=(0, 30), source=_ONEIDA, about="Amplitude of the seasonal cosine")
    warmest_day = Parameter(217, "day of year", range=(1, 365), source=_ONEIDA, about="Calendar day of the peak")
    winter_c = Parameter(1.1, "C", range=(0, 30), source=_ONEIDA, about="Below which the water does not cool")
    noise_sd_c = Parameter(1.37, "C", range=(0, 10), source=_ONEIDA, about="Standard deviation about the curve")
    persistence = Parameter(0.965, "-", range=(0, 0.999), source=_ONEIDA, about="Daily correlation of the spells")
    temperature = Series("C", default=nan, range=(-3, 42), about="Water temperature, in place of the curve")

    checkpoint_fields = ("_year_c", "_departure_c", "_year_rng", "_departure_before_c")
    _year_c: list[float] = []  # noqa: RUF012  it is replaced, and never added to
    _year_rng: np.random.Generator  # the weather's, as it was before it drew this year
    _departure_c: float = 0.0  # from the curve on the last day of this year,
    _departure_before_c: float = 0.0  # and on that of the year before

    def prepare(self, system: System[Any]) -> None:
        """After a change of parameters, the year keeps its warm and cool spells."""
        if self._year_c:
            self._draw_year(system, deepcopy(self._year_rng))
        self._set_today(system)

    def start(self, system: System[Any]) -> None:
        """Set the first day's temperature."""
        self._year_rng = deepcopy(system.weather_rng)
        self.new_day(system)

    def new_day(self, system: System[Any]) -> None:
        """Set the day's temperature, and draw each year's as it begins."""
        if "temperature" not in system.inputs and not system.environment.today:
            self._year_rng, self._departure_before_c = deepcopy(system.weather_rng), self._departure_c
            self._draw_year(system, system.weather_rng)
        self._set_today(system)

    def changed(self, system: Any, temperature_c: float) -> float:
        """The day's temperature, given that of the curve or the file. Override it to warm them."""
        return temperature_c

    def refuse_unused(self, system: System[Any], parameters: Any) -> None:
        """The curve has no effect beside a file."""
        if "temperature" in system.inputs:
            system.catalogue.refuse_unused(parameters, (f"{self.name}.",), "with --temperature")

    def _draw_year(self, system: System[Any], rng: np.random.Generator) -> None:
        curve, yesterday_c = (
            getattr(system.parameters, self.name),
            self._departure_before_c if system.year > 1 else None,
        )
        noise_c = departures(curve.noise_sd_c, curve.persistence, rng, yesterday_c)
        calendar_days = system.first_calendar_day + np.arange(DAYS_PER_YEAR)
        self._year_c = seasonal_temperature_c(calendar_days, curve, noise_c).tolist()
        self._departure_c = noise_c[-1]

    def _set_today(self, system: System[Any]) -> None:
        if "temperature" in system.inputs or self._year_c:
            usual_c = self._year_c[system.environment.today] if self._year_c else self.temperature
            system.environment.temperature_c = self.changed(system, usual_c)
