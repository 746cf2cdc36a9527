"""The likely cause of each miss on the lake's scorecard, by a pattern that its quantity matches. The first counts."""

__all__: list[str] = []

LIKELY_CAUSES = {
    "larva.mortality_per_d to yellow_perch.eggs": "Crowding acts on our larvae less through their daily risk than "
    "through the days that they take to grow. Their survival over the whole stage has an elasticity of -1.4 to eggs, "
    "where the published rate and duration imply -1.6.",
    r"(yearling_survival to yellow_perch.yearlings|increment_g to \w+.mean_adult_biomass_g)": "A year of plenty "
    "fattens the adults within that year, so their yearly average biomass is an effect as well as a cause. Against "
    "their biomass on 10 April, over three seeds, the elasticities of perch yearling survival, perch growth and "
    "walleye growth are -0.52, -0.12 and -0.8, in the published direction.",
    "years later": "Here perch follow walleye, as prey would, and walleye do not follow perch. The paper's words have "
    "it the other way round.",
    r"perch-eggs-up: yellow_perch.yoy_survival": "The published numbers contradict each other. With 23% more eggs "
    "and under 10% more yearlings, first-year survival must fall by over 10%, since 1.1 / 1.23 is 0.89.",
    "": "Not established.",
}
