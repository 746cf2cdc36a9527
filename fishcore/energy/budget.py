"""`energy_budget`: how much a fish, or each cohort of a population, must have eaten."""

import warnings
from collections.abc import Mapping
from datetime import date
from math import inf, isfinite
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from fishcore.biology.bioenergetics import OXYGEN_J_PER_G
from fishcore.compiling.compiled import Array, records
from fishcore.energy import days as engine
from fishcore.energy.library import SpeciesSet, species_set
from fishcore.energy.result import SYSTEM, EnergyBudget
from fishcore.energy.schedules import Span, by_prey, diet_of, span_and_temperatures, survival_of
from fishcore.energy.setting import RATIONS, Cohort, Setting
from fishcore.energy.uncertainty import Doubts, intervals
from fishcore.errors import InputError, InputWarning, one_of, whole_number
from fishcore.files.copies import fixed_inputs, held_copies
from fishcore.files.runs import describe_input, package_versions
from fishcore.parameters import Inputs, flatten
from fishcore.readers import AGE, ColumnSpec, as_table, numbers, place, require_columns, take_columns

__all__ = ["energy_budget"]

_LONGEST_GAP_DAYS = 31.0
_WARM_C = 25  # above which a set that has no upper limit is doubted
_AT_AGE = AGE, ColumnSpec("weight_g", ("(mean )?(weight|mass|wt)",), "g"), ColumnSpec("number", ("number|abundance",))


@fixed_inputs()
def energy_budget(
    species: str | int | SpeciesSet,
    *,
    temperature: Any,
    prey_energy: Any,
    start_g: float | None = None,
    end_g: float | None = None,
    eaten_g: float | None = None,
    p: float | None = None,
    ration_percent: float | None = None,
    ration_g: float | None = None,
    weights: pd.DataFrame | Path | str | None = None,
    days: int | None = None,
    first_day: int = 1,
    start: date | str | None = None,
    end: date | str | None = None,
    diet: Any = None,
    indigestible: Any = None,
    predator_energy: Any = None,
    spawning: Any = None,
    number: float | None = None,
    mortality: Any = None,
    warming_c: float = 0.0,
    weight_cv: float = 0.0,
    energy_cv: float = 0.0,
    number_cv: float = 0.0,
    stomachs: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    oxygen_j_g: float = OXYGEN_J_PER_G,
    overrides: Mapping[str, Any] | None = None,
) -> EnergyBudget:
    """Work out a fish's daily budget of energy by the Wisconsin model, as Fish Bioenergetics 4 does.

    Give `start_g` with one of `end_g`, `eaten_g`, `p`, `ration_percent` and `ration_g`, or else give `weights`.

    Whatever can vary by day may be a number, a list with one for each day, or a table or file whose first column holds
    days or dates. Whatever has a value for each prey may also be a dict of those.

    Args:
        species: The name of a set in the library, which `species_sets` lists.
        temperature: That of the water, in C. It may also be a logger's or an agency's file.
        prey_energy: Each prey's energy density, in J/g.
        start_g: The fish's weight on the first morning.
        end_g: Its weight after the last day, to which the share of the maximum ration is fitted.
        eaten_g: Or the food that it ate in all, to which that share is fitted.
        p: Or that share itself.
        ration_percent: Or its daily food, as a percentage of its weight.
        ration_g: Or its daily food in grams.
        weights: A table of `age`, `weight_g` and any `number`. Each age grows to the next one's weight in 365 days.
        days: How long the run lasts. By default it goes to the last temperature.
        first_day: The number of the run's first day, in tables that number their days.
        start: Its date, in those that are dated. By default it is that of the first temperature.
        end: The date of `end_g`, in place of `days`.
        diet: Each prey's share of the food by weight. Without it there is one prey.
        indigestible: The share of each prey that cannot be digested, for a set with egestion 3.
        predator_energy: The fish's own energy density in J/g, in place of the set's.
        spawning: The share of its weight that the fish sheds each day. A table's values hold until its next row.
        number: The fish that are alive on the first morning.
        mortality: The share that die in the run, or of each cause over the days for which a table's value holds.
        warming_c: Added to every temperature.
        weight_cv: The standard error of each weight, as a share of it. This and the next three give an interval.
        energy_cv: The same for each prey's energy density, and for the fish's own.
        number_cv: The same for the number of fish.
        stomachs: The number of independent samples on which the diet rests.
        draws: The sets of uncertain values to fit. By default there are 1,000.
        seed: One seed gives one interval. By default it is 1.
        oxygen_j_g: The energy that is released for each gram of oxygen.
        overrides: Other values for the set's parameters, such as `ca`, and `inputs.*` for reading a logger's file.

    Examples:
        >>> import fishsim
        >>> budget = fishsim.energy_budget(
        ...     "Yellow perch (adult)", start_g=65, end_g=80, days=90, temperature=20, prey_energy=3500
        ... )
        >>> round(budget.final_weight_g, 3), 0 < budget.p < 1
        (80.0, True)
    """
    kind, inputs, changed = _chosen(species, overrides)
    aims = {"end_g": end_g, "eaten_g": eaten_g, "p": p, "ration_percent": ration_percent, "ration_g": ration_g}
    aims = {name: _amount(name, value, name not in RATIONS) for name, value in aims.items() if value is not None}
    if weights is not None and days is None and end is None:
        days = 365
    span, temperatures_c = span_and_temperatures(temperature, days, first_day, start, end, inputs)
    cohorts = _one_fish(start_g, aims, number) if weights is None else _cohorts(weights, span, start_g, aims, number)
    temperatures_c = temperatures_c + _amount("warming_c", warming_c, low=-30, high=30)
    _check_heat(kind, temperatures_c, span)
    shares, prey_j_g = diet_of(span, diet, prey_energy)
    traits, own_j_g = _own_energy(kind, span, predator_energy)
    setting = Setting(
        traits,
        engine.rates_at(traits, temperatures_c, _amount("oxygen_j_g", oxygen_j_g, low=10_000, high=20_000)),
        shares,
        prey_j_g.to_numpy(),
        _indigestible(kind, span, shares, indigestible),
        own_j_g,
        _spawning(span, spawning),
        survival_of(span, 0.0 if mortality is None else mortality),
    )
    if not np.isfinite(setting.rates).all():
        raise InputError(f"With those values, the equations of {kind.name} have no result. Check {', '.join(changed)}.")
    doubts = _doubts(weight_cv, energy_cv, number_cv, stomachs, draws, seed, shares)
    tables = _tables(setting, cohorts, span, temperatures_c)
    tables |= {"interval": intervals(setting, cohorts, doubts, tables)} if doubts else {}
    record: dict[str, Any] = {"system": SYSTEM, "species": kind.name, "source": kind.source, "doubt": kind.doubt}
    record |= {"given": aims, "changed": changed, "days": span.days, "warming_c": warming_c, "oxygen_j_g": oxygen_j_g}
    record |= {"uncertain": doubts._asdict() if doubts else {}, "versions": package_versions()}
    record["inputs"] = {path: describe_input(path, said) for path, said in span.read.items()}
    return EnergyBudget(tables, record, held_copies(*span.read))


def _amount(name: str, value: Any, is_positive: bool = False, low: float = 0, high: float = 1e15) -> float:
    low = 1e-9 if is_positive else low
    if isinstance(value, bool) or not (isinstance(value, Real) and low <= float(value) <= high):
        bounds = "above 0" if is_positive else f"of {low:g} or more" if high == 1e15 else f"from {low:g} to {high:,g}"
        raise InputError(f"{name} must be a number {bounds}, and not {value!r}.")
    return float(value)


def _chosen(species: Any, overrides: Mapping[str, Any] | None) -> tuple[SpeciesSet, Inputs, dict[str, Any]]:
    given = flatten(overrides or {})
    reading = {key.removeprefix("inputs."): given.pop(key) for key in [*given] if key.startswith("inputs.")}
    for key in reading:
        one_of("setting under inputs", key, Inputs.model_fields)
    try:
        inputs = Inputs.model_validate({"longest_gap_days": _LONGEST_GAP_DAYS} | reading)
    except ValidationError as error:
        key = str(error.errors()[0]["loc"][0])
        raise InputError(f"inputs.{key} cannot be {reading[key]!r}. {error.errors()[0]['msg']}.") from None
    return species_set(species).changed(given), inputs, given


def _one_fish(start_g: Any, aims: Mapping[str, Any], number: Any) -> list[Cohort]:
    if start_g is None or len(aims) != 1:
        raise InputError(f"Give start_g with just one of end_g, eaten_g, {', '.join(RATIONS)}. Or give weights alone.")
    ((how, aim),) = aims.items()
    return [
        Cohort(None, _amount("start_g", start_g, True), how, aim, _amount("number", 1 if number is None else number))
    ]


def _cohorts(weights: Any, span: Span, start_g: Any, aims: Mapping[str, Any], number: Any) -> list[Cohort]:
    if start_g is not None or aims or number is not None:
        raise InputError("weights takes the place of start_g, end_g, a ration and number. Leave those out.")
    if span.days not in (365, 366):
        raise InputError(f"Each age in weights lasts a year, and not {span.days} days. Leave out days and end.")
    table = take_columns(as_table(weights, "weights"), _AT_AGE, expected="species|fish|n|length.*")
    require_columns(table, "age", "weight_g")
    ages, grams = numbers(table, "age", 0, 500), numbers(table, "weight_g", 1e-9, 1e7)
    if len(table) < 2 or (skips := ages.diff().iloc[1:] != 1).any():
        where = place(table, skips) if len(table) > 1 else table.attrs["source"]
        raise InputError(f"{where}: give two or more ages of one species, each a year older than the one before.")
    counts = numbers(table.iloc[:-1], "number", 0) if "number" in table else [1.0] * len(table)
    if isinstance(weights, Path | str):
        span.read[str(weights)] = f"{Path(weights).name}: weights at ages {ages.min():g} to {ages.max():g}"
    rows = zip(ages, grams, grams.iloc[1:], counts, strict=False)
    return [Cohort(int(age), first_g, "end_g", last_g, count) for age, first_g, last_g, count in rows]


def _check_heat(kind: SpeciesSet, temperatures_c: Array, span: Span) -> None:
    def said(limit_c: float) -> str:
        hot = np.flatnonzero(temperatures_c >= limit_c)
        when = span.name_of(span.first_day + hot[0]) + f" and {len(hot) - 1:,} more days" * (len(hot) > 1)
        return f"The water is at {limit_c:g} C or more on {when}"

    (fasting_c, lethal_c), hottest_c = kind.hottest_c, temperatures_c.max()
    if hottest_c >= lethal_c:
        raise InputError(
            f"{said(lethal_c)}, which is a lethal temperature for {kind.name}. Give the temperatures of the water that "
            "the fish was in, which may be deeper than the logger."
        )
    if hottest_c >= fasting_c:
        message = f"{said(fasting_c)}. That is beyond the range in which {kind.name} feeds well, and may be lethal."
        warnings.warn(message, InputWarning, stacklevel=4)
    elif fasting_c == lethal_c == inf and hottest_c >= _WARM_C:
        message = f"{said(_WARM_C)}. The set for {kind.name} has no upper limit, so check that this is not lethal."
        warnings.warn(message, InputWarning, stacklevel=4)


def _own_energy(kind: SpeciesSet, span: Span, given: Any) -> tuple[Any, Array]:
    if given is None and kind.forms["energy"] > 1:
        return records([kind.traits()]).view(np.ndarray), np.zeros(span.days + 1)
    if given is None and "ed" not in kind.values:
        raise InputError(f"The set for {kind.name} has no energy density of the fish. Give predator_energy, in J/g.")
    own_j_g = span.one(
        kind.values["ed"] if given is None else given, "predator_energy", (100, 40_000), days=span.days + 1
    )
    return records([kind.traits() | {"ed_eq": 1.0}]).view(np.ndarray), own_j_g


def _indigestible(kind: SpeciesSet, span: Span, shares: pd.DataFrame, given: Any) -> Array:
    table = by_prey(span.daily(0.0 if given is None else given, "indigestible", (0, 1)), shares, "indigestible")
    if kind.forms["egestion"] != 3 and table.to_numpy().any():
        message = f"indigestible has no effect on {kind.name}, whose equation for egestion does not use it."
        warnings.warn(message, InputWarning, stacklevel=4)
    return table.to_numpy()


def _spawning(span: Span, given: Any) -> Array:
    if isinstance(given, Real) and given:
        raise InputError("spawning needs its days. Give a table, such as one with 0.1 on day 120 and 0 on day 121.")
    return span.one(0.0 if given is None else given, "spawning", (0, 0.9), stepped=True)


def _doubts(
    weight_cv: Any, energy_cv: Any, number_cv: Any, stomachs: Any, draws: Any, seed: Any, shares: pd.DataFrame
) -> Doubts | None:
    given = {"weight_cv": weight_cv, "energy_cv": energy_cv, "number_cv": number_cv}
    cvs = [_amount(name, value, high=1) for name, value in given.items()]
    if stomachs is not None and np.count_nonzero(shares.sum()) < 2:
        raise InputError("stomachs has no effect on a diet of one prey. Leave it out.")
    if not any(cvs) and stomachs is None:
        if draws is not None or seed is not None:
            raise InputError(f"draws and seed are for an interval, which needs one of {', '.join(given)} or stomachs.")
        return None
    count = whole_number("draws", 1000 if draws is None else draws, 20, 100_000)
    samples = None if stomachs is None else _amount("stomachs", stomachs, low=1)
    return Doubts(cvs[0], cvs[1], cvs[2], samples, count, whole_number("seed", 1 if seed is None else seed, 0, 2**32))


def _tables(setting: Setting, cohorts: list[Cohort], span: Span, temperatures_c: Array) -> dict[str, pd.DataFrame]:
    daily, summary, prey = [], [], []
    when: dict[str, Any] = {"day": span.first_day + np.arange(span.days)}
    when |= {"date": [*map(span.name_of, when["day"])]} if span.start else {}
    for cohort in cohorts:
        which = {} if cohort.age is None else {"age": cohort.age}
        ration, final_g, budget = _budget(setting, cohort, span)
        alive = cohort.number * setting.alive
        eaten = setting.shares.mul(budget["eaten_g"], axis=0)
        days = pd.DataFrame(which | when | {"temperature_c": temperatures_c}).join(budget)
        days = days.assign(number=alive[:-1], population_eaten_g=alive[:-1] * budget["eaten_g"])
        daily.append(days.join(eaten.add_prefix("eaten_of_").add_suffix("_g")))
        totals = {"eaten_g": eaten.sum(), "population_eaten_g": eaten.mul(alive[:-1], axis=0).sum()}
        prey.append(pd.DataFrame(which | {"prey": eaten.columns.to_series()} | totals))
        row = which | {"p": ration, "start_g": cohort.start_g, "final_weight_g": final_g}
        row |= days[["eaten_g", "spawned_g", "population_eaten_g"]].sum().to_dict()
        summary.append(row | {"number": cohort.number, "survivors": alive[-1], "biomass_g": alive[-1] * final_g})
    parts = {"summary": [pd.DataFrame(summary)], "prey": prey, "daily": daily}
    return {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}


def _budget(setting: Setting, cohort: Cohort, span: Span) -> tuple[float, float, pd.DataFrame]:
    """The share of the maximum ration, the final weight, and each day's budget."""
    days, who = setting.days(), "The fish" if cohort.age is None else f"A fish of age {cohort.age}"
    kind, ration = setting.ration(cohort, days)
    if not isfinite(ration):
        raise _out_of_reach(setting, days, cohort, who, ration)
    kept = np.zeros((span.days, len(engine.BUDGET)))
    final_g, _ = engine.live(setting.traits, days, cohort.start_g, ration, kind, kept)
    budget = pd.DataFrame(kept, columns=[*engine.BUDGET])
    if not 0 < final_g < inf:
        last = span.name_of(span.first_day + int(np.count_nonzero(budget["weight_g"])) - 1)
        raise InputError(f"{who} {'grows without limit' if final_g else 'wastes away'} by {last} on that ration.")
    p = ration if kind == engine.SHARE_OF_MOST else budget["p"].mean()
    if p > 1:
        message = f"{who} needs {p:.3g} times its maximum ration. Check its weights, its prey's energy and the set."
        warnings.warn(message, InputWarning, stacklevel=5)
    return p, final_g, budget


def _out_of_reach(setting: Setting, days: engine.Days, cohort: Cohort, who: str, p: float) -> InputError:
    weight_g, eaten_g = engine.outcome(setting.traits, days, cohort.start_g, 1.0 * (p > 0))
    if p < 0:
        return InputError(
            f"No ration can give a final weight as low as {cohort.aim:g} g. {who} ends at {weight_g:.4g} g if it eats "
            "nothing. Check the weights, or give any spawning."
        )
    aim = (
        f"reach a final weight of {cohort.aim:g} g" if cohort.how == "end_g" else f"add up to {cohort.aim:g} g of food"
    )
    return InputError(
        f"No ration can {aim}, even at {engine.MOST_P:g} times the maximum. {who} eats {eaten_g:.4g} g and ends at "
        f"{weight_g:.4g} g on the maximum itself. Check the weights, the temperatures and the prey's energy."
    )
