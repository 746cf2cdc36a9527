import csv

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishcore import InputError
from fishcore.files.runs import Run
from fishcore.files.writing import write_text

RUN = Run({"annual": pd.DataFrame({"year": [1], "eggs": [0.1 + 0.2]})}, {"seed": 4})


def test_a_saved_run_opens_to_the_last_digit(tmp_path):
    loaded = Run.load(RUN.save(tmp_path / "new/run"))
    assert loaded.tables["annual"].equals(RUN.tables["annual"])
    assert (loaded.record["seed"], loaded.record["format_version"]) == (4, 1)


@given(st.text("=+-@'\t a1,\"", max_size=5).map(lambda start: f"{start}SUM(A1)"))
def test_text_cannot_become_a_formula_and_comes_back_as_it_was(tmp_path_factory, text):
    table = pd.DataFrame({text: [text, "plain"], "change": [-1.5, 2.0], "label": ["-1.5", text]})
    folder = Run({"annual": table}, {}).save(tmp_path_factory.mktemp("run"))
    cells = [cell for row in csv.reader((folder / "annual.csv").read_text().splitlines()) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@\t"))] == ["-1.5", "-1.5"]
    assert Run.load(folder).tables["annual"].equals(table)


def test_a_write_that_is_interrupted_leaves_the_old_file_and_no_draft(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "annual.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_text(tmp_path / "annual.csv", pieces())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_nothing_is_overwritten_without_force(tmp_path):
    (tmp_path / "annual.csv").write_text("mine")
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        RUN.save(tmp_path)
    assert (tmp_path / "annual.csv").read_text() == "mine"
    RUN.save(tmp_path, force=True)
    assert (tmp_path / "annual.csv").read_text().startswith("year")
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ('{"format_version": 2, "tables": []}', "Upgrade fishsim"),
        ("[]", "not the record of a fishsim run"),
        ('{"format_version": 1, "tables": ["daily"]}', "missing or damaged"),
    ],
)
def test_a_folder_that_cannot_be_opened_says_why(tmp_path, record, message):
    (tmp_path / "run.json").write_text(record)
    with pytest.raises(InputError, match=message):
        Run.load(tmp_path)
