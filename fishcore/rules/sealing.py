"""Refuse a patch to a rule, or to anything that compiled code reads.

Numba fixes those when it compiles. A patch would therefore be ignored by the loops that are already loaded, and
followed by the rest.
"""

from collections.abc import Collection
from importlib import import_module
from types import ModuleType
from typing import Any

from numba.core import event

from fishcore.errors import InputError
from fishcore.files.own_code import names_in
from fishcore.rules.rewiring import leading_to, modules_of, parts_of

__all__: list[str] = []

_SEALED: dict[str, dict[str, Any]] = {}  # by module and name, the value that must stay
_CODE: dict[str, dict[Any, Any]] = {}  # by module, each compiled function's code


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
            _CODE.setdefault(module.__name__, {}).setdefault(loop, loop.py_func.__code__)


def unseal(module: str) -> None:
    """Forget what a module held, because it is being run again."""
    _SEALED.pop(module, None)
    _CODE.pop(module, None)


def check_seals(packages: Collection[str], own: Collection[str] = (), users: Collection[Any] = ()) -> None:
    """Refuse a patch to these packages that was made behind a module's back, as by reloading it.

    It matters only if it is in the model's `own` packages, or if they or the `users` can reach it.
    """
    for module in modules_of(packages):
        space = vars(module)
        patched = {name: was for name, was in _SEALED.get(module.__name__, {}).items() if space.get(name) is not was}
        patched |= {
            loop.__name__: loop
            for loop, code in _CODE.get(module.__name__, {}).items()
            if loop.py_func.__code__ is not code
        }
        for name, was in patched.items():
            ours = modules_of(own)
            roots = [*parts_of(ours), *users]
            reaching = leading_to({id(was), id(space.get(name))}, [*parts_of(modules_of(packages)), *roots])
            if module in ours or reaching & {*map(id, roots)}:
                raise _refusal(f"{module.__name__}.{name}", " Then start Python again.")


def _refusal(name: str, more: str = "") -> InputError:
    return InputError(
        f"{name} cannot be patched, because the model's compiled code would not follow. Replace a rule by giving the "
        f'model rules={{"NAME": function}}, or a number by giving it overrides. `fishsim rules` lists the names.{more}'
    )


class _Sealed(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        if _SEALED.get(self.__name__, {}).get(name, value) is not value:
            raise _refusal(f"{self.__name__}.{name}")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.__name__,)


class _BeforeCompiling(event.Listener):
    def on_start(self, compiling: Any) -> None:
        loop = compiling.data["dispatcher"]
        if loop in _CODE.get(loop.__module__, ()):
            check_seals([loop.__module__.partition(".")[0], "fishcore"], users=[loop])

    def on_end(self, compiling: Any) -> None:
        """Nothing is left to check."""


event.register("numba:compile", _BeforeCompiling())
