"""Checked arrays from whatever a user passes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishcore.errors import InputError, one_of, whole_number
from fishcore.readers import MOST_STAGES

Array = NDArray[np.float64]
LARGEST = 1e100


def square(matrix: Any, name: str) -> Array:
    """A copy of a square matrix whose entries are numbers and not negative."""
    try:
        rows = matrix.to_numpy() if isinstance(matrix, pd.DataFrame) else matrix
        rows = np.asarray(rows) if isinstance(rows, np.ndarray) else rows
        widths = [len(row) for row in rows if not isinstance(row, str)]
    except TypeError:
        widths = []
    if not widths or len(widths) != len(rows):
        raise InputError(f"{name} must be a list of rows, an array or a DataFrame. For a file, use MatrixModel.read.")
    for row, width in enumerate(widths, start=1):
        if width != widths[0]:
            raise InputError(f"{name}, row {row}: it has {width} entries, where row 1 has {widths[0]}.")
    if len(widths) != widths[0]:
        raise InputError(f"{name} has {len(widths)} rows and {widths[0]} columns. It must be square.")
    if len(widths) > MOST_STAGES:
        raise InputError(f"{name} has {len(widths):,} stages, over the limit of {MOST_STAGES:,}.")
    return np.array([vector(row, f"{name}, row {k}", item="column") for k, row in enumerate(rows, start=1)])


def vector(values: Any, name: str, low: float = 0, high: float = LARGEST, item: str = "value") -> Array:
    """A copy of a list of numbers from `low` to `high`."""
    if isinstance(values, str | Mapping) or not np.iterable(values):
        raise InputError(f"{name} must be a list of numbers, not {values!r}.")
    cells = values if isinstance(values, np.ndarray) else list(values)
    numeric = isinstance(cells, np.ndarray) and cells.ndim == 1 and cells.dtype.kind in "fiu"
    array = np.array(cells if numeric else [_number(cell) for cell in cells], dtype=float)
    if (wrong := np.flatnonzero(~((array >= low) & (array <= high)))).size:
        if cells[wrong[0]] is None or (isinstance(cells[wrong[0]], float) and np.isnan(cells[wrong[0]])):
            raise InputError(f"{name}, {item} {wrong[0] + 1}: {cells[wrong[0]]} is not a number: its value is unknown.")
        span = f" from {low:g} to {high:g}" if high < LARGEST else f" of {low:g} or more" if low > -LARGEST else ""
        raise InputError(f"{name}, {item} {wrong[0] + 1}: {cells[wrong[0]]} is not a number{span}.")
    return array


def number(value: Any, name: str, low: float = 0, high: float = LARGEST) -> float:
    """One number from `low` to `high`."""
    if not low <= _number(value) <= high:
        span = f"from {low:g} to {high:g}" if high < LARGEST else f"of {low:g} or more"
        raise InputError(f"{name} must be a number {span}, not {value!r}.")
    return float(value)


def by_stage(values: Any, stages: Sequence[str], name: str) -> Array:
    """A value for each stage: a list in their order, or a mapping in which a stage left out is zero."""
    if isinstance(values, Mapping) or (isinstance(values, pd.Series) and not isinstance(values.index, pd.RangeIndex)):
        named = {str(stage): value for stage, value in values.items()}
        for stage in named:
            one_of("stage", stage, stages)
        values = [named.get(stage, 0) for stage in stages]
    array = vector(values, name)
    if len(array) != len(stages):
        raise InputError(f"{name} has {len(array)} values, but there are {len(stages)} stages.")
    return array


def generator(seed: int) -> np.random.Generator:
    """The random numbers for a seed."""
    return np.random.default_rng(whole_number("seed", seed, 0, 2**63))


def _number(cell: Any) -> float:
    return float(cell) if isinstance(cell, int | float | np.integer | np.floating) else np.nan
