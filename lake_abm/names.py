"""The names of things, and their places in arrays."""

from collections.abc import Iterable
from pathlib import Path

from fishcore.parameters import read_entries, species_in

__all__ = ["PREY", "SPECIES", "SPIN_UP_YEARS"]

_KEYS = read_entries(Path(__file__).with_name("parameters"))
SPECIES = tuple(species_in(_KEYS))  # a model has its own

STAGES = ("egg", "yolk_sac", "larva", "juvenile", "yearling", "adult")
EGG, YOLK_SAC, LARVA, JUVENILE, YEARLING, ADULT = range(6)
UNLAID = -1  # a cohort that waits for its mother's spawning temperature

POOLS = ("zooplankton", "benthos", "forage_fish")
FORAGE_FISH = 2

FATES = ("died_background", "died_starvation", "died_predation", "died_fishing", "died_old_age", "died_other")
BACKGROUND, STARVATION, PREDATION, FISHING, OLD_AGE, OTHER = range(6)

FIRST_CALENDAR_DAY = 100  # 10 April, on which each year starts
SPIN_UP_YEARS = 15


def prey_among(species: Iterable[str]) -> tuple[str, ...]:
    """The pools, and then each species' juveniles and yearlings."""
    return (*POOLS, *(f"{name}_{STAGES[stage]}" for name in species for stage in (JUVENILE, YEARLING)))


PREY = prey_among(SPECIES)
