"""Fish from a hatchery."""

import warnings
from typing import Any

import numpy as np

from fishcore.errors import InputWarning
from fishcore.processes import Growth
from fishcore.processes.base import deviates
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.columns import JUVENILE, LARVA, YEARLING
from fishcore.system.declarations import Column
from fishcore.system.process import Process

__all__: list[str] = []

_LENGTH_CV = 0.08


class LakeStocking(Process):
    """Young fish are stocked on a day of the year. From then on they live as wild ones do, and their young are wild."""

    is_stocked = Column(False, about="Whether it came from a hatchery")

    _by_day: dict[int, list[int]]

    def prepare(self, system: Any) -> None:
        self._by_day = {}
        for code, kind in enumerate(system.parameters.species):
            if kind.stocking.per_ha:
                self._by_day.setdefault((kind.stocking.day - system.first_calendar_day) % DAYS_PER_YEAR, []).append(
                    code
                )

    def refuse_unused(self, system: Any, parameters: Any) -> None:
        keys = [key.partition(".stocking.") for key in system.catalogue.touched(parameters) if ".stocking." in key]
        for name in {name for name, _, _ in keys} - {name for name, _, last in keys if last == "per_ha"}:
            if name in parameters.by_species and not parameters.by_species[name].stocking.per_ha:
                warnings.warn(f"No {name} are stocked while {name}.stocking.per_ha is 0.", InputWarning, stacklevel=2)

    def step(self, system: Any) -> None:
        for code in self._by_day.get(system.environment.today, ()):
            plan = system.parameters.species[code].stocking
            if plan.is_due(system.year):
                self._release(system, code, plan)

    def _release(self, system: Any, code: int, plan: Any) -> None:
        count, rng, population = system.parameters.agents.per_age, system.fish_rng, system.population
        is_fry = plan.length_mm < system.parameters.species[code].metamorphosis_mm
        stage = YEARLING if plan.age else LARVA if is_fry else JUVENILE
        shape = system.process(Growth).traits[code, stage]
        lengths_mm = plan.length_mm * (1 + _LENGTH_CV * deviates(count, rng))
        weights_g = (lengths_mm / shape["length_a"]) ** (1 / shape["length_b"])
        columns = {"length_mm": lengths_mm, "weight_g": weights_g, "due_weight_g": weights_g, "age": plan.age}
        columns |= {"skill": deviates(count, rng), "female": np.arange(count) % 2 == 0, "is_stocked": True}
        worth = plan.per_ha * system.area_ha / count
        population.add(count, species=code, stage=stage, worth=worth * plan.survival, **columns)
        system.ledger.book_entry(rows := np.arange(len(population) - count, len(population)), worth)
        system.ledger.book_loss(rows, worth * (1 - plan.survival), "other")
