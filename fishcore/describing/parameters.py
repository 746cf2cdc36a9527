"""A run's parameters with their units and sources, a user's own first."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from fishcore.describing.markdown import table, without_folders
from fishcore.describing.subject import Subject
from fishcore.parameters import Entry, as_toml, schedule_of
from fishcore.system.outline import as_stored
from fishcore.system.schema import GIVEN

__all__: list[str] = []

_USER, _CODE, _SCENARIO, _QUICK, _DEFAULT = "user", "user's code", "scenario", "quick run", "default"
_ORDER = {_USER: 0, _CODE: 2, _SCENARIO: 3, _QUICK: 4, _DEFAULT: 5, "unknown": 5}  # and a sweep or a fit is 1
_COLUMNS = ["parameter", "value", "unit", "meaning", "set_by", "source", "default", "provenance", "default_source"]
_UNKNOWN = Entry(None, "", "", "unknown", "the installed fishsim does not know this parameter")
_VARIED, _NO_SOURCE = "varied", "For the author to give"
_REASONS = {
    "sweep": "See Simulation experiments",
    "fit": "Fitted. See Simulation experiments",
    _SCENARIO: "The scenario",
    _QUICK: "The quick run",
}


def parameter_table(subject: Subject) -> pd.DataFrame:
    """A row for each parameter as the run began. `source` is that of the value, and is empty if the user gave none."""
    scenario, rows = _scenario(subject), []
    for key, value in subject.recipe.parameters.items():
        if key == "changes":
            continue
        entry = _entry(subject, key)
        set_by = _set_by(subject, key, entry, scenario)
        source = _source(entry) if _ORDER.get(set_by) == _ORDER[_DEFAULT] else _REASONS.get(set_by, "")
        source = subject.recipe.sources.get(key, source)
        shown = _VARIED if set_by == "sweep" else _shown(value)
        default = _shown(entry.value), entry.provenance, _source(entry)
        rows.append([key, shown, entry.unit, entry.about, set_by, source, *default])
    rows.sort(key=lambda row: (_ORDER.get(row[4], 1), row[7] != "declared"))
    return pd.DataFrame(rows, columns=_COLUMNS)


def parameter_sections(subject: Subject, parameters: pd.DataFrame) -> Iterator[str]:
    """The changed values, any changes during the run, and then all the rest."""
    is_changed = ~parameters["set_by"].isin([_DEFAULT, _CODE, _UNKNOWN.provenance])
    yield "### Values that were changed"
    if is_changed.any():
        yield table(
            {"Parameter": 7, "Value": 3, "Unit": 3, "Meaning": 5, "Source": 4, "Default": 5},
            ((*_cells(row), _default(row)) for row in parameters[is_changed].itertuples()),
        )
    else:
        yield "No value was changed from its default at the start."
    yield from _planned_changes(subject)
    is_idle = parameters["parameter"].astype(str).str.startswith("inputs.") & ~is_changed & (not subject.recipe.inputs)
    rest = parameters[~is_changed & ~is_idle]
    is_own, is_declared = rest["set_by"] == _CODE, rest["provenance"] == "declared"
    for heading, rows in (
        ("Values that the user's code gave to its processes", rest[is_own]),
        ("Values declared in the code", rest[is_declared & ~is_own]),
        ("Other values", rest[~is_declared]),
    ):
        if len(rows):
            yield f"### {heading}"
            yield table(
                {"Parameter": 7, "Value": 3, "Unit": 3, "Meaning": 6, "Source": 7}, map(_cells, rows.itertuples())
            )
    if is_idle.any():
        yield "The settings for reading files are left out here, since the run read none."


def _set_by(subject: Subject, key: str, entry: Entry, scenario: Mapping[str, Any]) -> str:
    value, default = subject.recipe.parameters[key], as_stored(entry.value)
    if subject.study and key in subject.study.set_by:
        return subject.study.set_by[key]
    if key in subject.recipe.sources:
        return _USER
    if key in scenario and value == scenario[key] != default:
        return _SCENARIO
    if value == default and value == scenario.get(key, value):
        return _CODE if entry.source == GIVEN else _DEFAULT
    if entry is _UNKNOWN:
        return entry.provenance
    quick = getattr(getattr(subject.model, "quick", None), "values", {})
    return _QUICK if "quick" in subject.run.record and key in quick else _USER


def _shown(value: Any) -> str:
    return "" if value is None else without_folders(as_toml(value))


def _cells(row: Any) -> tuple[str, ...]:
    return f"`{row.parameter}`", row.value, row.unit, row.meaning, row.source or _NO_SOURCE


def _default(row: Any) -> str:
    return row.default and f"{row.default} ({row.default_source})"


def _source(entry: Entry) -> str:
    if entry.provenance == "calibrated":
        return f"Calibrated, from the {entry.source}"
    return entry.source if entry.provenance == "declared" else f"{entry.provenance.capitalize()}: {entry.source}"


def _planned_changes(subject: Subject) -> Iterator[str]:
    rows, treated = [], subject.study.treated if subject.study else ()
    for change in schedule_of(subject.recipe.parameters.get("changes") or ()):
        year, day, hour = change.moment
        when = f"{change.moment}{f', hour {hour}' * bool(hour)}".capitalize()
        if (year - 1) * 365 + day > (subject.recipe.days or 0):
            when += " (not reached, so it had no effect)"
        for key, value in change.values.items():
            shown, source = as_toml(value), subject.recipe.sources.get(change.name_of(key), _NO_SOURCE)
            if change.name_of(key) in treated:
                shown, source = _VARIED, _REASONS["sweep"]
            rows.append((when, f"`{key}`", shown, _entry(subject, key).unit, source))
    if rows:
        yield "### Changes during the run"
        yield table({"From": 4, "Parameter": 6, "New value": 2, "Unit": 2, "Source": 5}, rows)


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
