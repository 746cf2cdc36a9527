"""What typists and spreadsheets leave in cells: units, accountants' negatives, serial dates and marks."""

from io import BytesIO

import numpy as np
import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.readers import labels, numbers, read_matrix, read_raster, read_table
from matrix_models import read_columns
from matrix_models.shad.samples import read_samples

CFS = 0.3048**3


def days(title, *cells):
    return [["date", title], *([f"2013-01-{day:02}", cell] for day, cell in enumerate(cells, start=1))]


def years(title, *cells):
    return [["year", title], *enumerate(cells, start=1990)]


@pytest.mark.parametrize(
    ("name", "rows", "values"),
    [
        ("flow", days("flow", "3 cfs", "4ft³/s"), [3 * CFS, 4 * CFS]),
        ("flow", days("flow (cfs)", "1,200.5 cfs", "4"), [1200.5 * CFS, 4 * CFS]),
        ("temperature", days("value", "50 °F", "Eqp", "68 °F"), [10, 15, 20]),
        ("water_level", days("level", "0,5 m", "1,250 m", "2"), [0.5, 1.25, 2]),
        ("temperature", days("temp (C)", 10, 99.9, 20), [10, 15, 20]),
    ],
)
def test_a_series_with_units_or_marks_in_its_cells(read, file, recwarn, name, rows, values):
    assert read(file(rows, delimiter=";"), name).values[: len(values)] == approx(values)
    assert not recwarn


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        ("flow", days("flow", "3 cfs", "4 l/s"), "line 3: '4 l/s' is not in the unit of '3 cfs'"),
        ("flow", days("flow (m3/s)", "3 cfs"), "line 2: '3 cfs' is not in the unit of 'm3/s'"),
        ("flow", days("flow", "3 cfs", "4"), "line 3: '4' has no unit, though line 2 has '3 cfs'"),
        ("flow", days("value", "3 °C"), "is in °C, which cannot be converted"),
        ("flow", days("flow", "1.200 cfs"), "point could mark thousands"),
        ("temperature", days("temp", "(1.5)", "-2"), "line 2: .* If it is negative"),
        ("temperature", days("temp", 2, "(1.5)", 1.75), "line 3: .* If it is negative"),
        ("temperature", days("temp", 5, "(1)", 7), "line 3: .* If it is negative"),
        ("water_level", days("level", 4, "4.1 M"), "line 2: '4' has no unit"),
        ("flow", days("flow", "45.125", 980, "101.235", 310), "point in 45.125 could mark thousands"),
    ],
)
def test_cells_that_disagree_are_refused(read, file, name, rows, message):
    with pytest.raises(InputError, match=message):
        read(file(rows, delimiter=";"), name)


@pytest.mark.parametrize(
    ("rows", "values", "unit"),
    [
        (years("weight (kg)", "12.5 kg", "3"), [12.5, 3], "kg"),
        (years("width", "12.5 ft", "3 feet"), [12.5, 3], "ft"),
        (years("cover (%)", "12.5%", "3 %"), [12.5, 3], "%"),
        (years("anomaly", "(1.5)", "4"), [-1.5, 4], None),
        ([["x", "y"], ["(1.5)", "(2.5)"], [1, 2], ["(3.5)", "(4.5)"]], [-2.5, 2, -4.5], None),
        ([["length", "weight"], ["100 mm", "17 g"], ["200 mm", "80 g"]], [17, 80], "g"),
        ([["length_mm", "weight_g"], ["100 mm", "17 g"], [200, 80]], [17, 80], "g"),
    ],
)
def test_a_table_with_units_or_brackets_in_its_cells(file, rows, values, unit):
    table = read_table(file(rows))
    assert (table.iloc[:, -1].tolist(), table.attrs["units"].get(table.columns[-1])) == (values, unit)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (years("weight_g", "2 kg"), "line 2: '2 kg' is not in the unit of 'weight_g'"),
        (years("weight", "2 kg", "900 g"), "line 3: '900 g' is not in the unit of '2 kg'"),
        (years("adults", 120, "(135)", 150), "If it is negative"),
        (years("adults", "12k"), "'12k' is not a number"),
        (years("survival", "0.5%"), "without %"),
    ],
)
def test_a_unit_that_is_in_doubt_is_refused_only_if_its_column_is_used(file, rows, message):
    table = read_table(file(rows))
    with pytest.raises(InputError, match=message):
        numbers(table, table.columns[-1])


def test_a_typed_unit_is_converted_or_refused(file):
    assert read_samples(file("year,length_min,count\n2002,6 cm,5\n2002,9 cm,7"))[1].tolist() == [60, 90, 120]
    with pytest.raises(InputError, match="is in kg"):
        read_samples(file("year,length_min,count\n2002,60,5 kg"))


def test_names_are_left_alone_but_for_a_stray_full_stop(file):
    assert read_table(file(years("site", "10 m")))["site"].tolist() == ["10 m"]
    table = read_table(file(years("species", "perch.", "perch", "Lepomis sp.")))
    assert labels(table, "species").tolist() == ["perch", "perch", "lepomis_sp."]


@pytest.mark.parametrize("text", ["(50) cm,25 cm\n100 cm,nan", "-50 cm 25 cm\n100 cm -9999 cm", "(0,5);0,25\n1 m;"])
def test_a_grid_with_units_or_brackets_in_its_cells(file, text):
    np.testing.assert_allclose(read_raster(file(text)).in_metres("map").values, [[1, -0.5], [np.nan, 0.25]])


def test_brackets_are_read_as_negative_with_a_warning(read, file):
    said = r"line 2: numbers in brackets, such as \(0.5\), are read as negative"
    with pytest.warns(InputWarning, match=said):
        assert read(file(days("level (m)", "(0.5) m", "2-", 3)), "water_level").values[:3].tolist() == [-0.5, -2, 3]
    with pytest.warns(InputWarning, match=said):
        assert read_table(file(years("anomaly", "(0.5)", 3)))["anomaly"].tolist() == [-0.5, 3]
    with pytest.warns(InputWarning, match=said):
        assert read_raster(file("1,2\n(0.5),2")).values[0, 0] == -0.5


@pytest.mark.parametrize(
    ("header", "separator"), [("", " "), ("date flow", " "), ("date flow (cfs)", " "), ("", ","), ("date,flow,", ",")]
)
def test_a_unit_in_a_column_without_a_title_belongs_to_its_number(read, file, recwarn, header, separator):
    rows = "2013-01-01 3 cfs\n2013-01-02 Ice cfs\n2013-01-03 5 cfs".replace(" ", separator)
    assert read(file(f"{header}\n{rows}")).values[:3] == approx([3 * CFS, 4 * CFS, 5 * CFS])
    assert not recwarn


def test_a_unit_that_spaces_part_from_a_tables_number_is_kept(file):
    table = read_table(file("year length count\n2002 6 cm 5\n2003 9 cm 7"))
    assert (table.to_numpy().tolist(), table.attrs["units"]) == ([[2002, 6, 5], [2003, 9, 7]], {"length": "cm"})
    assert list(read_table(file("year,length,F\n2002,6,F"))) == ["year", "length", "f"]


def test_a_grid_in_two_units_is_refused(file):
    with pytest.raises(InputError, match="line 2: '3 ft' is not in the unit of '1 m'"):
        read_raster(file("1 m,2 m\n3 ft,4 m"))


def test_a_percentage_in_a_matrix_is_a_fraction(file):
    assert read_matrix(file("20%,2\n40%,0.5")).to_numpy().tolist() == [[0.2, 2], [0.4, 0.5]]


@pytest.mark.parametrize(
    "text",
    [
        "time,flow\n41275,1\n41275.0417,2\n41275.0833,3",
        "date,time,flow\n41275,0,1\n41275,0.04,2\n41275,0.08,3",
        "date,time,flow\n41275,00:00,1\n41275,01:00,2\n2013-01-01,02:00,3",
    ],
)
def test_serial_dates_in_text_count_from_1900_and_it_says_so(read, file, text):
    with pytest.warns(InputWarning, match="41275 is read as 2013-01-01. If the spreadsheet counted from 1904"):
        assert read(file(text), steps_per_day=24).values[:3].tolist() == [1, 2, 3]


@pytest.mark.parametrize(("title", "first"), [("time", 36000), ("day", 30000), ("date", 15706), ("date", 56293)])
def test_other_counts_are_no_serial_dates(read, file, title, first):
    with pytest.raises(InputError, match=r"has no dates|from when they count"):
        read(file([[title, "flow"], [first, 1], [first + 1, 2]]))


def test_a_workbook_says_from_when_it_counts(read, file, recwarn):
    book = Workbook()
    for row in (["date", "flow (cfs)"], [41275, 1]):
        book.active.append(row)
    for epoch, date in ((WINDOWS_EPOCH, "2013-01-01"), (MAC_EPOCH, "2017-01-02")):
        book.epoch = epoch
        book.save(saved := BytesIO())
        assert date in read(file(saved.getvalue())).summary
    assert not recwarn


def test_serial_dates_put_a_table_in_order(file):
    assert read_columns(file("date,n\n41277,3\n41275,1\n41276,2"), ["n"])["n"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("cells", ["Dry,P", "ZFl,P", "no flow,", "-999999,P Dry"])
def test_a_dry_river_has_the_least_flow_and_is_no_gap(read, file, cells):
    with pytest.warns(InputWarning, match="from line 3: marks of no flow read as 1e-06 m3/s"):
        series = read(file(f"date,flow (cfs),flow_cd\n2013-01-01,5,A\n2013-01-02,{cells}\n2013-01-03,5,A"))
    assert (series[1], "no gaps; marks of no flow" in series.summary) == (1e-6, True)


@pytest.mark.parametrize(
    ("cells", "value", "said"),
    [
        ((40, 9999, 60), 50, "is read as a gap"),
        ((40, "999.9", 60), 50, "is read as a gap"),
        ((1000, 9999, 1200, 9999, 1000, 30_000), 1100, "is read as a gap"),
        ((80_000, 9999, 90_000), 9999, "is used"),
        ((60, 999, 150), 999, "is used"),
        ((1500, 9999, 1900), 9999, "is used"),
        ((3000, 9999, 4000), 9999, "is used"),
        ((40, 999, 60, 2000), 999, "is used"),
        ((9000, 9999, 11_000), 9999, None),
    ],
)
def test_nines_are_judged_by_their_neighbours(read, file, recwarn, cells, value, said):
    assert read(file(days("flow (cfs)", *cells)))[1] == approx(value * CFS)
    assert [said in str(warning.message) for warning in recwarn] == [True] * bool(said)
