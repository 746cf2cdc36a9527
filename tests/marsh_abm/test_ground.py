"""Ground that changes, and the tide that has a level."""

import warnings
from copy import deepcopy

import numpy as np
import pytest
from pytest import approx

from fishcore.errors import InputError, InputWarning
from marsh_abm import CATALOGUE, MarshModel
from marsh_abm.environment import habitat as maps
from marsh_abm.environment.ground import Ground
from marsh_abm.environment.tides import draw_levels, usual_levels
from marsh_abm.names import CHANNEL, CREEK, EDGE, INTERIOR, POND, VEGETATION

LEVELS = np.linspace(-0.25, 0.25, 501)  # so marsh grows at 0, and dies below -0.2
SMALL = {"map.width": 30, "map.height": 12, "agents.worth": 100.0}


def coast(width=60, height=200):
    """Ten cells of water in the west, and level marsh east of them."""
    habitat = maps.mark_edges(np.where(np.arange(width)[:, None] < 10, CHANNEL, INTERIOR).repeat(height, 1))
    return habitat, np.where(habitat == CHANNEL, -1.0, 0.0)


def after(years, habitat, elevation_m, **rates):
    parameters = CATALOGUE.resolve(overrides={f"ground.{key}": float(rate) for key, rate in rates.items()})
    ground = Ground(habitat, elevation_m, 2.0, LEVELS, parameters)
    for _ in range(years):
        ground.pass_year(parameters)
    return ground


@pytest.mark.parametrize(("years", "left"), [(18, 1.0), (19, 0.0)])
def test_marsh_drowns_in_the_year_that_its_lag_behind_the_sea_uses_up_its_height(years, left):
    ground = after(years, *coast(), sea_level_rise_mm_y=20, accretion_mm_y=9)  # 200 mm at 11 a year
    assert np.isin(ground.habitat[10:], VEGETATION).mean() == left
    assert ground.elevation_m[30, 0] == approx(-0.011 * years)


@pytest.mark.parametrize("accretion", [9, 50])
def test_ground_that_keeps_pace_stays_as_it_is_and_water_never_fills(accretion):
    habitat, elevation_m = coast()
    ground = after(30, habitat, elevation_m, sea_level_rise_mm_y=9, accretion_mm_y=accretion)
    assert (ground.habitat == habitat).all()
    assert ground.elevation_m == approx(elevation_m)


def test_low_marsh_builds_up_to_the_height_of_a_mature_one():
    habitat, elevation_m = coast()
    heights = [after(n, habitat, elevation_m - 0.1, accretion_mm_y=10).elevation_m[30, 0] for n in (4, 40)]
    assert heights == approx([-0.06, 0])


@pytest.mark.parametrize(("rate", "years"), [(0.5, 1), (0.5, 7), (0.5, 20), (7, 3)])
def test_a_straight_edge_retreats_at_the_given_rate_whatever_the_cell_size(rate, years):
    ground = after(years, *coast(), edge_erosion_m_y=rate)
    lost = ~np.isin(ground.habitat[10:], VEGETATION)
    assert 2.0 * lost.sum() / 200 == approx(rate * years, abs=0.2)
    assert (ground.elevation_m[10:][lost] == -1).all()
    assert (ground.habitat[10:][lost] == CREEK).all()


def test_a_hollow_becomes_a_pond_with_edges_and_then_a_creek_once_erosion_joins_it_to_the_sea():
    habitat, elevation_m = coast(height=20)
    elevation_m[16:19, 8:11] = -0.195
    pond, joined = (after(n, habitat, elevation_m, sea_level_rise_mm_y=10, edge_erosion_m_y=1) for n in (1, 9))
    assert (pond.habitat[17, 9], pond.habitat[19, 9], joined.habitat[17, 9]) == (POND, EDGE, CREEK)


def test_the_landscape_of_an_island_is_worked_by_hand():
    habitat = np.full((10, 10), CHANNEL)
    habitat[2:5, 3:7] = INTERIOR
    assert maps.landscape(habitat, 5.0) == approx({"marsh_ha": 0.03, "water_ha": 0.22, "edge_m": 70})


def test_the_modelled_tide_is_like_the_grand_isle_gauges():
    levels = usual_levels(CATALOGUE.resolve().modelled_tide)
    assert np.quantile(levels - np.median(levels), [0.1, 0.9]) == approx([-0.23, 0.22], abs=0.03)
    assert np.count_nonzero(np.diff(levels > np.median(levels))) / 2 / 10 == approx(276, rel=0.15)  # floods a year


def test_the_tide_runs_on_from_one_year_to_the_next():
    tide, rng = CATALOGUE.resolve().modelled_tide, np.random.default_rng(1)
    first, surge = draw_levels(tide, 0, 0.0, rng)
    assert abs(draw_levels(tide, 1, surge, rng)[0][0] - first[-1]) <= abs(np.diff(first)).max()


@pytest.mark.parametrize(("width", "height"), [(100, 100), (10, 10), (333, 17), (12, 140)])
def test_the_sites_map_has_a_bay_at_any_size_and_at_its_usual_one_water_50_m_from_an_edge(width, height):
    habitat = maps.generate(
        CATALOGUE.resolve(overrides={"site": "barataria", "map.width": width, "map.height": height}).map
    )
    assert np.isin(habitat[0], (CHANNEL, CREEK)).mean() > 0.7
    assert np.isin(habitat, VEGETATION).any()
    assert width < 100 or maps.cells_from_edge(habitat).min() <= -26


def test_the_turn_of_the_year_changes_the_map_and_no_animal_or_prey():
    rates = {"ground.sea_level_rise_mm_y": 200.0, "ground.edge_erosion_m_y": 1.0}
    marsh = MarshModel(site="barataria", overrides=SMALL | rates, seed=1)
    marsh.run(years=1)

    def contents(model):
        fish = model.snapshot()
        return fish.worth.sum(), fish.worth @ fish.weight_g, model.environment.prey.biomass_g.sum()

    habitat, later = marsh.habitat, deepcopy(marsh)
    later.begin_day()
    assert contents(later) == contents(marsh)
    assert (later.habitat != habitat).any()
    tables = marsh.run(days=20).tables
    assert tables["landscape"]["marsh_ha"].diff().iloc[1] < -0.01
    changes = tables["map_changes"]
    assert (marsh.habitat[changes["x"], changes["y"]] == changes["habitat"]).all()
    assert len(changes) == (habitat != marsh.habitat).sum()
    annual, prey = tables["annual"], tables["prey"]
    lost = annual.filter(regex="^died_|^left$").sum(axis=1)
    assert (annual["start_abundance"] + annual["entered"]).to_numpy() == approx(
        (lost + annual["end_abundance"]).to_numpy()
    )
    assert prey["lost_g"].to_numpy() == approx(prey["intake_g"].to_numpy())
    assert annual["production_kg_ha"].to_numpy() == approx(annual["production_g"].to_numpy() / 1000 / 0.144)


def test_a_run_that_is_killed_while_its_ground_changes_resumes_to_the_same_tables(tmp_path):
    overrides = SMALL | {"ground.sea_level_rise_mm_y": 150.0, "ground.edge_erosion_m_y": 1.0, "oxygen.stress_mg_l": 3.5}
    whole, resumed = (MarshModel(site="barataria", overrides=overrides, seed=2) for _ in range(2))
    whole.run(days=400)
    resumed.restore_state(
        "", {key: np.copy(x) if isinstance(x, np.ndarray) else x for key, x in whole.capture_state().items()}
    )
    first, second = (model.run(days=340).tables for model in (whole, resumed))
    assert first["landscape"]["marsh_ha"].tolist()[2] == 0
    assert [name for name in first if not first[name].equals(second[name])] == []


def test_her_own_elevations_and_gauge_drown_with_the_papers_animals(write_grid, write_series):
    heights = np.linspace(-1, 0.3, 12)[:, None].repeat(10, 1)
    levels = 0.3 * np.sin(2 * np.pi * np.arange(8760) / 25)
    files = {"elevation": write_grid(heights.T), "water_level": write_series(levels, column="level (m)")}
    rates = {"ground.sea_level_rise_mm_y": 250.0, "inputs.elevation_unit": "m", "agents.worth": 200.0}
    marsh_ha = MarshModel(**files, overrides=rates, seed=1).run(days=366).tables["landscape"]["marsh_ha"]
    assert marsh_ha.tolist() == approx([(heights >= low).sum() * 4e-4 for low in (-0.285, -0.035)])


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ({"ground.sea_level_rise_mm_y": 5}, "without heights"),
        ({"blue_crab.risk_per_m_depth": 1}, "without heights"),
        ({"modelled_tide.surge_sd_m": 0.2}, "without heights"),
        ({"site": "barataria", "ground.generated": False}, "without heights"),
        ({"site": "barataria", "tide.sea_level_m": 0.1}, "gauge.sea_level_m takes its place"),
        ({"site": "barataria", "gauge.datum_offset_m": 1}, "without --elevation"),
        ({"site": "barataria", "movement.horizon_day": 300}, "with movement.horizon_d"),
        ({"oxygen_damage.safe_ratio": 2}, "unless a species has an lc50_mg_l"),
    ],
)
def test_a_value_that_would_do_nothing_is_refused(overrides, said):
    with pytest.raises(InputError, match=said):
        MarshModel(overrides=SMALL | overrides)


def test_the_papers_marsh_warns_of_a_sea_that_would_drown_it_from_the_start_or_later():
    with warnings.catch_warnings(action="error"):
        marsh = MarshModel(overrides=SMALL | {"tide.sea_level_m": 0.1})
    with pytest.warns(InputWarning, match="would drown"):
        marsh.change({"tide.sea_level_m": 0.5})
    with pytest.warns(InputWarning, match="would drown"):
        MarshModel(overrides=SMALL | {"tide.sea_level_m": 2})
