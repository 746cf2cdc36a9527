"""The names of things, and their places in arrays."""

from pathlib import Path

from fishcore.parameters import read_entries

__all__ = ["SPECIES"]

SPECIES = (read_entries(Path(__file__).with_name("parameters"))["life.species"].value,)
CELLS = 100  # unless the reach is surveyed

STAGES = ("fry", "parr", "yearling")
FRY, PARR, YEARLING = range(3)
AGES = 4  # the tables count ages 0, 1, 2, and 3 or more

CAUSES = ("predation", "heat", "starvation", "stranding", "washout", "other", "left")
FATES = (*(f"died_{cause}" for cause in CAUSES[:-1]), "left")
PREDATION, HEAT, STARVATION, STRANDING, WASHOUT, OTHER, SMOLTED = range(7)
REDD_FATES = ("predation", "heat", "scour", "siltation", "dewatering", "other")

SPIN_UP_YEARS = 5  # which the thesis leaves out of its statistics
EMPTY_YEARS = 3  # in which a river that starts empty lacks smolts of some age
SUPPLIED, LEFT, EATEN = range(3)  # in the year's account of the drift, in which each species then has its own
AUTUMN_DAY = 274  # 1 October, near which most streams are surveyed
