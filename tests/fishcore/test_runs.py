import pandas as pd
import pytest

from fishcore import InputError
from fishcore.runs import Run

RUN = Run({"annual": pd.DataFrame({"year": [1], "eggs": [0.1 + 0.2]})}, {"seed": 4})


def test_a_saved_run_opens_to_the_last_digit(tmp_path):
    loaded = Run.load(RUN.save(tmp_path / "new/run"))
    assert loaded.tables["annual"].equals(RUN.tables["annual"])
    assert (loaded.record["seed"], loaded.record["format_version"]) == (4, 1)


def test_a_format_1_folder_opens(tmp_path):
    (tmp_path / "run.json").write_text('{"format_version": 1, "system": "marsh", "tables": ["daily"]}')
    (tmp_path / "daily.csv").write_text("year,day,species,abundance\n1,1,blue_crab,8.5\n")
    assert Run.load(tmp_path).tables["daily"].loc[0, "abundance"] == 8.5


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
