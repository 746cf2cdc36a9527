"""NumPy arrays that take a species' name where a biologist would write one, and that never round in silence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fishcore.errors import InputError, one_of

__all__: list[str] = []


class _Named(np.ndarray):  # type: ignore[type-arg]
    names: Sequence[str] = ()

    @classmethod
    def of(cls, values: Any, names: Sequence[str] = ()) -> Any:
        """A view of some values."""
        view = np.asarray(values).view(cls)
        view.names = names
        return view

    def __array_finalize__(self, source: Any) -> None:
        self.names = getattr(source, "names", ())

    def __array_ufunc__(self, ufunc: Any, method: str, *given: Any, **options: Any) -> Any:
        """Arithmetic gives a plain array, unless it is done in place."""
        out = options.get("out", ())
        options |= {"out": tuple(map(np.asarray, out))} if out else {}
        result = getattr(ufunc, method)(*map(self._plain, given), **options)
        return out[0] if len(out) == 1 else result

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def _plain(self, value: Any) -> Any:
        return np.asarray(value) if isinstance(value, _Named) else value

    def _code(self, name: str) -> int:
        one_of("name", name, self.names)
        return list(self.names).index(name)


class Whole(_Named):
    """Whole numbers, or True and False. NumPy's own would drop the fraction of a value that is put in it."""

    def __setitem__(self, key: Any, values: Any) -> None:
        with np.errstate(invalid="ignore"):
            lost = np.asarray(values)[np.asarray(values).astype(self.dtype) != values]
        if lost.size and self.dtype.kind in "biu":
            holds = "True or False" if self.dtype.kind == "b" else "whole numbers"
            raise InputError(f"That column holds {holds}, and not {lost[0]:g}. For fractions, declare Column(0.0).")
        super().__setitem__(key, values)


class Code(str):
    """One name, which is also its place in a list."""

    place: int

    def __index__(self) -> int:
        return self.place

    __int__, __hash__ = __index__, str.__hash__

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) if isinstance(other, str) else self.place == other

    def __ne__(self, other: object) -> bool:
        return np.logical_not(self == other)  # type: ignore[return-value]


class Codes(_Named):
    """Places in a list of names, which can also be compared with a name."""

    def __getitem__(self, key: Any) -> Any:
        if not (isinstance(found := super().__getitem__(key), np.integer) and 0 <= found < len(self.names)):
            return found
        code = Code(self.names[int(found)])
        code.place = int(found)
        return code

    def tolist(self) -> list[Any]:
        """The names."""
        return list(self)

    def __array_function__(self, function: Any, _: Any, given: Any, options: Any) -> Any:
        if function is np.isin:
            return function(*map(self._plain, given), **options)
        return super().__array_function__(function, (np.ndarray,), given, options)

    def __str__(self) -> str:
        return str(np.take(self.names, np.asarray(self)))

    def _plain(self, value: Any) -> Any:
        value = np.asarray(value)
        return np.vectorize(self._code, [int])(value.astype(object)) if value.dtype.kind == "U" else value


class BySpecies(_Named):
    """A value for each species, in their order. `values["bass"]` gives one, and `values[fish.species]` each agent's."""

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[self._code(key) if isinstance(key, str) else key]

    def __setitem__(self, key: Any, values: Any) -> None:
        super().__setitem__(self._code(key) if isinstance(key, str) else key, values)

    def __array_ufunc__(self, ufunc: Any, method: str, *given: Any, **options: Any) -> Any:
        result = super().__array_ufunc__(ufunc, method, *given, **options)
        return self.of(result, self.names) if type(result) is np.ndarray and result.shape == self.shape else result
