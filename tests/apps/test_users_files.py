"""A user's file reaches the result, by way of the options that settle its doubts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fishcore.files.runs import Run

MARSH = "marsh --days 6"
TINY = "--set map.width=12 --set map.height=10"
SLOPE = np.tile(np.linspace(-1, 0.3, 12), (10, 1))


@pytest.fixture
def run(fishsim, monkeypatch):
    monkeypatch.setattr("fishcore.reports.page.Report.html", lambda _: "")

    def tables(arguments):
        code, _, err = fishsim("run", *arguments.split(), "--out", "out", "--force", "--no-report")
        assert code == 0, err
        return Run.load("out").tables

    return tables


@pytest.mark.parametrize(
    ("command", "low", "high", "column"),
    [
        (f"{MARSH} {TINY} --temperature", 5, 25, "production_g"),
        (f"{MARSH} {TINY} --oxygen", 1, 8, "production_g"),
        ("lake --days 60 --temperature", 2, 14, "entered"),
        ("river --days 170 --temperature", 1, 10, "fry"),
        ("river --days 170 --flow", 0.5, 31, "spawners"),
    ],
)
def test_a_series_moves_the_result_the_way_that_it_should(run, write_series, command, low, high, column):
    less, more = (run(f"{command} {write_series([value] * 365, step='D')}")["annual"] for value in (low, high))
    assert less[column].sum() < more[column].sum()


def test_a_higher_gauge_or_lower_ground_lets_more_animals_onto_the_marsh(run, write_grid, write_series):
    habitat = write_grid(np.tile([1, 1, 2, 3, *[4] * 8], (10, 1)), "habitat.asc")

    def on_the_interior(water_m, ground_m):
        levels = write_series(water_m + 0.1 * np.sin(np.arange(200) / 4))
        files = f"--habitat {habitat} --elevation {write_grid(SLOPE.clip(0) + ground_m)} --water-level {levels}"
        return run(f"{MARSH} {files}")["habitat_density"].query("habitat == 'interior'")["density_per_m2"].sum()

    assert on_the_interior(0, 0.5) == 0 < min(on_the_interior(0.9, 0.5), on_the_interior(0, -0.4))


def test_a_map_of_twice_the_marsh_holds_twice_the_animals(run, write_grid):
    small, large = (run(f"{MARSH} --habitat {write_grid([[1, 2, 3, 4]] * rows)}")["annual"] for rows in (5, 10))
    assert large["start_abundance"].tolist() == pytest.approx((2 * small["start_abundance"]).tolist())


def test_length_frequencies_start_the_shad(run):
    Path("lengths.csv").write_text("year,length_min,count\n2001,200,30\n2001,210,10\n")
    first = run("shad --lengths lengths.csv --years 2")["annual"].iloc[0]
    assert (first["abundance"], first["mean_length_mm"]) == pytest.approx((40, 207.5), abs=0.5)


@pytest.mark.parametrize(("order", "second_c"), [("dmy", 12), ("mdy", 10 + 2 / 31)])
def test_the_option_that_a_message_names_settles_the_order_of_dates(fishsim, run, order, second_c):
    Path("water.csv").write_text("date,temp\n1/1/13,10\n2/1/13,12\n")
    command = f"marsh --days 2 {TINY} --temperature water.csv --set inputs.longest_gap_days=40"
    assert f"--set inputs.date_order={order}" in fishsim("run", *command.split())[2]
    assert run(f"{command} --set inputs.date_order={order}")["weather"]["temperature_c"][1] == pytest.approx(second_c)


def test_the_option_that_a_message_names_chooses_between_two_discharges(fishsim, run):
    days = pd.date_range("2013-01-01", "2013-12-31")
    gauge = {"agency_cd": "USGS", "datetime": days, "11_00060_00003": 1000, "12_00060_00003": 2000}
    pd.DataFrame(gauge).to_csv("gauge.rdb", sep="\t", index=False)
    assert "--set inputs.flow_column=" in fishsim("run", "river", "--flow", "gauge.rdb")[2]
    chosen = run("river --days 2 --flow gauge.rdb --set inputs.flow_column=12_00060_00003")
    assert chosen["annual"]["mean_flow_m3_s"][0] == pytest.approx(56.6337)
    assert run("river --config out")["annual"].equals(chosen["annual"])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("river --temperature series.csv --set inputs.flow_column=Q", "without --flow"),
        ("lake --set inputs.temperature_column=T", "without a temperature file"),
        ("marsh --temperature series.csv --set inputs.oxygen_column=DO", "without --oxygen"),
        ("marsh --set inputs.date_order=dmy", "without a file of dates"),
    ],
)
def test_such_an_option_is_refused_without_its_file(fishsim, write_series, command, message):
    write_series([10] * 365, step="D")
    assert f"has no effect {message}" in fishsim("run", *command.split())[2]
