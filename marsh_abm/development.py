"""Eggs, yolk-sac larvae and feeding larvae develop and die as cohorts (Table 5.1b)."""

from math import exp

import numpy as np

from fishcore.engine.compiled import Array, compiled
from marsh_abm.community import CohortColumns, Community
from marsh_abm.environment import Environment
from marsh_abm.names import EARLY_STAGES, HABITATS, LARVA, METAMORPHOSED
from marsh_abm.oxygen import larval_mortality_per_h
from marsh_abm.spawning import COMPLETE

__all__ = ["stage_duration_h"]


@compiled
def stage_duration_h(temperature_c: float, da: float, dc: float) -> float:
    """Table 5.1b: how long a stage lasts at a steady temperature, Da exp(-Dc T)."""
    return da * exp(-dc * temperature_c)


def develop(community: Community, environment: Environment) -> None:
    """An hour in the life of every cohort. One that has metamorphosed waits for the next day's entry."""
    if len(community.cohorts) == 0:
        return
    parameters = community.parameters
    progress = np.zeros((len(community.species), len(EARLY_STAGES)))  # zero for a stage that a species lacks
    mortality = np.zeros((*progress.shape, len(HABITATS)))
    for code, kind in enumerate(parameters.species):
        for stage, rates in enumerate((kind.egg, kind.yolk_sac, kind.larva)):
            if rates:
                progress[code, stage] = 1 / stage_duration_h(environment.temperature_c, *rates.duration)
                mortality[code, stage] = rates.mortality_per_h
        if kind.larva.needs_oxygen:
            line = kind.larva.mortality_per_h, parameters.oxygen_effects.larval_mortality_per_mg_l
            mortality[code, LARVA] = [larval_mortality_per_h(oxygen, *line) for oxygen in environment.oxygen_mg_l]
    dying, deaths = -np.expm1(-mortality), community.tallies.early_deaths
    _develop(community.cohorts.columns, environment.habitat, progress, dying, deaths)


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
