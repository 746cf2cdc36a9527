"""A Mesa model that behaves alike on every version of Mesa that fishsim supports."""

from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import mesa
from mesa.agent import AgentSet

from fishcore.errors import InputError
from fishcore.interrupts import WholeStep
from fishcore.mesa_adapter import forget

__all__ = ["MesaModel"]


class MesaModel(mesa.Model):
    """It can be freed once it is finished, and Ctrl-C waits for the end of its step."""

    _last_agent_id = 0
    _cut_short_by = ""

    def register_agent(self, agent: mesa.Agent) -> None:
        """Take in an agent, and number it as later versions of Mesa do."""
        if forget(self):
            agent.unique_id = self._last_agent_id = self._last_agent_id + 1
        super().register_agent(agent)

    def whole_step(self) -> AbstractContextManager[Any]:
        """Within this block Ctrl-C waits. If a second one breaks in, the model refuses to go on."""
        if self._cut_short_by:
            raise InputError(
                f"{self._cut_short_by} stopped this model in the middle of a step, so it cannot go on. Make a new "
                "model, or resume the run's folder if it has one."
            )
        return WholeStep(self._cut_short)

    def _cut_short(self, by: str = "A second interrupt") -> None:
        self._cut_short_by = by

    def _expect_agents(self, agent_type: type) -> None:
        """List a class in `agents_by_type`, even while it has no agents."""
        self._agents_by_type.setdefault(agent_type, AgentSet([], random=self.random))

    def _set_steps(self, steps: int) -> None:
        """Go on counting steps, and Mesa's time, from here."""
        self.steps = steps
        if hasattr(self, "time"):
            self.time = float(steps)
        if (timer := getattr(self, "_default_schedule", None)) is not None:
            getattr(timer, "_stop", timer.stop)()  # from Mesa 3.5.4 the public methods warn
            timer.schedule = replace(timer.schedule, start=steps + 1.0)
            getattr(timer, "_start", timer.start)()

    if hasattr(mesa.Model, "_advance_time"):

        def _advance_time(self, until: float) -> None:
            """From Mesa 3.5, `step`, `run_for` and `run_until` all come here, and may span many steps."""
            while True:
                end = min(self.time + 1, until)
                with self.whole_step():
                    super()._advance_time(end)
                if end == until:
                    return

    else:

        def _wrapped_step(self, *arguments: Any, **options: Any) -> None:
            """This is what Mesa puts in the place of `step`."""
            with self.whole_step():
                super()._wrapped_step(*arguments, **options)
