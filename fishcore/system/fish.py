"""A system's living fish, as a process sees them."""

import warnings
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, InputWarning, one_of, unknown, whole_number
from fishcore.system.arrays import BySpecies
from fishcore.system.loan import Loan, as_column, describe
from fishcore.system.population import MOST_AGENTS

__all__ = ["FishArrays"]

_SIZES = ("length_mm", "weight_g")
_GIVEN_AT_FIRST = (*_SIZES, "age", "female", "x", "y")


class FishArrays:
    """A system's `fish`. Each column is a NumPy array, with a value for each living agent.

    An agent stands for `worth` identical fish. Assign a column, or change it in place: once your process is done, the
    values are checked, and any change in number or weight goes into the ledger.

    Attributes:
        worth (Array): The number of fish that each agent stands for.
        length_mm (Array): The length of one of them.
        weight_g (Array): The weight of one of them.
        x (Array): The agent's column on the grid, from 0. `y` is its row.
        age (Array): Years, from 0. It is only read, as are the rest.
        species (Array): The place in the system's `species`. It can be compared with a name: `fish.species == "bass"`.
        stage (Array): The same for the system's `stages`.
        female (Array): Whether the fish are female.

    Examples:
        >>> import fishsim
        >>> class Pond(fishsim.System):
        ...     species = ["trout"]
        >>> fish = Pond().fish
        >>> fish.add("trout", number=100, agents=2, length_mm=[80, 120], weight_g=10)
        >>> fish.remove(fish.length_mm > 100, cause="netting")
        array([ 0., 50.])
        >>> fish.total()
        array([50.])
    """

    _system: Any
    _loan: Loan

    def __init__(self, system: Any, loan: Loan) -> None:
        vars(self).update(_system=system, _loan=loan)

    def __len__(self) -> int:
        """The number of agents."""
        return len(self._loan.rows)

    def __getattr__(self, name: str) -> Array:
        if name[0] == "_":
            raise AttributeError(name)
        try:
            return self._loan.read(name)
        except InputError as error:
            raise _NoColumnError(str(error)) from None

    def __setattr__(self, name: str, values: Any) -> None:
        self._loan.write(name, values)
        if not self._system._schedule.active:  # a script's change takes effect at once
            self._loan.release()

    def __dir__(self) -> list[str]:
        return [*self._loan.names, *(name for name in dir(type(self)) if name[0] != "_")]

    def __repr__(self) -> str:
        return f"<{len(self):,} agents, which stand for {self.worth.sum():,.6g} fish>"

    def add(self, species: str | None = None, *, number: Any, agents: int | None = None, **columns: Any) -> None:
        """Add fish, as by stocking or by birth. The annual table counts them as `entered`.

        Args:
            species: Its name, which can be left out if the system has only one.
            number: How many fish there are in all, or an array with the number for each agent.
            agents: How many agents stand for them. By default it is the length of any arrays, or else 1.
            columns: `length_mm`, `weight_g`, `age`, `female`, `x`, `y` or a column of your own, each as one value or
                as one for each agent. Both sizes are needed, unless the system can work out one from the other.
                Without the rest, fish are of age 0, agents are female and male in turn, and cells are drawn at random.
        """
        system, loan = self._system, self._loan
        if species is None and len(system.species) > 1:
            raise InputError(f'Say which species to add, as in fish.add("{system.species[0]}", number=100).')
        one_of("species", species := species or system.species[0], system.species)
        lengths = [len(values) for values in (number, *columns.values()) if np.ndim(values)]
        count = whole_number("agents", (*lengths, 1)[0] if agents is None else agents, 0, MOST_AGENTS)
        worth = as_column("number", number, count if np.ndim(number) else max(count, 1))
        _require_within("number", worth, inf)
        if not count and worth.any():
            raise InputError(f"agents is 0, so there are none to stand for {number:g} fish.")
        new = self._new_columns(columns, count) | {"worth": worth / (1 if np.ndim(number) else max(count, 1))}
        if not new["worth"].any():
            return
        loan.release()
        rows, population = loan.rows, system._population
        new |= {"species": np.full(count, list(system.species).index(species))}
        self._place(new, count)
        if system._needs_sizes and not all(new[size].all() for size in _SIZES if size in new):
            raise InputError("length_mm and weight_g must be over 0 for new fish.")
        for process in system.processes:
            process.new_fish(system, new)
        system.new_fish(new)
        for size in (size for size in _SIZES if size not in new):
            raise InputError(f"New fish need a {size}. If your system has no use for it, give {size}=0.")
        known = {*population.columns._fields, *population.extra}
        for name, codes in system.valid_codes().items():
            if name in new and (is_wrong := ~np.isin(new[name], codes)).any():
                raise InputError(
                    f"{name} would be {describe(new[name], is_wrong)}, which the {system.name} cannot hold."
                )
        kept = new["worth"] > 0
        population.add(count := int(kept.sum()), **{name: new[name][kept] for name in new.keys() & known})
        loan.include(rows, count)
        system.ledger.book_entry(loan.rows[len(rows) :], new["worth"][kept])
        loan.note_change()

    def die(self, rate_per_d: Any, cause: str) -> Array:
        """Kill fish at an instantaneous rate, so that exp(-rate) of them survive the day. Returns each agent's dead.

        Args:
            rate_per_d: One rate for all, or one for each agent, in 1/d. A yearly rate must be divided by 365.
            cause: A word, such as "angling". The annual table gains `died_angling` and `died_angling_g`.
        """
        if np.asarray(rate_per_d).dtype == bool:
            raise InputError("die takes a rate, and not True or False. To kill whole agents, use fish.remove.")
        rates = as_column("The rate of death", rate_per_d, len(self))
        _require_within(f"The rate of death by {cause}", rates, inf, self._loan)
        return self.remove(-np.expm1(-rates), cause)

    def remove(self, share: Any, cause: str) -> Array:
        """Take out a share of the fish at once. Returns the number taken from each agent.

        Args:
            share: From 0 to 1, for all or for each agent. True takes a whole agent, and False none of it.
            cause: As for `die`. Fish that emigrate have the cause "left", whose column is `left`.
        """
        system, loan = self._system, self._loan
        shares = as_column("The share to remove", share, len(self))
        _require_within(f"The share lost to {cause}", shares, 1, loan)
        loan.settle()
        worth = system._population.columns.worth
        gone = np.where(worth[loan.rows] > 0, worth[loan.rows] * shares, 0)
        system.ledger.book_loss(loan.rows, gone, cause)
        worth[loan.rows] -= gone
        loan.note_change()
        return gone

    def spawn(self, eggs_per_female: Any, female_share: float = 0.5) -> Array:
        """Count a spawning, for the tables `annual` and `ages`, and return each species' eggs.

        It adds no fish. Add those that survive the egg with `add`.

        Args:
            eggs_per_female: For each agent, with 0 for those that do not spawn.
            female_share: The share of each agent's fish that lay them.
        """
        eggs = as_column("eggs_per_female", eggs_per_female, len(self))
        _require_within("eggs_per_female", eggs, inf, self._loan)
        has_males = "female" in self._loan.names and (~self.female & (self.worth > 0)).sum() > 1
        if female_share == 0.5 and has_males and (eggs > 0).sum() > 3 and not eggs[~self.female].any():
            message = "spawn takes half of each agent's fish to be female. If you use fish.female, give female_share=1."
            warnings.warn(message, InputWarning, stacklevel=2)
        _require_within("female_share", np.array([female_share]), 1)
        self._loan.settle()
        spawners = self.worth * female_share * (eggs > 0)
        self._system.recorder.note_own_spawning(
            self._loan.rows, spawners, np.where(spawners > 0, eggs, 0), female_share
        )
        return self.total(female_share * eggs)

    def total(self, values: Any = 1) -> Array:
        """For each species, the sum of some values over its fish: `total()` counts, and `total(weight_g)` weighs.

        The result is an array in the order of the system's `species`, which also takes a name: `total()["bass"]`.
        """
        names = self._system.species
        return BySpecies.of(
            np.bincount(np.asarray(self.species), self._weighted(values), len(names)).astype(float), names
        )

    def mean(self, values: Any) -> Array:
        """For each species, the mean of some values over its fish, or NaN if it has none."""
        number = self.total()
        return self.total(values) / np.where(number > 0, number, np.nan)

    def by_cell(self, values: Any = 1) -> Array:
        """The same sum as `total` for each cell, over every species, as an array that is read as `[x, y]`."""
        self._loan.settle()
        shape = self._system.lattice.width, self._system.lattice.height
        places = np.ravel_multi_index((self.x, self.y), shape)
        return np.bincount(places, self._weighted(values), shape[0] * shape[1]).astype(float).reshape(shape)

    def to_frame(self) -> pd.DataFrame:
        """A table of every column, with a row for each agent."""
        table = pd.DataFrame({name: np.array(getattr(self, name)) for name in self._loan.names})
        names = {"species": self._system.species, "stage": self._system.stages}
        return table.assign(**{column: np.take(words, table[column]) for column, words in names.items()})

    def _weighted(self, values: Any) -> Array:
        return np.where(self.worth > 0, self.worth * as_column("The values to sum", values, len(self)), 0)

    def _new_columns(self, given: dict[str, Any], count: int) -> dict[str, Array]:
        loan, new = self._loan, {}
        allowed = [name for name in (*_GIVEN_AT_FIRST, *self._system._own_columns) if name in loan.names]
        for name, values in given.items():
            if name not in allowed:
                raise unknown("column of a new fish", name, allowed)
            kind = int if name in ("x", "y") else self._system._population.column(name).dtype
            new[name] = as_column(name, values, count, kind)
            loan.check(name, new[name])
        return {"age": np.zeros(count, int)} | new

    def _place(self, new: dict[str, Array], count: int) -> None:
        system, lattice = self._system, self._system.lattice
        new.setdefault("female", (system._population.next_id + np.arange(count)) % 2 == 0)
        if "x" in new or "y" in new:
            for name, size in (("x", lattice.width), ("y", lattice.height)):
                if name not in new:
                    new[name] = system.rng.integers(size, size=count)
            new["cell"] = self._loan.cells_at(new["x"], new["y"])
        else:
            cells = lattice.cell(*np.indices((lattice.width, lattice.height))).ravel()
            cells = cells[system.can_hold(cells)]
            new["cell"] = system.rng.choice(cells, count) if len(cells) > 1 else cells.repeat(count)


class _NoColumnError(InputError, AttributeError):
    """So that `hasattr` works too."""


def _require_within(name: str, values: Array, most: float, loan: Loan | None = None) -> None:
    """Refuse NaN, and values below 0 or above `most`. With a loan, those of agents that have died do not matter."""
    is_wrong = ~((values >= 0) & (values <= most) & (np.isfinite(values) | name.startswith("The rate")))
    if is_wrong.any() and loan is not None:
        values[is_wrong & (loan.read("worth") == 0)] = 0
        is_wrong &= loan.read("worth") != 0
    if is_wrong.any():
        allowed = "0 or more" if most == inf else f"from 0 to {most:g}"
        raise InputError(f"{name} is {describe(values, is_wrong)}, and it must be {allowed}.")
