"""Threads change the speed of a run, and nothing else."""

import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, cycle, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.twin import one_by_one
from fishcore import InputError
from fishcore.compiling.crowding import Crowding
from fishcore.compiling.team import count_threads
from fishcore.machine import cores
from fishcore.system.population import Lattice
from marsh_abm import Fish, MarshModel
from marsh_abm.processes.turns import draw_turns, lay_tiles

CROWDED = {"map.width": 50, "map.height": 40, "agents.worth": 1.5}  # enough rows for nine threads


@pytest.fixture(autouse=True)
def whole_teams(monkeypatch):
    """However busy the machine is."""
    monkeypatch.setattr(Crowding, "note", lambda *_: None)


def tables(threads, days=3, overrides=None, **options):
    run = MarshModel(seed=2, threads=threads, overrides=CROWDED | (overrides or {}), **options).run(days=days)
    return {name: table.to_csv() for name, table in run.tables.items()}


def test_tables_are_the_same_to_the_byte_with_an_added_species():
    added = {"brown_shrimp.like": "blue_crab"}
    one = tables(1, overrides=added)
    assert all(tables(threads, overrides=added) == one for threads in (2, 3, 8))


def test_a_team_whose_size_keeps_changing_gives_the_same_tables(monkeypatch):
    one, sizes = tables(1), cycle([3, 1, 8, 2, 1])
    monkeypatch.setattr(Crowding, "allowed", lambda *_: next(sizes))
    assert tables(8) == one


@pytest.mark.slow
def test_a_users_rule_runs_on_any_threads_and_its_failure_is_reported_from_any():
    def background_loss(usual_share, species, length_mm):
        return 2 * usual_share if length_mm < 500 else -1.0

    rules = {"background_loss": background_loss}
    assert tables(4, rules=rules) == tables(1, rules=rules) != tables(1)
    for row, step in product((0, -1), (MarshModel.step_hour, MarshModel.step)):
        model = MarshModel(threads=4, overrides=CROWDED, rules=rules)
        model.step_hour()
        model.population.columns.length_mm[row] = 600
        with pytest.raises(InputError, match="background_loss gave"):
            step(model)


@pytest.mark.parametrize("overrides", [{}, {"feeding.start_hour": 6, "feeding.end_hour": 18}])
def test_a_day_run_whole_is_the_same_as_its_hours_one_at_a_time(overrides):
    hourly = MarshModel(seed=2, threads=3, overrides=CROWDED | overrides)
    for _ in range(24 + 7):
        hourly.step_hour()
    hourly.step()
    assert {name: table.to_csv() for name, table in hourly.results().tables.items()} == tables(3, 2, overrides)


def test_a_users_step_hour_is_called_for_every_hour():
    class Watched(MarshModel):
        def step_hour(self):
            seen.append(self.hour)
            super().step_hour()

    seen, patched = [], MarshModel(overrides=CROWDED)
    Watched(overrides=CROWDED).step()
    patched.step_hour = lambda: (seen.append(patched.hour), MarshModel.step_hour(patched))
    patched.step()
    assert seen == [*range(24)] * 2


def test_a_track_that_a_fish_begins_in_the_morning_has_every_hour():
    class Tagged(Fish):
        def step(self):
            if not tracks:
                tracks.append(self.model.follow(self))

    tracks = []
    model = MarshModel(threads=2, overrides=CROWDED | {"agents.worth": 6}, fish_class=Tagged)
    track = model.run(days=1).tables["tracks"]
    assert track["hour"].tolist() == [*range(24), 0]
    assert (np.diff(track["worth"]) < 0).all()


@pytest.mark.parametrize("hour", [1, 23])
def test_a_change_within_a_day_comes_at_its_hour(hour):
    values = {"feeding.end_hour": 1}
    planned = MarshModel(seed=2, overrides=CROWDED | {"changes": [{"day": 1, "hour": hour, **values}]})
    by_hand = MarshModel(seed=2, overrides=CROWDED)
    for _ in range(hour):
        by_hand.step_hour()
    by_hand.change(values)
    for model in (planned, by_hand):
        model.step()
    assert planned.results().tables["diets"].equals(by_hand.results().tables["diets"])


def test_models_on_several_threads_at_once_do_not_mix():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(tables, [2, 3, 4], [1, 1, 1])) == [tables(1, 1)] * 3


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_after_a_fork():
    before = tables(2, 1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(tables, (2, 1)).get(60) == before
        assert pool.apply(count_threads, (None,)) == 1


def test_one_run_has_the_cores_and_a_worker_has_one(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS")
    assert count_threads(None) == cores()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(count_threads, None).result() == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert (count_threads(None), count_threads(5)) == (1, 5)
    for wrong in (0, 1.5, "2", 10_000):
        with pytest.raises(InputError, match="threads"):
            count_threads(wrong)


@given(st.integers(1, 90), st.integers(1, 90), st.integers(1, 9))
def test_tiles_that_may_move_at_once_share_no_cell_within_reach(width, height, reach):
    lattice = Lattice(width, height, reach)
    for tiles in lay_tiles(lattice):
        numbers, place = lattice.unflatten(tiles.of_cell), np.argsort(tiles.sequence)
        seen_from_one_cell = np.lib.stride_tricks.sliding_window_view(
            np.pad(numbers, reach, "edge"), [2 * reach + 1] * 2
        )
        corners = seen_from_one_cell[..., :: 2 * reach, :: 2 * reach].reshape(-1, 4)
        for first, second in {pair for four in np.unique(corners, axis=0) for pair in combinations(set(four), 2)}:
            earlier, later = sorted((first, second), key=place.__getitem__)
            assert earlier in tiles.after[later]


def test_either_of_two_animals_is_as_likely_to_go_first():
    lattice, rng = Lattice(40, 40, 2), np.random.default_rng(1)
    orders = lay_tiles(lattice)
    cells = lattice.cell(*np.tile([[3, 3, 4, 3, 4], [3, 3, 3, 4, 4]], 500))  # either side of the corner of four tiles
    places = np.array([np.argsort(one_by_one(draw_turns(orders, len(cells), rng), cells)) for _ in range(300)])
    for first, second in [*combinations(range(5), 2), (0, 100), (0, 2495)]:
        assert 0.4 < (places[:, first] < places[:, second]).mean() < 0.6


def test_the_command_line_takes_threads_for_the_marsh_alone(fishsim, tmp_path):
    for threads in (1, 3):
        options = "--days", 1, "--set", "map.width=40", "--no-report", "--threads", threads, "--out", threads
        assert fishsim("run", "marsh", *options)[0] == 0
    assert [path.read_bytes() for path in sorted(tmp_path.glob("1/*"))] == [
        path.read_bytes() for path in sorted(tmp_path.glob("3/*"))
    ]
    assert not (tmp_path / "1/report.html").exists()
    assert "--threads does not apply to lake" in fishsim("run", "lake", "--threads", 2)[2]
