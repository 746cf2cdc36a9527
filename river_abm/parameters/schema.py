"""The shape and valid range of the river's parameters. Values, units and sources are in `parameters.toml`."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, PlainValidator, model_validator

from fishcore.energy.library import OWN, SetName
from fishcore.parameters import (
    Catalogue,
    Celsius,
    Day,
    Exponent,
    Fraction,
    Inputs,
    Label,
    LengthWeight,
    ModelParameters,
    Multiplier,
    NonNegative,
    Parameters,
    Positive,
    Rate,
    Seasons,
    Waste,
    Wisconsin,
    require,
)
from river_abm.parameters.revisions import REVISIONS

__all__ = ["CATALOGUE", "RiverParameters"]

Spread = Annotated[float, Field(ge=0, le=0.5)]
Metres = Annotated[float, Field(ge=0.01, le=10_000)]
Millimetres = Annotated[float, Field(ge=5, le=2000)]
Predation = tuple[Rate, Annotated[float, Field(ge=0, le=1000)], Annotated[float, Field(ge=-5, le=0)]]
Span = Annotated[float, Field(ge=1, le=365)]
Hump = tuple[Multiplier, Multiplier, Day, Span, Day, Span]
Count = Annotated[int, Field(ge=0, le=1_000_000)]
_ONE_CALENDAR = "first_year and last_year must both be calendar years, or both be years of the run"
Ratio = Annotated[float, Field(ge=-10, le=10)]


def _flow_or_auto(value: Any) -> Any:
    is_flow = type(value) in (int, float) and 1e-6 <= value <= 1e6
    require(is_flow or value == "auto", f'it must be a flow from 1e-06 to 1e+06 m3/s, or "auto", and not {value!r}')
    return float(value) if is_flow else value


class Channel(Parameters):
    reference_flow_m3_s: Annotated[float | Literal["auto"], PlainValidator(_flow_or_auto)] = "auto"
    cell_length_m: Metres
    length_cv: Spread
    width_m: tuple[Metres, Metres]
    depth_m: tuple[Metres, Metres]
    depth_cv: Spread
    flow_exponents: tuple[Fraction, Annotated[float, Field(ge=0.05, le=1)]]
    river_exponents: tuple[Fraction, Fraction]
    gravel: tuple[Fraction, Exponent, Spread]
    latitude: Annotated[float, Field(ge=-66, le=66)]


class Flow(Parameters):
    multiplier: Annotated[float, Field(ge=0.01, le=100)]
    years: Literal["all", "low", "high"]


class Summer(Parameters):
    change_c: Annotated[float, Field(ge=-20, le=20)]
    half_span_d: Annotated[float, Field(ge=1, le=10_000)]


class Drift(Parameters):
    hump: Hump
    noise_cv: Spread
    persistence: Annotated[float, Field(ge=0, lt=1)]
    energy_j_g: Annotated[float, Field(ge=100, le=30_000)]
    renewal_m_h: Annotated[float, Field(ge=0, le=1e6)] | Literal["none"] = "none"


class Survey(Parameters):
    catchability: Fraction = 1.0
    half_mm: Annotated[float, Field(ge=0, le=2000)] = 0.0
    width_mm: Annotated[float, Field(ge=0.1, le=1000)] = 5.0


class RiverInputs(Inputs):
    flow_column: str = "auto"
    flow_unit: str = "auto"
    flow_series: Label = "auto"
    flow_area_km2: Literal["auto"] | Annotated[float, Field(gt=0, le=1e7)] = "auto"


class Agents(Parameters):
    per_age: Annotated[int, Field(ge=10, le=500_000)]


class Spawners(Parameters):
    females: Count
    days: tuple[Day, Day]
    temperature_c: tuple[Celsius, Celsius]
    least_depth_m: NonNegative
    most_velocity_m_s: NonNegative
    gravel: tuple[Fraction, Fraction]
    length_mm: tuple[Millimetres, Annotated[float, Field(ge=0, le=200)]]
    fecundity: tuple[Rate, Annotated[float, Field(ge=0, le=4)]]
    viable: Fraction

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name in ("temperature_c", "gravel"):
            require(getattr(self, name)[0] <= getattr(self, name)[1], f"{name} must run from low to high")
        return self


class Spawning(Spawners):
    """With the variation in size among years, which all species share."""

    yearly_length_cv: Annotated[float, Field(ge=0, le=0.2)]


class Initial(Parameters):
    number: tuple[Count, Count, Count]
    length_mm: tuple[Millimetres, Millimetres, Millimetres]
    length_cv: Spread
    eggs: Annotated[int, Field(ge=0, le=1_000_000_000)] = 0
    egg_development: Annotated[float, Field(ge=0, lt=1)] = 0.3


class Stocking(Parameters):
    number: (
        Annotated[int, Field(ge=0, le=10**9)]
        | Annotated[tuple[Annotated[int, Field(ge=0, le=10**9)], ...], Field(min_length=1)]
    ) = 0
    length_mm: Millimetres = 28.0
    day: Day = 115
    first_year: Annotated[int, Field(ge=1, le=9999)] = 1
    last_year: Annotated[int, Field(ge=1, le=9999)] = 9999

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        years = self.last_year - self.first_year + 1
        require(years >= len(self.numbers), "the years from first_year to last_year must be enough for each number")
        require(self.last_year == 9999 or (self.first_year < 1000) == (self.last_year < 1000), _ONE_CALENDAR)
        return self

    @property
    def numbers(self) -> tuple[int, ...]:
        """The number, or the numbers."""
        return (self.number,) if isinstance(self.number, int) else self.number

    def number_in(self, year: int) -> int:
        """One number holds for every year, and a list for as many as it has."""
        place = 0 if isinstance(self.number, int) else year - self.first_year
        return self.numbers[place] if self.first_year <= year <= self.last_year and place < len(self.numbers) else 0


class Residents(Parameters):
    share: Fraction
    spawn: bool
    mature_age: Annotated[int, Field(ge=1, le=20)]
    mature_mm: Millimetres
    female_share: Fraction
    weight_loss: Spread


class Stranding(Parameters):
    multiplier: Multiplier
    depths: tuple[Ratio, Ratio]
    safe_shrinkage: Annotated[float, Field(ge=0, lt=1)]
    caught: Annotated[float, Field(ge=0, lt=1)]

    @model_validator(mode="after")
    def _falling(self) -> Self:
        require(self.depths[0] >= self.depths[1] + 0.01, "depths must fall")
        return self


class Washout(Parameters):
    multiplier: Multiplier
    speeds: tuple[Ratio, Ratio]
    swimming: tuple[Annotated[float, Field(ge=0.01, le=10)], Rate]
    swimming_warmth: tuple[Annotated[float, Field(ge=0.01, le=10)], Exponent, Exponent]

    @model_validator(mode="after")
    def _rising(self) -> Self:
        require(self.speeds[0] + 0.01 <= self.speeds[1], "speeds must rise")
        return self


class Heat(Parameters):
    heat_from_c: Celsius
    heat_c: tuple[Celsius, Celsius]

    @model_validator(mode="after")
    def _rising(self) -> Self:
        require(self.heat_c[0] + 0.1 <= self.heat_c[1], "heat_c must rise")
        return self


class Redd(Heat):
    development: tuple[Fraction, Fraction]
    hatching: Fraction
    predation_per_d: Rate
    scour: tuple[Positive, Rate]
    siltation: tuple[Positive, Rate]
    dewatering: tuple[Fraction, Rate]
    year_class_sd: Annotated[float, Field(ge=0, le=2)] = 0.0
    groundwater_share: Fraction = 0.0
    groundwater_c: Annotated[float, Field(ge=0, le=30)] = 8.0


class Mortality(Heat):
    heat_length: tuple[Millimetres, Annotated[float, Field(ge=0, le=5)]]
    starves_below: Annotated[float, Field(ge=0.05, le=1)]
    summer_days: tuple[Day, Day]
    young: Predation
    young_multiplier: Multiplier
    fry_multiplier: Multiplier
    older_multiplier: Multiplier = 1.0
    autumn_parr: Predation
    winter_yearling: Predation
    summer_yearling: Predation


class Feeding(Parameters):
    reach: tuple[NonNegative, Rate]
    yearling_season: Hump
    off_season_scale: Multiplier


class Floaters(Parameters):
    food_share: Fraction
    halving_crowd: Positive
    risk: Multiplier


class Variation(Parameters):
    capture_cv: Spread
    capture_persistence: Fraction
    consumption_cv: Spread
    respiration_cv: Spread


class Shape(Parameters):
    length_weight: LengthWeight
    emergence_mm: Millimetres
    parr_mm: Millimetres
    losing_days: Annotated[int, Field(ge=1, le=365)]


class Life(Shape):
    species: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")]


class Smolting(Parameters):
    days: tuple[Day, Day]
    length_mm: tuple[Millimetres, Millimetres, Millimetres]
    wait_d: NonNegative

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        require(self.days[0] <= self.days[1], "days must run from first to last")
        return self


class Consumption(Parameters):
    a: Annotated[float, Field(gt=0, le=5)]
    b: Annotated[float, Field(ge=-1, le=-0.05)]
    temperatures_c: tuple[Celsius, Celsius, Celsius, Celsius]
    ends: tuple[Annotated[float, Field(ge=0.001, le=0.97)], Annotated[float, Field(ge=0.001, le=0.97)]]

    @model_validator(mode="after")
    def _limbs(self) -> Self:
        cq, cto, ctm, ctl = self.temperatures_c
        require(cq + 1 <= cto and ctm + 1 <= ctl, "temperatures_c needs CQ below CTO, and CTM below CTL, by 1 or more")
        return self


class Feeder(Parameters):
    velocity_share: Fraction
    capture_scale: Multiplier
    bioenergetics: SetName = OWN
    consumption: Consumption
    respiration: Wisconsin
    activity: Annotated[float, Field(ge=0, le=20)]
    sda: Spread
    egestion: Waste
    excretion: Waste
    energy_j_g: Annotated[float, Field(ge=1000, le=30_000)]


class Stage(Feeder):
    """With the stations for which that stage of every species competes."""

    stations_per_m2: NonNegative
    margin_m: Metres


class Competitor(Parameters):
    """A further species. It has the groups that describe the first one, under its own name."""

    like: str
    present: bool
    initial: Initial
    spawning: Spawners
    residents: Residents
    stocking: Stocking
    redd: Redd
    life: Shape
    feeding: Feeding
    floaters: Floaters
    variation: Variation
    mortality: Mortality
    smolting: Smolting
    fry: Feeder
    parr: Feeder
    yearling: Feeder


class RiverParameters(ModelParameters):
    """Every parameter of the river. Make one with `CATALOGUE.resolve`.

    Each part of a dotted key is an attribute. `CATALOGUE.entries` has each parameter's meaning, unit and source.

    Examples:
        >>> from fishsim import river_abm
        >>> parameters = river_abm.CATALOGUE.resolve("flow-x0.5", {"spawning.females": 500})
        >>> parameters.flow.multiplier, parameters.spawning.females
        (0.5, 500)
        >>> river_abm.CATALOGUE.entries["channel.cell_length_m"].unit
        'm'
    """

    model_config = ConfigDict(extra="allow")

    site: str | None = None
    channel: Channel
    flow: Flow
    temperature: Seasons
    summer: Summer
    drift: Drift
    inputs: RiverInputs
    agents: Agents
    initial: Initial = Field(default_factory=lambda: CATALOGUE.resolve().initial)
    spawning: Spawning
    residents: Residents = Field(default_factory=lambda: CATALOGUE.resolve().residents)
    redd: Redd
    life: Life
    feeding: Feeding
    floaters: Floaters
    variation: Variation
    mortality: Mortality
    stranding: Stranding = Field(default_factory=lambda: CATALOGUE.resolve().stranding)
    washout: Washout = Field(default_factory=lambda: CATALOGUE.resolve().washout)
    smolting: Smolting
    fry: Stage
    parr: Stage
    yearling: Stage
    stocking: Stocking = Stocking()
    survey: Survey = Survey()
    __pydantic_extra__: dict[str, Competitor] = Field(init=False)

    @property
    def kinds(self) -> tuple[Any, ...]:
        """The parameters of each species that is present. These serve as the first one's."""
        return (self, *(kind for kind in (self.model_extra or {}).values() if kind.present))

    @staticmethod
    def is_of_a_species(key: str) -> bool:
        """Whether each species has its own value of one of the first one's keys."""
        group, _, name = key.partition(".")
        return group in Competitor.model_fields and name not in (
            "species",
            "stations_per_m2",
            "margin_m",
            "yearly_length_cv",
        )


_SCENARIOS: dict[str, dict[str, Any]] = {  # Bolduc (2006), Table 1
    "baseline": {},
    **{f"spawners-{count}": {"spawning.females": count} for count in (750, 1500, 6000, 12000)},
    **{f"{kind}-flow-years": {"flow.years": kind} for kind in ("low", "high")},
    **{f"flow-x{factor}": {"flow.multiplier": factor} for factor in (0.5, 0.75, 1.25, 1.5)},
    **{f"cooler-{change}": {"summer.change_c": -float(change)} for change in (10, 5, 2)},
    **{f"warmer-{change}": {"summer.change_c": float(change)} for change in (2, 5, 10)},
}
_FIXED = ("site", "channel.*", "initial.*", "*.initial.*", "inputs.*", "flow.years", "life.species")

_IDLE = {
    "redd.hatching": (
        "Eggs and alevins run the same risks. To change when fry emerge, set redd.development. In an agent of your "
        "own, compare a redd's development with the share that you want."
    )
}

CATALOGUE: Catalogue[RiverParameters] = Catalogue(
    "river",
    RiverParameters,
    Path(__file__).parent,
    _SCENARIOS,
    REVISIONS,
    _FIXED,
    _IDLE,
    Path(__file__).parents[1] / "sites",
)
