"""A run's outputs, named as `column` or `species.column` of its annual table, over the years that count."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from fishcore.errors import InputError, one_of
from fishcore.files.runs import Run

__all__ = ["PER_HA", "is_amount", "is_loss", "outcome", "outcomes_of", "yearly"]

PER_HA = "_per_ha"
_AMOUNT = re.compile(
    r"(\w+_)?(abundance|adults|biomass_k?g|eggs|recruits|spawners|yearlings)|(eggs_)?(died_\w+|left)"
    r"|(entered|growth|harvest|left|lost|production|yield)_k?g"
    r"|arrivals|broods|entered|fry|parr|residents|smolts(_age\d)?|spawning_females"
)


def yearly(run: Run, output: str) -> pd.Series:
    """An output in each of the run's `settled_years`. A column's name may end in `_per_ha`."""
    annual, (species, _, column) = run.tables["annual"], output.rpartition(".")
    names, area_ha = list(annual["species"].unique()) if "species" in annual else [], 1.0
    if column not in annual and (total := column.removesuffix(PER_HA)) in annual:
        if not (area_ha := run.record.get("area_ha", 0)):
            raise InputError(f"{output} needs the water's area. Use {total}, or give your system an area_ha.")
        column = total
    one_of("output", column, annual.columns.drop(["year", "calendar_year", "species"], errors="ignore"))
    counts = (annual["year"] >= run.settled_years.start).to_numpy()
    if species or len(names) > 1:
        if not species:
            raise InputError(f"Say whose {column} is meant, as in {names[0]}.{column}.")
        one_of("species", species, names)
        counts = counts & (annual["species"] == species).to_numpy()
    if "days" in annual and annual["year"].nunique() > 1:  # a last part-year would drag the totals down
        counts = counts & (annual["days"] == annual["days"].max()).to_numpy()
    return annual[column][counts] / area_ha


def outcome(run: Run, output: str) -> float:
    """An output's mean over the run's `settled_years`."""
    return float(yearly(run, output).mean())


def outcomes_of(run: Run, outputs: Sequence[str], elsewhere: Collection[str] = ()) -> dict[str, float]:
    """Each output's mean over the settled years. A `*` stands for each species, and `died_*` for each cause.

    A species that the run lacks gets NaN. So does a column that only runs `elsewhere` have, or 0 if it is a loss.
    """
    return {name: float(own.mean()) for name, own in series_of(run, outputs, elsewhere).items()}


def series_of(run: Run, outputs: Sequence[str], elsewhere: Collection[str]) -> dict[str, pd.Series]:
    """The yearly values behind `outcomes_of`."""
    annual = run.tables["annual"]
    species = list(annual.get("species", pd.Series()).unique())
    deaths = [name for name in annual if name.startswith("died_") and not name.endswith("_g")]
    outputs = [one.replace("died_*", name) for one in outputs for name in (deaths if "died_*" in one else [""])]
    names = (output.replace("*", name) for output in outputs for name in (species if "*" in output else [""]))
    return {name: yearly_if_there(run, name, elsewhere) for name in names}


def yearly_if_there(run: Run, output: str, elsewhere: Collection[str]) -> pd.Series:
    """The same as `yearly`, but with one stand-in value where `outcomes_of` says so."""
    annual, (whose, _, column) = run.tables["annual"], output.rpartition(".")
    if whose and whose not in annual.get("species", pd.Series()).unique():
        return pd.Series([np.nan])
    if column in elsewhere and not {column, column.removesuffix(PER_HA)} & {*annual}:
        return pd.Series([0.0 if is_loss(column) else np.nan])
    return yearly(run, output)


def is_loss(column: str) -> bool:
    """Whether a column of the annual table holds a cause of loss, which is 0 in a run that lacks that cause."""
    return column.startswith("died_") or column in ("left", "left_g")


def is_amount(output: str, run: Run | None = None) -> bool:
    """Whether an output is a number or a mass of animals in the whole water, and not a size, a rate or a density."""
    column = output.rpartition(".")[2]
    if declared := run and run.record.get("outputs", {}).get(column):
        return declared["unit"] in ("fish", "eggs")
    return not column.endswith(PER_HA) and bool(_AMOUNT.fullmatch(column))
