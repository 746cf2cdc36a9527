"""Length limits, what anglers do with the fish that they hook, and a year of that if growth is fixed."""

import re
from collections.abc import Mapping
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator
from scipy.special import ndtri

from fishcore.errors import InputError

__all__ = ["CLOSED", "NO_LIMIT", "Anglers", "FixedGrowth", "Regulation", "RegulationText", "catch_shares"]

_Array = NDArray[np.float64]
NO_LIMIT, CLOSED = "none", "closed"
_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "inch": 25.4, "inches": 25.4}
_LENGTH = r"(\d+\.?\d*)([a-z]*)"
_FORM = re.compile(rf"(min|max|protect|keep):(?:{_LENGTH}-)?{_LENGTH}")
_SHORTEST_MM, _LONGEST_MM = 25, 5000
_STEPS, _POINTS, _SIZES = 12, 100, 21  # the parts of a year, the moments in each, and the lengths within an age


class Regulation(NamedTuple):
    """The lengths that anglers may keep: those from `low_mm` up to `high_mm`, or if it `protects` them, all others.

    Examples:
        >>> Regulation.read("protect:15-20in")
        Regulation(low_mm=381.0, high_mm=508.0, protects=True, is_open=True)
    """

    low_mm: float = 0.0
    high_mm: float = inf
    protects: bool = False
    is_open: bool = True

    @classmethod
    def read(cls, text: str) -> "Regulation":
        """From `none`, `closed`, `min:15in`, `max:50cm`, `protect:15-20in` or `keep:300-400mm`."""
        if (plain := "".join(str(text).lower().split())) in (NO_LIMIT, CLOSED):
            return cls(is_open=plain != CLOSED)
        found = _FORM.fullmatch(plain)
        kind, first, first_unit, last, unit = found.groups() if found else [""] * 5
        if not (unit in _MM and (first_unit or unit) in _MM and bool(first) == (kind in ("protect", "keep"))):
            raise InputError(
                f"{text!r} is not a regulation. Give none, closed, or lengths in mm, cm or in, as in min:15in, "
                "max:50cm, protect:15-20in or keep:300-400mm."
            )
        last_mm = round(float(last) * _MM[unit], 9)
        first_mm = round(float(first) * _MM[first_unit or unit], 9) if first else last_mm
        if first and first_mm >= last_mm:
            raise InputError(f"The slot {text!r} must run from the shorter length to the longer.")
        if not _SHORTEST_MM <= first_mm <= last_mm <= _LONGEST_MM:
            raise InputError(f"The lengths in {text!r} must be from {_SHORTEST_MM} mm to 5 m. Check the unit.")
        return cls(0.0 if kind == "max" else first_mm, inf if kind == "min" else last_mm, kind == "protect")

    def protected(self, longest_mm: float) -> list[tuple[float, float]]:
        """The ranges of length, up to this one, that may not be kept."""
        inside, outside = [(self.low_mm, self.high_mm)], [(0.0, self.low_mm), (self.high_mm, longest_mm)]
        ranges = (inside if self.protects else outside) if self.is_open else [(0.0, longest_mm)]
        return [(low, high) for low, high in ranges if low < high]

    def describe(self) -> str:
        """It as a sentence."""
        if not self.is_open:
            return "The fishery is closed."
        ends = [f"at least {self.low_mm:.0f} mm"] * (self.low_mm > 0)
        ends += [f"under {self.high_mm:.0f} mm"] * (self.high_mm < inf)
        fate = "must be released" if self.protects else "may be kept"
        return f"Only fish of {' and '.join(ends)} {fate}." if ends else "Fish of any length may be kept."


def _checked(text: str) -> str:
    try:
        Regulation.read(text)
    except InputError as error:
        raise ValueError(str(error).removesuffix(".")) from None
    return text


RegulationText = Annotated[str, AfterValidator(_checked)]


class Anglers(NamedTuple):
    """A `Regulation`, which fish bite, and what becomes of those that may not be kept."""

    low_mm: float
    high_mm: float
    protects: bool
    is_open: bool
    vulnerable_mm: float = 0.0
    vulnerable_width_mm: float = 0.0
    release_mortality: float = 0.0
    noncompliance: float = 0.0

    @classmethod
    def of(cls, fishery: Mapping[str, Any]) -> "Anglers":
        """From a fishery's `regulation`, and its other values by the names above."""
        rule = Regulation.read(fishery["regulation"])
        return cls(*rule, *(fishery[name] for name in cls._fields[len(rule) :]))


def catch_shares(length_mm: Any, anglers: Any) -> tuple[Any, Any, Any]:
    """The shares of the fishing rate at which fish of a length are caught, are kept, and die after their release.

    Vulnerability is logistic in length. It takes one length or an array, and `Anglers` or a record like them.
    """
    width_mm = max(anglers.vulnerable_width_mm, 1e-9)
    caught = anglers.is_open * (1 + np.tanh((length_mm - anglers.vulnerable_mm) / (2 * width_mm))) / 2
    is_protected = ((length_mm >= anglers.low_mm) & (length_mm < anglers.high_mm)) == anglers.protects
    released = caught * is_protected * (1 - anglers.noncompliance)
    return caught, caught - released, released * anglers.release_mortality


class FixedGrowth(NamedTuple):
    """Fish that grow through the year at a fixed rate, and so grow into a limit part of the way through it.

    Each array is a share of the fishing rate, by [age, part of the year]. `yielded` is `kept` times the weight.
    """

    killed: _Array
    kept: _Array
    yielded: _Array

    @classmethod
    def of(
        cls, lengths_mm: _Array, weights: _Array, anglers: Anglers, length_cv: float = 0, weights_grow: bool = True
    ) -> "FixedGrowth":
        """From the mean length and weight at the start of each age.

        Between those, length follows a von Bertalanffy curve, and weight a power of length.
        """
        times = (np.arange(_STEPS * _POINTS) + 0.5) / (_STEPS * _POINTS)
        sizes = 1 + length_cv * ndtri((np.arange(count := _SIZES if length_cv else 1) + 0.5) / count)
        grown_mm = np.maximum(sizes[:, None, None] * _through_the_year(lengths_mm, times), 1e-9)
        _, kept, dead = catch_shares(grown_mm, anglers)
        each = _weights_at(grown_mm, lengths_mm, weights) if weights_grow else weights[:, None]
        by_size = kept + dead, kept, kept * each
        return cls(*(shares.reshape(count, -1, _STEPS, _POINTS).mean(axis=(0, 3)) for shares in by_size))

    def fates(self, fishing: _Array, natural: _Array) -> tuple[_Array, _Array, _Array]:
        """For one fish of each age (last axis) at each fishing rate: those kept, their weight, and its survival."""
        number, weight, alive = (np.zeros((*np.shape(fishing), len(natural))) + start for start in (0, 0, 1))
        rate = np.asarray(fishing)[..., None] / _STEPS
        for killed, kept, yielded in zip(*(shares.T for shares in self), strict=True):
            total = rate * killed + natural / _STEPS + 1e-300
            exposed = -alive * rate * np.expm1(-total) / total  # Baranov's equation
            number, weight, alive = number + exposed * kept, weight + exposed * yielded, alive * np.exp(-total)
        return number, weight, alive


def _through_the_year(lengths_mm: _Array, times: _Array) -> _Array:
    """Lengths by [age, time]. Each year's gain is the last one's times exp(-K), for which we take the median."""
    gains = np.maximum(np.diff(lengths_mm), 0)
    ratios = gains[1:][gains[:-1] > 0] / gains[:-1][gains[:-1] > 0]
    slowing = np.clip(np.median(ratios) if len(ratios) else 1, 0.05, 0.999)
    return lengths_mm[:, None] + np.r_[gains, gains[-1] * slowing][:, None] * (1 - slowing**times) / (1 - slowing)


def _weights_at(grown_mm: _Array, lengths_mm: _Array, weights: _Array) -> _Array:
    known = (lengths_mm > 0) & (weights > 0)
    order = np.argsort(lengths_mm[known])
    x, y = np.log(lengths_mm[known][order]), np.log(weights[known][order])
    if len(np.unique(x)) < 2:
        raise InputError("A regulation needs fish that grow. Give two or more ages a length and a weight above zero.")
    power = (y[-1] - y[0]) / (x[-1] - x[0])
    return np.exp(np.interp(np.log(grown_mm), x, y - power * x)) * grown_mm**power
