"""What the benchmarks share."""

import resource
import sys
from collections.abc import Callable
from multiprocessing import get_context
from time import process_time
from typing import Any


def seconds(work: Callable[[], object]) -> float:
    """The processor time that some work takes."""
    start = process_time()
    work()
    return process_time() - start


def peak_mb() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def fresh_process(work: Callable[[], Any]) -> Any:
    """Do some work in a new process, so that its peak memory is its own."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(work)
