"""Do jobs in a pool, and yield each as it ends. A worker on another machine is sent the job's files."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fishcore.errors import InputError
from fishcore.experiments.pools import check_executor, open_pool
from fishcore.experiments.sweeps.jobs import Job, perform
from fishcore.files.runs import Run

__all__ = ["check_executor"]


def outcomes(jobs: Iterable[Job], workers: int | None, scheduler: str | None) -> Iterator[tuple[Job, Run | str]]:
    """Each job with its run, or with what went wrong."""
    with open_pool(workers, scheduler) as pool:
        contents = cache(lambda path: pool.share(Path(path).read_bytes()))

        def arguments(job: Job) -> tuple[Any, ...]:
            """Files are named in text, since Linux cannot unpickle a path from Windows, nor Windows one from Linux."""
            files = {name: str(job.options[name]) for name in job.files if pool.is_remote}
            return replace(job, options={**job.options, **files}), *map(contents, files.values())

        for job, outcome in pool.each((job, _perform_on_copies, arguments(job)) for job in jobs):
            if isinstance(outcome, Exception):  # its worker died, or lacks fishsim
                outcome = f"{outcome}" if isinstance(outcome, InputError) else f"{type(outcome).__name__}: {outcome}"
            yield job, outcome


def _perform_on_copies(job: Job, *contents: bytes) -> Run | str:
    """The result names the user's own files, and not their copies."""
    if not contents:
        return perform(job)
    with TemporaryDirectory() as folder:
        copies = {
            name: Path(folder, name, str(job.options[name]).replace("\\", "/").split("/")[-1]) for name in job.files
        }
        for copy, data in zip(copies.values(), contents, strict=True):
            copy.parent.mkdir()
            copy.write_bytes(data)
        outcome = perform(replace(job, options={**job.options, **copies}))
    text = json.dumps(outcome.record if isinstance(outcome, Run) else outcome)
    for name, copy in copies.items():
        text = text.replace(json.dumps(str(copy))[1:-1], json.dumps(str(job.options[name]))[1:-1])
    return replace(outcome, record=json.loads(text)) if isinstance(outcome, Run) else json.loads(text)
