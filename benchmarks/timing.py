"""What the benchmarks share."""

import os
import resource
import subprocess
import sys
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter, process_time
from typing import Any, NamedTuple

QUICK = bool(os.environ.get("BENCHMARK_QUICK"))  # small sizes, which show only that the benchmarks run
_RSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e3


class Done(NamedTuple):
    """How a command ended, and what it cost."""

    code: int
    said: str
    clock_s: float
    processor_s: float
    peak_mb: float


def seconds(work: Callable[[], object]) -> float:
    """The processor time that some work takes."""
    start = process_time()
    work()
    return process_time() - start


def peak_mb() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_PER_MB


def fresh_process(work: Callable[[], Any]) -> Any:
    """Do some work in a new process, so that its peak memory is its own."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(work)


def command(arguments: str, folder: Path, cap_bytes: int | None = None) -> Done:
    """Run `fishsim` in a folder, with a cap on its address space if there is one."""
    cap = f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({cap_bytes},) * 2)\n" if cap_bytes else ""
    line, start = [sys.executable, "-c", f"{cap}from apps.cli import main; main()", *arguments.split()], perf_counter()
    with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        said = process.stdout.read() if process.stdout else ""
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return Done(
        process.returncode, said, perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / _RSS_PER_MB
    )
