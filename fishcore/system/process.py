"""One thing that happens in a system, such as growth, angling or the seasons."""

import re
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, ClassVar

from fishcore.errors import InputError, unknown
from fishcore.files.own_code import is_ours, names_in
from fishcore.files.own_source import causes_in
from fishcore.system.declarations import Parameter, check_declarations, declared
from fishcore.system.state import Stateful

__all__ = ["Process"]

NAME = re.compile(r"[a-z][a-z0-9_]*")


def snake_case(name: str) -> str:
    """`SummerKill` as `summer_kill`."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).strip("_<>").lower()


class Process(Stateful):
    """One thing that happens in a system. Subclass it, declare its parameters, and write its `step`.

    A system calls the methods below for each of its processes in turn, and gives each itself. Every model works on its
    own copy of a process, whose attributes are kept in checkpoints. A process that needs nothing but a `step` can be a
    plain function of the system.

    Args:
        name: What its parameters' keys start with. By default it is the class's name in small letters, so that
            `SummerKill` has `summer_kill.rate_per_d`. Give another to have two of one class.
        values: Other defaults for any of its parameters.

    Attributes:
        causes: Causes of loss that the annual table lists from the first day. Any that are written out in a call of
            `fish.die` or `fish.remove` are found by themselves.
        tables: The names of any tables of its own, each with its columns as words. `rows` fills them.
        given: The values that it was made with.
        needs_sizes: Whether it would fail on a fish whose length or weight is 0.
        ages_fish: Whether it gives the fish their birthdays, which the system otherwise does as each year ends.

    Examples:
        >>> import fishsim
        >>> class Cormorants(fishsim.Process):
        ...     rate_per_d = fishsim.Parameter(0.002, "1/d", range=(0, 0.1), source="assumed")
        ...     def step(self, lake):
        ...         lake.fish.die(self.rate_per_d * (lake.fish.length_mm < 250), cause="cormorants")
        >>> lake = fishsim.LakeModel(processes=[Cormorants(rate_per_d=0.01)], seed=1)
        >>> lake.parameters.cormorants.rate_per_d
        0.01
    """

    name: str = "process"
    causes: tuple[str, ...] = ()
    tables: ClassVar[Mapping[str, str]] = {}
    ages_fish: ClassVar[bool] = False
    needs_sizes: ClassVar[bool] = False
    given: Mapping[str, Any] = {}
    _supplied: dict[str, Any] = {}  # noqa: RUF012  each system gives its copy another
    _written_causes: tuple[str, ...] = ()

    def __init_subclass__(cls, inherit_parameters: bool = True, **options: Any) -> None:
        """Without `inherit_parameters`, a subclass of a ready process takes its values from elsewhere."""
        super().__init_subclass__(**options)
        check_declarations(cls, Process)
        if "name" not in vars(cls) and cls.__name__ != cls.__bases__[0].__name__:
            cls.name = snake_case(cls.__name__)
        if not inherit_parameters:
            cls._inherits_parameters = False  # type: ignore[attr-defined]
        cls._written_causes += causes_in(vars(cls).values())

    def __init__(self, *, name: str | None = None, **values: Any) -> None:
        known = declared(self, Parameter)
        for key in values.keys() - known.keys():
            raise unknown(f"parameter of {type(self).__name__}", key, known)
        self.given = values
        if name is not None:
            self.name = name

    def prepare(self, system: Any) -> None:
        """Work out whatever follows from the parameters. It is called at the start, and after each change to them."""

    def start(self, system: Any) -> None:
        """Set things up, once, before the first day. Fish that are added here are the starting stock."""

    def begin_year(self, system: Any) -> None:
        """Act on the first morning of each year, before any `step`."""

    def step(self, system: Any) -> None:
        """Do one day's work."""

    def end_year(self, system: Any) -> None:
        """Act on the last evening of each year, before the annual table gets its row."""

    def new_day(self, system: Any) -> None:
        """Set the conditions for the next day, once the clock has moved on to it."""

    def new_fish(self, system: Any, columns: dict[str, Any]) -> None:
        """Fill in any columns that `fish.add` was not given. Each is an array, with a value for each new agent."""

    def refuse_unused(self, system: Any, parameters: Any) -> None:
        """Raise an `InputError` if any of these parameters would have no effect, as with a file in their place."""

    def rows(self, system: Any) -> Mapping[str, Mapping[str, Any]]:
        """For each of its `tables`, the year's rows so far, as values by column. The `year` is filled in."""
        return {}

    def __repr__(self) -> str:
        given = {**({"name": self.name} if "name" in vars(self) else {}), **self.given}
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in given.items())})"


class FunctionProcess(Process):
    """A plain function, as the `step` of a process."""

    function: Callable[[Any], object]

    def __init__(self, function: FunctionType) -> None:
        self.function, self.name, self.__doc__ = function, snake_case(function.__name__), function.__doc__
        self._written_causes = causes_in([function])

    def __repr__(self) -> str:
        return self.function.__name__


def names_used_by(owner: Any) -> set[str]:
    """Every global and attribute that a process's or a system's own functions mention."""
    members = [getattr(owner, "function", None), *(one for base in type(owner).__mro__ for one in vars(base).values())]
    functions = [one for one in members if isinstance(one, FunctionType) and not is_ours(one.__module__)]
    return {name for function in functions for name in names_in(function.__code__)}


def as_processes(given: Any) -> list[Process]:
    """A list of processes, of their classes or of functions, as processes."""
    if not isinstance(given, list | tuple):
        raise InputError(
            f"processes must be a list, such as [Angling()], and not {given!r}. For batch_run, give a list of lists."
        )
    found = [_as_process(one) for one in given]
    names = [one.name for one in found]
    for one in found:
        if not (isinstance(one.name, str) and NAME.fullmatch(one.name)):
            raise InputError(f"A process's name is small letters, digits and underscores, and not {one.name!r}.")
        if names.count(one.name) > 1:
            remedy = "" if isinstance(one, FunctionProcess) else f', as in {type(one).__name__}(name="my_{one.name}")'
            raise InputError(f"Two processes are named {one.name}. Give yours another name{remedy}.")
    return found


def _as_process(given: Any) -> Process:
    if isinstance(given, FunctionType):
        return FunctionProcess(given)
    given = given() if isinstance(given, type) and issubclass(given, Process) else given
    if not isinstance(given, Process):
        raise InputError(f"{given!r} is not a process. Make its class a subclass of fishsim.Process.")
    return given
