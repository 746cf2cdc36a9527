"""Let a finished model be freed on Mesa 3.3, which keeps every model that has had an agent, in order to number them."""

import mesa

__all__ = ["NumbersItsAgents"]


class NumbersItsAgents(mesa.Model):
    """A Mesa model that keeps its own count of its agents, as later versions of Mesa have it do."""

    _last_agent_id = 0

    def register_agent(self, agent: mesa.Agent) -> None:
        if getattr(mesa.Agent, "_ids", {}).pop(self, None):
            agent.unique_id = self._last_agent_id = self._last_agent_id + 1
        super().register_agent(agent)
