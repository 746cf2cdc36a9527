"""`fishsim check`."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import Config, Force, Settings, check_new_file
from apps.cli.settings import gather_overrides
from apps.cli.systems import find_system
from fishcore.errors import InputError, one_of

__all__: list[str] = []

_KINDS = {  # with the system whose parameters say how to read each
    "flow": "river",
    "temperature": "marsh",
    "water-level": "marsh",
    "oxygen": "marsh",
    "elevation": "marsh",
    "habitat": "marsh",
    "reach": "river",
    "spawners": "river",
    **dict.fromkeys(("lengths", "catches", "matrix", "ages", "table"), ""),
}
_READING = ("inputs.", "gauge.clock_shift_h", "map.cell_size_m", "channel.")


def check(
    file: Annotated[Path, typer.Argument(help="The file, as you would give it to a model.", metavar="FILE")],
    kind: Annotated[str, typer.Option("--as", metavar="KIND", help=f"What it holds: {', '.join(_KINDS)}.")],
    settings: Settings = None,
    config: Config = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.png", help="The figure. [default: a new one here]")] = None,
    force: Force = False,
) -> None:
    """Say what is read from a file, and draw it, without running a model."""
    from apps.cli.previews import look_at
    from fishcore.drawing import png
    from fishcore.files.writing import prepare_folder, write_bytes

    one_of("kind of file", kind := kind.replace("_", "-"), _KINDS)
    names = (Path(f"{file.stem}-{kind}" + f"-{k}" * (k > 1) + ".png") for k in count(1))
    check_new_file(out := out or next(name for name in names if not name.exists()), force, "figure", ".png")
    parameters = None
    if system := _KINDS[kind]:
        catalogue = find_system(system).catalogue
        given = gather_overrides(catalogue, None, settings)
        for key in (key for key in given if not key.startswith(_READING)):
            raise InputError(f"{key} has no bearing on how a file is read. Leave it out.")
        catalogue.refuse_unread(catalogue.resolve(overrides=given), [kind.replace("-", "_")])
        parameters = catalogue.resolve(overrides=gather_overrides(catalogue, config, settings))
    elif settings or config:
        raise InputError(f"--set and --config do not apply to a file of {kind}. Leave them out.")
    said, figure = look_at(file, kind.replace("-", "_"), parameters)
    prepare_folder(out.parent, force=True)
    write_bytes(out, png(figure))
    print(f"{said}\nFigure: {out}")
