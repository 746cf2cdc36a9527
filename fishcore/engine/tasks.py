"""How a compiled loop shares its work among threads. Each thread runs the same loop, and takes what tasks it can:

    task = first_task(job)
    while task >= 0:
        ...
        task = next_task(job, task)

Any one thread can do a whole job alone, so a thread that is late or absent holds nothing up.
"""

from typing import NamedTuple

import numpy as np

from fishcore.engine.compiled import Array, compiled, inlined
from fishcore.engine.processor import add, raise_to, read

__all__ = ["Job", "first_task", "next_task", "span"]

WAITING, TAKEN, FINISHED = 0, 1, 2
_PATIENCE = 1_000_000  # looks at the other threads' work, about a millisecond's worth, before this one goes to sleep


class Job(NamedTuple):
    """One loop's tasks."""

    states: Array  # [task]
    after: Array  # [task, k]: the tasks that must be finished first, padded with -1. It may have no columns
    finished: Array  # one number: the tasks that the team has finished, in all its jobs
    opens_at: int  # what that must reach before this job starts
    home: int  # the task at which this thread looks first, so that its data stay in its own core's cache


@compiled
def first_task(job: Job) -> int:
    """Claim a task that can start. It is -1 if none is left, or after a long wait for another thread."""
    states, after, looks = job.states, job.after, 0
    while looks < _PATIENCE:
        is_open, any_waiting = read(job.finished, 0) >= job.opens_at, False
        task = job.home
        for _ in range(len(states)):
            if read(states, task) == WAITING:
                any_waiting, ready = True, is_open
                for k in range(after.shape[1]):
                    ready = ready and (after[task, k] < 0 or read(states, after[task, k]) == FINISHED)
                if ready and raise_to(states, task, TAKEN) == WAITING:
                    return task
            task = task + 1 if task + 1 < len(states) else 0
        looks += len(states) if any_waiting else _PATIENCE
    return -1


@compiled
def next_task(job: Job, task: int) -> int:
    """Finish a task, so that those which wait on it can start, and claim another."""
    raise_to(job.states, task, FINISHED)
    add(job.finished, 0, 1)
    return first_task(job)


@inlined
def span(job: Job, task: int, count: int) -> range:
    """A task's even share of so many rows or cells."""
    return range(np.uint64(count * task // len(job.states)), np.uint64(count * (task + 1) // len(job.states)))


@compiled
def reaches(finished: Array, count: int) -> bool:
    """Wait a short while for so many tasks to be finished."""
    looks = 0
    while looks < _PATIENCE and read(finished, 0) < count:
        looks += 1
    return looks < _PATIENCE
