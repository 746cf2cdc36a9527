"""Whatever a file holds, a reader gives a result or an InputError. FUZZ_SCALE=100 searches for longer."""

import os
from contextlib import suppress
from itertools import chain, cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishcore import InputError
from fishcore.readers import read_matrix, read_raster, read_table, read_toml

pytestmark = pytest.mark.filterwarnings("ignore::fishcore.InputWarning")
SCALE = int(os.environ.get("FUZZ_SCALE", "1"))

MARKS = [*',;\t \n\r"#-/:.%()[]=\0\xa0\u2212\ufeff', "sep=;\n", "\n\n"]
WORDS = ["", "a", "date", "year", "month", "day", "hour", "doy", "flow", "Total", "cfs", "(F)", "ncols", "nrows", "NA"]
VALUES = ["0", "1", "-1", "0.5", "1,200", "1.200", "1/0", "1e308", "1e-320", "inf", "nan", "9" * 30, "-999", "²"]
TIMES = ["2013-01-01", "2012-02-29", "9999-12-31 24:00", "1/2/13", "31.12.1000", "Nov 3, 2012", "20130101", "12:30"]
cells = st.sampled_from(WORDS + VALUES + TIMES)
pieces = st.sampled_from(MARKS) | cells
places = st.integers(0, 10_000)
splices = st.lists(st.tuples(places, st.integers(0, 8), pieces.map(str.encode) | st.binary(max_size=2)), max_size=4)
OTHER_FILES = [
    "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    "USGS\t1\t2013-01-01 00:15\tEST\t5\tA\n",
    "year,month,day,hour,flow\n,,,,cfs\n2013,1,1,0,5\n2013,1,2,0,6\nTotal,,,,11\n",
    "year doy flow\n2013 1 5\n2013 2 6\n",
    "ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ndx 2\ndy 2\nNODATA_value 9\n1 2\n9 4\n",
    'scenario = "low"\n[map]\nwidth = 30\nshares = [0.5, 1e3]\n',
]


def spliced(content, changes):
    for place, length, piece in changes:
        start = place % (len(content) + 1)
        content = content[:start] + piece + content[start + length :]
    return content


@pytest.fixture(scope="module")
def read_every_way(read, file):
    def call(content):
        path = file(content)
        with suppress(InputError):
            assert np.isfinite(read(path).values).any()
        with suppress(InputError):
            assert read_table(path).columns.is_unique
        with suppress(InputError):
            matrix = read_matrix(path)
            assert matrix.shape[0] == matrix.shape[1] > 0
        with suppress(InputError):
            assert np.isfinite(read_raster(path).values).any()
        with suppress(InputError):
            assert isinstance(read_toml(path), dict)

    return call


@given(st.binary(max_size=60) | st.lists(pieces, max_size=30).map("".join) | st.lists(st.lists(cells, max_size=4)))
@settings(max_examples=150 * SCALE)
def test_any_bytes_text_or_cells(read_every_way, content):
    read_every_way(content)


@given(st.sampled_from(OTHER_FILES), splices)
@settings(max_examples=100 * SCALE)
def test_changes_to_gauge_files_grids_and_configs(read_every_way, text, changes):
    read_every_way(spliced(text.encode(), changes))


@given(st.lists(st.tuples(places, places, cells), max_size=3), splices)
@settings(max_examples=15 * SCALE)
def test_changes_to_each_kind_of_file(kind, file, new_cells, changes):
    rows = [list(row) for row in kind.rows]
    for row, column, cell in new_cells:
        rows[row % len(rows)][column % len(rows[0])] = cell
    with suppress(InputError):
        assert np.size(kind.read(file(spliced(file(rows).read_bytes(), changes[1:])))) > 0


@given(st.lists(st.lists(cells | st.floats() | st.datetimes() | st.times(), max_size=3), max_size=4), splices, splices)
@settings(max_examples=30 * SCALE)
def test_any_workbook_and_changes_to_it(read_every_way, workbook, rows, to_sheet, to_archive):
    read_every_way(spliced(workbook(rows, edit=lambda xml: spliced(xml, to_sheet[2:])), to_archive[2:]))


@given(
    st.sampled_from(["species", "replicate", "day", "date", "stage", "year"]), st.lists(cells, min_size=1, max_size=2)
)
@settings(max_examples=15 * SCALE)
def test_a_column_with_a_meaning_added_to_each_kind_of_table(table, file, title, values):
    rows = [[*row, cell] for row, cell in zip(table.rows, chain([title], cycle(values)), strict=False)]
    with suppress(InputError):
        assert np.size(table.read(file(rows))) > 0
