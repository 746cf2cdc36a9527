"""Several species in the river, the drift that they share, stocking and surveys."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim
from fishcore.errors import InputError, InputWarning
from river_abm import RiverModel
from river_abm.names import PARR
from river_abm.paper.baseline import imbalances
from river_abm.processes.growth import grow
from river_abm.processes.movement import move
from river_abm.sites.west_brook.validation import forecast_scores

CROWDED = {"agents.per_age": 100, "drift.renewal_m_h": 0.5}
TWINS = CROWDED | {
    "agents.per_age": 50,
    "spawning.females": 1500,
    "twin.like": "steelhead",
    "twin.spawning.females": 1500,
}


@pytest.fixture
def brook(empty_folder):
    warmth = 8.6 - 8 * np.cos((np.arange(3 * 365 + 1) - 22) / 58)
    days = pd.date_range("2003-01-01", periods=len(warmth))
    pd.DataFrame({"date": days, "flow (m3/s)": 0.2, "temperature (C)": warmth}).to_csv("daily.csv", index=False)
    return {"site": "west-brook", "flow": "daily.csv", "temperature": "daily.csv", "start": 2003, "seed": 1}


@pytest.mark.slow
def test_two_identical_species_at_half_the_numbers_give_the_totals_of_one():
    def totals(overrides):
        years = [RiverModel(overrides=overrides, seed=seed).run(years=2).tables["annual"] for seed in range(1, 7)]
        return pd.DataFrame(one[["fry", "parr", "smolts", "eaten_g", "end_biomass_g"]].sum() for one in years)

    one, two = totals(CROWDED), totals(TWINS)
    assert ((two.mean() - one.mean()).abs() < one.std()).all()
    assert (totals(CROWDED | {"spawning.females": 1500}).mean() * 2 > one.mean() + one.std())[["parr", "eaten_g"]].all()


def test_fish_eggs_and_drift_balance_for_each_species_and_a_checkpoint_goes_on_alike(brook):
    run = RiverModel(**brook).run(years=3)
    assert list(imbalances(run).values()) == approx([0] * 4, abs=1e-9)
    annual = run.tables["annual"].set_index(["species", "calendar_year"])
    assert annual.loc["atlantic_salmon", "entered"].tolist() == [2100, 2100, 0]
    assert annual.loc["brook_trout"].iloc[0]["start_eggs"] > annual.loc["brook_trout"].iloc[0]["fry"] > 0
    assert [name for name, table in run.tables.items() if "species" not in table] == ["environment"]
    (first := RiverModel(**brook)).run(days=680)
    (second := RiverModel(**brook)).restore_state("", first.capture_state())
    resumed = second.run(days=3 * 365 - 680).tables
    assert [name for name, table in run.tables.items() if not table.equals(resumed[name])] == []
    assert (run.make_report().title, run.figures[:2]) == ("West Brook", ["community", "brown_trout_lengths"])
    assert run.plot().axes[0].get_ylabel() == "Age 0: fish in the reach"


def grown_g(renewal_m_h, *others):
    """A day's gain of a parr in cell 50, beside a crowd that is given as its cell and its length."""
    river = RiverModel(
        overrides={"drift.renewal_m_h": renewal_m_h, "spawning.females": 0, "flow.multiplier": 0.05}, seed=1
    )
    river.run(days=160)
    cells, lengths_mm = np.array(sorted([(50, 70), *others], key=lambda one: -one[1])).T
    own = {"length_mm": lengths_mm, "weight_g": (lengths_mm / 46.73) ** 3, "worth": np.where(lengths_mm == 70, 1, 300)}
    river.population.add(len(cells), stage=PARR, skill=0.5, appetite=1, metabolism=1, **own)
    move(river)
    fish = river.population.columns
    fish.cell[:], fish.holding[:] = cells, 1
    grow(river)
    return (fish.weight_g - own["weight_g"])[lengths_mm == 70][0]


def test_fish_upstream_and_larger_neighbours_take_the_food_and_no_others_do():
    alone = grown_g(0.1)
    assert grown_g(0.1, (50, 150)) < grown_g(0.1, (45, 150)) < alone
    assert [grown_g(0.1, (51, 150)), grown_g(0.1, (50, 50))] == approx([alone, alone])
    assert grown_g("none", (50, 150)) == approx(alone, rel=0.01)


def test_stocking_follows_a_list_by_year_and_makes_fry_or_parr():
    plan = {"stocking.number": [300, 0, 500], "stocking.first_year": 2, "stocking.length_mm": 60.0, "stocking.day": 365}
    river = RiverModel(overrides=plan | {"spawning.females": 0, "agents.per_age": 10}, seed=1)
    assert river.run(years=5).tables["annual"]["entered"].tolist() == [0, 300, 0, 500, 0]
    assert river.results().tables["by_age"].query("year == 2 and day == 365")["length_mm"].iloc[0] == approx(60, abs=3)


def test_a_survey_catches_its_share_and_misses_the_small():
    start = {"initial.number": [1000, 1000, 0], "initial.length_mm": [60.0, 200.0, 210.0], "initial.length_cv": 0.0}
    net = {"survey.catchability": 0.8, "survey.half_mm": 60.0, "agents.per_age": 10}
    ages = RiverModel(overrides=start | net, seed=1).run(days=1).tables["by_age"].iloc[1:3]
    assert (ages["caught"] / ages["abundance"]).tolist() == approx([0.4, 0.8], abs=0.01)


@pytest.mark.slow
def test_a_fit_to_catches_finds_the_catchability():
    start = {"initial.number": [2000, 500, 100], "agents.per_age": 10}
    truth = RiverModel(overrides=start | {"survey.catchability": 0.35}, seed=9).run(days=5).tables["by_age"]
    seen = truth.query("day == 5 and age > 0")[["year", "day", "age", "caught"]].rename(columns={"caught": "value"})
    seen = seen.assign(table="by_age", quantity="caught", sd=seen["value"] ** 0.5)
    fit = fishsim.calibrate(RiverModel, seen, {"survey.catchability": (0.1, 1)}, members=12, overrides=start, workers=1)
    assert fit.ensemble.median().iloc[0] == approx(0.35, abs=0.05)


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ({"steelhead.spawning.females": 5}, "first species.*Write spawning.females"),
        ({"steelhead.like": "steelhead"}, "is taken"),
        ({"char.like": "pike"}, "species to copy"),
        ({"char.like": "steelhead", "char.parr.stations_per_m2": 1}, "char.parr.stations_per_m2"),
        ({"stocking.number": 5, "stocking.first_year": 1999}, "--start"),
        ({"stocking.number": [1, 2, 3], "stocking.last_year": 2}, "enough for each number"),
        ({"initial.eggs": 5, "spawning.least_depth_m": 50}, "No cell is fit"),
        ({"site": "west-brook"}, "needs its --flow"),
    ],
)
def test_what_could_not_take_effect_is_refused(overrides, said):
    with pytest.raises(InputError, match=said):
        RiverModel(overrides=overrides)


def test_a_value_that_waits_on_another_is_warned_of():
    with pytest.warns(InputWarning, match=r"char\.stocking\.day has no effect while char\.stocking\.number is 0"):
        RiverModel(overrides={"char.like": "steelhead", "char.stocking.day": 5})


def test_forecasts_are_scored_beside_the_past_mean_by_hand():
    rows = [("caught_length_mm", 60, 0, False), ("caught_length_mm", 80, 0, False), ("caught_length_mm", 100, 90, True)]
    rows += [("caught", 10, 1, False), ("caught", 1000, 1, False), ("caught", 200, 50, True)]
    table = pd.DataFrame(rows, columns=["quantity", "value", "predicted", "held_out"])
    scores = forecast_scores(table.assign(series=table["quantity"], species="brook_trout", age=0, low=0, high=150))
    assert list(scores.values()) == approx([10, 30, np.log(4), np.log(2), 50, 100, 0])


def test_the_first_eggs_vary_as_any_year_class_does_and_groundwater_hastens_them():
    def first_year(seed=1, **redd):
        overrides = {"initial.eggs": 5000, "spawning.females": 0} | {f"redd.{key}": one for key, one in redd.items()}
        tables = RiverModel(overrides=overrides, seed=seed, quick=True).run(days=200).tables
        return tables["annual"]["start_eggs"][0], (tables["by_age"].query("age == 0")["abundance"] > 0).argmax()

    (eggs, emerged), (_, sooner) = first_year(), first_year(groundwater_share=0.5)
    assert (eggs, 0 < sooner < emerged) == (5000, True)
    assert len({first_year(seed, year_class_sd=0.7)[0] for seed in (1, 2)} - {5000}) == 2
