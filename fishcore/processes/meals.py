"""Meals from pools of prey, and from the system's own young fish. What is eaten is what dies.

Each loop over the fish is kept short, since the processor can then work on several fish at once.
"""

from math import exp, expm1, log
from typing import NamedTuple

import numpy as np

from fishcore.biology.bioenergetics import allometric_rate, consumption_curve
from fishcore.biology.feeding import intake_per_availability
from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.processes.base import kill, kind_of
from fishcore.system.columns import JUVENILE, YEARLING, FishColumns
from fishcore.system.ledger import Accounts

__all__ = ["efficiency", "vulnerability"]

_BINS, _SHORTEST_MM, _BIN_RATIO = 64, 18.0, 1.065  # fish of one bin of length count as alike, to 1 m
_SETTLED, _MOST_PASSES = 0.01, 20  # efforts stand once no prey is 1% scarcer than they assume


class Food(NamedTuple):
    """What there is to eat, and the year's account of it. Prey are the pools, and then each species' young."""

    biomass_g: Array  # [pool]
    refuge_g: Array  # [pool]
    energy_j_g: tuple[float, ...]  # [prey]; the compiler knows a tuple's length, and so unrolls the loops over prey
    affinity: Array  # [species, stage, prey]: 1/K, per g in all the water
    vulnerable: Array  # [prey's bin, predator's bin]
    diet_g: Array  # [species, stage, prey], as the predators gained it
    lost_g: Array  # [prey], as the prey lost it
    predation: int  # the ledger's code for that cause


def vulnerability(length_ratio: Array, all_below: float, none_above: float) -> Array:
    """The share of prey that a predator can take, by the prey's length over its own."""
    return np.clip((none_above - length_ratio) / (none_above - all_below), 0, 1)


@compiled
def efficiency(skill: float, skill_sd: float, length_mm: float, doubling_mm: float) -> float:
    """What divides a fish's half-saturation constants: more for a skilled one, and less as an adult grows."""
    return exp(skill * skill_sd - log(2) * (length_mm - 200) / doubling_mm)


def vulnerability_by_bin(all_below: float, none_above: float) -> Array:
    """`vulnerability` for each pair of bins, with the prey's first."""
    bins = np.arange(_BINS)
    return vulnerability(_BIN_RATIO ** (bins[:, None] - bins), all_below, none_above)


@compiled
def feed(fish: FishColumns, traits: Records, food: Food, temperature_c: float, accounts: Accounts, day: int) -> None:
    """All fish feed at once, by the type II response to the day's mean density of prey.

    A demand for the share x of some prey takes 1 - exp(-x) of it, so that no prey can go below zero. As prey thin
    out, a fish with room to spare searches for longer, which thins them further. The efforts and the mean densities
    are therefore worked out in turn until they agree, and a sated fish still fills its stomach.
    """
    pools = len(food.biomass_g)
    bins, kinds, young_g = _sort_prey(fish, traits, len(food.energy_j_g) - pools)
    pools_g = np.maximum(food.biomass_g - food.refuge_g, 0)
    most_g, skills = _appetites(fish, traits, temperature_c)
    reach = _within_reach(pools_g, young_g, food.vulnerable)
    for _ in range(_MOST_PASSES):
        efforts, demand = _search(fish, bins, most_g, skills, reach, food)
        pool_risk, young_risk = demand[:, :pools].sum(axis=0), _risk_to_young(young_g, demand, food.vulnerable)
        assumed = reach
        reach = _within_reach(_day_mean(pools_g, pool_risk), _day_mean(young_g, young_risk), food.vulnerable)
        if (assumed <= reach * (1 + _SETTLED)).all():
            break

    _serve(fish, bins, efforts, most_g, reach, food)
    for pool in range(pools):
        lost_g = -pools_g[pool] * expm1(-pool_risk[pool])
        food.biomass_g[pool] -= lost_g
        food.lost_g[pool] += lost_g
    for i in range(len(bins)):
        if kinds[i] >= 0:
            share = -expm1(-young_risk[kinds[i], bins[i]])
            food.lost_g[pools + kinds[i]] += share * fish.worth[i] * fish.weight_g[i]
            kill(fish, i, share, food.predation, accounts, day)


@inlined
def _appetites(fish: FishColumns, traits: Records, temperature_c: float) -> tuple[Array, Array]:
    """Each fish's maximum ration in grams, and its efficiency."""
    warmth, most_g, skills = np.empty(traits.shape), np.empty(len(fish.id)), np.empty(len(fish.id))
    for kind in np.ndindex(traits.shape):
        warmth[kind] = consumption_curve(temperature_c, traits[kind])
    for i in range(len(fish.id)):
        kind, weight_g = kind_of(fish, i), fish.weight_g[i]
        most_g[i] = weight_g * allometric_rate(weight_g, traits[kind].ca, traits[kind].cb) * warmth[kind]
    for i in range(len(fish.id)):
        own = traits[kind_of(fish, i)]
        skills[i] = efficiency(fish.skill[i], own.skill_sd, fish.length_mm[i], own.doubling_mm)
    return most_g, skills


@inlined
def _search(
    fish: FishColumns, bins: Array, most_g: Array, skills: Array, reach: Array, food: Food
) -> tuple[Array, Array]:
    """Each fish's effort, and the share of each prey that the predators in each bin would take."""
    affinity, foods = food.affinity, len(food.energy_j_g)
    efforts, demand = np.empty(len(bins)), np.zeros((_BINS, foods))
    for i in range(len(bins)):
        (species, stage), size, available = kind_of(fish, i), bins[i], 0.0
        for prey in range(foods):
            available += reach[size, prey] * affinity[species, stage, prey]
        efforts[i] = skills[i] * intake_per_availability(most_g[i], skills[i] * available)
    for i in range(len(bins)):
        (species, stage), size, pressure = kind_of(fish, i), bins[i], fish.worth[i] * efforts[i]
        for prey in range(foods):
            demand[size, prey] += pressure * affinity[species, stage, prey]
    return efforts, demand


@inlined
def _risk_to_young(young_g: Array, demand: Array, vulnerable: Array) -> Array:
    """The demand for the young fish of each kind and bin, from all the predators that are large enough."""
    risk, pools = np.zeros(young_g.shape), demand.shape[1] - len(young_g)
    for kind, size in np.ndindex(young_g.shape):
        if young_g[kind, size] > 0:
            for predator in range(size, _BINS):
                risk[kind, size] += vulnerable[size, predator] * demand[predator, pools + kind]
    return risk


@inlined
def _sort_prey(fish: FishColumns, traits: Records, count: int) -> tuple[Array, Array, Array]:
    """Each fish's bin of length and its kind as prey or -1, and the biomass of each by bin."""
    bins, kinds, young_g = np.empty(len(fish.id), np.uint64), np.full_like(fish.id, -1), np.zeros((count, _BINS))
    for i in range(len(bins)):
        bins[i] = min(max(int(log(fish.length_mm[i] / _SHORTEST_MM) / log(_BIN_RATIO)), 0), _BINS - 1)
    for i in range(len(bins)):
        if fish.stage[i] >= JUVENILE and fish.age[i] <= traits[kind_of(fish, i)].eaten_to_age:
            kinds[i] = 2 * fish.species[i] + min(fish.stage[i], YEARLING) - JUVENILE
            young_g[kinds[i], bins[i]] += fish.worth[i] * fish.weight_g[i]
    return bins, kinds, young_g


@inlined
def _within_reach(pools_g: Array, young_g: Array, vulnerable: Array) -> Array:
    """The biomass of each prey that a predator in each bin can take."""
    pools = len(pools_g)
    reach = np.zeros((_BINS, pools + len(young_g)))
    reach[:, :pools] = pools_g
    for kind, size in np.ndindex(young_g.shape):
        if young_g[kind, size] > 0:
            for predator in range(size, _BINS):
                reach[predator, pools + kind] += vulnerable[size, predator] * young_g[kind, size]
    return reach


@inlined
def _day_mean(morning_g: Array, risks: Array) -> Array:
    """The mean over a day of biomass that falls at these rates."""
    mean_g = morning_g.copy()
    for place in np.ndindex(risks.shape):
        if risks[place] > 0:
            mean_g[place] *= -expm1(-risks[place]) / risks[place]
    return mean_g


@inlined
def _serve(fish: FishColumns, bins: Array, efforts: Array, most_g: Array, reach: Array, food: Food) -> None:
    affinity, energy_j_g, diet_g = food.affinity, food.energy_j_g, food.diet_g
    for i in range(len(bins)):
        (species, stage), size, effort, worth = kind_of(fish, i), bins[i], efforts[i], fish.worth[i]
        meal_g, meal_j = 0.0, 0.0
        for prey in range(len(energy_j_g)):
            eaten_g = effort * affinity[species, stage, prey] * reach[size, prey]
            diet_g[species, stage, prey] += worth * eaten_g
            meal_g += eaten_g
            meal_j += eaten_g * energy_j_g[prey]
        fish.meal_j[i], fish.ration[i] = meal_j, meal_g / most_g[i] if meal_g > 0 else 0.0
