import json
import pickle
import shutil
from pathlib import Path

import mesa
import numpy as np
import pytest

from fishcore import InputError, InputWarning
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.runs import Run
from fishcore.files.writing import as_csv
from lake_abm import LakeModel
from marsh_abm import CATALOGUE, MarshModel
from river_abm import RiverModel

MARSH = {"map.width": 12, "map.height": 10, "feeding.end_hour": 24}  # so that danger lasts from one day to the next
SMALL = {
    MarshModel: (MARSH, 380, [1, 31, 150, 288, 364, 365, 366]),
    LakeModel: ({"agents.larvae": 60, "agents.per_age": 6}, 800, [1, 20, 40, 364, 365, 366, 730]),
    RiverModel: ({"agents.per_age": 40, "spawning.females": 200}, 520, [1, 95, 150, 364, 365, 366, 495]),
}


def text(run):
    return {name: as_csv(table) for name, table in run.tables.items()}


def saved(model, folder, days):
    """A checkpoint of a model, in a run that is to last `days`."""
    folder.mkdir()
    return Checkpoint.begin(folder, {**model.results().record, "days": days}, model)


@pytest.mark.parametrize("kind", [pytest.param(MarshModel, marks=pytest.mark.slow), LakeModel, RiverModel])
def test_a_run_handed_on_through_checkpoints_is_the_unbroken_one(kind, tmp_path):
    overrides, days, stops = SMALL[kind]
    model = kind(seed=5, overrides=overrides)
    for stop in stops:
        model.run(days=stop - model.results().record["days"])
        saved(model, tmp_path / str(stop), days)
        model = Checkpoint.open(tmp_path / str(stop)).model(kind)
    resumed, unbroken = kind.resume(tmp_path / str(stops[-1])), kind(seed=5, overrides=overrides).run(days=days)
    assert text(resumed) == text(unbroken)
    assert resumed.record == unbroken.record


@pytest.mark.slow
def test_so_is_one_in_which_everything_has_died(tmp_path):
    def empty():
        nothing = {key: 0 for key in CATALOGUE.entries if key.endswith(("initial_number", "cohort_size"))}
        return MarshModel(seed=1, overrides=MARSH | nothing)

    (model := empty()).run(days=289)
    saved(model, tmp_path / "run", 291)
    assert text(MarshModel.resume(tmp_path / "run")) == text(empty().run(days=291))


def test_a_folder_resumes_elsewhere_without_the_users_files(tmp_path, write_grid, write_series):
    files = {
        "elevation": write_grid(np.tile(np.linspace(-1, 0.4, 12), (10, 1))),
        "water_level": write_series(0.3 * np.sin(np.arange(240) / 4), "levels.csv"),
        "oxygen": write_series(5 + np.cos(np.arange(240) / 3), "oxygen.csv"),
    }
    unbroken, model = MarshModel(seed=1, **files).run(days=6), MarshModel(seed=1, **files)
    model.run(days=3)
    saved(model, tmp_path / "run", 6)
    for path in files.values():
        path.unlink()
    resumed = MarshModel.resume(shutil.move(tmp_path / "run", tmp_path / "moved"))
    assert (text(resumed), resumed.record) == (text(unbroken), unbroken.record)


def lake(kind=LakeModel):
    return kind(seed=1, overrides=SMALL[LakeModel][0])


def test_a_scripts_run_keeps_what_the_script_had_changed_before_it(tmp_path):
    def thinned():
        model = lake()
        next(iter(model.agents)).kill()
        return model

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        thinned().run(days=5, out=tmp_path / "run", on_day=interrupt)
    with pytest.raises(InputError, match="not finished"):
        Run.load(tmp_path / "run")
    with pytest.warns(InputWarning, match="on_day"):
        LakeModel.resume(tmp_path / "run")
    assert text(Run.load(tmp_path / "run")) == text(Run.load(thinned().run(days=5).save(tmp_path / "whole")))
    assert not list((tmp_path / "run").glob("checkpoint*"))


def test_what_a_checkpoint_would_drop_is_refused_before_the_run(tmp_path):
    class Mine(LakeModel):
        pass

    with_agent, mid_day = lake(), MarshModel(overrides=MARSH)
    mesa.Agent(with_agent)
    mid_day.step_hour()
    for model in (lake(Mine), with_agent, mid_day):
        with pytest.raises(InputError, match="cannot hold your own agents"):
            model.run(days=1, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.fixture
def folder(tmp_path):
    (model := lake()).run(days=3)
    return saved(model, tmp_path / "run", 5).folder


def rewrite(folder, key, change):
    with np.load(folder / "checkpoint.npz") as archive:
        arrays = dict(archive)
    np.savez(folder / "checkpoint.npz", **arrays | {key: change(arrays[key])})


class Trap:
    """Unpickling one makes a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("whole_file", [False, True])
def test_a_pickle_is_never_opened(folder, whole_file):
    trap = Trap(folder / "sprung")
    if whole_file:
        (folder / "checkpoint.npz").write_bytes(pickle.dumps(trap))
    else:
        rewrite(folder, "population.columns.worth", lambda _: np.array([trap]))
    with pytest.raises(InputError, match="damaged"):
        LakeModel.resume(folder)
    assert not trap.path.exists()


@pytest.mark.parametrize(
    ("key", "change", "message"),
    [
        ("population.columns.species", lambda codes: codes + 7, "impossible species"),
        ("population.columns.worth", lambda worths: worths[1:], "wrong lengths"),
        ("ledger.accounts.lost", lambda died: died[:10], "wrong shape"),
        ("schedule.prey.biomass_g", lambda grams: grams.astype(str), "wrong shape or type"),
        ("tables.prey.year", lambda _: np.zeros(3), "differ in length"),
    ],
)
def test_arrays_that_compiled_code_would_overrun_are_refused(folder, key, change, message):
    rewrite(folder, key, change)
    with pytest.raises(InputError, match=message):
        LakeModel.resume(folder)


def test_any_damage_to_the_file_is_refused_or_harmless_and_deleting_it_starts_again(folder):
    whole, rng = (folder / "checkpoint.npz").read_bytes(), np.random.default_rng(1)
    expected = text(lake().run(days=5))
    for place in rng.integers(len(whole), size=12):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :]):
            (folder / "checkpoint.npz").write_bytes(damaged)
            try:
                outcome = text(Checkpoint.open(folder).model(LakeModel).run(days=2))
            except InputError as error:
                outcome = str(error)
            assert outcome == expected or "Delete it" in outcome
    (folder / "checkpoint.npz").unlink()
    assert text(LakeModel.resume(folder)) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "Upgrade fishsim"),
        ({"seed": 2}, "does not belong"),
        ({"system": "river"}, "a run of 'river'"),
        ({"parameters": None}, "no usable 'parameters'"),
        ({"inputs": {"overrides": {"path": "x", "sha256": "0" * 64}}}, "does not apply"),
        ({"inputs": {"temperature": {"path": "x.csv", "sha256": "0" * 64}}}, "x.csv, which is gone or has changed"),
    ],
)
def test_a_plan_that_cannot_be_followed_says_why(folder, change, message):
    plan = folder / "checkpoint.json"
    plan.write_text(json.dumps(json.loads(plan.read_text()) | change))
    with pytest.raises(InputError, match=message):
        LakeModel.resume(folder)
