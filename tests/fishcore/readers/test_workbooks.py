import datetime as dt
import gzip
import re
import struct
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest

from fishcore import InputError, InputWarning
from fishcore.readers import read_matrix, read_table

ROWS = [["year", "n"], [1990, 5], [1991, 7]]
SUMS = [*ROWS[:2], [1991, "=B2+2"]]


def test_cells_of_dates_and_times(read, file, workbook):
    rows = [["day", "clock", "flow"], *([dt.date(2013, 1, 1), dt.time(hour), hour + 1] for hour in range(3))]
    assert read(file(workbook(rows)), steps_per_day=24).values[:3].tolist() == [1, 2, 3]


def test_a_time_that_has_drifted_stays_in_its_hour(read, file, workbook):
    rows = [["time", "flow"], [dt.datetime(2013, 1, 1), 1], [dt.datetime(2013, 1, 1, 0, 59, 59, 990_000), 2]]
    assert read(file(workbook(rows)), steps_per_day=24).values[:2].tolist() == [1, 2]


def test_numbers_kept_as_text_follow_their_own_marks(file, workbook):
    rows = [["year", "n"], [1990, "1.200,5"], [1991, "1.200"], [1992, 1.234]]
    assert read_table(file(workbook(rows)))["n"].tolist() == [1200.5, 1200, 1.234]


def test_a_formula_gives_its_saved_result(file, workbook):
    saved = workbook(SUMS, edit=lambda xml: re.sub(b"<v ?/>|<v></v>", b"<v>7</v>", xml))
    assert read_table(file(saved))["n"].tolist() == [5, 7]


@pytest.mark.parametrize("result", [b"", b"<v>0</v>"])
def test_a_formula_that_was_never_worked_out_is_refused(file, workbook, result):
    with pytest.raises(InputError, match="cell B3: the formula has no saved result"):
        read_table(file(workbook(SUMS, edit=lambda xml: re.sub(b"<v ?/>|<v></v>", result, xml))))


def test_several_sheets_with_data_are_not_chosen_among(file, workbook):
    with pytest.raises(InputError, match="data on several sheets, such as 'Sheet1' and 'Sheet3'"):
        read_table(file(workbook(ROWS, [], ROWS)))


def test_a_sheet_of_notes_is_passed_over_and_it_says_so(file, workbook):
    with pytest.warns(InputWarning, match="the sheet 'Sheet2' is read, and not the notes on 'Sheet1'"):
        assert read_table(file(workbook([["Counts by seine"]], ROWS, [])))["n"].tolist() == [5, 7]


def test_a_sheet_that_declares_too_few_cells_is_read_whole(file, workbook):
    assert read_table(file(workbook(ROWS, edit=lambda xml: xml.replace(b"A1:B3", b"A1:B2"))))["n"].tolist() == [5, 7]


def test_blank_cells_of_a_matrix_are_zeros(file, workbook):
    assert read_matrix(file(workbook([[], [0.5, 0.75]]))).to_numpy().tolist() == [[0, 0], [0.5, 0.75]]


def test_files_that_are_no_sound_workbook_are_refused(file, workbook):
    with ZipFile(archive := BytesIO(), "w") as other:
        other.writestr("content.xml", "")
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]>'
    cases = [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged workbook, or has a password"),
        (archive.getvalue(), r"not an \.xlsx workbook"),
        (workbook(ROWS)[:-30], "damaged workbook"),
        (workbook(ROWS, edit=lambda xml: entity + xml), "damaged workbook"),
        (workbook([]), "is empty"),
    ]
    for content, message in cases:
        with pytest.raises(InputError, match=message):
            read_table(file(content))


def test_an_error_in_a_cell_is_not_taken_for_a_blank(file, workbook):
    with pytest.raises(InputError, match="#DIV/0!"):
        read_matrix(file(workbook([[0.5, "#DIV/0!"], [0.5, 0.75]])))


def test_an_old_workbook_with_a_formula_that_was_never_worked_out(file):
    """Made with xlwt, which cannot calculate: the last cell of a matrix is =A1+0.25, with a blank for its result."""
    raw = gzip.decompress(Path(__file__).with_name("formula.xls.gz").read_bytes())
    blank = b"\x03\0\0\0\0\0\xff\xff"
    with pytest.raises(InputError, match="cell B2: the formula has no saved result"):
        read_matrix(file(raw))
    with pytest.warns(InputWarning, match="every formula, from cell B2, gives zero"):
        read_matrix(file(raw.replace(blank, bytes(8))))
    assert read_matrix(file(raw.replace(blank, struct.pack("<d", 0.75)))).iloc[1, 1] == 0.75


def test_an_old_workbook_is_read_with_its_errors(read, file):
    """Made with xlwt: three days of flow, of which the second is an error."""
    series = read(file(gzip.decompress(Path(__file__).with_name("flows.xls.gz").read_bytes())))
    assert (series.values[:3].tolist(), "'#DIV/0!' (1)" in series.summary) == ([1.125, 2.125, 3.125], True)
