"""Files that a release wrote must open for ever. Add to `formats/` when a format changes, and never rewrite one."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from fishcore.runs import Run
from matrix_models import load_model
from river_abm import CATALOGUE


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).with_name("formats"), tmp_path, dirs_exist_ok=True)


def test_a_run_folder_opens_and_repeats(stored, fishsim):
    run = Run.load(stored / "run-1")
    assert run.tables["annual"]["yield_kg"].tolist() == [53.23908883492192, 90.4646916582717, 154.22534908261085]
    assert len(run.tables["ages"]) == 15
    assert fishsim("run", "walleye", "--config", "run-1/run.json", "--out", "again")[0] == 0
    pd.testing.assert_frame_equal(Run.load("again").tables["annual"], run.tables["annual"], rtol=1e-9)


def test_a_config_opens(stored):
    assert CATALOGUE.read_config(stored / "config-1.toml") == {
        "spawning.females": 1200,
        "spawning.fecundity": (0.18, 2.51),
    }


@pytest.mark.parametrize(("name", "column", "value"), [("ages", "spawners", 31.275568), ("stock", "stock", 224.478672)])
def test_a_fitted_model_opens_and_projects(stored, name, column, value):
    annual = load_model(stored / f"model-1-{name}.json").project(3, noise="none", replicates=1).annual
    assert annual[column].iloc[-1] == approx(value)


def test_a_sweep_is_recognised_and_none_of_its_runs_is_done_again(stored, fishsim, monkeypatch):
    before = (stored / "sweep-1/annual.csv").read_bytes()
    monkeypatch.setattr("fishcore.sweeps.executors.perform", pytest.fail)
    options = "--vary flow.multiplier=0.5,1 --days 2 --workers 1 --out sweep-1"
    assert fishsim("sweep", "river", *options.split())[0] == 0
    assert (stored / "sweep-1/annual.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("system", "species", "saved_day", "abundances"),
    [
        ("marsh", "grass_shrimp", 2, [787.48, 783.36]),
        ("lake", "yellow_perch", 2, [11672.17]),
        ("river", "steelhead", 150, [7143, 11151]),
    ],
)
def test_a_checkpoint_resumes(stored, fishsim, monkeypatch, system, species, saved_day, abundances):
    monkeypatch.setattr(f"apps.reports.{system}.render_report", lambda _: "")
    code, _, err = fishsim("resume", f"checkpoint-1-{system}")
    assert code == 0
    assert f"after day {saved_day}," in err
    daily = Run.load(f"checkpoint-1-{system}").tables["daily"].query("species == @species")
    assert daily["day"].tolist() == list(range(1, saved_day + len(abundances) + 1))
    assert daily["abundance"].iloc[saved_day:].tolist() == approx(abundances, rel=1e-3)


def test_a_sweeps_checkpoint_resumes(stored, fishsim):
    assert fishsim("resume", "checkpoint-1-sweep", "--workers", 1)[0] == 0
    annual = pd.read_csv("checkpoint-1-sweep/annual.csv")
    assert annual["yield_kg"].tolist() == approx([36.20773795, 60.42067712, 148.26506720, 203.23951545])
