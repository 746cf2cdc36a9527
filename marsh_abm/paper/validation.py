"""The marsh's scorecard: the baseline and the responses that it was fitted to, and checks on itself."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.calibration import check_seeds
from fishcore.experiments.scorecard import Target, Tolerance, score, site_scorecard, with_causes
from fishcore.experiments.workers import worker_pool
from fishcore.files.runs import Run
from marsh_abm.names import FATES, SPECIES
from marsh_abm.paper.baseline import BASELINE, PEAK_TOLERANCE_D, SMALL_MARSH, measure, run_paper_year
from marsh_abm.paper.calibration import SEEDS
from marsh_abm.paper.causes import LIKELY_CAUSES
from marsh_abm.paper.published import AUGUST_DIETS, PEAK_DAYS, TREATMENTS
from marsh_abm.paper.responses import RESPONSES, response, responses
from marsh_abm.parameters.schema import CATALOGUE

__all__ = ["validate"]

_FINER = "half worth"
_CHECKS = {
    "fewest of any species on any day": Tolerance.between(1, np.inf),
    "most animals per m2 of dry interior": Tolerance.between(0, 0.01),
    "furthest peak from its published day on any seed": Tolerance.between(0, PEAK_TOLERANCE_D),
    **{f"{_FINER}: {species}.mean_abundance, % change": Tolerance.within(0, 15) for species in SPECIES},
    "worst relative imbalance of animals": Tolerance.between(0, 1e-9),
    "worst relative imbalance of prey and intake": Tolerance.between(0, 1e-9),
    "tables that differ on repeating a seed": Tolerance.between(0, 0),
}


def validate(
    seeds: Sequence[int] = (1, 2, 3),
    *,
    site: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run the baseline and each treatment for the paper's 350 days, and return the scorecard.

    Args:
        seeds: The seeds to run. Calibration's seed, 101, is refused.
        site: A site, such as `barataria`, to score against its field data in place of the paper's marsh.
        overrides: Other values for any parameters, by dotted key. One that a treatment sets is refused.
        quick: Use a marsh an eighth of the size, with counts scaled up, or a quarter of a site's.
        workers: Local processes, by default one per core.
        on_run: A function that is called after each run, with the total number of runs.

    Examples:
        >>> from fishsim import marsh_abm
        >>> card = marsh_abm.validate(seeds=[1, 2], quick=True)  # doctest: +SKIP
        >>> card[["quantity", "published", "mean", "verdict"]]  # doctest: +SKIP
    """
    options = {"seeds": seeds, "quick": quick, "workers": workers, "on_run": on_run}
    if (card := site_scorecard("marsh_abm", CATALOGUE, site, overrides, **options)) is not None:
        return card
    check_seeds(seeds, SEEDS)
    common = {**(SMALL_MARSH if quick else {}), **CATALOGUE.untreated(overrides, "movement.avoidance")}
    agents = CATALOGUE.resolve(overrides=common).agents
    arms = {
        _FINER: ("baseline", common | {"agents.worth": agents.worth / 2, "agents.daily_limit": 2 * agents.daily_limit})
    }
    arms |= {
        name: (scenario, common | {"movement.avoidance": avoids}) for name, (scenario, avoids) in TREATMENTS.items()
    }
    jobs = [(arm, seed) for arm in arms for seed in seeds]  # the longest first
    arguments = [(*arms[arm], seed) for arm, seed in [*jobs, ("baseline", seeds[0])]]
    with worker_pool(workers, on_run and (lambda: on_run(len(arguments)))) as run:
        *runs, repeat = run(run_paper_year, arguments)
    by_job = dict(zip(jobs, runs, strict=True))
    measured = [{arm: measure(run) for (arm, own), run in by_job.items() if own == seed} for seed in seeds]

    first = by_job["baseline", seeds[0]].tables
    checks = _imbalances(runs) | {
        "fewest of any species on any day": min(
            by_job["baseline", s].tables["daily"]["abundance"].min() for s in seeds
        ),
        "furthest peak from its published day on any seed": max(
            abs(one["baseline"][f"{species}.peak_day"] - day) for one in measured for species, day in PEAK_DAYS.items()
        ),
        "tables that differ on repeating a seed": sum(not first[name].equals(repeat.tables[name]) for name in first),
    }
    return score(_targets(), [*map(_replicate, measured), checks])


def _targets() -> list[Target]:
    targets = list(BASELINE.values())
    for (species, stage, prey), percent in AUGUST_DIETS.items():
        name = f"{species}.{stage}: % {prey} in August diet"
        targets.append(Target(name, percent, Tolerance.factor(percent, 2), "informed", group="baseline diet"))
    targets += RESPONSES.values()
    targets += [Target(name, None, tolerance, "check") for name, tolerance in _CHECKS.items()]
    return with_causes(targets, LIKELY_CAUSES)


def _replicate(measured: Mapping[str, Mapping[str, float]]) -> dict[str, float]:
    """The baseline and the responses, from one seed's runs."""
    baseline, means = measured["baseline"], [f"{species}.mean_abundance" for species in SPECIES]
    halving = dict(response(_FINER, name, measured[_FINER][name], baseline[name]) for name in means)
    return {**baseline, **responses(measured), **halving}


def _imbalances(runs: Sequence[Run]) -> dict[str, float]:
    annual, prey = (pd.concat([run.tables[name] for run in runs]) for name in ("annual", "prey"))
    gained = annual["start_abundance"] + annual["entered"]
    accounted = annual[[*FATES, "end_abundance"]].sum(axis=1)
    return {
        "worst relative imbalance of animals": (accounted / gained - 1).abs().max(),
        "worst relative imbalance of prey and intake": (prey["intake_g"] / prey["lost_g"] - 1).abs().max(),
    }
