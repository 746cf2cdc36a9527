"""The bookkeeping of a projection, and its result."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from fishcore.errors import InputError, one_of, whole_number
from fishcore.text_forms import counted, few, text_form
from matrix_models._arrays import LARGEST, Array, generator
from matrix_models.density.rate import Rate
from matrix_models.density.versions import Versions
from matrix_models.errors import ExtrapolationWarning

__all__ = ["Projection", "split_lag"]

Noise = Literal["auto", "related", "all", "none"]
MOST_YEARS, _MOST_VALUES = 10_000, 100_000_000
_RUNAWAY = 10
_OFTEN = 0.05  # the share of the time that a predictor may be outside its data without remark
_LAGGED = re.compile(r"(.+)\(t-([1-9]\d?)\)")


def split_lag(name: str) -> tuple[str, int]:
    """`walleye.eggs(t-2)` is `walleye.eggs`, two years back."""
    return (match[1], int(match[2])) if (match := _LAGGED.fullmatch(name)) else (name, 0)


def at_any_age(name: str) -> str:
    """`perch.age3.survival` is `perch.survival`."""
    return re.sub(r"\.age\d+\.", ".", name)


@dataclass(frozen=True, repr=False)
class Projection:
    """Replicates of a projection, as the `project` of a density-dependent model or a fishery returns them.

    Attributes:
        values: Every quantity by name, as an array of years by replicates.
        bounded: For each rate that was ever out of its range, the share of its values that were bounded.
        extrapolated: Each predictor's range here against its range in the data, with the share outside.

    Examples:
        >>> import fishsim
        >>> model = fishsim.StockRecruitModel(
        ...     stock=100,
        ...     recruits_per_stock=fishsim.Rate(intercept=0.4),
        ...     next_stock=fishsim.Rate(intercept=0, terms={"stock": 0.5, "joining": 1}),
        ... )
        >>> projection = model.project(years=3, replicates=2)
        >>> projection.values["stock"].round(2).tolist()
        [[100.0, 100.0], [90.0, 90.0], [81.0, 81.0]]
        >>> projection.annual.columns.tolist()
        ['replicate', 'year', 'stock', 'recruits']
    """

    values: Mapping[str, Array]
    bounded: pd.Series
    extrapolated: pd.DataFrame

    def __repr__(self) -> str:
        years, replicates = next((values.shape for values in self.values.values()), (0, 0))
        totals = {
            name: (np.median(values[0]), *np.quantile(values[-1], [0.5, 0.05, 0.95]))
            for name, values in self.values.items()
            if name.rpartition(".")[2] in ("adults", "stock", "recruits", "yield")
        }
        table = pd.DataFrame(totals.values(), list(totals), ["start", "end", "end_5%", "end_95%"])
        outside = self.extrapolated.get("share_outside", pd.Series())
        strays = outside.index[outside > _OFTEN]
        return text_form(
            f"Projection of {counted(years, 'year')}, in {counted(replicates, 'replicate')}",
            "Medians, and the spread of the replicates:" * (replicates > 1 and bool(totals)),
            table if replicates > 1 else table[["start", "end"]],
            f"Often outside the range of the data: {few(strays)}" if len(strays) else "",
            see=".annual, .ages, .young, .values, .bounded, .extrapolated",
        )

    @cached_property
    def annual(self) -> pd.DataFrame:
        """A row for each replicate, year and species."""
        return self._table(r"(?:(?P<species>[^.]+)\.)?(?P<column>[^.]+)")

    @cached_property
    def ages(self) -> pd.DataFrame:
        """A row for each replicate, year, species and age."""
        return self._table(r"(?P<species>[^.]+)\.age(?P<age>\d+)\.(?P<column>.+)")

    @cached_property
    def young(self) -> pd.DataFrame:
        """A row for each replicate, year, species and stage of the first year."""
        return self._table(r"(?P<species>[^.]+)\.(?!age\d+\.)(?P<stage>[^.]+)\.(?P<column>.+)")

    def tables(self, replicate: int = 1) -> dict[str, pd.DataFrame]:
        """One replicate's tables, in the form that `fit_model` takes."""
        column = whole_number("replicate", replicate, 1, next(iter(self.values.values())).shape[1]) - 1
        one = Projection(
            {name: values[:, [column]] for name, values in self.values.items()}, self.bounded, self.extrapolated
        )
        tables = {"annual": one.annual, "ages": one.ages, "young": one.young}
        return {name: table.drop(columns="replicate") for name, table in tables.items() if len(table)}

    def _table(self, pattern: str) -> pd.DataFrame:
        groups: dict[tuple[tuple[str, Any], ...], dict[str, Array]] = defaultdict(dict)
        for name, values in self.values.items():
            if match := re.fullmatch(pattern, name):
                keys = {key: int(text) if key == "age" else text for key, text in match.groupdict().items() if text}
                column = str(keys.pop("column"))
                groups[tuple(keys.items())][column] = values.T.ravel()
        if not groups:
            return pd.DataFrame()
        years, replicates = values.shape
        replicate, year = np.divmod(np.arange(years * replicates), years)
        parts = [
            pd.DataFrame({"replicate": replicate + 1, "year": year + 1, **dict(k), **v}) for k, v in groups.items()
        ]
        return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


class Ledger:
    """What is known so far in each replicate. It draws rates, bounds them, and watches the predictors' ranges."""

    def __init__(
        self,
        ranges: Mapping[str, tuple[float, float]],
        years: int,
        replicates: int,
        seed: int,
        noise: Noise,
        width: int,
        uncertainty: bool = True,
    ) -> None:
        """`width` is about how many quantities each year will record."""
        one_of("noise", noise, get_args(Noise))
        self.years = whole_number("years", years, 1, MOST_YEARS)
        most = min(_MOST_VALUES // (self.years * width), 100_000)
        self.replicates = whole_number(f"With {self.years:,} years of this model, replicates", replicates, 1, most)
        self.year, self.rng, self._noise, self._ranges = 0, generator(seed), noise, ranges
        self.values: dict[str, Array] = {}
        self.passing: dict[str, Any] = {}  # values that are not recorded by year
        self._uncertainty = uncertainty
        self._versions: dict[str, Versions] = {}
        self._common: dict[str, Array] = {}  # this year's deviates for a rate at every age
        self._drawn: Counter[str] = Counter()
        self._bounded: Counter[str] = Counter()
        self._seen: dict[str, list[tuple[float, float, float]]] = defaultdict(list)

    def __iter__(self) -> Iterator[int]:
        """Step through the years, from 0."""
        for year in range(self.years):
            self.year = year
            self._common.clear()
            yield year

    def __setitem__(self, name: str, values: Any) -> None:
        if name not in self.values:
            self.values[name] = np.full((self.years, self.replicates), np.nan)
        self.values[name][self.year] = values

    def __getitem__(self, name: str) -> Array:
        """A quantity this year, or in an earlier one. Years before the first are taken to be like the first."""
        if name in self.values:
            return self.values[name][self.year]
        if name in self.passing:
            return self.passing[name]
        name, lag = split_lag(name)
        return self.values[name][max(self.year - lag, 0)]

    def draw(
        self,
        name: str,
        rate: Rate,
        low: Any = 0,
        high: float = LARGEST,
        *,
        noisy: bool = True,
        given: Mapping[str, Array] | None = None,
    ) -> Array:
        """A rate in each replicate, within its bounds. The deviates do not depend on the populations.

        Its predictors are those in the ledger, but for any that are `given`.
        """
        predictors = {term: given[term] if given and term in given else self[term] for term in rate.terms}
        everywhere = self._noise == "all" or (self._noise == "auto" and rate.uncertain)
        if not (noisy and rate.sd and self._noise != "none" and (rate.terms or everywhere)):
            values = rate.mean(predictors) + np.zeros(self.replicates)
        elif rate.uncertain:
            values = self.versions(name, rate).draw(predictors, self._deviates(name, rate))
        else:
            values = rate.draw(predictors, self.rng.standard_normal(self.replicates))
        return self.bound(name, values, low, high)

    def versions(self, name: str, rate: Rate) -> Versions:
        """The version of a rate that each replicate keeps for all its years."""
        if name not in self._versions:
            vary = self._uncertainty and self._noise != "none"
            self._versions[name] = (
                Versions.of(name, rate, self.replicates, self.rng) if vary else Versions.best(rate, self.replicates)
            )
        return self._versions[name]

    def _deviates(self, name: str, rate: Rate) -> Array:
        own = self.rng.standard_normal(self.replicates)
        if not (shared := rate.spread.shared if rate.spread else 0):
            return own
        if (family := at_any_age(name)) not in self._common:
            self._common[family] = self.rng.standard_normal(self.replicates)
        return np.sqrt(shared) * self._common[family] + np.sqrt(1 - shared) * own

    def bound(self, name: str, values: Array, low: Any, high: float) -> Array:
        """Values held within their bounds, counting those that were not."""
        held = np.minimum(np.maximum(values, low), high)
        self._drawn[name] += self.replicates
        self._bounded[name] += int(np.count_nonzero(np.abs(held - values) > 1e-12))
        return held

    def require_finite(self, name: str, values: Array) -> None:
        """Stop a population that has exploded."""
        if not values.max() < 1e50:
            raise InputError(
                f"{name} passes 1e50 in year {self.year + 1}: nothing in this model limits its growth. "
                "Project fewer years, or fit density dependence."
            )

    def watch(self, name: str, values: Array) -> None:
        """Note where a predictor has been."""
        if name in self._ranges and values.size:
            low, high = self._ranges[name]
            slack = 1e-9 * max(abs(low), abs(high))
            outside = (values < low - slack) | (values > high + slack)
            self._seen[name].append((values.min(), values.max(), outside.mean()))

    def close(self) -> Projection:
        """The result, with a warning if it has strayed from the data by more than chance would."""
        for name, values in self.values.items():
            values.flags.writeable = False
            if name not in self._seen:
                self.watch(name, values)
        rows = {
            name: (*self._ranges[name], min(lows), max(highs), np.mean(shares))
            for name, (lows, highs, shares) in ((name, zip(*seen, strict=True)) for name, seen in self._seen.items())
        }
        columns = ["data_low", "data_high", "low", "high", "share_outside"]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="predictor"), columns, dtype=float)
        table = table.sort_values("share_outside", ascending=False, kind="stable")
        _warn_of_extrapolation(table)
        self._warn_of_runaway()
        shares = {name: count / self._drawn[name] for name, count in self._bounded.items() if count}
        bounded = pd.Series(shares, name="share_bounded", dtype=float).rename_axis("rate")
        return Projection(self.values, bounded.sort_values(ascending=False), table)

    def _warn_of_runaway(self) -> None:
        for name, values in self.values.items():
            if name.rpartition(".")[2] in ("stock", "adults"):
                most = max(values[0].max(), self._ranges.get(name, (0, 0))[1])
                if most and (share := np.mean(values[-1] > _RUNAWAY * most)) >= 0.1:
                    message = (
                        f"In {share:.0%} of the replicates, {name} ends at over {_RUNAWAY} times the most in the data. "
                        "They do not show what limits this population, so do not rely on its growth."
                    )
                    warnings.warn(message, ExtrapolationWarning, stacklevel=4)


def _warn_of_extrapolation(table: pd.DataFrame) -> None:
    beyond = np.maximum(table["data_low"] - table["low"], table["high"] - table["data_high"])
    strays = table[(table["share_outside"] > _OFTEN) | (beyond > table["data_high"] - table["data_low"])]
    if len(strays):
        cases = [
            f"{row.Index} is outside {row.data_low:.4g} to {row.data_high:.4g} for {100 * row.share_outside:.3g}% "
            "of the time"
            for row in strays.head(3).itertuples()
        ]
        more = f"; and {len(strays) - 3} more" if len(strays) > 3 else ""
        message = (
            f"The projection leaves the range of the data, where its curves are guesses: {'; '.join(cases)}{more}."
        )
        warnings.warn(message, ExtrapolationWarning, stacklevel=4)
