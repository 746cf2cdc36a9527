"""The values that a model ships with are those of its recorded fit to its paper."""

import json
from dataclasses import replace
from functools import wraps
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import marsh_abm
from fishcore.errors import InputWarning
from fishcore.experiments.calibration import BaselineFit
from fishcore.experiments.search import Stage
from fishcore.parameters import flatten
from lake_abm import cohorts

FITTED = {  # each one's calibration, and the package that keeps its values
    "marsh": ("marsh_abm.paper.calibration", "marsh_abm.parameters"),
    "marsh --site barataria": ("marsh_abm.sites.barataria.calibration", "marsh_abm.sites.barataria"),
    "river": ("river_abm.paper.calibration", "river_abm.parameters"),
    "lake": ("lake_abm.paper.calibration", "lake_abm.parameters"),
    "walleye": ("lake_abm.cohorts.calibration", "lake_abm.cohorts"),
}


def as_stored(thing):
    return json.loads(json.dumps(thing))


def record_of(system):
    return json.loads(files(FITTED[system][1]).joinpath("fit.json").read_text("utf-8"))


@pytest.mark.parametrize("system", FITTED)
def test_the_shipped_values_are_the_recorded_fits_and_nothing_that_decides_it_has_changed(system):
    calibration = getattr(import_module(FITTED[system][0]), "CALIBRATION" if "--site" in system else "_CALIBRATION")
    record = record_of(system)
    catalogue, advice = calibration.catalogue, f"Run `fishsim calibrate {system}`, and store its values and record."
    fitted = {key: entry.value for key, entry in catalogue.entries.items() if entry.provenance == "calibrated"}
    inherited = fitted.keys() - record["values"].keys() if "--site" in system else set()
    assert inherited <= {"oxygen.stress_by_habitat", "oxygen.stress_floor_mg_l"}  # a site takes these from the paper's
    assert as_stored({key: fitted[key] for key in fitted.keys() - inherited}) == record["values"], advice
    assert as_stored(calibration.design()).items() <= record.items(), advice
    assert record["parameters"].items() <= as_stored(catalogue.resolve().flat()).items(), advice
    assert (record["targets"], record["trials"], record["quick"]) == ({}, None, False)


@pytest.mark.parametrize("system", FITTED)
def test_the_fit_moved_from_its_start_and_kept_within_its_ranges(system):
    record = record_of(system)
    items = {f"{key}.{k}": one for key, value in record["values"].items() for k, one in enumerate(np.ravel(value))}
    ends = [(knob, (record["values"] | items)[knob["key"]]) for knob in record["knobs"]]
    assert all(knob["limits"][0] <= value <= knob["limits"][1] for knob, value in ends)
    assert sum(abs(value / knob["start"] - 1) > 0.02 for knob, value in ends) > len(ends) / 2


@pytest.mark.thorough
def test_the_command_gives_the_walleyes_shipped_values_from_their_stated_start(fishsim):
    assert fishsim("calibrate", "walleye", "--out", "fit")[0] == 0
    assert json.loads(Path("fit/fit.json").read_text("utf-8"))["values"] == record_of("walleye")["values"]


def test_the_command_stores_its_record_with_values_that_are_lists_and_names_that_hold_commas(fishsim, monkeypatch):
    record = record_of("marsh") | {"misfits": {"eggs, % change": 0.5}}
    fit = BaselineFit(flatten(record["values"]), record["misfits"], record)
    monkeypatch.setattr("marsh_abm.calibrate", wraps(marsh_abm.calibrate)(lambda *_, **__: fit))
    assert fishsim("calibrate", "marsh", "--out", "fit")[0] == 0
    assert marsh_abm.CATALOGUE.read_config("fit/calibrated.toml") == fit.values
    assert dict(pd.read_csv("fit/misfits.csv").to_numpy()) == approx(record["misfits"])
    assert json.loads(Path("fit/fit.json").read_text("utf-8")) == record


def test_the_seeds_that_a_fit_says_it_sees_are_those_that_it_runs():
    seen = set()

    def misfit(aims, size, seed, values):
        seen.add(seed)
        return {"share": values["mortality.dry_share"] - 0.2}

    walleye = import_module(FITTED["walleye"][0])._CALIBRATION
    assert walleye.seeds_seen == cohorts.validation.SEEDS_SEEN
    calibration = replace(walleye, misfit=misfit, stages=(*walleye.stages, Stage(0, rounds=2, runs=3, scatter=0)))
    calibration.calibrate(workers=1)
    assert seen == set(calibration.seeds_seen) == set(range(101, 111))


def test_the_walleye_can_be_scored_on_calibrations_seed_with_a_warning():
    with pytest.warns(InputWarning, match="has seen seed 101"):
        card = cohorts.validate([101], workers=1)
    assert len(card) == 60
