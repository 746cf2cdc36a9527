"""The site's scorecard: its forecasts when it is fitted to 2005, and its means beside all the surveys."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.scorecard import Target, Tolerance, score, with_causes
from fishcore.experiments.workers import kept_folder, worker_pool
from river_abm.model import RiverModel
from river_abm.paper.baseline import imbalances
from river_abm.parameters.schema import CATALOGUE
from river_abm.sites.west_brook import fit
from river_abm.sites.west_brook.causes import LIKELY_CAUSES

__all__: list[str] = []

_HELD_OUT_FROM, _YEARS, _SURVEY_DAY = 2006, 10, 262
_SPECIES = ("brown_trout", "brook_trout", "atlantic_salmon")
_ERRORS = {fit.LENGTH: "lengths, mean error in %", fit.COUNT: "catches, mean error of the logarithm"}
_PAST_MEANS = {fit.LENGTH: 10.64, fit.COUNT: 0.62}  # their errors, which the scorecard works out again
_BANDS = "held-out {} within the 90% bands, %"
_KINDS = {"values": (fit.LENGTH, fit.COUNT), "lengths": (fit.LENGTH,), "catches": (fit.COUNT,)}
_OF_FIELD = "{}: {} at age {}, over the surveys'"
_BOOKS = [f"worst relative imbalance of {name}" for name in ("fish", "biomass", "eggs", "drift")]


def validate(
    seeds: Sequence[int],
    overrides: Mapping[str, Any],
    quick: bool,
    workers: int | None,
    on_run: Callable[[int], object] | None,
    data: Path | str | None,
) -> pd.DataFrame:
    """Fit the site again without 2006 to 2008, and run it as it ships."""
    if data is None or quick:
        raise InputError(f"Give --data, a folder with {fit.SURVEYS} and {fit.DAILY}, and leave out any --quick.")
    common, folder = CATALOGUE.at(fit.SITE).untreated(overrides, *fit.RANGES, *fit.TO_2005), Path(data)
    options = {"overrides": common | fit.TO_2005 | {"site": fit.SITE}, "workers": workers, "on_run": on_run}
    posterior = fit.fit(folder, hold_out_from=_HELD_OUT_FROM, out=(kept := kept_folder()) and kept / "fit", **options)
    with worker_pool(workers) as run:
        replicates = run(_measure, [(folder, common, seed) for seed in seeds])
    worst = {name: max(one.pop(name) for one in replicates) for name in _BOOKS}
    return score(_targets(), [*replicates, worst, forecast_scores(posterior.predictions)])


def forecast_scores(predictions: pd.DataFrame) -> dict[str, float]:
    """The errors are over both trout at ages 0 and 1. The past mean of catches is a geometric one."""
    is_count, is_held = predictions["quantity"] == fit.COUNT, predictions["held_out"]
    scaled = predictions[["value", "predicted"]].mask(
        is_count, np.log(predictions[["value", "predicted"]].clip(lower=0.5)), axis=0
    )
    past = scaled["value"].where(~is_held).groupby(predictions["series"]).transform("mean")
    forecasts = pd.DataFrame({"the model": scaled["predicted"], "the past mean": past})
    errors = forecasts.sub(scaled["value"], axis=0).abs().div((scaled["value"] / 100).mask(is_count, 1), axis=0)
    is_scored = is_held & (predictions["age"] <= 1) & predictions["species"].isin(_SPECIES[:2])
    results: dict[str, float] = {}
    for quantity, name in _ERRORS.items():
        means = errors[is_scored & (predictions["quantity"] == quantity)].mean()
        results |= {f"{name}: {whose}": error for whose, error in means.items()}
    is_within = predictions["value"].between(predictions["low"], predictions["high"])
    for name, quantities in _KINDS.items():
        results[_BANDS.format(name)] = 100 * is_within[is_held & predictions["quantity"].isin(quantities)].mean()
    return results


def _targets() -> list[Target]:
    return with_causes(_rows(), LIKELY_CAUSES)


def _rows() -> Iterator[Target]:
    for quantity, name in _ERRORS.items():
        below = Tolerance(0, past := _PAST_MEANS[quantity], f"below the past mean's {past:g}")
        yield Target(f"{name}: the model", None, below, "informed", group="forecast")
    for name in _KINDS:
        yield Target(_BANDS.format(name), None, Tolerance.between(80, 97), "informed", group="forecast")
    for species, age in product(_SPECIES, range(3)):
        yield Target(_OF_FIELD.format(species, "length", age), None, Tolerance.within(1, 0.1), "fitted", "", "length")
        yield Target(_OF_FIELD.format(species, "catch", age), None, Tolerance.factor(1, 2), "fitted", "", "catch")
    for quantity, name in _ERRORS.items():
        yield Target(f"{name}: the past mean", None, Tolerance.within(_PAST_MEANS[quantity], 0.01), "check")
    yield from (Target(name, None, Tolerance.between(0, 1e-9), "check") for name in _BOOKS)


def _measure(folder: Path, overrides: Mapping[str, Any], seed: int) -> dict[str, float]:
    """Each series' mean over the years in which it was surveyed, as a share of the surveys' mean."""
    run = RiverModel(site=fit.SITE, overrides=overrides, seed=seed, **fit.records(folder)).run(years=_YEARS)
    seen, results = fit.observations(folder), {}
    ours = run.tables["by_age"].set_index(["date", "species", "age"])
    for (quantity, species, age), rows in seen.groupby(["quantity", "species", "age"]):
        values = ours[quantity].loc[[(date, species, age) for date in rows["date"]]]
        name = _OF_FIELD.format(species, "catch" if quantity == fit.COUNT else "length", round(age))
        results[name] = values.mean() / rows["value"].mean()
    return results | imbalances(run)
