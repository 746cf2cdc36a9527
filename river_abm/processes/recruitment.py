"""New fish, smolting, the new year, and keeping enough agents as numbers fall."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError
from fishcore.system.process import Process
from river_abm.community import lose
from river_abm.names import FRY, PARR, SMOLTED, YEARLING

__all__ = ["smolt_length_mm"]


class Recruitment(Process):
    """The first fish, each day's upkeep of the agents, and each year's birthday."""

    name, ages_fish = "river_recruitment", True

    def start(self, river: Any) -> None:
        """Put the initial fish in the river, spread evenly over its area."""
        initial, cells, rng = river.parameters.initial, river.environment.cells, river.fish_rng
        areas = cells.area_m2 if cells.area_m2.any() else cells.length_m
        for age, (number, mean_mm) in enumerate(zip(initial.number, initial.length_mm, strict=True), start=1):
            if count := min(number, river.parameters.agents.per_age):
                worth = np.diff(number * np.arange(count + 1) // count)
                places = rng.choice(len(areas), count, p=areas / areas.sum())
                lengths_mm = mean_mm * _spread(initial.length_cv, rng.normal(size=count))
                _add_fish(river, places, worth, lengths_mm, stage=YEARLING, age=age)

    def step(self, river: Any) -> None:
        """Split agents where there are too few, drop the dead, and put the heaviest first."""
        split(river)
        fish = river.population.columns
        order = np.argsort(-fish.weight_g, kind="stable")
        river.population.keep(order[fish.worth[order] > 0])

    def new_day(self, river: Any) -> None:
        """At the New Year every fish is a year older, with new luck in feeding, and parr become yearlings."""
        if river.day == 1:
            fish, variation = river.population.columns, river.parameters.variation
            fish.age[:] += 1
            fish.stage[fish.stage == PARR] = YEARLING
            kept, cv = variation.capture_persistence, variation.capture_cv
            fresh = (1 - kept**2) ** 0.5 * cv * river.fish_rng.normal(size=len(fish.id))
            fish.skill[:] = fish.skill**kept * np.exp(fresh - (1 - kept) * cv**2 / 2)

    def new_fish(self, river: Any, columns: dict[str, Any]) -> None:
        """A user's fish get traits as others do, and a stage by their age and length."""
        if "length_mm" not in columns:
            raise InputError("New fish in the river need a length_mm.")
        young = np.where(columns["length_mm"] < river.parameters.life.parr_mm, FRY, PARR)
        own = _traits(river.parameters, len(young), columns["length_mm"], river.rng)
        columns |= own | columns | {"stage": np.where(columns["age"] > 0, YEARLING, young)}


def emerge(river: Any, fry: Array, shares: Array) -> None:
    """A cell's new fry are pooled, and get the share of the brood's agents that they had of its redds."""
    p, accounts = river.parameters, river.ledger.accounts
    counts = np.minimum(np.maximum(np.round(shares * p.agents.per_age), 1), np.ceil(fry)).astype(int)
    cells = np.repeat(np.arange(len(fry)), counts)
    rank = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    worth = np.floor(fry[cells] * (rank + 1) / counts[cells]) - np.floor(fry[cells] * rank / counts[cells])
    worth += (rank + 1 == counts[cells]) * (fry[cells] % 1)
    weight_g = _add_fish(river, cells, worth, p.life.emergence_mm, stage=FRY)
    accounts.entered[river.day - 1, 0] += fry.sum()
    accounts.entered_g[0] += fry.sum() * weight_g
    river.redds.emerged[:] += fry


def _add_fish(river: Any, cells: Array, worth: Array, length_mm: Any, **columns: int) -> Any:
    """Returns the weight of each."""
    traits = _traits(river.parameters, len(cells), length_mm, river.fish_rng)
    river.population.add(len(cells), cell=cells, worth=worth, length_mm=length_mm, **traits, **columns)
    return traits["weight_g"]


def _traits(p: Any, count: int, length_mm: Any, rng: np.random.Generator) -> dict[str, Any]:
    """New fish have the usual weight for their length, and multipliers of their own."""
    spreads = np.array([p.variation.capture_cv, p.variation.consumption_cv, p.variation.respiration_cv])[:, None]
    own = dict(zip(("skill", "appetite", "metabolism"), _spread(spreads, rng.normal(size=(3, count))), strict=True))
    weight_g = (length_mm / p.life.length_weight[0]) ** (1 / p.life.length_weight[1])
    return own | {"weight_g": weight_g, "resident": rng.random(count) < p.residents.share}


def _spread(cv: Any, normal: Array) -> Array:
    """Lognormal multipliers with a mean of 1."""
    return np.exp(cv * normal - cv**2 / 2)


def smolt_length_mm(age: Array, lengths_mm: tuple[float, float, float]) -> Array:
    """Figure 6: the least length at which a fish of this age can smolt."""
    return np.take((np.inf, *lengths_mm), np.minimum(age, len(lengths_mm)))


def smolt(river: Any) -> None:
    """In the smolting season, give each fish that is long enough a day to leave, and let those go whose day it is."""
    fish, rules, day = river.population.columns, river.parameters.smolting, river.day
    if not rules.days[0] <= day <= rules.days[1]:
        return
    needed = smolt_length_mm(fish.age, rules.length_mm) / fish.length_mm
    ready = (needed <= 1) & (fish.smolt_day == 0) & (fish.resident == 0)
    fish.smolt_day[ready] = np.minimum(day + river.fish_rng.exponential(rules.wait_d * needed[ready]), rules.days[1])
    for i in np.flatnonzero(fish.smolt_day == day).tolist():
        lose(fish, i, fish.worth[i], SMOLTED, river.ledger.accounts, day - 1)


def split(river: Any) -> None:
    """Halve the largest super-individuals of any year class that is short of agents, down to single fish."""
    fish, wanted = river.population.columns, river.parameters.agents.per_age
    room = wanted - np.bincount(fish.age[fish.worth > 0], minlength=1)
    room[0] *= not len(river.redds)  # fry are still to come while there are redds
    divisible = np.flatnonzero(fish.worth >= 2)
    chosen = [np.zeros(0, int)]
    for age in np.flatnonzero(room > 0):
        rows = divisible[fish.age[divisible] == age]
        chosen.append(rows[np.argsort(-fish.worth[rows], kind="stable")[: room[age]]])
    rows = np.concatenate(chosen)
    halves = np.floor(fish.worth[rows] / 2)
    fish.worth[rows] -= halves
    copied = {name: column[rows] for name, column in fish._asdict().items() if name not in ("id", "worth")}
    river.population.add(len(rows), worth=halves, **copied)
    river.population.succeed(fish.id[rows], river.population.columns.id[len(fish.id) :], "split")
