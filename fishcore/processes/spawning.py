"""From mature females to feeding larvae."""

import warnings
from math import ceil
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.errors import InputWarning
from fishcore.processes.base import ByStage, deviates, each
from fishcore.processes.cohorts import UNLAID, Cohort, CohortColumns, develop
from fishcore.processes.growth import Growth
from fishcore.system.columns import ADULT, EGG, LARVA
from fishcore.system.population import Population
from fishcore.system.system import System

__all__ = ["Spawning", "fecundity", "fraction_mature"]


def fraction_mature(length_mm: Array, a: float, b: float, c: float, d: float) -> Array:
    """Table 4.1: a + b / (1 + exp(-(L - c) / d)), held from 0 to 1."""
    return np.clip(a + b * (1 + np.tanh((length_mm - c) / (2 * d))) / 2, 0, 1)


def fecundity(weight_g: Array, a: float, b: float) -> Array:
    """Table 4.1: eggs per female, a W + b."""
    return np.maximum(a * weight_g + b, 0)


class Spawning(ByStage):
    """Each year's mature females lay their eggs once the water is warm enough, and these hatch into feeding larvae.

    The spawners are chosen on the first day of the year, which should therefore be in winter or early spring. It needs
    `Growth` among the processes, and a temperature.

    Attributes:
        cohorts: Each female's eggs or yolk-sac larvae. They are Mesa agents of the class `Cohort`.

    Examples:
        >>> Spawning(mature_mm={"bass": 250.0, "bluegill": 120.0}, temperature_c=18.0).name
        'spawning'
    """

    mature_mm = each(180.0, "mm", 1, 5000, "Length at which half of the adults are mature")
    mature_width_mm = each(10.0, "mm", 0.01, 1000, "How gradually that share rises with length")
    eggs_per_g = each(150.0, "eggs/g", 0, 1e5, "Eggs for each gram of a female")
    temperature_c = each(8.5, "C", 0, 40, "Mean temperature at which females spawn")
    temperature_sd_c = each(1.0, "C", 0, 10, "Its standard deviation among females")
    egg_days = each(20.0, "d", 1, 300, "Days to hatch")
    egg_per_d = each(0.1, "1/d", 0, 10, "Mortality of eggs")
    yolk_sac_days = each(5.0, "d", 1, 100, "Days from hatching to first feeding")
    yolk_sac_per_d = each(0.1, "1/d", 0, 10, "Mortality of yolk-sac larvae")
    larva_mm = each(7.0, "mm", 2, 100, "Length at first feeding")
    agents = each(40, "agents", 2, 100_000, "Super-individuals for each year's larvae")

    causes = ("background", "other")
    checkpoint_fields = ("cohorts",)
    cohorts: Population[CohortColumns]
    _early: Any
    _background: int

    def prepare(self, system: System[Any]) -> None:
        """Lay out the traits, which are the same at every stage."""
        super().prepare(system)
        self._early, self._background = self.traits[:, LARVA].copy(), system.ledger.code("background")
        system.process(Growth)

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """The coefficients of `fraction_mature`, `fecundity`, `egg_duration_d` and `yolk_sac_duration_d`."""
        own = super().traits_of(system, species, stage)
        curves = {
            "mature_a mature_b mature_c mature_d": (0.0, 1.0, own["mature_mm"], own["mature_width_mm"]),
            "eggs_a eggs_b egg_multiplier larva_sd_mm": (own["eggs_per_g"], 0.0, 1.0, 0.03 * own["larva_mm"]),
            "a b c d e days at_c q10": (own["egg_days"], 0.0, 0.0, 0.0, 1.0, own["yolk_sac_days"], 0.0, 1.0),
        }
        return own | self.spelt_out(curves)

    def start(self, system: System[Any]) -> None:
        """Make room for the cohorts."""
        self.cohorts = Population(CohortColumns())
        system.mirror(self.cohorts, Cohort)

    def begin_year(self, system: System[Any]) -> None:
        """Choose the year's spawners, and give each a cohort of eggs that are still to be laid.

        Each female is mature with the chance for her length. The draws are systematic and not independent, so that
        the number of spawners does not depend on how finely the fish are split into agents.
        """
        fish, rng = system.population.columns, system.fish_rng
        spawns, clutches = np.zeros((2, len(fish.id)))
        for code, own in enumerate(self._early):
            rows = np.flatnonzero((fish.species == code) & (fish.stage == ADULT) & fish.female & (fish.worth > 0))
            rows = rows[np.lexsort((fish.length_mm[rows], fish.age[rows]))]
            mature = fraction_mature(fish.length_mm[rows], *(own[f"mature_{term}"] for term in "abcd"))
            rows = rows[np.diff(np.floor(np.cumsum(np.r_[rng.random(), mature]))) > 0]
            spawns[rows], clutches[rows] = 1, fecundity(fish.weight_g[rows], own["eggs_a"], own["eggs_b"])
            eggs = fish.worth[rows] * clutches[rows] * own["egg_multiplier"]
            mothers, eggs = rows[eggs > 0], eggs[eggs > 0]
            self.cohorts.add(
                len(eggs),
                cell=fish.cell[mothers],
                species=code,
                stage=UNLAID,
                worth=eggs,
                spawning_c=own["temperature_c"] + own["temperature_sd_c"] * deviates(len(eggs), rng),
                larval_agents=own["agents"] * eggs / eggs.sum(),
            )
        system.recorder.note_spawning(spawns, clutches)

    def step(self, system: System[Any]) -> None:
        """A day in the life of every cohort."""
        cohorts, accounts, today = self.cohorts, system.ledger.accounts, system.environment.today
        if cohorts and develop(cohorts.columns, self._early, system.temperature_c, self._background, accounts, today):
            self._start_feeding(system)

    def end_year(self, system: System[Any]) -> None:
        """Eggs that have not hatched die."""
        cohorts, other, accounts = self.cohorts.columns, system.ledger.code("other"), system.ledger.accounts
        laid, lost = cohorts.stage != UNLAID, accounts.lost[-1, :, :, other]
        for code in np.unique(cohorts.species[~laid]).tolist():
            if not (accounts.lost[1:, code, EGG].any() or accounts.passed[code, EGG]):
                message = (
                    f"In year {system.year} the water never warmed enough for {system.species[code]} to lay its eggs."
                )
                warnings.warn(message, InputWarning, stacklevel=2)
        np.add.at(lost, (cohorts.species[laid], cohorts.stage[laid]), cohorts.worth[laid])
        self.cohorts.keep(np.zeros(len(laid), bool))

    def after_restore(self) -> None:
        """Refuse cohorts by which compiled code would read outside an array."""
        self.cohorts.require_codes(species=range(len(self._early)), stage=range(UNLAID, LARVA))

    def _start_feeding(self, system: System[Any]) -> None:
        """Turn the cohorts that are ready into super-individuals. Those of one day are alike, so they are pooled."""
        cohorts, accounts, rng = self.cohorts.columns, system.ledger.accounts, system.fish_rng
        for code, (own, shape) in enumerate(zip(self._early, system.process(Growth).traits[:, LARVA], strict=True)):
            ready = (cohorts.stage == LARVA) & (cohorts.species == code)
            if (number := cohorts.worth[ready].sum()) > 0:
                count = max(ceil(cohorts.larval_agents[ready].sum()), 1)
                lengths_mm = own["larva_mm"] + own["larva_sd_mm"] * deviates(count, rng).clip(-3, 3)
                weights_g = (lengths_mm / shape["length_a"]) ** (1 / shape["length_b"])
                columns = {"length_mm": lengths_mm, "weight_g": weights_g, "due_weight_g": weights_g}
                columns |= {"skill": deviates(count, rng), "female": rng.random(count) < 0.5}
                cells = np.resize(cohorts.cell[ready], count)
                system.population.add(count, cell=cells, species=code, stage=LARVA, worth=number / count, **columns)
                accounts.entered[system.environment.today, code] += number
                accounts.entered_g[code] += number * weights_g.mean()
        self.cohorts.keep(cohorts.stage != LARVA)
