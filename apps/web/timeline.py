"""The moments of the marsh's year and the user's dated changes, as they are kept and as an address writes them."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from apps.web.address import Field
from fishcore.errors import InputError, one_of

__all__: list[str] = []

LAST_HOUR = 365 * 24 - 1
_NEW_YEAR = datetime(2001, 1, 1)


def hours_at(text: str) -> int:
    """The hours from the start of the year to a date such as `15 July`, or to a moment such as `15 July 06:00`."""
    spelled = " ".join(re.sub(r"(?<=\d)(st|nd|rd|th)\b|,", " ", text).split())
    for form in (date + time for date in ("%d %B", "%d %b", "%B %d", "%b %d") for time in ("", " %H:00")):
        try:
            return (datetime.strptime(f"2001 {spelled}", f"%Y {form}") - _NEW_YEAR) // timedelta(hours=1)
        except ValueError:
            continue
    raise InputError(f"{text[:30]!r} is not a date in the model's year. Write one as in 15 July, or 15 July 06:00.")


def date_at(hours: int) -> str:
    """The text that `hours_at` takes back to these hours."""
    moment = _NEW_YEAR + timedelta(hours=hours)
    return f"{moment.day} {moment:%B}" + f" {moment:%H}:00" * bool(moment.hour)


class Moment:
    """An hour of the year, as a field of an address."""

    read, write = staticmethod(hours_at), staticmethod(date_at)


class Change(NamedTuple):
    """A parameter's value from some hour on. One at hour 0 is a value with which the marsh starts."""

    hours: int
    key: str
    value: Any


Timeline = tuple[Change, ...]  # in order


def timeline_of(changes: Iterable[Change]) -> Timeline:
    """Changes in order."""
    return tuple(sorted(changes))


def values_at(timeline: Timeline, hours: int) -> dict[str, Any]:
    """The changed parameters as they are at some hour."""
    return {change.key: change.value for change in timeline if change.hours <= hours}


class Changes(NamedTuple):
    """A timeline, as a field of an address: `16 July 06:00~oxygen.stress_mg_l~3,1 August~movement.avoidance~off`.

    `starting` are the parameters that may be given for 1 January, and `later` those for any other moment.
    """

    starting: Mapping[str, Field]
    later: Mapping[str, Field]

    def read(self, text: str) -> Timeline:
        changes = [self._read_one(part) for part in text.split(",") if part]
        if len({change[:2] for change in changes}) < len(changes):
            raise InputError("It gives a setting two values at one moment.")
        return timeline_of(changes)

    def write(self, timeline: Timeline) -> str:
        fields = {**self.starting, **self.later}
        return ",".join(f"{date_at(hours)}~{key}~{fields[key].write(value)}" for hours, key, value in timeline)

    def _read_one(self, text: str) -> Change:
        if len(parts := text.split("~")) != 3:
            raise InputError("Each change is written as DATE~SETTING~VALUE.")
        fields = self.later if (hours := hours_at(parts[0])) else self.starting
        if not fields:
            raise InputError("A value for 1 January is a setting of its own, as in oxygen.stress_mg_l=3.")
        one_of(f"change for {date_at(hours)}", parts[1][:40], fields)
        return Change(hours, parts[1], fields[parts[1]].read(parts[2]))
