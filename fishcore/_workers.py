"""Run independent simulations on several processes."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any

from fishcore.errors import InputError

Mapper = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]


@contextmanager
def worker_pool(workers: int | None, on_result: Callable[[], object] | None = None) -> Iterator[Mapper]:
    """Yield `run(function, argument_tuples)`, which returns results in order. None means every core."""
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}.")
    workers = workers or os.cpu_count() or 1
    stop_at_once = (signal.SIGINT, signal.SIG_DFL)  # so that Ctrl-C does not wait for a run to finish
    pool = ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, stop_at_once) if workers > 1 else None

    def run(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        results = []
        for result in (pool.map if pool else map)(function, *zip(*arguments, strict=True)):
            results.append(result)
            if on_result:
                on_result()
        return results

    try:
        yield run
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
