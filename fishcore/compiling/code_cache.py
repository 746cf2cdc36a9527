"""Compiled code on disk, which is used only if it is whole and was made from today's code.

Numba's own files will not do. It checks only the source file that defines a loop, so an edited rule in another would
go unused, and it stops at a file that is damaged. It still chooses the folder, and packs and unpacks the code.
"""

import hashlib
import inspect
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from fishcore.compiling.code_digest import code_digest
from fishcore.errors import WriteError
from fishcore.files.writing import write_bytes

__all__: list[str] = []

_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def enable_cache(loop: Any) -> None:
    """Keep a compiled function on disk, if any folder can hold it."""
    with suppress(RuntimeError):
        cache = FunctionCache(loop.py_func)
        cache._cache_file = _CacheFiles(loop, Path(cache.cache_path))
        loop._cache = cache


class _CacheFiles:
    """One file for each set of argument types. A new edition is written over the last, so nothing is ever deleted."""

    def __init__(self, loop: Any, folder: Path) -> None:
        self._loop, self._folder = loop, folder

    def load(self, key: tuple[Any, ...]) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, packed = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum == self._checksum(packed):
            with suppress(ImportError, AttributeError):  # a class of its arguments has moved
                return pickle.loads(packed)
        return None

    def save(self, key: tuple[Any, ...], code: Any) -> None:
        packed = dumps(code)
        with suppress(WriteError):  # the next run compiles it again
            write_bytes(self._path(key), self._checksum(packed) + packed)

    def flush(self) -> None:
        """Numba calls this before it compiles again on request. An edit already shows in the checksum."""

    def _checksum(self, packed: bytes) -> bytes:
        return hashlib.sha256(code_digest(self._loop) + packed).digest()

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, processor, *_ = key
        variant = hashlib.sha256(repr((_layout(signature), processor, _VERSIONS)).encode()).hexdigest()[:16]
        function = self._loop.py_func
        return self._folder / f"{Path(inspect.getfile(function)).stem}.{function.__name__.strip('<>')}.{variant}.nbc"


def _layout(kind: Any) -> Any:
    """A Numba type in full. Its own name leaves out the module of a named tuple, and the order of its fields."""
    if isinstance(kind, numba.types.BaseNamedTuple):
        return kind.instance_class.__module__, kind.instance_class.__qualname__, kind.fields, _layout(kind.types)
    return [_layout(item) for item in kind] if isinstance(kind, tuple | numba.types.BaseTuple) else str(kind)
