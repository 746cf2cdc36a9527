"""What the app needs that can be tested without Solara."""

import queue
import random
import socket
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from apps.web import configs, marsh_years
from apps.web.address import Dial, OneOf, State, Text, read_query, write_query
from apps.web.marsh import USUAL, Marsh
from apps.web.marsh_frames import Screen
from apps.web.timeline import Change, Changes, date_at, hours_at
from apps.web.worker import Worker, send_warnings_to_pages
from fishcore import InputError, InputWarning
from marsh_abm import Fish, MarshModel
from marsh_abm.environment.tides import flood_probability
from river_abm import RiverModel


def test_a_new_job_replaces_an_endless_one_and_an_error_becomes_a_message():
    def refuse():
        raise InputError("No.")

    views = queue.Queue()
    worker = Worker(views.put)
    worker.submit(lambda: iter(lambda: {"busy": "For ever."}, None))
    assert views.get(timeout=30)["busy"] == "For ever."
    worker.submit(refuse, "these settings")
    view = next(view for view in iter(lambda: views.get(timeout=30), None) if view["error"])
    assert [view[part] for part in ("busy", "error", "made_for", "is_finished")] == ["", "No.", "these settings", False]
    worker.close()


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_job_that_breaks_is_logged_unless_its_page_has_closed_under_it(caplog, is_closed):
    threads = queue.Queue()

    def fail():
        threads.put(threading.current_thread())
        if is_closed:
            worker.close()
        raise RuntimeError("no known context")

    worker = Worker(lambda view: worker.close())
    worker.submit(fail)
    threads.get(timeout=30).join()
    assert ("no known context" in caplog.text) != is_closed


def test_each_tab_hears_its_own_warnings_and_hears_them_every_time():
    def warn(text):
        return lambda: [warnings.warn(text, InputWarning, stacklevel=1)]

    with warnings.catch_warnings():
        send_warnings_to_pages()
        tabs = {name: (Worker((views := queue.Queue()).put), views) for name in "ab"}
        for name in "abab":
            tabs[name][0].submit(warn(name))
            assert tabs[name][1].get(timeout=30)["warnings"] == (name,)
    for worker, _ in tabs.values():
        worker.close()


def test_dates():
    assert [hours_at(text) / 24 for text in ("1 January", " 1 mar", "Dec 31")] == [0, 59, 364]
    assert [date_at(hours_at(text)) for text in ("2nd August", "Aug 2, 6:00")] == ["2 August", "2 August 06:00"]
    for text in ("29 Feb", "1 May 06:30"):
        with pytest.raises(InputError, match=text):
            hours_at(text)


def test_dated_changes_go_into_an_address_and_come_back():
    field = Changes({}, {"x": Dial("", "", 0, 5, 0.25, "")})
    assert field.read("2 January 03:00~x~1.5,2 January~x~0") == (timeline := (Change(24, "x", 0), Change(27, "x", 1.5)))
    assert field.read(field.write(timeline)) == timeline
    for text in ("2 January~x", "2 January~y~1", "2 January~x~9", "1 January~x~1", "2 Jan~x~1,2 January~x~2"):
        with pytest.raises(InputError):
            field.read(text)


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
    monkeypatch.setattr(marsh_years, "OPENINGS", marsh_years.Saved(1))
    tab = Marsh(Screen(), State({}, {}))
    tab.state.values = USUAL | {"side": 20, "species": "blue_crab"}
    tab.frames = []
    tab.screen.connect(
        lambda header, arrays: tab.frames.append(header | dict(zip(header["arrays"], arrays, strict=True)))
    )
    tab.go(48)
    list(tab.follow())
    return tab


def test_a_change_applies_from_now_on_or_from_january_and_the_baseline_runs_on_untouched(tab):
    tab.treat({"movement.avoidance": False, "oxygen.stress_mg_l": 2.0})
    tab.go(24 * 6)
    list(tab.follow())
    yours, baseline = (model.results() for model in tab.models)
    assert [change["day"] for change in yours.record["parameters"]["changes"]] == [3]
    assert "changes" not in baseline.record["parameters"]
    assert yours.tables["weather"]["flooded_fraction"].equals(baseline.tables["weather"]["flooded_fraction"])

    before = tab.models[1]
    tab.set({"since": "january"})
    tab.treat({"oxygen.stress_mg_l": 3.0})
    list(tab.follow())
    assert tab.timeline == (Change(0, "oxygen.stress_mg_l", 3), Change(48, "movement.avoidance", False))
    assert (tab.models[0].starting_parameters.oxygen.stress_mg_l, tab.models[0].day, tab.models[1]) == (3, 7, before)


@pytest.mark.parametrize("seed", range(3))
def test_whatever_she_does_and_however_far_each_job_got_both_marshes_are_the_runs_of_their_timelines(tab, seed):
    rng = random.Random(seed)
    actions = [
        lambda: tab.treat({"tide.sea_level_m": rng.choice([-0.2, 0.0, 0.3])}),
        lambda: tab.treat({"movement.avoidance": rng.random() < 0.5, "tide.sea_level_m": 0.1}),
        lambda: tab.treat({"map.marsh_loss": rng.choice([0.0, 0.4])}),
        lambda: tab.set({"since": rng.choice(["now", "now", "january"])}),
        lambda: tab.go(rng.randrange(120)),
        lambda: tab.go_on(rng.choice([1, 24])),
        lambda: tab.timeline and tab.remove(rng.choice(tab.timeline)),
        *(tab.pin, tab.pause),
    ]
    for _ in range(60):
        rng.choice(actions)()
        list(zip(range(rng.choice([0, 5, 999])), tab.follow(), strict=False))
    tab.go(24 * (tab.hours // 24 + 1))
    list(tab.follow())
    for model, timeline in zip(tab.models, (tab.timeline, tab.state.values["reference"]), strict=True):
        dated = [
            {"day": one.hours // 24 + 1, "hour": one.hours % 24, one.key: one.value} for one in timeline if one.hours
        ]
        values = {one.key: one.value for one in timeline if not one.hours} | ({"changes": dated} if dated else {})
        with warnings.catch_warnings(action="ignore"):  # of a change that is still to come
            run = MarshModel(seed=1, quick=True, overrides=values | {"map.width": 20, "map.height": 20}).run(
                days=tab.hours // 24
            )
        assert [name for name, table in model.results().tables.items() if not table.equals(run.tables[name])] == []


def test_a_frame_has_every_animal_and_leaves_out_what_has_not_changed(tab):
    model, frame = tab.models[0], tab.frames[0]
    fish = list(model.agents_by_type[Fish])
    assert sorted(zip(frame["x0"], frame["y0"], strict=True)) == sorted(one.pos for one in fish)
    assert (np.frombuffer(frame["ground0"], np.uint8).reshape(20, 20) > 1).tolist() == model.flooded.tolist()
    list(tab.follow())
    assert tab.frames[-1]["arrays"] == []


def test_a_followed_animal_is_kept_through_a_merger(tiny):
    model, screen, frames = tiny(), Screen(), []
    screen.connect(lambda header, _: frames.append(header))
    fish = model.population.columns
    fish.worth[:], fish.length_mm[:], fish.weight_g[:], fish.female[:] = 1, 20, 0.1, True
    screen.pick(0, 0, 0, 5)
    model.step_hour()
    screen.keep_track([model])
    screen.show([model, model], USUAL | {"species": "blue_crab", "is_playing": False, "version": 0}, False)
    assert 5 not in model.snapshot().tag
    assert frames[0]["picked"]["title"] == "Following one grass shrimp"


def test_a_jump_that_is_asked_for_in_the_middle_of_a_frame_is_not_lost(tab):
    tab.screen.connect(lambda *_: None)
    tab.screen.keep_track = lambda _: tab.is_playing and tab.go(24)
    tab.play()
    for _ in range(2):
        list(tab.follow())
    assert (tab.hours, tab.models[0].days_run) == (24, 1)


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
