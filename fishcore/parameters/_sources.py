"""A user's own sources for her values, each written as `{ value = 0.3, source = "Smith (2020)" }`."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from fishcore.errors import InputError
from fishcore.parameters._keys import flatten
from fishcore.parameters._schedule import Change, schedule_of

_PART = re.compile(r"\.(?:value|source)(?=\.|$)")


def split_sources(overrides: Mapping[str, Any], known: Collection[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """The plain values by dotted key, and the sources of those that have one. `known` are the model's keys."""
    values, sources = _split(flatten(overrides), known)
    of_all, tables = sources.pop("changes", None), []
    for change in schedule_of(values.get("changes") or ()):
        plain, own = _split(change.values, known)
        tables.append(Change(change.moment, plain).table())
        for key in plain:
            sources[change.name_of(key)] = own.get(key, of_all or "")
    return values | ({"changes": tuple(tables)} if tables else {}), {key: x for key, x in sources.items() if x}


def with_sources(values: Mapping[str, Any], sources: Mapping[str, str]) -> dict[str, Any]:
    """Plain values as overrides again, each with its source if it has one.

    Args:
        values: Values by dotted key.
        sources: Sources by dotted key, as a run's record has them.
    """

    def cited(value: Any, name: str) -> Any:
        return {"value": value, "source": sources[name]} if name in sources else value

    planned = [
        change.table() | {key: cited(value, change.name_of(key)) for key, value in change.values.items()}
        for change in schedule_of(values.get("changes") or ())
    ]
    return {key: cited(value, key) for key, value in values.items()} | ({"changes": tuple(planned)} if planned else {})


def malformed(key: str, problem: str) -> InputError:
    """The refusal of an entry, with the form that it should have."""
    return InputError(
        f'{key} {problem}. A parameter with its source is KEY = {{ value = 0.3, source = "Smith (2020)" }}.'
    )


def _split(given: Mapping[str, Any], known: Collection[str]) -> tuple[dict[str, Any], dict[str, str]]:
    values, entry_of, source_of = {}, {}, {}
    for written, value in given.items():
        part = next((one for one in _PART.finditer(written) if not _is_a_name(one, known, given)), None)
        entry, key = (
            (written[: part.start()], written[: part.start()] + written[part.end() :]) if part else ("", written)
        )
        if part and part[0] == ".source":
            if key != entry or not (isinstance(value, str) and value.strip()):
                raise malformed(entry, "has a source that is not some text in quotes")
            source_of[entry] = " ".join(value.split())
        elif key in values:
            raise InputError(f"{key} is given twice, as when it is both set and varied. Drop one.")
        else:
            values[key], entry_of[key] = value, entry
    for entry in (entry for entry in source_of if entry not in entry_of.values()):
        raise malformed(entry, "has a source but no `value`")
    return values, {key: source_of[entry] for key, entry in entry_of.items() if entry in source_of}


def _is_a_name(part: re.Match[str], known: Collection[str], given: Collection[str]) -> bool:
    """Whether a parameter or a species is itself called `value` or `source`."""
    head = part.string[: part.end()]
    return f"{part[0][1:]}.like" in given or any(f"{key}.".startswith(f"{head}.") for key in known)
