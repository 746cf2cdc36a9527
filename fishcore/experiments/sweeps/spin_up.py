"""A start that all of a sweep's treatments share, after which each one's values take effect."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from fishcore.errors import InputError, InputWarning
from fishcore.experiments.sweeps.jobs import is_argument
from fishcore.parameters import Change, Moment

__all__ = ["deferrable", "deferred"]


def deferrable(model: Any, levels: Mapping[str, Sequence[Any]], processes: Any = None) -> list[str]:
    """The varied keys that can take effect during a run."""

    def can_wait(key: str) -> bool:
        if key != "scenario" and is_argument(model, key, processes):
            return False
        keys = {name: None for value in levels[key] for name in _values(model, key, value, processes)}
        try:
            Change(Moment(), keys).check(keys, _catalogue(model, processes).fixed)
        except InputError:
            return False
        return True

    return list(filter(can_wait, levels)) if hasattr(model, "change") else []


def deferred(
    model: Any, treatments: Sequence[Mapping[str, Any]], years: int, shared: Mapping[str, Any], processes: Any
) -> list[dict[str, Any]]:
    """The treatments, with all that can wait made into a change at the end of the spin-up."""
    levels = {key: [one[key] for one in treatments] for key in treatments[0]}
    levels |= {"scenario": list(dict.fromkeys(levels["scenario"]))} if "scenario" in levels else {}
    waiting = deferrable(model, levels, processes)
    if at_once := [key for key in levels if key not in waiting]:
        warnings.warn(
            f"{' and '.join(at_once)} cannot change during a run, so each treatment has its own through the spin-up "
            "too, and the start is not common to all.",
            InputWarning,
            stacklevel=2,
        )

    def later(treatment: Mapping[str, Any]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key in sorted(waiting, key="scenario".__ne__):  # a varied value has the last word, as it does at the start
            values |= _values(model, key, treatment[key], processes)
        own = {key: value for key, value in treatment.items() if key not in waiting}
        planned = own.get("changes", shared.get("changes")) or ()
        return own | ({"changes": [*planned, Change(Moment(years + 1), values).table()]} if values else {})

    return list(map(later, treatments))


def _catalogue(model: Any, processes: Any) -> Any:
    return model.catalogue_with(processes) if processes else model.catalogue


def _values(model: Any, key: str, value: Any, processes: Any) -> dict[str, Any]:
    """The parameters that a varied value sets. A scenario also undoes the usual one."""
    if key != "scenario":
        return {key: value}
    catalogue = _catalogue(model, processes)
    return {name: catalogue.entries[name].value for name in catalogue.scenario(None)} | {**catalogue.scenario(value)}
