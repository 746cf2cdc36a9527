"""What the individual-based models share: a step is a day, and a run gives tables."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Generic, TypeVar

import mesa

from fishcore._calendar import DAYS_PER_YEAR, Calendar
from fishcore.agents import ColumnModel
from fishcore.errors import InputError
from fishcore.parameters import Parameters
from fishcore.population import Lattice
from fishcore.runs import Run, package_versions
from fishcore.tables import Tables

__all__: list[str] = []

MOST_YEARS = 2000
_P = TypeVar("_P", bound=Parameters)


class DailyModel(ColumnModel, Generic[_P]):
    """A subclass sets the attributes below, and gives `step` and an environment."""

    _system: ClassVar[str]
    _usual_years: ClassVar[int]
    _environment: Calendar
    _inputs: dict[str, dict[str, str]]
    _recorder: Tables
    _users_collector: mesa.DataCollector | None = None

    def __init__(self, lattice: Lattice, parameters: _P, scenario: str, seed: int | None, rng: int | None) -> None:
        super().__init__(lattice, seed, rng)
        self._parameters, self._scenario_name = parameters, scenario
        self._weather_dice, self._dice = self._stream(0), self._stream(1)  # so that scenarios share their weather

    def run(
        self, *, days: int | None = None, years: int | None = None, on_day: Callable[[], object] | None = None
    ) -> Run:
        """Run on for some days or years, or else for the model's usual span, calling `on_day` after each day."""
        for _ in range(self._checked_span(days, years)):
            if not self.running:
                break
            self.step()
            if on_day:
                on_day()
        return self.results()

    def results(self) -> Run:
        """The tables so far, and the record of how they were made."""
        collector = self._recorder.collector
        record = {
            "system": self._system,
            "scenario": self._scenario_name,
            "seed": self.seed,
            "days": self._environment.days,
            **self._describe(),
            "versions": package_versions(),
            "inputs": self.inputs,
            "parameters": self.parameters.flat(),
        }
        return Run({name: collector.get_table_dataframe(name) for name in collector.tables}, record)

    @property
    def year(self) -> int:
        """The year of the day that comes next, from 1."""
        return self._environment.year

    @property
    def day(self) -> int:
        """The day that comes next, from 1 to 365."""
        return self._environment.day

    @property
    def temperature_c(self) -> float:
        """The water temperature on that day."""
        return self._environment.temperature_c

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Holds the run folder's tables, and each species' abundance by step as a model variable."""
        return self._users_collector or self._recorder.collector

    @datacollector.setter
    def datacollector(self, collector: mesa.DataCollector) -> None:
        self._users_collector = collector  # `results` still has the model's own tables

    @property
    def parameters(self) -> _P:
        """Every resolved parameter."""
        return self._parameters

    @property
    def inputs(self) -> dict[str, dict[str, str]]:
        """For each of the user's files: its `path`, its `sha256`, and what was `read` from it."""
        return self._inputs

    def _checked_span(self, days: int | None = None, years: int | None = None) -> int:
        if days is not None and years is not None:
            raise InputError("Give days or years, not both.")
        total = days if days is not None else DAYS_PER_YEAR * (self._usual_years if years is None else years)
        if not (total % 1 == 0 and 1 <= total <= DAYS_PER_YEAR * MOST_YEARS):
            raise InputError(f"A run lasts a whole number of days, from 1 day to {MOST_YEARS:,} years.")
        self._environment.require(int(total))
        return int(total)

    def _describe(self) -> Mapping[str, Any]:
        """The model's own entries in `run.json`."""
        raise NotImplementedError
