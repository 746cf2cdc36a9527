"""The cost of ten times the file, years or area: `python -m benchmarks.scaling [files] [lake] [river] [marsh] [area]`.

Each usual size is measured before and after its tenfold one, so that a drift in the machine's speed cancels.
"""

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.timing import QUICK, command, seconds
from fishcore.readers import read_raster, read_series, read_table

Cost = tuple[float, float]  # processor seconds, and peak megabytes
_RUNS = {
    "lake": ("lake --years 200", "lake --years 2000"),
    "river": ("river --years 10", "river --years 100"),
    "marsh": ("marsh --quick --years 1", "marsh --quick --years 10"),
    "area": ("marsh --days 60", "marsh --days 60 --set map.width=400 --set map.height=250"),
}


def compare(name: str, usual: Callable[[], Cost], tenfold: Callable[[], Cost]) -> None:
    """Print how time and memory grow."""
    before, (large_s, large_mb), after = usual(), tenfold(), usual()
    small_s, small_mb = np.mean([before, after], axis=0)
    time = f"{small_s:.3g} s to {large_s:.4g} s, {large_s / small_s:.1f} times"
    print(f"{name}: {time}; {small_mb:.3g} MB to {large_mb:.4g} MB, {large_mb / small_mb:.1f} times", flush=True)


def run(arguments: str) -> Cost:
    """A whole `fishsim run`, with its checkpoints, tables and report."""
    with TemporaryDirectory() as folder:
        done = command(f"run {arguments}", Path(folder))
    if done.code:
        sys.exit(done.said)
    return done.processor_s, done.peak_mb


def reading(read: Callable[[Path], object], path: Path) -> Cost:
    """The reader alone: its best time of three, and the memory that it allocates."""
    took = min(seconds(partial(read, path)) for _ in range(3))
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return took, peak / 1e6


def files(folder: Path) -> None:
    """A series, a table and a grid."""
    rng, rows = np.random.default_rng(1), 100 if QUICK else 10_000

    def write(name: str, scale: int) -> Path:
        times = pd.date_range("2001-01-01", periods=rows * scale, freq="h")
        tables = {
            "series": pd.DataFrame({"date": times, "level (m)": rng.random(len(times))}),
            "table": pd.DataFrame(rng.random((len(times), 5)), columns=list("abcde")),
            "grid": pd.DataFrame(rng.random((len(times) // 100, 100))),
        }
        tables[name].to_csv(path := folder / f"{name}-{scale}.csv", index=False, header=name != "grid")
        return path

    levels = partial(read_series, names=["level"], unit="m", limits=(0, 1), steps_per_day=24, longest_gap_days=1)
    readers: dict[str, Callable[[Path], object]] = {"series": levels, "table": read_table, "grid": read_raster}
    for name, read in readers.items():
        compare(f"A {name}", *(partial(reading, read, write(name, scale)) for scale in (1, 10)))


if __name__ == "__main__":
    if QUICK:
        _RUNS = {"walleye": ("walleye --years 5", "walleye --years 50")}
    if not set(sys.argv[1:]) <= {"files", *_RUNS}:
        sys.exit(__doc__)
    for part in sys.argv[1:] or ["files", *_RUNS]:
        if part == "files":
            with TemporaryDirectory() as scratch:
                files(Path(scratch))
        else:
            if not QUICK:
                run(f"{_RUNS[part][0].split()[0]} --days 160")  # compile first
            compare(_RUNS[part][1], *(partial(run, arguments) for arguments in _RUNS[part]))
