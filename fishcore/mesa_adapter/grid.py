"""A MultiGrid whose cells are filled only when they are read."""

from collections.abc import Callable, Iterable

import mesa
from mesa.space import MultiGrid

__all__: list[str] = []


class LazyGrid(MultiGrid):
    """It calls `catch_up` before any of Mesa's methods reads a cell."""

    def __init__(self, width: int, height: int, catch_up: Callable[[], None]) -> None:
        self._catch_up = catch_up
        super().__init__(width, height, torus=False)

    @property
    def _grid(self) -> list[list[list[mesa.Agent]]]:
        self._catch_up()
        return self._cells

    @_grid.setter
    def _grid(self, cells: list[list[list[mesa.Agent]]]) -> None:
        self._cells = cells

    def contents(self, x: int, y: int) -> list[mesa.Agent]:
        """The agents in a cell."""
        return self._grid[x][y]

    def set_contents(self, x: int, y: int, agents: list[mesa.Agent]) -> None:
        """Give a cell a new list, since a caller may be looping over its old one."""
        self._cells[x][y] = agents
        self._empty_mask[x, y] = not agents
        self._empties_built = False

    def refill(self, placed: Iterable[tuple[mesa.Agent, int, int]]) -> None:
        """Empty the grid, and put each agent at its x and y."""
        self._cells = [[[] for _ in range(self.height)] for _ in range(self.width)]
        for agent, x, y in placed:
            self._cells[x][y].append(agent)
        self._empty_mask[:] = [[not contents for contents in column] for column in self._cells]
        self._empties_built = False
