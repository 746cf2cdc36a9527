"""Scorecards: published values beside ours, with a verdict on each."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Literal

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.parameters import Catalogue

__all__ = [
    "LARGE",
    "NEAR_ZERO",
    "Kind",
    "Target",
    "Tolerance",
    "response_target",
    "score",
    "site_scorecard",
    "tally",
    "with_causes",
]

Kind = Literal["fitted", "informed", "predicted", "check"]
LARGE, NEAR_ZERO = "response over 10%", "response near zero"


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

    A `fitted` row is a target of calibration, or the result from which a lost input was inferred. An `informed` one
    is no target, but a rule or a value was chosen by someone who had seen how it moves the row. A `predicted` one is
    neither. A `check` is a property of the program, with no published value. `cause` is the likely cause, shown if
    the row misses. Rows of one `group` are counted together.
    """

    quantity: str
    published: float | None
    tolerance: Tolerance
    kind: Kind
    cause: str = ""
    group: str = ""


def response_target(quantity: str, percent: float, kind: Kind) -> Target:
    """A published change. One over 10% needs its sign and a factor of 2, and any other needs to be within 10 points.

    A model that does nothing would pass the second kind, so the two are counted apart.
    """
    if round(abs(percent), 6) > 10:
        return Target(quantity, percent, Tolerance.factor(percent, 2), kind, group=LARGE)
    return Target(quantity, percent, Tolerance.within(percent, 10), kind, group=NEAR_ZERO)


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
                "group": target.group,
            }
        )
    return pd.DataFrame(rows)


def tally(card: pd.DataFrame, by: str = "group") -> pd.DataFrame:
    """How many published results pass, as "7 of 9": a row for each value of `by`, and a column for each label."""
    published = card[card["kind"] != "check"]

    def count(rows: pd.DataFrame) -> str:
        return f"{(rows['verdict'] == 'pass').sum()} of {len(rows)}" if len(rows) else "-"

    counts = [
        {
            by: name,
            **{kind: count(rows[rows["kind"] == kind]) for kind in ("fitted", "informed", "predicted")},
            "all": count(rows),
        }
        for name, rows in published.groupby(published[by].fillna(""), sort=False)
    ]
    return pd.DataFrame(counts)


def site_scorecard(
    package: str, catalogue: Catalogue[Any], site: str | None, overrides: Mapping[str, Any] | None, **options: Any
) -> pd.DataFrame | None:
    """The scorecard of any site that is named here or among the overrides, from its own module `validation`."""
    given, _ = catalogue.split(overrides)
    if site and "site" in given:
        raise InputError("site is given both in overrides and by itself. Drop one.")
    if "site" in catalogue.at(site := site or given.get("site")).entries:
        scorer = import_module(f"{package}.sites.{str(site).replace('-', '_')}.validation")
        return scorer.validate(overrides=given | {"site": site}, **options)
    if options.get("data") is not None:
        raise InputError("--data (data=) is for a site. Give --site too, or leave it out.")
    return None
