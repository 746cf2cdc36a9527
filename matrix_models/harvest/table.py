"""A fishery from a table by age: an assessment's, with a row for each year too, or a life history alone."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers import (
    AGE,
    SPECIES,
    YEAR,
    ColumnSpec,
    as_table,
    find_column,
    find_table,
    labels,
    listed,
    numbers,
    place,
    require_unbroken,
    take_columns,
    whole_numbers,
)
from matrix_models._arrays import number
from matrix_models.age_columns import (
    ABUNDANCE,
    CATCH_WEIGHT,
    FECUNDITY,
    FISHING_MORTALITY,
    LENGTH,
    MATURE,
    NATURAL_MORTALITY,
    OUTPUTS,
    SELECTIVITY,
    SURVIVAL,
    WEIGHT,
)
from matrix_models.columns import Years, between
from matrix_models.density.population import MOST_AGES
from matrix_models.density.rate import Form, Rate
from matrix_models.density.recruitment import RECRUITMENT_FORMS, Choices, fit_recruitment
from matrix_models.harvest.kinds import AgeFishery
from matrix_models.harvest.limits import Limits
from matrix_models.plus_groups import is_plus_group, with_plus_marks
from matrix_models.stocks import RECENT_YEARS, require_ages, require_one_stock, select_rows

__all__: list[str] = []

UNITS = {True: {"yield": "kg", "stock": "kg"}, False: {"yield": "fish", "stock": "fish"}}  # by whether it has weights
ALL_AGES = "Every age is fished alike, but for any limits, as the data have no pattern of fishing by age."
_HIGHEST: dict[ColumnSpec, float] = {NATURAL_MORTALITY: 20, FISHING_MORTALITY: 20, SURVIVAL: 1, MATURE: 1}
_HIGHEST |= dict.fromkeys((SELECTIVITY, WEIGHT, CATCH_WEIGHT, LENGTH, FECUNDITY, ABUNDANCE), np.inf)
_FEWEST_PAIRS = 5
_NO_CURVE = (
    f"This needs a recruitment curve. Give a table with {_FEWEST_PAIRS} or more years of abundance and the recruits "
    "that followed, or give --steepness and --unfished-recruits."
)


def from_table(
    source: pd.DataFrame | Path | str,
    limits: Limits | None = None,
    species: str | None = None,
    natural_mortality: float | None = None,
    years: Years = (None, None),
    plus_group: bool | None = None,
    semelparous: bool = False,
    forms: Sequence[Form] | None = None,
    **curve: float,
) -> AgeFishery:
    """`read_fishery` explains the options. `curve` holds those of a curve that is given by its steepness."""
    rows, dated = _rows(source, species, years)
    subject, index = rows.attrs["source"], pd.MultiIndex.from_frame(rows[["year", "age"]])
    columns = {
        spec.name: numbers(rows, spec.name, 0, high, blanks=True).set_axis(index).unstack()
        for spec, high in _specs(rows).items()
        if spec.name in rows
    }
    each = _each_fish(columns, subject, natural_mortality)
    span = rows["year"].agg(["min", "max"]).tolist()
    notes = [f"Read {Path(subject).name}, ages {rows['age'].min()} to {rows['age'].max()}.", *rows.attrs["account"]]
    rivals = ["--natural-mortality"] * (natural_mortality is not None)
    rivals += [f"the column {rows.attrs['given'][name]!r}" for name in ("m", "survival") if name in columns]
    notes += [f"Natural mortality comes from {rivals[0]}, so {other} is not used." for other in rivals[1:]]
    if dated:
        notes.append(f"Rates and sizes are the means of the last {RECENT_YEARS} years with a value, up to {span[1]}.")
    if natural_mortality is None and not {"m", "f"} & columns.keys():
        notes.append(
            "Fishing is on top of the table's survival. Give M, or --natural-mortality, if that has fishing in it."
        )
    counts = columns.get("abundance", pd.DataFrame(columns=each["m"].columns, dtype=float))
    counts = counts.reindex(pd.RangeIndex(span[0], span[1] + 1, name="year"))
    known = pd.concat(columns.values()).notna().groupby("year").any()
    oldest, since, plus = _oldest_age(rows, known, counts, plus_group, notes)
    counts.loc[since:, oldest + 1 :] = 0.0  # those fish are counted in the plus group
    recent = {
        name: pd.concat([table.loc[:, : oldest - 1], table.loc[since:, oldest]], axis=1).rename_axis(columns="age")
        for name, table in each.items()
    }
    ages = pd.DataFrame(
        {name: table.apply(lambda age: age.dropna().tail(RECENT_YEARS).mean()) for name, table in recent.items()}
    )
    if ages.isna().any(axis=None):
        name = ages.isna().any().idxmax()
        needs = {"m": "natural mortality", "caught": "weight", "stock": "weight or maturity", "output": "fecundity"}
        needs["mature"] = "maturity"
        raise InputError(f"{subject} has no {needs.get(name, name)} for age {ages[name].isna().idxmax()}. Fill it in.")
    fished = ages["f"].max() if "f" in ages else None
    pattern = ages.get("selectivity", ages.get("f", pd.Series(0.0, ages.index)))
    notes += [ALL_AGES] * (not pattern.any())
    ages["selectivity"] = pattern / pattern.max() if pattern.any() else 1.0
    ages["lives_on"] = 1 - ages["mature"] * semelparous

    stock = labels(rows, "species").iloc[0] if "species" in rows else ""
    notes += describe_fishing(stock, ages["m"], limits or Limits())
    if not plus and plus_group is None:
        notes.append(f"No fish outlives age {ages.index[-1]}. If that age holds older fish too, give --plus-group.")
    fishery = AgeFishery(
        ages=ages,
        plus_group=plus,
        limits=limits or Limits(),
        units=UNITS[bool({"weight_g", "weight_kg"} & columns.keys())],
        recruitment=_NO_CURVE,
        output="eggs" if "fecundity" in columns else "stock",
        current_fishing=fished,
        has_catch_weights=bool({"catch_weight_g", "catch_weight_kg"} & columns.keys()),
        year=span[1] if dated else None,
        notes=tuple(notes),
    )
    if ages.index[0] == 0 and ages["output"].iloc[0]:
        raise InputError(
            f"{subject} has fish that spawn at age 0, which would be their own parents. Make them immature."
        )
    output = (counts * each["output"].reindex(counts.index).fillna(each["output"].mean())).sum(axis=1, skipna=False)
    if curve and forms:
        raise InputError("A curve that is given by its steepness is Beverton and Holt's, so leave out --form.")
    fishery = _given_curve(fishery, **curve) if curve else _fitted_curve(fishery, counts, output, forms)
    return _started(fishery, counts.loc[since:, :oldest], output, curve.get("unfished_recruits", 0))


def describe_fishing(species: str, natural_mortality: pd.Series, limits: Limits) -> list[str]:
    """Sentences on what is fished, how fast it dies otherwise, and what may be kept."""
    low, high = (f"{rate:.3g}" for rate in natural_mortality.agg(["min", "max"]))
    rates = f"{low} a year at every age" if low == high else f"from {low} to {high} a year, by age"
    fished = [f"The species that is fished is {species}."] * (species not in ("", "fish"))
    return [*fished, f"Natural mortality, M, is {rates}.", limits.describe()]


def _oldest_age(
    rows: pd.DataFrame, known: pd.DataFrame, counts: pd.DataFrame, stated: bool | None, notes: list[str]
) -> tuple[int, int, bool]:
    """The oldest age, the year since which it has been, and whether it is a plus group.

    `known` says which years and ages have any value. Those above a plus group that was lowered have none.
    """
    tops = known.loc[known.any(axis=1)].iloc[:, ::-1].idxmax(axis=1)
    if len(tops) and (top := tops.iloc[-1]) < tops.max():
        latest = tops[tops.index > tops.index[tops != top][-1]]
        since, own = latest.index[0], rows[(rows["year"] >= latest.index[0]) & (rows["age"] <= top)]
        is_settled = top > known.columns[0] and (len(latest) >= RECENT_YEARS or own["plus"].any())
        if is_settled and is_plus_group(own, counts.loc[since:, :top], stated, "the table", notes):
            notes.append(f"No age above {top} has a value since {since}, so age {top} is the plus group.")
            return top, since, True
        warnings.warn(
            f"{rows.attrs['source']} has no value above age {top} since {since}, so those ages take their rates from "
            f"earlier years. If age {top} has become the plus group, write it as {top}+ in the later years.",
            InputWarning,
            stacklevel=4,
        )
    return known.columns[-1], counts.index[0], is_plus_group(rows, counts, stated, "the table", notes)


def _rows(source: pd.DataFrame | Path | str, species: str | None, years: Years) -> tuple[pd.DataFrame, bool]:
    """One stock's rows, with a whole year and age in each, and whether the table had years."""
    if isinstance(source, Path | str) and Path(source).is_dir():
        source = find_table(source, "ages") or Path(source, "ages.csv")
    table = as_table(source)
    where = {find_column(table, SPECIES) or "species": species} if species else {}
    table = require_one_stock(select_rows(table, where))
    require_ages(table)
    table = take_columns(table, [YEAR, SPECIES, AGE, *_specs(table)], expected=OUTPUTS["ages"])
    if "species" in table and len(names := labels(table, "species").unique()) > 1:
        raise InputError(f"{table.attrs['source']} holds several species. Choose with --species: {listed(names)}.")
    year = "year" in table
    if not year and tuple(years) != (None, None):
        raise InputError(f"{table.attrs['source']} has no years to choose from.")
    table = with_plus_marks(table).drop_duplicates()
    table = table.assign(age=whole_numbers(table, "age"), year=whole_numbers(table, "year") if year else 0)
    table = table[between(table["year"], years, table.attrs["source"])]
    if (repeats := table.duplicated(["year", "age"])).any():
        raise InputError(f"{place(table, repeats)}: a second, different row for this age. Keep one.")
    require_unbroken(ages := pd.Index(table["age"].unique()), table.attrs["source"], "age")
    if not 2 <= len(ages) <= MOST_AGES:
        raise InputError(f"{table.attrs['source']} has {len(ages)} ages. Give from 2 to {MOST_AGES}.")
    return table, year


def _specs(table: pd.DataFrame) -> dict[ColumnSpec, float]:
    """The columns of numbers, with the highest value of each. Weights go straight to kg, unless they are in g."""
    weights = [spec for spec in (WEIGHT, CATCH_WEIGHT) if spec.name not in table]
    in_kg = {spec: spec._replace(name=spec.name.removesuffix("g") + "kg", unit="kg") for spec in weights}
    return {in_kg.get(spec, spec): high for spec, high in _HIGHEST.items()}


def _each_fish(columns: dict[str, pd.DataFrame], subject: str, natural: float | None) -> dict[str, pd.DataFrame]:
    """What one fish does, by year and age. Half of the mature are female."""
    if not {"fraction_mature", "fecundity"} & columns.keys():
        raise InputError(f"{subject} does not say which fish spawn. Add a column fraction_mature, from 0 to 1.")
    mature = columns["fraction_mature"] if "fraction_mature" in columns else 1.0 * (columns["fecundity"] > 0)
    ones = mature.fillna(0) * 0 + 1
    if natural is None and not {"m", "survival"} & columns.keys():
        raise InputError(
            f"{subject} has no natural mortality. Add a column M or survival, or give --natural-mortality."
        )
    if natural is not None or "m" in columns:
        mortality = columns["m"] if natural is None else natural * ones
    else:  # an oldest age with no survivors has, while it lives, the mortality of the age before
        total = -np.log(columns["survival"].where(columns["survival"] > 0))
        total.iloc[:, -1] = total.iloc[:, -1].fillna(total.iloc[:, -2])
        mortality = (total - columns.get("f", 0)).clip(lower=0)

    def kilograms(name: str, otherwise: pd.DataFrame) -> pd.DataFrame:
        return columns[f"{name}_g"] / 1000 if f"{name}_g" in columns else columns.get(f"{name}_kg", otherwise)

    weight = kilograms("weight", ones)
    if weight is ones and {"catch_weight_g", "catch_weight_kg"} & columns.keys():
        raise InputError(f"{subject} has the weights of the catch alone. Add those of the stock, as weight_g.")
    each = {"m": mortality, "mature": mature, "caught": kilograms("catch_weight", weight), "stock": mature * weight}
    each["output"] = (
        (mature * columns["fecundity"] / 2).mask(mature == 0, 0) if "fecundity" in columns else each["stock"]
    )
    return each | {name: columns[name] for name in ("f", "selectivity", "length_mm") if name in columns}


def _given_curve(
    fishery: AgeFishery,
    steepness: float | None = None,
    unfished_recruits: float | None = None,
    recruitment_sd: float = 0,
) -> AgeFishery:
    if steepness is None or unfished_recruits is None:
        raise InputError("To give a recruitment curve, give both --steepness and --unfished-recruits.")
    h, recruits = number(steepness, "steepness", 0.201, 1), number(unfished_recruits, "unfished_recruits", 1e-9, 1e30)
    per_recruit, sd = fishery._per_recruit(np.zeros(1)).output[0], number(recruitment_sd, "recruitment_sd", 0, 3)
    rate = Rate(
        form="beverton_holt",
        intercept=per_recruit * (1 - h) / (4 * h),
        terms={fishery.output: (5 * h - 1) / (4 * h * recruits)},
        residuals="lognormal",
        sd=sd,
        log_mean=-(sd**2) / 2,
    )
    note = "The recruitment curve is taken as known" + ", and without --recruitment-sd it has no noise" * (not sd)
    return replace(fishery, recruitment=rate, notes=(*fishery.notes, f"{note}."))


def _fitted_curve(
    fishery: AgeFishery, counts: pd.DataFrame, output: pd.Series, forms: Sequence[Form] | None
) -> AgeFishery:
    """Recruits are the fish of the first age, against the output of the year of their birth."""
    first = counts.columns[0]
    sample = pd.DataFrame(
        {fishery.output: output, "recruitment": counts[first].shift(-first) / output.where(output > 0)}
    )
    if len(sample := sample.dropna()) < _FEWEST_PAIRS:
        if forms:
            raise InputError(_NO_CURVE)
        return fishery
    fit = fit_recruitment(sample, "recruitment", fishery.output, Choices(forms=forms or RECRUITMENT_FORMS))
    weights = ", ".join(
        f"{form.replace('_', '-').title()} {share:.0%}" for form, share in fit.curves.get("weight", {}).items()
    )
    note = f"Recruitment at age {first} is fitted on {len(sample)} year classes. The curves' weights are: {weights}."
    seen = sample[fishery.output].min(), sample[fishery.output].max()
    return replace(fishery, recruitment=fit.rate, seen=seen, notes=(*fishery.notes, note, *fit.notes))


def _started(fishery: AgeFishery, counts: pd.DataFrame, output: pd.Series, unfished_recruits: float) -> AgeFishery:
    """A projection starts from the last year in which every age was counted, or else from an unfished stock."""
    whole, first = counts.dropna(), counts.columns[0]
    if len(whole):
        start, year = whole.iloc[-1], whole.index[-1]
        known = output.reindex(range(year - first, year)).fillna(output.mean()).fillna(0)
        fishery = replace(fishery, spawned=tuple(known), year=fishery.year and year)
    else:
        start = unfished_recruits * fishery._alive(fishery._fates(np.array(0.0))[1])
        notes = (*fishery.notes, *["Projections start from an unfished stock."] * bool(unfished_recruits))
        fishery = replace(fishery, spawned=(start @ fishery.ages["output"],) * first, notes=notes)
    return replace(fishery, ages=fishery.ages.assign(abundance=start))
