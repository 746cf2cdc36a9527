"""Work that meets a dead worker, a lost scheduler, a careless script or a busy folder."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishcore import InputError
from fishcore.experiments.pools import count_workers
from fishcore.experiments.sweeps.executors import _perform_on_copies
from fishcore.experiments.sweeps.jobs import Job, perform
from fishcore.experiments.workers import kept_in, worker_pool
from fishcore.files.writing import write_text
from fishcore.system.table_column import TableColumn
from fishsim import LakeModel, Run, ShadModel, WalleyeCohortModel, sensitivity

FISHSIM = [sys.executable, "-c", "from apps.cli import main; main()"]


def test_a_validations_pool_outlives_a_killed_worker_and_keeps_what_was_done(tmp_path):
    def square(number, lives):
        mark = tmp_path / f"{number}-{lives}"
        if not lives or (lives == 1 and not mark.exists()):
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return {"square": number**2}

    with worker_pool(2) as run:
        assert [one["square"] for one in run(square, [(1, 2), (2, 1), (3, 2)])] == [1, 4, 9]
    with pytest.raises(InputError, match="process died twice"), kept_in(tmp_path / "kept"), worker_pool(2) as run:
        run(square, [(1, 2), (2, 2), (3, 0)])
    assert list((tmp_path / "kept").iterdir())


@pytest.mark.slow
def test_a_script_needs_no_guard_and_may_sweep_a_class_of_its_own(tmp_path):
    (tmp_path / "script.py").write_text(
        "import fishsim\n"
        "class Mine(fishsim.ShadModel): pass\n"
        "print(len(fishsim.sweep(Mine, {'age0.survival': [0.1, 0.2]}, years=3, workers=2)))"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("6\n", "")


def test_a_worker_elsewhere_is_sent_the_files_and_the_record_names_the_users(tmp_path):
    (path := tmp_path / "lengths.csv").write_text("year,length_min,count\n1,60,5\n1,90,5\n")
    job = Job(ShadModel, {"lengths": path}, {"years": 2}).checked()
    here, data = perform(job), path.read_bytes()
    path.unlink()
    there = _perform_on_copies(job, data)
    assert (job.files, there.record["inputs"]) == (("lengths",), here.record["inputs"])
    assert there.tables["annual"].equals(here.tables["annual"])


@pytest.mark.slow
def test_a_scheduler_with_no_workers_says_so_and_one_that_dies_leaves_a_sweep_to_resume(tmp_path, fishsim):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    local = ["--host", "127.0.0.1", "--port", port, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    sweep = f"sweep shad --vary age0.survival=0.1,0.2 --years 3 --out out --scheduler tcp://127.0.0.1:{port}"
    with (
        subprocess.Popen([sys.executable, "-m", "dask", "scheduler", *local], stderr=subprocess.DEVNULL) as scheduler,
        subprocess.Popen([*FISHSIM, *sweep.split()], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as client,
    ):
        first = client.stderr.readline()
        scheduler.kill()
        rest = client.communicate(timeout=90)[1]
    assert "has no workers" in first
    assert (client.returncode, "Traceback" in rest) == (2, False), rest
    assert "was lost" in rest
    assert "fishsim resume out" in rest
    assert fishsim("resume", "out", "--workers", 1)[0] == 0


@pytest.mark.slow
def test_a_folder_is_in_use_for_as_long_as_its_run_lives(fishsim, tmp_path):
    command = [*FISHSIM, "run", "lake", "--years", "2000", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        try:
            while not (tmp_path / "out/checkpoint.json").exists():
                assert process.poll() is None
                time.sleep(0.05)
            for line in (
                "resume out",
                "run shad --out out",
                "run shad --out out --force",
                "sweep shad --out out --force",
            ):
                code, _, error = fishsim(*line.split())
                assert (code, "out is in use" in error, "resume" in error) == (2, True, False)
            with pytest.raises(InputError, match="in use"):
                Run.load("out")
        finally:
            process.kill()
    assert "unfinished work" in fishsim("run", "shad", "--out", "out")[2]
    assert fishsim("run", "shad", "--years", 3, "--out", "out", "--force", "--no-report")[0] == 0
    assert not list(Path("out").glob(".*"))


def test_a_script_holds_its_folder_against_its_other_threads(tmp_path):
    errors = []

    def intrude():
        with pytest.raises(InputError, match="in use") as error:
            LakeModel.resume(tmp_path)
        errors.append(error)

    def on_day():
        (thread := threading.Thread(target=intrude)).start()
        thread.join()

    LakeModel().run(days=1, out=tmp_path, on_day=on_day)
    assert len(errors) == 1


def test_windows_has_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr("fishcore.experiments.pools.cores", lambda: 128)
    assert count_workers(None) == 128
    monkeypatch.setattr(sys, "platform", "win32")
    assert count_workers(None) == 60
    with pytest.raises(InputError, match="from 1 to 60"):
        count_workers(61)


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_another_program_has_open_is_waited_for_and_never_lost(tmp_path, monkeypatch, refusals):
    def replace(draft, path, tries=iter(range(99)), real=Path.replace):  # noqa: B008
        if next(tries) < refusals:
            raise PermissionError
        real(draft, path)

    (path := tmp_path / "table.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    try:
        write_text(path, "new")
    except InputError as error:
        assert "open in another program" in str(error)  # noqa: PT017
    assert (path.read_text(), list(tmp_path.iterdir())) == ("new" if refusals == 2 else "old", [path])


@pytest.mark.parametrize(("low", "high"), [(2, 4), (3, 4), (2, 7)])
def test_morris_gives_a_whole_numbers_own_range_when_it_is_the_output(low, high):
    class Echo(WalleyeCohortModel):
        def run(self, years=1):
            age, patchiness = self.parameters.life.maturity_age, self.parameters.mortality.patchiness
            return Run({"annual": pd.DataFrame({"year": [1], "y": age - 3 * patchiness})}, {})

    indices = sensitivity(Echo, {"life.maturity_age": (low, high), "mortality.patchiness": (5, 6)}, "y", workers=1)
    assert indices.loc["life.maturity_age", ["mu_star", "sigma"]].tolist() == pytest.approx([high - low, 0], abs=1e-9)
    assert indices.loc["mortality.patchiness", "mu"] == pytest.approx(-3)


_BATCHES = st.one_of(
    *(st.lists(cell, min_size=1) for cell in (st.integers(-(2**50), 2**50), st.floats(allow_nan=False)))
)


@given(st.lists(_BATCHES, min_size=1) | st.lists(st.lists(st.sampled_from(["a", "bb"]), min_size=1), min_size=1))
def test_a_compact_column_is_the_list_that_it_replaces(batches):
    cells, plain = TableColumn(), []
    for batch in batches:
        cells.write(len(cells), np.array(batch))
        plain += batch
    assert cells == plain
    pd.testing.assert_series_equal(earlier := cells.series(), pd.Series(plain))
    changed = pd.DataFrame({"cells": cells.series()}, copy=False)
    changed.loc[0, "cells"] = plain[-1]
    assert cells == plain
    cells.write(0, np.array(batches[-1][::-1]))
    assert earlier.tolist() == plain


def test_a_run_holds_only_the_tables_that_were_asked_for_and_holds_them_compactly():
    whole, lean = LakeModel(seed=1), LakeModel(seed=1)
    lean.keep_tables("ages")
    tables, kept = whole.run(years=2).tables, lean.run(years=2).tables
    assert (list(kept), kept["ages"].equals(tables["ages"])) == (["annual", "ages"], True)
    held = sum(cells.stored()[0].nbytes for cells in whole.datacollector.tables["daily"].values())
    assert held < 4.5 * tables["daily"].size
