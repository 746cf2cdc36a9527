"""Add herons to the marsh. They are ordinary Mesa agents, and hunt through `model.grid`."""

import mesa

from marsh_abm import Fish, MarshModel


class Heron(mesa.Agent):
    """Flies to a stretch of the marsh edge each day, and eats the largest killifish within reach."""

    appetite_g = 300.0

    def step(self) -> None:
        self.model.grid.move_agent(self, self.random.choice(edges))
        nearby = self.model.grid.get_neighbors(self.pos, moore=True, include_center=True, radius=3)
        prey = [fish for fish in nearby if isinstance(fish, Fish) and fish.species == "gulf_killifish"]
        room_g = self.appetite_g
        for fish in sorted(prey, key=lambda fish: -fish.weight_g):
            room_g -= fish.weight_g * fish.kill(max(room_g, 0) / fish.weight_g)


model = MarshModel(seed=1)
edges = [pos for _, pos in model.grid.coord_iter() if model.habitat[pos] == "edge"]
for _ in range(3):
    model.grid.place_agent(Heron(model), edges[0])

annual = model.run(days=30).tables["annual"].set_index("species")
print(f"Three herons ate {annual.loc['gulf_killifish', 'died_other']:,.0f} killifish in 30 days.")
