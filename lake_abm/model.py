"""The lake as a Mesa model: its schedule, and what user code can ask of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fishcore.errors import one_of
from fishcore.rules.rulebook import Rules
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.daily import DailyModel
from fishcore.system.population import Lattice
from fishcore.system.quick import Quick
from lake_abm.agents import Cohort, Fish
from lake_abm.community import Community
from lake_abm.environment import Environment, refuse_unused
from lake_abm.names import FIRST_CALENDAR_DAY, FORAGE_FISH, LARVA, POOLS, SPIN_UP_YEARS, STAGES, UNLAID
from lake_abm.parameters.schema import CATALOGUE, LakeParameters
from lake_abm.processes import feeding, growth, mortality, recruitment, spawning
from lake_abm.rules import RULEBOOK
from lake_abm.tables import Recorder

__all__ = ["LakeModel"]

_CONDITIONS = {
    "temperature_c": "give a temperature file, change temperature.mean_c, or replace the rule seasonal_temperature_c",
    "prey_g_per_m3": "change the parameters under prey, or replace the rule logistic_growth",
}


class LakeModel(DailyModel[LakeParameters]):
    """Oneida Lake's predators and their prey, after Sable (2007). A step is a day, and a year starts on 10 April.

    `run()` lasts 200 years unless told otherwise. The lake is well mixed, so its grid has one cell.

    Args:
        parameters: Where to start from, in place of the defaults.
        scenario: `baseline`, or one of the changes in survival that `fishsim params lake` lists.
        overrides: Values by dotted key.
        seed: One seed gives one result, and the same weather in every scenario. `rng` is a synonym.
        temperature: A user's file of dates and water temperatures.
        rules: Functions by the name of the rule that each replaces, or a file of them. See `fishsim rules lake`.
        fish_class: A subclass of `Fish`, whose `step` is called daily.
        quick: Whether to use fewer and larger super-individuals. The run's record says how far such runs stray.
        values: Further overrides, each as a keyword of its own, so that `batch_run` can vary it.
    """

    _system, catalogue, _usual_years = "lake", CATALOGUE, 200
    rulebook, fish_class = RULEBOOK, Fish
    quick = Quick(Path(__file__).with_name("parameters"), {"agents.larvae": 30, "agents.per_age": 10})
    first_calendar_day = FIRST_CALENDAR_DAY  # on which each year starts
    _conditions = _CONDITIONS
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
        rules: Rules = None,
        fish_class: type[Fish] | None = None,
        quick: bool = False,
        **values: Any,
    ) -> None:
        with self._building():
            parameters = self._choose(parameters, scenario, overrides, values, rules, fish_class, quick)
            super().__init__(Lattice(1, 1), parameters, scenario, seed, rng)
            self._assemble(temperature)

    def _assemble(self, temperature: Path | str | None) -> None:
        self._environment = Environment(self._parameters, self._weather_dice, temperature)
        self._community, self._inputs = Community(self._parameters), self._environment.files
        self._lay_out()
        recruitment.populate(self._community, self._dice)
        self._mirror(self._community.fish, self.fish_class)
        self._mirror(self._community.cohorts, Cohort)
        self._recorder = Recorder(self._community, self._environment)

    def step(self) -> None:
        """Run one day."""
        self._environment.require(days=1)
        self._step_user_agents()
        self._ripen()
        self._feed()
        self._die()
        self._grow()
        self._hatch()
        self._regrow()
        self._end_day()

    def prey_g_per_m3(self, pool: str) -> float:
        """The density of `zooplankton`, `benthos` or `forage_fish`."""
        one_of("prey pool", pool, POOLS)
        return float(self._environment.biomass_g[POOLS.index(pool)] / self._community.volume_m3)

    # The parts of a day

    def _ripen(self) -> None:
        if self.day == 1:
            self._recorder.take_census(spawning.ripen(self._community, self._dice))

    def _feed(self) -> None:
        community, today, temperature_c = self._community, self._environment.today, self._environment.temperature_c
        fish = community.fish.columns
        self._meals = feeding.feed(fish, community.traits, self._larder, temperature_c, community.books, today)

    def _die(self) -> None:
        community, environment = self._community, self._environment
        forage_g = max(environment.biomass_g[FORAGE_FISH] - environment.refuge_g[FORAGE_FISH], 0.0)
        fish, rations = community.fish.columns, self._meals.ration
        mortality.die(fish, community.traits, rations, self._fishery, forage_g, community.books, environment.today)

    def _grow(self) -> None:
        community, today, temperature_c = self._community, self._environment.today, self._environment.temperature_c
        growth.grow(community.fish.columns, community.traits, self._meals, temperature_c, community.books, today)

    def _hatch(self) -> None:
        community, today, temperature_c = self._community, self._environment.today, self._environment.temperature_c
        cohorts = community.cohorts
        if cohorts and spawning.develop(cohorts.columns, self._early_traits, temperature_c, community.books, today):
            recruitment.first_feeding(community, self._dice)

    def _regrow(self) -> None:
        self._environment.regrow(self._community.books.prey_grown_g)

    def _end_day(self) -> None:
        self._stop_if_exploded()
        self._recorder.end_day()
        if self.day == DAYS_PER_YEAR:
            recruitment.birthday(self._community, self._dice)
            self._recorder.end_year()
        self._environment.advance()
        self._recorder.collect(self)
        self._time_has_passed()

    # Parameters, checkpoints and the record

    def _lay_out(self) -> None:
        """Gather what the compiled loops take."""
        p, community, environment = self._parameters, self._community, self._environment
        energies, vulnerable = (
            tuple(community.prey_energy_j_g.tolist()),
            feeding.vulnerability_by_bin(*p.prey.length_ratio),
        )
        self._larder = feeding.Larder(
            environment.biomass_g, environment.refuge_g, energies, community.affinity, vulnerable
        )
        self._early_traits, self._fishery = spawning.early_traits(p), mortality.Fishery.of(p, community.volume_m3)

    def _retune(self) -> None:
        self._community.tune(self._parameters)
        self._environment.tune(self._parameters)
        self._lay_out()

    def _refuse_unused(self, parameters: LakeParameters) -> None:
        refuse_unused(parameters, "temperature" in self._inputs)

    def after_restore(self) -> None:
        self._lay_out()
        self._community.fish._require_codes(species=range(len(self.species)), stage=range(LARVA, len(STAGES)))
        self._community.cohorts._require_codes(species=range(len(self.species)), stage=range(UNLAID, LARVA))

    def _describe(self) -> dict[str, Any]:
        return {"spin_up_years": SPIN_UP_YEARS}
