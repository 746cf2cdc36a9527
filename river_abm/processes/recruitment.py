"""New fish, smolting, the new year, and keeping enough agents as numbers fall."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError
from fishcore.system.process import Process
from river_abm.community import lose
from river_abm.environment.channel import spawning_cells
from river_abm.names import AGES, FRY, PARR, SMOLTED, YEARLING

__all__ = ["smolt_length_mm"]


class Recruitment(Process):
    """The first fish, each day's upkeep of the agents, and each year's birthday."""

    name, ages_fish = "river_recruitment", True

    def start(self, river: Any) -> None:
        """Put the initial fish in the river, and any eggs in its gravel."""
        for code, kind in enumerate(river.parameters.kinds):
            initial = kind.initial
            for age, (number, mean_mm) in enumerate(zip(initial.number, initial.length_mm, strict=True), start=1):
                scatter(river, code, number, mean_mm, initial.length_cv, stage=YEARLING, age=age)
            if initial.eggs:
                _bury(river, code, kind)

    def step(self, river: Any) -> None:
        """Split agents where there are too few, drop the dead, and put the heaviest first."""
        split(river)
        fish = river.population.columns
        order = np.argsort(-fish.weight_g, kind="stable")
        river.population.keep(order[fish.worth[order] > 0])

    def new_day(self, river: Any) -> None:
        """At the New Year every fish is a year older, with new luck in feeding, and parr become yearlings."""
        if river.day == 1:
            fish, variations = river.population.columns, [kind.variation for kind in river.parameters.kinds]
            fish.age[:] += 1
            fish.stage[fish.stage == PARR] = YEARLING
            normal = river.fish_rng.normal(size=len(fish.id))
            for code, variation in enumerate(variations):
                own, kept, cv = fish.species == code, variation.capture_persistence, variation.capture_cv
                fresh = (1 - kept**2) ** 0.5 * cv * normal[own]
                fish.skill[own] = fish.skill[own] ** kept * np.exp(fresh - (1 - kept) * cv**2 / 2)

    def new_fish(self, river: Any, columns: dict[str, Any]) -> None:
        """A user's fish get traits as others do, and a stage by their age and length."""
        if "length_mm" not in columns:
            raise InputError("New fish in the river need a length_mm.")
        kind = river.parameters.kinds[columns["species"][0]]
        young = np.where(columns["length_mm"] < kind.life.parr_mm, FRY, PARR)
        own = _traits(kind, len(young), columns["length_mm"], river.rng)
        columns |= own | columns | {"stage": np.where(columns["age"] > 0, YEARLING, young)}


def scatter(river: Any, species: int, number: int, mean_mm: float, length_cv: float, **columns: int) -> float:
    """Spread fish evenly over the river's area. Returns their weight in all."""
    cells, rng = river.environment.cells, river.fish_rng
    if not (count := min(number, river.parameters.agents.per_age)):
        return 0.0
    areas, worth = (
        cells.area_m2 if cells.area_m2.any() else cells.length_m,
        np.diff(number * np.arange(count + 1) // count),
    )
    places = rng.choice(len(areas), count, p=areas / areas.sum())
    return worth @ _add_fish(
        river, species, places, worth, mean_mm * _spread(length_cv, rng.normal(size=count)), **columns
    )


def year_class_luck(river: Any, species: int, year: int) -> float:
    """What multiplies the viable eggs that are laid in a year of the run: a lognormal draw with a mean of 1."""
    sd = river.parameters.kinds[species].redd.year_class_sd
    return np.random.default_rng([river.seed, year, species]).lognormal(-(sd**2) / 2, sd) if sd else 1.0


def _bury(river: Any, species: int, kind: Any) -> None:
    """The first eggs are in a redd in each cell that is fit for spawning at the reference flow."""
    cells, initial = river.environment.usual_cells, kind.initial
    if not len(fit := np.flatnonzero(spawning_cells(cells, kind.spawning))):
        raise InputError(f"No cell is fit for the first eggs of {river.species[species]}. Check its spawning values.")
    eggs = np.diff(round(initial.eggs * year_class_luck(river, species, 0)) * np.arange(len(fit) + 1) // len(fit))
    columns = {"development": initial.egg_development, "dug_depth_m": river.environment.cells.depth_m[fit]}
    river.redds.add(len(fit), cell=fit, species=species, worth=eggs, **columns)
    river.redds.in_brood[species] = len(fit)


def emerge(river: Any, species: int, fry: Array, shares: Array) -> None:
    """A cell's new fry are pooled, and get the share of the brood's agents that they had of its redds."""
    p, accounts = river.parameters, river.ledger.accounts
    counts = np.minimum(np.maximum(np.round(shares * p.agents.per_age), 1), np.ceil(fry)).astype(int)
    cells = np.repeat(np.arange(len(fry)), counts)
    rank = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    worth = np.floor(fry[cells] * (rank + 1) / counts[cells]) - np.floor(fry[cells] * rank / counts[cells])
    worth += (rank + 1 == counts[cells]) * (fry[cells] % 1)
    weight_g = _add_fish(river, species, cells, worth, p.kinds[species].life.emergence_mm, stage=FRY)
    accounts.entered[river.day - 1, species * AGES] += fry.sum()
    accounts.entered_g[species * AGES] += fry.sum() * weight_g
    river.redds.by_species(river.redds.emerged)[species] += fry


def _add_fish(river: Any, species: int, cells: Array, worth: Array, length_mm: Any, **columns: int) -> Any:
    """Returns the weight of each."""
    traits = _traits(river.parameters.kinds[species], len(cells), length_mm, river.fish_rng)
    river.population.add(len(cells), cell=cells, species=species, worth=worth, length_mm=length_mm, **traits, **columns)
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
    fish, day = river.population.columns, river.day
    if not (
        seasons := [
            (k, x.smolting)
            for k, x in enumerate(river.parameters.kinds)
            if x.smolting.days[0] <= day <= x.smolting.days[1]
        ]
    ):
        return
    for species, rules in seasons:
        needed = smolt_length_mm(fish.age, rules.length_mm) / fish.length_mm
        ready = (needed <= 1) & (fish.smolt_day == 0) & (fish.resident == 0) & (fish.species == species)
        waits = river.fish_rng.exponential(rules.wait_d * needed[ready])
        fish.smolt_day[ready] = np.minimum(day + waits, rules.days[1])
    for i in np.flatnonzero(fish.smolt_day == day).tolist():
        lose(fish, i, fish.worth[i], SMOLTED, river.ledger.accounts, day - 1)


def split(river: Any) -> None:
    """Halve the largest super-individuals of any year class that is short of agents, down to single fish."""
    fish, wanted, count = river.population.columns, river.parameters.agents.per_age, len(river.species)
    classes = fish.age * count + fish.species
    room = wanted - np.bincount(classes[fish.worth > 0], minlength=count)
    room[river.redds.columns.species] = 0  # fry are still to come while there are redds
    divisible = np.flatnonzero((fish.worth >= 2) & (room.take(classes, mode="clip") > 0))
    if not len(divisible):
        return
    chosen = []
    for own in np.unique(classes[divisible]):
        rows = divisible[classes[divisible] == own]
        chosen.append(rows[np.argsort(-fish.worth[rows], kind="stable")[: room[own]]])
    rows = np.concatenate(chosen)
    halves = np.floor(fish.worth[rows] / 2)
    fish.worth[rows] -= halves
    copied = {name: column[rows] for name, column in fish._asdict().items() if name not in ("id", "worth")}
    river.population.add(len(rows), worth=halves, **copied)
    river.population.succeed(fish.id[rows], river.population.columns.id[len(fish.id) :], "split")
