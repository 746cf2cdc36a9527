"""An hour's feeding (Eqs. 2 and 3): animals take turns, and each finds what the earlier ones have left."""

from typing import NamedTuple

import numpy as np

from fishcore.biology.feeding import availability, intake_per_availability
from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.compiling.processor import prefetch
from fishcore.compiling.tasks import Task, parallel
from fishcore.compiling.team import Team
from marsh_abm.community import Community, Diets, FishColumns
from marsh_abm.environment.conditions import Environment
from marsh_abm.names import N_POOLS, PREDATION
from marsh_abm.processes.turns import Turns, cells_in, rows_in, soon

__all__ = ["longest_prey_mm", "meal_per_availability_g", "share_taken"]

_END = np.uint32(2**32 - 1)  # of a chain. Rows are unsigned, since a signed index is checked for counting from the end


class Danger(NamedTuple):
    """The last hour's predation, as [victim, cell]. A last row of zeros serves species that are not eaten."""

    longest_mm: Array  # the longest animal that any predator there could take
    survival: Array  # the share of the vulnerable animals that escaped every predator


class _Food(NamedTuple):
    """What there is to eat, and its worth to each predator."""

    wet: Array  # [cell]
    pools_g: Array  # [cell, pool]
    energy_j_g: Array  # [prey]
    diets: Diets


class _Tallies(NamedTuple):
    """The day's tallies of the same names, for each tile."""

    diet_g: Array
    prey_lost_g: Array
    lost: Array


@compiled
def meal_per_availability_g(max_ration_g: float, gut_hours: float, room_g: float, available: float) -> float:
    """Eq. 2 for one hour, per unit of B/K, cut so that the day's meals do not pass Cmax."""
    meal_g = intake_per_availability(max_ration_g / gut_hours, available)
    return meal_g if meal_g * available <= room_g else room_g / available


@compiled
def share_taken(worth: float, meal_g: float, affinity: float) -> float:
    """The share of one prey type that a super-individual eats: worth x C_j / B_j, and at most all of it."""
    return min(worth * meal_g * affinity, 1.0)


@compiled
def longest_prey_mm(length_mm: float, ratio: float) -> float:
    """The longest animal that a predator can take: a share of its own length."""
    return ratio * length_mm


@compiled
def pools_at(table: Array, row: int | np.unsignedinteger) -> tuple[float, float, float, float, float]:
    """The five pools' entries in a row, as a tuple that a compiled loop can keep in registers."""
    return table[row, 0], table[row, 1], table[row, 2], table[row, 3], table[row, 4]


def no_danger(community: Community, environment: Environment) -> Danger:
    """An hour in which nothing hunted."""
    shape = len(community.prey) - N_POOLS + 1, len(environment.habitat)
    return Danger(np.zeros(shape), np.ones(shape))


def feed(team: Team, community: Community, environment: Environment, turns: Turns, danger: Danger) -> Danger:
    """Feed every animal in a wet cell, if this is a feeding hour. The last hour's danger is written over."""
    window, tiles = community.parameters.feeding, len(turns.tiles.after)
    if not window.start_hour <= environment.hour < window.end_hour:
        return no_danger(community, environment)
    food = _Food(environment.flooding.wet, environment.prey.biomass_g, community.prey_energy_j_g, community.diets)
    totals = community.tallies.diet_g, community.tallies.prey_lost_g, community.lost
    tallies = _Tallies(*(team.tally(total, tiles) for total in totals))
    chains = np.full(danger.longest_mm.shape, _END), np.empty(len(community.fish), np.uint32)
    team.run(_feed, tiles, community.fish.columns, community.traits, turns, food, danger, chains, tallies)
    return danger


@parallel
def _feed(
    task: Task,
    fish: FishColumns,
    traits: Records,
    turns: Turns,
    food: _Food,
    danger: Danger,
    chains: tuple[Array, Array],
    tallies: _Tallies,
) -> None:
    pools_g, tile = food.pools_g, task.number
    rows, cells = rows_in(turns.to_feed, tile), cells_in(turns.tiles, tile)
    own = _Tallies(tallies.diet_g[tile], tallies.prey_lost_g[tile], tallies.lost[tile])
    before_g = np.empty((len(cells), N_POOLS))
    for k, cell in enumerate(cells):
        for pool in range(N_POOLS):
            before_g[k, pool] = pools_g[cell, pool]
    _list_victims(fish, traits, rows, cells, food, danger, chains)
    _take_meals(fish, traits, rows, food, chains, danger, own)
    for k, cell in enumerate(cells):
        for pool in range(N_POOLS):
            own.prey_lost_g[pool] += before_g[k, pool] - pools_g[cell, pool]


@inlined
def _take_meals(
    fish: FishColumns,
    traits: Records,
    rows: Array,
    food: _Food,
    chains: tuple[Array, Array],
    danger: Danger,
    tallies: _Tallies,
) -> None:
    (wet, pools_g, energy_j_g, diets), (first, following) = food, chains
    affinity, victims = diets.affinity, len(energy_j_g) - N_POOLS
    victims_g = np.zeros(victims)

    def vulnerable_g(victim: int, cell: int, longest_mm: float) -> float:
        biomass_g, j = 0.0, first[victim, cell]
        while j != _END:
            biomass_g += fish.worth[j] * fish.weight_g[j] * (fish.length_mm[j] <= longest_mm)
            j = following[j]
        return biomass_g

    def kill(victim: int, cell: int, longest_mm: float, share: float) -> None:
        """Every vulnerable animal runs the same risk, whatever its super-individual's worth."""
        danger.survival[victim, cell] *= 1 - share
        j, lost_g = first[victim, cell], tallies.prey_lost_g[N_POOLS + victim]
        while j != _END:
            killed = share * fish.worth[j] * (fish.length_mm[j] <= longest_mm)
            fish.worth[j] -= killed
            tallies.lost[fish.species[j], fish.stage[j], PREDATION] += killed
            lost_g += killed * fish.weight_g[j]
            j = following[j]
        tallies.prey_lost_g[N_POOLS + victim] = lost_g

    for turn, i in enumerate(rows):
        prefetch((fish.max_ration_g, fish.eaten_g, fish.eaten_j, fish.worth), soon(rows, turn))
        cell, species, stage, worth = fish.cell[i], fish.species[i], fish.stage[i], fish.worth[i]
        room_g = fish.max_ration_g[i] - fish.eaten_g[i]
        if worth == 0 or room_g <= 0 or not wet[cell]:
            continue
        diet = diets.of_stage[species, stage]
        hunts, longest_mm = diets.hunters[diet], longest_prey_mm(fish.length_mm[i], traits[species].largest_prey_ratio)

        available = availability(pools_at(pools_g, cell), pools_at(affinity, diet))
        if hunts:
            for victim in range(victims):
                victims_g[victim] = vulnerable_g(victim, cell, longest_mm)
                available += victims_g[victim] * affinity[diet, N_POOLS + victim]
        meal_g = meal_per_availability_g(fish.max_ration_g[i], traits[species].gut_hours, room_g, available)

        total_g = total_j = 0.0
        for pool in range(N_POOLS):
            taken_g = share_taken(worth, meal_g, affinity[diet, pool]) * pools_g[cell, pool]
            pools_g[cell, pool] -= taken_g
            tallies.diet_g[species, stage, pool] += taken_g
            total_g, total_j = total_g + taken_g, total_j + taken_g * energy_j_g[pool]
        if hunts:
            for victim in range(victims):
                share = share_taken(worth, meal_g, affinity[diet, N_POOLS + victim])
                taken_g = share * victims_g[victim]
                if taken_g > 0:
                    kill(victim, cell, longest_mm, share)
                    tallies.diet_g[species, stage, N_POOLS + victim] += taken_g
                    total_g, total_j = total_g + taken_g, total_j + taken_g * energy_j_g[N_POOLS + victim]
        fish.eaten_g[i] += total_g / worth
        fish.eaten_j[i] += total_j / worth


@inlined
def _list_victims(
    fish: FishColumns,
    traits: Records,
    rows: Array,
    cells: Array,
    food: _Food,
    danger: Danger,
    chains: tuple[Array, Array],
) -> None:
    """Begin a tile's danger afresh, and chain each cell's animals within it: the first row, and the one after each."""
    (first, following), diets = chains, food.diets
    longest_mm = danger.longest_mm
    for victim in range(len(longest_mm) - 1):
        for cell in cells:
            longest_mm[victim, cell], danger.survival[victim, cell] = 0.0, 1.0
    for i in rows:
        kind, cell = traits[fish.species[i]], fish.cell[i]
        diet = diets.of_stage[fish.species[i], fish.stage[i]]
        if diets.hunters[diet] and fish.worth[i] > 0:
            limit_mm = longest_prey_mm(fish.length_mm[i], kind.largest_prey_ratio)
            for victim in range(len(longest_mm) - 1):
                hunts = diets.affinity[diet, N_POOLS + victim] > 0
                longest_mm[victim, cell] = max(longest_mm[victim, cell], limit_mm * hunts)
    for i in rows:
        prefetch((fish.worth, fish.weight_g), i)
        victim, cell = traits[fish.species[i]].victim, fish.cell[i]
        following[i] = first[victim, cell]
        first[victim, cell] = i if fish.length_mm[i] <= longest_mm[victim, cell] else following[i]
