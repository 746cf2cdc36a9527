"""One fish's energy budget, day by day, and the ration that gives a wanted result."""

from math import exp
from typing import NamedTuple

import numpy as np

from fishcore.biology.bioenergetics import (
    allometric_rate,
    consumption_curve,
    egested_share,
    energy_density_j_g,
    respiration_curve,
    swimming_cost,
    swimming_multiplier,
    waste_fraction,
    weight_holding_g,
)
from fishcore.compiling.compiled import Array, Records, compiled

__all__ = ["RESPIRATION", "Days", "fit_p", "outcome", "rates_at"]

SHARE_OF_MOST, SHARE_OF_WEIGHT, GRAMS = range(3)  # the ways in which a ration is given
MOST_P = 5.0  # the largest share of the maximum ration that a fit tries, as in Fish Bioenergetics 4
BUDGET = (
    *("weight_g", "energy_j", "p", "eaten_g", "eaten_j", "egested_j", "excreted_j", "sda_j", "respired_j"),
    *("spawned_j", "growth_j", "spawned_g"),
)
_APPETITE, RESPIRATION, _SWIMMING, _EGESTION, _EXCRETION = range(5)
_STEP = 0.05  # of p, in looking for two shares that the answer lies between
_CLOSE, _MOST_TRIES = 1e-6, 300  # after a step so short, the search's error is about 1e-9


class Days(NamedTuple):
    """What a fish meets on each day."""

    rates: Array  # [day, rate]: the parts of the equations that depend on temperature alone
    prey_j_g: Array
    indigestible: Array
    own_j_g: Array  # its energy density each morning and on the one after the last, if that is not by its weight
    spawning: Array  # the share of its weight


@compiled
def rates_at(traits: Records, temperatures_c: Array, oxygen_j_g: float) -> Array:
    """`Days.rates`, for the one set in `traits`."""
    own, rates = traits[0], np.empty((len(temperatures_c), 5))
    for day, temperature_c in enumerate(temperatures_c):
        rates[day, _APPETITE] = consumption_curve(temperature_c, own)
        rates[day, RESPIRATION] = (
            oxygen_j_g * own.activity * respiration_curve(temperature_c, own) if own.activity else 0
        )
        rates[day, _SWIMMING] = swimming_cost(temperature_c, own)
        rates[day, _EGESTION] = waste_fraction(temperature_c, 0.0, own.fa, own.fb, own.fg)
        rates[day, _EXCRETION] = waste_fraction(temperature_c, 0.0, own.ua, own.ub, own.ug)
    return rates


@compiled
def needs(own: Records, rates: Array, day: int, weight_g: float) -> tuple[float, float]:
    """The most grams that a fish can eat on a day, and the joules that it respires."""
    respired_j = weight_g * allometric_rate(weight_g, own.ra, own.rb) * rates[day, RESPIRATION]
    most_g = weight_g * allometric_rate(weight_g, own.ca, own.cb) * rates[day, _APPETITE]
    return most_g, respired_j * swimming_multiplier(weight_g, rates[day, _SWIMMING], own.rk4)


@compiled
def live(traits: Records, days: Days, weight_g: float, ration: float, kind: int, kept: Array) -> tuple[float, float]:
    """The final weight, which is 0 if the fish wastes away, and the grams eaten.

    If `kept` has rows, it gets each day's `BUDGET`, with the weight and energy of that morning.
    """
    own, total_g, p, by_ration = traits[0], 0.0, -1.0, (1.0, 1.0)
    energy_j = weight_g * energy_density_j_g(weight_g, days.own_j_g[0], own)
    for day in range(len(days.rates)):
        most_g, respired_j = needs(own, days.rates, day, weight_g)
        eaten_g = ration * (most_g if kind == SHARE_OF_MOST else weight_g if kind == SHARE_OF_WEIGHT else 1.0)
        today = ration if kind == SHARE_OF_MOST else eaten_g / most_g if eaten_g else 0.0
        if today != p:
            p, by_ration = today, (exp(own.fg * today), exp(own.ug * today))
        eaten_j = eaten_g * days.prey_j_g[day]
        egested_j = eaten_j * egested_share(days.rates[day, _EGESTION] * by_ration[0], days.indigestible[day], own)
        excreted_j = (eaten_j - egested_j) * days.rates[day, _EXCRETION] * by_ration[1]
        sda_j, spawned_j = (eaten_j - egested_j) * own.sda, days.spawning[day] * energy_j
        growth_j = eaten_j - egested_j - excreted_j - sda_j - respired_j - spawned_j
        if len(kept):
            spawned_g = days.spawning[day] * weight_g
            gains, losses = (weight_g, energy_j, p, eaten_g, eaten_j), (egested_j, excreted_j, sda_j, respired_j)
            for k, value in enumerate(gains + losses + (spawned_j, growth_j, spawned_g)):
                kept[day, k] = value
        total_g, energy_j = total_g + eaten_g, energy_j + growth_j
        if not energy_j > 0:
            return 0.0, total_g
        weight_g = weight_holding_g(energy_j, weight_g, days.own_j_g[day + 1], own)
    return weight_g, total_g


@compiled
def outcome(traits: Records, days: Days, start_g: float, p: float) -> tuple[float, float]:
    """The final weight and the grams eaten, on this share of the maximum ration."""
    return live(traits, days, start_g, p, SHARE_OF_MOST, np.empty((0, 0)))


@compiled
def fit_p(traits: Records, days: Days, start_g: float, aim: float, to_food: bool, near: float) -> float:
    """The least share of the maximum ration that gives this final weight, or this much food.

    It is minus infinity if a fish that eats nothing ends up heavier, and infinity if no share up to `MOST_P` is enough.
    The search steps from `near` until it has passed the answer, and closes in by false position, in the form of
    Anderson and Bjorck (1973).
    """
    last, last_excess, p, is_passed = near, 0.0, near, False
    other, other_excess = last, last_excess
    for _ in range(_MOST_TRIES):
        weight_g, eaten_g = outcome(traits, days, start_g, p)
        excess = np.cbrt(eaten_g if to_food else weight_g) - np.cbrt(aim)  # which is nearly in proportion to p
        if excess == 0:
            break
        if excess * last_excess < 0:
            other, other_excess, is_passed = last, last_excess, True
        elif is_passed:
            other_excess *= 1 - excess / last_excess if excess / last_excess < 1 else 0.5
        elif p >= MOST_P if excess < 0 else p == 0:
            return -excess * np.inf
        last, last_excess = p, excess
        if not is_passed:
            p = max(p - _STEP, 0.0) if excess > 0 else p + max(_STEP, p / 10)
            continue
        p -= excess * (p - other) / (excess - other_excess)
        if abs(p - last) < _CLOSE:
            break
    return p
