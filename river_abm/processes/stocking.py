"""Fry or parr from a hatchery."""

from typing import Any

from fishcore.errors import InputError
from fishcore.system.process import Process
from river_abm.names import AGES, FRY, PARR
from river_abm.processes.recruitment import scatter

__all__: list[str] = []

_LEAST_CALENDAR_YEAR, _LENGTH_CV = 1000, 0.05


class Stocking(Process):
    """Young fish are spread over the reach on a day of the year. From then on they live as wild ones do."""

    name = "river_stocking"
    _by_day: dict[int, list[int]]

    def prepare(self, river: Any) -> None:
        self._by_day = {}
        for code, kind in enumerate(river.parameters.kinds):
            if any(kind.stocking.numbers):
                self._by_day.setdefault(kind.stocking.day, []).append(code)
                if kind.stocking.first_year >= _LEAST_CALENDAR_YEAR and river.date is None:
                    raise InputError(f"The {river.species[code]} are stocked by calendar years. Give --start (start=).")

    def step(self, river: Any) -> None:
        for code in self._by_day.get(river.day, ()):
            kind, is_dated = (
                river.parameters.kinds[code],
                river.parameters.kinds[code].stocking.first_year >= _LEAST_CALENDAR_YEAR,
            )
            year = river.environment.records.calendar_year(river.year) if is_dated else river.year
            stage, plan = FRY if kind.stocking.length_mm < kind.life.parr_mm else PARR, kind.stocking
            grams = scatter(river, code, number := plan.number_in(year), plan.length_mm, _LENGTH_CV, stage=stage)
            river.ledger.accounts.entered[river.day - 1, code * AGES] += number
            river.ledger.accounts.entered_g[code * AGES] += grams
