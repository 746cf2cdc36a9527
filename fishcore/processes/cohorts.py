"""Each female's eggs, and then her yolk-sac larvae, as a cohort."""

from math import exp, log
from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled
from fishcore.system.agents import ColumnAgent, ColumnView
from fishcore.system.columns import EGG, LARVA, STAGES
from fishcore.system.ledger import Accounts

__all__ = ["UNLAID", "Cohort", "CohortColumns", "egg_duration_d", "yolk_sac_duration_d"]

UNLAID = -1  # the stage of a cohort that waits for its mother's spawning temperature


class CohortColumns(NamedTuple):
    """One row for each cohort."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.int64)
    species: Array = np.empty(0, np.int64)
    stage: Array = np.empty(0, np.int64)
    worth: Array = np.empty(0)
    spawning_c: Array = np.empty(0)
    development: Array = np.empty(0)
    stage_days: Array = np.empty(0)
    larval_agents: Array = np.empty(0)  # its share of the year's super-individuals


class Cohort(ColumnAgent):
    """One female's eggs, from the start of the year until they are ready to feed."""

    stage = ColumnView(lambda stage: "unlaid" if stage == UNLAID else STAGES[stage], "`unlaid`, `egg` or `yolk_sac`.")
    development = ColumnView(float, "The share of the stage that is complete.")

    def book_change(self, change: float) -> None:
        """Enter any loss in the ledger. Eggs that are added count once they are fish."""
        other, kind = (
            self.model.ledger.code("other"),
            (self.column_value("species"), max(self.column_value("stage"), EGG)),
        )
        self.model.ledger.accounts.lost[self.model.day - 1, *kind, other] -= min(change, 0)


@compiled
def egg_duration_d(temperature_c: float, a: float, b: float, c: float, d: float, e: float) -> float:
    """Days to hatch at a steady temperature: a + b T + c ln T + d exp(-T / e), and at least one."""
    warmth = max(temperature_c, 0.1)
    return max(a + b * warmth + c * log(warmth) + d * exp(-warmth / e), 1.0)


@compiled
def yolk_sac_duration_d(temperature_c: float, days: float, at_c: float, q10: float) -> float:
    """Days from hatching to first feeding at a steady temperature."""
    return days * q10 ** ((at_c - temperature_c) / 10)


@compiled
def develop(
    cohorts: CohortColumns, traits: Records, temperature_c: float, background: int, accounts: Accounts, day: int
) -> bool:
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
                    own.egg_per_d,
                )
            else:
                duration = yolk_sac_duration_d(temperature_c, own.days, own.at_c, own.q10)
                mortality = own.yolk_sac_per_d
            needed = (1 - cohorts.development[i]) * duration
            spent = min(left, needed)
            dead = cohorts.worth[i] * (1 - exp(-mortality * spent))
            accounts.lost[day, species, stage, background] += dead
            cohorts.worth[i] -= dead
            cohorts.development[i] += spent / duration
            cohorts.stage_days[i] += spent
            left -= spent
            if spent == needed:
                accounts.passed[species, stage] += cohorts.worth[i]
                accounts.passed_days[species, stage] += cohorts.worth[i] * cohorts.stage_days[i]
                cohorts.stage[i], cohorts.development[i], cohorts.stage_days[i] = stage + 1, 0.0, 0.0
        ready |= cohorts.stage[i] == LARVA
    return ready
