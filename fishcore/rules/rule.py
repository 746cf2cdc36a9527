"""One of a model's equations, as a user meets it."""

import ast
import inspect
import math
import re
from types import ModuleType
from typing import Any, NamedTuple

from fishcore.files.own_code import names_in

__all__ = ["Rule"]

_SIGNED = re.compile("fitness|projected_weight|weight_change|gain_g|temperature|assimilated|growth")  # may be under 0


class Rule(NamedTuple):
    """One of a model's equations: its function, and where it comes from."""

    function: Any
    source: str

    @property
    def plain(self) -> Any:
        """The function as it is written."""
        return getattr(self.function, "py_func", self.function)

    @property
    def is_compiled(self) -> bool:
        """Whether compiled loops call it, so that a replacement must be code that Numba can compile."""
        return hasattr(self.function, "py_func")

    @property
    def arguments(self) -> list[str]:
        """Their names, in order."""
        return list(inspect.signature(self.plain).parameters)

    @property
    def least(self) -> float:
        """The least that it can sensibly give."""
        return -math.inf if _SIGNED.search(self.plain.__name__) else 0.0

    @property
    def heading(self) -> str:
        """Such as `fitness(survival, size)`."""
        return f"{self.plain.__name__}({', '.join(self.arguments)})"

    @property
    def body(self) -> list[str]:
        """Its lines of code, which are its equation."""
        lines = inspect.getsource(self.plain).splitlines()
        about, *_ = ast.parse("\n".join(lines)).body[0].body  # type: ignore[attr-defined]
        return [line[4:] for line in lines[about.end_lineno :]]

    def as_file(self) -> str:
        """The rule as a file of a user's own, which changes nothing until she edits it."""
        space, imports = self.plain.__globals__, []
        for name in (name for name in names_in(self.plain.__code__) if name in space):
            if isinstance(space[name], ModuleType):
                imports.append(f"import {space[name].__name__} as {name}")
            elif space[name] is getattr(math, name, None):
                imports.append(f"from math import {name}")
            elif isinstance(space[name], int | float):
                imports.append(f"{name} = {space[name]}")
            else:
                imports.append(f"from {getattr(space[name], '__module__', self.plain.__module__)} import {name}")
        about = f'"""{inspect.getdoc(self.plain)}"""'
        lines = [f"def {self.heading}:", *(f"    {line}" for line in (about.split("\n") + self.body))]
        head = [f"# Source: {self.source}", *sorted(imports, key=lambda line: "import " not in line), "", ""]
        return "\n".join(line.rstrip() for line in head + lines) + "\n"
