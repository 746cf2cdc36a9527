"""Each treatment's outputs year by year, gathered a run at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

__all__: list[str] = []

_MOST_TREATMENTS = 100


class YearlyMeans:
    """Only running totals are kept, so any number of replicates fits in memory."""

    def __init__(self, varied: Sequence[str]) -> None:
        self._varied = list(varied)
        self._totals: dict[tuple[Any, ...], dict[tuple[str, tuple[int, ...]], Any]] = {}

    def add(self, labels: Mapping[str, Any], years: pd.Series, series: Mapping[str, pd.Series]) -> None:
        """Take one run's outputs, each of which has the index of its rows among the `years`."""
        if len(self._totals) > _MOST_TREATMENTS:
            return
        totals = self._totals.setdefault(tuple(labels[key] for key in self._varied), {})
        for output, own in series.items():
            if len(own) > 1:
                key, values = (output, tuple(years[own.index])), own.to_numpy(float)
                totals[key] = totals.get(key, 0) + np.nan_to_num([~np.isnan(values), values, values**2])

    def table(self) -> pd.DataFrame | None:
        """The `mean` of the `runs`, with its 95% t interval. None with one year, or with very many treatments."""
        rows = [
            (*treatment, output, *row)
            for treatment, totals in self._totals.items()
            for (output, years), sums in totals.items()
            for row in zip(years, *sums, strict=True)
        ]
        if not rows or len(self._totals) > _MOST_TREATMENTS:
            return None
        keys = [*self._varied, "output", "year"]
        sums = pd.DataFrame(rows, columns=[*keys, "runs", "sum", "squares"]).groupby(keys, sort=False).sum()
        runs, mean = sums["runs"].astype(int), sums["sum"] / sums["runs"]
        half = stdtrit(runs - 1, 0.975) * ((sums["squares"] / runs - mean**2).clip(lower=0) / (runs - 1)) ** 0.5
        return pd.DataFrame({"runs": runs, "mean": mean, "low": mean - half, "high": mean + half}).reset_index()
