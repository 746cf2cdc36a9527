"""The river's scorecard: the baseline it was fitted to, every treatment of Table 1, and checks on itself."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore._workers import worker_pool
from fishcore.calibration import check_seeds
from fishcore.scorecard import Target, Tolerance, score, with_causes
from river_abm.baseline import BASELINE, measure_run
from river_abm.model import RiverModel
from river_abm.parameters import CATALOGUE

__all__ = ["validate"]

_YEARS, _QUICK_YEARS, _FINER = 10, 4, "twice the agents"
_SMOLTS = {750: 630, 1500: 972, 6000: 1757, 12000: 1664}  # Table 3
_SAME, _MORE, _FEWER = Tolerance.within(0, 15), Tolerance.sign(1), Tolerance.sign(-1)
_BOOKS = [f"worst relative imbalance of {name}" for name in ("fish", "eggs", "biomass")]

_RESPONSES = {  # a scenario, a quantity, and the scenario that it is compared with
    **{(f"spawners-{count}", "smolt_weight_g", "baseline"): _SAME for count in _SMOLTS},
    ("spawners-12000", "smolts", "spawners-6000"): _SAME,
    **{
        (f"{kind}-flow-years", name, "baseline"): _SAME
        for kind in ("low", "high")
        for name in ("smolts", "smolt_weight_g")
    },
    ("flow-x1.25", "smolts", "baseline"): _SAME,
    ("flow-x1.5", "smolts", "baseline"): _FEWER,
    ("flow-x0.75", "smolts", "flow-x1.5"): _FEWER,
    ("flow-x0.5", "smolts", "flow-x1.5"): _FEWER,
    ("flow-x0.5", "age1_percent", "baseline"): _FEWER,
    **{(f"cooler-{change}", "smolts", "baseline"): _MORE for change in (2, 5, 10)},
    ("cooler-10", "smolts", "cooler-5"): _MORE,
    ("warmer-2", "smolts", "baseline"): Tolerance.between(-100, -20),
}
_INFORMED = {  # the aim for the ages of smolts lies between the flow treatments', and the heat rule was set by warming
    ("flow-x0.5", "age1_percent", "baseline"),
    ("warmer-2", "smolts", "baseline"),
}
_LIKELY_CAUSES = {  # of a miss, by a pattern that its quantity matches
    "smolts_sd": "Our years are much alike: the synthetic flows have no floods, and no rate varies by year.",
    "spawners-12000": "A floater gets a station as soon as predators free one, so extra fry are never wholly wasted.",
    "flow-x1.5": "Scour at that flow is mild, and fewer fry are offset by less crowding and more drift.",
}


def validate(
    seeds: Sequence[int] = (1, 2, 3),
    *,
    overrides: Mapping[str, Any] | None = None,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run every scenario for ten years, or four if `quick`, and return the scorecard for the second half of them.

    `on_run` is called after each run with the total number of runs.
    """
    check_seeds(seeds)
    common, years = CATALOGUE.untreated(overrides), _QUICK_YEARS if quick else _YEARS
    finer = common | {"agents.per_age": 2 * CATALOGUE.resolve(overrides=common).agents.per_age}
    arms = {_FINER: ("baseline", finer)} | {name: (name, common) for name in CATALOGUE.scenarios}
    jobs = [(arm, seed) for arm in arms for seed in seeds]
    with worker_pool(workers, on_run and (lambda: on_run(len(jobs)))) as run:
        measured = dict(zip(jobs, run(measure_run, [(*arms[arm], seed, years) for arm, seed in jobs]), strict=True))

    replicates = []
    for seed in seeds:
        results = {name: value for name, value in measured["baseline", seed].items() if name not in _BOOKS}
        results |= {f"{arm}: {name}": measured[arm, seed][name] for arm in arms for name in ("smolts", "parr")}
        for arm, name, control in [*_RESPONSES, (_FINER, "smolts", "baseline")]:
            results[_change(arm, name, control)] = 100 * (
                measured[arm, seed][name] / (measured[control, seed][name] or np.nan) - 1
            )
        replicates.append(results)
    worst = {name: max(results[name] for results in measured.values()) for name in _BOOKS}
    first, again = (RiverModel(overrides=common, seed=seeds[0]).run(years=years // 4).tables for _ in range(2))
    worst["tables that differ on repeating a seed"] = sum(not first[name].equals(again[name]) for name in first)
    return score(_targets(), [*replicates, worst])


def _change(arm: str, name: str, control: str) -> str:
    return f"{arm}: {name}, % change" + f" from {control}" * (control != "baseline")


def _targets() -> list[Target]:
    none = Tolerance.between(0, 1)
    targets = [
        *BASELINE.values(),
        Target("warmer-5: parr", 0, none, "fitted"),  # the summer's peak and the heat rule were chosen to give this
        Target("smolts_sd", 510, Tolerance.factor(510, 2), "predicted"),
        *(
            Target(f"spawners-{count}: smolts", n, Tolerance.percent(n, 25), "predicted")
            for count, n in _SMOLTS.items()
        ),
        *(
            Target(_change(*key), None, tolerance, "informed" if key in _INFORMED else "predicted")
            for key, tolerance in _RESPONSES.items()
        ),
        Target("warmer-10: parr", 0, none, "informed"),  # it follows from warmer-5
        Target(_change(_FINER, "smolts", "baseline"), None, _SAME, "check"),
        *(Target(name, None, Tolerance.between(0, 1e-9), "check") for name in _BOOKS),
        Target("tables that differ on repeating a seed", None, Tolerance.between(0, 0), "check"),
    ]
    return with_causes(targets, _LIKELY_CAUSES)
