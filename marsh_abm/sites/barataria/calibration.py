"""Fit the site to the drop samples and the lengths, and to our assumptions where there are no data."""

from collections.abc import Mapping
from math import log
from typing import Any, NamedTuple

import numpy as np

from fishcore.experiments.calibration import WORST_MISFIT, Calibration, log_misfits
from fishcore.experiments.scorecard import Target, Tolerance
from fishcore.experiments.search import Stage
from marsh_abm.model import MarshModel
from marsh_abm.parameters.schema import CATALOGUE
from marsh_abm.sites.barataria.field import FIELD, FISH, LENGTH, PRESENCE, measure

__all__: list[str] = []

SITE = "barataria"
STRIP = {"map.height": 25}  # a quarter of the map, with the same bay and shares of habitat
_FIRST_YEAR = 2  # the first holds the animals that we placed there

# Each knob's plausible range, and the relative change that shows through the noise. It starts from site.toml.
_SUPPLY, _FOOD = (1, 10_000, 0.25), (0.5, 20, 0.08)
_RANGES = {
    "grass_shrimp.arrival.cohort_size": _SUPPLY,
    "grass_shrimp.juvenile.half_saturation_scale": (0.5, 20, 0.05),
    "grass_shrimp.wander_per_h": (0.02, 0.95, 0.25),
    "grass_shrimp.risk_per_m_depth": (0.5, 10, 0.25),
    "blue_crab.arrival.cohort_size": _SUPPLY,
    "blue_crab.juvenile.half_saturation_scale": _FOOD,
    "blue_crab.small_juvenile.half_saturation_ratio": (0.3, 3, 0.1),
    "blue_crab.wander_per_h": (0.02, 0.95, 0.08),
    "blue_crab.risk_per_m_depth": (0.5, 10, 0.25),
    "brown_shrimp.arrival.cohort_size": _SUPPLY,
    "brown_shrimp.juvenile.half_saturation_scale": _FOOD,
    "inland_silverside.arrival.cohort_size": _SUPPLY,
    "inland_silverside.juvenile.half_saturation_scale": (0.5, 20, 0.15),
    "inland_silverside.adult.half_saturation_scale": (0.5, 60, 0.15),
    "bay_anchovy.arrival.cohort_size": _SUPPLY,
    "bay_anchovy.juvenile.half_saturation_scale": _FOOD,
    "bay_anchovy.adult.half_saturation_scale": _FOOD,
    "sheepshead_minnow.arrival.cohort_size": _SUPPLY,
    "gulf_killifish.arrival.cohort_size": _SUPPLY,
    "gulf_killifish.juvenile.half_saturation_scale": _FOOD,
    "gulf_killifish.adult.half_saturation_scale": _FOOD,
}
# Ours, where the field data say nothing: shrimp that mature in their first autumn, and brown shrimp that grow about a
# millimetre a day and in spring are a fifth as dense as grass shrimp.
_ASSUMED = {
    "grass_shrimp: median mm in month 10": 20.0,
    "brown_shrimp: median mm in month 5": 50.0,
    "brown_shrimp: per m2 of marsh": 0.7,
}
_TARGETS = {name: one for name, one in FIELD.items() if one.group in (PRESENCE, FISH, LENGTH) and one.published} | {
    name: Target(name, value, Tolerance.factor(value, 1.33), "fitted") for name, value in _ASSUMED.items()
}


class _Size(NamedTuple):
    marsh: Mapping[str, Any]
    years: int


def _odds(chance: float) -> float:
    return log(np.clip(chance, 0.002, 0.998) / (1 - np.clip(chance, 0.002, 0.998)))


def _misfit(aims: Mapping[str, float], size: _Size, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    """A chance of presence is compared by its log odds, which are those of the density."""
    run = MarshModel(site=SITE, overrides={**size.marsh, **values}, seed=seed).run(years=size.years)
    measured = dict.fromkeys(_TARGETS, 0.0) | measure(run, _FIRST_YEAR)
    errors = log_misfits(measured, _RATIOS, aims)
    for name, target in _CHANCES.items():
        error = _odds(measured[name]) - _odds(aims.get(name, target.published or 0))
        end = target.tolerance.high if error > 0 else target.tolerance.low
        errors[name] = max(error / abs(_odds(end) - _odds(target.published or 0)), -WORST_MISFIT)
    return errors


_CHANCES = {name: target for name, target in _TARGETS.items() if target.group == PRESENCE}
_RATIOS = {name: target for name, target in _TARGETS.items() if name not in _CHANCES}
_CATALOGUE, _ROUGH = CATALOGUE.at(SITE), _Size({**STRIP, "agents.worth": 30.0}, 2)
CALIBRATION = Calibration(
    _CATALOGUE,
    {
        key: {"start": _CATALOGUE.uncalibrated[key].value, "limits": (low, high), "step": step, "pull": 0.1}
        | {"affects": (key.partition(".")[0],)}
        for key, (low, high, step) in _RANGES.items()
    },
    _TARGETS,
    _misfit,
    rough=_ROUGH,
    full=_Size({}, 3),
    stages=(Stage(_ROUGH, rounds=5, runs=4, reach=1.5), Stage(_Size({}, 3), rounds=1, runs=2, scatter=0)),
)
