"""All that an energy budget is worked out from, once it has been read and checked."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array, Records
from fishcore.energy.days import GRAMS, SHARE_OF_MOST, SHARE_OF_WEIGHT, Days, fit_p

__all__: list[str] = []

RATIONS = {"p": (SHARE_OF_MOST, 1.0), "ration_percent": (SHARE_OF_WEIGHT, 0.01), "ration_g": (GRAMS, 1.0)}


class Cohort(NamedTuple):
    """Fish of one starting weight. `how` is `end_g`, `eaten_g` or one of `RATIONS`, and `aim` is its value."""

    age: int | None
    start_g: float
    how: str
    aim: float
    number: float


@dataclass(frozen=True)
class Setting:
    """What every cohort shares. Each array has a row for each day, and any columns are the prey."""

    traits: Records
    rates: Array
    shares: pd.DataFrame
    prey_j_g: Array
    indigestible: Array
    own_j_g: Array
    spawning: Array
    survival: Array

    @cached_property
    def alive(self) -> Array:
        """The share that are alive on each morning, and after the last day."""
        return np.cumprod(np.r_[1.0, self.survival])

    def days(self, shares: Array | None = None, prey_scales: Array | None = None, own_scale: float = 1.0) -> Days:
        """The days as they are, or with another diet and with the energy densities multiplied."""
        shares = self.shares.to_numpy() if shares is None else shares
        energies_j = shares * self.prey_j_g
        prey_j_g = energies_j @ (self._ones if prey_scales is None else prey_scales)
        indigestible = (shares * self.indigestible) @ self._ones
        return Days(self.rates, prey_j_g, indigestible, own_scale * self.own_j_g, self.spawning)

    @cached_property
    def _ones(self) -> Array:
        return np.ones(self.shares.shape[1])

    def ration(self, cohort: Cohort, days: Days, traits: Records = None, near: float = 0.25) -> tuple[int, float]:
        """A cohort's kind of ration and its size, which is infinite if none will do."""
        if cohort.how in RATIONS:
            return RATIONS[cohort.how][0], RATIONS[cohort.how][1] * cohort.aim
        own = self.traits if traits is None else traits
        return SHARE_OF_MOST, fit_p(own, days, cohort.start_g, cohort.aim, cohort.how == "eaten_g", near)
