"""Each kind of file that fishsim reads, and ways to write one."""

import csv
from collections.abc import Callable
from functools import cache
from io import BytesIO, StringIO
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest
from openpyxl import Workbook

from fishcore.experiments.observed.observations import Measurements
from fishcore.readers import FLOW, read_matrix, read_raster, read_series
from marsh_abm.environment.inputs import _SERIES
from matrix_models import read_columns, read_fishery, read_observations
from matrix_models.shad.curves import fit_age0_survival, fit_eggs
from matrix_models.shad.samples import read_samples
from river_abm import RiverModel
from river_abm.environment.records import Records
from river_abm.environment.survey import read_survey

QUANTITIES = _SERIES | {"flow": FLOW}


class Kind(NamedTuple):
    """A clean file's rows, how to read it, and what that gives."""

    rows: list[list]
    read: Callable
    expected: list


def read_quantity(path, name="flow", **options):
    return read_series(path, **QUANTITIES[name], **{"steps_per_day": 1, "longest_gap_days": 3} | options)


def series_of(name):
    rows = [["date", name, "battery"], ["2013-01-01", 10.5, 1], ["2013-01-02", 11.5, 2], ["2013-01-03", 13, 3]]
    return Kind(rows, lambda path: read_quantity(path, name).values[:4], [10.5, 11.5, 13, np.nan])


@cache
def river():
    return (model := RiverModel(seed=1, start=2000)).parameters, model.run(days=1)


def read_reach(path):
    survey = read_survey(path, river()[0])
    return np.c_[survey.length_m, survey.gravel, survey.flows, *survey.shapes]


def read_spawners(path):
    records = Records(river()[0], 2000, None, None, path)
    return [records.females(year) for year in (1, 2, 3)]


AGES = [[year, age, (year - 1989) * 100.5 / age, 10 * age] for year in range(1990, 1994) for age in (1, 2)]
TABLES = {name: series_of(name) for name in QUANTITIES} | {
    "series": Kind(
        [["year", "adults"], [1990, 1.5], [1991, 20], [1992, 3]],
        lambda path: read_columns(path, ["adults"]).reset_index(),
        [[1990, 1.5], [1991, 20], [1992, 3]],
    ),
    "dated series": Kind(
        [["date", "adults"], ["1990-05-01", 1.5], ["1991-05-02", 20], ["1992-04-28", 3]],
        lambda path: read_columns(path, ["adults"])["adults"],
        [1.5, 20, 3],
    ),
    "ages": Kind(
        [["year", "age", "abundance", "fecundity"], *AGES],
        lambda path: read_observations(path).values.filter(like=".yearlings").iloc[:, 0],
        [100.5, 201, 301.5, 402],
    ),
    "lengths": Kind(
        [["year", "length_min", "count"], [2002, 60, 2.5], [2002, 90, 5], [2003, 90, 7]],
        lambda path: read_samples(path)[0],
        [[2.5, 5], [0, 7]],
    ),
    "eggs": Kind(
        [["length", "eggs"], [100, 17], [200, 42.5], [400, 68], [600, 76.5]],
        lambda path: fit_eggs(path, pad_to_mm=None)["estimate"],
        [85_000, 200, -2],
    ),
    "age 0": Kind(
        [["density", "survival"], [0, 50], [100, 25], [200, 12.5], [300, 6.25]],
        lambda path: fit_age0_survival(path)["estimate"],
        [0.5, np.log(2) / 100],
    ),
}
SLOWER_TABLES = {
    "observations": Kind(
        [
            ["table", "quantity", "value", "sd", "date", "age"],
            ["by_age", "length_mm", 73.4, 0.45, "2000-09-26", 0],
            ["by_age", "abundance", 1410, 160.5, "2001-02-03", 1],
        ],
        lambda path: Measurements.read(path, river()[1], 2000, 1).rows[["value", "sd", "year", "day", "age"]],
        [[73.4, 0.45, 1, 269, 0], [1410, 160.5, 2, 34, 1]],
    ),
    "reach": Kind(
        [
            ["cell", "length_m", "gravel", "flow_m3_s", "width_m", "depth_m", "velocity_m_s"],
            ["Upper pool", 1250, 0.05, 2.5, 8.4, 1.125, 0.26],
            ["Mill riffle", 86.5, 0.6, 2.5, 11.3, 0.24, 0.92],
        ],
        read_reach,
        [[1250, 0.05, 2.5, 8.4, 1.125, 0.26], [86.5, 0.6, 2.5, 11.3, 0.24, 0.92]],
    ),
    "spawners": Kind(
        [["year", "females (thousands)"], [2000, 1.25], [2001, 0.98], [2002, 12]], read_spawners, [1250, 980, 12_000]
    ),
    "harvest": Kind(
        [
            ["age", "abundance", "M", "weight_kg", "fraction_mature"],
            [1, 12500, 0.4, 0.125, 0],
            [2, 640, 0.25, 1.5, 0.8],
        ],
        lambda path: read_fishery(path).ages[["abundance", "m", "caught", "mature"]],
        [[12500, 0.4, 0.125, 0], [640, 0.25, 1.5, 0.8]],
    ),
}
KINDS = TABLES | {
    "matrix": Kind(
        [["", "young", "adult"], ["young", 0, 20], ["adult", 0.25, 0.5]], read_matrix, [[0, 20], [0.25, 0.5]]
    ),
    "bare matrix": Kind([[0, 20], [0.25, 0.5]], read_matrix, [[0, 20], [0.25, 0.5]]),
    "elevation": Kind(
        [[-0.5, 1, 2], [3, 4.25, 5]], lambda path: read_raster(path).values, [[3, -0.5], [4.25, 1], [5, 2]]
    ),
    "habitat": Kind(
        [["creek", "edge", "edge"], ["creek", "creek", "edge"]],
        lambda path: read_raster(path, {"creek": 2, "edge": 3}).values,
        [[2, 2], [2, 3], [3, 3]],
    ),
}


@pytest.fixture(scope="session", params=KINDS)
def kind(request):
    """Every kind of file that is laid out in cells."""
    return KINDS[request.param]


@pytest.fixture(scope="session", params=KINDS | SLOWER_TABLES)
def any_kind(request):
    """Those, and the tables that take longer to read."""
    return (KINDS | SLOWER_TABLES)[request.param]


@pytest.fixture(scope="session", params=SLOWER_TABLES)
def slower_table(request):
    """Only the tables that take longer to read."""
    return SLOWER_TABLES[request.param]


@pytest.fixture(scope="session", params=TABLES)
def table(request):
    """Every kind of file that has a header above rows of values."""
    return TABLES[request.param]


@pytest.fixture(scope="session", params=QUANTITIES)
def quantity(request):
    """The name of every dated record."""
    return request.param


@pytest.fixture(scope="session")
def read():
    """Read a dated record as the models do."""
    return read_quantity


@pytest.fixture(scope="session")
def file(tmp_path_factory):
    """Write bytes, text, or rows of cells, to a file whose name says nothing of its form."""
    path = tmp_path_factory.mktemp("readers") / "file"

    def write(content, encoding="utf-8", **dialect):
        if isinstance(content, list):
            csv.writer(text := StringIO(), **{"lineterminator": "\n"} | dialect).writerows(content)
            content = text.getvalue()
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture(scope="session")
def workbook():
    """The bytes of a workbook with these sheets of rows. `edit` changes the XML of its first sheet."""

    def make(*sheets, edit=lambda xml: xml):
        book, saved, edited = Workbook(), BytesIO(), BytesIO()
        book.remove(book.active)
        for number, rows in enumerate(sheets, start=1):
            sheet = book.create_sheet(f"Sheet{number}")
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(saved)
        with ZipFile(saved) as old, ZipFile(edited, "w", ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(name, edit(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
        return edited.getvalue()

    return make
