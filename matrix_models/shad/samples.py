"""Length frequencies from the field, and their passage to and from a model's mesh."""

from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers import ColumnSpec, as_table, numbers, place, take_columns, whole_numbers
from matrix_models._arrays import Array

__all__: list[str] = []

_COLUMNS = [
    ColumnSpec("year", ("years?|yr",)),
    ColumnSpec("length_min", ("length min|min length",), "mm"),
    ColumnSpec("count", ("count",), "count"),
]


def read_samples(source: pd.DataFrame | Path | str) -> tuple[pd.DataFrame, Array]:
    """Counts as a table of years by bins, and the bins' edges in mm. A bin with no row in a year holds no fish.

    The columns are `year`, `length_min` and `count`. Bins are of one width: the least gap between their limits.
    """
    table = take_columns(as_table(source), _COLUMNS).drop_duplicates()
    keys = pd.DataFrame({"year": whole_numbers(table, "year"), "length": numbers(table, "length_min", 0, 5000)})
    counts = numbers(table, "count", 0)
    if (repeats := keys.duplicated()).any():
        raise InputError(f"{place(table, repeats)}: a second, different count for this year and length. Keep one.")
    limits = np.unique(keys["length"])
    if len(limits) < 2:
        raise InputError(f"{table.attrs['source']} needs two or more bins of length.")
    bins = (keys["length"] - limits[0]) / (width := np.diff(limits).min())
    if (uneven := (bins - bins.round()).abs() > 1e-6).any() or bins.max() > 5000:
        raise InputError(f"{place(table, uneven)}: bins must be of one width, which seems to be {width:g} mm.")
    by_year = counts.set_axis(pd.MultiIndex.from_arrays([keys["year"], bins.round().astype(int)])).unstack()
    by_year = by_year.reindex(columns=range(round(bins.max()) + 1)).fillna(0).sort_index()
    if (empty := by_year.sum(axis=1) == 0).any():
        raise InputError(f"{table.attrs['source']} counts no fish in year {empty.idxmax()}. Remove that year.")
    by_year.attrs = {"account": table.attrs["account"]}
    return by_year, limits[0] + width * np.arange(by_year.shape[1] + 1)


def rebin(counts: Array, edges: Array, new_edges: Array) -> Array:
    """Counts in other bins, taking the fish to be spread evenly within each. Those beyond the new edges are lost."""
    return np.maximum(np.diff(np.interp(new_edges, edges, np.r_[0, np.cumsum(counts)])), 0)
