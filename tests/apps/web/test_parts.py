"""What the app needs that can be tested without Solara."""

import queue
import socket
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from apps.reports.marsh_map import cell_at, draw_map
from apps.web.marsh import hours_at
from apps.web.worker import Worker
from fishcore import InputError
from marsh_abm import Fish
from marsh_abm.tides import flood_probability
from river_abm import RiverModel


def test_a_new_job_replaces_an_endless_one_and_an_error_becomes_a_message():
    def refuse():
        raise InputError("No.")

    views = queue.Queue()
    worker = Worker(views.put)
    worker.submit(lambda: iter(lambda: {"busy": "For ever."}, None))
    assert views.get(timeout=30)["busy"] == "For ever."
    worker.submit(refuse)
    assert next(view for view in iter(lambda: views.get(timeout=30), None) if view["error"]) == {
        "busy": "",
        "error": "No.",
    }
    worker.close()


def test_dates():
    assert [hours_at(text) / 24 for text in ("1 January", " 1 mar", "Dec 31")] == [0, 59, 364]
    with pytest.raises(InputError, match="29 Feb"):
        hours_at("29 Feb")


@pytest.mark.parametrize("cell", [(0, 0), (19, 0), (7, 19)])
def test_a_click_finds_the_cell_that_is_drawn_there(tiny, cell):
    model = tiny({"map.width": 20})
    figure = draw_map({"a": model, "b": model}, "grass_shrimp")
    for axes in figure.axes[:2]:
        across, up = (axes.transData - figure.transFigure).transform(cell)
        assert cell_at(across, 1 - up, 2, 20) == cell
    assert cell_at(0.99, 0.5, 2, 20) is None


def test_a_cells_animals_are_those_on_mesas_grid(tiny):
    model = tiny()
    model.run(days=2)
    cell = next(iter(model.agents_by_type[Fish])).pos
    fish = [(one.species, one.stage, one.worth, one.length_mm, one.weight_g) for one in model.grid[cell]]
    assert sorted(model.animals_at(cell).itertuples(index=False, name=None)) == sorted(fish)
    with pytest.raises(InputError, match="outside"):
        model.animals_at((30, 0))


def test_the_rivers_fish_by_cell_add_up_to_its_daily_table():
    model = RiverModel(seed=1)
    daily = model.run(days=200).tables["daily"]
    assert model.fish_by_cell[0].sum() == approx(daily["abundance"].iloc[-1])
    assert daily["abundance"].iloc[-1] > 0


def test_a_higher_sea_floods_the_marsh_more(tiny):
    assert flood_probability(np.array([0, 0.5, 1]), 0.15, 0.15) == approx([0, 0.841345, 1])
    low, usual, high = (
        tiny({"tide.sea_level_m": rise}).run(days=20).tables["weather"]["flooded_fraction"].mean()
        for rise in (-0.2, 0, 0.2)
    )
    assert low < usual < high


@pytest.mark.slow
def test_a_clip_has_a_frame_an_hour_and_leaves_the_run_unchanged(fishsim):
    run = "run", "marsh", "--days", 1, "--set", "map.width=20", "--set", "map.height=10"
    assert fishsim(*run, "--out", "filmed", "--animate", "clip.gif")[0] == 0
    assert fishsim(*run, "--out", "plain")[0] == 0
    with Image.open("clip.gif") as clip:
        assert clip.n_frames == 24
    assert Path("filmed/daily.csv").read_text() == Path("plain/daily.csv").read_text()
    assert "exists" in fishsim(*run, "--animate", "clip.gif")[2]
    assert "clip.gif" in fishsim(*run, "--animate", "clip.mp4")[2]
    assert "does not apply" in fishsim("run", "lake", "--animate", "lake.gif")[2]


def test_the_app_says_how_to_install_it_and_when_its_port_is_taken(fishsim, monkeypatch):
    monkeypatch.setattr("apps.cli.web.find_spec", lambda _: None)
    assert 'pip install ".[app]"' in fishsim("app")[2]
    monkeypatch.setattr("apps.cli.web.find_spec", bool)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = fishsim("app", "--port", taken.getsockname()[1])
    assert code == 2
    assert "another --port" in error
