"""Do jobs on this machine or on a Dask cluster, a few at a time, and yield each as it ends."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

from fishcore.errors import InputError
from fishcore.experiments.sweeps.jobs import Job, perform
from fishcore.experiments.workers import connect, count_workers, start_processes
from fishcore.files.runs import Run

__all__ = ["check_executor"]

Outcomes = Iterator[tuple[Job, Run | str]]


def check_executor(workers: int | None, scheduler: str | None) -> None:
    """Refuse a choice of workers that cannot be used."""
    count_workers(workers)
    if scheduler is not None:
        if workers is not None:
            raise InputError("A scheduler brings its own workers. Give --workers or --scheduler, not both.")
        connect(scheduler).close()


def outcomes(jobs: Iterable[Job], workers: int | None, scheduler: str | None) -> Outcomes:
    """Each job with its run, or with what went wrong."""
    if scheduler is not None:
        return _on_cluster(iter(jobs), scheduler)
    count = count_workers(workers)
    return _on_processes(iter(jobs), count) if count > 1 else ((job, perform(job)) for job in jobs)


def _on_processes(jobs: Iterator[Job], workers: int) -> Outcomes:
    """A process that is killed takes the whole pool down, so the jobs in hand are then tried again one by one."""
    while suspects := (yield from _until_broken(jobs, workers)):
        for job in suspects:
            if (yield from _until_broken(iter([job]), 1)):
                yield job, "Its process died. It may have run out of memory; in a script, check for a __main__ guard."


def _until_broken(jobs: Iterator[Job], workers: int) -> Any:
    running: dict[Future[Run | str], Job] = {}
    with start_processes(workers) as pool:
        while True:
            for job in islice(jobs, workers - len(running)):
                try:
                    running[pool.submit(perform, job)] = job
                except BrokenProcessPool:
                    return [*running.values(), job]
            if not running:
                return []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if isinstance(error := future.exception(), BrokenProcessPool):
                    return list(running.values())
                yield running.pop(future), f"{type(error).__name__}: {error}" if error else future.result()


def _on_cluster(jobs: Iterator[Job], scheduler: str) -> Outcomes:
    from distributed import as_completed

    with connect(scheduler) as client:
        running: dict[Any, Job] = {}
        ending = as_completed(loop=client.loop)
        while True:
            room = 2 * max(sum(client.nthreads().values()), 1) - len(running)  # workers may come and go
            for job in islice(jobs, max(room, 0)):
                running[future := client.submit(perform, job, pure=False)] = job
                ending.add(future)
            if not running:
                return
            future = next(ending)
            try:
                result = future.result()
            except Exception as error:  # the worker died, or lacks fishsim
                result = f"{type(error).__name__}: {error}"
            yield running.pop(future), result
