"""The members of a fit to observations, on each of which a sweep can run its treatments."""

from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from fishcore.errors import InputError
from fishcore.files.writing import read_written_table

__all__ = ["Ensemble", "read_members"]

Ensemble: TypeAlias = Path | str | pd.DataFrame | None


def read_members(source: Ensemble) -> list[dict[str, Any]]:
    """Each member's values by dotted key, from a calibration's folder, its `ensemble.csv`, or such a table."""
    if source is None:
        return []
    if not isinstance(table := source, pd.DataFrame):
        path = Path(table, "ensemble.csv") if Path(table).is_dir() else Path(table)
        try:
            table = read_written_table(path)
        except (OSError, ValueError):
            raise InputError(
                f"{path} cannot be read. Give the folder of a finished `fishsim calibrate --observations`."
            ) from None
    if len(table) < 2:
        raise InputError("An ensemble needs a row for each of two or more members, and a column for each parameter.")
    return table.to_dict("records")
