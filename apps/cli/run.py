"""`fishsim run`."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from apps.cli import files
from apps.cli.common import (
    CheckpointEvery,
    Coarse,
    Config,
    Days,
    Force,
    Scenario,
    Settings,
    Site,
    SpinUp,
    System,
    Threads,
    Years,
    check_new_file,
    check_out,
    print_frame,
    progress_bar,
    tell,
    unused_folder,
)
from apps.cli.settings import gather_overrides, model_options, with_recorded_run, with_site
from apps.cli.stopping import resumable
from apps.cli.systems import Known, find_system
from fishcore.errors import ExplosionError, InputError, ProcessError
from fishcore.files.copies import fixed_inputs
from fishcore.machine import loading, make_room

if TYPE_CHECKING:
    from fishcore.files.checkpoints import Checkpoint
    from fishcore.files.runs import Run

__all__: list[str] = []

_FILMED_DAYS = 3


@fixed_inputs()
def run(
    system: System,
    site: Site = None,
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
    reach: files.Reach = None,
    spawners: files.Spawners = None,
    start: files.Start = None,
    habitat: files.Habitat = None,
    elevation: files.Elevation = None,
    water_level: files.WaterLevel = None,
    oxygen: files.Oxygen = None,
    lengths: files.Lengths = None,
    catches: files.Catches = None,
    rules: files.Rules = None,
    processes: files.Processes = None,
    inputs: files.Inputs = None,
    animate: Annotated[
        Path | None, typer.Option(metavar="FILE.gif", help="Marsh: also make a clip of the last three days.")
    ] = None,
    checkpoint_every: CheckpointEvery = None,
    threads: Threads = None,
    quick: Coarse = False,
    report: Annotated[bool, typer.Option(help="Draw report.html, which takes a few seconds.")] = True,
    spin_up: SpinUp = None,
) -> None:
    """Run a model, and write its tables and report."""
    arguments, known = with_site(dict(locals())), find_system(system, processes)
    known.given(days=days, animate=animate, checkpoint_every=checkpoint_every)
    check_new_file(animate, force, "clip", ".gif")
    arguments = with_recorded_run(known, arguments)
    from fishcore.files.checkpoints import Checkpoint
    from fishcore.files.writing import prepare_folder

    check_out(out, force)
    with _explained(known.model_class):
        model = _build(known, arguments)
    span = {name: arguments[name] for name in ("days", "years") if arguments[name] is not None}
    if spin_up := arguments["spin_up"]:
        from fishcore.experiments.sweeps.jobs import with_spin_up

        span = with_spin_up(model, spin_up, **span)
    if known.takes("days"):
        first, span = model.results(), {"days": model.checked_span(**span)}
    else:  # such a model takes a moment, and may yet refuse its parameters
        first, span = model.run(**span), {}
    with resumable(out := out or unused_folder(f"{known.name}-{first.record['scenario']}")):
        folder = first.prepare(out, force=force)
        if animate:
            prepare_folder(animate.parent, force=True)
        extras: dict[str, Any] = ({"clip": animate.name} if animate else {}) | ({} if report else {"report": False})
        extras |= {"spin_up": spin_up} if spin_up else {}
        checkpoint = Checkpoint.begin(folder, {**first.record, **span, **extras}, files=first.files)
        checkpoint.every_s = checkpoint_every
        for file in first.record["inputs"].values():
            tell(f"Read {file['read']}")
        results = run_days(model, checkpoint, animate) if span else first
        del model  # so that its memory is free for the report
        save_and_report(known, results, checkpoint)


def run_days(model: Any, checkpoint: "Checkpoint", animate: Path | None) -> "Run":
    """Run to the end of a checkpoint's plan. At Ctrl-C, finish the day and save it."""
    days = left = checkpoint.days_left(model)
    filmed_days = _FILMED_DAYS if animate else 0

    def after_day() -> None:
        nonlocal left
        left -= 1
        advance()
        if left >= filmed_days:  # frames are not saved, so a resumed run has to film all of its clip
            checkpoint.save_if_due(model)

    planned = checkpoint.plan["days"]
    try:
        with (
            _explained(type(model)),
            checkpoint.saved_if_interrupted(model, planned - filmed_days),
            progress_bar("Days", planned, done=planned - days) as advance,
        ):
            if not animate:
                return model.run(days=days, on_day=after_day) if days else model.results()
            from marsh_abm.clips import film

            if days > filmed_days:
                model.run(days=days - filmed_days, on_day=after_day)
            film(model, 24 * min(days, filmed_days), model.species[0], after_day).save(animate, force=True)
    except (ExplosionError, ProcessError) as error:
        _save_stopped(model, checkpoint, str(error))
        raise InputError(f"{error} The tables up to then are in {checkpoint.folder}.") from None
    tell(f"Clip: {animate}")
    return model.results()


def save_and_report(known: Known, results: "Run", checkpoint: "Checkpoint") -> None:
    """Write the tables and the report, and only then clear the checkpoint away."""
    from fishcore.files.writing import write_text

    results = results.after_spin_up(checkpoint.recipe.spin_up)
    folder, record = checkpoint.folder, results.record
    rows = max(map(len, results.tables.values()), default=0)
    make_room(rows)
    results.save(folder, force=True)
    with loading():
        from fishcore.reports.runs import reporter

        report = reporter(record)
    for name in () if record.get("outputs") else getattr(report, "UNUSED_TABLES", ()):  # hers are read from those
        cast("dict[str, Any]", results.tables).pop(name)
    make_room(rows)
    if reported := checkpoint.plan.get("report", True):
        write_text(folder / "report.html", results.make_report().html())
    else:
        (folder / "report.html").unlink(missing_ok=True)  # that of a run which --force replaces
    checkpoint.remove()
    summary, seeded = report.summarise(results), f", seed {record['seed']}" if "seed" in record else ""
    print_frame(f"{known.name}, {record['scenario']}{seeded}: {summary.attrs['period']}", summary)
    for remark in filter(None, (summary.attrs.get("remark"), record.get("quick"))):
        print(remark)
    print(f"Tables: {folder}" + f"\nReport: {folder / 'report.html'}" * bool(reported))


def _explained(model_class: type) -> AbstractContextManager[Any]:
    """Explain any wait for the compiler. A model that is not made of processes has none, and never loads it."""
    if not hasattr(model_class, "processes"):
        return nullcontext()
    from fishcore.compiling.notices import compiling_explained

    return compiling_explained(tell)


def _build(known: Known, arguments: dict[str, Any]) -> Any:
    options = model_options(known, arguments, "start", "threads", "quick")
    seed = arguments["seed"]
    if known.takes("seed"):
        options["seed"] = 1 if seed is None else seed
    elif seed is not None:
        tell(f"Warning: {known.name} has no randomness, so --seed changes nothing.")
    catalogue = known.catalogue
    scenario = catalogue.default_scenario if arguments["scenario"] is None else arguments["scenario"]
    overrides = gather_overrides(catalogue, arguments["config"], arguments["settings"], scenario)
    return known.model_class(scenario=scenario, overrides=overrides, **options)


def _save_stopped(model: Any, checkpoint: "Checkpoint", reason: str) -> None:
    """A run that would only fail again has nothing to resume, but its tables may show what went wrong."""
    from dataclasses import replace

    import numpy as np

    with np.errstate(all="ignore"):
        results = model.results()
    (checkpoint.folder / "report.html").unlink(missing_ok=True)  # that of a run which --force replaces
    replace(results, record={**results.record, "stopped": reason}).save(checkpoint.folder, force=True)
    checkpoint.remove()
