"""A run's parameters with their units and sources, a user's own first."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fishcore.describing.markdown import table, without_folders
from fishcore.describing.subject import Subject
from fishcore.parameters import Entry, as_toml, schedule_of
from fishcore.system.outline import as_stored

__all__: list[str] = []

_USER, _SCENARIO, _QUICK, _DEFAULT = "user", "scenario", "quick run", "default"
_COLUMNS = ["parameter", "value", "unit", "meaning", "set_by", "default", "provenance", "source"]
_UNKNOWN = Entry(None, "", "", "unknown", "the installed fishsim does not know this parameter")


def parameter_table(subject: Subject) -> pd.DataFrame:
    """A row for each parameter as the run began. `provenance` and `source` are those of the default."""
    values, scenario = subject.recipe.parameters, _scenario(subject)
    quick = getattr(getattr(subject.model, "quick", None), "values", {}) if "quick" in subject.run.record else {}
    rows = []
    for key, value in values.items():
        if key == "changes":
            continue
        entry = _entry(subject, key)
        default = as_stored(entry.value)
        if subject.study and key in subject.study.set_by:
            set_by = subject.study.set_by[key]
        elif key in scenario and value == scenario[key] != default:
            set_by = _SCENARIO
        elif value == default and value == scenario.get(key, value):
            set_by = _DEFAULT
        else:
            set_by = entry.provenance if entry is _UNKNOWN else _QUICK if key in quick else _USER
        shown = [without_folders(as_toml(one)) if one is not None else "" for one in (value, default)]
        rows.append([key, shown[0], entry.unit, entry.about, set_by, shown[1], entry.provenance, entry.source])
    order = {_SCENARIO: 1, _QUICK: 2, _DEFAULT: 3, _UNKNOWN.provenance: 3}
    rows.sort(key=lambda row: (order.get(row[4], 0), row[6] != "declared"))
    return pd.DataFrame(rows, columns=_COLUMNS)


def parameter_sections(subject: Subject, parameters: pd.DataFrame) -> Iterator[str]:
    """The changed values, any changes during the run, and then all the rest."""
    is_changed = ~parameters["set_by"].isin([_DEFAULT, _UNKNOWN.provenance])
    yield "### Values that were changed"
    if is_changed.any():
        yield "The source is that of the default. The record holds no source for a value that the user set."
        yield table(
            {"Parameter": 5, "Value": 2, "Unit": 2, "Meaning": 5, "Set by": 2, "Default": 2, "Source of default": 5},
            (
                (f"`{row.parameter}`", row.value, row.unit, row.meaning, row.set_by, row.default, _source(row))
                for row in parameters[is_changed].itertuples()
            ),
        )
    else:
        yield "No value was changed from its default at the start."
    yield from _planned_changes(subject)
    rest = parameters[~is_changed]
    is_declared = rest["provenance"] == "declared"
    for heading, rows in (("Values declared in the code", rest[is_declared]), ("Other values", rest[~is_declared])):
        if len(rows):
            yield f"### {heading}"
            yield table(
                {"Parameter": 5, "Value": 3, "Unit": 2, "Meaning": 6, "Source": 6},
                ((f"`{row.parameter}`", row.value, row.unit, row.meaning, _source(row)) for row in rows.itertuples()),
            )


def _source(row: Any) -> str:
    if row.provenance == "calibrated":
        return f"Calibrated, from the {row.source}"
    return row.source if row.provenance == "declared" else f"{row.provenance.capitalize()}: {row.source}"


def _planned_changes(subject: Subject) -> Iterator[str]:
    rows = []
    for change in schedule_of(subject.recipe.parameters.get("changes") or ()):
        year, day, hour = change.moment
        when = f"{change.moment}{f', hour {hour}' * bool(hour)}".capitalize()
        if (year - 1) * 365 + day > (subject.recipe.days or 0):
            when += " (not reached, so it had no effect)"
        rows += [(when, f"`{key}`", as_toml(x), _entry(subject, key).unit) for key, x in change.values.items()]
    if rows:
        yield "### Changes during the run"
        yield table({"From": 5, "Parameter": 5, "New value": 2, "Unit": 2}, rows)


def _scenario(subject: Subject) -> dict[str, Any]:
    scenarios = subject.outline.scenarios if subject.outline else subject.model and subject.model.catalogue.scenarios
    values = dict((scenarios or {}).get(subject.recipe.scenario, {}))
    for revision in reversed(subject.later_revisions):
        values |= {key: value for key, value in revision.scenarios_before.items() if key in values}
    return as_stored(values)


def _entry(subject: Subject, key: str) -> Entry:
    if own := subject.run.record.get("declared", {}).get(key):
        about = subject.outline.meanings.get(key, "") if subject.outline else ""
        return Entry(own["default"], own["unit"], about, "declared", own["source"])
    if subject.model is None:
        return _UNKNOWN
    entry = subject.model.catalogue.entry(key, subject.recipe.parameters)
    if entry.value is None and not key.endswith(".like"):
        return _UNKNOWN
    for revision in subject.later_revisions:
        if key in revision.defaults_before:
            source = f"that of version {subject.recipe.rules_version} of the rules, whose source is no longer kept"
            return Entry(revision.defaults_before[key], entry.unit, entry.about, "former default", source)
    return entry
