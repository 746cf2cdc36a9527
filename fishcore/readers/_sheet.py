"""A dated table's columns, as `sources.toml` explains them."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError
from fishcore.readers._layout import Layout
from fishcore.readers._sources import known_sources
from fishcore.readers._table import column_name

_VALUES = "value|value_valeur|result|resultmeasurevalue"
_UNITS = "units?|unit_of_measure|(result.*)?measureunitcode"
_MOST_SERIES = 200


@dataclass(frozen=True)
class Column:
    """A series in a file. If its source is known, so are what it `holds` and its `rank` among those that hold that."""

    title: str
    below: str  # its entry in any row of units
    cells: Callable[[], pd.Series]
    place: int  # of its values among the file's columns
    is_stacked: bool  # whether it shares that column with other series
    holds: str = ""
    rank: int = 0
    code: str = ""  # the pattern of its parameter code, if it has one

    @property
    def heading(self) -> str:
        """Its title, with any unit that the file gives apart from that."""
        return f"{self.title} ({self.below})" if self.below.strip("-") else self.title


class Sheet:
    """A table, with what is known of the sources that it fits. `coded` is a USGS code, and what it stands for."""

    def __init__(self, path: Path | str, table: Layout, coded: tuple[str, str] | None = None) -> None:
        self.path, self.table = path, table
        self.titles = [title or f"column {k}" for k, title in enumerate(table.titles or [""] * len(table.units), 1)]
        self.names = [column_name(title) for title in table.titles] or [""] * len(table.units)
        stacked = [column_name(text) for text in self.distinct("parameter")[:_MOST_SERIES]]
        self.sources = [
            source
            for source in (one.with_code(*coded) if coded and one.codes else one for one in known_sources())
            if all(any(re.fullmatch(pattern, name) for name in (*self.names, *stacked)) for pattern in source.known_by)
            and all(self._starts_with(name, pattern) for name, pattern in source.cells.items())
        ]
        self.unit_places, self.value_places = self.find(_UNITS), self.find(_VALUES)
        by_source = ([k for by in source.series_by for k in self.find(by)] for source in self.sources)
        self.keys = next(filter(None, by_source), []) if len(self.value_places) == 1 else []  # of stacked series

    def find(self, pattern: str) -> list[int]:
        """The places of the columns whose names match."""
        return [k for k, name in enumerate(self.names) if re.fullmatch(pattern, name)]

    def distinct(self, pattern: str) -> list[str]:
        """The different texts in those columns."""
        return [text for k in self.find(pattern) for text in self.table.column(k).unique() if text]

    def columns(self, skip: Collection[int]) -> list[Column]:
        """Every series, other than the columns to `skip`."""
        if self.keys:
            return list(self._stacked())
        pairs = enumerate(zip(self.titles, self.table.units, strict=True))
        return [
            self._column(title, unit or self._unit_above(title), partial(self.table.column, k), k)
            for k, (title, unit) in pairs
            if k not in (*skip, *self.unit_places)
        ]

    def units_by_row(self, lines: pd.Index) -> list[str]:
        """What a column of units gives on these lines."""
        return [text for k in self.unit_places for text in self.table.column(k).loc[lines].unique() if text]

    def _starts_with(self, name: str, pattern: str) -> bool:
        return any(re.fullmatch(pattern, self.table.first_row[k]) for k in self.find(name))

    def _unit_above(self, title: str) -> str:
        patterns = (source.unit_above.format(re.escape(title)) for source in self.sources if source.unit_above)
        found = (re.search(pattern, self.table.preamble, re.IGNORECASE | re.MULTILINE) for pattern in patterns)
        return next((match[1].strip() for match in found if match), "")

    def _stacked(self) -> Iterator[Column]:
        """The series of a file that has them one below another, each named by the cells that tell it apart."""
        cells = self.table.column(place := self.value_places[0])
        groups = cells.groupby([self.table.column(k) for k in self.keys], sort=False)
        if groups.ngroups > _MOST_SERIES:
            raise InputError(f"{self.path} holds over {_MOST_SERIES} series. Keep those that are needed.")
        for labels, own in groups:
            coded = bool(self.find("parameter_code"))  # a spreadsheet drops a code's leading zeros
            title = "_".join(label.zfill(5) if coded and label.isdigit() else label for label in labels if label)
            yield self._column(re.sub("^https?://.*/", "", title), "", own.copy, place)

    def _column(self, title: str, below: str, cells: Callable[[], pd.Series], place: int) -> Column:
        start = "x_" * bool(self.keys and self.find("parameter_code"))  # so that its first code is no series' number
        names = start + column_name(title), start + column_name(re.sub(r" ?\(.*", "", title))
        column = partial(Column, title, below, cells, place, bool(self.keys))
        meanings = enumerate(one for source in self.sources for one in source.meanings())
        for rank, (pattern, holds, code) in meanings:
            if re.fullmatch(pattern, names[1]) or re.fullmatch(pattern, names[0]):
                return column(holds, rank, code)
        return column()
