"""The user's configs, from which the app's marsh and lake start in place of the defaults."""

from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from fishcore.errors import InputError
from lake_abm import LakeModel
from marsh_abm import MarshModel

__all__: list[str] = []

STARTS: dict[str, Mapping[str, Any]] = {"marsh": {}, "lake": {}}  # set once, before any page is served
OWN: list[Any] = []  # the system whose page is served in place of the usual ones, if there is one
_MODELS: dict[str, Any] = {"marsh": MarshModel, "lake": LakeModel}


def start_from(system: str, config: Path, controlled: Collection[str]) -> None:
    """Have a page start from a config, which may not change what the page's own controls set."""
    catalogue = _MODELS[system].catalogue
    changes = catalogue.changes(_MODELS[system](overrides=catalogue.read_config(config)).starting_parameters)
    for key in (key for key in changes for pattern in controlled if fnmatchcase(key, pattern)):
        raise InputError(f"{config} changes {key}, which the app sets with a control of its own. Leave it out.")
    STARTS[system] = changes


def parameters_of(system: str, site: str | None = None) -> Any:
    """Those from which a page starts."""
    return _MODELS[system].catalogue.resolve(overrides={**STARTS[system], **({"site": site} if site else {})})


def species_of(system: str, site: str | None = None) -> tuple[str, ...]:
    """Those that a page shows."""
    return tuple(parameters_of(system, site).by_species)
