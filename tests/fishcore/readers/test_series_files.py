import datetime as dt

import numpy as np
import pandas as pd
import pytest

from fishcore import InputError
from fishcore.readers import read_series

CLEAN = "date,temperature\n2013-01-01,10.5\n2013-01-02,11.5\n2013-01-03,13\n"


def read(path, steps_per_day=1, **options):
    rules = {"unit": "C", "limits": (-3, 42), "longest_gap_days": 3} | options
    return read_series(path, ["temperature"], steps_per_day=steps_per_day, **rules)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace("temperature", "Temperature (°C)"), "cp1252"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace(",", "\t").replace("13\n", "13\t\t\n"), "utf-8"),
        (CLEAN.split("\n", 1)[1], "utf-8"),
        ("Station 7\n\n# a comment\n" + CLEAN + ",\n", "utf-8"),
        ("Q, Water Temperature ,Date\n1,13,2013/1/3\n1,10.5,2013/1/1\n1,11.5,2013/1/2\n1,13,2013/1/3\n", "utf-8"),
        ("d,t\n12/31/12,9\n1/1/13,10.5\n1/2/13,11.5\n1/3/13,13\n", "utf-8"),
        ("d,t\n31.12.2012,9\n01.01.2013,10.5\n02.01.2013,11.5\n03.01.2013,13\n", "utf-8"),
        ("d,clock,t\n2013-01-01,03:00,10\n2013-01-01,15:00,11\n2013-01-02,09:00,11.5\n2013-01-03,09:00,13\n", "utf-8"),
    ],
)
def test_an_ordinary_series_reads_as_its_clean_twin(file, text, encoding):
    assert read(file(text, encoding)).values[:3].tolist() == [10.5, 11.5, 13]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n", "has no dates"),
        ("\0\1\2", "not a text file"),
        (CLEAN.replace("11.5", "71"), "line 3: '71' is not a number from -3 to 42 C"),
        (CLEAN.replace("11.5", "1l.5"), "line 3: '1l.5'"),
        (CLEAN.replace("11.5", "11,5"), "line 3: more cells than the header"),
        (CLEAN.replace("01-02", "02-30"), "line 3: '2013-02-30' is not a date"),
        (CLEAN.replace("2013-01-01", "soon"), "line 2: 'soon' is not a date"),
        (CLEAN.replace("2013-01-03", "1/13/2013"), "line 4: '1/13/2013' is not written like the first date"),
        ("date,t\n412,5\n", "line 2: '412' is not a date"),
        ("d,t\n13/1/13,5\n1/14/13,6\n", "line 3: '1/14/13' is not a date, read with the day first"),
        ("year,doy,t\n2013,366,5\n", "line 2: .* is not a date"),
        (CLEAN + "2013-01-01,9\n", "line 5: a second, different value"),
        (CLEAN + "2013-01-20,9\n", "gap of 16 days from 2013-01-04"),
        ("d,t\n1/2/13,5\n1/3/13,6\n", "day first or month first.*--set inputs.date_order=dmy"),
        ("d,min temperature,max temperature\n2013-01-01,1,2\n", "exactly one column named 'temperature'"),
        ("d,t\n2013-01-01,\n", "has no values"),
    ],
)
def test_a_bad_series_is_refused_with_its_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text))


def test_a_record_from_mid_year_is_aligned_by_date_without_the_leap_day(write_series):
    series = read(write_series(np.arange(400), start="2011-11-01", step="D"), limits=(0, 400))
    first_january, first_march, first_november = series[0], series[59], series[304]
    assert (first_january, first_march, first_november, series[365]) == (61, 121, 0, 61)
    assert "first 365 days are used" in series.summary


def test_a_short_record_serves_only_the_days_that_it_covers(file):
    series = read(file(CLEAN), steps_per_day=24)
    assert series.values[:72].tolist() == [10.5] * 24 + [11.5] * 24 + [13] * 24
    series.require(3)
    with pytest.raises(InputError, match="no value for day 4"):
        series.require(4)


def test_a_clock_shift_moves_the_record(write_series):
    assert read(write_series(np.arange(30)), steps_per_day=24, shift_hours=-6)[0] == 6


@pytest.mark.parametrize(
    "form",
    [
        *("%d-%b-%Y", "%d-%b-%y", "%d %B %Y", '"%b %d, %Y"', "%d%b%Y", '"%A, %B %d, %Y"', "%Y-%b-%d", "%Y%m%d"),
        *("%m/%d/%y", "%d/%m/%y", "%d.%m.%Y", "%Y-%m-%dT%H:%M:%SZ", "%Y%m%d%H%M", "%m/%d/%Y %I:%M:%S %p"),
    ],
)
def test_dates_as_people_write_them(file, form):
    rows = [f"{dt.datetime(2012, 11, day, 15):{form}},{day}" for day in (11, 12, 13)]
    series = read(file("\n".join(["date,temperature", *rows])))
    assert series.values[314:317].tolist() == [11, 12, 13]
    assert "2012-11-11 to 2012-11-13" in series.summary


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H"),
        ("hour,day,month,year", "%H,%d,%b,%y"),
        ("year,doy,time", "%Y,%j,%H:%M"),
        ("date,time", "%Y%m%d,%I:%M %p"),
        ("date,hour", "%Y-%m-%d,%H"),
    ],
)
def test_dates_in_several_columns(file, header, form):
    rows = [f"{dt.datetime(2013, 2, 1, hour):{form}},{hour}" for hour in (11, 12, 13)]
    series = read(file("\n".join([f"{header},value", *rows])), steps_per_day=24)
    assert series.values[31 * 24 + 11 :][:3].tolist() == [11, 12, 13]


@pytest.mark.parametrize(("order", "day"), [("dmy", 32), ("mdy", 2)])
def test_the_order_of_day_and_month_can_be_given(file, order, day):
    assert read(file("d,t\n1/2/13,5\n"), date_order=order).first_day == day


def test_an_unknown_order_is_refused(file):
    with pytest.raises(InputError, match="Choose from: auto, dmy, mdy"):
        read(file(CLEAN), date_order="ydm")


def test_readings_every_15_minutes_are_averaged(write_series):
    path = write_series(np.arange(192) / 10, step="15min")
    assert read(path).values[:2] == pytest.approx([4.75, 14.35])
    assert read(path, steps_per_day=24).values[:2] == pytest.approx([0.15, 0.55])


@pytest.mark.parametrize(("header", "summer", "winter"), [("time,tz_cd", ",EDT", ",EST"), ("time", "-04:00", "-05:00")])
def test_the_hour_that_repeats_in_autumn_is_averaged(file, header, summer, winter):
    text = f"{header},temperature\n2013-11-03 01:00{summer},4\n2013-11-03 01:00{winter},6\n"
    assert read(file(text))[306] == 5


def test_the_longest_gap_is_the_one_reported_and_the_rest_are_counted(read, file):
    days = pd.date_range("2013-01-01", periods=60).delete([*range(1, 20, 2), *range(22, 26), *range(30, 50)])
    path = file(pd.Series(5, days.rename("date"), name="flow").to_csv())
    with pytest.raises(InputError, match=r"20 days from 2013-01-31, the longest of 2 that are over 3 days.* to 20\."):
        read(path)
    summary = read(path, longest_gap_days=20).summary
    assert "2013-01-23 (4 days), 2013-01-31 (20 days) and 4 others as short or shorter, 34 days in all" in summary


def test_a_column_may_be_named_without_its_unit(read, file):
    assert read(file("date,Pegel (cm),Abfluss (l/s)\n2013-01-01,40,2500\n"), column="abfluss")[0] == 2.5
