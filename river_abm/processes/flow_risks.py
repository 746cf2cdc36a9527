"""Death by stranding at low flow, and by washout in a flood. The thesis's steady river has neither."""

from math import exp, log, log1p
from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from river_abm.environment.conditions import Environment
from river_abm.names import STAGES, YEARLING
from river_abm.parameters.schema import RiverParameters

__all__ = ["left_behind", "shallows_per_d", "swimming_speed_m_s", "washout_per_d"]

_NEGLIGIBLE_ODDS = -12.0  # of death, as a logarithm: under one in 160,000 a day
_LEAST_WARMTH = 0.05  # the parabola of swimming against temperature turns negative above 32 C


class Water(NamedTuple):
    """What the flow does to fish today."""

    depth_m: Array  # [cell]
    station_m_s: Array  # [kind, cell]
    falling_per_d: float  # the mortality of fry and parr as the water's edge retreats
    stranding: tuple[float, float, float]  # a multiplier, and the two depths
    washout: tuple[float, float, float]  # a multiplier, and the two speeds
    swimming: tuple[float, float]  # a and b, at today's temperature


@compiled
def _logistic_mortality(value: float, nine_tenths: float, one_tenth: float) -> float:
    """The daily mortality where survival is the logistic curve through 0.9 and 0.1 at these values."""
    odds = log(9) * (2 * (value - nine_tenths) / (one_tenth - nine_tenths) - 1)
    return log1p(exp(min(odds, 50.0))) if odds > _NEGLIGIBLE_ODDS else 0.0


@compiled
def shallows_per_d(depth_m: float, length_mm: float, nine_tenths: float, one_tenth: float) -> float:
    """Mortality in water that is too shallow. Survival is logistic in depth over body length, as in inSTREAM."""
    return _logistic_mortality(1000 * depth_m / length_mm, nine_tenths, one_tenth)


def left_behind(shrinkage: float, safe_shrinkage: float, caught: float) -> float:
    """The share of young fish that are stranded when this share of the wetted area dries in a day.

    They follow the water's edge across `safe_shrinkage` of the bed. Of those on the rest of what dries, a share is
    `caught`. The form is ours, after the field trials of Saltveit et al. (2001) and Halleraker et al. (2003).
    """
    return caught * max(shrinkage - safe_shrinkage, 0) / (1 - safe_shrinkage)


@compiled
def swimming_speed_m_s(length_mm: float, a_m_s: float, lengths_per_s: float) -> float:
    """The speed that a fish can keep up, a + b L, as in inSTREAM."""
    return a_m_s + lengths_per_s * length_mm / 1000


@compiled
def washout_per_d(velocity_m_s: float, swimming_m_s: float, nine_tenths: float, one_tenth: float) -> float:
    """Mortality in water that is too fast. Survival is logistic in velocity over swimming speed, as in inSTREAM."""
    return _logistic_mortality(velocity_m_s / swimming_m_s, nine_tenths, one_tenth)


@compiled
def flow_risks_per_d(kind: int, length_mm: float, cell: int, water: Water) -> tuple[float, float]:
    """A fish's mortality to stranding and to washout, in a cell."""
    stranding = shallows_per_d(water.depth_m[cell], length_mm, water.stranding[1], water.stranding[2])
    stranding += water.falling_per_d if kind % len(STAGES) < YEARLING else 0.0
    swimming_m_s = swimming_speed_m_s(length_mm, water.swimming[0], water.swimming[1])
    washout = washout_per_d(water.station_m_s[kind, cell], swimming_m_s, water.washout[1], water.washout[2])
    return water.stranding[0] * stranding, water.washout[0] * washout


def water(parameters: RiverParameters, environment: Environment) -> Water:
    """Today's depths and velocities, with the rules that make them dangerous."""
    stranding, washout, cells = parameters.stranding, parameters.washout, environment.cells
    (a, b, c), temperature_c = washout.swimming_warmth, environment.temperature_c
    warmth = max(a + b * temperature_c + c * temperature_c**2, _LEAST_WARMTH)
    shares = [getattr(kind, stage).velocity_share for kind in parameters.kinds for stage in STAGES]
    return Water(
        depth_m=cells.depth_m,
        station_m_s=np.outer(shares, cells.velocity_m_s),
        falling_per_d=-log1p(-left_behind(environment.shrinkage, stranding.safe_shrinkage, stranding.caught)),
        stranding=(stranding.multiplier, *stranding.depths),
        washout=(washout.multiplier, *washout.speeds),
        swimming=(warmth * washout.swimming[0], warmth * washout.swimming[1]),
    )
