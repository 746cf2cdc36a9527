"""Threads that work through a queue of compiled loops together, with the same result however many they are.

The work is cut into tasks by its size alone, and each task keeps its own totals, which are added up in a fixed order.
These are ordinary threads, since Numba's own pool is unsafe in a web server and after a fork.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from multiprocessing import parent_process
from queue import SimpleQueue
from threading import current_thread, main_thread
from time import perf_counter, sleep, thread_time
from typing import Any, NamedTuple

import numba
import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.compiling.crowding import Crowding
from fishcore.compiling.tasks import WAITING, Tasks, reaches
from fishcore.errors import whole_number
from fishcore.machine import cores

__all__ = ["Team", "count_threads", "parts", "teamwork"]

MOST_THREADS = 256
_ROWS_PER_THREAD, _ROWS_PER_PART, _MOST_PARTS = 2000, 2048, 32
_ANY_ORDER = np.empty((0, 0), np.int64)
_NAP_S = 1e-4
_CROWDING = Crowding()


class _Work(NamedTuple):
    loop: Callable[..., None]
    job: Tasks
    arguments: tuple[Any, ...]
    tallies: list[tuple[Array, Array]]  # each total, with its parts by task


def count_threads(threads: int | None) -> int:
    """None means one for each core, up to any OMP_NUM_THREADS. A worker, whose fellows use the others, gets one."""
    if threads is not None:
        return whole_number("threads", threads, 1, MOST_THREADS)
    if parent_process() or current_thread() is not main_thread():
        return 1
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores(), int(allowed) if allowed.isdecimal() else MOST_THREADS, MOST_THREADS), 1)


def parts(count: int) -> int:
    """How many tasks to make of so many rows or cells."""
    return min(count // _ROWS_PER_PART + 1, _MOST_PARTS)


@contextmanager
def teamwork(threads: int, rows: int) -> Iterator["Team"]:
    """A team of at most so many threads, and fewer if there are few rows or the machine is busy.

    Its work is done by the end of the block. Until then, Python must neither read its results nor write to its arrays.
    """
    wanted = 1 if numba.config.DISABLE_JIT else min(threads, rows // _ROWS_PER_THREAD)
    team, began, running = Team(_CROWDING.allowed(wanted) - 1), perf_counter(), thread_time()
    try:
        yield team
        team._finish()
    except BaseException:
        team._abandon()
        raise
    if wanted > 1:
        _CROWDING.note(wanted, perf_counter() - began, thread_time() - running)


class Team:
    """With helpers, they start on each loop at once, and this thread joins them when it has queued the last."""

    def __init__(self, helpers: int = 0) -> None:
        self._finished = np.zeros(1, np.int64)
        self._size, self._tasks, self._opens_at = helpers + 1, 0, 0
        self._work: list[_Work] = []
        self._tallies: list[tuple[Array, Array]] = []
        self._queues: list[SimpleQueue[_Work | None]] = [SimpleQueue() for _ in range(helpers)]
        self._entered: SimpleQueue[Tasks | None] = SimpleQueue()  # each job that a helper begins, or None if one fails
        self._helpers: list[Future[None]] = []
        self._started: Tasks | None = None
        self._stopped = False

    def tally(self, total: Array, tasks: int) -> Array:
        """Zeros like `total` for each task of the next loop, which are added to it when that is done."""
        self._tallies.append((total, np.zeros((tasks, *total.shape))))
        return self._tallies[-1][1]

    def run(
        self, loop: Callable[..., None], tasks: int, *arguments: Any, after: Array = _ANY_ORDER, meanwhile: bool = False
    ) -> None:
        """Queue the tasks of a `parallel` function, to follow all earlier loops or go `meanwhile` beside the last."""
        loop = getattr(loop, "over_tasks", loop)
        self._opens_at = self._opens_at if meanwhile else self._tasks
        self._tasks += tasks
        job = Tasks(np.zeros(tasks, np.int64), after, self._finished, self._opens_at, 0)
        work, self._tallies = _Work(loop, job, arguments, self._tallies), []
        if not self._queues:
            loop(job, *arguments)
            _add_up(work)
            return
        self._work.append(work)
        for queue in self._queues:
            queue.put(work)

    def start(self) -> None:
        """Finish the loops that the last one follows, and leave the helpers at work on that while more are queued.

        Call it whenever you have queued a long loop.
        """
        if not self._queues or self._work[-1].job is self._started:
            return
        if not self._helpers:
            self._helpers = [_pool(os.getpid()).submit(self._help, seat) for seat in range(1, self._size)]
        earlier = [work for work in self._work if work.job.opens_at < self._opens_at]
        self._join(earlier, self._opens_at)
        self._work, self._started = self._work[len(earlier) :], self._work[-1].job
        while (entered := self._entered.get()) and entered is not self._started:
            pass  # a helper needs Python's lock to enter a loop, and would wait for it from here on
        for work in earlier:
            _add_up(work)

    def _help(self, seat: int) -> None:
        try:
            while work := self._queues[seat - 1].get():
                self._entered.put(work.job)
                self._do(seat, work)
        except BaseException:
            self._stopped = True
            self._entered.put(None)
            raise

    def _do(self, seat: int, work: _Work) -> None:
        job = work.job._replace(home=len(work.job.states) * seat // self._size) if seat else work.job
        patient = True
        while not self._stopped and WAITING in job.states.tolist():
            if not patient:
                sleep(_NAP_S)
            work.loop(job, *work.arguments)
            patient = False

    def _join(self, queued: list[_Work], tasks: int) -> None:
        """Work on these loops until the team has finished so many tasks, and raise any error that a helper met."""
        for work in queued:
            self._do(0, work)
        while not (self._stopped or reaches(self._finished, tasks)):
            sleep(_NAP_S)
        if self._stopped:
            self._dismiss()
            for helper in self._helpers:
                helper.result()

    def _finish(self) -> None:
        if self._queues:
            self._dismiss()
            self._join(self._work, self._tasks)
            for work in self._work:
                _add_up(work)

    def _abandon(self) -> None:
        self._stopped = True
        self._dismiss()
        for helper in self._helpers:
            helper.exception()

    def _dismiss(self) -> None:
        for queue in self._queues:
            queue.put(None)


def _add_up(work: _Work) -> None:
    for total, by_task in work.tallies:
        total += by_task.sum(axis=0)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, as a forked one has none of its parent's threads."""
    return ThreadPoolExecutor(MOST_THREADS, "fishsim")
