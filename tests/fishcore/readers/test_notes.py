"""What a file says around and beside its numbers takes effect, or the file is refused."""

import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.readers import FLOW, read_series, read_table
from matrix_models import read_fishery
from matrix_models.shad.catches import read_catches
from matrix_models.shad.curves import fit_eggs
from river_abm import CATALOGUE
from river_abm.environment.records import Records
from river_abm.environment.survey import read_survey

pytestmark = pytest.mark.filterwarnings("error::fishcore.errors.InputWarning")


@pytest.fixture
def write(tmp_path):
    def written(text):
        (path := tmp_path / "mine.csv").write_text(text)
        return path

    return written


def females(path):
    return Records(CATALOGUE.resolve(), None, None, None, path).females(2)


def flows(path):
    return read_series(path, **FLOW, steps_per_day=1, longest_gap_days=3).values[:3].tolist()


@pytest.mark.parametrize(
    ("above", "below", "unit", "factor"),
    [
        ("Escapement (thousands of fish)", "", "thousands", 1000),
        ("# Counts ('000)", "", "x 1000", 1000),
        ("Counts x 1,000", "", "000s", 1000),
        ("", "Counts are in hundreds of fish.", "hundreds", 100),
        ("", "# in thousands", "thousands", 1000),
    ],
)
def test_a_factor_around_a_table_must_be_in_its_header(write, above, below, unit, factor):
    text = f"{above}\nyear,females{{}}\n1,12\n2,34\n3,15\n\n{below}"
    for other in ("", " (millions)"):
        with pytest.raises(InputError, match="in a title or a note"):
            females(write(text.format(other)))
    assert females(write(text.format(f" ({unit})"))) == 34 * factor


@pytest.mark.parametrize("title", ["Thousand Springs weir", "Plots of 10 x 1000 m", "Missing values: 34"])
def test_other_titles_change_nothing(write, title):
    assert females(write(f"# {title}\nyear,females\n1,12\n2,34")) == 34


def test_a_factor_is_refused_for_ages_curves_and_series_too(write):
    with pytest.raises(InputError, match="'in thousands'"):
        read_fishery(write("Numbers in thousands\nage,abundance,weight_kg,maturity,M\n1,9,1,0,0.2\n2,5,2,1,0.2"))
    with pytest.raises(InputError, match="'in millions'"):
        fit_eggs(write("Eggs in millions\nlength,eggs\n100,17\n200,42\n400,68\n600,76"))
    with pytest.raises(InputError, match="'in hundreds' below the table"):
        flows(write("date,flow (cfs)\n2021-01-01,1\n2021-01-02,2\nFlows are in hundreds."))


@pytest.mark.parametrize("name", ["Reach total", "Average", "Overall", "Upper subtotal", "Total (upper)"])
@pytest.mark.parametrize("last", ["", "Mean Creek,15,0.4,5,0.2,0.5"])
def test_a_summary_is_no_cell_of_a_reach(write, name, last):
    header = "cell,length_m,gravel,width_m,depth_m,velocity_m_s"
    path = write(f"{header}\npool,20,0.1,6,0.9,0.1\nrun,35,0.4,5,0.2,0.5\n{name},55,0.3,5,0.5,0.3\n{last}")
    with pytest.warns(InputWarning, match="line 4.*left out"):
        assert read_survey(path, CATALOGUE.resolve()).length_m.tolist() == [20, 35, *[15] * bool(last)]


def test_nor_is_it_a_site(write):
    rows = [f"{site},{2000 + k},{k + 1}" for k in range(8) for site in ("Pool 4", "All sites")]
    with pytest.warns(InputWarning, match="line 3.*left out"):
        assert set(read_catches(write("\n".join(["site,year,catch", *rows])))["site"]) == {"Pool 4"}


@pytest.mark.parametrize(
    "note",
    ["Missing data code: 8888", "8888 = no data", "Missing values are coded as -1 or 8888.", "NODATA_value 8888"],
)
def test_a_declared_code_is_no_value(write, note):
    assert flows(write(f"# {note}\ndate,flow (m3/s)\n2021-01-01,1\n2021-01-02,8888\n2021-01-03,3")) == [1, 2, 3]
    assert read_table(write(f"year,n\n1,5\n2,8888\n# {note}"))["n"].isna().tolist() == [False, True]


@pytest.mark.parametrize("nines", [999, 9999])
def test_nines_far_above_their_column_get_a_warning(write, nines):
    with pytest.warns(InputWarning, match=f"line 3, column 'females': {nines} is far above"):
        assert females(write(f"year,females\n1,120\n2,{nines}\n3,130")) == nines
    with pytest.warns(InputWarning, match=f"line 3, column 'weight_lb': {nines} is far above"):
        read_fishery(write(f"age,M,weight_lb,maturity\n1,0.2,1,0\n2,0.2,{nines},1\n3,0.2,3,1"))
    assert females(write(f"year,females\n1,120\n2,{nines}\n3,4000")) == nines


@pytest.mark.parametrize(
    ("title", "good", "bad"), [("valid", "TRUE", "FALSE"), ("UseForCalc", 1, 0), ("Exclude", "no", "yes")]
)
def test_a_column_that_says_whether_to_use_a_reading_is_a_flag(write, title, good, bad):
    path = write(f"date,flow (m3/s),{title}\n2021-01-01,1,{good}\n2021-01-02,50,{bad}\n2021-01-03,3,{good}")
    assert flows(path) == [1, 2, 3]


@pytest.mark.parametrize("units", ["(yr),(1/yr),(kg),(%)", "yr,1/yr,kg,%"])
def test_a_row_of_units_may_start_with_years(write, units):
    ages = read_fishery(write(f"Age,M,Weight,Mat\n{units}\n1,0.2,0.1,0\n2,0.2,0.4,50\n3,0.2,0.9,100")).ages
    assert ages["stock"].tolist() == approx([0, 0.2, 0.9])


@pytest.mark.parametrize("unit", ["gpm", "gal/min"])
def test_gallons_must_be_us_or_imperial(write, unit):
    text = f"date,flow ({{}}{unit})\n2021-01-01,60000\n2021-01-02,60000"
    with pytest.raises(InputError, match="US and imperial gallons differ"):
        flows(write(text.format("")))
    assert [flows(write(text.format(kind)))[0] for kind in ("US ", "imperial ")] == approx([3.785411784, 4.54609])
