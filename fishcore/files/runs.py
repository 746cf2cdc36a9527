"""Run folders: tidy tables beside a `run.json` that says how they were made."""

import hashlib
import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.errors import InputError
from fishcore.files.locks import refuse_if_in_use
from fishcore.files.readers import read_text
from fishcore.files.writing import CHECKPOINT, is_among, prepare_folder, read_written_table, write_table, write_text

__all__ = ["RUN_FORMAT", "RUN_RECORD", "Run", "checksum", "describe_input", "package_versions", "read_record"]

RUN_FORMAT, RUN_RECORD = 1, "the record of a fishsim run"
RULES_COPY = "inputs/rules.py"
_PACKAGES = ("fishsim", "mesa", "numba", "numpy", "pandas", "scipy", "statsmodels")
_version = cache(version)


@dataclass(frozen=True)
class Run:
    """A run's tables by name, and the record that becomes its `run.json`."""

    tables: Mapping[str, pd.DataFrame]
    record: Mapping[str, Any]

    @property
    def settled_years(self) -> range:
        """The years that a summary should average.

        These leave out a last part-year, and the years in which the model settles if it ran for as long again. Years in
        which a river was still filling with fish are always left out. If the run has no others, it is its last alone.
        """
        whole = max(self.record["days"] // 365, 1) if "days" in self.record else self.tables["annual"]["year"].max()
        spin_up = self.record.get("spin_up_years", 0)
        skipped = spin_up if whole >= 2 * spin_up else self.record.get("empty_years", 0)
        return range(min(skipped + 1, whole), whole + 1)

    @property
    def is_too_short(self) -> bool:
        """Whether it ended before a whole year with fish of every age."""
        return self.settled_years[0] <= self.record.get("empty_years", 0)

    def describe_years(self) -> str:
        """A sentence on which years a summary is of."""
        first, last = (self.settled_years[end] + self.record.get("start", 1) - 1 for end in (0, -1))
        if not self.is_too_short:
            return (
                f"The results are means of years {first} to {last}."
                if last > first
                else f"The results are of year {last}."
            )
        return (
            f"The run is too short for a fair summary: the model starts empty, and takes {self.record['empty_years']} "
            f"years to fill with fish of every age. The results are of year {last} alone. Run for longer, or start "
            "with fish in it (initial.number)."
        )

    def prepare(self, folder: Path | str, *, force: bool = False) -> Path:
        """Make a folder ready for `save`. Even `force` will not write over one of the run's own inputs."""
        outputs = {Path(folder, f"{name}.csv") for name in self.tables}
        for file in self.record.get("inputs", {}).values():
            if is_among(file["path"], outputs):
                raise InputError(f"A table would overwrite the input {file['path']}. Choose another folder.")
        return prepare_folder(folder, force=force)

    def save(self, folder: Path | str, *, force: bool = False) -> Path:
        """Write the run folder. One that holds files already is refused, unless `force` is set."""
        folder = self.prepare(folder, force=force)
        (folder / "run.json").unlink(missing_ok=True)  # written last, it marks the folder as whole
        for name, table in self.tables.items():
            write_table(folder / f"{name}.csv", table)
        self.keep_rules(folder)
        sizes = {name: (folder / f"{name}.csv").stat().st_size for name in self.tables}
        record = {**self.record, "format_version": RUN_FORMAT, "tables": list(self.tables), "table_bytes": sizes}
        write_text(folder / "run.json", json.dumps(record, indent=2, allow_nan=False) + "\n")
        return folder

    def keep_rules(self, folder: Path) -> None:
        """Put the source of any rules of the user's in a folder, as a file that she can name to repeat the run."""
        if rules := self.record.get("rules"):
            prepare_folder((folder / RULES_COPY).parent, force=True)
            write_text(folder / RULES_COPY, rules["source"])

    @classmethod
    def load(cls, folder: Path | str) -> "Run":
        """Open a run folder."""
        path = Path(folder) / "run.json"
        if not path.exists() and path.with_name(CHECKPOINT).exists():
            refuse_if_in_use(folder)
            raise InputError(f"The run in {folder} is not finished. Finish it with `fishsim resume {folder}`.")
        record = read_record(path, RUN_FORMAT, RUN_RECORD)
        try:
            tables = {name: read_written_table(path.with_name(f"{name}.csv")) for name in record["tables"]}
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"A table in {folder} is missing or damaged: {error}") from None
        return cls(tables, record)


def package_versions() -> dict[str, str]:
    """The versions on which a result can depend."""
    return {"python": platform.python_version(), **{name: _version(name) for name in _PACKAGES}}


def read_record(path: Path, known_format: int, kind: str) -> dict[str, Any]:
    """A JSON file that fishsim wrote, in a format that this version knows."""
    text = read_text(path)
    try:
        record = json.loads(text)
        stored = record["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is not {kind}, or is damaged.") from None
    if stored != known_format:
        raise InputError(f"{path} has format_version {stored!r}, not {known_format}. Upgrade fishsim.")
    return record


def describe_input(path: Path | str, summary: str) -> dict[str, str]:
    """An input file's entry in `run.json`. A pipe cannot be read twice, so it has the checksum of nothing."""
    return {"path": str(path), "sha256": checksum(Path(path)) or hashlib.sha256().hexdigest(), "read": summary}


def checksum(path: Path) -> str | None:
    """A file's SHA-256, if it is an ordinary one that can be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
