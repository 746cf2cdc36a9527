"""The model's cycle beside yearly catches, after the draft's Figure 6."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lombscargle

from fishcore.errors import InputError, InputWarning
from fishcore.readers import (
    ColumnSpec,
    as_table,
    labels,
    numbers,
    place,
    take_columns,
    whole_numbers,
    without_summaries,
)

__all__ = ["NO_EFFORT", "CatchComparison", "compare_catches", "read_catches"]

NO_EFFORT = "These catches have no measure of effort, so a change in them may be a change in sampling and not in fish."
_FEWEST_YEARS, _SHUFFLES = 8, 499
_COLUMNS = [  # each site's catches are set against their own mean, so any unit will do
    ColumnSpec("site", ("site",)),
    ColumnSpec("year", ("years?|yr",)),
    ColumnSpec("catch", ("catch", "catch (n|no|number|fish|kg|g|lb)")),
    ColumnSpec("effort", ("effort", "effort .*")),
]


class CatchComparison(NamedTuple):
    """`series` has each site's years, and `summary` a row for each site. `compare_catches` explains the columns."""

    series: pd.DataFrame
    summary: pd.DataFrame


def read_catches(source: pd.DataFrame | Path | str) -> pd.DataFrame:
    """A table of `site`, `year` and `catch`. The site is optional. With a column `effort`, `index` is their ratio."""
    table = take_columns(as_table(source), _COLUMNS).drop_duplicates()
    table = without_summaries(table, "site") if "site" in table else table
    sites = _sites(table) if "site" in table else "Catch"
    rows = pd.DataFrame(
        {"site": sites, "year": whole_numbers(table, "year"), "catch": numbers(table, "catch", 0, blanks=True)}
    )
    if (repeats := rows.duplicated(["site", "year"])).any():
        raise InputError(f"{place(table, repeats)}: a second, different catch for this site and year. Keep one.")
    if "effort" in table:
        rows["effort"] = numbers(table, "effort", 1e-9, blanks=True)
    rows = rows.assign(index=rows["catch"] / rows.get("effort", 1)).dropna()
    by_site = rows.groupby("site")["index"]
    usable = (by_site.transform("size") >= _FEWEST_YEARS) & (by_site.transform("nunique") > 1)
    if not usable.any():
        raise InputError(f"{table.attrs['source']} needs a site with {_FEWEST_YEARS} or more years of varying catches.")
    for site in rows["site"][~usable].unique():
        message = f"{site} is left out, as it lacks {_FEWEST_YEARS} years of varying catches."
        warnings.warn(message, InputWarning, stacklevel=2)
    rows = rows[usable].sort_values(["site", "year"], ignore_index=True)
    rows.attrs = {"account": table.attrs["account"]}
    return rows


def _sites(table: pd.DataFrame) -> pd.Series:
    """Each site as it is first spelled, since `Pool 4` and `POOL 4.` are one."""
    names = labels(table, "site").str.rstrip(".")
    bare = (spelled := table["site"].astype(str)).str.removesuffix(".")
    return bare.where(bare.isin(spelled), spelled).groupby(names).transform("first").where(names != "", "Unnamed")


def compare_catches(abundance: Any, catches: pd.DataFrame | Path | str) -> CatchComparison:
    """Set a run's yearly abundance beside each site's catches, each as a multiple of its own mean.

    The model has no calendar, so the stretch of its settled years that agrees best is used, which flatters the
    `correlation`. `correlation_p` is how often shuffled years do as well. `period_y` is the highest peak of the
    Lomb-Scargle periodogram, and `period_p` is how often shuffled years have one as high. `cv` is the SD over the mean.
    """
    settled = np.asarray(abundance, dtype=float)[len(abundance) // 3 :]
    parts, rows, rng = [], [], np.random.default_rng(1)
    for site, own in read_catches(catches).groupby("site"):
        years, observed = (own["year"] - own["year"].min()).to_numpy(), own["index"].to_numpy()
        if len(settled) <= (span := years[-1] + 1) or not settled.min() > 0:
            raise InputError(
                f"To compare with {span} years of catches, the shad must last for {2 * span} years or more."
            )
        stretches = np.lib.stride_tricks.sliding_window_view(settled, span)[:100, years]
        logs = np.log(np.maximum(observed, observed[observed > 0].min() / 2))
        orders = _standard(np.vstack([logs, rng.permuted(np.tile(logs, (_SHUFFLES, 1)), axis=1)]))
        correlations = orders @ _standard(np.log(stretches)).T
        model = stretches[correlations[0].argmax()]
        periods = np.geomspace(2.1, span / 2, 150)
        powers = np.array([lombscargle(years, one, 2 * np.pi / periods) for one in orders])
        rows.append(
            {
                "site": site,
                "years": len(own),
                "cv": observed.std() / observed.mean(),
                "model_cv": model.std() / model.mean(),
            }
        )
        rows[-1] |= {"period_y": periods[powers[0].argmax()], "period_p": _as_high(powers)}
        rows[-1] |= {"correlation": correlations[0].max(), "correlation_p": _as_high(correlations)}
        parts.append(
            own.assign(relative=observed / observed.mean(), model_relative=model / model.mean()).drop(columns="index")
        )
    return CatchComparison(pd.concat(parts), pd.DataFrame(rows))


def _standard(rows: np.ndarray) -> np.ndarray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-12)


def _as_high(scores: np.ndarray) -> float:
    """The share of rows, the first included, whose best is as high as the first's."""
    return float(np.mean(scores.max(axis=1) >= scores[0].max()))
