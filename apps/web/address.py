"""A page's one state: its settings, and how they are written in its address."""

from collections.abc import Callable, Mapping
from threading import RLock
from typing import Any, NamedTuple, Protocol
from urllib.parse import parse_qsl, urlencode

from fishcore.errors import InputError, unknown

__all__: list[str] = []

_MOST_PROBLEMS, _LONGEST_NAME = 3, 40


class Field(Protocol):
    """A setting that can be read from text and written as text."""

    def read(self, text: str) -> Any:
        """The value, or an `InputError` that says what is allowed."""

    def write(self, value: Any) -> str:
        """The text that `read` takes back to this value."""


class Dial(NamedTuple):
    """A number, with a slider. It is a whole one if its step is."""

    name: str
    unit: str
    low: float
    high: float
    step: float
    help: str

    def describe(self, value: float) -> str:
        """Such as `3 mg/l`. A unit that starts with % is that of a share."""
        return f"{100 * value:.3g}{self.unit}" if self.unit[:1] == "%" else f"{value:,g} {self.unit}".strip()

    def read(self, text: str) -> float:
        whole = isinstance(self.step, int)
        try:
            value = int(text) if whole else float(text)
        except ValueError:
            value = float("nan")
        if not self.low <= value <= self.high:
            raise InputError(f"It must be a {'whole ' * whole}number from {self.low:g} to {self.high:g}.")
        return value

    def write(self, value: float) -> str:
        return f"{value:.12g}"


class OneOf(NamedTuple):
    """One of a few values, by the word for it in an address."""

    options: Mapping[str, Any]

    def read(self, text: str) -> Any:
        if text not in self.options:
            raise InputError(f"It must be one of: {', '.join(self.options)}.")
        return self.options[text]

    def write(self, value: Any) -> str:
        return next(text for text, option in self.options.items() if option == value)


class Text(NamedTuple):
    """Any text that `check` does not refuse."""

    check: Callable[[str], object]

    def read(self, text: str) -> str:
        self.check(text)
        return text

    def write(self, value: str) -> str:
        return value


def read_query(query: str, fields: Mapping[str, Field], usual: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """The settings that an address asks for, and a message about any that cannot be used."""
    pairs, values, problems = parse_qsl(query, keep_blank_values=True), dict(usual), []
    for key, text in pairs:
        try:
            if key not in fields:
                raise unknown("setting", key[:_LONGEST_NAME], fields)
            if len({other for name, other in pairs if name == key}) > 1:
                raise InputError("It is given two values.")
            values[key] = fields[key].read(text)
        except InputError as error:
            problems.append(f"The link's {key[:_LONGEST_NAME]!r} is not used. {error}")
    problems = list(dict.fromkeys(problems))
    more = f" Nor are {len(problems) - _MOST_PROBLEMS} more." * (len(problems) > _MOST_PROBLEMS)
    return values, " ".join(problems[:_MOST_PROBLEMS]) + more


def write_query(values: Mapping[str, Any], fields: Mapping[str, Field], usual: Mapping[str, Any]) -> str:
    """The part of an address that gives the settings which are not the usual ones."""
    changed = {key: fields[key].write(values[key]) for key in usual if values[key] != usual[key]}
    return urlencode(changed, safe=":,")


class State:
    """All that a page is. Its controls, its address and its results all follow from `values`.

    `version` counts what the user has done. A result is up to date only if it was made for the present version.
    """

    def __init__(self, fields: Mapping[str, Field], usual: Mapping[str, Any], query: str = "") -> None:
        self.fields, self._usual, self.version, self.lock = fields, usual, 0, RLock()
        self.values, self.problem = read_query(query, fields, usual)
        self.on_change: Callable[[int], object] = lambda version: None
        self.on_query: Callable[[str], object] = lambda query: None

    @property
    def query(self) -> str:
        """What follows the question mark in the page's address."""
        return write_query(self.values, self.fields, self._usual)

    def change(self, values: Mapping[str, Any]) -> None:
        """Do what the user asks."""
        with self.lock:
            self.values, self.version = {**self.values, **values}, self.version + 1
            self.tell_address()
        self.on_change(self.version)

    def open(self, query: str) -> None:
        """Follow the browser to another address of the same page, as after Back."""
        values, self.problem = read_query(query, self.fields, self._usual)
        self.change(values)

    def tell_address(self) -> None:
        """Bring the browser's address up to date."""
        with self.lock:
            self.on_query(self.query)
