"""`fishsim design`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli import files
from apps.cli.common import Force, Settings, check_new_file
from apps.cli.settings import gather_overrides
from fishcore.errors import InputError
from fishcore.machine import loading

__all__: list[str] = []


def design(
    start: Annotated[
        str,
        typer.Argument(
            metavar="MAP",
            help="A grid of habitats, one of elevations with --water-level, or barataria or paper for a generated map.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.asc", help="The new map. Its picture goes beside it.")],
    terraces: Annotated[
        float | None,
        typer.Option(metavar="METRES", help="Build open squares of terraces this far apart in wide water."),
    ] = None,
    creeks: Annotated[
        float | None, typer.Option(metavar="METRES", help="Cut creeks this far apart, from west to east.")
    ] = None,
    fill: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Make this share of the ponds' area marsh, largest first.")
    ] = None,
    width: Annotated[float | None, typer.Option(metavar="METRES", help="Of terraces and creeks. [default: 4]")] = None,
    area: Annotated[
        str | None,
        typer.Option(metavar="WEST,SOUTH,EAST,NORTH", help="Limits of the works, in m from the south-west corner."),
    ] = None,
    water_level: files.WaterLevel = None,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Design a marsh's restoration. With no works, it writes the map as it is."""
    check_new_file(out, force, "map", ".asc")
    check_new_file(picture := out.with_suffix(".png"), force, "figure", ".png")
    try:
        limits = [*map(float, area.split(","))] if area is not None else None
    except ValueError:
        raise InputError(f"Write --area as four numbers of metres, as in 0,0,100,200, and not {area}.") from None
    with loading():
        import marsh_abm
        from fishcore.drawing import png
        from fishcore.files.writing import write_bytes

    works = {"terraces": terraces, "creeks": creeks, "fill": fill, "width_m": width}
    overrides = gather_overrides(marsh_abm.CATALOGUE, None, settings)
    plan = marsh_abm.design(start, **works, area=limits, water_level=water_level, overrides=overrides)
    plan.save(out, force=force)
    write_bytes(picture, png(plan.plot()))
    use = f"--elevation {out} --water-level {water_level} --set inputs.elevation_unit=m" if water_level else ""
    kept = [one for one in settings or () if one.startswith(("gauge.", "inputs.water_", "inputs.date_", "ground."))]
    use = (use or f"--habitat {out}") + "".join(f" --set {one}" for one in kept)
    print(f"{plan}\nMap: {out}\nFigure: {picture}\nRun it with: fishsim run marsh --site barataria {use}")
