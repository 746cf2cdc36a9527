"""The marsh's nouns. Columns and arrays hold a name as its place in one of these tuples."""

__all__ = ["HABITATS", "PAPER_AREA_M2", "POOLS", "PREY", "SPECIES", "TIDES"]

SPECIES = (
    "grass_shrimp",
    "inland_silverside",
    "bay_anchovy",
    "sheepshead_minnow",
    "gulf_killifish",
    "blue_crab",
)
SHRIMP, SILVERSIDE, ANCHOVY, MINNOW, KILLIFISH, CRAB = range(6)
PELAGIC = (SILVERSIDE, ANCHOVY)  # they keep out of ponds except at high tide

HABITATS = ("channel", "creek", "edge", "interior", "pond")
CHANNEL, CREEK, EDGE, INTERIOR, POND, OUTSIDE = range(6)
OPEN_WATER = (CHANNEL, CREEK)
WATER = (CHANNEL, CREEK, POND)
VEGETATION = (EDGE, INTERIOR)

TIDES = ("low", "rising", "high", "falling")
LOW, RISING, HIGH, FALLING = range(4)
STAGE_HOURS = 6

POOLS = ("small_zooplankton", "large_zooplankton", "small_benthos", "medium_benthos", "large_benthos")
VICTIMS = (SHRIMP, CRAB)  # the species that are eaten as individuals
PREY = (*POOLS, *(SPECIES[victim] for victim in VICTIMS))
N_POOLS, N_VICTIMS = len(POOLS), len(VICTIMS)

EARLY_STAGES = ("egg", "yolk_sac", "larva")
EGG, YOLK_SAC, LARVA, METAMORPHOSED = range(4)
STAGES = ("small_juvenile", "juvenile", "adult")  # only crabs have the first
SMALL_JUVENILE, JUVENILE, ADULT = range(3)

FATES = ("died_background", "died_stranding", "died_starvation", "died_predation", "died_other", "left")
BACKGROUND, STRANDING, STARVATION, PREDATION, OTHER, LEFT = range(6)

RECRUIT_DAY = 288  # 15 October
PAPER_AREA_M2 = 40_000.0
PAPER_CELL_M2 = 4.0
