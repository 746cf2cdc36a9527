"""The shape and valid range of the marsh's parameters. Values, units and sources are in `parameters.toml`."""

from math import exp
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fishcore.parameters import (
    Catalogue,
    Celsius,
    CommunityParameters,
    Day,
    Energy,
    Exponent,
    Factor,
    Fraction,
    HalfSaturation,
    Inputs,
    Label,
    Length,
    Multiplier,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Weight,
    Wisconsin,
    require,
)
from fishcore.readers import MOST_CELLS
from marsh_abm.names import FECUNDITY_FORMS, POOLS, POWER
from marsh_abm.parameters.revisions import REVISIONS

__all__ = ["CATALOGUE", "MarshParameters"]

Oxygen = Annotated[float, Field(ge=0, le=30)]
Reach = Annotated[float, Field(gt=0, le=50)]
Hour = Annotated[int, Field(ge=0, le=24)]
OxygenByHabitat = tuple[Oxygen, Oxygen, Oxygen, Oxygen, Oxygen]
Cohorts = Annotated[float, Field(ge=0, le=10_000)]
SmallWeight = Annotated[float, Field(ge=1e-9, le=100)]
CellSize = Annotated[float, Field(ge=0.25, le=100)]
Level = Annotated[float, Field(ge=-5, le=5)]
Height = Annotated[float, Field(ge=0, le=5)]
YearlyMm = Annotated[float, Field(ge=0, le=1000)]
Limit = Positive | Literal["none"]
SURVIVAL_SPAN_H = 2400  # the juvenile survival multiplier acts over 100 days


class Map(Parameters):
    width: Annotated[int, Field(ge=10)]
    height: Annotated[int, Field(ge=10)]
    cell_size_m: CellSize
    seed: Annotated[int, Field(ge=0)]
    open_water_fraction: Annotated[float, Field(ge=0.02, le=0.8)]
    pond_fraction: Annotated[float, Field(ge=0, le=0.15)]
    bay_fraction: Annotated[float, Field(ge=0, le=0.95)] = 0.0
    marsh_loss: Fraction

    @model_validator(mode="after")
    def _fits(self) -> Self:
        require(self.width * self.height <= MOST_CELLS, f"width x height is over the limit of {MOST_CELLS:,}")
        return self


class Temperature(Parameters):
    mean_c: Celsius
    sine_c: Celsius
    cosine_c: Celsius


class Tide(Parameters):
    flood_probability: Annotated[tuple[Fraction, ...], Field(min_length=12, max_length=12)]
    sea_level_m: Annotated[float, Field(ge=-2, le=2)]
    level_sd_m: Annotated[float, Field(ge=0.01, le=5)]
    always_crests: bool
    stranding_per_h: NonNegative


class Gauge(Parameters):
    datum_offset_m: Annotated[float, Field(ge=-10_000, le=10_000)]
    sea_level_m: Annotated[float, Field(ge=-10, le=10)]
    clock_shift_h: Annotated[int, Field(ge=-24, le=24)]
    water_flooded_fraction: Fraction
    channel_depth_m: NonNegative


class ModelledTide(Parameters):
    monthly_mean_m: Annotated[tuple[Level, ...], Field(min_length=12, max_length=12)]
    amplitude_m: tuple[Height, Height]
    high_hour: Annotated[float, Field(ge=0, le=24)]
    surge_sd_m: Height
    surge_persistence: Annotated[float, Field(ge=0, lt=1)]


class Ground(Parameters):
    generated: bool
    marsh_flooded_fraction: Annotated[float, Field(gt=0, lt=1)]
    roughness_m: Height
    bed_m: tuple[Height, Height]
    sea_level_rise_mm_y: YearlyMm
    accretion_mm_y: YearlyMm
    edge_erosion_m_y: Annotated[float, Field(ge=0, le=100)]

    @property
    def moves(self) -> bool:
        """Whether anything can change it."""
        return bool(self.sea_level_rise_mm_y or self.accretion_mm_y or self.edge_erosion_m_y)


class MarshInputs(Inputs):
    water_level_column: str = "auto"
    water_level_unit: str = "auto"
    water_level_series: Label = "auto"
    oxygen_column: str = "auto"
    oxygen_unit: str = "auto"
    oxygen_series: Label = "auto"
    oxygen_shift_h: Annotated[float, Field(ge=-24, le=24)] = 0.0
    elevation_unit: str = "auto"


class OxygenCycle(Parameters):
    first_day: Day
    last_day: Day
    flood_mean_mg_l: OxygenByHabitat
    ebb_mean_mg_l: OxygenByHabitat
    amplitude_mg_l: OxygenByHabitat
    stress_mg_l: Oxygen
    stress_by_habitat: tuple[Multiplier, Multiplier, Multiplier, Multiplier, Multiplier]
    stress_floor_mg_l: Oxygen

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require(self.first_day <= self.last_day, "first_day must not be after last_day")
        return self


class OxygenEffects(Parameters):
    metabolic_threshold_mg_l: Oxygen
    metabolic: tuple[Factor, Exponent]
    larval_mortality_per_mg_l: Exponent
    brood_interval_h: tuple[Positive, NonNegative]
    brood_floor_mg_l: Annotated[float, Field(gt=1, le=30)]


class OxygenDamage(Parameters):
    onset_mg_l: Oxygen
    recovery_per_h: Annotated[float, Field(ge=0.001, le=10)]
    safe_ratio: Annotated[float, Field(gt=1, le=10)]


class Pool(Parameters):
    mass_g: SmallWeight
    density_per_m2: Positive
    habitat_multiplier: tuple[Factor, Factor, Factor, Factor, Factor]
    turnover: tuple[Exponent, Exponent, Number, Positive]
    energy_j_g: Energy


class Feeding(Parameters):
    start_hour: Hour
    end_hour: Hour
    prey_floor: Fraction

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require(self.start_hour < self.end_hour, "start_hour must be before end_hour")
        return self


class Growth(Parameters):
    oxygen_j_g: Energy
    most_daily_loss: Annotated[float, Field(ge=0, le=0.5)]
    starvation_fraction: Annotated[float, Field(ge=0.01, lt=1)]


class Reproduction(Parameters):
    egg_cost: Fraction
    largest_brood: Annotated[float, Field(gt=0, lt=1)]


class Movement(Parameters):
    avoidance: bool
    reach_m: tuple[Reach, Reach, Reach, Reach, Reach]
    fast_above_mm: Positive
    horizon_day: Day
    horizon_d: Day | Literal["none"] = "none"


class Agents(Parameters):
    worth: Positive
    daily_limit: Annotated[int, Field(ge=1, le=1_000_000)]
    merge_below: Fraction
    least_worth: Positive

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require(self.least_worth < self.worth, "least_worth must be below worth")
        return self


class SmallJuvenile(Parameters):
    """Has a diet of its own, and is otherwise a juvenile."""

    below_mm: Positive
    half_saturation_g: dict[str, HalfSaturation]
    half_saturation_ratio: Positive


class Stage(Parameters):
    half_saturation_g: dict[str, HalfSaturation]
    half_saturation_scale: Positive
    mortality_per_h: Fraction


class EarlyStage(Parameters):
    duration: tuple[Positive, Exponent]
    mortality_per_h: Fraction


class Larva(EarlyStage):
    needs_oxygen: bool


class Spawning(Parameters):
    temperature_c: Annotated[tuple[Celsius, ...], Field(min_length=2, max_length=3)]
    interval_d: Annotated[float, Field(ge=1, le=365)] | None = None  # or else oxygen sets it
    broods: Annotated[int, Field(ge=0, le=365)]
    fecundity_form: Literal["power", "exponential", "logarithmic"]
    fecundity: tuple[Number, ...]
    last_day: Day
    egg_mass_g: SmallWeight
    retained: Fraction = 1.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        given = self.temperature_c
        require(list(given) == sorted(given) and given[0] < given[-1], "temperature_c must run from low to high")
        terms = 3 if self.fecundity_form == FECUNDITY_FORMS[POWER] else 2
        require(len(self.fecundity) == terms, f"fecundity needs {terms} numbers in the {self.fecundity_form} form")
        return self


class Arrival(Parameters):
    days: tuple[Day, Day, Day]
    cohorts_per_day: tuple[Cohorts, Cohorts, Cohorts]
    cohort_size: NonNegative
    stays: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require(self.days[0] < self.days[1] < self.days[2], "days must run first, peak, last")
        return self


class Species(Parameters):
    like: str | None = None
    present: bool
    pelagic: bool
    nursery: tuple[Literal["channel", "creek", "edge", "interior", "pond"], ...]
    initial_number: NonNegative
    initial_length_mm: tuple[Length, Length]
    metamorphosis_length_mm: Length
    metamorphosis_weight_g: SmallWeight
    maturity_length_mm: Positive
    adult_length_mm: Positive | None = None  # the length at maturity, if not given
    largest_mm: Limit = "none"
    lifespan_d: Limit = "none"
    length_weight: tuple[Annotated[float, Field(ge=1e-9, le=1)], Annotated[float, Field(ge=1, le=5)]]
    desired_weight_g: tuple[Weight, Weight]
    consumption: Wisconsin
    respiration: Wisconsin
    activity: Factor
    sda: Fraction
    egestion: tuple[Fraction, Exponent]
    excretion: Fraction
    energy_j_g: Annotated[Energy, Field(ge=100)]
    gut_hours: Annotated[float, Field(ge=0.01, le=10_000)]
    largest_prey_ratio: Annotated[float, Field(ge=0, lt=1)] | None = None
    as_prey_scale: Positive | None = None
    habitat_mortality: tuple[Multiplier, Multiplier, Multiplier, Multiplier, Multiplier]
    risk_per_m_depth: Multiplier = 0.0
    least_depth_m: Height = 0.0
    wander_per_h: Fraction = 0.0
    lc50_mg_l: Oxygen | Literal["none"] = "none"
    spawning: Spawning | None = None
    arrival: Arrival | None = None
    egg: EarlyStage | None = None
    yolk_sac: EarlyStage | None = None
    larva: Larva
    small_juvenile: SmallJuvenile | None = None
    juvenile: Stage
    adult: Stage | None = None
    fecundity_multiplier: Multiplier
    juvenile_growth_multiplier: Multiplier
    juvenile_survival_multiplier: Positive

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        shortest, longest = self.initial_length_mm
        require(shortest <= longest, "initial_length_mm must run from low to high")
        sizes_mm = longest, self.metamorphosis_length_mm, self.maturity_length_mm
        require(
            self.largest_mm == "none" or max(sizes_mm) < self.largest_mm,
            "largest_mm must be above its initial lengths, and those at metamorphosis and maturity",
        )
        require(self.sda + self.excretion < 1, "sda and excretion must add up to less than 1")
        most = exp(min(SURVIVAL_SPAN_H * self.juvenile.mortality_per_h * min(self.habitat_mortality), 100))
        require(
            self.juvenile_survival_multiplier <= most,
            f"a juvenile_survival_multiplier above {most:.3g} would put survival over 100%",
        )
        require(bool(self.nursery) or not self.arrival, "young that arrive from the sea need a nursery")
        require(bool(self.egg) or not self.spawning, "a species that spawns needs egg.duration and egg.mortality_per_h")
        hunts = any(k != "none" and prey not in POOLS for diet in self.diets for prey, k in diet.items())
        require(
            self.largest_prey_ratio is not None or not hunts, "a species that eats another needs a largest_prey_ratio"
        )
        return self

    @property
    def diets(self) -> list[dict[str, HalfSaturation]]:
        """The half-saturation constants of each stage that has its own."""
        return [stage.half_saturation_g for stage in (self.small_juvenile, self.juvenile, self.adult) if stage]


def _as_shipped(group: str) -> Any:
    """A default for a group that programs written for an earlier release do not give."""
    return Field(default_factory=lambda: getattr(CATALOGUE.resolve(), group))


class MarshParameters(CommunityParameters):
    """Every parameter of the marsh. Make one with `CATALOGUE.resolve`.

    Each part of a dotted key is an attribute, and each species is one under its own name. `CATALOGUE.entries` has each
    parameter's meaning, unit and source.

    Examples:
        >>> from fishsim import marsh_abm
        >>> parameters = marsh_abm.CATALOGUE.resolve(overrides={"map.width": 50})
        >>> parameters.map.width, parameters.map.height
        (50, 100)
        >>> marsh_abm.CATALOGUE.entries["map.cell_size_m"].unit
        'm'
    """

    site: str | None = None
    map: Map
    ground: Ground = _as_shipped("ground")
    temperature: Temperature
    tide: Tide
    gauge: Gauge
    modelled_tide: ModelledTide = _as_shipped("modelled_tide")
    inputs: MarshInputs
    oxygen: OxygenCycle
    oxygen_effects: OxygenEffects
    oxygen_damage: OxygenDamage = _as_shipped("oxygen_damage")
    prey: dict[str, Pool]
    feeding: Feeding
    growth: Growth
    reproduction: Reproduction
    movement: Movement
    agents: Agents
    __pydantic_extra__: dict[str, Species] = Field(init=False)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Species: ...

    @model_validator(mode="after")
    def _can_suffocate(self) -> Self:
        damage = self.oxygen_damage
        for name, kind in self.by_species.items():
            if kind.lc50_mg_l != "none":
                tolerated = damage.onset_mg_l - damage.safe_ratio * kind.lc50_mg_l
                require(
                    0 < tolerated < (damage.onset_mg_l - kind.lc50_mg_l) * (1 - exp(-24 * damage.recovery_per_h)),
                    f"No deaths can follow from {name}.lc50_mg_l. Its multiple by oxygen_damage.safe_ratio must be "
                    "below oxygen_damage.onset_mg_l, and damage must build up in a day at oxygen_damage.recovery_per_h",
                )
        return self

    @property
    def least_depths_m(self) -> list[float]:
        """Each depth of water that some species needs to enter the marsh, from none."""
        return sorted({0.0, *(kind.least_depth_m for kind in self.species)})

    @property
    def further_causes(self) -> list[str]:
        """The causes of death that some species has, and that the paper's lack."""
        keys = {"old_age": "lifespan_d", "low_oxygen": "lc50_mg_l"}
        return [cause for cause, key in keys.items() if any(getattr(kind, key) != "none" for kind in self.species)]

    @property
    def species(self) -> tuple[Species, ...]:
        """The species that are present."""
        return tuple(self.by_species.values())

    @property
    def victims(self) -> tuple[str, ...]:
        """The names of those that are eaten as individuals, being in another's diet."""
        eaten = {prey for kind in self.species for diet in kind.diets for prey in diet}
        return tuple(name for name in self.by_species if name in eaten)

    @property
    def pools(self) -> tuple[Pool, ...]:
        """The five prey pools, in the order of `PREY`."""
        return tuple(self.prey[name] for name in POOLS)


# The paper's stress is lost with Figure 5.3, so each habitat's multiplier of this one is fitted to the responses.
# The loss of marsh turns the paper's 1:2.42 of water to vegetation into 1.26:1.
_LOW_OXYGEN = {"oxygen.stress_mg_l": 3.5}
_DEGRADED = {"map.marsh_loss": 0.3757}

CATALOGUE = Catalogue(
    "marsh",
    MarshParameters,
    Path(__file__).parent,
    scenarios={
        "baseline": {},
        "low-oxygen": _LOW_OXYGEN,
        "degraded": _DEGRADED,
        "low-oxygen-degraded": _LOW_OXYGEN | _DEGRADED,
    },
    revisions=REVISIONS,
    fixed=(
        *("map.*", "gauge.*", "modelled_tide.*", "inputs.*", "agents.*", "movement.reach_m", "*.initial_*"),
        *("ground.generated", "ground.marsh_flooded_fraction", "ground.roughness_m", "ground.bed_m"),
        *("*.least_depth_m", "*.lifespan_d", "*.lc50_mg_l"),
    ),
    sites=Path(__file__).parents[1] / "sites",
)
