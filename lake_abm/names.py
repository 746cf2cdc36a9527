"""The names of things, and their places in arrays."""

__all__ = ["PREY", "SPECIES", "SPIN_UP_YEARS"]

SPECIES = ("yellow_perch", "walleye")
PERCH, WALLEYE = range(2)

STAGES = ("egg", "yolk_sac", "larva", "juvenile", "yearling", "adult")
EGG, YOLK_SAC, LARVA, JUVENILE, YEARLING, ADULT = range(6)
UNLAID = -1  # a cohort that waits for its mother's spawning temperature

POOLS = ("zooplankton", "benthos", "forage_fish")
FORAGE_FISH = 2
FISH_PREY = ("yellow_perch_juvenile", "yellow_perch_yearling", "walleye_juvenile", "walleye_yearling")
PREY = (*POOLS, *FISH_PREY)

FATES = ("died_background", "died_starvation", "died_predation", "died_fishing", "died_old_age", "died_other")
BACKGROUND, STARVATION, PREDATION, FISHING, OLD_AGE, OTHER = range(6)

FIRST_CALENDAR_DAY = 100  # 10 April, on which each year starts
SPIN_UP_YEARS = 15
