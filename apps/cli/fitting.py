"""`fishsim validate` and `fishsim calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import (
    Config,
    Force,
    Quick,
    Settings,
    System,
    Workers,
    gather_overrides,
    load_system,
    print_table,
    progress_bar,
)

__all__: list[str] = []

_KINDS = {"fitted": "Fitted by calibration", "predicted": "Predicted, and never fitted", "check": "Checks"}


def validate(
    system: System,
    seeds: Annotated[int, typer.Option(min=1, max=100, help="Use seeds 1 to this number.")] = 3,
    config: Config = None,
    settings: Settings = None,
    quick: Quick = False,
    workers: Workers = None,
    out: Annotated[Path | None, typer.Option(help="A folder for scorecard.csv.")] = None,
    force: Force = False,
) -> None:
    """Set the published results beside ours. The marsh takes 6 runs per seed, and one more."""
    package = load_system(system)
    from fishcore.runs import prepare_folder, write_text

    overrides = gather_overrides(package.CATALOGUE, config, settings)
    package.CATALOGUE.resolve(overrides=overrides)
    folder = out and prepare_folder(out, force=force)
    with progress_bar("Runs") as advance:
        card = package.validate(range(1, seeds + 1), overrides=overrides, quick=quick, workers=workers, on_run=advance)

    columns = ["quantity", "published", "mean", "sd", "tolerance", "verdict", "kind"]
    for kind, rows in card.groupby("kind", sort=False):
        title = f"{_KINDS[kind]}: {(rows['verdict'] == 'pass').sum()} of {len(rows)} pass"
        print_table(title, columns, rows[columns].itertuples(index=False))
    for row in card[card["verdict"] != "pass"].itertuples():
        print(f"Miss: {row.quantity}. {row.likely_cause or 'No cause is on record.'}")
    print(f"Seeds 1 to {seeds}" + (", on the quick marsh: a rough guide, and not the validation." if quick else "."))
    if folder:
        write_text(folder / "scorecard.csv", card.assign(quick=quick).to_csv(index=False))
        print(f"Scorecard: {folder / 'scorecard.csv'}")


def calibrate(
    system: System,
    out: Annotated[Path, typer.Option(help="A folder for calibrated.toml and misfits.csv.")],
    targets: Annotated[Path | None, typer.Option(help="A TOML file of values to replace published ones.")] = None,
    trials: Annotated[int, typer.Option(min=1, help="The most parameter sets to try.")] = 8,
    quick: Quick = False,
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Fit the model to its baseline, from the current defaults. A marsh trial takes a few minutes."""
    package = load_system(system)
    from fishcore.runs import prepare_folder, write_text

    aims = package.read_targets(targets) if targets else None
    folder = prepare_folder(out, force=force)
    with progress_bar("Runs") as advance:
        fit = package.calibrate(aims, trials=trials, quick=quick, workers=workers, on_run=advance)
    write_text(folder / "calibrated.toml", package.CATALOGUE.config_text(fit.values))
    lines = [f"{name},{misfit}\n" for name, misfit in fit.misfits.items()]
    write_text(folder / "misfits.csv", "quantity,misfit_in_tolerances\n" + "".join(lines))

    changes = [(key, package.CATALOGUE.entries[key].value, value) for key, value in fit.values.items()]
    print_table("Parameters", ["key", "before", "after"], changes)
    print_table("Misfits, in tolerances: beyond 1 either way is a miss", ["quantity", "misfit"], fit.misfits.items())
    print(f"Use the result with --config {folder / 'calibrated.toml'}")
