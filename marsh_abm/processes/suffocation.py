"""Damage from low oxygen, which builds up, wears off and can kill.

This is the reduced General Unified Threshold model of Survival with stochastic death (Jager et al. 2011), in which the
toxicant is the oxygen that the water lacks.
"""

from math import expm1

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment.conditions import Environment
from marsh_abm.parameters.schema import MarshParameters
from marsh_abm.processes.mortality import die

__all__: list[str] = []

_TEST_HOURS = 24  # of an LC50


@compiled
def damage_after_hour(damage: float, deficit_mg_l: float, share: float) -> float:
    """Damage goes this share of the way to the water's deficit of oxygen."""
    return damage + share * (deficit_mg_l - damage)


class Suffocation:
    """Each species' tolerance. An animal dies at a rate of `killing` times its damage beyond its `threshold`."""

    def __init__(self, parameters: MarshParameters, cause: int) -> None:
        rules, self._cause = parameters.oxygen_damage, cause
        self._onset_mg_l, self._share = rules.onset_mg_l, -expm1(-rules.recovery_per_h)
        self.threshold, self.killing = np.zeros((2, len(parameters.species)))
        built_up = -np.expm1(-rules.recovery_per_h * np.arange(1, _TEST_HOURS + 1))
        for code, kind in enumerate(parameters.species):
            if kind.lc50_mg_l != "none":
                self.threshold[code] = rules.onset_mg_l - rules.safe_ratio * kind.lc50_mg_l
                excess = np.maximum((rules.onset_mg_l - kind.lc50_mg_l) * built_up - self.threshold[code], 0).sum()
                self.killing[code] = np.log(2) / excess

    def lasting_per_h(self, environment: Environment) -> Array:
        """The mortality if this hour's oxygen were to last, as [species, habitat]."""
        return self.killing[:, None] * np.maximum(self._deficit(environment) - self.threshold[:, None], 0)

    def run(self, team: Team, community: Community, environment: Environment) -> None:
        """An hour's damage, recovery and deaths."""
        water, tasks = (environment.habitat, self._deficit(environment)), community.parts
        rates, lost = (self._share, self.threshold, self.killing), team.tally(community.lost, tasks)
        team.run(_suffocate, tasks, community.fish.columns, water, rates, self._cause, lost)

    def _deficit(self, environment: Environment) -> Array:
        return np.maximum(self._onset_mg_l - environment.oxygen_mg_l, 0)


@parallel
def _suffocate(
    task: Task,
    fish: FishColumns,
    water: tuple[Array, Array],
    rates: tuple[float, Array, Array],
    cause: int,
    lost: Array,
) -> None:
    (habitat, deficit_mg_l), (share, threshold, killing) = water, rates
    for i in rows_of(task, len(fish.id)):
        species, now_mg_l = fish.species[i], deficit_mg_l[habitat[fish.cell[i]]]
        fish.oxygen_damage[i] = damage_after_hour(fish.oxygen_damage[i], now_mg_l, share)
        hazard = killing[species] * (fish.oxygen_damage[i] - threshold[species])
        if hazard > 0:
            die(fish, i, -expm1(-hazard), cause, lost, task.number)
