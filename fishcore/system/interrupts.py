"""Make Ctrl-C wait for the end of a step.

A step that is cut short leaves some of its processes done and others not, and Numba crashes if it is interrupted while
it hands a result back to Python.
"""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread
from traceback import walk_stack
from types import FrameType
from typing import Any

from fishcore.errors import InputError

__all__ = ["STOP_SIGNALS", "WholeSteps", "uninterrupted"]

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


class _Hold:
    """Stands in for Python's handlers of those signals."""

    is_active = False

    def __init__(self) -> None:
        found = {number: signal.getsignal(number) for number in STOP_SIGNALS}
        self.handlers = {number: handler for number, handler in found.items() if callable(handler)}
        self._waiting: int | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        is_second, self._waiting = self._waiting is not None, number
        if is_second and not _is_calling_compiled_code(frame):
            self.deliver()

    def deliver(self) -> None:
        if (number := self._waiting) is not None:
            self._waiting = None
            self.handlers[number](number, None)


@contextmanager
def uninterrupted() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the block ends, or calls the function that this yields. A second one does not wait."""
    if _Hold.is_active or current_thread() is not main_thread():  # only the main thread is ever interrupted
        yield lambda: None
        return
    hold = _Hold()
    try:
        for number in hold.handlers:
            signal.signal(number, hold)
        _Hold.is_active = True
        yield hold.deliver
    finally:
        _Hold.is_active = False
        for number, handler in reversed(hold.handlers.items()):
            if signal.getsignal(number) is hold:  # unless user code has put in one of its own
                signal.signal(number, handler)
        hold.deliver()


def _is_calling_compiled_code(frame: FrameType | None) -> bool:
    """Whether Numba is converting the arguments or the result of a call. Compiling is long, and safe to stop."""
    names = [one.f_code.co_name for one, _ in walk_stack(frame) if one.f_globals.get("__name__", "")[:6] == "numba."]
    return bool(names) and "compile" not in names


class WholeSteps:
    """Makes each step of a Mesa model uninterrupted, with whatever a subclass or a collector adds to it."""

    _is_cut_short = False

    @contextmanager
    def _whole_step(self) -> Iterator[None]:
        if self._is_cut_short:
            raise InputError(
                "A second interrupt stopped this model in the middle of a step, so it cannot go on. Make a new model, "
                "or resume the run's folder if it has one."
            )
        with uninterrupted():
            try:
                yield
            except KeyboardInterrupt:
                self._is_cut_short = True
                raise

    def _wrapped_step(self, *arguments: Any, **options: Any) -> None:
        """This is what Mesa puts in the place of `step`."""
        with self._whole_step():
            super()._wrapped_step(*arguments, **options)  # type: ignore[misc]

    def _advance_time(self, until: float) -> None:
        """Mesa 3.5's `run_for` and `run_until` come here, and may span many steps."""
        while True:
            end = min(self.time + 1, until)  # type: ignore[attr-defined]
            with self._whole_step():
                super()._advance_time(end)  # type: ignore[misc]
            if end == until:
                return
