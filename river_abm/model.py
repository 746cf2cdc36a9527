"""The river as a Mesa model: its schedule, and what user code can ask of it."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputWarning
from fishcore.files.runs import Run
from fishcore.rules.rulebook import Rules
from fishcore.system.calendar import DAYS_PER_YEAR, dates_of
from fishcore.system.daily import DailyModel
from fishcore.system.population import Lattice
from fishcore.system.quick import Quick
from fishcore.system.tables import sums
from river_abm.agents import Fish, Redd
from river_abm.community import Community
from river_abm.environment.conditions import Environment
from river_abm.environment.records import File, Records
from river_abm.environment.survey import Survey, read_survey
from river_abm.explanations import describe_channel, explain
from river_abm.names import AGES, CELLS, EMPTY_YEARS, SPIN_UP_YEARS, STAGES
from river_abm.parameters.revisions import upgrade_state
from river_abm.parameters.schema import CATALOGUE, RiverParameters
from river_abm.processes import feeding, flow_risks, growth, mortality, movement, recruitment, spawning
from river_abm.processes.spawners import Spawners
from river_abm.rules import RULEBOOK
from river_abm.tables import Recorder

__all__ = ["RiverModel"]

_REFERENCE_FLOW = "channel.reference_flow_m3_s"
_CONDITIONS = {
    "temperature_c": "give a temperature file, change summer.change_c, or replace the rule seasonal_temperature_c",
    "flow_m3_s": "give a flow file, or change flow.multiplier",
    "cells": "give a reach file",
}


class RiverModel(DailyModel[RiverParameters]):
    """Bolduc's (2006) model of the Manistee River, from redd to smolt. A step is a day, from 1 January.

    Unless told otherwise, `run()` lasts ten years, or as long as the records that it takes in order. The grid is one
    cell wide, and x runs downstream.

    Args:
        parameters: Where to start from, in place of the defaults.
        scenario: `baseline`, or one of the treatments that `fishsim params river` lists.
        overrides: Values by dotted key.
        seed: One seed gives one result, and the same weather and cells in every scenario. `rng` is a synonym.
        flow, temperature: A user's files of daily values, from the USGS or as plain tables.
        start: The calendar year of year 1. The records are then replayed in order, and the tables gain dates.
        spawners: A user's table of `year` and `females`.
        reach: A user's table of surveyed cells, in place of 100 that are drawn afresh each year.
        rules: Functions by the name of the rule that each replaces, or a file of them. See `fishsim rules river`.
        fish_class: A subclass of `Fish`, whose `step` is called daily.
        quick: Whether to use fewer and larger super-individuals. The run's record says how far such runs stray.
        values: Further overrides, each as a keyword of its own, so that `batch_run` can vary it.
    """

    _system, catalogue, _usual_years = "river", CATALOGUE, 10
    rulebook, fish_class = RULEBOOK, Fish
    _needed_tables = ("annual", "deaths", "environment")
    quick = Quick(Path(__file__).with_name("parameters"), {"agents.per_age": 300})
    _conditions = _CONDITIONS
    _environment: Environment
    _community: Community
    _recorder: Recorder
    checkpoint_fields = (*DailyModel.checkpoint_fields, "_spawners")
    sweep_tables = ("annual", "deaths")

    def __init__(
        self,
        parameters: RiverParameters | None = None,
        *,
        scenario: str = "baseline",
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        rng: int | None = None,
        flow: File = None,
        temperature: File = None,
        start: int | None = None,
        spawners: File = None,
        reach: File = None,
        rules: Rules = None,
        fish_class: type[Fish] | None = None,
        quick: bool = False,
        **values: Any,
    ) -> None:
        with self._building():
            parameters = self._choose(parameters, scenario, overrides, values, rules, fish_class, quick)
            records = Records(parameters, start, flow, temperature, spawners)
            survey = None if reach is None else read_survey(reach, parameters)
            super().__init__(Lattice(len(survey.length_m) if survey else CELLS, 1), parameters, scenario, seed, rng)
            self._assemble(records, survey)

    def _assemble(self, records: Records, survey: Survey | None) -> None:
        parameters = self._parameters
        self._environment = Environment(parameters, self._weather_dice, records, survey)
        self._inputs = records.files | ({"reach": survey.file} if survey else {})
        self._community = Community(parameters, self._lattice.width)
        self._spawners = Spawners(self._community, self._dice)
        recruitment.stock(self._community, self._environment.cells, self._dice)
        self._mirror(self._community.fish, self.fish_class)
        self._mirror(self._community.redds, Redd)
        self._recorder = Recorder(self._community, self._environment)
        self._warn_of_guesses()

    def step(self) -> None:
        """Run one day."""
        self._environment.require(1)
        self._step_user_agents()
        self._breed()
        self._regroup()
        self._size_up_the_day()
        self._move()
        self._grow()
        self._die()
        self._smolt()
        self._end_day()

    def results(self) -> Run:
        """The tables so far, and the record of how they were made. Its `notes` say why any year class failed."""
        run = super().results()
        return replace(run, record={**run.record, "notes": explain(run, self._parameters, self._environment.records)})

    # The day that comes next

    @property
    def date(self) -> str | None:
        """Such as `1999-01-01`, if the model has a `start`. The calendar has no 29 February."""
        records = self._environment.records
        return None if records.start is None else str(dates_of(records.calendar_year(self.year))[self.day - 1])

    @property
    def flow_m3_s(self) -> float:
        """The discharge."""
        return self._environment.flow_m3_s

    @property
    def cells(self) -> pd.DataFrame:
        """Each cell's length, width, depth, velocity and gravel at that flow, by x."""
        cells = self._environment.cells
        return pd.DataFrame(cells._asdict()).drop(columns="flow_m3_s").assign(velocity_m_s=cells.velocity_m_s)

    @property
    def fish_by_cell(self) -> pd.DataFrame:
        """The numbers of fish, with a row for each x and a column for each age. The last age includes older fish."""
        fish = self._community.fish.columns
        x, _ = self._lattice.position(fish.cell)
        return pd.DataFrame(sums((self._community.cells, AGES), (x, fish.age.clip(max=AGES - 1)), fish.worth))

    # The parts of a day

    def _breed(self) -> None:
        self._spawners.spawn(self._environment)
        spawning.incubate(self._community, self._environment, self._dice)

    def _regroup(self) -> None:
        recruitment.split(self._community)
        recruitment.rank(self._community)

    def _size_up_the_day(self) -> None:
        p, environment = self._parameters, self._environment
        self._stations, self._water = feeding.lay_stations(p, environment), flow_risks.water(p, environment)
        self._traits = growth.daily_traits(p, environment.temperature_c)
        self._dangers = mortality.dangers(p, environment.day, environment.temperature_c)

    def _move(self) -> None:
        fish, patience_d = self._community.fish.columns, self._parameters.life.losing_days
        ways = (self._dice.random(len(fish.id)) < 0.5).view(np.uint8)
        feeding.assign(fish, self._stations)
        movement.move(fish, self._stations, self._traits, self._dangers, self._water, ways, patience_d)
        feeding.assign(fish, self._stations)

    def _grow(self) -> None:
        growth.grow(self._community.fish.columns, self._stations, self._traits, self._community.books)
        self._stop_if_exploded()

    def _die(self) -> None:
        fish, books = self._community.fish.columns, self._community.books
        chances = self._dice.random((2, len(fish.id)))
        mortality.die(fish, self._dangers, self._water, chances, books, self._environment.today)

    def _smolt(self) -> None:
        recruitment.smolt(self._community, self.day, self._dice)

    def _end_day(self) -> None:
        self._recorder.end_day()
        if self.day == DAYS_PER_YEAR:
            self._recorder.end_year()
            recruitment.new_year(self._community, self._dice)
        self._environment.advance(keep_cells=len(self._community.redds) > 0)  # a redd's cell does not change under it
        self._recorder.collect(self)
        self._time_has_passed()

    # Spans, sweeps, checkpoints and the record

    @property
    def _channel_is_guessed(self) -> bool:
        given = self._parameters.channel.reference_flow_m3_s != "auto"
        return "flow" in self._inputs and "reach" not in self._inputs and not given

    def _warn_of_guesses(self) -> None:
        p, messages = self._parameters, []
        if self._channel_is_guessed:
            messages.append(
                f"{describe_channel(self._environment.usual_cells)}, the mean of {self._inputs['flow']['path']}. "
                f"Another file would get another channel, so to compare files give {_REFERENCE_FLOW} or --reach."
            )
        for group, switch, on in (
            ("initial", "number", any(p.initial.number)),
            ("residents", "share", p.residents.share),
        ):
            idle = [key for key in CATALOGUE.changes(p) if key.startswith(f"{group}.") and not on]
            messages += [f"{key} has no effect while {group}.{switch} is 0." for key in idle]
        for message in messages:
            warnings.warn(message, InputWarning, stacklevel=4)

    def common_ground(self, varied: Collection[str]) -> Mapping[str, Any]:
        """The parameters that a sweep over these keys must hold fixed, which here is the channel."""
        if not (self._channel_is_guessed and {"flow", "inputs.flow_column"} & {*varied}) or _REFERENCE_FLOW in varied:
            return {}
        warnings.warn(
            f"{describe_channel(self._environment.usual_cells)}, the mean of the first flows, in "
            f"{self._inputs['flow']['path']}. Every run uses it. For another, give {_REFERENCE_FLOW} or --reach.",
            InputWarning,
            stacklevel=4,
        )
        return {_REFERENCE_FLOW: self._environment.reference_flow_m3_s}

    def checked_span(self, days: int | None = None, years: int | None = None) -> int:
        if days is None and years is None and (covered := self._environment.records.days) is not None:
            days = max(covered - self._environment.days, 1)
        return super().checked_span(days, years)

    def _retune(self) -> None:
        self._community.parameters = self._parameters
        self._environment.tune(self._parameters)

    def _refuse_unused(self, parameters: RiverParameters) -> None:
        self._environment.records.refuse_unused(parameters)

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        super().restore_state(prefix, upgrade_state(state))

    def after_restore(self) -> None:
        cells = range(self._community.cells)
        self._community.fish._require_codes(cell=cells, stage=range(len(STAGES)), age=range(self.year + AGES))
        self._community.redds._require_codes(cell=cells)

    def _describe(self) -> dict[str, Any]:
        p, start = self._parameters, self._environment.records.start
        empty, overwinters = not any(p.initial.number), p.spawning.days[0] > p.temperature.warmest_day
        return {
            **({} if start is None else {"start": start}),
            "spin_up_years": SPIN_UP_YEARS * empty,
            "empty_years": (EMPTY_YEARS + overwinters) * empty,
            "flows": "measured" if "flow" in self._inputs else "synthetic",
            "reference_flow_m3_s": self._environment.reference_flow_m3_s,
        }
