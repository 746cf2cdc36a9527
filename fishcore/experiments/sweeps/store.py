"""A folder of finished runs, from which an interrupted experiment goes on."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fishcore.errors import InputWarning
from fishcore.experiments.cache import ResultCache
from fishcore.experiments.sweeps.executors import outcomes
from fishcore.experiments.sweeps.jobs import Job
from fishcore.files.recipe import warn_of_versions
from fishcore.files.runs import Run, checksum
from fishcore.files.writing import prepare_folder

__all__ = ["Store"]


@dataclass(frozen=True)
class Store(ResultCache):
    """The cache of a sweep or a fit, which does the jobs that it lacks."""

    workers: int | None = None
    scheduler: str | None = None
    _opened: dict[str, str] = field(default_factory=dict, init=False)  # what a user's code reads, as it first was

    def path(self, job: Job) -> Path:
        """A job's folder."""
        return self.folder / job.name

    def has(self, job: Job) -> bool:
        """Whether a job has been done, and its files are still whole."""
        return self._record(job) is not None

    def _record(self, job: Job) -> dict[str, Any] | None:
        if (record := self.record(job.name)) is None:
            return None
        if changed := self._changed(record, on_disk=True):
            message = f"Your code reads {changed}, which has changed. The runs that read it as it was are done again."
            warnings.warn(message, InputWarning, stacklevel=2)
        return None if changed else record

    def _changed(self, record: Mapping[str, Any], on_disk: bool = False) -> str | None:
        """A file that a user's code opened in a run, and that was not then as the other runs have it."""
        for path, sha256 in record.get("opened", {}).items():
            if path not in self._opened:
                self._opened[path] = (on_disk and checksum(Path(path))) or sha256
            if self._opened[path] != sha256:
                return path
        return None

    def load(self, job: Job) -> Run:
        """A finished job's run."""
        return Run.load(self.path(job))

    def fill(self, jobs: Iterable[Job], on_run: Callable[[], object] | None = None) -> dict[str, str]:
        """Do the jobs that are missing, saving each as it ends. Returns what went wrong with any, by name."""
        prepare_folder(self.folder, force=True)
        failures, tick = {}, on_run or (lambda: None)

        def missing() -> Iterator[Job]:
            started = set()
            for job in jobs:
                if job.name in started:
                    tick()
                elif record := self._record(job):
                    warn_of_versions(record.get("versions", {}), f"A run in {self.folder}, which is used again,")
                    self.keep_sources(job.name, record, job.sources)
                    tick()
                else:
                    started.add(job.name)
                    yield job

        for job, outcome in outcomes(missing(), self.workers, self.scheduler):
            if isinstance(outcome, Run) and (changed := self._changed(outcome.record)):
                failures[job.name] = f"{changed} has changed since the work began. Give the same command again."
            elif isinstance(outcome, Run):
                self.put(job.name, outcome)
            else:
                failures[job.name] = outcome
            tick()
        return failures
