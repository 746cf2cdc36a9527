"""The sets of values on each of which a sweep can run its treatments: a fit's members, or draws from ranges."""

import zlib
from collections.abc import Collection, Mapping
from io import StringIO
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers import read_text

__all__ = ["Ensemble", "draw_values", "ensemble_file", "read_members"]

Ensemble: TypeAlias = Path | str | pd.DataFrame | None


def ensemble_file(source: Path | str) -> Path:
    """The table of members, given either it or its folder."""
    return Path(source, "ensemble.csv") if Path(source).is_dir() else Path(source)


def read_members(source: Ensemble) -> list[dict[str, Any]]:
    """Each member's values by dotted key, from a calibration's folder, its `ensemble.csv`, or such a table."""
    if source is None:
        return []
    if not isinstance(table := source, pd.DataFrame):
        path = ensemble_file(table)
        try:
            table = pd.read_csv(StringIO(read_text(path)))
        except (OSError, ValueError):
            raise InputError(
                f"{path} cannot be read. Give the folder of a finished `fishsim calibrate --observations`."
            ) from None
    if len(table) < 2:
        raise InputError("An ensemble needs a row for each of two or more members, and a column for each parameter.")
    return table.to_dict("records")


def draw_values(ranges: Mapping[str, tuple[float, float]], whole: Collection[str], seed: int) -> dict[str, float]:
    """A value drawn evenly from each range. It follows from the seed and its key, so no other key or run moves it."""
    values: dict[str, float] = {}
    for key, (low, high) in ranges.items():
        rng = np.random.default_rng([zlib.crc32(key.encode()), seed])
        values[key] = int(rng.integers(round(low), round(high) + 1)) if key in whole else float(rng.uniform(low, high))
    return values
