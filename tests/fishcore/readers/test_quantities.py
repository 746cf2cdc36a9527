"""The column, unit and values of records of flow, temperature, water level and oxygen."""

import pytest
from pytest import approx

from fishcore import InputError, InputWarning

CFS = 0.3048**3


def days(header, *values):
    return "\n".join([f"date,{header}", *(f"2013-01-{day:02},{value}" for day, value in enumerate(values, start=1))])


@pytest.mark.parametrize("mark", ["", "Ice", "Eqp", "***", "-999999", "-999999.00", "NaN", "#N/A"])
def test_a_mark_is_a_gap_that_is_filled_and_reported(read, file, quantity, mark):
    series = read(file(days(quantity, 10, mark, 13)), quantity)
    assert series[1] == 11.5
    assert "2013-01-01 to 2013-01-03, gaps interpolated: 2013-01-02 (24 h)" in series.summary


def test_a_long_gap_is_refused_by_date_unless_it_is_allowed(read, file, quantity):
    path = file(days(quantity, 10, *["Ice"] * 4, 15))
    with pytest.raises(InputError, match=r"gap of 4 days from 2013-01-02.*inputs\.longest_gap_days"):
        read(path, quantity)
    assert read(path, quantity, longest_gap_days=4)[2] == 12


def test_a_column_that_is_wholly_empty(read, file, quantity):
    with pytest.raises(InputError, match=f"the column '{quantity}' has no values"):
        read(file(days(f"{quantity},battery", ",5", ",6")), quantity)


def test_two_series_are_not_chosen_among_unless_one_is_named(read, file, quantity):
    path = file(days(f"{quantity} above,{quantity} below", "5,6"))
    with pytest.raises(InputError, match=f"--set inputs.{quantity}_column='{quantity} above'"):
        read(path, quantity)
    assert read(path, quantity, column=f"{quantity.title()} Below")[0] == 6
    with pytest.raises(InputError, match=f"no column 'beside'.*'{quantity} above', '{quantity} below'"):
        read(path, quantity, column="beside")


def test_rows_out_of_order_and_repeated(read, file, quantity):
    text = f"date,{quantity}\n2012-03-01,3\n2012-02-28,1\n2012-02-29,2\n2012-03-01,3\n"
    assert read(file(text), quantity).values[58:60].tolist() == [1, 3]
    with pytest.raises(InputError, match="line 6: a second, different value for the same time as line 3"):
        read(file(text + "2012-02-28,4"), quantity)


@pytest.mark.parametrize("form", ["{} ({})", "{}\n,{}", "{}\nyyyy-mm-dd,[{}]"], ids=["header", "units", "brackets"])
@pytest.mark.parametrize(
    ("name", "unit", "value"),
    [
        ("flow", "cfs", 50 * CFS),
        ("flow", "ft³/s", 50 * CFS),
        ("flow", "kcfs", 50_000 * CFS),
        ("flow", "L/s", 0.05),
        ("flow", "m3/day", 50 / 86400),
        ("flow", "m^3/s", 50),
        ("temperature", "°F", 10),
        ("temperature", "deg F", 10),
        ("water_level", "cm", 0.5),
    ],
)
def test_a_stated_unit_is_converted(read, file, form, name, unit, value):
    assert read(file(days(form.format(name, unit), 50)), name)[0] == approx(value)


@pytest.mark.parametrize("header", ["flow (cfs) temp (C)", "flow cf/s temp", "flow temp\ncfs C"])
def test_a_unit_stays_with_its_title_where_spaces_part_the_cells(read, file, header):
    assert read(file(f"date {header}\n2013-01-01 100 5\n"))[0] == approx(100 * CFS)


def test_a_column_of_units_is_honoured(read, file):
    series = read(file(days("flow,unit", "100,ft^3/s")))
    assert series[0] == approx(100 * CFS)
    assert "'flow' in ft3/s, converted to m3/s" in series.summary


@pytest.mark.parametrize("header", ["Level (ft)", "Level\n,ft"])
def test_a_level_in_feet_is_converted(read, file, header):
    assert read(file(days(header, 10)), "water_level")[0] == approx(3.048)
    assert read(file(days(header, 10)), "water_level", column="Level (ft)")[0] == approx(3.048)


def test_the_column_in_our_unit_is_preferred_to_its_copy_and_its_flags(read, file):
    assert read(file(days("temp F,temp flag,temp C", "50.1,A,10")), "temperature")[0] == 10


@pytest.mark.parametrize(
    ("name", "text", "column", "message"),
    [
        ("flow", days("flow", 5, 0, -1), None, "line 3: '0' .* 1 more up to line 4. For a dry day give a small flow"),
        ("temperature", days("temp", 40, 50, 60), None, r"line 3: '50' .* up to line 4. .*Fahrenheit.*\(F\)"),
        ("temperature", days("a,b (F)", "5,150"), "b (F)", "line 2: '150' F is not a number from -3 to 42 C"),
        ("oxygen", days("DO (% sat)", 20), "DO (% sat)", "cannot be converted. Give it in mg/l"),
        ("flow", days("flow (ft3/month)", 5), None, "cannot be converted"),
        ("flow", days("flow\n,miner's inches", 35), None, "'miner' is not understood"),
        ("flow", days("flow (million m3)", 5), None, "cannot be converted"),
        ("flow", days("flow,unit", "5,cfs", "5,m3/s"), None, "rows in different units"),
    ],
)
def test_impossible_values_are_refused_by_line_with_the_remedy(read, file, name, text, column, message):
    with pytest.raises(InputError, match=message):
        read(file(text), name, column=column)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("temperature", days("temp", 35, 36), "lines 2 to 3 are all 32 or more, as in Fahrenheit"),
        ("flow", "# Daily means in cfs\n" + days("flow", 35), "the text above it mentions 'cfs'"),
        ("flow", days("agency_cd,Discharge", "USGS,35"), "the USGS measures in feet"),
    ],
)
def test_signs_of_another_unit_get_a_warning(read, file, name, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(file(text), name)[0] == 35


@pytest.mark.parametrize(
    "text",
    [
        "Date Time, Water Level, Sigma, I, L \n2013-01-01 00:00,-0.065,0.001,0,0\n2013-01-01 01:00,0.5,0.001,0,0\n",
        '"Date","Time (GMT)","Predicted (m)","Preliminary (m)","Verified (m)"\n'
        '"2013/01/01","00:00","0.1","-","-0.065"\n"2013/01/01","01:00","0.2","-","0.5"\n',
    ],
)
def test_noaa_water_levels(read, file, text):
    assert read(file(text), "water_level", steps_per_day=24).values[:2].tolist() == [-0.065, 0.5]


def test_a_loggers_export(read, file):
    text = '"Plot Title: 7"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 7)"\n1,01/13/13 02:00:00 PM,50\n'
    assert read(file(text), "temperature", steps_per_day=24)[12 * 24 + 14] == approx(10)


def test_real_records(read, shared):
    levels = read(shared / "data/marsh/coops_8761724_hourly_2012-2013.csv", "water_level", steps_per_day=24)
    assert levels[306 * 24] == -0.065
    assert read(shared / "data/lake/oneida_temperature.csv", "temperature", longest_gap_days=1000)[104 - 365] == 2
