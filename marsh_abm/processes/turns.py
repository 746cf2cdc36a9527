"""The order in which animals take their turns.

The map is cut into tiles, in a chequer of four colours. Tiles of one colour are too far apart for their animals to see
the same cell, so they can move at once. Each hour the colours go in a random order, as do the animals within a tile.
"""

from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, inlined
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team, parts
from fishcore.system.population import Lattice

__all__: list[str] = []

SEARCH_BITS = 5  # there are 2^5 orders in which an animal can search the cells around it
RUN = 64  # rows that take their turns together, because memory is read fastest in sequence
_MOST_ACROSS = 24


class Tiles(NamedTuple):
    """The map's tiles, numbered as its cells are, with one order for their turns."""

    of_cell: Array
    cells: Array  # those of every tile, end to end
    first_cell: Array  # [tile]: its first place in `cells`, and last the end of them
    after: Array  # [tile, k]: its neighbours that go before it, padded with -1
    sequence: Array  # the tiles in one order that agrees with `after`


class Queues(NamedTuple):
    """Rows, filed by the task that they came from and then by the tile that they are in."""

    rows: Array
    bounds: Array  # [source, tile]: the first place in `rows`, and last the end of that source's
    sequence: Array  # the order of the sources


class Turns(NamedTuple):
    """One hour's order. Animals feed in the order in which they moved."""

    tiles: Tiles
    runs: Array  # a shuffle of the runs in one task's rows
    backward: bool  # the way in which each run is taken
    salt: Array  # two random numbers, from which each animal's search order follows
    to_move: Queues
    to_feed: Queues


def lay_tiles(lattice: Lattice) -> list[Tiles]:
    """The tiles in each of four orders, which give either of two neighbours an even chance of going first."""
    sides = np.array([lattice.width, lattice.height])
    counts = np.clip(sides // (2 * lattice.margin), 1, _MOST_ACROSS)
    positions = lattice.position(np.arange((lattice.width + 2 * lattice.margin) * lattice.stride))
    x, y = (
        np.clip(own, 0, side - 1) * count // side for own, side, count in zip(positions, sides, counts, strict=True)
    )
    (across, up), number = np.indices(tuple(counts)), np.arange(counts.prod()).reshape(counts)
    of_cell = number[x, y].astype(np.uint16)
    cells, first_cell = np.argsort(of_cell, kind="stable"), np.append(0, np.cumsum(np.bincount(of_cell)))
    orders = []
    for east, north in np.ndindex(2, 2):
        colour = 2 * ((across + east) % 2) + (up + north) % 2
        after = np.where(_around(colour) < colour.reshape(-1, 1), _around(number), -1)
        orders.append(Tiles(of_cell, cells.astype(np.uint32), first_cell, after, np.argsort(colour, None, "stable")))
    return orders


def _around(layer: Array) -> Array:
    """For each tile, its own value and its neighbours', with -1 off the map."""
    return np.lib.stride_tricks.sliding_window_view(np.pad(layer, 1, constant_values=-1), (3, 3)).reshape(-1, 9)


def draw_turns(orders: list[Tiles], count: int, rng: np.random.Generator) -> Turns:
    """An hour's draws for so many animals. Its queues are yet to be filled."""
    salt, tasks = rng.bit_generator.random_raw(3), parts(count)
    tiles, backward = orders[int(salt[2]) % 4], bool(int(salt[2]) & 4)
    to_move, to_feed = (
        Queues(np.empty(count, np.uint32), np.empty((len(sequence), len(tiles.after) + 1), np.int64), sequence)
        for sequence in (rng.permutation(tasks), tiles.sequence)
    )
    return Turns(tiles, rng.permutation(count // (tasks * RUN) + 1), backward, salt, to_move, to_feed)


def queue_up(team: Team, turns: Turns, cell: Array) -> None:
    """File every animal under the tile that it is in."""
    team.run(_queue_up, len(turns.to_move.bounds), turns, cell)


@inlined
def search_order(salt: Array, row: int) -> int:
    """A random search order for each row, by Dietzfelbinger's (1996) multiply-add-shift hash."""
    return (salt[0] * np.uint64(row) + salt[1]) >> np.uint64(64 - SEARCH_BITS)


@inlined
def chance(salt: Array, row: int) -> float:
    """A random number from 0 to 1 for each row, by the same hash."""
    return ((salt[1] * np.uint64(row) + salt[2]) >> np.uint64(32)) / 2.0**32


@inlined
def soon(rows: Array, turn: int) -> int:
    """The row whose turn is a few after this one."""
    return rows[min(turn + 6, len(rows) - 1)]


@inlined
def cells_in(tiles: Tiles, tile: int) -> Array:
    """A tile's cells."""
    return tiles.cells[tiles.first_cell[tile] : tiles.first_cell[tile + 1]]


@inlined
def rows_in(queues: Queues, tile: int) -> Array:
    """A tile's animals, in the order of their turns."""
    bounds, filled = queues.bounds, 0
    rows = np.empty(_count_between(bounds, tile, tile + 1), np.uint32)
    for source in queues.sequence:
        for place in range(bounds[source, tile], bounds[source, tile + 1]):
            rows[np.uint64(filled)] = queues.rows[np.uint64(place)]
            filled += 1
    return rows


@inlined
def queue_to_feed(turns: Turns, tile: int, rows: Array, cell: Array) -> None:
    """File the animals that have moved from a tile under the tiles that they are now in."""
    _file(turns.to_feed, tile, _count_between(turns.to_move.bounds, 0, tile), rows, cell, turns.tiles.of_cell)


@inlined
def _count_between(bounds: Array, first_tile: int, tile: int) -> int:
    count = 0
    for source in range(len(bounds)):
        count += bounds[source, tile] - bounds[source, first_tile]
    return count


@parallel
def _queue_up(task: Task, turns: Turns, cell: Array) -> None:
    own, filled = rows_of(task, len(cell)), 0
    first, rows = np.int64(own.start), np.empty(np.int64(own.stop - own.start), np.uint32)
    for run in turns.runs:
        start = run * RUN
        size = max(min(RUN, len(rows) - start), 0)
        for k in range(size):
            rows[np.uint64(filled + k)] = first + start + (size - 1 - k if turns.backward else k)
        filled += size
    _file(turns.to_move, task.number, first, rows, cell, turns.tiles.of_cell)


@inlined
def _file(queues: Queues, source: int, first: int | np.integer, rows: Array, cell: Array, tile_of_cell: Array) -> None:
    """Sort rows by tile, without changing the order within one, into the places from `first`."""
    tiles, places = np.empty(len(rows), np.uint16), np.zeros(queues.bounds.shape[1], np.int64)
    for k in range(len(rows)):
        tiles[k] = tile = tile_of_cell[cell[rows[k]]]
        places[tile] += 1
    for tile in range(len(places)):
        first, places[tile] = first + places[tile], first
        queues.bounds[source, tile] = places[tile]
    for k in range(len(rows)):
        queues.rows[np.uint64(places[tiles[k]])] = rows[k]
        places[tiles[k]] += 1
