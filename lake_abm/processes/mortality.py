"""The ready mortality, with a fishery whose catch falls as forage rises."""

from math import log
from typing import Any

from fishcore.compiling.compiled import Array, compiled
from fishcore.processes import Mortality, PreyPools
from fishcore.processes.mortality import background_mortality_per_d, hunger_mortality_per_d, starving_share
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.columns import ADULT, JUVENILE, LARVA, STAGES, YEARLING
from lake_abm.names import FORAGE_FISH, PAPERS

__all__ = ["background_mortality_per_d", "fishing_mortality_per_y", "hunger_mortality_per_d", "starving_share"]


@compiled
def fishing_mortality_per_y(forage: float, most_per_y: float, halving_forage: float, steepness: float = 1.0) -> float:
    """Well-fed fish take fewer lures: F = most / (1 + (forage / halving)^steepness)."""
    return most_per_y / (1 + (forage / halving_forage) ** steepness)


class LakeMortality(Mortality, inherit_parameters=False):
    """In the paper, yearlings have no background mortality. They and juveniles are forage, as are forage fish."""

    _pools: PreyPools
    _fishery: tuple[float, ...]

    def prepare(self, system: Any) -> None:
        super().prepare(system)
        fishing, self._pools = system.parameters.fishing, system.process(PreyPools)
        halving_g = fishing.halving_forage_g_m3 * self._pools.describe(system).volume_m3
        self._fishery = fishing.most_per_y, halving_g, fishing.steepness, log(fishing.survival_multiplier)

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        kind = system.parameters.species[species]
        adult_per_d = -log(kind.adult.survival_per_y * kind.adult.survival_multiplier) / DAYS_PER_YEAR
        return {
            "mortality_per_d": adult_per_d if stage == ADULT else getattr(kind, STAGES[stage]).mortality_per_d,
            "starves_below": getattr(kind, STAGES[stage]).starves_below,
            "unfed_per_d": kind.larva.unfed_mortality_per_d if stage == LARVA else 0.0,
            "hunger_exponent": kind.larva.hunger_exponent,
            "fishing_per_y": float(kind.fished and kind.fishery.exploitation == PAPERS),
            "fished_from_age": system.parameters.fishing.first_age,
        }

    def effort(self, system: Any) -> float:
        fish, pools = system.population.columns, self._pools
        return _fishing_per_d(fish.stage, fish.worth, fish.weight_g, pools.biomass_g, pools.refuge_g, *self._fishery)


@compiled
def _fishing_per_d(
    stage: Array, worth: Array, weight_g: Array, pools_g: Array, refuge_g: Array, *curve: float
) -> float:
    (most_per_y, halving_g, steepness, relief_per_y), forage_g = (
        curve,
        max(pools_g[FORAGE_FISH] - refuge_g[FORAGE_FISH], 0.0),
    )
    for i in range(len(stage)):
        if JUVENILE <= stage[i] <= YEARLING:
            forage_g += worth[i] * weight_g[i]
    return max(fishing_mortality_per_y(forage_g, most_per_y, halving_g, steepness) - relief_per_y, 0.0) / DAYS_PER_YEAR
