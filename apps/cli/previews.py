"""What was read from a user's file, in words and as a figure."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishcore import readers
from fishcore.drawing import legend
from fishcore.palette import BLUE, RED, label
from fishcore.reports.formatting import number

__all__: list[str] = []

_SERIES = {
    "flow": (readers.FLOW, 1, "Daily mean flow (m³/s)"),
    "temperature": (readers.WATER_TEMPERATURE, 1, "Daily mean temperature (°C)"),
    "water_level": (readers.WATER_LEVEL, 24, "Hourly mean level (m)"),
    "oxygen": (readers.OXYGEN, 24, "Hourly mean oxygen (mg/l)"),
}
_MOST_PANELS = 12


def look_at(path: Path, kind: str, parameters: Any) -> tuple[str, Figure]:
    """Read a file as a model would, with these of its parameters."""
    if kind in _SERIES:
        return _series(path, kind, parameters)
    if kind in ("habitat", "elevation"):
        return _map(path, kind, parameters)
    if kind == "matrix":
        from matrix_models import MatrixModel, plots

        model = MatrixModel.read(path)
        said = f"Read {path.name}: {len(model.stages)} stages ({readers.listed(map(str, model.stages))})."
        return said, plots.life_cycle(model) if len(model.stages) <= 20 else _image(model.matrix.to_numpy())
    return _table(path, _as_a_model_reads(path, kind, parameters))


def _series(path: Path, kind: str, parameters: Any) -> tuple[str, Figure]:
    """Gaps of any length are drawn, since a picture is the best way to judge them."""
    (quantity, steps, name), options = _SERIES[kind], parameters.inputs.for_series(kind)
    if steps > 1:
        from marsh_abm.environment.inputs import shift_of

        options["shift_hours"] = shift_of(parameters, kind)
    values, summary = readers.read_dated(
        path, readers.Quantity(**quantity), steps, **options | {"longest_gap_days": np.inf}
    )
    longest_days = values.isna().groupby(values.notna().cumsum()).sum().max() / steps
    run = readers.as_years(path, values, steps, summary)
    said = [
        f"Read {run.summary}.",
        f"Its means run from {number(values.min())} to {number(values.max())} {quantity['unit']}. As a run uses them"
        f"{', with the gaps filled,' * bool(longest_days) or ','} they average {number(np.nanmean(run.values), 4)}.",
    ]
    if longest_days > options["longest_gap_days"]:
        said.append(f"A run refuses its gap of {number(longest_days)} days unless inputs.longest_gap_days allows it.")
    figure = Figure((11, 4), layout="constrained")
    axes, *by_hour = figure.subplots(1, 1 + (steps > 1), squeeze=False, width_ratios=[3, 1][: 1 + (steps > 1)])[0]
    alone = values.notna() & values.shift(1).isna() & values.shift(-1).isna()  # which a line cannot show
    marked = (alone | (len(values) < 100)).tolist()
    axes.plot(values, color=BLUE, linewidth=1, marker=".", markersize=4, markevery=marked, label="As read", zorder=3)
    if (gaps := values.isna()).any():
        bridged = gaps | gaps.shift(1, fill_value=False) | gaps.shift(-1, fill_value=False)
        axes.plot(values.interpolate().where(bridged), color=RED, linewidth=0.8, label="Gaps, interpolated")
        legend(figure)
    axes.set(xlabel="Date", ylabel=name)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
    for day in by_hour:
        day.plot(values.groupby(values.index.hour).mean(), color=BLUE)
        day.set(xlabel="Hour of the day", ylabel="Mean at that hour", xticks=range(0, 25, 6))
    return "\n".join(said), figure


def _map(path: Path, kind: str, parameters: Any) -> tuple[str, Figure]:
    from marsh_abm.environment.inputs import describe_map, read_map
    from marsh_abm.figures import HABITAT_COLOURS

    grid = read_map(kind, path, parameters)
    size_m, (width, height) = grid.cell_size or parameters.map.cell_size_m, grid.values.shape
    figure = Figure((7.5, 6), layout="constrained")
    axes, place = figure.subplots(), (0, width * size_m, 0, height * size_m)
    style: dict[str, Any] = {"origin": "lower", "extent": place, "interpolation": "nearest"}
    if kind == "habitat":
        axes.imshow(grid.values.T, ListedColormap(list(HABITAT_COLOURS.values())), vmin=0.5, vmax=5.5, **style)
        patches = [Patch(color=colour, label=label(name)) for name, colour in HABITAT_COLOURS.items()]
        figure.legend(handles=patches, loc="outside upper center", ncols=5, frameon=False)
        shares = (f"{(grid.values == code).mean():.0%} {name}" for code, name in enumerate(HABITAT_COLOURS, start=1))
        holds = f"It is {', '.join(shares)}."
    else:
        figure.colorbar(axes.imshow(grid.values.T, "cividis", **style), label="Elevation (m)")
        holds = f"Its heights run from {number(np.nanmin(grid.values))} to {number(np.nanmax(grid.values))} m."
    axes.set(xlabel="East (m)", ylabel="North (m)")
    return f"Read {describe_map(path, grid, size_m)}.\n{holds}", figure


def _as_a_model_reads(path: Path, kind: str, parameters: Any) -> str:
    """Have the model's own reader refuse what it would, and return anything that it says."""
    import fishsim

    if kind in ("reach", "spawners"):
        given: dict[str, Any] = {kind: path}
        start = _first_calendar_year(path) if kind == "spawners" else None
        said = f"Read {fishsim.RiverModel(parameters, start=start, **given).inputs[kind]['read']}."
        return said + " Its years are calendar years, so a run needs --start." * bool(start)
    if kind in ("lengths", "catches"):
        given = {kind: path}
        return f"Read {fishsim.ShadModel(**given).inputs[kind]['read']}."
    return " ".join(fishsim.read_observations(path).notes) if kind == "ages" else ""


def _first_calendar_year(path: Path) -> int | None:
    table = readers.read_table(path)
    first = readers.whole_numbers(table, name).min() if (name := readers.find_column(table, readers.YEAR)) else 0
    return int(first) if first >= 1000 else None


def _table(path: Path, said: str) -> tuple[str, Figure]:
    from matrix_models.plots.layout import panels

    table = readers.read_table(path)
    numeric, across = table.select_dtypes("number"), readers.year_column(table)
    lines = [said or f"Read {path.name}.", f"It has {len(table):,} rows."]
    for name, cells in table.items():
        holds = f"{cells.min():g} to {cells.max():g}" if name in numeric else f"text, such as {cells.iloc[0][:30]!r}"
        lines.append(f"  {name}: {holds}" + f", with {cells.isna().sum():,} missing" * bool(cells.isna().any()))
    shown = [name for name in numeric if name != across][:_MOST_PANELS]
    figure, grid = panels(len(shown) or 1)
    for axes, name in zip(grid, shown, strict=False):
        axes.plot(numeric[across] if across in numeric else pd.Series(table.index), numeric[name], ".", color=BLUE)
        axes.set_xlabel("Year" if across in numeric else "Line of the file")
        axes.set_ylabel(name)
    return "\n".join(lines), figure


def _image(matrix: np.ndarray) -> Figure:
    figure = Figure((7.5, 6), layout="constrained")
    axes = figure.subplots()
    figure.colorbar(axes.imshow(np.where(matrix > 0, matrix, np.nan), "cividis"), label="Entry")
    axes.set(xlabel="From stage", ylabel="To stage")
    return figure
