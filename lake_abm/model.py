"""The lake as a Mesa model: its schedule, and what user code can ask of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fishcore.engine.calendar import DAYS_PER_YEAR
from fishcore.engine.daily import DailyModel
from fishcore.engine.population import Lattice
from fishcore.errors import one_of
from lake_abm import feeding, growth, mortality, recruitment, spawning
from lake_abm.agents import Cohort, Fish
from lake_abm.community import Community
from lake_abm.environment import Environment
from lake_abm.names import FORAGE_FISH, LARVA, POOLS, SPECIES, SPIN_UP_YEARS, STAGES, UNLAID
from lake_abm.parameters import CATALOGUE, LakeParameters
from lake_abm.tables import Recorder

__all__ = ["LakeModel"]


class LakeModel(DailyModel[LakeParameters]):
    """Oneida Lake's walleye and yellow perch, after Sable (2007). A step is a day, and a year starts on 10 April.

    `run()` lasts 200 years unless told otherwise. The lake is well mixed, so its grid has one cell.

    Args:
        parameters: Where to start from, in place of the defaults.
        scenario: `baseline`, or one of the changes in survival that `fishsim params lake` lists.
        overrides: Values by dotted key.
        seed: One seed gives one result, and the same weather in every scenario. `rng` is a synonym.
        temperature: A user's file of dates and water temperatures.
    """

    _system, catalogue, _usual_years = "lake", CATALOGUE, 200
    _environment: Environment
    _community: Community
    _recorder: Recorder

    def __init__(
        self,
        parameters: LakeParameters | None = None,
        *,
        scenario: str = "baseline",
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        rng: int | None = None,
        temperature: Path | str | None = None,
    ) -> None:
        parameters = CATALOGUE.resolve(scenario, overrides, parameters)
        super().__init__(Lattice(1, 1), parameters, scenario, seed, rng)
        self._environment = environment = Environment(parameters, self._weather_dice, temperature)
        self._community = community = Community(parameters)
        self._inputs = environment.files
        vulnerable = feeding.vulnerability_by_bin(*parameters.prey.length_ratio)
        self._larder = feeding.Larder(
            environment.biomass_g, environment.refuge_g, community.prey_energy_j_g, community.affinity, vulnerable
        )
        self._early_traits = spawning.early_traits(parameters)
        self._fishery = mortality.Fishery.of(parameters, community.volume_m3)
        recruitment.populate(community, self._dice)
        self._mirror(community.fish, Fish)
        self._mirror(community.cohorts, Cohort)
        self._recorder = Recorder(community, environment)
        self._recorder.collect(self)

    def step(self) -> None:
        """Run one day."""
        community, environment = self._community, self._environment
        environment.require(days=1)
        self._step_guests()
        day, temperature_c = environment.today, environment.temperature_c
        traits, books = community.traits, community.books
        if day == 0:
            self._recorder.take_census(spawning.ripen(community, self._dice))

        fish = community.fish.columns
        meals = feeding.feed(fish, traits, self._larder, temperature_c, books, day)
        forage_g = max(environment.biomass_g[FORAGE_FISH] - environment.refuge_g[FORAGE_FISH], 0.0)
        mortality.die(fish, traits, meals.ration, self._fishery, forage_g, books, day)
        growth.grow(fish, traits, meals, temperature_c, books, day)
        if community.cohorts and spawning.develop(
            community.cohorts.columns, self._early_traits, temperature_c, books, day
        ):
            recruitment.first_feeding(community, self._dice)
        environment.regrow(books.prey_grown_g)

        self._stop_if_exploded()
        self._recorder.end_day()
        if day == DAYS_PER_YEAR - 1:
            recruitment.birthday(community, self._dice)
            self._recorder.end_year()
        environment.advance()
        self._recorder.collect(self)
        self._stale = True

    def prey_g_per_m3(self, pool: str) -> float:
        """The density of `zooplankton`, `benthos` or `forage_fish`."""
        one_of("prey pool", pool, POOLS)
        return float(self._environment.biomass_g[POOLS.index(pool)] / self._community.volume_m3)

    def _catch_up(self) -> None:
        self._larder = self._larder._replace(biomass_g=self._environment.biomass_g)
        self._community.fish._require_codes(species=range(len(SPECIES)), stage=range(LARVA, len(STAGES)))
        self._community.cohorts._require_codes(species=range(len(SPECIES)), stage=range(UNLAID, LARVA))

    def _describe(self) -> dict[str, Any]:
        return {"spin_up_years": SPIN_UP_YEARS}
