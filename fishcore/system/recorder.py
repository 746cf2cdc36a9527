"""The tables that every system has: its days, and its years with their balance."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import InputError, InputWarning, ProcessError
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.declarations import Output, declared
from fishcore.system.tables import Tables

if TYPE_CHECKING:
    from fishcore.system.system import System

__all__ = ["DAILY", "Recorder", "Rows"]

Rows = Iterator[tuple[str, Mapping[str, Any]]]  # a table's name, and values by column
DAILY = "year day species abundance biomass_g agents"
_TOLERANCE = 1e-6


class Recorder(Tables):
    """Notes each day in arrays, which become rows at the end of the year or when someone looks.

    A model's own recorder is a subclass that gives its `columns`, and yields its tables from `rows`.

    Args:
        system: Its fish and its ledger must be ready.
        columns: Each table's columns as words, if they are not the class's.
        reporters: Model variables for Mesa's DataCollector, beside each species' abundance.

    Attributes:
        totals: The abundance, biomass and agents at the end of each day of the year, as [day, which, species].
        start: The abundance and biomass as the year began, as [which, species].
    """

    columns: ClassVar[Mapping[str, str]]
    checkpoint_fields: ClassVar[tuple[str, ...]] = ("days_done", "_days_written", "totals", "start", "_outputs")

    def __init__(
        self,
        system: "System",
        columns: Mapping[str, str] | None = None,
        reporters: Mapping[str, Callable[[Any], float]] | None = None,
    ) -> None:
        columns = dict(columns or self.columns)
        for process in system.processes:
            for name, own in process.tables.items():
                if columns.setdefault(name, own) != own or own.split()[0] != "year":
                    raise InputError(
                        f"The table {name} of {process.name} needs a new name, and `year` as its first column."
                    )
        abundances = {name: partial(_abundance, code) for code, name in enumerate(system.species)}
        super().__init__(columns, {**abundances, **(reporters or {})})
        self.system, self.species = system, np.array(system.species, dtype=object)
        self._declared = [(one, *own) for one in (system, *system.processes) for own in declared(one, Output).items()]
        for owner, name, _ in self._declared:
            is_hers = self.add_column("annual", name) or f"annual.{name}" in self.later_columns  # hers was first
            if not (is_hers and self.add_column("daily", name)):
                raise InputError(f"The tables have a column {name} already. Give {owner.name}'s Output another name.")
        self.totals = np.zeros((DAYS_PER_YEAR, 3, len(self.species)))
        self._outputs = np.zeros((DAYS_PER_YEAR, len(self._declared), len(self.species)))
        self._add_fates()

    # What a subclass gives

    def count(self, today: int) -> None:
        """Fill in today's `totals`, and note whatever else the tables need of the day."""
        raise NotImplementedError

    def standing(self) -> Array:
        """The abundance and biomass now, as [which, species]."""
        raise NotImplementedError

    def rows(self, is_over: bool) -> Rows:
        """The year's rows so far in each table but `daily`. Those of `annual` start from `balance()`."""
        raise NotImplementedError

    def open_year(self) -> None:
        """Start on a year, with an empty ledger."""
        self.days_done, self._days_written, self.start = 0, 0, self.standing()
        self.system.ledger.open_year()

    def abundance(self, species: int) -> float:
        """One species' number now, which is a model variable of Mesa's DataCollector."""
        fish = self.system.population.columns
        return _count(fish.species, fish.worth, species) if "species" in fish._fields else float(fish.worth.sum())

    def begin_year(self) -> None:
        """Note whatever the tables need of the year's first morning."""

    def daily_rows(self, days: slice) -> dict[str, Any]:
        """The columns of `daily` for some days of the year, as [day, species]."""
        abundance, biomass_g, agents = self.totals[days].transpose(1, 0, 2)
        columns = {name: self._outputs[days, k] for k, (_, name, _) in enumerate(self._declared)}
        columns |= {"day": np.arange(days.start + 1, days.stop + 1)[:, None], "species": self.species}
        return columns | {"abundance": abundance, "biomass_g": biomass_g, "agents": agents.astype(int)}

    def add_year(self, name: str, provisional: bool, /, **columns: Any) -> None:
        """Add rows of this year to a table."""
        self.add_rows(name, provisional, year=self.system.year, **columns)

    def note_own_spawning(self, rows: Array, spawners: Array, eggs: Array, female_share: float) -> None:
        """Count a spawning that a user's process reports."""
        raise InputError(f"The {self.system.name} counts only its own spawning. Add the young with fish.add.")

    # What the system calls

    def end_day(self) -> None:
        """Note the state at the end of the day."""
        self.count(self.days_done)
        self.days_done += 1

    def take_outputs(self) -> None:
        """Note the day's value of each declared output. Before the first day, that only clears them."""
        for k, (owner, name, output) in enumerate(self._declared):
            value = output.take(owner)
            try:
                if isinstance(value, Mapping) and value.keys() == {*self.species}:
                    value = [value[species] for species in self.species]
                self._outputs[self.days_done - 1, k] = np.asarray(value).astype(float, casting="same_kind")
            except (TypeError, ValueError):
                raise ProcessError(
                    f"On day {self.days_done} of year {self.system.year}, the output {name} of {owner.name} is "
                    f"{str(value)[:40]}. It must be one number, or one for each species, as `fish.total` gives."
                ) from None

    def end_year(self) -> None:
        """Write the year, check that it balances, and open the next."""
        self._write(is_over=True)
        self._check(self.balance())
        for owner, name, _ in self._declared if self.system.year == 1 else ():
            if name not in vars(owner):
                message = f"{owner.name} gave its output {name} no value in year 1. Assign it as self.{name}."
                warnings.warn(message, InputWarning, stacklevel=2)
        self.open_year()

    def balance(self) -> dict[str, Any]:
        """The year so far, by the annual table's names: what there was, what the ledger holds, and what is left."""
        (start, start_g), (end, end_g), days = self.start, self.standing(), self._outputs[: self.days_done]
        columns = {"species": self.species, "days": self.days_done, **self.system.ledger.totals()}
        columns |= {"start_abundance": start, "start_biomass_g": start_g, "end_abundance": end, "end_biomass_g": end_g}
        for k, (_, name, output) in enumerate(self._declared):
            known = np.ma.masked_invalid(days[:, k])  # a day on which it has no value is left out
            yearly = (
                pd.DataFrame(days[:, k]).ffill().to_numpy()[-1:].sum(axis=0)
                if output.yearly == "last"
                else getattr(known, output.yearly)(axis=0)
            )
            columns[name] = np.ma.filled(yearly, np.nan) if len(days) else np.nan
        return columns

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """The ledger must have been restored already, since its causes are columns."""
        for name in (key.removeprefix("tables.annual.") for key in state if key.startswith("tables.annual.")):
            if name.removesuffix("_g") in self.system.ledger.fates:
                self.add_column("annual", name)
        super().restore_state(prefix, {f"{prefix}outputs": self._outputs, **state})
        if not 0 <= self._days_written <= self.days_done == self.system.environment.today:
            raise ValueError("its tables are not of its day")

    def has_rows(self) -> bool:
        """Whether the year in progress has anything to show."""
        return self.days_done > 0

    def write_provisional(self) -> None:
        """Bring the year in progress up to date."""
        if self.has_rows():
            self._write(is_over=False)

    def _add_fates(self) -> None:
        for fate in self.system.ledger.fates:
            if self.add_column("annual", fate, fill=0.0):
                self.add_column("annual", f"{fate}_g", fill=0.0)

    def _write(self, *, is_over: bool) -> None:
        self._add_fates()
        if self._days_written < self.days_done:
            self.add_year("daily", False, **self.daily_rows(slice(self._days_written, self.days_done)))
            self._days_written = self.days_done
        for name, columns in self.rows(is_over):
            self.add_year(name, not is_over, **columns)
        for process in self.system.processes:
            try:
                for name, columns in process.rows(self.system).items():
                    self.add_year(name, not is_over, **{key: np.atleast_1d(one) for key, one in columns.items()})
            except (KeyError, TypeError, ValueError, AttributeError) as error:
                raise ProcessError(
                    f"The rows of {process.name} do not fit its tables, {dict(process.tables)}: {error!r}."
                ) from error

    def _check(self, year: Mapping[str, Any]) -> None:
        lost = sum(year[fate] for fate in self.system.ledger.fates)
        sides = {"number": (year["start_abundance"] + year["entered"], lost + year["end_abundance"])}
        if "end_biomass_g" in self.columns["annual"]:
            gained_g = year["start_biomass_g"] + year["entered_g"] + np.maximum(year["growth_g"], 0)
            sides["biomass"] = gained_g, year["lost_g"] + year["end_biomass_g"] - np.minimum(year["growth_g"], 0)
        for quantity, (gains, losses) in sides.items():
            for name in self.species[~np.isclose(gains, losses, rtol=_TOLERANCE, atol=_TOLERANCE)]:
                warnings.warn(
                    f"In year {self.system.year}, the {quantity} of {name} does not balance. Something changed the "
                    "population's columns without an entry in the ledger. Change them through `fish`, which makes one.",
                    InputWarning,
                    stacklevel=2,
                )


def _abundance(species: int, system: Any) -> float:
    return system.recorder.abundance(species)


@compiled
def _count(species: Array, worth: Array, wanted: int) -> float:
    total = 0.0
    for i in range(len(worth)):
        total += worth[i] * (species[i] == wanted)
    return total
