"""The questions that can be put to any fished stock. Formulas are from Quinn and Deriso (1999)."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fishcore.errors import InputError
from fishcore.text_forms import counted, few, shown, text_form
from matrix_models._arrays import Array, generator, number, vector
from matrix_models.density.projection import Projection
from matrix_models.density.rate import TINY, Rate, scaled
from matrix_models.density.versions import Versions
from matrix_models.errors import warn

__all__ = ["Fishery", "YieldCurve"]

MOST_FISHING = 5.0
_SEARCHED = np.r_[0, np.geomspace(1e-3, MOST_FISHING, 150)]
_VERSIONS, _POINTS = 500, 101
_BAND = {"low": 0.05, "median": 0.5, "high": 0.95}


class PerRecruit(NamedTuple):
    """What one recruit gives in its life. `output` is whatever the recruitment curve responds to, such as eggs."""

    caught: Array
    stock: Array
    output: Array


@dataclass(frozen=True, repr=False)
class YieldCurve:
    """Yield and spawning stock against the fishing rate, from a fishery's `per_recruit` or `equilibrium`.

    Attributes:
        curve: A row for each fishing rate F, which is per year.
        points: A row for each reference point.
        units: What `yield` and `stock` measure.
        current_fishing: The rate in the last years of the data, if that is known.

    Examples:
        Fishing every age at F = M leaves this stock with 45% of its unfished spawning per recruit.

        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"age": [1, 2], "M": 0.2, "weight_kg": [1, 3], "fraction_mature": [0, 1]})
        >>> result = fishsim.read_fishery(table, plus_group=True).per_recruit([0, 0.2])
        >>> result.curve["spr"].round(3).tolist()
        [1.0, 0.45]
        >>> result.points.index.tolist(), result.units["yield"]
        (['F_max', 'F_0.1', 'F_40%', 'F_30%'], 'kg')
    """

    curve: pd.DataFrame
    points: pd.DataFrame
    units: Mapping[str, str]
    current_fishing: float | None

    def __repr__(self) -> str:
        return text_form(
            f"YieldCurve over {counted(len(self.curve), 'fishing rate')}",
            f"Units: {few(f'{name} in {unit}' for name, unit in self.units.items())}",
            "" if self.current_fishing is None else f"Current F: {shown(self.current_fishing)}",
            self.points,
            see=".points, .curve, .units",
        )


@dataclass(frozen=True, repr=False, kw_only=True)
class Fishery(ABC):
    """A stock and the way that it is fished. `read_fishery` makes one.

    A fishing rate F is instantaneous, for a year, on the fish that are fished hardest before any limit. The `stock` is
    the spawning stock at the start of the year.

    Attributes:
        units: What `yield` and `stock` measure.
        recruitment: The recruits per unit of spawning output, or a sentence on why there is no such curve.
        output: The name of that output among the curve's predictors.
        conditions: The values of the curve's other predictors.
        seen: The least and most output in the data.
        current_fishing: F in the last years of the data, if that is known.
        year: The last year of the data.
        notes: Sentences on what was taken for granted.

    Examples:
        Unfished, a recruit gives 3 kg x exp(-M) / (1 - exp(-M)) of spawning stock in its life.

        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"age": [1, 2], "M": 0.2, "F": 0.3, "weight_kg": [1, 3], "fraction_mature": [0, 1]})
        >>> fishery = fishsim.read_fishery(table, plus_group=True)
        >>> float(fishery.current_fishing), fishery.per_recruit([0]).curve["stock"].round(2).tolist()
        (0.3, [13.55])
    """

    units: Mapping[str, str]
    recruitment: Rate | str  # recruits per unit of output, or why there is no such curve
    output: str = "stock"  # its name among the curve's predictors
    conditions: Mapping[str, float] = field(default_factory=dict)  # the values of the other predictors
    seen: tuple[float, float] | None = None  # the least and most output in the data
    current_fishing: float | None = None
    year: int | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        current = "not known" if self.current_fishing is None else shown(self.current_fishing)
        return text_form(
            "Fishery" + f" as of year {self.year}" * (self.year is not None),
            f"Current F: {current}",
            f"Units: {few(f'{name} in {unit}' for name, unit in self.units.items())}",
            f"Recruitment: {self.recruitment}",
            see=".per_recruit(), .equilibrium(), .project(fishing), .risk(threshold), .notes",
        )

    def per_recruit(self, fishing: Sequence[float] | None = None) -> YieldCurve:
        """Yield and spawning stock per recruit, and `spr`, a recruit's spawning over that of an unfished one.

        `F_max` gives the most yield per recruit. At `F_0.1` that rises a tenth as steeply as it does at no fishing.
        `F_40%` and `F_30%` leave those shares of the spawning. A point that does not exist is NaN, with a warning.
        """
        unfished, step = self._per_recruit(np.zeros(1)).output[0], 1e-5

        def table(rates: Array) -> pd.DataFrame:
            one = self._per_recruit(rates)
            return pd.DataFrame(
                {"fishing": rates, "yield": one.caught, "stock": one.stock, "spr": one.output / unfished}
            )

        def slope(rates: Array) -> Array:
            return self._per_recruit(rates + step).caught - self._per_recruit(rates - step).caught

        points = {
            "F_max": _peak(lambda rates: self._per_recruit(rates).caught, 1)[0],
            "F_0.1": _first_root(lambda rates: slope(rates) - slope(np.zeros(1)) / 10),
            "F_40%": _first_root(lambda rates: self._per_recruit(rates).output - 0.4 * unfished),
            "F_30%": _first_root(lambda rates: self._per_recruit(rates).output - 0.3 * unfished),
        }
        points["F_max"] = points["F_max"] if points["F_max"] < MOST_FISHING else np.nan
        if lacking := [name for name, rate in points.items() if np.isnan(rate)]:
            warn(f"No fishing rate up to {MOST_FISHING:g} reaches {' or '.join(lacking)}.")
        reference = table(np.array(list(points.values()))).set_axis(pd.Index(points, name="point"))
        return YieldCurve(table(self._rates(fishing, points["F_30%"])), reference, self.units, self.current_fishing)

    def equilibrium(self, fishing: Sequence[float] | None = None, *, seed: int = 1) -> YieldCurve:
        """The lasting yield and stock at each fishing rate, with recruits at their mean, and the most of it: MSY.

        Each comes for the curve that fits `best`, and as the `low`, `median` and `high` of the plausible curves, which
        are their 5th, 50th and 95th percentiles. Growth, maturity and natural mortality are taken as known.
        """
        rate = self._curve()
        best = self._settled(Versions.best(rate), None)
        many = self._settled(Versions.of("Recruitment", rate, _VERSIONS, rng := generator(seed)), rng)
        peaks = []
        for settled, count in ((best, 1), (many, _VERSIONS)):
            peak = _peak(lambda rates, settled=settled: settled(rates)["yield"], count)  # type: ignore[misc]
            at_peak, unfished = settled(peak), settled(0 * peak)
            found = {"MSY": at_peak["yield"], "F_MSY": peak * (at_peak["yield"] > 0), "stock_at_MSY": at_peak["stock"]}
            peaks.append(found | {"unfished_stock": unfished["stock"]})
        points = {name: {"best": peaks[0][name][0], **_band(peaks[1][name], rate)} for name in peaks[0]}
        self._warn_of_limits(peaks[0], best(peaks[0]["F_MSY"])["output"][0], peaks[1])
        rates = self._rates(fishing, points["F_MSY"]["best"])
        curve: dict[str, Any] = {"fishing": rates}
        for name in ("yield", "stock", "recruits"):
            curve[name] = best(rates[:, None])[name][:, 0]
            curve |= {f"{name}_{k}": v for k, v in _band(many(rates[:, None])[name], rate).items()}
        return YieldCurve(
            pd.DataFrame(curve), pd.DataFrame(points).T.rename_axis("point"), self.units, self.current_fishing
        )

    def project(
        self, fishing: float | None = None, years: int = 30, replicates: int = 1000, *, seed: int = 1
    ) -> Projection:
        """The `stock`, `recruits` and `yield` at a fishing rate, which is by default the current one.

        Year 1 is the last year of the data. One seed gives the same curves and noise at every fishing rate.
        """
        if fishing is None and self.current_fishing is None:
            raise InputError("The data do not say how hard this stock is fished. Give a rate, as with --fishing 0.2.")
        rate = number(self.current_fishing if fishing is None else fishing, "fishing", 0, 20)
        with warnings.catch_warnings(record=True, action="always") as caught:
            projection = self._project(rate, years, replicates, seed)
        for warning in caught:
            text = str(warning.message)
            warnings.warn(f"At F = {rate:.3g}, {text[0].lower()}{text[1:]}", warning.category, stacklevel=2)
        return projection

    def risk(
        self,
        threshold: float,
        fishing: Sequence[float] | float | None = None,
        years: int = 30,
        replicates: int = 1000,
        *,
        seed: int = 1,
    ) -> pd.DataFrame:
        """For each fishing rate and year, the chance that the stock is `below` a threshold, and that it `ever` was."""
        threshold, parts = number(threshold, "threshold"), []
        for rate in [fishing] if fishing is None or np.isscalar(fishing) else vector(fishing, "fishing", 0, 20):
            below = self.project(rate, years, replicates, seed=seed).values["stock"] < threshold  # type: ignore[arg-type]
            chances = {"below": below.mean(axis=1), "ever": np.maximum.accumulate(below).mean(axis=1)}
            rate = self.current_fishing if rate is None else rate
            parts.append(pd.DataFrame({"fishing": rate, "year": np.arange(years) + 1, **chances}))
        if not parts:
            raise InputError("Give one or more fishing rates.")
        return pd.concat(parts, ignore_index=True)

    @abstractmethod
    def _per_recruit(self, fishing: Array) -> PerRecruit:
        """Arrays of the shape of `fishing`."""

    @abstractmethod
    def _project(self, fishing: float, years: int, replicates: int, seed: int) -> Projection: ...

    def _plausible_per_recruit(self, count: int, rng: np.random.Generator) -> Callable[[Array], PerRecruit]:
        """As `_per_recruit`, with a version of the stock's life for each place along the last axis."""
        return self._per_recruit

    def _curve(self) -> Rate:
        if isinstance(self.recruitment, str):
            raise InputError(self.recruitment)
        return self.recruitment

    def _settled(self, versions: Versions, rng: np.random.Generator | None) -> Callable[[Array], dict[str, Array]]:
        """The equilibrium of each version, where a recruit's output gives one recruit."""
        if self.output not in versions.terms or "logistic" in versions.forms:
            raise InputError(
                "This model's recruitment has no curve that limits the stock, so there is no equilibrium. "
                "Fit it again with the default method and curves."
            )
        per_recruit = self._plausible_per_recruit(len(versions.sd), rng) if rng else self._per_recruit
        height, slope = versions.lift * versions.factor(self.conditions), versions.terms[self.output]
        for form, own in versions.forms.items():
            if (slope[own] * (1 if form == "beverton_holt" else -1) <= 0).any():
                raise InputError("Recruits per spawner do not fall as this stock grows, so it has no equilibrium.")

        def settled(fishing: Array) -> dict[str, Array]:
            one = per_recruit(fishing)
            needed = 1 / np.maximum(one.output * height, TINY)
            output = np.zeros_like(needed)
            for form, own in versions.forms.items():
                others = [v * scaled(form, self.conditions[k]) for k, v in versions.terms.items() if k != self.output]
                line = {"linear": needed, "beverton_holt": 1 / needed}.get(form, np.log(needed))
                solved = (line - versions.intercept - sum(others)) / slope
                output = np.where(own, np.exp(np.minimum(solved, 200)) if form == "power" else solved.clip(0), output)
            recruits = output / np.maximum(one.output, TINY)
            return {
                "yield": recruits * one.caught,
                "stock": recruits * one.stock,
                "recruits": recruits,
                "output": output,
            }

        return settled

    def _warn_of_limits(self, best: Mapping[str, Array], output: float, many: Mapping[str, Array]) -> None:
        if not best["MSY"][0]:
            warn("By the curve that fits best, this stock cannot replace itself even unfished, so its MSY is 0.")
        elif self.seen and not self.seen[0] <= output <= self.seen[1]:
            side = f"{output / self.seen[1]:.2g} times the largest" if output > self.seen[1] else "below the smallest"
            warn(f"The stock at MSY is {side} in the data, where the recruitment curve is a guess.")
        if (share := np.mean(many["F_MSY"] >= MOST_FISHING)) > 0.05:
            warn(f"For {share:.0%} of the curves, yield still rises at F = {MOST_FISHING:g}, which stands for F_MSY.")

    def _rates(self, fishing: Sequence[float] | None, notable: float) -> Array:
        if fishing is not None:
            return vector(fishing, "fishing", 0, 20)
        most = max(1, 2.5 * np.nan_to_num(notable), 1.5 * (self.current_fishing or 0))
        return np.linspace(0, min(np.ceil(2 * most) / 2, MOST_FISHING), _POINTS)


def _band(values: Array, rate: Rate) -> dict[str, Any]:
    """Percentiles along the last axis. A curve that carries no uncertainty gives none."""
    return {name: np.quantile(values, share, axis=-1) * (1 if rate.draws else np.nan) for name, share in _BAND.items()}


def _peak(heights: Callable[[Array], Array], count: int) -> Array:
    """Where each of `count` curves is highest, by a grid and then by halving the step on each side of the best."""
    best = heights(np.tile(_SEARCHED[:, None], count)).argmax(axis=0)
    low, high = _SEARCHED[np.maximum(best - 1, 0)], _SEARCHED[np.minimum(best + 1, len(_SEARCHED) - 1)]
    for _ in range(40):
        middle = (low + high) / 2
        before, after = heights(np.array([middle * (1 - 1e-5), middle * (1 + 1e-5)]))
        low, high = np.where(after > before, middle, low), np.where(after > before, high, middle)
    return np.where(best == len(_SEARCHED) - 1, MOST_FISHING, high)


def _first_root(falling: Callable[[Array], Array]) -> float:
    if not (below := np.flatnonzero(falling(_SEARCHED) < 0)).size:
        return np.nan
    ends = _SEARCHED[below[0] - 1 : below[0] + 1]
    return brentq(lambda rate: falling(np.array([rate]))[0], *ends, xtol=1e-12)
