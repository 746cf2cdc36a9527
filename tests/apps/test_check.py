"""`fishsim check`."""

from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from apps.cli.previews import look_at
from lake_abm import CATALOGUE


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("flow", "date,flow (cfs)\n2021-01-01,1000\n2021-03-01,1000", "average 28.32.\nA run refuses its gap of 58"),
        ("water-level", "time,level (cm)\n2021-01-01 01:00,50\n2021-01-01 02:00,70", "from 0.5 to 0.7 m"),
        ("habitat", "1 2\n3 3", "50% edge"),
        ("elevation", "1 2\n3 4", "from 1 to 4 m"),
        ("spawners", "year,females\n1,20\n2,30", "females: 20 to 30"),
        ("spawners", "Return Year,females\n2019,20\n2020,30", "females, 2019 to 2020"),
        ("lengths", "year,length_min,count\n1,60,5\n1,90,7", "count: 5 to 7"),
        ("matrix", "0,2\n0.5,0", "2 stages"),
        ("table", "site,n\na,1\nb,", "with 1 missing"),
    ],
)
def test_it_says_what_was_read_and_draws_it(fishsim, kind, text, said):
    Path("mine.csv").write_text(text)
    code, out, _ = fishsim("check", "mine.csv", "--as", kind)
    assert (code, said in out) == (0, True), out
    with Image.open(f"mine-{kind}.png") as figure:
        assert figure.width > 500


def test_it_takes_a_runs_settings_for_that_file_and_no_others(fishsim):
    Path("mine.csv").write_text("date,flow\n2021-01-01,1000")
    assert "--set inputs.flow_unit=" in fishsim("check", "mine.csv", "--as", "flow")[2]
    _, out, error = fishsim("check", "mine.csv", "--as", "flow", "--set", "inputs.flow_unit=cfs")
    assert ("28.32" in out, "mine-flow-2.png" in out, error) == (True, True, "")
    for setting in ("flow.multiplier=2", "inputs.temperature_unit=F"):
        assert fishsim("check", "mine.csv", "--as", "flow", "--set", setting)[0] == 2
    assert "has no oxygen" in fishsim("check", "mine.csv", "--as", "oxygen")[2]


def test_its_average_is_the_runs_and_its_figure_shows_each_reading(fishsim):
    days = pd.date_range("2021-04-10", periods=30, freq="7D").append(pd.DatetimeIndex(["2022-04-09"]))
    pd.Series([4, *[20] * 28, 4, 4], days.rename("date"), name="temp (C)").to_csv("weekly.csv")
    assert "average 12.59." in fishsim("check", "weekly.csv", "--as", "temperature")[1]  # 4 + 16 * 196 / 365
    readings, gaps = look_at(Path("weekly.csv"), "temperature", CATALOGUE.resolve())[1].axes[0].lines
    assert (sum(readings.get_markevery()), gaps.get_marker()) == (31, "None")
    assert readings.zorder > gaps.zorder


def test_a_depth_and_an_area_are_options(fishsim):
    Path("mine.csv").write_text("date,depth,temp (C),flow (mm/d)\n2021-01-01,1,9,8.64\n2021-01-01,5,4,8.64")
    assert "Choose a depth" in fishsim("check", "mine.csv", "--as", "temperature")[2]
    for choice in ("5", "depth:5", "depth:4..6"):
        out = fishsim("check", "mine.csv", "--as", "temperature", "--set", f"inputs.temperature_series={choice}")[1]
        assert "average 4." in out
    options = "--set", "inputs.flow_series=depth:1", "--set", "inputs.flow_area_km2=30"
    assert "average 3." in fishsim("check", "mine.csv", "--as", "flow", *options)[1]
