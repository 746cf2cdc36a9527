"""The animals' state as columns, the species' traits as arrays, and the day's tallies."""

from math import log
from typing import NamedTuple

import numpy as np

from fishcore.engine.compiled import Array, Records, compiled, records
from fishcore.engine.population import Population, random_order
from fishcore.engine.state import Stateful
from marsh_abm.names import (
    EARLY_STAGES,
    FATES,
    JUVENILE,
    N_POOLS,
    N_VICTIMS,
    PAPER_CELL_M2,
    PELAGIC,
    PREY,
    SPECIES,
    STAGES,
    VICTIMS,
)
from marsh_abm.parameters import SURVIVAL_SPAN_H, MarshParameters, Species

__all__: list[str] = []

N_DIETS = 16  # 13 are in use; a loop over 16 fills the processor's vector registers


@compiled
def diet_of(species: int, stage: int) -> int:
    """A row of Table 5.5: two for each species, and then one for the small juvenile crab."""
    return 2 * species + stage - JUVENILE if stage >= JUVENILE else 2 * len(SPECIES)


class FishColumns(NamedTuple):
    """Juveniles and adults of all six species, one row per super-individual. Sizes are per animal."""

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

    def __init__(self) -> None:
        species, stages = len(SPECIES), len(STAGES)
        self.entered = np.zeros(species)
        self.lost = np.zeros((species, stages, len(FATES)))
        self.growth_g = np.zeros((species, stages))
        self.diet_g = np.zeros((species, stages, len(PREY)))  # as the predators gained it
        self.prey_lost_g = np.zeros(len(PREY))  # as the prey lost it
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
        self.tallies = Tallies()
        self.parameters = parameters
        species = parameters.species
        self.traits: Records = records([_traits(code, kind) for code, kind in enumerate(species)])
        self.assimilation = np.zeros(len(species))  # today's share of food energy that is kept
        self.affinity = _affinities(parameters) * PAPER_CELL_M2 / cell_area_m2  # [diet, prey]: 1/K, per g in a cell
        self.gut_hours = np.ones(N_DIETS)
        for code, stage in np.ndindex(len(species), len(STAGES)):  # the crab, being last, has the shared row
            self.gut_hours[diet_of(code, stage)] = species[code].gut_hours
        # [species, stage, habitat]
        self.background_per_h = np.array([_background_per_h(kind) for kind in species])
        pools_j_g = [pool.energy_j_g for pool in parameters.pools]
        self.prey_energy_j_g = np.array(pools_j_g + [species[victim].energy_j_g for victim in VICTIMS])

    def drop_dead_and_shuffle(self, rng: np.random.Generator) -> None:
        """Keep the living in random order within strips of the map, so that neighbours are also near in memory."""
        alive = np.flatnonzero(self.fish.columns.worth > 0)
        by_cell = alive[np.argsort(self.fish.columns.cell[alive], kind="stable")]
        self.fish.keep(by_cell[random_order(len(alive), rng, sweep=True)])


def _traits(code: int, species: Species) -> dict[str, object]:
    return {
        "guild": np.uint8(code in PELAGIC),
        "victim": np.uint8(VICTIMS.index(code) if code in VICTIMS else N_VICTIMS),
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


def _affinities(parameters: MarshParameters) -> Array:
    as_prey = [parameters.species[victim].as_prey_scale for victim in VICTIMS]
    affinity = np.zeros((N_DIETS, len(PREY)))
    for code, kind in enumerate(parameters.species):
        adult = kind.adult or kind.juvenile
        young, small = kind.juvenile.half_saturation_scale, kind.small_juvenile
        scales = young * (small.half_saturation_ratio if small else 1), young, adult.half_saturation_scale
        for stage, diet in enumerate((small, kind.juvenile, adult)):
            if diet:
                constants_g = np.array([diet.half_saturation_g.get(prey, np.inf) for prey in PREY])
                scale = np.array([scales[stage]] * N_POOLS + as_prey)
                affinity[diet_of(code, stage)] = 1 / (constants_g * scale)
    return affinity


def _background_per_h(species: Species) -> Array:
    juvenile, adult = species.juvenile.mortality_per_h, (species.adult or species.juvenile).mortality_per_h
    treatment = -log(species.juvenile_survival_multiplier) / SURVIVAL_SPAN_H
    return np.outer([juvenile, juvenile, adult], species.habitat_mortality) + np.c_[[treatment, treatment, 0]]
