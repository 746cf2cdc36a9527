"""Eggs, yolk-sac larvae and feeding larvae develop and die as cohorts (Table 5.1b)."""

from math import exp, expm1

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled
from marsh_abm.community import CohortColumns, Community
from marsh_abm.environment.conditions import Environment
from marsh_abm.environment.oxygen import larval_mortality_per_h
from marsh_abm.names import LARVA, METAMORPHOSED
from marsh_abm.processes.spawning import COMPLETE

__all__ = ["stage_duration_h"]


@compiled
def stage_duration_h(temperature_c: float, da: float, dc: float) -> float:
    """Table 5.1b: how long a stage lasts at a steady temperature, Da exp(-Dc T)."""
    return da * exp(-dc * temperature_c)


def develop(community: Community, environment: Environment) -> None:
    """An hour in the life of every cohort. One that has metamorphosed waits for the next day's entry."""
    per_mg_l = community.parameters.oxygen_effects.larval_mortality_per_mg_l
    if len(community.cohorts):
        progress, dying = _rates(community.early_traits, environment.temperature_c, environment.oxygen_mg_l, per_mg_l)
        _develop(community.cohorts.columns, environment.habitat, progress, dying, community.tallies.early_deaths)


@compiled
def _rates(traits: Records, temperature_c: float, oxygen_mg_l: Array, per_mg_l: float) -> tuple[Array, Array]:
    """The hour's development as [species, stage], which is 0 for a stage that is lacking, and its deaths by habitat."""
    progress, dying = np.zeros(traits.shape), np.zeros((*traits.shape, len(oxygen_mg_l)))
    for species, stage in np.ndindex(traits.shape):
        own = traits[species, stage]
        if own.exists:
            progress[species, stage] = 1 / stage_duration_h(temperature_c, own.da, own.dc)
        for habitat, oxygen in enumerate(oxygen_mg_l):
            usual = own.mortality_per_h
            per_h = larval_mortality_per_h(oxygen, usual, per_mg_l) if own.needs_oxygen else usual
            dying[species, stage, habitat] = -expm1(-per_h)
    return progress, dying


@compiled
def _develop(cohorts: CohortColumns, habitat: Array, progress: Array, dying: Array, deaths: Array) -> None:
    for i in range(len(cohorts.id)):
        species, stage = cohorts.species[i], cohorts.stage[i]
        if stage == METAMORPHOSED:
            continue
        dead = cohorts.worth[i] * dying[species, stage, habitat[cohorts.cell[i]]]
        cohorts.worth[i] -= dead
        deaths[species, stage] += dead
        cohorts.development[i] += progress[species, stage]
        if cohorts.development[i] >= COMPLETE:
            cohorts.development[i] = 0.0
            cohorts.stage[i] += 1
            if stage < LARVA and progress[species, stage + 1] == 0:  # it has no yolk-sac stage
                cohorts.stage[i] += 1
