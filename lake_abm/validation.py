"""The lake's scorecard: the baseline it was fitted to, the responses it predicts, and checks on itself."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore._workers import worker_pool
from fishcore.calibration import check_seeds
from fishcore.scorecard import Target, Tolerance, score, with_causes
from lake_abm.baseline import BASELINE, VARIABILITY, measure_run
from lake_abm.model import LakeModel
from lake_abm.names import SPECIES
from lake_abm.parameters import CATALOGUE

__all__ = ["validate"]

_YEARS, _QUICK_YEARS, _TREATED_SEEDS = 200, 30, 3
_FINER = "twice the agents"
_PERCH, _between, _factor = "yellow_perch", Tolerance.between, Tolerance.factor

_Row = tuple[float | None, Tolerance]

_RESPONSES: dict[
    str, dict[str, _Row]
] = {  # in percent: a published size if there is one, and a tolerance (Sable 2007, 2.3.3, 4.3.3 and 4.3.4)
    "perch-eggs-down": {
        f"{_PERCH}.spawners": (None, _between(-20, 0)),
        f"{_PERCH}.yearlings": (None, _between(-40, -20)),
        f"{_PERCH}.age2_recruits": (None, _between(-40, -20)),
        f"{_PERCH}.adults": (-26, _factor(-26, 2)),
        f"{_PERCH}.yoy_survival": (50, _factor(50, 2)),
    },
    "perch-eggs-up": {f"{_PERCH}.spawners": (None, _between(-10, 10))},
    "perch-adults-down": {
        f"{_PERCH}.spawners": (None, _between(-100, -20)),  # over 40 in chapter 2, and 20 to 40 in chapter 4
        f"{_PERCH}.eggs": (None, _between(-100, -20)),
        f"{_PERCH}.age5.fraction_mature": (25, _factor(25, 2)),
        f"{_PERCH}.age5.fecundity": (11, _factor(11, 2)),
    },
    "perch-adults-up": {f"{_PERCH}.spawners": (None, _between(20, 40))},
    "walleye-fishing-down": {f"{_PERCH}.age2_recruits": (-20, _factor(-20, 2))},
}
_PATTERNS: dict[str, _Row] = {
    "perch larval mortality against eggs, correlation": (None, Tolerance.sign(1)),
    "perch yearling survival against walleye biomass, correlation": (None, Tolerance.sign(-1)),
    **{f"{species}: PACF of adults at lag 1": (None, _between(0.52, 0.75)) for species in SPECIES},
    "perch adults against walleye adults 2 years later, correlation": (-0.38, _factor(-0.38, 2)),
    "perch adults against walleye adults 3 years later, correlation": (-0.25, _factor(-0.25, 2)),
}
_INFORMED = ["perch larval mortality against eggs, correlation"]  # the larvae's need for growth is there to give it
_BOOKS = [f"worst relative imbalance of {name}" for name in ("fish", "fish biomass", "prey and intake", "prey biomass")]
_CHECKS = {
    **{f"{species}: fewest spawners in any year": _between(1, np.inf) for species in SPECIES},
    **{f"{species}: trend in spawners over the run, %": Tolerance.within(0, 10) for species in SPECIES},
    **{f"{species}: steepest trend of any seed, %": _between(0, 25) for species in SPECIES},
    **{f"{_FINER}: {species}.spawners, % change": Tolerance.within(0, 10) for species in SPECIES},
    **dict.fromkeys(_BOOKS, _between(0, 1e-9)),
    "tables that differ on repeating a seed": _between(0, 0),
}
_LIKELY_CAUSES = {  # of a miss, by a pattern that its quantity matches; the first match counts
    "years later": "Here perch follow walleye by two years, as prey would, and walleye do not follow perch. The "
    "paper's words have it the other way round.",
    "perch-eggs-down": "Larvae that have more zooplankton make up for more of the lost eggs than they do in the paper.",
    "perch-(eggs|adults)-up|walleye-fishing-down": "The two species are coupled more tightly than in the paper. "
    "Crowded perch larvae slow the walleye's larvae, and yearling perch are very sensitive to walleye.",
}


def validate(
    seeds: Sequence[int] = range(1, 11),
    *,
    overrides: Mapping[str, Any] | None = None,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run the baseline on every seed and each treatment on the first three, and return the scorecard.

    Runs last 200 years, or 30 if `quick`. `on_run` is called after each run with the total number of runs.
    """
    check_seeds(seeds)
    common, years = CATALOGUE.untreated(overrides), _QUICK_YEARS if quick else _YEARS
    agents = CATALOGUE.resolve(overrides=common).agents
    finer = common | {"agents.larvae": 2 * agents.larvae, "agents.per_age": 2 * agents.per_age}
    arms = {_FINER: ("baseline", finer)} | {name: (name, common) for name in (*_RESPONSES, "baseline")}
    jobs = [(arm, seed) for arm in arms for seed in (seeds if arm == "baseline" else seeds[:_TREATED_SEEDS])]
    with worker_pool(workers, on_run and (lambda: on_run(len(jobs)))) as run:
        measured = dict(zip(jobs, run(measure_run, [(*arms[arm], seed, years) for arm, seed in jobs]), strict=True))

    worst = {name: max(results[name] for results in measured.values()) for name in _BOOKS}
    for species in SPECIES:
        fewest, trend = f"{species}: fewest spawners in any year", f"{species}: trend in spawners over the run, %"
        worst[fewest] = min(measured["baseline", seed][fewest] for seed in seeds)
        worst[f"{species}: steepest trend of any seed, %"] = np.abs(
            [measured["baseline", seed][trend] for seed in seeds]
        ).max()
    first, again = (LakeModel(overrides=common, seed=seeds[0]).run(years=years // 10).tables for _ in range(2))
    worst["tables that differ on repeating a seed"] = sum(not first[name].equals(again[name]) for name in first)

    replicates = [worst]
    for (arm, seed), results in measured.items():
        base = measured["baseline", seed]
        changes = {f"{arm}: {name}, % change": 100 * (results[name] / (base[name] or np.nan) - 1) for name in base}
        replicates.append(
            {name: value for name, value in base.items() if name not in worst} if arm == "baseline" else changes
        )
    return score(_targets(), replicates)


def _targets() -> list[Target]:
    responses = {f"{arm}: {name}, % change": row for arm, rows in _RESPONSES.items() for name, row in rows.items()}
    predicted = [
        Target(name, *row, "informed" if name in _INFORMED else "predicted")
        for name, row in (_PATTERNS | responses).items()
    ]
    checks = [Target(name, None, tolerance, "check") for name, tolerance in _CHECKS.items()]
    return with_causes([*BASELINE.values(), *VARIABILITY.values(), *predicted, *checks], _LIKELY_CAUSES)
