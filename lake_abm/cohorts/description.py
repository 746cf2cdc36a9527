"""The walleye model in words, for `fishsim describe`. It follows `WalleyeCohortModel.step`."""

from fishcore.description import Description
from lake_abm.cohorts import agents
from lake_abm.cohorts.agents import YearClass

__all__: list[str] = []

DESCRIPTION = Description(
    entities=(
        "Each year class has the state variables `age`, `number` and `weight_g`. Its stage is larva and then young of "
        "the year at age 0, juvenile until `life.maturity_age`, and adult from then on. Each stage has a food supply "
        "of its own, which depends only on the number of fish in that stage. The model has no space."
    ),
    schedule={
        "census": "The numbers and weights at each age, the recruits and the adult biomass are recorded.",
        "spawning": "Each adult year class spawns and loses the weight of its eggs. A share `life.egg_survival` hatch.",
        "patchiness": "The year's multiplier of larval mortality is drawn.",
        "larvae": (
            "The new year class dies and grows for `larva.duration_y`, in `larva.steps` steps. In this stage and the "
            "next, the food is set by the number that enter the stage, unless its `food_recovers`."
        ),
        "young_of_year": "It then dies and grows for `yoy.duration_y`, in `yoy.steps` steps.",
        "older_fish": (
            "The juveniles and then the adults die and grow for a year, in `older.steps` steps. Fish are caught from "
            "`fishing.first_age`. Their food is worked out again at each step."
        ),
        "ageing": "Each year class becomes a year older, and one that passes `life.oldest_age` is removed.",
    },
    start=(
        "The model starts with a year class of each age from 1 to `life.oldest_age`. There are `start.yearlings` at "
        "age 1, and each older age has half as many as the one before. A fish weighs `100 * age**1.3` g."
    ),
    stochasticity=(
        "One number is drawn each year: the multiplier of larval mortality. It is normal, with the mean "
        "`mortality.patchiness` and the standard deviation `mortality.patchiness_sd`, and a negative draw becomes 0."
    ),
    collectives="Each agent is a whole year class, whose fish are identical.",
    equations=(
        *(agents.food_mg_m3, agents.feeding_level, agents.growth_g_per_y, agents.natural_mortality_per_y),
        *(YearClass.spawn, YearClass.live),
    ),
)
