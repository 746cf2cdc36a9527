"""What a species' growth needs of its bioenergetics: a first guess at its rations, and whether any would do."""

from itertools import pairwise

import numpy as np

from fishcore.biology.bioenergetics import OXYGEN_J_PER_G
from fishcore.compiling.compiled import Array, records
from fishcore.energy.days import RESPIRATION, Days, fit_p, outcome, rates_at
from fishcore.energy.library import find_set
from fishcore.errors import InputError
from fishcore.processes.growth import rest_in_heat, torpor
from lake_abm.names import POOLS
from lake_abm.setup.life_histories import DIETS
from lake_abm.setup.request import Goal
from lake_abm.setup.values import Plan

__all__: list[str] = []

TOLERANCE = 0.1  # of a length


def needed_rations(plan: Plan, goal: Goal) -> Array:
    """The share of its maximum ration on which each age grows to the next one's length. None can exceed all of it."""
    kind, own, celsius = plan.parameters.by_species[goal.name], find_set(goal["bioenergetics"]), plan.temperatures_c
    traits, (a, b), ones = records([own.traits()]), kind.length_weight, np.ones(len(celsius))
    rates = rates_at(traits, celsius, OXYGEN_J_PER_G)
    rates[:, RESPIRATION] *= [torpor(one, kind.torpid_below_c) for one in celsius]
    rates[:, RESPIRATION] *= [rest_in_heat(one, kind.resting_above_c, traits[0].activity) for one in celsius]
    energies_j_g = [getattr(plan.parameters.prey, pool).energy_j_g for pool in POOLS]
    prey_j_g = np.dot(DIETS[goal["diet"]][-1], energies_j_g)
    days = Days(rates, prey_j_g * ones, 0 * ones, np.full(len(ones) + 1, kind.adult.energy_j_g), 0 * ones)
    best_g = np.inf
    for age in range(min(goal.lengths_mm), max(goal.lengths_mm) + 1):
        given_mm, best_mm = goal.lengths_mm.get(age), a * best_g**b
        if given_mm and best_mm < (1 - 2 * TOLERANCE) * given_mm:  # with room for a richer diet than the pools'
            raise InputError(
                f"The {goal.name}'s {given_mm:g} mm at age {age} cannot be met: on full rations at these temperatures, "
                f"its younger fish reach only {best_mm:.0f} mm by then. Check the ages and the temperatures, or give "
                "it other bioenergetics in a --species-table."
            )
        best_g = min(best_g, ((1 + TOLERANCE) * given_mm / a) ** (1 / b)) if given_mm else best_g
        best_g = max(outcome(traits, days, best_g, 1.0)[0], best_g)
    weights_g = (goal.all_lengths_mm / a) ** (1 / b)
    return np.clip([fit_p(traits, days, *pair, False, 0.4) for pair in pairwise(weights_g)], 0.03, 0.97)
