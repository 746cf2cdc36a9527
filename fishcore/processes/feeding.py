"""Who eats what."""

from collections.abc import Mapping
from math import inf
from typing import Any, ClassVar

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, one_of
from fishcore.processes.base import KITCHELL, Energetic, deviates, each, require_below
from fishcore.processes.growth import Growth
from fishcore.processes.meals import Food, feed, vulnerability_by_bin
from fishcore.processes.prey import PreyPools
from fishcore.system.columns import ADULT, JUVENILE, LARVA, STAGES, YEARLING
from fishcore.system.declarations import Parameter
from fishcore.system.system import System

__all__ = ["Feeding"]

_YOUNG = (JUVENILE, YEARLING)  # the stages that can be eaten
_OLDER = {"zooplankton": 1.0, "benthos": 5.0}
_USUAL_DIET = {"larva": {"zooplankton": 0.03}, "juvenile": {"zooplankton": 0.04}, "yearling": _OLDER, "adult": _OLDER}


class Feeding(Energetic):
    """Fish eat from `PreyPools`, and eat each other's young, by the multi-prey type II response (Holling 1965).

    It needs `PreyPools` and `Growth` among the processes, and a temperature. It adds the tables `diets` and `prey`.

    The `diet` gives, for each eater, the density of each of its prey that alone would give it half its maximum ration.
    So a lower number is a prey that is easier to find. An eater is a species or a stage, or a stage within a species,
    and a fish takes the first of `{species: {stage: ...}}`, `{stage: ...}` and `{species: ...}` that there is. A prey
    is a pool, or a species whose juveniles and yearlings are eaten if they are small enough.

    Examples:
        >>> Feeding(diet={"larva": {"zooplankton": 0.02}, "bass": {"bluegill": 0.5}, "bluegill": {"benthos": 4.0}}).name
        'feeding'
    """

    diet = Parameter(
        _USUAL_DIET, "g/m3", range=(1e-9, 1e7), source="assumed", about="Half-saturation density of a prey"
    )
    ca = each(0.25, "g/g/d", 1e-9, 10, "CA, of maximum consumption CA W^CB", KITCHELL)
    cb = each(-0.27, "-", -1, 1, "CB, of maximum consumption CA W^CB", KITCHELL)
    cq = each(2.3, "-", 1.01, 20, "Q10 of consumption", KITCHELL)
    cto = each(23.0, "C", 0, 50, "Best temperature for consumption", KITCHELL)
    ctm = each(28.0, "C", 0, 50, "Temperature at which feeding stops", KITCHELL)
    skill_sd = each(0.1, "-", 0, 2, "Standard deviation among individuals of the logarithm of feeding efficiency")
    doubling_mm = each(600.0, "mm", 10, 1e7, "Growth past 200 mm that doubles the densities in an adult's diet")
    eaten_to_age = each(1, "y", 1, 50, "Oldest age that can be eaten. The tables count all from age 1 as yearlings")
    easy_prey_ratio = Parameter(
        0.32, "-", range=(0, 1), source="Gaeta et al. (2018)", about="Any shorter prey is taken"
    )
    largest_prey_ratio = Parameter(
        0.46, "-", range=(0, 1), source="Gaeta et al. (2018)", about="No longer prey is taken"
    )

    replaced, causes = ("ca", "cb", "cq", "cto", "ctm"), ("predation",)
    tables: ClassVar = {
        "diets": "year species stage prey eaten_g",
        "prey": "year prey lost_g intake_g start_g grown_g end_g",
    }
    checkpoint_fields = ("diet_g", "lost_g")
    diet_g: Array
    lost_g: Array
    prey: Array  # their names
    _pools: PreyPools
    _menu: tuple[tuple[float, ...], Array, Array]
    _predation: int

    def prepare(self, system: System[Any]) -> None:
        """Lay out the diets."""
        super().prepare(system)
        self._pools, self._predation, growth = (
            system.process(PreyPools),
            system.ledger.code("predation"),
            system.process(Growth),
        )
        pools, young = (
            self._pools.describe(system),
            [(k, stage) for k in range(len(system.species)) for stage in _YOUNG],
        )
        names = [*pools.capacity_g_m3, *(f"{system.species[k]}_{STAGES[stage]}" for k, stage in young)]
        energies = [pools.energy_j_g[name] for name in pools.capacity_g_m3]
        energies += [growth.traits_of(system, *kind)["energy_j_g"] for kind in young]
        pairs = np.ndindex(self.traits.shape)
        affinity = 1 / np.array([self.half_saturations(system, k, max(stage, LARVA)) for k, stage in pairs])
        affinity = affinity.reshape(*self.traits.shape, -1) / pools.volume_m3
        vulnerable = vulnerability_by_bin(*self.prey_length_ratios(system))
        self.prey, self._menu = np.array(names, object), (tuple(map(float, energies)), affinity, vulnerable)

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """Only adults need denser food as they grow."""
        require_below(self, "cto", "ctm")
        return super().traits_of(system, species, stage) | ({} if stage == ADULT else {"doubling_mm": inf})

    def set_of(self, system: Any, species: int, stage: int) -> str:
        return system.process(Growth).set_of(system, species, stage)

    def half_saturations(self, system: Any, species: int, stage: int) -> list[float]:
        """An eater's constant in g/m3 for each pool, and then for each species' juveniles and yearlings."""
        pools, name = list(self._pools.describe(system).capacity_g_m3), system.species[species]
        for eater, own in self.diet.items():
            one_of(f"eater in {self.name}.diet", eater, [*system.species, *STAGES[LARVA:]])
            if not isinstance(own, Mapping):
                raise InputError(f'{self.name}.diet.{eater} must be a dict by prey, such as {{"{pools[0]}": 0.5}}.')
        own = self.diet.get(name, {})
        for key in (key for key, value in own.items() if isinstance(value, Mapping)):
            one_of(f"stage in {self.name}.diet.{name}", key, STAGES[LARVA:])
        general = {prey: value for prey, value in own.items() if not isinstance(value, Mapping)}
        if not (diet := own.get(STAGES[stage]) or self.diet.get(STAGES[stage]) or general):
            raise InputError(f"{self.name}.diet gives the {STAGES[stage]} of {name} nothing to eat. Add its prey.")
        for prey in (*diet, *general):
            one_of(f"prey in {self.name}.diet", prey, [*pools, *system.species])
        return [diet.get(prey, inf) for prey in (*pools, *np.repeat(system.species, len(_YOUNG)))]

    def prey_length_ratios(self, system: Any) -> tuple[float, float]:
        """Prey's length over a predator's: all are vulnerable below the first, and none above the second."""
        require_below(self, "easy_prey_ratio", "largest_prey_ratio")
        return self.easy_prey_ratio, self.largest_prey_ratio

    def start(self, system: System[Any]) -> None:
        """Open the account of what is eaten."""
        self.begin_year(system)

    def begin_year(self, system: System[Any]) -> None:
        """Open it again each year."""
        self.diet_g, self.lost_g = np.zeros((*self.traits.shape, len(self.prey))), np.zeros(len(self.prey))

    def step(self, system: System[Any]) -> None:
        """Give each fish its `meal_j` and its `ration`."""
        pools = self._pools
        food = Food(pools.biomass_g, pools.refuge_g, *self._menu, self.diet_g, self.lost_g, self._predation)
        fish, today = system.population.columns, system.environment.today
        feed(fish, self.traits, food, system.temperature_c, system.ledger.accounts, today)

    def new_fish(self, system: System[Any], columns: dict[str, Any]) -> None:
        """Some fish are better feeders than others."""
        columns["skill"] = deviates(len(columns["worth"]), system.rng)

    def rows(self, system: System[Any]) -> dict[str, dict[str, Any]]:
        """What each stage has eaten, and what each prey has lost."""
        species, stage, prey = eaten = np.nonzero(self.diet_g)
        diets = {"species": np.take(system.species, species), "stage": np.take(STAGES, stage), "prey": self.prey[prey]}
        pools = {"start_g": self._pools.start_g, "grown_g": self._pools.grown_g, "end_g": self._pools.biomass_g}
        pools = {name: np.r_[values, np.full(len(self.prey) - len(values), np.nan)] for name, values in pools.items()}
        return {
            "diets": diets | {"eaten_g": self.diet_g[eaten]},
            "prey": {"prey": self.prey, "lost_g": self.lost_g, "intake_g": self.diet_g.sum(axis=(0, 1)), **pools},
        }
