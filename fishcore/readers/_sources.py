"""What is known of agencies' and loggers' files: the entries of `sources.toml`."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """An entry of `sources.toml`, which explains the fields."""

    name: str
    known_by: Sequence[str]
    cells: Mapping[str, str] = field(default_factory=dict)
    decimal_point: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    fills: bool = False
    series_by: Sequence[str] = ()
    labels: Sequence[str] = ()
    not_times: Sequence[str] = ()
    date_order: str = ""
    utc: bool = False
    unit_above: str = ""
    missing: Sequence[float] = ()
    zero_is_dry: bool = False
    flags: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, str] = field(default_factory=dict)
    before_code: str = ""
    code: str = ""
    other_statistic: str = ""

    def with_code(self, code: str, name: str) -> "Source":
        """The source with this code standing for a quantity, ahead of the others. A known code keeps its unit."""
        _, bracket, unit = self.codes.get(code, "").partition(" (")
        others = {key: holds for key, holds in self.codes.items() if key != code}
        known_by = [rf"{self.known_by[0]}|(.*[_.])?{re.escape(code)}([_.].*)?"]
        return replace(self, known_by=known_by, codes={re.escape(code): name + bracket + unit} | others)

    def meanings(self) -> Iterator[tuple[str, str, str]]:
        """Each pattern for a column's name, with what such a column holds and any code for that, the best first."""
        yield from ((pattern, holds, "") for pattern, holds in self.columns.items())
        for code, holds in self.codes.items():
            yield rf"{self.before_code}{code}(?:_00003|_(?:.*_)?mean)", holds, code
            yield self.before_code + self.code.format(code), holds, code
        for code, holds in self.codes.items():
            yield self.before_code + self.other_statistic.format(code), f"extreme {holds}", code


@cache
def known_sources() -> list[Source]:
    """Every entry, in order."""
    entries = tomllib.loads(Path(__file__).with_name("sources.toml").read_text("utf-8"))["source"]
    return [Source(**entry) for entry in entries]
