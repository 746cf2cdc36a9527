"""The Wisconsin bioenergetics forms (Hanson et al. 1997), numbered as in Fish Bioenergetics 4.

Every function is compiled, takes scalars and can be called from Python. Rates are per gram of fish per
day, and temperatures are in degrees Celsius. Arguments carry the symbols of Deslauriers et al. (2017). Those
that take `own` choose among the forms, by a record of the values that `SpeciesSet.traits` gives.
"""

from math import exp, log, sqrt

from fishcore.compiling.compiled import Records, compiled

__all__ = [
    "OXYGEN_J_PER_G",
    "allometric_rate",
    "assimilated_fraction",
    "cold_water_curve",
    "consumption_curve",
    "dome_curve",
    "egested_share",
    "egestion_with_indigestible",
    "energy_density_j_g",
    "exponential_curve",
    "grown_by_g",
    "respiration_curve",
    "respiration_dome_curve",
    "swimming_activity",
    "swimming_cost",
    "swimming_multiplier",
    "waste_fraction",
    "weight_change_g",
    "weight_holding_g",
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
    return swimming_multiplier(weight_g, rto * speed * exp(warming * temperature_c), rk4)


@compiled
def swimming_multiplier(weight_g: float, cost: float, rk4: float) -> float:
    """The same, from the day's `swimming_cost`."""
    return exp(cost * weight_g**rk4) if cost else 1.0


@compiled
def swimming_cost(temperature_c: float, own: Records) -> float:
    """RTO v for a fish of 1 g, or 0 with respiration 2, whose activity is a constant."""
    speed, warming = (own.act, own.bact) if temperature_c <= own.rtl else (own.rk1, own.rk5)
    return own.rto * speed * exp(warming * temperature_c) if own.req == 1 else 0.0


@compiled
def consumption_curve(temperature_c: float, own: Records) -> float:
    """f(T) of consumption. Form 4 is exp(CQ T + CK1 T^2 + CK4 T^3), after Bevelhimer et al. (1985)."""
    if own.ceq == 2:
        return dome_curve(temperature_c, own.cq, own.cto, own.ctm)
    if own.ceq == 3:
        return cold_water_curve(temperature_c, own.cq, own.cto, own.ctm, own.ctl, own.ck1, own.ck4)
    bend = own.ck1 * temperature_c + own.ck4 * temperature_c**2 if own.ceq == 4 else 0.0
    return exponential_curve(temperature_c, own.cq + bend)


@compiled
def respiration_curve(temperature_c: float, own: Records) -> float:
    """f(T) of respiration."""
    if own.req == 1:
        return exponential_curve(temperature_c, own.rq)
    return respiration_dome_curve(temperature_c, own.rq, own.rto, own.rtm)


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
def egested_share(usual: float, indigestible: float, own: Records) -> float:
    """The share of food that is egested, from that of `waste_fraction`."""
    return egestion_with_indigestible(usual, indigestible) if own.egeq == 3 else usual


@compiled
def assimilated_fraction(egestion: float, excretion: float, sda: float) -> float:
    """The share of food energy left after egestion, excretion and specific dynamic action."""
    return (1 - egestion) * (1 - excretion - sda)


@compiled
def weight_change_g(assimilated_j: float, respired_j: float, energy_density_j_g: float) -> float:
    """The weight that a fish of constant energy density gains, or loses, from its energy balance."""
    return (assimilated_j - respired_j) / energy_density_j_g


@compiled
def energy_density_j_g(weight_g: float, constant_j_g: float, own: Records) -> float:
    """A fish's own: (1) the constant, (2) one of two straight lines in weight, or (3) Alpha1 W^Beta1."""
    if own.ed_eq == 1:
        return constant_j_g
    if own.ed_eq == 3:
        return allometric_rate(weight_g, own.alpha1, own.beta1)
    return own.alpha1 + own.beta1 * weight_g if weight_g < own.cutoff else own.alpha2 + own.beta2 * weight_g


@compiled
def weight_holding_g(energy_j: float, before_g: float, constant_j_g: float, own: Records) -> float:
    """The weight of a fish that holds this energy. Between two lines that do not meet, it is their cutoff."""
    if own.ed_eq == 1:
        return energy_j / constant_j_g
    if own.ed_eq == 3:
        return (energy_j / own.alpha1) ** (1 / (1 + own.beta1))
    light_g = 2 * energy_j / (own.alpha1 + sqrt(own.alpha1**2 + 4 * own.beta1 * energy_j))
    heavy_g = 2 * energy_j / (own.alpha2 + sqrt(own.alpha2**2 + 4 * own.beta2 * energy_j))
    if light_g < own.cutoff and (before_g < own.cutoff or heavy_g < own.cutoff):
        return light_g
    return max(heavy_g, own.cutoff)


@compiled
def grown_by_g(weight_g: float, assimilated_j: float, respired_j: float, own: Records) -> float:
    """A day's change in weight, for a fish whose constant energy density, if it has one, is `own.energy_j_g`."""
    if own.ed_eq == 1:
        return weight_change_g(assimilated_j, respired_j, own.energy_j_g)
    energy_j = weight_g * energy_density_j_g(weight_g, own.energy_j_g, own) + assimilated_j - respired_j
    return weight_holding_g(max(energy_j, 0.0), weight_g, own.energy_j_g, own) - weight_g
