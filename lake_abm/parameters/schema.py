"""The shape and valid range of the lake's parameters. Values, units and sources are in `parameters.toml`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fishcore.angling import NO_LIMIT, RegulationText
from fishcore.energy.library import OWN, SetName
from fishcore.parameters import (
    Catalogue,
    Celsius,
    CommunityParameters,
    Day,
    Fraction,
    HalfSaturation,
    Inputs,
    Length,
    LengthWeight,
    Multiplier,
    Number,
    Parameters,
    Positive,
    Rate,
    Seasons,
    Waste,
    Wisconsin,
    require,
)
from lake_abm.parameters.revisions import REVISIONS

__all__ = ["CATALOGUE", "LakeParameters"]


Share = Annotated[float, Field(ge=-10, le=10)]  # a term of a curve that is then held from 0 to 1


class Box(Parameters):
    area_m2: Annotated[float, Field(ge=1, le=1e12)]
    depth_m: Annotated[float, Field(ge=0.1, le=1000)]


class Temperature(Seasons):
    change_c: Annotated[float, Field(ge=-15, le=15)] = 0.0


class LakeInputs(Inputs):
    ice_c: Annotated[float, Field(ge=0, le=5)] | Literal["none"] = "none"


class Agents(Parameters):
    larvae: Annotated[int, Field(ge=10, le=100_000)]
    per_age: Annotated[int, Field(ge=2, le=10_000)]


class Pool(Parameters):
    capacity_g_m3: Annotated[float, Field(ge=1e-9, le=100_000)]
    growth_per_d: Annotated[float, Field(gt=0, le=5)]
    energy_j_g: Annotated[float, Field(ge=100, le=30_000)]


class Prey(Parameters):
    zooplankton: Pool
    benthos: Pool
    forage_fish: Pool
    q10: Annotated[float, Field(ge=1, le=5)]
    refuge: Annotated[float, Field(ge=0.001, lt=1)]
    length_ratio: tuple[Fraction, Fraction]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require(self.length_ratio[0] < self.length_ratio[1], "length_ratio must rise")
        return self


class Fishing(Parameters):
    first_age: Annotated[int, Field(ge=2, le=50)]
    most_per_y: Rate
    halving_forage_g_m3: Positive
    steepness: Annotated[float, Field(gt=0, le=20)]
    survival_multiplier: Annotated[float, Field(ge=0.01, le=100)]


class Spawning(Parameters):
    maturity: tuple[Share, Share, Positive, Positive]
    fecundity: tuple[Annotated[float, Field(ge=0, le=1e5)], Number]
    temperature_c: Annotated[float, Field(ge=0, le=40)]
    temperature_sd_c: Annotated[float, Field(ge=0, le=10)]
    viable_share: Fraction = 1.0
    halving_eggs_per_ha: Annotated[float, Field(gt=0, le=1e15)] | Literal["none"] = "none"
    year_class_sd: Annotated[float, Field(ge=0, le=2)] = 0.0


class Fishery(Parameters):
    exploitation: Annotated[float, Field(ge=0, le=0.99)] | Literal["paper"] = "paper"
    regulation: RegulationText = NO_LIMIT
    vulnerable_mm: Annotated[float, Field(ge=0, le=5000)] = 200.0
    vulnerable_width_mm: Annotated[float, Field(ge=0, le=1000)] = 10.0
    first_day: Day = 1
    last_day: Day = 365
    release_mortality: Fraction = 0.1
    noncompliance: Fraction = 0.0


class Stocking(Parameters):
    per_ha: Annotated[float, Field(ge=0, le=1e7)] = 0.0
    length_mm: Annotated[float, Field(ge=5, le=1000)] = 50.0
    age: Annotated[int, Field(ge=0, le=1)] = 0
    day: Day = 182
    survival: Fraction = 0.5
    first_year: Annotated[int, Field(ge=1, le=2000)] = 1
    last_year: Annotated[int, Field(ge=1, le=2000)] = 2000
    every_years: Annotated[int, Field(ge=1, le=100)] = 1

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require(self.first_year <= self.last_year, "first_year must not be after last_year")
        return self

    def is_due(self, year: int) -> bool:
        """Whether fish are stocked in this year of a run."""
        return year in range(self.first_year, self.last_year + 1, self.every_years)


class Egg(Parameters):
    duration: tuple[Number, Number, Number, Number, Positive]
    mortality_per_d: Rate
    survival_multiplier: Multiplier


class YolkSac(Parameters):
    duration: tuple[Annotated[float, Field(ge=1, le=100)], Celsius, Annotated[float, Field(ge=1, le=5)]]
    mortality_per_d: Rate


class Diet(Parameters):
    """A prey type that is left out, or is `none`, is not eaten."""

    zooplankton: HalfSaturation | None = None
    benthos: HalfSaturation | None = None
    forage_fish: HalfSaturation | None = None
    juveniles: HalfSaturation | None = None
    yearlings: HalfSaturation | None = None


class Feeder(Parameters):
    bioenergetics: SetName = OWN
    consumption: Wisconsin
    respiration: Wisconsin
    activity: Annotated[float, Field(ge=0, le=20)]
    sda: Annotated[float, Field(ge=0, le=0.5)]
    egestion: Waste
    excretion: Waste
    energy_j_g: Annotated[float, Field(ge=1000, le=30_000)]
    half_saturation_g_m3: Diet
    half_saturation_scale: Positive
    skill_sd: Annotated[float, Field(ge=0, le=2)]
    starves_below: Fraction


class Young(Feeder):
    survival_multiplier: Fraction


class Larva(Young):
    length_mm: tuple[Annotated[float, Field(ge=2, le=19)], Annotated[float, Field(ge=0, le=0.5)]]
    length_weight: LengthWeight
    mortality_per_d: Rate
    unfed_mortality_per_d: Rate
    hunger_exponent: Annotated[float, Field(gt=0, le=50)]
    least_growth_per_d: Fraction


class Edible(Young):
    as_prey_scale: Positive
    mortality_per_d: Rate = 0.0


class Adult(Feeder):
    survival_per_y: Annotated[float, Field(ge=0.001, le=1)]
    survival_multiplier: Annotated[float, Field(ge=0.01, le=100)]
    half_saturation_doubling_mm: Annotated[float, Field(ge=10, le=1e7)]


class Species(Parameters):
    like: str | None = None
    present: bool
    fished: bool
    initial_number: tuple[Annotated[float, Field(ge=0, le=1e12)], ...]
    initial_weight_g: tuple[Annotated[float, Field(ge=0.1, le=1e5)], ...]
    metamorphosis_mm: Annotated[float, Field(ge=10, le=100)]
    length_weight: LengthWeight
    spawning: Spawning
    egg: Egg
    yolk_sac: YolkSac
    larva: Larva
    juvenile: Edible
    yearling: Edible
    adult: Adult
    adult_age: Annotated[int, Field(ge=2, le=50)] = 2
    torpid_below_c: Annotated[float, Field(ge=-5, le=30)] = -5.0
    resting_above_c: Annotated[float, Field(ge=0, le=50)] = 50.0
    eaten_to_age: Annotated[int, Field(ge=1, le=50)] = 1
    psd_lengths_mm: Annotated[tuple[Length, ...], Field(min_length=2, max_length=5)] = (130.0, 200.0)
    fishery: Fishery = Fishery()
    stocking: Stocking = Stocking()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ages = len(self.initial_number)
        require(2 <= ages <= 50, "initial_number needs a value for each of 2 to 50 ages")
        require(len(self.initial_weight_g) == ages, f"initial_weight_g needs {ages} values, as initial_number has")
        survival = self.adult.survival_per_y * self.adult.survival_multiplier
        require(survival <= 1, f"adult.survival_multiplier makes natural survival {survival:.3g}, which is over 1")
        require(self.larva.length_mm[0] < self.metamorphosis_mm, "larvae must start shorter than metamorphosis_mm")
        require(self.adult_age <= ages, f"adult_age must not be above the oldest age, {ages}")
        require(sorted({*self.psd_lengths_mm}) == [*self.psd_lengths_mm], "psd_lengths_mm must rise")
        return self

    @property
    def oldest(self) -> int:
        """The last age that a fish lives through."""
        return len(self.initial_number)


class LakeParameters(CommunityParameters):
    """Every parameter of the lake. Make one with `CATALOGUE.resolve`.

    Each part of a dotted key is an attribute, and each species is one under its own name. `CATALOGUE.entries` has each
    parameter's meaning, unit and source.

    Examples:
        >>> from fishsim import lake_abm
        >>> parameters = lake_abm.CATALOGUE.resolve("perch-eggs-down", {"box.depth_m": 5.0})
        >>> parameters.box.depth_m, parameters.yellow_perch.egg.survival_multiplier
        (5.0, 0.5)
        >>> lake_abm.CATALOGUE.entries["box.depth_m"].unit
        'm'
    """

    site: str | None = None
    box: Box
    temperature: Temperature
    inputs: LakeInputs
    agents: Agents
    prey: Prey
    fishing: Fishing
    __pydantic_extra__: dict[str, Species] = Field(init=False)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Species: ...

    @property
    def species(self) -> tuple[Species, ...]:
        """The species that are present."""
        return tuple(self.by_species.values())


_SCENARIOS = {  # the changes of Sable (2007, chapters 2 to 4)
    "baseline": {},
    "perch-eggs-down": {"yellow_perch.egg.survival_multiplier": 0.5},
    "perch-eggs-up": {"yellow_perch.egg.survival_multiplier": 1.23},
    "perch-adults-down": {"yellow_perch.adult.survival_multiplier": 0.9},
    "perch-adults-up": {"yellow_perch.adult.survival_multiplier": 1.07},
    "walleye-adults-down": {"walleye.adult.survival_multiplier": 0.9},
    "walleye-fishing-down": {"fishing.survival_multiplier": 1.13},
}
_FIXED = ("site", "box.*", "inputs.*", "*.initial_*")
_HERE = Path(__file__).parent

CATALOGUE = Catalogue("lake", LakeParameters, _HERE, _SCENARIOS, REVISIONS, _FIXED, sites=_HERE.with_name("sites"))
