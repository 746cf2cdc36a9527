"""A table's column that grows as a list does, in a quarter of the memory or less."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array

__all__: list[str] = []


class TableColumn(Sequence[Any]):
    """Numbers are kept in an array. Words, and anything else, are kept once each, with an array of their codes."""

    def __init__(self) -> None:
        self._bytes, self._type = bytearray(), np.dtype(bool)  # a bytearray grows in place, and an array does not
        self._codes: dict[Any, int] | None = None
        self._lent: pd.Series | None = None  # shares the bytes, and makes pandas copy them before any change of its own

    def write(self, start: int, values: Array) -> None:
        """Put these in place of the cells from `start` on."""
        if self._lent is not None:
            self._bytes, self._lent = self._bytes.copy(), None
        del self._bytes[start * self._type.itemsize :]
        if not values.size:
            return
        if self._codes is None and values.dtype.kind not in "biuf":
            earlier, self._codes = self.stored()[0], {}
            self.write(0, earlier)
        if (codes := self._codes) is not None:
            values = np.array([codes.setdefault(value, len(codes)) for value in values.tolist()])
        kind = values.dtype
        if kind.kind in "iu":  # the narrowest signed type that holds them
            kind = np.min_scalar_type(min(int(values.min()), -1 - int(values.max()), -1))
        kind = np.result_type(self._type, kind) if start else kind
        if kind != self._type:
            self._bytes, self._type = bytearray(self.stored()[0].astype(kind)), kind
        self._bytes += values.astype(kind).tobytes()

    def append(self, value: Any) -> None:
        """Add a cell, as Mesa's `add_table_row` does."""
        self.write(len(self), np.array([value]))

    def stored(self, count: int | None = None) -> tuple[Array, list[Any] | None]:
        """A copy of the first cells, or of their codes along with the words that those stand for."""
        return np.frombuffer(self._bytes, self._type)[:count].copy(), list(self._codes) if self._codes else None

    def series(self) -> pd.Series:
        """The cells, in the type that pandas would give a list of them. A later change to either leaves the other."""
        if not len(self):
            return pd.Series([], dtype=float)
        if self._type == np.float64:
            self._lent = pd.Series(np.frombuffer(self._bytes), copy=False) if self._lent is None else self._lent
            return self._lent.copy(deep=False)
        values, words = self.stored()
        if words:
            return pd.Series(pd.Series(words).array.take(values), copy=False)
        return pd.Series(
            values.astype({"b": bool, "f": float}.get(values.dtype.kind, np.int64), copy=False), copy=False
        )

    def __len__(self) -> int:
        return len(self._bytes) // self._type.itemsize

    def __getitem__(self, place: Any) -> Any:
        found, words = np.frombuffer(self._bytes, self._type)[place].tolist(), list(self._codes or ())
        return found if not words else [words[code] for code in found] if isinstance(found, list) else words[found]

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.series().to_numpy(dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self[:] == list(other)
