"""A map, whatever file it came from."""

import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fishcore.errors import InputError, InputWarning
from fishcore.readers._units import Unit, UnknownUnitError, given_unit, header_unit

MOST_CELLS = 1_000_000
_OPTION = "--set inputs.elevation_unit"
_SURVEY_FOOT = re.compile(
    r"(?i)(?<![a-z])((u\.?s\.?|international)[ _-]?(survey)?[ _-]?(ft|foot|feet)|(ft|foot|feet)[ _]?us)\b"
)
_SYSTEM = re.compile(r"(?i)(?<![a-z])(utm|zone|nad|wgs|epsg|osgb|etrs)[ _:]?(\d+[ns]?)?(?![a-z])")  # of coordinates


@dataclass(frozen=True)
class Raster:
    """A map. `values[x, y]` runs east and north as Mesa's grids do, and is NaN where there is no data."""

    values: NDArray[np.float64]
    cell_size: float | None
    corner: tuple[float, float] | None  # the south-west one
    unit: str | None = None  # of the values, if the file gives it
    remark: str = ""  # on what was done to it

    @classmethod
    def of_rows(
        cls,
        path: Path | str,
        rows: NDArray[np.float64],
        cell_size: float | None,
        corner: tuple[float, float] | None,
        unit: str | None = None,
        remark: str = "",
    ) -> "Raster":
        """From rows of which the first is north."""
        if np.isnan(rows).all():
            raise InputError(f"{path} has no cell with data.")
        return cls(np.ascontiguousarray(rows[::-1].T), cell_size, corner, unit, remark)

    def in_metres(self, path: Path | str, unit: str | None = None) -> "Raster":
        """A map of heights, converted from the unit that its file or the user gives."""
        hers = given_unit(unit, "m", _OPTION) if unit else None
        try:
            own = length_unit(path, self.unit or "")
        except UnknownUnitError as error:
            if not hers:
                raise InputError(f"{error} Or state the unit with {_OPTION}=m or ft.") from None
            own = None
        if own and hers and own != hers:
            raise InputError(f"{path} says that its heights are in {own.name}, and not {unit}. Leave out {_OPTION}.")
        if (known := own or hers) is None:
            message = (
                f"{path} does not give the unit of its heights, so they are read in m. State it with {_OPTION}=m or ft."
            )
            warnings.warn(message, InputWarning, stacklevel=3)
        said = "m (assumed)" if known is None else "m" if known.factor == 1 else f"{known.name}, converted to m"
        remark = "; ".join(filter(None, (f"heights in {said}", self.remark)))
        return replace(self, values=self.values * (known.factor if known else 1), unit="m", remark=remark)


def length_unit(path: Path | str, heading: str) -> Unit | None:
    """The unit of a map's heights or coordinates. The surveyor's foot is within two millionths of the usual one."""
    try:
        return header_unit(_SYSTEM.sub(" ", _SURVEY_FOOT.sub("ft", heading)), "m", names=("x", "y", "z"))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def too_large(path: Path | str, cells: str) -> InputError:
    """The error for a map of so many cells."""
    return InputError(f"{path} has {cells} cells, over the limit of {MOST_CELLS:,}. Crop it, or use larger cells.")
