"""A model's tables, kept in a Mesa DataCollector."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd

from fishcore.engine.compiled import Array
from fishcore.engine.state import State, Stateful

__all__ = ["Tables", "ratio", "sums"]


class Tables(Stateful):
    """Adds many rows at once. The totals of a period in progress are provisional rows, which the next replace."""

    _later_columns: ClassVar[tuple[str, ...]] = ()  # as `table.column`: blank in rows from a checkpoint without them

    def __init__(self, columns: Mapping[str, str], reporters: Mapping[str, Callable[[Any], float]]) -> None:
        tables = {name: names.split() for name, names in columns.items()}
        self._collector = mesa.DataCollector(model_reporters=dict(reporters), tables=tables)
        self._settled: dict[str, int] = {}  # for a table with provisional rows, how many come before them

    @property
    def collector(self) -> mesa.DataCollector:
        """The DataCollector, with the period in progress brought up to date."""
        self._write_provisional()
        return self._collector

    def collect(self, model: mesa.Model) -> None:
        """Record the model variables, which are what `batch_run` returns."""
        self._collector.collect(model)

    def _write_provisional(self) -> None:
        raise NotImplementedError

    def _capture(self, prefix: str) -> State:
        """The settled rows, with each column of words as codes and a list of the words."""
        state = super()._capture(prefix)
        for name, table in self._collector.tables.items():
            for column, cells in table.items():
                key, settled = f"tables.{name}.{column}", cells[: self._settled.get(name)]
                if settled and isinstance(settled[0], str):
                    state[key], words = pd.factorize(np.array(settled, object))
                    state[f"{key}.words"] = words.tolist()
                else:
                    state[key] = np.array(settled)
        return state

    def _restore(self, prefix: str, state: Mapping[str, Any]) -> None:
        super()._restore(prefix, state)
        self._settled.clear()
        for name, table in self._collector.tables.items():
            for column in table:
                key = f"tables.{name}.{column}"
                if key not in state and f"{name}.{column}" in self._later_columns:
                    table[column] = [np.nan] * len(next(iter(table.values())))
                    continue
                cells, words = state[key], state.get(f"{key}.words")
                table[column] = (np.array(words, object)[cells] if words else cells).tolist()
            if len(set(map(len, table.values()))) > 1:
                raise ValueError(f"the columns of the table {name} differ in length")

    def _add(self, name: str, provisional: bool = False, /, **columns: Any) -> None:
        """Append rows, in place of any provisional ones. Columns are broadcast together, and read in row order."""
        table = self._collector.tables[name]
        settled = self._settled.pop(name, len(next(iter(table.values()))))
        for column, values in zip(table, np.broadcast_arrays(*(columns[c] for c in table)), strict=True):
            table[column][settled:] = values.ravel().tolist()
        if provisional:
            self._settled[name] = settled


def sums(shape: tuple[int, ...], keys: tuple[Array, ...], weights: Array | None) -> Array:
    """The weights summed into an array of this shape, at the places that the keys give."""
    return np.bincount(np.ravel_multi_index(keys, shape), weights, int(np.prod(shape))).reshape(shape)


def ratio(top: Array, bottom: Array) -> Array:
    """One array over another, and NaN where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
