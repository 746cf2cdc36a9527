"""Growth by the Wisconsin energy balance. A fish can lose weight, but not length."""

import warnings
from math import exp
from typing import Any

import numpy as np

from fishcore.biology.bioenergetics import (
    OXYGEN_J_PER_G,
    allometric_rate,
    assimilated_fraction,
    egested_share,
    grown_by_g,
    respiration_curve,
    swimming_cost,
    swimming_multiplier,
    waste_fraction,
)
from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.energy.library import OWN
from fishcore.errors import InputError, InputWarning
from fishcore.processes.base import KITCHELL, Energetic, each, kill, kind_of, require_below
from fishcore.system.columns import JUVENILE, LARVA, FishColumns, stage_at
from fishcore.system.declarations import Parameter, declared
from fishcore.system.ledger import Accounts
from fishcore.system.process import names_used_by
from fishcore.system.system import System

__all__ = ["Growth", "length_mm", "rest_in_heat", "torpor"]


@compiled
def length_mm(weight_g: float, a: float, b: float) -> float:
    """The length of a fish in good condition, a W^b."""
    return a * weight_g**b


@compiled
def torpor(temperature_c: float, below_c: float) -> float:
    """The share of its usual respiration that a torpid fish has. It halves for each 3 C below the threshold."""
    return 2.0 ** ((temperature_c - below_c) / 3) if temperature_c < below_c else 1.0


@compiled
def rest_in_heat(temperature_c: float, above_c: float, activity: float) -> float:
    """The same share for a fish that is too warm to hunt. The cost of its activity halves for each 2 C of excess."""
    if temperature_c <= above_c or activity <= 1:
        return 1.0
    return (1 + (activity - 1) * 2.0 ** ((above_c - temperature_c) / 2)) / activity


class Growth(Energetic):
    """Each fish's meal, less its wastes and its respiration, becomes weight (Hanson et al. 1997).

    The meal is the column `meal_j`, and `ration` is its share of the maximum. `Feeding` fills them, or a process of
    yours may. It needs a temperature. A new fish needs only one of its length and its weight.

    `bioenergetics` names a set from the library, whose equations then replace those here and `Feeding`'s consumption.
    `energy_j_g` still holds, unless the set's energy density follows from weight.

    Examples:
        >>> Growth(ra={"bass": 0.0084, "bluegill": 0.0154}, rto=36.0, rtm=40.0).name
        'growth'
        >>> Growth(bioenergetics={"bass": "Largemouth bass (adult)"}).name
        'growth'
    """

    bioenergetics = Parameter(
        OWN, "-", source="assumed", about="A set that `fishsim species` lists, or own", by_species=True
    )
    ra = each(0.0108, "g O2/g/d", 1e-9, 10, "RA, of respiration RA W^RB", KITCHELL)
    rb = each(-0.2, "-", -1, 1, "RB, of respiration RA W^RB", KITCHELL)
    rq = each(2.1, "-", 1.01, 20, "Q10 of respiration", KITCHELL)
    rto = each(28.0, "C", 0, 50, "Temperature of the greatest respiration", KITCHELL)
    rtm = each(33.0, "C", 0, 50, "Temperature at which respiration stops", KITCHELL)
    activity = each(1.0, "-", 0, 20, "Multiplier of respiration", KITCHELL)
    sda = each(0.172, "-", 0, 0.5, "Share of digested energy that digestion costs", KITCHELL)
    fa = each(0.158, "-", 0, 0.5, "FA, of egestion FA T^FB exp(FG p)", KITCHELL)
    fb = each(-0.222, "-", -1, 1, "FB, of egestion", KITCHELL)
    fg = each(0.631, "-", -1, 1, "FG, of egestion", KITCHELL)
    ua = each(0.0292, "-", 0, 0.5, "UA, of excretion UA T^UB exp(UG p)", KITCHELL)
    ub = each(0.58, "-", -1, 1, "UB, of excretion", KITCHELL)
    ug = each(-0.299, "-", -1, 1, "UG, of excretion", KITCHELL)
    torpid_below_c = each(-5.0, "C", -5, 30, "Temperature below which respiration falls faster than its curve says")
    resting_above_c = each(50.0, "C", 0, 50, "Temperature above which the multiplier of activity falls toward 1")
    energy_j_g = each(4186.0, "J/g", 1000, 30_000, "Energy density of the fish", KITCHELL)
    length_a = each(39.1, "mm", 10, 200, "a, of length = a W^b", "the lake's yellow perch")
    length_b = each(0.33, "-", 0.2, 0.5, "b, of length = a W^b", "the lake's yellow perch")
    metamorphosis_mm = each(20.0, "mm", 1, 100, "Length at which a larva becomes a juvenile", "Sable (2007)")

    replaced = ("ra", "rb", "rq", "rto", "rtm", "activity", "sda", "fa", "fb", "fg", "ua", "ub", "ug")
    causes, needs_sizes = ("other",), True
    _other: int

    def prepare(self, system: System[Any]) -> None:
        """Lay out the traits."""
        super().prepare(system)
        self._other = system.ledger.code("other")

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """A larva's due weight rises by `least_growth_per_d`, and `kept_on_leaving` of them survive metamorphosis."""
        require_below(self, "rto", "rtm")
        return super().traits_of(system, species, stage) | {"least_growth_per_d": 0.0, "kept_on_leaving": 1.0}

    def set_of(self, system: Any, species: int, stage: int) -> str:
        return str(self.bioenergetics[species]) if "bioenergetics" in declared(self, Parameter) else OWN

    def start(self, system: System[Any]) -> None:
        """Warn if nothing will feed the fish."""
        if not any("diets" in one.tables or "meal_j" in names_used_by(one) for one in system.processes):
            message = "Growth has nothing to turn into weight. Put Feeding before it, or set fish.meal_j yourself."
            warnings.warn(message, InputWarning, stacklevel=2)

    def step(self, system: System[Any]) -> None:
        """A day's growth."""
        fish, today = system.population.columns, system.environment.today
        grow(fish, self.traits, system.temperature_c, self._other, system.ledger.accounts, today)

    def new_fish(self, system: System[Any], columns: dict[str, Any]) -> None:
        """Work out a length or a weight from the other, and the stage from the length."""
        if not columns.keys() & {"length_mm", "weight_g"}:
            raise InputError("New fish need a size. Give fish.add a length_mm, a weight_g or both.")
        own = self.traits[columns["species"], JUVENILE]
        a, b = own["length_a"], own["length_b"]
        lengths_mm = columns["length_mm"] if "length_mm" in columns else a * columns["weight_g"] ** b
        is_larva = (columns["age"] == 0) & (lengths_mm < own["metamorphosis_mm"])
        columns["due_weight_g"] = columns.setdefault("weight_g", (lengths_mm / a) ** (1 / b))
        columns |= {"length_mm": lengths_mm, "stage": np.where(is_larva, LARVA, stage_at(columns["age"]))}


@compiled
def grow(fish: FishColumns, traits: Records, temperature_c: float, other: int, accounts: Accounts, day: int) -> None:
    """Turn each fish's meal into weight and length. A larva that is long enough becomes a juvenile."""
    gains_g = _gains_g(fish, traits, temperature_c)
    for i in range(len(fish.id)):
        if fish.worth[i] == 0:
            continue
        kind, weight_g = kind_of(fish, i), fish.weight_g[i] + gains_g[i]
        own = traits[kind]
        accounts.growth_g[kind[0]] += fish.worth[i] * gains_g[i]
        fish.weight_g[i] = weight_g
        fish.due_weight_g[i] = max(fish.due_weight_g[i] * (1 + own.least_growth_per_d), weight_g)
        fish.stage_days[i] += 1
        if gains_g[i] > 0:
            fish.length_mm[i] = max(fish.length_mm[i], length_mm(weight_g, own.length_a, own.length_b))
        if fish.stage[i] == LARVA and fish.length_mm[i] >= own.metamorphosis_mm:
            kill(fish, i, 1 - own.kept_on_leaving, other, accounts, day)
            accounts.passed[kind] += fish.worth[i]
            accounts.passed_days[kind] += fish.worth[i] * fish.stage_days[i]
            fish.stage[i], fish.stage_days[i], fish.due_weight_g[i] = JUVENILE, 0, weight_g


@inlined
def _gains_g(fish: FishColumns, traits: Records, temperature_c: float) -> Array:
    """Each fish's energy balance, as weight. It loses at most half of itself in a day."""
    respired_j, egested, excreted = np.empty(traits.shape), np.empty(traits.shape), np.empty(traits.shape)
    swimming = np.empty(traits.shape)
    for kind in np.ndindex(traits.shape):  # the parts that depend on temperature alone
        own = traits[kind]
        respired_j[kind] = OXYGEN_J_PER_G * own.activity * respiration_curve(temperature_c, own)
        respired_j[kind] *= torpor(temperature_c, own.torpid_below_c)
        respired_j[kind] *= rest_in_heat(temperature_c, own.resting_above_c, own.activity)
        swimming[kind] = swimming_cost(temperature_c, own)
        egested[kind] = waste_fraction(temperature_c, 0.0, own.fa, own.fb, own.fg)
        excreted[kind] = waste_fraction(temperature_c, 0.0, own.ua, own.ub, own.ug)

    spent_j, gains_g = np.empty(len(fish.id)), np.empty(len(fish.id))
    for i in range(len(fish.id)):
        kind, weight_g = kind_of(fish, i), fish.weight_g[i]
        spent_j[i] = weight_g * allometric_rate(weight_g, traits[kind].ra, traits[kind].rb) * respired_j[kind]
        spent_j[i] *= swimming_multiplier(weight_g, swimming[kind], traits[kind].rk4)
    for i in range(len(fish.id)):
        kind, ration = kind_of(fish, i), fish.ration[i]
        own = traits[kind]
        egestion = egested_share(egested[kind] * exp(own.fg * ration), 0.0, own)
        kept = assimilated_fraction(egestion, excreted[kind] * exp(own.ug * ration), own.sda)
        gains_g[i] = max(grown_by_g(fish.weight_g[i], kept * fish.meal_j[i], spent_j[i], own), -fish.weight_g[i] / 2)
    return gains_g
