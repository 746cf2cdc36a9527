"""Running a model whose step is a day: its span, its planned changes, its checkpoints and its record."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from numbers import Integral, Real
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import mesa
import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import ExplosionError, InputError, InputWarning, UnstorableError
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.locks import in_use
from fishcore.files.runs import Run, package_versions
from fishcore.interrupts import uninterrupted
from fishcore.mesa_adapter.collector import Collected
from fishcore.parameters import Catalogue, Change, ModelParameters, Moment, schedule_of
from fishcore.progress import progress
from fishcore.reports.shown import ShownModel
from fishcore.system.agents import ColumnAgent, ColumnModel
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from fishcore.system.population import Lattice, Population
from fishcore.system.state import State, Stateful
from fishcore.text_forms import changed_parameters, counted, few, shown, text_form

__all__ = ["DailyModel"]

MOST_YEARS = 2000
_MOST_WORTH, _MOST_WEIGHT_G, _MOST_LENGTH_MM = 1e20, 1e7, 1e4
_CANNOT_HOLD = "A checkpoint cannot hold your own agents, collector, tracks or subclass, or part of a day."
_P = TypeVar("_P", bound=ModelParameters)


class DailyModel(Collected, ColumnModel, Stateful, ShownModel, Generic[_P]):
    """The part of a `System` that runs it. Build on `System`, which supplies the rest."""

    name: ClassVar[str]
    years: ClassVar[int] = 10
    needed_tables: ClassVar[tuple[str, ...]] = ("annual",)  # from which the record is made
    catalogue: Catalogue[Any]
    environment: Calendar
    recorder: Any
    _population: Population[Any]
    _inputs: dict[str, dict[str, str]]
    _sources: dict[str, str]
    _species: tuple[str, ...]
    _files: dict[str, bytes]

    def __init__(self, lattice: Lattice, parameters: _P, scenario: str, seed: int | None, rng: int | None) -> None:
        super().__init__(lattice, seed, rng)
        self._parameters = self._starting_parameters = parameters
        self._scenario_name, self._reseeded = scenario, list[dict[str, int]]()
        self._made_changes, self._due_changes = list[Change](), schedule_of(parameters.changes or ())
        self.weather_rng, self.fish_rng = self._stream(0), self._stream(1)  # so that scenarios share their weather

    def __repr__(self) -> str:
        try:
            fish, days, species = self._population.columns, self.days_run, self.species
        except AttributeError:
            return f"<{type(self).__name__}, which is not yet built>"
        codes = getattr(fish, "species", np.zeros(len(fish.worth), int))  # a system of one species may have no column
        numbers = np.bincount(codes, fish.worth, len(species))
        return text_form(
            f"{type(self).__name__}, scenario {self._scenario_name}, seed {self.seed}, {counted(days, 'day')} run",
            f"Animals in agents: {few(f'{name} {shown(n)}' for name, n in zip(species, numbers, strict=False))}",
            changed_parameters(self._parameters.flat(), self.catalogue.defaults(self._parameters.flat())),
            see=".run(years=...), .results(), .parameters.flat(), .fish, .agents",
        )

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
        Ctrl-C waits for the end of the day, so you can run on from `days_run` as if it had never stopped.

        Args:
            days: How many days to run.
            years: Or how many years, of 365 days.
            on_day: A function with no arguments.
            out: The run's folder.
            force: Whether to write over files that are already in it.
        """
        days = self.checked_span(days, years)
        self._check_seals()
        if out is None:
            return self._run_on(days, on_day)
        self._require_plain()
        start = self.results()
        plan = {**start.record, "days": self.environment.days + days, "on_day": on_day is not None}
        with in_use(out):
            return self._finish(Checkpoint.begin(start.prepare(out, force=force), plan, self, start.files), on_day)

    @classmethod
    def resume(cls, folder: Path | str, *, rules: Any = None, processes: Any = None) -> Run:
        """Finish and save the interrupted run in a folder. The result is that of a run that was never stopped.

        If it had `rules` or `processes` of your own, give the same ones again. No code is ever run from the folder.
        """
        with in_use(folder):
            checkpoint = Checkpoint.open(folder)
            checkpoint.recipe.require_system(cls.name)
            model = checkpoint.model(cls, rules, processes)
            model._require_plain()
            return model._finish(checkpoint, None)

    def keep_tables(self, *names: str) -> None:
        """Let go of every table but these and any that the record needs, so that a long run takes less memory."""
        self.recorder.keep_only({*self.needed_tables, *names} - {"tracks"})

    def change(self, values: Mapping[str, Any]) -> None:
        """Give parameters new values from now on, by dotted key. The run's record keeps the change, so it repeats."""
        if not (isinstance(values, Mapping) and values):
            raise InputError(f"change takes a dict of values by dotted key, and not {values!r}.")
        plain, sources = self.catalogue.split(values)
        change = Change(self._now, plain)
        parameters = later = self.catalogue.after(self._parameters, change)
        for planned in self._due_changes:
            later = self.catalogue.after(later, planned)
        self._refuse_idle(parameters)
        self.catalogue.warn_of_absent(parameters)
        with uninterrupted():
            named = self._sources | {change.name_of(key): sources.get(key, "") for key in plain}
            self._sources = {name: source for name, source in named.items() if source}
            self._due_changes.insert(0, change)
            self._make_due_changes(parameters)

    def follow(self, fish: ColumnAgent) -> int:
        """Record a fish from now on, in the table `tracks`. Returns the number of its track."""
        if not (isinstance(fish, ColumnAgent) and fish._population is self._population and fish.worth > 0):
            raise InputError(f"follow takes one living Fish of this model, and not {fish!r}.")
        return self._tracks.begin(fish, self.environment.clock)

    def reset_rng(self, rng: Any = None) -> None:
        """Start `model.rng` afresh as Mesa does, and with it the animals' draws and the weather yet to be drawn."""
        super().reset_rng(rng)
        seed = int(rng if isinstance(rng, Integral) else deepcopy(self.rng).integers(2**31))
        for number, rng in enumerate((self.weather_rng, self.fish_rng)):
            rng.bit_generator.state = self._stream(number, seed).bit_generator.state
        self._reseeded.append({**self.environment.clock, "seed": seed})

    def results(self) -> Run:
        """The tables so far, and the record of how they were made."""
        with uninterrupted():
            self._settle_arrays()
            tables = self.recorder.frames()
        record: dict[str, Any] = {
            "system": type(self).name,
            "rules_version": self.catalogue.rules_version,
            "scenario": self._scenario_name,
            "seed": self.seed,
            "days": self.environment.days,
            **self.record_entries(),
            "versions": package_versions(),
            "inputs": self.inputs,
            "parameters": self.starting_parameters.flat(),
            **({"sources": self.parameter_sources} if self._sources else {}),
            **({"reseeded": list(self._reseeded)} if self._reseeded else {}),
        }
        record |= self._describe_code(record["parameters"])
        return Run(tables | ({"tracks": self._tracks.table()} if self._tracks else {}), record, self._files)

    @property
    def days_run(self) -> int:
        """The whole days that have been run."""
        return self.environment.days

    @property
    def year(self) -> int:
        """The year of the day that comes next, from 1."""
        return self.environment.year

    @property
    def day(self) -> int:
        """The day that comes next, from 1 to 365."""
        return self.environment.day

    @property
    def temperature_c(self) -> float:
        """The water temperature on that day. In a system of your own, a process may set it."""
        if (temperature_c := self.environment.temperature_c) is None:
            raise InputError(
                f"The {self.name} has no temperature yet. Put fishsim.processes.Seasons() among its processes, or have "
                "an earlier one of yours set the system's temperature_c."
            )
        return temperature_c

    @temperature_c.setter
    def temperature_c(self, temperature_c: float) -> None:
        if not (isinstance(temperature_c, Real) and -50 <= temperature_c <= 50):
            raise InputError(f"temperature_c must be one number from -50 to 50, and not {temperature_c!r}.")
        self.environment.temperature_c = float(temperature_c)

    @property
    def species(self) -> Sequence[str]:
        """The names of the species that are present. A rule that is told a species gets its place among these."""
        return self._species

    @property
    def parameters(self) -> _P:
        """Every parameter, as it is now."""
        return self._parameters

    @property
    def starting_parameters(self) -> _P:
        """The same as the run began, with every change that has been made or is planned."""
        tables = tuple(change.table() for change in (*self._made_changes, *self._due_changes))
        return self._starting_parameters.model_copy(update={"changes": tables or None})

    @property
    def parameter_sources(self) -> dict[str, str]:
        """The sources that you gave with your values, by dotted key."""
        return dict(self._sources)

    @property
    def inputs(self) -> dict[str, dict[str, str]]:
        """For each of the user's files: its `path`, its `sha256`, and what was `read` from it."""
        return self._inputs

    def checked_span(self, days: int | None = None, years: int | None = None) -> int:
        """The days that `run` would last with these arguments. A span that it would refuse is refused here."""
        if days is not None and years is not None:
            raise InputError("Give days or years, not both.")
        total = days if days is not None else DAYS_PER_YEAR * (type(self).years if years is None else years)
        if not (total % 1 == 0 and 1 <= total <= DAYS_PER_YEAR * MOST_YEARS):
            raise InputError(f"A run lasts a whole number of days, from 1 day to {MOST_YEARS:,} years.")
        self._require(int(total))
        return int(total)

    @property
    def is_between_days(self) -> bool:
        """Whether no day is under way, so that a checkpoint could be made."""
        return not (self._cut_short_by or self.environment.hour)

    @property
    def is_watched_today(self) -> bool:
        """Whether a track, or a change that is planned for today, must find each part of the day finished."""
        return bool(self._tracks) or any(due.moment < self._now._replace(hour=24) for due in self._due_changes[:1])

    @property
    def _now(self) -> Moment:
        return Moment(**self.environment.clock)

    def _time_has_passed(self) -> None:
        """Call this once the clock has moved on."""
        self._stale = True
        if self._due_changes:
            self._make_due_changes()
        if self._tracks:
            self._tracks.note(self.environment.clock)

    def _make_due_changes(self, checked: _P | None = None) -> None:
        now, before = self._now, self._parameters
        while self._due_changes and self._due_changes[0].moment <= now:
            self._made_changes.append(self._due_changes.pop(0))
            self._parameters = checked or self.catalogue.after(self._parameters, self._made_changes[-1])
        if self._parameters is not before:
            self._retune()

    def own_collector(self) -> mesa.DataCollector:
        """The collector that holds the tables."""
        return self.recorder.collector

    def capture_state(self, prefix: str = "") -> State:
        """All that has changed since the model was built, as a checkpoint holds it."""
        self._require_storable()
        changes, script = self.starting_parameters.changes, {"reseeded": self._reseeded, "scripted": [*self._scripted]}
        return (
            super().capture_state(prefix) | ({"changes": changes, "sources": self._sources} if changes else {}) | script
        )

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up what `capture_state` gave, with any change that was made after the run was planned."""
        super().restore_state(prefix, state)
        self._reseeded, self._scripted = list(state.get("reseeded", ())), set(state.get("scripted", ()))
        if "changes" in state:
            self._parameters, self._made_changes = self._starting_parameters, []
            self._due_changes = schedule_of(state["changes"])
            self._sources = dict(state.get("sources", {}))
        self._set_steps(self.days_run)
        self._make_due_changes()

    def stop_if_exploded(self) -> None:
        """Stop the run if any number or size is beyond all fish. It is checked at the end of each day."""
        fish = self._population.columns
        if (row := _first_impossible(fish.worth, fish.weight_g, fish.length_mm)) >= 0:
            raise ExplosionError(
                f"The population exploded on day {self.day} of year {self.year}: one agent stands for "
                f"{fish.worth[row]:.3g} animals of {fish.weight_g[row]:.3g} g and {fish.length_mm[row]:.3g} mm. "
                "Check the parameters or rules that you changed, and above all those of feeding, growth and fecundity."
            )

    def _run_on(self, days: int, on_day: Callable[[], object] | None) -> Run:
        with progress("days", days, on_day) as on_day, uninterrupted() as allow_interrupt:
            for _ in range(days):
                if not self.running:
                    break
                self.step()
                if on_day:
                    on_day()
                allow_interrupt()
        if self._due_changes:
            message = f"The run has not reached the change on {self._due_changes[0].moment}, so that has had no effect."
            warnings.warn(message, InputWarning, stacklevel=3)
        return self.results()

    def _finish(self, checkpoint: Checkpoint, on_day: Callable[[], object] | None) -> Run:
        def after_day() -> None:
            if on_day:
                on_day()
            self._require_plain()
            checkpoint.save_if_due(self)

        with checkpoint.saved_if_interrupted(self):
            run = self._run_on(checkpoint.days_left(self), after_day)
        run = run.after_spin_up(checkpoint.recipe.spin_up)
        run.save(checkpoint.folder, force=True)
        checkpoint.remove()
        return run

    def _require_plain(self) -> None:
        """Refuse a run whose checkpoints could never be right."""
        if self._users_collector or self._tracks or self._is_customised() or self.environment.hour:
            raise InputError(f"{_CANNOT_HOLD} Leave out `out`, and save the result with its `save`.")
        if self.recorder.dropped:
            raise InputError("A checkpoint needs every table. Leave out `out`, and save the result with its `save`.")

    def _require_storable(self) -> None:
        """Refuse to capture what arrays cannot hold, since a resumed run would silently go on without it."""
        self.settle()
        if self._user_agents:
            raise UnstorableError("A checkpoint cannot hold Mesa agents of your own.")

    def settle(self) -> None:
        """Take up all that user code has done to the fish. Any that it has left off the grid are dead."""
        self._settle_arrays()
        self._kill_off_grid()

    def record_entries(self) -> Mapping[str, Any]:
        """The model's own entries in `run.json`."""
        return {}

    def _require(self, days: int) -> None:
        self.environment.require(days)

    def _describe_code(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    def _is_customised(self) -> bool:
        raise NotImplementedError

    def _check_seals(self) -> None:
        raise NotImplementedError

    def _retune(self) -> None:
        raise NotImplementedError

    def _refuse_idle(self, parameters: _P) -> None:
        raise NotImplementedError


@compiled
def _first_impossible(worth: Array, weight_g: Array, length_mm: Array) -> int:
    """The first row whose number or size is beyond any fish's, or is not a number. Otherwise -1."""
    for i in range(len(worth)):
        if not (worth[i] <= _MOST_WORTH and weight_g[i] <= _MOST_WEIGHT_G and length_mm[i] <= _MOST_LENGTH_MM):
            return i
    return -1
