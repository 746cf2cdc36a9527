"""Spawner and recruit curves of a two-species matrix, traced by forcing its eggs (Sable 2007, section 4.2.4)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.studies.figures import STYLES
from apps.studies.lab import Lab
from apps.studies.lake import project
from fishcore.drawing import legend
from fishcore.figure import Plot
from fishcore.palette import label
from matrix_models import DensityModel, Observations
from matrix_models.density.projection import split_lag
from matrix_models.density.rate import scaled

__all__: list[str] = []

_FACTORS, _YEARS = np.resize(np.repeat(np.linspace(0.2, 1.8, 9), 10), 200), 200
HELD, COUPLED, NOISY = "Other species held at its mean", "Coupled", "Coupled, with noise"


def trace(lab: Lab, models: Mapping[str, DensityModel], seen: Observations) -> pd.DataFrame:
    """Each year's eggs, with the recruits that they became at ages 1 and 2."""
    parts = []
    for name, model in models.items():
        for species in model.species:
            versions = {
                HELD: (_alone(model, species, seen), "none"),
                COUPLED: (model, "none"),
                NOISY: (model, "related"),
            }
            for version, (own, noise) in versions.items():
                if result := project(
                    lab, own, 1, years=_YEARS, replicates=1, noise=noise, survival={f"{species}.egg": _FACTORS}
                ):
                    eggs, first, second = (
                        result.values[f"{species}.{q}"][:, 0] for q in ("effective_eggs", "yearlings", "age2_recruits")
                    )
                    rows = {"eggs": eggs[:-2], "age1_recruits": first[1:-1], "age2_recruits": second[2:]}
                    parts.append(pd.DataFrame({"model": name, "species": species, "version": version, **rows}))
    return pd.concat(parts, ignore_index=True)


def elasticity(curves: pd.DataFrame, species: str) -> pd.Series:
    """For each model, the slope of log age-1 recruits on log eggs over the upper half of the eggs. 1 is proportion."""
    slopes = {}
    for model, rows in curves.query(f"species == '{species}' and version == '{COUPLED}'").groupby("model", sort=False):
        upper = rows[(rows["eggs"] >= rows["eggs"].median()) & (rows["age1_recruits"] > 0)]
        slopes[model] = (
            np.polyfit(np.log(upper["eggs"]), np.log(upper["age1_recruits"]), 1)[0] if len(upper) > 2 else np.nan
        )
    return pd.Series(slopes, dtype=float)


def draw(curves: pd.DataFrame, species: str) -> Figure:
    """Recruits against eggs, after Figures 4.5 and 4.6."""
    figure = Plot((11, 5.6))
    grid = figure.subplots(2, 3, sharex=True, sharey="row", squeeze=False)
    for column, version in zip(grid.T, (HELD, COUPLED, NOISY), strict=True):
        rows = curves[(curves["species"] == species) & (curves["version"] == version)]
        for age, axes in enumerate(column, start=1):
            for (model, own), (colour, marker) in zip(rows.groupby("model", sort=False), STYLES[1:], strict=False):
                axes.plot(
                    own["eggs"] / 1e6, own[f"age{age}_recruits"], marker, color=colour, markersize=2.5, label=model
                )
            axes.set_ylabel(f"Age-{age} recruits" * (version == HELD))
        column[0].set_title(version, fontsize=10)
        axes.set_xlabel(f"{label(species)} eggs (millions)")
    for axes in grid[:, 0]:
        axes.set(xlim=(0, None), ylim=(0, None))
    legend(figure)
    return figure


def _alone(model: DensityModel, species: str, seen: Observations) -> DensityModel:
    """The model, with every other species' effect on this one fixed at its mean in the data."""
    means, rates = seen.values.mean(), {}
    for name, rate in model.rates.items():
        if name.startswith(species) and (foreign := [term for term in rate.terms if not term.startswith(species)]):
            shift = sum(rate.terms[term] * scaled(rate.form, means[split_lag(term)[0]]) for term in foreign)
            own = {term: coefficient for term, coefficient in rate.terms.items() if term not in foreign}
            rates[name] = rate.model_copy(update={"intercept": rate.intercept + shift, "terms": own})
    return model.with_rates(rates)
