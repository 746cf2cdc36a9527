"""Fitting a model to a user's observations."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.twins import TWINS, observe
from fishcore import InputError
from fishcore.experiments.observed.observations import Measurements
from fishcore.experiments.observed.smoother import Errors, draw_prior, smooth
from fishcore.experiments.sweeps.store import Store
from fishcore.experiments.workers import kept_in, worker_pool
from fishsim import LakeModel, Posterior, RiverModel, Run, ShadModel, calibrate, paired_responses

WEST_BROOK = Path(__file__).parents[2] / "examples/west_brook.toml"


def test_the_smoother_gives_the_exact_posterior_of_a_noisy_linear_model():
    """A hundred observations see the first parameter through the model's own noise, and none sees the second."""
    errors, results = np.full(100, 2.0**2), []
    for seed in range(30):
        rng = np.random.default_rng(seed)

        def simulate(members, rng=rng):
            return members[:, :1] - 1 + 2 * rng.normal(size=(len(members), 100))

        members = smooth(simulate, draw_prior(60, 2, rng), np.diag(errors), seed)
        results.append([*members.mean(axis=0), *members.std(axis=0, ddof=1)])
    precision = 1 + 100 / (2**2 + 2**2)
    mean, idle_mean, sd, idle_sd = np.mean(results, axis=0)
    assert (mean, idle_mean) == approx((1 - 1 / precision, 0), abs=0.1)
    assert (sd, idle_sd) == approx((precision**-0.5, 1), rel=0.2)


def test_no_number_of_precise_observations_averages_away_the_models_error():
    rows = pd.DataFrame({"value": np.full(400, 100.0), "sd": 0.01, "series": "length"})
    assert Errors(rows, 0.1).covariance.mean() ** 0.5 == approx(0.1 / 2**0.5, rel=0.01)


def test_dates_become_the_models_years_and_days_and_pick_the_right_cells():
    rows = {"table": "daily", "quantity": "abundance", "species": "Walleye", "value": 1, "sd": 1}
    table = pd.DataFrame({"date": ["2003-04-10", "2004-03-01", "2004-04-09", "2004-04-10"], **rows})
    run = LakeModel(seed=1, overrides={"agents.larvae": 20, "agents.per_age": 2}).run(days=366)
    seen = Measurements.read(table, run, 2003, LakeModel.first_calendar_day)
    assert seen.last_days.tolist() == [1, 326, 365, 366]
    walleye = run.tables["daily"].query("species == 'walleye'")["abundance"]
    assert seen(run)["value"].tolist() == walleye.iloc[[0, 325, 364, 365]].tolist()


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        ("by_age,lenght_mm,80,2,2012-09-01,0,", "", "line 3: Unknown column of by_age 'lenght_mm'. Did you mean"),
        ("byage,length_mm,80,2,2012-09-01,0,", "", "line 3: Unknown table"),
        ("by_age,length_mm,80,,2012-09-01,0,", "", "line 3: column 'sd' has no value"),
        ("by_age,length_mm,80,0,2012-09-01,0,", "", "line 3: sd is 0"),
        ("by_age,length_mm,80,2,2012-09-01,,", "", "line 3: The table by_age has a row for each age"),
        ("by_age,length_mm,80,2,2012-09-01,7,", "", "line 3: Unknown age '7'"),
        ("annual,smolts,80,2,2012-09-01,1,", "", "line 3: The table annual has no age"),
        ("by_age,length_mm,80,2,2012-09-01,0,trout", "", "line 3: The table by_age has no species"),
        ("by_age,length_mm,80,2,2011-09-01,0,", "", "line 3 is before the run starts"),
        ("by_age,length_mm,80,2,2013-09-01,0,", "--years 1", "line 3 is after the run ends"),
        ("by_age,length_mm,80,2,2013-09-01,0,", "--temperature series.csv", "line 3 is outside.*ends on 2012-12-31"),
        ("", "--hold-out-from 2013", "nothing to score"),
        ("", "--vary parr.capture=1,2", "Did you mean 'parr.capture_scale'"),
        ("", "--quick", "--quick does not apply with --observations"),
    ],
)
def test_what_the_model_cannot_give_is_refused_before_any_run(fishsim, write_series, line, options, message):
    write_series([10] * 366, start="2012-01-01", step="D", column="temperature (C)")
    Path("seen.csv").write_text(
        f"table,quantity,value,sd,date,age,species\nby_age,length_mm,70,2,2012-08-01,0,\n{line}"
    )
    usual = "calibrate river --observations seen.csv --start 2012 --vary fry.capture_scale=0.01,0.02 --out fit"
    code, _, err = fishsim(*usual.split(), *options.split())
    assert (code, pd.Series([err]).str.contains(message)[0], Path("fit").exists()) == (2, True, False), err


@pytest.mark.thorough
def test_a_fit_is_the_same_on_two_workers_and_after_a_stop_and_then_answers_a_question(fishsim, monkeypatch):
    twin = TWINS["walleye"]._replace(span={"years": 14})
    observe(twin, {"fishing.mortality_per_y": 0.4}, np.random.default_rng(1)).to_csv("seen.csv", index=False)
    command = "calibrate walleye --observations seen.csv --vary fishing.mortality_per_y=0.05,0.6 --members 12"
    command = [*command.split(), "--model-error", 0.02, "--set", "fishing.first_age=4", "--hold-out-from", 13]
    code, out, _ = fishsim(*command, "--workers", 2, "--out", "a")
    assert (code, "In the years held out, the mean error is" in out) == (0, True)
    low, high = pd.read_csv("a/parameters.csv").loc[0, ["low", "high"]]
    assert ((low + high) / 2, high - low < 0.25) == (approx(0.4, abs=0.1), True)
    assert Path("a/report.html").read_text("utf-8").count("<img") == 2

    def fill_twice(store, *arguments, fill=Store.fill):
        if len(list(store.folder.glob("*"))) >= 24:
            raise KeyboardInterrupt
        return fill(store, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Store, "fill", fill_twice)
        assert fishsim(*command, "--workers", 1, "--out", "b")[0] == 130
    done = {path: path.stat().st_mtime_ns for path in Path("b").glob("runs/*/run.json")}
    assert fishsim("resume", "b", "--workers", 1)[0] == 0
    assert Path("a/ensemble.csv").read_bytes() == Path("b/ensemble.csv").read_bytes()
    assert (len(done), done) == (24, {path: path.stat().st_mtime_ns for path in done})
    assert "holds a different fit" in fishsim(*command, "--seed", 2, "--out", "b")[2]

    sweep = ["sweep", "walleye", "--ensemble", "a", "--workers", 1, "--out", "s"]
    assert "cannot also be set or varied" in fishsim(*sweep, "--vary", "fishing.mortality_per_y=0.1,0.2")[2]
    assert "100% of the members agree" in fishsim(*sweep, "--vary", "fishing.first_age=4,12")[1]
    rates = sorted(Run.load(path).record["parameters"]["fishing.mortality_per_y"] for path in Path("s/runs").iterdir())
    assert rates == sorted(2 * pd.read_csv("a/ensemble.csv")["fishing.mortality_per_y"].tolist())
    assert pd.read_csv("s/annual.csv")["year"].max() == 14


def test_an_ensembles_interval_is_the_middle_of_its_paired_differences():
    changes = np.arange(-1.0, 20)
    table = pd.DataFrame({"dam": ["old"] * 21 + ["new"] * 21, "member": [*range(21)] * 2, "seed": 1})
    row = paired_responses(table.assign(fish=[*changes**2, *changes**2 + changes]), ["dam"], ["fish"]).iloc[1]
    assert row[["difference", "low", "high", "agreement"]].tolist() == approx([9, 0, 18, 19 / 21])


def test_the_shad_is_fitted_and_members_that_fail_are_counted():
    class Frail(ShadModel):
        def run(self, *, years=None):
            if 1.3 < self.parameters.growth.sd_mm / usual.growth.sd_mm < 1.45:
                raise InputError("It exploded.")
            return super().run(years=years)

    usual = ShadModel().parameters
    seen = ShadModel().run(years=6).tables["annual"].assign(table="annual", quantity="mean_length_mm", sd=1.0)
    rate, sd_mm = usual.growth.rate_per_y, usual.growth.sd_mm
    ranges = {"growth.rate_per_y": (0.5 * rate, 2 * rate), "growth.sd_mm": (0.7 * sd_mm, 1.5 * sd_mm)}
    seen = seen[["table", "quantity", "year", "sd"]].assign(value=seen["mean_length_mm"])
    fit = calibrate(Frail, seen, ranges, members=14, model_error=0.02, workers=1)
    assert fit.parameters["median"].iloc[0] == approx(rate, rel=0.15)
    assert f"{fit.record['lost']['failed']} of the 84 runs exploded or failed. The first: It exploded." in fit.remarks


def test_the_remarks_and_scores_say_what_a_reader_must_know():
    even = np.linspace(0, 1, 40)
    ensemble = pd.DataFrame({"idle": np.random.default_rng(1).permutation(even), "a": even**8 / 2, "b": 0.5 - even / 9})
    predictions = pd.DataFrame({"day": [90, 270, 280], "value": [50, 100, 125], "held_out": [False, False, True]})
    predictions = predictions.assign(series="length", month=np.nan, predicted=120, low=40, high=124)
    record = {"runs": 240, "lost": {"died_out": 3, "failed": 0}}
    fit = Posterior(ensemble, dict.fromkeys(ensemble, (0, 1)), predictions, record)
    starts = ["The observations say little about idle", "a sits at its lower", "The observations cannot tell a from b"]
    assert all(
        said.startswith(start) for said, start in zip(fit.remarks, [*starts, "The fish died out in 3"], strict=True)
    )
    assert fit.scores.iloc[1][["error_percent", "earlier_mean_error_percent", "in_band"]].tolist() == approx([4, 20, 0])


def test_west_brooks_trout_live_and_breed_on_a_made_up_record(write_series):
    warmth = 8.6 - 8 * np.cos(2 * np.pi * (np.arange(731) - 22) / 365)
    flows = 0.3 + 0.24 * np.cos(2 * np.pi * (np.arange(731) - 60) / 365)  # lowest in late summer
    files = {"flow": write_series(flows, "flow.csv", "1999-01-01", "D", "flow (m3/s)")}
    files["temperature"] = write_series(warmth, "warmth.csv", "1999-01-01", "D", "temperature (C)")
    model = RiverModel(overrides=RiverModel.catalogue.read_config(WEST_BROOK), start=1999, seed=1, **files)
    annual = model.run().tables["annual"]
    assert (model.species, annual["smolts"].sum(), annual["resident_spawners"].min() > 0) == (("brown_trout",), 0, True)
    assert annual["age0_length_mm"][1] == approx(70, rel=0.3)  # as in the stream's autumn surveys
    assert annual["age1_length_mm"][0] > annual["age0_length_mm"][1]


@pytest.mark.slow
def test_validation_and_calibration_to_a_paper_go_on_from_the_runs_that_they_kept(tmp_path, fishsim, monkeypatch):
    calls = []

    def measure(k):
        calls.append(k)
        if calls == [1, 2, 3]:
            raise KeyboardInterrupt
        return {"half": k / 2, "none": np.nan}

    with pytest.raises(KeyboardInterrupt), kept_in(tmp_path / "kept"), worker_pool(1) as run:
        run(measure, [(1,), (2,), (3,)])
    with kept_in(tmp_path / "kept"), worker_pool(1) as run:
        assert [result["half"] for result in run(measure, [(1,), (2,), (3,)])] == [0.5, 1, 1.5]
    assert (calls, (tmp_path / "kept").exists()) == ([1, 2, 3, 3], False)

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("lake_abm.cohorts.validation.score", stop)
        assert fishsim("validate", "walleye", "--seeds", 1, "--workers", 1, "--out", "a")[0] == 130
    monkeypatch.setattr("lake_abm.cohorts.validation._settled", stop)
    assert fishsim("resume", "a", "--workers", 1)[0] == 0
    assert {path.name for path in Path("a").iterdir()} == {"scorecard.csv", "report.html"}


def test_a_row_with_its_own_model_error_gets_a_band_in_proportion_to_the_prediction():
    rows = pd.DataFrame({"value": 100.0, "sd": 0.01, "series": ["a", "b"], "model_error": [0.3, np.nan]})
    errors = Errors(rows, 0.05)
    blurred = errors.blur(np.full((4000, 2), 1000.0), np.random.default_rng(1))
    assert (errors.sd, np.log(blurred).std(axis=0)) == (approx([0.3, 0.05], rel=0.01), approx([0.3, 0.05], rel=0.05))
