"""A run's or a survey's tables, as yearly series under the names that a model uses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.files.runs import Run
from fishcore.readers import (
    AGE,
    SPECIES,
    ColumnSpec,
    as_table,
    find_table,
    labels,
    listed,
    numbers,
    place,
    require_columns,
    require_unbroken,
    take_columns,
    whole_numbers,
)
from fishcore.text_forms import counted, text_form
from matrix_models.age_columns import (
    ABUNDANCE,
    FECUNDITY,
    FISHING_MORTALITY,
    LENGTH,
    MATURE,
    NATURAL_MORTALITY,
    OUTPUTS,
    SPAWNER_WEIGHT,
    SURVIVAL,
    WEIGHT,
)
from matrix_models.columns import Years, between, ends
from matrix_models.density.changes import multipliers
from matrix_models.density.population import CONVERSIONS, MOST_AGES, SIZES, Species
from matrix_models.plus_groups import is_plus_group, survivals, with_plus_marks
from matrix_models.stocks import RECENT_YEARS, require_ages, require_one_stock

__all__ = ["Observations", "pool_observations", "read_observations"]

Source: TypeAlias = Run | Mapping[str, pd.DataFrame] | pd.DataFrame | Path | str
FEWEST_YEARS = 4
_KEYS = [ColumnSpec("year", ("years?|yr",)), SPECIES]
_STAGE = ColumnSpec("stage", ("(life )?stage",))
_TABLES = {
    "ages": [
        *(AGE, ABUNDANCE, FECUNDITY, LENGTH, WEIGHT, MATURE, SPAWNER_WEIGHT),
        *(SURVIVAL, NATURAL_MORTALITY, FISHING_MORTALITY),
    ],
    "annual": [
        ColumnSpec("spawners", ("(female )?spawners",), "count", nouns=("females",)),
        ColumnSpec("eggs", ("eggs",), "count", nouns=("eggs",)),
        ColumnSpec("effective_eggs", ("effective eggs",), "count", nouns=("eggs",)),
        ColumnSpec("yoy_survival", ("yoy survival",), "fraction"),
    ],
    "young": [_STAGE, SURVIVAL, ColumnSpec("duration_d", ("duration",), "day", "warn")],
    "stages": [ColumnSpec("day", ("day",)), _STAGE, ABUNDANCE, ColumnSpec("died", ("died",), "count")],
}
_BY_AGE = {"abundance": np.inf, "survival": 1, "fraction_mature": 1} | dict.fromkeys((*SIZES, *CONVERSIONS[1:]), np.inf)
_BY_AGE |= {"m": 20, "f": 20}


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
    (tables, spin_up), years = _tables(source), ends(years)
    require_columns(tables["ages"], "year", "age", "abundance", "fecundity")
    ages = _keyed(with_plus_marks(tables["ages"]), "age")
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
    others = {name: _keyed(tables[name], *key) for name, key in keys.items() if name in tables}
    columns: dict[str, pd.Series] = {}
    for name, rows in ages[(ages["age"] > 0) & (ages["year"] >= index[0])].groupby("species", sort=False):
        own = {kind: table[(table["species"] == name) & table["year"].isin(index)] for kind, table in others.items()}
        by_age = _by_age(rows, name, index, seen.notes)
        if is_plus_group(rows, by_age["abundance"], plus_group, name, seen.notes):
            seen.plus_groups.add(name)
        mortality: dict[str, pd.DataFrame] = {
            kind: by_age.pop(kind).loc[index] for kind in ("m", "f") if kind in by_age
        }
        series = _cohorts(by_age, seen.notes, name, name in seen.plus_groups)
        seen.fishing[name] = _fishing(mortality, series)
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


def _tables(source: Source) -> tuple[dict[str, pd.DataFrame], int]:
    """The tables by name, and how many years the run says that it took to settle."""
    if isinstance(source, Path | str) and Path(source, "run.json").is_file():
        run = Run.load(source)
        for name, table in run.tables.items():
            table.index, table.attrs["source"] = (table.index + 2).rename("line"), str(Path(source, f"{name}.csv"))
        source = run
    given: Mapping[str, pd.DataFrame | Path | str]
    if isinstance(source, Run):
        given = {**source.tables, **({"ages": _with_every_age(source)} if "ages" in source.tables else {})}
    elif isinstance(source, Path | str) and Path(source).is_dir():
        given = {name: path for name in _TABLES if (path := find_table(source, name))}
    else:
        given = source if isinstance(source, Mapping) else {"ages": source}
    if "ages" not in given:
        raise InputError(
            "An age-structured fit needs the table `ages` (ages.csv or ages.xlsx), and there is none. "
            "For a stock and recruit fit, give one table and name its columns. For a marsh run, use marsh_stage_table."
        )
    tables = {name: as_table(given[name], name) for name in _TABLES if name in given}
    require_ages(tables["ages"])
    require_one_stock(tables["ages"])
    ours = dict.fromkeys(OUTPUTS, ".*") if isinstance(source, Run) else OUTPUTS
    tables = {name: take_columns(table, _KEYS + _TABLES[name], expected=ours[name]) for name, table in tables.items()}
    for table in tables.values() if isinstance(source, Run) and "seed" in source.record else ():
        table.attrs["account"] = []  # a simulation's other columns are no news
    return tables, source.record.get("spin_up_years", 0) if isinstance(source, Run) else 0


def _with_every_age(run: Run) -> pd.DataFrame:
    """A system of processes lists an age only from the year in which it first has such fish. Before, there are none."""
    ages, keys = run.tables["ages"], ["year", "species", "age"]
    if "seed" not in run.record or not {*keys} <= {*ages}:
        return ages
    every = ages[["year"]].drop_duplicates().merge(ages[keys[1:]].drop_duplicates(), how="cross")
    if len(every) == len(ages):
        return ages
    whole = every.merge(ages, how="left", on=keys).fillna({"abundance": 0.0})
    whole.attrs = ages.attrs
    return whole


def _keyed(table: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The table with clean keys, and one row for each."""
    require_columns(table, "year", *keys)
    table = table.assign(species=table.get("species", "fish"))
    for key in ("year", "species", *keys):
        if key in ("species", "stage"):
            table[key] = labels(table, key)
            if (blank := table[key] == "").any():
                raise InputError(f"{place(table, blank)}: column {key!r} has no value. Fill it in.")
        else:
            table[key] = whole_numbers(table, key)
    table = table.drop_duplicates()
    if (repeats := table.duplicated(["year", "species", *keys])).any():
        row = table[repeats].iloc[0]
        what = ", ".join(f"{key} {row[key]}" for key in ("year", *keys))
        raise InputError(f"{place(table, repeats)}: a second, different row for {what}. Keep one.")
    return table


def _require_years(rows: pd.DataFrame, years: pd.Index, what: str) -> None:
    if len(lacking := years.difference(rows["year"])):
        raise InputError(
            f"{rows.attrs['source']} has no row for {what} in year {lacking[0]}. "
            "Add it, or fit other years with --from-year and --to-year."
        )


def _by_age(rows: pd.DataFrame, name: str, years: pd.Index, notes: list[str]) -> dict[str, pd.DataFrame]:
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


def _cohorts(by_age: Mapping[str, pd.DataFrame], notes: list[str], name: str, plus: bool) -> dict[str, pd.Series]:
    """Numbers and sizes by age, and the survival and growth that take each cohort to its next year."""

    def next_year(table: pd.DataFrame) -> pd.DataFrame:
        return table.shift(-1).shift(-1, axis=1)

    abundance, tables = by_age["abundance"], dict(by_age)
    if "survival" in by_age and (by_age["survival"].iloc[:, -1] > 0).any() and not plus:
        notes.append(f"The oldest {name} have some survival in the table, but die after their year in the model.")
    tables.setdefault("survival", survivals(abundance, plus))
    if gains := int((tables["survival"] > 1 + 1e-9).sum(axis=None)):
        notes.append(f"A year class of {name} grows in number {gains} times, so its survivals include counting error.")
    series = {"yearlings": abundance[1], "age2_recruits": abundance[2], "adults": _total(abundance.loc[:, 2:])}
    series["yearling_survival"] = tables["survival"][1]
    for size in SIZES:
        if size in by_age:
            tables[SIZES[size]], series[f"yoy_{size}"] = (
                next_year(by_age[size]) - by_age[size],
                by_age[size][1].shift(-1),
            )
    if "weight_g" in by_age:
        series["adult_biomass_g"] = _total((abundance * _filled(by_age["weight_g"]).fillna(0)).loc[:, 2:])
    return series | {f"age{age}.{quantity}": table[age] for quantity, table in tables.items() for age in table}


def _fishing(mortality: Mapping[str, pd.DataFrame], series: Mapping[str, pd.Series]) -> dict[str, tuple[float, ...]]:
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


def _spawning(
    by_age: Mapping[str, pd.DataFrame], annual: pd.DataFrame | None, seen: Observations, name: str
) -> dict[str, pd.Series]:
    """Spawners, eggs and first-year survival: from the annual table if it has them, and otherwise from the ages."""
    fecundity = _filled(by_age["fecundity"]).fillna(0)
    if not fecundity.any(axis=None):
        raise InputError(f"{name} has no fecundity above zero at any age. Give eggs per mature female.")
    _check_blanks(by_age, seen.notes, name)
    share = _filled(by_age["fraction_mature"]).fillna(0) if "fraction_mature" in by_age else fecundity > 0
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
        and (counted := given["spawners"].where(_total(mature).notna()).dropna()).any()
        and mature.any(axis=None)
    ):
        seen.female_share[name] = min(float(counted.sum() / mature.loc[counted.index].sum(axis=None)), 1)
    else:
        seen.female_share[name] = 0.5
        seen.notes.append(f"Half of mature {name} are taken to be female.")
    females = seen.female_share[name] * mature
    eggs = given.get("effective_eggs", given.get("eggs", _total(females * fecundity)))
    survival = given.get("yoy_survival", by_age["abundance"][1].shift(-1) / eggs.where(eggs > 0))
    if (survival > 1).any():
        raise InputError(f"{name} has more yearlings in year {survival.idxmax() + 1} than eggs the year before.")
    return {"spawners": given.get("spawners", _total(females)), "eggs": eggs, "yoy_survival": survival}


def _check_blanks(by_age: Mapping[str, pd.DataFrame], notes: list[str], name: str) -> None:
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


def _total(table: pd.DataFrame) -> pd.Series:
    """The sum over ages, which a gap at any of them leaves unknown."""
    return table.sum(axis=1, skipna=False)


def _filled(table: pd.DataFrame) -> pd.DataFrame:
    """A gap takes its age's mean."""
    return table.fillna(table.mean())
