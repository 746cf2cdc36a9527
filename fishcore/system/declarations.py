"""What a process or a system can declare: parameters, columns of the fish, input series and outputs."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from math import inf, nan
from numbers import Real
from typing import Any, Literal, TypeVar

import numpy as np

from fishcore.errors import InputError, one_of

__all__ = ["Column", "Output", "Parameter", "Series", "in_words"]

_D = TypeVar("_D", bound="Declaration")
_TAKEN = "_outputs_taken"
_ANY = (-inf, inf)


@dataclass
class Declaration:
    """A class attribute that knows its own name."""

    name: str = field(default="", init=False, repr=False)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __post_init__(self) -> None:
        kind, ends = type(self).__name__, getattr(self, "range", _ANY)
        if not isinstance(unit := getattr(self, "unit", None), str):
            raise InputError(f'A {kind}\'s unit is text, such as "mm/d", or "-" if it has none, and not {unit!r}.')
        is_pair = isinstance(ends, tuple | list) and len(ends) == 2 and all(isinstance(end, Real) for end in ends)
        if not (is_pair and ends[0] <= ends[1]):
            raise InputError(f"A {kind}'s range is its lowest and then its highest value, and not {ends!r}.")


@dataclass
class _Supplied(Declaration):
    """One whose value the system supplies, and which a process only reads."""

    def __get__(self, owner: Any, kind: type | None = None) -> Any:
        if owner is None:
            return self
        try:
            return owner._supplied[self.name]
        except KeyError:
            raise InputError(
                f"{self.name} has no value until a system is built. Read it in `start`, `prepare` or `step`."
            ) from None

    def __set__(self, owner: Any, value: Any) -> None:
        raise InputError(
            f"{self.name} is a {type(self).__name__}, so it cannot be assigned. Give it when you make the process, or "
            "in `overrides`. Keep a value that varies during a run under another name."
        )


@dataclass
class Parameter(_Supplied):
    """A value that users can list, set, sweep and fit. Its key is its process's name, a dot and its own name.

    Args:
        default: A number, True or False, a word, a list of numbers, or a dict of any of those. Write 500.0 for a
            quantity, since 500 makes a parameter that takes only whole numbers.
        unit: Such as "mm/d", or "-" if it has none.
        range: The lowest and highest values that it may take. With a range it gets a dial in the app.
        source: Where the default comes from.
        about: What it means, if its name does not say.
        by_species: Whether each species has a value of its own. The default is then one for all, or a dict by
            species. A process reads it as an array, so `self.rate[fish.species]` gives each agent its value.

    Examples:
        >>> import fishsim
        >>> class Angling(fishsim.Process):
        ...     limit_mm = fishsim.Parameter(250.0, "mm", range=(0, 1000), source="state rule")
        >>> Angling.limit_mm.unit
        'mm'
    """

    default: Any
    unit: str
    _: KW_ONLY
    range: tuple[float, float] = _ANY
    source: str = ""
    about: str = ""
    by_species: bool = False


@dataclass
class Column(Declaration):
    """A further value that each agent carries, which a process reads and writes as `system.fish.NAME`.

    Args:
        default: What a new agent starts with, unless `fish.add` gives another value. Write 0.0 for a quantity, 0 for
            a count, and False for a yes or no.
        unit: Such as "mg/kg", or "-" if it has none.
        range: The lowest and highest values that it may take.
        about: What it means.

    Examples:
        >>> import fishsim
        >>> class Tagging(fishsim.Process):
        ...     tagged = fishsim.Column(False, "-")
        ...     def step(self, pond):
        ...         pond.fish.tagged |= pond.fish.length_mm > 200
    """

    default: float | bool
    unit: str = "-"
    _: KW_ONLY
    range: tuple[float, float] = _ANY
    about: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.default, Real) and self.range[0] <= float(self.default) <= self.range[1]):
            raise InputError(f"A Column starts at a number in its range, or True or False, and not {self.default!r}.")

    def __get__(self, owner: Any, kind: type | None = None) -> "Column":
        if owner is not None:
            self.__set__(owner, None)
        return self

    def __set__(self, owner: Any, value: Any) -> None:
        raise InputError(f"{self.name} is a column of the fish. Use it as the system's fish.{self.name}.")


@dataclass
class Series(_Supplied):
    """A file of daily values. A process reads today's value as `self.NAME`.

    The file is given to the system as `NAME=path`, or on the command line as `--input NAME=FILE`.

    Args:
        unit: The unit in which the process gets the values. A file that states another is converted.
        default: The value on every day if no file is given. Without one, the file is required.
        range: The lowest and highest values that the file may hold.
        about: What it holds.

    Examples:
        >>> import fishsim
        >>> class Winterkill(fishsim.Process):
        ...     oxygen = fishsim.Series("mg/l", default=8.0, range=(0, 30))
        ...     def step(self, pond):
        ...         pond.fish.die(0.2 * (self.oxygen < 2), cause="winterkill")
    """

    unit: str
    _: KW_ONLY
    default: float | None = None
    range: tuple[float, float] = _ANY
    about: str = ""


@dataclass
class Output(Declaration):
    """A result that a process works out each day, and that becomes a column of the tables `daily` and `annual`.

    The process assigns it as `self.NAME`. That is an array or a dict with a number for each species, or else one
    number, which then stands in every species' row. On a day when it is not assigned it has no value.

    Args:
        unit: Such as "kg", or "-" if it has none.
        yearly: How those days make the year's value: their "mean", their "sum", or the "last". One that is summed
            starts each day at 0, so that you can add to it.
        about: What it means.

    Examples:
        >>> import fishsim
        >>> class Survey(fishsim.Process):
        ...     trophies = fishsim.Output("fish", yearly="last")
        ...     def step(self, pond):
        ...         self.trophies = pond.fish.total(pond.fish.length_mm > 500)
    """

    unit: str
    _: KW_ONLY
    yearly: Literal["mean", "sum", "last"] = "mean"
    about: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("yearly summary", self.yearly, ("mean", "sum", "last"))

    def __get__(self, owner: Any, kind: type | None = None) -> Any:
        return self if owner is None else vars(owner).get(self.name, 0.0)

    def __set__(self, owner: Any, value: Any) -> None:
        vars(owner)[self.name] = value
        vars(owner).get(_TAKEN, {}).pop(self.name, None)

    def take(self, owner: Any) -> Any:
        """The value that it has been given since it was last taken, if any."""
        value, taken = vars(owner).get(self.name), vars(owner).setdefault(_TAKEN, {})
        if value is None or (self.name in taken and repr(taken[self.name]) == repr(_listed(value))):
            return 0.0 if self.yearly == "sum" else nan
        vars(owner)[self.name] = 0.0 if self.yearly == "sum" else value
        taken[self.name] = _listed(vars(owner)[self.name])  # so that a change in place is seen too
        return value


def _listed(value: Any) -> Any:
    return (
        {key: _listed(one) for key, one in value.items()} if isinstance(value, Mapping) else np.asarray(value).tolist()
    )


def declared(owner: Any, kind: type[_D]) -> Mapping[str, _D]:
    """The declarations of one kind that a class, or an object's class, has or inherits, by name."""
    found: dict[str, Any] = {}
    for base in reversed((owner if isinstance(owner, type) else type(owner)).__mro__):
        if not vars(base).get("_inherits_parameters", True):
            found = {name: value for name, value in found.items() if not isinstance(value, Parameter)}
        found |= vars(base)
    return {name: value for name, value in found.items() if isinstance(value, kind)}


def check_declarations(owner: type, engine: type) -> None:
    """Refuse a declaration whose name the engine uses, and a plain value that would hide an inherited declaration."""
    for name, value in vars(owner).items():
        is_declared = isinstance(value, Declaration)
        if is_declared and (name[0] == "_" or name in ("like", "present", "name") or hasattr(engine, name)):
            raise InputError(f"{owner.__name__}.{name} has a name that fishsim uses. Choose another.")
        hidden = next((vars(base)[name] for base in owner.__mro__[1:] if name in vars(base)), None)
        if not is_declared and isinstance(hidden, Declaration):
            raise InputError(
                f"{owner.__name__}.{name} would hide a {type(hidden).__name__}. Declare it again, or give its value "
                f"when you make the process, as in {owner.__name__}({name}={value!r})."
            )


def in_words(name: str, unit: str) -> str:
    """A name without the unit that ends it: `rate_per_d`, in 1/d, is "rate"."""
    words, symbols = name.split("_"), {"per", *re.findall(r"\w+", unit.lower())}
    while len(words) > 1 and words[-1] in symbols:
        words.pop()
    return " ".join(words)
