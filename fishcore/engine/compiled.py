"""The one way in which fishsim compiles a function, and the types that compiled code takes."""

import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

__all__ = ["Array", "Records", "compiled", "inlined", "records"]

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # a NumPy record array: `traits[species].gut_hours` works compiled or not
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba and cache on disk. No fast-math, so that a seed repeats to the last bit.

    Numba checks only the file that defines a loop, so an edited rule in another file would go unused. The cache's
    files are therefore named after a digest of all the source, wherever they are kept.
    """
    name, edition = function.__qualname__, _digest(Path(inspect.getfile(function)).parent)
    result = compiled_afresh(function)
    if result is not function:  # as it is under NUMBA_DISABLE_JIT
        function.__qualname__ = f"{name}.{edition}"
        with suppress(RuntimeError):  # no folder can hold the cache
            result.enable_caching()
            _forget_other_editions(Path(result.stats.cache_path), edition)
        function.__qualname__ = name
    return cast(_Function, result)


def inlined(function: _Function) -> _Function:
    """Compile a part of a loop into each loop that calls it. That is quicker, but Python cannot call it."""
    options = dict.fromkeys(("forceinline", "no_cpython_wrapper", "no_cfunc_wrapper"), True)
    return cast(_Function, compiled_afresh(function, **options))


def compiled_afresh(function: Callable[..., Any], **options: Any) -> Any:
    """Compile without the cache, which nothing of a user's may enter. Other threads can run while it does."""
    return numba.jit(**{"nopython": True, "error_model": "numpy", "nogil": True} | options)(function)


def records(rows: Sequence[Mapping[str, Any]]) -> Records:
    """Rows of named scalars as a record array."""
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    layout = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    return np.rec.fromarrays(list(columns.values()), dtype=layout)


@cache
def _digest(package: Path) -> str:
    """Changes with a package's source, or with the parts of fishcore that hold compiled code."""
    shared = Path(__file__).parents[1]
    sources = sorted({*package.glob("*.py"), *shared.glob("engine/*.py"), *shared.glob("biology/*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


@cache
def _forget_other_editions(folder: Path, edition: str) -> None:
    for cached in folder.glob("*.nb[ci]"):
        if edition not in cached.name:
            with suppress(OSError):
                cached.unlink()
