"""Fit a whole model to annual tables (Sable 2007, Tables 2.3 and 4.2)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from fishcore.errors import InputError, one_of, unknown
from matrix_models.columns import Years
from matrix_models.density.fit import Fit, data_ranges
from matrix_models.density.model import DensityModel
from matrix_models.density.observations import Observations, read_observations
from matrix_models.density.population import CONVERSIONS, SIZES, Species
from matrix_models.density.projection import at_any_age, split_lag
from matrix_models.density.rate import Form, Rate
from matrix_models.density.recruitment import RECRUITMENT_FORMS, Choices, Method, Override, fit_recruitment
from matrix_models.density.regression import ALPHA, MINIMUM_R_SQUARED, Errors, fit_rate
from matrix_models.density.source_tables import Source

__all__ = ["fit_model"]

Structure = Literal["age", "stage", "daily"]
_YOUNG, _ADULTS = ("eggs", "yearlings", "yearlings(t-1)"), ("adults", "adult_biomass_g")
_DAILY_BINS = 25


def fit_model(
    source: Source | Observations,
    species: Sequence[str] | str | None = None,
    structure: Structure = "age",
    *,
    years: Years = (None, None),
    method: Method = "forecast",
    plus_group: bool | None = None,
    forms: Sequence[Form] = ("linear",),
    yoy_forms: Sequence[Form] = RECRUITMENT_FORMS,
    yoy_density: Override = "auto",
    candidates: Mapping[str, Sequence[str]] | None = None,
    terms: Mapping[str, Sequence[str]] | None = None,
    allee: bool = False,
    residuals: Errors = "auto",
    alpha: float = ALPHA,
    minimum_r_squared: float = MINIMUM_R_SQUARED,
) -> Fit[DensityModel]:
    """Fit every rate of some species, with those species' numbers as candidate predictors.

    `fit_rate` explains how a rate's predictors are selected.

    Args:
        source: A run or tables, as `read_observations` takes them, or the `Observations` that it returns.
        species: The species to fit, which by default are all.
        structure: That of the first year: one `age` class, or `stage`s whose rates are set each year, or stages whose
            survival is set `daily` by their own numbers.
        years: The first and last year to fit. None leaves that end open.
        method: With `forecast`, the noise in first-year survival multiplies it, every test allows for serial
            correlation, and the model carries that and its own uncertainty into projections. The `papers` method is
            Sable's own, which takes the years as independent and the fitted curves as known.
        plus_group: Whether the oldest age holds all older fish too, as `read_observations` explains.
        forms: The curves to try for survival, growth and the first year's stages. `Rate` lists them.
        yoy_forms: The curves to try in their place for first-year survival, where the eggs are a candidate.
        yoy_density: When first-year survival may depend on the eggs: by the R-squared `rule` alone, also when it falls
            significantly with them (the papers' `override`), `always` or `never`. `auto` is the override for the
            papers. For a forecast it takes survival to fall with the eggs, by as little or as much as the data leave
            plausible.
        candidates: Predictors to replace the usual ones for the rates that match a pattern, as in
            `{"*.age1.survival": ["walleye.adults(t-2)"]}`. Where patterns overlap, here or in `terms`, the later one
            counts.
        terms: Predictors that are written in the same way, and skip the selection: those rates get exactly those
            predictors, whatever their signs.
        allee: Whether a species' own numbers may help its survival and growth, which otherwise they may only harm. A
            seeming benefit is most often a good year that raised both, and in a projection it makes the population
            collapse or explode.
        residuals: The kind of noise about each curve: `normal`, `lognormal` or `auto`.
        alpha: The significance level of the tests that select predictors.
        minimum_r_squared: The R-squared below which a selected curve gives way to a constant.

    Examples:
        Half of each year's yearlings are counted again at age 2.

        >>> import fishsim, pandas as pd
        >>> young = pd.DataFrame({"age": 1, "abundance": [100, 120, 80, 100], "fecundity": 0})
        >>> old = pd.DataFrame({"age": 2, "abundance": [50, 50, 60, 40], "fecundity": 400})
        >>> ages = pd.concat([young, old], ignore_index=True).assign(year=[2001, 2002, 2003, 2004] * 2)
        >>> print(fishsim.fit_model(ages, yoy_density="never").rates["fish.age1.survival"])
        0.5
    """
    options = {name: value for name, value in locals().items() if name not in ("source", "years", "plus_group")}
    if isinstance(source, Observations) and (years != (None, None) or plus_group is not None):
        raise InputError("These observations are already read. Give the years and plus_group to read_observations.")
    seen = source if isinstance(source, Observations) else read_observations(source, years, plus_group=plus_group)
    choices = Choices(method, yoy_forms, yoy_density, residuals, alpha, minimum_r_squared)
    names = list(dict.fromkeys([species] if isinstance(species, str) else species or seen.ages))
    one_of("structure", structure, get_args(Structure))
    for name in names:
        one_of("species", name, seen.ages)
        if structure not in seen.structures(name):
            table = "young" if not seen.stages[name] else "stages"
            raise InputError(f"The structure {structure!r} needs rows for {name} in the table `{table}` ({table}.csv).")

    fit = partial(fit_rate, residuals=residuals, alpha=alpha, minimum_r_squared=minimum_r_squared)
    serial = choices.forecast
    wanted = {rate: usual for name in names for rate, usual in _candidates(seen, name, names, structure, yoy_density)}
    fixed, open_to = _matching("terms", terms, wanted), _matching("candidates", candidates, wanted)
    if both := [rate for rate in open_to if rate in fixed]:
        raise InputError(f"{both[0]} has both candidates and terms. Give it one or the other.")
    wanted |= open_to | fixed

    rates, samples, curves, notes = {}, {}, {}, list(seen.notes)
    for name, predictors in wanted.items():
        sample = samples[name] = _sample(seen, name, predictors)
        response, offered, eggs = sample[name], sample[predictors], f"{name.split('.')[0]}.eggs"
        signs = {} if allee or name in fixed else _harmful(name, predictors)
        first, quantity = eggs if eggs in offered and ".age" not in name else None, name.rpartition(".")[2]
        errors = "normal" if (response <= 0).any() and residuals == "lognormal" else residuals
        by_year = serial and quantity != "daily_survival"
        if quantity in CONVERSIONS:
            form: Form = "logistic" if quantity == "fraction_mature" else "linear"
            rates[name] = fit(response, offered, forms=[form], residuals="normal", keep=fixed.get(name, ()))
        elif quantity == "yoy_survival" and (first or serial):
            own = replace(choices, signs=signs, forms=yoy_forms if first else forms)
            own = own if serial else replace(own, residuals=errors)
            rates[name], samples[name], doubts, curves[name] = fit_recruitment(sample, name, eggs, own, name in fixed)
            notes += doubts
        elif name in fixed:
            rates[name] = fit(response, offered, forms=forms, residuals=errors, keep=predictors, serial=by_year)
        else:
            rates[name] = fit(
                response, offered, forms=forms, first=first, signs=signs, residuals=errors, serial=by_year
            )
    for name in [name for name, rate in rates.items() if name.endswith(".daily_survival") and not rate.terms]:
        del rates[name], samples[name]  # the year's mean rate is better measured, having no part-days in it
        steady = name.replace(".daily_survival", ".mortality_per_d")
        samples[steady] = _sample(seen, steady, [])
        rates[steady] = fit(samples[steady][steady], samples[steady][[]], serial=serial)
    for name, usual in _terms_of_most_ages(rates):
        if name not in fixed and set(usual) <= set(wanted[name]):
            rates[name] = fit(
                samples[name][name],
                samples[name][wanted[name]],
                forms=forms,
                residuals=rates[name].residuals,
                prefer=usual,
                signs={} if allee else _harmful(name, wanted[name]),
                serial=serial,
            )
    rates |= _with_shared_years(rates, samples)

    notes += [note for name in names for note in _doubts(name, rates)]
    ranges = data_ranges(rates, samples)
    for stage, days in seen.daily.items():
        if f"{stage}.abundance" in ranges:  # its curve was fitted to the means of bins
            ranges[f"{stage}.abundance"] = 0, days[f"{stage}.abundance"].max()
    start = {name: _last_year(seen, name, structure) for name in names}
    model = DensityModel(species=start, rates=rates, ranges=ranges, year=seen.values.index[-1], notes=tuple(notes))
    compared = pd.concat(curves, names=["rate"]) if any(map(len, curves.values())) else pd.DataFrame()
    series = seen.values[[f"{name}.{total}" for name in names for total in ("adults", "yearlings")]]
    return Fit(model, rates, samples, compared, series, partial(_refit, seen, options))


def _refit(seen: Observations, options: Mapping[str, Any], last: int) -> Fit[DensityModel]:
    return fit_model(seen.until(last), **options)


def _with_shared_years(rates: Mapping[str, Rate], samples: Mapping[str, pd.DataFrame]) -> dict[str, Rate]:
    """Rates that know how far a good year at one age is a good year at the others."""
    families: dict[str, dict[str, pd.Series]] = defaultdict(dict)
    for name, rate in rates.items():
        if rate.spread and ".age" in name:
            errors = rate.errors(samples[name], name)
            families[at_any_age(name)][name] = errors - rate.spread.correlation * errors.shift()
    found = {}
    for family in (family for family in families.values() if len(family) > 1):
        pairs = pd.DataFrame(family).corr(min_periods=4).to_numpy()[np.triu_indices(len(family), 1)]
        shared = float(np.clip(np.nan_to_num(pairs).mean(), 0, 1))
        for name in family:
            if spread := rates[name].spread:
                found[name] = rates[name].model_copy(update={"spread": spread.model_copy(update={"shared": shared})})
    return found


def _matching(
    argument: str, patterns: Mapping[str, Sequence[str]] | None, rates: Collection[str]
) -> dict[str, list[str]]:
    """Each rate that matches a pattern, with that pattern's predictors."""
    if not isinstance(patterns, Mapping | None):
        raise InputError(f"{argument} maps a pattern of rates to their predictors, as in {{'*.survival': {patterns}}}.")
    found: dict[str, list[str]] = {}
    for pattern, chosen in (patterns or {}).items():
        if not (matches := [rate for rate in rates if fnmatchcase(rate, pattern)]):
            raise unknown("rate", pattern, rates)
        found |= dict.fromkeys(matches, [chosen] if isinstance(chosen, str) else list(chosen))
    return found


def _harmful(rate: str, predictors: Sequence[str]) -> dict[str, int]:
    """The direction in which a species' own numbers may move a rate.

    Eggs may move a stage's mortality either way: in the papers, they harm larvae and help juveniles.
    """
    species, quantity = rate.split(".")[0], rate.rpartition(".")[2]
    own = [
        name for name in predictors if name.startswith(f"{species}.") and quantity not in (*CONVERSIONS, "duration_d")
    ]
    if quantity == "mortality_per_d":
        return {name: 1 for name in own if name != f"{species}.eggs"}
    return dict.fromkeys(own, -1)


def _doubts(name: str, rates: Mapping[str, Rate]) -> Iterator[str]:
    own = {key: rate for key, rate in rates.items() if key.startswith(f"{name}.")}
    if not any(rate.terms for key, rate in own.items() if key.rpartition(".")[2] not in CONVERSIONS):
        yield f"No rate of {name} depends on density, so its projections grow or decline without limit."


def _terms_of_most_ages(rates: Mapping[str, Rate]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Adult rates whose terms differ from those commonest for the same rate at other ages, with those terms.

    The papers keep one form across ages. It also settles the choice between predictors that move together.
    """
    families: dict[str, dict[str, tuple[str, ...]]] = defaultdict(dict)
    for name, rate in rates.items():
        if rate.terms and ".age1." not in name and name.rpartition(".")[2] not in CONVERSIONS:
            families[at_any_age(name)][name] = tuple(rate.terms)
    for family in families.values():
        ((usual, count),) = Counter(family.values()).most_common(1)
        yield from ((name, usual) for name, terms in family.items() if terms != usual and count > 1)


def _candidates(
    seen: Observations, name: str, species: Sequence[str], structure: Structure, yoy_density: Override
) -> Iterator[tuple[str, list[str]]]:
    """Each rate of a species, and its usual candidates."""

    def observed(quantity: str) -> bool:
        return quantity in seen.values and bool(seen.values[quantity].notna().any())

    def columns(names: Sequence[str], totals: Sequence[str]) -> list[str]:
        return [f"{own}.{total}" for own in names for total in totals if observed(split_lag(f"{own}.{total}")[0])]

    totals = columns(species, _YOUNG) + columns(_predators(seen, name, species), _ADULTS)
    crowded = list(dict.fromkeys(totals + columns([name], _ADULTS)))
    young = [] if yoy_density == "never" else totals
    if structure == "age":
        yield f"{name}.yoy_survival", young
    for stage in (f"{name}.{stage}" for stage in seen.stages[name] if structure != "age"):
        if structure == "daily" and young and stage in seen.daily:
            yield f"{stage}.daily_survival", [f"{stage}.abundance"]
        else:
            yield f"{stage}.mortality_per_d", young if structure == "stage" else []
        yield f"{stage}.duration_d", young if structure == "stage" else []
    yield from ((rate, totals) for size in SIZES if observed(rate := f"{name}.yoy_{size}"))

    for number in range(1, seen.ages[name] + 1):
        age = f"{name}.age{number}"
        older = [total for total in crowded if total != f"{name}.eggs"] + [f"{age}.abundance"]
        if number < seen.ages[name] or name in seen.plus_groups:
            yield f"{age}.survival", crowded if number == 1 else older
        if number < seen.ages[name]:
            growth = [rate for increment in SIZES.values() if observed(rate := f"{age}.{increment}")]
            yield from ((rate, crowded if number == 1 else older) for rate in growth)
        if observed(f"{age}.fecundity") and (seen.values[f"{age}.fecundity"] > 0).any():
            weights = [
                size for size in (f"{age}.spawner_weight_g", f"{age}.weight_g", f"{age}.length_mm") if observed(size)
            ]
            sizes = [size for size in weights if "spawner" not in size]
            if observed(f"{age}.fraction_mature"):
                yield f"{age}.fraction_mature", sizes[-1:]
            if observed(f"{age}.spawner_weight_g"):
                yield f"{age}.spawner_weight_g", sizes[:1]
            yield f"{age}.fecundity", weights[:1]


def _predators(seen: Observations, name: str, species: Sequence[str]) -> list[str]:
    """The species whose adults may prey on this one: any that are heavier, or itself if it is the heaviest of several.

    This gives Table 4.2 for perch and walleye, and Table 2.3 for one species. Without weights, any may.
    """
    if len(species) == 1 or not all(f"{own}.adult_biomass_g" in seen.values for own in species):
        return list(species) if len(species) > 1 else []
    weights = {own: seen.values[f"{own}.adult_biomass_g"].sum() / seen.values[f"{own}.adults"].sum() for own in species}
    return [own for own in species if weights[own] > weights[name]] or [name]


def _sample(seen: Observations, rate: str, predictors: Sequence[str]) -> pd.DataFrame:
    """A rate beside its candidates, in the years when it was observed. Days are averaged in bins of abundance."""
    if rate.endswith(".daily_survival"):
        days = seen.daily[stage := rate.rpartition(".")[0]].sort_values(f"{stage}.abundance")
        for name in predictors:
            one_of(f"predictor for {rate}", name, [f"{stage}.abundance"])
        return days.groupby(np.arange(len(days)) * _DAILY_BINS // len(days)).mean()
    columns = {rate: seen.values[rate]}
    for name in predictors:
        quantity, lag = split_lag(name)
        one_of(f"predictor for {rate}", quantity, seen.values.columns.drop(rate))
        columns[name] = seen.values[quantity].shift(lag)
    sample = pd.DataFrame(columns).dropna(subset=rate)
    if sample.empty:
        raise InputError(f"The tables give no value of {rate} in any year, so it cannot be fitted.")
    return sample


def _last_year(seen: Observations, name: str, structure: Structure) -> Species:
    """A species as it was last seen. An age with no fish, or no count, has its mean."""
    last = seen.values.iloc[-1].fillna(seen.values.mean())
    state: dict[str, Any] = {
        quantity: tuple(last[f"{name}.age{age}.{quantity}"] for age in range(1, seen.ages[name] + 1))
        for quantity in ("abundance", *SIZES)
        if f"{name}.age1.{quantity}" in last
    }
    stages = () if structure == "age" else seen.stages[name]
    state |= seen.fishing.get(name, {})
    return Species(**state, female_share=seen.female_share[name], stages=stages, plus_group=name in seen.plus_groups)
