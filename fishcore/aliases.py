"""Second import paths, for modules and for their names. Each gives the very same thing, and never a copy of it."""

import pkgutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

__all__ = ["add_aliases", "former_modules", "names_deferred", "offer_names"]

_ALIASES: dict[str, str] = {}
_DEFERRED = ContextVar("_DEFERRED", default=False)


def add_aliases(aliases: Mapping[str, str]) -> None:
    """Let each key, such as `fishsim.lake_abm`, be imported as the module that its value names, with all inside it.

    A key whose value is empty is a package that holds only other aliases.
    """
    _ALIASES.update(aliases)


def former_modules(package: str, *folders: str) -> Callable[[str], ModuleType]:
    """Keep `package.module` as a path to each module in these folders. Returns the package's `__getattr__`."""
    for folder in folders:
        for module in pkgutil.iter_modules([Path(sys.modules[package].__path__[0], folder)]):
            _ALIASES[f"{package}.{module.name}"] = f"{package}.{folder}.{module.name}"
    return partial(_member, package)


def offer_names(package: str, names: Mapping[str, str], *former: str) -> None:
    """Import a model's public names into its package, or within `names_deferred` leave each until it is wanted.

    They are usually all loaded at once, since a model refuses patches to its rules only after it has been loaded.
    `names` has, for each of the package's modules, the words that it offers. `former` are as for `former_modules`.
    """
    homes = {name: module for module, words in names.items() for name in words.split()}
    moved, space = former_modules(package, *former), vars(sys.modules[package])

    def member(name: str) -> Any:
        return getattr(import_module(f"{package}.{homes[name]}"), name) if name in homes else moved(name)

    space["__getattr__"], space["__dir__"] = member, lambda: [*{*space, *homes}]
    space.update({} if _DEFERRED.get() else {name: member(name) for name in homes})


@contextmanager
def names_deferred() -> Iterator[None]:
    """For a program that wants a model's parameters, and will not run it."""
    before = _DEFERRED.set(True)
    try:
        yield
    finally:
        _DEFERRED.reset(before)


def _member(package: str, name: str) -> ModuleType:
    """For a program that reaches `fishcore.runs` without importing it."""
    if f"{package}.{name}" not in _ALIASES:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        alias = name
        while alias and alias not in _ALIASES:
            alias = alias.rpartition(".")[0]
        if not alias or not _ALIASES[alias]:
            return ModuleSpec(name, self, is_package=True) if alias == name else None
        real = _ALIASES[alias] + name.removeprefix(alias)
        return find_spec(real) and ModuleSpec(name, self, loader_state=real)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        if not module.__spec__.loader_state:
            vars(module)["__getattr__"] = partial(_member, module.__name__)
            return
        real = import_module(module.__spec__.loader_state).__name__
        for name in [name for name in sys.modules if f"{name}.".startswith(f"{real}.")]:  # with its own modules
            sys.modules[name.replace(real, module.__name__, 1)] = sys.modules[name]


sys.meta_path.insert(0, _Aliases())
