"""Copies of the fish's columns, lent to a user's code, and checked and booked when it is done with them."""

from math import inf
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, unknown
from fishcore.system.arrays import Codes, Whole

__all__: list[str] = []

_WRITABLE = ("weight_g", "length_mm", "worth", "x", "y", "meal_j", "ration")
_SIZES = ("weight_g", "length_mm")


class Loan:
    """Only living agents are lent, and the same ones until `close`, so that a mask stays in step with the columns."""

    def __init__(self, system: Any) -> None:
        self._system, self._columns, self._rows = system, None, np.empty(0, int)
        self.lent: dict[str, tuple[Array, Array]] = {}  # by name, the values as they were and as she has them

    @property
    def rows(self) -> Array:
        """The population's rows that she sees."""
        if self._columns is not (columns := self._system._population.columns):
            self._columns, self._rows = columns, np.flatnonzero(columns.worth > 0)
        return self._rows

    @property
    def is_open(self) -> bool:
        """Whether she has looked at the fish since the last `close`."""
        return self._columns is not None

    @property
    def names(self) -> list[str]:
        """The columns that she can read."""
        population = self._system._population
        return list(dict.fromkeys(["species", *population.columns._fields, "x", "y", *population.extra]))

    def read(self, name: str) -> Array:
        """A column."""
        if name not in self.lent:
            if name not in self.names:
                raise unknown("column", name, self.names)
            before = self._values(name)
            working = self._lend(name, before.copy())
            working.flags.writeable = self._is_writable(name)
            self.lent[name] = before, working
        return self.lent[name][1]

    def write(self, name: str, values: Any) -> None:
        """Put new values in place of a column. Any array that she holds of the old ones keeps those."""
        if name not in self.names:
            raise InputError(f"{unknown('column', name, self.names)} To have a new one, declare it as a Column.")
        if not self._is_writable(name):
            raise InputError(f"{name} is kept by the system, and cannot be assigned.")
        if values is not (old := self.read(name)):
            self.lent[name] = self.lent[name][0], self._lend(name, as_column(name, values, len(old), old.dtype))
            old.flags.writeable = False

    def settle(self) -> None:
        """Check what she has changed, book it, and put it in the population's columns."""
        changes = {}
        for name, (before, working) in self.lent.items():
            if working.flags.writeable and (changed := before != working).any():
                changes[name] = changed
        if not changes:
            return
        system, is_alive = self._system, self._system._population.columns.worth[self.rows] > 0
        if "worth" in changes and (changes["worth"] & ~is_alive).any():
            raise InputError("worth was given to an agent that is dead. To have more fish, use fish.add.")
        changes = {name: changed & is_alive for name, changed in changes.items()}
        for name, changed in changes.items():
            self.check(name, self.lent[name][1][changed], self.lent[name][0][changed])
        if moved := [changes.pop(name) for name in "xy" if name in changes]:
            changed = moved[0] | moved[-1]
            cells = self.cells_at(self.read("x")[changed], self.read("y")[changed])
            system._population.columns.cell[self.rows[changed]] = cells
        for name in sorted(changes, key=lambda name: name == "worth"):  # growth is booked on the fish that there were
            self._take_up(name, self.rows[changes[name]], self.lent[name][1][changes[name]])
        self.note_change()

    def note_change(self) -> None:
        """Bring what she holds, and in time Mesa's agents, up to date with the population's columns."""
        self._system._stale = True
        self._system._note_edit()
        for name, (before, working) in self.lent.items():
            if working.flags.writeable:
                before[:] = working[:] = self._values(name)

    def release(self) -> None:
        """Settle, and take back the arrays, so that a later write to one is refused and not lost."""
        try:
            self.settle()
        finally:
            self._freeze()

    def close(self) -> None:
        """Release, and forget which agents she saw."""
        try:
            self.settle()
        finally:
            self.cancel()

    def cancel(self) -> None:
        """Close, without taking up any change."""
        self._freeze()
        self._columns = None

    def include(self, rows: Array, count: int) -> None:
        """Go on showing these rows, with so many that have just been added."""
        self._columns = columns = self._system._population.columns
        self._rows = np.r_[rows, len(columns.id) - count : len(columns.id)]

    def check(self, name: str, values: Array, before: Array | None = None) -> None:
        """Refuse values that no fish could have."""
        low, high = (0, inf) if name in ("worth", "age", "meal_j", "ration", *_SIZES) else (-inf, inf)
        if name in self._system._own_columns:
            low, high = self._system._own_columns[name].range
        is_wrong = ~(np.isfinite(values) & (values >= low) & (values <= high))
        if name in _SIZES and before is not None:
            is_wrong |= values == 0
        if is_wrong.any():
            allowed = "a finite number" if low == -inf else f"from {low:g} to {high:g}" if high < inf else "0 or more"
            allowed = "over 0" if name in _SIZES else allowed
            raise InputError(f"{name} would be {describe(values, is_wrong)}, and it must be {allowed}.")

    def cells_at(self, x: Array, y: Array) -> Array:
        """The numbers of some cells, which must be able to hold fish."""
        lattice = self._system.lattice
        for name, values, size in (("x", x, lattice.width), ("y", y, lattice.height)):
            if (is_wrong := (values < 0) | (values >= size)).any():
                raise InputError(
                    f"{name} would be {describe(values, is_wrong)}, and the grid runs from 0 to {size - 1}."
                )
        if (is_wrong := ~self._system.can_hold(cells := lattice.cell(x, y))).any():
            raise InputError(f"x and y would be {x[is_wrong][0]} and {y[is_wrong][0]}, which is outside the water.")
        return cells

    def _lend(self, name: str, values: Array) -> Array:
        if name in ("species", "stage"):
            return Codes.of(values.astype(int), self._system.species if name == "species" else self._system.stages)
        return Whole.of(values) if values.dtype.kind != "f" and self._is_writable(name) else values

    def _is_writable(self, name: str) -> bool:
        return name in _WRITABLE or name in self._system._own_columns

    def _values(self, name: str) -> Array:
        population = self._system._population
        if name in ("x", "y"):
            return self._system.lattice.position(population.columns.cell[self.rows].astype(int))[name == "y"]
        if name == "species" and name not in population.columns._fields:
            return np.zeros(len(self.rows), int)
        return population.column(name)[self.rows]

    def _take_up(self, name: str, rows: Array, values: Array) -> None:
        ledger, column = self._system.ledger, self._system._population.column(name)
        if name == "weight_g":
            ledger.book_growth(rows, values - column[rows])
        elif name == "worth":
            gained = values - column[rows]
            ledger.book_entry(rows, np.maximum(gained, 0))
            ledger.book_loss(rows, np.maximum(-gained, 0), "other")
        column[rows] = values

    def _freeze(self) -> None:
        for _, working in self.lent.values():
            working.flags.writeable = False
        self.lent = {}


def describe(values: Array, is_wrong: Array) -> str:
    """Such as `nan for 3 agents`."""
    count = int(is_wrong.sum())
    return f"{float(values[is_wrong][0]):g} for {count:,} agent{'s' * (count > 1)}"


def as_column(name: str, values: Any, count: int, kind: Any = float) -> Array:
    """One value, or one for each agent, as a new array of this type. Whatever that would distort is refused."""
    given, kind = np.asarray(values), np.dtype(kind)
    if given.dtype.kind not in "biuf":
        raise InputError(f"{name} must be numbers, and not {str(values)[:40]!r}.")
    if given.shape not in ((), (count,)):
        size = f"{len(given):,} values" if given.ndim == 1 else f"values in the shape {given.shape}"
        raise InputError(f"{name} was given {size}, and there are {count:,} agents. Give one value, or one for each.")
    given = np.broadcast_to(given, count)
    with np.errstate(invalid="ignore"):
        column = given.astype(kind)
    if kind.kind != "f" and (is_wrong := column != given).any():
        holds = "True or False" if kind.kind == "b" else "whole numbers"
        raise InputError(f"{name} would be {describe(given, is_wrong)}, and it holds {holds}.")
    return column
