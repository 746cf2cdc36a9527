"""`fishsim study`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli.common import Force, Scheduler, Workers, check_out, print_frame, tell
from apps.cli.settings import parse_changes
from apps.cli.stopping import remembered
from apps.studies import QUICK, STUDIES
from fishcore.errors import InputError, one_of

__all__: list[str] = []

_LAKE_STUDIES = ("perch-matrices", "data-length", "predator-prey", "compare")
EPILOG = "\b\n" + "\n".join(f"{name:<16} {about}" for name, about in STUDIES.items())


def study(
    name: Annotated[str, typer.Argument(help="One of those listed below.")],
    out: Annotated[Path, typer.Option(help="A folder for the tables and report.")],
    quick: Annotated[bool, typer.Option("--quick", help="A small version, labelled as such.")] = False,
    replicates: Annotated[
        int | None, typer.Option(min=1, max=1000, help="[default: 3; walleye-lags 20; quick 2]")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The first replicate's seed.")] = 1,
    survival: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=FACTOR", help="For compare, as in walleye.adult=0.8. Repeat for more."),
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(min=0, help="For compare: the error to accept, in points. [default: 10]")
    ] = None,
    runs: Annotated[
        Path | None, typer.Option(help="A folder of runs for studies to share. [default: runs in --out]")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Force = False,
    fit: Annotated[
        str | None,
        typer.Option(
            help="How to fit the lake's matrices: with the `papers` predictors, or `stepwise`. [default: papers]"
        ),
    ] = None,
) -> None:
    """Repeat a paper's experiment, or compare a matrix with its individual-based model under a change of your own."""
    arguments = dict(locals())
    one_of("study", name, STUDIES)
    options: dict[str, Any] = {}
    if name == "compare":
        if not survival:
            raise InputError("Name a change to compare, as in --survival yellow_perch.adult=0.8.")
        options = {"survival": parse_changes(survival), "tolerance": 10.0 if tolerance is None else tolerance}
    elif survival or tolerance is not None:
        raise InputError(f"--survival and --tolerance apply to compare, and not to {name}. Leave them out.")
    if fit is not None:
        one_of("choice for --fit", fit, ("papers", "stepwise"))
        on_lake = all(key.startswith(("yellow_perch.", "walleye.")) for key in options.get("survival", ()))
        if name not in _LAKE_STUDIES or not on_lake:
            raise InputError("--fit applies to the lake's matrices, and this study has none. Leave it out.")
    fitted = {"fit": fit or "papers"} if name in _LAKE_STUDIES else {}
    from apps.studies.lab import Lab
    from fishcore.experiments.sweeps.executors import check_executor
    from fishcore.experiments.sweeps.store import Store
    from fishcore.files.writing import CHECKPOINT, is_result

    check_executor(workers, scheduler)
    unfinished = (out / "runs").is_dir() and all(
        path.name in ("runs", CHECKPOINT) or not is_result(path) for path in out.iterdir()
    )
    check_out(out, force or unfinished)
    if quick:
        tell(QUICK)
    with remembered("study", arguments) as bar:
        with bar() as advance:
            lab = Lab(Store(runs or out / "runs", workers, scheduler), quick, replicates, seed, advance, **fitted)
            outcome = import_module(f"apps.studies.{name.replace('-', '_')}").conduct(lab, **options)
        _save(outcome, out, {"system": "study", "study": name, "quick": quick, "seed": seed, **options, **fitted})
    if outcome.findings:
        held = sum(bool(finding.holds) for finding in outcome.findings)
        print_frame(
            f"{outcome.title}{' (quick)' * quick}: {held} of {len(outcome.findings)} findings hold", outcome.verdicts
        )
    else:
        print(f"{'(Quick version) ' * quick}{outcome.answer}")
    print(f"Tables: {out}\nReport: {out / 'report.html'}")


def _save(outcome: Any, out: Path, record: dict[str, Any]) -> None:
    from apps.studies.report import make_report
    from fishcore.files.runs import Run, package_versions
    from fishcore.files.writing import write_text

    count = int(max((table["replicate"].max() for table in outcome.tables.values() if "replicate" in table), default=0))
    findings = {"findings": outcome.verdicts.rename(columns=str.lower)} if outcome.findings else {}
    record |= {"title": outcome.title, "method": outcome.method, "replicates": count, "answer": outcome.answer}
    Run({**findings, **outcome.tables}, record | {"versions": package_versions()}).save(out, force=True)
    write_text(out / "report.html", make_report(Run.load(out)).html())
