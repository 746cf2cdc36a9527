"""How a compiled loop shares its work among threads. Each thread runs the same loop, and takes what tasks it can.

Any one thread can do all the tasks alone, so a thread that is late or absent holds nothing up.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled, compiled_afresh, inlined
from fishcore.compiling.processor import add, atomic_max, read

__all__ = ["Job", "Task", "Tasks", "first_task", "next_task", "parallel", "rows_of", "span"]

WAITING, TAKEN, FINISHED = 0, 1, 2
_PATIENCE = 1_000_000  # looks at the other threads' work, about a millisecond's worth, before this one goes to sleep


class Tasks(NamedTuple):
    """One loop's tasks."""

    states: Array  # [task]
    after: Array  # [task, k]: the tasks that must be finished first, padded with -1. It may have no columns
    finished: Array  # one number: the tasks that the team has finished, in all its jobs
    opens_at: int  # what that must reach before this job starts
    home: int  # the task at which this thread looks first, so that its data stay in its own core's cache


Job = Tasks  # its name in earlier releases


class Task(NamedTuple):
    """One of a loop's tasks: its number, from 0, and how many there are."""

    number: int
    out_of: int


def parallel(function: Callable[..., None], *, cached: bool = True) -> Any:
    """Compile a function that does one task, so that `Team.run` can share many such tasks among threads.

    Its first argument is the `Task`. Tasks may run at once, so each must write only to its own rows and totals.

        @parallel
        def lengthen(task, length_mm, growth_mm):
            for row in rows_of(task, len(length_mm)):
                length_mm[row] += growth_mm
    """
    do_task: Any = inlined(function)

    def loop(job: Tasks, *arguments: Any) -> None:
        number = first_task(job)
        while number >= 0:
            do_task(Task(number, len(job.states)), *arguments)
            number = next_task(job, number)

    loop.__name__ = loop.__qualname__ = f"{function.__module__}.{function.__name__}".replace(".", "_")
    do_task.over_tasks = compiled(loop) if cached else compiled_afresh(loop)
    return do_task


@inlined
def rows_of(task: Task, count: int) -> range:
    """A task's even share of so many rows or cells."""
    return range(np.uint64(count * task.number // task.out_of), np.uint64(count * (task.number + 1) // task.out_of))


@compiled
def first_task(job: Tasks) -> int:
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
                if ready and atomic_max(states, task, TAKEN) == WAITING:
                    return task
            task = task + 1 if task + 1 < len(states) else 0
        looks += len(states) if any_waiting else _PATIENCE
    return -1


@compiled
def next_task(job: Tasks, task: int) -> int:
    """Finish a task, so that those which wait on it can start, and claim another."""
    atomic_max(job.states, task, FINISHED)
    add(job.finished, 0, 1)
    return first_task(job)


@inlined
def span(job: Tasks, task: int, count: int) -> range:
    """`rows_of`, for a loop that claims its own tasks."""
    return rows_of(Task(task, len(job.states)), count)


@compiled
def reaches(finished: Array, count: int) -> bool:
    """Wait a short while for so many tasks to be finished."""
    looks = 0
    while looks < _PATIENCE and read(finished, 0) < count:
        looks += 1
    return looks < _PATIENCE
