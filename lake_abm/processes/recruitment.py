"""The first stock, and each year's birthday."""

from typing import Any

import numpy as np

from fishcore.processes import Ageing
from fishcore.processes.ageing import add_year_class
from fishcore.processes.base import deviates
from fishcore.system.columns import ADULT, STAGES
from lake_abm.names import PUBLISHED_AREA_M2

__all__: list[str] = []


class LakeAgeing(Ageing, inherit_parameters=False):
    """The lake starts with fish of every age from 1."""

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        kind = system.parameters.species[species]
        kept = 1.0 if stage == ADULT else getattr(kind, STAGES[stage]).survival_multiplier
        return {"oldest": kind.oldest, "agents": system.parameters.agents.per_age, "kept_on_leaving": kept}

    def origins(self, system: Any) -> Any:
        return system.population.extra.get("is_stocked", super().origins(system))

    def start(self, system: Any) -> None:
        count, scale = system.parameters.agents.per_age, system.parameters.box.area_m2 / PUBLISHED_AREA_M2
        for code, kind in enumerate(system.parameters.species):
            for age, (number, mean_g) in enumerate(zip(kind.initial_number, kind.initial_weight_g, strict=True), 1):
                skills = np.sort(deviates(count, system.fish_rng))
                sizes = np.exp(2 * kind.adult.skill_sd * skills)  # a rough spread, which the first years replace
                weights_g, (a, b) = mean_g * sizes / sizes.mean(), kind.length_weight
                if number > 0:
                    add_year_class(system, code, age, number * scale, [weights_g, a * weights_g**b, weights_g], skills)
