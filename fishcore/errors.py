"""How fishsim tells a user that an input is wrong."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real
from typing import Any

__all__ = [
    "ExplosionError",
    "InputError",
    "InputWarning",
    "ProcessError",
    "StoppedError",
    "UnstorableError",
    "WriteError",
    "one_of",
    "unknown",
    "whole_number",
]


class InputError(ValueError):
    """A file, key or value cannot be used. The message names it and the remedy."""


class StoppedError(InputError):
    """Work was cut short by a fault of the machine or the network, and can be taken up again."""


class WriteError(StoppedError):
    """A result cannot be written, as when the disk is full."""


class ExplosionError(InputError):
    """A population has outgrown what can be simulated."""


class ProcessError(InputError):
    """A user's process has made a mistake. The message names the process and the day."""


class UnstorableError(InputError):
    """A model has state that a checkpoint cannot hold."""


class InputWarning(UserWarning):
    """An input can be used, but probably does not do what was meant."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest that do."""
    choices = list(known)
    nearest = [choice for choice in choices if choice.endswith(f".{name}") or choice.startswith(f"{name}_")]
    nearest = nearest or get_close_matches(name, choices, n=1, cutoff=0.5)
    advice = f" Did you mean {' or '.join(map(repr, nearest))}?" if nearest else ""
    if len(choices) <= 12:
        advice += f" Choose from: {', '.join(choices)}."
    return InputError(f"Unknown {kind} {name!r}.{advice}")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int, or the error that says which values are allowed."""
    numeric = isinstance(value, Real) and not isinstance(value, bool)
    if not (numeric and low <= value <= high and value % 1 == 0):
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def one_of(kind: str, name: str, known: Iterable[str]) -> None:
    """Refuse a name that is not among those known."""
    if name not in (choices := list(known)):
        raise unknown(kind, str(name), choices)
