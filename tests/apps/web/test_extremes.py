"""Every slider at both ends, without the delay of a browser. They need the app's extra, so they run with its tests."""

from importlib import import_module

import pytest
from openpyxl import Workbook

from apps.web import configs, lake, river
from apps.web.marsh import TREATMENT, Marsh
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
    marsh, layers = Marsh(), page("marsh").LAYERS
    marsh.side_cells, marsh.seed, marsh.compare, marsh.species, marsh.cell = 50, 50, False, "bay_anchovy", (99, 99)
    for treatment, layer in zip(each_end(page("marsh").DIALS, page("marsh").CATALOGUE), layers, strict=False):
        marsh.treatment, marsh.layer = treatment, layer
        marsh.go(24 * (120 if marsh.treatment["oxygen.stress_mg_l"] else 5))
        assert last_view(marsh.follow())["map"]
        assert marsh.treatment.items() <= marsh.models[TREATMENT].parameters.flat().items()


@pytest.mark.slow
def test_the_lake():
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
    (config := tmp_path / "lake.toml").write_text("walleye.adult.survival_multiplier = 0.9")
    with pytest.raises(InputError, match="a control of its own"):
        configs.start_from("lake", config, lake.CONTROLLED)
    config.write_text('walleye.present = false\nsauger.like = "walleye"\nagents.larvae = 60\nagents.per_age = 6')
    configs.start_from("lake", config, lake.CONTROLLED)
    assert page("lake").dials()[lake.FISHING][0] == "Fished sauger's survival"
    assert last_view(lake.Lake().show({lake.FISHING: 0.9}))["means"][""].tolist() == ["Yellow perch", "Sauger"]
