"""`fishsim check`."""

from pathlib import Path

import pytest
from PIL import Image


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("flow", "date,flow (cfs)\n2021-01-01,1000\n2021-03-01,1000", "average 28.32.\nA run refuses its gap of 58"),
        ("water-level", "time,level (cm)\n2021-01-01 01:00,50\n2021-01-01 02:00,70", "from 0.5 to 0.7 m"),
        ("habitat", "1 2\n3 3", "50% edge"),
        ("elevation", "1 2\n3 4", "from 1 to 4 m"),
        ("spawners", "year,females\n1,20\n2,30", "females: 20 to 30"),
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
