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

__all__ = ["Array", "Records", "compiled", "records"]

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # a NumPy record array: `traits[species].gut_hours` works compiled or not
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba and cache on disk. No fast-math, so that a seed repeats to the last bit."""
    _forget_stale_code(Path(inspect.getfile(function)).parent)
    try:
        return cast(_Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # no folder can hold the cache
        return cast(_Function, numba.njit(error_model="numpy")(function))


def records(rows: Sequence[Mapping[str, Any]]) -> Records:
    """Rows of named scalars as a record array."""
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    layout = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    return np.rec.fromarrays(list(columns.values()), dtype=layout)


@cache
def _forget_stale_code(package: Path) -> None:
    """Empty a package's cache when any of its source, or fishcore's, has changed.

    Numba checks only the file that defines a loop, so an edited rule in another file would go unused.
    """
    sources = sorted({*package.glob("*.py"), *Path(__file__).parents[1].rglob("*.py")})
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    stamp = package / "__pycache__" / "compiled.sha256"
    with suppress(OSError):
        if not stamp.exists() or stamp.read_text() != digest:
            stamp.parent.mkdir(exist_ok=True)
            for cached in stamp.parent.glob("*.nb[ci]"):
                cached.unlink(missing_ok=True)
            stamp.write_text(digest)
