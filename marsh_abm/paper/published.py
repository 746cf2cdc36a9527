"""The results that Sable (2007, chapter 5) gives, which came from one run of each treatment."""

from marsh_abm.names import SPECIES

__all__ = ["RESULTS"]

# Each run's scenario, and whether its animals avoid low oxygen.
TREATMENTS = {
    "baseline": ("baseline", True),
    "low-oxygen": ("low-oxygen", True),
    "degraded": ("degraded", True),
    "low-oxygen-degraded": ("low-oxygen-degraded", True),
    "baseline, no avoidance": ("baseline", False),
    "low-oxygen-degraded, no avoidance": ("low-oxygen-degraded", False),
}

_TABLES: dict[str, dict[str, tuple[float, ...]]] = {  # a value for each of TREATMENTS
    "october_recruit_weight_g": {  # Table 5.8
        "grass_shrimp": (0.02, 0.01, 0.02, 0.01, 0.02, 0.01),
        "inland_silverside": (0.20, 0.22, 0.30, 0.20, 0.21, 0.21),
        "bay_anchovy": (0.34, 0.19, 0.47, 0.28, 0.35, 0.23),
        "sheepshead_minnow": (0.50, 0.41, 0.47, 0.40, 0.48, 0.36),
        "gulf_killifish": (0.85, 0.53, 0.80, 0.51, 0.81, 0.39),
        "blue_crab": (0.31, 0.25, 0.33, 0.24, 0.34, 0.23),
    },
    "died_starvation": {  # Table 5.9, summed over the stages
        "grass_shrimp": (9_580, 198_594, 8_280, 194_391, 10_951, 244_181),
        "inland_silverside": (10_366, 5_125, 10_071, 6_662, 10_323, 6_576),
        "bay_anchovy": (31_869, 31_275, 22_503, 22_385, 30_935, 21_223),
        "sheepshead_minnow": (60, 1_231, 61, 1_365, 59, 2_780),
        "gulf_killifish": (0, 5_265, 0, 6_747, 0, 10_510),
        "blue_crab": (87, 1_484, 93, 1_822, 90, 2_273),
    },
    "eggs": {  # Table 5.10
        "grass_shrimp": (16_238_994, 9_986_708, 15_906_241, 9_269_359, 15_245_464, 9_471_057),
        "inland_silverside": (10_351_889, 8_803_084, 11_936_854, 11_069_827, 10_372_047, 10_539_777),
        "sheepshead_minnow": (272_896, 246_206, 266_563, 237_732, 270_332, 229_651),
        "gulf_killifish": (3_065_142, 2_770_603, 3_000_309, 2_687_410, 3_034_743, 2_639_298),
    },
    "eggs_per_brood": {  # Table 5.10
        "grass_shrimp": (282.1, 268.9, 280.2, 264.9, 275.0, 266.8),
        "inland_silverside": (480.3, 498.5, 466.9, 469.9, 480.0, 475.9),
        "sheepshead_minnow": (1.82, 1.62, 1.79, 1.58, 1.80, 1.52),
        "gulf_killifish": (40.8, 36.9, 40.5, 36.1, 39.7, 35.3),
    },
    "died_predation": {  # Table 5.11
        "grass_shrimp": (256_039, 33_534, 270_555, 60_075, 200_774, 39_691),
        "blue_crab": (329_295, 298_944, 336_106, 301_686, 332_685, 282_532),
    },
}
RESULTS = {  # by `species.quantity`, and then by treatment
    f"{species}.{quantity}": dict(zip(TREATMENTS, values, strict=True))
    for quantity, table in _TABLES.items()
    for species, values in table.items()
}

# The rest describe the baseline.

SHARES_PERCENT = dict(zip(SPECIES, (68, 5, 5, 9, 9, 5), strict=True))  # section 5.3.1
PEAK_DAYS = dict(zip(SPECIES, (200, 257, 245, 240, 232, 181), strict=True))  # Table 5.7
SHRIMP_PEAK = 450_000  # the top of Figure 5.4's axis
DENSITIES = {  # Table 5.7, per m2: on the day of the lowest abundance, and on that of the peak
    ("grass_shrimp", "edge"): (7, 65),
    ("inland_silverside", "open_water"): (0.3, 3.5),
    ("inland_silverside", "edge"): (0.4, 6.2),
    ("bay_anchovy", "open_water"): (0.05, 2.5),
    ("bay_anchovy", "edge"): (0.05, 3.5),
    ("sheepshead_minnow", "marsh"): (2.0, 5.2),
    ("gulf_killifish", "marsh"): (2.8, 6.2),
    ("blue_crab", "edge"): (0.6, 3.3),
}
AUGUST_DIETS = {  # section 5.3.1, in percent by weight
    ("gulf_killifish", "adult", "grass_shrimp"): 4.0,
    ("blue_crab", "juvenile", "blue_crab"): 6.5,
    ("blue_crab", "adult", "blue_crab"): 36.0,
}
