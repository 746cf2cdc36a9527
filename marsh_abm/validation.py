"""The marsh's scorecard: the baseline it was fitted to, the treatments it predicts, and checks on itself."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore._workers import worker_pool
from fishcore.calibration import check_seeds
from fishcore.runs import Run
from fishcore.scorecard import Target, Tolerance, score, with_causes
from marsh_abm.baseline import BASELINE, SMALL_MARSH, measure, run_paper_year
from marsh_abm.names import FATES, SPECIES
from marsh_abm.parameters import CATALOGUE

__all__ = ["validate"]

_WEIGHT = "october_recruit_weight_g"
_NO_RESPONSE_PERCENT = 10  # the paper's "very small" change

# A treatment, the run that it is compared with, and Tables 5.8 to 5.11's pair of values for each quantity.
_RESPONSES = {
    ("low-oxygen", "baseline"): {
        "grass_shrimp.eggs": (9_986_708, 16_238_994),
        "grass_shrimp.died_predation": (33_534, 256_039),
        "grass_shrimp.died_starvation": (198_594, 9_580),
        f"bay_anchovy.{_WEIGHT}": (0.19, 0.34),
        f"sheepshead_minnow.{_WEIGHT}": (0.41, 0.50),
        f"gulf_killifish.{_WEIGHT}": (0.53, 0.85),
        "blue_crab.died_predation": (298_944, 329_295),
    },
    ("degraded", "baseline"): {
        f"grass_shrimp.{_WEIGHT}": (0.02, 0.02),
        f"inland_silverside.{_WEIGHT}": (0.30, 0.20),
        f"bay_anchovy.{_WEIGHT}": (0.47, 0.34),
        f"sheepshead_minnow.{_WEIGHT}": (0.47, 0.50),
        f"gulf_killifish.{_WEIGHT}": (0.80, 0.85),
    },
    ("no avoidance", "low-oxygen-degraded"): {f"gulf_killifish.{_WEIGHT}": (0.39, 0.51)},
}
_AUGUST_DIETS = {  # section 5.3.1, in percent by weight
    ("gulf_killifish", "adult", "grass_shrimp"): 4.0,
    ("blue_crab", "juvenile", "blue_crab"): 6.5,
    ("blue_crab", "adult", "blue_crab"): 36.0,
}
_PEAK_EDGE_DENSITY = {
    "grass_shrimp": 65.0,
    "inland_silverside": 6.2,
    "bay_anchovy": 3.5,
    "blue_crab": 3.3,
}  # Table 5.7

_LIKELY_CAUSES = {  # of a miss, by a pattern that its quantity matches; the first match counts
    "August diet": "The constants for shrimp and crab as prey are fitted to the numbers eaten. Prey that grow as "
    "slowly as the published recruits then add little weight to a diet.",
    "(silverside|anchovy).peak_edge": "Edges have half the zooplankton of creeks, and here that outweighs their "
    "slightly lower mortality.",
    "peak_edge": "In the long high tides assumed for summer, animals spread evenly over the interior and do not "
    "stay near the edge.",
    "low-oxygen: bay_anchovy": "Anchovy live in the channel, where the assumed stress barely takes oxygen below the "
    "5 mg/l at which it costs energy.",
    "low-oxygen: blue_crab": "Nine in ten crabs are eaten either way, so weaker predators take them later and not "
    "in smaller numbers.",
    "low-oxygen": "The assumed stress is probably milder than the paper's, which is lost with its Figure 5.3.",
    "no avoidance": "Animals project one hour's oxygen over the rest of the year. Those that weigh it save a little "
    "respiration, and lose more in food.",
}


def validate(
    seeds: Sequence[int] = (1, 2, 3),
    *,
    overrides: Mapping[str, Any] | None = None,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> pd.DataFrame:
    """Run the baseline and each treatment for the paper's 350 days, and return the scorecard.

    `quick` uses a marsh an eighth of the size, with counts scaled up. `on_run` is called after each run
    with the total number of runs.
    """
    check_seeds(seeds)
    common = {**(SMALL_MARSH if quick else {}), **CATALOGUE.untreated(overrides, "movement.avoidance")}
    agents = CATALOGUE.resolve(overrides=common).agents
    arms = {name: (name, common) for name in CATALOGUE.scenarios}
    arms["no avoidance"] = ("low-oxygen-degraded", {**common, "movement.avoidance": False})
    finer = {"agents.worth": agents.worth / 2, "agents.daily_limit": 2 * agents.daily_limit}
    arms["half worth"] = ("baseline", {**common, **finer})
    jobs = [(arm, seed) for arm in reversed(arms) for seed in seeds]  # the longest first
    arguments = [(*arms[arm], seed) for arm, seed in [*jobs, ("baseline", seeds[0])]]
    with worker_pool(workers, on_run and (lambda: on_run(len(arguments)))) as run:
        *runs, repeat = run(run_paper_year, arguments)
    by_job = dict(zip(jobs, runs, strict=True))
    replicates = [_replicate({arm: by_job[arm, seed] for arm in arms}) for seed in seeds]
    first = by_job["baseline", seeds[0]].tables
    replicates[0]["tables that differ on repeating a seed"] = sum(not first[n].equals(repeat.tables[n]) for n in first)
    return score(with_causes(_targets(), _LIKELY_CAUSES), replicates)


def _response(treatment: str, quantity: str, treated: float, control: float) -> tuple[str, float]:
    """A response's name and size: in percent, or in animals for starvation, which can start from none."""
    if quantity.endswith("starvation"):
        return f"{treatment}: {quantity}, change", treated - control
    return f"{treatment}: {quantity}, % change", 100 * (treated / control - 1) if control else np.nan


def _targets() -> list[Target]:
    targets = list(BASELINE.values())
    for (species, stage, prey), percent in _AUGUST_DIETS.items():
        name = f"{species}.{stage}: % {prey} in August diet"
        targets.append(Target(name, percent, Tolerance.factor(percent, 2), "predicted"))
    for species, density in _PEAK_EDGE_DENSITY.items():
        targets.append(
            Target(f"{species}.peak_edge_density_per_m2", density, Tolerance.factor(density, 2), "predicted")
        )
    for (treatment, _), published in _RESPONSES.items():
        for quantity, pair in published.items():
            name, change = _response(treatment, quantity, *pair)
            unmoved = treatment == "degraded" and abs(change) < _NO_RESPONSE_PERCENT  # the marsh residents
            tolerance = Tolerance.within(0, _NO_RESPONSE_PERCENT) if unmoved else Tolerance.factor(change, 2)
            targets.append(Target(name, change, tolerance, "predicted"))
    checks = {
        "fewest of any species on any day": Tolerance.between(1, np.inf),
        **{f"half worth: {species}.mean_abundance, % change": Tolerance.within(0, 15) for species in SPECIES},
        "worst relative imbalance of animals": Tolerance.between(0, 1e-9),
        "worst relative imbalance of prey and intake": Tolerance.between(0, 1e-9),
        "tables that differ on repeating a seed": Tolerance.between(0, 0),
    }
    return targets + [Target(name, None, tolerance, "check") for name, tolerance in checks.items()]


def _replicate(runs: Mapping[str, Run]) -> dict[str, float]:
    """Everything on the scorecard, from one seed's runs."""
    measured = {arm: measure(run) for arm, run in runs.items()}
    results = measured["baseline"] | _diets_and_densities(runs["baseline"], measured["baseline"])
    halving = {("half worth", "baseline"): [f"{species}.mean_abundance" for species in SPECIES]}
    for (treatment, control), quantities in [*_RESPONSES.items(), *halving.items()]:
        results.update(_response(treatment, q, measured[treatment][q], measured[control][q]) for q in quantities)

    annual, prey = (pd.concat([run.tables[name] for run in runs.values()]) for name in ("annual", "prey"))
    gained = annual["start_abundance"] + annual["entered"]
    accounted = annual[[*FATES, "end_abundance"]].sum(axis=1)
    results["worst relative imbalance of animals"] = (accounted / gained - 1).abs().max()
    results["worst relative imbalance of prey and intake"] = (prey["intake_g"] / prey["lost_g"] - 1).abs().max()
    results["fewest of any species on any day"] = runs["baseline"].tables["daily"]["abundance"].min()
    return results


def _diets_and_densities(run: Run, measured: Mapping[str, float]) -> dict[str, float]:
    results = {}
    august = run.tables["diets"].query("month == 8")
    for species, stage, prey in _AUGUST_DIETS:
        diet = august[(august["species"] == species) & (august["stage"] == stage)].set_index("prey")["eaten_g"]
        results[f"{species}.{stage}: % {prey} in August diet"] = 100 * diet.get(prey, 0) / (diet.sum() or np.nan)
    flooded = run.tables["habitat_density"].query("habitat == 'edge' and tide != 'low'")
    for species in _PEAK_EDGE_DENSITY:
        near_peak = (flooded["species"] == species) & ((flooded["day"] - measured[f"{species}.peak_day"]).abs() <= 7)
        results[f"{species}.peak_edge_density_per_m2"] = flooded.loc[near_peak, "density_per_m2"].mean()
    return results
