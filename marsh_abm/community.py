"""The animals' state as columns, the species' traits as arrays, and the day's tallies."""

from math import log
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, Records, records
from fishcore.compiling.team import parts
from fishcore.system.population import Population
from fishcore.system.state import Stateful
from marsh_abm.names import EARLY_STAGES, HABITATS, N_POOLS, PAPER_CELL_M2, POOLS, STAGES
from marsh_abm.parameters.schema import SURVIVAL_SPAN_H, MarshParameters, Pool, Species

__all__: list[str] = []

_DIETS_AT_ONCE = 4  # a loop over a multiple of this fills the processor's vector registers


class Diets(NamedTuple):
    """The distinct rows of Table 5.5, with unused ones after them."""

    affinity: Array  # [diet, prey]: 1/K, per g in a cell
    by_pool: Array  # the same for the pools, as [pool, diet]
    by_pool_j: Array  # the same, times the pool's energy density
    gut_over_window: Array  # [diet]: the gut's hours over the feeding window's
    hunters: Array  # [diet]: whether it has animals in it
    of_stage: Array  # [species, stage]: the diet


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
    days_lived: Array = np.empty(0)  # since metamorphosis
    oxygen_damage: Array = np.empty(0)  # in mg/l of lasting deficit


class CohortColumns(NamedTuple):
    """Eggs and larvae, one row per brood or arriving cohort."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.uint32)
    worth: Array = np.empty(0)
    species: Array = np.empty(0, np.uint8)
    stage: Array = np.empty(0, np.uint8)
    development: Array = np.empty(0)  # the stage ends at 1


class Tallies(NamedTuple):
    """What has happened over some time, apart from the entries in the ledger."""

    growth_g: Array  # [species, stage]
    diet_g: Array  # [species, stage, prey], as the predators gained it
    prey_lost_g: Array  # [prey], as the prey lost it
    early_deaths: Array  # [species, early stage]
    eggs: Array  # [species]
    broods: Array
    spawning_females: Array  # counted at their first brood
    arrivals: Array


class Community(Stateful):
    """Everything alive, with the parameters laid out for the compiled loops. `tallies` are today's."""

    checkpoint_fields = ("cohorts", "tallies")

    def __init__(self, marsh: Any) -> None:
        self._marsh, self.fish, self.cohorts = marsh, marsh.population, Population(CohortColumns())
        self.species, self.prey = marsh.species, (*POOLS, *marsh.parameters.victims)
        self.tallies, self._cell_area_m2 = self.new_tallies(), marsh.environment.cell_area_m2
        self.assimilation = np.zeros(len(self.species))  # today's share of food energy that is kept
        self.tune(marsh.parameters)

    def tune(self, parameters: MarshParameters) -> None:
        """Lay out these parameters."""
        self.parameters, species, victims = parameters, parameters.species, parameters.victims
        self.traits: Records = records([_traits(parameters, code) for code in range(len(species))]).view(np.ndarray)
        early = [_early_traits(kind, stage) for kind in species for stage in EARLY_STAGES]
        self.early_traits: Records = records(early).view(np.ndarray).reshape(len(species), len(EARLY_STAGES))
        depths_m = self._marsh.environment.class_depths_m
        self.background_per_h = np.array(
            [_background_per_h(kind, depths_m) for kind in species]
        )  # [species, stage, zone]
        self.background_share = -np.expm1(-self.background_per_h)
        foods: list[Pool | Species] = [*parameters.pools, *map(parameters.by_species.__getitem__, victims)]
        self.prey_energy_j_g = np.array([food.energy_j_g for food in foods])
        self.diets = _lay_out_diets(parameters, self._cell_area_m2, self.prey_energy_j_g)
        self.nurseries = [tuple(map(HABITATS.index, kind.nursery)) for kind in species]

    @property
    def parts(self) -> int:
        """The tasks in a loop over every animal."""
        return parts(len(self.fish))

    @property
    def lost(self) -> Array:
        """Today's part of the ledger, as [species, stage, cause]."""
        return self._marsh.ledger.accounts.lost[self._marsh.environment.today]

    def new_tallies(self) -> Tallies:
        """Tallies with nothing in them."""
        n, stages, prey = len(self.species), len(STAGES), len(self.prey)
        shapes: list[Any] = [(n, stages), (n, stages, prey), prey, (n, len(EARLY_STAGES)), n, n, n, n]
        return Tallies(*map(np.zeros, shapes))

    def drop_dead_and_shuffle(self, tile_of_cell: Array, rng: np.random.Generator, threads: int) -> None:
        """Keep the living in random order within each tile of the map, so that neighbours are also near in memory."""
        alive = rng.permutation(np.flatnonzero(self.fish.columns.worth > 0))
        self.fish.reorder(alive[np.argsort(tile_of_cell[self.fish.columns.cell[alive]], kind="stable")], threads)


def _traits(parameters: MarshParameters, code: int) -> dict[str, object]:
    (name, species), victims = list(parameters.by_species.items())[code], parameters.victims
    a, b = species.length_weight
    return {
        "guild": np.uint8(2 * parameters.least_depths_m.index(species.least_depth_m) + species.pelagic),
        "victim": np.uint8(victims.index(name) if name in victims else len(victims)),
        "transient": species.arrival is not None and not species.arrival.stays,
        "lifespan_d": np.inf if species.lifespan_d == "none" else species.lifespan_d,
        "wander_per_h": species.wander_per_h,
        "per_largest_g": 0.0 if species.largest_mm == "none" else species.largest_mm**-b / a,
        "length_a": a,
        "length_b": b,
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
        "brood_interval_h": 24.0 * (species.spawning.interval_d or 0) if species.spawning else np.inf,  # 0: by oxygen
    }


def _early_traits(species: Species, stage: str) -> dict[str, object]:
    rates = getattr(species, stage)
    da, dc = rates.duration if rates else (0.0, 0.0)
    return {
        "exists": rates is not None,
        "da": da,
        "dc": dc,
        "mortality_per_h": rates.mortality_per_h if rates else 0.0,
        "needs_oxygen": stage == "larva" and bool(rates.needs_oxygen),
    }


def _lay_out_diets(parameters: MarshParameters, cell_area_m2: float, energy_j_g: Array) -> Diets:
    rows = [(kind.gut_hours, *row) for kind in parameters.species for row in _affinities(parameters, kind)]
    distinct, of_stage = np.unique(rows, axis=0, return_inverse=True)
    unused = 0, -len(distinct) % _DIETS_AT_ONCE
    affinity = np.pad(distinct[:, 1:], (unused, (0, 0))) * PAPER_CELL_M2 / cell_area_m2
    by_pool, window_h = affinity.T[:N_POOLS].copy(), parameters.feeding.end_hour - parameters.feeding.start_hour
    return Diets(
        affinity,
        by_pool,
        by_pool * energy_j_g[:N_POOLS, None],
        np.pad(distinct[:, 0], unused, constant_values=1) / window_h,
        affinity[:, N_POOLS:].sum(axis=1) > 0,
        of_stage.reshape(-1, len(STAGES)).astype(np.uint8),
    )


def _affinities(parameters: MarshParameters, kind: Species) -> list[Array]:
    """1/K for each prey, by stage. A species that lacks a stage has its juveniles' there."""
    as_prey = [parameters.by_species[victim].as_prey_scale or 1.0 for victim in parameters.victims]
    young, small, adult = kind.juvenile.half_saturation_scale, kind.small_juvenile, kind.adult or kind.juvenile
    scales = young * (small.half_saturation_ratio if small else 1), young, adult.half_saturation_scale
    affinities = []
    for diet, scale in zip((small or kind.juvenile, kind.juvenile, adult), scales, strict=True):
        given = (diet.half_saturation_g.get(prey, "none") for prey in (*POOLS, *parameters.victims))
        constants_g = np.array([np.inf if constant == "none" else constant for constant in given])
        affinities.append(1 / (constants_g * np.array([scale] * N_POOLS + as_prey)))
    return affinities


def _background_per_h(species: Species, depths_m: Array) -> Array:
    juvenile, adult = species.juvenile.mortality_per_h, (species.adult or species.juvenile).mortality_per_h
    treatment = -log(species.juvenile_survival_multiplier) / SURVIVAL_SPAN_H
    by_zone = np.outer(1 + species.risk_per_m_depth * depths_m, species.habitat_mortality)
    return np.outer([juvenile, juvenile, adult], by_zone) + np.c_[[treatment, treatment, 0]]
