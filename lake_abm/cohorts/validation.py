"""The cohort model's scorecard: the lags in its yield, and Table II of Jensen (1999)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.calibration import warn_of_seen
from fishcore.experiments.scorecard import Target, Tolerance, score, with_causes
from fishcore.experiments.workers import worker_pool
from lake_abm.cohorts.agents import natural_mortality_per_y
from lake_abm.cohorts.model import SPIN_UP_YEARS, WalleyeCohortModel
from lake_abm.cohorts.parameters import CATALOGUE, MOST_STEPS

__all__ = ["SIGNS", "TABLE_II", "validate"]

SIGNS = (-1, 1, -1, 1)  # of the PACF at the age of maturity
TABLE_II = {
    "recruits": (883, 228, 967, 100),
    "biomass_kg": (2513, 918, 1236, 336),
    "eggs": (7.71e7, 3.09e7, 5.08e7, 1.18e7),
    "growth_coefficient_per_y": (0.21, 0.29, 0.15, 0.30),
    "asymptotic_weight_g": (6189, 5648, 7774, 5787),
    "inflection_age_y": (5.30, 3.78, 7.33, 3.69),
    "adult_mortality_per_y": (0.43, 0.43, 0.37, 0.39),
    "larva_food_mg_m3": (161, 184, 174, 194),
    "yoy_food_mg_m3": (422, 936, 387, 978),
    "juvenile_food_mg_m3": (415, 889, 224, 938),
    "adult_food_mg_m3": (874, 968, 938, 991),
}
STATES = {
    f"{case}: {name}": Target(f"{case}: {name}", row[k], Tolerance.factor(row[k], 2), "fitted")
    for k, case in enumerate(CATALOGUE.scenarios)
    for name, row in TABLE_II.items()
}
SEEDS_SEEN = range(101, 105)  # by calibration, which imports this module
_MATURITY, _DOUBLED = "yield PACF at the age of maturity", ", with twice the steps"
_NOISE = 0.092  # the 95% band of a PACF of 450 years of white noise
_CAUSES = {
    "twice the steps": "With more steps, larvae outgrow their risk sooner, so the same patchiness gives a crowded "
    "stock. With twice the steps and 1.26 times the patchiness, the study `walleye-lags` finds the published "
    "sign again.",
    "lag 2": "The paper names no lag but 1 and the age of maturity, and we have not seen its figures. Ours is just "
    "outside the band where the stock is uncrowded. Why is not established.",
    "case3": "Table II is one year of one run. In this case that year has under half of the other cases' biomass for "
    "each recruit, as it would after some failed year classes. Ours has such failures, but is as low in under 1% of "
    "years.",
    "": "Not established.",
}


def validate(
    seeds: Sequence[int] = range(1, 21),
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run each of the four cases for 500 years, and return the scorecard.

    Table II's rows are `fitted`. The lags are no target, but are `informed`, because the rules for the young's food
    and their numbers of steps were chosen in sight of them. Only those with twice the steps were not seen.
    """
    warn_of_seen(seeds, SEEDS_SEEN)
    changes = CATALOGUE.untreated(overrides)
    jobs = [(case, changes, seed) for case in CATALOGUE.scenarios for seed in seeds]
    with worker_pool(workers, on_run and (lambda: on_run(len(jobs)))) as run:
        replicates = run(_measure, jobs)
    return score(_targets(), replicates)


def _targets() -> list[Target]:
    targets = []
    for k, case in enumerate(CATALOGUE.scenarios):
        targets += [
            Target(f"{case}: {_MATURITY}", None, Tolerance.sign(SIGNS[k]), "informed"),
            Target(f"{case}: {_MATURITY}{_DOUBLED}", None, Tolerance.sign(SIGNS[k]), "predicted"),
            Target(f"{case}: yield PACF at lag 1", None, Tolerance.sign(1), "informed"),
            Target(f"{case}: yield PACF at lag 2", None, Tolerance.within(0, _NOISE), "informed"),
            *(STATES[f"{case}: {name}"] for name in TABLE_II),
        ]
    return with_causes(targets, _CAUSES)


def _settled(case: str, overrides: Mapping[str, Any], seed: int, years: int | None = None) -> list[pd.DataFrame]:
    run = WalleyeCohortModel(scenario=case, overrides=overrides, seed=seed).run(years=years)
    return [table[table["year"] > SPIN_UP_YEARS] for table in run.tables.values()]


def _partials(yields: pd.Series, lags: int) -> Any:
    from statsmodels.tsa.stattools import pacf  # slow to import, and no run needs it

    return pacf(yields, lags, "ywm") if yields.std() > 1e-12 else np.full(lags + 1, np.nan)


def measure_states(case: str, overrides: Mapping[str, Any], seed: int, years: int | None = None) -> dict[str, float]:
    """A run's means of the quantities in Table II, by their names on the scorecard."""
    return _states(case, overrides, *_settled(case, overrides, seed, years))


def _states(case: str, overrides: Mapping[str, Any], annual: pd.DataFrame, ages: pd.DataFrame) -> dict[str, float]:
    p, results = CATALOGUE.resolve(case, overrides), annual.mean().to_dict()
    adults = ages[ages["age"] >= p.life.maturity_age]
    deaths = adults["abundance"] * natural_mortality_per_y(adults["weight_g"], p.mortality)
    results["adult_mortality_per_y"] = deaths.sum() / (adults["abundance"].sum() or np.nan)
    return {f"{case}: {name}": value for name, value in (results | _von_bertalanffy(ages)).items()}


def _measure(case: str, overrides: Mapping[str, Any], seed: int) -> dict[str, float]:
    p = CATALOGUE.resolve(case, overrides)
    doubled = {f"{stage}.steps": min(2 * getattr(p, stage).steps, MOST_STEPS) for stage in ("larva", "yoy")}
    (annual, ages), (finer, _) = (_settled(case, {**overrides, **steps}, seed) for steps in ({}, doubled))
    age = p.life.maturity_age
    partials, finer_partials = (_partials(table["yield_kg"], max(age, 2)) for table in (annual, finer))
    lags = {_MATURITY: partials[age], _MATURITY + _DOUBLED: finer_partials[age]}
    lags |= {f"yield PACF at lag {lag}": partials[lag] for lag in (1, 2)}
    return _states(case, overrides, annual, ages) | {f"{case}: {name}": value for name, value in lags.items()}


def _von_bertalanffy(ages: pd.DataFrame) -> dict[str, float]:
    """W = Winf (1 - exp(-K (age - t0)))^3 through the mean weights, by Walford's line. It turns at t0 + ln 3 / K."""
    sizes = np.cbrt(ages.groupby("age")["weight_g"].mean().to_numpy())
    slope, intercept = np.polyfit(sizes[:-1], sizes[1:], 1)
    if not 0 < slope < 1:
        return dict.fromkeys(("growth_coefficient_per_y", "asymptotic_weight_g", "inflection_age_y"), np.nan)
    rate, asymptote = -np.log(slope), intercept / (1 - slope)
    inflection = 1 + np.log(3 * max(1 - sizes[0] / asymptote, 1e-9)) / rate
    return {"growth_coefficient_per_y": rate, "asymptotic_weight_g": asymptote**3, "inflection_age_y": inflection}
