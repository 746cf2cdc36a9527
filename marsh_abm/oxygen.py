"""Dissolved oxygen: its daily cycle (Figure 5.3) and its three effects (Eqs. 6-8)."""

from math import cos, log, pi

import numpy as np

from fishcore.engine.compiled import Array, compiled
from marsh_abm.names import CHANNEL, HABITATS, HIGH, RISING
from marsh_abm.parameters import OxygenCycle

__all__ = ["brood_interval_h", "larval_mortality_per_h", "metabolic_multiplier", "oxygen_by_habitat"]

_LOWEST_HOUR = 6
_LEAST_MG_L = 0.1  # Eq. 8 is infinite at zero


def oxygen_by_habitat(cycle: OxygenCycle, day: int, hour: int, tide: int, measured: float | None) -> Array:
    """Each habitat's oxygen in mg/l. A measured value replaces the cycle, and any stress lowers both."""
    dawn = cos(2 * pi * (hour - _LOWEST_HOUR) / 24)  # 1 at the daily low and -1 at the high
    means = cycle.flood_mean_mg_l if tide in (RISING, HIGH) else cycle.ebb_mean_mg_l
    oxygen, lows = np.array(means) - np.outer([dawn, 1], cycle.amplitude_mg_l)
    if measured is not None:
        oxygen = lows = np.full(len(HABITATS), measured)
    if cycle.first_day <= day <= cycle.last_day:
        oxygen = oxygen - _fall_at_dawn(cycle, lows) * (1 + dawn) / 2
    else:
        oxygen = np.full(len(HABITATS), oxygen[CHANNEL])
    return np.maximum(oxygen, _LEAST_MG_L)


def _fall_at_dawn(cycle: OxygenCycle, lows_mg_l: Array) -> Array:
    """How far the stress lowers each habitat's daily low, which it does not take below the floor."""
    return np.clip(lows_mg_l - cycle.stress_floor_mg_l, 0, np.multiply(cycle.stress_mg_l, cycle.stress_by_habitat))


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
