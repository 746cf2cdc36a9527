import mesa
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.files.runs import Run
from river_abm import CATALOGUE, Fish, Redd, RiverModel, calibrate, validate
from river_abm.environment.conditions import hump
from river_abm.paper.baseline import imbalances, measure

COARSE = {"agents.per_age": 100}


def model(scenario="baseline", overrides=None, seed=1, **files):
    return RiverModel(scenario=scenario, seed=seed, overrides=COARSE | (overrides or {}), **files)


@pytest.fixture(scope="module")
def river():
    return RiverModel(seed=1).run(years=5)


def test_smolts_are_near_the_published_baseline_and_are_many_agents(river):
    measured = measure(river)
    assert (measured["smolts"], measured["smolt_weight_g"]) == approx((1406, 56.6), rel=0.4)
    assert measured["summer_yearling_mortality_per_d"] < 2e-4 < 0.004 < measured["winter_yearling_mortality_per_d"]
    spring = river.tables["by_age"].query("year == 4 and day == 119 and age in (1, 2)")
    assert (spring["abundance"] / spring["agents"]).max() < 3


def test_fish_are_longer_with_age_and_keep_their_weight_in_autumn(river):
    measured = measure(river)
    assert measured["least gain in October length from one age to the next, mm"] > 0
    assert 0.9 < measured["autumn_weight_ratio"] < 1.3
    assert measured["percent of egg deaths from heat"] < 5


def test_drift_has_spells_that_run_on_across_the_new_year_and_spawners_differ_by_year(river):
    drift = river.tables["environment"]
    spells = np.log(drift["drift_g_m3"] / hump(drift["day"], *CATALOGUE.resolve().drift.hump))
    assert spells.autocorr() == approx(0.97, abs=0.02)
    assert spells.diff()[drift["day"] == 1].abs().max() < 3 * spells.diff().std()
    assert (river.tables["annual"].eval("eggs / spawners")).std() > 100


def test_the_books_balance_and_the_tables_agree(river):
    assert max(imbalances(river).values()) < 1e-9
    annual, by_age, deaths, cells = (river.tables[name] for name in ("annual", "by_age", "deaths", "cells"))
    assert annual["start_abundance"][1:].tolist() == annual["end_abundance"][:-1].tolist()
    assert by_age.groupby("year")["smolts"].sum().tolist() == annual["smolts"].tolist() == annual["left"].tolist()
    assert deaths.query("stage != 'egg'")["died"].sum() == by_age["died"].sum()
    assert cells.query("redds > 0")["gravel"].between(0.1, 0.5).all()
    assert cells.groupby("year")["depth_m"].first().is_unique


def test_a_seed_repeats_whether_or_not_anyone_looks_and_scenarios_share_its_river():
    watched = model(overrides={"spawning.females": 200})
    for _ in range(5):
        watched.run(days=73)
        assert sum(map(len, watched.grid)) == len(watched.agents)
    for name, table in model(overrides={"spawning.females": 200}).run(years=1).tables.items():
        pd.testing.assert_frame_equal(table, watched.results().tables[name], check_exact=True)
    base = watched.results().tables["environment"]
    warmer, lower = (model(name).run(years=1).tables["environment"] for name in ("warmer-2", "flow-x0.5"))
    assert (warmer["temperature_c"] - base["temperature_c"])[[24, 207]].tolist() == approx([0, 2], abs=0.01)
    assert lower["flow_m3_s"].tolist() == approx((base["flow_m3_s"] / 2).tolist())
    assert lower["drift_g_m3"].equals(base["drift_g_m3"])


def test_survival_falls_with_spawners_only_because_stations_run_out():
    def survival(females, **overrides):
        year = model(overrides={"spawning.females": females, **overrides}).run(days=240).tables["annual"].iloc[0]
        return year["parr"] / year["fry"]

    assert survival(12_000) < 0.7 * survival(750)
    plenty = {"fry.stations_per_m2": 1e6, "parr.stations_per_m2": 1e6}
    assert survival(12_000, **plenty) == approx(survival(750, **plenty), rel=0.1)


def test_appendix_as_variation_is_off_by_default_and_widens_the_lengths():
    plain, varied = (
        model(overrides=more) for more in ({}, {"variation.consumption_cv": 0.2, "variation.respiration_cv": 0.2})
    )
    spreads = [
        one.run(days=250).tables["by_age"].query("day == 250")["length_sd_mm"].iloc[0] for one in (plain, varied)
    ]
    assert spreads[1] > 1.2 * spreads[0]
    assert set(plain.population.columns.appetite) == {1}
    assert abs(np.corrcoef(varied.population.columns.appetite, varied.population.columns.metabolism)[0, 1]) < 0.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "explanation"),
    [
        ("--scenario warmer-10", "In every year, none of the year's young survived: the summer's heat"),
        ("--set spawning.least_depth_m=5", "In every year, there was no spawning habitat"),
    ],
)
def test_a_river_with_no_fish_finishes_with_zeros_and_says_why(fishsim, tmp_path, arguments, explanation):
    code, out, _ = fishsim(
        "run", "river", "--years", 2, "--out", "a", "--set", "agents.per_age=100", *arguments.split()
    )
    assert (code, explanation in out) == (0, True)
    assert Run.load("a").tables["annual"][["parr", "smolts", "end_abundance"]].to_numpy().tolist() == [[0, 0, 0]] * 2
    assert (tmp_path / "a/report.html").read_text(encoding="utf-8").count("<img") == 5


class Merganser(mesa.Agent):
    eaten = 0

    def step(self):
        for agent in self.model.grid.get_neighbors(self.pos, moore=True, include_center=True, radius=10):
            if isinstance(agent, Fish):
                self.eaten += agent.kill(3)
            elif isinstance(agent, Redd) and agent.stage == "alevin":
                agent.kill(1)


def test_a_users_merganser_is_stepped_and_booked():
    river = model(overrides={"spawning.females": 100})
    river.run(days=140)
    river.grid.place_agent(bird := Merganser(river), (50, 0))
    results = river.run(days=30)
    year = results.tables["annual"].iloc[0]
    assert year["died_other"] == bird.eaten > 0
    assert year["eggs_died_other"] > 0
    assert max(imbalances(results).values()) < 1e-9
    assert (river.cells["width_m"] * river.cells["depth_m"] * river.cells["velocity_m_s"]).tolist() == approx(
        [river.flow_m3_s] * 100
    )


@pytest.mark.slow
def test_the_deschutes_file_runs_as_it_is_and_the_run_says_what_it_read(fishsim, shared):
    file = shared / "data/river/usgs_dv_14103000_flow_temp_2012-2020.txt"
    code, _, err = fishsim(
        "run", "river", "--flow", file, "--temperature", file, "--years", 1, "--set", "agents.per_age=100", "--out", "a"
    )
    assert code == 0
    for text in ("'113458_00060_00003' in ft3/s", "'113457_00010_00003' in C", "gaps interpolated", "00011' is empty"):
        assert text in err
    run, table = Run.load("a"), pd.read_csv(file, sep="\t")
    row = table[table["datetime"] == f"7/4/{run.tables['annual']['flow_year'][0] % 100}"].iloc[0]
    day = run.tables["environment"].iloc[184]
    assert (day["flow_m3_s"], day["temperature_c"]) == approx(
        (0.0283168466 * row["113458_00060_00003"], row["113457_00010_00003"])
    )
    assert run.tables["annual"]["fry"][0] > 0


def test_a_plain_flow_table_scales_the_channel(write_series):
    with pytest.warns(InputWarning, match="channel is assumed .* at [14]0 m3/s.*channel.reference_flow_m3_s"):
        small, large = (model(flow=write_series([flow] * 365, step="D", column="flow")) for flow in (10, 40))
    assert (large.flow_m3_s, large.cells["width_m"].sum()) == approx((40, 2 * small.cells["width_m"].sum()))
    with pytest.raises(InputError, match="less than a year"):
        model(flow=write_series([10] * 200, step="D"))
    with pytest.raises(InputError, match="3 or more years"):
        model("low-flow-years", flow=write_series([10] * 365, step="D"))


@pytest.mark.slow
@pytest.mark.thorough
def test_the_scorecard_has_every_treatment_and_can_fail(monkeypatch):
    def pretend(scenario, overrides, seed, years):  # every scenario gives the same result
        return measured

    measured = measure(model().run(years=5))
    monkeypatch.setattr("river_abm.paper.validation.measure_run", pretend)
    card = validate([1], overrides=COARSE, quick=True, workers=1).set_index("quantity")
    assert {name.split(":")[0] for name in card.index} >= set(CATALOGUE.scenarios) - {"baseline"}
    assert card["mean"].notna().all()
    assert card.loc[
        ["warmer-5: parr", "cooler-2: smolts, % change", "flow-x1.25: smolts, % change"], "verdict"
    ].tolist() == ["MISS", "MISS", "pass"]


def test_calibration_moves_toward_a_users_target(monkeypatch):
    key = "mortality.young_multiplier"

    def short(scenario, values, seed, years):
        return measure(model(overrides=values | COARSE).run(years=2))

    monkeypatch.setattr("river_abm.paper.calibration.measure_run", short)
    monkeypatch.setattr("river_abm.paper.calibration._CALIBRATION.knobs", {key: {"step": 0.1, "pull": 0}})
    fit = calibrate({"smolts": 100, "age1_percent": 100, "smolt_weight_g": 30}, trials=2, quick=True, workers=1)
    assert fit.values[key] > CATALOGUE.entries[key].value
