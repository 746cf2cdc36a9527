"""Setting up a lake from lengths and densities."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim
from fishcore.errors import InputError, InputWarning
from lake_abm import CATALOGUE, LakeModel
from lake_abm.parameters.schema import LakeInputs
from lake_abm.setup.life_histories import library, life_histories
from lake_abm.setup.request import curve_of

LENGTHS_MM = {  # made up, but like those of the Midwest
    "largemouth_bass": [115, 205, 280, 335, 380, 415, 445, 470],
    "bluegill": [55, 95, 125, 150, 168, 182, 192],
    "walleye": [165, 270, 345, 400, 445, 480, 510, 535],
    "yellow_perch": [75, 130, 170, 200, 222, 240, 255],
    "northern_pike": [230, 400, 500, 570, 630, 680, 720],
    "smallmouth_bass": [85, 160, 230, 285, 330, 365, 395, 420],
    "white_crappie": [85, 165, 220, 255, 280, 300],
    "gizzard_shad": [125, 205, 255, 290, 315],
}
SOUTH = {"temperature.mean_c": 17, "temperature.amplitude_c": 12, "temperature.warmest_day": 205}
COMMUNITIES = {
    "bass and bluegill": {"adults_per_ha": {"largemouth_bass": 25, "bluegill": 600}},
    "a northern lake": {
        "adults_per_ha": {"walleye": 15, "yellow_perch": 200, "northern_pike": 8, "smallmouth_bass": 6},
        "exploitation": {"walleye": 0.25, "northern_pike": 0.2},
    },
    "a southern reservoir": {
        "adults_per_ha": {"largemouth_bass": 20, "white_crappie": 80, "gizzard_shad": 500, "bluegill": 300},
        "exploitation": {"white_crappie": 0.35, "largemouth_bass": 0.1},
        "overrides": SOUTH,
    },
}


def growth(lengths_mm):
    rows = [(name, age, mm) for name, own in lengths_mm.items() for age, mm in enumerate(own, 1)]
    return pd.DataFrame(rows, columns=["species", "age", "length_mm"])


def set_up(adults_per_ha, lengths_mm=None, **options):
    table = growth({name: LENGTHS_MM.get(name, [90, 150]) for name in adults_per_ha} | (lengths_mm or {}))
    given = {"species": list(adults_per_ha), "area_ha": 400, "depth_m": 5, "growth": table}
    return fishsim.setup_lake(adults_per_ha=adults_per_ha, **given | options)


@pytest.fixture
def briefly(monkeypatch):
    for name, value in {"balance.VARYING_ROUNDS": 1, "balance._SEEDS_A_ROUND": 1, "balance._YEARS": 12}.items():
        monkeypatch.setattr(f"lake_abm.setup.{name}", value)
    monkeypatch.setattr("lake_abm.setup.matches.SEEDS", (1,))
    monkeypatch.setattr("lake_abm.setup.matches.YEARS", 18)


@pytest.mark.thorough
@pytest.mark.parametrize("name", COMMUNITIES)
def test_a_community_lasts_a_century_with_its_lengths_and_densities(name):
    table = (lake := set_up(**COMMUNITIES[name])).matches
    worst = (table[["low", "high"]].div(table["given"], axis=0) - 1).abs().max(axis=1).groupby(table["quantity"]).max()
    assert (lake.misses, worst["length_mm"] < 0.1) == ([], True)  # a density is met by the seeds' mean


@pytest.mark.thorough
@pytest.mark.usefixtures("briefly")
def test_the_command_sets_up_a_species_from_her_table_and_its_config_runs_and_sweeps(fishsim):
    Path("mine.csv").write_text(
        "species,like,lifespan,year_class_sd,source\nPumpkinseed,bluegill,6,0.05,Smith (2020)\n"
    )
    growth({"pumpkinseed": [50, 85, 115, 135]}).to_csv("growth.csv", index=False)
    line = "--species pumpkinseed --area-ha 12 --depth-m 3 --growth growth.csv --adults-per-ha pumpkinseed=300"
    line += " --species-table mine.csv --exploitation pumpkinseed=0.2 --set temperature.noise_sd_c=0.2 --workers 1"
    code, out, err = fishsim("setup", "lake", *line.split(), "--out", "mine.toml")
    assert (code, out.count(" met"), "Every value" in Path("mine.html").read_text("utf-8")) == (0, 5, True), err
    values, sources = CATALOGUE.split(CATALOGUE.read_config("mine.toml"))
    assert sources["pumpkinseed.spawning.year_class_sd"] == "given: Smith (2020)"
    tables = LakeModel(overrides=values, quick=True, seed=7).run(years=12).tables
    assert tables["annual"]["adults_per_ha"].mean() == approx(300, rel=0.25)
    assert tables["ages"].groupby("age")["length_mm"].mean()[:4].tolist() == approx([50, 85, 115, 135], rel=0.1)
    sweep = "sweep lake --config mine.toml --vary pumpkinseed.fishery.regulation=none,min:6in --years 1 --workers 1"
    assert "pumpkinseed.yield_kg_ha" in fishsim(*sweep.split(), "--quick", "--out", "sweep")[1]
    assert "mine.toml exists" in fishsim("setup", "lake", *line.split(), "--out", "mine.toml")[2]


@pytest.mark.slow
@pytest.mark.usefixtures("briefly")
def test_a_density_that_no_lake_could_feed_is_named():
    with pytest.warns(InputWarning, match="cannot be met"):
        lake = set_up({"gizzard_shad": 3e6}, workers=1)
    assert "than any lake grows" in lake.misses[0]
    assert not lake.matches["is_met"].all()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"lengths_mm": {"bluegill": [50, 390]}}, "390 mm at age 2 cannot be met: on full rations"),
        ({"lengths_mm": {"bluegill": [50, 600]}}, "longest bluegill on record"),
        ({"lengths_mm": {"bluegill": [50]}}, "two or more ages"),
        ({"adults_per_ha": {"walleye": 9}, "overrides": SOUTH}, "walleye cannot be met.*cold, deep water"),
        ({"overrides": {"temperature.mean_c": 3}}, "they spawn at 19 C"),
        ({"adults_per_ha": {"bluegil": 9}}, "Did you mean.*bluegill.*--species-table"),
        ({"adults_per_ha": {"bluegill": 0}}, "above 0"),
        ({"species": "bluegill,walleye"}, "two or more ages of walleye"),
        ({"exploitation": {"walleye": 0.2}}, "species in --exploitation"),
        ({"exploitation": {"bluegill": 30}}, r"bluegill\.fishery\.exploitation cannot be 30"),
        ({"overrides": {"prey.benthos.capacity_g_m3": 3}}, "set-up itself decides"),
        ({"overrides": {"inputs.ice_c": 2}}, "without --temperature"),
        ({"area_ha": float("nan")}, "--area-ha"),
    ],
)
def test_an_impossible_request_is_refused_at_once_with_its_cause(options, said):
    with pytest.raises(InputError, match=said):
        set_up(**{"adults_per_ha": {"bluegill": 600}} | options)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"lifespan": 9}, "row 0: cisco needs a column `like`"),
        ({"like": "walleye", "lifespn": 9}, "Did you mean.*lifespan"),
        ({"like": "walleye", "lifespan": 9.5}, "whole number"),
        ({"like": "walleye", "diet": "grass"}, "diet"),
        ({"like": "walleye", "quality_mm": 300}, "in order"),
        ({"like": "walleye", "bioenergetics": "Kraken"}, "no set named"),
    ],
)
def test_a_faulty_table_of_species_is_refused(row, said):
    with pytest.raises(InputError, match=said):
        life_histories(["cisco"], pd.DataFrame([{"species": "cisco", **row}]))


def test_the_librarys_weights_and_classes_are_the_published_ones(shared):
    weights = pd.read_csv(shared / "data/lake/WSlit.csv").query("units == 'metric'").drop_duplicates("species")
    classes = pd.read_csv(shared / "reference/psd_lengths.csv").replace("Black Crappie", "White Crappie")
    assert library().keys() == LENGTHS_MM.keys()
    for name, traits in library().items():
        weight, psd = (
            table[table["species"] == name.replace("_", " ").title()].iloc[0] for table in (weights, classes)
        )
        assert (traits["weight_intercept"][0], traits["weight_slope"][0]) == (weight["int"], weight["slope"])
        assert {key: traits[key][0] for key in psd.index if key in traits} == psd.filter(like="_mm").dropna().to_dict()


@pytest.mark.usefixtures("empty_folder")
def test_the_curve_that_is_fitted_to_a_record_is_the_one_that_made_it():
    days = pd.date_range("2001-01-01", "2003-12-31")
    celsius = (
        11 + 14 * np.cos(2 * np.pi * (days.day_of_year - 200) / 365) + np.random.default_rng(1).normal(0, 1, len(days))
    )
    pd.DataFrame({"date": days, "temperature (C)": np.maximum(celsius, 3)}).to_csv("t.csv", index=False)
    curve = [value for value, _ in curve_of("t.csv", LakeInputs(longest_gap_days=14.0)).values()]
    assert curve == approx([11, 14, 200, 3, 1, 0], abs=0.2)


def test_escanaba_takes_her_temperatures_and_says_when_they_are_too_warm():
    run = LakeModel(site="escanaba", overrides={"temperature.change_c": 4}, quick=True, seed=1).run(years=1)
    assert "too warm for walleye" in run.make_report().sections[0].caption
    assert run.make_report().title == "Escanaba Lake"
