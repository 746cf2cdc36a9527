"""Every slider at both ends, without the delay of a browser. They need the app's extra, so they run with its tests."""

import json
import runpy
from importlib import import_module
from pathlib import Path

import pytest
from openpyxl import Workbook

from apps.web import configs, lake, river
from apps.web.marsh import USUAL, Marsh
from apps.web.marsh_frames import LAYERS, YOURS, Screen
from fishcore import InputError
from lake_abm import cohorts
from matrix_models import shad

pytestmark = [
    pytest.mark.browser,
    pytest.mark.usefixtures("chromium"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def page(name):
    return import_module(f"apps.web.{name}_page")


def ends(dials):
    """All sliders at their lowest, and all at their highest."""
    return [{key: getattr(dial, end) for key, dial in dials.items()} for end in ("low", "high")]


def each_end(dials, catalogue):
    usual = {key: catalogue.entries[key].value for key in dials}
    return [usual | {key: end[key]} for end in ends(dials) for key in dials]


def last_view(steps):
    return {key: value for step in steps for key, value in (step or {}).items()}


def test_the_marsh():
    for treatment, layer in zip(each_end(page("marsh").DIALS, page("marsh").CATALOGUE), LAYERS, strict=True):
        marsh, frames = Marsh(Screen(), USUAL | treatment | {"layer": layer, "species": "bay_anchovy"}), []
        marsh.screen.connect(lambda header, _, frames=frames: frames.append(json.dumps(header, allow_nan=False)))
        for days in (0, 3):
            marsh.go(24 * days)
            last_view(marsh.follow())
        assert "4 January" in frames[-1]
        assert treatment.items() <= marsh.models[YOURS].parameters.flat().items()


@pytest.mark.slow
def test_the_lake(monkeypatch):
    monkeypatch.setitem(configs.STARTS, "lake", {"agents.larvae": 30, "agents.per_age": 8})
    monkeypatch.setattr(lake, "YEARS", 40)
    session = lake.Lake()
    for changes in ends(page("lake").dials()):
        assert len(last_view(session.show(changes))["means"]) == 2


def test_the_river_explains_an_empty_reach():
    views = [last_view(river.River(page("river").LIMITS).show(settings)) for settings in ends(page("river").DIALS)]
    assert all(view["reach"] and view["notes"] for view in views)


def test_the_shad_and_the_walleye():
    cycles = page("cycles")
    for dials, package, show in (
        (cycles.SHAD_DIALS, shad, cycles.show_shad),
        (cycles.WALLEYE_DIALS, cohorts, cycles.show_walleye),
    ):
        for settings in each_end(dials, package.CATALOGUE) + ends(dials):
            assert last_view(show(settings))["figure"]


@pytest.mark.parametrize("text", ["0", "0,0\n0,0", "1,0\n0,1", "1e30,1\n1,0", "1e-30"])
def test_an_odd_matrix(text):
    view = last_view(page("matrix").analyse(text.encode()))
    assert view["cycle"]
    assert view["elasticities"] or "no elasticities" in view["error"]


def test_a_matrix_in_a_workbook(tmp_path):
    book = Workbook()
    for row in [1, 4], [0.5, 0]:
        book.active.append(row)
    book.save(path := tmp_path / "matrix.xlsx")
    assert list(last_view(page("matrix").analyse(path.read_bytes()))["tables"]) == ["Growth rate, λ = 2 per step"]


@pytest.mark.slow
def test_the_pages_follow_a_config_that_changes_the_species(tmp_path, monkeypatch):
    monkeypatch.setitem(configs.STARTS, "lake", {})
    monkeypatch.setattr(lake, "YEARS", 40)
    (config := tmp_path / "lake.toml").write_text("walleye.adult.survival_multiplier = 0.9")
    with pytest.raises(InputError, match="a control of its own"):
        configs.start_from("lake", config, lake.CONTROLLED)
    config.write_text('walleye.present = false\nsauger.like = "walleye"\nagents.larvae = 60\nagents.per_age = 6')
    configs.start_from("lake", config, lake.CONTROLLED)
    assert page("lake").dials()[lake.FISHING][0] == "Fished sauger's survival"
    assert last_view(lake.Lake().show({lake.FISHING: 0.9}))["means"][""].tolist() == ["Yellow perch", "Sauger"]


def test_the_example_on_mesas_solaraviz_draws():
    pytest.importorskip("altair")
    import solara

    example = runpy.run_path(str(Path(__file__).parents[3] / "examples/solara_viz.py"))
    _, rendered = solara.render(example["Page"](), handle_error=False)
    assert len(rendered.find(import_module("ipywidgets").Image).widgets) == 2
