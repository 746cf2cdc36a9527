"""What the reports of all runs share, and how a run finds its own."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.files.recipe import beyond_record
from fishcore.files.runs import Run
from fishcore.palette import label
from fishcore.parameters import Catalogue, flatten, schedule_of
from fishcore.registry import installed_systems
from fishcore.reports.formatting import listed
from fishcore.reports.page import Report, Section
from fishcore.system.declarations import in_words
from fishcore.system.figures import fates_in

__all__ = [
    "caveats",
    "changed_keys",
    "describe_run",
    "limits_paragraph",
    "own_results",
    "provenance",
    "report_of",
    "reporter",
    "settled",
    "species_in",
    "title_and_limits",
    "with_own_causes",
]


def reporter(record: Mapping[str, Any]) -> ModuleType:
    """The module `report` of the package that offers a run's system, or else the general one.

    It has `make_report`, `summarise`, `title` and `limits`, each of which takes a run. It may have
    `sweep_sections`, which takes a sweep's summary.
    """
    places = () if "system_code" in record else installed_systems().get(str(record.get("system")), ())
    package = import_module(places[0].partition(":")[0]) if places else None
    has_own = package and hasattr(package, "__path__") and find_spec(name := f"{package.__name__}.report")
    return import_module(name if has_own else "fishcore.reports.system")


def report_of(run: Run) -> Report:
    """The report of a run of any system."""
    if "parameters" not in run.record:
        raise InputError("These tables are not from a run of a system. For their report, use `fishsim report DIR`.")
    report = reporter(run.record).make_report(replace(run, tables=_Needed(run.tables)))
    if reason := run.record.get("stopped"):
        first, *rest = report.sections
        return replace(
            report, sections=[first._replace(caption=f"This run stopped early. {reason}\n{first.caption}"), *rest]
        )
    return report


def title_and_limits(*runs: Run) -> tuple[str, list[str]]:
    """What to call the system of some runs, and each known limit that bears on any of them.

    Runs whose own titles differ, as those of two lakes do, go by the system's name and all their species.
    """
    titles, limits = set(), []
    for run in runs:
        with suppress(KeyError, InputError):  # a run that was made by hand may lack anything
            titles.add((module := reporter(run.record)).title(run))
            limits += [*filter(None, [run.record.get("quick")]), *module.limits(run)]
    species = dict.fromkeys(name for run in runs for name in species_in(run))
    general = label(str(runs[0].record.get("system", "model"))) + f", with {listed(species)}" * bool(species)
    return titles.pop() if len(titles) == 1 else general, list(dict.fromkeys(limits))


def limits_paragraph(limits: Sequence[str]) -> list[str]:
    """The sentences of a paragraph on a model's known limits, if it has any."""
    return ["\nHow far to trust the model:", *limits] * bool(limits)


class _Needed(dict[str, pd.DataFrame]):
    def __missing__(self, name: str) -> pd.DataFrame:
        raise InputError(
            f"A report needs the table {name}, and this run kept only {listed(self)}. Run it again by itself, or if it "
            "is part of a sweep, ask for the sweep's report."
        )


def species_in(run: Run) -> list[str]:
    """The species in a run's annual table."""
    return list(run.tables["annual"].get("species", pd.Series()).unique())


def describe_run(run: Run) -> str:
    """A sentence on its scenario, seed and length."""
    record = run.record
    left_out = f", of which the first {365 * record.get('spin_up', 0):,} are left out" * ("spin_up" in record)
    start = f"Site {site}, scenario" if (site := record["parameters"].get("site")) else "Scenario"
    return f"{start} {record['scenario']}, seed {record['seed']}, {record['days']:,} days{left_out}."


def changed_keys(run: Run, catalogue: Catalogue[Any]) -> list[str]:
    """The parameters that differ from those of the run's site and scenario, at its start or later."""
    record = run.record
    usual = catalogue.at(record["parameters"].get("site")).resolve(record["scenario"]).flat()
    usual, values = json.loads(json.dumps([usual, flatten(record["parameters"])]))
    later = [key for change in schedule_of(values.pop("changes", ())) for key in change.values]
    changed = [*(key for key, value in values.items() if value != usual.get(key)), *later]
    return [key for key in changed if not key.startswith("agents.") and key not in record.get("declared", ())]


def caveats(run: Run, catalogue: Catalogue[Any], limits: Sequence[str]) -> list[str]:
    """A paragraph on how far to trust a run. `limits` are what its model is known to get wrong."""
    record = run.record
    own = {
        "parameters": changed_keys(run, catalogue),
        "files": record["inputs"],
        "rules": record.get("rules"),
        "processes": record.get("processes"),
    }
    checked = "field data" if "site" in record["parameters"] else "its paper"
    own_parts = " and ".join(name for name, any_given in own.items() if any_given)
    return [
        "\nHow far to trust it:",
        record.get("quick", ""),
        "This is one seed, so repeat it with others before you trust a small difference." * ("seed" in record),
        *limits,
        f"The model was checked against {checked} without your {own_parts}." * bool(own_parts),
    ]


def provenance(run: Run, catalogue: Catalogue[Any] | None = None) -> Section:
    """A report's last section: the parameters that were changed, the files that were read, and the versions."""
    record = run.record
    values, declared = (
        flatten(record["parameters"]),
        {key: one["default"] for key, one in record.get("declared", {}).items()},
    )
    defaults = (catalogue.defaults(values) if catalogue else {**values, "changes": None}) | flatten(declared)
    planned = schedule_of(values.pop("changes", ()))
    cited = {name: f". Source: {source}" for name, source in record.get("sources", {}).items()}
    rows = [
        (key, f"{value}" + f" (default {defaults.get(key)})" * (key in defaults) + cited.get(key, ""))
        for key, value in values.items()
        if value != defaults.get(key) or key in cited
    ]
    rows += [
        (key, f"{value} from {change.moment}{cited.get(change.name_of(key), '')}")
        for change in planned
        for key, value in change.values.items()
    ]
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
