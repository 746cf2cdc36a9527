"""A run's or a survey's tables, as yearly series under the names that a model uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers import (
    numbers,
    require_columns,
)
from fishcore.text_forms import counted, text_form
from matrix_models.columns import Years, between, ends
from matrix_models.density.changes import multipliers
from matrix_models.density.population import Species
from matrix_models.density.source_tables import Source, keyed, read_tables
from matrix_models.density.year_classes import check_blanks, cohort_series, filled, fishing_by_age, total, years_by_ages
from matrix_models.plus_groups import is_plus_group, with_plus_marks

__all__ = ["Observations", "pool_observations", "read_observations"]

FEWEST_YEARS = 4


@dataclass
class Observations:
    """Checked yearly series that are ready for `fit_model`, as `read_observations` returns them.

    Attributes:
        values: A row for each year, and a column for each quantity, such as `walleye.age2.survival`.
        ages: Each species' oldest age, in years.
        stages: The names of each species' first-year stages.
        female_share: The share of each species' mature fish that are female.
        daily: Each first-year stage's daily abundance and survival.
        notes: Sentences on what was read, and what was taken for granted.
        plus_groups: The species whose oldest age holds all older fish.
        fishing: Each species' `natural_mortality` and `selectivity` by age, if known, as `Species` holds them.

    Examples:
        Half of the 50 adults of 2001 are taken to be female, and each lays 400 eggs.

        >>> import fishsim, pandas as pd
        >>> young = pd.DataFrame({"age": 1, "abundance": [100, 120, 80, 100], "fecundity": 0})
        >>> old = pd.DataFrame({"age": 2, "abundance": [50, 50, 60, 40], "fecundity": 400})
        >>> ages = pd.concat([young, old], ignore_index=True).assign(year=[2001, 2002, 2003, 2004] * 2)
        >>> seen = fishsim.read_observations(ages)
        >>> seen.female_share, float(seen.values.loc[2001, "fish.eggs"])
        ({'fish': 0.5}, 10000.0)
    """

    values: pd.DataFrame
    ages: dict[str, int] = field(default_factory=dict)  # each species' oldest
    stages: dict[str, tuple[str, ...]] = field(default_factory=dict)
    female_share: dict[str, float] = field(default_factory=dict)
    daily: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    plus_groups: set[str] = field(default_factory=set)  # the species whose oldest age holds all older fish
    fishing: dict[str, dict[str, tuple[float, ...]]] = field(default_factory=dict)  # as `Species` holds it

    def __repr__(self) -> str:
        years = self.values.index
        rows = [
            (oldest, name in self.plus_groups, self.values.get(f"{name}.adults", pd.Series(dtype=float)).mean())
            for name, oldest in self.ages.items()
        ]
        span = f", {years.min()} to {years.max()}" if len(years) else ""
        return text_form(
            f"Observations of {counted(len(self.ages), 'species')} in {counted(len(years), 'year')}{span}",
            pd.DataFrame(rows, list(self.ages), ["oldest_age", "plus_group", "mean_adults"]),
            see=".values, .notes, .stages, .daily, .structures(species)",
        )

    def until(self, last: int) -> "Observations":
        """What was known when the fish of the year `last` had been counted, but not what became of them."""
        values = self.values.loc[:last].copy()
        later = values.columns.str.contains(r"survival$|_increment_|\.yoy_|_per_d$|duration_d$")
        values.loc[values.index[-1], later] = np.nan
        daily = {stage: days[days.index < last] for stage, days in self.daily.items()}
        return replace(self, values=values, daily=daily)

    def structures(self, species: str) -> list[str]:
        """The structures of the first year that the tables allow for a species."""
        stages = self.stages[species]
        return ["age", *["stage"] * bool(stages), *["daily"] * any(f"{species}.{s}" in self.daily for s in stages)]


def read_observations(
    source: Source,
    years: Years = (None, None),
    imposed: Mapping[str, float] | None = None,
    *,
    plus_group: bool | None = None,
) -> Observations:
    """Read and check the tables to which a model by age is fitted.

    Args:
        source: A run, a folder or dict of tables, or a table of ages alone. That table needs the columns `year`, `age`,
            `abundance` and `fecundity`, which is in eggs per mature female. Without a column `species`, the species is
            named `fish`.
        years: The first and last year to read. None leaves that end open, except that a run's years of settling are
            left out if it lasted as long again.
        imposed: The changes in survival under which the tables were made, as `project` takes them. They are divided
            out, so that the fit sees the rates as they were before the change. For `egg`, the tables need
            `effective_eggs`.
        plus_group: Whether the oldest age holds all older fish too. By default it does if it is written as `10+`, or if
            the numbers show it.

    Examples:
        Survival comes from following each year class, so the last year has none.

        >>> import fishsim, pandas as pd
        >>> young = pd.DataFrame({"age": 1, "abundance": [100, 120, 80, 100], "fecundity": 0})
        >>> old = pd.DataFrame({"age": 2, "abundance": [50, 40, 60, 20], "fecundity": 400})
        >>> ages = pd.concat([young, old], ignore_index=True).assign(year=[2001, 2002, 2003, 2004] * 2)
        >>> fishsim.read_observations(ages).values["fish.age1.survival"].to_dict()
        {2001: 0.4, 2002: 0.5, 2003: 0.25, 2004: nan}
    """
    (tables, spin_up), years = read_tables(source), ends(years)
    require_columns(tables["ages"], "year", "age", "abundance", "fecundity")
    ages = keyed(with_plus_marks(tables["ages"]), "age")
    subject, last = ages.attrs["source"], ages["year"].max()
    skip = years[0] is None and spin_up > 0 and min(last, years[1] or last) >= 2 * spin_up
    years = (spin_up + 1 if skip else years[0], years[1])
    span = ages["year"][between(ages["year"], years, subject)]
    index = pd.RangeIndex(span.min(), span.max() + 1, name="year")
    if len(index) < FEWEST_YEARS:
        raise InputError(f"{subject} gives {len(index)} years. A fit needs {FEWEST_YEARS} or more.")
    seen = Observations(
        pd.DataFrame(index=index), notes=[f"Read {Path(subject).name}, years {index[0]} to {index[-1]}."]
    )
    for table in (table for table in tables.values() if table.attrs["account"]):
        seen.notes.append(f"In {Path(table.attrs['source']).name}: {' '.join(table.attrs['account'])}")
    if skip:
        seen.notes.append(f"The first {spin_up} years are left out, as the run was still settling.")
    if (ages["age"] == 0).any():
        seen.notes.append("Rows for age 0 are not used: first-year survival runs from eggs to age 1.")

    keys = {"annual": (), "young": ("stage",), "stages": ("day", "stage")}
    others = {name: keyed(tables[name], *key) for name, key in keys.items() if name in tables}
    columns: dict[str, pd.Series] = {}
    for name, rows in ages[(ages["age"] > 0) & (ages["year"] >= index[0])].groupby("species", sort=False):
        own = {kind: table[(table["species"] == name) & table["year"].isin(index)] for kind, table in others.items()}
        by_age = years_by_ages(rows, name, index, seen.notes)
        if is_plus_group(rows, by_age["abundance"], plus_group, name, seen.notes):
            seen.plus_groups.add(name)
        mortality: dict[str, pd.DataFrame] = {
            kind: by_age.pop(kind).loc[index] for kind in ("m", "f") if kind in by_age
        }
        series = cohort_series(by_age, seen.notes, name, name in seen.plus_groups)
        seen.fishing[name] = fishing_by_age(mortality, series)
        series |= _spawning(by_age, own.get("annual"), seen, name)
        series |= _young(own.get("young"), seen, name)
        _daily(own.get("stages"), seen, name)
        seen.ages[name] = by_age["abundance"].shape[1]
        columns |= {f"{name}.{quantity}": values for quantity, values in series.items()}
    if not columns:
        raise InputError(f"{subject} has no fish of age 1 or more.")
    seen.values = pd.DataFrame(columns).reindex(index)
    _divide_out(seen, imposed or {})
    return seen


def pool_observations(sources: Sequence[Observations]) -> Observations:
    """Several runs of one community, to fit as one. A model of them starts from the last year of the first.

    Args:
        sources: Results of `read_observations`, all with the same species, ages and stages. Their years are numbered
            afresh, with blank years between one run and the next.

    Examples:
        >>> import fishsim, pandas as pd
        >>> ages = pd.DataFrame({"year": [1, 1, 2, 2, 3, 3, 4, 4], "age": [1, 2] * 4, "fecundity": [0, 400] * 4})
        >>> ponds = [fishsim.read_observations(ages.assign(abundance=[100, adults] * 4)) for adults in (50, 30)]
        >>> fishsim.pool_observations(ponds).values["fish.adults"].value_counts().sort_index().to_dict()
        {30.0: 4, 50.0: 4}
    """
    shapes = [(one.ages, one.stages, one.plus_groups) for one in sources]
    if not sources or any(shape != shapes[0] for shape in shapes):
        raise InputError("Give one or more sets of observations, all with the same species, ages and stages.")
    gap = pd.DataFrame(index=range(100))  # longer than any lag, so that none reaches from one run into another
    values = pd.concat([part for own in reversed(sources) for part in (gap, own.values)], ignore_index=True)
    daily = {stage: pd.concat([own.daily.get(stage) for own in sources]) for stage in sources[0].daily}
    notes = list(dict.fromkeys(note for own in sources for note in own.notes))
    return replace(sources[0], values=values.rename_axis("year"), daily=daily, notes=notes)


def _divide_out(seen: Observations, imposed: Mapping[str, float]) -> None:
    species = {name: Species(abundance=(0,) * oldest, stages=seen.stages[name]) for name, oldest in seen.ages.items()}
    for target, (factor,) in multipliers(imposed, species, 1).items():
        name, _, part = target.rpartition(".")
        if factor == 0:
            raise InputError(f"With {target} multiplied by 0, nothing is left of its survival to fit.")
        if part.startswith("age"):
            seen.values[f"{target}.survival"] /= factor
        elif part != "egg":
            seen.values[f"{name}.yoy_survival"] /= factor
            if part != "yoy":
                seen.values[f"{target}.mortality_per_d"] += np.log(factor) / seen.values[f"{target}.duration_d"]


def _require_years(rows: pd.DataFrame, years: pd.Index, what: str) -> None:
    if len(lacking := years.difference(rows["year"])):
        raise InputError(
            f"{rows.attrs['source']} has no row for {what} in year {lacking[0]}. "
            "Add it, or fit other years with --from-year and --to-year."
        )


def _spawning(
    by_age: Mapping[str, pd.DataFrame], annual: pd.DataFrame | None, seen: Observations, name: str
) -> dict[str, pd.Series]:
    """Spawners, eggs and first-year survival: from the annual table if it has them, and otherwise from the ages."""
    fecundity = filled(by_age["fecundity"]).fillna(0)
    if not fecundity.any(axis=None):
        raise InputError(f"{name} has no fecundity above zero at any age. Give eggs per mature female.")
    check_blanks(by_age, seen.notes, name)
    share = filled(by_age["fraction_mature"]).fillna(0) if "fraction_mature" in by_age else fecundity > 0
    mature = by_age["abundance"] * share
    given = {}
    if annual is not None and len(annual):
        limits = {"spawners": np.inf, "eggs": np.inf, "effective_eggs": np.inf, "yoy_survival": 1}
        for column in limits.keys() & set(annual):
            given[column] = (
                numbers(annual, column, 0, limits[column], blanks=True).set_axis(annual["year"]).sort_index()
            )
    if (
        "spawners" in given
        and (counted := given["spawners"].where(total(mature).notna()).dropna()).any()
        and mature.any(axis=None)
    ):
        seen.female_share[name] = min(float(counted.sum() / mature.loc[counted.index].sum(axis=None)), 1)
    else:
        seen.female_share[name] = 0.5
        seen.notes.append(f"Half of mature {name} are taken to be female.")
    females = seen.female_share[name] * mature
    eggs = given.get("effective_eggs", given.get("eggs", total(females * fecundity)))
    survival = given.get("yoy_survival", by_age["abundance"][1].shift(-1) / eggs.where(eggs > 0))
    if (survival > 1).any():
        raise InputError(f"{name} has more yearlings in year {survival.idxmax() + 1} than eggs the year before.")
    return {"spawners": given.get("spawners", total(females)), "eggs": eggs, "yoy_survival": survival}


def _young(rows: pd.DataFrame | None, seen: Observations, name: str) -> dict[str, pd.Series]:
    """The duration and mean daily mortality of each stage of the first year, in the order that the table has them."""
    seen.stages[name], series = () if rows is None else tuple(rows["stage"].unique()), {}
    for stage, one in [] if rows is None else rows.groupby("stage", sort=False):
        _require_years(one, seen.values.index, f"{name} at the {stage} stage")
        survival = numbers(one, "survival", 0, 1, blanks=True).set_axis(one["year"])
        duration = numbers(one, "duration_d", 0, 366, blanks=True).set_axis(one["year"])
        series[f"{stage}.duration_d"] = duration = duration.where(duration > 0)
        series[f"{stage}.mortality_per_d"] = -np.log(survival.where(survival > 0)) / duration
        if failures := int((survival == 0).sum()):
            seen.notes.append(
                f"{failures} years in which no {name} survived the {stage} stage are left out of its fit."
            )
    return series


def _daily(rows: pd.DataFrame | None, seen: Observations, name: str) -> None:
    """Each day's starting number in a stage, and the share of it that survived the day."""
    for stage, one in [] if rows is None else rows.groupby("stage", sort=False):
        if stage in seen.stages[name]:
            alive, died = numbers(one, "abundance", 0), numbers(one, "died", 0)
            start = (alive + died)[alive > 0]
            if len(start):
                columns = {"abundance": start, "daily_survival": alive[alive > 0] / start}
                days = pd.DataFrame(columns).set_axis(one["year"][alive > 0])
                seen.daily[f"{name}.{stage}"] = days.add_prefix(f"{name}.{stage}.")
