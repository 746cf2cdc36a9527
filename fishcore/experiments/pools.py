"""The one way in which work is shared out: in this process, among others on this machine, or on a Dask cluster."""

import logging
import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from threading import Thread
from typing import Any

from fishcore.errors import InputError, InputWarning, StoppedError, whole_number
from fishcore.machine import cores

__all__ = ["Pool", "check_executor", "count_workers", "open_pool"]

Call = tuple[Any, Callable[..., Any], tuple[Any, ...]]  # a label, a function and its arguments
Outcomes = Iterator[tuple[Any, Any]]  # each call's label, with what it returned or raised
_MOST_WORKERS, _MOST_ON_WINDOWS = 1024, 60  # Windows waits on at most 63 handles: the pool has two, and one is spare
_CONNECT_S, _LOOK_S = 10, 0.5
_DIED = "A run's process died twice, the second time while running alone. It may have run out of memory."


def count_workers(workers: int | None) -> int:
    """How many processes to use. None means one for each core."""
    most = _MOST_ON_WINDOWS if sys.platform == "win32" else _MOST_WORKERS
    return min(cores(), most) if workers is None else whole_number("workers", workers, 1, most)


def check_executor(workers: int | None, scheduler: str | None) -> None:
    """Refuse a choice of workers that cannot be used."""
    if scheduler is not None and workers is not None:
        raise InputError("A scheduler brings its own workers. Give --workers or --scheduler, not both.")
    with open_pool(workers, scheduler):
        pass


@contextmanager
def open_pool(workers: int | None, scheduler: str | None) -> Iterator["Pool"]:
    """A pool that ends with the block, or with this process, without waiting for a call to finish."""
    count = count_workers(workers)
    pool = _Cluster(scheduler) if scheduler is not None else _Processes(count) if count > 1 else Pool()
    try:
        yield pool
    finally:
        pool.close()


class Pool:
    """This one does its calls here, one after another."""

    is_remote = False

    def each(self, calls: Iterable[Call]) -> Outcomes:
        """Take up a few calls at a time, and yield each as it ends."""
        for label, function, arguments in calls:
            try:
                outcome = function(*arguments)
            except Exception as error:
                outcome = error
            yield label, outcome

    def share(self, data: bytes) -> Any:
        """What to give as an argument in place of data that many calls need."""
        return data

    def close(self) -> None:
        """Stop any work."""


class _Processes(Pool):
    """Loky's processes do not run the user's script again, so it needs no guard, and her own classes reach them."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executor: Any = None

    def each(self, calls: Iterable[Call]) -> Outcomes:
        """A process that is killed takes the rest down, so the calls in hand are then tried again one by one."""
        waiting = iter(calls)
        while suspects := (yield from self._until_broken(waiting)):
            for call in suspects:
                if (yield from self._until_broken(iter([call]))):
                    yield call[0], StoppedError(_DIED)

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None

    def _until_broken(self, calls: Iterator[Call]) -> Generator[tuple[Any, Any], None, list[Call]]:
        from loky import ProcessPoolExecutor

        running: dict[Any, Call] = {}
        lost: list[Call] = []
        while True:
            for call in islice(calls, 0 if lost else self._count - len(running)):
                self._executor = self._executor or ProcessPoolExecutor(
                    self._count, initializer=_follow_parent, initargs=(os.getpid(),)
                )
                try:
                    running[self._executor.submit(call[1], *call[2])] = call
                except BrokenProcessPool:
                    lost.append(call)
            if not running:
                break
            for future in wait(running, _LOOK_S, FIRST_COMPLETED).done:  # on Windows, an endless wait ignores Ctrl-C
                if isinstance(error := future.exception(), BrokenProcessPool):
                    lost.append(running.pop(future))
                else:
                    yield running.pop(future)[0], error or future.result()
        if lost:
            self.close()
        return lost


class _Cluster(Pool):
    is_remote = True

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Install it, in the checkout, with: pip install ".[cluster]"'
            ) from None
        self._address, self._closing, self._is_empty = address, ExitStack(), False
        for log in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application", "asyncio")):
            self._closing.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)  # Dask logs a traceback for each lost connection
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            self._closing.close()
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None

    def each(self, calls: Iterable[Call]) -> Outcomes:
        waiting, running = iter(calls), dict[Any, Any]()
        while True:
            room = 2 * max(self._count_threads(), 1) - len(running)  # workers may come and go
            for label, function, arguments in islice(waiting, max(room, 0)):
                with self._connected():
                    running[self._client.submit(function, *arguments, pure=False)] = label
            if not running:
                return
            until = time.monotonic() + _LOOK_S
            while not (done := [future for future in running if future.done()]) and time.monotonic() < until:
                time.sleep(0.01)
            for future in done:
                with self._connected():
                    outcome = future.exception() or future.result()
                yield running.pop(future), outcome

    def share(self, data: bytes) -> Any:
        with self._connected(), warnings.catch_warnings(action="ignore"):  # Dask remarks on a large argument
            return self._client.submit(bytes, data, pure=False)

    def close(self) -> None:
        with self._closing, suppress(OSError):
            self._client.close(timeout=2)

    def _count_threads(self) -> int:
        with self._connected():
            threads = sum(self._client.nthreads().values())
        if not threads and not self._is_empty:
            warnings.warn(
                f"The Dask scheduler has no workers, so the runs are waiting. Start some with: dask worker "
                f"{self._address}",
                InputWarning,
                stacklevel=3,
            )
        self._is_empty = not threads
        return threads

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except Exception:  # Dask reports a lost scheduler in several ways
            self._closing.pop_all()  # and goes on logging as it tries to reconnect
            raise StoppedError(
                f"The connection to the Dask scheduler at {self._address} was lost. The runs that had ended are kept "
                "if the work has a folder."
            ) from None


def _follow_parent(parent: int) -> None:
    def wait_for_parent() -> None:
        import psutil

        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_LOOK_S)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends its workers
    Thread(target=wait_for_parent, daemon=True).start()
