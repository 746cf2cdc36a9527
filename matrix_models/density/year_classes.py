"""From rows of years and ages, the yearly series that follow each year class."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers import (
    listed,
    numbers,
    require_unbroken,
)
from matrix_models.density.population import CONVERSIONS, MOST_AGES, SIZES
from matrix_models.plus_groups import survivals
from matrix_models.stocks import RECENT_YEARS

__all__: list[str] = []

_BY_AGE = {"abundance": np.inf, "survival": 1, "fraction_mature": 1} | dict.fromkeys((*SIZES, *CONVERSIONS[1:]), np.inf)
_BY_AGE |= {"m": 20, "f": 20}


def years_by_ages(rows: pd.DataFrame, name: str, years: pd.Index, notes: list[str]) -> dict[str, pd.DataFrame]:
    """Each quantity as a table of years by ages. It runs a year past the last, if it can, to see who survived."""
    subject, oldest = rows.attrs["source"], rows["age"].max()
    if rows["age"].min() > 1 or not 2 <= oldest <= MOST_AGES:
        raise InputError(
            f"{subject} has {name} of ages {rows['age'].min()} to {oldest}. Ages must start at 1, and end from 2 to "
            f"{MOST_AGES}. For fish first counted later, fit stock and recruits."
        )
    require_unbroken(pd.Index(rows["age"].unique()), f"{subject}, for {name},", "age")
    rows = rows[rows["year"] <= years[-1] + 1]
    index = pd.MultiIndex.from_frame(rows[["year", "age"]])
    span = pd.RangeIndex(years[0], max(years[-1], rows["year"].max()) + 1, name="year")
    by_age = {
        quantity: numbers(rows, quantity, 0, high, blanks=True).set_axis(index).unstack().reindex(span)
        for quantity, high in _BY_AGE.items()
        if quantity in rows
    }
    if (uncounted := by_age["abundance"].loc[years].isna().any(axis=1)).any():
        notes.append(
            f"Some or all ages of {name} have no abundance in {listed(map(str, years[uncounted]))}. "
            "These are gaps, and are left out of the fit. Write 0 where none were found."
        )
    present = by_age["abundance"] != 0
    by_age |= {quantity: table.where(present) for quantity, table in by_age.items() if quantity != "abundance"}
    living = int((by_age["abundance"].loc[years] > 0).any().cumprod().sum())
    if living < 2:
        raise InputError(f"{subject} has no {name} of age {living + 1} in any year, so there is nothing to fit.")
    by_age = {quantity: table.loc[:, :living] for quantity, table in by_age.items()}
    for size in SIZES.keys() & by_age.keys():
        if (unknown := by_age[size].loc[years].isna().all()).any():
            raise InputError(
                f"{subject} has no {size} for {name} of age {unknown.idxmax()}. Add it, or drop the column."
            )
    return by_age


def cohort_series(by_age: Mapping[str, pd.DataFrame], notes: list[str], name: str, plus: bool) -> dict[str, pd.Series]:
    """Numbers and sizes by age, and the survival and growth that take each cohort to its next year."""

    def next_year(table: pd.DataFrame) -> pd.DataFrame:
        return table.shift(-1).shift(-1, axis=1)

    abundance, tables = by_age["abundance"], dict(by_age)
    if "survival" in by_age and (by_age["survival"].iloc[:, -1] > 0).any() and not plus:
        notes.append(f"The oldest {name} have some survival in the table, but die after their year in the model.")
    tables.setdefault("survival", survivals(abundance, plus))
    if gains := int((tables["survival"] > 1 + 1e-9).sum(axis=None)):
        notes.append(f"A year class of {name} grows in number {gains} times, so its survivals include counting error.")
    series = {"yearlings": abundance[1], "age2_recruits": abundance[2], "adults": total(abundance.loc[:, 2:])}
    series["yearling_survival"] = tables["survival"][1]
    for size in SIZES:
        if size in by_age:
            tables[SIZES[size]], series[f"yoy_{size}"] = (
                next_year(by_age[size]) - by_age[size],
                by_age[size][1].shift(-1),
            )
    if "weight_g" in by_age:
        series["adult_biomass_g"] = total((abundance * filled(by_age["weight_g"]).fillna(0)).loc[:, 2:])
    return series | {f"age{age}.{quantity}": table[age] for quantity, table in tables.items() for age in table}


def fishing_by_age(
    mortality: Mapping[str, pd.DataFrame], series: Mapping[str, pd.Series]
) -> dict[str, tuple[float, ...]]:
    """M at each age, from its column or from what F leaves of the deaths, and the latest F."""
    found = {}
    if "f" in mortality:
        rates = mortality["f"]
        survival = pd.DataFrame({age: series[f"age{age}.survival"] for age in rates})
        found["natural_mortality"] = (-np.log(survival.where(survival > 0)) - rates).mean().clip(lower=0).ffill()
        found["selectivity"] = rates.dropna(how="all").tail(RECENT_YEARS).mean().fillna(0)
    if "m" in mortality:
        found["natural_mortality"] = mortality["m"].dropna(how="all").tail(RECENT_YEARS).mean()
    return {name: tuple(values) for name, values in found.items() if values.notna().all()}


def check_blanks(by_age: Mapping[str, pd.DataFrame], notes: list[str], name: str) -> None:
    """A blank fecundity means immature only before the first age that breeds, or where no fish is mature."""
    breeding = (by_age["fecundity"] > 0).any().cummax()
    expected = (by_age["abundance"] > 0) & (by_age["fraction_mature"] != 0 if "fraction_mature" in by_age else True)
    for quantity in [quantity for quantity in ("fecundity", "fraction_mature", *SIZES) if quantity in by_age]:
        blank = by_age[quantity].isna() & (by_age["abundance"] > 0 if quantity in SIZES else expected & breeding)
        if (unknown := blank.any() & by_age[quantity].isna().all()).any():
            raise InputError(f"{name} of age {unknown.idxmax()} have no {quantity} in any year. Give it, or write 0.")
        if count := int(blank.sum(axis=None)):
            notes.append(
                f"{count} blanks in the {quantity} of {name} are left out of its fit, and take their age's mean."
            )


def total(table: pd.DataFrame) -> pd.Series:
    """The sum over ages, which a gap at any of them leaves unknown."""
    return table.sum(axis=1, skipna=False)


def filled(table: pd.DataFrame) -> pd.DataFrame:
    """A gap takes its age's mean."""
    return table.fillna(table.mean())
