"""`fishsim matrix project`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli.common import Force, check_out, gathered_warnings, print_frame, tell, unused_folder
from apps.cli.matrix.options import Seed
from apps.cli.settings import parse_changes
from fishcore.files.copies import fixed_inputs, held_copies

__all__: list[str] = []


@fixed_inputs()
def project(
    model: Annotated[Path, typer.Argument(help="A model from `matrix fit`.", metavar="MODEL.json")],
    years: Annotated[int, typer.Option(help="Year 1 is the last year of the data.")] = 200,
    replicates: int = 100,
    survival: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=FACTOR", help="Multiply a survival, as in walleye.adult=0.9. Repeat for more."),
    ] = None,
    noise: Annotated[str, typer.Option(help="Which rates vary at random: auto, related, all or none.")] = "auto",
    uncertainty: Annotated[bool, typer.Option(help="Give each replicate its own plausible version of the fit.")] = True,
    seed: Seed = 1,
    out: Annotated[Path | None, typer.Option(help="The run folder. [default: a new one under runs/]")] = None,
    force: Force = False,
) -> None:
    """Project a fitted model. With --survival, set the result beside a baseline that has the same random draws."""
    from fishcore.files.runs import Run, describe_input, package_versions
    from fishcore.files.writing import write_text
    from matrix_models import ExtrapolationWarning, load_model
    from matrix_models.reports.projections import projection_report, summarise_projection

    check_out(out, force)
    changes = parse_changes(survival)
    loaded = load_model(model)
    for note in loaded.notes:
        tell(f"From its fit: {note}")
    options: dict[str, Any] = {"years": years, "replicates": replicates, "noise": noise, "seed": seed}
    options["uncertainty"] = uncertainty
    with gathered_warnings() as messages:
        result = loaded.project(survival=changes, **options)
        with warnings.catch_warnings(action="ignore", category=ExtrapolationWarning):
            baseline = loaded.project(**options) if changes else None

    tables = {"annual": result.annual, "extrapolated": result.extrapolated.reset_index()}
    tables |= {"bounded": result.bounded.reset_index()} | ({"baseline": baseline.annual} if baseline else {})
    record = {"system": "matrix", **options, "survival": changes, "warnings": messages, "versions": package_versions()}
    run = Run(tables, record | {"inputs": {"model": describe_input(model, " ".join(loaded.notes))}}, held_copies(model))
    folder = run.save(out or unused_folder(f"{model.stem}-projection"), force=force)
    write_text(folder / "report.html", projection_report(result, baseline, loaded, model.name, run.record).html())

    if len(result.bounded):
        worst = f"{result.bounded.index[0]}, for {100 * result.bounded.iloc[0]:.3g}% of its values"
        tell(f"Rates held within their bounds: {len(result.bounded)}. The most often was {worst}.")
    summary = summarise_projection(result, baseline)
    print_frame(f"{model.stem}: {summary.attrs['period']}", summary)
    print(f"Tables: {folder}\nReport: {folder / 'report.html'}")
