"""Death by predation (Eq. 4-6), heat and starvation, and the day's toll of every cause."""

from math import exp, expm1, floor, log
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.system.ledger import Accounts
from river_abm.community import FishColumns, kind_of, lose
from river_abm.names import HEAT, PREDATION, STARVATION, STRANDING, WASHOUT
from river_abm.parameters.schema import RiverParameters
from river_abm.processes.flow_risks import Water, flow_risks_per_d

__all__ = ["exposure", "heat_mortality_per_d", "heat_survival", "is_starving", "predation_per_d"]


class Dangers(NamedTuple):
    """Today's risks, for each kind of fish."""

    predation: Array  # [kind, a b c]
    floater_risk: Array
    heat_per_d: Array  # at the reference length
    heat_length_mm: Array
    heat_power: Array
    starving_a: Array  # a fish starves if its length is over a W^b
    starving_b: Array


@compiled
def predation_per_d(length_mm: float, a: float, b: float, c: float) -> float:
    """Eq. 4-6: a + b L^c."""
    return a + b * length_mm**c


def heat_survival(temperature_c: float, nine_tenths_c: float, one_tenth_c: float) -> float:
    """A day's survival: the logistic curve through 0.9 and 0.1 at these temperatures."""
    return 1 / (1 + exp(min(log(9) * (2 * (temperature_c - nine_tenths_c) / (one_tenth_c - nine_tenths_c) - 1), 50)))


def heat_mortality_per_d(temperature_c: float, from_c: float, nine_tenths_c: float, one_tenth_c: float) -> float:
    """The mortality on that curve, less what it gives where heat first matters."""
    return max(
        log(
            heat_survival(from_c, nine_tenths_c, one_tenth_c) / heat_survival(temperature_c, nine_tenths_c, one_tenth_c)
        ),
        0,
    )


def dangers(parameters: RiverParameters, day: int, temperature_c: float) -> Dangers:
    """The risks on this day of the year."""
    rows = []
    for kind in parameters.kinds:
        rules, (a, b) = kind.mortality, kind.life.length_weight
        (first, last), later = rules.summer_days, rules.older_multiplier
        young = _scaled(rules.autumn_parr, later) if day > last else _scaled(rules.young, rules.young_multiplier)
        older = _scaled(rules.summer_yearling if first <= day <= last else rules.winter_yearling, later)
        heat = float(heat_mortality_per_d(temperature_c, rules.heat_from_c, *rules.heat_c))
        shared = kind.floaters.risk, heat, *rules.heat_length, a / rules.starves_below**b, b
        rows += [(*own, *shared) for own in (_scaled(young, rules.fry_multiplier), young, older)]
    table = np.array(rows, float)
    return Dangers(table[:, :3].copy(), *table[:, 3:].T.copy())


def _scaled(predation: tuple[float, float, float], scale: float) -> tuple[float, float, float]:
    return scale * predation[0], scale * predation[1], predation[2]


@compiled
def risks_per_d(kind: int, length_mm: float, today: Dangers) -> tuple[float, float]:
    """A station holder's mortality to predators and to heat."""
    a, b, c, heat = today.predation[kind, 0], today.predation[kind, 1], today.predation[kind, 2], today.heat_per_d[kind]
    heat = heat * (today.heat_length_mm[kind] / length_mm) ** today.heat_power[kind] if heat > 0 else 0.0
    return predation_per_d(length_mm, a, b, c), heat


@compiled
def exposure(holding: float, floater_risk: float) -> float:
    """What multiplies predation, where this share of the fish hold stations."""
    return holding + (1 - holding) * floater_risk


@compiled
def is_starving(weight_g: float, length_mm: float, a: float, b: float) -> bool:
    """Whether a fish that is losing weight dies: if its length is over a W^b, where a allows for the fatal loss."""
    return length_mm > a * weight_g**b


def die(river: Any) -> None:
    """Causes share the deaths by their rates. Numbers are rounded up or down at random, so that fish stay whole."""
    fish, uniform = river.population.columns, river.fish_rng.random((2, len(river.population)))
    _die(fish, river.today.dangers, river.today.water, uniform, river.ledger.accounts, river.day - 1)


@compiled
def _die(fish: FishColumns, today: Dangers, water: Water, uniform: Array, accounts: Accounts, day: int) -> None:
    for i in range(len(fish.id)):
        kind = kind_of(fish, i)
        predation, heat = risks_per_d(kind, fish.length_mm[i], today)
        predation *= exposure(fish.holding[i], today.floater_risk[kind])
        stranding, washout = flow_risks_per_d(kind, fish.length_mm[i], fish.cell[i], water)
        total = predation + heat + stranding + washout
        dead = floor(uniform[0, i] - fish.worth[i] * expm1(-total))
        if dead > 0:
            rates, booked = 0.0, 0
            for fate, rate in ((PREDATION, predation), (HEAT, heat), (STRANDING, stranding), (WASHOUT, washout)):
                rates += rate
                number = floor(uniform[1, i] + dead * (rates / total)) - booked
                if number > 0:
                    lose(fish, i, number, fate, accounts, day)
                    booked += number
        if fish.losing_days[i] > 0 and is_starving(
            fish.weight_g[i], fish.length_mm[i], today.starving_a[kind], today.starving_b[kind]
        ):
            lose(fish, i, fish.worth[i], STARVATION, accounts, day)
