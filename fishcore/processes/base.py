"""What the ready processes share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from fishcore.compiling.compiled import Array, Records, compiled, inlined, records
from fishcore.energy.library import OWN, UNUSED_TRAITS, species_set
from fishcore.errors import InputError
from fishcore.system.columns import LARVA, STAGES, FishColumns
from fishcore.system.declarations import Parameter, declared
from fishcore.system.ledger import Accounts, book_loss
from fishcore.system.process import Process
from fishcore.system.system import System

__all__ = ["ByStage", "deviates", "kill"]

KITCHELL = "Kitchell et al. (1977), for yellow perch"


def each(default: Any, unit: str, low: float, high: float, about: str, source: str = "assumed") -> Any:
    """A parameter of which each species has its own value."""
    return Parameter(default, unit, range=(low, high), about=about, source=source, by_species=True)


class ByStage(Process):
    """A process whose compiled loop looks up `traits[species, stage]`."""

    traits: Records

    def prepare(self, system: System[Any]) -> None:
        """Lay out the traits. The stages before the larva's are never looked up."""
        if not isinstance(system.fish_columns, FishColumns):
            raise InputError(f"The {system.name}'s fish lack the columns that the ready process {self.name} needs.")
        pairs = np.ndindex(len(system.species), len(STAGES))
        rows = [self._row(system, species, max(stage, LARVA)) for species, stage in pairs]
        self.traits = np.asarray(records(rows)).reshape(-1, len(STAGES))

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """The values for one species and stage, by name. Override it to make any depend on the stage."""
        own = declared(self, Parameter).items()
        return {name: getattr(self, name)[species] for name, parameter in own if parameter.by_species}

    @staticmethod
    def spelt_out(lists: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
        """Traits by name, from lists that are each under their members' names, such as `{"a b": (1, 2)}`."""
        return {name: one for names, values in lists.items() for name, one in zip(names.split(), values, strict=True)}

    def _row(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        return self.traits_of(system, species, stage)


class Energetic(ByStage):
    """One whose equations can be those of a set from the library, in place of the values that are `replaced`."""

    replaced: tuple[str, ...] = ()

    def set_of(self, system: Any, species: int, stage: int) -> str:
        """The name of the set for a species and stage, or `own`."""
        raise NotImplementedError

    def _row(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        own = self.traits_of(system, species, stage)
        own = {**own, **UNUSED_TRAITS, **own}  # its own come first, or Numba would take one record for part of another
        own.pop("bioenergetics", None)
        if (name := self.set_of(system, species, stage)) == OWN:
            return own
        for key, parameter in declared(self, Parameter).items():
            if key in self.replaced and getattr(self, key)[species] != parameter.default:
                fish = system.species[species]
                raise InputError(f"{self.name}.{key} has no effect on {fish}, which has the set {name}. Leave it out.")
        return own | species_set(name).traits()


def require_below(process: Process, lower: str, upper: str) -> None:
    """Refuse two parameters that are not in order."""
    if not np.all(getattr(process, lower) < getattr(process, upper)):
        raise InputError(f"{process.name}.{lower} must be below {process.name}.{upper}.")


def deviates(count: int, rng: np.random.Generator) -> Array:
    """Standard normal deviates in random order, one from each of `count` equally likely ranges."""
    return ndtri((rng.permutation(count) + rng.uniform(0.01, 0.99, count)) / max(count, 1))


@inlined
def kind_of(fish: FishColumns, i: int) -> tuple[Any, Any]:
    """A fish's species and stage. They are unsigned, so that a lookup need not allow for counting from the end."""
    return np.uint64(fish.species[i]), np.uint64(fish.stage[i])


@compiled
def kill(fish: FishColumns, i: int, share: float, cause: int, accounts: Accounts, day: int) -> None:
    """Kill a share of a super-individual, and book it."""
    dead = fish.worth[i] * share
    fish.worth[i] -= dead
    species, stage = kind_of(fish, i)
    book_loss(accounts, day, species, stage, cause, dead, fish.weight_g[i])
