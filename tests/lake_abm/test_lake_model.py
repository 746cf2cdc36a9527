import mesa
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fishcore import InputError
from fishcore.experiments.search import Stage
from fishcore.files.runs import Run
from lake_abm import CATALOGUE, Cohort, Fish, LakeModel, calibrate, validate
from lake_abm.paper import calibration
from lake_abm.paper.baseline import BASELINE, imbalances, measure
from matrix_models import load_model

COARSE = {"agents.larvae": 30, "agents.per_age": 8}


def run(years, scenario="baseline", seed=1, **overrides):
    return LakeModel(scenario=scenario, seed=seed, overrides=COARSE | overrides).run(years=years)


def first_year(tables, name):
    return tables[name][tables[name]["year"] == 1].set_index(
        ["species", *{"ages": ["age"], "young": ["stage"]}.get(name, [])]
    )


@pytest.fixture(scope="module")
def lake():
    return LakeModel(seed=1).run(years=40)


def test_both_species_settle_near_the_published_baseline(lake):
    measured = measure(lake)
    for name in (f"{species}.{total}" for species in ("yellow_perch", "walleye") for total in ("spawners", "eggs")):
        assert measured[name] == approx(BASELINE[name].published, rel=0.3), name


def test_the_books_balance_and_the_tables_agree(lake):
    assert max(imbalances(lake).values()) < 1e-9
    annual, ages, young, daily = (lake.tables[name] for name in ("annual", "ages", "young", "daily"))
    next_year = annual.groupby("species").shift(-1)[:-2]
    assert (annual["eggs"] * annual["yoy_survival"])[:-2].tolist() == approx(next_year["yearlings"].tolist())
    assert annual["end_abundance"][:-2].tolist() == approx(next_year["start_abundance"].tolist())
    by_year = young.groupby(["year", "species"], sort=False)
    assert by_year["survival"].prod().tolist() == approx(annual["yoy_survival"].tolist())
    eggs = (ages["abundance"] / 2 * ages["fraction_mature"] * ages["fecundity"]).groupby(
        [ages["year"], ages["species"]], sort=False
    )
    assert eggs.sum().tolist() == approx(annual["eggs"].tolist(), rel=0.02)
    assert len(daily) == 40 * 365 * 2


def test_the_number_of_agents_does_not_grow_with_the_years(lake):
    most = lake.tables["daily"].groupby("year")["agents"].max()
    assert most.max() < 1.1 * most.min()


def test_adult_survival_is_the_published_rate_and_only_older_walleye_are_fished(lake):
    survival = lake.tables["ages"].groupby(["species", "age"])["survival"].mean()
    assert survival["yellow_perch"].loc[2:].tolist() == approx([0.7007] * 7 + [0], abs=1e-3)
    assert survival["walleye"].loc[2:3].between(0.9345 - 0.02, 0.9345).all()  # a few stunted fish starve or are eaten
    assert survival["walleye"].loc[4:10].max() < 0.75
    assert lake.tables["annual"].groupby("species")["harvest_g"].sum().gt(0).to_dict() == {
        "walleye": True,
        "yellow_perch": False,
    }


def test_a_seed_repeats_whether_or_not_anyone_looks_and_scenarios_share_its_weather():
    watched = LakeModel(seed=1, overrides=COARSE)
    for _ in range(10):
        watched.run(days=73)
        assert len(watched.agents) > 0
    plain = run(2).tables
    for name, table in watched.results().tables.items():
        pd.testing.assert_frame_equal(table, plain[name], check_exact=True)
    weather = [
        tables["environment"]["temperature_c"]
        for tables in (plain, run(2, "perch-eggs-down").tables, run(2, seed=2).tables)
    ]
    assert weather[0].equals(weather[1])
    assert not weather[0].equals(weather[2])


@pytest.mark.parametrize(
    ("scenario", "species", "age", "factor"),
    [
        ("perch-adults-down", "yellow_perch", 2, 0.9),
        ("perch-adults-up", "yellow_perch", 5, 1.07),
        ("walleye-adults-down", "walleye", 2, 0.9),
        ("walleye-fishing-down", "walleye", 4, 1.13),
        ("walleye-fishing-down", "walleye", 3, 1),
    ],
)
def test_a_scenario_multiplies_the_survival_that_it_names(scenario, species, age, factor):
    steady = {"fishing.halving_forage_g_m3": 100.0}  # or the first year's plentiful forage leaves no fishing to cut
    base, changed = (
        first_year(run(1, name, **steady).tables, "ages").loc[(species, age), "survival"]
        for name in ("baseline", scenario)
    )
    assert changed / base == approx(factor, rel=0.005)


def test_fewer_eggs_leave_more_zooplankton_so_that_fewer_larvae_starve():
    base, halved = (run(1, name).tables for name in ("baseline", "perch-eggs-down"))
    eggs = first_year(halved, "annual").loc["yellow_perch"]
    assert eggs["effective_eggs"] == approx(eggs["eggs"] / 2)
    assert halved["environment"]["zooplankton_g_m3"].min() > base["environment"]["zooplankton_g_m3"].min()
    plenty = run(1, **{"yellow_perch.larva.unfed_mortality_per_d": 0.0, "yellow_perch.larva.starves_below": 0.0}).tables
    crowded, sparse, fed = (
        first_year(t, "young").loc[("yellow_perch", "larva"), "mortality_per_d"] for t in (base, halved, plenty)
    )
    assert crowded > max(sparse, fed)
    assert first_year(plenty, "young").loc[("yellow_perch", "larva"), "starved"] == 0


def test_larval_survival_has_no_cliff_as_food_runs_short():
    usual = CATALOGUE.entries["prey.zooplankton.capacity_g_m3"].value
    lakes = (run(1, **{"prey.zooplankton.capacity_g_m3": usual * share}) for share in (0.7, 0.8, 0.9, 1, 1.1))
    steps = np.diff(
        [np.log(first_year(one.tables, "young").loc[("yellow_perch", "larva"), "survival"]) for one in lakes]
    )
    assert 0 < steps.min() < steps.max() < 3 * steps.min()


def test_crowded_yearlings_grow_less():
    numbers = CATALOGUE.entries["yellow_perch.initial_number"].value
    usual, crowded = (
        first_year(run(1, **{"yellow_perch.initial_number": [times * numbers[0], *numbers[1:]]}).tables, "ages")
        for times in (1, 3)
    )
    assert (
        crowded.loc[("yellow_perch", 1), "weight_increment_g"]
        < 0.95 * usual.loc[("yellow_perch", 1), "weight_increment_g"]
    )


def test_the_yearly_average_of_adult_perch_follows_from_their_survival(lake):
    perch = lake.tables["annual"].query("species == 'yellow_perch'")
    assert (perch["mean_adults"] / perch["adults"]).tolist() == approx([(1 - 0.7007) / -np.log(0.7007)] * 40, rel=2e-3)


@pytest.mark.parametrize("stage", ["larva", "juvenile"])
def test_a_young_stages_multiplier_acts_as_it_ends(stage):
    changed = run(1, **{f"walleye.{stage}.survival_multiplier": 0.5})
    base, halved = (first_year(r.tables, "young").loc[("walleye", stage), "survival"] for r in (run(1), changed))
    assert halved / base == approx(0.5, rel=0.02)
    assert max(imbalances(changed).values()) < 1e-9


def test_a_larger_box_is_the_same_lake():
    small, large = run(1).tables["annual"], run(1, **{"box.area_m2": 676_000.0}).tables["annual"]
    assert (large["end_abundance"] / small["end_abundance"]).tolist() == approx([10, 10], rel=1e-3)


def test_a_part_year_has_its_row_with_what_is_known():
    tables = LakeModel(seed=1, overrides=COARSE).run(days=80).tables
    assert tables["annual"]["days"].tolist() == [80, 80]
    assert tables["annual"]["yoy_survival"].isna().all()
    known = tables["young"].groupby("stage", sort=False)["survival"].count()
    assert known.to_dict() == {"egg": 2, "yolk_sac": 2, "larva": 1, "juvenile": 0}  # the slowest perch are still larvae


class Angler(mesa.Agent):
    caught = 0

    def step(self):
        for fish in self.model.grid.get_cell_list_contents([(0, 0)]):
            if isinstance(fish, Fish) and fish.species == "walleye" and fish.length_mm > 380:
                self.caught += fish.kill(0.002 * fish.worth)


def test_a_users_angler_is_stepped_and_booked():
    model = LakeModel(seed=1, overrides=COARSE)
    angler = Angler(model)
    assert len(model.agents_by_type[Fish]) == 8 * (9 + 11)
    model.run(days=5)
    assert sum(cohort.worth for cohort in model.agents_by_type[Cohort]) == approx(
        model.results().tables["annual"]["eggs"].sum(), rel=0.1
    )
    results = model.run(days=60)
    assert results.tables["annual"]["died_other"].tolist() == approx([0, angler.caught])
    assert angler.caught > 1
    assert max(imbalances(results).values()) < 1e-9


@pytest.mark.parametrize("temperature_c", [0.5, 36])
def test_a_lake_too_cold_or_hot_to_breed_in_finishes_cleanly(write_series, temperature_c):
    file = write_series([temperature_c] * 365, step="D", column="temp")
    results = LakeModel(seed=1, overrides=COARSE, temperature=file).run(years=3)
    assert (results.tables["environment"]["temperature_c"] == temperature_c).all()
    assert results.tables["annual"]["yearlings"].tail(2).tolist() == approx([0, 0], abs=1)
    assert np.nanmax(list(imbalances(results).values())) < 1e-9


def test_a_temperature_file_is_read_from_10_april(write_series):
    file = write_series(np.arange(30.0), start="2013-04-01", step="D")
    model = LakeModel(seed=1, overrides=COARSE, temperature=file)
    assert model.run(days=2).tables["environment"][["calendar_day", "temperature_c"]].to_numpy().tolist() == [
        [100, 9],
        [101, 10],
    ]
    with pytest.raises(InputError, match="day 22 of the run, which starts on 10 April"):
        model.run(days=30)
    years = write_series([5.0] * 365 + [9.0] * 365, "years.csv", start="2013-04-10", step="D")
    assert LakeModel(temperature=years).temperature_c == 5
    with pytest.raises(InputError, match="no effect with --temperature"):
        LakeModel(overrides={"temperature.mean_c": 12.0}, temperature=file)


def test_impossible_parameters_are_refused_by_name():
    with pytest.raises(InputError, match=r"walleye: adult\.survival_multiplier makes natural survival 1\.06"):
        LakeModel(overrides={"walleye.adult.survival_multiplier": 1.13})


@pytest.mark.filterwarnings("ignore::matrix_models.ExtrapolationWarning")
@pytest.mark.thorough
def test_matrix_fit_gives_the_five_models_and_the_perchs_follow_the_lake(lake, fishsim, monkeypatch):
    monkeypatch.setattr("fishcore.reports.page.Report.html", lambda _: "")  # drawing takes most of the time
    lake.save("lake")
    code, _, err = fishsim("matrix", "fit", "lake", "--out", "fit")
    assert (code, "first 15 years are left out" in err) == (0, True)
    assert "yellow_perch.juvenile.daily_survival" in load_model("fit/yellow_perch-daily.json").rates
    for structure in ("age", "stage"):
        assert len(load_model(f"fit/yellow_perch+walleye-{structure}.json").species) == 2
        spawners = load_model(f"fit/yellow_perch-{structure}.json").project(25, 20).values["yellow_perch.spawners"]
        assert spawners.mean() == approx(measure(lake)["yellow_perch.spawners"], rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["--years", 2], ["--days", 1, "--set", f"walleye.initial_number={[0.0] * 11}"]])
def test_the_command_writes_a_run_and_its_report(fishsim, tmp_path, arguments):
    code, out, _ = fishsim("run", "lake", "--out", "a", *arguments)
    assert (code, "Walleye died out" in out) == (0, "--days" in arguments)
    assert set(Run.load("a").record["parameters"]) == set(CATALOGUE.entries)
    assert (tmp_path / "a/report.html").read_text(encoding="utf-8").count("<img") == 7


@pytest.mark.slow
def test_the_scorecard_measures_every_row_and_can_fail(monkeypatch):
    monkeypatch.setattr("lake_abm.paper.validation._QUICK_YEARS", 10)
    card = validate(
        [1], overrides=COARSE | {"yellow_perch.adult.survival_per_y": 0.5}, quick=True, workers=1
    ).set_index("quantity")
    assert card["mean"].notna().all()
    assert card.loc["yellow_perch.spawners", "verdict"] == "MISS"
    assert card.loc[card.index.str.match("perch-|walleye-"), "kind"].value_counts().to_dict() == {"fitted": 69}


@pytest.mark.thorough
def test_calibration_moves_toward_a_users_target(monkeypatch):
    name = "walleye.age5.survival"
    for setting, value in (
        ("_CALIBRATION.rough", calibration._Size(0, 4, (), COARSE)),
        ("_MEANS", {name: BASELINE[name]}),
        ("PISCIVORES", {}),
        ("_CALIBRATION.stages", [Stage(None, rounds=20, runs=2, scatter=0.2, reach=5)]),
        ("_CALIBRATION.knobs", {"fishing.most_per_y": {"pull": 0, "step": 1.0}}),
    ):
        monkeypatch.setattr(f"lake_abm.paper.calibration.{setting}", value)
    fit = calibrate({name: 0.4}, quick=True, workers=1)
    assert fit.values["fishing.most_per_y"] > CATALOGUE.entries["fishing.most_per_y"].value
    assert abs(fit.misfits[name]) < 0.05
