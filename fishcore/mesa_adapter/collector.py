"""A user's own Mesa DataCollector, which the model collects for her unless she does so herself."""

import warnings
from copy import deepcopy
from typing import Any

import mesa

from fishcore.errors import InputError, InputWarning

__all__ = ["Collected"]

_MESA_COPIES_REPORTS = not mesa.__version__.startswith(("3.3.", "3.4."))


class Collected:
    """Gives a Mesa model a `datacollector` that can be replaced. It calls `start_collecting` once it is built."""

    _users_collector: mesa.DataCollector | None = None
    _collection: "_Collection | None" = None
    _is_built = False

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Holds the run folder's tables, and the main numbers by step as model variables.

        You may assign your own, which is collected at once and after each step. `results` still has the tables.
        """
        return self._users_collector or self.own_collector()

    @datacollector.setter
    def datacollector(self, collector: mesa.DataCollector | None) -> None:
        if not isinstance(collector, mesa.DataCollector | None):
            raise InputError(f"datacollector must be a mesa.DataCollector, not {collector!r}.")
        self._users_collector = None if self._is_built and collector is self.own_collector() else collector
        if self._is_built:
            self.start_collecting()

    def own_collector(self) -> mesa.DataCollector:
        """The collector that the model keeps for itself."""
        raise NotImplementedError

    def start_collecting(self) -> None:
        """Say that the model is built, so that any collector of a user's is collected from now on."""
        if self._collection:
            self._collection.stop()
        self._is_built = True
        self._collection = self._users_collector and _Collection(self, self._users_collector)


class _Collection:
    """Keeps one row for each step, whoever collects it. If she collects the first step herself, the rest are hers."""

    def __init__(self, model: Any, collector: mesa.DataCollector) -> None:
        self._model, self._collector, self._step, self._first = model, collector, model._user_step, model.steps + 1
        self._in_step, self._is_hers, self._her_last = False, False, -1
        self._before_any, self._before_last = self._sizes(), (-1, self._sizes())
        model._user_step, collector.collect = self._step_and_collect, self._collect_for_her
        self._early_error: Exception | None = None
        try:
            self._collect()
        except Exception as error:  # her reporters may need attributes that her own step has yet to make
            self._early_error = error
            self._cut_to(self._before_any)

    def stop(self) -> None:
        """Leave the model and the collector as they were."""
        self._model._user_step = self._step
        vars(self._collector).pop("collect", None)

    def warn_if_missed(self) -> None:
        """Call this when a day ends."""
        if not self._in_step and self._her_last < 0:
            message = "Your datacollector is collected only by step(). With step_hour(), call its collect yourself."
            warnings.warn(message, InputWarning, stacklevel=4)

    def _step_and_collect(self, *arguments: Any, **options: Any) -> None:
        if self._early_error and self._model.steps > self._first and not self._is_hers:
            message = f"Your datacollector has no row for the start, when it raised {self._early_error!r}."
            self._early_error = None
            warnings.warn(message, InputWarning, stacklevel=3)
        self._in_step = True
        self._step(*arguments, **options)
        self._in_step = False
        if not self._is_hers and self._her_last != self._model.steps:
            self._collect()

    def _collect(self) -> None:
        self._before_last = self._model.steps, self._sizes()
        self._record(self._model)

    def _collect_for_her(self, model: Any) -> None:
        if model is self._model and not self._is_hers and self._her_last != model.steps:
            self._is_hers, self._her_last = model.steps == self._first, model.steps
            if self._is_hers or self._before_last[0] == model.steps:
                self._cut_to(self._before_any if self._is_hers else self._before_last[1])
        self._record(model)
        if model.steps < self._first:
            self._before_any, self._early_error = self._sizes(), None

    def _record(self, model: Any) -> None:
        """Collect, and copy what each agent reports, or else every step would show an agent's list as it ended."""
        collector = self._collector
        type(collector).collect(collector, model)
        if not _MESA_COPIES_REPORTS:
            by_type = collector._agenttype_records.get(model.steps, {})
            for rows in (collector._agent_records.get(model.steps, []), *by_type.values()):
                rows[:] = [tuple(map(_snapshot, row)) for row in rows]

    def _records(self) -> list[Any]:
        inner = (
            getattr(self._collector, name, []) for name in ("_agent_records", "_agenttype_records", "_collection_steps")
        )
        return [*self._collector.model_vars.values(), *inner]

    def _sizes(self) -> list[int]:
        return list(map(len, self._records()))

    def _cut_to(self, sizes: list[int]) -> None:
        for rows, size in zip(self._records(), sizes, strict=False):
            while len(rows) > size:
                rows.popitem() if isinstance(rows, dict) else rows.pop()


def _snapshot(value: Any) -> Any:
    return value if isinstance(value, str | int | float | tuple) else deepcopy(value)
