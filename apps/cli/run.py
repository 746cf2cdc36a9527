"""`fishsim run`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli import files
from apps.cli.common import (
    Config,
    Days,
    Force,
    Scenario,
    Settings,
    System,
    Years,
    check_new_file,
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
    days: Days = None,
    years: Years = None,
    out: Annotated[Path | None, typer.Option(help="The run folder. [default: a new one under runs/]")] = None,
    force: Force = False,
    temperature: files.Temperature = None,
    flow: files.Flow = None,
    habitat: files.Habitat = None,
    elevation: files.Elevation = None,
    water_level: files.WaterLevel = None,
    oxygen: files.Oxygen = None,
    lengths: files.Lengths = None,
    animate: Annotated[
        Path | None, typer.Option(metavar="FILE.gif", help="Marsh: also make a clip of the last three days.")
    ] = None,
) -> None:
    """Run a model, and write its tables and report."""
    arguments, known = locals(), find_system(system)
    known.given(days=days, animate=animate)
    check_new_file(animate, force, "clip", ".gif")
    options = known.given(**{name: arguments[name] for name in files.NAMES})
    if known.takes("seed"):
        options["seed"] = 1 if seed is None else seed
    elif seed is not None:
        tell(f"Warning: {system} has no randomness, so --seed changes nothing.")
    from fishcore.runs import prepare_folder, write_bytes, write_text

    catalogue = known.package.CATALOGUE
    scenario = catalogue.default_scenario if scenario is None else scenario
    overrides = gather_overrides(catalogue, config, settings, scenario)
    model = known.model_class(scenario=scenario, overrides=overrides, **options)
    total_days = model._checked_span(days, years) if known.takes("days") else None
    results = model.results() if total_days else model.run(years=years)  # a model with no days takes a moment
    folder = results.prepare(out or unused_folder(f"{system}-{scenario}"), force=force)
    if animate:
        prepare_folder(animate.parent, force=True)
    for file in results.record["inputs"].values():
        tell(f"Read {file['read']}")
    if total_days:
        tell("Starting. The first run after an install compiles the model, which takes a few seconds.")
        with progress_bar("Days", total_days) as advance:
            if animate:
                from apps.reports.marsh_clip import film

                clip = film(model, total_days, advance)
                results = model.results()
            else:
                results = model.run(days=total_days, on_day=advance)
    results.save(folder, force=force)
    write_text(folder / "report.html", known.report.render_report(results))
    if animate:
        write_bytes(animate, clip)
        tell(f"Clip: {animate}")

    summary, seeded = known.report.summarise(results), f", seed {options['seed']}" if "seed" in options else ""
    print_frame(f"{system}, {scenario}{seeded}: {summary.attrs['period']}", summary)
    if remark := summary.attrs.get("remark"):
        print(remark)
    print(f"Tables: {folder}\nReport: {folder / 'report.html'}")
