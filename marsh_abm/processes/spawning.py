"""Where cohorts come from: the residents' broods (Table 5.3) and the transients' arrival."""

from math import ceil, exp, log
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.system.population import check_agents
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment.conditions import Environment
from marsh_abm.environment.oxygen import brood_interval_h
from marsh_abm.names import EGG, EXPONENTIAL, FECUNDITY_FORMS, LARVA, POWER
from marsh_abm.parameters.schema import Spawning

__all__ = ["draw_spawning_temperatures", "eggs_per_brood"]

COMPLETE = 1 - 1e-9  # hourly fractions can add up to just under 1


@compiled
def eggs_per_brood(species: int, weight_g: float, curve: Array) -> float:
    """Table 5.3: a female's eggs in one brood, and none where the curve is negative.

    `species` is the row of that table whose form applies: 0 for a + b W^c, 1 for a exp(b W), and any other for
    a ln W + b.
    """
    if species == POWER:
        eggs = curve[0] + curve[1] * weight_g ** curve[2]
    elif species == EXPONENTIAL:
        eggs = curve[0] * exp(curve[1] * weight_g)
    else:
        eggs = curve[0] * log(weight_g) + curve[1]
    return max(eggs, 0.0)


def draw_spawning_temperatures(spawning: Spawning | None, count: int, rng: np.random.Generator) -> Array:
    """The temperature at which each of these animals will first spawn."""
    if spawning is None:
        return np.full(count, np.inf)
    if len(spawning.temperature_c) == 2:
        return rng.choice(spawning.temperature_c, count)
    low, mode, high = spawning.temperature_c
    return rng.triangular(low, mode, high, count)


def brood_progress_per_h(community: Community, environment: Environment) -> Array:
    """The share of the time between broods that this hour is, as [species, habitat]."""
    effects = community.parameters.oxygen_effects
    return _brood_progress(
        community.traits, environment.oxygen_mg_l, *effects.brood_interval_h, effects.brood_floor_mg_l
    )


@inlined
def advance_brood(fish: FishColumns, row: int, progress: float) -> None:
    """Bring an animal an hour nearer to its next brood."""
    fish.brood_progress[row] += progress


def spawn(marsh: Any) -> None:
    """Mature residents whose brood is due spawn. Both sexes pay for it, and each female's eggs are a cohort."""
    community, environment, rng = marsh.community, marsh.environment, marsh.fish_rng
    fish, tallies, rules = community.fish.columns, community.tallies, community.parameters.reproduction
    warm_enough = environment.temperature_c >= fish.spawning_temperature_c
    due = np.where(fish.broods == 0, warm_enough, fish.brood_progress >= COMPLETE) & (fish.worth > 0)
    for code, kind in enumerate(community.parameters.species):
        if kind.spawning is None or environment.day > kind.spawning.last_day:
            continue
        able = (fish.species == code) & (fish.length_mm >= kind.maturity_length_mm)
        rows = np.flatnonzero(due & able & (fish.broods < kind.spawning.broods))
        weight_g, egg_g, first = fish.weight_g[rows], kind.spawning.egg_mass_g, fish.broods[rows] == 0
        eggs = _clutches(
            FECUNDITY_FORMS.index(kind.spawning.fecundity_form), weight_g, np.array(kind.spawning.fecundity)
        )
        eggs = np.minimum(eggs, rules.largest_brood * weight_g / egg_g)
        fish.weight_g[rows] -= rules.egg_cost * eggs * egg_g
        fish.brood_progress[rows] = np.where(first, 0, fish.brood_progress[rows] - 1)
        fish.broods[rows] += 1

        female = fish.female[rows]
        mothers = rows[female]
        laid = fish.worth[mothers] * eggs[female] * kind.fecundity_multiplier
        nursery = community.nurseries[code]
        cells = environment.random_cells(nursery, len(laid), rng) if nursery else fish.cell[mothers]
        community.cohorts.add(len(laid), species=code, stage=EGG, worth=laid * kind.spawning.retained, cell=cells)
        tallies.eggs[code] += laid.sum()
        tallies.broods[code] += fish.worth[mothers].sum()
        tallies.spawning_females[code] += fish.worth[rows[female & first]].sum()


def arrive(marsh: Any) -> None:
    """The day's cohorts of larvae come in from the sea."""
    community, environment, rng = marsh.community, marsh.environment, marsh.fish_rng
    for code, kind in enumerate(community.parameters.species):
        if kind.arrival is None:
            continue
        schedule = kind.arrival
        cohorts = environment.scale * np.interp(environment.day, schedule.days, schedule.cohorts_per_day, 0, 0)
        if count := ceil(cohorts):
            check_agents(len(community.cohorts) + count)
            larvae = cohorts * schedule.cohort_size * kind.fecundity_multiplier
            cells = environment.random_cells(community.nurseries[code], count, rng)
            community.cohorts.add(count, species=code, stage=LARVA, worth=larvae / count, cell=cells)
            community.tallies.arrivals[code] += larvae


@compiled
def _clutches(form: int, weights_g: Array, curve: Array) -> Array:
    return np.array([eggs_per_brood(form, weight_g, curve) for weight_g in weights_g])


@compiled
def _brood_progress(traits: Records, oxygen_mg_l: Array, a: float, b: float, floor_mg_l: float) -> Array:
    progress = np.empty((len(traits), len(oxygen_mg_l)))
    for species, kind in enumerate(traits):
        for habitat, oxygen in enumerate(oxygen_mg_l):
            progress[species, habitat] = 1 / (kind.brood_interval_h or brood_interval_h(oxygen, a, b, floor_mg_l))
    return progress
