"""A thread for each open page, so that its controls answer while its model runs."""

import logging
import threading
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure

from apps.reports.drawing import png
from fishcore.errors import InputError
from fishcore.machine import free_memory

__all__: list[str] = []

View = Mapping[str, Any]
Steps = Iterable[View | None]
Job = Callable[[], Steps]
Submit = Callable[[Job], None]

STARTING = "Starting. The first run after an install compiles the model, which can take half a minute."
_LETTING_GO_S = 2.0  # for a closed page to drop its models
_DRAWING = threading.Lock()  # Matplotlib's text layout is shared by all threads


def picture(draw: Callable[..., Figure], *arguments: Any, **options: Any) -> str:
    """Draw a figure, and return it as the source of an image."""
    with _DRAWING:
        return "data:image/png;base64," + b64encode(png(draw(*arguments, **options))).decode()


class Worker:
    """Does one job at a time. A job is a generator, and a new job replaces it wherever it next yields.

    What a job yields updates the view, which is passed to `show`. The worker itself sets `busy` and `error` there.
    """

    def __init__(self, show: Callable[[View], object]) -> None:
        self._show, self._view = show, dict[str, Any]()
        self._waiting: Job | None = None
        self._closed, self._signal = False, threading.Condition()
        threading.Thread(target=self._serve, daemon=True).start()

    def submit(self, job: Job) -> None:
        """Do this job next, in place of any other."""
        with self._signal:
            self._waiting = job
            self._signal.notify()

    def close(self) -> None:
        """Stop, and let go of the jobs and so of their models."""
        with self._signal:
            self._closed, self._waiting = True, None
            self._signal.notify()

    def _serve(self) -> None:
        while job := self._next():
            try:
                self._do(job)
            except InputError as error:
                self._update({"busy": "", "error": str(error)})
            except Exception as error:
                logging.getLogger(__name__).exception("A page's job failed")
                self._update({"busy": "", "error": f"fishsim could not do that, which is a fault of its own: {error}"})
        self._view = {}
        threading.Timer(_LETTING_GO_S, free_memory).start()

    def _next(self) -> Job | None:
        with self._signal:
            self._signal.wait_for(lambda: self._closed or self._waiting)
            job, self._waiting = self._waiting, None
            return job

    def _do(self, job: Job) -> None:
        for change in job():
            if self._closed or self._waiting:
                return
            if change:
                self._update({"error": "", **change})
        self._update({"busy": ""})

    def _update(self, change: View) -> None:
        self._view = {**self._view, **change}
        if not self._closed:
            self._show(self._view)
