"""The marsh's speed on one core: `python -m benchmarks.marsh [year] [mesa] [rule]`, or all three."""

import sys

from benchmarks.timing import QUICK, peak_mb, seconds
from benchmarks.twin import disagreement, plain_twin
from marsh_abm import MarshModel

MIDSUMMER, YEAR = (10, 10) if QUICK else (200, 365)  # day 200 is 19 July


def agent_hours(model: MarshModel, days: int) -> int:
    return 24 * int(model.results().tables["daily"].groupby("day")["agents"].sum().tail(days).sum())


def year() -> None:
    """A baseline year's time and peak memory."""
    model = MarshModel(seed=1)
    took, hours = seconds(lambda: model.run(days=YEAR)), agent_hours(model, YEAR)
    print(f"Year: {took:.0f} s for {hours:.2e} agent-hours ({1e9 * took / hours:.0f} ns each), peak {peak_mb():.0f} MB")


def mesa() -> None:
    """The engine against plain Mesa, from the same state, every sixth hour of two midsummer days."""
    engine = MarshModel(seed=1)
    engine.run(days=MIDSUMMER - 1)
    engine_s = plain_s = 0.0
    for _ in range(4 if QUICK else 48):
        if engine.hour % 6 != 3:
            engine.step_hour()
            continue
        plain, when = plain_twin(engine), f"day {engine.day} {engine.hour:02}:00 {engine.tide:>7} tide"
        slow, fast = seconds(plain.step), seconds(engine.step_hour)
        differences = disagreement(engine, plain)
        print(
            f"  {when}, {len(plain.agents):,} agents: Mesa {slow:.2f} s, engine {1e3 * fast:.1f} ms; "
            f"{differences.pop('cells'):.0f} in other cells, values within {max(differences.values()):.0e}"
        )
        engine_s, plain_s = engine_s + fast, plain_s + slow
    print(f"Mesa: the engine is {plain_s / engine_s:.0f} times as fast")


def rule() -> None:
    """A year with a user's fitness rule that does the paper's sum, against the built-in one, a day of each in turn."""

    def fitness(survival: float, size: float) -> float:
        return min(survival * min(size, 1.0), size)

    compiling_s = seconds(lambda: MarshModel(seed=1, rules={"fitness": fitness}).step_hour())
    built_in, own = MarshModel(seed=1), MarshModel(seed=1, rules={"fitness": fitness})
    built_in_s, own_s = map(sum, zip(*((seconds(built_in.step), seconds(own.step)) for _ in range(YEAR)), strict=True))
    theirs = own.results().tables
    if not all(table.equals(theirs[name]) for name, table in built_in.results().tables.items()):
        sys.exit("Rule: the tables differ")
    print(f"Rule: the same tables in {own_s / built_in_s:.2f} times the time, after {compiling_s:.0f} s of compiling")


if __name__ == "__main__":
    benchmarks = {"year": year, "mesa": mesa, "rule": rule}
    if not set(sys.argv[1:]) <= set(benchmarks):
        sys.exit(__doc__)
    MarshModel(seed=1, overrides={"map.width": 20, "map.height": 20}).run(days=70)  # compile every loop first
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
