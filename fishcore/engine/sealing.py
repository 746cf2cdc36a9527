"""Refuse a patch to a rule, or to anything that compiled code reads.

Numba fixes those when it compiles. A patch would therefore be ignored if the code is in the cache, and if it is not,
the patch would be cached as ours and reach every later run.
"""

from collections.abc import Collection
from importlib import import_module
from types import ModuleType
from typing import Any

from numba.core import event

from fishcore.engine.rewiring import modules_of
from fishcore.errors import InputError
from fishcore.files.own_rules import names_in

__all__: list[str] = []

_SEALED: dict[str, dict[str, Any]] = {}  # by module and name, the value that must stay
_CODE: dict[Any, Any] = {}  # each compiled function's code


def seal(packages: Collection[str], rules: Collection[Any] = ()) -> None:
    """From now on, hold these packages' compiled functions, whatever they read, and every mention of these rules."""
    for module in modules_of(packages):
        space = vars(module)
        loops = [value for value in space.values() if hasattr(value, "py_func")]
        held = {id(value) for value in (*loops, *rules)}
        read = {
            name for loop in loops if loop.__module__ == module.__name__ for name in names_in(loop.py_func.__code__)
        }
        if kept := {name: value for name, value in space.items() if id(value) in held or name in read}:
            _SEALED[module.__name__] = kept | _SEALED.get(module.__name__, {})
            module.__class__ = _Sealed
        for loop in loops:
            _CODE.setdefault(loop, loop.py_func.__code__)


def check_seals() -> None:
    """Refuse a patch that was made behind a module's back, as by reloading it."""
    for module, kept in _SEALED.items():
        space = vars(import_module(module))
        for name, value in kept.items():
            if space.get(name) is not value:
                raise _refusal(f"{module}.{name}", " Then start Python again.")
    for loop, code in _CODE.items():
        if loop.py_func.__code__ is not code:
            raise _refusal(f"{loop.__module__}.{loop.__name__}", " Then start Python again.")


def _refusal(name: str, more: str = "") -> InputError:
    return InputError(
        f"{name} cannot be patched, because the model's compiled code would not follow. Replace a rule by giving the "
        f'model rules={{"NAME": function}}, or a number by giving it overrides. `fishsim rules` lists the names.{more}'
    )


class _Sealed(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        if _SEALED[self.__name__].get(name, value) is not value:
            raise _refusal(f"{self.__name__}.{name}")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.__name__,)


class _BeforeCompiling(event.Listener):
    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] in _CODE:
            check_seals()

    def on_end(self, compiling: Any) -> None:
        """Nothing is left to check."""


event.register("numba:compile", _BeforeCompiling())
