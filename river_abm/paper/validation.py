"""The river's scorecard: the baseline it was fitted to, every treatment of Table 1, and checks on itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.calibration import check_seeds
from fishcore.experiments.scorecard import NEAR_ZERO, Target, Tolerance, score, site_scorecard, with_causes
from fishcore.experiments.workers import worker_pool
from river_abm.model import RiverModel
from river_abm.paper.baseline import AUTUMN_WEIGHT, BASELINE, measure_run
from river_abm.paper.calibration import SEEDS
from river_abm.parameters.schema import CATALOGUE

__all__ = ["validate"]

_YEARS, _QUICK_YEARS, _FINER = 10, 5, "twice the agents"
_TABLE_3 = {  # by spawners: smolts and their SD, and smolt weight and its SD
    750: (630, 285, 55, 12.4),
    1500: (972, 376, 50.5, 9.8),
    6000: (1757, 462, 56.1, 20.6),
    12000: (1664, 518, 47.7, 17.1),
}
_SAME, _MORE, _FEWER = Tolerance.within(0, 15), Tolerance.sign(1), Tolerance.sign(-1)
_LEVEL, _DIRECTION = "level under a treatment", "direction of a response"
_BOOKS = [f"worst relative imbalance of {name}" for name in ("fish", "eggs", "biomass")]
_COOLER = [f"cooler-{change}" for change in (2, 5, 10)]
_FLOWS = [f"flow-x{factor}" for factor in (0.5, 0.75, 1.25, 1.5)]

_RESPONSES = {  # a scenario, a quantity, and the scenario that it is compared with
    **{(f"spawners-{count}", "smolt_weight_g", "baseline"): _SAME for count in _TABLE_3},
    **{("spawners-12000", name, "spawners-6000"): _SAME for name in ("smolts", "parr")},
    **{
        (f"{kind}-flow-years", name, "baseline"): _SAME
        for kind in ("low", "high")
        for name in ("smolts", "smolt_weight_g")
    },
    ("flow-x1.25", "smolts", "baseline"): _SAME,
    ("flow-x1.5", "smolts", "baseline"): _FEWER,
    ("flow-x0.75", "smolts", "flow-x1.5"): _FEWER,
    ("flow-x0.5", "smolts", "flow-x1.5"): _FEWER,
    **{(arm, "parr", "baseline"): _FEWER for arm in _FLOWS[2:]},
    ("flow-x0.5", "age1_percent", "baseline"): _FEWER,
    ("flow-x1.5", "age1_percent", "baseline"): _MORE,
    **{(arm, "smolt_weight_g", "baseline"): _SAME for arm in _FLOWS},
    **{("flow-x1.5", f"age{age}_smolt_weight_g", "flow-x0.5"): _MORE for age in (1, 2)},
    **{(arm, name, "baseline"): _MORE for arm in _COOLER for name in ("smolts", "smolts_age1", "parr")},
    **{(arm, "smolts_age2", "baseline"): _SAME for arm in _COOLER},
    ("cooler-10", "smolts", "cooler-5"): _MORE,
    ("warmer-2", "smolts", "baseline"): Tolerance.between(-100, -20),
    ("warmer-2", "parr", "baseline"): _FEWER,
    **{(arm, "smolt_weight_g", "baseline"): _SAME for arm in (*_COOLER, "warmer-2")},
}
_PLAUSIBLE = {
    "least gain in October length from one age to the next, mm": _MORE,
    "least gain in smolt weight from one age to the next, g": _MORE,
    AUTUMN_WEIGHT: Tolerance.between(0.9, 1.3),
    "percent of egg deaths from heat": Tolerance.between(0, 5),
}
_LIKELY_CAUSES = {  # of a miss, by a pattern that its quantity matches
    r"smolt_weight_sd_g|spawners-\d+: smolt_weight_g$": (
        "Crowding kills our young and does not stunt them, so smolts weigh the same at any number of spawners. "
        "With drift.renewal_m_h at 1 or 0.1, fewer smolt at age 1, but ten times the spawners still changes their "
        "weight by under 4%, since they leave at a set length."
    ),
    r"spawners-\d+: smolts$": (
        "Our curve bends at fewer spawners. Milder penalties for floaters steepen it, but then it never levels off."
    ),
    "flow-x0.75": "The two flows lose about as many smolts, one by slower growth and the other by losing fry.",
    "smolts_age2": "Cooling raises the number of parr as well as their growth, so more are left to smolt at age 2.",
    "cooler-2": "Heat kills few fish in a usual summer, so a little cooling changes less than chance does.",
}


def validate(
    seeds: Sequence[int] = (1, 2, 3),
    *,
    site: str | None = None,
    data: Path | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run every scenario, and return the scorecard of the years with fish of every age.

    Args:
        seeds: The seeds to run. Calibration's seed, 101, is refused.
        site: A site, such as `west-brook`, to score against its field data in place of the paper's river.
        data: A folder with the site's surveys and daily records.
        overrides: Other values for any parameters, by dotted key. One that a scenario sets is refused.
        quick: Run for five years in place of ten.
        workers: Local processes, by default one per core.
        on_run: A function that is called after each run, with the total number of runs.

    Examples:
        >>> from fishsim import river_abm
        >>> card = river_abm.validate(seeds=[1, 2], quick=True)  # doctest: +SKIP
        >>> card[["quantity", "published", "mean", "verdict"]]  # doctest: +SKIP
    """
    options = {"seeds": seeds, "quick": quick, "workers": workers, "on_run": on_run, "data": data}
    if (card := site_scorecard("river_abm", CATALOGUE, site, overrides, **options)) is not None:
        return card
    check_seeds(seeds, SEEDS)
    common, years = CATALOGUE.untreated(overrides), _QUICK_YEARS if quick else _YEARS
    finer = common | {"agents.per_age": 2 * CATALOGUE.resolve(overrides=common).agents.per_age}
    arms = {_FINER: ("baseline", finer)} | {name: (name, common) for name in CATALOGUE.scenarios}
    jobs = [(arm, seed) for arm in arms for seed in seeds]
    with worker_pool(workers, on_run and (lambda: on_run(len(jobs)))) as run:
        measured = dict(zip(jobs, run(measure_run, [(*arms[arm], seed, years) for arm, seed in jobs]), strict=True))

    replicates = []
    for seed in seeds:
        results = {name: value for name, value in measured["baseline", seed].items() if name not in _BOOKS}
        results |= {f"{arm}: {name}": measured[arm, seed][name] for arm in arms for name in measured[arm, seed]}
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
    """Rules were chosen in sight of every treatment but the years of low and high flow, so only those are predicted.

    Those should change nothing, and so are counted with the other rows that a model which did nothing would pass.
    """
    none = Tolerance.between(0, 1)
    levels = {
        f"spawners-{count}: {name}": (value, tolerance)
        for count, (smolts, smolts_sd, weight_g, weight_sd_g) in _TABLE_3.items()
        for name, value, tolerance in (
            ("smolts", smolts, Tolerance.percent(smolts, 25)),
            ("smolts_sd", smolts_sd, Tolerance.factor(smolts_sd, 2)),
            ("smolt_weight_g", weight_g, Tolerance.percent(weight_g, 15)),
            ("smolt_weight_sd_g", weight_sd_g, Tolerance.factor(weight_sd_g, 2)),
        )
    }
    targets = [
        *(replace(target, group="baseline") for target in BASELINE.values()),
        Target("warmer-5: parr", 0, none, "fitted", group=_LEVEL),  # the summer's peak and heat rule were chosen for it
        *(Target(name, *level, "informed", group=_LEVEL) for name, level in levels.items()),
        *(
            Target(f"{arm}: age{age}_percent", None, Tolerance.between(50, 100), "informed", group=_LEVEL)
            for arm, age in (("flow-x0.5", 2), ("flow-x1.5", 1))
        ),
        *(
            Target(
                _change(*key),
                None,
                tolerance,
                "predicted" if key[0].endswith("flow-years") else "informed",
                group=NEAR_ZERO if tolerance is _SAME else _DIRECTION,
            )
            for key, tolerance in _RESPONSES.items()
        ),
        Target("warmer-10: parr", 0, none, "informed", group=_LEVEL),  # it follows from warmer-5
        *(Target(name, None, tolerance, "check") for name, tolerance in _PLAUSIBLE.items()),
        Target(_change(_FINER, "smolts", "baseline"), None, _SAME, "check"),
        *(Target(name, None, Tolerance.between(0, 1e-9), "check") for name in _BOOKS),
        Target("tables that differ on repeating a seed", None, Tolerance.between(0, 0), "check"),
    ]
    return with_causes(targets, _LIKELY_CAUSES)
