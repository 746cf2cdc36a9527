"""Tables by year, date or length: those of `fishsim series`, of the fits and of the shad."""

import json

import pandas as pd
import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.readers import read_table
from matrix_models import read_columns, read_observations
from matrix_models.shad.curves import fit_eggs
from matrix_models.shad.samples import read_samples

AGES = [[year, age, year - 1980, 10] for year in range(1990, 1994) for age in (1, 2)]


def counts(path, **options):
    return read_columns(path, ["n"], **options)["n"].tolist()


def test_a_table_has_clean_names_numbers_and_line_numbers(file):
    table = read_table(file("Survey of 1990\n\n Year ;Length (mm);Site\n1990;1,5;a\n# lost\n1991;NA\n"))
    assert table.fillna(-1).to_dict("index") == {
        4: {"year": 1990, "length_mm": 1.5, "site": "a"},
        6: {"year": 1991, "length_mm": -1, "site": ""},
    }


def test_a_table_from_rs_write_table(file):
    table = read_table(file('"year" "n"\n"1" 1990 5\n"2" 1991 7\n'))
    assert table[["year", "n"]].to_numpy().tolist() == [[1990, 5], [1991, 7]]


def test_a_header_may_hold_a_date_or_a_word_that_marks_a_gap(file):
    assert list(read_table(file("Our sites\nsite,depth,ice,Na,2013-01-04\na,1,2,3,4\n")).iloc[0]) == ["a", 1, 2, 3, 4]


def test_one_column_with_a_name_of_several_words(file):
    assert read_table(file("Adult fish\n5\n7\n")).to_dict("list") == {"adult_fish": [5, 7]}


@pytest.mark.parametrize("mark", ["", "NA", "#N/A", "Ice", "***", "-999999", "-999.0"])
def test_a_mark_for_a_missing_value_is_never_a_number(file, mark):
    with pytest.raises(InputError, match="line 3: column 'n' has no value for year 1991"):
        counts(file([["n", "year"], [5, 1990], [mark, 1991], [7, 1992]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,n,m\n1990,,1\n1991,,2", "no values in the column 'n'"),
        ("year,n,N\n1990,1,1", "two columns named 'n'"),
        ("year,n\n1990,1\n1990,2", "two different rows for year 1990"),
        ("date,n\n2013-01-01,1\n2013-01-01,2", "line 3: a second, different row for 2013-01-01"),
        ("year,n\nl990,1\n1991,2\n1992,3", "line 2, column 'year': 'l990' is not a number"),
        ("year,n\n1990,1\n1991,2\nl992,3", "line 4, column 'year': 'l992' is not a number"),
        ("n\n1\n#DIV/0!\n3", "line 3, column 'n': '#DIV/0!' is not a number"),
        ("date,n\n1/2/13,1\n2/1/13,2", "day first or month first.*--date-order dmy"),
    ],
)
def test_a_faulty_or_ambiguous_series_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        counts(file(text))


@pytest.mark.parametrize(
    "text",
    [
        "year,n\n1992,3\n1990,1\n1991,2\n1990,1",
        "date,n\n2012-03-01,3\n2012-02-28,1\n2012-02-29,2\n2012-02-28,1",
        "sampled,n\n1/1/13,3\n12/30/12,1\n12/31/12,2",
        "date,n\n1/1/13,1\n1/2/13,2\n1/3/13,3",
        "date,n\n20130103,3\n20130101,1\n20130102,2",
        "month,n\nMar 2013,3\nJan 2013,1\nFeb 2013,2",
        "year,month,n\n2013,1,3\n2012,11,1\n2012,12,2",
        "year,month,day,n\n2013,2,1,3\n2013,1,30,1\n2013,1,31,2",
        "year,date,n\n2013,2013-01-03,3\n2013,2013-01-01,1\n2013,2013-01-02,2",
    ],
)
def test_rows_out_of_order_or_repeated_are_put_in_order(file, text):
    assert counts(file(text)) == [1, 2, 3]


def test_ages_and_lengths_out_of_order_or_repeated(file):
    seen = read_observations(file([["year", "age", "abundance", "fecundity"], *AGES[::-1], AGES[0]]))
    assert seen.values["fish.yearlings"].tolist() == [10, 11, 12, 13]
    samples, _ = read_samples(file("year,length_min,count\n2003,90,7\n2002,60,2\n2003,90,7\n"))
    assert samples.to_numpy().tolist() == [[2, 0], [0, 7]]


def test_a_data_frame_is_put_in_order_by_its_dates_and_cut_by_their_years():
    table = pd.DataFrame({"when": pd.to_datetime(["2013-01-02", "2012-12-31", "2013-01-01"]), "n": [3, 1, 2]})
    assert (counts(table), counts(table, years=(2013, None))) == ([1, 2, 3], [2, 3])


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["2013-01-01", "2013-01-02", "2013-01-03", "2013-01-09"], "no row between 2013-01-03 and 2013-01-09"),
        (["spring", "summer", "autumn", "winter"], "not read as dates"),
    ],
)
def test_dates_that_cannot_be_trusted_as_steps_get_a_warning(file, dates, message):
    with pytest.warns(InputWarning, match=message):
        assert counts(file([["date", "n"], *zip(dates, range(4), strict=True)])) == [0, 1, 2, 3]


def test_the_command_takes_the_order_of_dates(file, fishsim):
    values = [5, 1, 4, 9, 2, 6, 3, 8, 7, 5]
    rows = [[f"{day}/1/2013", value] for day, value in enumerate(values, start=1)]
    _, clean, _ = fishsim("series", file([["year", "n"], *enumerate(values)]), "--column", "n", "--json")
    shuffled = file([["date", "n"], *rows[::2], *rows[1::2]])
    _, out, _ = fishsim("series", shuffled, "--column", "n", "--date-order", "dmy", "--json")
    assert json.loads(out)["acf"] == approx(json.loads(clean)["acf"])


def test_another_unit_is_not_taken_for_ours(file):
    _, edges = read_samples(file([["year", "length_min", "count"], ["", "cm", "fish"], [2002, 6, 1], [2002, 9, 1]]))
    seen = read_observations(
        file([["year", "age", "abundance", "fecundity"], ["", "years", "thousands", "eggs"], *AGES])
    )
    assert (edges.tolist(), seen.values["fish.yearlings"][1990]) == ([60, 90, 120], 10_000)
    with pytest.raises(InputError, match="'length_in' is in inches"):
        fit_eggs(file([["Length (in)", "eggs"], [10, 5]]))


@pytest.mark.parametrize("title", ["Eggs per female (thousands)", "Number of eggs (1000s)", "fecundity"])
def test_the_shads_eggs_are_in_thousands_and_other_columns_are_pointed_out(file, title):
    rows = [["Total length (mm)", title, "pool"], [100, 17, 4], [200, 42.5, 4], [400, 68, 4], [600, 76.5, 4]]
    with pytest.warns(InputWarning, match="'pool' is not used"):
        assert fit_eggs(file(rows), pad_to_mm=None)["estimate"].tolist() == approx([85_000, 200, -2])


def test_real_tables(shared):
    walleye = read_columns(shared / "data/lake/WalleyeEL.csv", ["age0"])["age0"]
    assert (walleye[1958], walleye[1996], len(walleye)) == (4532, 1325, 39)
    assert read_samples(shared / "data/shad/la_grange_length_bins.csv")[0].loc[2002, 0] == 27
    assert read_table(shared / "data/shad/ltrm_annual_catch.csv").iloc[-1].tolist() == ["Jackson", 1993, 809, 676]


@pytest.mark.parametrize("species", [["", "", ""], [7, 7, 7], ["Perch", "perch ", "PERCH"]])
def test_a_column_of_one_species_or_none_is_no_obstacle(file, species):
    rows = zip([1990, 1991, 1992], species, [5, 6, 7], strict=True)
    assert counts(file([["year", "species", "n"], *rows])) == [5, 6, 7]


def test_species_may_be_codes_and_a_stray_one_is_shown(file):
    path = file([["year", "species", "n"], [1990, 7, 5], [1991, 7, 6], [1990, "", 9]])
    assert read_columns(path, ["7.n"])["7.n"].tolist() == [5, 6]
    with pytest.raises(InputError, match=r"several species: '7', ''\. Name one, as in 7\.n"):
        counts(path)


def test_a_folders_tables_may_be_workbooks_and_a_rival_is_named(tmp_path, workbook):
    (tmp_path / "Ages.xlsx").write_bytes(workbook([["year", "age", "abundance", "fecundity"], *AGES]))
    (tmp_path / "annual.xlsx").write_bytes(workbook([["year", "eggs"], *([year, 500] for year in range(1990, 1994))]))
    assert read_observations(tmp_path).values["fish.eggs"].tolist() == [500] * 4
    pd.DataFrame({"year": range(1990, 1994), "eggs": 700}).to_csv(tmp_path / "annual.csv", index=False)
    with pytest.warns(InputWarning, match=r"annual\.csv is read, and not annual\.xlsx"):
        assert read_observations(tmp_path).values["fish.eggs"].tolist() == [700] * 4


def test_a_plus_group_is_known_by_its_sign(file):
    rows = [[year, "2+" if age == 2 else age, *rest] for year, age, *rest in AGES]
    assert read_observations(file([["year", "age", "abundance", "fecundity"], *rows])).plus_groups
