"""Super-individuals: the first ones, each day's new juveniles, merging, and the turn of the year."""

from math import ceil
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import InputError
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.population import check_agents
from fishcore.system.process import Process
from marsh_abm.community import FishColumns
from marsh_abm.names import METAMORPHOSED, OPEN_WATER, STAGES, WATER
from marsh_abm.processes.growth import expected_weight_g, life_stage
from marsh_abm.processes.spawning import draw_spawning_temperatures

__all__ = ["allocate"]

_FIRST_AGE_D = 182  # the first animals are the young of the summer before
_MERGE_TOLERANCE = 0.02  # of length; weight goes as its cube


def allocate(entering: float, worth: float, allowance: float, days_left: int) -> tuple[int, float]:
    """The daily allocation rule: how many super-individuals to make today, and the allowance from tomorrow.

    Each is worth about `worth`, or more if the allowance is too small for that. What is left of the
    allowance is spread over the rest of the year.
    """
    count = min(ceil(entering / worth), ceil(allowance))
    return count, allowance + max(allowance - count, 0) / max(days_left, 1)


class Recruiter(Process):
    """Makes super-individuals, and keeps each species' daily allowance of them."""

    name, checkpoint_fields = "marsh_recruitment", ("_allowances",)
    merged: tuple[Array, Array] = np.empty(0, int), np.empty(0, int)  # this morning's ids, and those that they joined

    def start(self, marsh: Any) -> None:
        """Place the animals of the first 1 January in the water, in numbers that scale with the area."""
        self._community, self._environment, self._rng = marsh.community, marsh.environment, marsh.fish_rng
        self._settings = marsh.parameters.agents
        self._reset_allowances()
        groups = []
        for code, kind in enumerate(self._community.parameters.species):
            number = kind.initial_number * self._environment.scale
            if count := ceil(number / self._settings.worth):
                length_mm = self._rng.uniform(*kind.initial_length_mm, count)
                weight_g = np.array([expected_weight_g(length, *kind.length_weight) for length in length_mm])
                cells = self._environment.random_cells(OPEN_WATER if kind.pelagic else WATER, count, self._rng)
                groups.append(self._group(code, number, cells, length_mm, weight_g))
        self._add(groups, young=False)

    def step(self, marsh: Any) -> None:
        """Merge, and turn the survivors of the cohorts that have metamorphosed into juveniles."""
        self.merge_depleted()
        community, cohorts = self._community, self._community.cohorts.columns
        ready = cohorts.stage == METAMORPHOSED
        days_left, groups = DAYS_PER_YEAR - self._environment.day, []
        for code, kind in enumerate(community.parameters.species):
            mine = ready & (cohorts.species == code)
            number = cohorts.worth[mine].sum()
            count, self._allowances[code] = allocate(number, self._settings.worth, self._allowances[code], days_left)
            if count == 0:
                continue
            check_agents(len(community.fish) + count)
            if nursery := community.nurseries[code]:
                cells = self._environment.random_cells(nursery, count, self._rng)
            else:
                cells = self._rng.choice(cohorts.cell[mine], count, p=cohorts.worth[mine] / number)
            length_mm = np.full(count, kind.metamorphosis_length_mm)
            groups.append(self._group(code, number, cells, length_mm, np.full(count, kind.metamorphosis_weight_g)))
            marsh.ledger.accounts.entered[marsh.day - 1, code] += number
        self._add(groups, young=True)
        community.cohorts.keep(~ready & (cohorts.worth > 0))

    def merge_depleted(self) -> None:
        """Join super-individuals that have lost much of their worth, so that cost follows the number of animals."""
        fish, full_worth = self._community.fish.columns, self._settings.worth
        rows = np.flatnonzero((fish.worth > 0) & (fish.worth < self._settings.merge_below * full_worth))
        alike = [column[rows] for column in (fish.species, fish.stage, fish.female, fish.young_of_year, fish.broods)]
        kinds = np.ravel_multi_index(alike, (len(self._community.species), len(STAGES), 2, 2, DAYS_PER_YEAR + 1))
        order = np.lexsort((fish.length_mm[rows], kinds))
        hosts = _merge(fish, rows := rows[order], kinds[order], full_worth)
        self.merged = fish.id[rows[hosts != rows]], fish.id[hosts[hosts != rows]]
        self._community.fish.succeed(*self.merged, "merged", are_new=False)

    def new_fish(self, marsh: Any, columns: dict[str, Any]) -> None:
        """A user's animals count as young of the year, and have the usual weight for their length."""
        if "length_mm" not in columns:
            raise InputError("New animals in the marsh need a length_mm.")
        code, lengths_mm = columns["species"][0], columns["length_mm"]
        weights_g = np.array(
            [expected_weight_g(one, *marsh.parameters.species[code].length_weight) for one in lengths_mm]
        )
        own = self._group(code, 1, columns["cell"], lengths_mm, weights_g)
        columns |= own | columns | {"young_of_year": np.full(len(lengths_mm), True)}

    def begin_year(self, marsh: Any) -> None:
        """Age the survivors, and ready them to spawn again."""
        if marsh.year == 1:
            return
        fish = self._community.fish.columns
        fish.young_of_year[:], fish.broods[:] = False, 0
        for code, kind in enumerate(self._community.parameters.species):
            rows = np.flatnonzero(fish.species == code)
            fish.spawning_temperature_c[rows] = draw_spawning_temperatures(kind.spawning, len(rows), self._rng)
        self._reset_allowances()

    def _reset_allowances(self) -> None:
        self._allowances = [self._settings.daily_limit * self._environment.scale] * len(self._community.species)

    def _group(self, code: int, number: float, cells: Array, length_mm: Array, weight_g: Array) -> dict[str, Array]:
        """The columns of some new super-individuals of one species."""
        count, kind = len(cells), self._community.traits[code]
        spawning = self._community.parameters.species[code].spawning
        lengths_mm, which = np.unique(length_mm, return_inverse=True)
        small_below_mm, adult_mm = kind.small_below_mm, kind.adult_mm
        stages = [life_stage(length, small_below_mm, adult_mm) for length in lengths_mm.tolist()]
        return {
            "cell": cells,
            "worth": np.full(count, number / count),
            "species": np.full(count, code),
            "stage": np.take(stages, which),
            "weight_g": weight_g,
            "length_mm": length_mm,
            "female": (np.arange(count) + self._rng.integers(2)) % 2,
            "spawning_temperature_c": draw_spawning_temperatures(spawning, count, self._rng),
        }

    def _add(self, groups: list[dict[str, Array]], *, young: bool) -> None:
        """All at once, since each addition copies every column."""
        if groups:
            columns = {name: np.concatenate([group[name] for group in groups]) for name in groups[0]}
            days_lived = 0 if young else _FIRST_AGE_D
            self._community.fish.add(len(columns["cell"]), **columns, young_of_year=young, days_lived=days_lived)


@compiled
def _merge(fish: FishColumns, rows: Array, kinds: Array, full_worth: float) -> Array:
    """Join neighbours in size, up to a full worth, keeping number and biomass. Returns the row that holds each."""
    first, hosts = 0, rows.copy()
    for place in range(1, len(rows)):
        host, i = rows[first], rows[place]
        worth = fish.worth[host] + fish.worth[i]
        similar = (
            kinds[place] == kinds[first]
            and abs(fish.length_mm[i] / fish.length_mm[host] - 1) <= _MERGE_TOLERANCE
            and abs(fish.weight_g[i] / fish.weight_g[host] - 1) <= 3 * _MERGE_TOLERANCE
        )
        if not similar or worth > full_worth:
            first = place
            continue
        share = fish.worth[i] / worth
        for column in (fish.weight_g, fish.length_mm, fish.days_lived, fish.oxygen_damage):
            column[host] += share * (column[i] - column[host])
        if share > 0.5:
            fish.cell[host] = fish.cell[i]
        fish.worth[host], fish.worth[i], hosts[place] = worth, 0.0, host
    return hosts
