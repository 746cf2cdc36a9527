"""`fishsim matrix fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.common import Force, FromYear, ToYear, check_out, print_frame, tell, unused_folder
from fishcore.errors import InputError, one_of

if TYPE_CHECKING:
    from matrix_models import Fit

__all__: list[str] = []

_Names = list[str] | None


def fit(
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
    form: Annotated[
        _Names,
        typer.Option(help="For first-year survival: ricker, beverton_holt, linear or power. [default: the first two]"),
    ] = None,
    yoy_density: Annotated[
        str, typer.Option(help="When first-year survival depends on density: override, rule, always or never.")
    ] = "override",
    allee: Annotated[
        bool, typer.Option("--allee", help="Let a species' own numbers raise its survival and growth.")
    ] = False,
    residuals: Annotated[str, typer.Option(help="normal, lognormal, or auto to choose for each rate.")] = "auto",
    alpha: Annotated[float, typer.Option(help="The chance of giving a rate a term that is not real.")] = 0.01,
    from_year: FromYear = None,
    to_year: ToYear = None,
    out: Annotated[Path | None, typer.Option(help="A folder for the models. [default: a new one under runs/]")] = None,
    force: Force = False,
) -> None:
    """Fit density-dependent models to annual tables, and write each as JSON with a page of diagnostics."""
    from apps.reports.fits import render_fit, summarise_fit
    from fishcore.files.readers import find_table
    from fishcore.files.writing import prepare_folder, write_text
    from matrix_models import fit_stock_recruit

    check_out(out, force)
    options: dict[str, Any] = {"yoy_density": yoy_density, "residuals": residuals, "alpha": alpha}
    forms: Any = [name.lower().replace("-", "_") for name in form or ("ricker", "beverton_holt")]
    fits: dict[str, Fit[Any]]
    if stock or recruits or covariate or delay is not None:
        if not (stock and recruits) or species or structure or allee:
            raise InputError(
                "A stock and recruit fit needs both --stock and --recruits, and no --species, --structure or --allee. "
                "In a table of several species, name a column as walleye.eggs."
            )
        table = (find_table(source, "annual") or source / "annual.csv") if source.is_dir() else source
        options |= {"delay": delay, "years": (from_year, to_year), "forms": forms}
        fits = {"stock-recruit": fit_stock_recruit(table, stock, recruits, covariate or (), **options)}
    else:
        fits = _fit_ages(
            source, species, structure, (from_year, to_year), options | {"yoy_forms": forms, "allee": allee}
        )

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
        write_text(folder / f"{name}.html", render_fit(one, name))
        shown = summarise_fit(one)
        rest = f"; its page has all {len(one.rates)}" * (len(shown) < len(one.rates))
        print_frame(f"{name}: the rates of survival and recruitment{rest}", shown)
    print(f"Models and diagnostics: {folder}\nNext: fishsim matrix project {folder / name}.json")


def _fit_ages(
    source: Path, species: _Names, structures: Any, years: tuple[int | None, int | None], options: dict[str, Any]
) -> dict[str, "Fit[Any]"]:
    from fishcore.files.readers import listed, read_table
    from matrix_models import fit_model, read_observations

    if not source.is_dir() and "age" not in (table := read_table(source)):
        raise InputError(
            f"{source} has no column 'age'. Give a row for each year and age, with the columns year, age, abundance "
            "and fecundity. For stock and recruits, name their columns with --stock and --recruits. "
            f"It has: {listed(table.columns)}."
        )
    seen = read_observations(source, years)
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
