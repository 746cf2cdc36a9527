"""Does a fit to observations find known values? `python -m benchmarks.twins [walleye] [river] [lake] [marsh]`.

Each twin draws true values from the prior, runs the model on a seed that the fit never uses, and adds errors of 5%.
"""

import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fishsim
from benchmarks.timing import QUICK

_ERROR = 0.05


class Twin(NamedTuple):
    """`seen` gives, for a table and a query of its rows, the quantities that are observed."""

    model: Any
    ranges: dict[str, tuple[float, float]]
    seen: dict[tuple[str, str], tuple[str, ...]]
    span: dict[str, int]
    overrides: dict[str, Any]
    repeats: int = 1
    members: int = 30


TWINS = {
    "walleye": Twin(
        fishsim.WalleyeCohortModel,
        {"fishing.mortality_per_y": (0.1, 0.5), "growth.anabolism": (13.5, 16.5), "mortality.patchiness": (5.0, 6.0)},
        {("annual", "year > 10"): ("yield_kg", "recruits"), ("ages", "year > 10 and age == 5"): ("weight_g",)},
        {"years": 25},
        {},
        repeats=20,
        members=60,
    ),
    "river": Twin(
        fishsim.RiverModel,
        {"parr.capture_scale": (0.02, 0.05), "mortality.young_multiplier": (0.4, 1.2), "smolting.wait_d": (2.0, 20.0)},
        {("by_age", "age == 0 and day in (200, 250, 300)"): ("length_mm", "abundance")},
        {"days": 300},  # which is before any fish can smolt, so the last parameter has no effect
        {"agents.per_age": 100},
        members=60,
    ),
    "lake": Twin(
        fishsim.LakeModel,
        {"yellow_perch.adult.survival_per_y": (0.5, 0.85), "prey.benthos.capacity_g_m3": (2.0, 8.0)},
        {("ages", "species == 'yellow_perch' and age in (3, 5)"): ("abundance", "weight_g")},
        {"years": 5},
        {"agents.larvae": 60, "agents.per_age": 6},
    ),
    "marsh": Twin(
        fishsim.MarshModel,
        {"gulf_killifish.adult.mortality_per_h": (0.0, 0.001), "blue_crab.juvenile.half_saturation_scale": (1.0, 4.0)},
        {("daily", "species in ('gulf_killifish', 'blue_crab') and day % 10 == 0"): ("abundance", "biomass_g")},
        {"days": 30},
        {"map.width": 20, "map.height": 15},
    ),
}


def observe(twin: Twin, truth: dict[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """Observations of a run with the true values."""
    run, parts = (
        twin.model(overrides=twin.overrides | truth, seed=int(rng.integers(10**8, 10**9))).run(**twin.span),
        [],
    )
    for (name, query), quantities in twin.seen.items():
        table = run.tables[name].query(query)
        keys = [key for key in ("year", "day", "species", "age") if key in table]
        parts.append(table.melt(keys, list(quantities), "quantity").assign(table=name))
    rows = pd.concat(parts, ignore_index=True)
    rows["value"] *= np.exp(_ERROR * rng.normal(size=len(rows)))
    return rows.assign(sd=_ERROR * rows["value"])


def experiment(twin: Twin, seed: int, **options: Any) -> pd.DataFrame:
    """The fit's table of parameters, with the `truth` and whether the interval `holds` it."""
    rng = np.random.default_rng(seed)
    truth = {key: rng.uniform(*ends) for key, ends in twin.ranges.items()}
    usual: dict[str, Any] = {
        "members": twin.members,
        "model_error": 0.0,
        "seed": 1000 * seed,
        "overrides": twin.overrides,
    }
    table = fishsim.calibrate(twin.model, observe(twin, truth, rng), twin.ranges, **usual | options).parameters
    return table.assign(truth=truth, holds=lambda rows: rows["truth"].between(rows["low"], rows["high"]))


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(TWINS):
        sys.exit(__doc__)
    for system in sys.argv[1:] or (["walleye"] if QUICK else TWINS):
        twin = TWINS[system]._replace(repeats=1, members=16) if QUICK else TWINS[system]
        results = pd.concat(experiment(twin, seed, workers=1) for seed in range(1, twin.repeats + 1))
        print(f"{system}: {results['holds'].sum()} of {len(results)} intervals hold the truth")
        print(
            results.groupby("key")[["width", "holds"]].mean() if twin.repeats > 1 else results.to_string(), flush=True
        )
