"""The optional columns of a table of ages, when a user has given them other names or units."""

import re
import warnings

import pandas as pd

from fishcore.errors import InputWarning
from fishcore.files.readers import numbers

__all__: list[str] = []

_FACTORS = {
    "length_mm": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inches": 25.4},
    "weight_g": {"g": 1, "kg": 1000, "lb": 453.59237, "lbs": 453.59237},
}
_RESEMBLING = {
    "length_mm": r"(^|_)(length|len|[tfs]l)(_|$)",
    "weight_g": r"^(?!spawner_).*(?<![a-z])(weight|wt|mass)(_|$)",
    "fraction_mature": r"matur",
    "survival": r"^surv(iv.*)?$",
}


def with_usual_sizes(ages: pd.DataFrame) -> pd.DataFrame:
    """Lengths and weights in mm and g. A column that only resembles one that a fit would use gets a warning."""
    for wanted, pattern in _RESEMBLING.items():
        alike = [] if wanted in ages else [column for column in ages if re.search(pattern, column)]
        if len(alike) == 1 and (factor := _factor(ages, alike[0], wanted)):
            ages = ages.assign(**{wanted: factor * numbers(ages, alike[0], 0, blanks=True)})
        elif alike:
            message = f"{ages.attrs['source']}: the column {alike[0]!r} is not used. To use it, give it as {wanted}."
            warnings.warn(message, InputWarning, stacklevel=3)
    return ages


def _factor(ages: pd.DataFrame, column: str, wanted: str) -> float | None:
    """What converts a column such as `weight_kg`, or `weight` above a row of units, if it has just one unit."""
    measure, _, named = column.partition("_")
    units = {named, ages.attrs.get("units", {}).get(column, "").lower()} - {""}
    return _FACTORS.get(wanted, {}).get(units.pop()) if wanted.startswith(f"{measure}_") and len(units) == 1 else None
