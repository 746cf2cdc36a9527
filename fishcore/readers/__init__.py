"""Readers for users' files. Each returns what the file holds, or raises an `InputError` that says why not."""

from fishcore.readers._calendar import YearSeries, as_years
from fishcore.readers._columns import AGE, SPECIES, YEAR, ColumnSpec, find_column, take_columns, with_account
from fishcore.readers._grid import read_raster
from fishcore.readers._matrix import MOST_STAGES, read_matrix
from fishcore.readers._quantity import FLOW, OXYGEN, WATER_LEVEL, WATER_TEMPERATURE, Quantity
from fishcore.readers._raster import MOST_CELLS, Raster
from fishcore.readers._row_dates import column_dates, row_dates, warn_if_uneven
from fishcore.readers._series import read_dated, read_series
from fishcore.readers._table import (
    as_table,
    column_name,
    find_table,
    labels,
    listed,
    numbers,
    place,
    places,
    read_table,
    require_columns,
    require_unbroken,
    require_unit,
    whole_numbers,
    without_summaries,
    year_column,
)
from fishcore.readers._text import read_text, read_toml
from fishcore.readers._units import FOOT_M, Unit, header_unit, stated_unit, words

__all__ = [
    "AGE",
    "FLOW",
    "FOOT_M",
    "MOST_CELLS",
    "MOST_STAGES",
    "OXYGEN",
    "SPECIES",
    "WATER_LEVEL",
    "WATER_TEMPERATURE",
    "YEAR",
    "ColumnSpec",
    "Quantity",
    "Raster",
    "Unit",
    "YearSeries",
    "as_table",
    "as_years",
    "column_dates",
    "column_name",
    "find_column",
    "find_table",
    "header_unit",
    "labels",
    "listed",
    "numbers",
    "place",
    "places",
    "read_dated",
    "read_matrix",
    "read_raster",
    "read_series",
    "read_table",
    "read_text",
    "read_toml",
    "require_columns",
    "require_unbroken",
    "require_unit",
    "row_dates",
    "stated_unit",
    "take_columns",
    "warn_if_uneven",
    "whole_numbers",
    "with_account",
    "without_summaries",
    "words",
    "year_column",
]
