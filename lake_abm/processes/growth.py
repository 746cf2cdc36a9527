"""The ready Wisconsin growth, with values for each species and stage."""

from typing import Any

from fishcore.energy.library import refuse_replaced
from fishcore.processes import Growth
from fishcore.processes.growth import length_mm, rest_in_heat, torpor
from fishcore.system.columns import LARVA, STAGES

__all__ = ["length_mm", "rest_in_heat", "torpor"]


class LakeGrowth(Growth, inherit_parameters=False):
    """Larvae have a shape of their own."""

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        kind = system.parameters.species[species]
        own, larva = getattr(kind, STAGES[stage]), kind.larva
        curves = {
            "ra rb rq rto rtm": (own.respiration.a, own.respiration.b, *own.respiration.dome),
            "fa fb fg ua ub ug": (*own.egestion, *own.excretion),
            "activity sda energy_j_g": (own.activity, own.sda, own.energy_j_g),
            "torpid_below_c resting_above_c": (kind.torpid_below_c, kind.resting_above_c),
            "length_a length_b": larva.length_weight if stage == LARVA else kind.length_weight,
            "metamorphosis_mm kept_on_leaving": (kind.metamorphosis_mm, larva.survival_multiplier),
        }
        return self.spelt_out(curves) | {"least_growth_per_d": larva.least_growth_per_d if stage == LARVA else 0.0}

    def set_of(self, system: Any, species: int, stage: int) -> str:
        return getattr(system.parameters.species[species], STAGES[stage]).bioenergetics

    def refuse_unused(self, system: Any, parameters: Any) -> None:
        refuse_replaced(system.catalogue, parameters)
