"""A model's tables, kept in a Mesa DataCollector."""

from array import array
from collections.abc import Callable, Mapping, Set
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array
from fishcore.errors import one_of
from fishcore.machine import make_room
from fishcore.system.state import State, Stateful
from fishcore.system.table_column import TableColumn

__all__ = ["Tables", "ratio", "sums"]


class _Collector(mesa.DataCollector):
    """Its tables' columns are arrays, since Python's lists take 32 bytes for each number."""

    def get_table_dataframe(self, table_name: str) -> pd.DataFrame:
        if table_name not in self.tables:
            return super().get_table_dataframe(table_name)
        make_room(len(next(iter(self.tables[table_name].values()), ())))  # the columns left gaps as they grew
        return pd.DataFrame({name: cells.series() for name, cells in self.tables[table_name].items()}, copy=False)


class Tables(Stateful):
    """Adds many rows at once. The totals of a period in progress are provisional rows, which the next replace."""

    later_columns: ClassVar[tuple[str, ...]] = ()  # as `table.column`: blank in rows from a checkpoint without them

    def __init__(self, columns: Mapping[str, str], reporters: Mapping[str, Callable[[Any], float]]) -> None:
        self._collector = _Collector(model_reporters=dict(reporters))
        self._collector.tables = {
            name: {one: TableColumn() for one in names.split()} for name, names in columns.items()
        }
        self._collector.model_vars = {name: array("d") for name in reporters}
        self.dropped: set[str] = set()
        self._settled: dict[str, int] = {}  # for a table with provisional rows, how many come before them
        self.is_lent = False  # once it is, a user may look at the collector without asking for it again

    @property
    def collector(self) -> mesa.DataCollector:
        """The DataCollector, with the period in progress brought up to date."""
        self.is_lent = True
        self.write_provisional()
        return self._collector

    def frames(self) -> dict[str, pd.DataFrame]:
        """Every table so far."""
        self.write_provisional()
        return {name: self._collector.get_table_dataframe(name) for name in self._collector.tables}

    def collect(self, model: mesa.Model) -> None:
        """Record the model variables, which are what `batch_run` returns."""
        self._collector.collect(model)

    def keep_only(self, names: Set[str]) -> None:
        """Drop every other table."""
        for name in sorted(names):
            one_of("table", name, self._collector.tables)
        self.dropped |= self._collector.tables.keys() - names
        self._collector.tables = {name: table for name, table in self._collector.tables.items() if name in names}

    def add_column(self, table: str, name: str, fill: float = np.nan) -> bool:
        """Give a table a last column, with `fill` in any rows that it has. Returns False if it has that column."""
        if table in self.dropped or name in (columns := self._collector.tables[table]):
            return False
        rows, columns[name] = len(next(iter(columns.values()))), TableColumn()
        columns[name].write(0, np.full(rows, fill))
        return True

    def write_provisional(self) -> None:
        """Bring the period in progress up to date."""
        raise NotImplementedError

    def capture_state(self, prefix: str = "") -> State:
        """The settled rows, with each column of words as codes and a list of the words."""
        state = super().capture_state(prefix)
        for name, table in self._collector.tables.items():
            for column, cells in table.items():
                key = f"tables.{name}.{column}"
                state[key], words = cells.stored(self._settled.get(name))
                if words:
                    state[f"{key}.words"] = words
        return state

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up the rows that `capture_state` gave."""
        super().restore_state(prefix, state)
        self._settled.clear()
        for name, table in self._collector.tables.items():
            for column in table:
                key = f"tables.{name}.{column}"
                if key not in state and f"{name}.{column}" in self.later_columns:
                    table[column].write(0, np.full(len(next(iter(table.values()))), np.nan))
                    continue
                cells, words = state[key], state.get(f"{key}.words")
                table[column].write(0, (np.array(words, object)[cells] if words else cells).ravel())
            if len(set(map(len, table.values()))) > 1:
                raise ValueError(f"the columns of the table {name} differ in length")

    def add_rows(self, name: str, provisional: bool = False, /, **columns: Any) -> None:
        """Append rows, in place of any provisional ones. Columns are broadcast together, and read in row order."""
        if name in self.dropped:
            return
        table = self._collector.tables[name]
        settled = self._settled.pop(name, len(next(iter(table.values()))))
        for column, values in zip(table, np.broadcast_arrays(*(columns[c] for c in table)), strict=True):
            table[column].write(settled, values.ravel())
        if provisional:
            self._settled[name] = settled


def sums(shape: tuple[int, ...], keys: tuple[Array, ...], weights: Array | None) -> Array:
    """The weights summed into an array of this shape, at the places that the keys give."""
    return np.bincount(np.ravel_multi_index(keys, shape), weights, int(np.prod(shape))).reshape(shape)


def ratio(top: Array, bottom: Array) -> Array:
    """One array over another, and NaN where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
