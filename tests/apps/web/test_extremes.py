"""Every slider at both ends, without the delay of a browser. They need the app's extra, so they run with its tests."""

import json
import re
import runpy
import warnings
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from openpyxl import Workbook

from apps.web import configs, lake, river
from apps.web.address import State
from apps.web.marsh import USUAL, Marsh
from apps.web.marsh_frames import LAYERS, Screen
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
        state = State(page("marsh").fields(), USUAL | treatment | {"layer": layer, "species": "bay_anchovy"})
        marsh, frames = Marsh(Screen(), state), []
        marsh.screen.connect(lambda header, _, frames=frames: frames.append(json.dumps(header, allow_nan=False)))
        for days in (0, 3):
            marsh.go(24 * days)
            last_view(marsh.follow())
        assert "4 January" in frames[-1]
        assert treatment.items() <= marsh.models[0].parameters.flat().items()


@pytest.mark.slow
def test_the_lake(monkeypatch):
    monkeypatch.setitem(configs.STARTS, "lake", {"agents.larvae": 30, "agents.per_age": 8})
    monkeypatch.setattr(lake, "YEARS", 40)
    for changes in ends(page("lake").dials()):
        assert len(last_view(lake.show(changes))["means"]) == 2


@pytest.mark.parametrize(
    ("matrix", "outside", "said"),
    [
        (110, 0.25, "agrees: 110.0 spawners, 10% more than the lake's 100.0.*mostly within its data.*25%"),
        (70, 0.9, "does not agree: 70.0 spawners, 30% fewer than.*beyond its data.*90%"),
    ],
)
def test_the_lakes_verdict(matrix, outside, said):
    means = pd.DataFrame({"Your lake": 100, "Matrix": matrix}, ["Perch"])
    assert re.search(
        said, lake.verdict(means, SimpleNamespace(extrapolated=pd.DataFrame({"share_outside": [0, outside]})))
    )


def test_the_river_explains_an_empty_reach():
    views = [last_view(river.River(page("river").LIMITS).show(settings, {})) for settings in ends(page("river").DIALS)]
    assert all(view["reach"] and view["run"].record["notes"][0] in view["answer"] for view in views)


@pytest.mark.slow
def test_the_rivers_trace_passes_through_the_usual_flow_where_the_peak_is(monkeypatch):
    monkeypatch.setattr(river, "YEARS", 5)
    tab, settings = (
        river.River(page("river").LIMITS),
        page("river").USUAL | {"flow.multiplier": 0.5, "summer.change_c": 2},
    )
    last_view(tab.show(settings, {"flow.multiplier": page("river").TRACED["flow.multiplier"]}))
    smolts = {flow: smolts for (flow, *_), smolts in tab._smolts.items()}
    assert (sorted(smolts), max(smolts, key=smolts.get)) == ([0.5, 1, 1.5, 2], 1)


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
    with warnings.catch_warnings(record=True, action="always") as heard:
        view = last_view(page("matrix").analyse(text.encode()))
    assert view["cycle"]
    assert view["elasticities"] or "undefined" in " ".join(str(one.message) for one in heard)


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
    assert last_view(lake.show({lake.FISHING: 0.9}))["means"]["Species"].tolist() == ["Yellow perch", "Sauger"]


def test_the_example_on_mesas_solaraviz_draws():
    pytest.importorskip("altair")
    import solara

    example = runpy.run_path(str(Path(__file__).parents[3] / "examples/solara_viz.py"))
    _, rendered = solara.render(example["Page"](), handle_error=False)
    assert len(rendered.find(import_module("ipywidgets").Image).widgets) == 2
