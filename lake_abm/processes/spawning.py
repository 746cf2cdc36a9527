"""Maturity and fecundity (Table 4.1), and each female's eggs and yolk-sac larvae as a cohort."""

from math import exp, log

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled, records
from lake_abm.community import Books, CohortColumns, Community
from lake_abm.names import ADULT, BACKGROUND, EGG, LARVA, UNLAID
from lake_abm.parameters.schema import LakeParameters
from lake_abm.processes.recruitment import deviates

__all__ = ["egg_duration_d", "fecundity", "fraction_mature", "yolk_sac_duration_d"]


def fraction_mature(length_mm: Array, a: float, b: float, c: float, d: float) -> Array:
    """Table 4.1: a + b / (1 + exp(-(L - c) / d)), held from 0 to 1."""
    return np.clip(a + b * (1 + np.tanh((length_mm - c) / (2 * d))) / 2, 0, 1)


def fecundity(weight_g: Array, a: float, b: float) -> Array:
    """Table 4.1: eggs per female, a W + b."""
    return np.maximum(a * weight_g + b, 0)


@compiled
def egg_duration_d(temperature_c: float, a: float, b: float, c: float, d: float, e: float) -> float:
    """Days to hatch at a steady temperature: a + b T + c ln T + d exp(-T / e), and at least one."""
    warmth = max(temperature_c, 0.1)
    return max(a + b * warmth + c * log(warmth) + d * exp(-warmth / e), 1.0)


@compiled
def yolk_sac_duration_d(temperature_c: float, days: float, at_c: float, q10: float) -> float:
    """Days from hatching to first feeding at a steady temperature."""
    return days * q10 ** ((at_c - temperature_c) / 10)


def ripen(community: Community, rng: np.random.Generator) -> Array:
    """Choose the year's spawners, give each a cohort of eggs still to be laid, and return who they are.

    Each female is mature with the chance for her length. The draws are systematic and not independent, so that
    the number of spawners does not depend on how finely the fish are split into agents.
    """
    fish, spawners = community.fish.columns, np.zeros(len(community.fish), bool)
    for code, kind in enumerate(community.parameters.species):
        rows = np.flatnonzero((fish.species == code) & (fish.stage == ADULT) & fish.female & (fish.worth > 0))
        rows = rows[np.lexsort((fish.length_mm[rows], fish.age[rows]))]
        chances = np.cumsum(np.r_[rng.random(), fraction_mature(fish.length_mm[rows], *kind.spawning.maturity)])
        rows = rows[np.diff(np.floor(chances)) > 0]
        spawners[rows] = True
        eggs = (
            fish.worth[rows] * fecundity(fish.weight_g[rows], *kind.spawning.fecundity) * kind.egg.survival_multiplier
        )
        eggs = eggs[eggs > 0]
        community.cohorts.add(
            len(eggs),
            species=code,
            stage=UNLAID,
            worth=eggs,
            spawning_c=kind.spawning.temperature_c + kind.spawning.temperature_sd_c * deviates(len(eggs), rng),
            larval_agents=community.parameters.agents.larvae * eggs / eggs.sum(),
        )
    return spawners


def early_traits(parameters: LakeParameters) -> Records:
    """What `develop` needs to know of each species."""
    names = ("a", "b", "c", "d", "e", "days", "at_c", "q10", "egg_mortality", "yolk_sac_mortality")
    rows = [
        (*kind.egg.duration, *kind.yolk_sac.duration, kind.egg.mortality_per_d, kind.yolk_sac.mortality_per_d)
        for kind in parameters.species
    ]
    return np.asarray(records([dict(zip(names, row, strict=True)) for row in rows]))


@compiled
def develop(cohorts: CohortColumns, traits: Records, temperature_c: float, books: Books, day: int) -> bool:
    """A day in the life of every cohort. Returns whether any is now ready to feed."""
    ready = False
    for i in range(len(cohorts.id)):
        species, own, left = cohorts.species[i], traits[cohorts.species[i]], 1.0
        if cohorts.stage[i] == UNLAID and temperature_c > cohorts.spawning_c[i]:
            cohorts.stage[i] = EGG
        while left > 0 and UNLAID < cohorts.stage[i] < LARVA:  # a stage may end part of the way through the day
            stage = cohorts.stage[i]
            if stage == EGG:
                duration, mortality = (
                    egg_duration_d(temperature_c, own.a, own.b, own.c, own.d, own.e),
                    own.egg_mortality,
                )
            else:
                duration = yolk_sac_duration_d(temperature_c, own.days, own.at_c, own.q10)
                mortality = own.yolk_sac_mortality
            needed = (1 - cohorts.development[i]) * duration
            spent = min(left, needed)
            dead = cohorts.worth[i] * (1 - exp(-mortality * spent))
            books.died[day, species, stage, BACKGROUND] += dead
            cohorts.worth[i] -= dead
            cohorts.development[i] += spent / duration
            cohorts.stage_days[i] += spent
            left -= spent
            if spent == needed:
                books.passed[species, stage] += cohorts.worth[i]
                books.passed_days[species, stage] += cohorts.worth[i] * cohorts.stage_days[i]
                cohorts.stage[i], cohorts.development[i], cohorts.stage_days[i] = stage + 1, 0.0, 0.0
        ready |= cohorts.stage[i] == LARVA
    return ready
