"""The numbers behind the charts that grow as the marsh runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from apps.web.timeline import date_at
from fishcore.compiling.compiled import Array
from fishcore.palette import GREY, RED, label
from marsh_abm import MarshModel
from marsh_abm.figures import HABITAT_COLOURS

__all__: list[str] = []

_CAUSES = ("background", "predation", "starvation", "stranding")
_WEEK = 7


def charts(marshes: Mapping[str, MarshModel], species: str) -> dict[str, Any]:
    """The `charts` of a species' abundance, weight, habitats and deaths in two marshes, and a `summary` of them.

    A chart's axis reaches at least its `least`, so that an empty one has plain numbers too.
    """
    numbers, weights_g, deaths, latest = [], [], [], []
    for (name, model), colour, dashed in zip(marshes.items(), (RED, GREY), (False, True), strict=True):
        style = {"name": name, "colour": colour, "dashed": dashed}
        days, abundance, biomass_g = _columns(model, "daily", species, "day", "abundance", "biomass_g")
        numbers.append(style | _line(days, abundance))
        latest += abundance[-1:].tolist()
        weights_g.append(pd.Series(biomass_g, days) / abundance)
        died = _columns(model, "annual", species, *(f"died_{cause}" for cause in _CAUSES))
        deaths.append(style | {"y": [round(float(column.sum())) for column in died]})
    yours, use = next(iter(marshes.values())), []
    days, habitats, densities = _columns(yours, "habitat_density", species, "day", "habitat", "density_per_m2")
    for habitat, colour in HABITAT_COLOURS.items():
        _, week = np.unique(days[habitats == habitat] // _WEEK, return_inverse=True)
        means = (np.bincount(week, own[habitats == habitat]) / np.bincount(week) for own in (days, densities))
        use.append({"name": label(habitat), "colour": colour, **_line(*means)})
    heavier = (100 * (weights_g[0] / weights_g[1] - 1)).dropna()
    weight = numbers[0] | _line(heavier.index.to_numpy(), heavier.to_numpy())
    other = list(marshes)[1].lower()
    drawn = [
        {"title": f"{label(species)} (animals)", "series": numbers, "least": 2},
        {"title": f"Mean weight against the {other} (%)", "series": [weight], "signed": True, "least": 5},
        {"title": "Density in your marsh (animals/m²)", "series": use, "least": 0.02},
        {"title": "Deaths so far (animals)", "series": deaths, "bars": list(map(label, _CAUSES)), "least": 2},
    ]
    return {"charts": drawn, "summary": _summary(species, yours.days_run, latest, heavier.get(yours.days_run), other)}


def _summary(species: str, days: int, numbers: list[float], heavier: float | None, other: str) -> str:
    if not days:
        return "The charts begin when the first day has ended."
    counts = f"{numbers[0]:,.0f} in your marsh, and {numbers[1]:,.0f} in the {other}"
    said = f"{label(species)} at the end of {date_at(24 * days - 24)}: {counts}."
    if heavier is None:
        return said
    weight = f"{abs(heavier):.1f}% {'heavier' if heavier > 0 else 'lighter'}" if round(heavier, 1) else "as heavy"
    return f"{said} Yours are on average {weight}."


def _columns(model: MarshModel, name: str, species: str, *columns: str) -> list[Array]:
    table = model.datacollector.tables[name]
    rows = np.asarray(table["species"]) == species
    return [np.asarray(table[column])[rows] for column in columns]


def _line(days: Array, values: Array) -> dict[str, list[float]]:
    return {"x": days.round().tolist(), "y": [float(f"{value:.4g}") for value in values]}
