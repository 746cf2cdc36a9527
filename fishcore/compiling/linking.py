"""Compile a part of a loop only as far as the loop needs, which shortens the first run after an install.

Left to itself, Numba makes machine code of each function that a loop calls, with a way for Python to call it, and then
builds it again within every caller. Here only the outermost loop gets those. Each part is still optimised, since
without that the marsh runs 4% more slowly.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

__all__: list[str] = []


class _Unfinished(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(Compiler):
    """Numba's compiler, which stops at code that can be linked into a caller."""

    def _compile_core(self) -> Any:
        context = self.state.targetctx = self.state.targetctx.subtarget()
        context.get_executable = lambda *_: object().__sizeof__  # Numba needs a distinct built-in, as the code's key
        self.state.library = _Unfinished(context.codegen(), self.state.func_id.func_qualname)
        return super()._compile_core()


def link_instead(function: Any, make_part: Callable[[], Any]) -> None:
    """Compiled code that calls this function takes the part in its place. Python still calls the function."""
    part = cache(make_part)
    function.get_call_template = lambda *arguments: part().get_call_template(*arguments)
    function.get_overload = lambda signature: part().get_overload(signature)
