"""An oldest age that holds all older fish too."""

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers import place

__all__: list[str] = []

_PLUS = r"\s*(?:\+|plus|gp)\s*$|^\s*(?:>=|≥)\s*"


def with_plus_marks(table: pd.DataFrame) -> pd.DataFrame:
    """A table with `10+` as the age 10, and a column `plus` that says which ages were so written."""
    ages = table["age"].astype(object)
    plain = ages.astype(str).str.replace(_PLUS, "", regex=True, case=False)
    marked = (plain != ages.astype(str)) & ages.notna()
    return table.assign(age=ages.mask(marked, plain), plus=marked)


def survivals(abundance: pd.DataFrame, plus_group: bool) -> pd.DataFrame:
    """Survival by year and age. A plus group and the age that joins it cannot be told apart, so they share theirs."""
    found = abundance.shift(-1).shift(-1, axis=1) / abundance.where(abundance > 0)
    if plus_group:
        both = abundance.iloc[:, -2:].sum(axis=1, skipna=False)
        found.iloc[:, -2] = found.iloc[:, -1] = abundance.iloc[:, -1].shift(-1) / both.where(both > 0)
    return found


def is_plus_group(
    rows: pd.DataFrame, abundance: pd.DataFrame, stated: bool | None, name: str, notes: list[str]
) -> bool:
    """Whether the oldest age is a plus group: as stated, as marked in the `rows`, or as the numbers by year show."""
    oldest = abundance.columns[-1]
    if (inner := rows["plus"] & (rows["age"] < rows["age"].max())).any():
        raise InputError(
            f"{place(rows, inner)}: only the oldest age can be a plus group. "
            "If the + stands for growth since the last birthday, remove it."
        )
    if stated is False and rows["plus"].any():
        raise InputError(f"{place(rows, rows['plus'])} marks a plus group. Remove the mark, or do not deny the group.")
    if stated is not None or rows["plus"].any():
        return stated is not False
    if abundance.shape[1] < 2 or not _looks_pooled(abundance):
        return False
    notes.append(
        f"Age {oldest} of {name} is taken to be a plus group, as it holds more than the survivors of age {oldest - 1}. "
        "If it is not, give --no-plus-group (plus_group=False)."
    )
    return True


def _looks_pooled(abundance: pd.DataFrame) -> bool:
    """Whether the oldest mostly outnumber the fish that they would have come from, but not those and the oldest."""
    alone, pooled = (survivals(abundance, plus).iloc[:, -2].dropna() for plus in (False, True))
    if len(pooled) < 3 or (pooled > 1).mean() > 0.25:
        return False
    steadier = (pooled > 0).all() and (alone > 0).all() and np.log(pooled).std() < np.log(alone).std() / 2
    return bool((alone > 1 + 1e-9).mean() > (0.1 if steadier else 0.5))
