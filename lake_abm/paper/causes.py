"""The likely cause of each miss on the lake's scorecard, by a pattern that its quantity matches. The first counts."""

__all__: list[str] = []

LIKELY_CAUSES = {
    "yearling_survival to yellow_perch.yearlings": "A large year class of perch fattens the walleye within the year, "
    "so their yearly average biomass takes the blame for its deaths. Against their biomass on 10 April, the "
    "elasticity is -0.25 on seeds 1 to 3.",
    "walleye.juvenile.mortality_per_d to walleye.eggs": "Adult perch also eat young walleye. In trials with under half "
    "of that predation the elasticity was from 0 to +0.15, but that of perch growth then had the wrong sign.",
    "years later": "Here perch follow walleye, as prey would, and walleye do not follow perch. The paper's words have "
    "it the other way round.",
    r"perch-(eggs|adults)-\w+: yellow_perch.(yearlings|age2_recruits|adults|yoy_survival)": "Our larvae make up for "
    "nearly all of a change in eggs. In trials with faster-growing zooplankton, halved eggs gave a quarter fewer "
    "yearlings, as published, but the walleye then lost a quarter of their spawners for lack of food, and "
    "age-2 perch rose.",
    "yellow_perch.age5.(fraction_mature|fecundity), % change": "Competition for benthos sets these responses, and "
    "ours are about as large for more perch as for fewer, where the paper's are not. In trials with slower benthos, "
    "they passed for fewer perch and missed by more for more perch.",
    "": "Not established.",
}
