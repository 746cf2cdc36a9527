"""The shad's cycle, beside that of the authors' program."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.scorecard import Target, Tolerance, score
from matrix_models.shad.model import ShadModel

__all__ = ["AUTHORS", "describe_cycle", "validate"]

AUTHORS = {
    "draft": {"period_y": 8.52, "mean": 5782, "lowest": 2048, "highest": 12417},
    "final": {"period_y": 8.71, "mean": 15521, "lowest": 3768, "highest": 33525},
}


def describe_cycle(abundance: Any) -> pd.Series:
    """The `mean`, `lowest`, `highest` and `period_y` over the last two thirds of a run.

    The period is the mean time between rises through the mean. It is NaN without two, and for a cycle that is dying
    away: one whose swing in the last third is under 1% of the mean, or under half of that in the middle third.
    """
    settled = np.asarray(abundance, dtype=float)[len(abundance) // 3 :]
    rises = np.flatnonzero((settled[:-1] < settled.mean()) & (settled[1:] >= settled.mean()))
    earlier, later = map(np.ptp, np.array_split(settled, 2)) if len(rises) > 1 else (0, 0)
    cycles = later > max(0.01 * settled.mean(), earlier / 2)
    period = np.diff(rises).mean() if cycles else np.nan
    return pd.Series({"period_y": period, "mean": settled.mean(), "lowest": settled.min(), "highest": settled.max()})


def validate(
    *, overrides: Mapping[str, Any] | None = None, on_run: Callable[[int], object] | None = None
) -> pd.DataFrame:
    """A scorecard of 3,000 years of each scenario. A row passes within 0.1% of the authors' value."""
    targets, measured = [], {}
    for scenario, values in AUTHORS.items():
        cycle = describe_cycle(ShadModel(scenario, overrides).run(years=3000).tables["annual"]["abundance"])
        for name, value in values.items():
            quantity = f"{scenario}: " + ("period (years)" if name == "period_y" else f"{name} abundance")
            targets.append(Target(quantity, value, Tolerance.factor(value, 1.001), "predicted"))
            measured[quantity] = cycle[name]
        if on_run:
            on_run(len(AUTHORS))
    return score(targets, [measured])
