"""Anglers, who keep or release fish by their length."""

from math import expm1, log1p
from typing import Any

import numpy as np

from fishcore import angling
from fishcore.angling import NO_LIMIT, Anglers
from fishcore.compiling.compiled import Array, Records, compiled
from fishcore.processes.base import ByStage, each, kill, kind_of
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.columns import FishColumns
from fishcore.system.declarations import Parameter
from fishcore.system.ledger import Accounts
from fishcore.system.system import System

__all__ = ["CAUGHT", "KEPT", "KEPT_MM", "Angling"]

CAUGHT, KEPT, KEPT_MM = range(3)
_AGES = 52  # the last holds all older fish
catch_shares = compiled(angling.catch_shares)


class Angling(ByStage):
    """Anglers catch the fish that are long enough to bite, and keep those that a regulation allows.

    `exploitation` is the share of legal fish that they would take in a year if nothing else killed them. It falls
    evenly on the days of the season. Kept fish are `died_fishing`, and those that die once let go are `died_release`.

    Attributes:
        creel: The year's fish caught, fish kept, and the summed lengths of those, as [which, species].
        mortality: The year's fishing mortality so far, with that of release, as [species, age].

    Examples:
        >>> Angling(exploitation={"bass": 0.3}, regulation={"bass": "protect:12-15in"}).name
        'angling'
    """

    exploitation = each(0.0, "1/y", 0, 0.99, "Share of legal fish that anglers would take if nothing else killed them")
    regulation = Parameter(
        NO_LIMIT, "-", source="assumed", about="none, closed, or as in min:15in or protect:15-20in", by_species=True
    )
    vulnerable_mm = each(200.0, "mm", 0, 5000, "Length at which fish bite half as readily as the largest")
    vulnerable_width_mm = each(10.0, "mm", 0, 1000, "How gradually that rises with length, or 0 for all at once")
    first_day = each(1, "day of year", 1, 365, "The season's first calendar day")
    last_day = each(365, "day of year", 1, 365, "Its last, which may be in the next calendar year")
    release_mortality = each(0.0, "-", 0, 1, "Share of released fish that die")
    noncompliance = each(0.0, "-", 0, 1, "Share of protected fish that are kept when caught")

    causes = ("fishing",)
    checkpoint_fields = ("creel", "mortality")
    creel: Array
    mortality: Array
    _codes: tuple[int, int]
    _is_idle: bool

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """With the regulation as lengths, and the rate for each day of the season."""
        return self.as_rates(super().traits_of(system, species, stage))

    @staticmethod
    def as_rates(own: dict[str, Any]) -> dict[str, Any]:
        """A species' traits, from its values of the parameters above."""
        days = (own["last_day"] - own["first_day"]) % DAYS_PER_YEAR + 1
        season = {"first_day": own["first_day"], "days": days, "per_d": -log1p(-own["exploitation"]) / days}
        return Anglers.of(own)._asdict() | season

    def prepare(self, system: System[Any]) -> None:
        """The tables have `died_release` only once a fish can die of it."""
        super().prepare(system)
        self._is_idle, fishing = not self.traits["per_d"].any(), system.ledger.code("fishing")
        is_deadly = (self.traits["per_d"] * self.traits["release_mortality"]).any()
        self._codes = fishing, system.ledger.code("release") if is_deadly else fishing

    def start(self, system: System[Any]) -> None:
        """Open the year's account of the catch."""
        self.begin_year(system)

    def begin_year(self, system: System[Any]) -> None:
        """Open it again each year."""
        self.creel, self.mortality = np.zeros((3, len(self.traits))), np.zeros((len(self.traits), _AGES))

    def step(self, system: System[Any]) -> None:
        """A day's fishing."""
        if not self._is_idle:
            days, totals = (system.environment.today, system.first_calendar_day), (self.creel, self.mortality)
            _fish(system.population.columns, self.traits, self._codes, system.ledger.accounts, *totals, *days)


@compiled
def _fish(
    fish: FishColumns,
    traits: Records,
    codes: tuple[int, int],
    accounts: Accounts,
    creel: Array,
    mortality: Array,
    day: int,
    first_calendar_day: int,
) -> None:
    alive, dead = np.zeros(mortality.shape), np.zeros(mortality.shape)
    for i in range(len(fish.id)):
        kind, worth, age = kind_of(fish, i), fish.worth[i], min(fish.age[i], _AGES - 1)
        own, species = traits[kind], kind[0]
        if own.per_d == 0 or (day + first_calendar_day - own.first_day) % DAYS_PER_YEAR >= own.days:
            continue
        alive[species, age] += worth
        caught, kept, hurt = catch_shares(fish.length_mm[i], own)
        rate = own.per_d * (kept + hurt)
        exposed = own.per_d * (-expm1(-rate) / rate if rate > 0 else 1.0)
        creel[CAUGHT, species] += worth * exposed * caught
        if rate > 0:
            creel[KEPT, species] += worth * exposed * kept
            creel[KEPT_MM, species] += worth * exposed * kept * fish.length_mm[i]
            kill(fish, i, exposed * kept, codes[0], accounts, day)
            kill(fish, i, exposed * hurt / (1 - exposed * kept), codes[1], accounts, day)
            dead[species, age] += worth - fish.worth[i]
    for place in np.ndindex(mortality.shape):
        if dead[place] > 0:
            mortality[place] -= log1p(-dead[place] / alive[place])
