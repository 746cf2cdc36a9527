"""What the individual-based models share: a step is a day, and a run gives tables."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from numbers import Integral
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import mesa

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import ExplosionError, InputError, InputWarning
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.copies import fixed_inputs, held_copies
from fishcore.files.locks import in_use
from fishcore.files.runs import Run, describe_script, package_versions
from fishcore.mesa_adapter.collector import Collected
from fishcore.parameters import (
    Catalogue,
    Change,
    ModelParameters,
    Moment,
    flatten,
    schedule_of,
    with_keywords,
)
from fishcore.rules.rulebook import Rulebook, Rules
from fishcore.system.agents import ColumnAgent, ColumnModel
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from fishcore.system.interrupts import WholeSteps, uninterrupted
from fishcore.system.population import Lattice
from fishcore.system.quick import Quick
from fishcore.system.state import State, Stateful
from fishcore.system.subclasses import Original
from fishcore.system.tables import Tables

__all__ = ["DailyModel"]

MOST_YEARS = 2000
_MOST_WORTH, _MOST_WEIGHT_G, _MOST_LENGTH_MM = 1e20, 1e7, 1e4
_P = TypeVar("_P", bound=ModelParameters)


class DailyModel(WholeSteps, Collected, ColumnModel, Stateful, Generic[_P]):
    """A subclass sets the attributes below, and gives `step`, an environment, and the methods at the end.

    Within `_building`, its constructor calls `_choose`, then this one, and then an `_assemble` of its own. Only the
    methods that it calls follow a user's rules, since `_choose` changes the model's class to one that does.
    """

    _system: ClassVar[str]
    catalogue: ClassVar[Catalogue[Any]]
    rulebook: ClassVar[Rulebook]
    quick: ClassVar[Quick]
    fish_class: type[ColumnAgent]
    _usual_years: ClassVar[int]
    _conditions: ClassVar[Mapping[str, str]]  # the attributes that only report, and the rules or keys behind each
    _needed_tables: ClassVar[tuple[str, ...]] = ("annual",)  # from which the record is made
    _original: ClassVar[Original]
    _environment: Calendar
    _inputs: dict[str, dict[str, str]]
    _community: Any  # has `fish`, a population
    _recorder: Tables
    checkpoint_fields: ClassVar[tuple[str, ...]] = ("_weather_dice", "_dice", "_environment", "_community", "_recorder")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "rulebook" in vars(cls):
            cls.rulebook.seal(cls.__module__)
            cls._original = Original(cls, cls.fish_class, cls._conditions)

    def __init__(self, lattice: Lattice, parameters: _P, scenario: str, seed: int | None, rng: int | None) -> None:
        super().__init__(lattice, seed, rng)
        self._parameters = self._starting_parameters = parameters
        self._scenario_name, self._reseeded = scenario, list[dict[str, int]]()
        self._made_changes, self._due_changes = list[Change](), schedule_of(parameters.changes or ())
        self._weather_dice, self._dice = self._stream(0), self._stream(1)  # so that scenarios share their weather

    def _choose(
        self,
        parameters: _P | None,
        scenario: str,
        overrides: Mapping[str, Any] | None,
        values: Mapping[str, Any],
        rules: Rules,
        fish_class: type | None,
        quick: bool,
    ) -> _P:
        """Take up a user's rules and class of fish, and return her parameters."""
        self.rulebook.check_seals()
        self._original.check_model(type(self))
        self.fish_class = self._original.check_fish(fish_class or self.fish_class, self.rulebook)
        overrides = with_keywords(type(self), overrides, values)
        overrides = self.quick.added_to(overrides, self.catalogue.defaults()) if quick else overrides
        parameters = self.catalogue.resolve(scenario, overrides, parameters)
        self.catalogue.warn_of_absent(parameters)
        self._own_rules, self._is_subclassed = self.rulebook.choose(rules), type(self) is not self._original.model
        if self._own_rules.functions:
            ruled, own = self.rulebook.apply(self._original.model, self._own_rules), type(self)
            self.__class__ = (
                type(own.__name__, (own, ruled), {"__module__": own.__module__}) if self._is_subclassed else ruled
            )
        return parameters

    @contextmanager
    def _building(self) -> Iterator[None]:
        """Read each of the user's files once and keep what was read, and then make ready for the first day."""
        with fixed_inputs(), uninterrupted():
            yield
            self._files = held_copies(*(file["path"] for file in self._inputs.values()))
            self._make_due_changes()
            self._recorder.collect(self)
            self._start_collecting()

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
        """
        days = self.checked_span(days, years)
        self.rulebook.check_seals()
        if out is None:
            return self._run_on(days, on_day)
        self._require_plain()
        start = self.results()
        plan = {**start.record, "days": self._environment.days + days, "on_day": on_day is not None}
        with in_use(out):
            return self._finish(Checkpoint.begin(start.prepare(out, force=force), plan, self, start.files), on_day)

    @classmethod
    def resume(cls, folder: Path | str, *, rules: Rules = None) -> Run:
        """Finish and save the interrupted run in a folder. The result is that of a run that was never stopped.

        If it had rules of your own, give the same `rules` again. No code is ever run from the folder.
        """
        with in_use(folder):
            checkpoint = Checkpoint.open(folder)
            checkpoint.recipe.require_system(cls._system)
            model = checkpoint.model(cls, rules)
            model._require_plain()
            return model._finish(checkpoint, None)

    def keep_tables(self, *names: str) -> None:
        """Let go of every table but these and any that the record needs, so that a long run takes less memory."""
        self._recorder.keep_only({*self._needed_tables, *names} - {"tracks"})

    def change(self, values: Mapping[str, Any]) -> None:
        """Give parameters new values from now on, by dotted key. The run's record keeps the change, so it repeats."""
        if not (isinstance(values, Mapping) and values):
            raise InputError(f"change takes a dict of values by dotted key, and not {values!r}.")
        change = Change(self._now, flatten(values))
        parameters = later = self.catalogue.after(self._parameters, change)
        for planned in self._due_changes:
            later = self.catalogue.after(later, planned)
        self._refuse_unused(parameters)
        self.catalogue.warn_of_absent(parameters)
        with uninterrupted():
            self._due_changes.insert(0, change)
            self._make_due_changes(parameters)

    def follow(self, fish: ColumnAgent) -> int:
        """Record a fish from now on, in the table `tracks`. Returns the number of its track."""
        if not (isinstance(fish, self._original.fish) and fish.model is self and fish.worth > 0):
            raise InputError(f"follow takes one living Fish of this model, and not {fish!r}.")
        return self._tracks.begin(fish, self._clock)

    def reset_rng(self, rng: Any = None) -> None:
        """Start `model.rng` afresh as Mesa does, and with it the animals' draws and the weather yet to be drawn."""
        super().reset_rng(rng)
        seed = int(rng if isinstance(rng, Integral) else deepcopy(self.rng).integers(2**31))
        for number, rng in enumerate((self._weather_dice, self._dice)):
            rng.bit_generator.state = self._stream(number, seed).bit_generator.state
        self._reseeded.append({**self._clock, "seed": seed})

    def results(self) -> Run:
        """The tables so far, and the record of how they were made."""
        with uninterrupted():
            tables = self._recorder.frames()
        record: dict[str, Any] = {
            "system": self._system,
            "rules_version": self.catalogue.rules_version,
            "scenario": self._scenario_name,
            "seed": self.seed,
            "days": self._environment.days,
            **self._describe(),
            "versions": package_versions(),
            "inputs": self.inputs,
            "parameters": self.starting_parameters.flat(),
            **({"rules": self._own_rules.record()} if self._own_rules.functions else {}),
            **({"fish_class": self.fish_class.__qualname__} if self.fish_class is not self._original.fish else {}),
            **({"reseeded": list(self._reseeded)} if self._reseeded else {}),
            **describe_script(self, self._scripted),
        }
        if label := self.quick.label(record["parameters"]):
            record["quick"] = label
        return Run(tables | ({"tracks": self._tracks.table()} if self._tracks else {}), record, self._files)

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
    def species(self) -> tuple[str, ...]:
        """The names of the species that are present. A rule that is told a species gets its place among these."""
        return self._community.species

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

    @property
    def is_between_days(self) -> bool:
        """Whether no day is under way, so that a checkpoint could be made."""
        return not (self._is_cut_short or self._now.hour)

    @property
    def _clock(self) -> dict[str, int]:
        return {"year": self.year, "day": self.day}

    @property
    def _now(self) -> Moment:
        return Moment(**self._clock)

    def _time_has_passed(self) -> None:
        """Call this once the clock has moved on."""
        self._stale = True
        if self._due_changes:
            self._make_due_changes()
        if self._tracks:
            self._tracks.note(self._clock)

    def _make_due_changes(self, checked: _P | None = None) -> None:
        now, before = self._now, self._parameters
        while self._due_changes and self._due_changes[0].moment <= now:
            self._made_changes.append(self._due_changes.pop(0))
            self._parameters = checked or self.catalogue.after(self._parameters, self._made_changes[-1])
        if self._parameters is not before:
            self._retune()

    def _own_collector(self) -> mesa.DataCollector:
        return self._recorder.collector

    def capture_state(self, prefix: str) -> State:
        """With the changes, since one may have been made after the run was planned."""
        changes, script = self.starting_parameters.changes, {"reseeded": self._reseeded, "scripted": [*self._scripted]}
        return super().capture_state(prefix) | ({"changes": changes} if changes else {}) | script

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        super().restore_state(prefix, state)
        self._reseeded, self._scripted = list(state.get("reseeded", ())), set(state.get("scripted", ()))
        if "changes" in state:
            self._parameters, self._made_changes = self._starting_parameters, []
            self._due_changes = schedule_of(state["changes"])
        self._make_due_changes()

    def _stop_if_exploded(self) -> None:
        """Call this after the day's growth, before numbers or sizes are used to lay out a table."""
        fish = self._community.fish.columns
        if (row := _first_impossible(fish.worth, fish.weight_g, fish.length_mm)) >= 0:
            raise ExplosionError(
                f"The population exploded on day {self.day} of year {self.year}: one agent stands for "
                f"{fish.worth[row]:.3g} animals of {fish.weight_g[row]:.3g} g and {fish.length_mm[row]:.3g} mm. "
                "Check the parameters or rules that you changed, and above all those of feeding, growth and fecundity."
            )

    def _run_on(self, days: int, on_day: Callable[[], object] | None) -> Run:
        with uninterrupted() as allow_interrupt:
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
        run.save(checkpoint.folder, force=True)
        checkpoint.remove()
        return run

    def _require_plain(self) -> None:
        """Refuse to checkpoint what arrays cannot hold, since a resumed run would silently go on without it."""
        own = self._user_agents or self._users_collector or self._tracks or self.fish_class is not self._original.fish
        if own or self._is_subclassed or self._now.hour:
            raise InputError(
                "A checkpoint cannot hold your own agents, collector, tracks or subclass, or part of a day. "
                "Leave out `out`, and save the result with its `save`."
            )
        if self._recorder.dropped:
            raise InputError("A checkpoint needs every table. Leave out `out`, and save the result with its `save`.")
        self._kill_off_grid()

    def _describe(self) -> Mapping[str, Any]:
        """The model's own entries in `run.json`."""
        raise NotImplementedError

    def _retune(self) -> None:
        """Work out again all that follows from the parameters, and leave the state as it is."""
        raise NotImplementedError

    def _refuse_unused(self, parameters: _P) -> None:
        """Refuse values that the user's files leave without effect."""
        raise NotImplementedError


@compiled
def _first_impossible(worth: Array, weight_g: Array, length_mm: Array) -> int:
    """The first row whose number or size is beyond any fish's, or is not a number. Otherwise -1."""
    for i in range(len(worth)):
        if not (worth[i] <= _MOST_WORTH and weight_g[i] <= _MOST_WEIGHT_G and length_mm[i] <= _MOST_LENGTH_MM):
            return i
    return -1
