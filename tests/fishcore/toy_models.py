"""Models with known answers, in a module that worker processes can import."""

import os
import signal
from math import sin

import pandas as pd

from fishcore import InputError
from fishcore.files.runs import Run


class Ishigami:
    """Its one output is Ishigami and Homma's (1990) function of a, b and c. Other keys make it fail."""

    def __init__(self, overrides: dict[str, float], seed: int) -> None:
        if overrides.get("a", 0) > 10:
            raise InputError("a cannot be over 10.")
        self.values, self.seed = overrides, seed

    def run(self, years: int = 1) -> Run:
        a, b, c = (self.values.get(name, 0) for name in "abc")
        if self.values.get("die"):
            os.kill(os.getpid(), signal.SIGKILL)
        columns = {"year": [1], "y": sin(a) + 7 * sin(b) ** 2 + 0.1 * c**4 * sin(a), "line": 3 * a - b}
        return Run({"annual": pd.DataFrame(columns).assign(ratio=self.seed / self.values.get("divisor", 1))}, {})
