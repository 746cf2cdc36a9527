"""The shape and valid range of the river's parameters. Values, units and sources are in `parameters.toml`."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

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


class RiverInputs(Inputs):
    flow_column: str = "auto"
    flow_unit: str = "auto"
    flow_series: Label = "auto"
    flow_area_km2: Literal["auto"] | Annotated[float, Field(gt=0, le=1e7)] = "auto"


class Agents(Parameters):
    per_age: Annotated[int, Field(ge=10, le=500_000)]


class Spawning(Parameters):
    females: Count
    days: tuple[Day, Day]
    temperature_c: tuple[Celsius, Celsius]
    least_depth_m: NonNegative
    most_velocity_m_s: NonNegative
    gravel: tuple[Fraction, Fraction]
    length_mm: tuple[Millimetres, Annotated[float, Field(ge=0, le=200)]]
    yearly_length_cv: Annotated[float, Field(ge=0, le=0.2)]
    fecundity: tuple[Rate, Annotated[float, Field(ge=0, le=4)]]
    viable: Fraction

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name in ("temperature_c", "gravel"):
            require(getattr(self, name)[0] <= getattr(self, name)[1], f"{name} must run from low to high")
        return self


class Initial(Parameters):
    number: tuple[Count, Count, Count]
    length_mm: tuple[Millimetres, Millimetres, Millimetres]
    length_cv: Spread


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


class Mortality(Heat):
    heat_length: tuple[Millimetres, Annotated[float, Field(ge=0, le=5)]]
    starves_below: Annotated[float, Field(ge=0.05, le=1)]
    summer_days: tuple[Day, Day]
    young: Predation
    young_multiplier: Multiplier
    fry_multiplier: Multiplier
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


class Life(Parameters):
    species: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")]
    length_weight: LengthWeight
    emergence_mm: Millimetres
    parr_mm: Millimetres
    losing_days: Annotated[int, Field(ge=1, le=365)]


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


class Stage(Parameters):
    stations_per_m2: NonNegative
    margin_m: Metres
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


_SCENARIOS: dict[str, dict[str, Any]] = {  # Bolduc (2006), Table 1
    "baseline": {},
    **{f"spawners-{count}": {"spawning.females": count} for count in (750, 1500, 6000, 12000)},
    **{f"{kind}-flow-years": {"flow.years": kind} for kind in ("low", "high")},
    **{f"flow-x{factor}": {"flow.multiplier": factor} for factor in (0.5, 0.75, 1.25, 1.5)},
    **{f"cooler-{change}": {"summer.change_c": -float(change)} for change in (10, 5, 2)},
    **{f"warmer-{change}": {"summer.change_c": float(change)} for change in (2, 5, 10)},
}
_FIXED = ("channel.*", "initial.*", "inputs.*", "flow.years", "life.species")

_IDLE = {
    "redd.hatching": (
        "Eggs and alevins run the same risks. To change when fry emerge, set redd.development. In an agent of your "
        "own, compare a redd's development with the share that you want."
    )
}

CATALOGUE: Catalogue[RiverParameters] = Catalogue(
    "river", RiverParameters, Path(__file__).parent, _SCENARIOS, REVISIONS, _FIXED, _IDLE
)
