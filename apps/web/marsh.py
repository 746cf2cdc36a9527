"""One tab's marsh beside its baseline, and the job that moves them on."""

import pickle
from collections.abc import Mapping
from datetime import datetime
from math import ceil
from threading import Lock
from time import monotonic, sleep
from typing import Any

from apps.web.configs import STARTS
from apps.web.marsh_frames import BASELINE, YOURS, Screen
from apps.web.worker import STARTING, Steps
from fishcore.errors import InputError
from marsh_abm import CATALOGUE, MarshModel

__all__: list[str] = []

LAST_HOUR, OPENING = 365 * 24 - 1, "15 July"
LIVE = ("oxygen.stress_mg_l", "tide.sea_level_m", "movement.avoidance")  # these can change as the marsh runs
TREATMENTS = (*LIVE, "map.marsh_loss")
CONTROLLED = ("map.width", "map.height", *TREATMENTS)
UNTREATED = {key: CATALOGUE.entries[key].value for key in TREATMENTS}
USUAL = {**UNTREATED, "since": "now", "seed": 1, "side": 50, "date": OPENING, "speed": 20, "layer": "oxygen"}
_MOST_FRAMES_PER_S, _CATCHING_UP_FRAME_S, _MOST_OPENINGS = 24, 0.2, 12
_OPENINGS: dict[str, bytes] = {}  # marshes as they were on the opening day, which every tab may copy
_OPENINGS_LOCK = Lock()
_PLAYING = Lock()  # tabs make their frames in turn, so that a click has only one of them to wait for


def hours_at(text: str) -> int:
    """The hours from the start of the year to a date such as `15 July`."""
    for form in ("%d %B", "%d %b", "%B %d", "%b %d"):
        try:
            return 24 * (datetime.strptime(f"{text.strip()} 2001", f"{form} %Y").timetuple().tm_yday - 1)
        except ValueError:
            continue
    raise InputError(f"{text[:30]!r} is not a date in the model's year. Write one as in 15 July.")


def hours_of(model: MarshModel) -> int:
    """How far a marsh has run."""
    return 24 * model.days_run + model.hour


def prepare_opening() -> None:
    """Run the usual marsh up to the opening day, so that no tab has to wait for that."""
    year = _Year(USUAL, UNTREATED, 0)
    while hours_of(year.model) < hours_at(OPENING):
        year.step()


class _Year:
    """A marsh that had these values on 1 January. It starts from the opening day if that is known and not too late."""

    def __init__(self, settings: Mapping[str, Any], values: Mapping[str, Any], goal: int) -> None:
        size = dict.fromkeys(("map.width", "map.height"), settings["side"])
        overrides = {**MarshModel.quick.values, **STARTS["marsh"], **size, **values}
        self.values, self._key = dict(values), repr((sorted(overrides.items()), settings["seed"]))
        opening = _OPENINGS.get(self._key) if goal >= hours_at(OPENING) else None
        self.model = pickle.loads(opening) if opening else MarshModel(overrides=overrides, seed=settings["seed"])
        self.model.threads, self._opens_at = 1, hours_at(OPENING)
        self.changed_on: int | None = None

    def step(self) -> None:
        self.model.step_hour()
        if hours_of(self.model) == self._opens_at and self.changed_on is None:
            opening = pickle.dumps(self.model)
            with _OPENINGS_LOCK:
                _OPENINGS[self._key] = opening
                if len(_OPENINGS) > _MOST_OPENINGS:
                    del _OPENINGS[list(_OPENINGS)[1]]  # the first is the usual one

    def change(self, values: Mapping[str, Any]) -> None:
        self.model.change(values)
        self.values |= values
        self.changed_on = self.changed_on or self.model.day


class Marsh:
    """The page gives `settings` and calls `go`, `play` and `pause`. Only `follow`, on its own thread, uses the models.

    Until something is changed, one model serves as both marshes.
    """

    def __init__(self, screen: Screen, settings: Mapping[str, Any]) -> None:
        self.screen, self.settings, self.playing = screen, settings, True
        self.hours = self._goal = hours_at(settings["date"])
        self._years: dict[str, _Year] = {}
        self._made_from: dict[str, object] = {}

    @property
    def models(self) -> dict[str, MarshModel]:
        """The marshes by their titles."""
        return {name: self._years[name].model for name in (YOURS, BASELINE)}

    def go(self, goal: int) -> None:
        """Run to this hour as fast as can be, and stop. One in the past starts the year again."""
        self._goal, self.playing = min(goal, LAST_HOUR), False

    def play(self) -> None:
        """Run on at the chosen speed."""
        self.playing = True

    def pause(self) -> None:
        """Stop at whichever hour has been reached."""
        self._goal, self.playing = -1, False

    def follow(self) -> Steps:
        """Bring the models into line with the settings and the goal, showing them on the way."""
        settings = self.settings
        if not self._years:
            yield {"busy": "" if _OPENINGS else STARTING}
        if self._goal < 0:
            self._goal = max((hours_of(year.model) for year in self._years.values()), default=self.hours)
        self._start_years(settings)
        yield from self._catch_up()
        self._make_changes(settings)
        self._show(refresh=True)
        yield {"busy": "Playing." * self.playing, "has_days": self.hours >= 24}
        if self.playing:
            self._goal = -1  # wherever it gets to. Set once, since the page may give another goal at any moment
        due = monotonic()
        while self.playing and self.hours < LAST_HOUR:
            if self.screen.is_ready():
                hours = min(ceil(settings["speed"] / _MOST_FRAMES_PER_S), LAST_HOUR - self.hours)
                with _PLAYING:
                    for _ in range(hours):
                        self._step({*self._years.values()})
                self.hours += hours
                self._show()
                due = max(due + hours / settings["speed"], monotonic())
            yield None
            while (early_s := due - monotonic()) > 0:
                sleep(min(early_s, 0.05))
                yield None
        self._show(refresh=True)
        yield {"has_days": self.hours >= 24}

    def _start_years(self, settings: Mapping[str, Any]) -> None:
        """Begin again any marsh that is past the goal, or whose start is no longer the one asked for."""
        from_start = {key: settings[key] for key in TREATMENTS if key not in LIVE or settings["since"] == "january"}
        for name, values in ((BASELINE, UNTREATED), (YOURS, UNTREATED | from_start)):
            recipe = settings["seed"], settings["side"], values, name == YOURS and settings["since"]
            if recipe != self._made_from.get(name) or hours_of(self._years[name].model) > self._goal:
                is_baseline = name == YOURS and values == UNTREATED
                self._years[name] = self._years[BASELINE] if is_baseline else _Year(settings, values, self._goal)
                self._made_from[name] = recipe
                self.screen.start_again()

    def _catch_up(self) -> Steps:
        shown = monotonic()
        while behind := {year for year in self._years.values() if hours_of(year.model) < self._goal}:
            self.hours = min(hours_of(year.model) for year in behind)
            self._step({year for year in behind if hours_of(year.model) == self.hours})
            if monotonic() - shown > _CATCHING_UP_FRAME_S and self.screen.is_ready(0):
                self._show()
                shown = monotonic()
                yield {"busy": "Running up to the date."}
            yield None
        self.hours = self._goal

    def _step(self, years: set[_Year]) -> None:
        for year in years:
            year.step()
        self.screen.keep_track(self.models)

    def _make_changes(self, settings: Mapping[str, Any]) -> None:
        if changes := {key: settings[key] for key in LIVE if settings[key] != self._years[YOURS].values[key]}:
            if self._years[YOURS] is self._years[BASELINE]:
                self._years[YOURS] = pickle.loads(pickle.dumps(self._years[BASELINE]))
            self._years[YOURS].change(changes)

    def _show(self, refresh: bool = False) -> None:
        self.screen.show(self.models, self.settings, self._years[YOURS].changed_on, refresh)
