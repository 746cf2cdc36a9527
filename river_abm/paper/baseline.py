"""The published baseline, and the same quantities measured from a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.scorecard import Target, Tolerance
from fishcore.files.runs import Run
from river_abm.model import RiverModel
from river_abm.names import AGES, FATES

__all__ = ["measure"]

BASELINE = {
    target.quantity: target
    for target in (
        Target("smolts", 1406, Tolerance.percent(1406, 25), "fitted"),
        Target("smolt_weight_g", 56.6, Tolerance.percent(56.6, 15), "fitted"),
        Target("smolts_sd", 510, Tolerance.factor(510, 2), "fitted"),
        Target("smolt_weight_sd_g", 9.9, Tolerance.factor(9.9, 2), "fitted"),
        Target("age1_percent", None, Tolerance.between(10, 90), "fitted"),
        Target("age2_percent", None, Tolerance.between(10, 90), "fitted"),
        # These follow from Eq. 5 and 6, which the thesis fitted to them
        Target("summer_yearling_mortality_per_d", 0.000047, Tolerance.factor(0.000047, 2), "fitted"),
        Target("winter_yearling_mortality_per_d", 0.008, Tolerance.factor(0.008, 2), "fitted"),
    )
}
AUTUMN_WEIGHT = "autumn_weight_ratio"  # of age 1, on 31 December over 1 October
_OCTOBER_DAY = 288


def measure_run(scenario: str, overrides: Mapping[str, Any], seed: int, years: int) -> dict[str, float]:
    """Run the river, and measure it."""
    return measure(RiverModel(scenario=scenario, overrides=overrides, seed=seed).run(years=years))


def measure(run: Run) -> dict[str, float]:
    """Means over the years after the river has filled with fish, by name."""
    annual, by_age, leavers = (
        run.tables[name][run.tables[name]["year"].isin(run.settled_years)] for name in ("annual", "by_age", "smolts")
    )
    smolts = annual["smolts"].sum() or np.nan
    results = annual[["smolts", "smolts_age1", "smolts_age2", "eggs", "fry", "parr"]].mean().to_dict()
    results |= {"smolts_sd": annual["smolts"].std(), "smolt_weight_sd_g": annual["smolt_weight_g"].std()}
    results["smolt_weight_g"] = (annual["smolts"] * annual["smolt_weight_g"]).sum() / smolts
    results |= {f"age{age}_percent": 100 * annual[f"smolts_age{age}"].sum() / smolts for age in (1, 2, 3)}
    weights_g = _means_by_age(leavers, "weight_g", "smolts")
    results |= {f"age{age}_smolt_weight_g": weights_g[age] for age in (1, 2, 3)}
    yearlings = by_age[by_age["age"] > 0]
    summer = yearlings["day"].between(*run.record["parameters"]["mortality.summer_days"])
    for season, days in (("summer", yearlings[summer]), ("winter", yearlings[~summer])):
        results[f"{season}_yearling_mortality_per_d"] = np.log1p(
            days["died"].sum() / (days["abundance"].sum() or np.nan)
        )
    return results | _plausibility(annual, by_age, weights_g) | imbalances(run)


def _plausibility(annual: pd.DataFrame, by_age: pd.DataFrame, smolt_weights_g: pd.Series) -> dict[str, float]:
    """What any biologist would check, though the thesis gives no value for it."""
    lengths_mm = _means_by_age(by_age[by_age["day"] == _OCTOBER_DAY], "length_mm", "abundance")
    autumn_g, winter_g = (_means_by_age(by_age[by_age["day"] == day], "weight_g", "abundance")[1] for day in (274, 365))
    eggs_died = annual.filter(like="eggs_died_").sum()
    return {
        "least gain in October length from one age to the next, mm": lengths_mm.diff().min(),
        "least gain in smolt weight from one age to the next, g": smolt_weights_g.diff().min(),
        AUTUMN_WEIGHT: winter_g / autumn_g,
        "percent of egg deaths from heat": 100 * eggs_died["eggs_died_heat"] / (eggs_died.sum() or np.nan),
    }


def _means_by_age(table: pd.DataFrame, column: str, number: str) -> pd.Series:
    totals = pd.DataFrame({"sum": table[column] * table[number], "fish": table[number]}).groupby(table["age"]).sum()
    return (totals["sum"] / totals["fish"]).reindex(range(AGES))


def imbalances(run: Run) -> dict[str, float]:
    """The worst relative error in any year's books."""
    annual = run.tables["annual"]
    sides = {
        "fish": (annual["start_abundance"] + annual["entered"], annual[[*FATES, "end_abundance"]].sum(axis=1)),
        "eggs": (
            annual["eggs"] + annual.get("start_eggs", 0),
            annual.filter(regex="^eggs_").sum(axis=1) + annual["fry"],
        ),
        "biomass": (
            annual[["start_biomass_g", "entered_g", "growth_g"]].sum(axis=1),
            annual["lost_g"] + annual["end_biomass_g"],
        ),
    }
    if annual.get("drift_left_g", pd.Series()).notna().any():
        years = annual.dropna(subset="drift_left_g").groupby("year")
        sides["drift"] = years["drift_supplied_g"].first(), years["drift_left_g"].first() + years["eaten_g"].sum()
    return {
        f"worst relative imbalance of {name}": ((a - b).abs() / np.maximum(a, 1)).max()
        for name, (a, b) in sides.items()
    }
