"""A population as NumPy columns, one row per super-individual or cohort."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.compiling.tasks import Tasks, first_task, next_task
from fishcore.compiling.team import teamwork
from fishcore.errors import ExplosionError
from fishcore.system.state import State, Stateful

__all__ = ["Lattice", "Population", "check_agents"]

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

    def holds(self, x: int, y: int) -> bool:
        """Whether (x, y) is on the grid."""
        return 0 <= x < self.width and 0 <= y < self.height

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
    `keep` drops it. Rows move, but an id is for life. `extra` holds any columns that a user has declared, which move
    with their rows.
    """

    checkpoint_fields: ClassVar[tuple[str, ...]] = ("columns", "next_id")
    on_succession: Callable[["Population[Any]", Array, Array, str], None] | None = None

    def __init__(self, empty: ColumnsT) -> None:
        self.columns = empty
        self.next_id = 0
        self.extra: dict[str, Array] = {}
        self._defaults: dict[str, Any] = {}
        self._rows: dict[int, int] | None = None

    @classmethod
    def of(cls, columns: type[ColumnsT], **dtypes: Any) -> "Population[ColumnsT]":
        """An empty population. A column holds floats unless `dtypes` says otherwise."""
        return cls(columns._make(np.zeros(0, dtypes.get(name, float)) for name in columns._fields))

    def __len__(self) -> int:
        return len(self.columns.id)

    def declare(self, name: str, default: Any) -> None:
        """Add a column to `extra`, in which every row starts at this value."""
        self.extra[name], self._defaults[name] = np.full(len(self), default), default

    def column(self, name: str) -> Array:
        """One of `columns` or of `extra`."""
        return self.extra[name] if name in self.extra else getattr(self.columns, name)

    def add(self, count: int, **values: Any) -> None:
        """Append rows. A value is a scalar or an array, and a column left out is filled with zeros."""
        if count == 0:
            return
        check_agents(len(self) + count)
        new = self.columns._make(np.zeros(count, column.dtype) for column in self.columns)
        new.id[:] = np.arange(self.next_id, self.next_id + count)
        extra = {name: np.full(count, default) for name, default in self._defaults.items()}
        for name, value in values.items():
            (extra[name] if name in extra else getattr(new, name))[:] = value
        self.extra = {name: np.concatenate([column, extra[name]]) for name, column in self.extra.items()}
        self.columns = self.columns._make(map(np.concatenate, zip(self.columns, new, strict=True)))
        self.next_id += count
        self._rows = None

    def keep(self, rows: Array) -> None:
        """Keep only these rows: a mask, or row numbers in their new order."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.columns = self.columns._make(column.take(rows) for column in self.columns)
        self.extra, self._rows = {name: column[rows] for name, column in self.extra.items()}, None

    def reorder(self, rows: Array, threads: int) -> None:
        """As `keep`, for row numbers, with the copying shared among threads."""
        new = self.columns._make(np.empty(len(rows), column.dtype) for column in self.columns)
        with teamwork(threads, len(rows)) as team:
            team.run(_gather, len(new), self.columns, new, rows)
            team.start()
        self.columns, self._rows = new, None
        self.extra = {name: column[rows] for name, column in self.extra.items()}

    def succeed(self, ids: Array, successors: Array, event: str, *, are_new: bool = True) -> None:
        """Say that the animals of each id are now wholly or partly in its successor, for the sake of a user's code.

        An id's first successor is its chief one, and a successor's first id is its chief source. Successors that
        `are_new` take their `extra` columns from that source, whose row must still be there.
        """
        if self.extra and are_new:
            heirs, first = np.unique(successors, return_index=True)
            new, old = (np.array([self.row(one) for one in own.tolist()], int) for own in (heirs, ids[first]))
            for column in self.extra.values():
                column[new] = column[old]
        if self.on_succession and len(ids):
            self.on_succession(self, ids, successors, event)

    def row(self, member_id: int) -> int | None:
        """The row that now holds an id, or None once it has been dropped."""
        if self._rows is None:
            self._rows = dict(zip(self.columns.id.tolist(), range(len(self)), strict=True))
        return self._rows.get(member_id)

    def capture_state(self, prefix: str = "") -> State:
        """With the `extra` columns."""
        return super().capture_state(prefix) | {f"{prefix}extra.{name}": one for name, one in self.extra.items()}

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Columns of any length, so long as it is the same for all."""
        dtypes = [column.dtype for column in (*self.columns, *self.extra.values())]
        self.keep(np.zeros(len(self), bool))
        super().restore_state(prefix, state)
        self.extra = {name: state[f"{prefix}extra.{name}"] for name in self.extra}
        found = [(column.dtype, column.shape) for column in (*self.columns, *self.extra.values())]
        if found != [(dtype, (len(self),)) for dtype in dtypes]:
            raise ValueError(f"{prefix}columns are of the wrong lengths or types")

    def require_codes(self, **allowed: Any) -> None:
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


def _gather(job: Tasks, old: Sequence[Array], new: Sequence[Array], rows: Array) -> None:
    """Each column is a task. NumPy lets other threads run while it copies."""
    task = first_task(job)
    while task >= 0:
        old[task].take(rows, out=new[task], mode="clip")  # the default mode copies twice
        task = next_task(job, task)
