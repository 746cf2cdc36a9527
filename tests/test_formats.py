"""Files that a release wrote must open for ever. Add to `formats/` when a format changes, and never rewrite one."""

import shutil
from dataclasses import replace
from math import exp
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.experiments.sweeps import jobs
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.runs import Run
from fishsim import load_system
from lake_abm.cohorts import CATALOGUE as WALLEYE
from marsh_abm import CATALOGUE as MARSH
from matrix_models import load_model
from river_abm import CATALOGUE, RiverModel
from river_abm.paper.baseline import imbalances


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).with_name("formats"), tmp_path, dirs_exist_ok=True)


def test_a_run_folder_opens_and_repeats(stored, fishsim):
    run = Run.load(stored / "run-1")
    assert run.tables["annual"]["yield_kg"].tolist() == [53.23908883492192, 90.4646916582717, 154.22534908261085]
    assert len(run.tables["ages"]) == 15
    code, _, err = fishsim("run", "walleye", "--config", "run-1/run.json", "--out", "again")
    assert (code, err.count("version 1 of the walleye's rules")) == (0, 1)
    moved = ["juvenile_food_mg_m3", "adult_food_mg_m3"]  # which were those of the year's end
    again, then = (one.tables["annual"].drop(columns=moved) for one in (Run.load("again"), run))
    pd.testing.assert_frame_equal(again, then, rtol=1e-9)


@pytest.fixture
def first_walleye(monkeypatch):
    """The walleye as it was released, to show how stored work is taken up where a model's rules have not changed."""
    for key, value in WALLEYE.revisions[0].defaults_before.items():
        monkeypatch.setitem(WALLEYE.entries, key, replace(WALLEYE.entries[key], value=value))
    monkeypatch.setattr(WALLEYE, "revisions", ())
    monkeypatch.setattr(
        jobs, "_chosen", lambda values: {key: one for key, one in values.items() if "recovers" not in key}
    )


@pytest.mark.parametrize("work", ["sweep", pytest.param("fit", marks=pytest.mark.slow)])
def test_work_that_was_stopped_under_older_rules_is_done_afresh_with_one_warning(stored, fishsim, work):
    code, _, err = fishsim("resume", f"checkpoint-1-{work}", "--workers", 1)
    assert (code, err.count("version 1 of the walleye's rules")) == (0, 1)
    assert (stored / f"checkpoint-1-{work}/report.html").is_file()


def test_a_config_opens(stored):
    with pytest.warns(InputWarning, match="version 1 of the river's rules"):
        values = CATALOGUE.read_config(stored / "config-1.toml")
    assert values == {"spawning.females": 1200, "spawning.fecundity": (0.18, 2.51)}


@pytest.mark.parametrize(("name", "column", "value"), [("ages", "spawners", 31.275568), ("stock", "stock", 224.478672)])
def test_a_fitted_model_opens_and_projects(stored, name, column, value):
    annual = load_model(stored / f"model-1-{name}.json").project(3, noise="none", replicates=1).annual
    assert annual[column].iloc[-1] == approx(value)


def test_a_fitted_model_keeps_its_plausible_versions(stored):
    annual = load_model(stored / "model-2-stock.json").project(3, 200).annual
    assert annual.query("year == 3")["stock"].median() == approx(113.612979)


def test_a_sweeps_finished_run_is_recognised_and_not_done_again(stored, fishsim, first_walleye):
    (done,) = (stored / "checkpoint-1-sweep/runs").glob("*/run.json")
    before = done.stat().st_mtime_ns
    assert fishsim("resume", "checkpoint-1-sweep", "--workers", 1)[0] == 0
    assert (done.stat().st_mtime_ns, len(list(done.parents[1].iterdir()))) == (before, 2)


def test_an_older_river_sweep_is_kept_aside(stored, fishsim):
    before = (stored / "sweep-1/annual.csv").read_bytes()
    options = "--vary flow.multiplier=0.5,1 --days 2 --workers 1 --out sweep-1"
    code, _, err = fishsim("sweep", "river", *options.split())
    assert (code, err.count("version 1 of the river's rules")) == (0, 1)
    assert (stored / "sweep-1/rules-1/annual.csv").read_bytes() == before


def test_the_rivers_former_defaults_are_those_of_the_release(stored):
    released = Run.load(stored / "sweep-1/runs/3254448cde070c15-1").record["parameters"]
    former = CATALOGUE.resolve(overrides=CATALOGUE.revisions[0].defaults_before)
    assert CATALOGUE.resolve(overrides=released | {"flow.multiplier": 1.0}, base=former) == former


def test_an_older_river_checkpoint_runs_on_into_later_years_with_its_books_balanced(stored):
    with pytest.warns(InputWarning, match="version 1 of the river's rules"):
        model = Checkpoint.open(stored / "checkpoint-1-river").model(RiverModel)
    run = model.run(days=400)
    assert max(imbalances(run).values()) < 1e-9
    assert run.tables["annual"]["parr"][0] > 0


@pytest.mark.parametrize(
    ("system", "species", "saved_day", "abundances"),
    [
        ("marsh", "grass_shrimp", 2, [787.48, 783.36]),
        ("lake", "yellow_perch", 2, [11672.17]),
        ("river", "steelhead", 150, [7143, 11151]),
    ],
)
def test_a_checkpoint_resumes(stored, fishsim, monkeypatch, system, species, saved_day, abundances):
    monkeypatch.setattr("fishcore.reports.page.Report.html", lambda _: "")
    code, _, err = fishsim("resume", f"checkpoint-1-{system}")
    assert code == 0
    assert f"after day {saved_day}," in err
    daily = Run.load(f"checkpoint-1-{system}").tables["daily"].query("species == @species")
    assert daily["day"].tolist() == list(range(1, saved_day + len(abundances) + 1))
    assert daily["abundance"].iloc[saved_day:].tolist() == approx(abundances, rel=1e-3)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("system", ["marsh", "lake", "river"])
def test_a_checkpoint_gives_the_year_that_the_second_release_gave_unbroken(stored, system, version):
    folder = stored / f"checkpoint-{version}-{system}{'-later' * (version == 1)}"
    annual = load_system(system).resume(folder).tables["annual"]
    released = pd.read_csv(stored / f"checkpoint-{system}-annual.csv")
    pd.testing.assert_frame_equal(annual[released.columns], released, rtol=1e-9)


def test_a_checkpoint_of_a_users_system_resumes(stored):
    pond = load_system(stored / "checkpoint-2-pond/inputs/system.py")
    assert pond.resume(stored / "checkpoint-2-pond").tables["annual"]["end_abundance"].item() == approx(
        500 * exp(-0.21)
    )


@pytest.mark.slow
def test_a_sweeps_checkpoint_resumes(stored, fishsim, first_walleye):
    assert fishsim("resume", "checkpoint-1-sweep", "--workers", 1)[0] == 0
    annual = pd.read_csv("checkpoint-1-sweep/annual.csv")
    assert annual["yield_kg"].tolist() == approx([36.20773795, 60.42067712, 148.26506720, 203.23951545])


@pytest.mark.slow
def test_a_fits_checkpoint_resumes_to_the_releases_ensemble_which_still_answers_a_question(
    stored, fishsim, first_walleye
):
    assert fishsim("resume", "checkpoint-1-fit", "--workers", 1)[0] == 0
    resumed, released = (pd.read_csv(f"{name}/ensemble.csv") for name in ("checkpoint-1-fit", "fit-1"))
    pd.testing.assert_frame_equal(resumed, released, rtol=1e-4)
    options = "--ensemble fit-1 --vary fishing.first_age=3,5 --workers 1 --out asked"
    assert fishsim("sweep", "walleye", *options.split())[0] == 0
    assert "Give its first command again" in fishsim("calibrate", "walleye", "--config", "fit-1", "--out", "again")[2]


# The marsh's rules have changed since these files were written.


def rule_warnings(err):
    return [line for line in err.splitlines() if "version 1 of the marsh's rules" in line]


@pytest.mark.parametrize("config", ["run-1-marsh/run.json", "config-1-marsh.toml"])
def test_an_older_marsh_runs_with_its_own_parameters_and_one_warning(stored, fishsim, config):
    old = Run.load(stored / "run-1-marsh")
    options = "--scenario low-oxygen --days 2 --set map.width=10 --set map.height=10" * config.endswith("toml")
    code, _, err = fishsim("run", "marsh", "--config", config, *options.split(), "--out", "again")
    (warning,), new = rule_warnings(err), Run.load("again")
    assert (code, new.record["rules_version"]) == (0, 4)
    assert "animals leave the marsh as it drains" in warning
    assert "fishsim params marsh --toml" in warning
    own = {key: value for key, value in old.record["parameters"].items() if key != "oxygen.stress_mg_l"}
    assert own.items() <= new.record["parameters"].items()
    assert new.record["parameters"]["tide.always_crests"] is False
    assert new.tables["annual"]["end_abundance"].tolist() == approx(old.tables["annual"]["end_abundance"], rel=0.02)


def test_an_older_marsh_run_keeps_its_stress_and_still_makes_a_report(stored, fishsim):
    fishsim("run", "marsh", "--config", "run-1-marsh/run.json", "--out", "again")
    assert Run.load("again").record["parameters"]["oxygen.stress_mg_l"] == 1.5
    assert "Grass shrimp" in Run.load(stored / "run-1-marsh").make_report().html()


def test_the_former_defaults_are_those_of_the_release(stored):
    with pytest.warns(InputWarning, match="version 1"):
        released = MARSH.read_config(stored / "config-1-marsh.toml")
    former = {key: value for revision in MARSH.revisions[::-1] for key, value in revision.defaults_before.items()}
    assert MARSH.resolve(overrides=former) == MARSH.resolve(overrides=released)


def test_an_older_marsh_checkpoint_resumes_with_one_warning(stored, fishsim):
    code, _, err = fishsim("resume", "checkpoint-1-marsh")
    assert (code, len(rule_warnings(err))) == (0, 1)


def test_an_older_marsh_sweep_is_kept_aside_and_not_mixed_with_new_runs(stored, fishsim):
    before = (stored / "sweep-1-marsh/annual.csv").read_bytes()
    options = "--vary agents.worth=20,40 --days 2 --set map.width=10 --set map.height=10 --workers 1"
    code, _, err = fishsim("sweep", "marsh", *options.split(), "--out", "sweep-1-marsh")
    assert (code, len(rule_warnings(err))) == (0, 1)
    assert (stored / "sweep-1-marsh/rules-1/annual.csv").read_bytes() == before
    assert len(list((stored / "sweep-1-marsh/runs").iterdir())) == 4


@pytest.mark.parametrize("text", ["agents.worth = 20", MARSH.config_text({"feeding.start_hour": 3})])
def test_a_config_that_owes_nothing_to_older_rules_gives_no_warning(tmp_path, recwarn, text):
    (tmp_path / "mine.toml").write_text(text)
    assert (len(MARSH.read_config(tmp_path / "mine.toml")), len(recwarn)) == (1, 0)


@pytest.mark.parametrize(("version", "message"), [(99, "Upgrade fishsim"), ('"2"', "whole number"), (0, "from 1")])
def test_rules_that_are_unknown_are_refused(tmp_path, version, message):
    (tmp_path / "mine.toml").write_text(f"rules_version = {version}")
    with pytest.raises(InputError, match=message):
        MARSH.read_config(tmp_path / "mine.toml")
