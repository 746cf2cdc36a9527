"""A sweep on two workers against one, by the clock, on an idle machine: `python -m benchmarks.sweep`."""

from time import perf_counter

from benchmarks.timing import QUICK
from fishcore.experiments.sweeps import sweep
from river_abm import RiverModel

if __name__ == "__main__":
    RiverModel(seed=1).run(years=1)  # compile first
    took, tables = {}, {}
    for workers in (1, 2):
        start = perf_counter()
        vary, days = {"summer.change_c": [-1.0, 0.0]}, 5 if QUICK else None
        tables[workers] = sweep(RiverModel, vary, replicates=3, workers=workers, days=days)
        took[workers] = perf_counter() - start
    same = "the same" if tables[1].equals(tables[2]) else "DIFFERENT"
    print(
        f"Six river runs: {took[1]:.0f} s on one worker, {took[2]:.0f} s on two, {took[1] / took[2]:.2f} times as fast"
    )
    print(f"The tables are {same}")
