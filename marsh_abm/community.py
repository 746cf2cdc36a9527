"""The animals' state as columns, the species' traits as arrays, and the day's tallies."""

from math import log
from typing import NamedTuple

import numpy as np

from fishcore.engine.compiled import Array, Records, compiled, records
from fishcore.engine.population import Population
from fishcore.engine.state import Stateful
from fishcore.engine.team import parts
from marsh_abm.names import EARLY_STAGES, FATES, HABITATS, JUVENILE, N_POOLS, PAPER_CELL_M2, POOLS, STAGES
from marsh_abm.parameters import SURVIVAL_SPAN_H, MarshParameters, Pool, Species

__all__: list[str] = []

_DIETS_AT_ONCE = 8  # a loop over a multiple of this fills the processor's vector registers


@compiled
def diet_of(kind: Records, stage: int) -> int:
    """A row of Table 5.5: two for each species, and after those one for each that has small juveniles."""
    return kind.diet + stage - JUVENILE if stage >= JUVENILE else kind.small_diet


class FishColumns(NamedTuple):
    """Juveniles and adults of every species, one row per super-individual. Sizes are per animal."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.uint32)
    worth: Array = np.empty(0)
    species: Array = np.empty(0, np.uint8)
    stage: Array = np.empty(0, np.uint8)
    weight_g: Array = np.empty(0)
    length_mm: Array = np.empty(0)
    female: Array = np.empty(0, np.bool_)
    young_of_year: Array = np.empty(0, np.bool_)
    spawning_temperature_c: Array = np.empty(0)
    broods: Array = np.empty(0, np.uint16)  # so far this year
    brood_progress: Array = np.empty(0)  # the next is due at 1
    max_ration_g: Array = np.empty(0)  # today's Cmax
    respiration_j: Array = np.empty(0)  # today's, in well-oxygenated water
    eaten_g: Array = np.empty(0)  # so far today
    eaten_j: Array = np.empty(0)
    respired_j: Array = np.empty(0)


class CohortColumns(NamedTuple):
    """Eggs and larvae, one row per brood or arriving cohort."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.uint32)
    worth: Array = np.empty(0)
    species: Array = np.empty(0, np.uint8)
    stage: Array = np.empty(0, np.uint8)
    development: Array = np.empty(0)  # the stage ends at 1


class Tallies(Stateful):
    """What has happened since the last day was recorded, by species."""

    _changing = (
        "entered",
        "lost",
        "growth_g",
        "diet_g",
        "prey_lost_g",
        "eggs",
        "broods",
        "spawning_females",
        "arrivals",
        "early_deaths",
    )

    def __init__(self, species: int, prey: int) -> None:
        stages = len(STAGES)
        self.entered = np.zeros(species)
        self.lost = np.zeros((species, stages, len(FATES)))
        self.growth_g = np.zeros((species, stages))
        self.diet_g = np.zeros((species, stages, prey))  # as the predators gained it
        self.prey_lost_g = np.zeros(prey)  # as the prey lost it
        self.eggs = np.zeros(species)
        self.broods = np.zeros(species)
        self.spawning_females = np.zeros(species)  # counted at their first brood
        self.arrivals = np.zeros(species)
        self.early_deaths = np.zeros((species, len(EARLY_STAGES)))


class Community(Stateful):
    """Everything alive, with the parameters laid out for the compiled loops."""

    _changing = ("fish", "cohorts", "tallies")

    def __init__(self, parameters: MarshParameters, cell_area_m2: float) -> None:
        self.fish = Population(FishColumns())
        self.cohorts = Population(CohortColumns())
        self.species, self.prey = tuple(parameters.by_species), (*POOLS, *parameters.victims)
        self.tallies, self._cell_area_m2 = self.new_tallies(), cell_area_m2
        self.assimilation = np.zeros(len(self.species))  # today's share of food energy that is kept
        self.tune(parameters)

    def tune(self, parameters: MarshParameters) -> None:
        """Lay out these parameters."""
        self.parameters, species, victims = parameters, parameters.species, parameters.victims
        self.traits: Records = records([_traits(parameters, code) for code in range(len(species))]).view(np.ndarray)
        diets = 2 * len(species) + sum(kind.small_juvenile is not None for kind in species)
        self.gut_hours = np.ones(diets + -diets % _DIETS_AT_ONCE)
        self.affinity = np.zeros((len(self.gut_hours), len(self.prey)))  # [diet, prey]: 1/K, per g in a cell
        for kind, traits in zip(species, self.traits, strict=True):
            for stage, affinity in _affinities(parameters, kind).items():
                self.affinity[diet_of(traits, stage)] = affinity * PAPER_CELL_M2 / self._cell_area_m2
                self.gut_hours[diet_of(traits, stage)] = kind.gut_hours
        self.background_per_h = np.array([_background_per_h(kind) for kind in species])  # [species, stage, habitat]
        foods: list[Pool | Species] = [*parameters.pools, *map(parameters.by_species.__getitem__, victims)]
        self.prey_energy_j_g = np.array([food.energy_j_g for food in foods])
        self.nurseries = [tuple(map(HABITATS.index, kind.nursery)) for kind in species]

    @property
    def parts(self) -> int:
        """The tasks in a loop over every animal."""
        return parts(len(self.fish))

    def new_tallies(self) -> Tallies:
        """Tallies with nothing in them."""
        return Tallies(len(self.species), len(self.prey))

    def drop_dead_and_shuffle(self, tile_of_cell: Array, rng: np.random.Generator) -> None:
        """Keep the living in random order within each tile of the map, so that neighbours are also near in memory."""
        alive = rng.permutation(np.flatnonzero(self.fish.columns.worth > 0))
        self.fish.keep(alive[np.argsort(tile_of_cell[self.fish.columns.cell[alive]], kind="stable")])


def _traits(parameters: MarshParameters, code: int) -> dict[str, object]:
    (name, species), victims = list(parameters.by_species.items())[code], parameters.victims
    small_before = sum(kind.small_juvenile is not None for kind in parameters.species[:code])
    return {
        "guild": np.uint8(species.pelagic),
        "victim": np.uint8(victims.index(name) if name in victims else len(victims)),
        "diet": np.uint8(2 * code),
        "small_diet": np.uint8(2 * len(parameters.species) + small_before if species.small_juvenile else 2 * code),
        "transient": species.arrival is not None,
        "length_a": species.length_weight[0],
        "length_b": species.length_weight[1],
        "small_below_mm": species.small_juvenile.below_mm if species.small_juvenile else 0.0,
        "adult_mm": species.adult_length_mm or species.maturity_length_mm,
        "maturity_mm": species.maturity_length_mm,
        "desired_young_g": species.desired_weight_g[0],
        "desired_older_g": species.desired_weight_g[1],
        "consumption_b": species.consumption.b,
        "respiration_b": species.respiration.b,
        "energy_j_g": species.energy_j_g,
        "gut_hours": species.gut_hours,
        "largest_prey_ratio": species.largest_prey_ratio or 0.0,
        "juvenile_growth": species.juvenile_growth_multiplier,
    }


def _affinities(parameters: MarshParameters, kind: Species) -> dict[int, Array]:
    """1/K for each prey, by the stages that a species has."""
    as_prey = [parameters.by_species[victim].as_prey_scale or 1.0 for victim in parameters.victims]
    young, small, adult = kind.juvenile.half_saturation_scale, kind.small_juvenile, kind.adult or kind.juvenile
    scales = young * (small.half_saturation_ratio if small else 1), young, adult.half_saturation_scale
    affinities = {}
    for stage, diet in enumerate((small, kind.juvenile, adult)):
        if diet:
            given = (diet.half_saturation_g.get(prey, "none") for prey in (*POOLS, *parameters.victims))
            constants_g = np.array([np.inf if constant == "none" else constant for constant in given])
            affinities[stage] = 1 / (constants_g * np.array([scales[stage]] * N_POOLS + as_prey))
    return affinities


def _background_per_h(species: Species) -> Array:
    juvenile, adult = species.juvenile.mortality_per_h, (species.adult or species.juvenile).mortality_per_h
    treatment = -log(species.juvenile_survival_multiplier) / SURVIVAL_SPAN_H
    return np.outer([juvenile, juvenile, adult], species.habitat_mortality) + np.c_[[treatment, treatment, 0]]
