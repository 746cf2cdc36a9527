"""Run a validation's or a calibration's simulations in a pool, and keep each result until all are done."""

import hashlib
import itertools
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from fishcore.experiments.cache import ResultCache
from fishcore.experiments.pools import open_pool
from fishcore.files.runs import package_versions

__all__ = ["kept_folder", "kept_in", "worker_pool"]

Mapper = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]
_KEEPING = ContextVar[tuple[Path | None, str | None]]("keeping", default=(None, None))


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


def kept_folder() -> Path | None:
    """The folder of `kept_in`, for work that saves itself."""
    return _KEEPING.get()[0]


@contextmanager
def worker_pool(workers: int | None, on_result: Callable[[], object] | None = None) -> Iterator[Mapper]:
    """Yield `run(function, argument_tuples)`, which returns results in order. None means every core."""
    (folder, scheduler), places = _KEEPING.get(), itertools.count()
    cache, tick = ResultCache(folder) if folder else None, on_result or (lambda: None)
    with open_pool(workers, scheduler) as pool:

        def run(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
            names = [_name(next(places), function, own) for own in arguments]
            results = [cache.get(name) if cache else None for name in names]
            missing = [(k, function, arguments[k]) for k, result in enumerate(results) if result is None]
            for _ in range(len(results) - len(missing)):
                tick()
            for k, outcome in pool.each(missing):
                if isinstance(outcome, Exception):
                    raise outcome
                if cache:  # and read back, so that resumed work is the same to the last digit
                    cache.put(names[k], outcome)
                results[k] = cache.get(names[k]) if cache else outcome
                tick()
            return results

        yield run


def _name(place: int, function: Any, arguments: Any) -> str:
    call = re.sub(r" at 0x\w+", "", repr((package_versions(), function, arguments)))
    return f"{place}-{hashlib.sha256(call.encode()).hexdigest()[:16]}"
