"""The site's scorecard: the field data, results from elsewhere that it was not fitted to, and checks on itself."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import call
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.calibration import check_seeds
from fishcore.experiments.scorecard import Target, Tolerance, score, with_causes
from fishcore.experiments.workers import worker_pool
from fishcore.files.runs import Run
from marsh_abm.designs import design
from marsh_abm.model import MarshModel
from marsh_abm.parameters.schema import CATALOGUE
from marsh_abm.sites.barataria.calibration import CALIBRATION, SITE, STRIP
from marsh_abm.sites.barataria.causes import LIKELY_CAUSES
from marsh_abm.sites.barataria.field import FIELD, measure

__all__: list[str] = []

_YEARS, _EARLY, _LATE = 20, slice(3, 7), slice(16, 20)
_FAST_RISE = {"ground.sea_level_rise_mm_y": 30.0}
_POND = {"map.bay_fraction": 0.7}  # so that there is room for the widest terraces
_TERRACES_M = (None, 122, 61, 30)  # the spacings of Rozas and Minello (2007)
_SHRIMP, _FISHERY = ("grass_shrimp", "brown_shrimp"), ("grass_shrimp", "brown_shrimp", "blue_crab")
_SPECIES = tuple(CATALOGUE.at(SITE).resolve().by_species)
_DRIFT, _LONGEST = "{}: years 16 to 20 against 3 to 7 on the worst seed, % change", "{}: longest, % of its largest"
_DROWNED, _TERRACED = "drowning: {}.production_kg_ha, % change", "{}: {}.production_kg_ha, % change"
_STEPS = {"terraces at 122 m against open water": (122, None), "terraces at 61 m against 122": (61, 122)}
_STEPS |= {"terraces at 30 m against 61": (30, 61)}
_IMBALANCES = ("worst relative imbalance of animals", "worst relative imbalance of prey and intake")


def validate(
    seeds: Sequence[int],
    overrides: Mapping[str, Any] | None,
    quick: bool,
    workers: int | None,
    on_run: Callable[[int], object] | None,
) -> pd.DataFrame:
    """Run 20 years that keep pace with the sea, 20 that do not, and 2 with each spacing of terraces."""
    check_seeds(seeds, CALIBRATION.seeds_seen)
    common = {**(STRIP if quick else {}), **CATALOGUE.at(SITE).untreated(overrides, *_FAST_RISE, *_POND)}
    arms: dict[Any, tuple[Any, ...]] = {"level": (_long_run, common), "drowning": (_long_run, common | _FAST_RISE)}
    arms |= {spacing: (_terraced_run, common, spacing) for spacing in _TERRACES_M}
    jobs = [(arm, seed) for arm in arms for seed in seeds]
    with worker_pool(workers, on_run and (lambda: on_run(len(jobs)))) as run:
        by_job = dict(zip(jobs, run(call, [(*arms[arm], seed) for arm, seed in jobs]), strict=True))
    level, long = [by_job["level", seed] for seed in seeds], [by_job[job] for job in jobs[: 2 * len(seeds)]]
    checks = {name: max((one[name] for one in level), key=abs) for name in map(_DRIFT.format, _SPECIES)}
    checks |= {name: max(one[name] for one in long) for name in (*map(_LONGEST.format, _SPECIES), *_IMBALANCES)}
    replicates = [_replicate({arm: by_job[arm, seed] for arm in arms}) for seed in seeds]
    return score(_targets(), [*replicates, checks])


def _targets() -> list[Target]:
    return with_causes(_rows(), LIKELY_CAUSES)


def _rows() -> Iterator[Target]:
    yield from FIELD.values()
    for species in _SHRIMP:
        yield Target(_DROWNED.format(species), None, Tolerance.between(-100, -25), "predicted", group="drowning")
    for name in (_TERRACED.format(step, species) for species in _FISHERY for step in _STEPS):
        yield Target(name, None, Tolerance.sign(1), "predicted", group="terraces")
    yield from (Target(_DRIFT.format(species), None, Tolerance.within(0, 25), "check") for species in _SPECIES)
    yield from (Target(_LONGEST.format(species), None, Tolerance.between(0, 100), "check") for species in _SPECIES)
    yield from (Target(name, None, Tolerance.between(0, 1e-9), "check") for name in _IMBALANCES)


def _replicate(arms: Mapping[Any, Mapping[str, float]]) -> dict[str, float]:
    def change(species: str, treated: Any, control: Any) -> float:
        return 100 * (arms[treated][species] / arms[control][species] - 1)

    results = {name: arms["level"][name] for name in FIELD}
    results |= {_DROWNED.format(species): change(species, "drowning", "level") for species in _SHRIMP}
    return results | {
        _TERRACED.format(step, one): change(one, *pair) for step, pair in _STEPS.items() for one in _FISHERY
    }


def _long_run(overrides: Mapping[str, Any], seed: int) -> dict[str, float]:
    """With each species' production in the last five years under its own name."""
    marsh = MarshModel(site=SITE, overrides=overrides, seed=seed)
    longest_mm = np.zeros(len(marsh.species))

    def note_lengths() -> None:
        fish = marsh.snapshot()
        np.maximum.at(longest_mm, fish.species, fish.length_mm)

    run = marsh.run(years=_YEARS, on_day=note_lengths)
    annual, prey, numbers = run.tables["annual"], run.tables["prey"], _by_year(run, "mean_abundance")
    accounted = annual.filter(regex="^(died_.*(?<!_g)|left|end_abundance)$").sum(axis=1)
    ratios = accounted / (annual["start_abundance"] + annual["entered"]), prey["intake_g"] / prey["lost_g"]
    results = {name: (ratio - 1).abs().max() for name, ratio in zip(_IMBALANCES, ratios, strict=True)}
    for name, length_mm in zip(marsh.species, longest_mm, strict=True):
        results[_DRIFT.format(name)] = 100 * (numbers.loc[_LATE, name].mean() / numbers.loc[_EARLY, name].mean() - 1)
        results[_LONGEST.format(name)] = 100 * length_mm / CALIBRATION.catalogue.entries[f"{name}.largest_mm"].value
    field = measure(run, _EARLY.start) if overrides.keys().isdisjoint(_FAST_RISE) else {}
    return results | field | _by_year(run, "production_kg_ha").loc[_LATE].mean().to_dict()


def _terraced_run(overrides: Mapping[str, Any], spacing_m: float | None, seed: int) -> dict[str, float]:
    """Each species' production in the second year."""
    of_map = {key: value for key, value in overrides.items() if key.startswith("map.")}
    others = {key: value for key, value in overrides.items() if key not in of_map}
    with TemporaryDirectory() as folder:
        habitat = design(SITE, terraces=spacing_m, overrides=of_map | _POND).save(Path(folder, "terraces.asc"))
        run = MarshModel(site=SITE, habitat=habitat, overrides=others, seed=seed).run(years=2)
    return _by_year(run, "production_kg_ha").iloc[-1].to_dict()


def _by_year(run: Run, column: str) -> Any:
    return run.tables["annual"].pivot(index="year", columns="species", values=column)
