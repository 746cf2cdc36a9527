"""A system: a Mesa model that is made from what its class declares."""

import inspect
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from fishcore.errors import InputError, UnstorableError
from fishcore.files.copies import fixed_inputs, held_copies
from fishcore.files.own_code import is_ours
from fishcore.files.own_processes import OwnProcesses, copies_of
from fishcore.interrupts import uninterrupted
from fishcore.parameters import Catalogue, ModelParameters, species_present, with_keywords
from fishcore.rules.rulebook import Rulebook, Rules
from fishcore.system import building
from fishcore.system.agents import EDITED
from fishcore.system.ages import StandardRecorder
from fishcore.system.authorship import Authorship
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from fishcore.system.columns import LARVA, STAGES, FishColumns, stage_at
from fishcore.system.daily import DailyModel
from fishcore.system.declarations import check_declarations
from fishcore.system.fish import FishArrays
from fishcore.system.fish_agent import Fish, FishAgent
from fishcore.system.inputs import InputSeries
from fishcore.system.ledger import Ledger
from fishcore.system.loan import Loan
from fishcore.system.own_state import OwnState
from fishcore.system.population import Lattice, Population
from fishcore.system.process import FunctionProcess, Process, as_processes, snake_case
from fishcore.system.quick import Quick
from fishcore.system.recorder import Recorder
from fishcore.system.schedule import Schedule
from fishcore.system.schema import DeclaredCatalogue, SystemParameters
from fishcore.system.state import State, renamed
from fishcore.system.subclasses import Original

__all__ = ["System"]

_P = TypeVar("_P", bound=ModelParameters)
_FORMER_KEYS = {"weather_dice": "weather_rng", "dice": "fish_rng", "community.fish.": "population."}


class System(DailyModel[_P]):
    """A Mesa model of fish in some water. Subclass it, and list its `species` and its `processes`.

    A step is a day, in which each process acts in turn. From the class alone, fishsim can run, sweep and fit it.

    Args:
        parameters: Where to start from, in place of the defaults.
        scenario: `baseline`, or one of the class's `scenarios`.
        overrides: Values by dotted key, such as `{"angling.limit_mm": 300}`. To record where one comes from, give it as
            `{"value": 300, "source": "Smith (2020)"}`.
        seed: One seed gives one result. `rng` is a synonym.
        processes: Further processes, which follow the system's own: a list, or a .py file.
        rules: Functions by the name of the rule that each replaces, or a file of them, if the system lists its rules.
        fish_class: A subclass of the system's `Fish`, whose `step` is called daily.
        quick: Whether to use fewer and larger agents, if the system has been tried that way.
        values: A file for any `Series`, by its name, or a `site` whose values replace the defaults. Any other keyword
            is an override, so `batch_run` can vary it.

    Attributes:
        name: What commands and records call it. By default it is the class's name in small letters.
        species: Their names, in small letters.
        processes: What happens each day, in order. On a model, these are its own copies.
        years: How long `run()` lasts.
        scenarios: Overrides by name, such as `{"closed": {"angling.rate_per_d": 0}}`.
        grid_size: The cells across and up. With one cell the water is well mixed.
        spin_up_years: The first years, which summaries leave out of a run that lasts at least twice as long.
        first_calendar_day: The day of the calendar on which its year begins, and its fish have their birthday.
        main_outputs: The columns of `annual` that a sweep reports unless told otherwise. `*` is each species.
        area_ha: The water's area, if you give it, so that a sweep can also give amounts per hectare.
        limits: Sentences on what the system leaves out or gets wrong, which its reports repeat.
        dials: The keys of the parameters that get a dial in the app. By default they are those that you declare.

    Examples:
        >>> import fishsim
        >>> def stock(pond):
        ...     if pond.day == 100:
        ...         pond.fish.add(number=500, length_mm=80, weight_g=5)
        >>> class Pond(fishsim.System):
        ...     species, processes, years = ["trout"], [stock], 2
        >>> Pond(seed=1).run().tables["annual"]["end_abundance"].tolist()
        [500.0, 1000.0]
    """

    processes: Sequence[Any] = ()
    scenarios: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    grid_size: ClassVar[tuple[int, int]] = (1, 1)
    spin_up_years: ClassVar[int] = 0
    first_calendar_day: ClassVar[int] = 1
    main_outputs: ClassVar[Sequence[str]] = ("*.mean_abundance", "*.mean_biomass_g", "*.died_*")
    area_ha: Any  # which is not set here, so that a system can declare it as a Parameter
    limits: ClassVar[Sequence[str]] = ()
    dials: ClassVar[Sequence[str]] = ()

    # What a system with compiled processes and tables of its own declares too
    catalogue: Any = DeclaredCatalogue(Catalogue("", SystemParameters, None, {"baseline": {}}))
    rulebook: ClassVar[Rulebook] = Rulebook("fishcore.processes", {})
    quick: ClassVar[Quick | None] = None
    fish_class: type[FishAgent] = Fish
    fish_columns: ClassVar[Any] = FishColumns()
    stages: ClassVar[Sequence[str]] = STAGES
    first_stage: ClassVar[int] = LARVA  # at which an animal counts as a fish
    causes: ClassVar[Sequence[str]] = ()
    ledger_ages: ClassVar[int] = 0
    files: ClassVar[Sequence[str]] = ()  # which it reads by itself, and finds in `given`
    options: ClassVar[Sequence[str]] = ()  # its other arguments, which are there too
    conditions: ClassVar[Mapping[str, str]] = {}  # the attributes that only report, and the way to change each
    checkpoint_fields: ClassVar[tuple[str, ...]] = (
        *("weather_rng", "fish_rng", "environment", "_population", "ledger", "_schedule", "recorder"),
    )

    __signature__ = building.SystemSignature()
    _original: ClassVar[Original]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        check_declarations(cls, System)
        if "name" not in vars(cls) and ("processes" in vars(cls) or not hasattr(cls, "name")):
            cls.name = snake_case(cls.__name__)
        if isinstance(vars(cls).get("catalogue"), Catalogue):
            cls.catalogue = DeclaredCatalogue(vars(cls)["catalogue"])
        if "rulebook" in vars(cls):
            cls.rulebook.seal(cls.__module__)
            cls._original = Original(cls, cls.fish_class, cls.conditions)

    def __init__(
        self,
        parameters: _P | None = None,
        *,
        scenario: str = "baseline",
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        rng: int | None = None,
        processes: Any = None,
        rules: Rules = None,
        fish_class: type[FishAgent] | None = None,
        quick: bool = False,
        **values: Any,
    ) -> None:
        with fixed_inputs(), uninterrupted():
            self._authors = authors = Authorship(kind := type(self), System, processes, rules, fish_class)
            building.check_class(kind, System, authors.is_own_system)
            self.catalogue, self.fish_class = kind.catalogue_with(authors.added), authors.fish_class
            self.processes = tuple(copies_of([*as_processes(kind.processes), *authors.added.processes]))
            self._check_seals()
            authors.apply_rules(self)
            names = [*kind.file_names(authors.added), *self.options]
            self.given = {name: values.pop(name, None) for name in dict.fromkeys(names)}
            self._parameters = self._choose_parameters(
                parameters, scenario, with_keywords(type(self), overrides, values), quick
            )
            self._species = species_present(self._parameters)
            self._inputs, self._supplied = {}, dict[str, Any]()
            super().__init__(self.lay_out_grid(), self._parameters, scenario, seed, rng)
            self._build()

    @classmethod
    def file_names(cls, processes: Any = None) -> list[str]:
        """The names of the files that it can be given, if it has these further processes."""
        return [*cls.files, *building.series_names(cls, OwnProcesses.choose(processes).processes)]

    @classmethod
    def catalogue_with(cls, processes: Any = None) -> Catalogue[Any]:
        """Its catalogue of parameters, with those of these further processes."""
        everything = as_processes([*as_processes(cls.processes), *OwnProcesses.choose(processes).processes])
        return inspect.getattr_static(cls, "catalogue").of(cls, everything)

    # What a process uses

    @cached_property
    def fish(self) -> FishArrays:
        """The living fish, as arrays."""
        return FishArrays(self, self._loan)

    @property
    def population(self) -> Population[Any]:
        """The fish's own columns, with any dead rows, for compiled code. It must book what it does in the `ledger`."""
        if self._loan.lent:
            self._loan.release()
        return self._population

    def change(self, values: Mapping[str, Any]) -> None:
        """Give parameters new values from now on, by dotted key. The run's record keeps the change, so it repeats."""
        if self._schedule.active:
            raise InputError("A process cannot change parameters. Keep a value that varies as an attribute of its own.")
        super().change(values)

    def process(self, kind: type | str) -> Any:
        """The model's own copy of a process, by its class or its name."""
        for one in self.processes:
            if one.name == kind if isinstance(kind, str) else isinstance(one, kind):
                return one
        raise InputError(f"The {self.name} needs {getattr(kind, '__name__', kind)} among its processes.")

    # The day

    def step(self) -> None:
        """Run one day."""
        self.begin_day()
        for step in self._schedule.calls["step"].values():
            step(self)
        self.end_day()

    def begin_day(self) -> None:
        """Step any Mesa agents of a user's, and on the first day of a year tell the tables and the processes."""
        self._require(days=1)
        self._step_user_agents()
        if self._loan.is_open:
            self._loan.close()
        if self.environment.today == 0:
            self.recorder.begin_year()
            self._schedule.call("begin_year")

    def run_processes(self, *, before: Process | None = None, after: Process | None = None) -> None:
        """Step the processes that come before one, or after one, for a system that runs part of a day at a time."""
        steps = self._schedule.calls["step"]
        names = list(steps)
        for name in names[names.index(after.name) + 1 if after else 0 : names.index(before.name) if before else None]:
            steps[name](self)

    def end_day(self) -> None:
        """Record the day, end the year if it is over, and move the clock on."""
        self.stop_if_exploded()
        self.recorder.end_day()
        if self.environment.today == DAYS_PER_YEAR - 1:
            self._end_year()
        else:
            self.recorder.take_outputs()
        if self._drops_dead and not (is_alive := self._population.columns.worth > 0).all():
            self._population.keep(is_alive)
        self.advance_clock()
        self.recorder.collect(self)
        if self._collection:
            self._collection.warn_if_missed()

    def advance_clock(self) -> None:
        """Move on to the next day, or in a system that has hours to the next hour."""
        self.environment.advance()
        if self.environment.hour == 0:
            self._series.observe(self.environment.days)
            self._schedule.call("new_day")
        self._time_has_passed()

    def _end_year(self) -> None:
        self._schedule.call("end_year")
        if "age" in (fish := self._population.columns)._fields and not any(one.ages_fish for one in self.processes):
            fish.age[:] += 1
            fish.stage[:] = stage_at(fish.age)
        self.recorder.take_outputs()
        self.recorder.end_year()

    # What a system with compiled processes and tables of its own may replace

    def lay_out_grid(self) -> Lattice:
        """The grid. It is called once the `parameters` are known, and before anything else is made."""
        return building.lattice_of(self.grid_size)

    def assemble(self) -> None:
        """Make the `environment`, and whatever else the processes share. The `population` is ready, and empty."""
        self.environment = Calendar()

    def make_recorder(self) -> Recorder:
        """What writes the tables."""
        return StandardRecorder(self)

    def apply_parameters(self) -> None:
        """After a change of parameters, work out again whatever the system itself has made from them."""

    def refuse_unused(self, parameters: _P) -> None:
        """Refuse values that the user's files leave without effect."""

    def new_fish(self, columns: dict[str, Any]) -> None:
        """Fill in any columns of new fish that neither `fish.add` nor a process has given."""
        columns.setdefault("stage", stage_at(columns["age"]))

    def valid_codes(self) -> dict[str, Any]:
        """The values that some columns may hold, since compiled code looks things up by them without a check."""
        codes = {"species": range(len(self.species)), "stage": range(self.first_stage, len(self.stages))}
        cells = self.lattice.cell(*np.indices((self.lattice.width, self.lattice.height))).ravel()
        codes |= {"cell": cells[self.can_hold(cells)], "age": range(self.year + 100)}
        return {name: own for name, own in codes.items() if name in self.fish_columns._fields}

    def upgrade_state(self, state: Mapping[str, Any]) -> Mapping[str, Any]:
        """The state in a checkpoint of format 1, as today's model holds it."""
        return state

    def record_entries(self) -> Mapping[str, Any]:
        """The system's own entries in `run.json`."""
        return {"spin_up_years": self.spin_up_years} if self.spin_up_years else {}

    # Checkpoints

    def capture_state(self, prefix: str = "") -> State:
        """All that has changed since the model was built, as a checkpoint holds it."""
        if self._authors.has_own_fish:
            raise UnstorableError("A checkpoint cannot hold the attributes of your own class of fish. Use Columns.")
        streams = {"rng": self.rng.bit_generator.state, "random": self.random.getstate(), "running": bool(self.running)}
        return super().capture_state(prefix) | streams

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up what `capture_state` gave, in this release or an earlier one."""
        state = self.upgrade_state(renamed(state, _FORMER_KEYS)) if "dice" in state else state
        self._loan.cancel()
        super().restore_state(prefix, state)
        self._population.require_codes(**self.valid_codes())
        self._series.observe(self.days_run)
        self._schedule.restore_own(state)
        if "rng" in state:
            version, numbers, gauss = state["random"]
            self.rng.bit_generator.state, self.running, self._stale = state["rng"], bool(state["running"]), True
            self.random.setstate((version, tuple(numbers), gauss))

    # Building

    def _choose_parameters(self, parameters: _P | None, scenario: str, overrides: Any, quick: bool) -> _P:
        if quick and not self.quick:
            raise InputError(f"The {self.name} has no quick version. Leave out --quick (quick=).")
        given, sources = self.catalogue.split(overrides)
        values = self.quick.added_to(given, self.catalogue.defaults(given)) if quick and self.quick else given
        self._sources = {key: source for key, source in sources.items() if values.get(key) == given.get(key)}
        self.catalogue.warn_of_absent(parameters := self.catalogue.resolve(scenario, values, parameters))
        return parameters

    def _build(self) -> None:
        owners = self, *self.processes
        self._population, self._loan = Population(self.fish_columns), Loan(self)
        self._own_columns = building.own_columns(owners, [*self._loan.names, *dir(FishArrays), *dir(self.fish_class)])
        for name, column in self._own_columns.items():
            self._population.declare(name, column.default)
        self._schedule = Schedule(self, self.processes)
        self._series = InputSeries(owners, self.given, self._parameters.flat(), self.first_calendar_day)
        self._inputs |= self._series.inputs
        self._series.observe(0)
        self.mirror(self._population, self.fish_class)
        self.assemble()
        self._refuse_idle(self._parameters)
        sizes = len(self.species), len(self.stages)
        self.ledger = Ledger(
            self._population, self.environment, *sizes, self.causes, self.first_stage, self.ledger_ages
        )
        self._schedule.enter_causes()
        self.recorder = self.make_recorder()
        self._drops_dead = isinstance(self.recorder, StandardRecorder)  # ours drop them when it suits their loops
        self._needs_sizes = not self._drops_dead or any(one.needs_sizes for one in self.processes)
        self._files = held_copies(*(file["path"] for file in self._inputs.values()))
        members = (one for base in type(self).__mro__ if is_ours(base.__module__) for one in vars(base).items())
        ours = {name for name, value in members if name[0] == "_" or isinstance(value, cached_property)}
        is_hers = self._authors.is_own_system or self._schedule.has_users_code
        self._schedule.start(OwnState(self, self.name, {*vars(self), *ours, "time"}) if is_hers else None)
        self.recorder.open_year()
        self.recorder.take_outputs()
        self._make_due_changes()
        self.recorder.collect(self)
        self.start_collecting()

    def _retune(self) -> None:
        self.apply_parameters()
        self._schedule.prepare()

    def _refuse_idle(self, parameters: _P) -> None:
        self._series.refuse_unused(self.catalogue, parameters, self._inputs)
        self.refuse_unused(parameters)
        for process in self.processes:
            process.refuse_unused(self, parameters)

    def _require(self, days: int) -> None:
        self.environment.require(days)
        self._series.require(self.environment.days + days)

    def _check_seals(self) -> None:
        parts = [one.function if isinstance(one, FunctionProcess) else type(one) for one in self.processes]
        self.rulebook.check_seals([*parts, *(base for one in (self, *self.processes) for base in type(one).__mro__)])

    def _settle_arrays(self, *, release: bool = False) -> None:
        if self._loan.lent:
            self._loan.release() if release else self._loan.settle()

    def _note_edit(self, what: str = EDITED) -> None:
        if not self._schedule.active:  # a process is in the record, and a script is not
            super()._note_edit(what)

    def _is_customised(self) -> bool:
        by_script = self._user_agents and not self._schedule.has_users_code
        return bool(self._authors.is_subclassed or self._authors.has_own_fish or by_script)

    def _describe_code(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        entries = self._authors.record(self, self._scripted) | building.describe_declarations(self)
        entries |= building.describe_water(self)
        return entries | ({"quick": label} if self.quick and (label := self.quick.label(parameters)) else {})


System._original = Original(System, Fish, {})
System.rulebook.seal()
