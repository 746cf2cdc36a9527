"""However it was saved or laid out, each kind of file gives the same result as its clean twin."""

import csv

import numpy as np
import pytest

from fishcore import InputError, InputWarning
from fishcore.readers import read_table, read_toml


def check(kind, path):
    np.testing.assert_allclose(np.asarray(kind.read(path), float), kind.expected, rtol=1e-6)


def respell(rows, change):
    return [[cell if isinstance(cell, str) else change(str(cell)) for cell in row] for row in rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(kind, file, encoding, end):
    check(kind, file([["# Léman, 4 °C"], *kind.rows], encoding, lineterminator=end))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_of_the_slower_tables(slower_table, file, encoding):
    check(slower_table, file([["# Léman, 4 °C"], *slower_table.rows], encoding, lineterminator="\r\n"))


@pytest.mark.parametrize("separator", ["\t", ";", "|", " "])
@pytest.mark.parametrize("quoting", [csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
def test_separators_and_quotes(any_kind, file, separator, quoting):
    check(any_kind, file(any_kind.rows, delimiter=separator, quoting=quoting))


@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_decimal_commas(any_kind, file, separator):
    check(any_kind, file(respell(any_kind.rows, lambda cell: cell.replace(".", ",")), delimiter=separator))


def test_excels_line_that_names_the_separator(kind, file):
    check(kind, file([["sep=", ""], *kind.rows], delimiter=";"))


def test_xlsx(any_kind, file, workbook):
    check(any_kind, file(workbook(any_kind.rows)))


def test_xlsx_with_a_title_and_a_margin(kind, file, workbook):
    check(kind, file(workbook([[], ["", "Our survey"], [], *(["", *row] for row in kind.rows)])))


@pytest.mark.parametrize("padded", [False, True])
@pytest.mark.filterwarnings("ignore:.*a row of blanks")
def test_a_title_empty_rows_comments_and_a_footnote(kind, file, padded):
    first, *rest = kind.rows
    rows = [["Survey of 1990"], [], first, ['# a "comment'], [], *rest, [], ["Source: our survey of 1990"]]
    check(kind, file([row + [""] * (len(first) - len(row)) * padded for row in rows]))


def test_details_above_the_header(table, file):
    check(table, file([["Station:", 7], ["Exported", "2020-03-04"], ["Crew", "north"], *table.rows]))


def test_a_header_that_starts_with_a_hash(read, file):
    assert read(file("# date,flow (cfs)\n2013-01-01,100\n"))[0] == pytest.approx(2.831685)
    assert read_table(file("# year n\n1990 5\n")).to_dict("list") == {"year": [1990], "n": [5]}


def test_spaces_and_capitals_in_headers(table, file):
    header, *body = table.rows
    check(table, file([[f" {title.title().replace('_', ' ')}\xa0" for title in header], *body]))


def test_columns_in_any_order(table, file):
    check(table, file([row[::-1] for row in table.rows]))


def test_a_quoted_cell_with_separators_and_a_line_break(table, file):
    header, first, *body = table.rows
    check(table, file([[*header, "remarks,\nif any"], [*first, 'cold; "wet",\n\n# and\twindy'], *body]))


@pytest.mark.parametrize("separator", [",", ";", "\t", None], ids=["comma", "semicolon", "tab", "xlsx"])
def test_a_title_that_looks_like_a_unit_keeps_its_own_column(file, workbook, separator):
    rows = [["year", "catch", "F", "effort", "remarks"], [1990, 50, 0.5, 7, ""], [1991, 60, 0.25, 8, ""]]
    table = read_table(file(rows, delimiter=separator) if separator else file(workbook(rows)))
    assert table.iloc[0].dropna().to_dict() == {"year": 1990, "catch": 50, "f": 0.5, "effort": 7}


def test_a_stray_quote_does_not_swallow_rows(table, file):
    header, *body = (",".join(map(str, row)) for row in table.rows)
    check(table, file("\n".join([f"{header},remarks", *(f'{row},"' for row in body)])))


def test_trailing_tabs_on_some_rows(kind, file):
    check(kind, file([row + [""] * 3 * (k % 2) for k, row in enumerate(kind.rows)], delimiter="\t"))


def test_a_row_of_units(table, file):
    header, *body = table.rows
    check(table, file([header, ["(-)"] * len(header), *body]))


def test_a_row_of_totals_is_left_out_and_it_says_so(table, file):
    with pytest.warns(InputWarning, match=f"line {len(table.rows) + 1}: the row 'Total 9.*left out"):
        check(table, file([*table.rows, ["Total", *[9] * (len(table.rows[0]) - 1)]]))


def test_two_downloads_end_to_end(read, file):
    series = read(file("date,flow\n,m3/s\n2013-01-01,5\ndate,flow\n,m3/s\n2013-01-02,6\n"))
    assert series.values[:2].tolist() == [5, 6]


def test_typographic_minus_signs_and_no_break_spaces(kind, file):
    check(kind, file(respell(kind.rows, lambda cell: f"\xa0{cell}\u202f".replace("-", "\u2212"))))


@pytest.mark.parametrize(
    ("cells", "separator", "values"),
    [
        (["1,200.5", "1,200"], "\t", [1200.5, 1200]),
        (["1.200,5", "1.200"], ";", [1200.5, 1200]),
        (["1\xa0200,5", "\u22121\u202f200"], ";", [1200.5, -1200]),
        (["0,5", "1,200"], "\t", [0.5, 1.2]),
        (["5", "1,200"], ";", [5, 1.2]),
        (["0.5", "1.200"], ";", [0.5, 1.2]),
        (["0.5", "1,200"], ",", [0.5, 1200]),
    ],
)
def test_other_numbers_show_whether_a_mark_is_for_thousands(file, cells, separator, values):
    assert read_table(file([["year", "n"], *enumerate(cells)], delimiter=separator))["n"].tolist() == values


@pytest.mark.parametrize(("cells", "separator"), [(["5", "1,200"], "\t"), (["5", "1,200"], ","), (["5", "1.200"], ";")])
def test_a_mark_that_could_be_either_is_refused(read, file, cells, separator):
    rows = [["date", "flow"], *zip(["2013-01-01", "2013-01-02"], cells, strict=True)]
    with pytest.raises(InputError, match=r"line 3: .*1.200.* could mark thousands or decimals"):
        read(file(rows, delimiter=separator))


@pytest.mark.parametrize(
    ("cells", "separator"), [(["0,5", "1.200"], ";"), (["980", "1.200"], ";"), (["980", "1,200"], ",")]
)
def test_its_own_column_shows_that_a_mark_is_for_thousands(file, cells, separator):
    with pytest.warns(InputWarning, match="line 3: .* is read as a mark for thousands"):
        assert read_table(file([["year", "n"], *enumerate(cells)], delimiter=separator))["n"].iloc[1] == 1200


def test_a_detail_above_a_column_does_not_settle_its_marks(read, file):
    with pytest.raises(InputError, match="could mark thousands"):
        read(file("Station;123\ndate;flow\n" + "".join(f"2013-01-0{day};{day}.125\n" for day in range(1, 5))))


def test_points_that_could_mark_thousands_between_tabs_get_a_warning(file):
    with pytest.warns(InputWarning, match=r"line 3: the point in 1\.150 is read as decimal"):
        assert read_table(file("year\tn\n1990\t711\n1991\t1.150\n"))["n"].tolist() == [711, 1.15]


@pytest.mark.parametrize("other", [711, 0.5])
def test_points_that_could_mark_thousands_in_a_workbooks_text_get_a_warning(file, workbook, other):
    with pytest.warns(InputWarning, match=r"line 3: the point in 1\.150 is read as decimal"):
        assert read_table(file(workbook([["year", "n"], [1990, other], [1991, "1.150"]])))["n"].iloc[1] == 1.15


def test_another_code_page_gets_a_warning(file):
    with pytest.warns(InputWarning, match="not in UTF-8"):
        assert read_table(file("year,n,site\n1990,5,Ладога\n", "cp1251"))["n"].tolist() == [5]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_in_any_encoding(file, encoding):
    assert read_toml(file('# °C\r\n[site]\r\nname = "Léman"\r\n', encoding)) == {"site": {"name": "Léman"}}


def test_toml_pasted_from_a_document(file):
    text = "```toml\nshift\xa0= \u22126\nname = \u201clow\u201d\n```\n"
    assert read_toml(file(text)) == {"shift": -6, "name": "low"}


@pytest.mark.parametrize(
    ("text", "message"),
    [("a = 1\nb = 0,5", r"line 2.*'b = 0,5'.*point in decimals"), ("a = " + "[" * 5000, "too deeply")],
    ids=["decimal comma", "nested"],
)
def test_faulty_toml_is_refused_with_its_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read_toml(file(text))
