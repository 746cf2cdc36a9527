"""Do jobs in a pool, and yield each as it ends. A worker is sent the contents of the job's files."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from fishcore.errors import InputError
from fishcore.experiments.pools import check_executor, open_pool
from fishcore.experiments.sweeps.jobs import Job, perform
from fishcore.files.runs import Run

__all__ = ["check_executor"]


def outcomes(jobs: Iterable[Job], workers: int | None, scheduler: str | None) -> Iterator[tuple[Job, Run | str]]:
    """Each job with its run, or with what went wrong."""
    with open_pool(workers, scheduler) as pool:
        shared = cache(pool.share)

        def arguments(job: Job) -> tuple[Any, ...]:
            """Files are named in text, since Linux cannot unpickle a path from Windows, nor Windows one from Linux."""
            files = {name: str(job.options[name]) for name in job.files if pool.is_remote}
            light = replace(job, options={**job.options, **files}, copies=dict.fromkeys(job.copies, b""))
            return light, *map(shared, job.copies.values())

        for job, outcome in pool.each((job, _perform_on_copies, arguments(job)) for job in jobs):
            if isinstance(outcome, Exception):  # its worker died, or lacks fishsim
                outcome = f"{outcome}" if isinstance(outcome, InputError) else f"{type(outcome).__name__}: {outcome}"
            yield job, outcome


def _perform_on_copies(job: Job, *contents: bytes) -> Run | str:
    return perform(replace(job, copies=dict(zip(job.copies, contents, strict=True))))
