"""The report of Jensen's walleye cohorts."""

import pandas as pd
from matplotlib.figure import Figure

from fishcore.figure import Plot
from fishcore.files.runs import Run
from fishcore.palette import BLUE
from fishcore.reports.formatting import amount
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import caveats, provenance, settled
from lake_abm.cohorts import CATALOGUE
from matrix_models import pacf, plots

__all__ = ["limits", "make_report", "summarise", "title"]

_SUMMARY = {"yield_kg": "Yield (kg)", "recruits": "Recruits", "biomass_kg": "Adult biomass (kg)", "eggs": "Eggs"}


def summarise(run: Run) -> pd.DataFrame:
    """Means after the population has settled, and the yield's lags."""
    annual, partials, age = settled(run, "annual"), _partials(run), run.record["parameters"]["life.maturity_age"]
    table = annual[list(_SUMMARY)].mean().rename(_SUMMARY).to_frame().T
    if partials is not None:
        table = table.assign(**{f"Yield PACF at lag {lag}": partials["pacf"].get(lag) for lag in (1, 2, age)})
    table.attrs["period"] = f"means of years {annual['year'].min()} to {annual['year'].max()}"
    return table


def title(run: Run) -> str:
    """The system's name."""
    return "Walleye cohorts"


def limits(run: Run) -> list[str]:
    """What the model is known to get wrong."""
    return ["The stocks are larger than the paper's, so trust the pattern of lags more than the amounts."]


def make_report(run: Run) -> Report:
    """The run as a report, after Jensen's Figures 2 to 5."""
    summary, partials, record = summarise(run), _partials(run), run.record
    lags = "Jensen (1999) found the lag at the age of maturity to be negative only where larvae survive well."
    sections = [
        in_short(
            [*_findings(run, partials), *caveats(run, CATALOGUE, limits(run))],
            drawn("yield", _through_time, settled(run, "annual")),
        ),
        Section("Summary", f"The {summary.attrs['period']}. Recruits are fish at the age of maturity.", summary),
        Section("Lags in the yield", "This run is too short or too steady to show any.")
        if partials is None
        else Section(
            "Lags in the yield",
            f"{lags} Here that age is {record['parameters']['life.maturity_age']}.",
            drawn("lags", plots.correlogram, partials),
        ),
        provenance(run, CATALOGUE),
    ]
    return Report(title(run), f"Scenario {record['scenario']}, seed {record['seed']}.", sections)


def _findings(run: Run, partials: pd.DataFrame | None) -> list[str]:
    yields, age = settled(run, "annual")["yield_kg"], run.record["parameters"]["life.maturity_age"]
    said = [
        f"The yield averaged {amount(yields.mean())} kg a year, from {amount(yields.min())} to {amount(yields.max())}."
    ]
    if partials is not None and age in partials.index:
        value, band = partials.loc[age, ["pacf", "band"]]
        said.append(
            f"Its partial autocorrelation at the age of maturity, {age} years, is {value:+.2f}, which is "
            + ("more than chance would give." if abs(value) > band else "no more than chance could give.")
        )
    return said


def _partials(run: Run) -> pd.DataFrame | None:
    yields = settled(run, "annual")["yield_kg"]
    return pacf(yields, 15) if len(yields) >= 30 and yields.std() > 1e-9 * max(yields.mean(), 1) else None


def _through_time(annual: pd.DataFrame) -> Figure:
    figure = Plot((11, 5))
    for axes, column in zip(figure.subplots(2, sharex=True), ("yield_kg", "recruits"), strict=True):
        axes.plot(annual["year"], annual[column], color=BLUE, linewidth=1, marker="o" if len(annual) < 15 else "")
        axes.set(ylabel=_SUMMARY[column], ylim=(0, 1.08 * annual[column].max() or 1))
    axes.set_xlabel("Year")
    return figure
