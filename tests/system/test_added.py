"""A user's processes on our models, and her code in run folders and sweeps."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim as package
from fishcore.files.checkpoints import Checkpoint
from fishsim import Column, InputError, LakeModel, MarshModel, Parameter, Process, RiverModel, Run

SMALL = {
    LakeModel: {"agents.larvae": 20, "agents.per_age": 4},
    RiverModel: {"agents.per_age": 30, "spawning.females": 100, "initial.number": (300, 50, 0)},
    MarshModel: {"map.width": 10, "map.height": 10, "agents.worth": 20.0},
}
DAYS = {LakeModel: 400, RiverModel: 400, MarshModel: 130}
SMALL_LAKE = "lake --set agents.larvae=20 --set agents.per_age=4 --days 5".split()
SHARE = 0.5
NETS = """
import fishsim

class Nets(fishsim.Process):
    share = fishsim.Parameter({}, "-", range=(0, 1))
    catch = fishsim.Series("fish", default=1.0)

    def step(self, lake):
        lake.fish.remove(self.share * self.catch, cause="nets")
"""


class Halving(Process):
    day = Parameter(2, "day")

    def step(self, water):
        water.fish.remove(SHARE * (water.day == self.day), cause="halving")


@pytest.fixture(params=SMALL, ids=lambda kind: kind.name)
def kind(request):
    return request.param


@pytest.mark.slow
def test_a_process_that_only_looks_changes_no_table_and_its_column_follows_each_agent(kind, text):
    class Tags(Process):
        tag = Column(-1, "-")

        def step(self, water):
            fish, young = water.fish, water.fish.tag < 0
            assert (fish.tag[~young] == fish.species[~young]).all()
            self.new = getattr(self, "new", 0) + fish.worth[young].sum()
            fish.tag = fish.species

    model = kind(seed=1, overrides=SMALL[kind], processes=[Tags()])
    run = model.run(days=DAYS[kind])
    assert text(run) == text(kind(seed=1, overrides=SMALL[kind]).run(days=DAYS[kind]))
    annual = run.tables["annual"]  # so no agent that was split or regrouped has lost its tag
    assert 0 < model.process(Tags).new <= annual["entered"].sum() + annual.query("year == 1")["start_abundance"].sum()
    assert {one.tag for one in model.agents_by_type[model.fish_class]} <= {*range(len(model.species))}


def test_fish_that_she_adds_live_by_the_models_rules_and_are_booked(kind):
    def stock(water):
        if water.day == 1:
            water.fish.add(water.species[0], number=40, agents=4, length_mm=30)

    model = kind(seed=1, overrides=SMALL[kind], processes=[stock, Halving()])
    model.step()
    added, weights_g = model.fish.id[-4:], model.fish.weight_g[-4:]
    year = model.run(days=2).tables["annual"].iloc[0]
    assert (year["entered"], year["died_halving"] > 0.4 * year["start_abundance"]) == (40, True)
    lost = year.filter(regex="^(left|died_.*(?<!_g))$").drop("died_g", errors="ignore").sum()
    assert year["start_abundance"] + 40 - lost == approx(year["end_abundance"])
    assert not np.isin(model.fish.weight_g[np.isin(model.fish.id, added)], weights_g).any()


@pytest.mark.parametrize("kind", [LakeModel, RiverModel])
def test_her_end_of_the_year_comes_before_the_birthday(kind):
    class Census(Process):
        def end_year(self, water):
            self.young = water.fish.total(water.fish.age == 0)

    (model := kind(seed=1, overrides=SMALL[kind], processes=[Census])).run(years=1)
    assert model.process(Census).young == approx(model.fish.total(model.fish.age == 1))
    assert model.process(Census).young.sum() > 0


def test_in_the_marsh_she_follows_the_days_last_hour_however_the_day_is_run(text):
    by_day, by_hour = (MarshModel(seed=1, overrides=SMALL[MarshModel], processes=[Halving()]) for _ in range(2))
    for _ in range(72):
        by_hour.step_hour()
    assert text(by_day.run(days=3)) == text(by_hour.results())


def test_her_rules_reach_her_subclass_of_one_of_the_lakes_processes():
    class Counted(type(LakeModel.processes[5])):
        def begin_year(self, lake):
            super().begin_year(lake)
            self.cohorts_at_first = len(self.cohorts)

    class MyLake(LakeModel):
        processes = [*LakeModel.processes[:5], Counted(), *LakeModel.processes[6:]]

    lake = MyLake(seed=1, overrides=SMALL[LakeModel], rules={"fecundity": lambda weight_g, a, b: 10})
    annual = (run := lake.run(days=1)).tables["annual"]
    assert (annual["eggs"].tolist(), run.record["system"]) == (approx(10 * annual["spawners"]), "my_lake")
    assert lake.process("counted").cohorts_at_first > 0


def test_processes_from_a_script_are_recorded_as_a_file_that_repeats_the_run(tmp_path, text):
    run = LakeModel(seed=1, overrides=SMALL[LakeModel], processes=[Halving(day=3)]).run(days=4)
    copy = run.save(tmp_path / "run") / "inputs/processes.py"
    assert ("SHARE = 0.5" in copy.read_text(), "NETS" in copy.read_text(), "scripted" in run.record) == (
        True,
        False,
        False,
    )
    assert text(LakeModel(seed=1, overrides=SMALL[LakeModel], processes=copy).run(days=4)) == text(run)


def test_a_resumed_run_needs_the_very_same_code(tmp_path, pond_file, monkeypatch):
    (lake := LakeModel(seed=1, overrides=SMALL[LakeModel], processes=[Halving()])).step()
    Checkpoint.begin(tmp_path, {**lake.results().record, "days": 3}, lake)
    with pytest.raises(InputError, match="added the process halving"):
        LakeModel.resume(tmp_path)
    monkeypatch.setitem(globals(), "SHARE", 0.4)
    with pytest.raises(InputError, match="not that with which the run began"):
        LakeModel.resume(tmp_path, processes=[Halving()])

    (pond := package.load_system(pond_file)(seed=1)).step()
    Checkpoint.begin(tmp_path, {**pond.results().record, "days": 3}, pond)
    (edited := tmp_path / "edited.py").write_text(pond_file.read_text().replace("1e-5", "2e-5"))
    with pytest.raises(InputError, match="code of your system is not that"):
        package.load_system(edited).resume(tmp_path)


@pytest.mark.parametrize("plan", [{"system": "trap.py"}, {"command": "sweep", "arguments": {"system": "trap.py"}}])
def test_a_folder_cannot_name_a_file_to_be_run(fishsim, plan):
    Path("trap.py").write_text("open('sprung', 'w').close()")
    Path("run").mkdir()
    record = LakeModel(seed=1, overrides=SMALL[LakeModel]).results().record
    Path("run/checkpoint.json").write_text(json.dumps({**record, "format_version": 2, **plan}))
    assert (fishsim("resume", "run")[0], Path("sprung").exists()) == (2, False)


def test_a_sweep_varies_processes_and_a_cause_that_a_run_lacks_is_zero(fishsim):
    Path("nets.py").write_text(NETS.format(0.1))
    options = "--vary processes=none,nets.py --output walleye.died_nets --workers 1 --out swept".split()
    assert fishsim("sweep", *SMALL_LAKE, *options)[0] == 0
    walleye = pd.read_csv("swept/annual.csv").query("species == 'walleye'")
    assert (walleye["died_nets"] / walleye["start_abundance"]).tolist() == approx([0, 1 - 0.9**5], abs=0.01)
    assert pd.read_csv("swept/outputs.csv")["walleye.died_nets"].tolist() == approx(walleye["died_nets"])
    assert Path("swept/inputs/processes-2/processes.py").read_text() == NETS.format(0.1)


def test_an_edited_process_is_another_sweep(fishsim):
    command = ["sweep", *SMALL_LAKE, *"--processes nets.py --vary nets.share=0,0.1 --workers 1 --out swept".split()]
    Path("nets.py").write_text(NETS.format(0.1))
    assert fishsim(*command)[0] == 0
    Path("nets.py").write_text(NETS.format(0.1).replace("share *", "share / 2 *"))
    assert "holds a different sweep" in fishsim(*command)[2]


def test_her_series_is_given_by_name_kept_with_the_run_and_can_be_dropped_with_its_process(fishsim, write_series, text):
    Path("nets.py").write_text(NETS.format(0.1))
    file = write_series(np.full(365, 0.5), step="D", column="catch (fish)")
    added = "--processes", "nets.py", "--no-report"
    assert fishsim("run", *SMALL_LAKE, *added, "--input", f"catch={file}", "--out", "first")[0] == 0
    file.unlink()
    assert fishsim("run", "lake", "--config", "first", *added, "--out", "again")[0] == 0
    assert text(Run.load("again")) == text(Run.load("first"))
    assert "--processes none" in fishsim("run", "lake", "--config", "first")[2]
    assert fishsim("run", "lake", "--config", "first", "--processes", "none", "--no-report", "--out", "bare")[0] == 0
    assert "has no series named cach" in fishsim("run", "lake", *added, "--input", "cach=x.csv")[2]
    assert "own processes" in fishsim("compare", "bare", "first")[1]


@pytest.mark.slow
def test_a_stopped_sweep_of_her_system_resumes_only_with_her_file(fishsim, pond_file, monkeypatch):
    from fishcore.experiments.sweeps import executors

    def second_is_stopped(job, done=[], real=executors.perform):  # noqa: B006
        done.append(job)
        if len(done) == 2:
            raise KeyboardInterrupt
        return real(job)

    monkeypatch.setattr(executors, "perform", second_is_stopped)
    assert (
        fishsim("sweep", pond_file, *"--vary angling.limit_mm=1,2 --days 120 --workers 1 --out swept".split())[0] == 130
    )
    assert "--system" in fishsim("resume", "swept")[2]
    assert fishsim("resume", "swept", "--system", "swept/inputs/system.py", "--workers", 1)[0] == 0
    assert len(pd.read_csv("swept/annual.csv")) == len(list(Path("swept/runs").iterdir())) == 2


@pytest.mark.slow
def test_her_system_and_processes_reach_a_cluster_that_lacks_her_files(pond_file, tmp_path):
    from distributed import LocalCluster

    (file := tmp_path / "gone.py").write_text(pond_file.read_text())
    pond, options = package.load_system(file), {"days": 120, "processes": [Halving(day=110)]}
    file.unlink()
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        table = package.sweep(pond, {"stocking.number": [100, 300]}, scheduler=cluster.scheduler_address, **options)
    assert table["died_halving"].tolist() == [50, 150]


@pytest.mark.slow
def test_the_bass_and_bluegill_last_and_a_matrix_can_be_fitted_to_them(fishsim):
    example = Path(__file__).parents[2] / "examples/farm_pond.py"
    assert (len(lines := example.read_text().splitlines()) < 60, any("._" in line for line in lines)) == (True, False)
    assert fishsim("run", example, "--out", "pond", "--no-report")[0] == 0
    run = Run.load("pond")
    assert (run.tables["annual"].query("year == 20")["spawners"] > 5).all()
    assert run.tables["diets"].query("species == 'bass' and prey == 'bluegill_juvenile'")["eaten_g"].sum() > 0
    code, out, err = fishsim("matrix", "fit", "pond", "--from-year", 2, "--out", "fit")
    assert (code, "gaps" in out + err, "are not used" in out + err) == (0, False, False)
    assert Path("fit/bluegill-age.json").is_file()
