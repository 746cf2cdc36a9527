"""Growth by the Wisconsin energy balance. A fish can lose weight, but not length."""

from math import exp

import numpy as np

from fishcore.biology.bioenergetics import (
    OXYGEN_J_PER_G,
    allometric_rate,
    assimilated_fraction,
    respiration_dome_curve,
    waste_fraction,
    weight_change_g,
)
from fishcore.compiling.compiled import Records, compiled
from lake_abm.community import Books, FishColumns, kill
from lake_abm.names import JUVENILE, LARVA, OTHER
from lake_abm.processes.feeding import Meals

__all__ = ["length_mm"]


@compiled
def length_mm(weight_g: float, a: float, b: float) -> float:
    """The length of a fish in good condition, a W^b."""
    return a * weight_g**b


@compiled
def grow(fish: FishColumns, traits: Records, meals: Meals, temperature_c: float, books: Books, day: int) -> None:
    """Turn each fish's meal into weight and length. A larva that is long enough becomes a juvenile."""
    respired_j, egested, excreted = np.empty(traits.shape), np.empty(traits.shape), np.empty(traits.shape)
    for kind in np.ndindex(traits.shape):  # the parts that depend on temperature alone
        own = traits[kind]
        respired_j[kind] = (
            OXYGEN_J_PER_G * own.activity * respiration_dome_curve(temperature_c, own.rq, own.rto, own.rtm)
        )
        egested[kind] = waste_fraction(temperature_c, 0.0, own.fa, own.fb, own.fg)
        excreted[kind] = waste_fraction(temperature_c, 0.0, own.ua, own.ub, own.ug)

    for i in range(len(fish.id)):
        kind, weight_g, ration = (fish.species[i], fish.stage[i]), fish.weight_g[i], meals.ration[i]
        own = traits[kind]
        kept = assimilated_fraction(
            egested[kind] * exp(own.fg * ration), excreted[kind] * exp(own.ug * ration), own.sda
        )
        spent_j = weight_g * allometric_rate(weight_g, own.ra, own.rb) * respired_j[kind]
        gain_g = max(weight_change_g(kept * meals.energy_j[i], spent_j, own.energy_j_g), -weight_g / 2)
        if fish.worth[i] == 0:
            continue
        books.growth_g[fish.species[i]] += fish.worth[i] * gain_g
        fish.weight_g[i] = weight_g = weight_g + gain_g
        fish.due_weight_g[i] = max(fish.due_weight_g[i] * (1 + own.least_growth_per_d), weight_g)
        fish.stage_days[i] += 1
        if gain_g > 0:
            fish.length_mm[i] = max(fish.length_mm[i], length_mm(weight_g, own.length_a, own.length_b))
        if fish.stage[i] == LARVA and fish.length_mm[i] >= own.metamorphosis_mm:
            kill(fish, i, 1 - own.kept_on_leaving, OTHER, books, day)
            books.passed[kind] += fish.worth[i]
            books.passed_days[kind] += fish.worth[i] * fish.stage_days[i]
            fish.stage[i], fish.stage_days[i], fish.due_weight_g[i] = JUVENILE, 0, weight_g
