"""The year's account of every fish that enters a system, grows in it, dies or leaves."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import InputError
from fishcore.system.calendar import DAYS_PER_YEAR, Calendar
from fishcore.system.population import Population
from fishcore.system.state import State, Stateful

__all__ = ["Accounts", "Ledger", "book_loss"]

LEFT = "left"  # the one cause of loss that is not a death
_MOST_CAUSES = 50


class Accounts(NamedTuple):
    """A ledger's arrays, as compiled code takes them. A group is a species, unless the ledger is kept by age."""

    lost: Array  # [day, group, stage, cause]
    lost_g: Array  # [group, cause]
    entered: Array  # [day, group]
    entered_g: Array  # [group]
    growth_g: Array  # [group]
    passed: Array  # [group, stage]: those that got through the stage
    passed_days: Array  # their days in it, summed


@compiled
def book_loss(accounts: Accounts, day: int, group: int, stage: int, cause: int, number: float, weight_g: float) -> None:
    """Enter the loss of so many fish, each of this weight. `day` is from 0, and `cause` is from `Ledger.code`."""
    accounts.lost[day, group, stage, cause] += number
    accounts.lost_g[group, cause] += number * weight_g


class Ledger(Stateful):
    """Books each birth, arrival and loss by its cause, so that the annual table balances.

    A system keeps one as `ledger`. `fish.add` and `fish.die` make their own entries, and compiled code writes to
    `accounts`.

    Args:
        population: The fish.
        calendar: The system's clock, which dates each entry.
        species: How many there are.
        stages: How many there are, with any before the first at which an animal counts as a fish.
        causes: The causes of loss that are known from the start.
        first_stage: The first stage that counts as a fish.
        ages: The number of ages by which to group each species' entries. The last holds older fish too.
    """

    checkpoint_fields = ("accounts",)

    def __init__(
        self,
        population: Population[Any],
        calendar: Calendar,
        species: int,
        stages: int,
        causes: Sequence[str],
        first_stage: int = 0,
        ages: int = 0,
    ) -> None:
        self._population, self._calendar, self._species, self._ages = population, calendar, species, ages
        self._shape, self.first_stage, self.causes = ((ages or 1) * species, stages), first_stage, list[str]()
        self.open_year()
        for cause in causes:
            self.code(cause)

    def open_year(self) -> None:
        """Start on empty accounts."""
        (groups, stages), causes = self._shape, len(self.causes)
        lost: list[Any] = [(DAYS_PER_YEAR, groups, stages, causes), (groups, causes)]
        self.accounts = Accounts(*map(np.zeros, [*lost, (DAYS_PER_YEAR, groups), groups, groups, *[self._shape] * 2]))

    def code(self, cause: str) -> int:
        """The number by which the accounts know a cause of loss. A new cause gets a new place in them."""
        if cause not in self.causes:
            if not (isinstance(cause, str) and re.fullmatch(r"[a-z][a-z0-9_]*(?<!_g)", cause) and cause != "g"):
                raise InputError(f'A cause is a word in small letters, such as "old_age", and not {cause!r}.')
            if len(self.causes) == _MOST_CAUSES:
                raise InputError(f"The ledger holds up to {_MOST_CAUSES} causes, and {cause!r} is one more.")
            self.causes.append(str(cause))
            lost, lost_g = (np.insert(one, one.shape[-1], 0, axis=-1) for one in self.accounts[:2])
            self.accounts = self.accounts._replace(lost=lost, lost_g=lost_g)
        return self.causes.index(cause)

    @property
    def fates(self) -> list[str]:
        """The annual table's column for each cause, such as `died_angling` or `left`."""
        return [cause if cause == LEFT else f"died_{cause}" for cause in self.causes]

    @property
    def deaths(self) -> list[int]:
        """The codes of the causes that are deaths."""
        return [code for code, cause in enumerate(self.causes) if cause != LEFT]

    def book_entry(self, rows: Any, number: Any) -> None:
        """Enter so many more fish for each of these rows. Their worth is left to the caller."""
        groups = self._groups(rows)
        np.add.at(self.accounts.entered[self._calendar.today], groups, number)
        np.add.at(self.accounts.entered_g, groups, number * self._population.columns.weight_g[rows])

    def book_loss(self, rows: Any, number: Any, cause: str) -> None:
        """Enter the loss of so many fish from each of these rows. Their worth is left to the caller."""
        fish, groups, code = self._population.columns, self._groups(rows), self.code(cause)
        np.add.at(self.accounts.lost[self._calendar.today], (groups, fish.stage[rows], code), number)
        np.add.at(self.accounts.lost_g, (groups, code), number * fish.weight_g[rows])

    def book_growth(self, rows: Any, gain_g: Any) -> None:
        """Enter a change in the weight of each fish in these rows."""
        np.add.at(self.accounts.growth_g, self._groups(rows), self._population.columns.worth[rows] * gain_g)

    def totals(self) -> dict[str, Array]:
        """The year's gains and losses so far, by the annual table's names, with a value for each species."""
        accounts, n = self.accounts, self._species
        lost = accounts.lost[:, :, self.first_stage :].sum(axis=(0, 2))
        totals = {"entered": accounts.entered.cumsum(axis=0)[-1]}
        for fate, number, grams in zip(self.fates, lost.T, accounts.lost_g.T, strict=True):
            totals |= {fate: number, f"{fate}_g": grams}
        totals |= {"entered_g": accounts.entered_g, "growth_g": accounts.growth_g, "lost_g": accounts.lost_g}
        return {name: total.reshape(n, -1).sum(axis=1) for name, total in totals.items()}

    def capture_state(self, prefix: str = "") -> State:
        """With the causes, since more may have come up."""
        return super().capture_state(prefix) | {f"{prefix}causes": list(self.causes)}

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up any further causes, and then the accounts."""
        for cause in state.get(f"{prefix}causes", ()):
            self.code(cause)
        super().restore_state(prefix, state)

    def _groups(self, rows: Any) -> Any:
        fish = self._population.columns
        species = fish.species[rows] if "species" in fish._fields else 0
        return species * self._ages + np.minimum(fish.age[rows], self._ages - 1) if self._ages else species
