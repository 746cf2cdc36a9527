"""How a sweep's treatments differ from one of their number, with intervals from runs that share a seed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishcore.errors import InputError, one_of
from fishcore.experiments.sweeps.experiment import label_of
from fishcore.experiments.sweeps.outputs import is_amount

__all__ = ["check_within", "describe_treatment", "is_treatment", "paired_responses", "percent_base"]

_LEAST_SHARE = 0.01


def paired_responses(
    table: pd.DataFrame,
    varied: Sequence[str],
    outputs: Sequence[str],
    reference: Mapping[str, Any] | None = None,
    within: Sequence[str] | str = (),
) -> pd.DataFrame:
    """A row for each treatment and `output`, with its `mean` and its `difference` from the reference treatment.

    Each run is set against the reference's run on the same seed. `low` and `high` bound the 95% t interval of the
    difference, which needs two `pairs` or more. These are in the output's unit, and the `percent` columns are the
    difference and its bounds over the reference's mean on the same seeds. They are NaN if that mean is negative or
    near zero: under 1% of the largest treatment's, less than one fish, or smaller than a negative run among its own.

    If the sweep had an ensemble or uncertain values, the pairs are its members. `low` and `high` then hold the middle
    90% of their differences, and `agreement` is the share of them whose difference has the sign of the mean.

    Args:
        table: What `sweep` returns, cut to the years and the species that you want. Each run's rows are averaged.
        varied: The keys that the sweep varied.
        outputs: The columns to compare.
        reference: A value for any of the varied keys. The rest take their first.
        within: Any varied keys, such as the sea level, at each of whose values the others have their own reference.

    Examples:
        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"flow": ["usual"] * 2 + ["low"] * 2, "seed": [1, 2] * 2, "smolts": [90, 110, 72, 88]})
        >>> responses = fishsim.paired_responses(table, varied=["flow"], outputs=["smolts"]).set_index("flow")
        >>> responses.loc["low", ["mean", "difference", "percent"]].tolist()
        [80.0, -20.0, -20.0]
    """
    for name in (*varied, *outputs, "seed"):
        one_of("column", name, table.columns)
    for name in reference or {}:
        one_of("varied key", name, varied)
    within = check_within(within, varied)
    if "species" in table and table["species"].nunique() > 1:
        raise InputError("The table has several species, which would be averaged together. Keep the rows of one.")
    table = table.assign(seed=table["member"]) if "member" in table else table
    runs = table.groupby([*varied, "seed"], sort=False)[list(outputs)].mean().rename_axis(columns="output")
    runs = runs.stack(future_stack=True).rename("value").reset_index()
    levels = {key: label_of((reference or {}).get(key, table[key].iloc[0])) for key in varied}
    levels, shared = {key: value for key, value in levels.items() if key not in within}, [*within, "seed", "output"]
    if (controls := runs[is_treatment(runs, levels)]).empty:
        raise InputError(f"No run has the reference's values, {levels}.")
    runs = runs.join(controls.set_index(shared)["value"].rename("control"), on=shared)
    runs = runs.assign(difference=runs["value"] - runs["control"], control=runs["control"].where(runs["value"].notna()))
    groups = runs.groupby([*varied, "output"], sort=False)
    pairs, difference, means = groups["difference"].count(), groups["difference"].mean(), groups["value"].mean()
    largest = means.abs().groupby([*within, "output"], sort=False).transform("max")
    bases = [percent_base(key[-1], own, size) for (key, own), size in zip(groups["control"], largest, strict=True)]
    half = stdtrit(pairs - 1, 0.975) * groups["difference"].sem()
    changes = pd.DataFrame({"difference": difference, "low": difference - half, "high": difference + half})
    if "member" in table:
        changes["low"], changes["high"] = (groups["difference"].quantile(end) for end in (0.05, 0.95))
    percents = 100 * changes.div(bases, axis=0)
    percents.columns = ["percent", "percent_low", "percent_high"]
    if "member" in table:
        percents["agreement"] = groups["difference"].agg(lambda own: (own.dropna() * own.mean() > 0).mean())
    return pd.concat([means.rename("mean"), pairs.rename("pairs"), changes, percents], axis=1).reset_index()


def is_treatment(table: pd.DataFrame, levels: Mapping[str, Any]) -> pd.Series:
    """Which rows have all of these values."""
    return table[list(levels)].eq(pd.Series(levels, dtype=object)).all(axis=1)


def describe_treatment(labels: Any, varied: Sequence[str]) -> str:
    """Such as `flow = a.csv, summer.change_c = 2`."""
    return ", ".join(f"{key} = {labels[key]}" for key in varied)


def percent_base(output: str, reference: pd.Series, largest: float) -> float:
    """The mean of the reference's runs, or NaN if that is too near zero, or below it, for a percentage to mean much.

    `largest` is the size of the largest mean that is to be set against it.
    """
    least = max(largest * _LEAST_SHARE, -reference.min(), float(is_amount(output)), 0.0)
    return mean if (mean := reference.mean()) >= least and mean > 0 else np.nan


def check_within(within: Sequence[str] | str, varied: Sequence[str]) -> list[str]:
    """The keys within whose values the other keys are compared."""
    keys = list(dict.fromkeys([within] if isinstance(within, str) else within))
    for key in (key for key in keys if key not in varied):
        raise InputError(f"To compare within {key}, vary it too. The varied keys are: {', '.join(varied) or 'none'}.")
    if keys and len(keys) == len(varied):
        raise InputError(f"There is nothing to compare within {' and '.join(keys)}. Vary another key too.")
    return keys
