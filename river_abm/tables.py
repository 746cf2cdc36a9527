"""The river's tables."""

from math import exp
from typing import Any, ClassVar

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.system.calendar import DAYS_PER_YEAR, dates_of
from fishcore.system.recorder import DAILY, Recorder, Rows
from fishcore.system.tables import ratio
from river_abm.community import FishColumns, group_of
from river_abm.environment.channel import spawning_cells
from river_abm.names import AGES, AUTUMN_DAY, EATEN, FATES, LEFT, REDD_FATES, SMOLTED, STAGES, SUPPLIED, YEARLING

__all__: list[str] = []

_EGG_FATES = [f"eggs_died_{fate}" for fate in REDD_FATES]
_COLUMNS = {
    "annual": "year days spawners eggs fry parr smolts smolts_age1 smolts_age2 smolts_age3 smolt_weight_g flow_year "
    f"mean_flow_m3_s warmest_c {' '.join(_EGG_FATES)} eggs_left start_abundance entered {' '.join(FATES)} "
    "end_abundance start_biomass_g entered_g growth_g lost_g end_biomass_g start_eggs resident_spawners residents "
    "age0_length_mm age1_length_mm eaten_g drift_supplied_g drift_left_g",
    "daily": DAILY,
    "by_age": "year day age abundance density_per_m2 length_mm length_sd_mm weight_g floaters agents died smolts "
    "caught caught_length_mm",
    "smolts": "year age smolts weight_g",
    "deaths": "year stage cause died mortality",
    "environment": "year day flow_m3_s temperature_c drift_g_m3 daylight_h area_m2 spawning_cells",
    "cells": "year cell length_m width_m depth_m velocity_m_s gravel redds fry",
}
_NUMBER, _GRAMS, _LENGTH, _SQUARES, _FLOATERS, _AGENTS, _CAUGHT, _CAUGHT_LENGTH = range(8)


def _columns(is_dated: bool, has_several: bool) -> dict[str, str]:
    """Each table's. With several species, all but that of the environment have a column for them."""
    tables = {}
    for name, columns in _COLUMNS.items():
        if has_several and name not in ("environment", "daily"):
            columns = (
                columns.replace("year day ", "year day species ")
                if " day " in columns
                else columns.replace("year ", "year species ", 1)
            )
        tables[name] = (
            columns.replace("year ", "year calendar_year ", 1).replace(" day ", " day date ", 1)
            if is_dated
            else columns
        )
    return tables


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
    later_columns = (
        *("deaths.mortality", "by_age.caught", "by_age.caught_length_mm"),
        *(f"annual.{name}" for name in _COLUMNS["annual"].split()[-5:]),
    )
    checkpoint_fields = (*Recorder.checkpoint_fields, "earlier_smolts", "_by_age", "_reach", "_start_eggs")
    system: Any

    def __init__(self, river: Any) -> None:
        count = len(river.species)
        super().__init__(river, _columns(river.date is not None, count > 1), {"smolts_so_far": _smolts})
        self._by_age = np.zeros((DAYS_PER_YEAR, count * AGES, _CAUGHT_LENGTH + 1))
        self._reach, self.earlier_smolts = np.zeros((DAYS_PER_YEAR, 2)), 0.0

    def open_year(self) -> None:
        self.earlier_smolts, self._start_eggs = _smolts(self.system), self._total(self.system.redds.columns)
        self.system.redds.open_year(self.system.lattice.width)
        self.system.drift_g[:] = 0
        super().open_year()

    def count(self, today: int) -> None:
        cells, p = self.system.environment.cells, self.system.parameters
        net = p.survey.catchability, p.survey.half_mm, p.survey.width_mm
        _note(self.system.population.columns, self._by_age[today], self.totals[today], *net)
        self._reach[today] = cells.area_m2.sum(), spawning_cells(cells, p.spawning).sum()

    def standing(self) -> Array:
        fish = self.system.population.columns
        return np.array([self._total(fish), self._total(fish, fish.weight_g)])

    def add_year(self, name: str, provisional: bool, /, **columns: Any) -> None:
        calendar_year = self.system.environment.records.calendar_year(self.system.year)
        if self.system.date and "day" in columns:
            columns["date"] = dates_of(calendar_year)[columns["day"] - 1]
        super().add_year(name, provisional, calendar_year=calendar_year, **columns)

    def rows(self, is_over: bool) -> Rows:
        """Arrays are by [day, species, age], or by as many of those as a table has."""
        river, days, species = self.system, self.days_done, self.species[:, None]
        accounts, cells, day = river.ledger.accounts, river.environment.usual_cells, np.arange(1, days + 1)
        lost, totals = (
            own.reshape(days, len(species), AGES, -1) for own in (accounts.lost[:days].sum(axis=2), self._by_age[:days])
        )
        smolts, number, (area_m2, suitable) = (
            lost[..., 1:, SMOLTED].sum(axis=0),
            totals[..., _NUMBER],
            self._reach[:days].T,
        )
        yield "annual", self._annual(smolts, totals)
        weights_g = ratio(accounts.lost_g[:, SMOLTED].reshape(-1, AGES)[:, 1:], smolts)
        yield "smolts", {"species": species, "age": range(1, AGES), "smolts": smolts, "weight_g": weights_g}
        deaths = [self._deaths(code) for code in range(len(species))]
        yield "deaths", {"species": species} | {name: np.array([own[name] for own in deaths]) for name in deaths[0]}
        own = {
            "redds": river.redds.by_species(river.redds.dug),
            "fry": river.redds.by_species(river.redds.emerged),
            "species": species,
        }
        yield "cells", cells._asdict() | own | {"cell": range(len(cells.gravel)), "velocity_m_s": cells.velocity_m_s}
        weather = {name: values[:days] for name, values in river.environment.weather._asdict().items()}
        yield "environment", weather | {"day": day, "area_m2": area_m2, "spawning_cells": suitable.astype(int)}
        weight_g, length_mm, squares = (ratio(totals[..., total], number) for total in (_GRAMS, _LENGTH, _SQUARES))
        by_age = {
            "day": day[:, None, None],
            "species": species,
            "age": np.arange(AGES),
            "abundance": number,
            "density_per_m2": number / area_m2[:, None, None],
            "length_mm": length_mm,
            "length_sd_mm": np.sqrt(np.maximum(squares - length_mm**2, 0)),
            "weight_g": weight_g,
            "floaters": totals[..., _FLOATERS],
            "agents": totals[..., _AGENTS].astype(int),
            "died": lost[..., river.ledger.deaths].sum(axis=-1),
            "caught": totals[..., _CAUGHT],
            "caught_length_mm": ratio(totals[..., _CAUGHT_LENGTH], totals[..., _CAUGHT]),
        }
        yield "by_age", by_age | {"smolts": lost[..., SMOLTED]}

    def _total(self, columns: Any, each: Any = 1) -> Array:
        """Each species' sum over its fish or its eggs."""
        values = columns.worth * each
        return np.array([values[columns.species == code].sum() for code in range(len(self.species))])

    def _deaths(self, species: int) -> dict[str, Any]:
        """Fry and parr are one year class, so their mortality is reckoned on both together."""
        ledger, redds, fish = self.system.ledger, self.system.redds, self.system.population.columns
        lost, eggs_lost = (
            ledger.accounts.lost[:, species * AGES : (species + 1) * AGES].sum(axis=1),
            redds.by_species(redds.lost)[species],
        )
        causes = [("egg", fate) for fate in REDD_FATES]
        causes += [(stage, ledger.causes[code]) for stage in STAGES for code in ledger.deaths]
        eggs, own = (
            mortality_by_cause(eggs_lost[None], redds.by_species(redds.emerged)[species].sum()),
            fish.species == species,
        )
        young = mortality_by_cause(lost[:, :YEARLING], fish.worth[own & (fish.stage < YEARLING)].sum())
        older = mortality_by_cause(lost[:, YEARLING:], fish.worth[own & (fish.stage == YEARLING)].sum())
        return {
            **dict(zip(("stage", "cause"), np.array(causes).T, strict=True)),
            "died": np.r_[eggs_lost, lost.sum(axis=0)[:, ledger.deaths].ravel()],
            "mortality": np.r_[eggs[0], np.hstack([young, older]).sum(axis=0)[:, ledger.deaths].ravel()],
        }

    def _annual(self, smolts: Array, totals: Array) -> dict[str, Any]:
        year, redds, environment, days = self.balance(), self.system.redds, self.system.environment, self.days_done
        fish, drift_g = self.system.population.columns, self.system.drift_g
        autumn = totals[AUTUMN_DAY - 1] if days >= AUTUMN_DAY else totals[0] * np.nan
        by_cell = {"spawners": redds.dug, "eggs": redds.laid, "fry": redds.emerged}
        return year | {
            **{name: redds.by_species(account).sum(axis=1) for name, account in by_cell.items()},
            "parr": totals[-1, :, 0, _NUMBER],
            "smolts": smolts.sum(axis=1),
            **{f"smolts_age{age}": number for age, number in enumerate(smolts.T, start=1)},
            "smolt_weight_g": ratio(year["left_g"], smolts.sum(axis=1)),
            "flow_year": environment.flow_year,
            "mean_flow_m3_s": environment.weather.flow_m3_s[:days].mean(),
            "warmest_c": environment.weather.temperature_c[:days].max(),
            **dict(zip(_EGG_FATES, redds.by_species(redds.lost).T, strict=True)),
            "eggs_left": self._total(redds.columns),
            "start_eggs": self._start_eggs,
            "resident_spawners": redds.by_residents,
            "residents": self._total(fish, fish.resident),
            **{f"age{age}_length_mm": ratio(autumn[:, age, _LENGTH], autumn[:, age, _NUMBER]) for age in (0, 1)},
            "eaten_g": drift_g[EATEN:],
            "drift_supplied_g": drift_g[SUPPLIED],
            "drift_left_g": drift_g[LEFT],
        }


@compiled
def _note(fish: FishColumns, totals: Array, daily: Array, catchability: float, half_mm: float, width_mm: float) -> None:
    totals[:] = 0
    for i in range(len(fish.id)):
        group, worth, length_mm = group_of(fish, i), fish.worth[i], fish.length_mm[i]
        for k, each in enumerate((1.0, fish.weight_g[i], length_mm, length_mm**2, 1 - fish.holding[i])):
            totals[group, k] += worth * each
        caught = worth * catchability / (1 + exp((half_mm - length_mm) / width_mm) if half_mm else 1.0)
        totals[group, _AGENTS] += worth > 0
        totals[group, _CAUGHT] += caught
        totals[group, _CAUGHT_LENGTH] += caught * length_mm
    for species in range(daily.shape[1]):
        own = totals[species * AGES : (species + 1) * AGES]
        daily[:, species] = own[:, _NUMBER].sum(), own[:, _GRAMS].sum(), own[:, _AGENTS].sum()
