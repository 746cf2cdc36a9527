"""Second import paths for modules. Each gives the very same module, and never a copy of it."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

__all__ = ["add_aliases"]


def add_aliases(aliases: Mapping[str, str]) -> None:
    """Let each key, such as `fishsim.lake_abm`, be imported as the module that its value names, with all inside it."""
    sys.meta_path.insert(0, _Aliases(aliases))


class _Aliases(MetaPathFinder, Loader):
    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._aliases = aliases

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        parts = name.split(".")
        if (alias := ".".join(parts[:2])) not in self._aliases:
            return None
        real = ".".join([self._aliases[alias], *parts[2:]])
        return find_spec(real) and ModuleSpec(name, self, loader_state=real)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        real = import_module(module.__spec__.loader_state).__name__
        for name in [name for name in sys.modules if f"{name}.".startswith(f"{real}.")]:  # with its own modules
            sys.modules[name.replace(real, module.__name__, 1)] = sys.modules[name]
