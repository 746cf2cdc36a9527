"""`fishsim matrix per-recruit`, `yield`, `harvest` and `risk`."""

from collections.abc import Callable
from math import log1p
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.common import (
    Force,
    FromYear,
    ToYear,
    add_report,
    check_out,
    gathered_warnings,
    print_frame,
    tell,
    unused_folder,
)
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
from fishcore.errors import InputError

if TYPE_CHECKING:
    from matrix_models import Fishery

__all__: list[str] = []

_Number = float | None
_Out = Annotated[Path | None, typer.Option(help="A folder for the results. [default: a new one under runs/]")]
_Years = Annotated[int, typer.Option(help="Year 1 is the last year of the data.")]
_Rates = Annotated[
    list[float] | None, typer.Option(metavar="F", help="A fishing rate. Repeat to compare. [default: the recent one]")
]
_Grid = Annotated[
    list[float] | None, typer.Option(metavar="F", help="A fishing rate. Repeat for more. [default: 101, from 0 up]")
]
_Shares = Annotated[
    list[float] | None,
    typer.Option(metavar="SHARE", help="In place of --fishing: the share taken in a year if nothing else killed fish."),
]


def _rates(fishing: list[float] | None, exploitation: list[float] | None) -> list[float] | None:
    if fishing and exploitation:
        raise InputError("Give either --fishing or --exploitation, and not both.")
    for share in (share for share in exploitation or () if not 0 <= share < 1):
        raise InputError(f"--exploitation is a share from 0 to under 1, such as 0.3, and not {share:g}.")
    return [abs(log1p(-share)) for share in exploitation] if exploitation else fishing


def _fishery(
    source: Annotated[Path, typer.Argument(help="A table by age, or a model from `matrix fit`.")],
    min_age: Annotated[int | None, typer.Option(help="The youngest age that may be kept.")] = None,
    max_age: Annotated[int | None, typer.Option(help="The oldest age that may be kept.")] = None,
    min_length: Annotated[_Number, typer.Option(metavar="MM", help="The shortest fish that may be kept.")] = None,
    max_length: Annotated[_Number, typer.Option(metavar="MM", help="The longest fish that may be kept.")] = None,
    length_cv: Annotated[float, typer.Option(help="The SD of length at each age, over its mean.")] = 0,
    regulation: Annotated[
        str | None, typer.Option(metavar="RULE", help="As in the lake: none, min:15in, protect:15-20in and so on.")
    ] = None,
    vulnerable: Annotated[float, typer.Option(metavar="MM", help="With --regulation: the shortest that bite.")] = 0,
    release_mortality: Annotated[float, typer.Option(help="With --regulation: of the fish that are let go.")] = 0,
    noncompliance: Annotated[float, typer.Option(help="With --regulation: the share of illegal fish kept.")] = 0,
    species: Annotated[str | None, typer.Option(help="The species that is fished, if there are several.")] = None,
    natural_mortality: Annotated[_Number, typer.Option(metavar="M", help="At every age, per year.")] = None,
    past_fishing: Annotated[
        _Number, typer.Option(metavar="F", help="For a stock and recruit model: the mean rate in its data.")
    ] = None,
    where: Where = None,
    plus_group: PlusGroup = None,
    semelparous: Semelparous = False,
    form: Forms = None,
    steepness: Annotated[_Number, typer.Option(help="Of a Beverton-Holt curve, in place of a fitted one.")] = None,
    unfished_recruits: Annotated[_Number, typer.Option(help="With --steepness: recruits with no fishing.")] = None,
    recruitment_sd: Annotated[_Number, typer.Option(help="With --steepness: the SD of log recruits.")] = None,
    from_year: FromYear = None,
    to_year: ToYear = None,
) -> "Fishery":
    from matrix_models import Limits, read_fishery
    from matrix_models.stocks import select_rows

    if where and (source.is_dir() or source.suffix.lower() == ".json"):
        raise InputError("--where picks rows of one table, and this is not one. Leave it out.")
    return read_fishery(
        select_rows(source, parse_where(where)) if where else source,
        Limits(
            min_age,
            max_age,
            min_length,
            max_length,
            length_cv,
            regulation,
            vulnerable,
            release_mortality,
            noncompliance,
        ),
        species=species,
        natural_mortality=natural_mortality,
        past_fishing=past_fishing,
        years=(from_year, to_year),
        plus_group=plus_group,
        semelparous=semelparous,
        forms=parse_forms(form) or None,
        steepness=steepness,
        unfished_recruits=unfished_recruits,
        recruitment_sd=recruitment_sd,
    )


@with_options_of(_fishery)
def per_recruit(
    read: Any, fishing: _Grid = None, exploitation: _Shares = None, out: _Out = None, force: Force = False
) -> None:
    """Yield and spawning stock per recruit against fishing, with F_max, F_0.1, F_40% and F_30%."""
    _answer("per_recruit", read, out, force, fishing=_rates(fishing, exploitation))


@with_options_of(_fishery)
def equilibrium(
    read: Any,
    fishing: _Grid = None,
    exploitation: _Shares = None,
    seed: Seed = 1,
    out: _Out = None,
    force: Force = False,
) -> None:
    """The lasting yield against fishing, with the maximum sustainable yield (MSY) and its interval."""
    _answer("equilibrium", read, out, force, fishing=_rates(fishing, exploitation), seed=seed)


@with_options_of(_fishery)
def harvest(
    read: Any,
    fishing: _Rates = None,
    exploitation: _Shares = None,
    years: _Years = 30,
    replicates: int = 1000,
    seed: Seed = 1,
    out: _Out = None,
    force: Force = False,
) -> None:
    """Project the stock and its yield at a fishing rate, with any limit by age or size."""
    _answer(
        "harvest",
        read,
        out,
        force,
        fishing=_rates(fishing, exploitation),
        years=years,
        replicates=replicates,
        seed=seed,
    )


@with_options_of(_fishery)
def risk(
    read: Any,
    threshold: Annotated[float, typer.Option(help="Of the spawning stock: in kg if the data have weights.")],
    fishing: _Rates = None,
    exploitation: _Shares = None,
    years: _Years = 30,
    replicates: int = 1000,
    seed: Seed = 1,
    out: _Out = None,
    force: Force = False,
) -> None:
    """The chance that the spawning stock falls below a threshold."""
    _answer(
        "risk",
        read,
        out,
        force,
        threshold=threshold,
        fishing=_rates(fishing, exploitation),
        years=years,
        replicates=replicates,
        seed=seed,
    )


def _answer(question: str, read: Any, out: Path | None, force: bool, **options: Any) -> None:
    from fishcore.files.runs import Run, describe_input, package_versions
    from matrix_models.reports import harvest as reports

    check_out(out, force)
    answer: Callable[..., reports.Answer] = getattr(reports, question)
    with gathered_warnings() as messages:
        fishery = read()
        found = answer(fishery, **options)
    source, chosen = read.keywords["source"], {k: v for k, v in read.keywords.items() if k != "source"}
    record = {"system": "matrix", "question": question, **options, **chosen, "units": fishery.units}
    record |= {"inputs": {"source": describe_input(source, " ".join(fishery.notes))}, "warnings": messages}
    record |= {"title": found.title, "answer": found.text, "caption": found.caption, "year": fishery.year}
    record |= {"current_fishing": fishery.current_fishing, "versions": package_versions()}
    run = Run({**found.tables, "summary": found.summary}, record)
    folder = run.save(out or unused_folder(f"{source.stem}-{question.replace('_', '-')}"), force=force)
    add_report(folder)
    tell("\n".join(fishery.notes))
    print_frame(found.title, found.summary)
    print(f"{found.text}\nTables: {folder}\nReport: {folder / 'report.html'}")
