"""Work reads its files, config and code once, and its folder can be resumed or repeated wherever it goes."""

import importlib
import json
import os
import shutil
import subprocess
import sys
from copy import deepcopy
from pathlib import Path
from threading import Thread

import mesa
import numpy as np
import pandas as pd
import pytest

from fishcore import InputError, InputWarning
from fishcore.experiments.sweeps import executors
from fishcore.files.own_code import Checksums
from fishsim import LakeModel, MarshModel, RiverModel, Run, WalleyeCohortModel, compare, lake_abm, sweep

pytestmark = pytest.mark.filterwarnings("ignore:The channel is assumed")
RIVER = "river --quick --days 3 --start 2001 --set channel.reference_flow_m3_s=30"
FIT = (
    "calibrate walleye --observations seen.csv --config mine.toml --vary fishing.mortality_per_y=0.05,0.6 --members 12"
)
WARMTH = "def seasonal_temperature_c(day, seasons, departure_c):\n    return {}\n"


@pytest.fixture(autouse=True)
def _no_figures(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fishcore.reports.page.Report.html", lambda _: "")


@pytest.fixture
def write_flow(write_series):
    return lambda flow, name="f.csv": write_series([flow] * 365, name, "2001-01-01", "D", "flow (m3/s)")


@pytest.fixture
def after_runs(monkeypatch):
    """Do something, once, when so many runs have ended."""

    def plan(count, action):
        perform, done = executors.perform, []

        def counted(job):
            done.append(job)
            if len(done) == count + 1:
                action()
            return perform(job)

        monkeypatch.setattr(executors, "perform", counted)

    return plan


def ctrl_c():
    raise KeyboardInterrupt


def move_elsewhere(folder, monkeypatch):
    """As to another machine, which has none of the other files."""
    for path in Path().iterdir():
        if path.is_file():
            path.unlink()
    Path("elsewhere").mkdir()
    shutil.move(folder, "elsewhere/moved")
    monkeypatch.chdir("elsewhere")


def test_a_file_saved_during_a_sweep_changes_no_run(fishsim, write_flow, after_runs):
    write_flow(30)
    after_runs(3, lambda: write_flow(15))
    options = "--flow f.csv --vary summer.change_c=0,0.001 --replicates 3 --workers 1 --output mean_flow_m3_s"
    assert fishsim("sweep", *RIVER.split(), *options.split(), "--out", "out")[0] == 0
    assert pd.read_csv("out/annual.csv")["mean_flow_m3_s"].tolist() == [30] * 6
    assert len(list(Path("out").rglob("f.csv"))) == 1
    assert "holds a different sweep" in fishsim("sweep", *RIVER.split(), *options.split(), "--out", "out")[2]


@pytest.mark.parametrize(
    "options",
    [
        "sweep --vary flow=f.csv,g.csv --config mine.toml --replicates 2 --seed 4",
        "sweep --flow g.csv --vary spawning.days=[1,2],[2,3] --vary scenario=baseline,low-flow",
        "sensitivity --flow f.csv --vary flow.multiplier --samples 2 --output mean_flow_m3_s --config mine.toml",
    ],
)
@pytest.mark.slow
def test_a_moved_sweep_resumes_and_repeats_without_its_files(fishsim, write_flow, after_runs, monkeypatch, options):
    write_flow(30), write_flow(20, "g.csv"), Path("mine.toml").write_text("spawning.females = 70")
    command, *options = options.replace("low-flow", list(RiverModel.catalogue.scenarios)[1]).split()
    table = "annual.csv" if command == "sweep" else "outputs.csv"
    assert fishsim(command, *RIVER.split(), *options, "--workers", 1, "--out", "whole")[0] == 0
    whole = Path("whole", table).read_bytes()
    after_runs(1, ctrl_c)
    assert fishsim(command, *RIVER.split(), *options, "--workers", 1, "--out", "broken")[0] == 130
    move_elsewhere("broken", monkeypatch)
    assert "not finished" in fishsim(command, "river", "--config", "moved", "--out", "again")[2]
    assert fishsim("resume", "moved", "--workers", 1)[0] == 0
    assert fishsim(command, "river", "--config", "moved/sweep.json", "--workers", 1, "--out", "again")[0] == 0
    assert Path("moved", table).read_bytes() == Path("again", table).read_bytes() == whole
    one = next(Path("moved/runs").iterdir())
    assert fishsim("run", "river", "--config", one, "--no-report", "--out", "one")[0] == 0
    assert (one / "annual.csv").read_bytes() == Path("one/annual.csv").read_bytes()


def test_a_scripts_sweep_repeats_from_its_folder_with_any_option_changed(fishsim):
    members = pd.DataFrame({"life.oldest_age": [6, 7]})
    vary = {"fishing.mortality_per_y": [0.1, 0.5]}
    sweep(WalleyeCohortModel, vary, replicates=2, seed=3, years=4, ensemble=members, workers=1, out="first")
    again = ["sweep", "walleye", "--config", "first", "--workers", 1]
    assert fishsim(*again, "--out", "second")[0] == 0
    assert Path("second/annual.csv").read_bytes() == Path("first/annual.csv").read_bytes()
    assert fishsim(*again, "--vary", "fishing.mortality_per_y=0.2", "--replicates", 1, "--out", "third")[0] == 0
    assert pd.read_csv("third/annual.csv").iloc[::4, :4].to_numpy().tolist() == [[0.2, 1, 1, 3], [0.2, 2, 1, 4]]
    assert "made by `fishsim sweep`" in fishsim("sensitivity", *again[1:], "--out", "no")[2]
    assert "the record of many runs" in fishsim("run", "walleye", "--config", "first")[2]


@pytest.mark.slow
def test_a_fit_resumes_and_repeats_as_the_same_fit_whatever_happens_to_its_files(fishsim, after_runs, monkeypatch):
    seen = WalleyeCohortModel(seed=1).run(years=4).tables["annual"]
    seen = seen[["year"]].assign(table="annual", quantity="yield_kg", value=seen["yield_kg"], sd=5)
    seen.to_csv("seen.csv", index=False), Path("mine.toml").write_text("life.oldest_age = 8")
    assert fishsim(*FIT.split(), "--workers", 1, "--out", "whole")[0] == 0
    whole = Path("whole/ensemble.csv").read_bytes()
    after_runs(20, ctrl_c)
    assert fishsim(*FIT.split(), "--workers", 1, "--out", "broken")[0] == 130
    seen.assign(value=seen["value"] / 2).to_csv("seen.csv", index=False), Path("mine.toml").write_text("")

    plan = json.loads((shutil.copytree("broken", Path("earlier")) / "checkpoint.json").read_text())
    del plan["files"]  # as a release wrote it
    Path("earlier/checkpoint.json").write_text(json.dumps(plan))
    assert "holds a different fit" in fishsim("resume", "earlier", "--workers", 1)[2]

    assert fishsim("resume", "broken", "--workers", 1)[0] == 0
    move_elsewhere("broken", monkeypatch)
    assert fishsim("calibrate", "walleye", "--config", "moved", "--workers", 1, "--out", "again")[0] == 0
    assert Path("moved/ensemble.csv").read_bytes() == Path("again/ensemble.csv").read_bytes() == whole


def test_a_lost_copy_is_refused_and_a_folder_cannot_stand_in_for_her_code(fishsim, write_flow, after_runs):
    write_flow(30), Path("mine.py").write_text(WARMTH.format(7.0))
    after_runs(1, ctrl_c)
    fishsim(*f"sweep {RIVER} --flow f.csv --rules mine.py --replicates 2 --workers 1 --out a".split())
    plan = json.loads(Path("a/checkpoint.json").read_text())
    plan["files"]["mine.py"] = plan["files"][str(Path("mine.py").absolute())] = plan["files"]["f.csv"]
    Path("a/checkpoint.json").write_text(json.dumps(plan))
    shutil.copytree("a", "b")
    assert fishsim("resume", "a", "--rules", "mine.py", "--workers", 1)[0] == 0
    next(Path("b").rglob("f.csv")).unlink(), write_flow(15)
    assert "f.csv, which is gone or has changed" in fishsim("resume", "b", "--rules", "mine.py")[2]


def test_varied_rules_resume_from_the_folders_copies_once_they_are_named(fishsim, after_runs, monkeypatch):
    for warmth in (5, 9):
        Path(f"at{warmth}.py").write_bytes(WARMTH.format(float(warmth)).replace("\n", "\r\n").encode())
    after_runs(1, ctrl_c)
    command = "sweep river --quick --days 2 --vary rules=at5.py,at9.py --workers 1 --out a"
    fishsim(*command.split())
    move_elsewhere("a", monkeypatch)
    assert "--rules at5.py,at9.py" in fishsim("resume", "moved")[2]
    copies = [f"moved/inputs/rules-{k}/rules.py" for k in (1, 2)]
    assert "did not begin with" in fishsim("resume", "moved", "--rules", ",".join(copies[::-1]))[2]
    assert fishsim("resume", "moved", "--rules", ",".join(copies), "--workers", 1)[0] == 0
    assert pd.read_csv("moved/annual.csv")["warmest_c"].tolist() == [5, 9]


def test_rules_travel_with_their_neighbours_and_a_change_in_what_they_read_is_noticed(fishsim, monkeypatch):
    Path("warmth.txt").write_text("7"), Path("a_neighbour.py").write_text("MORE = 2.0")
    start = "import a_neighbour\nC = float(open('warmth.txt').read())\n"
    Path("mine.py").write_text(start + WARMTH.format("C + a_neighbour.MORE"))
    RiverModel(seed=1, quick=True, rules="mine.py").run(days=2).save("first")
    move_elsewhere("first", monkeypatch)
    again = "run river --config moved --rules moved/inputs/rules.py --no-report --out"
    for warmth, is_warned in ((7, False), (8, True)):
        monkeypatch.delitem(sys.modules, "a_neighbour"), Path("warmth.txt").write_text(str(warmth))
        code, _, err = fishsim(*again.split(), f"at{warmth}")
        assert (code, "differs from the rules" in err) == (0, is_warned)
        assert Run.load(f"at{warmth}").tables["annual"]["warmest_c"].item() == warmth + 2


def test_a_scripts_run_keeps_the_file_as_it_was_read(fishsim, write_flow):
    model = RiverModel(seed=1, quick=True, flow=write_flow(30), start=2001)
    write_flow(15)
    model.run(days=2).save("first")
    assert fishsim("run", "river", "--config", "first", "--no-report", "--out", "again")[0] == 0
    assert Run.load("again").tables["annual"]["mean_flow_m3_s"].item() == 30


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_even_a_pipe_is_kept(write_flow):
    os.mkfifo("pipe.csv")
    Thread(target=Path("pipe.csv").write_bytes, args=[data := write_flow(30).read_bytes()], daemon=True).start()
    RiverModel(seed=1, quick=True, flow="pipe.csv", start=2001).run(days=1).save("run")
    assert next(Path("run/inputs").glob("*/*")).read_bytes() == data


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_a_maps_copy_holds_what_the_file_beside_it_said(fishsim, monkeypatch):
    rasterio = pytest.importorskip("rasterio")
    with rasterio.open("map.tif", "w", driver="GTiff", width=4, height=2, count=1, dtype="uint8") as image:
        image.write(np.array([[1, 2, 3, 4], [1, 3, 4, 5]], "uint8"), 1)
    Path("map.tfw").write_text("5\n0\n0\n-5\n100\n200\n")
    MarshModel(seed=1, habitat="map.tif").run(days=1).save("first")
    move_elsewhere("first", monkeypatch)
    assert fishsim("run", "marsh", "--config", "moved", "--no-report", "--out", "again")[0] == 0
    assert Run.load("again").record["cell_size_m"] == Run.load("moved").record["cell_size_m"] == 5


def harvested(share):
    class Harvested(lake_abm.Fish):
        def step(self):
            self.kill(share * self.worth)

    return Harvested


def test_a_class_is_known_by_what_it_does_and_not_by_its_name():
    def died(share):
        options = {"quick": True, "days": 2, "workers": 1, "out": "out", "force": True}
        return sweep(LakeModel, {}, fish_class=harvested(share), **options)["died_other"].sum()

    assert (died(0.0), died(0.2) > 0, died(0.0), len(list(Path("out/runs").iterdir()))) == (0, True, 0, 2)
    with pytest.raises(InputError, match="Two classes under fish_class have one name"):
        sweep(LakeModel, {"fish_class": [harvested(0.0), harvested(0.2)]})


CLASS = """
import dataclasses, numpy, pandas, fishsim
RATE, NAMES, TABLE = 0.1, {"a", "b", "c"}, pandas.DataFrame({"x": range(100)})
@dataclasses.dataclass
class Gear:
    mesh: float = 2.0
def helper(x, power=1):
    return x**power * RATE
class Base(fishsim.WalleyeCohortModel):
    weights = numpy.arange(2000)
    @property
    def share(self):
        return helper(3) + Gear().mesh + len(NAMES) + TABLE["x"].sum()
class Mine(Base):
    def step(self):
        super().step()
"""


def checksum_of(source):
    exec(source, names := {"__name__": "hers"})
    return Checksums()(names["Mine"])


@pytest.mark.parametrize(
    "edit", ["0.1>0.2", '"c">"d"', "range(100)>range(1, 101)", "2.0>3.0", "power=1>power=2", "2000>2001", "(3)>(4)"]
)
def test_a_checksum_changes_with_anything_that_a_class_reaches(edit):
    assert (
        checksum_of(CLASS) == checksum_of("# moved down a line" + CLASS) != checksum_of(CLASS.replace(*edit.split(">")))
    )


@pytest.mark.slow
def test_a_checksum_is_the_same_in_another_process():
    script = CLASS + "from fishcore.files.own_code import Checksums; print(Checksums()(Mine))"
    found = [subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout for _ in range(2)]
    assert found[0] == found[1]


@pytest.mark.slow
def test_workers_run_her_class_as_it_was_and_not_as_her_file_now_is(monkeypatch, tmp_path):
    source = "import fishsim\nclass Tagged(fishsim.WalleyeCohortModel):\n    def run(self, *, years=1):\n"
    source += "        run = super().run(years=years)\n        run.tables['annual']['tag'] = {}\n        return run\n"
    Path("her_model.py").write_text(source.format(1)), monkeypatch.syspath_prepend(tmp_path)
    model = importlib.import_module("her_model").Tagged
    Path("her_model.py").write_text(source.format(22))
    assert sweep(model, {}, replicates=2, years=1, workers=2)["tag"].tolist() == [1, 1]


def test_a_file_that_her_class_reads_for_itself_is_part_of_what_made_a_run():
    class Fished(WalleyeCohortModel):
        def __init__(self, rates, overrides, seed):
            super().__init__(overrides=overrides, seed=seed)
            self.agents.set("number", 1000 * float(rates.read_text()))

    (rates := Path("rates.txt")).write_text("0.1")
    with pytest.warns(UserWarning, match="1 of 2 runs failed.*rates.txt has changed"):
        sweep(Fished, {}, rates=rates, replicates=2, years=1, workers=1, on_run=lambda _: rates.write_text("0.5"))

    def yields(rate):
        rates.write_text(str(rate))
        return sweep(Fished, {}, rates=rates, years=1, workers=1, out="out")["yield_kg"].item()

    assert yields(0) == yields(0) == 0
    with pytest.warns(InputWarning, match="rates.txt, which has changed"):
        assert yields(0.5) > 0
    assert list(Run.load(next(Path("out/runs").iterdir())).record["opened"]) == [str(rates.absolute())]


def test_the_walleyes_record_names_a_scripts_edit_and_its_new_seed_which_takes_effect():
    (model := WalleyeCohortModel(seed=1)).run(years=2)
    assert "scripted" not in model.results().record
    futures = [deepcopy(model) for _ in range(2)]
    for seed, future in enumerate(futures):
        future.reset_rng(seed)
    one, other = (future.run(years=1) for future in futures)
    assert one.tables["annual"]["patchiness"][2] != other.tables["annual"]["patchiness"][2]
    assert one.record["scripted"] == ["a reset of its random numbers"]
    next(iter(model.agents)).number /= 2
    assert model.run(years=1).record["scripted"] == ["changes made directly to its animals"]


def test_a_run_from_other_versions_is_not_reused_in_silence():
    sweep(WalleyeCohortModel, {}, years=1, workers=1, out="out")
    record = json.loads((path := next(Path("out/runs").glob("*/run.json"))).read_text())
    path.write_text(json.dumps(record | {"versions": {"numpy": "1.0"}}))
    with pytest.warns(InputWarning, match="used again, was made with numpy 1.0"):
        sweep(WalleyeCohortModel, {}, years=1, workers=1, out="out")


class Cormorant(mesa.Agent):
    def __init__(self, model, share):
        super().__init__(model)
        self.share = share

    def step(self):
        self.model.agents_by_type[lake_abm.Fish].do(lambda fish: fish.kill(self.share * fish.worth))


def with_cormorant(share, seed=1):
    Cormorant(lake := LakeModel(seed=seed, quick=True), share)
    return lake.run(days=3)


def test_a_record_names_her_agent_and_repeating_or_comparing_says_so(fishsim):
    with_cormorant(0.1).save("first")
    err = fishsim("run", "lake", "--config", "first", "--no-report", "--out", "again")[2]
    assert "with agents of the class Cormorant and changes made directly to its animals, which this run will not" in err
    out = fishsim("compare", "first", "again", "--output", "walleye.end_abundance")[1]
    assert "again differs from first in scripted (-, not agents of the class Cormorant" in out
    assert "first came from a script with agents of the class Cormorant" in out


def test_two_runs_that_one_seed_left_different_are_never_called_the_same():
    runs = {"few": with_cormorant(0.1), "many": with_cormorant(0.2), "few again": with_cormorant(0.1)}
    found = compare(runs, ["walleye.end_abundance"])
    assert found.runs["group"].tolist() == ["few", "many", "few"]
    assert found.settings.index.tolist() == ["something besides the recorded settings"]


def test_a_record_names_a_subclass_or_an_edit_and_keeps_that_through_a_checkpoint():
    class Hers(WalleyeCohortModel): ...

    assert Hers().run(years=1).record["scripted"] == [f"the model's subclass {Hers.__qualname__}"]
    lake = LakeModel(seed=1, quick=True)
    fish = next(iter(lake.agents_by_type[lake_abm.Fish]))
    assert "scripted" not in lake.run(days=1).record
    fish.weight_g *= 2
    with pytest.raises(KeyboardInterrupt):
        lake.run(days=2, out="out", on_day=ctrl_c)
    with pytest.warns(InputWarning, match="on_day"):
        assert LakeModel.resume("out").record["scripted"] == ["changes made directly to its animals"]
