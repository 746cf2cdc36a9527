import numpy as np
import pytest

from fishcore import InputError
from fishcore.readers import read_raster, read_series

CLEAN = "date,temperature\n2013-01-01,10.5\n2013-01-02,11.5\n2013-01-03,13\n"


def read(path, steps_per_day=1, **options):
    rules = {"unit": "C", "limits": (-3, 42), "longest_gap_days": 3} | options
    return read_series(path, ["temperature"], steps_per_day=steps_per_day, **rules)


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file.txt").write_bytes(text.encode(encoding))
        return tmp_path / "file.txt"

    return write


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


@pytest.mark.parametrize("mark", ["", "Ice", "-999999", "NaN"])
def test_a_short_gap_is_filled_and_reported(file, mark):
    series = read(file(CLEAN.replace("11.5", mark)))
    assert series[1] == 11.75
    assert "gaps interpolated: 2013-01-02 (24 h)" in series.summary


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n", "has no dates"),
        ("\0\1\2", "not a text file"),
        (CLEAN.replace("11.5", "71"), "line 3: '71' is not a number from -3 to 42 C"),
        (CLEAN.replace("11.5", "warm"), "line 3: 'warm'"),
        (CLEAN.replace("11.5", "11,5"), "line 3: more cells than the header"),
        (CLEAN.replace("01-02", "02-30"), "line 3: '2013-02-30' is not a date"),
        (CLEAN + "2013-01-01,9\n", "line 5: a second, different value"),
        (CLEAN + "2013-01-20,9\n", "gap of 16 days from 2013-01-04"),
        ("d,t\n1/2/13,5\n1/3/13,6\n", "day first or month first"),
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
    "text",
    [
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\nNODATA_value 999\n1 2 3\n4 999 6\n",
        "DY 5\nXLLCENTER 1\nNROWS 2\nDX 5\nNCOLS 3\n1 2\n3 4\nnan 6\n",
        "ncols\t3\nnrows\t2\ncellsize\t5\n1 2 3\n4 -9999 6\n",
    ],
)
def test_a_grid_has_its_first_row_to_the_north(file, text):
    grid = read_raster(file(text))
    np.testing.assert_array_equal(grid.values, [[4, 1], [np.nan, 2], [6, 3]])
    assert grid.cell_size == 5


def test_a_bare_table_of_names_is_a_grid(file):
    grid = read_raster(file("Creek,edge\n2,EDGE\n"), {"creek": 2, "edge": 3})
    assert (grid.values.tolist(), grid.cell_size) == ([[2, 2], [3, 3]], None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n4 5\n", "line 2: the row has 2 cells, not 3"),
        ("ncols 2\nnrows 3\n1 2\n3 4\n", "has 2 rows, but its header says 3"),
        ("1 2\n3 mud\n", "line 2: 'mud' is not a number"),
        ("dx 1\ndy 2\n1 2\n", "must be square"),
        ("nan nan\n", "no cell with data"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read_raster(file(text))
