"""Run folders: tidy tables beside a `run.json` that says how they were made."""

import hashlib
import json
import os
import platform
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.errors import InputError
from fishcore.readers._text import read_text

__all__ = ["Run"]

RUN_FORMAT = 1
_PACKAGES = ("fishsim", "mesa", "numba", "numpy", "pandas", "scipy", "statsmodels")
_version = cache(version)


@dataclass(frozen=True)
class Run:
    """A run's tables by name, and the record that becomes its `run.json`."""

    tables: Mapping[str, pd.DataFrame]
    record: Mapping[str, Any]

    def prepare(self, folder: Path | str, *, force: bool = False) -> Path:
        """Make a folder ready for `save`. Even `force` will not write over one of the run's own inputs."""
        outputs = {Path(folder, f"{name}.csv").resolve() for name in self.tables}
        for file in self.record.get("inputs", {}).values():
            if Path(file["path"]).resolve() in outputs:
                raise InputError(f"A table would overwrite the input {file['path']}. Choose another folder.")
        return prepare_folder(folder, force=force)

    def save(self, folder: Path | str, *, force: bool = False) -> Path:
        """Write the run folder. One that holds files already is refused, unless `force` is set."""
        folder = self.prepare(folder, force=force)
        (folder / "run.json").unlink(missing_ok=True)  # written last, it marks the folder as whole
        for name, table in self.tables.items():
            write_text(folder / f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))
        sizes = {name: (folder / f"{name}.csv").stat().st_size for name in self.tables}
        record = {**self.record, "format_version": RUN_FORMAT, "tables": list(self.tables), "table_bytes": sizes}
        write_text(folder / "run.json", json.dumps(record, indent=2, allow_nan=False) + "\n")
        return folder

    @classmethod
    def load(cls, folder: Path | str) -> "Run":
        """Open a run folder."""
        path = Path(folder) / "run.json"
        text = read_text(path)
        try:
            record = json.loads(text)
            stored, names = record["format_version"], record["tables"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not the record of a fishsim run.") from None
        if stored != RUN_FORMAT:
            raise InputError(f"{path} has format_version {stored!r}, not {RUN_FORMAT}. Upgrade fishsim.")
        try:
            tables = {n: pd.read_csv(path.with_name(f"{n}.csv")) for n in names}
        except (OSError, ValueError) as error:
            raise InputError(f"A table in {folder} is missing or damaged: {error}") from None
        return cls(tables, record)


def package_versions() -> dict[str, str]:
    """The versions on which a result can depend."""
    return {"python": platform.python_version(), **{name: _version(name) for name in _PACKAGES}}


def describe_input(path: Path | str, summary: str) -> dict[str, str]:
    """An input file's entry in `run.json`."""
    return {"path": str(path), "sha256": hashlib.sha256(Path(path).read_bytes()).hexdigest(), "read": summary}


def prepare_folder(folder: Path | str, *, force: bool = False) -> Path:
    """Make a folder for results, having checked that it can be written and that nothing would be lost."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not force and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Choose another folder, or overwrite with --force (force=True).")
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return folder


def write_text(path: Path, text: str | Iterable[str]) -> None:
    """Write a file, which may come in pieces, whole or not at all."""
    write_bytes(path, (piece.encode() for piece in ([text] if isinstance(text, str) else text)))


def write_bytes(path: Path, data: bytes | Iterable[bytes]) -> None:
    """As `write_text`, for a file that is not text."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
