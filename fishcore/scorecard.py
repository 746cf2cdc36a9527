"""Scorecards: published values beside ours, with a verdict on each."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

__all__ = ["Target", "Tolerance", "score"]


@dataclass(frozen=True)
class Tolerance:
    """The range in which a result passes, and that range in words."""

    low: float
    high: float
    text: str

    @classmethod
    def factor(cls, value: float, factor: float) -> "Tolerance":
        """Of the same sign as `value`, and within a factor of it."""
        low, high = sorted((value / factor, value * factor))
        return cls(low, high, f"factor {factor:g}")

    @classmethod
    def within(cls, value: float, difference: float) -> "Tolerance":
        """No further from `value` than this."""
        return cls(value - difference, value + difference, f"+/- {difference:g}")

    @classmethod
    def percent(cls, value: float, percent: float) -> "Tolerance":
        """Within this percentage of a positive `value`."""
        return cls(value * (1 - percent / 100), value * (1 + percent / 100), f"{percent:g}%")

    @classmethod
    def sign(cls, value: float) -> "Tolerance":
        """On the same side of zero as `value`."""
        return cls(1e-300, np.inf, "positive") if value > 0 else cls(-np.inf, -1e-300, "negative")

    @classmethod
    def between(cls, low: float, high: float) -> "Tolerance":
        """From `low` to `high`."""
        return cls(low, high, f"{low:g} or more" if high == np.inf else f"{low:g} to {high:g}")


@dataclass(frozen=True)
class Target:
    """A row of a scorecard.

    Calibration aims at a `fitted` row and never sees a `predicted` one. A `check` is a property of the
    program, with no published value. `cause` is the likely cause, shown if the row misses.
    """

    quantity: str
    published: float | None
    tolerance: Tolerance
    kind: Literal["fitted", "predicted", "check"]
    cause: str = ""


def with_causes(targets: Iterable[Target], causes: Mapping[str, str]) -> list[Target]:
    """The targets, each with the cause under the first pattern that its quantity matches."""
    found = (
        (target, (cause for pattern, cause in causes.items() if re.search(pattern, target.quantity)))
        for target in targets
    )
    return [replace(target, cause=next(matches, target.cause)) for target, matches in found]


def score(targets: Iterable[Target], replicates: Sequence[Mapping[str, float]]) -> pd.DataFrame:
    """Judge each target by its mean over the replicates that measured it. An undefined mean is a miss."""
    rows = []
    for target in targets:
        values = pd.Series([measured[target.quantity] for measured in replicates if target.quantity in measured])
        mean = values.mean(skipna=False)
        passed = target.tolerance.low <= mean <= target.tolerance.high
        rows.append(
            {
                "quantity": target.quantity,
                "published": target.published,
                "mean": mean,
                "sd": values.std(skipna=False),
                "seeds": len(values),
                "tolerance": target.tolerance.text,
                "verdict": "pass" if passed else "MISS",
                "kind": target.kind,
                "likely_cause": "" if passed else target.cause,
            }
        )
    return pd.DataFrame(rows)
