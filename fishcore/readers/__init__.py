"""Readers for users' files. Each returns what the file holds, or raises an `InputError` that says why not."""

from fishcore.readers._calendar import YearSeries
from fishcore.readers._grid import Raster, read_raster
from fishcore.readers._matrix import read_matrix
from fishcore.readers._series import read_series
from fishcore.readers._table import read_table
from fishcore.readers._text import read_toml

__all__ = ["Raster", "YearSeries", "read_matrix", "read_raster", "read_series", "read_table", "read_toml"]
