"""Run folders: tidy tables beside a `run.json` that says how they were made."""

import hashlib
import json
import platform
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fishcore.errors import InputError, whole_number
from fishcore.files.copies import held_copy
from fishcore.files.locks import refuse_if_in_use
from fishcore.files.own_code import is_ours
from fishcore.files.writing import (
    CHECKPOINT,
    DRAFTS,
    is_among,
    prepare_folder,
    read_written_table,
    write_bytes,
    write_table,
    write_text,
)
from fishcore.readers._text import decode, read_from_disk
from fishcore.reports.shown import Shown
from fishcore.text_forms import counted, few, text_form

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = [
    "RUN_FORMAT",
    "RUN_RECORD",
    "Run",
    "checksum",
    "describe_input",
    "describe_script",
    "find_copy",
    "keep_copies",
    "package_versions",
    "read_copies",
    "read_record",
]

RUN_FORMAT, RUN_RECORD = 1, "the record of a fishsim run"
COPIES, RULES_COPY = "inputs", "inputs/rules.py"
OWN_CODE = {"rules": "rules", "processes": "processes", "system_code": "system"}  # a record's entries, and their files
_PACKAGES = ("fishsim", "mesa", "numba", "numpy", "pandas", "scipy", "statsmodels")
_HEADLINES = {  # the columns of `annual` that a run's text form shows before any others
    *("abundance", "mean_abundance", "peak_abundance", "mean_biomass_g", "production_g", "eggs"),
    *("spawners", "yearlings", "adults", "parr", "smolts", "yield_kg", "recruits", "biomass_kg"),
}
_version = cache(version)


@dataclass(frozen=True)
class Run(Shown):
    """The results of one run of a model, which can be saved as a folder and loaded again.

    Attributes:
        tables: The run's tables by name, such as `annual`.
        record: How the run was made, including its parameters. It becomes the folder's `run.json`.
        files: The contents of the user's files as the model read them, by path. `save` puts them in the folder.

    Examples:
        >>> import fishsim, tempfile
        >>> run = fishsim.ShadModel().run(years=3)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     again = fishsim.Run.load(run.save(folder))
        >>> again.record["system"], again.tables["annual"]["year"].tolist()
        ('shad', [1, 2, 3])
    """

    tables: Mapping[str, pd.DataFrame]
    record: Mapping[str, Any]
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False, compare=False)

    def __repr__(self) -> str:
        record = self.record
        facts = [f"Run of {record['system']}" if "system" in record else "Run"]
        facts += [f"{key} {record[key]}" for key in ("scenario", "seed") if record.get(key) is not None]
        if isinstance(days := record.get("days"), int):
            facts.append(counted(days, "day") if days % 365 else counted(days // 365, "year"))
        elif isinstance(record.get("years"), int):
            facts.append(counted(record["years"], "year"))
        means: list[str | pd.DataFrame] = []
        with suppress(LookupError, TypeError, ValueError):  # a run that was made by hand may hold any tables
            means = self._headlines()
        tables = few(f"{name} ({counted(len(table), 'row')})" for name, table in self.tables.items())
        see = ".tables[name], .record, .settled_years, .save(folder)"
        return text_form(", ".join(facts), *means, f"Tables: {tables}", see=see)

    def _headlines(self) -> list[str | pd.DataFrame]:
        """The means of a few columns of `annual` over the settled years, under a line that says which those are."""
        annual, settled = self.tables["annual"], self.settled_years
        rows = annual[annual["year"].between(settled[0], settled[-1])]
        numbers = [name for name in rows.select_dtypes("number") if name not in ("year", "species", "days")]
        columns = sorted(numbers, key=lambda name: name not in _HEADLINES)[:4]
        if rows.empty or not columns:
            return []
        first, last = rows["year"].agg(["min", "max"]) + self.record.get("start", 1) - 1
        heading = f"Means of years {first} to {last}" if last > first else f"Year {last}"
        if self.is_too_short or self.record.get("days", 365) < 365:
            heading += " (the run is too short for a fair summary)"
        if "species" in rows:
            return [f"{heading}:", rows.groupby("species", sort=False, observed=True)[columns].mean()]
        return [f"{heading}:", pd.DataFrame([rows[columns].mean()])]

    @property
    def settled_years(self) -> range:
        """The years that a summary should average.

        These leave out a last part-year, and the years in which the model settles if it ran for as long again. Years in
        which a river was still filling with fish are always left out. If the run has no others, it is its last alone.
        A spin-up that you asked for takes the place of the model's own years to settle.
        """
        whole = max(self.record["days"] // 365, 1) if "days" in self.record else self.tables["annual"]["year"].max()
        spin_up = self.record.get("spin_up_years", 0)
        skipped = spin_up if whole >= 2 * spin_up else self.record.get("empty_years", 0)
        if asked := self.record.get("spin_up"):
            whole, skipped = max(whole, asked + 1), max(asked, self.record.get("empty_years", 0))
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

    def after_spin_up(self, years: int) -> "Run":
        """The run without its first `years`. The rest keep their numbers, and the record says what was left out."""
        if not (years := whole_number("spin_up", years, 0, 10**6)) > self.record.get("spin_up", 0):
            return self
        if years >= self.tables["annual"]["year"].max():
            raise InputError(
                f"A spin-up of {counted(years, 'year')} would leave nothing of this run. Run it for longer."
            )
        tables = {
            name: table[table["year"] > years].reset_index(drop=True) if "year" in table else table
            for name, table in self.tables.items()
        }
        return Run(tables, {**self.record, "spin_up": years}, self.files)

    def make_report(self) -> "Report":
        from fishcore.reports.runs import report_of

        return report_of(self)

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
        keep_copies(folder, self.files)
        sizes = {name: (folder / f"{name}.csv").stat().st_size for name in self.tables}
        record = {**self.record, "format_version": RUN_FORMAT, "tables": list(self.tables), "table_bytes": sizes}
        write_text(folder / "run.json", json.dumps(record, indent=2, allow_nan=False) + "\n")
        return folder

    def keep_rules(self, folder: Path) -> None:
        """Put any code of the user's in a folder, as files that she can name to repeat the run."""
        for entry, name in OWN_CODE.items():
            if code := self.record.get(entry):
                keep_code(folder / COPIES, code, name)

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


def keep_copies(folder: Path, files: Mapping[str, bytes]) -> dict[str, str]:
    """Put the contents of a user's files under a folder's `inputs`. Returns their checksums, by path."""
    checksums = {path: hashlib.sha256(data).hexdigest() for path, data in files.items()}
    for path, sha256 in checksums.items():
        if not find_copy(folder, sha256):
            write_bytes(prepare_folder(folder / COPIES / sha256[:12], force=True) / Path(path).name, files[path])
    return checksums


def find_copy(folder: Path, sha256: str) -> Path | None:
    """The file under a folder's `inputs` that has this checksum."""
    copies = sorted((folder / COPIES / sha256[:12]).glob("*")) if sha256.isalnum() else []
    return next((path for path in copies if not path.match(DRAFTS) and checksum(path) == sha256), None)


def read_copies(folder: Path, checksums: Mapping[str, str]) -> dict[str, bytes]:
    """What `keep_copies` was given. An original stands in for a lost copy only if it is unchanged."""
    files = {}
    for path, sha256 in checksums.items():
        if checksum(found := find_copy(folder, str(sha256)) or Path(path)) != sha256:
            raise InputError(
                f"The work in {folder} read {path}, which is gone or has changed, and its copy under {folder / COPIES} "
                "is missing or damaged. Put either back, or start again in another folder."
            )
        files[path] = read_from_disk(found)
    return files


def keep_code(folder: Path, code: Mapping[str, Any], kind: str = "rules") -> None:
    """Write a user's recorded code as `rules.py` or the like, beside any modules of hers that it imports."""
    prepare_folder(folder, force=True)
    for name, source in {**code.get("modules", {}), kind: code["source"]}.items():
        if name.isidentifier():
            write_text(folder / f"{name}.py", source)


def package_versions() -> dict[str, str]:
    """The versions on which a result can depend."""
    return {"python": platform.python_version(), **{name: _version(name) for name in _PACKAGES}}


def read_record(path: Path, known_format: int, kind: str) -> dict[str, Any]:
    """A JSON file that fishsim wrote, in a format that this version knows."""
    text = decode(path, read_from_disk(path))
    try:
        record = json.loads(text)
        stored = record["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is not {kind}, or is damaged.") from None
    if type(stored) is not int or not 1 <= stored <= known_format:
        raise InputError(f"{path} has format_version {stored!r}, not {known_format}. Upgrade fishsim.")
    return record


def describe_input(path: Path | str, summary: str) -> dict[str, str]:
    """An input's entry in `run.json`. A folder has the checksum of nothing."""
    held = held_copy(path)
    sha256 = (held is None and checksum(Path(path))) or hashlib.sha256(held or b"").hexdigest()
    return {"path": str(path), "sha256": sha256, "read": summary}


def describe_script(model: object, done: Collection[str] = ()) -> dict[str, list[str]]:
    """The entry in `run.json` for a user's subclass of a model, and for whatever else her script has `done` to it."""
    own = (
        [] if model is None or is_ours(type(model).__module__) else [f"the model's subclass {type(model).__qualname__}"]
    )
    return {"scripted": named} if (named := [*own, *sorted(done)]) else {}


def checksum(path: Path) -> str | None:
    """A file's SHA-256, if it is an ordinary one that can be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
