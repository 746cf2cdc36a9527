"""The ready spawning, with the curves of Table 4.1."""

from typing import Any

import numpy as np

from fishcore.processes import Spawning
from fishcore.processes.cohorts import egg_duration_d, yolk_sac_duration_d
from fishcore.processes.spawning import fecundity, fraction_mature
from fishcore.system.columns import EGG

__all__ = ["egg_duration_d", "fecundity", "fraction_mature", "viable_share", "yolk_sac_duration_d"]


def viable_share(eggs_per_ha: float, at_best: float, halving_eggs_per_ha: float) -> float:
    """The share of eggs that find a fit place, which falls as those fill up (Beverton and Holt 1957)."""
    return at_best / (1 + eggs_per_ha / halving_eggs_per_ha)


class LakeSpawning(Spawning, inherit_parameters=False):
    """Eggs and yolk-sac larvae develop faster in warm water."""

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        kind = system.parameters.species[species]
        curves = {
            "mature_a mature_b mature_c mature_d": kind.spawning.maturity,
            "eggs_a eggs_b egg_multiplier": (*kind.spawning.fecundity, kind.egg.survival_multiplier),
            "temperature_c temperature_sd_c": (kind.spawning.temperature_c, kind.spawning.temperature_sd_c),
            "a b c d e egg_per_d": (*kind.egg.duration, kind.egg.mortality_per_d),
            "days at_c q10 yolk_sac_per_d": (*kind.yolk_sac.duration, kind.yolk_sac.mortality_per_d),
            "larva_mm larva_sd_mm agents": (*kind.larva.length_mm, system.parameters.agents.larvae),
        }
        return self.spelt_out(curves)

    def begin_year(self, system: Any) -> None:
        """Eggs that the spawning grounds cannot hold, or that a bad year dooms, are booked as dead on the first day."""
        super().begin_year(system)
        cohorts, lost = self.cohorts.columns, system.ledger.accounts.lost[0, :, EGG, system.ledger.code("background")]
        for code, grounds in enumerate(kind.spawning for kind in system.parameters.species):
            eggs, sd = cohorts.worth[(own := cohorts.species == code)].sum(), grounds.year_class_sd
            halving = np.inf if grounds.halving_eggs_per_ha == "none" else grounds.halving_eggs_per_ha
            share = viable_share(eggs / system.area_ha, grounds.viable_share, halving)
            share = min(share * system.weather_rng.lognormal(-(sd**2) / 2, sd), 1.0) if sd else share
            cohorts.worth[own] *= share
            lost[code] += eggs * (1 - share)
