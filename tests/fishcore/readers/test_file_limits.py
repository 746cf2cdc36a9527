from pathlib import Path

import pytest

from fishcore import InputError
from fishcore.readers import read_matrix, read_raster, read_table, read_toml


@pytest.mark.parametrize(("reader", "megabytes"), [(read_table, 200), (read_toml, 5)])
def test_a_file_that_is_too_large(tmp_path, reader, megabytes):
    with (tmp_path / "large").open("wb") as large:
        large.truncate(megabytes * 10**6 + 1)
    with pytest.raises(InputError, match=f"over the limit of {megabytes} MB"):
        reader(tmp_path / "large")


@pytest.mark.skipif(not Path("/dev/zero").exists(), reason="needs a device without end")
def test_a_file_without_end():
    with pytest.raises(InputError, match="over the limit of 200 MB"):
        read_table("/dev/zero")


@pytest.mark.parametrize(
    ("reader", "top", "cells", "lines", "message"),
    [
        (read_table, "", 2, 2_500_001, "limit of 2,500,000 lines"),
        (read_table, "", 100, 210_000, "limit of 20,000,000 cells"),
        (read_table, "", 5001, 2, "limit of 5,000 columns"),
        (read_raster, "ncols 1001\nnrows 1000\n", 2, 1, "1,001,000 cells, over the limit of 1,000,000"),
        (read_raster, "", 1001, 1000, "1,001,000 cells, over the limit of 1,000,000"),
        (read_raster, "", 2000, 2000, "cells, over the limit of 1,000,000"),
        (read_raster, "", 1_000_001, 1, "A grid may have up to 1,000,000 cells"),
        (read_matrix, "", 1001, 1001, "limit of 1,000 stages"),
        (read_matrix, "", 2, 5000, "more rows than the limit of 1,000 stages"),
        (read_matrix, "", 5000, 2, "more columns than the limit of 1,000 stages"),
    ],
)
def test_too_many_lines_or_cells(file, reader, top, cells, lines, message):
    with pytest.raises(InputError, match=message):
        reader(file(top + (",".join("1" * cells) + "\n") * lines))


def test_a_workbook_with_too_large_a_grid(file, workbook):
    rows = (b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>") * 1001
    with pytest.raises(InputError, match="A grid may have up to 1,000,000 cells"):
        read_raster(file(workbook([[1]], edit=lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))))


def test_a_grid_at_the_limit_is_read(file):
    assert read_raster(file("ncols 1000\nnrows 1000\n" + ("1 " * 1000 + "\n") * 1000)).values.sum() == 1_000_000


def test_a_record_of_too_many_years(read, file):
    with pytest.raises(InputError, match="1700 to 2013: over 300 years, which is the limit"):
        read(file("date,flow\n1700-01-01,5\n2013-01-01,5\n"))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda xml: xml + b" " * 200_000_000, "unpacks to over the limit of 200 MB"),
        (lambda xml: xml.replace(b'c r="A1"', b'c r="XFD1048576"'), "limit of .* 5,000,000 cells in a workbook"),
        (lambda xml: xml.replace(b'row r="1"', b'row r="999999999"'), "limit of .* 5,000,000 cells in a workbook"),
    ],
    ids=["zip bomb", "distant cell", "distant row"],
)
def test_a_small_workbook_that_stands_for_a_huge_one(file, workbook, edit, message):
    with pytest.raises(InputError, match=message):
        read_table(file(workbook([[1]], edit=edit)))


@pytest.mark.parametrize("date", ["{}-01-01", "12/31/{} 21:00", "3.1.{}", "03-Nov-{}"])
def test_a_long_record_of_too_many_years_is_refused_by_its_ends(read, file, monkeypatch, date):
    monkeypatch.setattr("fishcore.readers._series.read_layout", pytest.fail)
    rows = "".join(f"7,{date.format(year)},1\n" * 150 for year in range(1700, 2002))
    with pytest.raises(InputError, match="from 1700 to 2001: over 300 years"):
        read(file(f"Kept since 1066-01-01\nsite,date,flow\n{rows}"))
