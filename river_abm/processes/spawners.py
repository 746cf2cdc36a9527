"""The females that come up from the lake, and the residents that mature in the reach."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.population import check_agents
from fishcore.system.state import Stateful
from river_abm.community import Community
from river_abm.environment.channel import Cells, spawning_cells
from river_abm.environment.conditions import Environment
from river_abm.names import AGES
from river_abm.processes.spawning import eggs_per_female

__all__: list[str] = []


def into_season(day: Any, first_day: int) -> Any:
    """The days since a season opened, which may have been before the New Year."""
    return (day - first_day) % DAYS_PER_YEAR


class Spawners(Stateful):
    """The season's spawners. Each is ready from a day of its own, and waits for a fit temperature and a fit cell."""

    checkpoint_fields = ("_ready_days",)

    def __init__(self, community: Community, rng: np.random.Generator) -> None:
        self._community, self._dice = community, rng
        self._ready_days = np.zeros(0)  # of the females from the lake; past 365 in a season that spans the New Year

    def spawn(self, environment: Environment) -> None:
        """Dig today's redds, in suitable cells in proportion to their areas."""
        rules, cells = self._community.parameters.spawning, environment.cells
        (first, last), (coldest, warmest) = rules.days, rules.temperature_c
        elapsed, span = into_season(environment.day, first), into_season(last, first)
        if elapsed == 0:
            self._open_season(environment.records.females(environment.year), first, span)
        if elapsed <= span and coldest <= environment.temperature_c <= warmest:
            areas = spawning_cells(cells, rules) * cells.area_m2
            if areas.any():
                migrants_mm = self._migrants_mm(first + elapsed, environment.spawner_size)
                self._dig(np.r_[migrants_mm, self._residents_mm(elapsed + 1)], areas, cells)

    def _open_season(self, females: int, first: int, span: int) -> None:
        fish, rules = self._community.fish.columns, self._community.parameters.residents
        self._community.brood_redds, self._ready_days = 0, first + span * self._dice.beta(3, 3, females)
        mature = (
            (fish.resident == 1) & (fish.age >= rules.mature_age) & (fish.length_mm >= rules.mature_mm) & rules.spawn
        )
        fish.spawning_day[:] = 0
        fish.spawning_day[mature] = 1 + np.ceil(span * self._dice.beta(3, 3, mature.sum()))

    def _migrants_mm(self, day: int, size: float) -> Array:
        """The lengths of the females from the lake that spawn today."""
        (mean_mm, sd_mm), ready = self._community.parameters.spawning.length_mm, self._ready_days <= day
        self._ready_days = self._ready_days[~ready]
        return size * np.maximum(self._dice.normal(mean_mm, sd_mm, ready.sum()), mean_mm / 2)

    def _residents_mm(self, season_day: int) -> Array:
        """The lengths of the resident females that spawn today. Both sexes lose weight by it."""
        fish, books, rules = self._community.fish.columns, self._community.books, self._community.parameters.residents
        rows = np.flatnonzero((fish.spawning_day > 0) & (fish.spawning_day <= season_day))
        females = np.floor(rules.female_share * fish.worth[rows] + self._dice.random(len(rows))).astype(int)
        check_agents(int(females.sum()))
        spent_g = rules.weight_loss * fish.weight_g[rows]
        fish.weight_g[rows] -= spent_g
        fish.spawning_day[rows] = 0
        np.subtract.at(books.growth_g, np.minimum(fish.age[rows], AGES - 1), fish.worth[rows] * spent_g)
        books.resident_redds[0] += females.sum()
        return np.repeat(fish.length_mm[rows], females)

    def _dig(self, lengths_mm: Array, areas: Array, cells: Cells) -> None:
        community, rules, count = self._community, self._community.parameters.spawning, len(lengths_mm)
        eggs = np.round(rules.viable * eggs_per_female(lengths_mm, *rules.fecundity))
        chosen = self._dice.choice(len(areas), count, p=areas / areas.sum())
        community.redds.add(count, cell=chosen, worth=eggs, dug_depth_m=cells.depth_m[chosen])
        community.brood_redds += count
        np.add.at(community.books.laid, chosen, eggs)
        np.add.at(community.books.redds, chosen, 1)
