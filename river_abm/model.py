"""The river as a system: its processes, and what user code can ask of it."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fishcore.energy.library import refuse_replaced
from fishcore.errors import InputError, InputWarning
from fishcore.files.runs import Run
from fishcore.system.calendar import dates_of
from fishcore.system.population import Lattice
from fishcore.system.quick import Quick
from fishcore.system.system import System
from fishcore.system.tables import sums
from river_abm.agents import Fish, Redd
from river_abm.community import FishColumns, Redds
from river_abm.environment.conditions import Environment
from river_abm.environment.records import Records
from river_abm.environment.survey import read_survey
from river_abm.explanations import describe_channel, explain
from river_abm.names import AGES, CAUSES, CELLS, EATEN, EMPTY_YEARS, FRY, SPIN_UP_YEARS, STAGES
from river_abm.parameters.revisions import upgrade_state, with_species
from river_abm.parameters.schema import CATALOGUE, RiverParameters
from river_abm.processes.growth import grow
from river_abm.processes.mortality import die
from river_abm.processes.movement import move
from river_abm.processes.recruitment import Recruitment, smolt
from river_abm.processes.spawners import Spawners
from river_abm.processes.spawning import incubate
from river_abm.processes.stocking import Stocking
from river_abm.rules import RULEBOOK
from river_abm.tables import RiverRecorder

__all__ = ["RiverModel"]

_REFERENCE_FLOW = "channel.reference_flow_m3_s"


class RiverModel(System[RiverParameters]):
    """Bolduc's (2006) model of the Manistee River, from redd to smolt. A step is a day, from 1 January.

    Unless told otherwise, `run()` lasts ten years, or as long as the records that it takes in order. The grid is one
    cell wide, and x runs downstream. It takes the arguments of any `System`, and these.

    Args:
        site (str): `west-brook`, for a stream of trout and salmon, and not the paper's. It needs the next three.
        flow (Path | str): A user's file of daily flows, from the USGS or as a plain table, in m3/s unless it says.
        temperature (Path | str): The same for the water's temperature, in C.
        start (int): The calendar year of year 1. The records are then replayed in order, and the tables gain dates.
        spawners (Path | str): A user's table of `year` and `females`.
        reach (Path | str): A user's table of surveyed cells, in place of 100 that are drawn afresh each year.

    Examples:
        >>> river = RiverModel(seed=1, overrides={"flow.multiplier": 0.5}, quick=True)
        >>> len(river.run(days=30).tables["environment"])
        30
    """

    name, years, main_outputs = "river", 10, ("smolts", "smolt_weight_g", "parr")
    processes = (Spawners(), incubate, Stocking(), Recruitment(), move, grow, die, smolt)
    catalogue, rulebook, fish_class, fish_columns = CATALOGUE, RULEBOOK, Fish, FishColumns()
    stages, first_stage, causes, ledger_ages = STAGES, FRY, CAUSES, AGES
    files, options = ("flow", "temperature", "spawners", "reach"), ("start",)
    needed_tables, sweep_tables = ("annual", "deaths", "environment"), ("annual", "deaths")
    quick = Quick(Path(__file__).with_name("parameters"), {"agents.per_age": 300})
    conditions: ClassVar = {
        "temperature_c": "give a temperature file, change summer.change_c, or replace the rule seasonal_temperature_c",
        "flow_m3_s": "give a flow file, or change flow.multiplier",
        "cells": "give a reach file",
    }
    checkpoint_fields = (*System.checkpoint_fields, "redds", "drift_g")
    environment: Environment

    def lay_out_grid(self) -> Lattice:
        if self.parameters.site and None in (self.given[name] for name in ("flow", "temperature", "start")):
            raise InputError(f"The site {self.parameters.site} needs its --flow, its --temperature and a --start year.")
        self._records = Records(
            self.parameters, *(self.given[name] for name in ("start", "flow", "temperature", "spawners"))
        )
        self._survey = None if self.given["reach"] is None else read_survey(self.given["reach"], self.parameters)
        self.inputs.update(self._records.files | ({"reach": self._survey.file} if self._survey else {}))
        return Lattice(len(self._survey.length_m) if self._survey else CELLS, 1)

    def assemble(self) -> None:
        self.redds, self.today = (
            Redds(len(self.species)),
            None,
        )  # `today` is the stations and dangers that fish last met
        self.drift_g = np.zeros(EATEN + len(self.species))  # the year's account of it
        self.environment = Environment(self.parameters, self.weather_rng, self._records, self._survey, self.redds)
        self.mirror(self.redds, Redd)
        self._warn_of_guesses()

    def make_recorder(self) -> RiverRecorder:
        return RiverRecorder(self)

    def results(self) -> Run:
        """The tables so far, and the record of how they were made. Its `notes` say why any year class failed."""
        run = super().results()
        return replace(run, record={**run.record, "notes": explain(run, self.species, self.parameters, self._records)})

    # The day that comes next

    @property
    def date(self) -> str | None:
        """Such as `1999-01-01`, if the model has a `start`. The calendar has no 29 February."""
        year = self._records.calendar_year(self.year)
        return None if self._records.start is None else str(dates_of(year)[self.day - 1])

    @property
    def flow_m3_s(self) -> float:
        """The discharge."""
        return self.environment.flow_m3_s

    @property
    def cells(self) -> pd.DataFrame:
        """Each cell's length, width, depth, velocity and gravel at that flow, by x."""
        cells = self.environment.cells
        return pd.DataFrame(cells._asdict()).drop(columns="flow_m3_s").assign(velocity_m_s=cells.velocity_m_s)

    @property
    def fish_by_cell(self) -> pd.DataFrame:
        """The numbers of fish, with a row for each x and a column for each age. The last age includes older fish."""
        fish = self.population.columns
        return pd.DataFrame(sums((self.lattice.width, AGES), (fish.cell, fish.age.clip(max=AGES - 1)), fish.worth))

    # Spans, sweeps, checkpoints and the record

    @property
    def _channel_is_guessed(self) -> bool:
        given = self.parameters.channel.reference_flow_m3_s != "auto"
        return "flow" in self.inputs and "reach" not in self.inputs and not given

    def _warn_of_guesses(self) -> None:
        p, messages = self.parameters, []
        if self._channel_is_guessed:
            messages.append(
                f"{describe_channel(self.environment.usual_cells)}, the mean of {self.inputs['flow']['path']}. "
                f"Another file would get another channel, so to compare files give {_REFERENCE_FLOW} or --reach."
            )
        changed = CATALOGUE.changes(p)
        for name, kind in zip(("", *(f"{name}." for name in self.species[1:])), p.kinds, strict=True):
            switches = {
                "initial.length": ("initial.number", any(kind.initial.number)),
                "initial.egg_": ("initial.eggs", kind.initial.eggs),
                "redd.groundwater_": ("redd.groundwater_share", kind.redd.groundwater_share),
                "residents.": ("residents.share", kind.residents.share),
                "stocking.": ("stocking.number", any(kind.stocking.numbers)),
            }
            for start, (switch, on) in switches.items():
                idle = [key for key in changed if key.startswith(name + start) and not on and key != name + switch]
                messages += [f"{key} has no effect while {name}{switch} is 0." for key in idle]
        if "survey.width_mm" in changed and not p.survey.half_mm:
            messages.append("survey.width_mm has no effect while survey.half_mm is 0.")
        for message in messages:
            warnings.warn(message, InputWarning, stacklevel=4)

    def common_ground(self, varied: Collection[str]) -> Mapping[str, Any]:
        """The parameters that a sweep over these keys must hold fixed, which here is the channel."""
        if not (self._channel_is_guessed and {"flow", "inputs.flow_column"} & {*varied}) or _REFERENCE_FLOW in varied:
            return {}
        warnings.warn(
            f"{describe_channel(self.environment.usual_cells)}, the mean of the first flows, in "
            f"{self.inputs['flow']['path']}. Every run uses it. For another, give {_REFERENCE_FLOW} or --reach.",
            InputWarning,
            stacklevel=4,
        )
        return {_REFERENCE_FLOW: self.environment.reference_flow_m3_s}

    def checked_span(self, days: int | None = None, years: int | None = None) -> int:
        if days is None and years is None and (covered := self._records.days) is not None:
            days = max(covered - self.environment.days, 1)
        return super().checked_span(days, years)

    def apply_parameters(self) -> None:
        self.environment.tune(self.parameters)

    def refuse_unused(self, parameters: RiverParameters) -> None:
        self._records.refuse_unused(parameters)
        refuse_replaced(self.catalogue, parameters)

    def upgrade_state(self, state: Mapping[str, Any]) -> Mapping[str, Any]:
        return with_species(upgrade_state(state))

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        super().restore_state(prefix, state if "dice" in state else with_species(state))

    def after_restore(self) -> None:
        self.redds.require_codes(cell=range(self.lattice.width), species=range(len(self.species)))

    @property
    def area_ha(self) -> float:
        """The area that this year's cells cover at the reference flow."""
        return float(self.environment.usual_cells.area_m2.sum()) / 1e4

    def record_entries(self) -> dict[str, Any]:
        p, start = self.parameters, self._records.start
        empty, overwinters = not any(p.initial.number), p.spawning.days[0] > p.temperature.warmest_day
        outputs = ["*.parr", "*.age0_length_mm", "*.age1_length_mm", "*.end_biomass_g", "*.smolts"]
        return {
            **({"main_outputs": outputs} if len(self.species) > 1 else {}),
            **({} if start is None else {"start": start}),
            "spin_up_years": SPIN_UP_YEARS * empty,
            "empty_years": (EMPTY_YEARS + overwinters) * empty,
            "flows": "measured" if "flow" in self.inputs else "synthetic",
            "reference_flow_m3_s": self.environment.reference_flow_m3_s,
        }
