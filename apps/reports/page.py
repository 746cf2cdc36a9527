"""Lay figures and tables out as one HTML file that needs no other."""

import base64
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from apps.formatting import number
from fishcore.files.recipe import beyond_record
from fishcore.files.runs import Run
from fishcore.mathtext import without_mathtext
from fishcore.palette import label
from fishcore.parameters import Catalogue, flatten, schedule_of
from fishcore.system.declarations import in_words
from fishcore.system.figures import fates_in

__all__: list[str] = []


class Section(NamedTuple):
    """A heading and a caption, over a figure, a table or neither. A `note` goes below."""

    heading: str
    caption: str
    content: Figure | pd.DataFrame | None = None
    note: str = ""


def in_short(sentences: Sequence[str], figure: Figure | None = None, note: str = "") -> Section:
    """What a report opens with: the answer, how far to trust it, and the figure that shows it."""
    return Section("In short", " ".join(filter(None, sentences)), figure, note)


def caveats(run: Run, catalogue: Catalogue[Any], known: str) -> list[str]:
    """A paragraph on how far to trust a run. `known` is what its model is known to get wrong."""
    record, usual = run.record, catalogue.resolve(run.record["scenario"]).flat()
    values = json.loads(json.dumps([usual, flatten(record["parameters"])]))
    changed = [key for key, value in values[1].items() if value != values[0].get(key) and not key.startswith("agents.")]
    changed = [key for key in changed if key not in record.get("declared", ())]
    own = {
        "parameters": changed,
        "files": record["inputs"],
        "rules": record.get("rules"),
        "processes": record.get("processes"),
    }
    own_parts = " and ".join(name for name, any_given in own.items() if any_given)
    return [
        "\nHow far to trust it:",
        record.get("quick", ""),
        "This is one seed, so repeat it with others before you trust a small difference." * ("seed" in record),
        known,
        f"The model was checked against its paper without your {own_parts}." * bool(own_parts),
    ]


def render_page(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    """The page's HTML, with all text escaped."""
    templates = Environment(loader=PackageLoader("apps.reports", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters.update(png=_png, number=number)
    templates.tests["figure"] = lambda content: isinstance(content, Figure)
    return templates.get_template("page.html").render(title=title, subtitle=subtitle, sections=sections)


def provenance(run: Run, catalogue: Catalogue[Any] | None = None) -> Section:
    """A report's last section: the parameters that were changed, the files that were read, and the versions."""
    record = run.record
    values, declared = (
        flatten(record["parameters"]),
        {key: one["default"] for key, one in record.get("declared", {}).items()},
    )
    defaults = (catalogue.defaults(values) if catalogue else {**values, "changes": None}) | flatten(declared)
    planned = schedule_of(values.pop("changes", ()))
    rows = [
        (key, f"{value}" + f" (default {defaults.get(key)})" * (key in defaults))
        for key, value in values.items()
        if value != defaults.get(key)
    ]
    rows += [(key, f"{value} from {change.moment}") for change in planned for key, value in change.values.items()]
    rows += [(label(name), file["read"]) for name, file in record["inputs"].items()]
    rows.append(("Rules", f"version {record.get('rules_version', 1)}"))
    if own := record.get("rules"):
        rows.append(("Rules replaced", f"{', '.join(own['names'])}; the code is in run.json and inputs/rules.py"))
    for entry, name, file in (("processes", "Processes added", "processes"), ("system_code", "System", "system")):
        if own := record.get(entry):
            rows.append((name, f"{', '.join(own['names'])}; the code is in run.json and inputs/{file}.py"))
    rows += [("From a script, and not held in the record", part) for part in beyond_record(record)]
    rows.append(("Versions", ", ".join(f"{name} {version}" for name, version in record["versions"].items())))
    table = pd.DataFrame(rows, columns=["Setting", "Value"])
    return Section("How this run was made", "run.json holds every parameter.", table)


def with_own_causes(columns: Mapping[str, str], annual: pd.DataFrame) -> dict[str, str]:
    """Labels by column, with any further causes of loss in the annual table before the last of them."""
    *first, last = columns.items()
    own = {name: label(name.replace("died_", "died: ")) for name in fates_in(annual) if name not in columns}
    return dict(first) | own | dict([last])


def output_labels(run: Run) -> dict[str, str]:
    """The outputs that a user's processes declare, each with its label."""
    units = {name: one["unit"] for name, one in run.record.get("outputs", {}).items()}
    labels, days = {}, run.tables["daily"].groupby(["year", "day"]) if units else None
    for name, unit in units.items():
        is_shared = days and days.size().max() > 1 and days[name].nunique().max() == 1 and days[name].max().any()
        labels[name] = label(in_words(name, unit)) + ", for all" * bool(is_shared) + f" ({unit})" * (unit != "-")
    return labels


def own_results(run: Run) -> list[Section]:
    """A section on what a user's added processes killed and reported, if they did."""
    annual = settled(run, "annual")
    own = [name for name in fates_in(annual) if f"{name}_g" in annual]  # which our own causes lack
    columns = {name: label(name.replace("died_", "died: ")) for name in own} | output_labels(run)
    names = annual.get("species", pd.Series("fish", annual.index)).map(label).rename("Species")
    table = annual.groupby(names, sort=False)[list(columns)].mean().rename(columns=columns).reset_index()
    return [Section("Your processes", "Means for a year.", table)] * bool(columns)


def settled(run: Run, name: str) -> pd.DataFrame:
    """A table's rows for the years that a summary should average."""
    table, years = run.tables[name], run.settled_years
    rows = np.flatnonzero(table["year"].between(years[0], years[-1]))
    return table.iloc[rows[0] : rows[-1] + 1] if len(rows) else table.iloc[:0]  # a slice, since a copy may be large


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    without_mathtext(figure)
    figure.savefig(image, format="png", dpi=120, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return base64.b64encode(image.getvalue()).decode()
