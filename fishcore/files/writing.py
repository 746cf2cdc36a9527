"""Write results so that nothing is lost: a file appears whole or not at all, and a full folder is refused."""

import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from uuid import uuid4

import pandas as pd

from fishcore.errors import InputError, WriteError
from fishcore.files.locks import LOCK, refuse_if_in_use

__all__ = [
    "CHECKPOINT",
    "DRAFTS",
    "check_folder",
    "is_among",
    "is_result",
    "new_file",
    "prepare_folder",
    "write_bytes",
    "write_table",
    "write_text",
]

DRAFTS, CHECKPOINT = ".*.part", "checkpoint.json"
_NOT_RESULTS = (DRAFTS, LOCK, ".DS_Store", "._*", "desktop.ini", "Thumbs.db")
_RETRIES_S, _ROWS_AT_ONCE = (0.02, 0.1, 0.5, 0), 50_000
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?([\d.]+([eE][-+]?\d+)?|inf)")


def check_folder(folder: Path | str, *, force: bool = False) -> Path:
    """Refuse a folder for results that could not be written, or in which something would be lost. None is made."""
    folder = Path(folder)
    with _unwritable(folder):
        refuse_if_in_use(folder)
        if not force and (folder / CHECKPOINT).exists():
            raise InputError(
                f"{folder} holds unfinished work. Finish it with `fishsim resume {folder}`, choose another folder, "
                "or overwrite with --force (force=True)."
            )
        if not force and folder.exists() and any(map(is_result, folder.iterdir())):
            raise InputError(f"{folder} is not empty. Choose another folder, or overwrite with --force (force=True).")
        _try_writing(folder)
    return folder


def _try_writing(folder: Path) -> None:
    """Not with `tempfile`, which on Windows may take a refusal for a clash of names, and try others for hours."""
    nearest = next((path for path in (folder, *folder.absolute().parents) if path.exists()), None)
    if nearest is None:
        raise InputError(f"Cannot write to {folder}: there is no drive {folder.anchor}. Choose another folder.")
    trial = nearest / f".{uuid4().hex[:8]}.part"
    try:
        trial.touch(exist_ok=False)
        remove: Callable[[], None] = trial.unlink
    except PermissionError:
        if nearest == folder:
            raise
        trial.mkdir()  # the root of Windows's own drive takes new folders, but no files
        remove = trial.rmdir
    with suppress(OSError):
        remove()


def is_result(path: Path) -> bool:
    """Whether a file is worth keeping, and is not a killed process's draft or lock, or a file browser's notes."""
    return not any(map(path.match, _NOT_RESULTS))


def is_among(file: Path | str, others: Iterable[Path]) -> bool:
    """Whether a file is one of these. Names cannot tell, since macOS ignores their case and `resolve` keeps it."""
    for other in others:
        with suppress(OSError, ValueError):
            if other.samefile(file):
                return True
    return False


def new_file(path: Path | str, *, force: bool = False) -> Path:
    """The path, once its folder is made. A file that is already there is refused, unless `force` is set."""
    if (path := Path(path)).exists() and not force:
        raise InputError(f"{path} exists. Choose another name, or overwrite it with --force (force=True).")
    return prepare_folder(path.parent, force=True) / path.name


def prepare_folder(folder: Path | str, *, force: bool = False) -> Path:
    """Check a folder for results, and make it."""
    folder = check_folder(folder, force=force)
    with _unwritable(folder):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def _unwritable(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Yield a draft, which takes the file's place once it is complete and on the disk."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    """Windows cannot replace a file that any program has open, as a virus scanner may for a moment."""
    for wait_s in _RETRIES_S:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(wait_s)
    raise WriteError(f"Cannot replace {path}. If it is open in another program, such as a spreadsheet, close it.")


def write_bytes(path: Path, data: bytes) -> None:
    """Write a file whole or not at all."""
    with whole_file(path) as file:
        file.write(data)


def write_text(path: Path, text: str | Iterable[str]) -> None:
    """The same for text, which may come in pieces."""
    pieces = [text] if isinstance(text, str) else text
    with whole_file(path) as file:
        file.writelines(piece.encode(errors="backslashreplace") for piece in pieces)


def write_table(path: Path, table: pd.DataFrame) -> None:
    """The same for a table, without its index."""
    starts = range(0, len(table) or 1, _ROWS_AT_ONCE)
    write_text(path, (as_csv(table.iloc[start : start + _ROWS_AT_ONCE], header=not start) for start in starts))


def as_csv(table: pd.DataFrame, *, header: bool = True) -> str:
    """CSV in which an apostrophe goes before any text that a spreadsheet would take for a formula."""
    return _change_text(table, _as_text).to_csv(index=False, header=header, lineterminator="\n")


def read_written_table(path: Path, words: Iterable[str] = ()) -> pd.DataFrame:
    """The table that `write_table` was given. The columns in `words` stay text, even if they look like numbers."""
    table = pd.read_csv(path, converters=dict.fromkeys(words, str))
    return _change_text(table, lambda text: text.removeprefix("'") if _FORMULA.match(text) else text)


def _as_text(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _change_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    def changes(cells: Iterable[Any]) -> dict[str, str]:
        return {cell: new for cell in cells if isinstance(cell, str) and (new := change(cell)) != cell}

    table = table.rename(columns=changes(table.columns))
    for place, (_, cells) in enumerate(table.items()):
        if cells.dtype.kind == "O" and (found := changes(cells.astype(str).unique())):
            table.isetitem(place, cells.astype(object).map(lambda cell, found=found: found.get(str(cell), cell)))
    return table
