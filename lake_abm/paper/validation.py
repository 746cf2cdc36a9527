"""The lake's scorecard: the baseline and the responses that it was fitted to, and checks on itself."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.calibration import check_seeds
from fishcore.experiments.scorecard import Target, Tolerance, score, site_scorecard, with_causes
from fishcore.experiments.workers import worker_pool
from lake_abm.model import LakeModel
from lake_abm.names import SPECIES
from lake_abm.paper import responses
from lake_abm.paper.baseline import AMONG_YEARS, BASELINE, PATTERNS, PISCIVORES, measure_run
from lake_abm.paper.calibration import SEEDS
from lake_abm.paper.causes import LIKELY_CAUSES
from lake_abm.parameters.schema import CATALOGUE

__all__ = ["validate"]

_YEARS, _QUICK_YEARS, _TREATED_SEEDS = 200, 30, 3
_FINER = "twice the agents"
_between, _factor = Tolerance.between, Tolerance.factor

_Row = tuple[float | None, Tolerance]

_PATTERNS: dict[str, _Row] = {
    "perch larval mortality against eggs, correlation": (None, Tolerance.sign(1)),
    "perch yearling survival against walleye biomass, correlation": (None, Tolerance.sign(-1)),
    **{f"{species}: PACF of adults at lag 1": (None, _between(0.52, 0.75)) for species in SPECIES},
    "perch adults against walleye adults 2 years later, correlation": (-0.38, _factor(-0.38, 2)),
    "perch adults against walleye adults 3 years later, correlation": (-0.25, _factor(-0.25, 2)),
}
_BOOKS = [f"worst relative imbalance of {name}" for name in ("fish", "fish biomass", "prey and intake", "prey biomass")]
_CHECKS = {
    **{f"{species}: fewest spawners in any year": _between(1, np.inf) for species in SPECIES},
    **{f"{species}: trend in spawners over the run, %": Tolerance.within(0, 10) for species in SPECIES},
    **{f"{species}: steepest trend of any seed, %": _between(0, 25) for species in SPECIES},
    **{f"{_FINER}: {species}.spawners, % change": Tolerance.within(0, 10) for species in SPECIES},
    **dict.fromkeys(_BOOKS, _between(0, 1e-9)),
    "tables that differ on repeating a seed": _between(0, 0),
}


def validate(
    seeds: Sequence[int] = range(1, 11),
    *,
    site: str | None = None,
    data: Path | str | None = None,
    overrides: Mapping[str, Any] | None = None,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run the baseline on every seed and each treatment on the first three, and return the scorecard.

    Args:
        seeds: The seeds to run. Calibration's seed, 101, is refused.
        site: A site, such as `escanaba`, to score against its field data in place of the paper's lake.
        data: A folder with the site's yearly records, without which its forecasts cannot be scored.
        overrides: Other values for any parameters, by dotted key. One that a treatment sets is refused.
        quick: Run for 30 years in place of 200.
        workers: Local processes, by default one per core.
        on_run: A function that is called after each run, with the total number of runs.

    Examples:
        >>> from fishsim import lake_abm
        >>> card = lake_abm.validate(seeds=[1, 2], quick=True)  # doctest: +SKIP
        >>> card[["quantity", "published", "mean", "verdict"]]  # doctest: +SKIP
    """
    check_seeds(seeds, SEEDS)
    options = {"seeds": seeds, "quick": quick, "workers": workers, "on_run": on_run, "data": data}
    if (card := site_scorecard("lake_abm", CATALOGUE, site, overrides, **options)) is not None:
        return card
    common, years = CATALOGUE.untreated(overrides), _QUICK_YEARS if quick else _YEARS
    agents = CATALOGUE.resolve(overrides=common).agents
    finer = common | {"agents.larvae": 2 * agents.larvae, "agents.per_age": 2 * agents.per_age}
    arms = {_FINER: ("baseline", finer)} | {name: (name, common) for name in (*responses.RESPONSES, "baseline")}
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
    """The start of calibration was chosen in sight of every row, so none is predicted."""
    patterns = [Target(name, *row, "informed", group=PATTERNS) for name, row in _PATTERNS.items()]
    changes = responses.TARGETS.values()
    checks = [Target(name, None, tolerance, "check") for name, tolerance in _CHECKS.items()]
    checks += PISCIVORES.values()
    return with_causes([*BASELINE.values(), *AMONG_YEARS.values(), *patterns, *changes, *checks], LIKELY_CAUSES)
