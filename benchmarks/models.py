"""The lake and the river against a marsh year, on one core: `python -m benchmarks.models [lake] [river]`."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import QUICK, fresh_process, peak_mb, seconds
from lake_abm import LakeModel
from marsh_abm import MarshModel
from river_abm import RiverModel


def cost(model: Callable[..., Any], **options: Any) -> tuple[float, float]:
    """The seconds and the peak megabytes of a model's usual run, once its code is compiled."""
    model(seed=1).run(days=5 if model is MarshModel or QUICK else 400)
    return seconds(partial(model(seed=1, **options).run, days=5 if QUICK else None)), peak_mb()


def cost_of_a_survey(cells: int) -> tuple[float, float]:
    """The same for a made-up reach of the usual length, surveyed at three flows."""
    rng, flows = np.random.default_rng(1), np.array([15.0, 30.0, 60.0])
    width_m, depth_m = rng.uniform(30, 55, (cells, 1)), rng.uniform(0.8, 1.5, (cells, 1))
    columns = {
        "cell": np.arange(cells)[:, None],
        "length_m": 5000 / cells,
        "gravel": rng.uniform(0, 0.6, (cells, 1)),
        "flow_m3_s": flows,
        "width_m": width_m * (flows / 30) ** 0.26,
        "depth_m": depth_m * (flows / 30) ** 0.4,
    }
    table = pd.DataFrame({name: np.broadcast_to(values, (cells, 3)).ravel() for name, values in columns.items()})
    with TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "reach.csv"), index=False)
        return cost(RiverModel, reach=path)


if __name__ == "__main__":
    runs = {
        "lake": {"200 lake years": partial(cost, LakeModel)},
        "river": {
            "10 river years": partial(cost, RiverModel),
            "With 12,000 spawners": partial(cost, RiverModel, scenario="spawners-12000"),
            "With 1,500 surveyed cells": partial(cost_of_a_survey, 1500),
        },
    }
    if not set(sys.argv[1:]) <= set(runs):
        sys.exit(__doc__)
    marsh_s, _ = fresh_process(partial(cost, MarshModel))
    print(f"A marsh year: {marsh_s:.0f} s")
    for system in sys.argv[1:] or runs:
        costs = {name: fresh_process(work) for name, work in runs[system].items()}
        first_s = next(iter(costs.values()))[0]
        for name, (took_s, megabytes) in costs.items():
            ratios = f"{took_s / marsh_s:.2f} of the marsh, {took_s / first_s:.2f} of the baseline"
            print(f"{name}: {took_s:.0f} s, {ratios}, peak {megabytes:.0f} MB")
