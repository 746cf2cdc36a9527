"""The lake as a system of ready processes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fishcore.errors import one_of
from fishcore.system.quick import Quick
from fishcore.system.system import System
from lake_abm.agents import Fish
from lake_abm.environment.water import LakePrey, LakeSeasons
from lake_abm.names import CAUSES, PAPERS, POOLS, SPIN_UP_YEARS
from lake_abm.parameters.revisions import upgrade_state
from lake_abm.parameters.schema import CATALOGUE, LakeParameters
from lake_abm.processes.angling import LakeAngling
from lake_abm.processes.feeding import LakeFeeding
from lake_abm.processes.growth import LakeGrowth
from lake_abm.processes.mortality import LakeMortality
from lake_abm.processes.recruitment import LakeAgeing
from lake_abm.processes.spawning import LakeSpawning
from lake_abm.processes.stocking import LakeStocking
from lake_abm.rules import RULEBOOK
from lake_abm.tables import LakeRecorder

__all__ = ["LakeModel"]


class LakeModel(System[LakeParameters]):
    """Oneida Lake's predators and their prey, after Sable (2007). A step is a day, and a year starts on 10 April.

    `run()` lasts 200 years unless told otherwise. The lake is well mixed, so its grid has one cell. It takes the
    arguments of any `System`, and two of its own.

    Args:
        site (str): `escanaba`, for a lake that is set up from field data, in place of the paper's.
        temperature (Path | str): A user's file of dates and water temperatures, in C unless it says otherwise.

    Examples:
        >>> annual = LakeModel(seed=1, scenario="perch-eggs-down", quick=True).run(years=2).tables["annual"]
        >>> annual["species"].tolist()
        ['yellow_perch', 'walleye', 'yellow_perch', 'walleye']
    """

    name, years, spin_up_years, first_calendar_day = "lake", 200, SPIN_UP_YEARS, 100
    processes = (
        *(LakeSeasons(), LakeFeeding(), LakeMortality(), LakeAngling(), LakeGrowth()),
        *(LakeSpawning(), LakeStocking(), LakePrey(), LakeAgeing()),
    )
    catalogue, rulebook, fish_class, causes, main_outputs = CATALOGUE, RULEBOOK, Fish, CAUSES, ("*.spawners",)
    quick = Quick(Path(__file__).with_name("parameters"), {"agents.larvae": 30, "agents.per_age": 10})
    conditions: ClassVar = {
        "temperature_c": "give a temperature file, change temperature.change_c, "
        "or replace the rule seasonal_temperature_c",
        "prey_g_per_m3": "change the parameters under prey, or replace the rule logistic_growth",
    }

    @property
    def area_ha(self) -> float:
        """The area of the box."""
        return self.parameters.box.area_m2 / 1e4

    def prey_g_per_m3(self, pool: str) -> float:
        """The density of `zooplankton`, `benthos` or `forage_fish`."""
        one_of("prey pool", pool, POOLS)
        pools = self.process(LakePrey)
        return float(pools.biomass_g[POOLS.index(pool)] / pools.describe(self).volume_m3)

    def make_recorder(self) -> LakeRecorder:
        return LakeRecorder(self)

    def record_entries(self) -> Mapping[str, Any]:
        """A sweep of a lake with fisheries of its own reports on those, and not on the spawners."""
        rates = {name: kind.fishery.exploitation for name, kind in self.parameters.by_species.items()}
        own = [name for name, rate in rates.items() if rate != PAPERS]
        fished = [name for name in own if rates[name]] or own
        outputs = [f"{name}.{one}" for name in fished for one in ("yield_kg_ha", "fixed_growth_yield_kg_ha", "psd")]
        return {**super().record_entries(), **({"main_outputs": [*outputs, "*.adults_per_ha"]} if own else {})}

    def valid_codes(self) -> dict[str, Any]:
        return super().valid_codes() | {"age": range(max(kind.oldest for kind in self.parameters.species) + 1)}

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up a checkpoint, even one from before the lake had anglers and stocking."""
        worth = state.get("population.columns.worth", state.get("community.fish.columns.worth", ()))
        since = self.process(LakeAngling).capture_state("schedule.lake_angling.")
        since |= {"population.extra.is_stocked": np.zeros(len(worth), bool)}
        super().restore_state(prefix, since | self.recorder.survey_state() | dict(state))

    def upgrade_state(self, state: Mapping[str, Any]) -> Mapping[str, Any]:
        return upgrade_state(state, self.capture_state())
