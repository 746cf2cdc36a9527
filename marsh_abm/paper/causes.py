"""Why the marsh misses what it does, by a pattern that a row's quantity matches. The first match counts.

Each cause names the trial or the arithmetic that supports it. A trial is one run for each case, on a small marsh.
"""

__all__: list[str] = []

LIKELY_CAUSES = {
    r"(low-oxygen|no avoidance).*bay_anchovy\.(october|died)": (
        "Fitted to starve as many as the paper's do, our anchovy barely live through the summer, so low oxygen kills "
        "more of them and leaves the survivors' weight alone. In a trial with their half-saturation constants 15% "
        "lower, none starved at baseline, and low oxygen made them 29% lighter."
    ),
    r"^degraded: bay_anchovy\.october": (
        "The zooplankton regrow so fast that anchovy hardly compete, so more open water gains them little. In a trial "
        "with half the published turnover and anchovy of like baseline weight, marsh loss made them 88% heavier."
    ),
    r"^low-oxygen: inland_silverside\.eggs": (
        "Table 5.4 gives the silverside a small fraction of the other fishes' respiration, so low oxygen costs it "
        "little. In a trial with ten times that respiration and more food, its eggs fell by 21%."
    ),
    r"^degraded: (grass_shrimp|blue_crab)\.october": (
        "Creeks have less benthos than the marsh that they replace. In a trial with the same benthos in every "
        "habitat, marsh loss made both shrimp and crabs 5% heavier."
    ),
    r"^grass_shrimp: % of 9 to 20": (
        "Recruits as light as the published 0.02 g are under 10 mm long in October. In a trial with the young shrimp's "
        "half-saturation constants 4% lower, this share was 41%, but recruits weighed 0.043 g."
    ),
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
        "for them a hundredth as large, the share rose only to 1.5%, and August had no crabs of 15 to 40 mm left."
    ),
    "": "Not established.",
}
