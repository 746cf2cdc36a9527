"""The progress bar of long work in a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread, current_thread, main_thread
from time import monotonic
from typing import Any, ClassVar

__all__ = ["progress"]

Callback = Callable[..., object] | None
_FIRST_S, _EVERY_S = 1.0, 0.5


@contextmanager
def progress(unit: str, total: int, on_each: Callback = None) -> Iterator[Callback]:
    """Yield what to call in place of `on_each`, after each of `total` days, runs or other units of work.

    In a Jupyter kernel that also moves a bar, which appears after a second and goes when the block ends. Anywhere else,
    and within work that has a bar already, it is `on_each` itself.
    """
    if _Bar.is_active or not _in_a_cell():
        yield on_each
        return
    bar = _Bar(unit, total)

    def advance(*arguments: Any) -> None:
        bar.done += 1
        if on_each:
            on_each(*arguments)

    try:
        _Bar.is_active = True
        bar.start()
        yield advance
    finally:
        _Bar.is_active = False
        bar.close()


def _in_a_cell() -> bool:
    """Whether a notebook's cell is waiting for this work. Solara's pages and Dask's workers use other threads."""
    shells, processes = sys.modules.get("ipykernel.zmqshell"), sys.modules.get("multiprocessing")
    if not (shells and shells.ZMQInteractiveShell.initialized()):
        return False
    return current_thread() is main_thread() and not (processes and processes.parent_process())  # nor in a fork


class _Bar(Thread):
    """It draws from a thread, so that it shows even while the first unit is under way, as when a model compiles."""

    is_active: ClassVar[bool] = False

    def __init__(self, unit: str, total: int) -> None:
        super().__init__(daemon=True)
        self.unit, self.total, self.done = unit, total, 0
        self._began, self._ended = monotonic(), Event()

    def run(self) -> None:
        if self._ended.wait(_FIRST_S):
            return
        from IPython.display import DisplayHandle

        place = DisplayHandle()
        place.display(self._forms(), raw=True)
        while not self._ended.wait(_EVERY_S):
            place.update(self._forms(), raw=True)
        place.update({"text/html": "", "text/plain": ""}, raw=True)

    def close(self) -> None:
        self._ended.set()
        if self.is_alive():
            self.join()

    def _forms(self) -> dict[str, str]:
        minutes, seconds = divmod(round(monotonic() - self._began), 60)
        text = f"{self.done:,} of {self.total:,} {self.unit} in {minutes}:{seconds:02}"
        bar = f'<progress value="{self.done}" max="{self.total}"></progress>'
        return {"text/html": f"<label>{bar} {text}</label>", "text/plain": text}
