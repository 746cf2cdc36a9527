"""The Wisconsin bioenergetics forms (Hanson et al. 1997), numbered as in Fish Bioenergetics 4.

Every function is compiled, takes scalars and can be called from Python. Rates are per gram of fish per
day, and temperatures are in degrees Celsius. Arguments carry the symbols of Deslauriers et al. (2017).
"""

from math import exp, log, sqrt

from fishcore.compiling.compiled import compiled

__all__ = [
    "OXYGEN_J_PER_G",
    "allometric_rate",
    "assimilated_fraction",
    "cold_water_curve",
    "dome_curve",
    "egestion_with_indigestible",
    "exponential_curve",
    "respiration_dome_curve",
    "swimming_activity",
    "waste_fraction",
    "weight_change_g",
]

OXYGEN_J_PER_G = 13_560.0
_COLDEST_C = 0.1  # powers of temperature are undefined at and below zero


@compiled
def allometric_rate(weight_g: float, a: float, b: float) -> float:
    """a W^b: maximum consumption (CA, CB) or standard respiration (RA, RB) where f(T) is 1."""
    return a * weight_g**b


@compiled
def exponential_curve(temperature_c: float, q: float) -> float:
    """f(T) = exp(Q T): consumption 1 and respiration 1."""
    return exp(q * temperature_c)


@compiled
def dome_curve(temperature_c: float, q10: float, optimum_c: float, maximum_c: float) -> float:
    """f(T) = V^X exp(X (1 - V)): consumption 2 (Kitchell et al. 1977).

    It is 1 at the optimum, and 0 from the maximum up.
    """
    if temperature_c >= maximum_c:
        return 0.0
    span = maximum_c - optimum_c
    v = (maximum_c - temperature_c) / span
    z = log(q10) * span
    y = log(q10) * (span + 2)
    x = z**2 * (1 + sqrt(1 + 40 / y)) ** 2 / 400
    return v**x * exp(x * (1 - v))


@compiled
def respiration_dome_curve(temperature_c: float, q10: float, optimum_c: float, maximum_c: float) -> float:
    """f(T) of respiration 2: the same dome, but one millionth from the maximum up.

    An overheated fish therefore all but stops losing weight, and heat must kill by a rule of its own.
    """
    return dome_curve(temperature_c, q10, optimum_c, maximum_c) if temperature_c < maximum_c else 1e-6


@compiled
def _sigmoid(start: float, x: float) -> float:
    return start * exp(x) / (1 + start * (exp(x) - 1))


@compiled
def cold_water_curve(
    temperature_c: float, cq: float, cto: float, ctm: float, ctl: float, ck1: float, ck4: float
) -> float:
    """f(T) of consumption 3 (Thornton and Lessem 1978).

    The product of a limb that rises from CK1 at CQ to 0.98 at CTO, and one that falls from 0.98 at CTM
    to CK4 at CTL.
    """
    rise = log(49 * (1 - ck1) / ck1) / (cto - cq)
    fall = log(49 * (1 - ck4) / ck4) / (ctl - ctm)
    return _sigmoid(ck1, rise * (temperature_c - cq)) * _sigmoid(ck4, fall * (ctl - temperature_c))


@compiled
def swimming_activity(
    weight_g: float, temperature_c: float, rto: float, speed: float, rk4: float, warming: float
) -> float:
    """The activity multiplier of respiration 1: exp(RTO v), with v = speed W^RK4 exp(warming T) in cm/s.

    Up to the temperature RTL, `speed` and `warming` are ACT and BACT. Above it they are RK1 and RK5.
    """
    return exp(rto * speed * weight_g**rk4 * exp(warming * temperature_c))


@compiled
def waste_fraction(temperature_c: float, ration: float, a: float, b: float, g: float) -> float:
    """a T^b exp(g p): egestion as a share of food, or excretion as a share of what is not egested.

    `ration` is p, the proportion of maximum consumption. This is form 2. Form 1 has b = g = 0, and
    egestion 4 has g = 0.
    """
    return a * max(temperature_c, _COLDEST_C) ** b * exp(g * ration)


@compiled
def egestion_with_indigestible(egestion: float, indigestible: float) -> float:
    """Egestion 3: the share from form 2, corrected for the indigestible share of the diet."""
    return (1 - indigestible) * (egestion - 0.1) / 0.9 + indigestible


@compiled
def assimilated_fraction(egestion: float, excretion: float, sda: float) -> float:
    """The share of food energy left after egestion, excretion and specific dynamic action."""
    return (1 - egestion) * (1 - excretion - sda)


@compiled
def weight_change_g(assimilated_j: float, respired_j: float, energy_density_j_g: float) -> float:
    """The weight that a fish of constant energy density gains, or loses, from its energy balance."""
    return (assimilated_j - respired_j) / energy_density_j_g
