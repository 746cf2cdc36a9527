"""The river as a Mesa model: its schedule, and what user code can ask of it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishcore._calendar import DAYS_PER_YEAR
from fishcore.daily import DailyModel
from fishcore.population import Lattice
from fishcore.runs import Run
from fishcore.tables import sums
from river_abm import feeding, growth, mortality, movement, recruitment, spawning
from river_abm.agents import Fish, Redd
from river_abm.community import Community
from river_abm.environment import Environment, File
from river_abm.explanations import explain
from river_abm.names import AGES, CELLS, SPIN_UP_YEARS, STAGES
from river_abm.parameters import CATALOGUE, RiverParameters
from river_abm.tables import Recorder

__all__ = ["RiverModel"]


class RiverModel(DailyModel[RiverParameters]):
    """Bolduc's (2006) Manistee steelhead, from redd to smolt. A step is a day, from 1 January.

    `run()` lasts ten years unless told otherwise. The grid is 100 x 1, and x runs downstream.

    Args:
        parameters: Where to start from, in place of the defaults.
        scenario: `baseline`, or one of the treatments that `fishsim params river` lists.
        overrides: Values by dotted key.
        seed: One seed gives one result, and the same weather and cells in every scenario. `rng` is a synonym.
        flow, temperature: A user's files of daily values, from the USGS or as plain tables.
    """

    _system, _catalogue, _usual_years = "river", CATALOGUE, 10
    _environment: Environment
    _community: Community
    _recorder: Recorder
    _changing = (*DailyModel._changing, "_spawners")

    def __init__(
        self,
        parameters: RiverParameters | None = None,
        *,
        scenario: str = "baseline",
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        rng: int | None = None,
        flow: File = None,
        temperature: File = None,
    ) -> None:
        parameters = CATALOGUE.resolve(scenario, overrides, parameters)
        super().__init__(Lattice(CELLS, 1), parameters, scenario, seed, rng)
        self._environment = Environment(parameters, self._weather_dice, flow, temperature)
        self._community, self._inputs = Community(parameters), self._environment.files
        self._spawners = spawning.Spawners(self._community, self._dice)
        self._mirror(self._community.fish, Fish)
        self._mirror(self._community.redds, Redd)
        self._recorder = Recorder(self._community, self._environment)
        self._recorder.collect(self)

    def step(self) -> None:
        """Run one day."""
        community, environment, p, dice = self._community, self._environment, self._parameters, self._dice
        self._step_guests()
        self._spawners.spawn(environment)
        spawning.incubate(community, environment, dice)
        recruitment.split(community)
        recruitment.rank(community)

        fish, stations = community.fish.columns, feeding.lay_stations(p, environment)
        traits, dangers = growth.daily_traits(p, self.temperature_c), mortality.dangers(p, self.day, self.temperature_c)
        feeding.assign(fish, stations)
        movement.move(fish, stations, traits, dangers, dice.random(len(fish.id)) < 0.5, p.life.losing_days)
        feeding.assign(fish, stations)
        growth.grow(fish, stations, traits, community.books)
        mortality.die(fish, dangers, dice.random((2, len(fish.id))), community.books, environment.today)
        recruitment.smolt(community, self.day, dice)

        self._stop_if_exploded()
        self._recorder.end_day()
        if self.day == DAYS_PER_YEAR:
            recruitment.new_year(community)
            self._recorder.end_year()
        environment.advance()
        self._recorder.collect(self)
        self._stale = True

    def results(self) -> Run:
        """The tables so far, and the record of how they were made. Its `notes` say why any year class failed."""
        run = super().results()
        return Run(run.tables, {**run.record, "notes": explain(run.tables, self._parameters)})

    # The day that comes next

    @property
    def flow_m3_s(self) -> float:
        """The discharge."""
        return float(self._environment.cells.flow_m3_s)

    @property
    def cells(self) -> pd.DataFrame:
        """Each cell's length, width, depth, velocity and gravel at that flow, by x."""
        cells = self._environment.cells
        return pd.DataFrame(cells._asdict()).drop(columns="flow_m3_s").assign(velocity_m_s=cells.velocity_m_s)

    @property
    def fish_by_cell(self) -> pd.DataFrame:
        """The numbers of fish, with a row for each x and a column for each age. The last age includes older fish."""
        fish = self._community.fish.columns
        x, _ = self._lattice.position(fish.cell)
        return pd.DataFrame(sums((CELLS, AGES), (x, fish.age.clip(max=AGES - 1)), fish.worth))

    def _catch_up(self) -> None:
        self._community.fish._require_codes(cell=range(CELLS), stage=range(len(STAGES)), age=range(self.year))
        self._community.redds._require_codes(cell=range(CELLS))

    def _describe(self) -> dict[str, Any]:
        flows = "measured" if "flow" in self._inputs else "synthetic"
        return {"spin_up_years": SPIN_UP_YEARS, "flows": flows}
