from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fishcore.system.population import Lattice, Population
from marsh_abm.community import FishColumns


class Columns(NamedTuple):
    id: np.ndarray = np.empty(0, int)
    cell: np.ndarray = np.empty(0, int)
    worth: np.ndarray = np.empty(0)


def test_ids_follow_their_rows_and_are_never_reused():
    population = Population(Columns())
    population.add(3, worth=[10, 20, 30])
    population.keep(np.array([1, 0]))
    population.add(1, worth=40)
    assert population.columns.worth.tolist() == [20, 10, 40]
    assert [population.row(member) for member in range(4)] == [1, 0, None, 2]


@given(st.integers(1, 9), st.integers(1, 9), st.integers(0, 3))
def test_lattice_numbers_agree_with_its_layers(width, height, margin):
    lattice, layer = Lattice(width, height, margin), np.arange(width * height).reshape(width, height)
    x, y = np.indices(layer.shape)
    assert (lattice.flatten(layer, -1)[lattice.cell(x, y)] == layer).all()
    assert (lattice.unflatten(lattice.flatten(layer, -1)) == layer).all()
    assert np.array_equal(lattice.position(lattice.cell(x, y)), (x, y))


@given(st.integers(0, 9000), st.integers(1, 4))
def test_reordering_on_threads_is_the_same_as_keeping(count, threads):
    rng = np.random.default_rng(count)
    values, rows = rng.random(count), rng.permutation(count)[: count * 3 // 4]
    kept, reordered = Population(FishColumns()), Population(FishColumns())
    for population in (kept, reordered):
        population.add(count, worth=values, cell=100 * values, female=values > 0.5)
    kept.keep(rows)
    reordered.reorder(rows, threads)
    assert all(map(np.array_equal, kept.columns, reordered.columns))
