"""The lake's tables."""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.processes import Feeding, PreyPools, Spawning
from fishcore.processes.cohorts import UNLAID
from fishcore.system.ages import AGES, AgeRecorder
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.columns import ADULT, LARVA, STAGES, YEARLING
from fishcore.system.recorder import DAILY, Rows
from fishcore.system.tables import ratio
from lake_abm.environment.water import too_warm_c
from lake_abm.fishery_tables import ANNUAL, LENGTHS, fishery_columns, length_rows, survey
from lake_abm.names import FATES, POOLS

__all__: list[str] = []

_MEANS = ("mean_yearlings", "mean_adults", "mean_adult_biomass_g")
_STAGES = np.array(STAGES, dtype=object)


class _Days(NamedTuple):
    """The state at the end of each day of the year."""

    alive: Array  # [day, species, stage]
    environment: Array  # [day, temperature and then each pool]


class LakeRecorder(AgeRecorder):
    """Counts the fish by age on 10 April, and their young on every day."""

    columns: ClassVar = {
        "annual": "year species days spawners eggs effective_eggs yearlings age2_recruits adults adult_biomass_g "
        f"yoy_survival yearling_survival harvest_g start_abundance entered {' '.join(FATES)} end_abundance "
        f"start_biomass_g entered_g growth_g died_g end_biomass_g {' '.join(_MEANS)} {ANNUAL} heat_stress_d",
        "ages": AGES,
        "lengths": LENGTHS,
        "young": "year species stage entered survival duration_d mortality_per_d starved",
        "daily": DAILY,
        "stages": "year day species stage abundance died",
        "environment": f"year day calendar_day temperature_c {' '.join(f'{pool}_g_m3' for pool in POOLS)}",
        **Feeding.tables,
    }
    later_columns = (
        *(f"annual.{column}" for column in (*_MEANS, *ANNUAL.split(), "heat_stress_d")),
        *(f"lengths.{column}" for column in LENGTHS.split()),
    )
    checkpoint_fields = (*AgeRecorder.checkpoint_fields, "_days", "_egg_survival", "_adult_gram_days", "_survey")

    def __init__(self, lake: Any) -> None:
        oldest = np.array([kind.oldest for kind in lake.parameters.species])
        super().__init__(lake, oldest, oldest.max())
        self._pools, self._spawning = lake.process(PreyPools), lake.process(Spawning)
        self._days = _Days(
            np.zeros((DAYS_PER_YEAR, len(oldest), len(STAGES))), np.zeros((DAYS_PER_YEAR, 1 + len(POOLS)))
        )

    def begin_year(self) -> None:
        super().begin_year()
        self._egg_survival = np.array([kind.egg.survival_multiplier for kind in self.system.parameters.species])
        self._adult_gram_days, self._survey = np.zeros(len(self.species)), survey(self.system)

    def survey_state(self) -> dict[str, Any]:
        """What stands for the spring's survey in a checkpoint that lacks it."""
        return {f"recorder.survey.{name}": part * np.nan for name, part in self._survey._asdict().items()}

    def count(self, today: int) -> None:
        fish, cohorts = self.system.population.columns, self._spawning.cohorts.columns
        self._days.environment[today] = self.system.temperature_c, *self._pools.biomass_g.tolist()
        young = cohorts.species, cohorts.stage, cohorts.worth
        _note(
            fish.species,
            fish.stage,
            fish.worth,
            fish.weight_g,
            young,
            self._days.alive,
            self.totals,
            self._adult_gram_days,
            today,
        )

    def rows(self, is_over: bool) -> Rows:
        year, census, after = self.balance(), self.census, self.survivors(is_over)
        alive, environment = (values[: self.days_done] for values in self._days)
        effective_eggs, day = self.eggs.sum(axis=1) * self._egg_survival, np.arange(1, self.days_done + 1)
        year |= {
            "spawners": self.spawners.number.sum(axis=1),
            "eggs": self.eggs.sum(axis=1),
            "effective_eggs": effective_eggs,
            "yearlings": census.number[:, 1],
            "age2_recruits": census.number[:, 2],
            "adults": self._of_adults(census.number),
            "adult_biomass_g": self._of_adults(census.weight_g),
            "yoy_survival": ratio(after.number[:, 0], effective_eggs),
            "yearling_survival": ratio(after.number[:, 1], census.number[:, 1]),
            "harvest_g": year["died_fishing_g"],
            "died_g": year["lost_g"],
            "mean_yearlings": alive[:, :, YEARLING].mean(axis=0),
            "mean_adults": alive[:, :, ADULT].mean(axis=0),
            "mean_adult_biomass_g": self._adult_gram_days / self.days_done,
        }
        is_too_warm = environment[:, :1] > [too_warm_c(kind.adult) for kind in self.system.parameters.species]
        year = fishery_columns(self, year, self._survey, after) | {"heat_stress_d": is_too_warm.sum(axis=0)} | year
        yield "lengths", length_rows(self.system, self._survey)
        yield from (("annual", year), ("ages", self.age_rows(after)), ("young", self._young(effective_eggs, is_over)))
        died = self.system.ledger.accounts.lost[: self.days_done, ..., self.system.ledger.deaths].sum(axis=3)
        days, species, stage = rows = np.nonzero((alive + died)[:, :, :YEARLING])
        keys = {"day": day[days], "species": self.species[species], "stage": _STAGES[stage]}
        yield "stages", keys | {"abundance": alive[rows], "died": died[rows]}
        volume_m3 = self._pools.describe(self.system).volume_m3
        water = {f"{pool}_g_m3": environment[:, 1 + k] / volume_m3 for k, pool in enumerate(POOLS)}
        calendar_day = (day + self.system.first_calendar_day - 2) % DAYS_PER_YEAR + 1
        yield "environment", water | {"day": day, "calendar_day": calendar_day, "temperature_c": environment[:, 0]}

    def _of_adults(self, by_age: Array) -> Array:
        kinds = self.system.parameters.species
        return np.array([own[kind.adult_age :].sum() for own, kind in zip(by_age, kinds, strict=True)])

    def _young(self, eggs: Array, is_over: bool) -> dict[str, Any]:
        accounts, starvation = self.system.ledger.accounts, self.system.ledger.code("starvation")
        passed = accounts.passed[:, :YEARLING]
        entered, duration_d = np.c_[eggs, passed[:, :-1]], ratio(accounts.passed_days[:, :YEARLING], passed)
        survival = np.minimum(ratio(passed, entered), 1)
        if not is_over:  # a stage is over once it, and all before it, are empty
            waiting = np.bincount(self._spawning.cohorts.columns.species, minlength=len(eggs))[:, None] > 0
            over = ~waiting & (self._days.alive[self.days_done - 1, :, :YEARLING].cumsum(axis=1) == 0)
            survival, duration_d = np.where(over, survival, np.nan), np.where(over, duration_d, np.nan)
        return {
            "species": self.species[:, None],
            "stage": _STAGES[:YEARLING],
            "entered": entered,
            "survival": survival,
            "duration_d": duration_d,
            "mortality_per_d": ratio(-np.log(np.where(survival > 0, survival, np.nan)), duration_d),
            "starved": accounts.lost[:, :, :YEARLING, starvation].sum(axis=0),
        }


@compiled
def _note(
    species: Array, stage: Array, worth: Array, weight_g: Array, cohorts: tuple[Array, ...], *totals: Any
) -> None:
    alive, daily, adult_gram_days, day = totals
    alive[day], daily[day] = 0, 0
    for i in range(len(worth)):
        alive[day, species[i], stage[i]] += worth[i]
        daily[day, 1, species[i]] += worth[i] * weight_g[i]
        daily[day, 2, species[i]] += worth[i] > 0
        if stage[i] == ADULT:
            adult_gram_days[species[i]] += worth[i] * weight_g[i]
    for kind, older in np.ndindex(alive.shape[1], len(STAGES) - LARVA):
        daily[day, 0, kind] += alive[day, kind, LARVA + older]
    for kind, early, number in zip(cohorts[0], cohorts[1], cohorts[2]):  # noqa: B905  Numba has no `strict`
        if early != UNLAID:
            alive[day, kind, early] += number
