"""The values that a model ships with are those of its recorded fit to its paper."""

import json
from functools import wraps
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from fishcore.experiments.calibration import BaselineFit
from lake_abm import cohorts

FITTED = {  # each one's calibration, and the package that keeps its values
    "walleye": ("lake_abm.cohorts.calibration", "lake_abm.cohorts"),
}


def as_stored(thing):
    return json.loads(json.dumps(thing))


def record_of(system):
    return json.loads(files(FITTED[system][1]).joinpath("fit.json").read_text("utf-8"))


@pytest.mark.parametrize("system", FITTED)
def test_the_shipped_values_are_the_recorded_fits_and_nothing_that_decides_it_has_changed(system):
    calibration, record = import_module(FITTED[system][0])._CALIBRATION, record_of(system)
    catalogue, advice = calibration.catalogue, f"Run `fishsim calibrate {system}`, and store its values and record."
    fitted = {key: entry.value for key, entry in catalogue.entries.items() if entry.provenance == "calibrated"}
    assert as_stored(fitted) == record["values"], advice
    assert as_stored(calibration.design()).items() <= record.items(), advice
    assert record["parameters"].items() <= as_stored(catalogue.resolve().flat()).items(), advice
    assert (record["targets"], record["trials"], record["quick"]) == ({}, None, False)


@pytest.mark.parametrize("system", FITTED)
def test_the_fit_moved_from_its_start_and_kept_within_its_ranges(system):
    record = record_of(system)
    ends = [(knob, record["values"][knob["key"]]) for knob in record["knobs"]]
    assert all(knob["limits"][0] <= value <= knob["limits"][1] for knob, value in ends)
    assert sum(abs(value / knob["start"] - 1) > 0.02 for knob, value in ends) > len(ends) / 2


@pytest.mark.thorough
def test_the_command_gives_the_walleyes_shipped_values_from_their_stated_start(fishsim):
    assert fishsim("calibrate", "walleye", "--out", "fit")[0] == 0
    assert json.loads(Path("fit/fit.json").read_text("utf-8"))["values"] == record_of("walleye")["values"]


def test_the_command_stores_its_record_and_misfits_whose_names_hold_commas(fishsim, monkeypatch):
    record = record_of("walleye") | {"misfits": {"eggs, % change": 0.5}}
    fit = BaselineFit(record["values"], record["misfits"], record)
    monkeypatch.setattr("lake_abm.cohorts.calibrate", wraps(cohorts.calibrate)(lambda *_, **__: fit))
    assert fishsim("calibrate", "walleye", "--out", "fit")[0] == 0
    assert dict(pd.read_csv("fit/misfits.csv").to_numpy()) == approx(record["misfits"])
    assert json.loads(Path("fit/fit.json").read_text("utf-8")) == record
