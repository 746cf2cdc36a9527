"""Put a record on standard time, if its clock changes for the summer."""

import re
import warnings
from contextlib import suppress
from pathlib import Path
from zoneinfo import ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._table import listed

_HOUR = pd.Timedelta(hours=1)
_OFFSET = re.compile(r"(?:utc|gmt|z)?(?:([+-])(\d\d?):?(\d\d)?)?")
_SUMMER = {"bst": "gmt", "cest": "cet", "eest": "eet", "west": "wet"}  # and any such as EDT, for EST
_RULES = {  # a place for each set of dates and hours at which clocks change
    "America/New_York": "North America",
    "Europe/London": "Britain",
    "Europe/Berlin": "central Europe",
    "Europe/Helsinki": "eastern Europe",
    "Australia/Sydney": "Australia",
    "Pacific/Auckland": "New Zealand",
}


def on_standard_time(path: Path | str, rows: pd.DataFrame, is_utc: bool) -> tuple[pd.Series, str]:
    """The `time` of each row, by its mark of a `zone` or else by the hour that repeats or is skipped, and a remark."""
    times, zones = rows["time"], [zone for zone in rows["zone"].unique() if zone]
    if len(zones) > 1:
        if times.drop_duplicates().dt.normalize().is_unique and times.dt.hour.eq(0).all():  # these are whole days
            return times, ""
        ahead = rows["zone"].map(_hours_ahead(path, zones)).ffill().bfill()
        return times - ahead * _HOUR, f"; times in {listed(zones).upper()} are put on standard time" * bool(ahead.any())
    for rules, place in () if zones or is_utc else _RULES.items():
        with suppress(ZoneInfoNotFoundError):
            if (standard := _by_rules(times, rules)) is not None:
                said = f"its clock changes for the summer as in {place}, and is put on standard time"
                warnings.warn(f"{path}: {said}.", InputWarning, stacklevel=4)
                return standard, f"; {said}"
    return times, ""


def _hours_ahead(path: Path | str, zones: list[str]) -> dict[str, float]:
    """How far each of a file's zones is ahead of its standard time."""
    offsets = {zone: match for zone in zones if (match := _OFFSET.fullmatch(zone.lower()))}
    if len(offsets) == len(zones):
        hours = {
            zone: (int(at[2] or 0) + int(at[3] or 0) / 60) * (-1 if at[1] == "-" else 1) for zone, at in offsets.items()
        }
        return {zone: hour - min(hours.values()) for zone, hour in hours.items()}
    standard = {zone: _SUMMER.get(zone.lower(), re.sub("dt$", "st", zone.lower())) for zone in zones}
    if len(set(standard.values())) > 1:
        raise InputError(f"{path} has times in different zones: {listed(zones).upper()}. Put them all in one.")
    return {zone: float(name != zone.lower()) for zone, name in standard.items()}


def _by_rules(times: pd.Series, rules: str) -> pd.Series | None:
    """The standard times, if all that repeat are in autumn's hour, or one of very few gaps is just spring's."""

    def are_odd(some: pd.Series) -> pd.Series:
        return some.dt.tz_localize(rules, ambiguous="NaT", nonexistent="NaT").isna()

    backward = times.iloc[0] > times.iloc[-1]
    repeats = times.duplicated("last" if backward else "first")
    if repeats.any():
        fits = are_odd(times[repeats]).all()
    else:
        steps = (ordered := times.sort_values()).diff()
        after = ordered[steps == steps.min() + _HOUR]
        is_regular = steps.min() <= _HOUR and (steps > steps.min()).sum() <= 2
        fits = is_regular and (are_odd(after - _HOUR) & are_odd(after - steps.min())).any() and not are_odd(times).any()
    if not fits:
        return None
    local = times.dt.tz_localize(rules, ambiguous=np.asarray(~repeats), nonexistent="NaT")
    if local.isna().any():
        return None
    year = times.iloc[0].year
    offset = min(pd.Timestamp(year, month, 1, tz=rules).utcoffset() for month in (1, 7))
    return local.dt.tz_convert(None) + offset
