import gc
import importlib
import runpy
import signal
import subprocess
import sys
import time
from inspect import signature
from math import pi
from pathlib import Path

import mesa
import pandas as pd
import pytest
from pytest import approx

from fishcore import InputError
from fishcore.experiments.sweeps import sensitivity, sweep
from fishcore.experiments.sweeps.outputs import outcome
from fishcore.experiments.sweeps.years import YearlyMeans
from fishcore.experiments.workers import kept_in, worker_pool
from fishcore.files.runs import Run
from lake_abm import WalleyeCohortModel
from matrix_models.shad import ShadModel
from river_abm import RiverModel

SWEEP = [
    "sweep",
    "walleye",
    "--vary",
    "fishing.mortality_per_y=0.1,0.3",
    "--vary",
    "scenario=case1,case2",
    "--replicates",
    "3",
    "--years",
    "150",
]


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    return importlib.import_module("toy_models").Ishigami


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """The sweep's table from Python, on one worker."""
    folder = tmp_path_factory.mktemp("sweep")
    vary = {"fishing.mortality_per_y": [0.1, 0.3], "scenario": ["case1", "case2"]}
    sweep(WalleyeCohortModel, vary, replicates=3, years=150, workers=1, out=folder)
    return folder / "annual.csv"


def test_each_row_is_the_run_that_its_labels_name_and_treatments_share_seeds(reference):
    table = pd.read_csv(reference)
    assert table.groupby(["fishing.mortality_per_y", "scenario"])["seed"].unique().map(list).tolist() == [[1, 2, 3]] * 4
    alone = WalleyeCohortModel(scenario="case2", overrides={"fishing.mortality_per_y": 0.3}, seed=3).run(years=150)
    pd.testing.assert_frame_equal(
        table.tail(150).iloc[:, 4:].reset_index(drop=True), alone.tables["annual"], check_exact=True
    )


@pytest.mark.thorough
def test_two_workers_killed_and_started_again_give_the_same_bytes_and_redo_nothing(reference, fishsim, tmp_path):
    command = [sys.executable, "-c", "from apps.cli import main; main()", *SWEEP, "--workers", "2", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while len(list(tmp_path.glob("out/runs/*/run.json"))) < 3:
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGKILL)
        process.communicate(timeout=60)  # the pipes close only once its workers have gone too
    done = {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/run.json")}
    assert len(done) < 12
    assert fishsim(*SWEEP, "--workers", 2, "--out", "out")[0] == 0
    assert (tmp_path / "out/annual.csv").read_bytes() == reference.read_bytes()
    assert done == {path: path.stat().st_mtime_ns for path in done}


@pytest.mark.thorough
def test_a_dask_scheduler_with_two_workers_gives_the_same_bytes(reference, fishsim, tmp_path):
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **quiet) as cluster:
        assert fishsim(*SWEEP, "--scheduler", cluster.scheduler_address, "--out", "out")[0] == 0
        with distributed.Client(cluster) as client:
            assert all(client.run(lambda: "lake_abm" in sys.modules).values())
        rules = {"rules": [{"seasonal_temperature_c": lambda day, seasons, departure_c, c=c: c} for c in (5.0, 9.0)]}
        assert sweep(RiverModel, rules, days=1, scheduler=cluster.scheduler_address)["warmest_c"].tolist() == [5, 9]
        with kept_in(None, cluster.scheduler_address), worker_pool(None) as run:
            assert run(pow, [(2, 3), (3, 2)]) == [8, 9]
    assert (tmp_path / "out/annual.csv").read_bytes() == reference.read_bytes()


@pytest.mark.parametrize(
    ("vary", "workers", "error"),
    [({"divisor": [1, 0, 2]}, 1, "ZeroDivisionError"), ({"die": [0, 1, 0.0]}, 2, "process died")],
)
@pytest.mark.slow
def test_a_failed_run_is_recorded_and_the_others_go_on(toy, tmp_path, vary, workers, error):
    with pytest.warns(UserWarning, match="1 of 3 runs failed"):
        assert len(sweep(toy, vary, workers=workers, out=tmp_path)) == 2
    assert error in pd.read_csv(tmp_path / "failures.csv")["error"].item()


def test_a_different_sweep_needs_force_and_then_reuses_its_runs(toy, tmp_path):
    sweep(toy, {"a": [1, 2]}, workers=1, out=tmp_path)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/*/run.json")}
    with pytest.raises(InputError, match="different sweep"):
        sweep(toy, {"a": [1, 2]}, replicates=2, workers=1, out=tmp_path)
    assert len(sweep(toy, {"a": [1, 2]}, replicates=2, workers=1, out=tmp_path, force=True)) == 4
    assert before == {path: path.stat().st_mtime_ns for path in before}


def test_a_damaged_run_is_done_again_and_an_input_is_never_overwritten(toy, tmp_path):
    whole = sweep(toy, {"a": [1, 2]}, workers=1, out=tmp_path)
    first, second = tmp_path.glob("runs/*")
    (first / "annual.csv").write_text("year\n")
    (second / "run.json").write_text("")
    assert sweep(toy, {"a": [1, 2]}, workers=1, out=tmp_path).equals(whole)
    (tmp_path / "annual.csv").write_text("year,length_min,count\n1,60,5\n1,90,5\n")
    with pytest.raises(InputError, match="would overwrite the input"):
        sweep(ShadModel, {}, lengths=tmp_path / "annual.csv", out=tmp_path, force=True)


def test_a_subclass_is_seeded_and_its_own_arguments_tell_its_runs_apart(tmp_path):
    class Thinned(WalleyeCohortModel):
        def __init__(self, keep, **options):
            super().__init__(**options)
            self.agents.do(lambda one: setattr(one, "number", keep * one.number))

    whole, half = (sweep(Thinned, {}, keep=keep, years=1, workers=1, out=tmp_path, force=True) for keep in (1, 0.5))
    assert half["eggs"].tolist() == approx((whole["eggs"] / 2).tolist())
    assert half["patchiness"].equals(whole["patchiness"])


def test_a_part_year_is_left_out_of_an_output():
    assert (
        outcome(Run({"annual": pd.DataFrame({"year": [1, 2], "days": [365, 5], "smolts": [80, 0]})}, {}), "smolts")
        == 80
    )


def test_finished_models_and_their_tables_are_not_kept():
    def kept():
        gc.collect()
        return sum(type(thing) in (WalleyeCohortModel, pd.DataFrame) for thing in gc.get_objects())

    counts = []
    sweep(WalleyeCohortModel, {}, replicates=6, years=2, workers=1, on_run=lambda _: counts.append(kept()))
    assert counts[-1] == counts[0]


def test_lists_and_files_reach_the_model(fishsim, write_series):
    file = write_series([7.0] * 365, step="D")
    options = ["--vary", "spawning.days=[1,2],[50,60]", "--temperature", file, "--days", 5, "--workers", 1]
    code, out, _ = fishsim("sweep", "river", *options, "--out", "out")
    table = pd.read_csv("out/annual.csv")
    assert (code, table["spawning.days"].tolist(), table["warmest_c"].tolist()) == (0, ["[1, 2]", "[50, 60]"], [7, 7])
    assert table["spawners"].tolist() == [3000, 0]
    assert "2 runs" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sweep lake --vary agents.per_ag=10,20", "Did you mean 'agents.per_age'"),
        ("sweep lake --vary agents.per_age=10,20,-1", "agents.per_age cannot be -1"),
        (
            "sweep lake --vary walleye.adult.survival_per_y=0.8,0.99 --vary walleye.adult.survival_multiplier=1,1.1",
            "over 1",
        ),
        ("sweep lake --vary scenario=baseline,perch-egg-down", "Did you mean 'perch-eggs-down'"),
        ("sweep lake --vary agents.per_age=10,20 --set agents.per_age=5", "both varied and set"),
        ("sweep lake --vary agents.per_age=10,10", "same value twice"),
        ("sweep lake --vary agents.per_age", "KEY=A,B,C"),
        ("sweep walleye --vary scenario=case1,case2 --set mortality.patchiness=6", "what the scenario 'case2' changes"),
        ("sensitivity walleye --vary life.maturity_age=3.6,4.4", "holds only 4"),
        ("sweep lake --years 0", "from 1 day"),
        ("sweep lake --flow x.csv", "--flow does not apply to lake"),
        ("sweep lake --vary agents.per_age=10,20 --replicates 100000", "from 1 to 100,000"),
        ("sweep shad --replicates 2", "no randomness"),
        ("sensitivity shad --vary eggs.viable=0.5,0.1", "a low number and then a high one"),
        ("sensitivity shad --vary eggs.viable=0.5,1.01", "eggs.viable cannot be 1.01"),
        ("sensitivity shad --vary eggs.viable --output abundnce", "Did you mean 'abundance'"),
        ("sensitivity lake --vary box.depth_m --output spawners", "Say whose"),
        ("sensitivity shad --vary eggs.viable --method sobol --samples 100", "such as 128"),
    ],
)
def test_a_fault_anywhere_is_refused_before_any_run(fishsim, tmp_path, arguments, message):
    code, out, err = fishsim(*arguments.split(), "--out", "out")
    assert (code, out, len(err.splitlines()), list(tmp_path.iterdir())) == (2, "", 1, [])
    assert message in err


def test_morris_gives_a_lines_slopes_times_their_ranges(toy):
    indices = sensitivity(toy, {"c": (0, 1), "b": (0, 4), "a": (0, 2)}, "line", samples=3, workers=1)
    assert indices["mu"].to_dict() == approx({"a": 6, "b": -4, "c": 0})
    assert indices.index.tolist() == ["a", "b", "c"]


@pytest.mark.thorough
def test_sobol_gives_the_ishigami_functions_known_indices(toy):
    indices = sensitivity(toy, dict.fromkeys("abc", (-pi, pi)), "y", method="sobol", samples=256, workers=1)
    assert indices["first"].to_dict() == approx({"a": 0.314, "b": 0.442, "c": 0}, abs=0.08)
    assert indices["total"].to_dict() == approx({"a": 0.558, "b": 0.442, "c": 0.244}, abs=0.08)


def test_the_sensitivity_command_writes_a_plot_and_keeps_whole_numbers_whole(fishsim):
    ranges = ["--vary", "eggs.viable", "--vary", "mesh.points=40:61", "--samples", 2, "--workers", 1]
    assert fishsim("sensitivity", "shad", *ranges, "--out", "out")[0] == 0
    assert pd.read_csv("out/indices.csv")["parameter"].tolist() == ["eggs.viable", "mesh.points"]
    assert pd.read_csv("out/outputs.csv")["mesh.points"].dtype == int
    assert "<img" in Path("out/report.html").read_text(encoding="utf-8")


def test_mesas_batch_run_gives_distinct_replicates_that_are_our_own_runs():
    table = runpy.run_path(str(Path(__file__).parents[2] / "examples/batch_run.py"))["yields"]()
    assert table.stack().is_unique
    alone = WalleyeCohortModel(overrides={"fishing.mortality_per_y": 0.5}, seed=2).run(years=60)
    assert table.loc[0.5, 2] == alone.tables["annual"]["yield_kg"].iloc[-1]


@pytest.mark.parametrize(
    ("name", "species"), [("lake_abm.LakeModel", "walleye"), ("river_abm.RiverModel", "steelhead")]
)
def test_mesas_batch_run_takes_the_daily_models(name, species):
    module, _, model = name.partition(".")
    model = getattr(importlib.import_module(module), model)
    seeds = {"rng": [4]} if "rng" in signature(mesa.batch_run).parameters else {}
    (row,) = mesa.batch_run(model, {} if seeds else {"seed": [4]}, max_steps=170, display_progress=False, **seeds)
    daily = model(seed=4).run(days=170).tables["daily"]
    assert row[species] == approx(daily["abundance"].iloc[-1])


def test_the_yearly_means_and_their_intervals_are_those_of_the_runs():
    table = sweep(ShadModel, {"start.abundance": [1000, 2000]}, years=3, workers=1)
    assert table.summary.years["mean"].tolist() == pytest.approx(table["abundance"].tolist())
    means, years = YearlyMeans(["flow"]), pd.Series([1, 2])
    for smolts in ([1, 5], [2, 5], [3, float("nan")]):
        means.add({"flow": "low"}, years, {"smolts": pd.Series(smolts)})
    half = 4.303 / 3**0.5  # Student's t for 2 degrees of freedom, over the root of 3 runs whose SD is 1
    assert means.table()[["runs", "mean", "low", "high"]].to_numpy().tolist() == [
        pytest.approx([3, 2, 2 - half, 2 + half], abs=0.001),
        [2, 5, 5, 5],
    ]
