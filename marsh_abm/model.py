"""The marsh as a system: its processes, and what user code can ask of it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array
from fishcore.compiling.team import count_threads
from fishcore.errors import InputError, InputWarning, one_of
from fishcore.system.agents import Position
from fishcore.system.population import Lattice
from fishcore.system.quick import Quick
from fishcore.system.system import System
from marsh_abm.agents import Cohort, Fish, Snapshot
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment.conditions import Environment, reach_in_cells
from marsh_abm.environment.inputs import load_place, refuse_unused, warn_of_drowning
from marsh_abm.names import CAUSES, HABITATS, METAMORPHOSED, OUTSIDE, PAPER_AREA_M2, POOLS, STAGES, TIDES
from marsh_abm.parameters.revisions import upgrade_state, with_later_columns
from marsh_abm.parameters.schema import CATALOGUE, MarshParameters
from marsh_abm.processes.hours import Hours
from marsh_abm.processes.recruitment import Recruiter
from marsh_abm.processes.spawning import arrive, spawn
from marsh_abm.rules import RULEBOOK
from marsh_abm.tables import MarshRecorder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from marsh_abm.clips import Clip

__all__ = ["MarshModel"]


class MarshModel(System[MarshParameters]):
    """Sable's (2007) community of fish and crustaceans in a tidal marsh. A step is a day, from 1 January.

    `run()` lasts one year unless told otherwise. Its scenarios are `baseline`, `low-oxygen`, `degraded` and
    `low-oxygen-degraded`. It takes the arguments of any `System`, and these.

    Args:
        site (str): `barataria`, for a marsh that lasts and can drown, in place of the paper's.
        habitat (Path | str): A user's grid of habitats.
        elevation (Path | str): Or her grid of elevations, in m, which needs a `water_level`.
        water_level (Path | str): A tide gauge's times and levels, in m unless it says otherwise.
        oxygen (Path | str): Times and dissolved oxygen, in mg/l.
        temperature (Path | str): Dates and water temperatures, in C.
        threads (int): The most to use. By default it is one for each core, or one in a sweep. It changes no result.

    Examples:
        >>> marsh = MarshModel(seed=1, overrides={"map.width": 12, "map.height": 10})
        >>> marsh.step_hour()
        >>> marsh.hour, marsh.flooded.shape
        (1, (12, 10))
    """

    name, years, main_outputs = "marsh", 1, ("*.production_g",)
    processes = (spawn, arrive, Recruiter(), Hours())
    catalogue, rulebook, fish_class, fish_columns = CATALOGUE, RULEBOOK, Fish, FishColumns()
    stages, first_stage, causes = STAGES, 0, CAUSES
    files, options = ("habitat", "elevation", "water_level", "oxygen", "temperature"), ("threads",)
    quick = Quick(Path(__file__).with_name("parameters"), {"agents.worth": 80.0, "agents.daily_limit": 50})
    conditions: ClassVar = {
        "temperature_c": "give a temperature file, change temperature.mean_c, "
        "or replace the rule seasonal_temperature_c",
        "oxygen_mg_l": "give an oxygen file, change oxygen.stress_mg_l, or replace the rule oxygen_by_habitat",
        **dict.fromkeys(
            ("tide", "flooded", "depth_m"), "give elevation and water_level files, or change tide.sea_level_m"
        ),
        "habitat": "give a habitat file",
        "prey_g_per_m2": "change the parameters under prey, or replace the rule logistic_step",
    }
    checkpoint_fields = (*System.checkpoint_fields, "community")
    environment: Environment

    def lay_out_grid(self) -> Lattice:
        self.threads = self.given["threads"]
        self._place = place = load_place(self.parameters, **{name: self.given[name] for name in self.files})
        self.inputs.update(place.files)
        return Lattice(
            len(place.habitat), len(place.habitat[0]), int(reach_in_cells(self.parameters, place.cell_size_m).max())
        )

    def assemble(self) -> None:
        self.environment = Environment(self.parameters, self._place, self.lattice, self.weather_rng)
        self.community = Community(self)
        self.mirror(self.community.cohorts, Cohort)
        self._warn_of_arrivals()
        warn_of_drowning(self.parameters, self._place)

    def make_recorder(self) -> MarshRecorder:
        return MarshRecorder(self)

    def step(self) -> None:
        """Run to the end of the day."""
        if self.hour == 0 and getattr(self.step_hour, "__func__", None) is _STEP_HOUR:  # and not a user's own
            super().step()
            return
        self.step_hour()
        while self.hour != 0:
            self.step_hour()

    def step_hour(self) -> None:
        """Run one hour. Any processes of yours follow the day's last."""
        with self.whole_step():
            self.settle()
            hours = self.process(Hours)
            if self.hour == 0:
                self.begin_day()
                self.run_processes(before=hours)
            if hours.run(self, most=1):
                self.run_processes(after=hours)
                self.end_day()
            else:
                self.advance_clock()

    @property
    def threads(self) -> int:
        """The most threads that a step uses. It can be changed at any time, and None restores the default."""
        return self._threads

    @threads.setter
    def threads(self, threads: int | None) -> None:
        self._threads = count_threads(threads)

    # Parameters, checkpoints and the record

    def apply_parameters(self) -> None:
        self.community.tune(self.parameters)
        self.environment.tune(self.parameters)
        warn_of_drowning(self.parameters, self._place)

    def refuse_unused(self, parameters: MarshParameters) -> None:
        refuse_unused(parameters, set(self._place.files))

    def _warn_of_arrivals(self) -> None:
        """A start with none of a species does not remove it, if its young come in from the sea."""
        for name, kind in self.parameters.by_species.items():
            if kind.initial_number == 0 and kind.like is None and kind.arrival and kind.arrival.cohort_size:
                warnings.warn(
                    f"{name}.initial_number is 0, but its young still arrive from day {kind.arrival.days[0]}. "
                    f"To remove the species, set {name}.present to false.",
                    InputWarning,
                    stacklevel=4,
                )

    def upgrade_state(self, state: Mapping[str, Any]) -> Mapping[str, Any]:
        return upgrade_state(state, self.capture_state())

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        super().restore_state(prefix, with_later_columns(state))

    def after_restore(self) -> None:
        self.community.cohorts.require_codes(**self.valid_codes() | {"stage": range(METAMORPHOSED + 1)})

    def record_entries(self) -> dict[str, Any]:
        return {"cell_size_m": self.cell_size_m}

    @property
    def area_ha(self) -> float:
        """The area of marsh and water together."""
        return self.environment.scale * PAPER_AREA_M2 / 1e4

    def plot_map(self, species: str | None = None, *, width: str | None = None) -> "Figure":
        """The tide as it is now, with dots for the density of one species, which by default is the first.

        A `width` such as `85mm` lays it out for print.
        """
        from fishcore.reports.journal import at_width
        from marsh_abm.maps import draw_map

        return at_width(lambda: draw_map(self, species or self.species[0]), width)

    def clip(self, hours: int = 24, species: str | None = None) -> "Clip":
        """Run on for some hours, and return a film of the tide, which plays in a notebook and can `save` a GIF."""
        from marsh_abm.clips import film

        return film(self, hours, species or self.species[0])

    def draw_main_figure(self) -> "Figure":
        return self.plot_map()

    # The hour that comes next. Maps are [x, y] arrays, so `model.flooded[agent.pos]` works.

    @property
    def hour(self) -> int:
        """The hour of the day, from 0 to 23."""
        return self.environment.hour

    @property
    def tide(self) -> str:
        """One of `TIDES`."""
        return TIDES[self.environment.flooding.stage]

    @property
    def cell_size_m(self) -> float:
        """The side of a cell."""
        return self._place.cell_size_m

    @property
    def habitat(self) -> Array:
        """A map of names from `HABITATS`, with `outside` where a user's grid has no data."""
        return _read_only(np.take((*HABITATS, "outside"), self.environment.map))

    @property
    def flooded(self) -> Array:
        """A map of the cells that hold water."""
        return _read_only(self.lattice.unflatten(self.environment.flooding.wet))

    @property
    def depth_m(self) -> Array:
        """A map of the water's depth, which is 0 where it is dry. It needs ground that has heights."""
        if (depth_m := self.environment.flooding.depth_m) is None:
            raise InputError("The paper's marsh has no depths. Give a site, or elevation and water_level files.")
        return _read_only(np.where(self.environment.map == OUTSIDE, np.nan, self.lattice.unflatten(depth_m).clip(0)))

    @property
    def oxygen_mg_l(self) -> Array:
        """A map of dissolved oxygen."""
        return _read_only(np.append(self.environment.oxygen_mg_l, np.nan)[self.environment.map])

    def prey_g_per_m2(self, pool: str) -> Array:
        """A map of one of the five pools in `PREY`."""
        one_of("prey pool", pool, POOLS)
        biomass_g = self.environment.prey.biomass_g[:, POOLS.index(pool)]
        return _read_only(self.lattice.unflatten(biomass_g / self.environment.cell_area_m2))

    def density_per_m2(self, species: str) -> Array:
        """A map of one species' juveniles and adults."""
        one_of("species", species, self.species)
        fish, environment = self.population.columns, self.environment
        worth = fish.worth * (fish.species == self.species.index(species))
        numbers = np.bincount(fish.cell, worth, len(environment.habitat))
        return _read_only(self.lattice.unflatten(numbers / environment.cell_area_m2))

    def animals_at(self, position: Position) -> pd.DataFrame:
        """The juveniles and adults in a cell, with a row for each super-individual. It is quicker than `grid`."""
        if not self.lattice.holds(*position):
            raise InputError(f"{position} is outside the model's area.")
        fish = self.population.columns
        here = (fish.cell == self.lattice.cell(*position)) & (fish.worth > 0)
        names = {"species": np.take(self.species, fish.species[here]), "stage": np.take(STAGES, fish.stage[here])}
        return pd.DataFrame(names | {name: getattr(fish, name)[here] for name in ("worth", "length_mm", "weight_g")})

    def snapshot(self) -> Snapshot:
        """Every living super-individual of juveniles or adults, as arrays. It is far quicker than `agents`."""
        fish = self.population.columns
        alive = np.flatnonzero(fish.worth > 0)
        x, y = self.lattice.position(fish.cell[alive].astype(np.int32))
        columns = (column[alive] for column in (fish.id, fish.species, fish.worth, fish.length_mm, fish.weight_g))
        return Snapshot._make((x, y, *columns, self.process(Recruiter).merged))

    def can_hold(self, cells: Any) -> Any:
        return self.environment.habitat[cells] != OUTSIDE


_STEP_HOUR = MarshModel.step_hour  # as it is before any user replaces it


def _read_only(layer: Array) -> Array:
    """A map is a report, so writing to it must fail and not pass unnoticed."""
    layer.flags.writeable = False
    return layer
