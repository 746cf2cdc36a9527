import pytest
from pytest import approx

from fishcore import InputError
from fishcore.readers import FLOW, WATER_TEMPERATURE, read_series

HEAD = "agency_cd site_no datetime 01_00010_00001 01_00010_00001_cd "
HEAD += "01_00010_00003 01_00010_00003_cd 02_00060_00003 02_00060_00003_cd"
ROWS = [
    "USGS 0123 2013-01-01 9 A 4 A 100 A",
    "USGS 0123 2013-01-02 9 A 5 A Ice A",
    "USGS 0123 2013-01-03 9 A 6 A 300 P",
]
WIDTHS = "5s 15s 20d 14n 10s 14n 10s 14n 10s"


@pytest.fixture
def read(tmp_path):
    def call(lines, kind=FLOW, gap=3, **options):
        (tmp_path / "gauge.txt").write_text("\n".join(lines).replace(" ", "\t"))
        return read_series(tmp_path / "gauge.txt", **kind, steps_per_day=1, longest_gap_days=gap, **options)

    return call


@pytest.mark.parametrize(
    "top", [[HEAD], [HEAD, WIDTHS], [HEAD.upper()], ["# Data provided for site 0123", HEAD, WIDTHS]]
)
def test_flow_is_converted_ice_is_a_gap_and_temperature_is_the_mean(read, top):
    flow = read(top + ROWS)
    assert flow.values[:3] == approx([2.831685, 5.663369, 8.495054])
    assert "2013-01-02 (24 h)" in flow.summary
    assert read(top + ROWS, WATER_TEMPERATURE).values[:3].tolist() == [4, 5, 6]


@pytest.mark.parametrize(("header", "factor"), [("flow", 1), ("Discharge_(cfs)", 0.3048**3), ("Q_ft3/s", 0.3048**3)])
def test_a_plain_table_is_in_cubic_metres_unless_its_header_says_feet(read, header, factor):
    assert read([f"date {header}", "2013-01-01 10", "2013-01-02 20"]).values[:2] == approx([10 * factor, 20 * factor])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            [HEAD.replace("01_00010_00001", "03_00060_00003"), *ROWS],
            "more than one series of flow.*--set inputs.flow_column=03_00060_00003",
        ),
        ([HEAD, *(row.rsplit(" ", 2)[0] for row in ROWS)], "'02_00060_00003' has no values"),
        (["date flow_(mm/day)", "2013-01-01 5"], "cannot be converted alone. Give it in m3/s"),
        (["date rainfall", "2013-01-01 5"], "has no flow"),
        (["date flow_max mean", "2013-01-01 5 4"], "exactly one column named 'flow'"),
        ([HEAD, *ROWS, "USGS 0999 2013-01-04 9 A 6 A 300 P"], "more than one series, with 'site_no' of 0123, 0999"),
        ([HEAD, *ROWS, "USGS 0123 2013-01-04 9 A 6 A -1 P"], "line 5: '-1'.*dry day"),
    ],
)
def test_a_file_that_is_ambiguous_or_impossible_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(lines)


def test_real_files_with_ragged_rows_and_ice(shared):
    def flows(name, gap):
        return read_series(shared / "data/river" / name, **FLOW, steps_per_day=1, longest_gap_days=gap)

    assert flows("usgs_dv_03290500_flow_ragged.rdb", 3)[181] == approx(171 * 0.3048**3)
    with pytest.raises(InputError, match=r"gap of .* days from 200\d-.*longest_gap_days"):
        flows("usgs_dv_13010065_flow_ice.rdb", 3)
    assert flows("usgs_dv_13010065_flow_ice.rdb", 30).values.min() > 5


def test_one_of_two_series_can_be_named_and_is_converted(read):
    lines = [HEAD.replace("01_00010_00001", "03_00060_00003"), *ROWS]
    assert read(lines, column="03_00060_00003")[0] == approx(9 * 0.3048**3)
    assert read(lines, column="02_00060_00003")[0] == approx(100 * 0.3048**3)


def test_a_named_column_of_another_quantity_is_refused(read):
    with pytest.raises(InputError, match="'01_00010_00003' is temperature, and not flow"):
        read([HEAD, *ROWS], column="01_00010_00003")


def test_discharge_is_converted_without_the_agencys_column(read):
    assert read(["datetime 02_00060_00003", "2013-01-01 100"])[0] == approx(2.831685)


def test_codes_are_known_with_spaces_for_underscores(file):
    path = file("Agency Cd,Date,02 00060 00003,02 00060 00003 Cd\nUSGS,2013-01-01,100,A\n")
    assert read_series(path, **FLOW, steps_per_day=1, longest_gap_days=3)[0] == approx(2.831685)


def test_a_real_file_that_a_spreadsheet_has_saved(shared):
    path, rules = shared / "data/river/usgs_dv_14103000_flow_temp_2012-2020.txt", {"longest_gap_days": 100}
    assert read_series(path, **FLOW, steps_per_day=1, **rules)[1] == approx(8180 * 0.3048**3)
    assert read_series(path, **WATER_TEMPERATURE, steps_per_day=1, **rules)[1] == 6.1


CODED = ["agency_cd datetime 1_00480_00001 1_00480_00003 2_99133 3_00060_00003 4_00061", "USGS 2013-01-01 9 7 2 50 100"]


def other(name, unit, code=None, limits=(0, 200)):
    return {"names": (name,), "unit": unit, "limits": limits, "usgs_code": code}


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        (other("salt", "ppt", "00480"), 7),
        (other("nitrate", "mg/l", "99133"), 2),
        (other("discharge", "m3/s", "00060"), 50 * 0.3048**3),
        (other("runoff", "m3/s", "00060"), 50 * 0.3048**3),
        (FLOW | {"usgs_code": "00061"}, 100 * 0.3048**3),
    ],
)
def test_a_code_that_is_given_chooses_the_column(read, kind, value):
    assert read(CODED, kind)[0] == approx(value)


def test_no_other_code_stands_in_for_one_that_is_given(read):
    with pytest.raises(InputError, match="no flow with the USGS code 72137"):
        read(CODED, FLOW | {"usgs_code": "72137"})
    assert read(CODED, FLOW | {"usgs_code": "72137"}, column="4_00061")[0] == approx(100 * 0.3048**3)


@pytest.mark.parametrize(("name", "unit"), [("depth", "m"), ("stage", "ft")])
def test_a_callers_own_name_and_unit_are_read(read, name, unit):
    assert read([f"date {name}({unit})", "2013-01-01 3"], other(name, unit))[0] == 3


def test_a_callers_own_lower_limit_is_kept(read):
    with pytest.raises(InputError, match="not a number from 2 to 20"):
        read(["date DO", "2013-01-01 1.8"], other("do", "mg/l", limits=(2, 20)))
