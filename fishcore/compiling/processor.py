"""Four of the processor's instructions that Numba lacks. Each has a plain meaning too, for when nothing is compiled.

The first three are atomic, and show a thread all that another wrote before its own call. They take 64-bit integers.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from fishcore.compiling.compiled import Array

__all__ = ["prefetch"]

_INT = ir.IntType(32)


def read(array: Array, index: int) -> int:
    """An entry that another thread may be changing."""
    return array[index]


def add(array: Array, index: int, value: int) -> int:
    """Add to an entry, and return what it was."""
    array[index] += value
    return array[index] - value


def atomic_max(array: Array, index: int, value: int) -> int:
    """Make an entry at least this large, and return what it was."""
    before, array[index] = array[index], max(array[index], value)
    return before


def prefetch(columns: tuple[Array, ...], row: int) -> None:
    """Start to bring a row that will soon be needed into the processor's cache. It changes no result."""


def _atomically(operation: str) -> Any:
    @intrinsic
    def instruction(_: Any, array: Any, index: Any, value: Any) -> Any:
        def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            place = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
            if operation == "load":
                return builder.load_atomic(place, "acquire", 8)
            return builder.atomic_rmw(operation, place, arguments[2], "acq_rel")

        return types.int64(array, types.intp, types.int64), write

    return instruction


@intrinsic
def _prefetch(_: Any, columns: Any, row: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for k, column in enumerate(columns):
            data = context.make_array(column)(context, builder, builder.extract_value(arguments[0], k)).data
            place = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
            kind = ir.FunctionType(ir.VoidType(), [place.type, _INT, _INT, _INT])
            hint = builder.module.declare_intrinsic("llvm.prefetch", [place.type], kind)
            builder.call(hint, [place, _INT(0), _INT(3), _INT(1)])  # to be read, kept close, and data
        return context.get_dummy_value()

    return types.void(columns, types.uintp), write


_LOAD, _ADD, _MAX = map(_atomically, ("load", "add", "max"))
overload(read)(lambda array, index: lambda array, index: _LOAD(array, index, 0))
overload(add)(lambda array, index, value: lambda array, index, value: _ADD(array, index, value))
overload(atomic_max)(lambda array, index, value: lambda array, index, value: _MAX(array, index, value))
overload(prefetch, inline="always")(lambda columns, row: lambda columns, row: _prefetch(columns, row))
