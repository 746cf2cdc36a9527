"""`fishsim run`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import (
    Config,
    Force,
    Scenario,
    Settings,
    System,
    gather_overrides,
    print_frame,
    progress_bar,
    tell,
    unused_folder,
)
from apps.cli.systems import find_system

__all__: list[str] = []


def run(
    system: System,
    scenario: Scenario = None,
    config: Config = None,
    settings: Settings = None,
    seed: Annotated[int | None, typer.Option(help="One seed gives one result. [default: 1]")] = None,
    days: Annotated[int | None, typer.Option(help="Days to run.")] = None,
    years: Annotated[
        int | None, typer.Option(help="Years to run. [default: marsh 1, lake 200, walleye 500, shad 100]")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The run folder. [default: a new one under runs/]")] = None,
    force: Force = False,
    temperature: Annotated[Path | None, typer.Option(help="Dates and water temperatures, in Celsius.")] = None,
    habitat: Annotated[Path | None, typer.Option(help="Marsh: 1 channel 2 creek 3 edge 4 interior 5 pond.")] = None,
    elevation: Annotated[Path | None, typer.Option(help="Marsh: an ESRI ASCII grid in metres.")] = None,
    water_level: Annotated[Path | None, typer.Option(help="Marsh: a tide gauge's times and levels, in metres.")] = None,
    oxygen: Annotated[Path | None, typer.Option(help="Marsh: times and dissolved oxygen, in mg/l.")] = None,
    lengths: Annotated[Path | None, typer.Option(help="Shad: year, length_min and count, to start from.")] = None,
) -> None:
    """Run a model, and write its tables and report."""
    known = find_system(system)
    known.given(days=days)
    options = known.given(
        temperature=temperature,
        habitat=habitat,
        elevation=elevation,
        water_level=water_level,
        oxygen=oxygen,
        lengths=lengths,
    )
    if known.takes("seed"):
        options["seed"] = 1 if seed is None else seed
    elif seed is not None:
        tell(f"Warning: {system} has no randomness, so --seed changes nothing.")
    from fishcore.runs import write_text

    catalogue = known.package.CATALOGUE
    scenario = catalogue.default_scenario if scenario is None else scenario
    overrides = gather_overrides(catalogue, config, settings, scenario)
    model = getattr(known.package, known.model)(scenario=scenario, overrides=overrides, **options)
    total_days = model._days_to_run(days, years) if known.takes("days") else None
    results = model.results() if total_days else model.run(years=years)  # a model with no days takes a moment
    folder = results.prepare(out or unused_folder(f"{system}-{scenario}"), force=force)
    for file in results.record["inputs"].values():
        tell(f"Read {file['read']}")
    if total_days:
        tell("Starting. The first run after an install compiles the model, which takes a few seconds.")
        with progress_bar("Days", total_days) as advance:
            results = model.run(days=total_days, on_day=advance)
    results.save(folder, force=force)
    write_text(folder / "report.html", known.report.render_report(results))

    summary, seeded = known.report.summarise(results), f", seed {options['seed']}" if "seed" in options else ""
    print_frame(f"{system}, {scenario}{seeded}: {summary.attrs['period']}", summary)
    if remark := summary.attrs.get("remark"):
        print(remark)
    print(f"Tables: {folder}\nReport: {folder / 'report.html'}")
