"""What the app needs that can be tested without Solara."""

import queue
import socket
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from apps.web import configs, marsh
from apps.web.address import Dial, OneOf, Text, read_query, write_query
from apps.web.marsh import USUAL, Marsh, hours_at
from apps.web.marsh_frames import BASELINE, YOURS, Screen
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


FIELDS = {"n": Dial("", "", 1, 5, 1, ""), "x": Dial("", "", 0, 1, 0.1, ""), "on": OneOf({"no": False, "yes": True})}
FIELDS["date"], FIRST = Text(hours_at), {"n": 1, "x": 0.5, "on": True, "date": "1 May"}


def test_an_address_holds_the_settings_that_were_changed():
    values = FIRST | {"x": 0.3, "on": False, "date": "2 June"}
    assert write_query(values, FIELDS, FIRST) == "x=0.3&on=no&date=2+June"
    assert read_query("x=0.3&on=no&date=2+June", FIELDS, FIRST) == (values, "")


@pytest.mark.parametrize("bad", ["n=6", "n=1.5", "n=", "x=nan", "x=-inf", "on=1", "date=soon", "m=1", "n"])
def test_a_bad_value_in_an_address_is_named_and_the_rest_are_used(bad):
    values, problem = read_query(f"{bad}&x=0.1" if bad[0] != "x" else bad, FIELDS, FIRST)
    assert values == FIRST | ({"x": 0.1} if bad[0] != "x" else {})
    assert f"{bad.partition('=')[0]!r} is not used" in problem


@pytest.fixture
def tab(monkeypatch):
    """A paused marsh on 3 January, with the frames that it has sent."""
    monkeypatch.setitem(configs.STARTS, "marsh", {})
    monkeypatch.setattr(marsh, "_OPENINGS", {})
    tab = Marsh(Screen(), USUAL | {"side": 20, "date": "3 January", "species": "blue_crab"})
    tab.frames = []
    tab.screen.connect(
        lambda header, arrays: tab.frames.append(header | dict(zip(header["arrays"], arrays, strict=True)))
    )
    tab.go(48)
    list(tab.follow())
    return tab


def test_a_change_applies_from_now_on_and_the_baseline_keeps_the_same_tides(tab):
    before = tab.models[BASELINE]
    tab.settings = tab.settings | {"movement.avoidance": False, "oxygen.stress_mg_l": 2.0}
    list(tab.follow())
    tab.go(24 * 6)
    list(tab.follow())
    yours, baseline = (model.results() for model in tab.models.values())
    assert tab.models[BASELINE] is before
    assert [change["day"] for change in yours.record["parameters"]["changes"]] == [3]
    assert "changes" not in baseline.record["parameters"]
    assert yours.tables["weather"]["flooded_fraction"].equals(baseline.tables["weather"]["flooded_fraction"])

    tab.settings = tab.settings | {"since": "january"}
    list(tab.follow())
    assert tab.models[YOURS].starting_parameters.oxygen.stress_mg_l == 2
    assert (tab.models[YOURS].day, tab.models[BASELINE]) == (7, before)


def test_a_frame_has_every_animal_and_leaves_out_what_has_not_changed(tab):
    model, frame = tab.models[YOURS], tab.frames[0]
    fish = list(model.agents_by_type[Fish])
    assert sorted(zip(frame["x0"], frame["y0"], strict=True)) == sorted(one.pos for one in fish)
    assert (np.frombuffer(frame["ground0"], np.uint8).reshape(20, 20) > 1).tolist() == model.flooded.tolist()
    list(tab.follow())
    assert tab.frames[-1]["arrays"] == []


def test_a_followed_animal_is_kept_through_a_merger(tiny):
    model, screen, frames = tiny(), Screen(), []
    screen.connect(lambda header, _: frames.append(header))
    fish = model._community.fish.columns
    fish.worth[:], fish.length_mm[:], fish.weight_g[:], fish.female[:] = 1, 20, 0.1, True
    screen.pick(YOURS, 0, 0, 5)
    model.step_hour()
    screen.keep_track({YOURS: model})
    screen.show({YOURS: model, BASELINE: model}, USUAL | {"species": "blue_crab"}, None, False)
    assert 5 not in model.snapshot().tag
    assert frames[0]["picked"]["title"] == "Following a grass shrimp"


def test_a_jump_that_is_asked_for_in_the_middle_of_a_frame_is_not_lost(tab):
    tab.screen.connect(lambda *_: None)
    tab.screen.keep_track = lambda _: tab.go(24)
    tab.play()
    for _ in range(2):
        list(tab.follow())
    assert tab.hours == 24


def test_a_tab_that_draws_nothing_is_sent_no_more(tab):
    tab.play()
    steps = tab.follow()
    for _ in range(8):
        next(steps)
    stalled = tab.hours
    tab.screen.drawn(tab.frames[-1]["frame"])
    for _ in range(8):
        next(steps)
    assert 48 == stalled < tab.hours <= 51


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
