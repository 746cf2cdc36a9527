"""The river's tables. Days are noted in arrays, and become rows at the end of the year or when someone looks."""

from functools import partial
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.system.calendar import DAYS_PER_YEAR, dates_of
from fishcore.system.tables import Tables, ratio
from river_abm.community import Books, Community, FishColumns
from river_abm.environment.channel import spawning_cells
from river_abm.environment.conditions import Environment
from river_abm.names import AGES, FATES, REDD_FATES, SMOLTED, STAGES, YEARLING

__all__: list[str] = []

_EGG_FATES = [f"eggs_died_{fate}" for fate in REDD_FATES]
_COLUMNS = {
    "annual": "year days spawners eggs fry parr smolts smolts_age1 smolts_age2 smolts_age3 smolt_weight_g flow_year "
    f"mean_flow_m3_s warmest_c {' '.join(_EGG_FATES)} eggs_left start_abundance entered {' '.join(FATES)} "
    "end_abundance start_biomass_g entered_g growth_g lost_g end_biomass_g start_eggs resident_spawners residents "
    "age0_length_mm age1_length_mm",
    "daily": "year day species abundance biomass_g agents",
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


def _abundance(model: Any) -> float:
    return float(model._community.fish.columns.worth.sum())


def _smolts(model: Any) -> float:
    """Since the start of the run."""
    return model._recorder.earlier_smolts + float(model._community.books.lost_by_stage[..., SMOLTED].sum())


class Recorder(Tables):
    """Notes each day, and writes each year."""

    checkpoint_fields = ("earlier_smolts", "_totals", "_reach", "_days_done", "_start")
    _later_columns = ("deaths.mortality", "annual.age0_length_mm", "annual.age1_length_mm")

    def __init__(self, community: Community, environment: Environment) -> None:
        columns = _COLUMNS if environment.records.start is None else _DATED_COLUMNS
        super().__init__(columns, {community.species[0]: _abundance, "smolts_so_far": _smolts})
        self._community, self._environment, self.earlier_smolts = community, environment, 0.0
        self._totals, self._reach = np.zeros((DAYS_PER_YEAR, AGES, _AGENTS + 1)), np.zeros((DAYS_PER_YEAR, 2))
        self._open_year()

    def end_day(self) -> None:
        """Note the state at the end of the day."""
        cells, today = self._environment.cells, self._environment.today
        _note(self._community.fish.columns, self._totals[today])
        self._reach[today] = cells.area_m2.sum(), spawning_cells(cells, self._community.parameters.spawning).sum()
        self._days_done += 1

    def end_year(self) -> None:
        """Write the year, and open the next."""
        self._write(provisional=False)
        self.earlier_smolts += float(self._community.books.lost_by_stage[..., SMOLTED].sum())
        self._open_year()

    def _open_year(self) -> None:
        self._days_done, self._start = 0, self._standing()
        self._community.books = Books.empty(self._community.cells)

    def _standing(self) -> Array:
        """The fish, their grams, and the eggs in the gravel."""
        fish = self._community.fish.columns
        return np.array(
            [fish.worth.sum(), (fish.worth * fish.weight_g).sum(), self._community.redds.columns.worth.sum()]
        )

    def _write_provisional(self) -> None:
        if self._days_done:
            self._write(provisional=True)

    def _write(self, *, provisional: bool) -> None:
        books, cells = self._community.books, self._environment.usual_cells
        add = partial(self._add_year, provisional)
        smolts = books.lost[:, 1:, SMOLTED].sum(axis=0)
        add("annual", **self._annual(smolts))
        add("smolts", age=np.arange(1, AGES), smolts=smolts, weight_g=ratio(books.lost_g[1:, SMOLTED], smolts))
        add("deaths", **self._deaths())
        add(
            "cells",
            **cells._asdict(),
            cell=np.arange(self._community.cells),
            velocity_m_s=cells.velocity_m_s,
            redds=books.redds,
            fry=books.emerged,
        )
        self._write_days(add)

    def _add_year(self, provisional: bool, name: str, /, **columns: Any) -> None:
        year, records = self._environment.year, self._environment.records
        if records.start is not None and "day" in columns:
            columns["date"] = dates_of(records.calendar_year(year))[columns["day"] - 1]
        self._add(name, provisional, year=year, calendar_year=records.calendar_year(year), **columns)

    def _deaths(self) -> dict[str, Any]:
        """Fry and parr are one year class, so their mortality is reckoned on both together."""
        books, fish = self._community.books, self._community.fish.columns
        causes = [("egg", fate) for fate in REDD_FATES]
        causes += [(stage, fate.removeprefix("died_")) for stage in STAGES for fate in FATES[:SMOLTED]]
        eggs = mortality_by_cause(books.eggs_lost[None], books.emerged.sum())
        young = mortality_by_cause(books.lost_by_stage[:, :YEARLING], fish.worth[fish.stage < YEARLING].sum())
        older = mortality_by_cause(books.lost_by_stage[:, YEARLING:], fish.worth[fish.stage == YEARLING].sum())
        return {
            **dict(zip(("stage", "cause"), np.array(causes).T, strict=True)),
            "died": np.r_[books.eggs_lost, books.lost_by_stage.sum(axis=0)[:, :SMOLTED].ravel()],
            "mortality": np.r_[eggs[0], np.hstack([young, older]).sum(axis=0)[:, :SMOLTED].ravel()],
        }

    def _annual(self, smolts: Array) -> dict[str, Any]:
        books, weather, days, now = self._community.books, self._environment.weather, self._days_done, self._standing()
        fish, autumn = self._community.fish.columns, self._totals[_AUTUMN_DAY - 1]
        autumn_mm = ratio(autumn[:, _LENGTH], autumn[:, _NUMBER])
        return {
            "days": days,
            "spawners": books.redds.sum(),
            "eggs": books.laid.sum(),
            "fry": books.emerged.sum(),
            "parr": self._totals[days - 1, 0, _NUMBER],
            "smolts": smolts.sum(),
            **{f"smolts_age{age}": number for age, number in enumerate(smolts, start=1)},
            "smolt_weight_g": ratio(books.lost_g[:, SMOLTED].sum(), smolts.sum()),
            "flow_year": self._environment.flow_year,
            "mean_flow_m3_s": weather.flow_m3_s[:days].mean(),
            "warmest_c": weather.temperature_c[:days].max(),
            **dict(zip(_EGG_FATES, books.eggs_lost, strict=True)),
            "eggs_left": now[2],
            "start_abundance": self._start[0],
            "entered": books.entered[0],
            **dict(zip(FATES, books.lost_by_stage.sum(axis=(0, 1)), strict=True)),
            "end_abundance": now[0],
            "start_biomass_g": self._start[1],
            "entered_g": books.entered[1],
            "growth_g": books.growth_g.sum(),
            "lost_g": books.lost_g.sum(),
            "end_biomass_g": now[1],
            "start_eggs": self._start[2],
            "resident_spawners": books.resident_redds[0],
            "residents": (fish.worth * fish.resident).sum(),
            **{f"age{age}_length_mm": autumn_mm[age] if days >= _AUTUMN_DAY else np.nan for age in (0, 1)},
        }

    def _write_days(self, add: Any) -> None:
        days = self._days_done
        day, totals, lost = np.arange(1, days + 1), self._totals[:days], self._community.books.lost[:days]
        (area_m2, suitable), whole = self._reach[:days].T, totals.sum(axis=1)
        add(
            "daily",
            day=day,
            species=self._community.species[0],
            abundance=whole[:, _NUMBER],
            biomass_g=whole[:, _GRAMS],
            agents=whole[:, _AGENTS].astype(int),
        )
        weather = {name: values[:days] for name, values in self._environment.weather._asdict().items()}
        add("environment", day=day, **weather, area_m2=area_m2, spawning_cells=suitable.astype(int))
        number = totals[..., _NUMBER]
        weight_g, length_mm, squares = (ratio(totals[..., total], number) for total in (_GRAMS, _LENGTH, _SQUARES))
        add(
            "by_age",
            day=day[:, None],
            age=np.arange(AGES),
            abundance=number,
            density_per_m2=number / area_m2[:, None],
            length_mm=length_mm,
            length_sd_mm=np.sqrt(np.maximum(squares - length_mm**2, 0)),
            weight_g=weight_g,
            floaters=totals[..., _FLOATERS],
            agents=totals[..., _AGENTS].astype(int),
            died=lost[..., :SMOLTED].sum(axis=2),
            smolts=lost[..., SMOLTED],
        )


@compiled
def _note(fish: FishColumns, totals: Array) -> None:
    totals[:] = 0
    for i in range(len(fish.id)):
        age, worth, length_mm = min(fish.age[i], AGES - 1), fish.worth[i], fish.length_mm[i]
        for k, each in enumerate((1.0, fish.weight_g[i], length_mm, length_mm**2, 1 - fish.holding[i])):
            totals[age, k] += worth * each
        totals[age, _AGENTS] += worth > 0
