"""A user's surveyed cells, and their shapes between and beyond the flows at which they were measured."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, InputWarning
from fishcore.files.runs import describe_input
from fishcore.readers import (
    ColumnSpec,
    find_column,
    labels,
    listed,
    numbers,
    place,
    places,
    read_table,
    take_columns,
    with_account,
    without_summaries,
)
from river_abm.environment.channel import Cells
from river_abm.parameters.schema import CATALOGUE, RiverParameters

__all__: list[str] = []

MOST_CELLS, _MOST_FLOWS = 20_000, 200
_FAR = 3  # a mean flow this many times outside the surveyed ones is probably another river's
_DRAWN = tuple(
    f"channel.{name}" for name in ("cell_length_m", "length_cv", "width_m", "depth_", "river_exponents", "gravel")
)
_CELL = ColumnSpec("cell", ("cell", "cell (id|name|number|no)", "id", "section", "transect", "station"))
_MEASURES = {  # each with its range
    ColumnSpec("length_m", ("(cell )?length",), "m", "warn"): (0.01, 10_000),
    ColumnSpec("gravel", ("(frac )?(spawning )?gravel( cover| frac)?",), "fraction"): (0, 100),
    ColumnSpec("width_m", ("(cell )?(wetted )?width",), "m", "warn"): (0, 10_000),
    ColumnSpec("depth_m", ("(cell |water )?depth",), "m", "warn"): (0, 100),
    ColumnSpec("velocity_m_s", ("(cell |water |flow )?(velocity|speed|vel)",), "m/s", "warn"): (0, 20),
    ColumnSpec("flow_m3_s", ("flow( rate)?|discharge|q",), "m3/s", "warn"): (1e-6, 1e6),
}


@dataclass(frozen=True)
class Survey:
    """`flows` is by [cell, flow], rising, and `shapes` holds the width, depth and velocity at each of those.

    A cell that was measured at fewer flows than another repeats its last.
    """

    length_m: Array
    gravel: Array
    flows: Array
    shapes: Array
    file: dict[str, str]

    @property
    def middle_flow_m3_s(self) -> float:
        """The median of the surveyed flows, or the lower of two."""
        return float(np.quantile(np.unique(self.flows), 0.5, method="lower"))

    def at(self, flow_m3_s: float, exponents: tuple[float, float]) -> Cells:
        """The cells at a flow.

        Between two surveyed flows each measure follows the power of flow that joins them, or a straight line if
        either is zero. Beyond them, width and depth follow `exponents`, and velocity takes the rest.
        """
        cells, above = np.arange(len(self.flows)), (self.flows <= flow_m3_s).sum(axis=1)
        below, above = np.maximum(above - 1, 0), np.minimum(above, self.flows.shape[1] - 1)
        (low, high), start, end = (
            self.flows[cells, [below, above]],
            *self.shapes[:, cells, [below, above]].swapaxes(0, 1),
        )
        with np.errstate(all="ignore"):  # each case is worked out for every cell, and used only where it applies
            powers = np.where(
                high > low, np.log(end / start) / np.log(high / low), np.c_[[*exponents, 1 - sum(exponents)]]
            )
            line = start + (end - start) * (flow_m3_s - low) / (high - low)
            shapes = np.where((high > low) & (start * end == 0), line, start * (flow_m3_s / low) ** powers)
        width_m, depth_m, velocity_m_s = shapes * (shapes[0] * shapes[1] > 0)
        return Cells(width_m * depth_m * velocity_m_s, self.length_m, width_m, depth_m, self.gravel)

    def warn_if_far_from(self, mean_flow_m3_s: float) -> None:
        """Say so if the run's flows are unlike any that were surveyed."""
        if not self.flows.min() / _FAR <= mean_flow_m3_s <= self.flows.max() * _FAR:
            warnings.warn(
                f"The run's mean flow is {mean_flow_m3_s:.3g} m3/s, and {self.file['path']} was surveyed at "
                f"{_span(self.flows)} m3/s. Its cells are stretched far beyond what was measured, so check --flow.",
                InputWarning,
                stacklevel=4,
            )


def read_survey(path: Path | str, parameters: RiverParameters) -> Survey:
    """A table with a row for each cell at each flow. Cells run downstream in the order in which they first appear."""
    CATALOGUE.refuse_unused(parameters, _DRAWN, "with --reach")
    table = read_table(path)
    table = take_columns(without_summaries(table, find_column(table, _CELL)), [_CELL, *_MEASURES])
    for name in ("length_m", "gravel", "width_m", "depth_m"):
        if name not in table:
            raise InputError(
                f"{path} has no column of {name.removesuffix('_m')}. A reach needs length_m, gravel, width_m, depth_m, "
                f"velocity_m_s and flow_m3_s. It has: {listed(table.columns)}."
            )
    found = {spec.name: numbers(table, spec.name, *limits) for spec, limits in _MEASURES.items() if spec.name in table}
    rows = pd.DataFrame(found).rename(columns=lambda name: name.partition("_")[0])
    if (over := rows["gravel"] > 1).any():
        raise InputError(f"{place(table, over)}: gravel is a share from 0 to 1. For percents, name it gravel_percent.")
    remark = _complete(rows, path, parameters.channel.reference_flow_m3_s)
    rows["cell"] = _cell_numbers(table, rows)
    cells = rows.sort_values(["cell", "flow"]).groupby("cell")
    if cells.ngroups > MOST_CELLS or cells.size().max() > _MOST_FLOWS:
        raise InputError(
            f"{path} is over the limit of {MOST_CELLS:,} cells or {_MOST_FLOWS} flows. Merge or drop some."
        )
    for name in ("length", "gravel"):
        if (differs := (rows[name] != cells[name].transform("first").sort_index())).any():
            raise InputError(f"{place(table, differs)}: the cell's {name} differs on another row. Give it just one.")
    _warn_of_split_cells(table, rows)
    spread = rows.assign(rank=cells.cumcount()).pivot(index="cell", columns="rank")
    flows, *shapes = (spread[name].ffill(axis=1).to_numpy() for name in ("flow", "width", "depth", "velocity"))
    length_m, gravel = cells[["length", "gravel"]].first().to_numpy().T.copy()
    summary = f"{Path(path).name}: {len(flows):,} cells, {length_m.sum():,.0f} m long, at {_span(flows)} m3/s{remark}"
    return Survey(length_m, gravel, flows, np.array(shapes), describe_input(path, with_account(summary, table)))


def _complete(rows: pd.DataFrame, path: Path | str, reference_m3_s: float | str) -> str:
    """Work out a missing flow or velocity from the rest, and say how."""
    remark, section_m2 = "", rows["width"] * rows["depth"]
    if not section_m2.any():
        raise InputError(f"{path} has no cell with both width and depth, so it is dry at every flow.")
    if "flow" not in rows:
        if reference_m3_s != "auto":
            rows["flow"], remark = reference_m3_s, ", which is channel.reference_flow_m3_s"
        elif "velocity" in rows and (carried := (section_m2 * rows["velocity"]).median()) > 0:
            rows["flow"], remark = carried, ", which is the median of width x depth x velocity"
        else:
            raise InputError(f"{path} does not say at what flow it was surveyed. Add the column flow_m3_s.")
    if "velocity" not in rows:
        rows["velocity"] = rows["flow"] / section_m2.where(section_m2 > 0, np.inf)
        remark += "; velocity is flow over width x depth"
    return remark


def _cell_numbers(table: pd.DataFrame, rows: pd.DataFrame) -> Array:
    if "cell" not in table:
        if rows["flow"].nunique() > 1:
            raise InputError(
                f"{table.attrs['source']} has several flows, so it needs a column 'cell' to name each cell."
            )
        return np.arange(len(rows))
    names = labels(table, "cell").str.rstrip(".")
    if (blank := names == "").any():
        raise InputError(f"{place(table, blank)}: column {table.attrs['given']['cell']!r} has no value. Fill it in.")
    if (repeated := rows.assign(cell=names).duplicated(["cell", "flow"])).any():
        raise InputError(f"{place(table, repeated)}: a second row for the same cell and flow. Keep one.")
    return pd.factorize(names)[0]


def _warn_of_split_cells(table: pd.DataFrame, rows: pd.DataFrame) -> None:
    """A slip in a name makes two cells of one, with the same length and gravel and no flow in common."""
    counts = rows.groupby("cell")["flow"].transform("size")
    for _, alike in rows[counts < counts.max()].groupby(["length", "gravel"]):
        if len(firsts := alike.drop_duplicates("cell").index) > 1 and alike["flow"].is_unique:
            one, other = (repr(str(name)[:40]) for name in table.loc[firsts[:2], "cell"])
            warnings.warn(
                f"{places(table.loc[firsts])[1]}: {one} and {other} are read as two cells, though they have the same "
                "length and gravel and no flow in common. If they are one cell, give them the same name.",
                InputWarning,
                stacklevel=5,
            )


def _span(flows: Array) -> str:
    return f"{flows.min():.4g}" + f" to {flows.max():.4g}" * bool(np.ptp(flows))
