"""The fish as columns, the traits that compiled code looks up, and the year's books."""

from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled, records
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.population import Population
from fishcore.system.state import Stateful
from lake_abm.names import ADULT, FATES, LARVA, POOLS, STAGES, prey_among
from lake_abm.parameters.schema import LakeParameters

__all__: list[str] = []


class FishColumns(NamedTuple):
    """Super-individuals, from first feeding on."""

    id: Array
    cell: Array
    species: Array
    stage: Array
    age: Array
    female: Array
    worth: Array
    weight_g: Array
    length_mm: Array
    due_weight_g: Array  # what it should weigh: its greatest weight so far, and for a larva a little more each day
    skill: Array  # a standard normal deviate of feeding efficiency
    stage_days: Array


class CohortColumns(NamedTuple):
    """Each female's eggs, and then her yolk-sac larvae."""

    id: Array
    cell: Array
    species: Array
    stage: Array
    worth: Array
    spawning_c: Array
    development: Array
    stage_days: Array
    larval_agents: Array  # its share of the year's super-individuals


class Books(NamedTuple):
    """One year's accounts. Axes are day, species, stage and fate or prey, in that order, where each applies."""

    died: Array  # [day, species, stage, fate]
    died_g: Array  # [species, fate]
    entered: Array  # [species]: first-feeding larvae, and fish that a user adds
    entered_g: Array
    growth_g: Array
    passed: Array  # [species, stage]: those that got through the stage
    passed_days: Array  # their days in it, summed
    diet_g: Array  # [species, stage, prey]
    prey_lost_g: Array  # [prey]
    prey_grown_g: Array  # [pool]

    @classmethod
    def empty(cls, n: int) -> "Books":
        """Books for this many species, with nothing in them."""
        stages, fates, prey = len(STAGES), len(FATES), len(POOLS) + 2 * n
        shapes: list[Any] = [(DAYS_PER_YEAR, n, stages, fates), (n, fates), n, n, n, (n, stages), (n, stages)]
        return cls(*map(np.zeros, [*shapes, (n, stages, prey), prey, len(POOLS)]))


class Community(Stateful):
    """Every species. `traits[species, stage]` is a record of parameters, and `affinity[species, stage]` of 1/K."""

    checkpoint_fields = ("fish", "cohorts", "books")

    def __init__(self, parameters: LakeParameters) -> None:
        self.species, self.prey = tuple(parameters.by_species), prey_among(parameters.by_species)
        self.volume_m3 = parameters.box.area_m2 * parameters.box.depth_m
        codes = ("id", "cell", "species", "stage", "age")
        self.fish = Population.of(FishColumns, female=bool, **dict.fromkeys(codes, np.int64))
        self.cohorts = Population.of(CohortColumns, **dict.fromkeys(codes, np.int64))
        self.books = Books.empty(len(self.species))
        self.tune(parameters)

    def tune(self, parameters: LakeParameters) -> None:
        """Lay out these parameters."""
        self.parameters, n = parameters, len(self.species)
        pairs = [(code, stage) for code in range(n) for stage in range(len(STAGES))]
        rows = [_traits(parameters, code, max(stage, LARVA)) for code, stage in pairs]
        self.traits: Records = np.asarray(records(rows)).reshape(n, -1)
        affinities = [_affinities(parameters, code, max(stage, LARVA)) for code, stage in pairs]
        self.affinity = np.reshape(affinities, (n, len(STAGES), -1)) / self.volume_m3
        energies = [getattr(parameters.prey, pool).energy_j_g for pool in POOLS]
        young = [stage.energy_j_g for kind in parameters.species for stage in (kind.juvenile, kind.yearling)]
        self.prey_energy_j_g = np.array(energies + young)


@compiled
def kill(fish: FishColumns, i: int, share: float, fate: int, books: Books, day: int) -> None:
    """Kill a share of a super-individual, and book it."""
    dead = fish.worth[i] * share
    fish.worth[i] -= dead
    books.died[day, fish.species[i], fish.stage[i], fate] += dead
    books.died_g[fish.species[i], fate] += dead * fish.weight_g[i]


def _traits(parameters: LakeParameters, code: int, stage: int) -> dict[str, Any]:
    kind = parameters.species[code]
    own = getattr(kind, STAGES[stage])
    adult_survival = kind.adult.survival_per_y * kind.adult.survival_multiplier
    mortality = {LARVA: kind.larva.mortality_per_d, ADULT: -log(adult_survival) / DAYS_PER_YEAR}
    rates = {"c": own.consumption, "r": own.respiration}
    triples = {
        "fa fb fg": own.egestion,
        "ua ub ug": own.excretion,
        "cq cto ctm": rates["c"].dome,
        "rq rto rtm": rates["r"].dome,
    }
    length_a, length_b = kind.larva.length_weight if stage == LARVA else kind.length_weight
    return {
        **{f"{rate}{name}": getattr(rates[rate], name) for rate in rates for name in "ab"},
        **{name: value for names, values in triples.items() for name, value in zip(names.split(), values, strict=True)},
        **{name: getattr(own, name) for name in ("activity", "sda", "energy_j_g", "skill_sd", "starves_below")},
        "length_a": length_a,
        "length_b": length_b,
        "metamorphosis_mm": kind.metamorphosis_mm,
        "mortality_per_d": mortality.get(stage, 0.0),
        "least_growth_per_d": kind.larva.least_growth_per_d if stage == LARVA else 0.0,
        "unfed_per_d": kind.larva.unfed_mortality_per_d if stage == LARVA else 0.0,
        "hunger_exponent": kind.larva.hunger_exponent,
        "doubling_mm": kind.adult.half_saturation_doubling_mm if stage == ADULT else inf,
        "kept_on_leaving": 1.0 if stage == ADULT else own.survival_multiplier,
        "fished_from_age": parameters.fishing.first_age if kind.fished else 1000,
    }


def _affinities(parameters: LakeParameters, code: int, stage: int) -> list[float]:
    """1/K for each prey, in m3/g."""
    own = getattr(parameters.species[code], STAGES[stage])
    diet = {prey: constant for prey, constant in own.half_saturation_g_m3 if constant not in (None, "none")}
    constants = [diet.get(pool, inf) for pool in POOLS]
    for prey in parameters.species:
        constants += [diet.get("juveniles", inf) * prey.juvenile.as_prey_scale]
        constants += [diet.get("yearlings", inf) * prey.yearling.as_prey_scale]
    return [1 / (constant * own.half_saturation_scale) for constant in constants]
