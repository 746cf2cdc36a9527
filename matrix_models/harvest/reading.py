"""Make a fishery from whatever the user has."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError, one_of
from matrix_models._arrays import number
from matrix_models.columns import Years
from matrix_models.density.fit import Fit
from matrix_models.density.loading import load_model
from matrix_models.density.model import DensityModel
from matrix_models.density.population import CONVERSIONS
from matrix_models.density.population import natural_mortality as mortality_from_survival
from matrix_models.density.projection import split_lag
from matrix_models.density.rate import Form
from matrix_models.density.stock_recruit import StockRecruitModel
from matrix_models.errors import ExtrapolationWarning
from matrix_models.harvest.fishery import Fishery
from matrix_models.harvest.kinds import ModelFishery, PooledFishery
from matrix_models.harvest.limits import Limits
from matrix_models.harvest.table import ALL_AGES, UNITS, describe_fishing, from_table

__all__ = ["read_fishery"]

_SETTLING, _AVERAGED = 30, 30  # years of a model's projection


def read_fishery(
    source: pd.DataFrame | Path | str | Fit[Any] | DensityModel | StockRecruitModel,
    limits: Limits | None = None,
    *,
    species: str | None = None,
    natural_mortality: float | None = None,
    past_fishing: float | None = None,
    years: Years = (None, None),
    plus_group: bool | None = None,
    semelparous: bool = False,
    forms: Sequence[Form] | None = None,
    steepness: float | None = None,
    unfished_recruits: float | None = None,
    recruitment_sd: float | None = None,
) -> Fishery:
    """A fishery from a table or a fitted model. An option that cannot apply is refused.

    The options from `years` on are for tables. One with years and abundances gives its own recruitment curve. Any may
    instead be given a Beverton-Holt curve by its `steepness`.

    Args:
        source: A table by age, a fitted model, or a model's JSON file.
        limits: The ages or lengths of the fish that may be kept.
        species: The species that is fished, if there are several.
        natural_mortality: M at every age, per year.
        past_fishing: The mean F, per year, in the years behind a stock and recruit model.
        years: The first and last year to read. None leaves that end open.
        plus_group: Whether the oldest age holds all older fish too.
        semelparous: Whether the fish die after they spawn.
        forms: The forms to try for a table's own recruitment curve.
        steepness: The share of the unfished recruits that come from a fifth of the unfished stock.
        unfished_recruits: The number of recruits that the unfished stock gives in a year.
        recruitment_sd: The standard deviation of that curve's lognormal noise, on the log scale.

    Examples:
        A minimum age of 2 spares the yearlings, and so raises the yield per recruit at F = 0.5.

        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"age": [1, 2, 3], "M": 0.2, "weight_kg": [1, 3, 9], "fraction_mature": [0, 1, 1]})
        >>> for limits in (None, fishsim.Limits(min_age=2)):
        ...     fishery = fishsim.read_fishery(table, limits, plus_group=True)
        ...     print(fishery.per_recruit([0.5]).curve["yield"].round(2).tolist())
        [2.48]
        [3.5]
    """
    given: dict[str, Any] = {"limits": limits, "species": species}
    given |= {"natural_mortality": natural_mortality, "past_fishing": past_fishing}
    given |= {"years": None if tuple(years) == (None, None) else years, "plus_group": plus_group}
    given |= {"semelparous": semelparous or None, "forms": forms, "steepness": steepness}
    given |= {"unfished_recruits": unfished_recruits, "recruitment_sd": recruitment_sd}
    options = {name: value for name, value in given.items() if value is not None and value != Limits()}
    if natural_mortality is not None:
        number(natural_mortality, "natural_mortality", 0, 20)
    if isinstance(source, Path | str) and Path(source).suffix.lower() == ".json":
        source = load_model(source)
    model = source.model if isinstance(source, Fit) else source
    if isinstance(model, StockRecruitModel):
        _only(options, "a model of stock and recruits, which has no ages", "past_fishing")
        return _from_stock(model, **options)
    if isinstance(model, DensityModel):
        _only(options, "a fitted model by age", "limits", "species", "natural_mortality")
        return _from_model(model, **options)
    _only(options, "a table by age, which has its fishing in a column F", *options.keys() - {"past_fishing"})
    return from_table(model, **options)


def _only(options: dict[str, Any], kind: str, *allowed: str) -> None:
    for name in options.keys() - set(allowed):
        option = {"limits": "A limit by age or size", "years": "A choice of years", "forms": "--form"}.get(name)
        raise InputError(f"{option or '--' + name.replace('_', '-')} does not apply to {kind}. Leave it out.")


def _from_stock(model: StockRecruitModel, past_fishing: float | None = None) -> Fishery:
    note = (
        "Fishing is on top of whatever there was in the years of the data. Give --past-fishing to take that out."
        if past_fishing is None
        else f"A fishing rate of {number(past_fishing, 'past_fishing', 0, 10):g} is taken out of the fitted survival."
    )
    return PooledFishery(
        model=model,
        past_fishing=past_fishing or 0,
        units=dict.fromkeys(("yield", "stock"), "units of the table's stock"),
        recruitment=model.recruits_per_stock,
        conditions={name: float(np.mean(values)) for name, values in model.covariates.items()},
        seen=model.ranges.get("stock"),
        current_fishing=past_fishing or 0,
        year=model.year,
        notes=(*model.notes, note),
    )


def _from_model(
    model: DensityModel,
    limits: Limits | None = None,
    species: str | None = None,
    natural_mortality: float | None = None,
) -> Fishery:
    if species is None and len(model.species) > 1:
        raise InputError(f"Say which species is fished, with --species: {' or '.join(model.species)}.")
    one_of("species", name := species or next(iter(model.species)), model.species)
    with warnings.catch_warnings(action="ignore", category=ExtrapolationWarning):
        values = model.project(_SETTLING + _AVERAGED, noise="none").values
    usual, kind = (
        {quantity: float(series[_SETTLING:].mean()) for quantity, series in values.items()},
        model.species[name],
    )
    if natural_mortality is not None:
        kind = kind.model_copy(update={"natural_mortality": (natural_mortality,) * len(kind.ages)})
        model = model.model_copy(update={"species": model.species | {name: kind}})

    def by_age(quantity: str) -> pd.Series:
        return pd.Series({age: usual.get(f"{name}.age{age}.{quantity}", 0) for age in kind.ages}).rename_axis("age")

    each = by_age("weight_g") / 1000 if kind.weight_g else 1
    fished = max(kind.selectivity, default=0)
    ages = pd.DataFrame({"caught": each, "stock": by_age("fraction_mature") * each, "lives_on": 1.0})
    ages["output"] = kind.female_share * by_age("fraction_mature") * by_age("fecundity")
    ages["m"] = kind.natural_mortality or mortality_from_survival(by_age("survival").to_numpy(), kind)
    ages["selectivity"] = np.array(kind.selectivity) / fished if fished else 1.0
    if kind.length_mm:
        ages["length_mm"] = by_age("length_mm")

    young, eggs = model.rates.get(f"{name}.yoy_survival"), f"{name}.eggs"
    notes = [*model.notes, *[ALL_AGES] * (not fished), *describe_fishing(name, ages["m"], limits or Limits())]
    if not kind.natural_mortality:
        notes.append("Fishing is on top of whatever there was in the data. Give --natural-mortality to take that out.")
    notes.append("Per-recruit and equilibrium results use the model's long-run sizes and rates, and not its latest.")
    notes += ["Under a regulation, projections keep the long-run sizes too."] * bool(limits and limits.anglers)
    if held := _held(model, name):
        notes.append(
            f"Some rates of {name} ({held}) depend on numbers other than its eggs. Projections follow that, but "
            "per-recruit and equilibrium results do not."
        )
    return ModelFishery(
        model=model,
        species=name,
        ages=ages,
        plus_group=kind.plus_group,
        limits=limits or Limits(),
        units=UNITS[bool(kind.weight_g)],
        recruitment=young or "An equilibrium needs one curve for the first year. Use the model whose structure is age.",
        output=eggs,
        conditions={term: usual[split_lag(term)[0]] for term in (young.terms if young else ()) if term != eggs},
        seen=model.ranges.get(eggs),
        current_fishing=fished or (None if kind.natural_mortality else 0),
        year=model.year,
        notes=tuple(notes),
    )


def _held(model: DensityModel, species: str) -> int:
    """How many of a species' rates of survival and growth have a predictor besides that of its recruitment curve."""
    return sum(
        bool(rate.terms.keys() - {f"{species}.eggs"} if name.endswith("yoy_survival") else rate.terms)
        for name, rate in model.rates.items()
        if name.startswith(f"{species}.") and name.rpartition(".")[2] not in CONVERSIONS
    )
