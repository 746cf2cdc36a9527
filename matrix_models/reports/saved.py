"""What the matrix commands keep in their folders for a report, and the report that is made from it."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from typing import Any

import pandas as pd

from fishcore.errors import InputWarning
from fishcore.files.runs import Run, describe_input, find_copy, package_versions, read_copies
from fishcore.reports.page import Drawing, Report, drawn
from matrix_models import (
    Fit,
    Hindcast,
    MatrixModel,
    ModelWarning,
    Projection,
    Rate,
    YieldCurve,
    fit_ar1,
    load_model,
    plots,
)
from matrix_models.reports import matrix, series
from matrix_models.reports.fits import fit_report, hindcast_report
from matrix_models.reports.harvest import Answer
from matrix_models.reports.projections import projection_report

__all__ = ["DIAGNOSTICS", "fits_report", "make_report", "save_analysis", "save_fit", "save_series"]

DIAGNOSTICS = "diagnostics"  # in the folder of `matrix fit`, with a folder for each model


def make_report(run: Run, folder: Path) -> Report:
    """The report of any matrix command's run folder, which is known by its tables."""
    record, tables = run.record, run.tables
    if "question" in record:
        answer = Answer(record["title"], record["answer"], record["caption"], tables["summary"], tables)
        notes = record["inputs"]["source"]["read"]
        return answer.make_report(_name(run, "source"), _harvest_figure(run), notes, record["warnings"])
    if "rates" in record:
        return _fit(run, folder)
    if "forecasts" in tables:
        results = {
            name: Hindcast(rows.drop(columns="model"), _part(tables["series"], "model", name).set_index("year"))
            for name, rows in tables["forecasts"].groupby("model", sort=False)
        }
        return hindcast_report(results, _name(run, "source"))
    if "stages" in record:
        return _analysis(run)
    return _series(run) if "pacf" in tables else _projection(run, folder)


def fits_report(folders: Sequence[Path]) -> Report:
    """One report for all the models of a fit. If there are several, each heading and figure has its model's name."""
    reports = {folder.name: make_report(Run.load(folder), folder) for folder in folders}
    if len(reports) == 1:
        return reports.popitem()[1]
    sections = []
    for name, report in reports.items():
        for section in report.sections:
            if isinstance(content := section.content, Drawing):
                content = content._replace(name=f"{name}_{content.name}")
            sections.append(section._replace(heading=f"{name}: {section.heading}", content=content))
    return Report("Fitted models", f"{', '.join(reports)}.", sections)


def save_fit(fit: Fit[Any], name: str, tested: Hindcast | str, folder: Path) -> None:
    """Keep a fit with its data and its hindcast, or the reason why it has none."""
    samples = pd.concat(
        {rate: sample.rename_axis("year").melt(ignore_index=False) for rate, sample in fit.samples.items()},
        names=["rate"],
    )
    tables = {"samples": samples.reset_index(), "series": fit.series.rename_axis("year").reset_index()}
    tables |= {"curves": fit.curves.reset_index()} if len(fit.curves) else {}
    tables |= {"forecasts": tested.forecasts} if isinstance(tested, Hindcast) else {}
    rates = {key: rate.model_dump(mode="json", exclude_defaults=True) for key, rate in fit.rates.items()}
    fit.model.save(folder / "model.json", force=True)
    _save(tables, {"name": name, "untested": "" if "forecasts" in tables else tested, "rates": rates}, folder, True)


def _fit(run: Run, folder: Path) -> Report:
    record, tables = run.record, run.tables
    samples = {
        name: rows.pivot(index="year", columns="variable", values="value")[rows["variable"].unique()]
        for name, rows in tables["samples"].groupby("rate", sort=False)
    }
    curves = (
        tables["curves"].set_index(list(tables["curves"].filter(["rate", "curve"])))
        if "curves" in tables
        else pd.DataFrame()
    )
    rates, known = {name: Rate(**one) for name, one in record["rates"].items()}, tables["series"].set_index("year")
    fit = Fit(load_model(folder / "model.json"), rates, samples, curves, known)
    return fit_report(fit, record["name"], record["untested"] or Hindcast(tables["forecasts"], known))


def save_analysis(
    model: MatrixModel,
    results: Mapping[str, Any],
    cautions: Sequence[str],
    files: Mapping[str, Path | None],
    folder: Path,
    force: bool,
) -> None:
    """Keep a matrix, with the tables of its analysis."""
    parts = {"matrix": model.matrix, "survival": model.survival, "fertility": model.fertility}
    tables = {name: part for name, part in parts.items() if part is not None}
    tables |= {title.lower().replace(" ", "_"): table for title, table in matrix.tables(results).items()}
    inputs = {name: describe_input(path, path.name) for name, path in files.items() if path}
    _save(tables, {"stages": model.stages, "warnings": cautions, "inputs": inputs}, folder, force)


def _analysis(run: Run) -> Report:
    parts = {name: run.tables[name].to_numpy() for name in ("matrix", "survival", "fertility") if name in run.tables}
    with warnings.catch_warnings():  # which the record holds
        for kind in (InputWarning, ModelWarning):
            warnings.simplefilter("ignore", kind)
        model = MatrixModel(parts.get("survival", parts["matrix"]), parts.get("fertility"), run.record["stages"])
        return matrix.make_report(model, matrix.analyse(model), _name(run, "matrix"), run.record["warnings"])


def save_series(
    values: pd.Series,
    correlations: Mapping[str, pd.DataFrame],
    other: str | None,
    file: Path,
    read: str,
    folder: Path,
    force: bool,
) -> None:
    """Keep a time series, with its correlations."""
    tables = {"values": values.reset_index(allow_duplicates=True)}
    tables |= {name: table.reset_index() for name, table in correlations.items()}
    _save(tables, {"with": other, "inputs": {"source": describe_input(file, read)}}, folder, force)


def _series(run: Run) -> Report:
    tables = {name: table.set_index(table.columns[0]) for name, table in run.tables.items()}
    values = tables.pop("values").iloc[:, 0]
    return series.make_report(
        values, tables, fit_ar1(values), run.record["with"], run.record["inputs"]["source"]["read"]
    )


def _projection(run: Run, folder: Path) -> Report:
    tables, file = run.tables, run.record["inputs"]["model"]
    read_copies(folder, {file["path"]: file["sha256"]})  # which refuses a model that is gone or has changed
    model = load_model(find_copy(folder, file["sha256"]) or file["path"])
    bounded, strays = (tables[name].set_index(tables[name].columns[0]) for name in ("bounded", "extrapolated"))
    result = Projection(_values(tables["annual"]), bounded.iloc[:, 0], strays)
    baseline = _bare(tables["baseline"]) if "baseline" in tables else None
    return projection_report(result, baseline, model, _name(run, "model"), run.record)


def _harvest_figure(run: Run) -> Drawing:
    record, tables, question = run.record, run.tables, run.record["question"]
    if question == "risk":
        return drawn("risk", plots.risk, tables["risk"], record["year"])
    if question == "harvest":
        runs = {
            rate: _bare(rows.drop(columns="fishing")) for rate, rows in tables["annual"].groupby("fishing", sort=False)
        }
        return drawn("harvest", plots.harvest, SimpleNamespace(year=record["year"], units=record["units"]), runs)
    points = tables["reference_points"].set_index(tables["reference_points"].columns[0])
    curve = YieldCurve(tables[question], points, record["units"], record["current_fishing"])
    if question == "per_recruit":
        return drawn("per_recruit", plots.per_recruit, curve)
    return drawn("yield", plots.yield_curve, curve)


def _bare(annual: pd.DataFrame) -> Projection:
    return Projection(_values(annual), pd.Series(), pd.DataFrame())


def _values(annual: pd.DataFrame) -> dict[str, Any]:
    """The arrays of years by replicates from which `Projection.annual` was made."""
    species = annual.get("species", pd.Series(index=annual.index, dtype=object)).fillna("")
    columns = annual.drop(columns=["replicate", "year", "species"], errors="ignore")
    return {
        f"{name}.{column}".lstrip("."): values.to_numpy().reshape(-1, annual["year"].max()).T
        for name, rows in columns.groupby(species, sort=False)
        for column, values in rows.dropna(axis=1, how="all").items()
    }


def _part(table: pd.DataFrame, key: str, value: Any) -> pd.DataFrame:
    return table[table[key] == value].drop(columns=key).dropna(axis=1, how="all")


def _name(run: Run, kind: str) -> str:
    return PureWindowsPath(run.record["inputs"][kind]["path"]).name


def _save(tables: Mapping[str, pd.DataFrame], record: Mapping[str, Any], folder: Path, force: bool) -> None:
    Run(tables, {"system": "matrix", **record, "versions": package_versions()}).save(folder, force=force)
