# %% [markdown]
# # When is a matrix model enough?
#
# A matrix model runs in a blink, and needs only yearly counts by age. Here we fit one to the lake's own years.
# **It will match the lake that it was fitted to. Will it predict a lake that is fished harder?**

# %%
import pandas as pd

import fishsim

baseline = fishsim.LakeModel(seed=1).run(years=80)
# As in the papers, young perch survive less when eggs are many, along a curve that levels off.
fit = fishsim.fit_model(
    baseline, method="papers", yoy_forms=["beverton_holt"], terms={"yellow_perch.yoy_survival": "yellow_perch.eggs"}
)
fit

# %% [markdown]
# Hold every rate at the lake's mean density, and the perch have a plain matrix. Its elasticities say which rates
# matter most to lambda, so long as no other rate responds.

# %%
perch = fit.model.matrix("yellow_perch")
print(f"Lambda is {perch.growth_rate:.3f}.")
perch.plot("elasticities")

# %% [markdown]
# Now fish the perch harder, in the lake and in the fitted model, whose rates do respond to density. The projection may
# warn that it has left the range of its data. Read the warning: it is part of the answer.

# %%
survival = 0.9  # of adult perch, as a share of the usual
fished = fishsim.LakeModel(seed=1, overrides={"yellow_perch.adult.survival_multiplier": survival}).run(years=80)
annual = {
    "Lake": baseline.tables["annual"],
    "Lake, fished": fished.tables["annual"],
    "Matrix": fit.model.project(80, replicates=50).annual,
    "Matrix, fished": fit.model.project(80, replicates=50, survival={"yellow_perch.adult": survival}).annual,
}
means = pd.DataFrame(
    {name: rows.query("year > 15").groupby("species")["spawners"].mean() for name, rows in annual.items()}
)
print(means.round(1))
means.T.plot.bar(subplots=True, legend=False, ylabel="Female spawners", rot=0)

# %% [markdown]
# ## Exercises
#
# 1. Work out each model's response in percent. Would the two lead a manager to the same decision?
# 2. Try a `survival` of 0.97, and of 0.75. Where does the matrix fail? Does a baseline of 200 years help?
# 3. Leave out `yoy_forms` and `terms`, to keep only what these years show clearly. Why does that do worse?
# 4. One run is one draw. `fishsim study compare --survival yellow_perch.adult=0.9` says which matrix to use,
#    and by how much it may be off.
