"""An unfinished run in its folder: `checkpoint.json` says what is to be run, and `checkpoint.npz` how far it got."""

import hashlib
import json
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from time import monotonic
from tokenize import TokenError
from typing import Any

import numpy as np

from fishcore.errors import InputError, InputWarning, UnstorableError, whole_number
from fishcore.files.own_processes import OwnProcesses
from fishcore.files.recipe import Recipe
from fishcore.files.runs import COPIES, RULES_COPY, Run, keep_copies, read_record
from fishcore.files.writing import CHECKPOINT, DRAFTS, whole_file, write_text
from fishcore.parameters import with_sources

__all__ = ["Checkpoint"]

CHECKPOINT_FORMAT = 2
_STATE, _VALUES = "checkpoint.npz", "values.json"
_USUAL_INTERVAL_S, _RUNNING_PER_SAVING = 5.0, 50
_MOST_DAYS = 4000 * 365  # the longest run, on top of the longest before it
_DAMAGE = (
    *(ArithmeticError, AttributeError, LookupError, TypeError, ValueError),  # values that do not fit
    *(EOFError, MemoryError, OSError, RuntimeError, SyntaxError, TokenError, zipfile.BadZipFile, zlib.error),
)


@dataclass
class Checkpoint:
    """`plan` is a run's record, with the `days` or `years` that it is to last.

    `every_s` is the time between saves. By default that is 5 s, or more if saving would take over 2% of the time.
    """

    folder: Path
    plan: Mapping[str, Any]
    every_s: float | None = None
    _saved_at: float = field(default_factory=monotonic)
    _saving_s: float = 0.0

    @classmethod
    def begin(
        cls, folder: Path, plan: Mapping[str, Any], model: Any = None, files: Mapping[str, bytes] | None = None
    ) -> "Checkpoint":
        """Start on a run in a prepared folder, from a model's present state or else from a fresh model.

        `files` are the contents of the user's files as the model read them. Otherwise they are copied from the disk.
        """
        checkpoint = cls(folder, json.loads(json.dumps({"format_version": CHECKPOINT_FORMAT, **plan})))
        checkpoint.remove()
        if model is not None:
            checkpoint.save(model)
        Run({}, plan).keep_rules(folder)
        keep_copies(folder, files or {})
        if "inputs" in plan and not files:
            checkpoint.recipe.keep_copies()
        write_text(folder / CHECKPOINT, json.dumps(checkpoint.plan, indent=2) + "\n")
        return checkpoint

    @classmethod
    def open(cls, folder: Path | str) -> "Checkpoint":
        """The unfinished run in a folder."""
        if not (path := Path(folder, CHECKPOINT)).is_file():
            raise InputError(f"{folder} has no {CHECKPOINT}, so there is no unfinished run to resume.")
        return cls(Path(folder), read_record(path, CHECKPOINT_FORMAT, "a checkpoint"))

    @property
    def recipe(self) -> Recipe:
        """The run's settings."""
        return Recipe.of(self.plan, self.folder / CHECKPOINT)

    def model(self, model_class: Any, rules: Any = None, processes: Any = None) -> Any:
        """The model, as it was when it was last saved. A user must give any `rules` or `processes` again."""
        recipe, processes = self.recipe, None if processes is None else OwnProcesses.choose(processes)
        recipe.require_rules(rules)
        recipe.require_processes(processes)
        recipe.warn_of_versions()
        if self.plan.get("on_day"):
            warnings.warn("The run was started with an on_day, which is no longer called.", InputWarning, stacklevel=3)
        options: dict[str, Any] = recipe.options(model_class) | recipe.files(model_class, processes=processes)
        if rules is not None:
            if not recipe.rules:
                raise InputError(f"The run in {self.folder} began with the model's own rules. Leave out --rules.")
            options["rules"] = model_class.rulebook.choose(rules)
            if not recipe.rules.match(options["rules"]):
                raise InputError(
                    f"These rules are not those with which the run began, which are in {self.folder / RULES_COPY}. "
                    "Give those, with any files of yours that they import or read as they were, or start a new run."
                )
        if processes is not None:
            options["processes"] = processes
        for difference in recipe.differences(model_class, processes):
            remedy = " Give that, with any files that it imports or reads, or start a new run."
            raise InputError(difference + remedy * difference.endswith(".py."))
        parameters = model_class.catalogue.carry_over(recipe.parameters, recipe.rules_version, recipe.source)
        model = model_class(scenario=recipe.scenario, overrides=with_sources(parameters, recipe.sources), **options)
        if recipe.inputs:
            recipe.keep_copies()
            model.inputs.update(self.plan["inputs"])  # the paths that the user gave, and not those of the copies
        if (path := self.folder / _STATE).exists():
            try:
                model.restore_state("", self._read_state(path))
            except _DAMAGE as error:
                problem = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
                raise InputError(f"{path} is damaged: {problem}. Delete it to resume from the first day.") from None
        return model

    def days_left(self, model: Any) -> int:
        """How far a model is from the end of the run."""
        return whole_number("days", self.recipe.days, model.days_run, _MOST_DAYS) - model.days_run

    def save(self, model: Any) -> None:
        """Replace the saved state. If it cannot be stored, the last one stays, and still gives the same result."""
        try:
            start, state = monotonic(), model.capture_state("")
        except UnstorableError as error:
            message = f"{error} The run goes on, but `resume` would start from its last checkpoint or its first day."
            warnings.warn(message, InputWarning, stacklevel=2)
            self.every_s = inf
            return
        arrays: dict[str, Any] = {key: value for key, value in state.items() if isinstance(value, np.ndarray)}
        values = {key: value for key, value in state.items() if key not in arrays} | {"plan": self._digest}
        arrays[_VALUES] = np.array(json.dumps(values).encode())
        with whole_file(self.folder / _STATE) as file:
            np.savez_compressed(file, **arrays)
        self._saved_at = monotonic()
        self._saving_s = self._saved_at - start

    @contextmanager
    def saved_if_interrupted(self, model: Any, last_day: float = inf) -> Iterator[None]:
        """At Ctrl-C, save the model if it has finished a day, up to `last_day`."""
        try:
            yield
        except KeyboardInterrupt:
            if model.is_between_days and model.days_run <= last_day:
                self.save(model)
            raise

    def save_if_due(self, model: Any) -> None:
        """Save, if it is time to."""
        usual_s = max(_USUAL_INTERVAL_S, _RUNNING_PER_SAVING * self._saving_s)
        if monotonic() - self._saved_at >= (usual_s if self.every_s is None else self.every_s):
            self.save(model)

    def remove(self) -> None:
        """Clear it away, with any drafts that a killed process left."""
        drafts = [*self.folder.glob(DRAFTS), *self.folder.glob(f"{COPIES}/*/{DRAFTS}")]
        for path in (self.folder / CHECKPOINT, self.folder / _STATE, *drafts):
            path.unlink(missing_ok=True)

    @property
    def _digest(self) -> str:
        return hashlib.sha256(json.dumps(self.plan, sort_keys=True).encode()).hexdigest()

    def _read_state(self, path: Path) -> dict[str, Any]:
        if not zipfile.is_zipfile(path):
            raise ValueError("it is not an archive of arrays")
        with np.load(path, allow_pickle=False) as archive:
            state = dict(archive)
        state |= json.loads(state.pop(_VALUES).item())
        if state["plan"] != self._digest:
            raise ValueError(f"it does not belong to this {CHECKPOINT}")
        return state
