"""Run a validation's or a calibration's simulations in a pool, and keep each result until all are done."""

import hashlib
import itertools
import json
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from fishcore.experiments.pools import open_pool
from fishcore.files.runs import Run, package_versions
from fishcore.files.writing import prepare_folder, write_text

__all__ = ["kept_in", "worker_pool"]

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


@contextmanager
def worker_pool(workers: int | None, on_result: Callable[[], object] | None = None) -> Iterator[Mapper]:
    """Yield `run(function, argument_tuples)`, which returns results in order. None means every core."""
    (folder, scheduler), places = _KEEPING.get(), itertools.count()
    tick = on_result or (lambda: None)
    with open_pool(workers, scheduler) as pool:

        def run(function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
            entries = [folder and _Entry.of(folder, next(places), function, own) for own in arguments]
            results = [entry.load() if entry else None for entry in entries]
            missing = [(k, function, arguments[k]) for k, result in enumerate(results) if result is None]
            for _ in range(len(results) - len(missing)):
                tick()
            for k, outcome in pool.each(missing):
                if isinstance(outcome, Exception):
                    raise outcome
                results[k] = entry.keep(outcome) if (entry := entries[k]) else outcome
                tick()
            return results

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
