"""Add brown shrimp, which come in from the sea in spring, to the marsh. Their values are illustrative, not measured."""

import matplotlib.pyplot as plt

import fishsim

SMALL = {"map.width": 50, "map.height": 25, "agents.worth": 20}
BROWN_SHRIMP = {
    "brown_shrimp.like": "blue_crab",  # which also arrives as young, eats benthos, is eaten, and leaves when mature
    "brown_shrimp.initial_number": 0,
    "brown_shrimp.arrival.days": [45, 90, 135],
    "brown_shrimp.arrival.cohort_size": 400,
    "brown_shrimp.metamorphosis_length_mm": 10.0,
    "brown_shrimp.metamorphosis_weight_g": 0.007,
    "brown_shrimp.length_weight": [7e-6, 3.0],
    "brown_shrimp.maturity_length_mm": 70.0,
    "brown_shrimp.largest_prey_ratio": 0.15,
}

runs = {
    name: fishsim.MarshModel(overrides=SMALL | added, seed=1).run()
    for name, added in {"Without brown shrimp": {}, "With them": BROWN_SHRIMP}.items()
}
figure, panels = plt.subplots(1, 3, figsize=(10, 3.4), layout="constrained")
for (name, run), style in zip(runs.items(), ({"color": "#0072B2", "ls": "--"}, {"color": "#D55E00"}), strict=True):
    for axes, species in zip(panels, ("brown_shrimp", "grass_shrimp", "gulf_killifish"), strict=True):
        daily = run.tables["daily"].query("species == @species")
        axes.plot(daily["day"], daily["biomass_g"] / 1000, label=name, **style)
        axes.set(title=species.replace("_", " ").capitalize(), xlabel="Day of year", ylabel="Biomass (kg)")
    print(name, run.tables["annual"].set_index("species")[["production_g", "died_predation", "left"]].round(), sep="\n")
figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
plt.show()
