"""A model's own copies of its processes, called in order, with a check on each that a user wrote."""

import ctypes
import inspect
import linecache
import random
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fishcore.errors import InputError, InputWarning, ProcessError
from fishcore.files.own_code import is_ours, is_users
from fishcore.system.arrays import BySpecies
from fishcore.system.declarations import Column, Parameter, declared
from fishcore.system.own_state import OwnState
from fishcore.system.process import FunctionProcess, Process, names_used_by
from fishcore.system.state import State, Stateful

__all__: list[str] = []

_HOOKS = ("prepare", "start", "begin_year", "step", "end_year", "new_day")
_TWISTER_BYTES = 4 * 625  # its 624 words, and its place among them
_HINTS = {  # in the place of NumPy's own messages, whose advice would mislead
    "read-only": "That array can no longer change the fish: it is a column that cannot be written, or it was taken "
    "before agents were added or changed one by one, or on an earlier day. Take it from `fish` again, "
    "or use a .copy().",
    "truth value of an": "`if`, `and`, `or`, `min` and `max` take one value, and that is an array with one for each "
    "agent or species. Multiply by the comparison, or use numpy.where, & and |, or numpy.minimum and numpy.maximum.",
    "Cannot cast ufunc": "That column holds whole numbers, and the result has fractions. Round it and use "
    ".astype(int), or if the column is your own, declare it as Column(0.0).",
    "unhashable type: 'Codes'": "A dict cannot be looked up for every agent. Give its Parameter by_species=True.",
}


class Schedule(Stateful):
    """`calls` holds, for each hook such as `step`, the functions of the system to call, by their process's name."""

    def __init__(self, system: Any, processes: Sequence[Process]) -> None:
        self._system, self.processes, self.active = system, processes, None
        self.calls: dict[str, dict[str, Callable[[Any], object]]] = {hook: {} for hook in _HOOKS}
        self._states: dict[str, OwnState] = {}
        for process in processes:
            process._supplied = {}
            for hook, function in _hooks(process).items():
                is_hers = not is_ours(function.__module__)
                self.calls[hook][process.name] = partial(self._checked, process.name, function) if is_hers else function
            if not is_ours(type(process).__module__):
                _check_use(process, [system, *processes])
                self._states[process.name] = OwnState(process, process.name, _built_in(process))
        for name in (one.name for one in processes if one.ages_fish and one.name in self.calls["end_year"]):
            self.calls["end_year"][name] = self.calls["end_year"].pop(name)  # so that the birthday comes last
        self.has_users_code = any(isinstance(call, partial) for calls in self.calls.values() for call in calls.values())

    def call(self, hook: str) -> None:
        """Call one hook of every process."""
        for function in self.calls[hook].values():
            function(self._system)

    def enter_causes(self) -> None:
        """Give each cause of loss that a process is known to have its place in the ledger."""
        for process in self.processes:
            try:
                for cause in (*process.causes, *process._written_causes):
                    self._system.ledger.code(cause)
            except InputError as error:
                raise ProcessError(f"The process {process.name} has a cause that cannot be used. {error}") from None

    def start(self, systems_state: OwnState | None) -> None:
        """Start every process. `systems_state` is whatever a user's code keeps on the system itself."""
        self._states |= {"": systems_state} if systems_state else {}
        self.prepare()
        self.call("start")
        for state in self._states.values():
            state.note_as_made()

    def prepare(self) -> None:
        """Give each process its parameters as they now are, and let it work out what follows."""
        system, before = self._system, [(state, state.attributes()) for state in self._states.values()]
        for owner in (system, *self.processes):
            if parameters := declared(owner, Parameter):
                values = getattr(system.parameters, owner.name).model_dump() if _has(system, owner.name) else {}
                for name, parameter in parameters.items():
                    owner._supplied[name] = _as_read(values.get(name, {}), parameter, system.species, owner.name)
        self.call("prepare")
        for state, earlier in before:
            state.note_as_made(earlier)

    def capture_state(self, prefix: str = "") -> State:
        """Each process's `checkpoint_fields`, and every attribute of a user's own."""
        state: State = {}
        for process in self.processes:
            state |= process.capture_state(f"{prefix}{process.name}.")
        for name, own in self._states.items():
            state |= own.capture(f"own.{name}.")
        return state

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """The `checkpoint_fields`."""
        for process in self.processes:
            process.restore_state(f"{prefix}{process.name}.", state)

    def restore_own(self, state: Mapping[str, Any]) -> None:
        """A user's attributes, which come last so that no `prepare` undoes them."""
        for name, own in self._states.items():
            own.restore(f"own.{name}.", state)

    def _checked(self, name: str, function: Callable[[Any], object], system: Any) -> None:
        """Call a user's code, take up what it did to the fish, and turn any mistake into one message."""
        outer, self.active, draws = self.active, name, _global_draws()  # type: ignore[assignment]
        try:
            with np.errstate(all="ignore"):  # a NaN that reaches the fish gets its own message
                function(system)
                system._loan.close()
        except Exception as error:
            system._loan.cancel()
            if isinstance(error, ProcessError):
                raise
            system._cut_short(f"A mistake in the process {name}")
            when = f"on day {system.day} of year {system.year}" if system._is_built else "at the start"
            raise ProcessError(f"The process {name} failed {when}. {_describe(error)}") from error
        finally:
            self.active = outer
        if _global_draws() != draws:
            message = f"The process {name} draws random numbers that do not follow the seed. Use the system's rng."
            warnings.warn(message, InputWarning, stacklevel=2)


def _has(system: Any, group: str) -> bool:
    return group in type(system.parameters).model_fields


def _hooks(process: Process) -> dict[str, Any]:
    if isinstance(process, FunctionProcess):
        return {"step": process.function}
    given = {hook: getattr(process, hook) for hook in _HOOKS}
    return {hook: one for hook, one in given.items() if getattr(one, "__func__", None) is not getattr(Process, hook)}


def _check_use(process: Process, others: Sequence[Any]) -> None:
    """Refuse a process that does nothing, and warn of a method that nothing calls. Either is probably misspelt."""
    used = set().union(*map(names_used_by, others))
    stray = [
        name
        for name, one in vars(type(process)).items()
        if inspect.isfunction(one) and one.__code__.co_argcount == 2 and name[0] != "_" and name not in used
        if not any(hasattr(base, name) for base in type(process).__bases__)
    ]
    declares = process.tables or declared(process, Column) or type(process).new_fish is not Process.new_fish
    if not _hooks(process) and (stray or not declares):
        raise InputError(f"The process {process.name} does nothing. Give it `def step(self, system):`.")
    for name in stray:
        message = f"The system never calls {type(process).__name__}.{name}. It calls only these: {', '.join(_HOOKS)}."
        warnings.warn(message, InputWarning, stacklevel=2)


def _built_in(process: Process) -> set[str]:
    """The attributes that fishsim's own classes annotate or store."""
    ours = [base for base in type(process).__mro__ if is_ours(base.__module__)]
    return {*process.checkpoint_fields, *(name for base in ours for name in inspect.get_annotations(base))}


def _as_read(value: Any, parameter: Parameter, species: Sequence[str], group: str) -> Any:
    if not parameter.by_species:
        return value
    for name in (name for name in species if name not in value):
        raise InputError(f"{group}.{parameter.name} has no value for {name}, which was added to the system.")
    try:
        values = BySpecies.of([value[name] for name in species], species)
    except ValueError:
        raise InputError(f"{group}.{parameter.name} needs lists of one length for every species.") from None
    values.flags.writeable = False
    return values


def _global_draws() -> tuple[Any, ...]:
    """The state of Python's and NumPy's shared generators. NumPy takes thirty times as long to give its own copy."""
    shared: Any = np.random.get_bit_generator()
    is_usual = type(shared) is np.random.MT19937
    return random.getstate(), ctypes.string_at(shared.ctypes.state_address, _TWISTER_BYTES) if is_usual else None


def _describe(error: Exception) -> str:
    """What went wrong, with the last line of hers that it passed through."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    places = zip(frames, traceback.extract_tb(error.__traceback__), strict=True)
    hers = [place for frame, place in places if is_users(frame.f_globals.get("__name__"), place.filename)]
    said = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {str(error).strip()}"
    hints = [hint for sign, hint in _HINTS.items() if sign in said and not isinstance(error, InputError)]
    if isinstance(error, NameError) and any(
        hasattr(type(one.f_locals.get("self")), error.name or "") for one in frames
    ):
        hints = [f"Write self.{error.name} for the process's own {error.name}."]
    said = hints[0] if hints else said.rstrip(".") + "." * (said[-1] != "?")
    if not hers:
        return said
    line = linecache.getline(hers[-1].filename, hers[-1].lineno or 0).partition("#")[0].strip()
    return f"{said} See {hers[-1].filename}, line {hers[-1].lineno}" + (f": {line}" if line else ".")
