"""Years of daily flow and temperature, and of spawners: a user's, or our synthetic flows."""

from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.biology.weather import departures
from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, whole_number
from fishcore.files.runs import describe_input
from fishcore.readers import (
    FLOW,
    WATER_TEMPERATURE,
    YEAR,
    ColumnSpec,
    Quantity,
    listed,
    numbers,
    read_dated,
    read_series,
    read_table,
    require_unbroken,
    take_columns,
    whole_numbers,
    with_account,
)
from fishcore.system.calendar import DAYS_PER_YEAR, dates_of
from river_abm.parameters.schema import CATALOGUE, RiverParameters

__all__ = ["read_flows", "synthetic_flows"]

File = Path | str | None
Record = dict[int, Array]  # each year's 365 values
_TABLE_2_M3_S = dict(enumerate((31.06, 30.26, 33.63, 35.01, 31.54, 29.49, 31.46, 30.92, 28.21), start=1990))
_NO_RECORD = np.full(DAYS_PER_YEAR, np.nan)
_FEMALES = ColumnSpec(
    "females", ("(spawning )?females?( spawners)?", "spawners"), "count", nouns=("females", "spawners")
)


class Records:
    """A run's files. With a `start` their years come in order from that one, and otherwise flows are drawn at random.

    `files` says what was read. `days` is how long a run they cover, or None if they can serve for ever.
    """

    def __init__(
        self, parameters: RiverParameters, start: int | None, flow: File, temperature: File, spawners: File
    ) -> None:
        self.parameters, self.start = parameters, start if start is None else whole_number("start", start, 1000, 7000)
        self.files: dict[str, dict[str, str]] = {}
        self._ends: list[tuple[int, str]] = []  # the days that a file covers, and how it ends
        self._given = {
            name
            for name, file in (("flow", flow), ("temperature", temperature), ("spawners", spawners))
            if file is not None
        }
        self.refuse_unused(parameters)
        self._flows = synthetic_flows() if flow is None else self._read_years("flow", flow)
        self._temperatures = {} if temperature is None else self._read_years("temperature", temperature)
        self._females = {} if spawners is None else self._read_females(spawners)
        CATALOGUE.refuse_unread(parameters, self.files)
        self._eligible = eligible_years(self._flows, parameters.flow.years)
        self.mean_flow_m3_s = float(np.nanmean(list(self._flows.values())))
        self.days = min(self._ends)[0] if self._ends else None

    def require(self, days: int) -> None:
        """Refuse a run that would last this many days in all, if a file ends sooner."""
        if self.days is not None and days > self.days:
            years, rest = divmod(self.days, DAYS_PER_YEAR)
            most = f"--days {self.days}" if rest else f"--years {years}"
            raise InputError(f"{min(self._ends)[1]}, before the run does. Extend it, or run for {most} at most.")

    def calendar_year(self, year: int) -> int:
        """The year by which the files know a year of the run."""
        return year if self.start is None else self.start + year - 1

    def flow_year(self, year: int, chance: float) -> int:
        """The year of the record that gives a year of the run its flows. The synthetic years go round again."""
        if self.start is None:
            return self._eligible[int(chance * len(self._eligible))]
        if "flow" in self.files:
            return self.calendar_year(year)
        return self._eligible[(self.calendar_year(year) - self._eligible[0]) % len(self._eligible)]

    def flows(self, flow_year: int) -> Array:
        """That year's flows."""
        return self._flows.get(flow_year, _NO_RECORD)

    def temperatures(self, year: int, flow_year: int) -> Array | None:
        """Any measured ones. Without a start they are the flow's own year's if there are such, or else each in turn."""
        if not (records := self._temperatures):
            return None
        if self.start is not None:
            return records.get(self.calendar_year(year), _NO_RECORD)
        paired = "flow" in self.files and flow_year in records
        return records[flow_year if paired else sorted(records)[(year - 1) % len(records)]]

    def females(self, year: int) -> int:
        """Those that come for the spawning season that opens in a year of the run."""
        return self._females[self.calendar_year(year)] if self._females else self.parameters.spawning.females

    def refuse_unused(self, parameters: RiverParameters) -> None:
        """Refuse parameters that these records leave without effect."""
        for unused, prefix, reason in (
            ("temperature" in self._given, "temperature.", "with --temperature"),
            (not {"flow", "temperature"} & self._given, "inputs.", "without --flow or --temperature"),
            ("spawners" in self._given, "spawning.females", "with --spawners"),
            (self.start is not None, "flow.years", "with --start, which takes the years in order"),
        ):
            if unused:
                CATALOGUE.refuse_unused(parameters, (prefix,), reason)

    def _read_years(self, name: str, path: Path | str) -> Record:
        kind, options = FLOW if name == "flow" else WATER_TEMPERATURE, self.parameters.inputs.for_series(name)
        if self.start is None:
            series = read_series(path, **kind, **options, steps_per_day=1)
            if np.isnan(series.values).any():
                raise InputError(
                    f"{path} covers less than a year, and the river needs a whole one. Read {series.summary}."
                )
            self.files[name] = describe_input(path, series.summary)
            return dict(enumerate(series.values.reshape(-1, DAYS_PER_YEAR), start=series.first_year))
        dated, summary = read_dated(path, Quantity(**kind), 1, **options)
        self.files[name] = describe_input(path, summary)
        (first, last), dated = dated.index[[0, -1]], dated.interpolate().set_axis(dated.index.strftime("%Y-%m-%d"))
        if (opening := f"{self.start}-01-01") not in dated.index:
            earliest = first.year + (first.day_of_year > 1)
            advice = f"Give --start from {earliest} to {last.year}" if earliest <= last.year else "Extend it"
            raise InputError(f"{path} runs from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and lacks {opening}. {advice}.")
        self._ends.append((len(dated[opening:]), f"{path} ends on {last:%Y-%m-%d}"))
        return {year: dated.reindex(dates_of(year)).to_numpy() for year in range(first.year, last.year + 1)}

    def _read_females(self, path: Path | str) -> dict[int, int]:
        table = take_columns(read_table(path), [YEAR, _FEMALES])
        if not {"year", "females"} <= {*table}:
            raise InputError(f"{path} needs the columns 'year' and 'females'. It has: {listed(table.columns)}.")
        table["females"] = numbers(table, "females", 0, 1_000_000).round(6)  # as 1.001 thousands is not quite 1001
        females = whole_numbers(table, "females").set_axis(whole_numbers(table, "year"))
        require_unbroken(females.index, str(path))
        first, last = females.index.min(), females.index.max()
        if (opening := self.calendar_year(1)) not in females.index:
            dated = f"Give --start from {first} to {last}"
            advice = dated if first >= 1000 else "Give calendar years with --start, and years from 1 without it"
            raise InputError(f"{path} has the years {first} to {last}, and the run starts in year {opening}. {advice}.")
        self._ends.append((int(last - opening + 1) * DAYS_PER_YEAR, f"{path} ends with year {last}"))
        summary = with_account(f"{Path(path).name}: females, {first} to {last}", table)
        self.files["spawners"] = describe_input(path, summary)
        return dict(zip(females.index.tolist(), females.tolist(), strict=True))


def read_flows(path: Path | str, *, column: str | None = None, longest_gap_days: float = 14) -> pd.Series:
    """A file's daily flows in m3/s by date, as the model would replay them: with gaps filled, and no 29 February.

    Change them, and save them with `to_csv`, to make a release schedule.

    Args:
        path: A file of dates and flows.
        column: The title of the column of flows, if the file has several.
        longest_gap_days: The longest gap that is filled, by a straight line. A longer one is an error.

    Examples:
        >>> import pathlib, tempfile
        >>> from fishsim import river_abm
        >>> rows = ["date,flow (m3/s)", "2020-06-01,30", "2020-06-02,32", "2020-06-03,34", "2020-06-05,38"]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "flows.csv")
        ...     _ = path.write_text("\\n".join(rows))
        ...     river_abm.read_flows(path).tolist()
        [30.0, 32.0, 34.0, 36.0, 38.0]
    """
    flows, _ = read_dated(path, Quantity(**FLOW), 1, longest_gap_days, column=column)
    return flows.interpolate().rename("flow (m3/s)").rename_axis("date")


def synthetic_flows() -> Record:
    """Nine made-up years of a steady, groundwater-fed river, with the means of Table 2. Every run has the same nine.

    Each has a spring rise of about a half, and smaller rises from storms.
    """
    rng, day = np.random.default_rng(1990), np.arange(1, DAYS_PER_YEAR + 1)
    years = {}
    for year, mean in _TABLE_2_M3_S.items():
        melt = rng.uniform(0.3, 0.7) * np.exp(-(((day - rng.normal(95, 8)) / 25) ** 2) / 2)
        flows = 1 + melt + 0.1 * np.exp(departures(0.7, 0.85, rng))
        years[year] = mean * flows / flows.mean()
    return years


def eligible_years(flows: Record, choice: str) -> list[int]:
    """All the years, or the third of them with the `low` or the `high` mean flows."""
    ranked, third = sorted(flows, key=lambda year: flows[year].mean()), len(flows) // 3
    if choice != "all" and not third:
        raise InputError(f"flow.years = {choice!r} needs a record of 3 or more years, and this one has {len(flows)}.")
    return sorted({"all": ranked, "low": ranked[:third], "high": ranked[-third:]}[choice])
