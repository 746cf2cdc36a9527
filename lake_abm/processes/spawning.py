"""The ready spawning, with the curves of Table 4.1."""

from typing import Any

from fishcore.processes import Spawning
from fishcore.processes.cohorts import egg_duration_d, yolk_sac_duration_d
from fishcore.processes.spawning import fecundity, fraction_mature

__all__ = ["egg_duration_d", "fecundity", "fraction_mature", "yolk_sac_duration_d"]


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
