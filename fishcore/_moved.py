"""Keep the import paths of earlier releases working. Each gives the very module that has taken its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

_GROUPS = {
    "engine": "agents daily population tables _calendar _checkpoints _compiled _state",
    "biology": "bioenergetics feeding weather",
    "files": "readers runs _recipe _writing",
    "experiments": "calibration scorecard sweeps _workers",
}
MOVED = {name: f"{group}.{name.lstrip('_')}" for group, names in _GROUPS.items() for name in names.split()}
MOVED["_palette"] = "palette"


class FormerPaths(MetaPathFinder, Loader):
    """Answers for `fishcore.runs`, `fishcore.sweeps.grid` and the like."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, module, *inner = [*name.split("."), ""]
        if package != "fishcore" or module not in MOVED:
            return None
        today = ".".join([package, MOVED[module], *inner[:-1]])
        return find_spec(today) and ModuleSpec(name, self, loader_state=today)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        today = import_module(module.__spec__.loader_state).__name__
        for name in [name for name in sys.modules if f"{name}.".startswith(f"{today}.")]:  # with its own modules
            sys.modules[name.replace(today, module.__name__, 1)] = sys.modules[name]
