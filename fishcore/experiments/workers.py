"""Run independent simulations on several processes."""

import hashlib
import itertools
import json
import os
import re
import shutil
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from multiprocessing import get_context, parent_process
from pathlib import Path
from threading import Thread
from typing import Any, NamedTuple

from fishcore.errors import InputError, whole_number
from fishcore.files.runs import Run, package_versions
from fishcore.files.writing import prepare_folder, write_text

__all__ = ["kept_in", "worker_pool"]

Mapper = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]
_CONNECT_S = 10
_KEEPING = ContextVar[tuple[Path | None, str | None]]("keeping", default=(None, None))


def count_workers(workers: int | None) -> int:
    """How many processes to use. None means one for each core."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return whole_number("workers", workers, 1, 1024)


@contextmanager
def start_processes(workers: int) -> Iterator[ProcessPoolExecutor]:
    """A pool whose processes end at Ctrl-C, or when this one does, without waiting for a run to finish."""
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _follow_parent)
    try:
        yield pool
    except BaseException:
        for process in list((pool._processes or {}).values()):  # noqa: SLF001 (Python 3.14 has terminate_workers)
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def kept_in(folder: Path | None, scheduler: str | None = None) -> Iterator[None]:
    """Within this, `worker_pool` saves each result in a folder and takes up any that are there, and may use Dask.

    The results are cleared away once all has gone well.
    """
    token = _KEEPING.set((folder, scheduler))
    try:
        yield
    finally:
        _KEEPING.reset(token)
    if folder:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def worker_pool(workers: int | None, on_result: Callable[[], object] | None = None) -> Iterator[Mapper]:
    """Yield `run(function, argument_tuples)`, which returns results in order. None means every core."""
    (folder, scheduler), count, places = _KEEPING.get(), count_workers(workers), itertools.count()
    with ExitStack() as stack:
        if scheduler:
            pool = stack.enter_context(connect(scheduler)).get_executor(pure=False)
        else:
            pool = stack.enter_context(start_processes(count)) if count > 1 else None

        def run(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
            entries = [folder and _Entry.of(folder, next(places), function, own) for own in arguments]
            saved = [entry.load() if entry else None for entry in entries]
            missing = [own for own, result in zip(arguments, saved, strict=True) if result is None]
            fresh = iter((pool.map if pool else map)(function, *zip(*missing, strict=True)) if missing else ())
            for k, entry in enumerate(entries):
                if saved[k] is None:
                    saved[k] = entry.keep(next(fresh)) if entry else next(fresh)
                if on_result:
                    on_result()
            return saved

        yield run


class _Entry(NamedTuple):
    """Where one result is kept. It is a run, or numbers by name."""

    path: Path

    @classmethod
    def of(cls, folder: Path, place: int, function: Any, arguments: Any) -> "_Entry":
        call = re.sub(r" at 0x\w+", "", repr((package_versions(), function, arguments)))
        return cls(folder / f"{place}-{hashlib.sha256(call.encode()).hexdigest()[:16]}")

    def load(self) -> Any:
        with suppress(OSError, ValueError):  # it is missing or damaged, so it is done again
            return Run.load(self.path) if self.path.is_dir() else json.loads(self.path.read_bytes())
        return None

    def keep(self, result: Any) -> Any:
        """Returns it as it is read back, so that resumed work is the same to the last digit."""
        prepare_folder(self.path.parent, force=True)
        if isinstance(result, Run):
            result.save(self.path, force=True)
        else:
            write_text(self.path, json.dumps(result, default=float))
        return self.load()


def connect(scheduler: str) -> Any:
    """A client of a Dask scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install it, in the checkout, with: pip install ".[cluster]"'
        ) from None
    try:
        return Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None


def _follow_parent() -> None:
    def wait_for_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    Thread(target=wait_for_parent, daemon=True).start()
