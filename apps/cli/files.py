"""The options that give a model a user's files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from fishcore.errors import InputError

__all__: list[str] = []

NAMES = (
    "temperature",
    "flow",
    "habitat",
    "elevation",
    "water_level",
    "oxygen",
    "lengths",
    "catches",
    "reach",
    "spawners",
    "rules",
    "processes",
)
CODE = ("rules", "processes")  # which is only ever run when the user names it
_NOT_FILES = ("site", "scenario", "start", "quick", "threads", "changes")

Temperature = Annotated[
    Path | None, typer.Option(help="Dates and water temperatures. `fishsim check` shows what is read.")
]
Flow = Annotated[Path | None, typer.Option(help="River: a gauge's file, or dates and flows.")]
Reach = Annotated[Path | None, typer.Option(help="River: surveyed cells' length, gravel, width, depth and velocity.")]
Spawners = Annotated[Path | None, typer.Option(help="River: a table of year and females.")]
Start = Annotated[
    int | None, typer.Option(metavar="YEAR", help="River: replay the records in order, from 1 January of this year.")
]
Habitat = Annotated[Path | None, typer.Option(help="Marsh: a grid of 1 channel 2 creek 3 edge 4 interior 5 pond.")]
Elevation = Annotated[
    Path | None, typer.Option(help="Marsh: a GeoTIFF, ESRI ASCII grid or XYZ list; needs --water-level.")
]
WaterLevel = Annotated[Path | None, typer.Option(help="Marsh: a tide gauge's times and levels.")]
Oxygen = Annotated[Path | None, typer.Option(help="Marsh: times and dissolved oxygen, in mg/l.")]
Rules = Annotated[
    Path | None,
    typer.Option(metavar="FILE.py", help="Functions that replace rules. `fishsim rules SYSTEM` lists them."),
]
Processes = Annotated[
    Path | None, typer.Option(metavar="FILE.py", help="Processes of your own, to add to the system's.")
]
Inputs = Annotated[
    list[str] | None,
    typer.Option(
        "--input", metavar="NAME=FILE", help="A file for a series that your system declares. Repeat for more."
    ),
]
Lengths = Annotated[Path | None, typer.Option(help="Shad: year, length_min and count, to start from.")]
Catches = Annotated[Path | None, typer.Option(help="Shad: site, year and catch, to set beside the cycle.")]


def varied_key(setting: str) -> str:
    """The KEY of a --vary. A file's may be written as its option is."""
    key = setting.partition("=")[0].strip()
    return name if (name := key.lstrip("-").replace("-", "_")) in NAMES else key


def is_file_key(key: str) -> bool:
    """Whether a varied key names a file. A parameter's key has a dot in it."""
    return "." not in key and key not in _NOT_FILES


def named_in(arguments: Mapping[str, Any]) -> dict[str, Path]:
    """The files that a command's options give to its model, by name."""
    found = {name: Path(arguments[name]) for name in NAMES if arguments.get(name)}
    for setting in arguments.get("inputs") or ():
        name, _, path = (part.strip() for part in setting.partition("="))
        if not (name and path) or name in CODE:
            raise InputError(f"Write --input {setting} as NAME=FILE, where NAME is that of a series.")
        if name in found:
            raise InputError(f"The file for {name} is given twice. Keep one.")
        found[name] = Path(path)
    return found
