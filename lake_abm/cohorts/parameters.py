"""The shape and valid range of the cohort model's parameters. Values and sources are in `parameters.toml`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from fishcore.parameters import Catalogue, Fraction, NonNegative, Parameters, Revision, require

__all__ = ["CATALOGUE", "CohortParameters"]

MOST_STEPS = 365
Age = Annotated[int, Field(ge=1, le=100)]
Share = Annotated[float, Field(gt=0, le=1)]
Modest = Annotated[float, Field(ge=0, le=100)]


class Growth(Parameters):
    anabolism: Modest
    anabolic_exponent: Annotated[float, Field(ge=0, le=0.9)]
    catabolism: Modest
    catabolic_exponent: Annotated[float, Field(ge=0, le=2)]
    feeding: Modest


class Food(Parameters):
    food_mg_m3: NonNegative
    depletion: NonNegative


class Steps(Parameters):
    steps: Annotated[int, Field(ge=1, le=MOST_STEPS)]


class YoungStage(Food, Steps):
    duration_y: Share
    food_recovers: bool


class Mortality(Parameters):
    a: Modest
    b: Fraction
    dry_share: Share
    patchiness: Modest
    patchiness_sd: Modest


class Fishing(Parameters):
    mortality_per_y: Modest
    first_age: Age


class Life(Parameters):
    maturity_age: Age
    oldest_age: Age
    eggs_per_g: NonNegative
    egg_g: Annotated[float, Field(ge=1e-6, le=1)]
    egg_survival: Fraction

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require(self.maturity_age <= self.oldest_age, "maturity_age must not be past oldest_age")
        require(self.eggs_per_g * self.egg_g < 1, "eggs_per_g x egg_g must be under 1, or eggs outweigh their mother")
        return self


class Start(Parameters):
    yearlings: NonNegative


class CohortParameters(Parameters):
    """Every parameter of the walleye cohort model."""

    growth: Growth
    larva: YoungStage
    yoy: YoungStage
    juvenile: Food
    adult: Food
    older: Steps
    mortality: Mortality
    fishing: Fishing
    life: Life
    start: Start


_CASES: dict[str, dict[str, float]] = {  # Table II
    "case1": {},
    "case2": {"mortality.patchiness": 6.75},
    "case3": {"life.maturity_age": 5, "fishing.first_age": 5},
    "case4": {"life.maturity_age": 5, "fishing.first_age": 5, "mortality.patchiness": 6.75},
}
_REVISIONS = (
    Revision(
        summary=(
            "the food of the young is set as they enter a stage, the tables give each stage's food at its start, "
            "cases 3 and 4 are fished from maturity, and the dry share of weight is fitted"
        ),
        defaults_before={"mortality.dry_share": 0.25, "larva.food_recovers": True, "yoy.food_recovers": True},
    ),
)

CATALOGUE = Catalogue("walleye", CohortParameters, Path(__file__).parent, _CASES, _REVISIONS)
