"""What this computer allows."""

import ctypes
import gc
import os
from contextlib import suppress
from math import ceil
from pathlib import Path

__all__ = ["cores", "free_memory", "make_room"]

_MANY_ROWS = 500_000


def cores() -> int:
    """The cores that this process may use, within any limit that a cluster's job or a container sets."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text("ascii").split()
        count = min(count, ceil(int(quota) / int(period)))
    return count


def free_memory() -> None:
    """A model refers to itself, so it lasts until a collection. GNU's C library then keeps the memory unless asked."""
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def make_room(rows: int) -> None:
    """Free memory before work on a table of so many rows, if it is large enough to be worth the time."""
    if rows > _MANY_ROWS:
        free_memory()
