"""A population as NumPy columns, one row per super-individual or cohort."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from fishcore.engine.compiled import Array, compiled
from fishcore.engine.state import Stateful
from fishcore.errors import ExplosionError

__all__ = ["Lattice", "Population", "check_agents", "order_in_runs", "random_order"]

MOST_AGENTS = 5_000_000
ColumnsT = TypeVar("ColumnsT", bound=Any)


@dataclass(frozen=True)
class Lattice:
    """Numbers a grid's cells. A margin of unused cells lets compiled code look past the border."""

    width: int
    height: int
    margin: int = 0

    @property
    def stride(self) -> int:
        """The difference in number between a cell and the next to the east."""
        return self.height + 2 * self.margin

    def cell(self, x: Any, y: Any) -> Any:
        """The number of the cell at (x, y); scalars or arrays."""
        return (x + self.margin) * self.stride + y + self.margin

    def position(self, cell: Any) -> tuple[Any, Any]:
        """The (x, y) of a numbered cell; scalars or arrays."""
        return cell // self.stride - self.margin, cell % self.stride - self.margin

    def flatten(self, layer: Array, fill: float) -> Array:
        """An [x, y] layer as one value per numbered cell, with `fill` in the margin."""
        return np.pad(layer, self.margin, constant_values=fill).ravel()

    def unflatten(self, values: Array) -> Array:
        """One value per numbered cell as an [x, y] view."""
        margin = self.margin
        return values.reshape(-1, self.stride)[margin : margin + self.width, margin : margin + self.height]


class Population(Stateful, Generic[ColumnsT]):
    """Owns a named tuple of equally long arrays, which compiled loops take as one argument.

    The tuple has at least `id`, `cell` and `worth`. A row whose worth is 0 is dead, and stays until
    `keep` drops it. Rows move, but an id is for life.
    """

    _changing = ("columns", "_next_id")
    on_succession: Callable[["Population[Any]", Array, Array, str], None] | None = None

    def __init__(self, empty: ColumnsT) -> None:
        self.columns = empty
        self._next_id = 0
        self._rows: dict[int, int] | None = None

    @classmethod
    def of(cls, columns: type[ColumnsT], **dtypes: Any) -> "Population[ColumnsT]":
        """An empty population. A column holds floats unless `dtypes` says otherwise."""
        return cls(columns._make(np.zeros(0, dtypes.get(name, float)) for name in columns._fields))

    def __len__(self) -> int:
        return len(self.columns.id)

    def add(self, count: int, **values: Any) -> None:
        """Append rows. A value is a scalar or an array, and a column left out is filled with zeros."""
        if count == 0:
            return
        check_agents(len(self) + count)
        new = self.columns._make(np.zeros(count, column.dtype) for column in self.columns)
        new.id[:] = np.arange(self._next_id, self._next_id + count)
        for name, value in values.items():
            getattr(new, name)[:] = value
        self.columns = self.columns._make(map(np.concatenate, zip(self.columns, new, strict=True)))
        self._next_id += count
        self._rows = None

    def keep(self, rows: Array) -> None:
        """Keep only these rows: a mask, or row numbers in their new order."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.columns = self.columns._make(column.take(rows) for column in self.columns)
        self._rows = None

    def succeed(self, ids: Array, successors: Array, event: str) -> None:
        """Say that the animals of each id are now wholly or partly in its successor, for the sake of a user's agents.

        An id's first successor is its chief one, and a successor's first id is its chief source.
        """
        if self.on_succession and len(ids):
            self.on_succession(self, ids, successors, event)

    def row(self, member_id: int) -> int | None:
        """The row that now holds an id, or None once it has been dropped."""
        if self._rows is None:
            self._rows = dict(zip(self.columns.id.tolist(), range(len(self)), strict=True))
        return self._rows.get(member_id)

    def _restore(self, prefix: str, state: Mapping[str, Any]) -> None:
        dtypes = [column.dtype for column in self.columns]
        self.keep(np.zeros(len(self), bool))
        super()._restore(prefix, state)
        if [(column.dtype, column.shape) for column in self.columns] != [(dtype, (len(self),)) for dtype in dtypes]:
            raise ValueError(f"{prefix}columns are of the wrong lengths or types")

    def _require_codes(self, **allowed: Any) -> None:
        """Refuse restored columns by which compiled code would read outside an array."""
        for name, codes in allowed.items():
            if not np.isin(getattr(self.columns, name), codes).all():
                raise ValueError(f"an animal has an impossible {name}")


def check_agents(count: int) -> None:
    """Refuse to make a population of this many rows, if that is past the limit."""
    if count > MOST_AGENTS:
        raise ExplosionError(
            f"The model would need {count:,} agents, which is over the limit of {MOST_AGENTS:,}. Have fewer animals, "
            "or let each agent stand for more with the parameters under agents, such as the marsh's agents.worth."
        )


def random_order(count: int, rng: np.random.Generator, block: int = 2048, *, sweep: bool = False) -> Array:
    """Row numbers in an order that gives each of any two rows an even chance of coming first.

    Blocks of neighbouring rows are shuffled, and then the rows within each. Where rows are sorted by cell, a loop in
    this order stays on one part of the map at a time. With `sweep` the blocks follow each other, from one end or the
    other, so that the processor's cache still holds the cells that neighbouring blocks share.
    """
    blocks = -(-count // block)
    turns = np.arange(blocks)[:: rng.choice((1, -1))] if sweep else rng.permutation(blocks)
    return _shuffle_blocks(turns * block, block, rng.random(count))


def order_in_runs(
    count: int, rng: np.random.Generator, run: int = 64, block: int = 2048, *, sweep: bool = False
) -> Array:
    """As `random_order`, for rows that are already shuffled within their blocks.

    Runs of rows stay together and are all taken forward or all backward, because memory is read fastest in sequence.
    """
    runs = random_order(-(-count // run), rng, block // run, sweep=sweep)
    return _follow_runs(runs, run, count, rng.random() < 0.5)


@compiled
def _follow_runs(runs: Array, run: int, count: int, backward: bool) -> Array:
    order, filled = np.empty(count, np.uint32), 0
    for start in runs * run:
        size = min(run, count - start)
        for k in range(size):
            order[filled + k] = start + (size - 1 - k if backward else k)
        filled += size
    return order


@compiled
def _shuffle_blocks(starts: Array, block: int, uniform: Array) -> Array:
    order = np.empty(len(uniform), np.uint32)
    filled = 0
    for start in starts:
        size = min(block, len(uniform) - start)
        for k in range(size):  # Fisher and Yates, inside out
            other = filled + int(uniform[filled + k] * (k + 1))
            order[filled + k] = order[other]
            order[other] = start + k
        filled += size
    return order
