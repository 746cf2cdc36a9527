"""Find the food and the spawning grounds with which a lake has the lengths and the numbers that are wanted.

As in mizer's `steady` (Scott et al. 2014), recruitment is first held steady while growth and numbers are matched. It is
then left to follow the eggs and to vary among years, and the match is refined on runs like those that users will make.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from fishcore.compiling.compiled import Array
from fishcore.errors import InputWarning
from lake_abm.model import LakeModel
from lake_abm.names import POOLS
from lake_abm.setup.rations import needed_rations
from lake_abm.setup.request import Goal
from lake_abm.setup.values import LEAST_G_M2, MOST_G_M2, Knobs, Plan, plain

__all__: list[str] = []

STEADY_ROUNDS, VARYING_ROUNDS, _SEEDS_A_ROUND, _YEARS, _SETTLING = 10, 4, 4, 60, 8
_FIRST_SEED = 101
_SLOPES_AT = (0, 1, 3, 5)  # the rounds in which each knob's effect on the lengths is measured afresh
_NUDGES = np.array([0.4, 0.4, 0.3, 0.8])  # large enough to show through the luck of a few agents
_LONGEST_STEP, _GUESSED = 0.7, 0.15  # the last is the weight of a length that she did not give
_HELPED_ROUNDS = 7  # in which few fish starve and none lacks eggs, so that a poor first guess kills off no species
_HELP: dict[str, Any] = {"spawning.maturity": (1.0, 0.0, 1.0, 1.0), "spawning.fecundity": (0.0, 1e7)}
_HELP |= {f"{stage}.starves_below": 0.3 for stage in ("juvenile", "yearling", "adult")}
HUNGER_LIMITS = np.array([[-4.0, -4.0, -4.0, 0.0], [4.0, 4.0, 4.0, 5.0]])
_FEW_AGENTS, _MORE_AGENTS = {"agents.larvae": 20, "agents.per_age": 8}, {"agents.larvae": 40, "agents.per_age": 16}


class Seen(NamedTuple):
    """The means of a run's last years. Each has the species in its index."""

    ages: pd.DataFrame
    annual: pd.DataFrame
    length_cv: pd.Series
    eaten_g_m2: pd.DataFrame  # of each pool, with all the young fish counted as forage fish


def observe(overrides: Mapping[str, Any], seed: int, years: int, from_year: int) -> Seen:
    """Run a lake. `last_adults_per_ha` is the mean of the last fifth of the years."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        lake = LakeModel(overrides=overrides, seed=seed)
        lake.keep_tables("ages", "diets")
        tables = lake.run(years=years).tables
    ages, annual, diets = (tables[name][tables[name]["year"] >= from_year] for name in ("ages", "annual", "diets"))
    means = annual.groupby("species")[["adults_per_ha", "eggs", "psd", "yield_kg_ha", "spr", "heat_stress_d"]].mean()
    means["eggs_per_ha"] = means.pop("eggs") / lake.area_ha
    means["last_adults_per_ha"] = annual[annual["year"] > 0.8 * years].groupby("species")["adults_per_ha"].mean()
    recruits = annual["age2_recruits"].where(annual["age2_recruits"] > 0)
    means["year_class_sd"] = recruits.map(np.log).groupby(annual["species"]).std()
    by_age = ages.assign(per_ha=ages["abundance"] / lake.area_ha).groupby(["species", "age"])
    eaten = diets.groupby(["species", diets["prey"].where(diets["prey"].isin(POOLS), POOLS[-1])])["eaten_g"].sum()
    pools = eaten.unstack().reindex(lake.species).reindex(columns=POOLS).fillna(0)
    pools /= (years - from_year + 1) * lake.parameters.box.area_m2
    return Seen(by_age[["length_mm", "weight_g", "per_ha"]].mean(), means, _length_cv(lake), pools)


def _length_cv(lake: LakeModel) -> pd.Series:
    fish = pd.DataFrame(lake.population.columns._asdict()).query("age >= 3 and worth > 0")
    by_age = fish.groupby(["species", "age"])["length_mm"]
    by_species = (by_age.std() / by_age.mean()).groupby("species").median()
    return by_species.reindex(range(len(lake.species))).set_axis(list(lake.species))


def mean_of(runs: Sequence[Seen]) -> Seen:
    """Several runs as one."""
    parts: Any = zip(*runs, strict=True)
    return Seen._make(pd.concat(own).groupby(level=[*range(own[0].index.nlevels)]).mean() for own in parts)


class Balance:
    """The search. `run(function, argument_tuples)` makes its runs."""

    def __init__(self, plan: Plan, run: Callable[..., list[Any]]) -> None:
        self.plan, self._run, kinds = plan, run, plan.parameters.by_species
        self.knobs = [Knobs.first_guess(goal, kinds[goal.name], needed_rations(plan, goal)) for goal in plan.goals]
        biomass_g_m2 = sum(own.numbers_per_ha @ own.weights_g for own in self.knobs) / 1e4
        self.capacities_g_m2 = np.clip(2 * biomass_g_m2 / plan.turnovers, LEAST_G_M2, MOST_G_M2)
        self._closed = {f"{goal.name}.fishery.regulation": "closed" for goal in plan.goals if goal.is_unfished}
        self._slopes: list[Array] = []

    @staticmethod
    def runs_for(plan: Plan, seeds: int) -> int:
        """How many runs `find` makes, with those of a `check` on so many seeds."""
        kinds = 1 + any(goal.is_unfished for goal in plan.goals)
        return kinds * (STEADY_ROUNDS + VARYING_ROUNDS * _SEEDS_A_ROUND + seeds) + 4 * len(_SLOPES_AT)

    def values(self, knobs: Sequence[Knobs] | None = None) -> dict[str, Any]:
        """The lake as it now stands, or with other knobs."""
        return {**self.plan.fixed, **plain(self.plan.fitted_values(knobs or self.knobs, self.capacities_g_m2))}

    def find(self) -> None:
        """Set the knobs and the pools."""
        goals = self.plan.goals
        steady = _FEW_AGENTS | {"temperature.noise_sd_c": 0.0}
        steady |= {f"{goal.name}.spawning.year_class_sd": 0.0 for goal in goals}
        years = max(len(goal.ages) for goal in goals) + 3
        helped = steady | {f"{goal.name}.{key}": value for goal in goals for key, value in _HELP.items()}
        for round_ in range(STEADY_ROUNDS):
            changes = helped if round_ < _HELPED_ROUNDS else steady
            ((seen, grown),) = self.check([_FIRST_SEED], years, years - 2, changes)
            if round_ in _SLOPES_AT:
                self._measure_slopes(grown, changes | self._closed, years)
            self._adjust(seen, grown, 1.0, is_steady=True)
        for goal, own in zip(goals, self.knobs, strict=True):
            self._free_recruitment(goal, own, seen.annual["eggs_per_ha"][goal.name])
        for round_ in range(VARYING_ROUNDS):
            seeds = _FIRST_SEED + _SEEDS_A_ROUND * round_ + np.arange(_SEEDS_A_ROUND)
            runs = self.check(seeds.tolist(), _YEARS, _SETTLING + 1, _MORE_AGENTS)
            seen, grown = map(mean_of, zip(*runs, strict=True))
            self._adjust(
                seen, grown, 1 / max(round_, 1), is_steady=False
            )  # so that the luck of the rounds averages out

    def check(self, seeds: Sequence[int], years: int, from_year: int, changes: Any = ()) -> list[tuple[Seen, Seen]]:
        """For each seed, the lake as it is, and as it was when her lengths were measured."""
        lakes = [self.values() | dict(changes) | closed for closed in ({}, self._closed)[: 1 + bool(self._closed)]]
        seen = self._run(observe, [(lake, seed, years, from_year) for lake in lakes for seed in seeds])
        return list(zip(seen[: len(seeds)], seen[-len(seeds) :], strict=True))

    def _measure_slopes(self, grown: Seen, changes: dict[str, Any], years: int) -> None:
        """A knob is nudged for every species at once, since it mostly moves only its own."""
        lakes = [
            self.values([replace(own, hunger=own.hunger + step) for own in self.knobs]) for step in np.diag(_NUDGES)
        ]
        nudged = self._run(observe, [(lake | changes, _FIRST_SEED, years, years - 2) for lake in lakes])
        self._slopes = [
            np.nan_to_num([_errors(goal, one) - _errors(goal, grown) for one in nudged]).T / _NUDGES
            for goal in self.plan.goals
        ]

    def _adjust(self, seen: Seen, grown: Seen, gain: float, is_steady: bool) -> None:
        eaten_g_m2 = np.zeros(len(POOLS))  # as it would be at her densities
        for goal, own, slopes in zip(self.plan.goals, self.knobs, self._slopes, strict=True):
            own.hunger = np.clip(own.hunger + gain * _step(own.hunger, slopes, _errors(goal, grown)), *HUNGER_LIMITS)
            spread = np.nan_to_num(goal["length_cv"] / max(grown.length_cv[goal.name], 1e-9), nan=1.0)
            own.skill_sd = float(np.clip(own.skill_sd * np.clip(spread, 0.7, 1.4) ** (gain * is_steady), 0.01, 0.4))
            shortfall = np.clip(goal.adults_per_ha / max(seen.annual["adults_per_ha"][goal.name], 1e-12), 0.1, 10)
            if is_steady:
                own.halving_eggs_per_ha = min(own.halving_eggs_per_ha * shortfall**0.9, 1e12)
                eaten_g_m2 += shortfall * seen.eaten_g_m2.loc[goal.name].to_numpy()
            else:
                own.viable_share = min(own.viable_share * shortfall ** (gain * (1 - 1 / goal["compensation"])), 1.0)
                by_age = seen.ages.loc[goal.name]
                own.numbers_per_ha = by_age["per_ha"].to_numpy() * shortfall
                own.weights_g = np.where(by_age["weight_g"].isna(), own.weights_g, by_age["weight_g"])
        if is_steady:
            wanted = np.clip(eaten_g_m2 / self.plan.turnovers, LEAST_G_M2, MOST_G_M2)
            self.capacities_g_m2 = self.capacities_g_m2**0.3 * wanted**0.7

    @staticmethod
    def _free_recruitment(goal: Goal, own: Knobs, eggs_per_ha: float) -> None:
        """Keep the viable eggs at her density, and let them fall with the eggs by the species' compensation."""
        eggs_per_ha = max(eggs_per_ha, 1e-3)
        share = own.halving_eggs_per_ha / (own.halving_eggs_per_ha + eggs_per_ha)
        own.viable_share = min(share * goal["compensation"], 1.0)
        own.halving_eggs_per_ha = eggs_per_ha / max(own.viable_share / share - 1, 0.01)


def _errors(goal: Goal, seen: Seen) -> Array:
    """The weighted error in the logarithm of length at each age, or NaN if no fish reaches it."""
    weights = np.where(np.isin(goal.ages, list(goal.lengths_mm)), 1, _GUESSED)
    return weights * np.log(seen.ages.loc[goal.name, "length_mm"].to_numpy() / goal.all_lengths_mm)


def _step(hunger: Array, slopes: Array, errors: Array) -> Array:
    """A damped Gauss-Newton step within the limits. Fish that all die young are given more food."""
    if np.isnan(errors).any():
        return np.array([-_LONGEST_STEP] * 3 + [0])
    low, high = np.clip(HUNGER_LIMITS - hunger, -_LONGEST_STEP, _LONGEST_STEP)
    return lsq_linear(np.r_[slopes, 0.015 * np.eye(4)], np.r_[-errors, np.zeros(4)], (low, high + 1e-9)).x
