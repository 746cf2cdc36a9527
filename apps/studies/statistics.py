"""Means with intervals, and responses in the papers' terms.

A table of measures has the columns `model`, `treatment`, `replicate`, `quantity` and `value`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishcore.reports.formatting import number

__all__: list[str] = []

KEYS = ["model", "treatment", "quantity"]
_CLASSES = ((10, "very small"), (20, "small"), (40, "moderate"), (np.inf, "large"))


def measures(values: Mapping[tuple[str, str, int], Mapping[str, float]]) -> pd.DataFrame:
    """A table of measures, from each (model, treatment, replicate)'s values by quantity."""
    rows = [(*key, quantity, value) for key, own in values.items() for quantity, value in own.items()]
    return pd.DataFrame(rows, columns=["model", "treatment", "replicate", "quantity", "value"]).astype({"value": float})


def intervals(table: pd.DataFrame, keys: Sequence[str] = KEYS) -> pd.DataFrame:
    """The `mean` over replicates, with a 95% t interval from `low` to `high`. A NaN among them makes it NaN."""
    groups = table.groupby(list(keys), sort=False)["value"]
    mean, count = groups.mean().where(groups.count() == groups.size()), groups.size()
    half = stdtrit(count - 1, 0.975) * groups.sem()
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half})


def changes(table: pd.DataFrame, control: str = "baseline") -> pd.DataFrame:
    """Each measure as a percent change from the control of the same model and replicate."""
    keys = ["model", "replicate", "quantity"]
    base = table[table["treatment"] == control].set_index(keys)["value"].rename("base")
    paired = table[table["treatment"] != control].join(base, on=keys)
    return paired.assign(value=100 * (paired["value"] / paired["base"].where(paired["base"] != 0) - 1)).drop(
        columns="base"
    )


def responses(table: pd.DataFrame, *, paired: bool = False) -> pd.DataFrame:
    """Intervals of the changes from the baseline, with the papers' `size` classes. `paired` ones are changes."""
    summary = intervals(table if paired else changes(table))
    return summary.assign(size=summary["mean"].map(size_class))


def errors(table: pd.DataFrame, truth: str, *, paired: bool = False) -> pd.DataFrame:
    """The intervals of each model's response less that of `truth`, in percentage points."""
    changed, keys = table if paired else changes(table), ["treatment", "replicate", "quantity"]
    true = changed[changed["model"] == truth].set_index(keys)["value"].rename("true")
    others = changed[changed["model"] != truth].join(true, on=keys)
    return intervals(others.assign(value=others["value"] - others["true"]))


def size_class(percent: float) -> str:
    """Sable's (2007) words for the size of a response."""
    return "undefined" if np.isnan(percent) else next(name for limit, name in _CLASSES if abs(percent) <= limit)


def agree(one: float, other: float) -> bool:
    """After Sable and Rose: in the same class and direction, or near each other, which we take as within 10 points."""
    return bool(abs(one - other) <= 10 or (one * other > 0 and size_class(one) == size_class(other)))


def pick(summary: pd.DataFrame, model: Any = None, treatment: Any = None, quantity: Any = None) -> pd.Series:
    """The means for some models, treatments and quantities. Each may be a name, a list, or None for all."""
    chosen = np.ones(len(summary), bool)
    for level, names in zip(KEYS, (model, treatment, quantity), strict=True):
        if names is not None:
            chosen &= summary.index.get_level_values(level).isin([names] if isinstance(names, str) else names)
    return summary["mean"][chosen]


def agreement(summary: pd.DataFrame, truth: str, models: Sequence[str], quantities: Sequence[str]) -> tuple[int, int]:
    """How many of these models' responses agree with those of `truth`, and how many there are."""
    means = summary["mean"].to_dict()
    pairs = [(value, means[truth, *key[1:]]) for key, value in pick(summary, models, None, quantities).items()]
    return sum(agree(*pair) for pair in pairs), len(pairs)


def side_by_side(summary: pd.DataFrame, published: Mapping[tuple[str, str], Any] | None = None) -> pd.DataFrame:
    """A row for each treatment and quantity, with a column of text for each model."""

    def text(row: pd.Series) -> str:
        spread = f" ({number(row['low'])} to {number(row['high'])})" if row["low"] < row["high"] else ""
        return number(row["mean"]) + spread + (f", {row['size']}" if "size" in row else "")

    rows: dict[tuple[str, str], dict[str, str]] = {}
    for (model, treatment, quantity), row in summary.iterrows():
        known = (published or {}).get((treatment, quantity), "-")
        first = {"Published": known if isinstance(known, str) else number(known)} if published else {}
        rows.setdefault((treatment, quantity), {"Treatment": treatment, "Quantity": quantity, **first})[model] = text(
            row
        )
    return pd.DataFrame(rows.values()).fillna("-")


def with_published(summary: pd.DataFrame, published: Mapping[tuple[str, str], Any], model: str) -> pd.DataFrame:
    """The summary as a tidy table, with the published value on the rows of the model that it is for."""
    known = [
        published.get((treatment, quantity)) if own == model else None for own, treatment, quantity in summary.index
    ]
    return summary.assign(published=known).reset_index()


def indexed(table: pd.DataFrame) -> pd.DataFrame:
    """The summary from which a tidy table was made."""
    return table.set_index(KEYS).drop(columns="published", errors="ignore")


def percents(values: Any) -> str:
    """Percent changes as a list in words."""
    return ", ".join("undefined" if np.isnan(value) else f"{value:+.0f}%" for value in np.atleast_1d(values))
