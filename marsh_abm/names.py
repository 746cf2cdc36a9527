"""The marsh's nouns. Columns and arrays hold a name as its place in one of these tuples."""

from pathlib import Path

from fishcore.parameters import read_entries, species_in

__all__ = ["HABITATS", "PAPER_AREA_M2", "POOLS", "PREY", "SPECIES", "TIDES"]

_KEYS = read_entries(Path(__file__).with_name("parameters"))
SPECIES = tuple(species_in(_KEYS))  # a model has its own

HABITATS = ("channel", "creek", "edge", "interior", "pond")
CHANNEL, CREEK, EDGE, INTERIOR, POND, OUTSIDE = range(6)
OPEN_WATER = (CHANNEL, CREEK)
WATER = (CHANNEL, CREEK, POND)
VEGETATION = (EDGE, INTERIOR)

TIDES = ("low", "rising", "high", "falling")
LOW, RISING, HIGH, FALLING = range(4)
STAGE_HOURS = 6

POOLS = ("small_zooplankton", "large_zooplankton", "small_benthos", "medium_benthos", "large_benthos")
PREY = (*POOLS, *(name for name in SPECIES if f"{name}.as_prey_scale" in _KEYS))
N_POOLS = len(POOLS)
FECUNDITY_FORMS = ("power", "exponential", "logarithmic")
POWER, EXPONENTIAL, LOGARITHMIC = range(3)

EARLY_STAGES = ("egg", "yolk_sac", "larva")
EGG, YOLK_SAC, LARVA, METAMORPHOSED = range(4)
STAGES = ("small_juvenile", "juvenile", "adult")  # a species need not have the first
SMALL_JUVENILE, JUVENILE, ADULT = range(3)

CAUSES = ("background", "stranding", "starvation", "predation", "other", "left")
FATES = (*(f"died_{cause}" for cause in CAUSES[:-1]), "left")
BACKGROUND, STRANDING, STARVATION, PREDATION, OTHER, LEFT = range(6)

DEPTH_CLASSES, DEPTH_CLASS_M = 30, 0.05  # a cell's zone is its habitat, plus five for each class of depth

RECRUIT_DAY = 288  # 15 October
PAPER_AREA_M2 = 40_000.0
PAPER_CELL_M2 = 4.0
