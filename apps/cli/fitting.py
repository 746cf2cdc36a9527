"""`fishsim validate` and `fishsim calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli.common import (
    Config,
    Force,
    Quick,
    Settings,
    System,
    Workers,
    check_out,
    print_frame,
    print_table,
    progress_bar,
)
from apps.cli.settings import gather_overrides
from apps.cli.systems import find_system
from fishcore.errors import InputError

__all__: list[str] = []

_KINDS = {
    "fitted": "Fitted by calibration",
    "informed": "Informed, being seen when a rule or value was chosen",
    "predicted": "Predicted, and never fitted",
    "check": "Checks",
}


def validate(
    system: System,
    seeds: Annotated[int | None, typer.Option(min=1, max=100, help="Use seeds 1 to this number.")] = None,
    config: Config = None,
    settings: Settings = None,
    quick: Quick = False,
    workers: Workers = None,
    out: Annotated[Path | None, typer.Option(help="A folder for scorecard.csv.")] = None,
    force: Force = False,
) -> None:
    """Set the published results beside ours. The individual-based models take several minutes."""
    known = find_system(system)
    package, options = known.package, known.given(seeds=seeds and range(1, seeds + 1), quick=quick, workers=workers)
    from fishcore.experiments.scorecard import tally
    from fishcore.files.writing import prepare_folder, write_table

    overrides = gather_overrides(package.CATALOGUE, config, settings)
    package.CATALOGUE.resolve(overrides=overrides)
    if out:
        check_out(out, force)
    with progress_bar("Runs") as advance:
        card = package.validate(overrides=overrides, on_run=advance, **options)

    columns = ["quantity", "published", "mean", "sd", "tolerance", "verdict", "kind"]
    for kind, title in _KINDS.items():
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
        card = card.assign(quick=quick, rules_version=package.CATALOGUE.rules_version)
        write_table(prepare_folder(out, force=True) / "scorecard.csv", card)
        print(f"Scorecard: {out / 'scorecard.csv'}")


def calibrate(
    system: System,
    out: Annotated[Path, typer.Option(help="A folder for calibrated.toml and a table of how well it fits.")],
    targets: Annotated[Path | None, typer.Option(help="A TOML file of values to replace published ones.")] = None,
    trials: Annotated[int | None, typer.Option(min=1, help="The most parameter sets to try.")] = None,
    quick: Quick = False,
    workers: Workers = None,
    force: Force = False,
    eggs: Annotated[Path | None, typer.Option(help="Shad: lengths in mm, then eggs in thousands.")] = None,
    age0: Annotated[Path | None, typer.Option(help="Shad: age-0 fish per 1000 m3, then survival in percent.")] = None,
) -> None:
    """Fit a model to its baseline, or the shad's curves to data."""
    known = find_system(system)
    if not (known.takes("targets") or known.takes("eggs")):
        raise InputError(f"{system} has nothing to calibrate: its parameters are the published ones.")
    options = known.given(targets=targets, trials=trials, quick=quick, workers=workers, eggs=eggs, age0=age0)
    (_fit_curves if known.takes("eggs") else _fit_baseline)(known.package, out, force, **options)
    print(f"Use the result with --config {out / 'calibrated.toml'}")


def _fit_baseline(package: Any, out: Path, force: bool, targets: Path | None = None, **options: Any) -> None:
    from fishcore.files.writing import prepare_folder, write_text

    aims = package.read_targets(targets) if targets else None
    check_out(out, force)
    with progress_bar("Runs") as advance:
        fit = package.calibrate(aims, on_run=advance, **options)
    prepare_folder(out, force=True)
    write_text(out / "calibrated.toml", package.CATALOGUE.config_text(fit.values))
    lines = [f"{name},{misfit}\n" for name, misfit in fit.misfits.items()]
    write_text(out / "misfits.csv", "quantity,misfit_in_tolerances\n" + "".join(lines))

    changes = [(key, package.CATALOGUE.entries[key].value, value) for key, value in fit.values.items()]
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
