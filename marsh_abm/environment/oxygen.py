"""Dissolved oxygen: its daily cycle (Figure 5.3) and its three effects (Eqs. 6-8)."""

from math import cos, log, pi

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from marsh_abm.names import CHANNEL, HABITATS, HIGH, RISING
from marsh_abm.parameters.schema import OxygenCycle

__all__ = ["brood_interval_h", "larval_mortality_per_h", "metabolic_multiplier", "oxygen_by_habitat"]

_LOWEST_HOUR = 6
_LEAST_MG_L = 0.1  # Eq. 8 is infinite at zero


def oxygen_by_habitat(cycle: OxygenCycle, day: int, hour: int, tide: int, measured: float | None) -> Array:
    """Each habitat's oxygen in mg/l. A measured value replaces the cycle, and any stress lowers both.

    The stress does not take a daily low below its floor. Out of season, every habitat has the channel's oxygen.
    """
    dawn = cos(2 * pi * (hour - _LOWEST_HOUR) / 24)  # 1 at the daily low and -1 at the high
    means = cycle.flood_mean_mg_l if tide in (RISING, HIGH) else cycle.ebb_mean_mg_l
    is_season = cycle.first_day <= day <= cycle.last_day
    oxygen = []  # in plain numbers, since NumPy is slower for so few
    for mean, amplitude, sensitivity in zip(means, cycle.amplitude_mg_l, cycle.stress_by_habitat, strict=True):
        now, low = (mean - dawn * amplitude, mean - amplitude) if measured is None else (measured, measured)
        fall_at_dawn = min(max(low - cycle.stress_floor_mg_l, 0), cycle.stress_mg_l * sensitivity)
        oxygen.append(max(now - is_season * fall_at_dawn * (1 + dawn) / 2, _LEAST_MG_L))
    return np.array(oxygen if is_season else [oxygen[CHANNEL]] * len(HABITATS), float)


@compiled
def larval_mortality_per_h(oxygen_mg_l: float, in_anoxia: float, per_mg_l: float) -> float:
    """Eq. 6: the mortality of larvae that need oxygen, which falls as oxygen rises."""
    return max(in_anoxia + per_mg_l * oxygen_mg_l, 0.0)


@compiled
def brood_interval_h(oxygen_mg_l: float, a: float, b: float, floor_mg_l: float) -> float:
    """Eq. 7: the time between broods, for a species with no fixed one: a + b / ln(DO)."""
    return a + b / log(max(oxygen_mg_l, floor_mg_l))


@compiled
def metabolic_multiplier(oxygen_mg_l: float, a: float, b: float, threshold_mg_l: float) -> float:
    """Eq. 8: the multiplier on every species' respiration, a DO^b at and below the threshold."""
    return a * oxygen_mg_l**b if oxygen_mg_l <= threshold_mg_l else 1.0


@compiled
def metabolism_by_habitat(oxygen_mg_l: Array, a: float, b: float, threshold_mg_l: float) -> Array:
    """Eq. 8 at each habitat's oxygen."""
    return np.array([metabolic_multiplier(oxygen, a, b, threshold_mg_l) for oxygen in oxygen_mg_l])
