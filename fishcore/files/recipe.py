"""What it takes to make a run again, as its `run.json` or `checkpoint.json` records it."""

import inspect
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fishcore.errors import InputError, InputWarning
from fishcore.files.own_processes import OwnProcesses, describe_system
from fishcore.files.own_rules import OwnRules
from fishcore.files.runs import COPIES, RULES_COPY, checksum, find_copy, keep_copies, package_versions

__all__ = ["Recipe", "arguments_of", "beyond_record"]

_NUMERICAL = ("fishsim", "numba", "numpy", "scipy")
_NOT_FILES = (
    "parameters",
    "scenario",
    "overrides",
    "seed",
    "rng",
    "start",
    "rules",
    "processes",
    "fish_class",
    "threads",
    "quick",
    "values",
)


class InputFile(BaseModel):
    """A user's file, as a run found it."""

    path: str
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    read: str = ""

    def find(self, folder: Path) -> Path | None:
        """The copy in the run's folder or in that of its sweep or fit, or else the original if it is unchanged."""
        copies = (find_copy(one, self.sha256) for one in (folder, folder / ".." / ".."))
        originals = (path for path in (Path(self.path), folder.parent / self.path) if checksum(path) == self.sha256)
        return next(filter(None, copies), None) or next(originals, None)


class RecordedRules(BaseModel):
    """The rules that a user replaced, and her code. It is only ever compared or shown."""

    names: list[str]
    source: str
    imported: str = ""
    values: str = ""

    def match(self, own: OwnRules) -> bool:
        """Whether these are the rules that she has now named."""
        return (own.source, own.imported) == (self.source, self.imported) and self.values in ("", own.values)


class RecordedCode(BaseModel):
    """A user's processes or her system. It too is only ever compared or shown."""

    names: list[str]
    source: str
    digest: str


class Recipe(BaseModel):
    """A run's settings. `source` is the file that they came from."""

    model_config = ConfigDict(strict=True, frozen=True)

    source: Path
    system: str
    rules_version: int = 1
    scenario: str
    seed: int | None = None
    days: int | None = None
    years: int | None = None
    start: int | None = None
    spin_up: int = 0  # the years, among those days or years, that the tables leave out
    parameters: dict[str, Any]
    sources: dict[str, str] = {}  # a user's, for her values
    inputs: dict[str, InputFile]
    versions: dict[str, str]
    rules: RecordedRules | None = None
    processes: RecordedCode | None = None
    system_code: RecordedCode | None = None
    fish_class: str | None = None
    reseeded: list[Any] | None = None
    scripted: list[str] = []

    @classmethod
    def of(cls, record: Mapping[str, Any], source: Path) -> "Recipe":
        """The recipe in a record."""
        try:
            return cls.model_validate({**record, "source": source})
        except ValidationError as error:
            field = ".".join(map(str, error.errors()[0]["loc"]))
            raise InputError(f"{source} is not the record of a model's run: it has no usable {field!r}.") from None

    def require_system(self, system: str) -> None:
        """Refuse the record of another system."""
        if self.system != system:
            raise InputError(f"{self.source} is a run of {self.system!r}, not of {system!r}.")

    def require_rules(self, given: object, hint: str = "") -> None:
        """Refuse to go on without the rules that the run had. Code in a folder is never run unless it is named."""
        if self.rules and given is None:
            raise InputError(
                f"The run in {self.source.parent} replaced the rule {' and '.join(self.rules.names)}, and fishsim "
                f"never runs code from a folder unasked. Name the file again with --rules (rules=). A copy is in "
                f"{self.source.parent / RULES_COPY}: read it before you use it.{hint}"
            )

    def require_processes(self, given: object, hint: str = "") -> None:
        """The same for its processes."""
        if self.processes and given is None:
            raise InputError(
                f"The run in {self.source.parent} added the process {' and '.join(self.processes.names)}, and fishsim "
                "never runs code from a folder unasked. Name the file again with --processes (processes=). A copy is "
                f"in {self.source.parent / COPIES / 'processes.py'}: read it before you use it.{hint}"
            )

    def differences(self, model: type, processes: Any) -> list[str]:
        """A sentence for a user's system, and one for her added processes, if they are not those of the run."""
        added, said = OwnProcesses.choose(processes), []
        pairs: dict[str, Any] = {"processes": (self.processes, added and added.record())}
        pairs |= {"system": (self.system_code, describe_system(model))} if self.system_code else {}
        is_same_python = self.versions.get("python") == package_versions()["python"]  # a digest is of compiled code
        for kind, (then, now) in pairs.items():
            if now and not then:
                said.append(f"The run in {self.source.parent} began with no processes of yours. Leave out --processes.")
            elif then and not (
                now and (now["digest"] == then.digest if is_same_python else now["source"] == then.source)
            ):
                copy = self.source.parent / COPIES / f"{kind}.py"
                said.append(f"The code of your {kind} is not that with which the run began, which is in {copy}.")
        return said

    def options(self, model: type) -> dict[str, int]:
        """The model's arguments other than its parameters and files."""
        given = {name: value for name in ("seed", "start") if (value := getattr(self, name)) is not None}
        if "start" in given and "start" not in inspect.signature(model).parameters:
            raise InputError(f"{self.source} has a start, which does not apply to {self.system}.")
        return given

    def files(self, model: type, but: Collection[str] = (), processes: Any = None) -> dict[str, Path]:
        """The user's files, by the model's argument. One that is gone or has changed is refused."""
        found = {}
        for name in (name for name in self.inputs if name not in but):
            if name in _NOT_FILES or name not in arguments_of(model, processes):
                raise InputError(f"{self.source} lists a file as {name!r}, which does not apply to {self.system}.")
            if (path := self.inputs[name].find(self.source.parent)) is None:
                raise InputError(
                    f"The run in {self.source.parent} read {self.inputs[name].path}, which is gone or has changed. "
                    f"Put the same file back, or start a new run with --{name.replace('_', '-')} FILE."
                )
            found[name] = path
        return found

    def keep_copies(self) -> None:
        """Copy the user's files into the run's folder, so that it can be repeated wherever the folder goes."""
        folder = self.source.parent
        for file in self.inputs.values():
            if found := file.find(folder):
                keep_copies(folder, {str(found): found.read_bytes()})

    def warn_of_versions(self) -> None:
        """Say so if the numbers were made by other code than is installed now."""
        warn_of_versions(self.versions, self.source)


def arguments_of(model: Any, processes: Any = None) -> list[str]:
    """The names of a model's arguments, with the files of a system that has these further processes."""
    named = [name for base in model.__mro__ if "catalogue" in vars(base) for name in inspect.signature(base).parameters]
    return [*named, *(model.file_names(processes) if hasattr(model, "file_names") else ())]


def warn_of_versions(versions: Mapping[str, str], source: Path | str) -> None:
    """The same for any stored work."""
    now = package_versions()
    if others := [f"{name} {versions[name]}" for name in _NUMERICAL if versions.get(name, now[name]) != now[name]]:
        message = f"{source} was made with {', '.join(others)}. Other versions may give other numbers."
        warnings.warn(message, InputWarning, stacklevel=4)


def beyond_record(record: Mapping[str, Any]) -> list[str]:
    """What a script did to a run that its record can name but cannot repeat."""
    fish = [f"fish of the class {record['fish_class']}"] if record.get("fish_class") else []
    return [*record.get("scripted", ()), *fish, *["a reset of its random numbers"] * bool(record.get("reseeded"))]
