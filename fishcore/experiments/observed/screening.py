"""Find the observations that would mislead a fit: repeats, codes for a missing value, and outliers."""

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.observed.smoother import Array, Errors

__all__: list[str] = []

_NINES = (99, 999, 9999, 99999, 999999, 99.9, 99.99, 999.9, 999.99, 9999.9)
_FAR_SD, _FAR_OVER_USUAL, _MOST_NAMED = 4, 3, 8


def refuse_repeats_and_codes(rows: pd.DataFrame) -> None:
    """Refuse a row that would count twice, and a value such as -99."""
    same = rows.drop(columns="place")
    if same.duplicated().any():
        groups = same.groupby(list(same), dropna=False, sort=False).ngroup()
        first = groups == groups[same.duplicated()].iloc[0]
        others = same.duplicated() & ~first
        raise InputError(
            f"{_lines(rows[first])} are the same observation, which would count {first.sum():,} times and make the fit "
            "look more certain than it is. Keep one. If they are separate samples, give their mean and its standard "
            "error." + (f" Other rows are repeated too: {_lines(rows[others])}." if others.any() else "")
        )
    if (coded := (-rows["value"]).isin(_NINES)).any():
        raise InputError(
            f"{_lines(rows[coded])}: {rows['value'][coded].iloc[0]:g} is a code for a missing value. Leave out any row "
            "that has no observation."
        )


def describe_outliers(errors: Errors, predicted: Array) -> str:
    """A sentence on the observations that no member comes near, if it comes near the others. Otherwise nothing.

    `predicted` is [member, observation]. A distance is in standard errors, with the model's own error included.
    """
    distances = pd.DataFrame(np.abs(errors.misfits(predicted)) / errors.sd, columns=errors.rows.index)
    nearest = distances.min()
    far = nearest[nearest > max(_FAR_SD, _FAR_OVER_USUAL * nearest.median())].sort_values(ascending=False).index
    if far.empty:
        return ""
    value, members = errors.rows["value"][far[0]], predicted[:, errors.rows.index.get_loc(far[0])]
    return (
        f"{_lines(errors.rows.loc[far])} {'lie' if len(far) > 1 else 'lies'} far from every member, and may have "
        f"distorted the fit. The {'farthest' if len(far) > 1 else 'value'} is {value:g}, where the members give "
        f"{np.nanmin(members):.3g} to {np.nanmax(members):.3g}. Look for a typing error, another unit or a code for a "
        "missing value, and correct it or leave it out."
    )


def _lines(rows: pd.DataFrame) -> str:
    """Such as `seen.csv, lines 4, 9 and 12`."""
    first, *others = rows["place"]
    if not others:
        return first
    numbers = [place.rpartition(" ")[2] for place in rows["place"][:_MOST_NAMED]]
    numbers += [f"{len(rows) - _MOST_NAMED:,} more"] * (len(rows) > _MOST_NAMED)
    return f"{first.rpartition(' ')[0]}s {', '.join(numbers[:-1])} and {numbers[-1]}"
