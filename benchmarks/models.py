"""The lake and the river against a marsh year, on one core: `python -m benchmarks.models [lake] [river]`."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.timing import QUICK, fresh_process, peak_mb, seconds
from lake_abm import LakeModel
from marsh_abm import MarshModel
from river_abm import RiverModel


def cost(model: Callable[..., Any], scenario: str = "baseline") -> tuple[float, float]:
    """The seconds and the peak megabytes of a model's usual run, once its code is compiled."""
    model(seed=1).run(days=5 if model is MarshModel or QUICK else 400)
    return seconds(partial(model(seed=1, scenario=scenario).run, days=5 if QUICK else None)), peak_mb()


if __name__ == "__main__":
    runs = {
        "lake": {"200 lake years": partial(cost, LakeModel)},
        "river": {
            "10 river years": partial(cost, RiverModel),
            "With 12,000 spawners": partial(cost, RiverModel, "spawners-12000"),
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
