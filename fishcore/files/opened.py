"""Notice the data files that a user's own code opens for itself, of which no copy can be taken beforehand."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from fishcore.files.own_code import is_ours, is_users
from fishcore.files.runs import checksum

__all__: list[str] = []

_CODE, _SYSTEM, _ROOT = (".py", ".pyc", ".nbi", ".nbc"), ("/proc/", "/sys/", "/dev/"), Path(__file__).parents[2]
_OPENED = ContextVar[dict[str, str | None] | None]("opened", default=None)


@contextmanager
def opened_files() -> Iterator[dict[str, str]]:
    """Yield a dict, which at the end has the checksum of each file that was only read, as it was when first opened."""
    _listen()
    found, opened = dict[str, str](), dict[str, str | None]()
    token = _OPENED.set(opened)
    try:
        yield found
    finally:
        _OPENED.reset(token)
    found.update({path: sha256 for path, sha256 in opened.items() if sha256})


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)  # which lasts as long as the process


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or (opened := _OPENED.get()) is None or isinstance(arguments[0], int):
        return
    if (path := os.fsdecode(arguments[0])) in opened or not _is_data(path):
        return
    opened[path] = None  # first, since the checksum opens it again
    if not arguments[2] & (os.O_WRONLY | os.O_RDWR):
        opened[path] = checksum(Path(path))


def _is_data(path: str) -> bool:
    """Whether a file is neither code, nor the system's, nor part of fishsim or of a library."""
    package = next((parent.name for parent in Path(path).parents if parent.parent == _ROOT), None)
    return not (path.endswith(_CODE) or path.startswith(_SYSTEM) or is_ours(package)) and is_users(None, path)
