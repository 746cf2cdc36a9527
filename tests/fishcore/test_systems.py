"""What Windows and macOS do otherwise, imitated here."""

import errno
import os
import pickle
from pathlib import Path

import pandas as pd
import pytest

from fishcore import InputError
from fishcore.experiments.pools import Pool
from fishcore.experiments.sweeps import sweep
from fishcore.files.runs import Run
from fishcore.files.writing import check_folder
from matrix_models.shad import ShadModel


@pytest.fixture
def refuse(monkeypatch):
    """Deny some of `os`'s functions, as an access list does. Windows's `tempfile` would try again for hours."""

    def denied(*_, **__):
        raise PermissionError(errno.EACCES, "Access is denied")

    def deny(*names):
        monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: pytest.fail("This would hang on Windows."))
        for name in names:
            monkeypatch.setattr(os, name, denied)

    return deny


@pytest.mark.parametrize("name", ["", "new/deeper"])
def test_a_folder_that_an_access_list_closes_is_refused_at_once(tmp_path, refuse, name):
    refuse("open", "mkdir")
    with pytest.raises(InputError, match="Access is denied"):
        check_folder(tmp_path / name)


def test_the_root_of_a_drive_takes_new_folders_but_no_files(tmp_path, refuse):
    refuse("open")
    check_folder(tmp_path / "results")
    with pytest.raises(InputError, match="Access is denied"):
        check_folder(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_scanner_that_holds_the_trial_file_does_not_spoil_the_folder(tmp_path, refuse):
    refuse("unlink")
    check_folder(tmp_path)
    check_folder(tmp_path)


def test_a_drive_that_is_not_there_is_named(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Path, "exists", lambda _: False)
        with pytest.raises(InputError, match=r"Cannot write to .*: there is no drive"):
            check_folder(tmp_path)


def test_a_folder_is_empty_if_it_holds_only_what_a_file_browser_left(tmp_path):
    for name in (".DS_Store", "._.in-use", "desktop.ini", "Thumbs.db"):
        (tmp_path / name).touch()
    check_folder(tmp_path)
    assert len(list(tmp_path.iterdir())) == 4
    (tmp_path / ".notes").touch()
    with pytest.raises(InputError, match="not empty"):
        check_folder(tmp_path)


def test_a_cluster_is_sent_no_path_that_another_system_could_not_unpickle(tmp_path, monkeypatch):
    def each(pool, calls, real=Pool.each):
        calls = list(calls)
        assert b"pathlib" not in pickle.dumps([call[1:] for call in calls])
        return real(pool, calls)

    monkeypatch.setattr(Pool, "is_remote", True)
    monkeypatch.setattr(Pool, "each", each)
    (lengths := tmp_path / "lengths.csv").write_text("year,length_min,count\n1,60,5\n1,90,5\n")
    assert len(sweep(ShadModel, {}, lengths=lengths, years=1, workers=1)) == 1


def test_an_input_is_not_overwritten_under_another_spelling_of_its_name(tmp_path):
    (own := tmp_path / "Annual.csv").touch()
    if not (alias := tmp_path / "annual.csv").exists():  # as it does where case is ignored
        alias.hardlink_to(own)
    with pytest.raises(InputError, match="would overwrite the input"):
        Run({"annual": pd.DataFrame()}, {"inputs": {"flow": {"path": str(own)}}}).save(tmp_path, force=True)
