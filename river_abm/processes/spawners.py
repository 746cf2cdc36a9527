"""The females that come up from the lake, and the residents that mature in the reach."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.population import check_agents
from fishcore.system.process import Process
from river_abm.environment.channel import spawning_cells
from river_abm.processes.recruitment import year_class_luck
from river_abm.processes.spawning import eggs_per_female

__all__: list[str] = []


def into_season(day: Any, first_day: int) -> Any:
    """The days since a season opened, which may have been before the New Year."""
    return (day - first_day) % DAYS_PER_YEAR


class Spawners(Process):
    """The season's spawners. Each is ready from a day of its own, and waits for a fit temperature and a fit cell."""

    name, checkpoint_fields = "river_spawners", ("_ready_days", "_ready_species")
    _ready_days: Array = np.zeros(0)  # of the females from the lake; past 365 in a season that spans the New Year
    _ready_species: Array = np.zeros(0, np.int64)

    def step(self, river: Any) -> None:
        """Dig today's redds, in suitable cells in proportion to their areas."""
        cells = river.environment.cells
        for species, rules in enumerate(kind.spawning for kind in river.parameters.kinds):
            (first, last), (coldest, warmest) = rules.days, rules.temperature_c
            elapsed, span = into_season(river.day, first), into_season(last, first)
            if elapsed == 0:
                self._open_season(river, species, first, span)
            if elapsed <= span and coldest <= river.temperature_c <= warmest:
                areas = spawning_cells(cells, rules) * cells.area_m2
                if areas.any():
                    migrants_mm = self._migrants_mm(river, species, first + elapsed)
                    _dig(river, species, np.r_[migrants_mm, _residents_mm(river, species, elapsed + 1)], areas)

    def _open_season(self, river: Any, species: int, first: int, span: int) -> None:
        fish, kind, others = river.population.columns, river.parameters.kinds[species], self._ready_species != species
        females = kind.spawning.females if species else river.environment.records.females(river.year)
        self._ready_days = np.r_[self._ready_days[others], first + span * river.fish_rng.beta(3, 3, females)]
        self._ready_species = np.r_[self._ready_species[others], np.full(females, species)]
        own, rules = fish.species == species, kind.residents
        mature = own & (fish.resident == 1) & (fish.age >= rules.mature_age) & (fish.length_mm >= rules.mature_mm)
        fish.spawning_day[own], mature = 0, mature & rules.spawn
        fish.spawning_day[mature] = 1 + np.ceil(span * river.fish_rng.beta(3, 3, mature.sum()))
        river.redds.in_brood[species], river.redds.luck[species] = 0, year_class_luck(river, species, river.year)

    def _migrants_mm(self, river: Any, species: int, day: int) -> Array:
        """The lengths of the females from the lake that spawn today."""
        mean_mm, sd_mm = river.parameters.kinds[species].spawning.length_mm
        ready = (self._ready_days <= day) & (self._ready_species == species)
        self._ready_days, self._ready_species = self._ready_days[~ready], self._ready_species[~ready]
        size = river.environment.spawner_size
        return size * np.maximum(river.fish_rng.normal(mean_mm, sd_mm, ready.sum()), mean_mm / 2)


def _residents_mm(river: Any, species: int, season_day: int) -> Array:
    """The lengths of the resident females that spawn today. Both sexes lose weight by it."""
    fish, rules = river.population.columns, river.parameters.kinds[species].residents
    rows = np.flatnonzero((fish.spawning_day > 0) & (fish.spawning_day <= season_day) & (fish.species == species))
    females = np.floor(rules.female_share * fish.worth[rows] + river.fish_rng.random(len(rows))).astype(int)
    check_agents(int(females.sum()))
    river.ledger.book_growth(rows, gain_g := -rules.weight_loss * fish.weight_g[rows])
    fish.weight_g[rows] += gain_g
    fish.spawning_day[rows] = 0
    river.redds.by_residents[species] += females.sum()
    return np.repeat(fish.length_mm[rows], females)


def _dig(river: Any, species: int, lengths_mm: Array, areas: Array) -> None:
    redds, rules, count = river.redds, river.parameters.kinds[species].spawning, len(lengths_mm)
    eggs = np.round(min(rules.viable * redds.luck[species], 1) * eggs_per_female(lengths_mm, *rules.fecundity))
    chosen = river.fish_rng.choice(len(areas), count, p=areas / areas.sum())
    redds.add(count, cell=chosen, species=species, worth=eggs, dug_depth_m=river.environment.cells.depth_m[chosen])
    redds.in_brood[species] += count
    np.add.at(redds.by_species(redds.laid)[species], chosen, eggs)
    np.add.at(redds.by_species(redds.dug)[species], chosen, 1)
