"""Whole runs: the books, repeatability, and agreement with a plain Mesa model."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.twin import disagreement, plain_twin
from fishcore import InputError
from marsh_abm import CATALOGUE, SPECIES, TIDES, Fish, MarshModel
from marsh_abm.names import EARLY_STAGES, FATES


def assert_books_balance(run):
    annual, prey = run.tables["annual"], run.tables["prey"]
    accounted = annual[[*FATES, "end_abundance"]].sum(axis=1)
    np.testing.assert_allclose(annual["start_abundance"] + annual["entered"], accounted, rtol=1e-9)
    np.testing.assert_allclose(prey["lost_g"], prey["intake_g"], rtol=1e-9, atol=1e-9)


def test_a_years_books_balance_with_every_kind_of_death(year):
    assert_books_balance(year)
    totals = year.tables["annual"].sum(numeric_only=True)
    assert (totals[["died_background", "died_stranding", "died_starvation", "died_predation"]] > 0).all()


def test_every_egg_and_larva_is_accounted_for(year):
    annual, stages = year.tables["annual"].set_index("species"), year.tables["stages"]
    early = stages[stages["stage"].isin(EARLY_STAGES)]
    dead, alive = (
        early.groupby("species")["died"].sum(),
        early.query("day == 365").groupby("species")["abundance"].sum(),
    )
    unexplained = (annual["entered"] + dead + alive) / (annual["eggs"] + annual["arrivals"]) - 1
    assert unexplained.abs().max() < 1e-9


def test_arrivals_follow_the_published_schedule_scaled_to_the_area(year):
    arrivals = year.tables["annual"].set_index("species")["arrivals"] / 0.06
    assert arrivals["bay_anchovy"] == approx(100 * (17.5 * 214 + 10))
    assert arrivals["blue_crab"] == approx(120 * (17.5 * 190 + 10))


def test_the_tables_agree_with_each_other(year):
    tables = year.tables
    annual, daily = tables["annual"].set_index("species"), tables["daily"].pivot(index="day", columns="species")
    for species in SPECIES:
        numbers, row = daily["abundance"][species], annual.loc[species]
        assert (row["peak_day"], row["peak_abundance"]) == (numbers.idxmax(), numbers.max())
        assert (row["mean_abundance"], row["end_abundance"]) == approx((numbers.mean(), numbers[365]))
        assert tables["lengths"].query("species == @species and month == 7")["abundance"].sum() == approx(numbers[196])
        assert 0 < row["october_recruits"] <= numbers[288] * (1 + 1e-12)
        noon = tables["habitat_density"].query("species == @species and day == 30").set_index("habitat")
        counted = (noon["density_per_m2"] * 4 * tables["map"]["habitat"].value_counts()).sum()
        assert numbers[30] < counted < numbers[29]
    assert tables["diets"]["eaten_g"].sum() == approx(tables["prey"]["lost_g"].sum())


def test_density_by_distance_adds_up_to_the_population(stocked):
    rules = {"tide.flood_probability": [1] * 12, "gulf_killifish.juvenile.mortality_per_h": 0}
    model = stocked([[2, 2, 3, 4, 4]], [("gulf_killifish", (0, 0), 40, 100)], rules)
    rows = model.run(days=2).tables["edge_density"].query("species == 'gulf_killifish'")
    assert rows["distance_m"].tolist() == [-3, -1, 1, 3, 5]
    assert 4 * rows["density_per_m2"].sum() == approx(100)


@pytest.mark.parametrize("gauged", [False, True])
def test_no_animal_is_ever_on_dry_ground(tiny, write_grid, write_series, gauged):
    slope_m, levels_m = np.tile(np.linspace(-1, 0.4, 30), (20, 1)), 0.4 * np.sin(np.arange(24 * 9) / 4)
    site = {"elevation": write_grid(slope_m), "water_level": write_series(levels_m)}
    model = MarshModel(seed=1, **site) if gauged else tiny({"tide.flood_probability": [0.5] * 12})
    most_inland = 0
    for _ in range(24 * 8):
        model.step_hour()
        density = sum(model.density_per_m2(species) for species in SPECIES)
        assert density[~model.flooded].sum() == 0
        most_inland = max(most_inland, density[model.habitat == "interior"].sum() / density.sum())
    assert most_inland > 0.1


def test_density_by_distance_is_the_mean_of_every_hour_of_high_tide(tiny):
    immortal = {f"grass_shrimp.{stage}.mortality_per_h": 0 for stage in ("juvenile", "adult")}  # since it is read early
    model, on_the_edge = tiny({"tide.flood_probability": [0.6] * 12} | immortal), []
    sample = model.recorder.sample_hour

    def watch(team):
        if model.tide == "high":
            on_the_edge.append(model.density_per_m2("grass_shrimp")[model.habitat == "edge"].mean())
        return sample(team)

    model.recorder.sample_hour = watch
    row = model.run(days=5).tables["edge_density"].query("species == 'grass_shrimp' and distance_m == 1").iloc[0]
    assert (row["density_per_m2"], 6 * row["high_tides"]) == approx((np.mean(on_the_edge), len(on_the_edge)))
    assert max(on_the_edge) > 1.2 * min(on_the_edge)


@pytest.mark.slow
def test_a_seed_repeats_exactly_however_the_run_is_stepped_or_watched(tiny, year):
    model = tiny()
    for day in range(365):
        if day % 40 == 0:
            for _ in range(7):
                model.step_hour()
            assert len(model.agents) > 0
            model.results()
        model.step()
    for name, table in model.results().tables.items():
        pd.testing.assert_frame_equal(table, year.tables[name], check_exact=True)


def test_a_treatment_shares_its_baselines_tides_and_another_seed_does_not(tiny):
    def tides(**options):
        return tiny({"tide.flood_probability": [0.5] * 12}, **options).run(days=15).tables["habitat_density"]

    baseline, treated, other = tides(), tides(scenario="low-oxygen-degraded"), tides(seed=2)
    assert baseline["tide"].equals(treated["tide"])
    assert not baseline["tide"].equals(other["tide"])


@pytest.mark.thorough
def test_the_engine_agrees_with_plain_mesa_at_midsummer(tiny):
    engine, seen = tiny({"tide.flood_probability": [0.5] * 12}, scenario="low-oxygen"), set()
    engine.run(days=199)
    while len(seen) < 2 * len(TIDES):
        situation = engine.tide, engine.hour % 6 == 5  # the tide may turn at the end of such an hour
        if engine.hour in (0, 23) or situation in seen:
            engine.step_hour()
            continue
        seen.add(situation)
        plain = plain_twin(engine)
        assert max(disagreement(engine, plain).values()) == 0
        engine.step_hour()
        assert disagreement(engine, plain)["cells"] > 100
        plain.step()
        assert max(disagreement(engine, plain).values()) < 1e-9


@pytest.mark.slow
def test_the_community_carries_over_into_a_second_year(tiny):
    model = tiny({"agents.worth": 40})
    model.run()
    young = [fish for fish in model.agents_by_type[Fish] if fish.young_of_year]
    model.step_hour()
    assert {fish.young_of_year for fish in young if fish.worth} == {False}
    run = model.run(days=130)
    first, second = (run.tables["annual"].query("year == @year") for year in (1, 2))
    assert second["start_abundance"].tolist() == first["end_abundance"].tolist()
    assert (second["days"] == 130).all()
    assert (second["eggs"] > 0).sum() == 4
    assert_books_balance(run)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    scenario=st.sampled_from(list(CATALOGUE.scenarios)),
    worth=st.floats(5, 5000),
    celsius=st.floats(-2, 41),
    crowding=st.floats(0, 30),
    cell_size_m=st.sampled_from([1, 2, 8]),
)
def test_any_marsh_keeps_its_books_and_stays_finite(seed, scenario, worth, celsius, crowding, cell_size_m):
    overrides = {"map.width": 12, "map.height": 10, "map.cell_size_m": cell_size_m, "agents.worth": worth}
    overrides |= {"temperature.mean_c": celsius, "temperature.cosine_c": 0, "blue_crab.initial_number": 9000 * crowding}
    run = MarshModel(seed=seed, scenario=scenario, overrides=overrides).run(days=6)
    assert_books_balance(run)
    values = run.tables["daily"][["abundance", "biomass_g"]].to_numpy()
    assert (np.isfinite(values) & (values >= 0)).all()


def test_an_empty_marsh_runs(stocked):
    annual = stocked([[1]], []).run(days=16).tables["annual"]
    assert (annual["end_abundance"] == 0).all()


@pytest.mark.parametrize(
    "length", [{"days": 0}, {"years": -1}, {"days": 2.5}, {"days": 1, "years": 1}, {"years": 10**6}]
)
def test_an_impossible_length_of_run_is_refused(tiny, length):
    with pytest.raises(InputError, match="days"):
        tiny().run(**length)


def test_too_many_agents_are_refused_before_they_are_made():
    with pytest.raises(InputError, match=r"141,000,000 agents.*limit of 5,000,000.*agents\.worth"):
        MarshModel(overrides={"agents.worth": 0.001})
