"""`fishsim run`."""

from itertools import count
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
    load_system,
    print_table,
    progress_bar,
    tell,
)

__all__: list[str] = []


def run(
    system: System,
    scenario: Scenario = "baseline",
    config: Config = None,
    settings: Settings = None,
    seed: Annotated[int, typer.Option(help="One seed gives one result.")] = 1,
    days: Annotated[int | None, typer.Option(help="Days to run, from 1 January.")] = None,
    years: Annotated[int | None, typer.Option(help="Years to run. [default: 1]")] = None,
    out: Annotated[Path | None, typer.Option(help="The run folder. [default: a new one under runs/]")] = None,
    force: Force = False,
    habitat: Annotated[Path | None, typer.Option(help="A grid: 1 channel 2 creek 3 edge 4 interior 5 pond.")] = None,
    elevation: Annotated[Path | None, typer.Option(help="An ESRI ASCII grid in metres; needs --water-level.")] = None,
    water_level: Annotated[Path | None, typer.Option(help="A tide gauge's times and levels, in metres.")] = None,
    oxygen: Annotated[Path | None, typer.Option(help="Times and dissolved oxygen, in mg/l.")] = None,
    temperature: Annotated[Path | None, typer.Option(help="Dates and water temperatures, in Celsius.")] = None,
) -> None:
    """Run a model, and write its tables and report."""
    package = load_system(system)
    from apps.reports.marsh import render_report, summarise
    from fishcore.runs import write_text

    model = package.MarshModel(
        scenario=scenario,
        overrides=gather_overrides(package.CATALOGUE, config, settings, scenario),
        seed=seed,
        habitat=habitat,
        elevation=elevation,
        water_level=water_level,
        oxygen=oxygen,
        temperature=temperature,
    )
    total_days = model._days_to_run(days, years)
    folder = model.results().prepare(out or _unused_folder(f"{system}-{scenario}"), force=force)
    for file in model.inputs.values():
        tell(f"Read {file['read']}")
    tell("Starting. The first run after an install compiles the model, which takes a few seconds.")
    with progress_bar("Days", total_days) as advance:
        results = model.run(days=total_days, on_day=advance)
    results.save(folder, force=force)
    write_text(folder / "report.html", render_report(results))

    summary = summarise(results)
    title = f"{system}, {scenario}, seed {seed}: {summary.attrs['period']}"
    print_table(title, list(summary.columns), summary.itertuples(index=False))
    print(f"Tables: {folder}\nReport: {folder / 'report.html'}")


def _unused_folder(name: str) -> Path:
    return next(folder for number in count(1) if not (folder := Path("runs", f"{name}-{number}")).exists())
