# %% [markdown]
# # Predator and prey
#
# No equation in the lake ties perch to walleye. Each fish just eats what it finds and can swallow.
# **Does the predator still leave its mark on the prey, and how long does that take to show?**

# %%
import fishsim

run = fishsim.LakeModel(seed=1).run(years=100)
run

# %% [markdown]
# Each point below is a year. Find the panel that sets the survival of yearling perch against the walleye.

# %%
run.plot("density_dependence")

# %% [markdown]
# To see how long the mark takes to show, correlate the adults of the two species at lags of up to six years.

# %%
adults = run.tables["annual"].query("year > 15").pivot(index="year", columns="species", values="adults")  # once settled
lags = fishsim.cross_correlation(adults["yellow_perch"], adults["walleye"], 6)
print(f"The most negative correlation is {lags['ccf'].min():.2f}, with perch at a lag of {lags['ccf'].idxmin()} years.")
print(f"Noise alone would seldom give one beyond ±{lags['band'].iloc[0]:.2f}.")
lags["ccf"].plot.bar(xlabel="Years by which perch follow walleye", ylabel="Correlation of adults", rot=0)

# %% [markdown]
# ## Exercises
#
# 1. Walleye eat yearling perch, which are adults from age 2. Explain the lag.
# 2. Keep only 15 of the years, as a field study might. Would you still find it?
# 3. Predict what lighter fishing does to the perch, and then try `scenario="walleye-fishing-down"`.
