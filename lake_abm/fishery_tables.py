"""What a manager measures: lengths in spring, the creel and the spawning potential, and what fixed growth expects."""

from collections.abc import Mapping
from functools import lru_cache
from math import log, log1p
from typing import Any, NamedTuple

import numpy as np

from fishcore.angling import Anglers, FixedGrowth
from fishcore.compiling.compiled import Array
from fishcore.processes import Angling
from fishcore.processes.angling import CAUGHT, KEPT, KEPT_MM
from fishcore.system.ages import AgeRecorder, Census
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.tables import ratio, sums
from lake_abm.names import CLASS_MM, PAPERS, PUBLISHED_AREA_M2

__all__: list[str] = []

_PSDS = ("psd", "psd_preferred", "psd_memorable", "psd_trophy")
ANNUAL = (
    "adults_per_ha biomass_kg_ha production_kg_ha catch_per_ha harvest_per_ha yield_kg_ha harvest_length_mm "
    f"{' '.join(_PSDS)} spr stocked_per_ha stocked_share fixed_growth_yield_kg_ha"
)
LENGTHS = "year species length_mm per_ha stocked_per_ha"
_CLASSES = 200
_LENGTH_CV = 0.09  # within an age, for the answer with fixed growth


class Survey(NamedTuple):
    """The fish on the year's first morning."""

    by_length: Array  # [wild or stocked, species, class]
    by_psd: Array  # [species, length]: those of at least each length for PSD, or NaN if there is no such length
    stocked_adults: Array  # [species]


def survey(lake: Any) -> Survey:
    """Count them. A fish that is longer than all the classes is in the last."""
    fish, kinds = lake.population.columns, lake.parameters.species
    is_stocked = lake.population.extra.get("is_stocked", np.zeros(len(fish.id), bool))
    classes = np.minimum(fish.length_mm // CLASS_MM, _CLASSES - 1).astype(int)
    by_length = sums((2, len(kinds), _CLASSES), (is_stocked.astype(int), fish.species, classes), fish.worth)
    by_psd, stocked_adults = np.full((len(kinds), len(_PSDS) + 1), np.nan), np.zeros(len(kinds))
    for code, kind in enumerate(kinds):
        worth = fish.worth * (fish.species == code)
        by_psd[code, : len(kind.psd_lengths_mm)] = worth @ (fish.length_mm[:, None] >= kind.psd_lengths_mm)
        stocked_adults[code] = worth @ (is_stocked & (fish.age >= kind.adult_age))
    return Survey(by_length.astype(float), by_psd, stocked_adults)


def length_rows(lake: Any, spring: Survey) -> dict[str, Any]:
    """The table `lengths`, whose `length_mm` is the shortest of each class."""
    per_ha = spring.by_length / lake.area_ha
    species, classes = rows = np.nonzero(per_ha.sum(axis=0) > 0)
    keys = {"species": np.array(lake.species, object)[species], "length_mm": CLASS_MM * classes}
    return keys | {"per_ha": per_ha.sum(axis=0)[rows], "stocked_per_ha": per_ha[1][rows]}


def fishery_columns(recorder: AgeRecorder, year: Mapping[str, Any], spring: Survey, after: Census) -> dict[str, Any]:
    """The `ANNUAL` columns. The paper's fishing releases nothing, and keeps no account of lengths or ages."""
    lake: Any = recorder.system
    kinds, ha, angling = lake.parameters.species, lake.area_ha, lake.process(Angling)
    creel, is_papers = angling.creel, np.array([kind.fished and kind.fishery.exploitation == PAPERS for kind in kinds])
    spr = _spawning_potential(recorder, after, angling.mortality)
    plans = [kind.stocking for kind in kinds]
    is_past = [(plan.day - lake.first_calendar_day) % DAYS_PER_YEAR < recorder.days_done for plan in plans]
    return {
        "adults_per_ha": year["adults"] / ha,
        "biomass_kg_ha": year["start_biomass_g"] / 1000 / ha,
        "production_kg_ha": year["growth_g"] / 1000 / ha,
        "catch_per_ha": (year["died_fishing"] + creel[CAUGHT] - creel[KEPT]) / ha,
        "harvest_per_ha": year["died_fishing"] / ha,
        "yield_kg_ha": year["harvest_g"] / 1000 / ha,
        "harvest_length_mm": ratio(creel[KEPT_MM], creel[KEPT]),
        **{name: 100 * ratio(spring.by_psd[:, 1 + k], spring.by_psd[:, 0]) for k, name in enumerate(_PSDS)},
        "spr": np.where(is_papers, np.nan, spr),
        "stocked_per_ha": np.array([plan.per_ha * plan.is_due(lake.year) for plan in plans]) * is_past,
        "stocked_share": ratio(spring.stocked_adults, year["adults"]),
        "fixed_growth_yield_kg_ha": np.array([fixed_growth_yield_kg_ha(kind) for kind in kinds]),
    }


def _spawning_potential(recorder: AgeRecorder, after: Census, fishing: Array) -> Array:
    """A yearling's lifetime eggs at this year's rates by age, over those without its fishing (Goodyear 1993)."""
    number = recorder.census.number[:, 1:]
    eggs, survival = (np.nan_to_num(ratio(totals[:, 1:], number), nan=0) for totals in (recorder.eggs, after.number))
    survival = np.where(number > 0, survival, 1.0)  # a year class that is missing says nothing of its age
    spared = np.minimum(survival * np.exp(fishing[:, 1 : 1 + number.shape[1]]), 1)
    fished, unfished = ((np.cumprod(own[:, :-1], axis=1) * eggs[:, 1:]).sum(axis=1) for own in (survival, spared))
    return np.where(np.isnan(after.number[:, 0]), np.nan, ratio(fished, unfished))


@lru_cache(64)
def fixed_growth_yield_kg_ha(kind: Any) -> float:
    """The lasting yield if a species kept its starting sizes and recruits, and only its adults' natural mortality.

    Its recruits are those of the last age that starts too short to be caught, or of age 2 if that is later.
    """
    fishery, (a, b), weights_g = kind.fishery, kind.length_weight, np.array(kind.initial_weight_g)
    if fishery.exploitation == PAPERS or len({*weights_g}) < 2:
        return np.nan
    year = FixedGrowth.of(lengths_mm := a * weights_g**b, weights_g, Anglers.of(dict(fishery)), _LENGTH_CV)
    natural = np.full(kind.oldest, -log(kind.adult.survival_per_y * kind.adult.survival_multiplier))
    _, yield_g, survival = year.fates(np.array(-log1p(-fishery.exploitation)), natural)
    first = max(int((lengths_mm * (1 + _LENGTH_CV) < fishery.vulnerable_mm).sum()) - 1, 1)
    recruits_per_ha = kind.initial_number[first] * 1e4 / PUBLISHED_AREA_M2
    return float(recruits_per_ha * np.cumprod(np.r_[1, survival[first:-1]]) @ yield_g[first:] / 1000)
