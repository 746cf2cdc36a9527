"""The reports that set a model beside its paper: a scorecard, and a calibration to the published values."""

import tomllib
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import legend
from fishcore.figure import Plot
from fishcore.files.writing import read_written_table
from fishcore.palette import BLUE, GREY, ORANGE
from fishcore.parameters import as_toml, flatten
from fishcore.readers import read_text
from fishcore.reports.page import Report, Section, drawn, in_short

__all__ = ["KINDS", "calibration_report", "scorecard_report"]

KINDS = {
    "fitted": "Fitted by calibration",
    "informed": "Informed, being seen when a rule or value was chosen",
    "predicted": "Predicted, and never fitted",
    "check": "Checks",
}
_COLUMNS = ["quantity", "published", "mean", "sd", "tolerance", "verdict", "likely_cause"]
_HEADINGS = ["Quantity", "Published", "Ours", "SD", "Tolerance", "Verdict", "Likely cause of a miss"]


def scorecard_report(folder: Path) -> Report:
    """The report of the scorecard that is saved in a folder."""
    card = read_written_table(folder / "scorecard.csv", ["tolerance", "likely_cause"]).fillna({"likely_cause": ""})
    passes = card["verdict"] == "pass"
    published, predicted = passes[card["kind"] != "check"], passes[card["kind"] == "predicted"]
    said = [
        f"{published.sum()} of the {len(published)} published results are met within their tolerances.",
        f"Only those that were never fitted test the model, and of those, {predicted.sum()} of {len(predicted)} are."
        * bool(len(predicted)),
        "This is the quick model: a rough guide, and not the validation."
        * bool("quick" in card and card["quick"].any()),
    ]
    checks = "A check is of the program, and has no published value." * (len(published) < len(card))
    sections = [in_short(said, drawn("verdicts", _verdicts, card), checks)]
    for kind, heading in KINDS.items():
        if len(rows := card[card["kind"] == kind]):
            caption = f"{passes[rows.index].sum()} of {len(rows)} pass."
            sections.append(Section(heading, caption, rows[_COLUMNS].set_axis(_HEADINGS, axis=1)))
    system, seeds = f"{card['system'].iloc[0]} " if "system" in card else "", int(card["seeds"].max())
    source = f"field data at {card['site'].iloc[0]}" if "site" in card else "its paper"
    return Report(f"The {system}model beside {source}", f"Means of up to {seeds} seeds." * (seeds > 1), sections)


def calibration_report(folder: Path) -> Report:
    """The report of a calibration to a paper's baseline, or of curves that were fitted to data."""
    values = flatten(tomllib.loads(read_text(folder / "calibrated.toml")))
    values.pop("rules_version", None)
    use = "To run the model with these values, give calibrated.toml as its --config."
    if (folder / "estimates.csv").exists():
        estimates = read_written_table(folder / "estimates.csv")
        return Report("Fitted curves", "", [in_short([use]), Section("Parameters", "", estimates)])
    misfits = read_written_table(folder / "misfits.csv").set_axis(["Quantity", "Misfit"], axis=1)
    met = f"{(misfits['Misfit'].abs() <= 1).sum()} of the {len(misfits)} targets are met within their tolerances."
    table = pd.DataFrame({"Parameter": list(values), "Value": [as_toml(value) for value in values.values()]})
    sections = [
        in_short([met, use], drawn("misfits", _misfits, misfits), "A point outside the band is a miss."),
        Section("Parameters", "", table),
        Section("Misfits", "In tolerances.", misfits),
    ]
    return Report("Calibration to a baseline", "", sections)


def _verdicts(card: pd.DataFrame) -> Figure:
    kinds = [kind for kind in KINDS if kind in set(card["kind"])]
    counts = pd.crosstab(card["kind"], card["verdict"]).reindex(kinds, columns=["pass", "MISS"], fill_value=0)
    figure, names = Plot((11, 3)), [kind.capitalize() for kind in kinds]
    axes = figure.subplots()
    axes.barh(names, counts["pass"], color=BLUE, label="Pass")
    axes.barh(names, counts["MISS"], left=counts["pass"], color=ORANGE, label="Miss")
    axes.set(xlabel="Results", xlim=(0, 1.03 * counts.sum(axis=1).max()))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.invert_yaxis()
    legend(figure)
    return figure


def _misfits(misfits: pd.DataFrame) -> Figure:
    figure = Plot((11, 1.2 + 0.25 * len(misfits)))
    axes = figure.subplots()
    axes.axvspan(-1, 1, color=GREY, alpha=0.2, lw=0)
    axes.plot(misfits["Misfit"], misfits["Quantity"], "o", color=BLUE)
    axes.set(xlabel="Misfit (tolerances)", ylim=(len(misfits) - 0.5, -0.5))
    return figure
