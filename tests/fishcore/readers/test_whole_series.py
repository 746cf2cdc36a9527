"""A series is accounted for in full: its unit, flags, columns, clock and labels. The files' numbers are invented."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.readers import FLOW, OXYGEN, WATER_LEVEL, WATER_TEMPERATURE, Quantity, read_dated

pytestmark = pytest.mark.filterwarnings("ignore::fishcore.InputWarning")
FILES, CFS = Path(__file__).with_name("series"), 0.3048**3


def dated(path, kind, steps=1, **options):
    return read_dated(FILES / path, Quantity(**kind), steps, 14, **options)


@pytest.mark.parametrize(
    ("name", "kind", "mean", "said"),
    [
        ("cfs_x_1000.csv", FLOW, 155.74266, "in 1000 ft3/s"),
        ("kiwis_megalitres.csv", FLOW, 2, "its unit is given above the table"),
        ("nrfa_gdf.csv", FLOW, 5, "its unit is given above the table"),
        ("korexo_sessions.csv", WATER_TEMPERATURE, 22.5, "2021-08-13 to 2021-08-17"),
        ("hoboconnect.xlsx", WATER_TEMPERATURE, 20, "2021-07-01 to 2021-07-03"),
        ("hoboconnect_events.csv", WATER_TEMPERATURE, 20.5, "line 12, with 'Host Connected', is not read"),
        ("flag_f.csv", WATER_TEMPERATURE, 14, "rejected by their flags: 'F' (24)"),
    ],
)
def test_a_file_gives_its_right_mean(name, kind, mean, said):
    values, summary = dated(name, kind)
    assert values.mean() == approx(mean)
    assert said in summary


@pytest.mark.parametrize(
    ("name", "kind", "message"),
    [
        ("specific_discharge.csv", FLOW, "for each unit of area.*inputs.flow_area_km2"),
        ("usgs_api_two_sensors.csv", WATER_TEMPERATURE, "top, bottom.*inputs.temperature_series=time_series_id:top"),
        ("usgs_api_millivolts.csv", WATER_TEMPERATURE, "has no temperature"),
        ("usgs_api_high_tide.csv", WATER_LEVEL, "no values of mean water level.*column=00065_00021"),
        ("oxygen_percent.csv", OXYGEN, "percent saturation, which cannot be converted. Give it in mg/l"),
    ],
)
def test_a_file_is_refused_with_the_remedy(name, kind, message):
    with pytest.raises(InputError, match=message):
        dated(name, kind)


@pytest.mark.parametrize(
    ("name", "kind", "options", "first"),
    [
        ("specific_discharge.csv", FLOW, {"area_km2": 200}, [2.5]),
        ("usgs_api_two_sensors.csv", WATER_TEMPERATURE, {"series": "time_series_id:bottom"}, [4, 4]),
        ("usgs_api_two_sensors.csv", WATER_TEMPERATURE, {"series": "top"}, [10, 11]),
        ("crms_geoid.csv", WATER_LEVEL, {"series": "geoid:geoid12a"}, [0.7 * 0.3048]),
        ("usgs_api_high_tide.csv", WATER_LEVEL, {"column": "00065_00021"}, [3 * 0.3048]),
    ],
)
def test_the_remedy_works(name, kind, options, first):
    assert dated(name, kind, **options)[0].iloc[: len(first)].tolist() == approx(first)


def test_two_geoids_are_joined_only_with_a_warning():
    with pytest.warns(InputWarning, match="GEOID99, GEOID12A are joined as they are"):
        assert dated("crms_geoid.csv", WATER_LEVEL)[0].tolist() == approx([0.4572, 0.21336])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,flow (dam3)\n2021-01-01,5", {}, "is in dam3, which cannot be converted"),
        ("date,flow (cfs)\n2021-01-01,5", {"area_km2": 9}, "already the whole river's flow"),
        ("date,flow\n2021-01-01,5", {"area_km2": 9}, "With an area, state it"),
        ("date,flow (cfs),unit\n2021-01-01,5,m3/s", {}, "is in ft3/s, and not m3/s"),
        ("units: mm\ndate,value\n2021-01-01,5", {}, "is in mm, which cannot be converted"),
        ("date,flow (cfs)\n2021-01-01,5", {"series": "A"}, "chooses nothing"),
        ("date,flow (cfs),site\n2021-01-01,5,B", {"series": "site:A"}, "no row with 'site' of A.* one of: B"),
        ("time,tz,flow\n2021-01-01 01:00,EST,5\n2021-01-01 09:00,UTC,5", {}, "different zones: EST, UTC"),
        ("time,flow\n2021-11-06 01:00,5\n2021-11-06 01:00,6", {}, "a second, different value"),
        ("date,flow\n2021-01-01,5\ndate,Q (cfs)\n2021-01-02,5", {}, r"a second table starts, with 'Q \(cfs\)'"),
    ],
)
def test_nothing_is_dropped_or_guessed(file, text, options, message):
    with pytest.raises(InputError, match=message):
        dated(file(text), FLOW, **options)


def test_the_user_settles_a_unit_that_is_not_understood(file):
    path = file("date,flow (cfs/1000)\n2021-01-01,2")
    with pytest.raises(InputError, match=r"state the whole unit with --set inputs\.flow_unit"):
        dated(path, FLOW)
    assert dated(path, FLOW, file_unit="kcfs")[0].iloc[0] == approx(2000 * CFS)


@pytest.mark.parametrize(
    ("name", "kind", "doubted", "others"),
    [
        ("swmp_suspect.csv", OXYGEN, "'<1> [SDO] (CSM)' (1), '<1> (CBF)' (1) in 'F_DO_mgl'", "'<0>' (2)"),
        ("qartod_suspect.csv", OXYGEN, "'3' (1) in 'oxygen_qc_agg'", "'1' (4)"),
        ("noaa_flags.csv", WATER_LEVEL, "'1' (1) in 'R', '1' (1) in 'L'", "'p' (5) in 'Quality'"),
    ],
)
def test_doubted_values_are_counted_and_named(name, kind, doubted, others):
    with pytest.warns(InputWarning, match="in spite of their flags"):
        summary = dated(name, kind, 24)[1]
    assert f"used in spite of their flags: {doubted}; other flags: {others}" in summary


@pytest.mark.parametrize(("name", "ends"), [("usgs_api_dry.csv", (100, 100)), ("usgs_zero_flow.txt", (1.2, 3))])
def test_the_usgs_days_of_no_flow_are_dry(name, ends):
    with pytest.warns(InputWarning, match="no flow"):
        assert dated(name, FLOW)[0].tolist() == [ends[0] * CFS, 1e-6, 1e-6, ends[1] * CFS]


def test_a_value_at_2400_is_that_days():
    assert dated("daily_2400.csv", FLOW)[0].idxmax() == pd.Timestamp("2019-01-15")


def test_hours_may_be_written_in_hundreds():
    oxygen = dated("buoy_hourly.csv", OXYGEN, 24)[0]
    assert oxygen.groupby(oxygen.index.hour).mean().idxmin() == 6


@pytest.mark.parametrize(
    ("name", "kind", "start", "values"),
    [
        ("usgs_autumn_clock.txt", WATER_LEVEL, "2021-11-06 22:00", range(6)),
        ("usgs_spring_clock.txt", WATER_LEVEL, "2021-03-14 00:00", range(6)),
        ("hoboconnect_dst.csv", WATER_TEMPERATURE, "2021-11-06 22:00", 10 + np.arange(6) / 10),
        ("level_local_clock.csv", WATER_LEVEL, "2021-11-04 23:00", 0.3 * np.sin(np.arange(121) / 4)),
    ],
)
def test_a_clock_that_changes_is_put_on_standard_time(name, kind, start, values):
    series, summary = dated(name, kind, 24, date_order="mdy")
    assert (series.index[0], "standard time" in summary) == (pd.Timestamp(start), True)
    assert series.tolist() == approx(list(values), abs=1e-3)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("place", "start", "days"),
    [
        ("America/Chicago", "2021-01-01", 365),
        ("America/Chicago", "2021-01-01", 100),
        ("Europe/London", "2021-01-01", 365),
        ("Europe/Paris", "2021-01-01", 365),
        ("Australia/Sydney", "2021-06-01", 365),
    ],
)
def test_a_year_by_the_wall_clock_is_a_steady_series(file, form, order, place, start, days):
    times = pd.date_range(start, periods=24 * days, freq="h", tz=place)
    rows = [f"{time},{k / 1000}" for k, time in enumerate(times.strftime(form))][::order]
    series = dated(file("\n".join(["time,level (m)", *rows])), WATER_LEVEL, 24)[0]
    assert (series.index[0], series.tolist()) == (pd.Timestamp(start), [k / 1000 for k in range(len(times))])


def test_daily_values_keep_their_dates_through_a_change_of_offset(file):
    text = "time,flow (m3/s)\n2021-03-14T00:00-06:00,1\n2021-03-15T00:00-05:00,2"
    assert dated(file(text), FLOW)[0].index.day.tolist() == [14, 15]


@pytest.mark.parametrize("minutes", [0, 2], ids=["at one time", "in a cast"])
@pytest.mark.parametrize(("choice", "value"), [("depth:2", 18), ("2.0", 18), ("depth_m:0..2", 19), ("depth:all", 16)])
def test_a_profile_asks_for_a_depth(file, minutes, choice, value):
    profile = list(enumerate(((0.1, 20), (2, 18), (10.3, 10))))
    rows = [f"2021-07-0{day} 10:0{k * minutes},{depth},{c}" for day in (1, 8) for k, (depth, c) in profile]
    path = file("\n".join(["date,depth_m,temp (C)", *rows]))
    with pytest.raises(InputError, match=r"0\.1, 2, 10\.3\. Choose a depth.*inputs\.temperature_series=depth_m:0\.1"):
        dated(path, WATER_TEMPERATURE)
    assert dated(path, WATER_TEMPERATURE, series=choice)[0].dropna().tolist() == [value, value]


def test_a_sondes_depth_on_the_tide_is_no_label(file):
    rows = [f"2021-07-01 {hour}:00,{1 + np.sin(hour / 2):.2f},20" for hour in range(24)]
    assert dated(file("\n".join(["time,depth,temp (C)", *rows])), WATER_TEMPERATURE)[0].tolist() == [20]


def test_sites_and_depths_are_chosen_in_turn(file):
    rows = [f"2021-07-01,{site},{depth},{c - depth}" for site, c in (("A", 20), ("B", 30)) for depth in (1, 5)]
    path = file("\n".join(["date,site,depth,temp (C)", *rows]))
    with pytest.raises(InputError, match="series='site:B;depth:1'"):
        dated(path, WATER_TEMPERATURE, series="site:B")
    assert dated(path, WATER_TEMPERATURE, series="site:B;depth:5")[0].tolist() == [25]


@pytest.mark.parametrize("second", ["09:00", "11:00"])
def test_a_label_of_any_name_is_known_by_its_sharing_days(file, second):
    rows = [f"2021-07-0{day} {row}" for day in (1, 2) for row in ("09:00,inlet,10", f"{second},outlet,20")]
    with pytest.raises(InputError, match="'where' of inlet, outlet"):
        dated(file("\n".join(["time,where,temp (C)", *rows])), WATER_TEMPERATURE)


COLUMNS = {
    "site": ["A"],
    "Battery (V)": ["3.1", "3.2"],
    "air temp (C)": ["1", "30"],
    "comment": ["", "cleaned"],
    "unit": ["C", "degC"],
    "units of flow": ["cfs"],
    "flag": ["A", "P", "bad", "suspect", ""],
    "QC": ["0", "1", "9"],
    "temp quality": ["good", "poor"],
    "flow flag": ["bad", "e"],
    "status": [""],
    "tz": ["EST"],
    "year": ["2021"],
    "temp (F)": ["50"],
    "depth": ["1.23", "1.31"],
}


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.sampled_from(list(COLUMNS)) | st.from_regex(r"z[a-z]{5}", fullmatch=True), unique=True), st.randoms()
)
def test_no_column_and_no_flag_goes_unreported(file, extras, random):
    table = pd.DataFrame({"date": [f"2021-07-{day:02}" for day in range(1, 13)], "temp (C)": 10.5})
    for name in extras:
        table[name] = ["A" if name == "flag" else COLUMNS.get(name, ["7"])[0]] + [
            random.choice(COLUMNS.get(name, ["7", "8.5"])) for _ in range(11)
        ]
    table = table[random.sample(list(table), table.shape[1])]
    summary = dated(file(table.to_csv(index=False)), WATER_TEMPERATURE)[1]
    assert [name for name in table if repr(name) not in summary] == []
    for name in {"flag", "QC", "temp quality"} & set(extras):
        counts = table[name][table[name] != ""].value_counts()
        assert [flag for flag, count in counts.items() if f"{flag!r} ({count})" not in summary] == []


@pytest.mark.parametrize(
    ("name", "kind"),
    [("swmp_suspect.csv", OXYGEN), ("noaa_flags.csv", WATER_LEVEL), ("usgs_api_dry.csv", FLOW)],
)
def test_no_column_of_an_agency_goes_unreported(name, kind):
    titles = [title.strip() for title in pd.read_csv(FILES / name) if not title.startswith("Unnamed")]
    summary = dated(name, kind)[1]
    assert [title for title in titles if repr(title) not in summary] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "#Parameter,Discharge\n#Unit Name,cumec\n#Timestamp,Value,Interpolation\n2020-01-13,2.5,603",
            "'Value' in m3/s",
        ),
        ("Datum;Vattenföring (l/s);Kvalitet\n2020-01-13;2500;G", "not used: 'Kvalitet'"),
        ("Date,Discharge / Débit (cms),Symbol / Symbole\n2020-01-13,2.5,B", "'B' (1) in 'Symbol / Symbole'"),
        ("UTC,Timestamp (UTC-08:00),Q (cms)\n2020-01-14 02:00,2020-01-13 18:00,2.5", "2020-01-13 to"),
        ("Year,doy,Time,Q (cms)\n2020,13,0,2\n2020,13,130,3", "dated by 'Year', 'doy', 'Time'"),
    ],
)
def test_other_services_flows(file, text, said):
    values, summary = dated(file(text), FLOW)
    assert (values.tolist(), said in summary) == ([2.5], True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,Temp 1m (C),Temp 5m (F)\n2020-01-13,20,50", "exactly one column"),
        ("date,Logger SN,Temp (C)\n2020-01-13,2001,5\n2020-01-14,2077,15", "'Logger SN' of 2001, 2077"),
        ("Values are in thousands\ndate,temp (C)\n2020-01-13,5", "says 'in thousands' above the table"),
        (
            "ActivityStartDate,ActivityDepthHeightMeasure/MeasureValue,ActivityDepthHeightMeasure/MeasureUnitCode,"
            "CharacteristicName,ResultMeasureValue,ResultMeasure/MeasureUnitCode\n"
            "2020-01-13,1,m,Temperature,9,deg C\n2020-01-14,5,m,Temperature,4,deg C",
            "Choose a depth",
        ),
    ],
)
def test_other_files_that_need_a_choice(file, text, message):
    with pytest.raises(InputError, match=message):
        dated(file(text), WATER_TEMPERATURE)


def test_a_depth_may_have_its_unit_in_its_cells(file):
    path = file("date,depth,temp (C)\n2021-07-01,0.5 m,20\n2021-07-01,2 m,18")
    assert dated(path, WATER_TEMPERATURE, series="depth:2")[0].tolist() == [18]
