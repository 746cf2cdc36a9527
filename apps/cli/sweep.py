"""`fishsim sweep` and `fishsim sensitivity`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli import files
from apps.cli.common import (
    Coarse,
    Config,
    Days,
    Force,
    Outputs,
    Scenario,
    Scheduler,
    Settings,
    Site,
    SpinUp,
    System,
    Workers,
    Years,
    print_frame,
    tell,
)
from apps.cli.repeating import with_recorded_experiment
from apps.cli.settings import (
    gather_overrides,
    is_run,
    parse_levels,
    recorded_spin_up,
    shared_options,
    with_recorded_run,
    with_site,
)
from apps.cli.stopping import remembered
from apps.cli.systems import Known, find_system
from fishcore.errors import InputError, one_of
from fishcore.files.copies import fixed_inputs

__all__: list[str] = []

_Out = Annotated[Path, typer.Option(help="A folder in which each run is saved as it ends.")]
_Replicates = Annotated[int | None, typer.Option(help="Runs of each treatment, all on the same seeds. [default: 1]")]
_Seed = Annotated[int | None, typer.Option(help="The first replicate's seed. [default: 1]")]
_MOST_SUMMARISED = 40


@fixed_inputs()
def sweep(
    system: System,
    out: _Out,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A parameter, scenario, or a file such as flow. Repeat to cross them."),
    ] = None,
    replicates: _Replicates = None,
    outputs: Outputs = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    site: Site = None,
    scenario: Scenario = None,
    config: Config = None,
    settings: Settings = None,
    seed: _Seed = None,
    days: Days = None,
    years: Years = None,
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
    ensemble: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A fit to observations. Each treatment is run on each member.")
    ] = None,
    quick: Coarse = False,
    spin_up: SpinUp = None,
    within: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="A varied key, at each of whose values to compare the rest.")
    ] = None,
    uncertain: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW,HIGH", help="A range to draw from for each replicate. They then default to 30."),
    ] = None,
    risk: Annotated[
        list[str] | None, typer.Option(metavar='"OUTPUT<LIMIT"', help="An outcome whose chance to give, with < or >.")
    ] = None,
) -> None:
    """Run every combination of some values or files, and report the differences. Exits 1 if any run failed."""
    arguments, known = with_site(dict(locals())), find_system(system, processes)
    from fishcore.experiments.sweeps.ensemble import ensemble_file, read_members
    from fishcore.experiments.sweeps.grid import plan_sweep, write_annual
    from fishcore.experiments.sweeps.responses import SweepSummary
    from fishcore.files.writing import write_text
    from fishcore.reports.sweep import answer, risks, summarise

    arguments = with_recorded_experiment("sweep", arguments)
    levels, ensemble = parse_levels(arguments["vary"]), arguments["ensemble"]
    ranges = parse_levels([setting.replace(":", ",") for setting in arguments["uncertain"] or ()], "--uncertain")
    known.given(**{name: True for name in levels if name in (*files.NAMES, "start")})
    members = read_members(ensemble)
    varied = [*_from_the_start(known, arguments, levels), *ranges, *(members[0] if members else ())]
    arguments = with_recorded_run(known, _from_fit(known, arguments, members), varied)
    shared = shared_options(known, arguments, varied, levels.get("scenario", ()))
    asked = {name: arguments[name] for name in ("outputs", "within", "risk")}
    replicates, first_seed = arguments["replicates"], shared.pop("seed")
    experiment = plan_sweep(known.model_class, levels, replicates, first_seed, shared, members, ranges, **asked)
    with remembered("sweep", arguments | {"ensemble": ensemble and ensemble_file(ensemble)}) as bar:
        with bar() as advance:
            store, failures = experiment.run(out, workers, scheduler, force, advance)
        write_annual(experiment, store, out)
        comparison = SweepSummary.of(experiment, store, experiment.design["outputs"] or known.outputs)
        if comparison:
            comparison.save_tables(out)
            write_text(out / "report.html", comparison.make_report().html())
    if comparison:
        for remark in comparison.remarks:
            tell(remark)
        if len(experiment.treatments) <= _MOST_SUMMARISED:
            print_frame(f"Means over the replicates. {comparison.first.describe_years()}", summarise(comparison))
            if comparison.risks is not None:
                print_frame("Chances, with 95% intervals", risks(comparison))
        print(f"{answer(comparison)}\nReport: {out / 'report.html'}")
    print(f"Table of {len(experiment) - len(failures):,} runs: {out / 'annual.csv'}")
    if len(failures):
        tell(f"{len(failures):,} runs failed, and the same command will try them again. See {out / 'failures.csv'}.")
        tell(f"The first: {failures['error'][0]}")
        raise typer.Exit(1)


@fixed_inputs()
def sensitivity(
    system: System,
    out: _Out,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW,HIGH", help="A parameter's range, or KEY alone for 10% either way."),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(help="A column of annual.csv, as in walleye.spawners. [default: the system's main one]"),
    ] = None,
    method: Annotated[
        str | None, typer.Option(help="morris to screen, or sobol to share out the variance. [default: morris]")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(help="Runs are this times the parameters, plus 1 or 2. [default: 10 or 64]")
    ] = None,
    replicates: _Replicates = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    site: Site = None,
    scenario: Scenario = None,
    config: Config = None,
    settings: Settings = None,
    seed: _Seed = None,
    days: Days = None,
    years: Years = None,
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
    quick: Coarse = False,
    spin_up: SpinUp = None,
) -> None:
    """Rank parameters by their effect on one output, with Morris or Sobol indices."""
    arguments, known = with_site(dict(locals())), find_system(system, processes)
    from fishcore.experiments import sweeps
    from fishcore.files.writing import write_text
    from fishcore.reports.sensitivity import make_report

    arguments = with_recorded_experiment("sensitivity", arguments)
    vary, output, method = arguments["vary"], arguments["output"], arguments["method"] or "morris"
    if not vary:
        raise InputError("Name one or more parameters, as in --vary KEY=LOW,HIGH.")
    catalogue, first = known.catalogue, with_recorded_run(known, arguments)
    overrides = gather_overrides(catalogue, first["config"], first["settings"], first["scenario"])
    current = catalogue.resolve(first["scenario"], overrides).flat()
    arguments["vary"] = [_as_range(setting, current) for setting in vary]
    ranges: dict[str, Any] = parse_levels(arguments["vary"])
    varied = _from_the_start(known, arguments, ranges)
    arguments = with_recorded_run(known, arguments, varied)
    passed = ("method", "samples", "replicates", "out", "force", "workers", "scheduler")
    options = {name: arguments[name] for name in passed if arguments[name] is not None}
    options |= shared_options(known, arguments, varied)
    if output is None:
        listed = getattr(known.model_class, "species", None)
        present = (
            listed
            if isinstance(listed, list | tuple)
            else getattr(catalogue.resolve(first["scenario"], overrides), "by_species", [""])
        )
        output = known.outputs[0].replace("*", next(iter(present)))
    with remembered("sensitivity", arguments) as bar:
        with bar() as advance:
            indices = sweeps.sensitivity(known.model_class, ranges, output, on_run=advance, **options)
        write_text(out / "report.html", make_report(out).html())
    print_frame(f"{method.capitalize()} indices of {output}", indices.reset_index())
    print(f"Tables: {out}\nReport: {out / 'report.html'}")


def _from_the_start(known: Known, arguments: dict[str, Any], levels: dict[str, Any]) -> list[str]:
    """The varied keys to which a config's values give way. Those that wait for a spin-up keep them until it ends."""
    from fishcore.experiments.sweeps.spin_up import deferrable

    has_spin_up = arguments["spin_up"] or (arguments["spin_up"] is None and recorded_spin_up(arguments["config"]))
    waiting = deferrable(known.model_class, levels, known.processes) if has_spin_up else ()
    return [key for key in levels if key not in waiting or key == "scenario"]


def _as_range(setting: str, current: dict[str, Any]) -> str:
    if "=" in setting:
        return setting.replace(":", ",")
    one_of("parameter", setting, current)
    if type(value := current[setting]) not in (int, float) or value == 0:
        raise InputError(f"{setting} is {value}, which cannot be changed by 10%. If it is a number, give KEY=LOW,HIGH.")
    step = max(round(abs(value) / 10), 1) if isinstance(value, int) else abs(value) / 10
    return f"{setting}={value - step},{value + step}"


def _from_fit(known: Known, arguments: dict[str, Any], members: list[dict[str, Any]]) -> dict[str, Any]:
    """A sweep of an ensemble starts from the fit's files and settings. A config changes those as --set would."""
    from fishcore.experiments.observed.fit import BEST
    from fishcore.parameters import as_toml, with_sources

    config, settings = arguments["config"], arguments["settings"] or []
    if not (members and (best := arguments["ensemble"] / BEST).is_dir()) or (config and is_run(config)):
        return arguments
    catalogue = known.catalogue
    own, sources = catalogue.split(gather_overrides(catalogue, config, None))
    defaults, given = catalogue.defaults(own), gather_overrides(catalogue, None, settings)
    own = {key: x for key, x in own.items() if x != defaults.get(key) and key not in (*given, *members[0])}
    kept = [f"{key}={as_toml(x)}" for key, x in with_sources(own, sources).items()]
    return arguments | {"config": best, "settings": [*kept, *settings]}
