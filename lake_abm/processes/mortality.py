"""Death by starvation, by fishing, and at a fixed rate. Predation is part of feeding."""

from math import expm1, log
from typing import NamedTuple

from fishcore.compiling.compiled import Array, Records, compiled
from fishcore.system.calendar import DAYS_PER_YEAR
from lake_abm.community import Books, FishColumns, kill
from lake_abm.names import BACKGROUND, FISHING, JUVENILE, STARVATION, YEARLING
from lake_abm.parameters.schema import LakeParameters

__all__ = ["background_mortality_per_d", "fishing_mortality_per_y", "hunger_mortality_per_d", "starving_share"]

_FATAL_SHORTFALL = 0.3


class Fishery(NamedTuple):
    """The fishery, with its forage in grams for the whole box."""

    most_per_y: float
    halving_forage_g: float
    steepness: float
    relief_per_y: float

    @classmethod
    def of(cls, parameters: LakeParameters, volume_m3: float) -> "Fishery":
        """The fishery that these parameters describe."""
        fishing = parameters.fishing
        halving_g = fishing.halving_forage_g_m3 * volume_m3
        return cls(fishing.most_per_y, halving_g, fishing.steepness, log(fishing.survival_multiplier))


@compiled
def fishing_mortality_per_y(forage: float, most_per_y: float, halving_forage: float, steepness: float = 1.0) -> float:
    """Well-fed fish take fewer lures: F = most / (1 + (forage / halving)^steepness)."""
    return most_per_y / (1 + (forage / halving_forage) ** steepness)


@compiled
def hunger_mortality_per_d(ration: float, unfed_per_d: float, exponent: float) -> float:
    """A larva's risk of starving falls smoothly as it eats more: unfed (1 - ration)^exponent.

    The ration is a share of its maximum.
    """
    return unfed_per_d * max(1 - ration, 0.0) ** exponent


@compiled
def starving_share(condition: float, starves_below: float) -> float:
    """The share that starve in a day, by weight over due weight: none at the limit, and all at 0.3 below it."""
    return min(max(starves_below - condition, 0.0) / _FATAL_SHORTFALL, 1.0) ** 2


@compiled
def background_mortality_per_d(usual_per_d: float, species: int, age: int, length_mm: float) -> float:
    """Mortality from causes that the model does not follow.

    In the paper it is the usual rate for the species and stage, which is 0 for juveniles and yearlings.
    """
    return usual_per_d


@compiled
def die(
    fish: FishColumns, traits: Records, rations: Array, fishery: Fishery, forage_fish_g: float, books: Books, day: int
) -> None:
    """A day's deaths. Fishing and the fixed rate compete, and share their dead in proportion."""
    forage_g = forage_fish_g
    for i in range(len(fish.id)):
        if JUVENILE <= fish.stage[i] <= YEARLING:
            forage_g += fish.worth[i] * fish.weight_g[i]
    fishing_per_y = fishing_mortality_per_y(forage_g, fishery.most_per_y, fishery.halving_forage_g, fishery.steepness)
    fishing_per_d = max(fishing_per_y - fishery.relief_per_y, 0.0) / DAYS_PER_YEAR

    for i in range(len(fish.id)):
        own = traits[fish.species[i], fish.stage[i]]
        starving = starving_share(fish.weight_g[i] / fish.due_weight_g[i], own.starves_below)
        if own.unfed_per_d > 0:
            hunger = hunger_mortality_per_d(rations[i], own.unfed_per_d, own.hunger_exponent)
            starving -= (1 - starving) * expm1(-hunger)
        if starving > 0:
            kill(fish, i, starving, STARVATION, books, day)
        fished = fishing_per_d if fish.age[i] >= own.fished_from_age else 0.0
        total = (
            background_mortality_per_d(own.mortality_per_d, fish.species[i], fish.age[i], fish.length_mm[i]) + fished
        )
        if total > 0:
            dying = -expm1(-total)
            caught = dying * fished / total
            kill(fish, i, caught, FISHING, books, day)
            kill(fish, i, (dying - caught) / (1 - caught), BACKGROUND, books, day)
