"""A thread for each open page, so that its controls answer while its model runs."""

import logging
import threading
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from time import sleep
from typing import Any

from matplotlib.figure import Figure

from fishcore.drawing import png
from fishcore.errors import InputError, InputWarning
from fishcore.machine import free_memory
from matrix_models import ModelWarning

__all__: list[str] = []

View = Mapping[str, Any]
Steps = Iterable[View | None]
Job = Callable[[], Steps]

STARTING = "Starting. The first run after an install compiles the model, which can take half a minute."
_LETTING_GO_S = 2.0  # for a closed page to drop its models
_DRAWING = threading.Lock()  # Matplotlib's text layout is shared by all threads
_LISTENING = threading.local()
_FRESH = {"busy": "", "progress": None, "error": "", "warnings": (), "is_finished": False, "is_stopped": False}


def picture(draw: Callable[..., Figure], *arguments: Any, **options: Any) -> str:
    """Draw a figure, and return it as the source of an image."""
    with _DRAWING:
        return "data:image/png;base64," + b64encode(png(draw(*arguments, **options))).decode()


def send_warnings_to_pages() -> None:
    """From now on, give each of the library's warnings to whoever is within `hearing_warnings` on its thread."""
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        heard = getattr(_LISTENING, "heard", None)
        if heard is not None and issubclass(category, InputWarning | ModelWarning):
            heard[str(message)] = None
        else:
            usual(message, category, *place, **more)

    warnings.showwarning = show
    for category in (InputWarning, ModelWarning):
        warnings.simplefilter("always", category)


@contextmanager
def hearing_warnings() -> Iterator[dict[str, None]]:
    """Yield this thread's warnings, as the keys of a dict. Python's `catch_warnings` would take every tab's."""
    outer, _LISTENING.heard = getattr(_LISTENING, "heard", None), {}
    try:
        yield _LISTENING.heard
    finally:
        _LISTENING.heard = outer


class Worker:
    """Does one job at a time. A job is a generator, and a new job replaces it wherever it next yields.

    What a job yields updates the view, which is passed to `show`. A job may set `busy`, a sentence, and `progress`, up
    to 1. The worker adds what the job was `made_for`, its `error` and `warnings`, `is_finished` and `is_stopped`.
    """

    def __init__(self, show: Callable[[View], object]) -> None:
        self._show, self._view = show, dict[str, Any]()
        self._waiting: tuple[Job, object] | None = None
        self._closed, self._signal = False, threading.Condition()
        threading.Thread(target=self._serve, daemon=True).start()

    def submit(self, job: Job, made_for: object = None) -> None:
        """Do this job next, in place of any other."""
        with self._signal:
            self._waiting = job, made_for
            self._signal.notify()

    def stop(self, made_for: object = None) -> None:
        """Give up the job in hand."""
        self.submit(lambda: [{"is_stopped": True}], made_for)

    def close(self) -> None:
        """Stop, and let go of the jobs and so of their models."""
        with self._signal:
            self._closed, self._waiting = True, None
            self._signal.notify()

    def _serve(self) -> None:
        while self._do_next():
            pass
        self._view, self._show = {}, lambda view: None
        sleep(_LETTING_GO_S)
        free_memory()

    def _do_next(self) -> bool:
        with self._signal:
            self._signal.wait_for(lambda: self._closed or self._waiting)
            if not self._waiting:
                return False
            (job, made_for), self._waiting = self._waiting, None
        self._view = {**self._view, **_FRESH, "made_for": made_for}
        try:
            self._do(job)
        except InputError as error:
            self._update({"busy": "", "error": str(error)})
        except Exception as error:
            if self._closed:  # Solara takes away a closed page's Matplotlib settings, even in the middle of a drawing
                return False
            logging.getLogger(__name__).exception("A page's job failed")
            self._update({"busy": "", "error": f"fishsim could not do that, which is a fault of its own: {error}"})
        return True

    def _do(self, job: Job) -> None:
        with hearing_warnings() as heard:
            for change in job():
                if self._closed or self._waiting:
                    return
                if change:
                    self._update({**change, "warnings": tuple(heard)})
        self._update({"busy": "", "warnings": tuple(heard), "is_finished": not self._view["is_stopped"]})

    def _update(self, change: View) -> None:
        self._view = {**self._view, **change}
        if not self._closed:
            self._show(self._view)
