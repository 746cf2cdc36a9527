"""The chance that an output crosses a threshold."""

import operator
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcore.errors import InputError

__all__ = ["WHEN", "Threshold", "chances"]

WHEN = ("in any year", "on average", "in the last year")
_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_FORM = re.compile(r"\s*([^\s<>=*]+)\s*([<>]=?)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*")


class Threshold(NamedTuple):
    """An outcome such as `walleye.spawners<500`."""

    output: str
    sign: str
    limit: str

    @classmethod
    def read(cls, text: str) -> "Threshold":
        """The threshold as a user writes it."""
        if not (found := _FORM.fullmatch(str(text))):
            raise InputError(
                f'A risk is one output, then < or >, then a plain number, as in "walleye.spawners<500". {text!r} is '
                "not. On a command line, put it in quotes."
            )
        return cls(*found.groups())

    def __str__(self) -> str:
        return "".join(self)

    def crossings(self, yearly: pd.Series) -> dict[str, float]:
        """For each of `WHEN`, 1 if a run with these yearly values crosses it, 0 if not, and NaN if it has no value."""
        worst = yearly.min() if "<" in self.sign else yearly.max()
        return {
            when: np.nan if pd.isna(value) else float(_SIGNS[self.sign](value, float(self.limit)))
            for when, value in zip(WHEN, (worst, yearly.mean(), yearly.iloc[-1]), strict=True)
        }


def chances(crossings: pd.DataFrame, varied: Sequence[str]) -> pd.DataFrame:
    """Each treatment's `chance` of each `risk`, with Wilson's 95% interval, from a row for each run and risk.

    A member's replicates are not independent, so the interval counts each member once.
    """
    from statsmodels.stats.proportion import proportion_confint

    unit = "member" if "member" in crossings else "seed"
    runs = crossings.melt([*varied, unit, "risk"], list(WHEN), "when", "crossed", ignore_index=False)
    runs = runs.sort_index(kind="stable").assign(unit=lambda rows: rows[unit].where(rows["crossed"].notna()))
    table = runs.groupby([*varied, "risk", "when"], sort=False).agg(
        runs=("crossed", "count"), chance=("crossed", "mean"), units=("unit", "nunique")
    )
    units = table.pop("units").where(lambda count: count > 1)
    table["low"], table["high"] = proportion_confint(table["chance"] * units, units, method="wilson")
    return table.reset_index()
