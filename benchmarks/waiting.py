"""Where people wait: the start, the first compiling, the lake, the marsh, and threads on a busy machine.

    python -m benchmarks.waiting [PART ...] [--beside CHECKOUT]

With another checkout of fishsim, its times are measured in turn with this one's, and the ratios are printed.
"""

import os
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.timing import fresh_process

HERE = Path(__file__).parents[1]
_ONE_DAY = "from apps.cli import main; main()"
_TIMED = """
import fishsim, time
fishsim.{model}({options}).run(days={warm_up})
start = time.perf_counter()
fishsim.{model}(seed=1, {options}).run(days={days})
print(time.perf_counter() - start)
"""
_BUSY_PROCESSES, _BUSY_DAYS, _LONG_YEARS = 6, 20, 8


def python(checkout: Path, script: str, *arguments: str, **environment: str) -> str:
    """What a script prints, when it takes fishsim from a checkout."""
    line, variables = [sys.executable, "-c", script, *arguments], os.environ | environment
    return subprocess.run(line, cwd=checkout, env=variables, capture_output=True, text=True, check=True).stdout


def one_day_s(checkout: Path, is_first: bool = False) -> float:
    """A one-day marsh with its report, by the clock. The first after an install has no compiled code."""
    with tempfile.TemporaryDirectory() as scratch:
        start, cache = perf_counter(), {"NUMBA_CACHE_DIR": f"{scratch}/cache"} if is_first else {}
        python(checkout, _ONE_DAY, "run", "marsh", "--days", "1", "--out", f"{scratch}/run", **cache)
        return perf_counter() - start


def run_s(checkout: Path, model: str, days: int, options: str = "", warm_up: int = 1) -> float:
    """A run by the clock, once its code is loaded."""
    return float(python(checkout, _TIMED.format(model=model, days=days, options=options, warm_up=warm_up)))


def in_turn(name: str, measure: Callable[[Path], float], checkouts: Sequence[Path], rounds: int) -> None:
    """Print this checkout's median time, and its ratio to any other's in each round."""
    times = [[measure(checkout) for checkout in checkouts] for _ in range(rounds)]
    print(f"{name}: {median(own for own, *_ in times):.1f} s", end="")
    if ratios := sorted(own / other for own, *others in times for other in others):
        spread = f" ({ratios[0]:.2f} to {ratios[-1]:.2f} in {rounds} rounds)" * (rounds > 1)
        print(f", which is {median(ratios):.2f} of the other's {median(row[1] for row in times):.1f} s{spread}", end="")
    print(flush=True)


def start(checkouts: Sequence[Path]) -> None:
    """With compiled code on disk."""
    for checkout in checkouts:
        one_day_s(checkout)
    in_turn("A one-day marsh, with its report", one_day_s, checkouts, 7)


def first(checkouts: Sequence[Path]) -> None:
    """With none."""
    in_turn("The same, first after an install", lambda checkout: one_day_s(checkout, is_first=True), checkouts, 2)


def lake(checkouts: Sequence[Path]) -> None:
    """At full size."""
    in_turn("200 lake years", lambda checkout: run_s(checkout, "LakeModel", 73_000, warm_up=400), checkouts, 3)


def marsh(checkouts: Sequence[Path]) -> None:
    """On every core."""
    in_turn("A marsh year", lambda checkout: run_s(checkout, "MarshModel", 365), checkouts, 1)


def threads(checkouts: Sequence[Path]) -> None:
    """Each busy process has its own session, so Linux shares the cores among the processes and not their threads."""
    with ExitStack() as stack:
        for _ in range(_BUSY_PROCESSES):
            busy = subprocess.Popen([sys.executable, "-c", "while True: pass"], start_new_session=True)
            stack.callback(stack.enter_context(busy).kill)
        for checkout in checkouts:
            one, two, eight = (run_s(checkout, "MarshModel", _BUSY_DAYS, f"threads={n}") for n in (1, 2, 8))
            ratios = f"{two / one:.2f} on 2 threads, and {eight / one:.2f} on 8"
            print(f"Beside {_BUSY_PROCESSES} busy processes, {checkout.name} takes, against one thread: {ratios}")


def _memory_by_year() -> list[tuple[float, float]]:
    import psutil

    from fishsim import MarshModel

    model, sizes = MarshModel(seed=1, quick=True), []
    for _ in range(_LONG_YEARS):
        for _ in range(365):
            model.step()
        columns = (column for table in model.datacollector.tables.values() for column in table.values())
        sizes.append((psutil.Process().memory_info().rss / 1e6, sum(one.stored()[0].nbytes for one in columns) / 1e6))
    return sizes


def memory(_: Sequence[Path]) -> None:
    """As each year of a quick marsh ends."""
    sizes = ", ".join(f"{total - tables:.0f} + {tables:.1f}" for total, tables in fresh_process(_memory_by_year))
    print(f"A long marsh's memory in MB, as the rest + its tables, by year: {sizes}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, first, lake, marsh, threads, memory)}
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)}")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    given = parser.parse_args()
    for unknown in {*given.parts} - {*parts}:
        parser.error(f"There is no part {unknown}. Choose from: {', '.join(parts)}.")
    for part in given.parts or parts:
        parts[part]([HERE, *filter(None, [given.beside])])
