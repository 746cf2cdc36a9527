"""The three kinds of fishery: from a table by age, from an age-structured model, and from stock and recruits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fishcore.angling import CLOSED, FixedGrowth
from fishcore.errors import InputError
from matrix_models._arrays import Array
from matrix_models.density.model import DensityModel
from matrix_models.density.population import caught_share
from matrix_models.density.projection import Ledger, Projection
from matrix_models.density.rate import TINY
from matrix_models.density.renewal import MOST_SURVIVAL
from matrix_models.density.stock_recruit import StockRecruitModel
from matrix_models.density.versions import Versions
from matrix_models.harvest.fishery import Fishery, PerRecruit
from matrix_models.harvest.limits import Limits

__all__: list[str] = []


@dataclass(frozen=True, repr=False, kw_only=True)
class AgeFishery(Fishery):
    """`ages` has a row for each age, with the columns below. Spawning starts the year, and fishing lasts through it.

    `m` is natural mortality, and `selectivity` the share of the fishing rate before any limit. `caught`, `stock` and
    `output` are what one fish adds to each. `lives_on` is the share that outlives spawning. `abundance` and `length_mm`
    are optional. `spawned` is the output in the years before the start, oldest first, whose young have yet to recruit.
    """

    ages: pd.DataFrame
    plus_group: bool
    limits: Limits
    spawned: tuple[float, ...] = ()
    has_catch_weights: bool = False  # which are those of the fish when caught, and so do not grow

    def __post_init__(self) -> None:
        if self._growth and self.limits.regulation != CLOSED and not self._growth.kept.any():
            raise InputError("No fish is ever both long enough to bite and legal to keep. Check the regulation's unit.")
        if not self._selectivity.any():
            raise InputError("These limits leave no fish to catch. Widen them.")
        if not self.ages["output"].any():
            raise InputError("No age spawns. Give fraction_mature, or a fecundity above zero, for some age.")
        if self.plus_group and self.ages["m"].iloc[-1] <= 0 and self.ages["lives_on"].iloc[-1] == 1:
            raise InputError("Unfished, the plus group would never die. Give it a natural mortality above zero.")

    @property
    def _selectivity(self) -> Array:
        lengths_mm = self.ages["length_mm"].to_numpy() if "length_mm" in self.ages else None
        return self.ages["selectivity"].to_numpy() * self.limits.kept(self.ages.index, lengths_mm)

    @cached_property
    def _growth(self) -> FixedGrowth | None:
        """Under a regulation, the fishing through each age's year."""
        if not (anglers := self.limits.anglers):
            return None
        if "length_mm" not in self.ages:
            raise InputError("A regulation needs lengths. Add a column length_mm, or set the limit by age.")
        lengths_mm, weights = self.ages[["length_mm", "caught"]].to_numpy().T
        year = FixedGrowth.of(lengths_mm, weights, anglers, self.limits.length_cv, not self.has_catch_weights)
        return FixedGrowth(*(shares * self._selectivity[:, None] for shares in year))

    def _fates(self, fishing: Array) -> tuple[Array, Array, Array]:
        """The shares of each age (last axis) that are kept and that live to the next year, and the yield of a fish."""
        natural, left = self.ages[["m", "lives_on"]].to_numpy().T
        if self._growth:
            caught, yielded, survivals = self._growth.fates(fishing, natural)
            return left * caught, left * survivals, left * yielded
        rates = fishing[..., None] * self._selectivity
        caught = left * caught_share(rates, natural)
        return caught, left * np.exp(-rates - natural), caught * self.ages["caught"].to_numpy()

    def _alive(self, survivals: Array) -> Array:
        """The fish at each age for one recruit a year."""
        alive = np.cumprod(np.concatenate([np.ones_like(survivals[..., :1]), survivals[..., :-1]], axis=-1), axis=-1)
        alive[..., -1] /= 1 - survivals[..., -1] * self.plus_group
        return alive

    def _per_recruit(self, fishing: Array) -> PerRecruit:
        _, survivals, yielded = self._fates(fishing)
        alive, each = self._alive(survivals), self.ages[["stock", "output"]].to_numpy().T
        return PerRecruit((alive * yielded).sum(axis=-1), alive @ each[0], alive @ each[1])

    def _project(self, fishing: float, years: int, replicates: int, seed: int) -> Projection:
        rate, ages, (caught, survivals, yielded) = self._curve(), self.ages, self._fates(np.array(fishing))
        ranges = {self.output: self.seen} if self.seen else {}
        ledger = Ledger(ranges, years, replicates, seed, "all", width=2 * len(ages) + 5)
        numbers = np.tile(ages["abundance"].to_numpy(), (ledger.replicates, 1))
        outputs = [np.full(ledger.replicates, output) for output in self.spawned]
        for year in ledger:
            ledger.require_finite("The stock", numbers)
            outputs.append(numbers @ ages["output"].to_numpy())
            parents = outputs.pop(0)
            if year:
                numbers[:, 0] = parents * ledger.draw("recruits", rate, given={self.output: parents})
                if outputs:  # the recruits themselves may spawn
                    outputs[-1] = numbers @ ages["output"].to_numpy()
            ledger[self.output], ledger["recruits"] = numbers @ ages["output"].to_numpy(), numbers[:, 0]
            ledger["stock"], ledger["yield"] = numbers @ ages["stock"].to_numpy(), numbers @ yielded
            for age, alive, share in zip(ages.index, numbers.T, caught, strict=True):
                ledger[f"fish.age{age}.abundance"], ledger[f"fish.age{age}.catch"] = alive, alive * share
            survivors = numbers * survivals
            numbers = np.column_stack([np.zeros(ledger.replicates), survivors[:, :-1]])
            numbers[:, -1] += survivors[:, -1] * self.plus_group
        return ledger.close()


@dataclass(frozen=True, repr=False, kw_only=True)
class ModelFishery(AgeFishery):
    """One species of a fitted model, whose projections keep every relation that the model has."""

    model: DensityModel
    species: str

    def _project(self, fishing: float, years: int, replicates: int, seed: int) -> Projection:
        def rates(lengths_mm: Array | None) -> Array:
            kept = self.limits.kept(self.ages.index, lengths_mm).reshape(len(self.ages), -1)
            killed = self._growth.killed.mean(axis=1, keepdims=True) if self._growth else None
            return fishing * (self.ages[["selectivity"]].to_numpy() * kept if killed is None else killed)

        result, own = self.model.project(years, replicates, fishing={self.species: rates}, seed=seed), self.species
        names = {"stock": "spawning_stock", "recruits": "yearlings", "yield": "yield"}
        by_age = {
            name: values
            for name, values in result.values.items()
            if name.startswith(f"{own}.age") and name.count(".") == 2
        }
        totals = {name: result.values[f"{own}.{total}"] for name, total in names.items()}
        if self._growth:  # the model's own catch holds the fish that die of their release, at their spring weights
            caught, _, yielded = self._fates(np.array(fishing))
            alive = np.array([by_age[f"{own}.age{age}.abundance"] for age in self.ages.index])
            by_age |= {
                f"{own}.age{age}.catch": x * share for age, x, share in zip(self.ages.index, alive, caught, strict=True)
            }
            totals["yield"] = np.tensordot(yielded, alive, 1)
        return replace(result, values=totals | by_age)


@dataclass(frozen=True, repr=False, kw_only=True)
class PooledFishery(Fishery):
    """A stock without ages, fished just before it spawns: S' = exp(-F) (s S + c R)."""

    model: StockRecruitModel
    past_fishing: float

    def _per_recruit(self, fishing: Array) -> PerRecruit:
        return self._lives(Versions.best(self.model.next_stock), fishing)

    def _plausible_per_recruit(self, count: int, rng: np.random.Generator) -> Callable[[Array], PerRecruit]:
        versions = Versions.of("next_stock", self.model.next_stock, count, rng)
        return lambda fishing: self._lives(versions, fishing)

    def _lives(self, versions: Versions, fishing: Array) -> PerRecruit:
        spared, left = np.exp(self.past_fishing) * versions.lift, np.exp(-fishing)
        survival = np.minimum(versions.terms.get("stock", 0) * spared, MOST_SURVIVAL)
        stock = versions.terms.get("joining", 0) * spared * left / np.maximum(1 - survival * left, TINY)
        return PerRecruit(stock * np.expm1(fishing), stock, stock)

    def _project(self, fishing: float, years: int, replicates: int, seed: int) -> Projection:
        return self.model.project(years, replicates, fishing=fishing, past_fishing=self.past_fishing, seed=seed)
