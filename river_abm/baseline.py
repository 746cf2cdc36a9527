"""The published baseline, and the same quantities measured from a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishcore.runs import Run
from fishcore.scorecard import Target, Tolerance
from river_abm.model import RiverModel
from river_abm.names import FATES, SPIN_UP_YEARS

__all__: list[str] = []

BASELINE = {
    target.quantity: target
    for target in (
        Target("smolts", 1406, Tolerance.percent(1406, 25), "fitted"),
        Target("smolt_weight_g", 56.6, Tolerance.percent(56.6, 15), "fitted"),
        Target("age1_percent", None, Tolerance.between(10, 90), "fitted"),
        Target("age2_percent", None, Tolerance.between(10, 90), "fitted"),
        # These follow from Eq. 5 and 6, which the thesis fitted to them
        Target("summer_yearling_mortality_per_d", 0.000047, Tolerance.factor(0.000047, 2), "fitted"),
        Target("winter_yearling_mortality_per_d", 0.008, Tolerance.factor(0.008, 2), "fitted"),
    )
}


def measure_run(scenario: str, overrides: Mapping[str, Any], seed: int, years: int) -> dict[str, float]:
    """Run the river, and measure it."""
    return measure(RiverModel(scenario=scenario, overrides=overrides, seed=seed).run(years=years))


def measure(run: Run) -> dict[str, float]:
    """Means over the years after the river has filled with fish, by name."""
    skipped = min(SPIN_UP_YEARS, run.tables["annual"]["year"].max() // 2)
    annual, by_age = (run.tables[name].query(f"year > {skipped}") for name in ("annual", "by_age"))
    smolts = annual["smolts"].sum() or np.nan
    results = annual[["smolts", "eggs", "fry", "parr"]].mean().to_dict()
    results["smolts_sd"] = annual["smolts"].std()
    results["smolt_weight_g"] = (annual["smolts"] * annual["smolt_weight_g"]).sum() / smolts
    results |= {f"age{age}_percent": 100 * annual[f"smolts_age{age}"].sum() / smolts for age in (1, 2, 3)}
    yearlings = by_age[by_age["age"] > 0]
    summer = yearlings["day"].between(*run.record["parameters"]["mortality.summer_days"])
    for season, days in (("summer", yearlings[summer]), ("winter", yearlings[~summer])):
        results[f"{season}_yearling_mortality_per_d"] = np.log1p(
            days["died"].sum() / (days["abundance"].sum() or np.nan)
        )
    return results | imbalances(run)


def imbalances(run: Run) -> dict[str, float]:
    """The worst relative error in any year's books."""
    annual = run.tables["annual"]
    sides = {
        "fish": (annual["start_abundance"] + annual["entered"], annual[[*FATES, "end_abundance"]].sum(axis=1)),
        "eggs": (annual["eggs"], annual.filter(regex="^eggs_").sum(axis=1) + annual["fry"]),
        "biomass": (
            annual[["start_biomass_g", "entered_g", "growth_g"]].sum(axis=1),
            annual["lost_g"] + annual["end_biomass_g"],
        ),
    }
    return {
        f"worst relative imbalance of {name}": ((a - b).abs() / np.maximum(a, 1)).max()
        for name, (a, b) in sides.items()
    }
