import gc
import os
import warnings
from base64 import b64encode
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from apps.cli import main
from benchmarks.oneida import oneida
from fishcore.drawing import png
from fishcore.reports import page
from marsh_abm import SPECIES, MarshModel

settings.register_profile("fishsim", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("fishsim")

os.environ.setdefault("OMP_NUM_THREADS", "1")  # since the tests themselves run on every core
TINY = {"map.width": 30, "map.height": 20}


def pytest_collection_finish():
    gc.freeze()  # so that no collection has to look through the libraries again


@pytest.fixture(autouse=True)
def rough_figures(request, monkeypatch):
    """Reports draw every figure, but coarsely and without laying it out, unless a test is marked `laid_out`."""

    def rough(figure):
        figure.set_layout_engine("none")
        return b64encode(png(figure, dpi=20)).decode()

    if not request.node.get_closest_marker("laid_out"):
        monkeypatch.setattr(page, "_png", rough)


@pytest.fixture(scope="session")
def shared():
    """Reference answers and field data, which are not ours to distribute."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder of reference answers and field data beside the checkout")
    return folder


@pytest.fixture(scope="session")
def tiny():
    """Make a marsh of 600 cells."""

    def make(overrides=None, seed=1, **options):
        return MarshModel(seed=seed, overrides=TINY | (overrides or {}), **options)

    return make


@pytest.fixture(scope="session")
def year(tiny):
    """A baseline year on the tiny marsh."""
    return tiny().run()


@pytest.fixture
def write_grid(tmp_path):
    """Write rows, north first, as an ESRI ASCII grid."""

    def write(rows, name="grid.asc", cell_size=2):
        rows = np.asarray(rows)
        header = f"ncols {rows.shape[1]}\nnrows {rows.shape[0]}\ncellsize {cell_size}\nNODATA_value 999"
        np.savetxt(tmp_path / name, rows, "%g", header=header, comments="")
        return tmp_path / name

    return write


@pytest.fixture
def write_series(tmp_path):
    """Write values at a regular step as a CSV file."""

    def write(values, name="series.csv", start="2013-01-01", step="h", column="value"):
        times = pd.date_range(start, periods=len(values), freq=step)
        pd.DataFrame({"date": times, column: values}).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def stocked(write_grid):
    """Make a marsh from rows of habitat codes, holding only the given (species, pos, length_mm, worth)."""

    def make(rows, animals, overrides=None, **options):
        empty = {f"{species}.initial_number": 0 for species in SPECIES}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*young still arrive")
            model = MarshModel(seed=1, habitat=write_grid(rows), overrides=empty | (overrides or {}), **options)
        for species, pos, length_mm, worth in animals:
            a, b = getattr(model.parameters, species).length_weight
            cells, lengths = np.array([model.lattice.cell(*pos)]), np.array([float(length_mm)])
            group = model.process("marsh_recruitment")._group(
                SPECIES.index(species), worth, cells, lengths, a * lengths**b
            )
            model.process("marsh_recruitment")._add([group], young=False)
        return model

    return make


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fishsim(capsys, empty_folder):
    """Call the command line in an empty folder. Returns the exit code, standard output and standard error."""

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def simulated():
    """Tables of 200 years from a known model of perch and walleye."""
    return oneida().project(200, noise="all").tables()
