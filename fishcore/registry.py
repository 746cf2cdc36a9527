"""The systems that are installed, and those in a user's file.

A package offers a system through an entry point, as fishsim offers its own:

    [project.entry-points."fishsim.systems"]
    pond = "my_package:Pond"
"""

import re
import tomllib
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from fishcore.aliases import names_deferred
from fishcore.errors import InputError, unknown

__all__ = ["installed_systems", "load_catalogue", "load_system", "system_file"]

_GROUP = "fishsim.systems"
_PROJECT = Path(__file__).parents[1] / "pyproject.toml"


@cache
def installed_systems() -> dict[str, list[str]]:
    """By each system's name, where it is offered, as `module:Class`. Nothing is imported."""
    offered = {(point.name, point.value) for point in entry_points(group=_GROUP)}
    if _PROJECT.is_file():  # a checkout, which may have been installed before its list last changed
        project = tomllib.loads(_PROJECT.read_text("utf-8")).get("project", {})
        offered |= {*project.get("entry-points", {}).get(_GROUP, {}).items()}
    return {name: sorted(place for one, place in offered if one == name) for name, _ in sorted(offered)}


def system_file(system: str) -> tuple[Path, str] | None:
    """The file and any class that `pond.py` or `pond.py:Pond` names. A system's own name gives None."""
    found = re.fullmatch(r"(.+\.py)(?::(\w+))?", system)
    return (Path(found[1]), found[2] or "") if found else None


def load_catalogue(system: str) -> Any:
    """A system's parameters. Those of fishsim's own are read without its model, which needs Mesa and Numba."""
    from fishcore.files.own_code import is_ours

    places = installed_systems().get(system, ())
    if len(places) == 1 and is_ours(package := places[0].partition(":")[0]):
        with names_deferred():
            return import_module(package).CATALOGUE
    return load_system(system).catalogue


def load_system(system: str | Path) -> Any:
    """The class of a system.

    Args:
        system: The name of one that is installed, or a .py file, which is run. If the file has several systems, name
            one as in `ponds.py:Deep`.

    Examples:
        >>> load_system("lake").years
        200
    """
    if file := system_file(system := str(system)):
        from fishcore.files.own_processes import read_system

        return read_system(*file)
    if system not in (installed := installed_systems()):
        advice = f"{system}.py" if Path(f"{system}.py").is_file() else "FILE.py"
        raise InputError(f"{unknown('system', system, installed)} For a system of your own, give {advice}.")
    if len(places := installed[system]) > 1:
        raise InputError(f"Both {places[0]} and {places[1]} are installed as the system {system}. Uninstall one.")
    try:
        model = EntryPoint(system, places[0], _GROUP).load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"The system {system} is offered as {places[0]}, which cannot be loaded: {error}.") from None
    if getattr(model, "name", None) != system:
        raise InputError(f'{places[0]} is offered as the system {system}, so it needs name = "{system}".')
    return model
