"""An hour's movement (Eqs. 4 and 5): each animal takes the best cell within its reach.

Animals choose in turn. Each takes a tentative meal from its new cell, so that later ones see it as poorer.
"""

from math import expm1
from typing import NamedTuple

import numpy as np

from fishcore.biology.feeding import availability, intake_per_availability
from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.compiling.processor import prefetch
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team, parts
from marsh_abm.community import Community, Diets, FishColumns
from marsh_abm.environment.conditions import Environment, reach_in_cells
from marsh_abm.names import N_POOLS
from marsh_abm.processes.feeding import Danger, pools_at, share_taken
from marsh_abm.processes.turns import SEARCH_BITS, Turns, chance, queue_to_feed, queue_up, rows_in, search_order, soon

__all__ = ["expected_ration_j", "fitness", "growing_days", "projected_weight_g"]

_AHEAD = 2  # cells whose scores are begun before the present one is finished


class Searches(NamedTuple):
    """The day's plan for movement. Neighbourhoods are differences in cell number, each in many random orders."""

    offsets: Array  # [order, place]: the neighbourhoods of every radius, end to end
    start: Array  # [fast, habitat]: the first place of this animal's neighbourhood
    stop: Array
    fast_above_mm: float
    growing_days: Array  # [row]


class _Prospects(NamedTuple):
    """What an animal knows of the cells around it."""

    habitat: Array  # [cell]
    zone: Array  # [cell]
    accessible: Array  # [guild, cell]
    pools_g: Array  # [cell, pool], tentatively depleted
    ration_j: Array  # [cell, diet]: worked out when a cell's food changes, which is far less often than it is read
    assimilation: Array  # [species]
    metabolism: Array  # [habitat]
    background: Array  # [species, stage, zone]: survival to the horizon
    longest_mm: Array  # [victim, cell]
    escape: Array  # [victim, cell]: survival of predation to the horizon


@compiled
def expected_ration_j(available: float, available_j: float, gut_over_window: float) -> float:
    """The energy that a day in this cell would bring, per gram of Cmax.

    Eq. 2 over the feeding window, and at most Cmax. `available` is the sum of B/K, `available_j` the same
    with each prey weighted by its energy density, and `gut_over_window` the gut's hours over the window's.
    """
    return available_j / max(available, (1 + available) * gut_over_window)


@compiled
def projected_weight_g(weight_g: float, daily_growth: float, days: float) -> float:
    """Eq. 1 carried forward: the weight after some days, of an animal that now gains this share of its weight a day.

    Food and respiration both scale nearly as W^0.75 (Table 5.4), so the fourth root of weight rises in a straight
    line. Past the day on which the animal would have wasted away, the result is negative.
    """
    root = 1 + daily_growth * (days / 4)
    return weight_g * (root * root) * (root * abs(root))


@compiled
def growing_days(days: float, daily_cost: float, consumption_b: float, respiration_b: float) -> float:
    """The days of today's growth that these days are worth, since respiration overtakes appetite as weight rises.

    It is (1 - exp(-k days)) / k, where k is the share of its weight that an animal respires in a day, times the
    difference between the two weight exponents of Table 5.4.
    """
    slowing = daily_cost * (respiration_b - consumption_b) * days
    return days * -expm1(-slowing) / slowing if slowing != 0 else days


@compiled
def fitness(survival: float, size: float) -> float:
    """Eq. 4: survival to the horizon, times the share of the desired weight reached by then.

    Weight beyond the desired counts for nothing. An animal that would waste away seeks the least loss.
    """
    return min(survival * min(size, 1.0), size)


def plan_searches(team: Team, community: Community, environment: Environment, rng: np.random.Generator) -> Searches:
    """Shuffle each size of neighbourhood. An animal that meets equally good cells takes the first."""
    reach = reach_in_cells(community.parameters, environment.place.cell_size_m)
    radii, which = np.unique(reach, return_inverse=True)
    blocks = []
    for radius in radii.tolist():
        steps = np.arange(-radius, radius + 1, dtype=np.int32)
        square = np.add.outer(steps * environment.lattice.stride, steps).ravel()
        blocks.append(rng.permuted(np.tile(square, (2**SEARCH_BITS, 1)), axis=1))
    bounds = np.cumsum([0, *(block.shape[1] for block in blocks)]).astype(np.uint32)
    fish, days = community.fish.columns, np.empty(len(community.fish))
    team.run(_all_growing_days, parts(len(days)), fish, community.traits, _days_left(community, environment), days)
    return Searches(
        np.hstack(blocks), bounds[which], bounds[which + 1], community.parameters.movement.fast_above_mm, days
    )


def move(
    team: Team,
    community: Community,
    environment: Environment,
    danger: Danger,
    searches: Searches,
    turns: Turns,
    lethal_per_h: Array | None = None,
) -> None:
    """Move every animal. `lethal_per_h` is any mortality from low oxygen, as [species, habitat]."""
    settings, days_left = community.parameters.movement, _days_left(community, environment)
    fish, pools_g, diets = community.fish.columns, environment.prey.biomass_g, community.diets
    risk_per_h = community.background_per_h
    if lethal_per_h is not None and settings.avoidance and lethal_per_h.any():
        risk_per_h = risk_per_h + np.tile(lethal_per_h, len(environment.class_depths_m))[:, None]
    prospects = _Prospects(
        habitat=environment.habitat,
        zone=environment.zone,
        accessible=environment.accessible,
        pools_g=np.empty_like(pools_g),
        ration_j=np.empty((len(pools_g), len(diets.gut_over_window))),
        assimilation=community.assimilation,
        metabolism=environment.metabolism if settings.avoidance else np.ones_like(environment.metabolism),
        background=np.exp(-24 * days_left * risk_per_h),
        longest_mm=danger.longest_mm,
        escape=np.empty_like(danger.survival),
    )
    queue_up(team, turns, fish.cell)
    team.run(_survey, parts(4 * len(pools_g)), diets, prospects, pools_g, danger.survival, days_left, meanwhile=True)
    after = turns.tiles.after
    team.run(_move, len(after), fish, community.traits, diets, prospects, searches, turns, after=after)


def _days_left(community: Community, environment: Environment) -> int:
    settings = community.parameters.movement
    return max(settings.horizon_day - environment.day, 1) if settings.horizon_d == "none" else settings.horizon_d


@parallel
def _all_growing_days(task: Task, fish: FishColumns, traits: Records, days_left: int, days: Array) -> None:
    for i in rows_of(task, len(days)):
        kind = traits[fish.species[i]]
        cost = 1 / (fish.weight_g[i] * kind.energy_j_g) * fish.respiration_j[i]
        days[i] = growing_days(days_left, cost, kind.consumption_b, kind.respiration_b)


@parallel
def _survey(task: Task, diets: Diets, marsh: _Prospects, pools_g: Array, survival: Array, days_left: int) -> None:
    """Fill in the prospects of every cell that holds water."""
    for cell in rows_of(task, len(pools_g)):
        for pool in range(N_POOLS):
            marsh.pools_g[cell, pool] = pools_g[cell, pool]
        if marsh.accessible[0, cell]:
            _appraise(diets, marsh, cell)
            for victim in range(len(survival)):
                hourly = survival[victim, cell]
                marsh.escape[victim, cell] = hourly ** float(24 * days_left) if hourly < 1 else 1.0


@inlined
def _appraise(diets: Diets, marsh: _Prospects, cell: int | np.unsignedinteger) -> None:
    food_g = pools_at(marsh.pools_g, cell)
    for diet in range(len(diets.gut_over_window)):
        available = available_j = 0.0
        for pool in range(N_POOLS):  # `availability` written out, so that the loop over diets is vectorised
            available += food_g[pool] * diets.by_pool[pool, diet]
            available_j += food_g[pool] * diets.by_pool_j[pool, diet]
        marsh.ration_j[cell, diet] = expected_ration_j(available, available_j, diets.gut_over_window[diet])


@inlined
def _growth(marsh: _Prospects, cell: int, diet: int, gain: float, cost: float) -> float:
    """The share of its weight that an animal would gain in a day here."""
    return gain * marsh.ration_j[cell, diet] - cost * marsh.metabolism[marsh.habitat[cell]]


@inlined
def _survival(marsh: _Prospects, cell: int, species: int, stage: int, victim: int, length_mm: float) -> float:
    """Its chance of living to the horizon here."""
    too_long_to_eat = length_mm > marsh.longest_mm[victim, cell]
    escape = max(marsh.escape[victim, cell], 1.0 * too_long_to_eat)
    return marsh.background[species, stage, marsh.zone[cell]] * escape


@parallel
def _move(
    task: Task, fish: FishColumns, traits: Records, diets: Diets, marsh: _Prospects, searches: Searches, turns: Turns
) -> None:
    pools_g, by_diet, assimilation = marsh.pools_g, diets.affinity, marsh.assimilation
    candidates = np.empty(searches.offsets.shape[1] + _AHEAD, np.uint32)
    tile = task.number
    rows = rows_in(turns.to_move, tile)
    grazed = fish.cell[rows[0]] if len(rows) else np.uint32(0)
    for turn, i in enumerate(rows):
        row = soon(rows, turn)
        prefetch((fish.cell, fish.species, fish.stage, fish.young_of_year, fish.worth), row)
        prefetch((fish.length_mm, fish.weight_g, fish.max_ration_g, fish.respiration_j, searches.growing_days), row)
        here, species, stage, length_mm = fish.cell[i], fish.species[i], fish.stage[i], fish.length_mm[i]
        kind, diet = traits[species], diets.of_stage[species, stage]

        # Eq. 1's terms, as shares of the animal's weight a day.
        weight_g, days = fish.weight_g[i], searches.growing_days[i]
        per_j = 1 / (weight_g * kind.energy_j_g)
        gain, cost = per_j * fish.max_ration_g[i] * assimilation[species], per_j * fish.respiration_j[i]
        per_desired_g = 1 / (kind.desired_young_g if fish.young_of_year[i] else kind.desired_older_g)

        fast, pick, guild = np.uint8(length_mm > searches.fast_above_mm), search_order(turns.salt, i), kind.guild
        found = np.uint64(0)
        for place in range(searches.start[fast, marsh.habitat[here]], searches.stop[fast, marsh.habitat[here]]):
            candidates[found] = near = np.uint32(here + searches.offsets[pick, place])
            found += np.uint64(marsh.accessible[guild, near])  # counted without a branch, for speed
        if found and kind.wander_per_h > 0 and chance(turns.salt, i) < kind.wander_per_h:
            found = np.uint64(1)  # it takes the first that it meets

        _appraise(diets, marsh, grazed)  # left until now so that the processor can overlap it with the search above
        best, best_score = here, -np.inf
        if found:
            # Each step of a score waits on the one before, so the loop keeps three cells at three different steps.
            candidates[found] = candidates[found + np.uint64(1)] = candidates[0]
            final_g = projected_weight_g(weight_g, _growth(marsh, candidates[0], diet, gain, cost), days)
            growth = _growth(marsh, candidates[1], diet, gain, cost)
            for place in range(found):
                near, later = candidates[place], candidates[place + np.uint64(_AHEAD)]
                survival = _survival(marsh, near, species, stage, kind.victim, length_mm)
                score = fitness(survival, final_g * per_desired_g)
                final_g = projected_weight_g(weight_g, growth, days)
                growth = _growth(marsh, later, diet, gain, cost)
                best = near if score > best_score else best
                best_score = max(best_score, score)

        fish.cell[i] = best
        worth = fish.worth[i]
        available = availability(pools_at(pools_g, best), pools_at(by_diet, diet))
        meal_g = intake_per_availability(fish.max_ration_g[i] / kind.gut_hours, available)
        for pool in range(N_POOLS):
            pools_g[best, pool] *= 1 - share_taken(worth, meal_g, by_diet[diet, pool])
        grazed = best
    if len(rows):
        _appraise(diets, marsh, grazed)
    queue_to_feed(turns, tile, rows, fish.cell)
