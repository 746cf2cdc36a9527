"""The site's scorecard: the field data, the published production, forecasts of its year classes, and checks."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputWarning
from fishcore.experiments.scorecard import Target, Tolerance, score, with_causes
from fishcore.experiments.workers import worker_pool
from lake_abm.model import LakeModel
from lake_abm.names import SPIN_UP_YEARS
from lake_abm.parameters.schema import CATALOGUE
from lake_abm.sites.escanaba import field, forecasts
from lake_abm.sites.escanaba.causes import LIKELY_CAUSES

__all__: list[str] = []

_YEARS, _QUICK_YEARS, _SEEDS, _FORECAST = 100, 20, 6, "log error of recruits, 1986 to 1996: {}"
_RULE, _RATE = "walleye.fishery.regulation", "walleye.fishery.exploitation"
_TAKEN, _FINER = "harvest over production, at 20% exploitation", "twice the agents: {}, % change"
_STOCKED = {_RULE: "protect:15-20in", "walleye.stocking.per_ha": 50.0}
_LEAST = 0.01  # a failed year class counts as this share of the mean, since 0 has no logarithm
_IMBALANCES = ("worst relative imbalance of fish", "worst relative imbalance of biomass")


def validate(
    seeds: Sequence[int],
    overrides: Mapping[str, Any],
    quick: bool,
    workers: int | None,
    on_run: Callable[[int], object] | None,
    data: Path | str | None,
) -> pd.DataFrame:
    """Run a century as the lake was fished, unfished, more lightly fished, and with a slot and stocking."""
    catalogue, seeds, years = CATALOGUE.at(field.SITE), seeds[:_SEEDS], _QUICK_YEARS if quick else _YEARS
    common = catalogue.untreated(overrides, _RULE, _RATE, *_STOCKED)
    if data is None:
        message = f"The forecasts of recruits are left out. Give --data, a folder with {forecasts.COUNTS} and "
        warnings.warn(f"{message}{forecasts.TEMPERATURES}.", InputWarning, stacklevel=3)
    errors = forecasts.log_errors(Path(data), workers) if data else {}
    agents = catalogue.resolve(overrides=common).agents
    finer = {f"agents.{name}": 2 * count for name, count in agents}
    arms: dict[str, Any] = {
        "fished": {},
        "closed": {_RULE: "closed"},
        "light": {_RATE: 0.2},
        "stocked": _STOCKED,
        "finer": _STOCKED | finer,
    }
    jobs = [(arm, seed) for arm in arms for seed in (seeds if arm == "fished" else seeds[:3])]
    with worker_pool(workers, on_run and (lambda: on_run(len(jobs)))) as run:
        by_job = dict(zip(jobs, run(_measure, [(common | arms[arm], seed, years) for arm, seed in jobs]), strict=True))
    replicates = [{name: max(one[name] for one in by_job.values()) for name in _IMBALANCES}]
    replicates += [{_FORECAST.format(name): error for name, error in errors.items()}]
    for (arm, seed), seen in by_job.items():
        replicates.append({name: value for name, value in seen.items() if _arm_of(name) == arm})
        if arm == "finer":
            coarse = by_job["stocked", seed]
            replicates.append({_FINER.format(one): 100 * (seen[one] / coarse[one] - 1) for one in ("yield", "PSD")})
    return score([row for row in _targets() if data or "log error" not in row.quantity], replicates)


def _arm_of(quantity: str) -> str:
    """The runs from which a row is taken."""
    if quantity in _IMBALANCES:
        return "the worst of all"
    return "closed" if quantity.startswith("unfished") else "light" if quantity == _TAKEN else "fished"


def _targets() -> list[Target]:
    return with_causes(_rows(), LIKELY_CAUSES)


def _rows() -> Iterator[Target]:
    known = field.summary()
    for name, value in known["per_ha"].items():
        is_fitted = name.startswith("adult")
        tolerance = Tolerance.percent(value, 25) if is_fitted else Tolerance.factor(value, 2)
        yield Target(f"{name} per ha", value, tolerance, "fitted" if is_fitted else "predicted", group="density")
    for size, percent in (("length_mm", 10), ("weight_g", 25)):
        for age, value in zip(known["growth"]["age"], known["growth"][size], strict=True):
            yield Target(
                f"unfished {size}: age {age}", value, Tolerance.percent(value, percent), "fitted", "", "growth"
            )
    ranges = {"adult biomass, kg/ha": (9, 49), "adult production, kg/ha": (2.4, 11.3), "their ratio": (0.15, 0.3)}
    for name, ends in ranges.items():  # of Rypel et al. (2015)
        yield Target(name, None, Tolerance.between(*ends), "predicted", group="production")
    yield Target(_TAKEN, 1.0, Tolerance.factor(1, 1.5), "predicted", group="production")
    for name, value in known["log_sd"].items():
        kind: Any = "fitted" if "young" in name else "predicted"
        yield Target(f"SD among years of log {name}", value, Tolerance.factor(value, 1.5), kind, group="variation")
    below = Tolerance(0, 0.99, "below the past mean's 0.99"), Tolerance(0, 0.75, "below the Ricker curve's 0.75")
    yield Target(_FORECAST.format("the lake alone"), None, below[0], "predicted", group="forecast")
    yield Target(_FORECAST.format("the lake with May's temperature"), None, below[1], "informed", group="forecast")
    for name, error in {"the past mean": 0.99, "a Ricker curve with May's temperature": 0.75}.items():
        yield Target(_FORECAST.format(name), None, Tolerance.within(error, 0.01), "check")
    yield from (Target(_FINER.format(name), None, Tolerance.within(0, 5), "check") for name in ("yield", "PSD"))
    yield from (Target(name, None, Tolerance.between(0, 1e-9), "check") for name in _IMBALANCES)


def _measure(overrides: Mapping[str, Any], seed: int, years: int) -> dict[str, float]:
    """The walleye's results once the lake has settled. Production is Ricker's (1975): growth times mean biomass."""
    tables = (lake := LakeModel(site=field.SITE, overrides=overrides, seed=seed)).run(years=years).tables
    every, area_ha = tables["annual"], lake.area_ha
    annual, ages, stages = (
        tables[name].query(f"year > {SPIN_UP_YEARS} and species == 'walleye'") for name in ("annual", "ages", "stages")
    )
    adults = ages[ages["age"] >= lake.parameters.walleye.adult_age]
    biomass, gain = adults["abundance"] * adults["weight_g"], 1 + adults["weight_increment_g"] / adults["weight_g"]
    produced = np.log(gain) * biomass * (1 + gain * adults["survival"]) / 2
    biomass_kg_ha, production_kg_ha = (grams.sum() / len(annual) / 1000 / area_ha for grams in (biomass, produced))
    young = stages[stages["day"] == field.AUTUMN_DAY].groupby("year")["abundance"].sum()
    numbers = {
        "adult walleye": annual["adults"],
        "walleye from age 5": ages[ages["age"] >= 5].groupby("year")["abundance"].sum(),
        "young walleye in autumn": young.reindex(annual["year"], fill_value=0),
        "adult perch": every.query(f"year > {SPIN_UP_YEARS} and species == 'yellow_perch'")["adults"],
    }
    results = {f"{name} per ha": own.mean() / area_ha for name, own in numbers.items()}
    results |= {
        f"SD among years of log {name}": np.log(own.clip(lower=_LEAST * own.mean())).std()
        for name, own in numbers.items()
    }
    sizes: Any = ages.groupby("age")[["length_mm", "weight_g"]].mean().stack()
    results |= {f"unfished {size}: age {age}": value for (age, size), value in sizes.items()}
    results |= {"adult biomass, kg/ha": biomass_kg_ha, "adult production, kg/ha": production_kg_ha}
    results |= {
        "their ratio": production_kg_ha / biomass_kg_ha,
        _TAKEN: annual["yield_kg_ha"].mean() / production_kg_ha,
    }
    died = every.filter(regex="^died_.*(?<!_g)$").sum(axis=1)
    books = (
        (died + every["end_abundance"]) / (every["start_abundance"] + every["entered"]),
        (every["died_g"] + every["end_biomass_g"]) / every[["start_biomass_g", "entered_g", "growth_g"]].sum(axis=1),
    )
    results |= {name: (ratio - 1).abs().max() for name, ratio in zip(_IMBALANCES, books, strict=True)}
    return results | {"yield": annual["yield_kg_ha"].mean(), "PSD": annual["psd"].mean()}
