from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishcore.engine.population import Lattice, Population, order_in_runs, random_order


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


@given(st.integers(0, 300), st.integers(1, 64))
def test_random_order_gives_every_row_one_turn(count, block):
    assert sorted(random_order(count, np.random.default_rng(count), block)) == list(range(count))
    assert sorted(order_in_runs(count, np.random.default_rng(count), block, 3 * block)) == list(range(count))


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("order", [partial(random_order, block=3), partial(order_in_runs, run=2, block=4)])
def test_random_order_favours_no_row_over_another(order, sweep):
    rng = np.random.default_rng(1)
    turns = np.array([np.argsort(order(7, rng, sweep=sweep)) for _ in range(4000)])
    first = (turns[:, :, None] < turns[:, None, :]).mean(axis=0)
    assert first[~np.eye(7, dtype=bool)] == pytest.approx(0.5, abs=0.03)
