"""The marsh's day: a morning of births, and then 24 hours of moving, feeding and dying."""

from contextlib import AbstractContextManager
from typing import Any

from fishcore.compiling.team import Team, teamwork
from fishcore.system.process import Process
from marsh_abm.processes import development, feeding, growth, mortality, movement, upkeep
from marsh_abm.processes.suffocation import Suffocation
from marsh_abm.processes.turns import Tiles, Turns, draw_turns, lay_tiles

__all__: list[str] = []


class Hours(Process):
    """In each hour the animals move and then feed, and eggs and larvae develop. The tide turns, and each animal
    respires, may die, ripens its brood and follows the water. Then the prey regrow. Growth, starvation and emigration
    end the day. Ground that changes does so as each year begins.

    Each hour's processes are fused into a few loops, which threads share.
    """

    name, checkpoint_fields = "marsh_hours", ("danger",)
    danger: feeding.Danger
    searches: movement.Searches
    _tiles: list[Tiles]
    _suffocation: Suffocation | None

    def prepare(self, marsh: Any) -> None:
        codes = {cause: marsh.ledger.code(cause) for cause in marsh.parameters.further_causes}
        self._suffocation = Suffocation(marsh.parameters, codes["low_oxygen"]) if "low_oxygen" in codes else None

    def begin_year(self, marsh: Any) -> None:
        if marsh.year > 1:
            marsh.environment.move_ground()
        marsh.recorder.survey()

    def start(self, marsh: Any) -> None:
        self._tiles, self.danger = lay_tiles(marsh.lattice), feeding.no_danger(marsh.community, marsh.environment)

    def step(self, marsh: Any) -> None:
        while not self.run(marsh, 24):
            marsh.advance_clock()

    def run(self, marsh: Any, most: int) -> bool:
        """Run some hours, and say if the day is over. Each hour is prepared while threads work on the one before."""
        community, environment = marsh.community, marsh.environment
        last = marsh.hour if marsh.is_watched_today else min(marsh.hour + most - 1, 23)
        if marsh.hour == 0:
            with _teamwork(marsh) as team:
                mortality.follow_water(team, community, environment)  # a nursery may be dry
            mortality.grow_old(community, marsh.ledger)
            community.drop_dead_and_shuffle(self._tiles[0].of_cell, marsh.fish_rng, marsh.threads)
        with _teamwork(marsh) as team:
            if marsh.hour == 0:
                growth.set_daily_rates(team, community, environment.temperature_c)
                team.start()
                self.searches = movement.plan_searches(team, community, environment, marsh.fish_rng)
            self._live_hour(marsh, team)
            while marsh.hour < last:
                marsh.advance_clock()
                self._live_hour(marsh, team)
            if last == 23:
                growth.grow(team, community)
                mortality.starve_or_leave(team, community)
        return last == 23

    def draw_turns(self, marsh: Any) -> Turns:
        """The order of the next hour's turns."""
        return draw_turns(self._tiles, len(marsh.population), marsh.fish_rng)

    def _live_hour(self, marsh: Any, team: Team) -> None:
        community, environment, turns = marsh.community, marsh.environment, self.draw_turns(marsh)
        lethal_per_h = self._suffocation.lasting_per_h(environment) if self._suffocation else None
        movement.move(team, community, environment, self.danger, self.searches, turns, lethal_per_h)
        team.start()
        self.danger = feeding.feed(team, community, environment, turns, self.danger)
        development.develop(community, environment)
        if self._suffocation:
            self._suffocation.run(team, community, environment)
        sample, zone = marsh.recorder.sample_hour(team), environment.zone
        environment.turn_tide()
        upkeep.finish_hour(team, community, environment, zone, sample)
        environment.prey.regrow(team, environment.day)


def _teamwork(marsh: Any) -> AbstractContextManager[Team]:
    return teamwork(marsh.threads, len(marsh.population))
