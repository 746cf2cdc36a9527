"""An hour's feeding (Eqs. 2 and 3): animals take turns, and each finds what the earlier ones have left."""

from typing import NamedTuple

import numpy as np

from fishcore.biology.feeding import availability, intake_per_availability
from fishcore.engine.compiled import Array, Records, compiled
from marsh_abm.community import Community, FishColumns, diet_of
from marsh_abm.environment import Environment
from marsh_abm.names import N_POOLS, N_VICTIMS, PREDATION

__all__ = ["meal_per_availability_g", "share_taken"]

_END = -1


class Danger(NamedTuple):
    """The last hour's predation, as [victim, cell]. A last row of zeros serves species that are not eaten."""

    longest_mm: Array  # the longest animal that any predator there could take
    survival: Array  # the share of the vulnerable animals that escaped every predator


class _Larder(NamedTuple):
    """What there is to eat, and its worth to each predator."""

    wet: Array  # [cell]
    pools_g: Array  # [cell, pool]
    affinity: Array  # [diet, prey]
    energy_j_g: Array  # [prey]


class _Books(NamedTuple):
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
def pools_at(table: Array, row: int | np.unsignedinteger) -> tuple[float, float, float, float, float]:
    """The five pools' entries in a row, as a tuple that a compiled loop can keep in registers."""
    return table[row, 0], table[row, 1], table[row, 2], table[row, 3], table[row, 4]


def no_danger(cells: int) -> Danger:
    """An hour in which nothing hunted."""
    return Danger(np.zeros((N_VICTIMS + 1, cells)), np.ones((N_VICTIMS + 1, cells)))


def feed(community: Community, environment: Environment, order: Array) -> Danger:
    """Feed every animal in a wet cell, if this is a feeding hour."""
    danger, window = no_danger(len(environment.habitat)), community.parameters.feeding
    if window.start_hour <= environment.hour < window.end_hour:
        wet, pools_g, tallies = environment.flooding.wet, environment.prey.biomass_g, community.tallies
        larder = _Larder(wet, pools_g, community.affinity, community.prey_energy_j_g)
        books = _Books(tallies.diet_g, tallies.prey_lost_g, tallies.lost)
        _feed(community.fish.columns, community.traits, order, larder, danger, books)
    return danger


@compiled
def _feed(fish: FishColumns, traits: Records, order: Array, larder: _Larder, danger: Danger, books: _Books) -> None:
    wet, pools_g, affinity, energy_j_g = larder
    first, following = _list_victims(fish, traits, affinity, danger.longest_mm)
    before_g, victims_g = pools_g.copy(), np.zeros(N_VICTIMS)

    def vulnerable_g(victim: int, cell: int, longest_mm: float) -> float:
        biomass_g, j = 0.0, first[victim, cell]
        while j != _END:
            biomass_g += fish.worth[j] * fish.weight_g[j] * (fish.length_mm[j] <= longest_mm)
            j = following[j]
        return biomass_g

    def kill(victim: int, cell: int, longest_mm: float, share: float) -> None:
        """Every vulnerable animal runs the same risk, whatever its super-individual's worth."""
        danger.survival[victim, cell] *= 1 - share
        j = first[victim, cell]
        while j != _END:
            killed = share * fish.worth[j] * (fish.length_mm[j] <= longest_mm)
            fish.worth[j] -= killed
            books.lost[fish.species[j], fish.stage[j], PREDATION] += killed
            books.prey_lost_g[N_POOLS + victim] += killed * fish.weight_g[j]
            j = following[j]

    for i in order:
        cell, species, stage, worth = fish.cell[i], fish.species[i], fish.stage[i], fish.worth[i]
        room_g = fish.max_ration_g[i] - fish.eaten_g[i]
        if worth == 0 or room_g <= 0 or not wet[cell]:
            continue
        diet, longest_mm = np.uint8(diet_of(species, stage)), traits[species].largest_prey_ratio * fish.length_mm[i]
        hunts = affinity[diet, N_POOLS] + affinity[diet, N_POOLS + 1] > 0

        available = availability(pools_at(pools_g, cell), pools_at(affinity, diet))
        if hunts:
            for victim in range(N_VICTIMS):
                victims_g[victim] = vulnerable_g(victim, cell, longest_mm)
                available += victims_g[victim] * affinity[diet, N_POOLS + victim]
        meal_g = meal_per_availability_g(fish.max_ration_g[i], traits[species].gut_hours, room_g, available)

        total_g = total_j = 0.0
        for pool in range(N_POOLS):
            taken_g = share_taken(worth, meal_g, affinity[diet, pool]) * pools_g[cell, pool]
            pools_g[cell, pool] -= taken_g
            books.diet_g[species, stage, pool] += taken_g
            total_g, total_j = total_g + taken_g, total_j + taken_g * energy_j_g[pool]
        if hunts:
            for victim in range(N_VICTIMS):
                share = share_taken(worth, meal_g, affinity[diet, N_POOLS + victim])
                taken_g = share * victims_g[victim]
                if taken_g > 0:
                    kill(victim, cell, longest_mm, share)
                    books.diet_g[species, stage, N_POOLS + victim] += taken_g
                    total_g, total_j = total_g + taken_g, total_j + taken_g * energy_j_g[N_POOLS + victim]
        fish.eaten_g[i] += total_g / worth
        fish.eaten_j[i] += total_j / worth

    for cell in range(len(pools_g)):
        for pool in range(N_POOLS):
            books.prey_lost_g[pool] += before_g[cell, pool] - pools_g[cell, pool]


@compiled
def _list_victims(fish: FishColumns, traits: Records, affinity: Array, longest_mm: Array) -> tuple[Array, Array]:
    """Fill in `longest_mm`, and chain each cell's animals within it: the first row, and the one after each."""
    for i in range(len(fish.id)):
        species, cell = fish.species[i], fish.cell[i]
        limit_mm = traits[species].largest_prey_ratio * fish.length_mm[i] * (fish.worth[i] > 0)
        for victim in range(N_VICTIMS):
            hunts = affinity[diet_of(species, fish.stage[i]), N_POOLS + victim] > 0
            longest_mm[victim, cell] = max(longest_mm[victim, cell], limit_mm * hunts)
    first = np.full(longest_mm.shape, _END, np.int32)
    following = np.empty(len(fish.id), np.int32)
    for i in range(len(fish.id)):
        victim, cell = traits[fish.species[i]].victim, fish.cell[i]
        following[i] = first[victim, cell]
        first[victim, cell] = i if fish.length_mm[i] <= longest_mm[victim, cell] else following[i]
    return first, following
