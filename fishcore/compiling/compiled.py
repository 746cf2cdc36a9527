"""The one way in which fishsim compiles a function, and the types that compiled code takes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from fishcore.compiling.code_cache import enable_cache
from fishcore.compiling.linking import PartCompiler, link_instead
from fishcore.files.own_code import is_ours

__all__ = ["Array", "Records", "compiled", "inlined", "records"]

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any  # a NumPy record array: `traits[species].gut_hours` works compiled or not
_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nopython": True, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def compiled(function: _Function) -> _Function:
    """Compile with Numba and cache on disk. No fast-math, so that a seed repeats to the last bit.

    It is compiled again after an edit to anything that it calls or reads, in whatever file.
    """
    result = compiled_afresh(function)
    if result is not function:  # as it is under NUMBA_DISABLE_JIT
        enable_cache(result)
    return cast(_Function, result)


def inlined(function: _Function) -> _Function:
    """Compile a part of a loop into each loop that calls it. That is quicker, but Python cannot call it."""
    options = dict.fromkeys(("forceinline", "no_cpython_wrapper"), True)
    return cast(_Function, compiled_afresh(function, **options))


def compiled_afresh(function: Callable[..., Any], **options: Any) -> Any:
    """Compile without the cache, which nothing of a user's may enter. Other threads can run while it does."""
    if not is_ours(function.__module__) or numba.config.DISABLE_JIT:  # hers may print, which a mere part cannot
        return numba.jit(**_OPTIONS | options)(function)
    if options.get("no_cpython_wrapper"):
        return numba.jit(**_OPTIONS | options, pipeline_class=PartCompiler)(function)
    link_instead(
        whole := numba.jit(**_OPTIONS | options)(function), lambda: compiled_afresh(function, no_cpython_wrapper=True)
    )
    return whole


def records(rows: Sequence[Mapping[str, Any]]) -> Records:
    """Rows of named scalars as a record array."""
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    layout = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    return np.rec.fromarrays(list(columns.values()), dtype=layout)
