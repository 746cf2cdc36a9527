"""Run independent simulations on several processes."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any

from fishcore.errors import whole_number

__all__ = ["worker_pool"]

Mapper = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]


def count_workers(workers: int | None) -> int:
    """How many processes to use. None means one for each core."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return whole_number("workers", workers, 1, 1024)


@contextmanager
def start_processes(workers: int) -> Iterator[ProcessPoolExecutor]:
    """A pool whose processes end at Ctrl-C, or when this one does, without waiting for a run to finish."""
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _follow_parent)
    try:
        yield pool
    except BaseException:
        for process in list((pool._processes or {}).values()):  # noqa: SLF001 (Python 3.14 has terminate_workers)
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def worker_pool(workers: int | None, on_result: Callable[[], object] | None = None) -> Iterator[Mapper]:
    """Yield `run(function, argument_tuples)`, which returns results in order. None means every core."""
    count = count_workers(workers)
    with start_processes(count) if count > 1 else nullcontext() as pool:

        def run(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
            results = []
            for result in (pool.map if pool else map)(function, *zip(*arguments, strict=True)):
                results.append(result)
                if on_result:
                    on_result()
            return results

        yield run


def _follow_parent() -> None:
    def wait_for_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=wait_for_parent, daemon=True).start()
