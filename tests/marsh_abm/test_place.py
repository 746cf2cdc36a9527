"""Maps, tides and oxygen: generated, and from a user's files."""

import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from fishcore import InputError, InputWarning
from marsh_abm import CATALOGUE, MarshModel
from marsh_abm.environment.oxygen import oxygen_by_habitat
from marsh_abm.names import FALLING, HIGH, LOW

AROUND = np.ones((3, 3))
SLOPE = [[-1, -0.6, -0.2, 0, 0.2, 0.6, -0.9, 0.9, 999]] * 3
TIDE = 0.5 * np.sin(2 * np.pi * np.arange(24 * 4) / 24)


@pytest.mark.parametrize(("scenario", "water_per_vegetation"), [("baseline", 1 / 2.42), ("degraded", 1.26)])
def test_generated_maps_have_the_published_shares(scenario, water_per_vegetation):
    habitat = MarshModel(seed=1, scenario=scenario).habitat
    water = np.isin(habitat, ["channel", "creek", "pond"])
    assert water.sum() / (~water).sum() == approx(water_per_vegetation, rel=0.003)
    assert (habitat == "pond").sum() == 200
    assert ndimage.label(np.isin(habitat, ["channel", "creek"]), AROUND)[1] == 1
    assert ((habitat == "edge") == (ndimage.binary_dilation(water, AROUND) & ~water)).all()


def test_degrading_only_turns_vegetation_into_open_water(tiny):
    before, after = tiny().habitat, tiny(scenario="degraded").habitat
    was_water = np.isin(before, ["channel", "creek", "pond"])
    assert (after[was_water] == before[was_water]).all()


def test_each_tidal_stage_floods_its_habitats(tiny):
    model, flooded = tiny({"tide.flood_probability": [0.5] * 12}), {}
    for _ in range(24 * 8):
        stage = model.tide
        flooded[stage] = set(model.habitat[model.flooded]) - {"channel", "creek", "pond"}
        model.step_hour()
        assert model.tide == stage or model.hour % 6 == 0
    assert flooded == {"low": set(), "rising": {"edge"}, "falling": {"edge"}, "high": {"edge", "interior"}}


def test_oxygen_cycles_follow_the_text():
    def day(scenario, number, tide):
        cycle = CATALOGUE.resolve(scenario).oxygen
        return np.array([oxygen_by_habitat(cycle, number, hour, tide, None) for hour in range(24)])

    winter, summer, stressed = day("low-oxygen", 105, LOW), day("baseline", 106, FALLING), day("low-oxygen", 318, LOW)
    assert (winter.min(axis=0).tolist(), winter.max(axis=0).tolist()) == ([6] * 5, [9] * 5)
    assert summer.min() > 2
    assert (day("baseline", 106, HIGH)[:, 1:] > summer[:, 1:]).all()
    assert (stressed.min(axis=0) < np.minimum(summer.min(axis=0) - 1, 5)).all()  # Eq. 8 acts in every habitat
    assert stressed.max(axis=0) == approx(summer.max(axis=0))


def test_a_users_map_keeps_its_orientation_and_scales_numbers_to_its_area(write_grid):
    model = MarshModel(seed=1, habitat=write_grid([[1, 3, 4], [2, 5, 999]], cell_size=10))
    assert model.habitat.tolist() == [["creek", "channel"], ["pond", "edge"], ["outside", "interior"]]
    assert model.prey_g_per_m2("medium_benthos")[0, 1] == approx(7.5)
    annual = model.run(days=2).tables["annual"]
    assert annual["start_abundance"][0] == approx(80_000 * 500 / 40_000)
    assert model.density_per_m2("grass_shrimp")[2, 0] == 0


@pytest.mark.parametrize("sea_level_m", [0, 0.27])
def test_a_gauge_floods_each_cell_that_it_tops(write_grid, write_series, sea_level_m):
    files = {"elevation": write_grid(SLOPE), "water_level": write_series(TIDE - 2)}
    model = MarshModel(seed=1, overrides={"gauge.datum_offset_m": 2, "gauge.sea_level_m": sea_level_m}, **files)
    names = ["channel", "creek", "edge", "interior", "interior", "edge", "channel", "edge", "outside"]
    assert model.habitat[:, 0].tolist() == names
    stages = []
    for level_m in TIDE[:48] + sea_level_m + 1e-9:
        if abs(level_m) > 1e-6:
            assert model.flooded[2:6, 0].tolist() == [level_m > ground for ground in SLOPE[0][2:6]]
        stages.append(model.tide)
        model.step_hour()
    assert stages[24::6] == ["rising", "high", "falling", "low"]


def test_an_animal_keeps_just_ahead_of_a_gauged_ebb(stocked, write_grid, write_series):
    levels = write_series([1, 0.45, 0.35, 0.25, 0.05] + [0] * 43)
    elevation = write_grid([[-1, 0.2, 0.3, 0.4, 0.5]], "elevation.asc")
    model = stocked([[2, 3, 4, 4, 4]], [("gulf_killifish", (4, 0), 40, 10)], elevation=elevation, water_level=levels)
    (fish,), places = model.agents, []
    for x in range(5):
        model.environment.prey.biomass_g[model.lattice.cell(x, 0)] *= (x + 1) / 20  # so that it would rather stay
    for _ in range(4):
        model.step_hour()
        places.append(fish.pos[0])
    assert places == [3, 2, 1, 0]
    assert model.results().tables["annual"]["died_stranding"].sum() == 0


def test_a_hollow_cut_off_from_open_water_is_a_pond(write_grid, write_series):
    ground = np.full((5, 6), 0.2)
    ground[:, 0] = ground[2, 3] = -1
    assert MarshModel(elevation=write_grid(ground), water_level=write_series(TIDE)).habitat[3, 2] == "pond"


def test_measured_temperature_and_oxygen_replace_the_curves(tiny, write_series):
    temperature, oxygen = write_series([11, 23], "t.csv", step="D"), write_series(np.linspace(8, 3.3, 48), "o.csv")
    model = tiny(temperature=temperature, oxygen=oxygen)
    run = model.run(days=2)
    assert run.tables["weather"]["temperature_c"].tolist() == [11, 23]
    assert run.tables["weather"]["lowest_oxygen_mg_l"].tolist() == approx([5.7, 3.3])
    assert len(run.record["inputs"]["oxygen"]["sha256"]) == 64
    with pytest.raises(InputError, match="no value for day 3"):
        model.step()


def test_a_site_in_feet_is_the_same_site(write_grid, write_series):
    def site(per_m, unit):
        ground = np.where(np.array(SLOPE) == 999, 999, np.array(SLOPE) * per_m)  # 999 is no data
        files = {"elevation": write_grid(ground), "water_level": write_series(TIDE * per_m)}
        units = dict.fromkeys(("inputs.elevation_unit", "inputs.water_level_unit"), unit)
        return MarshModel(**files, overrides=units).environment.place

    feet, metres = site(1 / 0.3048, "ft"), site(1, "m")
    np.testing.assert_allclose(feet.elevation_m, metres.elevation_m, atol=1e-5)
    np.testing.assert_allclose(feet.series["water_level"].values, metres.series["water_level"].values)


def test_inputs_that_cannot_work_are_refused(write_grid, write_series, tmp_path):
    def placed(east):
        (tmp_path / f"{east}.asc").write_text(f"xllcorner {east}\nyllcorner 0\ncellsize 2\n1 3\n")
        return tmp_path / f"{east}.asc"

    grid, levels = write_grid(SLOPE), write_series(TIDE)
    cases = {
        "go together": {"elevation": grid},
        "sea_level_m has no effect without": {"overrides": {"gauge.sea_level_m": 0.2}},
        "mean_c has no effect with --temperature": {"temperature": levels, "overrides": {"temperature.mean_c": 25}},
        "row 2, column 1: 7 is not a habitat": {"habitat": write_grid([[1, 2], [7, 3]], "seven.asc")},
        "elevation_unit has no effect without": {"overrides": {"inputs.elevation_unit": "ft"}},
        "percent saturation": {"oxygen": write_series([25], "sat.csv", column="DO (%)")},
        "NODATA_value": {"elevation": write_grid([[-1, 0, -3.4e38]], "void.asc"), "water_level": levels},
        "different places": {"habitat": placed(0), "elevation": placed(50), "water_level": levels},
        "path of a file": {"temperature": 25},
        "no channel": {"habitat": write_grid([[3, 4]], "dry.asc")},
        "same rows": {"habitat": write_grid([[1]], "one.asc"), "elevation": grid, "water_level": levels},
        "no open water.*datum_offset_m": {"elevation": grid, "water_level": write_series(TIDE - 3, "low.csv")},
    }
    for message, arguments in cases.items():
        with pytest.raises(InputError, match=message):
            MarshModel(**arguments)


def test_a_marsh_that_never_floods_gets_a_warning(write_grid, write_series):
    with pytest.warns(InputWarning, match="never floods"):
        MarshModel(elevation=write_grid([[-1, 2, 2]]), water_level=write_series(TIDE))


def test_the_grand_isle_gauge_floods_a_real_marsh(shared):
    model = MarshModel(
        seed=1,
        elevation=shared / "data/marsh/marsh_elevation_zSW3_100x100.asc",
        water_level=shared / "data/marsh/coops_8761724_hourly_2012-2013.csv",
        overrides={"gauge.datum_offset_m": 1.4},
    )
    flooded = model.run(days=15).tables["weather"]["flooded_fraction"]
    assert (model.habitat == "outside").sum() == 2660
    assert 0.1 < flooded.min() < flooded.max() - 0.2
