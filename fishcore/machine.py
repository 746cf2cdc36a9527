"""What this computer allows."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import ceil
from pathlib import Path

__all__ = ["cores", "free_memory", "loading", "make_room"]

_MANY_ROWS, _MANY_MODULES = 500_000, 50


def cores() -> int:
    """The cores that this process may use, within any limit that a cluster's job or a container sets."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([count, *map(ceil, _quotas(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")))])


def _quotas(root: Path, membership: Path) -> Iterator[float]:
    """In cores, each limit on this process's control group or on one above it, in either version of Linux's files."""
    try:
        groups = [line.split(":", 2)[1:] for line in membership.read_text("utf-8").splitlines()]
    except (OSError, ValueError):
        groups = []
    for controllers, path in [*groups, ("", "/")]:
        if not controllers or "cpu" in controllers.split(","):
            names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
            for group in (own := Path(path.lstrip("/")), *own.parents):
                with suppress(OSError, ValueError):  # such as the word for no limit
                    text = " ".join((root / controllers / group / name).read_text("ascii") for name in names)
                    quota, period = map(int, text.split())
                    yield from [quota / period] * (quota > 0)


@contextmanager
def loading() -> Iterator[None]:
    """For a program's first imports. They last as long as it does, so a search of them for garbage is time lost."""
    modules, was_on = len(sys.modules), gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules + _MANY_MODULES:
            gc.freeze()
        if was_on:
            gc.enable()


def free_memory() -> None:
    """A model refers to itself, so it lasts until a collection. GNU's C library then keeps the memory unless asked."""
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def make_room(rows: int) -> None:
    """Free memory before work on a table of so many rows, if it is large enough to be worth the time."""
    if rows > _MANY_ROWS:
        free_memory()
