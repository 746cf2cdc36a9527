"""One tab's marsh beside its reference: what the user can do to the page's state, and the job that follows it."""

from collections.abc import Generator, Mapping
from itertools import count
from math import ceil
from threading import Lock
from time import monotonic, sleep
from typing import Any

from apps.web.address import State
from apps.web.configs import STARTS, species_of
from apps.web.download import archive
from apps.web.marsh_frames import Screen
from apps.web.marsh_years import OPENING, Course, Saved, Year
from apps.web.painting import with_stroke
from apps.web.timeline import LAST_HOUR, Change, Timeline, date_at, timeline_of, values_at
from apps.web.worker import Steps, View
from fishcore.errors import one_of
from fishcore.parameters import NO_SITE
from marsh_abm import CATALOGUE, MarshModel

__all__: list[str] = []

SEA_LEVEL = "tide.sea_level_m"
LIVE = ("oxygen.stress_mg_l", SEA_LEVEL, "movement.avoidance")  # these can change as the marsh runs
TREATMENTS = (*LIVE, "map.marsh_loss")
CONTROLLED = ("map.width", "map.height", *TREATMENTS)
UNTREATED = {key: CATALOGUE.entries[key].value for key in TREATMENTS}
USUAL: dict[str, Any] = {**UNTREATED, "changes": (), "reference": (), "date": None}  # treatments as on 1 January
USUAL |= {"since": "now", "seed": 1, "side": 50, "speed": 20, "layer": "oxygen"}
USUAL |= {"site": NO_SITE, "design": b"", "brush": "none", "brush_cells": 2}
_MOST_FRAMES_PER_S, _CATCHING_UP_FRAME_S, _FRAMES_PER_ADDRESS, _MOST_SAVED = 24, 0.2, 12, 4
_PLAYING = Lock()  # tabs make their frames in turn, so that a click has only one of them to wait for


def usual_site() -> str:
    """That of the user's config, if it names one."""
    return STARTS["marsh"].get("site", NO_SITE)


def prepare_opening() -> None:
    """Run the usual marsh up to the opening day, so that no tab has to wait for that."""
    year = Year(course := Course(USUAL["seed"], USUAL["side"], usual_site(), b"", ()))
    while year.hours < OPENING:
        year.step(course, Saved(0))


class Marsh:
    """The page's actions change only its `state`. `follow`, on its own thread, brings the models into line with that.

    Both hold the state's lock, so a change is dated at the hour that the models are at. While the two marshes have had
    the same past, one model serves for both.
    """

    def __init__(self, screen: Screen, state: State) -> None:
        self.screen, self.state = screen, state
        self.is_playing, self._is_stopped = not state.query, False  # a link opens paused
        self._years: list[Year] = []  # hers and the reference
        self._saved = Saved(_MOST_SAVED)

    @property
    def hours(self) -> int:
        """The page's moment."""
        return OPENING if self.state.values["date"] is None else self.state.values["date"]

    @property
    def timeline(self) -> Timeline:
        """All her changes, with those that hold from 1 January."""
        values = self.state.values
        starting = (Change(0, key, values[key]) for key in TREATMENTS if values[key] != UNTREATED[key])
        return timeline_of([*starting, *values["changes"]])

    @property
    def treatments(self) -> dict[str, Any]:
        """Their values at the page's moment."""
        return UNTREATED | values_at(self.timeline, self.hours)

    @property
    def models(self) -> list[MarshModel]:
        """Hers, and the reference."""
        return [year.model for year in self._years]

    # What the user can do

    def treat(self, values: Mapping[str, Any]) -> None:
        """Give treatments these values, from the page's moment or from 1 January, in place of any since then."""
        with self.state.lock:
            timeline, now = self.timeline, self.hours
            for key, value in values.items():
                since = now if key in LIVE and self.state.values["since"] == "now" else 0
                timeline = tuple(one for one in timeline if one.key != key or not since <= one.hours <= now)
                if value != (UNTREATED | values_at(timeline, since))[key]:
                    timeline = timeline_of([*timeline, Change(since, key, value)])
            self._set_timeline(timeline)

    def remove(self, change: Change) -> None:
        """Take one change out of her timeline."""
        with self.state.lock:
            self._set_timeline(tuple(one for one in self.timeline if one != change))

    def set(self, values: Mapping[str, Any]) -> None:
        """Change any other settings."""
        with self.state.lock:
            self._is_stopped = False
            self.state.change({"date": self.hours, **values})

    def move_to(self, site: str) -> None:
        """Choose a site, or the paper's marsh. A painting and a sea level belong to the place that she leaves."""
        with self.state.lock:
            values, names = self.state.values, species_of("marsh", site)
            kept = {key: tuple(one for one in values[key] if one.key != SEA_LEVEL) for key in ("changes", "reference")}
            species = values["species"] if values["species"] in names else names[0]
            self.set(kept | {"site": site, "species": species, "design": b"", SEA_LEVEL: UNTREATED[SEA_LEVEL]})

    def paint(self, cells: list[object]) -> None:
        """Pass the chosen brush over some cells of her map."""
        with self.state.lock:
            values = self.state.values
            if values["brush"] != USUAL["brush"]:
                self.set({"design": with_stroke(values["design"], values["side"], values["brush"], cells)})

    def pin(self) -> None:
        """Make her marsh, as it now is, the one that she compares with."""
        self.set({"reference": self.timeline})

    def go(self, hours: int) -> None:
        """Run to this hour as fast as can be, and pause."""
        with self.state.lock:
            self.is_playing = False
            self.set({"date": min(hours, LAST_HOUR)})

    def go_on(self, hours: int) -> None:
        """The same for so many hours more."""
        with self.state.lock:
            self.go(self.hours + hours)

    def play(self) -> None:
        """Run on at the chosen speed."""
        with self.state.lock:
            self.is_playing = True
            self.set({})

    def pause(self) -> None:
        """Stop at the hour that both marshes have reached. If one is still behind the other, just stop."""
        with self.state.lock:
            reached = self._reached()
            self.is_playing, self._is_stopped = False, reached is None
            self.state.change({"date": self.hours if reached is None else reached})

    def download(self) -> bytes | None:
        """Both marshes' run folders, to the end of the day on screen, since a run is a whole number of days."""
        with self.state.lock:
            if self._reached() != self.hours:
                return None
            end, years, courses = (
                24 * max(ceil(self.hours / 24), 1),
                [year.copy() for year in self._years],
                self._courses,
            )
        for year, course in zip(years, courses, strict=True):
            while year.hours < end:
                year.step(course, Saved(0))
        return archive(CATALOGUE, *(year.model.results() for year in years))

    def _set_timeline(self, timeline: Timeline) -> None:
        self.set(UNTREATED | values_at(timeline, 0) | {"changes": tuple(one for one in timeline if one.hours)})

    # The models

    @property
    def _courses(self) -> list[Course]:
        values = self.state.values
        place = values["seed"], values["side"], values["site"]
        return [Course(*place, values["design"], self.timeline), Course(*place, b"", values["reference"])]

    def _reached(self) -> int | None:
        """The hour that both marshes are at, if it is on their way to the page's moment."""
        hours = {year.hours for year in self._years}
        pairs = zip(self._courses, self._years, strict=False)
        is_on_course = all(course.passes(year.so_far, year.hours) for course, year in pairs)
        return min(hours) if is_on_course and len(hours) == 1 and min(hours) <= self.hours else None

    def follow(self) -> Steps:
        """Run both marshes to the page's moment, showing them on the way, and then play on if she wishes."""
        version = self.state.version
        if self._is_stopped:
            yield {"is_shown": False, "is_stopped": True}
            return
        if (yield from self.after_restore(version)):
            yield {"is_shown": True, "busy": "Playing." * self.is_playing, "progress": None}
            yield from self._play(version)

    def after_restore(self, version: int) -> Generator[View | None, None, bool]:
        """Returns whether it got there before the user did anything else."""
        with self.state.lock:
            if self.state.version != version:
                return False
            one_of("species at this site", self.state.values["species"], species_of("marsh", self.state.values["site"]))
            self._choose_years()
            start, goal, shown_at = min(year.hours for year in self._years), self.hours, monotonic()
        while True:
            with self.state.lock:
                if self.state.version != version:
                    return False
                if self._reached() == goal:
                    self._show(refresh=True)
                    return True
                self._step()
                is_due, is_level = monotonic() - shown_at > _CATCHING_UP_FRAME_S, self._reached() is not None
                if is_due and is_level and self.screen.is_ready(0):
                    self._show()
            if is_due:
                done, shown_at = (min(year.hours for year in self._years) - start) / (goal - start), monotonic()
                yield {"is_shown": is_level, "busy": f"Running up to {date_at(goal)}.", "progress": done}
            yield None

    def _play(self, version: int) -> Steps:
        due, frames = monotonic(), count(1)
        while self.is_playing and self.hours < LAST_HOUR:
            speed, before = self.state.values["speed"], self.treatments
            if self.screen.is_ready():
                with self.state.lock:
                    if self.state.version != version:
                        return
                    hours = min(ceil(speed / _MOST_FRAMES_PER_S), LAST_HOUR - self.hours)
                    self.state.values = {**self.state.values, "date": self.hours + hours}
                    self._choose_years()
                    with _PLAYING:
                        for _ in range(hours):
                            self._step()
                    self._show()
                due = max(due + hours / speed, monotonic())
                if next(frames) % _FRAMES_PER_ADDRESS == 0:  # a new address costs a browser more than a frame does
                    self.state.tell_address()
            yield None if self.treatments == before else {"is_shown": True}  # so that the controls follow a change
            while (early_s := due - monotonic()) > 0:
                sleep(min(early_s, 0.05))
                yield None
        if self.is_playing and self.state.version == version:
            self.pause()

    def _choose_years(self) -> None:
        chosen: dict[Course, Year] = {}
        courses = [course.until(self.hours) for course in self._courses]
        for course in dict.fromkeys(courses):
            year = Year.nearest(course, self.hours, self._years, self._saved)
            chosen[course] = year.copy() if year in chosen.values() else year
        before, self._years = self._years, [chosen[course] for course in courses]
        if any(
            new.hours != old.hours or new.so_far[:-1] != old.so_far[:-1]
            for new, old in zip(self._years, before, strict=False)
        ):
            self.screen.let_go()

    def _step(self) -> None:
        """Run an hour of whichever marsh is behind, or of both."""
        behind = min(year.hours for year in self._years)
        for year, course in dict(zip(self._years, self._courses, strict=True)).items():
            if year.hours == behind:
                year.step(course, self._saved)
        self.screen.keep_track(self.models)

    def _show(self, refresh: bool = False) -> None:
        for year, course in zip(self._years, self._courses, strict=True):
            year.make_changes(course, self._saved)
        now = {"is_playing": self.is_playing, "version": self.state.version}
        self.screen.show(self.models, {**self.state.values, **now}, refresh)
