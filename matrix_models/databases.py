"""Many matrices at once, from the COMADRE and COMPADRE databases (Salguero-Gómez et al. 2015, 2016)."""

import re
import warnings
from collections.abc import Callable, Iterator
from math import isqrt
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers import as_table, column_name, listed
from matrix_models._arrays import Array
from matrix_models.model import MatrixModel

__all__ = ["analyze_database"]

_PARTS = "aufc"  # the whole, survival, births and clones
_LABELS = [
    "MatrixID",
    "SpeciesAccepted",
    "SpeciesAuthor",
    "CommonName",
    "Authors",
    "YearPublication",
    "MatrixPopulation",
    "MatrixTreatment",
    "MatrixComposite",
    "MatrixStartYear",
    "MatrixEndYear",
    "ProjectionInterval",
    "AnnualPeriodicity",
]
_RESULTS = (
    "lambda",
    "damping_ratio",
    "R0",
    "generation_time",
    "life_expectancy",
    "irreducible",
    "primitive",
    "ergodic",
)
Matrices = dict[str, Any]  # each part, as an array or as text


def analyze_database(
    source: pd.DataFrame | Path | str, on_matrix: Callable[[int], object] | None = None
) -> pd.DataFrame:
    """A row of results for each matrix of an export from COMADRE or COMPADRE.

    `problem` says why a matrix could not be analysed, and `cautions` why a result is missing or needs care. Times are
    in the matrix's own steps. Life expectancy is from the first stage, and R0 counts clones as offspring.

    Args:
        source: A table with the matrices as text, or the database's own .RData file.
        on_matrix: A function that is called after each matrix, with the total number of them.

    Examples:
        >>> export = pd.DataFrame({"MatrixID": [7, 8], "matA": ["[0 2 0.5 0]", "[0 NA 0.5 0]"]})
        >>> analyze_database(export)[["lambda", "problem"]].fillna(0).to_numpy().tolist()
        [[1.0, ''], [0.0, 'matA has 1 unknown entries, the first in row 1, column 2.']]
    """
    in_r = isinstance(source, Path | str) and Path(source).suffix.lower() in (".rdata", ".rda", ".rds")
    about, matrices = _from_r(Path(source)) if in_r else _from_table(as_table(source))  # type: ignore[arg-type]
    rows = []
    for parts in matrices:
        rows.append(_analysed(parts))
        if on_matrix:
            on_matrix(len(about))
    names = {column_name(label): label for label in _LABELS}
    about = about.rename(columns=lambda title: column_name(str(title))).reset_index(drop=True)
    labels = about[[name for name in names if name in about]].rename(columns=names).convert_dtypes()
    table = labels.join(pd.DataFrame(rows, columns=["stages", *_RESULTS, "problem", "cautions"]))
    return table.astype({"stages": "Int64"}).set_axis(pd.RangeIndex(1, len(table) + 1, name="row"))


def _analysed(parts: Matrices) -> dict[str, Any]:
    row: dict[str, Any] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            whole = _square(parts["a"], "matA")
            row["stages"] = len(whole)
            model = _model(_known(whole, "matA"), parts)
            row |= {"lambda": model.growth_rate, "damping_ratio": model.damping_ratio}
            row |= {name: getattr(model, name) for name in ("irreducible", "primitive", "ergodic")}
            if model.fertility is not None:
                row |= {"R0": model.R0, "generation_time": model.generation_time}
                row["life_expectancy"] = model.life_expectancy.iloc[0]
        except InputError as error:
            row["problem"] = str(error)
    return {"problem": "", **row, "cautions": " ".join(dict.fromkeys(str(one.message) for one in caught))}


def _model(whole: Array, parts: Matrices) -> MatrixModel:
    """The matrix in two parts if they are known and add up to it, and otherwise whole."""
    model = MatrixModel(whole)
    try:
        if not {"u", "f"} <= parts.keys():
            raise InputError("The export has no matU and matF.")
        split = [_known(_square(parts[k], name := f"mat{k.upper()}"), name) for k in "ufc" if k in parts]
        if any(part.shape != whole.shape for part in split) or not np.allclose(sum(split), whole, 1e-3, 1e-4):
            raise InputError("matU, matF and matC do not add up to matA.")
        return MatrixModel(split[0], sum(split[1:]))
    except InputError as error:
        warnings.warn(f"{error} So there is no R0, generation time or life expectancy.", stacklevel=1)
        return model


def _square(matrix: Any, name: str) -> Array:
    """Text lists a matrix row by row, as `[0 2 0.5 0]` or `[0 2; 0.5 0]`."""
    if isinstance(matrix, np.ndarray):
        return matrix.astype(float)
    cells = [] if pd.isna(matrix) else re.findall(r"[^\s,;\[\]]+", str(matrix))
    if not cells or isqrt(len(cells)) ** 2 != len(cells):
        raise InputError(f"{name} has {len(cells)} entries, which do not make a square matrix.")
    try:
        values = [np.nan if cell.upper() in ("NA", "NDY") else float(cell) for cell in cells]
    except ValueError as error:
        raise InputError(f"{name} has an entry that is not a number: {str(error).rpartition(': ')[2][:40]}.") from None
    return np.reshape(values, (isqrt(len(cells)), -1))


def _known(matrix: Array, name: str) -> Array:
    if len(unknown := np.argwhere(np.isnan(matrix)) + 1):
        row, column = unknown[0]
        raise InputError(f"{name} has {len(unknown)} unknown entries, the first in row {row}, column {column}.")
    return matrix


def _from_table(table: pd.DataFrame) -> tuple[pd.DataFrame, Iterator[Matrices]]:
    names = {name: part for part in _PARTS for name in (f"mat{part}", f"matrix{part}") if name in table}
    if "a" not in names.values():
        raise InputError(
            f"{table.attrs['source']} has no column matA. Give the database's .RData file, or a table from "
            f"cdb_flatten in the R package Rcompadre. It has: {listed(table.columns)}."
        )
    return table, iter(table[list(names)].rename(columns=names).to_dict("records"))


def _from_r(path: Path) -> tuple[pd.DataFrame, Iterator[Matrices]]:
    """The download is a list with `metadata` and `mat`. Rcompadre keeps them together, in the slot `data`."""
    import rdata

    if not path.is_file():
        raise InputError(f"{path} does not exist.")
    try:
        with warnings.catch_warnings(action="ignore"):
            found = rdata.conversion.convert(
                rdata.parser.parse_file(path),
                {"factor": rdata.conversion.DEFAULT_CLASS_MAP["factor"]},
                default_encoding="utf-8",
            )
    except Exception as error:  # the parser has no error of its own
        raise InputError(f"{path} cannot be read as R data ({type(error).__name__}). Download it again.") from None
    for database in (found, *(found.values() if isinstance(found, dict) else ())):
        columns = dict(database.data) if hasattr(database, "version") else database
        if isinstance(columns, dict) and "mat" in columns:
            described = columns.get("metadata", columns)
            about = pd.DataFrame(
                {name: described[name] for name in _LABELS if name in described}, range(len(columns["mat"]))
            )
            return about, (_parts(one) for one in columns["mat"])
    raise InputError(f"{path} does not hold a COMADRE or COMPADRE database.")


def _parts(matrix: Any) -> Matrices:
    parts = matrix if isinstance(matrix, dict) else vars(matrix)
    return {
        part: np.atleast_2d(np.ma.filled(np.ma.asarray(parts[name], float), np.nan))
        for part in _PARTS
        if (name := f"mat{part.upper()}") in parts
    }
