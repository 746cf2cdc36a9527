"""The names of things, and their places in arrays."""

__all__ = ["SPECIES"]

SPECIES = ("steelhead",)
CELLS = 100

STAGES = ("fry", "parr", "yearling")
FRY, PARR, YEARLING = range(3)
AGES = 4  # the tables count ages 0, 1, 2, and 3 or more

FATES = ("died_predation", "died_heat", "died_starvation", "died_other", "left")
PREDATION, HEAT, STARVATION, OTHER, SMOLTED = range(5)
REDD_FATES = ("predation", "heat", "scour", "siltation", "other")

SPIN_UP_YEARS = 5
