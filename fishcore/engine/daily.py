"""What the individual-based models share: a step is a day, and a run gives tables."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import mesa

from fishcore.engine.agents import ColumnModel
from fishcore.engine.calendar import DAYS_PER_YEAR, Calendar
from fishcore.engine.checkpoints import Checkpoint
from fishcore.engine.compiled import Array, compiled
from fishcore.engine.population import Lattice
from fishcore.engine.state import Stateful
from fishcore.engine.tables import Tables
from fishcore.errors import ExplosionError, InputError
from fishcore.files.runs import Run, package_versions
from fishcore.parameters import Catalogue, Parameters

__all__ = ["DailyModel"]

MOST_YEARS = 2000
_MOST_WORTH, _MOST_WEIGHT_G, _MOST_LENGTH_MM = 1e20, 1e7, 1e4
_P = TypeVar("_P", bound=Parameters)


class DailyModel(ColumnModel, Stateful, Generic[_P]):
    """A subclass sets the attributes below, and gives `step` and an environment."""

    _system: ClassVar[str]
    catalogue: ClassVar[Catalogue[Any]]
    _usual_years: ClassVar[int]
    _environment: Calendar
    _inputs: dict[str, dict[str, str]]
    _community: Any  # has `fish`, a population
    _recorder: Tables
    _users_collector: mesa.DataCollector | None = None
    _changing: ClassVar[tuple[str, ...]] = ("_weather_dice", "_dice", "_environment", "_community", "_recorder")

    def __init__(self, lattice: Lattice, parameters: _P, scenario: str, seed: int | None, rng: int | None) -> None:
        super().__init__(lattice, seed, rng)
        self._parameters, self._scenario_name = parameters, scenario
        self._weather_dice, self._dice = self._stream(0), self._stream(1)  # so that scenarios share their weather

    def run(
        self,
        *,
        days: int | None = None,
        years: int | None = None,
        on_day: Callable[[], object] | None = None,
        out: Path | str | None = None,
        force: bool = False,
    ) -> Run:
        """Run on for some days or years, or else for the model's usual span, calling `on_day` after each day.

        With `out`, the run is saved in that folder, with checkpoints on the way from which `resume` goes on.
        """
        days = self.checked_span(days, years)
        if out is None:
            return self._run_on(days, on_day)
        self._require_plain()
        start = self.results()
        plan = {**start.record, "days": self._environment.days + days, "on_day": on_day is not None}
        return self._finish(Checkpoint.begin(start.prepare(out, force=force), plan, self), on_day)

    @classmethod
    def resume(cls, folder: Path | str) -> Run:
        """Finish and save the interrupted run in a folder. The result is that of a run that was never stopped."""
        checkpoint = Checkpoint.open(folder)
        checkpoint.recipe.require_system(cls._system)
        model = checkpoint.model(cls)
        model._require_plain()
        return model._finish(checkpoint, None)

    def results(self) -> Run:
        """The tables so far, and the record of how they were made."""
        collector = self._recorder.collector
        record = {
            "system": self._system,
            "rules_version": self.catalogue.rules_version,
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
    def days_run(self) -> int:
        """The whole days that have been run."""
        return self._environment.days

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

    def checked_span(self, days: int | None = None, years: int | None = None) -> int:
        """The days that `run` would last with these arguments. A span that it would refuse is refused here."""
        if days is not None and years is not None:
            raise InputError("Give days or years, not both.")
        total = days if days is not None else DAYS_PER_YEAR * (self._usual_years if years is None else years)
        if not (total % 1 == 0 and 1 <= total <= DAYS_PER_YEAR * MOST_YEARS):
            raise InputError(f"A run lasts a whole number of days, from 1 day to {MOST_YEARS:,} years.")
        self._environment.require(int(total))
        return int(total)

    def _stop_if_exploded(self) -> None:
        """Call this after the day's growth, before numbers or sizes are used to lay out a table."""
        fish = self._community.fish.columns
        if (row := _first_impossible(fish.worth, fish.weight_g, fish.length_mm)) >= 0:
            raise ExplosionError(
                f"The population exploded on day {self.day} of year {self.year}: one agent stands for "
                f"{fish.worth[row]:.3g} animals of {fish.weight_g[row]:.3g} g and {fish.length_mm[row]:.3g} mm. "
                "Check the parameters that you changed, and above all those of feeding, growth and fecundity."
            )

    def _run_on(self, days: int, on_day: Callable[[], object] | None) -> Run:
        for _ in range(days):
            if not self.running:
                break
            self.step()
            if on_day:
                on_day()
        return self.results()

    def _finish(self, checkpoint: Checkpoint, on_day: Callable[[], object] | None) -> Run:
        def after_day() -> None:
            if on_day:
                on_day()
            self._require_plain()
            checkpoint.save_if_due(self)

        run = self._run_on(checkpoint.days_left(self), after_day)
        run.save(checkpoint.folder, force=True)
        checkpoint.remove()
        return run

    def _require_plain(self) -> None:
        """Refuse to checkpoint what arrays cannot hold, since a resumed run would silently go on without it."""
        if self._guests or self._users_collector or "_system" not in vars(type(self)) or getattr(self, "hour", 0):
            raise InputError(
                "A checkpoint cannot hold your own agents, collector or subclass, or part of a day. "
                "Leave out `out`, and save the result with its `save`."
            )
        self._kill_off_grid()

    def _describe(self) -> Mapping[str, Any]:
        """The model's own entries in `run.json`."""
        raise NotImplementedError


@compiled
def _first_impossible(worth: Array, weight_g: Array, length_mm: Array) -> int:
    """The first row whose number or size is beyond any fish's, or is not a number. Otherwise -1."""
    for i in range(len(worth)):
        if not (worth[i] <= _MOST_WORTH and weight_g[i] <= _MOST_WEIGHT_G and length_mm[i] <= _MOST_LENGTH_MM):
            return i
    return -1
