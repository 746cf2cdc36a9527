"""The marsh as a Mesa model: its schedule, and what user code can ask of it."""

import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array
from fishcore.compiling.team import Team, count_threads, teamwork
from fishcore.errors import InputError, InputWarning, unknown
from fishcore.rules.rulebook import Rules
from fishcore.system.agents import Position
from fishcore.system.daily import DailyModel
from fishcore.system.population import Lattice
from fishcore.system.quick import Quick
from marsh_abm.agents import Cohort, Fish, Snapshot
from marsh_abm.community import Community
from marsh_abm.environment.conditions import Environment, reach_in_cells
from marsh_abm.environment.inputs import File, Site, load_site, refuse_unused
from marsh_abm.names import HABITATS, METAMORPHOSED, OUTSIDE, POOLS, STAGES, TIDES
from marsh_abm.parameters.schema import CATALOGUE, MarshParameters
from marsh_abm.processes import development, feeding, growth, mortality, movement, spawning, upkeep
from marsh_abm.processes.recruitment import Recruiter
from marsh_abm.processes.turns import Turns, draw_turns, lay_tiles
from marsh_abm.rules import RULEBOOK
from marsh_abm.tables import Recorder

__all__ = ["MarshModel"]

_CONDITIONS = {
    "temperature_c": "give a temperature file, change temperature.mean_c, or replace the rule seasonal_temperature_c",
    "oxygen_mg_l": "give an oxygen file, change oxygen.stress_mg_l, or replace the rule oxygen_by_habitat",
    **dict.fromkeys(("tide", "flooded"), "give elevation and water_level files, or change tide.sea_level_m"),
    "habitat": "give a habitat file",
    "prey_g_per_m2": "change the parameters under prey, or replace the rule logistic_step",
}


class MarshModel(DailyModel[MarshParameters]):
    """Sable's (2007) community of fish and crustaceans in a tidal marsh. A step is a day, from 1 January.

    `run()` lasts one year unless told otherwise.

    Args:
        parameters: Where to start from, in place of the defaults.
        scenario: `baseline`, `low-oxygen`, `degraded` or `low-oxygen-degraded`.
        overrides: Values by dotted key, as `fishsim params marsh` lists them.
        seed: One seed gives one result, and the same tides in every scenario. `rng` is a synonym.
        habitat, elevation, water_level, oxygen, temperature: A user's files, as `docs/your-data.md` describes.
        rules: Functions by the name of the rule that each replaces, or a file of them. See `fishsim rules marsh`.
        fish_class: A subclass of `Fish`, whose `step` is called daily.
        threads: The most to use. By default it is one for each core, or one in a sweep. It never changes a result.
        quick: Whether to use fewer and larger super-individuals. The run's record says how far such runs stray.
        values: Further overrides, each as a keyword of its own, so that `batch_run` can vary it.
    """

    _system, catalogue, _usual_years = "marsh", CATALOGUE, 1
    rulebook, fish_class = RULEBOOK, Fish
    quick = Quick(Path(__file__).with_name("parameters"), {"agents.worth": 80.0, "agents.daily_limit": 50})
    _conditions = _CONDITIONS
    _environment: Environment
    _community: Community
    _recorder: Recorder
    checkpoint_fields = (*DailyModel.checkpoint_fields, "_recruiter", "_danger")

    def __init__(
        self,
        parameters: MarshParameters | None = None,
        *,
        scenario: str = "baseline",
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        rng: int | None = None,
        habitat: File = None,
        elevation: File = None,
        water_level: File = None,
        oxygen: File = None,
        temperature: File = None,
        rules: Rules = None,
        fish_class: type[Fish] | None = None,
        threads: int | None = None,
        quick: bool = False,
        **values: Any,
    ) -> None:
        self.threads = threads
        with self._building():
            parameters = self._choose(parameters, scenario, overrides, values, rules, fish_class, quick)
            grids = {"habitat": habitat, "elevation": elevation}
            site = load_site(parameters, **grids, water_level=water_level, oxygen=oxygen, temperature=temperature)
            width, height = site.habitat.shape
            lattice = Lattice(width, height, int(reach_in_cells(parameters, site.cell_size_m).max()))
            super().__init__(lattice, parameters, scenario, seed, rng)
            self._assemble(site)

    def _assemble(self, site: Site) -> None:
        parameters, self._inputs = self._parameters, site.files
        self._environment = Environment(parameters, site, self._lattice, self._weather_dice)
        self._community = Community(parameters, self._environment.cell_area_m2)
        self._recruiter = Recruiter(self._community, self._environment, self._dice)
        self._recruiter.populate()
        self._tiles = lay_tiles(self._lattice)
        self._danger = feeding.no_danger(self._community, self._environment)
        self._mirror(self._community.fish, self.fish_class)
        self._mirror(self._community.cohorts, Cohort)
        self._recorder = Recorder(self._community, self._environment)
        self._warn_of_arrivals()

    # The schedule

    def step(self) -> None:
        """Run to the end of the day."""
        is_ours = getattr(self.step_hour, "__func__", None) is _STEP_HOUR  # a user's own must be called for each hour
        run_on = self._run_hours if is_ours else self.step_hour
        run_on()
        while self.hour != 0:
            run_on()

    def step_hour(self) -> None:
        """Run one hour."""
        with self._whole_step():
            self._run_hours(most=1)

    def _run_hours(self, most: int = 24) -> None:
        """Run until the day ends or a pause is needed. Each hour is prepared while threads work on the one before."""
        self._kill_off_grid()
        if self.hour == 0:
            self._begin_day()
        last = self.hour if self._needs_hourly_pause() else min(self.hour + most - 1, 23)
        with self._teamwork() as team:
            if self.hour == 0:
                self._plan_day(team)
            self._live_hour(team)
            while self.hour < last:
                self._advance()
                self._live_hour(team)
            if last == 23:
                growth.grow(team, self._community)
                mortality.starve_or_leave(team, self._community)
        if last == 23:
            self._end_day()
        self._advance()

    def _begin_day(self) -> None:
        community, environment = self._community, self._environment
        environment.require(days=1)
        self._step_user_agents()
        if self.day == 1 and self.year > 1:
            self._recruiter.begin_year()
        spawning.spawn(community, environment, self._dice)
        spawning.arrive(community, environment, self._dice)
        self._recruiter.merge_depleted()
        self._recruiter.admit()
        with self._teamwork() as team:
            mortality.follow_water(team, community, environment)  # a nursery may be dry
        community.drop_dead_and_shuffle(self._tiles[0].of_cell, self._dice, self._threads)

    def _plan_day(self, team: Team) -> None:
        growth.set_daily_rates(team, self._community, self._environment.temperature_c)
        team.start()
        self._searches = movement.plan_searches(team, self._community, self._environment, self._dice)

    def _live_hour(self, team: Team) -> None:
        community, environment, turns = self._community, self._environment, self._draw_turns()
        movement.move(team, community, environment, self._danger, self._searches, turns)
        team.start()
        self._danger = feeding.feed(team, community, environment, turns, self._danger)
        development.develop(community, environment)
        sample = self._recorder.sample_hour(team)
        environment.turn_tide()
        upkeep.finish_hour(team, community, environment, sample)
        environment.prey.regrow(team, self.day)

    def _end_day(self) -> None:
        self._stop_if_exploded()
        self._recorder.end_day()
        self._recorder.collect(self)
        if self._collection:
            self._collection.warn_if_missed()

    def _advance(self) -> None:
        self._environment.advance()
        self._time_has_passed()

    def _needs_hourly_pause(self) -> bool:
        """Whether a track, or a change that is planned for today, must find each hour finished."""
        return bool(self._tracks) or any(due.moment < self._now._replace(hour=24) for due in self._due_changes[:1])

    def _draw_turns(self) -> Turns:
        return draw_turns(self._tiles, len(self._community.fish), self._dice)

    def _teamwork(self) -> AbstractContextManager[Team]:
        return teamwork(self._threads, len(self._community.fish))

    @property
    def threads(self) -> int:
        """The most threads that a step uses. It can be changed at any time, and None restores the default."""
        return self._threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        self._threads = count_threads(threads)

    # Parameters, checkpoints and the record

    @property
    def _clock(self) -> dict[str, int]:
        return super()._clock | {"hour": self.hour}

    def _retune(self) -> None:
        self._community.tune(self._parameters)
        self._environment.tune(self._parameters)

    def _refuse_unused(self, parameters: MarshParameters) -> None:
        refuse_unused(parameters, set(self._inputs))

    def _warn_of_arrivals(self) -> None:
        """A start with none of a species does not remove it, if its young come in from the sea."""
        for name, kind in self._parameters.by_species.items():
            if kind.initial_number == 0 and kind.like is None and kind.arrival and kind.arrival.cohort_size:
                warnings.warn(
                    f"{name}.initial_number is 0, but its young still arrive from day {kind.arrival.days[0]}. "
                    f"To remove the species, set {name}.present to false.",
                    InputWarning,
                    stacklevel=4,
                )

    def after_restore(self) -> None:
        codes = {"species": range(len(self.species)), "cell": np.flatnonzero(self._environment.habitat != OUTSIDE)}
        self._community.fish._require_codes(**codes, stage=range(len(STAGES)))
        self._community.cohorts._require_codes(**codes, stage=range(METAMORPHOSED + 1))

    def _describe(self) -> dict[str, Any]:
        return {"cell_size_m": self.cell_size_m}

    # The hour that comes next. Maps are [x, y] arrays, so `model.flooded[agent.pos]` works.

    @property
    def hour(self) -> int:
        """The hour of the day, from 0 to 23."""
        return self._environment.hour

    @property
    def tide(self) -> str:
        """One of `TIDES`."""
        return TIDES[self._environment.flooding.stage]

    @property
    def cell_size_m(self) -> float:
        """The side of a cell."""
        return self._environment.site.cell_size_m

    @cached_property
    def habitat(self) -> Array:
        """A map of names from `HABITATS`, with `outside` where a user's grid has no data."""
        return _read_only(np.take((*HABITATS, "outside"), self._environment.site.habitat))

    @property
    def flooded(self) -> Array:
        """A map of the cells that hold water."""
        return _read_only(self._lattice.unflatten(self._environment.flooding.wet))

    @property
    def oxygen_mg_l(self) -> Array:
        """A map of dissolved oxygen."""
        return _read_only(np.append(self._environment.oxygen_mg_l, np.nan)[self._environment.site.habitat])

    def prey_g_per_m2(self, pool: str) -> Array:
        """A map of one of the five pools in `PREY`."""
        if pool not in POOLS:
            raise unknown("prey pool", pool, POOLS)
        biomass_g = self._environment.prey.biomass_g[:, POOLS.index(pool)]
        return _read_only(self._lattice.unflatten(biomass_g / self._environment.cell_area_m2))

    def density_per_m2(self, species: str) -> Array:
        """A map of one species' juveniles and adults."""
        if species not in self.species:
            raise unknown("species", species, self.species)
        fish, environment = self._community.fish.columns, self._environment
        worth = fish.worth * (fish.species == self.species.index(species))
        numbers = np.bincount(fish.cell, worth, len(environment.habitat))
        return _read_only(self._lattice.unflatten(numbers / environment.cell_area_m2))

    def animals_at(self, position: Position) -> pd.DataFrame:
        """The juveniles and adults in a cell, with a row for each super-individual. It is quicker than `grid`."""
        if self._grid_view.out_of_bounds(position):
            raise InputError(f"{position} is outside the model's area.")
        fish = self._community.fish.columns
        here = (fish.cell == self._lattice.cell(*position)) & (fish.worth > 0)
        names = {"species": np.take(self.species, fish.species[here]), "stage": np.take(STAGES, fish.stage[here])}
        return pd.DataFrame(names | {name: getattr(fish, name)[here] for name in ("worth", "length_mm", "weight_g")})

    def snapshot(self) -> Snapshot:
        """Every living super-individual of juveniles or adults, as arrays. It is far quicker than `agents`."""
        fish = self._community.fish.columns
        alive = np.flatnonzero(fish.worth > 0)
        x, y = self._lattice.position(fish.cell[alive].astype(np.int32))
        columns = (column[alive] for column in (fish.id, fish.species, fish.worth, fish.length_mm, fish.weight_g))
        return Snapshot._make((x, y, *columns, self._recruiter.merged))

    def _can_hold(self, position: Position) -> bool:
        return super()._can_hold(position) and self._environment.site.habitat[tuple(position)] != OUTSIDE


_STEP_HOUR = MarshModel.step_hour  # as it is before any user replaces it


def _read_only(layer: Array) -> Array:
    """A map is a report, so writing to it must fail and not pass unnoticed."""
    layer.flags.writeable = False
    return layer
