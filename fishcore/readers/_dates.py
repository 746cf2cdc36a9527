"""Dates and times, however they are written, and the columns that hold them."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError

DATE_ORDERS = ("auto", "dmy", "mdy", "ymd")
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: k for k, name in enumerate(_MONTH_NAMES.split(), start=1) for n in (3, 4, 9)}
_MONTH, _DAY, _YEAR = f"(?P<m>{'|'.join(_MONTHS)})", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<y>\d{4}|\d\d)"
_GAP, _WEEKDAY = r"[-/., ]{1,3}", r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[., ]{1,3})?"
_EITHER_ORDER = re.compile(rf"(?P<d>\d\d?)[-/.](?P<m>\d\d?)[-/.]{_YEAR}")
_DATES = (
    re.compile(r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)"),
    _EITHER_ORDER,
    re.compile(rf"{_WEEKDAY}{_DAY}(?:{_GAP})?{_MONTH}(?:{_GAP})?{_YEAR}"),
    re.compile(rf"{_WEEKDAY}{_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}"),
    re.compile(rf"(?P<y>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}"),
)
_COMPACT = re.compile(r"(?P<y>(?:1[6-9]|2[0-3])\d\d)(?P<m>0[1-9]|1[0-2])(?P<d>[0-3]\d)")
_WHOLE_MONTHS = (re.compile(r"(?P<y>\d{4})[-/](?P<m>\d\d)"), re.compile(rf"{_MONTH}{_GAP}(?P<y>\d{{4}})"))
_STAMP = re.compile(r"(\d{8})[t ]?(\d\d(?:\d\d){0,2}z?)|(.{5,40}?)[t ,]{1,3}(\d\d?:\d\d.*)")
_CLOCK = re.compile(
    r"(\d\d?)(?::?([0-5]\d)(?::?([0-5]\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?)? ?"
    r"(z|utc|gmt|[a-z]{1,2}[sd]t|[cew]es?t|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?"
)
_UNIX_TIME = re.compile(r"(\d{9,10})(?:\d{3})?(?:\.\d*)?")  # seconds, or their thousandths, from 1970
_ORDER_IN_NAME = {"mdy": "mm?.?dd?.?yy", "dmy": "dd?.?mm?.?yy", "ymd": "(?<!y)yy.?mm.?dd"}
UTC = re.compile(r"(?<![a-z])(utc|gmt|unix|epoch)(?![a-z]| ?[-+] ?(?!0+:?0*\b)\d)", re.IGNORECASE)
_LOCAL = re.compile("local|standard|daylight|(^|_)l[sd]t|time_([ecmp]|ak)[sd]t$|(utc|gmt)_?\\+?0?[1-9]")
_PARTS = {
    "year": ("year", "yr", "yyyy", "yy"),
    "month": ("month", "mon", "mo", "mm"),
    "day": ("day", "dy", "dd", "day_of_month"),
    "day_of_year": ("day_of_year", "doy", "yday", "jday", "julian_day"),
    "hour": ("hour", "hr", "hh", "hhmm", "hour_minute"),
    "minute": ("minute", "mn"),
    "zone": ("tz_cd", "tz", "timezone", "time_zone"),
}


def is_date(cell: str) -> bool:
    """Whether a cell is written as a date, and could not be a plain number."""
    date = _split(cell)[0]
    return any(form.fullmatch(date) for form in _DATES)


def time_columns(names: Sequence[str], first_row: Sequence[str]) -> dict[str, int]:
    """Which columns tell the time, by their part in it, such as `date` or `year`. Empty if none gives a date."""

    def first(test: Callable[[str, str], object]) -> int | None:
        return next((k for k, pair in enumerate(zip(names, first_row, strict=True)) if test(*pair)), None)

    def local(test: Callable[[str], object]) -> int | None:
        k = first(lambda name, cell: test(cell) and _LOCAL.search(name) and (is_date(cell) or "time" in name))
        return first(lambda _, cell: test(cell)) if k is None else k

    def written_short(name: str, cell: str) -> bool:
        forms = (_COMPACT, *_WHOLE_MONTHS) if re.search("date|time|month|day|ymd|yyyy", name) else ()
        return any(form.fullmatch(_split(cell)[0]) for form in forms)

    found = {part: next((names.index(name) for name in own if name in names), None) for part, own in _PARTS.items()}
    if found["minute"] is None and names.count("mm") == 2:  # YY MM DD hh mm
        found["minute"] = names.index("mm", names.index("mm") + 1)
    found["clock"] = local(lambda cell: ":" in cell and _CLOCK.fullmatch(cell.lower()))
    found["date"] = first(written_short) if (k := local(is_date)) is None else k
    parts = {part: k for part, k in found.items() if k is not None}
    if "date" in parts:
        unused = {"year", "month", "day", "day_of_year"} | ({"hour", "minute"} if ":" in "".join(first_row) else set())
    elif {"year", "month"} <= parts.keys() and ("day" in parts or "day_of_year" not in parts):
        unused = {"day_of_year"}
    elif {"year", "day_of_year"} <= parts.keys():
        unused = {"month", "day"}
    elif (k := first(lambda name, cell: re.search("time|unix|epoch", name) and _UNIX_TIME.fullmatch(cell))) is not None:
        return {"unix": k}
    else:
        return {"date": 0} if _COMPACT.fullmatch(_split(first_row[0])[0]) else {}
    return {part: k for part, k in parts.items() if part not in unused}


def stated_order(name: str) -> str:
    """The order of day, month and year that a column's name gives, if any."""
    return next((order for order, pattern in _ORDER_IN_NAME.items() if re.search(pattern, name)), "")


def shows_order(cells: pd.Series) -> bool:
    """Whether dates need no order, or have a day above 12 that shows it."""
    if not _EITHER_ORDER.fullmatch(_split(cells.iloc[0])[0]):
        return True
    return any(_inferred_order([date]) for cell in cells if (date := _EITHER_ORDER.fullmatch(_split(cell)[0])))


def is_year_first(cells: pd.Series) -> bool:
    """Whether dates such as 21/01/02 make a far closer record with the year first than in any other order."""
    if not re.fullmatch(r"\d\d[-/.]\d\d?[-/.]\d\d", _split(cells.iloc[0])[0]):
        return False
    dates, spans = {_split(cell)[0] for cell in cells.unique()}, {}
    for order in DATE_ORDERS[1:]:
        days = [day for date in dates if (day := _day(date, order))]
        spans[order] = (max(days) - min(days)).days if len(days) == len(dates) else np.inf
    return 3 * spans.pop("ymd") < min(spans.values())


def parse_times(path: Path | str, parts: Mapping[str, pd.Series], order: str, option: str) -> pd.DataFrame:
    """The `time` of each row by its own clock, and its mark of a `zone`, from the cells of the `time_columns`.

    `order` is one of `DATE_ORDERS`, and `option` is how a user gives it, with {} for the order.
    """
    if "unix" in parts:
        seconds_given = pd.to_numeric(parts["unix"].str.extract(f"^{_UNIX_TIME.pattern}$")[0])
        stamps = pd.to_datetime(seconds_given, unit="s").dt.strftime("%Y-%m-%d %H:%M:%Sz")
        parts = {"date": stamps.fillna(parts["unix"])}
    cells = _joined(parts)
    dates: dict[str, int] = {}  # a long record repeats both its dates and its clocks, so each is parsed once
    clocks: dict[str, int] = {}
    pairs = (_split(cell) for cell in cells.tolist())
    codes = ((dates.setdefault(date, len(dates)), clocks.setdefault(clock, len(clocks))) for date, clock in pairs)
    date_of, clock_of = np.fromiter(codes, (np.int32, 2), len(cells)).T

    def refuse(marked: np.ndarray, reason: str) -> InputError:
        row = marked.argmax()
        unit = "row" if cells.index.name != "line" else "line"
        return InputError(f"{path}, {unit} {cells.index[row]}: {cells.iloc[row][:40]!r} {reason}.")

    either = [_EITHER_ORDER.fullmatch(date) for date in dates]
    if order == "auto" and any(either) and not (order := _inferred_order(list(filter(None, either)))):
        choices = f"Say which with {option.format('dmy')} or {option.format('mdy')}, or write dates as 2012-11-03"
        raise refuse(np.array(list(map(bool, either)))[date_of], f"could be day first or month first. {choices}")
    days = np.array([_day(date, order) for date in dates], "datetime64[s]")
    seconds, zones = zip(*map(_time_of_day, clocks), strict=True)
    if set(seconds) == {86400}:  # a day's value, stamped at its end
        seconds = (0,) * len(seconds)
    times = days[date_of] + np.array(seconds, "timedelta64[s]")[clock_of]
    if "day_of_year" in parts:
        times = _on_days(times, parts["day_of_year"])
    if np.isnat(times).any():
        how = f", read with the {_FIRST.get(order)} first" * any(either)
        raise refuse(np.isnat(times), f"is not a date{how}. Correct it, as in 2012-11-03 14:00, or remove the row")
    if (unlike := np.array([bool(match) != bool(either[0]) for match in either])).any():
        reason = "is not written like the first date. A spreadsheet may have swapped days and months: write all alike"
        raise refuse(unlike[date_of], reason)
    return pd.DataFrame({"time": times, "zone": parts.get("zone", np.array(zones, object)[clock_of])}, cells.index)


def _joined(parts: Mapping[str, pd.Series]) -> pd.Series:
    """Each row's date and time as one text."""
    whole = {part: cells.str.removesuffix(".0") for part, cells in parts.items() if part in _PARTS}
    if "date" in parts:
        text = parts["date"]
    else:
        years = whole["year"].replace({f"{year:02}": str(_full_year(year)) for year in range(100)})
        text = years + "-" + whole.get("month", "1") + "-" + whole.get("day", "1")
    if "clock" in parts:
        return text + " " + parts["clock"]
    if "hour" in parts and "minute" not in parts and whole["hour"].str.fullmatch(r"\d{3,4}").any():  # 630 for 06:30
        return text + " " + whole["hour"].str.zfill(4).str.replace(r"(..)$", r":\1", regex=True)
    if "hour" in parts:
        return text + " " + whole["hour"] + ":" + (whole["minute"].str.zfill(2) if "minute" in parts else "00")
    return text


def _split(cell: str) -> tuple[str, str]:
    """The date, and the clock or nothing."""
    if len(cell) > 11 and cell[4] == cell[7] == "-" and cell[10] in " T" and cell[13:14] == ":":  # the usual, quickly
        return cell[:10].lower(), cell[11:].lower()
    cell = cell.strip().lower()
    stamp = _STAMP.fullmatch(cell)
    return (stamp[1] or stamp[3], stamp[2] or stamp[4]) if stamp else (cell, "")


def _inferred_order(dates: Sequence[re.Match[str]]) -> str:
    """The order that the first telling date shows, or nothing."""
    orders = ("dmy" if int(date[1]) > 12 else "mdy" if int(date[2]) > 12 else "" for date in dates)
    return next(filter(None, orders), "")


def _day(text: str, order: str) -> dt.date | None:
    match = next(filter(None, (form.fullmatch(text) for form in (*_DATES, _COMPACT, *_WHOLE_MONTHS))), None)
    if match is None:
        return None
    if order == "ymd" and match.re is _EITHER_ORDER:
        return _day(f"{_full_year(int(match[1]))}-{match[2]}-{match[3]}", "")
    year, month, day = (
        _full_year(int(match["y"])),
        _MONTHS.get(match["m"]) or int(match["m"]),
        match.groupdict().get("d"),
    )
    month, day = (int(day), month) if day and match.re is _EITHER_ORDER and order == "mdy" else (month, day or 1)
    try:
        return dt.date(year, month, int(day)) if 1000 <= year < 9990 else None
    except ValueError:
        return None


def _full_year(year: int) -> int:
    return year if year >= 100 else (year + 31) % 100 + 1969


def _on_days(new_years: np.ndarray, cells: pd.Series) -> np.ndarray:
    """Move times from 1 January to these days of their years."""
    days = pd.to_numeric(cells, errors="coerce").astype(float)
    days = days.where(days.between(1, 366) & (days % 1 == 0))
    times = new_years + pd.to_timedelta(days - 1, unit="D").to_numpy("timedelta64[s]")
    return np.where(
        times.astype("datetime64[Y]") == new_years.astype("datetime64[Y]"), times, np.datetime64("NaT", "s")
    )


def _time_of_day(text: str) -> tuple[int | None, str]:
    """Seconds after midnight, or None, and the mark of the zone."""
    clock = _CLOCK.fullmatch(text or "0:00")
    if clock is None or int(clock[1]) > 24:
        return None, ""
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2] or 0) + int(clock[3] or 0), clock[5] or ""
