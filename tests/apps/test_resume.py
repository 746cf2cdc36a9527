import errno
import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from fishcore.experiments.sweeps import executors
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.runs import Run
from lake_abm import LakeModel
from marsh_abm.clips import Clip

RUNS = {
    "marsh": "--set map.width=12 --set map.height=10 --days 400",
    "lake": "--set agents.larvae=60 --set agents.per_age=6 --years 40",
    "river": "--set agents.per_age=40 --years 6",
}
AGAIN = "If the work was stopped as it began, give its command again.\n"
SHORT = ["run", "lake", "--days", 30, "--set", "agents.per_age=6"]


@pytest.fixture(autouse=True)
def _no_figures(monkeypatch):
    monkeypatch.setattr("fishcore.reports.page.Report.html", lambda report: repr(report.sections[-1]))


@pytest.fixture(autouse=True)
def _ctrl_c_is_heard():
    """A shell starts its background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def start_and_wait_for_a_checkpoint(*arguments):
    def stamp():
        return [path.stat().st_mtime_ns for path in Path().glob("broken/checkpoint.npz")]

    before, command = stamp(), [sys.executable, "-c", "from apps.cli import main; main()", *arguments]
    process = subprocess.Popen([*command, "--checkpoint-every", "0.05"], stderr=subprocess.PIPE, text=True)
    while stamp() == before:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)
    return process


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("system", RUNS)
@pytest.mark.thorough
def test_a_run_killed_at_random_moments_ends_byte_for_byte_as_an_unbroken_one(fishsim, system):
    command, rng = ["run", system, *RUNS[system].split()], random.Random(1)
    fishsim(*command, "--out", "whole")
    for arguments in [[*command, "--out", "broken"]] + [["resume", "broken"]] * (4 if system == "marsh" else 1):
        with start_and_wait_for_a_checkpoint(*arguments) as process:
            time.sleep(rng.uniform(0, 0.15))
            process.kill()
        assert process.returncode == -signal.SIGKILL
    code, _, err = fishsim("resume", "broken")
    assert code == 0
    assert "after day 0," not in err
    assert contents("broken") == contents("whole")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.thorough
def test_ctrl_c_at_random_moments_of_a_sweep_loses_nothing(fishsim):
    command = "sweep lake --quick --vary scenario=baseline,perch-eggs-down --replicates 4 --years 2"
    command, rng = [*command.split(), "--workers", "1", "--out"], random.Random(1)
    fishsim(*command, "whole")

    def finished():
        return len(list(Path().glob("broken/runs/*/run.json")))

    for arguments in [[*command, "broken"]] + [["resume", "broken", "--workers", "1"]] * 2:
        before, program = finished(), [sys.executable, "-c", "from apps.cli import main; main()", *arguments]
        with subprocess.Popen(program, stderr=subprocess.PIPE, text=True) as process:
            while finished() == before:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.002)
            time.sleep(rng.uniform(0, 0.1))
            process.send_signal(signal.SIGINT)
            err = process.stderr.read()
        assert (process.returncode, err.splitlines()[-1]) == (130, "Stopped. Go on with: fishsim resume broken"), err
        assert "Traceback" not in err
    assert not Path("broken/annual.csv").exists()
    assert fishsim("resume", "broken", "--workers", 1)[0] == 0
    assert Path("broken/annual.csv").read_bytes() == Path("whole/annual.csv").read_bytes()


def on_day(monkeypatch, day, action):
    """Do something as a lake finishes this day, once."""
    step, pending = LakeModel.step, [action]

    def stepping(model):
        step(model)
        if model.day == day + 1 and pending:
            pending.pop()()

    monkeypatch.setattr(LakeModel, "step", stepping)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_saves_the_day_and_says_how_to_go_on(fishsim, monkeypatch, number):
    fishsim(*SHORT, "--out", "whole")
    on_day(monkeypatch, 12, lambda: signal.raise_signal(number))
    code, _, err = fishsim(*SHORT, "--out", "broken")
    assert (code, err.splitlines()[-1]) == (130, "Stopped. Go on with: fishsim resume broken")
    assert "fishsim resume broken" in fishsim(*SHORT, "--out", "broken")[2]
    assert "do not apply" in fishsim("resume", "broken", "--workers", 2)[2]
    assert "after day 12, with 18 to go" in fishsim("resume", "broken")[2]
    assert contents("broken") == contents("whole")
    assert fishsim("resume", "broken")[:2] == (0, "broken is finished already, so there is nothing to resume.\n")


@pytest.mark.parametrize("writes", [3, 31, 35, 40, 41], ids=["checkpoint", "first", "table", "record", "report"])
def test_a_full_disk_is_one_error_and_loses_nothing(fishsim, monkeypatch, writes):
    fishsim(*SHORT, "--out", "whole")
    room = iter(range(writes - 1))

    def sync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        code, _, err = fishsim(*SHORT, "--out", "broken", "--checkpoint-every", 0)
    assert code == 2
    assert err.endswith("No space left on device. Go on with: fishsim resume broken\n")
    assert not list(Path("broken").glob(".*"))
    assert fishsim("resume", "broken")[0] == 0
    assert contents("broken") == contents("whole")


@pytest.mark.parametrize("system", ["walleye", "shad"])
def test_a_model_of_years_resumes_from_its_start(fishsim, monkeypatch, system):
    fishsim("run", system, "--years", 9, "--out", "whole")
    with monkeypatch.context() as patch:
        patch.setattr(Run, "save", lambda *_, **__: signal.raise_signal(signal.SIGINT))
        assert fishsim("run", system, "--years", 9, "--out", "broken")[0] == 130
    fishsim("resume", "broken")
    assert contents("broken") == contents("whole")


def test_a_resumed_clip_is_whole_and_stays_in_its_folder(fishsim, monkeypatch):
    command, filmed = ["run", "marsh", "--days", 5, *RUNS["marsh"].split()[:4]], []

    def film(model, hours, species, on_day):
        filmed.append(hours)
        for _ in range(hours // 24):
            model.step()
            if model.day == 5 and len(filmed) == 1:
                signal.raise_signal(signal.SIGINT)
            on_day()
        return Clip(hours, b"clip")

    monkeypatch.setattr("marsh_abm.clips.film", film)
    fishsim(*command, "--animate", "clips/tide.gif", "--checkpoint-every", 0, "--out", "broken")
    fishsim("resume", "broken")
    assert (filmed, Path("broken/tide.gif").read_bytes()) == ([72, 72], b"clip")


EXPERIMENTS = [
    "sweep walleye --vary fishing.mortality_per_y=0.1,0.3,0.5 --years 5 --config mine.toml",
    "sensitivity walleye --vary growth.feeding --samples 2 --years 5",
    "study shad-cycles --quick",
]


@pytest.mark.parametrize("command", EXPERIMENTS)
def test_an_experiment_resumes_from_any_directory(fishsim, monkeypatch, command):
    monkeypatch.setattr("fishcore.reports.page._png", lambda _: "")
    Path("mine.toml").write_text("life.oldest_age = 6")
    fishsim(*command.split(), "--workers", 1, "--out", "whole")
    perform, done = executors.perform, []

    def second_is_stopped(job):
        done.append(job.name)
        if len(done) == 2:
            raise KeyboardInterrupt
        return perform(job)

    monkeypatch.setattr(executors, "perform", second_is_stopped)
    assert "fishsim resume broken" in fishsim(*command.split(), "--workers", 1, "--out", "broken")[2]
    monkeypatch.chdir("broken")
    assert fishsim("resume", ".", "--workers", 1)[0] == 0
    assert done.count(done[0]) == 1
    assert contents(".") == contents("../whole")
    assert "finished already" in fishsim("resume", ".")[1]


@pytest.mark.parametrize("extra", [{"out": "elsewhere"}, {"runs": "elsewhere"}, {"scheduler": ""}, {"colour": 1}])
def test_a_strangers_checkpoint_cannot_redirect_the_work(fishsim, tmp_path, extra):
    (tmp_path / "theirs").mkdir()
    Checkpoint.begin(tmp_path / "theirs", {"command": "study", "arguments": {"name": "shad-cycles", **extra}})
    assert "is damaged" in fishsim("resume", "theirs")[2]
    assert [path.name for path in tmp_path.iterdir()] == ["theirs"]


def test_resume_says_why_it_has_nothing_to_do(fishsim):
    assert fishsim("resume", "nowhere")[::2] == (2, "Error: nowhere is not a folder. " + AGAIN)
    assert fishsim("resume", ".")[::2] == (2, "Error: . holds no checkpoint. " + AGAIN)


@pytest.mark.parametrize(
    "command",
    [
        "marsh --days 3 --seed 7 --scenario low-oxygen-degraded --set oxygen.stress_mg_l=0 --habitat map.csv",
        "lake --days 40 --seed 7 --scenario perch-eggs-down --temperature water.csv",
        "river --days 40 --seed 7 --set flow.years=low --set spawning.days=[2,30] --temperature water.csv",
        "walleye --years 7 --seed 7 --scenario case3 --set larva.depletion=2e-7",
        "shad --years 7 --scenario final --set age0.spawners_only=true",
    ],
)
def test_a_runs_record_repeats_it_without_the_original_files(fishsim, write_series, command):
    files = [write_series([8 + day % 9 for day in range(365)], "water.csv", step="D"), Path("map.csv")]
    files[1].write_text("1,2,3,4\n1,3,4,5\n")
    assert fishsim("run", *command.split(), "--out", "first")[0] == 0
    for path in files:
        path.unlink()
    assert fishsim("run", command.split()[0], "--config", "first/run.json", "--out", "second")[0] == 0
    first, second = contents("first"), contents("second")
    records = [json.loads(files.pop("run.json")) for files in (first, second)]
    assert first == second
    assert {**records[0], "inputs": 0} == {**records[1], "inputs": 0}


def test_options_replace_what_the_record_says(fishsim):
    fishsim(
        "run", "walleye", "--scenario", "case2", "--set", "life.oldest_age=6", "--years", 4, "--seed", 7, "--out", "a"
    )
    fishsim(
        "run",
        "walleye",
        "--config",
        "a",
        "--scenario",
        "case3",
        "--years",
        2,
        "--set",
        "life.oldest_age=7",
        "--out",
        "b",
    )
    record = Run.load("b").record
    values = [record["parameters"][key] for key in ("life.oldest_age", "life.maturity_age", "mortality.patchiness")]
    assert (record["seed"], record["years"], values[:2]) == (7, 2, [7, 5])
    assert values[2] != Run.load("a").record["parameters"]["mortality.patchiness"]

    fishsim("sweep", "walleye", "--config", "a", "--vary", "life.oldest_age=6,8", "--workers", 1, "--out", "c")
    assert Path("c/annual.csv").read_text().splitlines()[4] == "6,1,7," + Path("a/annual.csv").read_text().split()[-1]
    assert "a run of 'walleye', not of 'shad'" in fishsim("run", "shad", "--config", "a/run.json")[2]
    assert "Give a TOML config" in fishsim("validate", "walleye", "--config", "a/run.json")[2]


def test_a_changed_file_or_version_is_not_passed_over(fishsim, write_series):
    run = LakeModel(seed=1, temperature=write_series([9] * 365, step="D")).run(days=2)
    Run(run.tables, {**run.record, "versions": {"numpy": "1.0"}}).save("first")
    assert "made with numpy 1.0" in fishsim("run", "lake", "--config", "first")[2]
    write_series([10] * 365, step="D")
    assert "gone or has changed" in fishsim("run", "lake", "--config", "first")[2]
    assert fishsim("run", "lake", "--config", "first", "--temperature", "series.csv")[0] == 0
