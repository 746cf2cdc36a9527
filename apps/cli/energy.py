"""`fishsim species` and `fishsim bioenergetics`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli.common import Force, check_new_file, check_out, print_frame, print_table, tell, unused_folder
from fishcore.errors import InputError
from fishcore.machine import loading

__all__: list[str] = []

_MOST_PLOTTED = 12
_BY_DAY = ("temperature", "prey_energy", "diet", "indigestible", "predator_energy", "spawning", "mortality")


def _number(about: str) -> Any:
    return typer.Option(help=about, show_default=False)


def _by_day(about: str) -> Any:
    return typer.Option(metavar="VALUE|FILE", help=about, show_default=False)


def species(
    search: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORDS]", help="A set's name, or words of its names, family or source."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw their rates against temperature.")] = None,
    weight_g: Annotated[float | None, _number("The weight of the fish in that figure. [default: 100]")] = None,
    force: Force = False,
) -> None:
    """List, search or plot the library's published sets of bioenergetics parameters."""
    from fishcore.energy.library import COMPILERS, find_set, species_sets

    check_new_file(plot, force, "figure", ".png")
    if weight_g is not None and not plot:
        raise InputError("--weight-g is for the figure. Give --plot too, or leave it out.")
    table = species_sets(words := " ".join(search or ()))
    sets = [*map(find_set, table["name"] if len(table) else [words])]
    sets = [one for one in sets if one.name.lower() == words.lower()] or sets
    if plot and len(sets) > _MOST_PLOTTED:
        raise InputError(f"A figure holds up to {_MOST_PLOTTED} sets, and {len(sets)} match. Add words to the search.")
    if len(sets) == 1:
        print(*repr(sets[0]).splitlines()[:-1], sep="\n")
        print_table("Values", ["Symbol", "Value"], ((key.upper(), f"{x:g}") for key, x in sets[0].values.items()))
    else:
        rows = ((one.name + " (doubtful)" * bool(one.doubt), one.scientific_name, one.source) for one in sets)
        print_table(f"{len(sets)} sets, as compiled in {COMPILERS}", ["Set", "Scientific name", "Source"], rows)
    if plot:
        from fishcore.drawing import png
        from fishcore.energy.figures import curves
        from fishcore.files.writing import prepare_folder, write_bytes

        picture = png(curves(sets, 100.0 if weight_g is None else weight_g))
        write_bytes(prepare_folder(plot.parent, force=True) / plot.name, picture)
        print(f"Figure: {plot}")


def bioenergetics(
    species: Annotated[
        str | None, typer.Argument(metavar="[SPECIES]", help="One that `fishsim species` lists.")
    ] = None,
    start_g: Annotated[float | None, _number("The fish's weight on the first morning.")] = None,
    end_g: Annotated[float | None, _number("Its weight after the last day, to fit its ration to.")] = None,
    eaten_g: Annotated[float | None, _number("Or the food that it ate in all, to fit its ration to.")] = None,
    p: Annotated[float | None, _number("Or its share of the maximum ration.")] = None,
    ration_percent: Annotated[float | None, _number("Or its daily food, in percent of its weight.")] = None,
    ration_g: Annotated[float | None, _number("Or its daily food in grams.")] = None,
    weights: Annotated[Path | None, typer.Option(help="Or a table of age, weight_g and any number.")] = None,
    days: Annotated[int | None, _number("[default: to the last temperature, or 365 with --weights]")] = None,
    first_day: Annotated[int | None, _number("The run's first day, in files that number them. [default: 1]")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="Its date. [default: the first temperature's]")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The date of --end-g, in place of --days.")] = None,
    temperature: Annotated[str | None, _by_day("In C. A logger's file will do.")] = None,
    diet: Annotated[str | None, _by_day("Each prey's share by weight, as in fish=0.8,inverts=0.2.")] = None,
    prey_energy: Annotated[str | None, _by_day("Each prey's J/g, as in fish=4500,inverts=3000.")] = None,
    indigestible: Annotated[str | None, _by_day("The share of each prey that cannot be digested.")] = None,
    predator_energy: Annotated[str | None, _by_day("The fish's own J/g. [default: the set's]")] = None,
    spawning: Annotated[str | None, typer.Option(metavar="FILE", help="The share of its weight shed, by day.")] = None,
    number: Annotated[float | None, _number("The fish alive on the first morning. [default: 1]")] = None,
    mortality: Annotated[str | None, _by_day("The share that die in the run, as in natural=0.2,fishing=0.1.")] = None,
    warming_c: Annotated[float | None, _number("Add this to every temperature.")] = None,
    weight_cv: Annotated[float | None, _number("Each weight's standard error, as a share of it.")] = None,
    energy_cv: Annotated[float | None, _number("The same for each energy density.")] = None,
    number_cv: Annotated[float | None, _number("The same for the number of fish.")] = None,
    stomachs: Annotated[float | None, _number("The independent samples on which the diet rests.")] = None,
    draws: Annotated[int | None, _number("Fits for the interval that those four give. [default: 1000]")] = None,
    seed: Annotated[int | None, _number("One seed gives one interval. [default: 1]")] = None,
    oxygen_j_g: Annotated[float | None, _number("Energy released by a gram of oxygen. [default: 13560]")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="One of the set's values, or of inputs.*.")
    ] = None,
    design: Annotated[Path | None, typer.Option(help="Or a design file of Fish Bioenergetics 4.")] = None,
    out: Annotated[Path | None, typer.Option(help="A folder for the results. [default: a new one under runs/]")] = None,
    force: Force = False,
) -> None:
    """Work out how much a fish, or a population, must have eaten."""
    given = {name: value for name, value in dict(locals()).items() if value is not None}
    given = {name: value for name, value in given.items() if name not in ("design", "out", "force")}
    check_out(out, force)
    out = out or unused_folder("bioenergetics")
    if design:
        for name in given.keys() - {"warming_c"}:
            option = {"species": "a species", "settings": "--set"}.get(name, f"--{name.replace('_', '-')}")
            raise InputError(f"A design gives all of its runs' values, so leave out {option}.")
        _run_design(design, out, given)
        return
    for name in (name for name in ("species", "temperature", "prey_energy") if name not in given):
        wanted = "a species, which `fishsim species` lists" if name == "species" else f"--{name.replace('_', '-')}"
        raise InputError(f"Give {wanted}, or a --design.")
    with loading():
        from fishcore.energy.budget import energy_budget
        from fishcore.energy.report import answer, summarise
        from fishcore.parameters import parse_setting

    given |= {name: _value(name, given[name]) for name in _BY_DAY if name in given}
    if len(overrides := dict(map(parse_setting, given.pop("settings", ())))) < len(settings or ()):
        raise InputError("--set names one value twice. Keep one.")
    budget = energy_budget(**given, overrides=overrides)
    for file in budget.record["inputs"].values():
        tell(f"Read {file['read']}")
    page = budget.report(budget.save(out, force=force) / "report.html", force=True)
    print_frame(budget.record["species"], summarise(budget))
    print(f"{answer(budget)}\nTables: {out}\nReport: {page}")


def _value(name: str, text: str) -> Any:
    """A number, some numbers by name, or else a file."""
    if Path(text).is_file() or not re.fullmatch(r"[-+.\deE]+|.*=.*", text):
        return Path(text)
    try:
        pairs = [part.split("=") for part in text.split(",")] if "=" in text else []
        values = {key.strip(): float(value) for key, value in pairs}
        if len(values) == len(pairs):
            return values or float(text)
    except ValueError:
        pass
    raise InputError(f"Write --{name.replace('_', '-')} as a number, a file, or numbers by name as in a=0.8,b=0.2.")


def _run_design(design: Path, out: Path, options: dict[str, Any]) -> None:
    with loading():
        import pandas as pd

        from fishcore.energy.designs import energy_budgets
        from fishcore.files.writing import write_table

    budgets, rows = energy_budgets(design, **options), []
    for k, (name, budget) in enumerate(budgets.items(), 1):
        folder = budget.save(out / f"{k}-{re.sub(r'[^a-z0-9]+', '-', name.lower())[:60].strip('-')}", force=True)
        rows.append({"run": name, "species": budget.record["species"], **budget.summary.iloc[0], "folder": folder.name})
    write_table(out / "summary.csv", table := pd.DataFrame(rows))
    print_frame(design.name, table[["run", "species", "p", "final_weight_g", "eaten_g", "population_eaten_g"]])
    print(f"Table: {out / 'summary.csv'}, in place of any log or daily output that the design names.")
    print(f"Each run's days are in its own folder. For its figures: fishsim report {folder}")
