"""One marsh hour as one would first write it in Mesa: an object per animal, and plain Python throughout.

It shares the engine's parameters and none of its rules, so it is both the yardstick for speed and an
independent check on the compiled loops. `benchmarks.twin` copies an engine's state into it.
"""

from math import copysign, exp, log, pi, sin
from typing import Any

import mesa
from mesa.space import MultiGrid

from marsh_abm import MarshParameters

Position = tuple[int, int]
POND = 4
VICTIMS = ("grass_shrimp", "blue_crab")


class Cell:
    """A cell's conditions. `habitat` is a place in `HABITATS`."""

    def __init__(self, habitat: int, oxygen: float, wet: bool, wet_next: bool, prey: dict[str, float]) -> None:
        self.habitat, self.oxygen, self.wet, self.wet_next, self.prey = habitat, oxygen, wet, wet_next, prey
        self.unclaimed = dict(prey)
        self.metabolism = 1.7989 * oxygen**-0.3622 if oxygen <= 5 else 1.0
        self.open_to: set[bool] = set()  # holds True if pelagic species can enter, and False if others can
        self.seaward: dict[bool, Position] = {}  # the next cell on the way to the nearest water, for each of those
        self.danger: dict[str, tuple[float, float]] = {}  # last hour's longest victim, and victims' survival


class Animal(mesa.Agent):
    """A super-individual. Its attributes are the engine's columns, with its species' parameters as `kind`."""

    def __init__(self, model: "PlainMarsh", **state: Any) -> None:
        super().__init__(model)
        self.__dict__.update(state)

    def move(self) -> None:
        x, y = self.pos
        cells = self.model.cells
        around = [(x + dx, y + dy) for dx, dy in self.search]
        options = [pos for pos in around if pos in cells and self.pelagic in cells[pos].open_to]
        if options:
            self.model.grid.move_agent(self, max(options, key=self.fitness))
            unclaimed = cells[self.pos].unclaimed
            for prey, grams in self.meal(unclaimed).items():
                unclaimed[prey] -= min(grams * self.worth, unclaimed[prey])

    def fitness(self, pos: Position) -> float:
        model, cell = self.model, self.model.cells[pos]
        meal = self.meal(cell.unclaimed)
        hours = min(model.feeding_hours, self.max_ration_g / sum(meal.values()))
        food_j = hours * sum(grams * model.energy[prey] for prey, grams in meal.items())
        cost_j = self.respiration_j * (cell.metabolism if model.parameters.movement.avoidance else 1)
        daily_gain_g = (food_j * self.assimilation - cost_j) / self.kind.energy_j_g
        daily_cost = self.respiration_j / self.kind.energy_j_g / self.weight_g
        slowing = daily_cost * (self.kind.respiration.b - self.kind.consumption.b)
        days = (1 - exp(-slowing * model.days_left)) / slowing
        fourth_root = self.weight_g**0.25 + days * daily_gain_g / (4 * self.weight_g**0.75)
        size = copysign(fourth_root**4, fourth_root) / self.desired_g
        survival = exp(-24 * model.days_left * self.mortality_per_h * self.kind.habitat_mortality[cell.habitat])
        longest_mm, escaped = cell.danger.get(self.species, (0, 1))
        if self.length_mm <= longest_mm:
            survival *= escaped ** (24 * model.days_left)
        return survival * min(size, 1) if size > 0 else size

    def meal(self, biomass: dict[str, float]) -> dict[str, float]:
        """Eq. 2: the grams of each prey that one animal eats in an hour."""
        ratios = {prey: biomass[prey] / k for prey, k in self.half_saturation.items() if prey in biomass}
        rate = self.max_ration_g / self.kind.gut_hours / (1 + sum(ratios.values()))
        return {prey: rate * ratio for prey, ratio in ratios.items()}

    def follow_water(self) -> None:
        cells, pos, crossed_dry_ground = self.model.cells, self.pos, False
        shuns_ponds = self.pelagic and self.model.next_tide != "high"
        while not cells[pos].wet_next or (shuns_ponds and cells[pos].habitat == POND):
            pos = cells[pos].seaward[self.pelagic]
            crossed_dry_ground = crossed_dry_ground or not cells[pos].wet_next
        if pos != self.pos:
            self.model.grid.move_agent(self, pos)
        if crossed_dry_ground:
            self.worth *= exp(-self.model.parameters.tide.stranding_per_h)

    def feed(self) -> None:
        cell, room_g = self.model.cells[self.pos], self.max_ration_g - self.eaten_g
        if not cell.wet or room_g <= 0 or self.worth == 0:
            return
        biomass, victims = dict(cell.prey), {}
        for species in VICTIMS:
            if species in self.half_saturation:
                longest_mm = self.kind.largest_prey_ratio * self.length_mm
                here = self.model.grid.get_cell_list_contents([self.pos])
                victims[species] = [a for a in here if a.species == species and a.length_mm <= longest_mm]
                biomass[species] = sum(a.worth * a.weight_g for a in victims[species])
        meal = self.meal(biomass)
        fullness = min(1, room_g / sum(meal.values()))
        for prey, grams in meal.items():
            taken_g = min(grams * fullness * self.worth, biomass[prey])
            self.eaten_g += taken_g / self.worth
            self.eaten_j += taken_g / self.worth * self.model.energy[prey]
            if prey in cell.prey:
                cell.prey[prey] -= taken_g
            elif taken_g > 0:
                for victim in victims[prey]:
                    victim.worth *= 1 - taken_g / biomass[prey]

    def age(self) -> None:
        cell = self.model.cells[self.pos]
        self.respired_j += self.respiration_j * cell.metabolism / 24
        self.worth *= exp(-self.mortality_per_h * self.kind.habitat_mortality[cell.habitat])
        if self.species == "grass_shrimp":
            self.brood_progress += 1 / (350.476 + 255.06 / log(max(cell.oxygen, 1.5)))
        elif self.kind.spawning:
            self.brood_progress += 1 / (24 * self.kind.spawning.interval_d)


class PlainMarsh(mesa.Model):
    """The juveniles, adults and prey of a marsh. Eggs and larvae are left out, in this model's favour."""

    def __init__(self, parameters: MarshParameters, cells: dict[Position, Cell], day: int, hour: int, next_tide: str):
        super().__init__()
        self.parameters, self.cells, self.day, self.next_tide = parameters, cells, day, next_tide
        self.grid = MultiGrid(parameters.map.width, parameters.map.height, torus=False)
        self.days_left = max(parameters.movement.horizon_day - day, 1)
        self.feeding_hours = parameters.feeding.end_hour - parameters.feeding.start_hour
        self.feeding_time = parameters.feeding.start_hour <= hour < parameters.feeding.end_hour
        self.energy = {name: pool.energy_j_g for name, pool in parameters.prey.items()}
        self.energy |= {name: getattr(parameters, name).energy_j_g for name in VICTIMS}

    def step(self) -> None:
        """The agents were added in the hour's random order, so `do` stands for `shuffle_do`."""
        self.agents.do("move")
        if self.feeding_time:
            self.agents.do("feed")
        self.agents.do("age")
        self.agents.do("follow_water")
        for name, pool in self.parameters.prey.items():
            a, b, c, d = pool.turnover
            rate = a + b * sin(2 * pi * self.day / d + c)
            for cell in self.cells.values():
                full_g = 4 * pool.density_per_m2 * pool.mass_g * pool.habitat_multiplier[cell.habitat]
                grown_g = cell.prey[name] * (1 + rate * (1 - cell.prey[name] / full_g))
                cell.prey[name] = max(grown_g, self.parameters.feeding.prey_floor * full_g)
