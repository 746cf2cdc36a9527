"""A year of water temperatures: a seasonal curve, with warm and cool spells."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.parameters import Seasons
from fishcore.system.calendar import DAYS_PER_YEAR

__all__ = ["departures", "seasonal_temperature_c"]


def seasonal_temperature_c(calendar_day: Any, seasons: Seasons, departure_c: Any = 0) -> Any:
    """A cosine plus the departure, and no colder than the winter's floor."""
    angle = 2 * np.pi * (calendar_day - seasons.warmest_day) / DAYS_PER_YEAR
    return np.maximum(seasons.mean_c + seasons.amplitude_c * np.cos(angle) + departure_c, seasons.winter_c)


def departures(sd: float, persistence: float, dice: np.random.Generator, yesterday: float | None = None) -> Array:
    """A year of noise with this standard deviation, and this correlation from one day to the next."""
    values = sd * dice.normal(size=DAYS_PER_YEAR)
    for day in range(DAYS_PER_YEAR):
        if yesterday is not None:
            values[day] = persistence * yesterday + (1 - persistence**2) ** 0.5 * values[day]
        yesterday = values[day]
    return values
