"""Measure how far each model's quick runs stray, and store that beside it: `python -m tools.quick [SYSTEM...]`."""

import json
import sys
from itertools import combinations
from time import process_time

import pandas as pd

from apps.cli.systems import find_system
from fishcore.experiments.sweeps.outputs import outcomes_of
from fishcore.experiments.workers import worker_pool

SEEDS = (1, 2, 3)
OUTPUTS = {
    "marsh": ("*.mean_abundance", "*.production_g", "*.october_recruits", "*.october_recruit_weight_g"),
    "lake": ("*.spawners", "*.yearlings", "*.adults", "*.eggs"),
    "river": ("smolts", "smolt_weight_g", "parr", "fry"),
}


def measure(system: str, seed: int, quick: bool) -> dict[str, float]:
    """A baseline run's main results, and its processor time."""
    model, start = find_system(system).model_class(seed=seed, quick=quick), process_time()
    return outcomes_of(model.run(), OUTPUTS[system]) | {"seconds": process_time() - start}


def trial(system: str) -> None:
    """Set quick runs against full ones on the same seeds."""
    model = find_system(system).model_class
    with worker_pool(None) as run:
        results = pd.DataFrame(run(measure, [(system, seed, quick) for quick in (False, True) for seed in SEEDS]))
    seconds = results.pop("seconds").to_numpy()
    full, quick = results.to_numpy().reshape(2, len(SEEDS), -1)
    strays = pd.DataFrame(abs(quick / full - 1), columns=results.columns)
    found = {
        "median": strays.stack().median(),
        "worst": strays.max().max(),
        "between_seeds": pd.DataFrame([abs(a / b - 1) for a, b in combinations(full, 2)]).stack().median(),
        "times_as_fast": seconds[: len(SEEDS)].sum() / seconds[len(SEEDS) :].sum(),
    }
    record = {"rules_version": model.catalogue.rules_version, "values": model.quick.values, "seeds": SEEDS}
    record |= {name: round(value, 3) for name, value in found.items()} | {"worst_output": strays.max().idxmax()}
    model.quick.path.write_text(json.dumps(record, indent=2) + "\n", "utf-8")
    print(system, record)


if __name__ == "__main__":
    for name in sys.argv[1:] or OUTPUTS:
        trial(name)
