"""Sweeps over files, and the paired responses that every sweep reports."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import ttest_rel

from fishcore import InputError, InputWarning
from fishcore.experiments.sweeps import paired_responses, sweep
from river_abm import RiverModel

SMALL = ["--set", "agents.per_age=30", "--set", "spawning.females=200", "--workers", 1]


@pytest.fixture
def schedules(tmp_path):
    dates = pd.date_range("2011-01-01", "2011-12-31")
    flows = {"full": np.full(365, 30.0), "half": np.full(365, 15.0), "dry": np.where(dates.month == 7, 0.002, 30)}
    for name, values in flows.items():
        pd.DataFrame({"date": dates, "flow": values}).to_csv(tmp_path / f"{name}.csv", index=False)
    pd.DataFrame({"date": dates, **flows}).to_csv(tmp_path / "all.csv", index=False)


def channels(folder):
    return {json.loads(path.read_text())["reference_flow_m3_s"] for path in folder.glob("runs/*/run.json")}


def test_a_response_is_the_paired_t_interval():
    before, after = np.array([10.0, 20, 30, 44]), np.array([13.0, 21, 36, 46])
    table = pd.DataFrame(
        {"dam": ["old"] * 4 + ["new"] * 4, "seed": [1, 2, 3, 4, 4, 3, 2, 1], "fish": [*before, *after[::-1]]}
    )
    old, new = paired_responses(table, ["dam"], ["fish"]).to_dict("records")
    low, high = ttest_rel(after, before).confidence_interval()
    assert (old["mean"], old["difference"], new["mean"], new["pairs"]) == (26, 0, 29, 4)
    assert [new[name] for name in ("low", "high", "percent", "percent_high")] == approx(
        [low, high, 300 / 26, high / 0.26]
    )
    assert paired_responses(table, ["dam"], ["fish"], {"dam": "new"})["difference"].tolist() == [-3, 0]
    assert paired_responses(table[:-1], ["dam"], ["fish"])["percent"][1] == approx(100 * 9 / 94)  # seed 1 has no pair
    with pytest.raises(InputError, match="No run has the reference's values"):
        paired_responses(table, ["dam"], ["fish"], {"dam": "none"})
    with pytest.raises(InputError, match="several species"):
        paired_responses(table.assign(species=["a", "b"] * 4), ["dam"], ["fish"])


@pytest.mark.slow
@pytest.mark.usefixtures("schedules")
def test_release_schedules_share_a_channel_and_the_report_names_the_deaths(fishsim, tmp_path):
    options = "--vary flow=full.csv,dry.csv --start 2011 --replicates 3 --output parr --out out"
    code, out, err = fishsim("sweep", "river", *options.split(), *SMALL)
    assert (code, channels(tmp_path / "out"), err.count("Every run uses it")) == (0, {30}, 1)
    assert pd.read_csv("out/annual.csv")["flow"].tolist() == ["full.csv"] * 3 + ["dry.csv"] * 3
    assert pd.read_csv("out/responses.csv")["percent"][1] < -50
    assert pd.read_csv("out/causes.csv").query("flow == 'dry.csv' and cause == 'stranding'")["low"].max() > 0
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.count("<img") == 2
    for text in ("95% interval -", "from stranding, chiefly at the", "too short"):
        assert text in out
        assert text in page


@pytest.mark.usefixtures("schedules")
@pytest.mark.parametrize("as_columns", [False, True])
def test_in_a_script_the_first_schedule_shapes_the_channel_of_all(tmp_path, as_columns):
    vary = {"flow": [tmp_path / "half.csv", str(tmp_path / "full.csv")]}
    vary, files = (
        ({"inputs.flow_column": ["half", "full"]}, {"flow": tmp_path / "all.csv"}) if as_columns else (vary, {})
    )
    with pytest.warns(InputWarning, match="at 15 m3/s, the mean of the first flows"):
        table = sweep(RiverModel, vary, days=2, workers=1, out=tmp_path / "out", **files)
    assert (table["mean_flow_m3_s"].tolist(), channels(tmp_path / "out")) == ([15, 30], {15})


@pytest.mark.usefixtures("schedules")
def test_a_sweep_over_files_resumes_from_another_folder(fishsim, tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("fishcore.experiments.sweeps.grid.write_annual", stop)
        assert (
            fishsim("sweep", "river", "--vary", "flow=full.csv,half.csv", "--days", 2, "--out", "out", *SMALL)[0] == 130
        )
    monkeypatch.chdir(tmp_path / "out")
    assert fishsim("resume", ".", "--workers", 1)[0] == 0
    assert pd.read_csv("annual.csv")["flow"].tolist() == ["full.csv", "half.csv"]


def test_any_models_files_can_be_varied(fishsim, write_series):
    for name, value in (("cool.csv", 6), ("warm.csv", 22)):
        write_series([value] * 365, name, step="D")
    options = "--vary temperature=cool.csv,warm.csv --days 20 --workers 1 --output walleye.growth_g --out out"
    code, out, _ = fishsim("sweep", "lake", *options.split())
    assert (code, "One replicate cannot tell" in out) == (0, True)
    assert pd.read_csv("out/responses.csv")["mean"].is_unique


def test_the_default_value_is_the_reference_and_each_key_has_a_figure(fishsim, tmp_path):
    from lake_abm.cohorts import CATALOGUE

    usual = CATALOGUE.entries["fishing.mortality_per_y"].value
    options = f"--vary fishing.mortality_per_y=0.9,{usual} --vary mortality.patchiness=5,7 --years 9 --workers 1"
    code, out, _ = fishsim("sweep", "walleye", *options.split(), "--out", "out")
    assert (code, f"With fishing.mortality_per_y = {usual}, mortality.patchiness = 5, the mean" in out) == (0, True)
    assert (tmp_path / "out/report.html").read_text("utf-8").count("<img") == 3  # and one of the years


@pytest.mark.usefixtures("schedules")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("lake --vary flow=full.csv,half.csv", "--flow does not apply to lake"),
        ("river --vary flow=full.csv,half.csv --flow dry.csv", "flow is both varied and set"),
        ("river --vary flow=full.csv,gone.csv", "gone.csv"),
        ("river --vary flow=full.csv,short.csv --start 2011", "runs of 99 to 365 days"),
        ("river --vary flow.multiplier=1,2 --output smolt", "Did you mean"),
    ],
)
def test_a_sweep_that_cannot_compare_is_refused_before_any_run(fishsim, tmp_path, options, message):
    pd.read_csv("full.csv")[:99].to_csv("short.csv", index=False)
    code, _, err = fishsim("sweep", *options.split(), "--out", "out")
    assert (code, message in " ".join(err.split()), (tmp_path / "out").exists()) == (2, True, False)
