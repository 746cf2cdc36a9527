"""The lake's tables. Days are noted in arrays, and become rows at the end of the year or when someone looks."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.tables import Tables, ratio, sums
from lake_abm.community import Books, CohortColumns, Community, FishColumns
from lake_abm.environment import Environment
from lake_abm.names import (
    ADULT,
    FATES,
    FIRST_CALENDAR_DAY,
    FISHING,
    LARVA,
    POOLS,
    STAGES,
    STARVATION,
    UNLAID,
    YEARLING,
)
from lake_abm.processes.spawning import fecundity

__all__: list[str] = []

_MEANS = ("mean_yearlings", "mean_adults", "mean_adult_biomass_g")
_COLUMNS = {
    "annual": "year species days spawners eggs effective_eggs yearlings age2_recruits adults adult_biomass_g "
    f"yoy_survival yearling_survival harvest_g start_abundance entered {' '.join(FATES)} end_abundance "
    f"start_biomass_g entered_g growth_g died_g end_biomass_g {' '.join(_MEANS)}",
    "ages": "year species age abundance length_mm weight_g fraction_mature fecundity survival spawner_weight_g "
    "length_increment_mm weight_increment_g",
    "young": "year species stage entered survival duration_d mortality_per_d starved",
    "daily": "year day species abundance biomass_g agents",
    "stages": "year day species stage abundance died",
    "environment": f"year day calendar_day temperature_c {' '.join(f'{pool}_g_m3' for pool in POOLS)}",
    "diets": "year species stage prey eaten_g",
    "prey": "year prey lost_g intake_g start_g grown_g end_g",
}
_STAGES = np.array(STAGES, dtype=object)


class _Days(NamedTuple):
    """The state at the end of each day of the year."""

    alive: Array  # [day, species, stage]
    biomass_g: Array  # [day, species]
    agents: Array  # [day, species]
    environment: Array  # [day, temperature and then each pool]


class _Census(NamedTuple):
    """Totals by [species, age]."""

    number: Array
    length_mm: Array
    weight_g: Array


def _abundance(species: int, model: Any) -> float:
    fish = model._community.fish.columns
    return _count(fish.species, fish.worth, species)


class Recorder(Tables):
    """Notes each day, and writes each year."""

    checkpoint_fields = (
        "_days",
        "_year",
        "_days_done",
        "_start",
        "_start_pools_g",
        "_census",
        "_spawners",
        "_females",
        "_eggs",
        "_egg_survival",
        "_adult_gram_days",
    )
    _later_columns = tuple(f"annual.{column}" for column in _MEANS)

    def __init__(self, community: Community, environment: Environment) -> None:
        super().__init__(_COLUMNS, {name: partial(_abundance, code) for code, name in enumerate(community.species)})
        self._species, self._prey = (np.array(names, dtype=object) for names in (community.species, community.prey))
        self._n = len(self._species)
        self._community, self._environment = community, environment
        self._oldest = np.array([kind.oldest for kind in community.parameters.species])
        shapes = [(self._n, len(STAGES)), (self._n,), (self._n,), (1 + len(POOLS),)]
        self._days = _Days(*(np.zeros((DAYS_PER_YEAR, *shape)) for shape in shapes))
        self._open_year(1)
        self.take_census(np.zeros(len(community.fish), bool))

    def take_census(self, spawners: Array) -> None:
        """Count the fish by age on 10 April, and among them the females that will spawn."""
        fish = self._community.fish.columns
        self._census, self._spawners = self._by_age(), self._by_age(spawners)
        kinds = self._community.parameters.species
        eggs = np.choose(fish.species, [fecundity(fish.weight_g, *kind.spawning.fecundity) for kind in kinds])
        self._egg_survival = self._egg_multipliers()
        self._females = self._by_age(fish.female).number
        self._eggs = sums(self._females.shape, (fish.species, fish.age), fish.worth * spawners * eggs)

    def end_day(self) -> None:
        """Note the state at the end of the day."""
        community, environment = self._community, self._environment
        self._days.environment[environment.today] = environment.temperature_c, *environment.biomass_g.tolist()
        _note(community.fish.columns, community.cohorts.columns, self._days, self._adult_gram_days, environment.today)
        self._days_done += 1

    def end_year(self) -> None:
        """Write the year, once the fish have had their birthday, and open the next."""
        self._write(provisional=False)
        self._open_year(self._year + 1)

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """A checkpoint from before the yearly means has no sum for its year, whose mean biomass is left blank."""
        later = {"adult_gram_days": np.full(self._n, np.nan), "egg_survival": self._egg_multipliers()}
        super().restore_state(prefix, {**{prefix + name: value for name, value in later.items()}, **state})

    def _egg_multipliers(self) -> Array:
        return np.array([kind.egg.survival_multiplier for kind in self._community.parameters.species])

    def _open_year(self, year: int) -> None:
        self._adult_gram_days = np.zeros(self._n)
        self._year, self._days_done, self._community.books = year, 0, Books.empty(self._n)
        self._start, self._start_pools_g = self._by_age(), self._environment.biomass_g.copy()

    def _by_age(self, chosen: Array | bool = True) -> _Census:
        fish = self._community.fish.columns
        total = partial(sums, (self._n, self._oldest.max() + 2), (fish.species, fish.age))
        return _Census(*(total(fish.worth * chosen * size) for size in (1, fish.length_mm, fish.weight_g)))

    def _write_provisional(self) -> None:
        if self._days_done:
            self._write(provisional=True)

    def _write(self, *, provisional: bool) -> None:
        now, add = self._by_age(), partial(self._add_year, provisional)
        unknown = _Census(*np.full((3, *now.number.shape), np.nan))  # survival and growth, until the year is over
        after = unknown if provisional else _Census(*(np.roll(total, -1, axis=1) for total in now))
        survival = ratio(after.number, self._census.number)
        effective_eggs = self._eggs.sum(axis=1) * self._egg_survival
        add(
            "annual",
            **self._annual(now),
            effective_eggs=effective_eggs,
            yearling_survival=survival[:, 1],
            yoy_survival=ratio(after.number[:, 0], effective_eggs),
        )
        add("ages", **self._ages(after), survival=survival[self._lived])
        add("young", **self._young(effective_eggs, provisional))
        self._write_days(add)
        self._write_food(add)

    def _add_year(self, provisional: bool, name: str, **columns: Any) -> None:
        self._add(name, provisional, year=self._year, **columns)

    @property
    def _lived(self) -> tuple[Array, ...]:
        """The [species, age] of each row of the table of ages."""
        ages = np.arange(self._oldest.max() + 2)
        return np.nonzero((ages > 0) & (ages <= self._oldest[:, None]))

    def _annual(self, now: _Census) -> dict[str, Any]:
        books, census = self._community.books, self._census
        return {
            "species": self._species,
            "days": self._days_done,
            "spawners": self._spawners.number.sum(axis=1),
            "eggs": self._eggs.sum(axis=1),
            "yearlings": census.number[:, 1],
            "age2_recruits": census.number[:, 2],
            "adults": census.number[:, 2:].sum(axis=1),
            "adult_biomass_g": census.weight_g[:, 2:].sum(axis=1),
            "harvest_g": books.died_g[:, FISHING],
            "start_abundance": self._start.number.sum(axis=1),
            "entered": books.entered,
            **dict(zip(FATES, books.died[:, :, LARVA:].sum(axis=(0, 2)).T, strict=True)),
            "end_abundance": now.number.sum(axis=1),
            "start_biomass_g": self._start.weight_g.sum(axis=1),
            "entered_g": books.entered_g,
            "growth_g": books.growth_g,
            "died_g": books.died_g.sum(axis=1),
            "end_biomass_g": now.weight_g.sum(axis=1),
            "mean_yearlings": self._days.alive[: self._days_done, :, YEARLING].mean(axis=0),
            "mean_adults": self._days.alive[: self._days_done, :, ADULT].mean(axis=0),
            "mean_adult_biomass_g": self._adult_gram_days / self._days_done,
        }

    def _ages(self, after: _Census) -> dict[str, Any]:
        census, spawners, lived = self._census, self._spawners, self._lived
        length_mm, weight_g = ratio(census.length_mm, census.number), ratio(census.weight_g, census.number)
        columns = {
            "abundance": census.number,
            "length_mm": length_mm,
            "weight_g": weight_g,
            "fraction_mature": ratio(spawners.number, self._females),
            "fecundity": ratio(self._eggs, spawners.number),
            "spawner_weight_g": ratio(spawners.weight_g, spawners.number),
            "length_increment_mm": ratio(after.length_mm, after.number) - length_mm,
            "weight_increment_g": ratio(after.weight_g, after.number) - weight_g,
        }
        return {"species": self._species[lived[0]], "age": lived[1], **{name: v[lived] for name, v in columns.items()}}

    def _young(self, eggs: Array, provisional: bool) -> dict[str, Any]:
        books = self._community.books
        passed = books.passed[:, :YEARLING]
        entered, duration_d = np.c_[eggs, passed[:, :-1]], ratio(books.passed_days[:, :YEARLING], passed)
        survival = np.minimum(ratio(passed, entered), 1)
        if provisional:  # a stage is over once it, and all before it, are empty
            waiting = np.bincount(self._community.cohorts.columns.species, minlength=self._n)[:, None] > 0
            over = ~waiting & (self._days.alive[self._days_done - 1, :, :YEARLING].cumsum(axis=1) == 0)
            survival, duration_d = np.where(over, survival, np.nan), np.where(over, duration_d, np.nan)
        return {
            "species": self._species[:, None],
            "stage": _STAGES[:YEARLING],
            "entered": entered,
            "survival": survival,
            "duration_d": duration_d,
            "mortality_per_d": ratio(-np.log(np.where(survival > 0, survival, np.nan)), duration_d),
            "starved": books.died[:, :, :YEARLING, STARVATION].sum(axis=0),
        }

    def _write_days(self, add: Any) -> None:
        alive, biomass_g, agents, environment = (values[: self._days_done] for values in self._days)
        day = np.arange(1, self._days_done + 1)
        abundance = alive[:, :, LARVA:].sum(axis=2)
        add(
            "daily",
            day=day[:, None],
            species=self._species,
            abundance=abundance,
            biomass_g=biomass_g,
            agents=agents.astype(int),
        )
        died = self._community.books.died[: self._days_done].sum(axis=3)
        rows = np.nonzero((alive + died)[:, :, :YEARLING])
        add(
            "stages",
            day=day[rows[0]],
            species=self._species[rows[1]],
            stage=_STAGES[rows[2]],
            abundance=alive[rows],
            died=died[rows],
        )
        densities = {f"{pool}_g_m3": environment[:, 1 + k] / self._community.volume_m3 for k, pool in enumerate(POOLS)}
        calendar_day = (day + FIRST_CALENDAR_DAY - 2) % DAYS_PER_YEAR + 1
        add("environment", day=day, calendar_day=calendar_day, temperature_c=environment[:, 0], **densities)

    def _write_food(self, add: Any) -> None:
        books = self._community.books
        species, stage, prey = rows = np.nonzero(books.diet_g)
        add(
            "diets",
            species=self._species[species],
            stage=_STAGES[stage],
            prey=self._prey[prey],
            eaten_g=books.diet_g[rows],
        )
        pools = {"start_g": self._start_pools_g, "grown_g": books.prey_grown_g, "end_g": self._environment.biomass_g}
        pools = {name: np.r_[values, np.full(len(self._prey) - len(POOLS), np.nan)] for name, values in pools.items()}
        add("prey", prey=self._prey, lost_g=books.prey_lost_g, intake_g=books.diet_g.sum(axis=(0, 1)), **pools)


@compiled
def _note(fish: FishColumns, cohorts: CohortColumns, days: _Days, adult_gram_days: Array, day: int) -> None:
    days.alive[day], days.biomass_g[day], days.agents[day] = 0, 0, 0
    for i in range(len(fish.id)):
        days.alive[day, fish.species[i], fish.stage[i]] += fish.worth[i]
        days.biomass_g[day, fish.species[i]] += fish.worth[i] * fish.weight_g[i]
        days.agents[day, fish.species[i]] += fish.worth[i] > 0
        if fish.stage[i] == ADULT:
            adult_gram_days[fish.species[i]] += fish.worth[i] * fish.weight_g[i]
    for i in range(len(cohorts.id)):
        if cohorts.stage[i] != UNLAID:
            days.alive[day, cohorts.species[i], cohorts.stage[i]] += cohorts.worth[i]


@compiled
def _count(species: Array, worth: Array, wanted: int) -> float:
    total = 0.0
    for i in range(len(worth)):
        total += worth[i] * (species[i] == wanted)
    return total
