"""Does it matter how animals weigh risk against growth? Our other rule is illustrative, and is from no paper."""

import matplotlib.pyplot as plt
import pandas as pd

import fishsim


def bold(survival: float, size: float) -> float:
    """Seek the most growth, whatever the risk and however large the animal is already."""
    return size


SMALL = {"map.width": 50, "map.height": 25, "agents.worth": 20}
runs = {
    name: fishsim.MarshModel(overrides=SMALL, rules=rules, seed=1).run(days=288)
    for name, rules in {"The paper's rule": {}, "Growth alone": {"fitness": bold}}.items()
}
annual = pd.concat({name: run.tables["annual"].set_index("species") for name, run in runs.items()}, axis=1)
annual = annual.rename(index=lambda name: name.replace("_", " ").capitalize())

figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
labels = {"october_recruits": "Young alive on 15 October", "october_recruit_weight_g": "Their mean weight (g)"}
for axes, (column, label) in zip(panels, labels.items(), strict=True):
    table = annual.xs(column, axis=1, level=1)
    table.plot.barh(ax=axes, color=["#0072B2", "#E69F00"], xlabel=label, ylabel="", legend=False)
    print(label, table.round(2), sep="\n")
figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
plt.show()
