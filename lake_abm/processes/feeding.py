"""The ready feeding, with a diet for each species and stage."""

from math import inf
from typing import Any

from fishcore.processes import Feeding
from fishcore.processes.meals import efficiency, vulnerability
from fishcore.system.columns import ADULT, STAGES
from lake_abm.names import POOLS

__all__ = ["efficiency", "vulnerability"]


class LakeFeeding(Feeding, inherit_parameters=False):
    """Larger adults need denser food, and each species' young are more or less easy to find."""

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        kind = system.parameters.species[species]
        own, doubling_mm = getattr(kind, STAGES[stage]), kind.adult.half_saturation_doubling_mm
        traits = self.spelt_out({"ca cb cq cto ctm": (own.consumption.a, own.consumption.b, *own.consumption.dome)})
        traits |= {"eaten_to_age": kind.eaten_to_age}
        return traits | {"skill_sd": own.skill_sd, "doubling_mm": doubling_mm if stage == ADULT else inf}

    def half_saturations(self, system: Any, species: int, stage: int) -> list[float]:
        own = getattr(system.parameters.species[species], STAGES[stage])
        diet = {prey: constant for prey, constant in own.half_saturation_g_m3 if constant not in (None, "none")}
        constants = [diet.get(pool, inf) for pool in POOLS]
        for prey in system.parameters.species:
            constants += [diet.get("juveniles", inf) * prey.juvenile.as_prey_scale]
            constants += [diet.get("yearlings", inf) * prey.yearling.as_prey_scale]
        return [constant * own.half_saturation_scale for constant in constants]

    def prey_length_ratios(self, system: Any) -> tuple[float, float]:
        return system.parameters.prey.length_ratio
