"""Oneida Lake as zebra mussels clear the water and cormorants arrive. Both effects are illustrative, not measured."""

import matplotlib.pyplot as plt
import mesa

import fishsim


class Cormorants(mesa.Agent):
    """From May to September, they take a share of the fish of 100 to 300 mm each week."""

    def step(self) -> None:
        if self.model.day in range(21, 175, 7):  # the lake's year starts on 10 April
            for fish in list(self.model.agents_by_type[fishsim.lake_abm.Fish]):
                if 100 <= fish.length_mm <= 300:
                    fish.kill(0.014 * fish.worth)


unchanged, lake = (fishsim.LakeModel(seed=1, overrides={"agents.per_age": 20}) for _ in range(2))
lake.run(years=20)
lake.change({"prey.zooplankton.capacity_g_m3": 0.7 * lake.parameters.prey.zooplankton.capacity_g_m3})  # the mussels
lake.run(years=15)
Cormorants(lake)
runs = {"Unchanged": unchanged.run(years=50), "Mussels from year 21, and cormorants from 36": lake.run(years=15)}

figure, panels = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
for (name, run), style in zip(runs.items(), ({"color": "#0072B2", "ls": "--"}, {"color": "#D55E00"}), strict=True):
    adults = run.tables["annual"].pivot(index="year", columns="species", values="adults")
    print(name, adults.loc[41:].mean().round(), sep="\n")
    for axes, species in zip(panels, lake.species, strict=True):
        axes.plot(adults[species], label=name, **style)
        axes.set_ylabel(f"Adult {species.replace('_', ' ')}")
axes.set_xlabel("Year")
figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
plt.show()
