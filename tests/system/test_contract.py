"""What every system of processes must be able to do, whether it is ours or a user's."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import mesa
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from apps.web.system import OwnSystem, Runs
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.own_processes import OwnProcesses
from fishcore.parameters import as_toml
from fishsim import Run, load_system

EXAMPLES = Path(__file__).parents[2] / "examples"
ADDED = """
import fishsim

class Herons(fishsim.Process):
    rate_per_d = fishsim.Parameter(0.002, "1/d", range=(0, 0.1), source="assumed")
    frights = fishsim.Column(0, "-")
    taken = fishsim.Output("fish", yearly="sum")

    def start(self, water):
        self.visits = []

    def step(self, water):
        self.visits.append(water.rng.random())
        water.fish.frights += water.rng.random(len(water.fish)) < 0.1
        rates = self.rate_per_d * (1 + 0.02 * self.visits[len(self.visits) // 2] + 0.01 * water.fish.frights)
        self.taken = water.fish.die(rates, cause="herons").sum()
"""


class Case(NamedTuple):
    system: str
    small: dict
    key: str  # a parameter that moves the output within the span
    levels: tuple
    output: str
    days: int
    has_herons: bool = False


_MARSH = {"map.width": 10, "map.height": 10, "agents.worth": 40.0}
_LAKE = {"agents.larvae": 20, "agents.per_age": 4}
_RIVER = {"agents.per_age": 20, "spawning.females": 100, "initial.number": (3000, 500, 0), "initial.length_cv": 0.0}
_HERONS = "herons.rate_per_d", (0.001, 0.01)
CASES = {
    "pond": Case("", {}, "growth.rate_mm_d", (0.2, 0.8), "trout.end_biomass_g", 150),
    "farm_pond": Case(
        str(EXAMPLES / "farm_pond.py"), {}, "mortality.adult_per_y.bass", (0.1, 2.0), "bass.died_background", 30
    ),
    "cool_refuge": Case(
        str(EXAMPLES / "cool_refuge.py"), {}, "heat_stress.limit_c", (10.0, 14.0), "trout.died_heat", 170
    ),
    "lake": Case("lake", _LAKE, "yellow_perch.adult.survival_per_y", (0.3, 0.9), "yellow_perch.died_background", 10),
    "river": Case("river", _RIVER, "yearling.activity", (1.0, 10.0), "end_biomass_g", 20),
    "marsh": Case("marsh", _MARSH, "grass_shrimp.initial_number", (1e6, 4e6), "grass_shrimp.end_abundance", 1),
    "lake_with_herons": Case("lake", _LAKE, *_HERONS, "walleye.died_herons", 10, True),
    "river_with_herons": Case("river", _RIVER, *_HERONS, "died_herons", 10, True),
    "marsh_with_herons": Case("marsh", _MARSH, *_HERONS, "grass_shrimp.died_herons", 2, True),
}


QUICK = ("pond", "farm_pond", "lake_with_herons")


@pytest.fixture(params=[pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in CASES])
def case(request, pond_file):
    (herons := pond_file.with_name("herons.py")).write_text(ADDED)
    chosen = CASES[request.param]._replace(system=CASES[request.param].system or str(pond_file))
    return Subject(chosen, herons if chosen.has_herons else None)


def in_ci(*names):
    """A slow test, which CI runs on these cases alone. The others are thorough."""
    cases = [pytest.param(name, marks=pytest.mark.slow if name in names else pytest.mark.thorough) for name in CASES]
    return pytest.mark.parametrize("case", cases, indirect=True)


class Subject:
    def __init__(self, case, processes):
        self.case, self.processes, self.kind = case, processes, load_system(case.system)
        self.code = ["--processes", processes] if processes else []
        settings = [word for key, value in case.small.items() for word in ("--set", f"{key}={as_toml(value)}")]
        self.words = [case.system, *self.code, *settings]
        self.again = self.code + ["--system", case.system] * case.system.endswith(".py")

    def __getattr__(self, name):
        return getattr(self.case, name)

    def model(self, seed=1, **values):
        return self.kind(seed=seed, overrides=self.small | values, processes=self.processes)

    def result(self, annual):
        species, _, column = self.output.rpartition(".")
        return annual.loc[annual["species"] == species, column] if species else annual[column]


def test_it_runs_as_a_mesa_model_and_its_ledger_balances(case):
    model = case.model()
    annual = model.run(days=600).tables["annual"]
    lost = annual.filter(regex="^(left|died_.*(?<!_g))$").drop(columns="died_g", errors="ignore").sum(axis=1)
    assert (annual["start_abundance"] + annual["entered"] - lost).tolist() == approx(annual["end_abundance"], abs=1e-6)
    assert (lost.sum() > 0, annual["entered"].sum() > 0, annual["days"].unique().tolist()) == (True, True, [365, 235])
    fish = model.agents_by_type[model.fish_class]
    assert (isinstance(model, mesa.Model), isinstance(model.grid, mesa.space.MultiGrid)) == (True, True)
    assert sum(one.worth for one in fish) == approx(annual.query("year == 2")["end_abundance"].sum())
    assert all(one in model.grid.get_cell_list_contents(one.pos) for one in fish)
    pd.testing.assert_frame_equal(model.datacollector.get_table_dataframe("annual"), annual)


def test_a_seed_repeats_through_a_checkpoint_and_another_differs(case, text, tmp_path):
    days = 12 if case.system == "marsh" else 380
    whole, first = case.model().run(days=days), case.model()
    first.run(days=days // 2)
    Checkpoint.begin(tmp_path, {**first.results().record, "days": days}, first)
    resumed = case.kind.resume(tmp_path, processes=case.processes)
    assert (text(resumed), resumed.record) == (text(whole), whole.record)
    assert text(case.model(seed=2).run(days=days)) != text(whole)


def test_batch_run_gives_what_the_model_gives_alone(case):
    options = {"overrides": [case.small], "processes": [case.processes], case.key: list(case.levels), "seed": 1}
    seeds = {"rng": [options.pop("seed")]} if mesa.__version__ >= "3.4" else {}
    rows = mesa.batch_run(case.kind, options, max_steps=case.days, display_progress=False, **seeds)
    alone = case.model(**{case.key: case.levels[1]})
    alone.run(days=rows[-1]["Step"])
    assert len(rows) == 2
    assert rows[-1][alone.species[0]] == approx(alone.fish.total()[0])


@in_ci("pond", "cool_refuge", "lake_with_herons", "river", "marsh")
def test_the_command_line_lists_runs_reports_and_repeats_it(case, fishsim, text):
    assert case.key in fishsim("params", case.system, *case.code)[1]
    code, out, err = fishsim("run", *case.words, "--days", case.days, "--out", "first")
    assert code == 0, err
    page = Path("first/report.html").read_text("utf-8")
    assert (code, "Report: first" in out, "In short" in page, "data:image/png" in page) == (0, True, True, True)
    assert ("herons" in page) == case.has_herons
    copies = [*["--processes", "first/inputs/processes.py"] * case.has_herons, "--config", "first", "--no-report"]
    system = "first/inputs/system.py" if case.system.endswith(".py") else case.system
    code, _, err = fishsim("run", system, *copies, "--out", "again")
    assert (code, "Warning" in err, text(Run.load("again"))) == (0, False, text(Run.load("first")))


@in_ci("farm_pond", "marsh_with_herons")
def test_a_sweep_on_two_workers_gives_each_run_as_it_is_alone(case, fishsim):
    vary = f"{case.key}={case.levels[0]},{case.levels[1]}"
    options = "--vary", vary, "--days", case.days, "--output", case.output, "--workers", 2, "--out", "swept"
    assert fishsim("sweep", *case.words, *options)[0] == 0
    alone = [case.model(**{case.key: level}).run(days=case.days).tables["annual"] for level in case.levels]
    swept = case.result(pd.read_csv("swept/annual.csv")).tolist()
    assert swept == [case.result(annual).item() for annual in alone]
    assert (swept[0] != swept[1], Path("swept/report.html").is_file()) == (True, True)


@in_ci("farm_pond", "river_with_herons")
def test_a_fit_finds_the_value_that_made_its_observation(case, fishsim):
    (low, high), (species, _, column) = case.levels, case.output.rpartition(".")
    truth, quantity = (
        low + 0.7 * (high - low),
        "abundance" if "abundance" in column or "died" in column else "biomass_g",
    )
    row = case.model(**{case.key: truth}).run(days=case.days).tables["daily"].query("day == @case.days")
    value = (row[row["species"] == species] if species else row)[quantity].item()
    observed = {"table": "daily", "quantity": quantity, "year": 1, "day": case.days, "value": value, "sd": value / 1000}
    pd.DataFrame([observed | ({"species": species} if species else {})]).to_csv("seen.csv", index=False)
    options = "--observations seen.csv --members 12 --model-error 0 --workers 1 --out fit".split()
    assert fishsim("calibrate", *case.words, "--vary", f"{case.key}={low},{high}", *options)[0] == 0
    assert pd.read_csv("fit/ensemble.csv")[case.key].median() == approx(truth, abs=0.2 * (high - low))


@in_ci("pond", "lake_with_herons", "marsh")
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_killed_run_resumes_to_the_same_bytes(case, fishsim):
    command = ["run", *map(str, case.words), "--days", "150" if case.system == "marsh" else "1200", "--no-report"]
    line = [sys.executable, "-c", "from apps.cli import main; main()", *command, "--out", "broken"]
    with subprocess.Popen([*line, "--checkpoint-every", "0.08"], stderr=subprocess.PIPE, text=True) as process:
        while not Path("broken/checkpoint.npz").exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.002)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    if case.again:
        code, _, err = fishsim("resume", "broken")
        assert (code, "never runs code from a folder unasked" in err) == (2, True)
    code, _, err = fishsim("resume", "broken", *case.again)
    assert (code, "after day 0," in err, fishsim(*command, "--out", "whole")[0]) == (0, False, 0)
    broken, whole = ({path.name: path.read_bytes() for path in Path(name).glob("*.*")} for name in ("broken", "whole"))
    assert broken == whole


@in_ci("pond", "lake", "river_with_herons")
def test_its_page_runs_it_with_a_dial_moved(case):
    kind = type(case.kind.__name__, (case.kind,), {"dials": [case.key]})
    system = OwnSystem(kind, {"processes": OwnProcesses.choose(case.processes)}, case.small)
    settings = system.usual | {"scenario": "baseline", "years": 1, case.key: case.levels[1]}
    view = {name: part for change in Runs(system).show(settings) if change for name, part in change.items()}
    assert (
        view["run"].record["parameters"][case.key] == case.levels[1] != view["reference"].record["parameters"][case.key]
    )
    assert (view["time"][:14], "on average" in view["answer"]) == ("data:image/png", True)
    assert np.isfinite(system.dials[case.key][2:5]).all()
