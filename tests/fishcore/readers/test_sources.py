"""Agencies' and loggers' files as they are downloaded. Each is made up here, in its source's form."""

import json
import warnings

import numpy as np
import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.readers import read_raster

pytestmark = pytest.mark.filterwarnings("ignore:.*in UTC")
CFS, FT = 0.3048**3, 0.3048
API = "last_modified,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure\n"
API += "".join(f"2025-03-01 10:00,U1,00010,0000{k},2021-01-01,{c},degC\n" for k, c in ((1, 12), (2, 8), (3, 10)))
READING = {"value": "9", "qualifiers": ["A"], "dateTime": "2021-01-01T00:00:00.000"}
GRDC = "# Unit of measure: m³/s\n# DATA\nYYYY-MM-DD;hh:mm; {}\n2021-01-01;--:--; {}"
TINYTAG = ",Time,1,2\nS/N,,61,61\nType,,TG-4100,TG-4100\nDescription,,Weir,Weir\nProperty,,{}\n1,{},{}"


def agency(*measures):
    """Two readings of each of the Environment Agency's measures: 4 and 6 for the last, and others for the rest."""
    items = [
        {"measure": {"@id": f"http://environment.data.gov.uk/hydrology/id/measures/X1-{measure}"}, "date": "2021-01-01"}
        | {"dateTime": f"2021-01-01T00:{minute}:00", "value": value + k, "quality": "Good"}
        for k, measure in enumerate(reversed(measures))
        for minute, value in (("00", 4), ("15", 6))
    ]
    return json.dumps({"items": items})


STATED = {  # by source: the quantity, the file, and its value as 2021 starts
    "python client": ("flow", "datetime,00060_Mean,00060_Mean_cd\n2021-01-01 00:00:00+00:00,9,A", 9 * CFS),
    "its maximum first": ("temperature", "datetime,00010_Maximum,00010_Mean\n2021-01-01,9,7", 7),
    "its stage": ("water_level", "datetime,site_no,00065,00065_cd\n2021-01-01 00:00,099,2,A", 2 * FT),
    "R client": ("flow", "agency_cd,Date,X_00060_00003,X_00060_00003_cd\nUSGS,2021-01-01,9,A", 9 * CFS),
    "R, renamed": ("flow", '"","agency_cd","Date","Flow","Flow_cd"\n"1","USGS",2021-01-01,9,"A"', 9 * CFS),
    "R, converted": ("flow", "agency_cd,Date,Flow (m3/s)\nUSGS,2021-01-01,9", 9),
    "to a datum": ("water_level", "agency_cd\tdatetime\t1_00065\t2_62620\nUSGS\t2021-01-01\t7\t1", FT),
    "USGS API": ("temperature", API, 10),
    "its codes without zeros": ("temperature", API.replace(",0000", ",").replace(",000", ","), 10),
    "USGS JSON": ("flow", json.dumps({"s": [{"name": "USGS:099:00060:00003", "values": [READING]}]}), 9 * CFS),
    "Canada": ("water_level", " ID,PARAM,Date,Value,SYM\nZ,1,2021/01/01,28,\nZ,2,2021/01/01,3,\n\nNOTICE", 3),
    "NOAA page": ("water_level", "Date,Predicted (ft),Preliminary (ft),Verified (ft)\n2021/01/01,5,2,-", 2 * FT),
    "CRMS": (
        "water_level",
        "Date (mm/dd/yyyy),Raw Water Level (ft),Adjusted Water Elevation to Datum (ft)\n1/1/2021,5,1",
        FT,
    ),
    "HOBO": (
        "temperature",
        '"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 1, LBL: c)","End (LGR S/N: 1)"\n1,01/01/2021 12:00:00 AM,50,',
        10,
    ),
    "a channel's letter": ("temperature", "Date\tTemperature (*F) c:1\n2021-01-01\t39.2", 4),
    "miniDOT": ("oxygen", "7450-1\nTime (sec),  T (deg C),  DO (mg/l),  Q ()\n1609459200,+15.000, +6.000,+1.000", 6),
    "two clocks": (
        "oxygen",
        "UTC_Date_&_Time,Central Standard Time,DO (mg/l)\n2021-01-01 00:00,2020-12-31 18:00,9\n"
        "2021-01-01 06:00,2021-01-01 00:00,3",
        3,
    ),
    "two clocks, apart": (
        "oxygen",
        "Date (UTC),Time (UTC),Date (local),Time (local),DO (mg/l)\n2021-01-01,05:00,2021-01-01,00:00,3",
        3,
    ),
    "a named zone": ("oxygen", "DateTime_UTC,DateTime_EST,DO (mg/l)\n2021-01-01 05:00,2021-01-01 00:00,3", 3),
    "a rarer code": ("water_level", "datetime,63160_Mean\n2021-01-01,2", 2 * FT),
    "instant values": ("water_level", "parameter_code,statistic_id,time,value\n00065,00011,2021-01-01,2", 2 * FT),
    "remarks added": (
        "flow",
        "agency_cd,site_no,datetime,1_00060,note\n5s,15s,20d,14n,x\nUSGS,1,2021-01-01,9,",
        9 * CFS,
    ),
    "HOBO in air too": (
        "temperature",
        "Date,Temp °C (LGR S/N: 1 LBL: air),Temp °F (LGR S/N: 1),Temp °C (LGR S/N: 1)\n2021-01-01,20,39,4",
        4,
    ),
    "dashes for units": ("temperature", "#,Date Time,Temp °C\n-,,-\n1,2021-01-01,4", 4),
    "Campbell": (
        "temperature",
        "TOA5,site,CR1000,1\nTIMESTAMP,RECORD,Panel_Temp,WTemp_Avg\nTS,RN,Deg C,Deg F\n,,Smp,Avg\n2021-01-01,1,20,50",
        10,
    ),
    "Solinst": ("water_level", "LEVEL\nUNIT: ft\nDate,Time,ms,LEVEL\n2021/01/01,00:00:00,0,2", 2 * FT),
    "iButton": ("temperature", "Date/Time,Unit,Value\n2021-01-01,F,50", 10),
    "Aqua TROLL": ("oxygen", "Date,RDO Concentration (mg/L),Oxygen Partial Pressure (Torr)\n2021-01-01,1,20", 1),
    "buoy": (
        "oxygen",
        "#YY MM DD hh mm OTMP O2PPM\n#yr mo dy hr mn degC ppm\n2021 01 01 00 00 9 6\n2021 01 01 00 10 9 8",
        7,
    ),
    "NEON": ("flow", "endDate,maxpostDischarge,dischargeFinalQF\n2021-01-01,7000,0", 7),
    "GRDC": ("flow", GRDC.format("Value", "12.500"), 12.5),
    "GRDC, corrected": ("flow", GRDC.format("Original; Calculated; Flag", "-999.000; 12.500; 1"), 12.5),
    "Tinytag": ("temperature", TINYTAG.format("Maximum Temperature,Temperature", "2021-01-01", "59 °F,50.000 °F"), 10),
    "Tinytag, unformatted": ("temperature", TINYTAG.format("Temperature,Humidity", "44197", "9 °C,53.4 %RH"), 9),
    "England": ("temperature", agency("do-i-subdaily-mgL", "temp-i-subdaily-C"), 5),
    "its oxygen": ("oxygen", agency("do-i-subdaily-pct", "do-i-subdaily-mgL"), 5),
    "its mean flow": ("flow", agency("flow-max-86400-m3s-qualified", "flow-m-86400-m3s-qualified"), 5),
    "its level": ("water_level", agency("level-stage-i-15_min-mASD"), 5),
    "one below another": ("flow", "date,variable,value,units\n2021-01-01,temp,4,C\n2021-01-01,flow,9,cfs", 9 * CFS),
}


@pytest.mark.parametrize(("name", "text", "value"), STATED.values(), ids=STATED)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_source_is_read_in_its_own_unit_with_none_assumed(read, file, name, text, value, encoding):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*does not give the unit")
        options = {"date_order": "mdy"} if "LGR" in text else {}
        assert read(file(text, encoding), name, steps_per_day=24, **options)[0] == approx(value)


@pytest.mark.parametrize(
    ("name", "header", "value"),
    [
        ("flow", "Q_m3d", 50 / 86400),
        ("flow", "Q_Ls", 0.05),
        ("flow", "Flow (c.f.s.)", 50 * CFS),
        ("flow", "Discharge (ML/day)", 50 / 86.4),
        ("flow", "Flow (MGD)", 2.190632),
        ("temperature", "WaterTempF", 10),
        ("water_level", "Level (ftNAVD88)", 50 * FT),
    ],
)
def test_other_spellings_of_a_unit(read, file, name, header, value):
    assert read(file(f"date,{header}\n2021-01-01,50"), name)[0] == approx(value)


@pytest.mark.parametrize(
    ("name", "header", "cells"),
    [
        ("temperature", "00020_Mean", "9"),
        ("temperature", "AirTemperature", "9"),
        ("temperature", "Temp °C (LGR S/N: 1 LBL: air)", "9"),
        ("temperature", "SENSOR_NUMBER,SENSOR_TYPE,VALUE,UNITS", "4,TEMP,50,DEG F"),
        ("water_level", "72019_Mean", "9"),
        ("water_level", "Level (kPa)", "9"),
        ("oxygen", "DOsat", "9"),
    ],
)
def test_a_quantity_that_only_looks_like_ours_is_refused(read, file, name, header, cells):
    with pytest.raises(InputError, match=r"has no|one column named|cannot be converted"):
        read(file(f"date,{header}\n2021-01-01,{cells}"), name)


def test_json_is_read_for_the_quantity_that_it_holds(read, file):
    noaa = '```json\n// Heron Pass\n{"data": [{"t": "2021-01-01 00:00", "v": "50", "f": "0,0,0"},]}\n```'
    assert read(file(noaa), "temperature", file_unit="F")[0] == approx(10)
    for text in (noaa, agency("temp-i-subdaily-C"), agency("ph-i-subdaily")):
        with pytest.raises(InputError, match=r"which is (temperature|some other)"):
            read(file(text))


def test_a_unit_comes_from_the_user_or_is_assumed_aloud(read, file):
    path = file(json.dumps({"data": [{"t": "2021-01-01 00:00", "v": "2.0", "s": "0.1", "f": "0,0", "q": "v"}]}))
    with pytest.warns(InputWarning, match="read in m. State .* --set inputs.water_level_unit=m or ft"):
        assert read(path, "water_level")[0] == 2
    assert read(path, "water_level", file_unit="feet")[0] == approx(2 * FT)
    with pytest.raises(InputError, match=r"cubits is not a unit .* Give m or the like"):
        read(path, "water_level", file_unit="cubits")
    with pytest.raises(InputError, match="is in cm, and not ft"):
        read(file("date,level (cm)\n2021-01-01,5"), "water_level", file_unit="ft")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (API, "value"),
        (API, "00010_00003"),
        ("date,x (°C)\n2021-01-01,5", "x"),
        ("date,Water temperature\n2021-01-01,5", "Water temperature"),
        ("date,value,unit\n2021-01-01,5,mg/l", "value"),
        ("date,3_99133_00003\n2021-01-01,5", "3_99133_00003"),
    ],
)
def test_another_quantity_is_refused_whether_or_not_it_is_named(read, file, text, column):
    for named in (None, column):
        with pytest.raises(InputError, match=r"no flow|not flow|cannot be converted|one column named"):
            read(file(text), column=named)


@pytest.mark.parametrize(
    ("header", "good", "bad", "said"),
    [
        ("date,DO", "7", "Dry", "marks read as gaps: 'Dry' (1)"),
        ("date,DO", "7", "#REF!", "'#REF!' (1)"),
        ("date,DO conc (LGR S/N: 1)", "7", "-888.88", "'-888.88' (1)"),
        ("DateTimeStamp,F_Temp,DO_mgl,F_DO_mgl", "<-3>,7,<1>", "<0>,99,<-3> [SSM]", "flags: '<-3> [SSM]' (1)"),
        ("date,DO", "7", "-99.9", "'-99.9' (1)"),
        ("date,DO", "7", "Err:502", "'Err:502' (1)"),
        ("datetimestamp,do_mgl,f_do_mgl", "7,0", "1,-3", "flags: '-3' (1)"),
        ("date,D.O. (g/m3),DOFlag", "7,not rejected", "1,rejected", "flags: 'rejected' (1)"),
        ("date,O2,QAQC", "7,pass", "7,Suspect", "in spite of their flags: 'Suspect' (1)"),
        ("date,DO,ResultStatusIdentifier", "7,Accepted", "1,Rejected", "flags: 'Rejected' (1)"),
        ("date,DO,DO_qc_agg", "7,1", "1,4", "flags: '4' (1)"),
        ("date,DO,temp flag,Quality", "7,bad,good", "1,,Rejected", "flags: 'Rejected' (1)"),
    ],
)
def test_marks_and_rejected_values_are_gaps_and_are_listed(read, file, header, good, bad, said):
    series = read(file(f"{header}\n2021-01-01,{good}\n2021-01-02,{bad}\n2021-01-03,{good}"), "oxygen")
    assert (series.values[:3].tolist(), said in series.summary) == ([7, 7, 7], True)


def test_oxygen_a_little_below_zero_is_zero(read, file):
    with pytest.warns(InputWarning, match="a little below zero"):
        assert read(file("date,DO (mg/l)\n2021-01-01,-0.02"), "oxygen")[0] == 0
    with pytest.raises(InputError, match="'-3' is not a number from 0"):
        read(file("date,DO (mg/l)\n2021-01-01,-3"), "oxygen")


def test_preliminary_levels_follow_the_verified(read, file):
    series = read(file("Date,Preliminary (m),Verified (m)\n2021/01/01,5,1\n2021/01/02,2,-"), "water_level")
    assert (series.values[:2].tolist(), "from 'Preliminary (m)'" in series.summary) == ([1, 2], True)


def test_the_year_comes_first_if_only_that_keeps_the_record_together(read, file):
    assert "2021-01-01 to 2021-01-03" in read(file("date,flow\n21/01/01,1\n21/01/02,2\n21/01/03,3")).summary
    assert "2003-01-21 to 2003-01-23" in read(file("date,flow\n21/01/03,1\n22/01/03,2\n23/01/03,3")).summary


def test_a_second_deployment_may_have_its_columns_in_another_order(read, file):
    block = ",MEAN VALUE:,6,15\n\nDate (MM/DD/YYYY),Site,{},{}\n"
    text = block.format("ODO mg/L", "Temp °C") + "1/1/2021,x,6,15\n1/2/2021,x,6,15\n"
    text += block.format("Temp °C", "ODO mg/L") + "1/3/2021,x,15,7\n"
    assert read(file(text), "oxygen").values[:3].tolist() == [6, 6, 7]


def test_hours_in_utc_get_a_warning_until_they_are_shifted(read, file, recwarn):
    path = file("time,DO (mg/l)\n2021-01-01T06:00Z,5")
    assert (read(path, "oxygen", steps_per_day=24, shift_hours=-6)[0], len(recwarn)) == (5, 0)
    with pytest.warns(InputWarning, match="in UTC.*inputs.oxygen_shift_h"):
        read(path, "oxygen", steps_per_day=24)


HEIGHTS = np.array([[1, 2, 3, 4], [5, 6, -99, 8.0]])  # north first
EXPECTED = np.where(HEIGHTS < 0, np.nan, HEIGHTS)[::-1].T


@pytest.mark.parametrize("top", ["", "X,Y,Z\n"])
def test_a_list_of_points_is_a_map(file, top):
    points = [f"{500 + 2 * x},{90 - 2 * y},{z}" for (y, x), z in np.ndenumerate(HEIGHTS) if z > 0]
    grid = read_raster(file(top + "\n".join(points[::-1])))
    np.testing.assert_array_equal(grid.values, EXPECTED)
    assert (grid.cell_size, grid.corner) == (2, (499, 87))
    with pytest.raises(InputError, match="not on a square grid"):
        read_raster(file(top + "\n".join([*points, "503.3,88.7,1"])))


@pytest.mark.parametrize(
    ("top", "row", "cell_m"),
    [
        ("Northing,Easting,Z", "{y},{x},{z}", 2),
        (",z,x,y", "7,{z},{x},{y}", 2),
        ("X (ft),Y (ft),Z", "{x},{y},{z}", 2 * FT),
    ],
)
def test_the_titles_of_points_give_their_order_and_unit(file, recwarn, top, row, cell_m):
    points = [
        row.format(x=500 + 2 * x, y=90 - 2 * y, z=z if z > 0 else -3.4e38) for (y, x), z in np.ndenumerate(HEIGHTS)
    ]
    grid = read_raster(file("\n".join([top, *points])))
    np.testing.assert_array_equal(grid.values, EXPECTED)
    assert (grid.cell_size, len(recwarn)) == (approx(cell_m), 0)


@pytest.mark.parametrize("top", ["X (ft/10),Y (ft/10),Z (m)", "X,Y,Z (cubits)"])
def test_points_in_a_unit_that_is_not_understood_are_refused(file, top):
    points = [f"{500 + 2 * x},{90 - 2 * y},{z}" for (y, x), z in np.ndenumerate(HEIGHTS)]
    with pytest.raises(InputError, match="not understood"):
        read_raster(file("\n".join([top, *points]))).in_metres("map")


def test_feet_in_a_grids_title_get_a_warning_whatever_follows(file):
    with pytest.warns(InputWarning, match="mentions ft"):
        read_raster(file("Elevation in feet, by J Smith\n1 2\n3 4"))


@pytest.fixture
def geotiff(tmp_path):
    rasterio = pytest.importorskip("rasterio")

    def write(crs, place, unit=None, heights=HEIGHTS):
        height, width = heights.shape
        layout = {"width": width, "height": height, "count": 1, "dtype": "float32", "nodata": -99}
        with rasterio.open(tmp_path / "map", "w", "GTiff", crs=crs, transform=rasterio.Affine(*place), **layout) as out:
            out.write(heights, 1)
            out.units = [unit]
        return tmp_path / "map"

    return write


@pytest.mark.parametrize(
    ("crs", "unit", "cell_m", "height_m"),
    [("EPSG:26915", "metre", 2, 1), ("EPSG:3452", "ft", 2 * FT, FT), ("EPSG:26915+6360", None, 2, FT)],
)
def test_a_geotiff_gives_its_cell_size_units_and_no_data(geotiff, crs, unit, cell_m, height_m):
    grid = read_raster(geotiff(crs, (2, 0, 700_000, 0, -2, 3_000_000), unit)).in_metres("map")
    np.testing.assert_allclose(grid.values, EXPECTED * height_m, rtol=1e-5)
    assert grid.cell_size == approx(cell_m, rel=1e-5)


def test_a_geotiff_in_degrees_keeps_its_area_and_its_slope(geotiff):
    grid = read_raster(geotiff("EPSG:4326", (1e-4, 0, -93, 0, -1e-4, 30), heights=np.tile(np.arange(60.0), (60, 1))))
    assert np.isfinite(grid.values).sum() * grid.cell_size**2 == approx(3600 * 9.649 * 11.085, rel=0.04)
    assert np.nanmean(grid.values[:5]) < 5 < 55 < np.nanmean(grid.values[-4:])
    with pytest.warns(InputWarning, match="inputs.elevation_unit"):
        grid.in_metres("map")


def test_a_damaged_geotiff_is_refused(file):
    with pytest.raises(InputError, match="GeoTIFF"):
        read_raster(file(b"II*\0" + bytes(50)))
