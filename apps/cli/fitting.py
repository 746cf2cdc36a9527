"""`fishsim validate` and `fishsim calibrate`."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli import files
from apps.cli.common import (
    Config,
    Days,
    Force,
    Quick,
    Scenario,
    Scheduler,
    Settings,
    Site,
    System,
    Workers,
    check_out,
    print_frame,
    print_table,
    progress_bar,
    tell,
)
from apps.cli.repeating import with_recorded_experiment
from apps.cli.settings import gather_overrides, parse_levels, shared_options, with_recorded_run, with_site
from apps.cli.stopping import remembered
from apps.cli.systems import Known, find_system
from fishcore.errors import InputError
from fishcore.files.copies import fixed_inputs

__all__: list[str] = []

_FOR_EITHER = ("system", "out", "observations", "workers", "scheduler", "force", "site")
_FOR_THE_PAPER = ("targets", "trials", "quick", "eggs", "age0")


@fixed_inputs()
def validate(
    system: System,
    seeds: Annotated[int | None, typer.Option(min=1, max=100, help="Use seeds 1 to this number.")] = None,
    site: Site = None,
    config: Config = None,
    settings: Settings = None,
    quick: Quick = False,
    workers: Workers = None,
    out: Annotated[Path | None, typer.Option(help="A folder for scorecard.csv, from which it can also resume.")] = None,
    force: Force = False,
    scheduler: Scheduler = None,
    data: Annotated[Path | None, typer.Option(help="A folder of a site's field data, to score its forecasts.")] = None,
) -> None:
    """Set the published results, or a site's field data, beside ours. Most take several minutes."""
    arguments, known = with_site(dict(locals())), find_system(system)
    if not hasattr(known.package, "validate"):
        raise InputError(f"{known.name} has no paper to be scored against. To test it on your data, use calibrate.")
    known.given(scheduler=scheduler)
    package: Any = known.package
    options = known.given(seeds=seeds and range(1, seeds + 1), quick=quick, workers=workers, data=data)
    from fishcore.experiments.scorecard import tally
    from fishcore.files.writing import prepare_folder, write_table
    from fishcore.reports.published import KINDS, scorecard_report

    overrides = gather_overrides(package.CATALOGUE, config, arguments["settings"])
    package.CATALOGUE.resolve(overrides=overrides)
    if out:
        check_out(out, force)
    with _saving_as_it_goes("validate", arguments) as advance:
        card = package.validate(overrides=overrides, on_run=advance, **options)

    columns = ["quantity", "published", "mean", "sd", "tolerance", "verdict", "kind"]
    for kind, title in KINDS.items():
        if len(rows := card[card["kind"] == kind]):
            print_frame(f"{title}: {(rows['verdict'] == 'pass').sum()} of {len(rows)} pass", rows[columns])
    for row in card[card["verdict"] != "pass"].itertuples():
        print(f"Miss: {row.quantity}. {row.likely_cause or 'No cause is on record.'}")
    if card["group"].any():
        print_frame("Published results that pass", tally(card))
    if known.takes("seeds"):
        caveat = ", on the quick model: a rough guide, and not the validation." if quick else "."
        print(f"Seeds 1 to {card['seeds'].max()}{caveat}")
    if out:
        card = card.assign(quick=quick, rules_version=package.CATALOGUE.rules_version, system=known.name)
        card = (
            card.assign(site=at) if (at := package.CATALOGUE.resolve(overrides=overrides).flat().get("site")) else card
        )
        write_table(prepare_folder(out, force=True) / "scorecard.csv", card)
        page = scorecard_report(out).save(out / "report.html", force=True)
        print(f"Scorecard: {out / 'scorecard.csv'}\nReport: {page}")


@contextmanager
def _saving_as_it_goes(command: str, arguments: dict[str, Any]) -> Iterator[Callable[..., None]]:
    """Yield a progress bar's `advance`. With an --out, each run is kept there until all are done."""
    from fishcore.experiments.sweeps.executors import check_executor
    from fishcore.experiments.workers import kept_in

    out, scheduler = arguments["out"], arguments["scheduler"]
    check_executor(arguments["workers"], scheduler)
    memory = remembered(command, arguments) if out else nullcontext(partial(progress_bar, "Runs"))
    with memory as bar, kept_in(out and out / ".runs-so-far", scheduler), bar() as advance:
        yield advance


@fixed_inputs()
def calibrate(
    system: System,
    out: Annotated[Path, typer.Option(help="A folder for calibrated.toml and how well it fits.")],
    observations: Annotated[
        Path | None, typer.Option(help="Your table, quantity, value, sd and keys, to fit to.")
    ] = None,
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=LOW,HIGH", help="A parameter to fit to them.")] = None,
    members: Annotated[int | None, typer.Option(help="The ensemble's size. Each costs six runs. [default: 60]")] = None,
    model_error: Annotated[float | None, typer.Option(help="As a share of each observation. [default: 0.1]")] = None,
    hold_out_from: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Score the fit on the years from this.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(help="dmy, mdy or ymd, if the observations' dates could be read in either order.")
    ] = None,
    targets: Annotated[Path | None, typer.Option(help="A TOML file of values to replace published ones.")] = None,
    trials: Annotated[int | None, typer.Option(min=1, help="The most moves of the search for those.")] = None,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Force = False,
    eggs: Annotated[Path | None, typer.Option(help="Shad: lengths in mm, then eggs in thousands.")] = None,
    age0: Annotated[Path | None, typer.Option(help="Shad: age-0 fish per 1000 m3, then survival in percent.")] = None,
    site: Site = None,
    scenario: Scenario = None,
    config: Config = None,
    settings: Settings = None,
    seed: Annotated[int | None, typer.Option(help="One seed gives one ensemble. [default: 1]")] = None,
    days: Days = None,
    years: Annotated[int | None, typer.Option(help="[default: to the last observation]")] = None,
    temperature: files.Temperature = None,
    flow: files.Flow = None,
    reach: files.Reach = None,
    spawners: files.Spawners = None,
    start: Annotated[int | None, typer.Option(metavar="YEAR", help="The calendar year of year 1.")] = None,
    habitat: files.Habitat = None,
    elevation: files.Elevation = None,
    water_level: files.WaterLevel = None,
    oxygen: files.Oxygen = None,
    lengths: files.Lengths = None,
    catches: files.Catches = None,
    rules: files.Rules = None,
    processes: files.Processes = None,
    inputs: files.Inputs = None,
) -> None:
    """Fit a model to your --observations, or else to its paper, or the shad's curves to data."""
    arguments, known = dict(locals()), find_system(system, processes)
    arguments = with_recorded_experiment("calibrate", arguments)
    observations = arguments["observations"]
    for name, value in arguments.items():
        if (
            value is not None
            and value is not False
            and name not in _FOR_EITHER
            and (name in _FOR_THE_PAPER) == bool(observations)
        ):
            option = {"settings": "set", "inputs": "input"}.get(name, name.replace("_", "-"))
            raise InputError(f"--{option} does not apply {'with' if observations else 'without'} --observations.")
    if observations:
        _fit_observations(known, with_site(arguments))
        return
    if not (known.takes("targets") or known.takes("eggs")):
        raise InputError(
            f"{system} has nothing to calibrate to its paper. To fit it to your data, give --observations."
        )
    known.given(scheduler=scheduler)
    known.catalogue.at(site)
    options = known.given(targets=targets, trials=trials, quick=quick, workers=workers, eggs=eggs, age0=age0)
    if known.takes("eggs"):
        _fit_curves(known.package, out, force, **options)
    else:
        _fit_baseline(known.package, arguments, **options)
    print(f"Use the result with --config {out / 'calibrated.toml'}")


def _fit_observations(known: Known, typed: dict[str, Any]) -> None:
    from fishcore.experiments import observed
    from fishcore.files.writing import write_text
    from fishcore.reports.calibration import answer, scores

    ranges: dict[str, Any] = parse_levels([setting.replace(":", ",") for setting in typed["vary"] or ()])
    arguments, out = with_recorded_run(known, typed, ranges), typed["out"]
    options = shared_options(known, arguments | {"start": None}, ranges)
    passed = ("members", "model_error", "hold_out_from", "date_order", "start", "out", "force", "workers", "scheduler")
    options |= {name: arguments[name] for name in passed if arguments[name] is not None}
    with remembered("calibrate", arguments) as bar:
        with bar() as advance:
            fit = observed.calibrate(known.model_class, typed["observations"], ranges, on_run=advance, **options)
        write_text(out / "report.html", fit.make_report().html())
    for sentence in fit.record["read"]:
        tell(sentence)
    print_frame("Errors", scores(fit))
    print(f"{answer(fit)}\nReport: {out / 'report.html'}")
    called = known.called + f" --processes {typed['processes']}" * bool(known.processes)
    print(f"To compare treatments on it: fishsim sweep {called} --ensemble {out} --vary KEY=A,B --out DIR")


def _fit_baseline(package: Any, arguments: dict[str, Any], targets: Path | None = None, **options: Any) -> None:
    import pandas as pd

    from fishcore.files.writing import prepare_folder, write_table, write_text
    from fishcore.parameters import as_toml

    catalogue, out = package.CATALOGUE.at(site := arguments["site"]), arguments["out"]
    aims = package.read_targets(targets, site) if targets else None
    check_out(out, arguments["force"])
    with _saving_as_it_goes("calibrate", arguments) as advance:
        fit = package.calibrate(aims, site=site, on_run=advance, **options)
    prepare_folder(out, force=True)
    write_text(out / "calibrated.toml", catalogue.config_text(({"site": site} if site else {}) | fit.values))
    write_text(out / "fit.json", json.dumps(fit.record, indent=2) + "\n")
    write_table(out / "misfits.csv", pd.DataFrame([*fit.misfits.items()], columns=["quantity", "misfit_in_tolerances"]))

    changes = [(key, as_toml(catalogue.entries[key].value), as_toml(value)) for key, value in fit.values.items()]
    print_table("Parameters", ["key", "default", "fitted"], changes)
    print_table("Misfits, in tolerances: beyond 1 either way is a miss", ["quantity", "misfit"], fit.misfits.items())


def _fit_curves(package: Any, out: Path, force: bool, **files: Path) -> None:
    import pandas as pd

    from fishcore.files.writing import prepare_folder, write_table, write_text

    if not files:
        raise InputError("The shad's curves are fitted to data. Give --eggs FILE, --age0 FILE or both.")
    fitters = {"eggs": package.fit_eggs, "age0": package.fit_age0_survival}
    table = pd.concat([fitters[name](path) for name, path in files.items()])
    package.CATALOGUE.resolve(overrides=table["estimate"].to_dict())
    prepare_folder(out, force=force)
    write_text(out / "calibrated.toml", package.CATALOGUE.config_text(table["estimate"].to_dict()))
    write_table(out / "estimates.csv", table.reset_index())
    print_frame("Parameters", table.reset_index())
