"""The names of things, and their places in arrays."""

from pathlib import Path

from fishcore.parameters import read_entries, species_in

__all__ = ["PREY", "SPECIES", "SPIN_UP_YEARS"]

SPECIES = tuple(species_in(read_entries(Path(__file__).with_name("parameters"))))  # a model has its own
POOLS, FORAGE_FISH = ("zooplankton", "benthos", "forage_fish"), 2
PREY = (*POOLS, *(f"{name}_{stage}" for name in SPECIES for stage in ("juvenile", "yearling")))
CAUSES = ("background", "starvation", "predation", "fishing", "old_age", "other")
FATES = tuple(f"died_{cause}" for cause in CAUSES)
SPIN_UP_YEARS = 15
