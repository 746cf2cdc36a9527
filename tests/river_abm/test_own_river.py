"""A manager's own channel, records, seasons and fish."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.files.checkpoints import Checkpoint
from fishcore.files.runs import Run
from river_abm import Fish, RiverModel, read_flows
from river_abm.paper.baseline import imbalances

COARSE = {"agents.per_age": 60, "spawning.females": 300}
FIXED = {"channel.reference_flow_m3_s": 30}
SURVEY = """cell,length_m,gravel,flow_m3_s,width_m,depth_m,velocity_m_s
pool,30,0.2,10,20,1.0,0.5
edge,10,0.4,10,0,0,0
pool,30,0.2,40,40,2.0,0.5
edge,10,0.4,40,6,0.3,0.6
"""


def model(overrides=None, **options):
    return RiverModel(seed=1, overrides=COARSE | (overrides or {}), **options)


def balanced(run):
    return max(imbalances(run).values()) < 1e-9


@pytest.fixture
def gauge(tmp_path):
    """Write flows of 30 m3/s, or what `change` makes of them by date, and return the file."""

    def write(change=lambda dates, flows: flows, name="gauge.csv", first="2011-01-01", last="2013-12-31"):
        dates = pd.date_range(first, last)
        warmth = 10 - 9 * np.cos((dates.day_of_year - 25) / 58) + dates.year % 10 / 10
        flows = change(dates, np.full(len(dates), 30.0))
        pd.DataFrame({"date": dates, "flow": flows, "temperature": warmth}).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def write(tmp_path):
    return lambda text, name="table.csv": (tmp_path / name).write_text(text) and tmp_path / name


# The channel


def test_with_a_reference_flow_a_halved_file_is_the_same_as_half_the_multiplier(gauge, recwarn):
    whole = gauge(lambda dates, flows: flows + dates.day / 4)
    half = gauge(lambda dates, flows: (flows + dates.day / 4) / 2, "half.csv")
    one, other = model(FIXED | {"flow.multiplier": 0.5}, flow=whole).run(years=2), model(FIXED, flow=half).run(years=2)
    assert all(one.tables[name].equals(other.tables[name]) for name in one.tables)
    assert one.tables["annual"]["parr"].min() > 0
    assert all("does not give the unit" in str(warning.message) for warning in recwarn)


@pytest.mark.parametrize("value", [0, -1, "mean", True, float("nan")])
def test_a_reference_flow_is_a_flow_or_auto(value):
    with pytest.raises(InputError, match=r"channel.reference_flow_m3_s: it must be a flow"):
        model({"channel.reference_flow_m3_s": value})


@pytest.mark.parametrize(
    ("flow", "widths", "depths", "velocities"),
    [
        (10, [20, 0], [1, 0], [0.5, 0]),
        (40, [40, 6], [2, 0.3], [0.5, 0.6]),
        (20, [20 * 2**0.5, 2], [2**0.5, 0.1], [0.5, 0.2]),
        (80, [40 * 2**0.26, 6 * 2**0.26], [2 * 2**0.4, 0.3 * 2**0.4], [0.5 * 2**0.34, 0.6 * 2**0.34]),
        (5, [20 / 2**0.26, 0], [1 / 2**0.4, 0], [0.5 / 2**0.34, 0]),
    ],
)
def test_surveyed_cells_are_as_measured_and_follow_the_flow_between_and_beyond(
    gauge, write, flow, widths, depths, velocities
):
    cells = model(reach=write(SURVEY), flow=gauge(lambda _, flows: flows * 0 + flow)).cells
    assert approx(np.array([widths, depths, velocities])) == cells[["width_m", "depth_m", "velocity_m_s"]].to_numpy().T
    assert cells[["length_m", "gravel"]].to_numpy().tolist() == [[30, 0.2], [10, 0.4]]


@pytest.mark.slow
def test_a_surveyed_reach_is_neither_rescaled_nor_redrawn(gauge, write):
    rows = "".join(f"50,30,20,0.7,{0.6 + k / 100}\n" for k in range(7))
    river = model(
        reach=write("Length (m),Gravel (%),Width (m),Depth (m),Velocity (m/s)\n" + rows),
        flow=gauge(lambda _, flows: flows * 0.3),
    )
    run = river.run(years=2)
    assert run.tables["cells"][["width_m", "depth_m", "gravel"]].to_numpy() == approx(np.tile([20, 0.7, 0.3], (14, 1)))
    assert (river.grid.width, len(river.fish_by_cell), balanced(run)) == (7, 7, True)
    assert run.tables["annual"]["parr"].min() > 0
    assert "7 cells, 350 m long, at 8.82 m3/s, which is the median" in run.record["inputs"]["reach"]["read"]


def test_a_cell_is_one_cell_however_its_name_is_typed(write):
    retyped = SURVEY.replace("pool,30,0.2,40", "POOL.,30,0.2,40")
    assert "2 cells, 40 m long" in model(reach=write(retyped)).inputs["reach"]["read"]


def test_a_survey_in_feet_is_converted_and_one_of_another_river_is_doubted(write):
    text = "length (ft),gravel,width (ft),depth (cm),velocity (ft/s),flow (cfs)\n100,0.3,10,50,1,10\n"
    with pytest.warns(InputWarning, match="surveyed at 0.2832 m3/s"):
        cell = model(reach=write(text)).run(days=200).tables["cells"].iloc[0]
    assert cell[["length_m", "width_m", "depth_m", "velocity_m_s"]].tolist() == approx([30.48, 3.048, 0.5, 0.3048])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("depth_m", "deep", "no column of depth"),
        ("velocity_m_s", "speed_max", "'speed_max': it is not clear that this is velocity_m_s"),
        ("length_m", "length_km", "'length_km', once converted: '30000.0' is not a number"),
        ("length_m", "length_kg", "cannot be converted"),
        ("cell,", "name,", "needs a column 'cell'"),
        ("0.4,40", "40,40", "line 5: gravel is a share"),
        ("30,0.2,40", "31,0.2,40", "line 4: the cell's length differs"),
        ("0.4,40", "0.4,10", "line 5: a second row"),
        ("20,1.0", "20,-1", "line 2, column 'depth_m'"),
        ("20,1.0", "20,", "line 2: column 'depth_m' has no value"),
        ("edge,10,0.4,40", ",10,0.4,40", "line 5: column 'cell' has no value"),
    ],
)
def test_a_faulty_survey_is_refused_by_its_line(write, old, new, message):
    with pytest.raises(InputError, match=message):
        model(reach=write(SURVEY.replace(old, new)))


def test_a_slip_in_a_cells_name_gets_a_warning(write):
    with pytest.warns(InputWarning, match="line 4: 'pool' and 'pol' are read as two cells"):
        model(reach=write(SURVEY.replace("pool,30,0.2,40", "pol,30,0.2,40")))


# The records


def test_records_are_replayed_in_order_on_their_own_dates_to_their_end(gauge, write):
    file = gauge(lambda dates, flows: flows + dates.year % 10 + dates.day / 100, first="2010-10-01", last="2013-02-10")
    river = RiverModel(
        seed=1,
        overrides={"agents.per_age": 60} | FIXED,
        start=2011,
        flow=file,
        temperature=file,
        spawners=write("Year,Females\n2013,9\n2012,70\n2011,0\n2010,5\n"),
    )
    assert river.date == "2011-01-01"
    run, given = river.run(), pd.read_csv(file, index_col="date")
    water = run.tables["environment"].set_index("date")
    assert water.index.tolist() == given.loc["2011":].drop("2012-02-29").index.tolist()
    assert water[["flow_m3_s", "temperature_c"]].to_numpy() == approx(given.loc[water.index].to_numpy())
    assert read_flows(file)["2012-03-01"] == water.loc["2012-03-01", "flow_m3_s"] == approx(32.01)
    annual = run.tables["annual"][["year", "calendar_year", "flow_year", "spawners"]]
    assert annual.to_numpy().tolist() == [[1, 2011, 2011, 0], [2, 2012, 2012, 70], [3, 2013, 2013, 0]]
    assert run.tables["by_age"].query("year == 2 and day == 60")["date"].tolist() == ["2012-03-01"] * 4
    assert run.record["notes"] == ["In year 2011, no females came to spawn."]
    with pytest.raises(InputError, match="ends on 2013-02-10, before the run does"):
        river.step()


def test_the_synthetic_years_go_in_order_too():
    run = model({"spawning.females": 0}, start=1997).run(years=3)
    assert run.tables["annual"]["flow_year"].tolist() == [1997, 1998, 1990]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--flow gauge.csv --start 2010", "lacks 2010-01-01. Give --start from 2011 to 2013"),
        ("--flow gauge.csv --start 2012 --years 3", "run for --years 2 at most"),
        ("--start 99", "start must be a whole number from 1,000"),
        ("--start 2011 --scenario low-flow-years", "flow.years has no effect with --start"),
        ("--spawners counts.csv", "the run starts in year 1. Give --start from 2011 to 2012"),
        ("--spawners counts.csv --start 2011 --years 3", "ends with year 2012"),
        ("--spawners counts.csv --start 2011 --set spawning.females=5", "no effect with --spawners"),
        ("--spawners gapped.csv --start 2011", "no row for year 2012"),
        ("--spawners table.csv", "needs the columns 'year' and 'females'"),
        ("--reach table.csv --set channel.depth_cv=0.1", "no effect with --reach"),
    ],
)
def test_records_that_do_not_serve_are_refused_before_anything_is_written(
    fishsim, gauge, write, tmp_path, options, message
):
    gauge(), write(SURVEY), write("year,females\n2011,5\n2012,6\n", "counts.csv")
    write("year,females\n2011,5\n2013,6\n", "gapped.csv")
    code, _, err = fishsim("run", "river", *options.split(), "--out", "out")
    assert (code, message in " ".join(err.split()), (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "head",
    [
        '; A reach, 2011,,\n; From a gage," cooled""",No turbidity,\nDate,temperature,flow,turbidity',
        "; Made on 3/4/2020,,,\n; Date,temperature,flow,turbidity",
        "Flow and temperature\nSite 12\nDate,Water temperature (C),Flow (m3/s),Turbidity (NTU)",
    ],
)
def test_instreams_series_are_read_as_they_are(write, head):
    rows = [f"{d.month}/{d.day}/{d.year} 12:00,{d.month},{d.day},2" for d in pd.date_range("2010-10-01", "2011-09-30")]
    rows.insert(100, "; The gauge was moved, 2011")
    file = write("\n".join([head, *rows, ""]))
    water = model(FIXED, flow=file, temperature=file, start=2011).run(days=36).tables["environment"].iloc[-1]
    assert water[["date", "temperature_c", "flow_m3_s"]].tolist() == ["2011-02-05", 2, 5]


@pytest.mark.slow
def test_a_run_with_every_file_repeats_from_its_folder_and_resumes_from_any_day(fishsim, gauge, write, tmp_path):
    files = {"flow": gauge(), "reach": write(SURVEY), "spawners": write("year,females\n2012,40\n2013,9\n", "n.csv")}
    values = {
        "agents.per_age": 20,
        "spawning.days": [340, 20],
        "spawning.temperature_c": [0, 14],
        "residents.share": 0.5,
        "residents.mature_mm": 150,
        "initial.number": [50, 30, 10],
    }
    whole = RiverModel(seed=1, overrides=values, start=2012, **files).run(out=tmp_path / "whole")
    assert fishsim("run", "river", "--config", "whole", "--out", "again")[0] == 0
    (part := RiverModel(seed=1, overrides=values, start=2012, **files)).run(days=366)
    (tmp_path / "stopped").mkdir()
    Checkpoint.begin(tmp_path / "stopped", {**part.results().record, "days": 730}, part)
    assert fishsim("resume", "stopped")[0] == 0
    assert whole.tables["annual"]["resident_spawners"].sum() > 0
    for name in whole.tables:
        assert len({(tmp_path / folder / f"{name}.csv").read_bytes() for folder in ("whole", "again", "stopped")}) == 1


# Seasons and fish


@pytest.mark.parametrize("days", [(295, 345), (340, 30)])
def test_redds_live_across_the_new_year_in_the_same_cells_and_give_fry_in_spring(days):
    run = model({"spawning.days": days, "spawning.temperature_c": (0, 14)}).run(days=365 + 200)
    annual, young = run.tables["annual"], run.tables["by_age"].query("age == 0 and abundance > 0")
    assert annual["spawners"].sum() == 300
    assert annual["start_eggs"][1] == annual["eggs_left"][0] > 0 == annual["fry"][0] == annual["eggs_died_other"].sum()
    assert annual["fry"][1] > 10_000
    assert 60 < young["day"].min() < 160
    assert run.tables["cells"].groupby("cell")["depth_m"].nunique().max() == 1
    assert (balanced(run), run.record["notes"], run.record["empty_years"]) == (True, [], 4)


def test_a_run_may_start_with_fish_and_then_has_no_empty_years():
    river = model({"initial.number": (1000, 301, 0), "initial.length_mm": (90, 190, 200)})
    assert river.fish_by_cell.sum().tolist() == [0, 1000, 301, 0]
    run = river.run(years=1)
    assert run.tables["by_age"]["length_mm"][1:3].tolist() == approx([90, 190], rel=0.06)
    assert run.tables["annual"].eval("start_abundance == 1301 and smolts_age2 > 100").all()
    assert (balanced(run), run.is_too_short) == (True, False)


@pytest.mark.parametrize("spawn", [True, False])
def test_residents_never_smolt_and_may_keep_the_river_stocked_by_themselves(spawn):
    residents = {"residents.share": 1, "residents.spawn": spawn, "residents.mature_mm": 150}
    river = model(residents | {"spawning.females": 0, "initial.number": (0, 0, 2000), "initial.length_cv": 0})
    run = river.run(years=1)
    year, old = run.tables["annual"].iloc[0], run.tables["by_age"].query("age == 3").set_index("day")
    assert (year["smolts"], year["residents"], balanced(run)) == (0, year["end_abundance"], True)
    assert year["spawners"] == year["resident_spawners"] == approx(spawn * old["abundance"][110] / 2, rel=0.1)
    assert year["eggs"] == approx(year["spawners"] * 0.8 * 0.18 * (old["length_mm"][110] / 10) ** 2.51, rel=0.1)
    assert (year["parr"] > 0) == spawn
    assert all(fish.resident for fish in river.agents_by_type[Fish])


@pytest.mark.parametrize("key", ["residents.mature_mm", "initial.length_cv"])
def test_a_setting_for_fish_that_are_not_there_is_pointed_out(key):
    with pytest.warns(InputWarning, match=f"{key} has no effect while"):
        model({key: 200 if key.endswith("mm") else 0.1})


@pytest.mark.parametrize(
    ("years", "period", "short"), [(2, "results of year 2", True), (3, "results of year 3", True), (5, "4 to 5", False)]
)
def test_a_summary_leaves_out_the_empty_years_or_says_that_the_run_is_too_short(years, period, short):
    from river_abm.report import summarise

    run = model({"agents.per_age": 20}).run(years=years)
    summary = summarise(run)
    assert (period in summary.attrs["period"], "too short" in summary.attrs["remark"]) == (True, short)
    assert summary["Smolts"][0] == run.tables["annual"]["smolts"][min(3, years - 1) :].mean()


# Droughts and floods


@pytest.mark.slow
def spell(month, days, flow):
    return lambda dates, flows: np.where((dates.month == month) & (dates.day <= days), flow, flows)


@pytest.mark.slow
def test_a_fortnight_at_two_litres_a_second_kills_most_fish_and_the_report_says_how(fishsim, gauge, tmp_path):
    options = "--start 2011 --years 2 --set channel.reference_flow_m3_s=30 --set agents.per_age=100 --out dry"
    code, out, _ = fishsim("run", "river", "--flow", gauge(spell(7, 14, 0.002)), *options.split())
    run = Run.load("dry")
    fish = run.tables["by_age"].query("year == 2").set_index(["date", "age"])["abundance"]
    assert (fish["2012-07-14"] / fish["2012-06-30"])[:2].max() < 0.2
    stranded = run.tables["deaths"].query("cause == 'stranding'").groupby("year")["mortality"].sum()
    assert stranded.min() > np.log(2)  # the rest are crowded off their stations, and eaten
    assert (code, balanced(run)) == (0, True)
    for text in (out, (tmp_path / "dry/report.html").read_text("utf-8")):
        assert "In every year, low flow stranded" in text
        assert "the flow fell to 0.002 m3/s" in text


@pytest.mark.parametrize(
    ("change", "stage", "cause"),
    [
        (spell(5, 14, 0.002), "egg", "dewatering"),
        (spell(5, 5, 600), "egg", "scour"),
        (spell(6, 5, 600), "fry", "washout"),
    ],
)
def test_droughts_dry_redds_and_floods_scour_them_and_wash_out_fry(gauge, change, stage, cause):
    steady, struck = (model(FIXED, flow=file).run(days=200) for file in (gauge(), gauge(change, "other.csv")))
    rates = [run.tables["deaths"].set_index(["stage", "cause"])["mortality"][stage, cause] for run in (steady, struck)]
    assert rates[0] < 0.25 < 0.7 < rates[1]
    assert (steady.record["notes"], len(struck.record["notes"]) > 0, balanced(struck)) == ([], True, True)


def test_a_step_between_years_drawn_at_random_strands_nothing(gauge):
    file = gauge(lambda dates, _: np.where(dates.year == 2011, 1.0, 100), last="2012-12-31")
    river, shrinkages = model(FIXED | {"spawning.females": 0}, flow=file), []
    run = river.run(years=6, on_day=lambda: shrinkages.append(river.environment.shrinkage))
    assert (run.tables["annual"]["flow_year"].diff() == -1).any()
    assert max(shrinkages) == 0


@pytest.mark.slow
@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(1, 365), st.integers(1, 365), st.floats(0, 1), st.sampled_from([0.01, 1, 20]))
def test_the_books_balance_in_any_season_and_flow(first, last, share, multiplier):
    values = {"spawning.days": (first, last), "spawning.temperature_c": (0, 30), "flow.multiplier": multiplier}
    values |= {"spawning.least_depth_m": 0, "spawning.most_velocity_m_s": 9, "agents.per_age": 10}
    run = model(values | {"residents.share": share, "initial.number": (9, 9, 99)}).run(days=500)
    assert balanced(run)
    assert run.tables["deaths"]["mortality"].between(0, 50).all()
