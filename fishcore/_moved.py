"""The import paths of earlier releases, each with the module that has taken its place."""

import re

_FLAT = {
    "system": "agents daily population tables _calendar _state",
    "compiling": "_compiled",
    "biology": "bioenergetics feeding weather",
    "files": "runs _checkpoints _recipe _writing",
    "experiments": "calibration scorecard sweeps _workers",
}
_ENGINE = {
    "system": "agents calendar daily population quick state subclasses tables tracks",
    "compiling": "code_cache compiled processor tasks team",
    "rules": "replacing rewiring rule rulebook sealing",
    "mesa_adapter": "collector",
    "files": "checkpoints",
}
MOVED = {
    **{name: f"{group}.{name.lstrip('_')}" for group, names in _FLAT.items() for name in names.split()},
    **{f"engine.{name}": f"{group}.{name}" for group, names in _ENGINE.items() for name in names.split()},
    "engine": "",
    "files.readers": "readers",
    "_palette": "palette",
}


def released_home(module: str) -> str:
    """Where the equations in a module were first released, which is how stored work knows a rule that uses them."""
    if module.startswith("fishcore.processes."):
        name = module.rpartition(".")[2]
        return "lake_abm." + {"prey": "environment", "meals": "feeding", "cohorts": "spawning"}.get(name, name)
    return re.sub(r"(?<=_abm\.)(processes|environment|paper)\.", "", module).replace(".conditions", ".environment")
