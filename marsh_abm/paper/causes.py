"""Why the marsh misses what it does, by a pattern that a row's quantity matches. The first match counts.

Each cause names the trial or the arithmetic that supports it. A trial is one run for each case.
"""

__all__: list[str] = []

LIKELY_CAUSES = {
    r"(low-oxygen|degraded).*inland_silverside\.(october|eggs,)": (
        "Table 5.4 gives the silverside a small fraction of the other fishes' respiration, so oxygen and food matter "
        "little to it. In a trial with eight times that respiration, marsh loss made recruits 34% heavier and raised "
        "eggs by 19%, and low oxygen cut eggs by 15%. But low oxygen then made recruits 178% heavier, and several "
        "small responses were lost."
    ),
    r"bay_anchovy\.died_starvation": (
        "Our anchovy can starve as the paper's do, or lose weight as they do, and we found no values that give both. "
        "In a trial in which 14,700 starved at baseline, low oxygen killed more and made the rest only 2% lighter. We "
        "fit the weights."
    ),
    r"^degraded: grass_shrimp\.died_predation": (
        "Shrimp and crabs keep their weight under marsh loss only if the creeks have nearly the marsh's benthos. In a "
        "trial with the published benthos, 3% fewer shrimp were eaten, but shrimp were 13% lighter and crabs 15%."
    ),
    r"no avoidance: grass_shrimp\.october": (
        "Young shrimp barely grow at baseline, as the published 0.02 g requires. Under both stresses and without "
        "avoidance they starve, and on some seeds none is left to weigh."
    ),
    r"^grass_shrimp: % of 9 to 20": "Recruits as light as the published 0.02 g are under 10 mm long in October.",
    r"(minnow|killifish)\..*_marsh_density": (
        "The published densities and totals disagree. At 5.2 minnows or 6.2 killifish per m2, the 2.9 hectares of "
        "marsh and pond would hold over 150,000 of each, where the axis of Figure 5.4 ends at 45,000."
    ),
    r"killifish\.adult: % grass_shrimp": (
        "The published diet and kill disagree. In a trial, 4% of the adult killifish's August intake came to 280,000 "
        "shrimp, where all predators eat 256,039 in the paper's whole year. We fit the kill."
    ),
    r"blue_crab\.adult: % blue_crab": (
        "There are too few crabs to be a third of this diet. In a trial with the large crabs' half-saturation constant "
        "for them as published, the share rose only to 1.5%, and August had no crabs of 15 to 40 mm left."
    ),
    "": "Not established.",
}
