"""Explain the wait while Numba compiles."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from time import monotonic
from typing import Any

from numba.core import event

__all__ = ["compiling_explained"]

_FIRST_S, _NEXT_S = 1.0, 3.0  # of compiling, before the first line and between the others


def compiling_explained(tell: Callable[[str], object]) -> AbstractContextManager[Any]:
    """Within this block, `tell` is given a line once compiling has taken a second, and then one every few seconds."""
    _NOTICES.tell = tell
    return event.install_listener("numba:compile", _NOTICES)


class _Notices(event.Listener):
    tell: Callable[[str], object]

    def __init__(self) -> None:
        self._last, self._depth, self._spent_s, self._due_s = 0.0, 0, 0.0, _FIRST_S

    def on_start(self, compiling: Any) -> None:
        self._count_time(1)
        module = compiling.data["dispatcher"].py_func.__module__
        if self._spent_s < self._due_s or module.startswith(("numba", "fishcore.compiling")):
            return
        if self._due_s == _FIRST_S:
            self.tell(
                "Compiling the model for this computer, which can take half a minute. That is done once after an "
                "install, and on every run with rules of your own."
            )
        else:
            self.tell(f"Compiling {module.rpartition('.')[2].replace('_', ' ')}, after {self._spent_s:.0f} s.")
        self._due_s = self._spent_s + _NEXT_S

    def on_end(self, compiling: Any) -> None:
        self._count_time(-1)

    def _count_time(self, change: int) -> None:
        """Functions are compiled within each other, and only one thread compiles at a time."""
        now = monotonic()
        self._spent_s += (now - self._last) * (self._depth > 0)
        self._last, self._depth = now, self._depth + change


_NOTICES = _Notices()
