"""The marsh's tables, kept in a Mesa DataCollector. `docs/marsh.md` describes every column."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.compiling.team import Team
from fishcore.system.recorder import DAILY, Recorder, Rows
from fishcore.system.tables import ratio, sums
from marsh_abm.community import FishColumns, Tallies
from marsh_abm.environment.habitat import cells_from_edge, landscape
from marsh_abm.names import (
    EARLY_STAGES,
    FATES,
    HABITATS,
    HIGH,
    LARVA,
    OUTSIDE,
    RECRUIT_DAY,
    STAGE_HOURS,
    STAGES,
    STARVATION,
    TIDES,
)

__all__ = ["calendar_date"]

_COLUMNS = {
    "annual": f"year species days start_abundance entered {' '.join(FATES)} end_abundance mean_abundance "
    "peak_abundance peak_day eggs broods eggs_per_brood spawning_females arrivals october_recruits "
    "october_recruit_weight_g production_g production_kg_ha",
    "daily": DAILY,
    "stages": "year day species stage abundance died starved growth_g",
    "weather": "year day temperature_c flooded_fraction lowest_oxygen_mg_l",
    "habitat_density": "year day tide species habitat density_per_m2",
    "edge_density": "year month species distance_m density_per_m2 high_tides",
    "lengths": "year month season species length_mm abundance",
    "diets": "year month species stage prey eaten_g",
    "prey": "year prey lost_g intake_g",
    "map": "x y habitat",
    "map_changes": "year x y habitat",
    "landscape": "year marsh_ha water_ha edge_m",
}
SEASONS = ("winter", "spring", "summer", "autumn")
_SAMPLING_HOUR, _SAMPLING_DATE = 12, 15


def calendar_date(day: int) -> date:
    """A day of the model's year, as a date in a year with no 29 February."""
    return date(2001, 1, 1) + timedelta(days=day - 1)


@compiled
def _take_census(fish: FishColumns, totals: Array) -> None:
    for i in range(len(fish.id)):
        species, stage, worth = fish.species[i], fish.stage[i], fish.worth[i]
        totals[0, species, stage] += worth
        totals[1, species, stage] += worth * fish.weight_g[i]
        totals[2, species, stage] += worth > 0


class Sample(NamedTuple):
    """An hour's count of where the animals are. The totals are [task, species, zone]."""

    by_habitat: Array
    by_ring: Array  # of distance from the marsh edge
    ring_of_cell: Array
    is_high_tide: bool


class MarshRecorder(Recorder):
    """Samples the marsh each hour. Totals for a month in progress are provisional rows, as are a year's."""

    columns: ClassVar = _COLUMNS
    checkpoint_fields = (
        *Recorder.checkpoint_fields,
        "_month",
        "_diet_g",
        "_by_ring",
        "_high_tides",
        "_tallies",
        "_recruits",
        "_recruits_g",
    )
    _counted: Array | None = None
    _lowest_oxygen: float
    _stage_by_hour: Array
    _by_habitat: Array  # [tide, species, habitat]: today's animal-hours

    def __init__(self, marsh: Any) -> None:
        further = "".join(f"died_{cause} " for cause in marsh.parameters.further_causes)
        super().__init__(marsh, self.columns | {"annual": self.columns["annual"].replace("left ", f"{further}left ")})
        self._community, self._environment = marsh.community, (environment := marsh.environment)
        self._n = len(self.species)
        x, y = np.nonzero(environment.map != OUTSIDE)
        self.add_rows("map", x=x, y=y, habitat=np.take(HABITATS, environment.map[x, y]))
        self._take_map()
        self._open_day()

    def survey(self) -> None:
        """Note any change to the map, as a year begins."""
        x, y = np.nonzero((now := self._environment.map) != self._map)
        if len(x):
            self.add_year("map_changes", False, x=x, y=y, habitat=np.take(HABITATS, now[x, y]))
            self._take_map()

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """The ground must have been restored already. A checkpoint from before it could change lacks some tables."""
        self._take_map()
        years, later = np.unique(state["tables.annual.year"]), {}
        if "tables.landscape.year" not in state:
            later = {f"tables.landscape.{name}": np.full(len(years), one) for name, one in self._landscape.items()}
            later |= {f"tables.map_changes.{name}": years[:0] for name in _COLUMNS["map_changes"].split()}
            later["tables.annual.production_kg_ha"] = state["tables.annual.production_g"] / 1000 / self.system.area_ha
        super().restore_state(prefix, {"tables.landscape.year": years, **later, **state})

    def collect(self, model: Any) -> None:
        self._counted = self.standing()[0]  # once for all the species
        super().collect(model)
        self._counted = None
        if self.is_lent:
            self.write_provisional()

    def sample_hour(self, team: Team) -> Sample:
        """Note the hour's weather, and open its count of the animals."""
        environment, tasks = self._environment, self._community.parts
        stage, wet, _ = environment.flooding
        self._flooded_cells += int(np.count_nonzero(wet))
        self._lowest_oxygen = min(self._lowest_oxygen, *environment.oxygen_mg_l[self._habitats].tolist())
        self._stage_by_hour[environment.hour] = stage
        self._high_tides += (stage == HIGH) / STAGE_HOURS
        by_ring = team.tally(self._by_ring, tasks) if stage == HIGH else np.empty((0, 0, 0))
        return Sample(team.tally(self._by_habitat[stage], tasks), by_ring, self._ring_of_cell, stage == HIGH)

    def count(self, today: int) -> None:
        """Write the day's rows, and add its tallies to the month and the year."""
        community, environment, census = self._community, self._environment, self._census()
        fish, day, self.totals[today] = community.fish.columns, environment.day, census.sum(axis=2)
        self._add_today(
            "weather",
            temperature_c=[environment.temperature_c],
            flooded_fraction=self._flooded_cells / 24 / self._cells_by_habitat.sum(),
            lowest_oxygen_mg_l=self._lowest_oxygen,
        )
        self._write_habitats()
        self._open_day()
        self._write_stages(census[0])
        if calendar_date(day).day == _SAMPLING_DATE:
            self._write_lengths()
        if day == RECRUIT_DAY:
            young = fish.worth * fish.young_of_year
            self._recruits = np.bincount(fish.species, young, self._n)
            self._recruits_g = np.bincount(fish.species, young * fish.weight_g, self._n)

        self._diet_g += community.tallies.diet_g
        self._tallies, community.tallies = self._year_so_far(), community.new_tallies()
        if (tomorrow := calendar_date(day + 1)).day == 1:
            self._write_month(provisional=False)
            self._open_month(tomorrow.month, environment.year + (tomorrow.month == 1))

    def abundance(self, species: int) -> float:
        return float((self.standing()[0] if self._counted is None else self._counted)[species])

    def standing(self) -> Array:
        return self._census()[:2].sum(axis=2)

    def open_year(self) -> None:
        super().open_year()
        self._tallies = self._community.new_tallies()
        self._recruits = self._recruits_g = np.full(self._n, np.nan)

    def has_rows(self) -> bool:
        return super().has_rows() or self._environment.year == 1 or self._community.lost.any()

    def write_provisional(self) -> None:
        self._write_month(provisional=True)
        super().write_provisional()

    def _take_map(self) -> None:
        environment = self._environment
        self._map, self._landscape = environment.map.copy(), landscape(environment.map, environment.place.cell_size_m)
        self._cells_by_habitat = np.bincount(environment.habitat, minlength=OUTSIDE + 1)[:OUTSIDE]
        self._habitats = np.flatnonzero(self._cells_by_habitat)
        rings = environment.lattice.flatten(cells_from_edge(self._map), 0)
        self._rings, ring_of_cell, self._ring_cells = np.unique(rings, return_inverse=True, return_counts=True)
        self._ring_of_cell = ring_of_cell.astype(np.uint16)
        self._open_month(1, environment.year)

    def _year_so_far(self) -> Tallies:
        return Tallies._make(map(np.add, self._tallies, self._community.tallies))

    def _census(self) -> Array:
        """The animals, their grams and their super-individuals, each as [species, stage]."""
        totals = np.zeros((3, self._n, len(STAGES)))
        _take_census(self._community.fish.columns, totals)
        return totals

    def _open_day(self) -> None:
        self._flooded_cells, self._lowest_oxygen = 0, np.inf
        self._stage_by_hour, self._by_habitat = np.zeros(24, int), np.zeros((len(TIDES), self._n, OUTSIDE))

    def _open_month(self, month: int, year: int) -> None:
        self._month = {"year": year, "month": month}
        self._diet_g = self._community.new_tallies().diet_g
        self._by_ring, self._high_tides = np.zeros((self._n, len(self._rings))), 0.0

    def _write_habitats(self) -> None:
        """The means over all of the day's hours at the tidal stage that held at noon."""
        stage = self._stage_by_hour[_SAMPLING_HOUR]
        hours = np.count_nonzero(self._stage_by_hour == stage)
        density = ratio(self._by_habitat[stage], hours * self._cells_by_habitat * self._environment.cell_area_m2)
        species, habitat = np.nonzero(~np.isnan(density))
        self._add_today(
            "habitat_density",
            tide=TIDES[stage],
            species=self.species[species],
            habitat=np.take(HABITATS, habitat),
            density_per_m2=density[species, habitat],
        )

    def _write_stages(self, later: Array) -> None:
        community = self._community
        cohorts, today = community.cohorts.columns, community.tallies
        early = sums(today.early_deaths.shape, (cohorts.species, np.minimum(cohorts.stage, LARVA)), cohorts.worth)
        names, none = (*EARLY_STAGES, *STAGES), np.zeros_like(early)
        exists = [[getattr(kind, name) is not None for name in names] for kind in community.parameters.species]
        species, stage = np.array(exists).nonzero()
        self._add_today(
            "stages",
            species=self.species[species],
            stage=np.take(names, stage),
            abundance=np.hstack([early, later])[species, stage],
            died=np.hstack([today.early_deaths, community.lost[..., self.system.ledger.deaths].sum(axis=-1)])[
                species, stage
            ],
            starved=np.hstack([none, community.lost[..., STARVATION]])[species, stage],
            growth_g=np.hstack([none, today.growth_g])[species, stage],
        )

    def _write_lengths(self) -> None:
        fish = self._community.fish.columns
        bins = fish.length_mm.astype(int)
        numbers = sums((self._n, bins.max(initial=0) + 1), (fish.species, bins), fish.worth)
        species, length_mm = np.nonzero(numbers)
        self.add_rows(
            "lengths",
            **self._month,
            season=SEASONS[self._month["month"] % 12 // 3],
            species=self.species[species],
            length_mm=length_mm,
            abundance=numbers[species, length_mm],
        )

    def _write_month(self, *, provisional: bool) -> None:
        species, stage, prey = np.nonzero(self._diet_g)
        self.add_rows(
            "diets",
            provisional,
            **self._month,
            species=self.species[species],
            stage=np.take(STAGES, stage),
            prey=np.take(self._community.prey, prey),
            eaten_g=self._diet_g[species, stage, prey],
        )
        density = ratio(self._by_ring, self._high_tides * self._ring_cells * self._environment.cell_area_m2)
        species, ring = np.nonzero(~np.isnan(density) & (self._rings != 0))
        distance_m = (self._rings - np.sign(self._rings) / 2) * self._environment.place.cell_size_m
        self.add_rows(
            "edge_density",
            provisional,
            **self._month,
            species=self.species[species],
            distance_m=distance_m[ring],
            density_per_m2=density[species, ring],
            high_tides=round(self._high_tides, 6),
        )

    def rows(self, is_over: bool) -> Rows:
        year, totals, ledger = self.balance(), self._year_so_far(), self.system.ledger
        daily = self.totals[: self.days_done, 0] if self.days_done else year["end_abundance"][None]
        year |= totals._asdict() | dict(zip(ledger.fates, ledger.accounts.lost.sum(axis=0).sum(axis=1).T, strict=True))
        year |= {
            "mean_abundance": daily.mean(axis=0),
            "peak_abundance": daily.max(axis=0),
            "peak_day": daily.argmax(axis=0) + 1,
            "eggs_per_brood": ratio(totals.eggs, totals.broods),
            "october_recruits": self._recruits,
            "october_recruit_weight_g": ratio(self._recruits_g, self._recruits),
            "production_g": totals.growth_g.sum(axis=1) + ledger.accounts.growth_g,
        }
        yield "annual", year | {"production_kg_ha": year["production_g"] / 1000 / self.system.area_ha}
        yield "landscape", self._landscape
        intake_g = totals.diet_g.sum(axis=(0, 1))
        yield "prey", {"prey": self._community.prey, "lost_g": totals.prey_lost_g, "intake_g": intake_g}

    def _add_today(self, name: str, **columns: Any) -> None:
        self.add_rows(name, False, year=self._environment.year, day=self._environment.day, **columns)
