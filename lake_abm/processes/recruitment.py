"""Where super-individuals come from: the first stock, first feeding, and each year's birthday."""

from math import ceil

import numpy as np
from scipy.special import ndtri

from fishcore.compiling.compiled import Array
from lake_abm.community import Community, kill
from lake_abm.names import ADULT, JUVENILE, LARVA, OLD_AGE, OTHER, UNLAID, YEARLING

__all__: list[str] = []

_PUBLISHED_AREA_M2 = 67_600
_SIZES = ("weight_g", "length_mm", "due_weight_g")


def deviates(count: int, rng: np.random.Generator) -> Array:
    """Standard normal deviates in random order, one from each of `count` equally likely ranges."""
    return ndtri((rng.permutation(count) + rng.uniform(0.01, 0.99, count)) / max(count, 1))


def populate(community: Community, rng: np.random.Generator) -> None:
    """Stock the lake with every age from 1."""
    parameters = community.parameters
    count, scale = parameters.agents.per_age, parameters.box.area_m2 / _PUBLISHED_AREA_M2
    for code, kind in enumerate(parameters.species):
        for age, (number, mean_g) in enumerate(zip(kind.initial_number, kind.initial_weight_g, strict=True), start=1):
            skills = np.sort(deviates(count, rng))
            sizes = np.exp(2 * kind.adult.skill_sd * skills)  # a rough spread, which the first years replace
            weights_g, (a, b) = mean_g * sizes / sizes.mean(), kind.length_weight
            if number > 0:
                _add_year_class(
                    community, code, age, number * scale, [weights_g, a * weights_g**b, weights_g], skills, rng
                )


def first_feeding(community: Community, rng: np.random.Generator) -> None:
    """Turn the cohorts that are ready into super-individuals. Those of one day are alike, so they are pooled."""
    cohorts, books = community.cohorts.columns, community.books
    for code, kind in enumerate(community.parameters.species):
        ready = (cohorts.stage == LARVA) & (cohorts.species == code)
        if (number := cohorts.worth[ready].sum()) > 0:
            count, (mean_mm, sd_mm) = max(ceil(cohorts.larval_agents[ready].sum()), 1), kind.larva.length_mm
            lengths_mm, (a, b) = mean_mm + sd_mm * deviates(count, rng).clip(-3, 3), kind.larva.length_weight
            weights_g = (lengths_mm / a) ** (1 / b)
            sizes = {"length_mm": lengths_mm, "weight_g": weights_g, "due_weight_g": weights_g}
            skills, females = deviates(count, rng), rng.random(count) < 0.5
            community.fish.add(
                count, species=code, stage=LARVA, worth=number / count, skill=skills, female=females, **sizes
            )
            books.entered[code] += number
            books.entered_g[code] += number * weights_g.mean()
    community.cohorts.keep(cohorts.stage != LARVA)


def birthday(community: Community, rng: np.random.Generator) -> None:
    """End the year: the oldest die, as do eggs that never hatched, and all others become a year older."""
    fish, cohorts, books = community.fish.columns, community.cohorts.columns, community.books
    laid = cohorts.stage != UNLAID
    np.add.at(books.died[-1, :, :, OTHER], (cohorts.species[laid], cohorts.stage[laid]), cohorts.worth[laid])
    community.cohorts.keep(np.zeros(len(laid), bool))
    oldest = np.array([kind.oldest for kind in community.parameters.species])[fish.species]
    for i in np.flatnonzero(fish.age == oldest).tolist():
        kill(fish, i, 1.0, OLD_AGE, books, -1)
    for i in np.flatnonzero((kept := community.traits["kept_on_leaving"][fish.species, fish.stage]) < 1).tolist():
        kill(fish, i, 1 - kept[i], OTHER, books, -1)
    for stage, rows in ((LARVA, fish.stage == LARVA), (JUVENILE, fish.age == 0)):
        np.add.at(books.passed[:, stage], fish.species[rows], fish.worth[rows])
        days = np.where(fish.stage[rows] == stage, fish.stage_days[rows], 0)
        np.add.at(books.passed_days[:, stage], fish.species[rows], fish.worth[rows] * days)
    fish.age[:] += 1

    community.fish.keep((fish.age > 2) & (fish.worth > 0))
    for code in range(len(community.parameters.species)):
        for age in (1, 2):
            rows = np.flatnonzero((fish.species == code) & (fish.age == age) & (fish.worth > 0))
            rows = rows[np.argsort(fish.length_mm[rows], kind="stable")]
            if len(rows):
                count = community.parameters.agents.per_age
                sizes = [regroup(fish.worth[rows], getattr(fish, size)[rows], count) for size in _SIZES]
                _add_year_class(community, code, age, fish.worth[rows].sum(), sizes, deviates(count, rng), rng)
                old, new = _successions(fish.worth[rows], count)
                community.fish.succeed(fish.id[rows[old]], community.fish.columns.id[new - count], "regrouped")


def _successions(worths: Array, count: int) -> tuple[Array, Array]:
    """Pairs of an old agent and a new group. Each is paired with the other that holds its middle fish."""
    ends, groups = np.cumsum(worths) / worths.sum(), np.arange(count)
    sources = np.searchsorted(ends, (groups + 0.5) / count)
    heirs = np.minimum((count * (ends - worths / worths.sum() / 2)).astype(int), count - 1)
    chief_first, others = (
        np.argsort(heirs[sources] != groups, kind="stable"),
        np.setdiff1d(np.arange(len(ends)), sources),
    )
    return np.r_[sources[chief_first], others], np.r_[chief_first, heirs[others]]


def regroup(worths: Array, values: Array, count: int) -> Array:
    """The mean value in each of `count` consecutive groups of equal worth. Number and total are both kept.

    Size-selective death leaves most of a year class in a few agents. This splits those and merges the rest.
    """
    shares = worths / worths.sum()
    totals = np.interp(np.linspace(0, 1, count + 1), np.r_[0, np.cumsum(shares)], np.r_[0, np.cumsum(shares * values)])
    return count * np.diff(totals)


def _add_year_class(
    community: Community,
    code: int,
    age: int,
    number: float,
    sizes: list[Array],
    skills: Array,
    rng: np.random.Generator,
) -> None:
    """Agents of equal worth. The sexes alternate in order of skill, so that they are alike."""
    community.fish.add(
        len(skills),
        species=code,
        stage=YEARLING if age == 1 else ADULT,
        age=age,
        worth=number / len(skills),
        **dict(zip(_SIZES, sizes, strict=True)),
        skill=skills,
        female=(np.argsort(np.argsort(skills)) + rng.integers(2)) % 2 == 0,
    )
