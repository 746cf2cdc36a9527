"""`fishsim matrix fit` and `fishsim matrix hindcast`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.common import Force, FromYear, ToYear, add_report, check_out, print_frame, tell, unused_folder
from apps.cli.matrix.options import (
    Forms,
    PlusGroup,
    Seed,
    Semelparous,
    Where,
    parse_forms,
    parse_where,
    with_options_of,
)
from fishcore.errors import InputError, one_of

if TYPE_CHECKING:
    from matrix_models import Fit

__all__: list[str] = []

_Names = list[str] | None


def _fits(
    source: Annotated[
        Path, typer.Argument(help="A folder with ages.csv, a table of ages, or one of stock and recruits.")
    ],
    species: Annotated[
        _Names, typer.Option(help="Fit these together. [default: each alone, then all together]")
    ] = None,
    structure: Annotated[_Names, typer.Option(help="The first year: age, stage or daily. [default: each]")] = None,
    stock: Annotated[str | None, typer.Option(help="The column of the stock, in a stock and recruit table.")] = None,
    recruits: Annotated[str | None, typer.Option(help="The column of the recruits from that row's stock.")] = None,
    covariate: Annotated[_Names, typer.Option(help="A further column that may explain recruits. Repeatable.")] = None,
    delay: Annotated[int | None, typer.Option(help="Years from birth to joining the stock. [default: fitted]")] = None,
    semelparous: Semelparous = False,
    plus_group: PlusGroup = None,
    where: Where = None,
    method: Annotated[
        str, typer.Option(help="forecast, which carries the fit's uncertainty, or papers, which is Sable's own.")
    ] = "forecast",
    form: Forms = None,
    yoy_density: Annotated[
        str, typer.Option(help="When recruitment depends on density: auto, override, rule, always or never.")
    ] = "auto",
    allee: Annotated[
        bool, typer.Option("--allee", help="Let a species' own numbers raise its survival and growth.")
    ] = False,
    residuals: Annotated[str, typer.Option(help="normal, lognormal, or auto to choose for each rate.")] = "auto",
    alpha: Annotated[float, typer.Option(help="The chance of giving a rate a term that is not real.")] = 0.01,
    from_year: FromYear = None,
    to_year: ToYear = None,
) -> dict[str, "Fit[Any]"]:
    from fishcore.readers import find_table
    from matrix_models import fit_stock_recruit, split_stocks
    from matrix_models.stocks import select_rows

    options: dict[str, Any] = {"method": method, "yoy_density": yoy_density, "residuals": residuals, "alpha": alpha}
    forms, years = parse_forms(form) or ["ricker", "beverton_holt"], (from_year, to_year)
    pooled = stock or recruits or covariate or delay is not None
    if pooled and (not (stock and recruits) or species or structure or allee or plus_group is not None):
        raise InputError(
            "A stock and recruit fit needs both --stock and --recruits, and no --species, --structure, --plus-group "
            "or --allee. In a table of several species, name a column as walleye.eggs."
        )
    if semelparous and not pooled:
        raise InputError("A table by age shows for itself which fish outlive spawning, so leave out --semelparous.")
    if source.is_dir() and pooled:
        source = find_table(source, "annual") or source / "annual.csv"
    if source.is_dir() and where:
        raise InputError(f"--where picks rows of one table, so name the table, as in {source / 'ages.csv'}.")
    stocks: dict[str, Any] = {"": source} if source.is_dir() else split_stocks(select_rows(source, parse_where(where)))
    fits: dict[str, Fit[Any]] = {}
    for name, table in stocks.items():
        try:
            if stock and recruits:
                life: dict[str, Any] = {"delay": delay, "semelparous": semelparous, "years": years, "forms": forms}
                found = {"stock-recruit": fit_stock_recruit(table, stock, recruits, covariate or (), **options | life)}
            else:
                found = _fit_ages(
                    table, species, structure, years, plus_group, options | {"yoy_forms": forms, "allee": allee}
                )
        except InputError as error:
            raise InputError(f"For the stock {name}: {error} Choose another with --where." if name else error) from None
        fits |= {f"{name}-{kind}".removeprefix("-"): one for kind, one in found.items()}
    return fits


@with_options_of(_fits)
def fit(
    read: Any,
    out: Annotated[Path | None, typer.Option(help="A folder for the models. [default: a new one under runs/]")] = None,
    force: Force = False,
) -> None:
    """Fit density-dependent models to annual tables, and write each as JSON with a page of diagnostics."""
    from fishcore.files.writing import prepare_folder, write_text
    from matrix_models.reports.fits import describe_hindcast, fit_report, hindcast_if_long, summarise_fit
    from matrix_models.reports.saved import DIAGNOSTICS, save_fit

    check_out(out, force)
    fits = read()
    folder = prepare_folder(out or unused_folder("fit"), force=force)
    shared = [
        note for note in next(iter(fits.values())).model.notes if all(note in f.model.notes for f in fits.values())
    ]
    tell("\n".join(shared))
    for name, one in fits.items():
        for note in one.model.notes:
            if note not in shared:
                tell(f"{name}: {note}")
        one.model.save(folder / f"{name}.json", force=force)
        tested = hindcast_if_long(one)
        save_fit(one, name, tested, folder / DIAGNOSTICS / name)
        write_text(folder / f"{name}.html", fit_report(one, name, tested).html())
        shown = summarise_fit(one)
        rest = f"; its page has all {len(one.rates)}" * (len(shown) < len(one.rates))
        print_frame(f"{name}: the rates of survival and recruitment{rest}", shown)
        print(describe_hindcast(tested))
    print(f"Models and diagnostics: {folder}\nNext: fishsim matrix project {folder / name}.json")


@with_options_of(_fits)
def hindcast(
    read: Any,
    hold_out_from: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The first year to forecast. [default: that of the last third]")
    ] = None,
    every: Annotated[
        int | None, typer.Option(metavar="YEARS", help="Fit again this often, so 1 scores forecasts a year ahead.")
    ] = None,
    replicates: int = 1000,
    seed: Seed = 1,
    out: Annotated[Path | None, typer.Option(help="A folder for the results. [default: a new one under runs/]")] = None,
    force: Force = False,
) -> None:
    """Fit the earlier years, forecast the later, and score that against what happened and against simple guesses."""
    import pandas as pd

    import matrix_models
    from fishcore.files.runs import Run, describe_input, package_versions
    from matrix_models.reports.fits import describe_hindcast, summarise_hindcast

    check_out(out, force)
    options: dict[str, Any] = {"hold_out_from": hold_out_from, "every": every, "replicates": replicates, "seed": seed}
    results = {name: matrix_models.hindcast(one, **options) for name, one in read().items()}
    tables = {
        "forecasts": pd.concat({name: one.forecasts for name, one in results.items()}, names=["model"]).reset_index(0),
        "scores": pd.concat({name: one.scores for name, one in results.items()}, names=["model"]).reset_index(),
        "series": pd.concat({name: one.series for name, one in results.items()}, names=["model", "year"]).reset_index(),
    }
    source, chosen = read.keywords["source"], {k: v for k, v in read.keywords.items() if k != "source"}
    record = {"system": "matrix", **options, **chosen, "versions": package_versions()}
    run = Run(tables, record | {"inputs": {"source": describe_input(source, source.name)}})
    folder = run.save(out or unused_folder("hindcast"), force=force)
    add_report(folder)
    for name, one in results.items():
        print_frame(name, summarise_hindcast(one))
        print(describe_hindcast(one))
    print(f"Tables: {folder}\nReport: {folder / 'report.html'}")


def _fit_ages(
    source: Any,
    species: _Names,
    structures: Any,
    years: tuple[int | None, int | None],
    plus_group: bool | None,
    options: dict[str, Any],
) -> dict[str, "Fit[Any]"]:
    from matrix_models import fit_model, read_observations

    seen = read_observations(source, years, plus_group=plus_group)
    for name in species or []:
        one_of("species", name, seen.ages)
    groups = [species] if species else [[name] for name in seen.ages] + [list(seen.ages)] * (len(seen.ages) > 1)
    fits = {}
    for group in groups:
        usual: Any = [
            kind for kind in ("age", "stage", "daily") if all(kind in seen.structures(name) for name in group)
        ]
        for structure in structures or usual[: 3 if len(group) == 1 else 2]:
            fits[f"{'+'.join(group)}-{structure}"] = fit_model(seen, group, structure, **options)
    return fits
