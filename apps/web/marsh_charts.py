"""The numbers behind the charts that grow as the marsh runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from apps.reports.marsh_figures import HABITAT_COLOURS
from fishcore.engine.compiled import Array
from fishcore.palette import GREY, RED, label
from marsh_abm import MarshModel

__all__: list[str] = []

_CAUSES = ("background", "predation", "starvation", "stranding")
_WEEK = 7


def charts(marshes: Mapping[str, MarshModel], species: str, changed_on: int | None) -> list[dict[str, Any]]:
    """A species' abundance, weight and deaths in each marsh, and its use of the habitats in the first."""
    numbers, weights_g, deaths = [], [], []
    for (name, model), colour, dashed in zip(marshes.items(), (RED, GREY), (False, True), strict=True):
        style = {"name": name, "colour": colour, "dashed": dashed}
        days, abundance, biomass_g = _columns(model, "daily", species, "day", "abundance", "biomass_g")
        numbers.append(style | _line(days, abundance / 1000))
        weights_g.append(pd.Series(biomass_g, days) / abundance)
        died = _columns(model, "annual", species, *(f"died_{cause}" for cause in _CAUSES))
        deaths.append(style | {"y": [float(column.sum()) / 1000 for column in died]})
    yours, use = next(iter(marshes.values())), []
    days, habitats, densities = _columns(yours, "habitat_density", species, "day", "habitat", "density_per_m2")
    for habitat, colour in HABITAT_COLOURS.items():
        _, week = np.unique(days[habitats == habitat] // _WEEK, return_inverse=True)
        means = (np.bincount(week, own[habitats == habitat]) / np.bincount(week) for own in (days, densities))
        use.append({"name": label(habitat), "colour": colour, **_line(*means)})
    heavier = (100 * (weights_g[0] / weights_g[1] - 1)).dropna()
    weight = numbers[0] | _line(heavier.index.to_numpy(), heavier.to_numpy())
    return [
        {"title": f"{label(species)} (thousands)", "series": numbers, "mark": changed_on},
        {"title": "Mean weight against baseline (%)", "series": [weight], "signed": True, "mark": changed_on},
        {"title": "Density in your marsh (animals/m²)", "series": use, "mark": changed_on},
        {"title": "Deaths so far (thousands)", "series": deaths, "bars": list(map(label, _CAUSES))},
    ]


def _columns(model: MarshModel, name: str, species: str, *columns: str) -> list[Array]:
    table = model.datacollector.tables[name]
    rows = np.asarray(table["species"]) == species
    return [np.asarray(table[column])[rows] for column in columns]


def _line(days: Array, values: Array) -> dict[str, list[float]]:
    return {"x": days.round().tolist(), "y": [float(f"{value:.4g}") for value in values]}
