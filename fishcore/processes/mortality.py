"""Death by starvation, by fishing, and at a fixed rate. Predation is part of feeding."""

from math import expm1
from typing import Any

from fishcore.compiling.compiled import Records, compiled
from fishcore.processes.base import ByStage, each, kill, kind_of
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.columns import ADULT, LARVA, FishColumns
from fishcore.system.ledger import Accounts
from fishcore.system.system import System

__all__ = ["Mortality", "background_mortality_per_d", "hunger_mortality_per_d", "starving_share"]

_FATAL_SHORTFALL = 0.3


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

    Here it is the usual rate for the species and stage, which in the lake is 0 for yearlings.
    """
    return usual_per_d


class Mortality(ByStage):
    """Fish starve, are caught, and die of causes that the system does not follow. Put it after `Feeding`.

    Examples:
        >>> Mortality(adult_per_y=0.3, fishing_per_y={"bass": 0.2}).name
        'mortality'
    """

    larva_per_d = each(0.1, "1/d", 0, 10, "Background mortality of larvae")
    young_per_y = each(1.0, "1/y", 0, 100, "Background mortality of juveniles and yearlings")
    adult_per_y = each(0.35, "1/y", 0, 10, "Background mortality from age 2")
    fishing_per_y = each(0.0, "1/y", 0, 10, "Fishing mortality")
    fished_from_age = each(3, "y", 0, 50, "Youngest age that is caught")
    starves_below = each(0.6, "-", 0, 1, "Share of its greatest weight below which a fish may starve")
    unfed_per_d = each(0.4, "1/d", 0, 10, "Mortality by starvation of larvae that eat nothing")
    hunger_exponent = each(3.0, "-", 0.1, 50, "That mortality is multiplied by (1 - ration) to this power")

    causes = ("background", "starvation", "fishing")
    _codes: tuple[int, ...]

    def prepare(self, system: System[Any]) -> None:
        """Lay out the traits."""
        super().prepare(system)
        self._codes = tuple(map(system.ledger.code, Mortality.causes))

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """With the stage's own `mortality_per_d`. Only larvae die of a short ration."""
        own = super().traits_of(system, species, stage)
        if stage == LARVA:
            return own | {"mortality_per_d": own["larva_per_d"]}
        per_y = own["adult_per_y" if stage == ADULT else "young_per_y"]
        return own | {"mortality_per_d": per_y / DAYS_PER_YEAR, "unfed_per_d": 0.0}

    def effort(self, system: Any) -> float:
        """The share of the year's fishing that falls on this day. Override it to have a season."""
        return 1 / DAYS_PER_YEAR

    def step(self, system: System[Any]) -> None:
        """A day's deaths."""
        effort, today = float(self.effort(system)), system.environment.today
        die(system.population.columns, self.traits, effort, self._codes, system.ledger.accounts, today)


@compiled
def die(
    fish: FishColumns, traits: Records, effort: float, codes: tuple[int, ...], accounts: Accounts, day: int
) -> None:
    """Fishing and the fixed rate compete, and share their dead in proportion."""
    (background, starvation, fishing), last_total, dying = codes, 0.0, 0.0
    for i in range(len(fish.id)):
        own = traits[kind_of(fish, i)]
        starving = starving_share(fish.weight_g[i] / fish.due_weight_g[i], own.starves_below)
        if own.unfed_per_d > 0:
            hunger = hunger_mortality_per_d(fish.ration[i], own.unfed_per_d, own.hunger_exponent)
            starving -= (1 - starving) * expm1(-hunger)
        if starving > 0:
            kill(fish, i, starving, starvation, accounts, day)
        fished = effort * own.fishing_per_y if fish.age[i] >= own.fished_from_age else 0.0
        total = (
            background_mortality_per_d(own.mortality_per_d, fish.species[i], fish.age[i], fish.length_mm[i]) + fished
        )
        if total > 0:
            if total != last_total:  # neighbours are usually alike
                last_total, dying = total, -expm1(-total)
            caught = dying * fished / total
            kill(fish, i, caught, fishing, accounts, day)
            kill(fish, i, (dying - caught) / (1 - caught), background, accounts, day)
