# %% [markdown]
# # When is a matrix model enough?
#
# A matrix model runs in a blink, and needs only yearly counts by age. Here we fit one to the lake's own years.
# **It will match the lake that it was fitted to. Will it predict a lake that is fished harder?**

# %%
import matplotlib.pyplot as plt
import pandas as pd

from lake_abm import LakeModel
from matrix_models import fit_model

survival = 0.9  # of adult perch, as a share of the usual
baseline = LakeModel(seed=1).run(years=80)
fished = LakeModel(seed=1, overrides={"yellow_perch.adult.survival_multiplier": survival}).run(years=80)
# As in the papers, young perch survive less when eggs are many, along a curve that levels off.
matrix = fit_model(
    baseline, method="papers", yoy_forms=["beverton_holt"], terms={"yellow_perch.yoy_survival": "yellow_perch.eggs"}
).model

# %% [markdown]
# The projection may warn that it has left the range of its data. Read the warning: it is part of the answer.

# %%
annual = {
    ("Baseline", "Lake"): baseline.tables["annual"],
    ("Baseline", "Matrix"): matrix.project(80, replicates=50).annual,
    ("Perch fished", "Lake"): fished.tables["annual"],
    ("Perch fished", "Matrix"): matrix.project(80, replicates=50, survival={"yellow_perch.adult": survival}).annual,
}
means = pd.DataFrame(
    {key: rows.query("year > 15").groupby("species")["spawners"].mean() for key, rows in annual.items()}
)
print(means.round(1))

# %%
figure, panels = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for axes, (species, row) in zip(panels, means.iterrows(), strict=True):
    row.unstack().plot.bar(ax=axes, color=["#D55E00", "#0072B2"], rot=0, ylim=(0, 1.2 * row.max()))
    axes.set(title=species.replace("_", " ").capitalize(), ylabel="Mean female spawners")
    axes.legend(ncols=2, frameon=False)
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. Work out each model's response in percent. Would the two lead a manager to the same decision?
# 2. Try a `survival` of 0.97, and of 0.75. Where does the matrix fail? Does a baseline of 200 years help?
# 3. Leave out `yoy_forms` and `terms`, to keep only what these years show clearly. Why does that do worse?
# 4. One run is one draw. `fishsim study compare --survival yellow_perch.adult=0.9` says which matrix to use,
#    and by how much it may be off.
