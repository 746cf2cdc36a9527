"""The names of things, and their places in arrays."""

from pathlib import Path

from fishcore.parameters import read_entries, species_in

__all__ = ["CLASS_MM", "PAPERS", "PREY", "SPECIES", "SPIN_UP_YEARS"]

SPECIES = tuple(species_in(read_entries(Path(__file__).with_name("parameters"))))  # a model has its own
POOLS, FORAGE_FISH = ("zooplankton", "benthos", "forage_fish"), 2
PREY = (*POOLS, *(f"{name}_{stage}" for name in SPECIES for stage in ("juvenile", "yearling")))
CAUSES = ("background", "starvation", "predation", "fishing", "old_age", "other")
FATES = tuple(f"died_{cause}" for cause in CAUSES)
SPIN_UP_YEARS = 15
PAPERS = "paper"  # the exploitation of a species that is fished as in the paper, if at all
PUBLISHED_AREA_M2 = 67_600  # for which the starting numbers are given
CLASS_MM = 10  # the width of a class of length
