"""A marsh part of the way through its year, and the saved ones from which it can start in place of 1 January."""

import pickle
from collections.abc import Iterable
from threading import Lock
from typing import NamedTuple

from apps.web.configs import STARTS
from apps.web.painting import design_of
from apps.web.timeline import Timeline, hours_at, values_at
from fishcore.files.copies import fixed_inputs
from marsh_abm import MarshModel

__all__: list[str] = []

OPENING = hours_at("15 July")
_DESIGN = "design.asc"  # which is held in memory


class Course(NamedTuple):
    """All that decides a marsh's year."""

    seed: int
    side: int
    site: str
    painting: bytes
    timeline: Timeline

    def until(self, hours: int) -> "Course":
        """Without the changes after some hour."""
        return self._replace(timeline=tuple(change for change in self.timeline if change.hours <= max(hours, 0)))

    def passes(self, so_far: "Course", hours: int) -> bool:
        """Whether a marsh with that past is on this course at that hour, before or after the hour's own changes."""
        return so_far in (self.until(hours), self.until(hours - 1))


class Saved:
    """Marshes as bytes, by their past and their hour. The oldest make way, but for so many of the first that `stay`."""

    def __init__(self, most: int, stay: int = 0) -> None:
        self._most, self._stay, self._lock = most, stay, Lock()
        self._marshes: dict[tuple[Course, int], bytes] = {}

    def keep(self, year: "Year") -> None:
        if (key := (year.so_far, year.hours)) not in self._marshes:
            data = pickle.dumps(year)
            with self._lock:
                self._marshes[key] = data
                if len(self._marshes) > self._most:
                    del self._marshes[list(self._marshes)[self._stay]]

    def on_the_way(self, course: Course, goal: int) -> list[tuple[int, bytes]]:
        """Those that lead to a goal, with their hours."""
        with self._lock:
            return [(key[1], data) for key, data in self._marshes.items() if key[1] <= goal and course.passes(*key)]


OPENINGS = Saved(12, stay=1)  # on the opening day, for every tab. The first is the usual marsh


class Year:
    """A marsh, with the changes that it has had `so_far`."""

    def __init__(self, course: Course) -> None:
        size = dict.fromkeys(("map.width", "map.height"), course.side)
        overrides = {**MarshModel.quick.values, **STARTS["marsh"], **size, "site": course.site}
        files = (
            {_DESIGN: design_of(course.site, course.side, course.painting).text().encode()} if course.painting else {}
        )
        overrides = {key: value for key, value in overrides.items() if not (files and key.startswith("map."))}
        overrides |= values_at(course.timeline, 0)
        with fixed_inputs(files):
            self.model = MarshModel(
                overrides=overrides, habitat=_DESIGN if files else None, seed=course.seed, threads=1
            )
        self.so_far = course.until(0)

    @classmethod
    def nearest(cls, course: Course, goal: int, running: Iterable["Year"], saved: Saved) -> "Year":
        """The marsh that has least far to go to a goal: one that is running, a saved one, or else a new one."""
        usable = [year for year in running if year.hours <= goal and course.passes(year.so_far, year.hours)]
        best = max(usable, key=lambda year: (year.hours, len(year.so_far.timeline)), default=None)
        hours, data = max([(-1, b""), *saved.on_the_way(course, goal), *OPENINGS.on_the_way(course, goal)])
        return best if best and best.hours >= hours else pickle.loads(data) if data else cls(course)

    @property
    def hours(self) -> int:
        """How far it has run."""
        return 24 * self.model.days_run + self.model.hour

    def copy(self) -> "Year":
        """One that can go its own way."""
        return pickle.loads(pickle.dumps(self))

    def make_changes(self, course: Course, saved: Saved) -> None:
        """Make this hour's, if it has not. It is saved first, so that they can be altered or taken back at once."""
        if self.so_far != (now := course.until(self.hours)):
            saved.keep(self)
            self.model.change({change.key: change.value for change in now.timeline if change.hours == self.hours})
            self.so_far = now

    def step(self, course: Course, saved: Saved) -> None:
        """Run an hour of a course that it is on."""
        self.make_changes(course, saved)
        self.model.step_hour()
        if self.hours == OPENING and self.so_far == self.so_far.until(0):
            OPENINGS.keep(self)
