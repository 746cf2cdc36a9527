"""Mesa agents, a Mesa grid and a Mesa model that are views of population columns.

Compiled loops change only the columns. Agent objects are made, retired and placed on the grid when
user code next looks at them, so a run that never looks does not pay for them.
"""

import secrets
from collections.abc import Callable
from copy import copy
from numbers import Integral
from typing import Any, Generic, TypeVar

import mesa
import numpy as np
from mesa.agent import AgentSet
from mesa.space import MultiGrid

from fishcore.compiling.compiled import Array
from fishcore.errors import InputError
from fishcore.mesa_adapter.grid import LazyGrid
from fishcore.mesa_adapter.model import MesaModel
from fishcore.system.population import Lattice, Population
from fishcore.system.tracks import Tracks

__all__ = [
    "EDITED",
    "Column",
    "ColumnAgent",
    "ColumnModel",
    "ColumnView",
    "Position",
    "choose_seed",
    "describe_agent",
]

Position = tuple[int, int]
_T = TypeVar("_T")
_BUILT_IN = ("model", "unique_id", "_population", "_id")  # any other attribute of an agent is the user's
EDITED = "changes made directly to its animals"


class ColumnView(Generic[_T]):
    """An attribute of a `ColumnAgent` that reads the column of the same name.

    A `writable` column takes any positive, finite number.
    """

    def __init__(self, convert: Callable[[Any], _T], doc: str, *, writable: bool = False) -> None:
        self._convert, self.__doc__, self._writable = convert, doc, writable

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, agent: "ColumnAgent | None", owner: type) -> _T:
        if agent is None:
            return self  # type: ignore[return-value]
        return self._convert(agent.column_value(self._name))

    def __set__(self, agent: "ColumnAgent", value: float) -> None:
        if not self._writable:
            raise AttributeError(f"{self._name} is read-only")
        if not 0 < value < np.inf:
            raise InputError(f"{self._name} must be a positive number, not {value!r}.")
        agent.model._settle_arrays(release=True)
        if self._name == "weight_g":
            agent.book_growth(value - agent.column_value(self._name))
        agent._population.column(self._name)[agent._row] = value
        agent.model._note_edit()


Column = ColumnView  # its name in earlier releases


class ColumnAgent(mesa.Agent):
    """One row of a population, standing for `worth` identical animals. Only its model creates one."""

    def __init__(self, model: "ColumnModel", population: Population[Any] | None = None, member_id: int = -1) -> None:
        if not isinstance(population, Population):
            raise InputError(
                f"Only the model makes a {type(self).__name__}. To have fish of your own class, give the model "
                "fish_class. To stock animals, use the model's fish.add."
            )
        self._population, self._id = population, member_id
        if population in model._mirrors:
            model._mirrors[population][1][member_id] = self
        super().__init__(model)

    @property
    def worth(self) -> float:
        """The number of animals, or 0 once they are dead or gone. A change to it goes into the ledger."""
        self.model._settle_arrays()
        row = self._population.row(self._id)
        return 0.0 if row is None else float(self._population.columns.worth[row])

    @worth.setter
    def worth(self, worth: float) -> None:
        if not 0 <= worth < np.inf:
            raise InputError(f"worth must be zero or a positive number, not {worth!r}.")
        before = self.worth
        if worth == before:
            return
        if before == 0:
            raise InputError(f"This {type(self).__name__} is dead or gone, and cannot be given a worth.")
        self.model._settle_arrays(release=True)
        self.book_change(worth - before)
        self.model._note_edit()
        if worth == 0:
            self.model._grid_view.remove_agent(self)
            self.model._retire(self)
        self._population.columns.worth[self._row] = worth

    @property
    def species(self) -> str:
        """One of the model's `species`."""
        return self.model.species[self.column_value("species") if len(self.model.species) > 1 else 0]

    @property
    def pos(self) -> Position | None:
        """The (x, y) of its cell, or None if it is dead, gone or off the grid. Setting it moves the agent."""
        if self.worth == 0 or self in self.model._off_grid:
            return None
        return self.model.lattice.position(int(self._population.columns.cell[self._row]))

    @pos.setter
    def pos(self, position: Position | None) -> None:
        if position is not None:  # Mesa's constructor assigns None
            self.model._grid_view.place_agent(self, position)

    def kill(self, number: float | None = None) -> float:
        """Kill `number` of the animals, or all of them, and return how many died."""
        if number is not None and not number >= 0:
            raise InputError(f"The number to kill must be zero or more, not {number!r}.")
        killed = self.worth if number is None else min(number, self.worth)
        self.worth -= killed
        return killed

    def remove(self) -> None:
        """Mesa's way to take an agent out of a model: the same as `kill()`."""
        self.kill()

    def column_value(self, name: str) -> Any:
        """Its entry in one of its population's columns."""
        row = self._row
        return self._population.column(name)[row]

    def book_change(self, change: float) -> None:
        """Enter in the model's ledger a change of worth that user code is about to make."""
        raise NotImplementedError

    def book_growth(self, gain_g: float) -> None:
        """The same for a change in the weight of each animal."""

    @property
    def _row(self) -> int:
        self.model._settle_arrays()
        row = self._population.row(self._id)
        if row is None:
            raise AttributeError(f"This {type(self).__name__} is dead or gone; its worth is 0.")
        return row


class _Grid(LazyGrid):
    """Moving one of the model's own agents on it changes that agent's row."""

    def __init__(self, model: "ColumnModel") -> None:
        self._model = model
        super().__init__(model.lattice.width, model.lattice.height, model._sync)

    def place_agent(self, agent: mesa.Agent, pos: Position) -> None:
        if not isinstance(agent, ColumnAgent):
            super().place_agent(agent, pos)
            return
        if agent.worth == 0:
            raise InputError(f"This {type(agent).__name__} is dead or gone, and cannot be placed.")
        x, y = pos
        if not (self._model.lattice.holds(x, y) and self._model.can_hold(self._model.lattice.cell(x, y))):
            raise InputError(f"{pos} is outside the model's area.")
        self._model._settle_arrays(release=True)
        self.remove_agent(agent)
        del self._model._off_grid[agent]
        agent._population.columns.cell[agent._row] = self._model.lattice.cell(x, y)
        self.set_contents(x, y, [*self.contents(x, y), agent])

    def move_agent(self, agent: mesa.Agent, pos: Position) -> None:
        if isinstance(agent, ColumnAgent):
            self.place_agent(agent, pos)
        else:
            super().move_agent(agent, pos)

    def remove_agent(self, agent: mesa.Agent) -> None:
        if agent.pos is None:
            return
        x, y = agent.pos
        self.set_contents(x, y, [other for other in self.contents(x, y) if other is not agent])
        if isinstance(agent, ColumnAgent):
            self._model._off_grid[agent] = None
            self._model._note_edit()
        else:
            agent.pos = None


def _copies(attributes: dict[str, Any]) -> dict[str, Any]:
    """Two agents never share a list or the like, though they may both refer to some other object."""
    kinds = list | dict | set | np.ndarray
    return {name: copy(value) if isinstance(value, kinds) else value for name, value in attributes.items()}


def describe_agent(agent: mesa.Agent) -> str:
    """How a run's record names an agent of the user's."""
    return f"agents of the class {type(agent).__qualname__}"


def choose_seed(seed: int | None, rng: int | None) -> int:
    """The seed that was given under either name, or a new one."""
    if seed is not None and rng is not None:
        raise InputError("Give seed or rng, not both: they mean the same.")
    given = rng if seed is None else seed
    if given is not None and (not isinstance(given, Integral) or given < 0):
        raise InputError(f"The seed must be a whole number, zero or more, not {given!r}.")
    return secrets.randbelow(2**31) if given is None else int(given)


class ColumnModel(MesaModel):
    """A Mesa model whose own agents live in columns, and which also steps a user's ordinary agents.

    `seed` and `rng` are two names for one whole number, because Mesa's `batch_run` passes one or the
    other according to its version. With neither, a seed is drawn. It is kept as `seed`.
    """

    _stale = False

    def __init__(self, lattice: Lattice, seed: int | None = None, rng: int | None = None) -> None:
        self.seed = choose_seed(seed, rng)
        super().__init__(rng=self.seed)
        self.lattice = lattice
        self._mirrors: dict[Population[Any], tuple[type[ColumnAgent], dict[int, ColumnAgent]]] = {}
        self._user_agents: dict[mesa.Agent, None] = {}
        self._scripted: set[str] = set()  # what user code has done, for the run's record
        self._off_grid: dict[ColumnAgent, None] = {}
        self._grid_view, self._tracks = _Grid(self), Tracks()

    @property
    def grid(self) -> MultiGrid:
        """A `mesa.space.MultiGrid` that holds every agent in its cell."""
        self._sync()
        return self._grid_view

    @property
    def agents(self) -> AgentSet:
        """Every living agent. Ask again after a step: a set kept from before it is out of date."""
        self._sync()
        return super().agents

    @property
    def agents_by_type(self) -> dict[type, AgentSet]:
        """The living agents of each class."""
        self._sync()
        return super().agents_by_type

    def register_agent(self, agent: mesa.Agent) -> None:
        """Take in an agent. Mesa calls this as one is made."""
        super().register_agent(agent)
        if not isinstance(agent, ColumnAgent):
            self._user_agents[agent] = None
            self._note_edit(describe_agent(agent))

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """Let go of an agent. Mesa calls this as one is removed."""
        super().deregister_agent(agent)
        if agent in self._user_agents:
            self._grid_view.remove_agent(agent)
            del self._user_agents[agent]

    def remove_all_agents(self) -> None:
        """Kill every animal, and remove every agent of your own."""
        for agent in list(self.agents):
            agent.remove()

    def mirror(self, population: Population[Any], agent_type: type[ColumnAgent]) -> None:
        """Show a population's rows as Mesa agents of this class."""
        self._mirrors[population], population.on_succession = (agent_type, {}), self._succeed
        self._expect_agents(agent_type)
        self._stale = True

    def can_hold(self, cells: Any) -> Any:
        """Whether fish can be in each of these cells of the `lattice`. Override it if part of the grid is land."""
        return np.full(np.shape(cells), True)

    def _stream(self, number: int, seed: int | None = None) -> np.random.Generator:
        """A random stream that is independent of the others, and of `self.rng`, which is the user's."""
        return np.random.default_rng(np.random.SeedSequence(self.seed if seed is None else seed, spawn_key=(number,)))

    def _note_edit(self, what: str = EDITED) -> None:
        self._scripted.add(what)

    def _settle_arrays(self, *, release: bool = False) -> None:
        """Take up any change that user code has made to copies of the columns. `release` them before writing to one."""

    def _step_user_agents(self) -> None:
        """Step the user's agents, and any of ours that she has given a step, once each and in random order."""
        actors = list(self._user_agents)
        for agent_type, agents in self._mirrors.values():
            if (steps := agent_type.step is not mesa.Agent.step) or agent_type.__init__ is not ColumnAgent.__init__:
                self._sync()
                actors += agents.values() if steps else ()
        for agent in actors and self.random.sample(actors, len(actors)):
            if agent.worth > 0 if isinstance(agent, ColumnAgent) else agent in self._user_agents:
                agent.step()
        self._kill_off_grid()

    def _succeed(self, population: Population[Any], ids: Array, successors: Array, event: str) -> None:
        """Carry agents, their attributes and their tracks through a split, a merger or a regrouping.

        An agent whose row is gone lives on as its successor, unless that has an agent already. A successor gets copies
        of the user's attributes that it lacks, or of all of them if it is new.
        """
        agent_type, agents = self._mirrors[population]
        if not agents:
            return
        known, followed = dict(agents), self._tracks.followed()
        for old, new in zip(ids.tolist(), successors.tolist(), strict=True):
            if (agent := known.get(old)) is None:
                continue
            own = {name: value for name, value in vars(agent).items() if name not in _BUILT_IN}
            is_gone = agent.worth == 0
            if new in agents:
                agents[new].__dict__.update(_copies(own) | agents[new].__dict__)
            elif is_gone:
                agents[new], agent._id = agents.pop(old), new
            elif own:
                agent_type(self, population, new).__dict__.update(_copies(own))
            for one in followed & {agent, agents.get(new)}:
                self._tracks.pass_on(one, agents[new] if is_gone else one, event)

    def _kill_off_grid(self) -> None:
        """An animal that user code took off the grid, and did not put back before time moves on, is dead."""
        for agent in list(self._off_grid):
            agent.kill()

    def _retire(self, agent: ColumnAgent) -> None:
        self._off_grid.pop(agent, None)
        del self._mirrors[agent._population][1][agent._id]
        mesa.Agent.remove(agent)

    def _sync(self) -> None:
        self._settle_arrays()
        if not self._stale:
            return
        self._stale = False
        placed = [(agent, *agent.pos) for agent in self._user_agents if agent.pos is not None]
        for population, (agent_type, agents) in self._mirrors.items():
            alive = population.columns.worth > 0
            ids = population.columns.id[alive].tolist()
            living = set(ids)
            for member_id in agents.keys() - living:
                self._retire(agents[member_id])
            for member_id in sorted(living - agents.keys()):
                agent_type(self, population, member_id)
            x, y = self.lattice.position(population.columns.cell[alive])
            placed += zip(map(agents.__getitem__, ids), x.tolist(), y.tolist(), strict=True)
        self._grid_view.refill(placed)
