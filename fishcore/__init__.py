"""Ground shared by the fishsim models. Importing the package itself loads neither Mesa nor Numba."""

from importlib import import_module
from types import ModuleType

from fishcore._moved import MOVED
from fishcore.aliases import add_aliases
from fishcore.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]

add_aliases({f"fishcore.{former}": f"fishcore.{today}" for former, today in MOVED.items()})


def __getattr__(name: str) -> ModuleType:
    """A moved module, for a program that reaches `fishcore.runs` without importing it."""
    if name not in MOVED:
        raise AttributeError(f"module 'fishcore' has no attribute {name!r}")
    return import_module(f"fishcore.{name}")
