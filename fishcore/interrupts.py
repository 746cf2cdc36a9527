"""Make Ctrl-C wait for the end of a step.

A step that is cut short leaves some of its processes done and others not, and Numba crashes if it is interrupted while
it hands a result back to Python.
"""

import signal
from collections.abc import Callable
from threading import current_thread, main_thread
from traceback import walk_stack
from types import FrameType

__all__ = ["STOP_SIGNALS", "WholeStep", "uninterrupted"]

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


class WholeStep:
    """Holds Ctrl-C back until its block ends. `on_break` is called if a second one breaks in.

    It is a class, and not a generator, since a quick model enters it many thousands of times a second.
    """

    def __init__(self, on_break: Callable[[], None] | None = None) -> None:
        self._on_break, self._hold = on_break, None

    def __enter__(self) -> Callable[[], None]:
        if _Hold.is_active or current_thread() is not main_thread():  # only the main thread is ever interrupted
            return _do_nothing
        hold = self._hold = _Hold()  # type: ignore[assignment]
        for number in hold.handlers:
            signal.signal(number, hold)
        _Hold.is_active = True
        return hold.deliver

    def __exit__(self, kind: type | None, *_: object) -> None:
        if kind and issubclass(kind, KeyboardInterrupt) and self._on_break:
            self._on_break()
        hold: _Hold | None = self._hold
        if hold:
            _Hold.is_active = False
            for number, handler in reversed(hold.handlers.items()):
                if signal.getsignal(number) is hold:  # unless user code has put in one of its own
                    signal.signal(number, handler)
            hold.deliver()


def uninterrupted() -> WholeStep:
    """Hold Ctrl-C back until the block ends, or calls the function that this yields. A second one does not wait."""
    return WholeStep()


def _do_nothing() -> None:
    pass


def _is_calling_compiled_code(frame: FrameType | None) -> bool:
    """Whether Numba is converting the arguments or the result of a call. Compiling is long, and safe to stop."""
    names = [one.f_code.co_name for one, _ in walk_stack(frame) if one.f_globals.get("__name__", "")[:6] == "numba."]
    return bool(names) and "compile" not in names
