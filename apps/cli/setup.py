"""`fishsim setup lake`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli.common import Force, Settings, Workers, check_new_file, print_frame, progress_bar, tell
from apps.cli.settings import gather_overrides
from fishcore.errors import InputError
from fishcore.machine import loading

__all__: list[str] = []

setup = typer.Typer(no_args_is_help=True, help="Set up a model of your own water.", rich_markup_mode=None)


def _each(metavar: str, about: str) -> Any:
    return typer.Option(metavar=f"NAME={metavar},...", help=about)


@setup.command()
def lake(
    species: Annotated[list[str], typer.Option(metavar="NAME,...", help="Such as largemouth_bass,bluegill.")],
    area_ha: Annotated[float, typer.Option(help="The lake's area.")],
    depth_m: Annotated[float, typer.Option(help="Its mean depth.")],
    growth: Annotated[Path, typer.Option(help="A table of species, age and length_mm in spring, with any weight_g.")],
    adults_per_ha: Annotated[str, _each("NUMBER", "Each species' adults in spring.")],
    out: Annotated[Path, typer.Option(metavar="FILE.toml", help="The config. Its report goes beside it.")],
    temperature: Annotated[Path | None, typer.Option(help="Dates and water temperatures. [default: Oneida's]")] = None,
    exploitation: Annotated[str | None, _each("SHARE", "Of legal fish in a year, as it is today. [default: 0]")] = None,
    regulation: Annotated[str | None, _each("RULE", "Today's, such as walleye=min:15in. [default: none]")] = None,
    unfished_growth: Annotated[
        str, typer.Option(metavar="NAME,...", help="Species whose lengths are from years without harvest.")
    ] = "",
    species_table: Annotated[Path | None, typer.Option(help="A table that adds species, or changes ours.")] = None,
    grazing: Annotated[float, typer.Option(help="How far the fish keep their prey below its capacity.")] = 0.1,
    settings: Settings = None,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Find a balanced lake with your species, lengths and densities. It exits with 1 if any cannot be met."""
    check_new_file(out, force, "config", ".toml")
    check_new_file(page := out.with_suffix(".html"), force, "report", ".html")
    given: dict[str, Any] = {"adults_per_ha": adults_per_ha, "exploitation": exploitation, "regulation": regulation}
    options: dict[str, Any] = {option: _by_species(option, text) for option, text in given.items() if text is not None}
    with loading():
        import lake_abm
        from lake_abm.setup.report import summarise

    options |= {"area_ha": area_ha, "depth_m": depth_m, "growth": growth, "temperature": temperature}
    options |= {"unfished_growth": unfished_growth, "species_table": species_table, "grazing": grazing}
    overrides = gather_overrides(lake_abm.CATALOGUE, None, settings)
    with progress_bar("Runs") as advance, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* cannot be met")  # they come last, where they will be seen
        found = lake_abm.setup_lake(",".join(species), **options, overrides=overrides, workers=workers, on_run=advance)
    found.save(out, force=force)
    found.report(page, force=force)
    print_frame("What you gave, and what the lake has", summarise(found))
    print(*found.notes, f"Config: {out}", f"Report: {page}", f"Run it with: fishsim run lake --config {out}", sep="\n")
    for miss in found.misses:
        tell(f"Not met: {miss}")
    if found.misses:
        raise typer.Exit(1)


def _by_species(option: str, text: str) -> dict[str, Any]:
    from fishcore.parameters import parse_setting

    parts = text.split(",")
    if not all("=" in part for part in parts) or len(values := dict(map(parse_setting, parts))) < len(parts):
        raise InputError(f"Write --{option.replace('_', '-')} as NAME=VALUE, once for each species, and not {text}.")
    return values
