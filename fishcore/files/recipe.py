"""What it takes to make a run again, as its `run.json` or `checkpoint.json` records it."""

import inspect
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fishcore.errors import InputError, InputWarning
from fishcore.files.own_rules import OwnRules
from fishcore.files.runs import RULES_COPY, checksum, package_versions
from fishcore.files.writing import DRAFTS, prepare_folder, write_bytes

__all__ = ["Recipe"]

COPIES = "inputs"
_NUMERICAL = ("fishsim", "numba", "numpy", "scipy")
_NOT_FILES = (
    "parameters",
    "scenario",
    "overrides",
    "seed",
    "rng",
    "start",
    "rules",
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

    def copies(self, folder: Path) -> Path:
        """Where a run folder keeps it."""
        return folder / COPIES / self.sha256[:12]

    def find(self, folder: Path) -> Path | None:
        """The run folder's copy, or else the original if it is unchanged."""
        copies = [path for path in sorted(self.copies(folder).glob("*")) if not path.match(DRAFTS)]
        places = [*copies, Path(self.path), folder.parent / self.path]
        return next((path for path in places if checksum(path) == self.sha256), None)


class RecordedRules(BaseModel):
    """The rules that a user replaced, and her code. It is only ever compared or shown."""

    names: list[str]
    source: str
    imported: str = ""

    def match(self, own: OwnRules) -> bool:
        """Whether these are the rules that she has now named."""
        return (own.source, own.imported) == (self.source, self.imported)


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
    parameters: dict[str, Any]
    inputs: dict[str, InputFile]
    versions: dict[str, str]
    rules: RecordedRules | None = None
    fish_class: str | None = None
    reseeded: list[Any] | None = None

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

    def options(self, model: type) -> dict[str, int]:
        """The model's arguments other than its parameters and files."""
        given = {name: value for name in ("seed", "start") if (value := getattr(self, name)) is not None}
        if "start" in given and "start" not in inspect.signature(model).parameters:
            raise InputError(f"{self.source} has a start, which does not apply to {self.system}.")
        return given

    def files(self, model: type, but: Collection[str] = ()) -> dict[str, Path]:
        """The user's files, by the model's argument. One that is gone or has changed is refused."""
        found = {}
        for name in (name for name in self.inputs if name not in but):
            if name in _NOT_FILES or name not in inspect.signature(model).parameters:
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
            if (found := file.find(folder)) and found.parent != file.copies(folder):
                write_bytes(prepare_folder(file.copies(folder), force=True) / found.name, found.read_bytes())

    def warn_of_versions(self) -> None:
        """Say so if the numbers were made by other code than is installed now."""
        now = package_versions()
        if others := [f"{n} {self.versions[n]}" for n in _NUMERICAL if self.versions.get(n, now[n]) != now[n]]:
            message = f"{self.source} was made with {', '.join(others)}. Other versions may give other numbers."
            warnings.warn(message, InputWarning, stacklevel=3)
