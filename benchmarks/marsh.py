"""The marsh's speed: `python -m benchmarks.marsh [year] [mesa] [rule] [site]`, or all four."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.timing import QUICK, peak_mb, seconds
from benchmarks.twin import disagreement, plain_twin
from fishcore.compiling.compiled import Array, compiled_afresh
from fishcore.compiling.team import Team
from marsh_abm import MarshModel

YEAR = 6 if QUICK else 365
_TWIN_EVERY = 10  # days


def year() -> None:
    """A baseline year on one thread and on two, a day of each in turn, by the clock."""
    one, two = MarshModel(seed=1, threads=1), MarshModel(seed=1, threads=2)
    one_s = two_s = shared_s = alone_s = paired_s = 0.0
    run = Team.run
    _arithmetic(1)

    def timed(*arguments: Any, **options: Any) -> None:
        nonlocal shared_s
        shared_s += _clock(lambda: run(*arguments, **options))

    for _ in range(YEAR):
        with patch.object(Team, "run", timed):
            one_s += _clock(one.step)
        two_s += _clock(two.step)
        alone_s, paired_s = alone_s + _clock(lambda: _arithmetic(1)), paired_s + _clock(lambda: _arithmetic(2))
    _require_same(one, two)
    hours, share = 24 * int(one.results().tables["daily"]["agents"].sum()), shared_s / one_s
    print(
        f"Year: {one_s:.0f} s on one thread for {hours:.2e} agent-hours, and {two_s:.0f} s on two, for the same tables"
    )
    print(f"  Two threads are {one_s / two_s:.2f} times as fast. The peak, for both models, is {peak_mb():.0f} MB")
    print(
        f"  Between the same days, arithmetic that shares nothing gained {alone_s / paired_s:.2f} from a second thread"
    )
    bounds = ", ".join(f"{1 / (1 - share + share / cores):.1f} on {cores}" for cores in (2, 8, 32))
    print(f"  {share:.1%} of one thread's time is in parallel loops, so Amdahl's law allows {bounds} cores")


def site() -> None:
    """A year of Barataria and of the paper's marsh, each a quarter of its map, a day of each in turn."""
    marshes = [
        MarshModel(site=name, seed=1, threads=1, overrides={"map.height": 25}) for name in ("barataria", "paper")
    ]
    times_s = np.sum([[_clock(marsh.step) for marsh in marshes] for _ in range(YEAR)], axis=0)
    ours, papers = times_s / [24 * marsh.results().tables["daily"]["agents"].sum() for marsh in marshes]
    print(f"Site: {1e9 * ours:.0f} ns for an agent-hour, which is {ours / papers:.2f} times the paper's marsh's")


def mesa() -> None:
    """A year on two threads, against plain Mesa on one hour in every ten days, scaled up by the agents in each."""
    engine, engine_s, plain_s, sampled = MarshModel(seed=1, threads=2), 0.0, 0.0, 0
    for day in range(YEAR):
        if day % _TWIN_EVERY == _TWIN_EVERY // 2:
            hour = 1 + day % 23
            engine_s += sum(_clock(engine.step_hour) for _ in range(hour))
            plain = plain_twin(engine)
            engine_s += _clock(engine.step_hour)
            plain_s, sampled = plain_s + _clock(plain.step), sampled + len(plain.agents)
            if hour < 23 and max((differences := disagreement(engine, plain)).values()) > 1e-6:
                sys.exit(f"Mesa: the two disagree on day {day + 1}: {differences}")
        if engine.days_run == day:
            engine_s += _clock(engine.step)
    plain_s *= 24 * engine.results().tables["daily"]["agents"].sum() / sampled
    print(f"Mesa: a year takes {plain_s / 3600:.1f} h, and the engine's {engine_s:.0f} s")
    print(f"  The engine is {plain_s / engine_s:.0f} times as fast")


def _arithmetic(threads: int) -> None:
    """Work that is wholly parallel, to show what a second core of this machine is worth."""
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(_churn, np.ones((40, 1000))))


@compiled_afresh
def _churn(values: Array) -> None:
    for _ in range(10_000):
        for i in range(len(values)):
            values[i] = 0.999 * values[i] + 0.1


def _clock(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def _require_same(first: MarshModel, second: MarshModel) -> None:
    theirs = second.results().tables
    if not all(table.equals(theirs[name]) for name, table in first.results().tables.items()):
        sys.exit("The tables differ")


def rule() -> None:
    """A year with a user's fitness rule that does the paper's sum, against the built-in one, a day of each in turn."""

    def fitness(survival: float, size: float) -> float:
        return min(survival * min(size, 1.0), size)

    compiling_s = seconds(lambda: MarshModel(seed=1, rules={"fitness": fitness}).step_hour())
    built_in, own = MarshModel(seed=1), MarshModel(seed=1, rules={"fitness": fitness})
    built_in_s, own_s = map(sum, zip(*((_clock(built_in.step), _clock(own.step)) for _ in range(YEAR)), strict=True))
    _require_same(built_in, own)
    print(f"Rule: the same tables in {own_s / built_in_s:.2f} times the time, after {compiling_s:.0f} s of compiling")


if __name__ == "__main__":
    benchmarks = {"year": year, "mesa": mesa, "rule": rule, "site": site}
    if not set(sys.argv[1:]) <= set(benchmarks):
        sys.exit(__doc__)
    MarshModel(seed=1, overrides={"map.width": 20, "map.height": 20}).run(days=70)  # compile every loop first
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
