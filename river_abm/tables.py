"""The river's tables."""

from typing import Any, ClassVar

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.system.calendar import DAYS_PER_YEAR, dates_of
from fishcore.system.recorder import DAILY, Recorder, Rows
from fishcore.system.tables import ratio
from river_abm.community import FishColumns
from river_abm.environment.channel import spawning_cells
from river_abm.names import AGES, FATES, REDD_FATES, SMOLTED, STAGES, YEARLING

__all__: list[str] = []

_EGG_FATES = [f"eggs_died_{fate}" for fate in REDD_FATES]
_COLUMNS = {
    "annual": "year days spawners eggs fry parr smolts smolts_age1 smolts_age2 smolts_age3 smolt_weight_g flow_year "
    f"mean_flow_m3_s warmest_c {' '.join(_EGG_FATES)} eggs_left start_abundance entered {' '.join(FATES)} "
    "end_abundance start_biomass_g entered_g growth_g lost_g end_biomass_g start_eggs resident_spawners residents "
    "age0_length_mm age1_length_mm",
    "daily": DAILY,
    "by_age": "year day age abundance density_per_m2 length_mm length_sd_mm weight_g floaters agents died smolts",
    "smolts": "year age smolts weight_g",
    "deaths": "year stage cause died mortality",
    "environment": "year day flow_m3_s temperature_c drift_g_m3 daylight_h area_m2 spawning_cells",
    "cells": "year cell length_m width_m depth_m velocity_m_s gravel redds fry",
}
_DATED_COLUMNS = {
    name: columns.replace("year ", "year calendar_year ", 1).replace(" day ", " day date ", 1)
    for name, columns in _COLUMNS.items()
}
_AUTUMN_DAY = 274  # 1 October, near which most streams are surveyed
_NUMBER, _GRAMS, _LENGTH, _SQUARES, _FLOATERS, _AGENTS = range(6)


def mortality_by_cause(losses: Array, survivors: float) -> Array:
    """The instantaneous mortality in each entry of a table of losses whose first axis is time.

    A period's is -ln(share that survive it), and is shared among its causes by their deaths. So the entries add up to
    -ln(survival), as in key-factor analysis. Where none survive, half a fish is taken to.
    """
    each = losses.reshape(len(losses), -1).sum(axis=1)
    before = survivors + np.cumsum(each[::-1])[::-1]
    total = np.log(np.maximum(before, 0.5) / np.maximum(before - each, 0.5))
    return (losses.T * (total / np.maximum(each, 1e-300))).T


def _smolts(river: Any) -> float:
    """Since the start of the run."""
    return river.recorder.earlier_smolts + float(river.ledger.accounts.lost[..., SMOLTED].sum())


class RiverRecorder(Recorder):
    """Counts the fish by age on every day."""

    columns: ClassVar = _COLUMNS
    later_columns = ("deaths.mortality", "annual.age0_length_mm", "annual.age1_length_mm")
    checkpoint_fields = (*Recorder.checkpoint_fields, "earlier_smolts", "_by_age", "_reach", "_start_eggs")
    system: Any

    def __init__(self, river: Any) -> None:
        super().__init__(river, _COLUMNS if river.date is None else _DATED_COLUMNS, {"smolts_so_far": _smolts})
        self._by_age, self._reach = np.zeros((DAYS_PER_YEAR, AGES, _AGENTS + 1)), np.zeros((DAYS_PER_YEAR, 2))
        self.earlier_smolts = 0.0

    def open_year(self) -> None:
        self.earlier_smolts, self._start_eggs = _smolts(self.system), self.system.redds.columns.worth.sum()
        self.system.redds.open_year(self.system.lattice.width)
        super().open_year()

    def count(self, today: int) -> None:
        cells = self.system.environment.cells
        _note(self.system.population.columns, self._by_age[today], self.totals[today, :, 0])
        self._reach[today] = cells.area_m2.sum(), spawning_cells(cells, self.system.parameters.spawning).sum()

    def standing(self) -> Array:
        fish = self.system.population.columns
        return np.array([[fish.worth.sum()], [(fish.worth * fish.weight_g).sum()]])

    def add_year(self, name: str, provisional: bool, /, **columns: Any) -> None:
        calendar_year = self.system.environment.records.calendar_year(self.system.year)
        if self.system.date and "day" in columns:
            columns["date"] = dates_of(calendar_year)[columns["day"] - 1]
        super().add_year(name, provisional, calendar_year=calendar_year, **columns)

    def rows(self, is_over: bool) -> Rows:
        river, days = self.system, self.days_done
        accounts, cells, day = river.ledger.accounts, river.environment.usual_cells, np.arange(1, days + 1)
        lost, totals, (area_m2, suitable) = accounts.lost[:days].sum(axis=2), self._by_age[:days], self._reach[:days].T
        smolts, number = lost[:, 1:, SMOLTED].sum(axis=0), totals[..., _NUMBER]
        yield "annual", self._annual(smolts)
        yield (
            "smolts",
            {"age": range(1, AGES), "smolts": smolts, "weight_g": ratio(accounts.lost_g[1:, SMOLTED], smolts)},
        )
        yield "deaths", self._deaths()
        own = {"cell": range(len(cells.gravel)), "redds": river.redds.dug, "fry": river.redds.emerged}
        yield "cells", cells._asdict() | own | {"velocity_m_s": cells.velocity_m_s}
        weather = {name: values[:days] for name, values in river.environment.weather._asdict().items()}
        yield "environment", weather | {"day": day, "area_m2": area_m2, "spawning_cells": suitable.astype(int)}
        weight_g, length_mm, squares = (ratio(totals[..., total], number) for total in (_GRAMS, _LENGTH, _SQUARES))
        by_age = {
            "day": day[:, None],
            "age": np.arange(AGES),
            "abundance": number,
            "density_per_m2": number / area_m2[:, None],
            "length_mm": length_mm,
            "length_sd_mm": np.sqrt(np.maximum(squares - length_mm**2, 0)),
            "weight_g": weight_g,
            "floaters": totals[..., _FLOATERS],
            "agents": totals[..., _AGENTS].astype(int),
            "died": lost[..., river.ledger.deaths].sum(axis=2),
        }
        yield "by_age", by_age | {"smolts": lost[..., SMOLTED]}

    def _deaths(self) -> dict[str, Any]:
        """Fry and parr are one year class, so their mortality is reckoned on both together."""
        ledger, redds, fish = self.system.ledger, self.system.redds, self.system.population.columns
        causes, lost = [("egg", fate) for fate in REDD_FATES], ledger.accounts.lost.sum(axis=1)
        causes += [(stage, ledger.causes[code]) for stage in STAGES for code in ledger.deaths]
        eggs = mortality_by_cause(redds.lost[None], redds.emerged.sum())
        young = mortality_by_cause(lost[:, :YEARLING], fish.worth[fish.stage < YEARLING].sum())
        older = mortality_by_cause(lost[:, YEARLING:], fish.worth[fish.stage == YEARLING].sum())
        return {
            **dict(zip(("stage", "cause"), np.array(causes).T, strict=True)),
            "died": np.r_[redds.lost, lost.sum(axis=0)[:, ledger.deaths].ravel()],
            "mortality": np.r_[eggs[0], np.hstack([young, older]).sum(axis=0)[:, ledger.deaths].ravel()],
        }

    def _annual(self, smolts: Array) -> dict[str, Any]:
        year, redds, environment, days = self.balance(), self.system.redds, self.system.environment, self.days_done
        fish, autumn = self.system.population.columns, self._by_age[_AUTUMN_DAY - 1]
        autumn_mm = ratio(autumn[:, _LENGTH], autumn[:, _NUMBER])
        return year | {
            "spawners": redds.dug.sum(),
            "eggs": redds.laid.sum(),
            "fry": redds.emerged.sum(),
            "parr": self._by_age[days - 1, 0, _NUMBER],
            "smolts": smolts.sum(),
            **{f"smolts_age{age}": number for age, number in enumerate(smolts, start=1)},
            "smolt_weight_g": ratio(year["left_g"], smolts.sum()),
            "flow_year": environment.flow_year,
            "mean_flow_m3_s": environment.weather.flow_m3_s[:days].mean(),
            "warmest_c": environment.weather.temperature_c[:days].max(),
            **dict(zip(_EGG_FATES, redds.lost, strict=True)),
            "eggs_left": redds.columns.worth.sum(),
            "start_eggs": self._start_eggs,
            "resident_spawners": redds.by_residents[0],
            "residents": (fish.worth * fish.resident).sum(),
            **{f"age{age}_length_mm": autumn_mm[age] if days >= _AUTUMN_DAY else np.nan for age in (0, 1)},
        }


@compiled
def _note(fish: FishColumns, totals: Array, daily: Array) -> None:
    totals[:] = 0
    for i in range(len(fish.id)):
        age, worth, length_mm = min(fish.age[i], AGES - 1), fish.worth[i], fish.length_mm[i]
        for k, each in enumerate((1.0, fish.weight_g[i], length_mm, length_mm**2, 1 - fish.holding[i])):
            totals[age, k] += worth * each
        totals[age, _AGENTS] += worth > 0
    daily[:] = totals[:, _NUMBER].sum(), totals[:, _GRAMS].sum(), totals[:, _AGENTS].sum()
