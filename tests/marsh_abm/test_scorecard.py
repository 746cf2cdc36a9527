"""The scorecard's rows, against the dissertation's tables."""

from collections import Counter

import pandas as pd
import pytest

from fishcore.files.runs import Run
from marsh_abm.paper.baseline import BASELINE, measure
from marsh_abm.paper.published import RESULTS
from marsh_abm.paper.validation import _targets


def test_the_published_figures_are_those_of_an_independent_transcription(shared):
    table = pd.read_csv(shared / "reference/marsh_results.csv")
    assert {name: list(row.values()) for name, row in RESULTS.items()} == {
        f"{species}.{quantity}": values for quantity, species, *values in table.to_numpy().tolist()
    }


def test_every_cell_of_tables_5_8_to_5_11_has_a_row():
    groups = Counter(target.group for target in _targets())
    assert (groups["response over 10%"], groups["response near zero"], groups["starvation"]) == (36, 44, 30)
    assert RESULTS.keys() <= BASELINE.keys()


def test_counts_are_scaled_to_four_hectares_and_densities_are_not(year):
    usual, quartered = measure(year), measure(Run(year.tables, year.record | {"cell_size_m": 1}))
    eggs = year.tables["annual"].set_index("species")["eggs"]["grass_shrimp"]
    assert (usual["grass_shrimp.eggs"], quartered["grass_shrimp.eggs"]) == pytest.approx((eggs / 0.06, eggs / 0.015))
    assert usual["grass_shrimp.peak_edge_density_per_m2"] == quartered["grass_shrimp.peak_edge_density_per_m2"] > 10
    assert BASELINE.keys() <= usual.keys()


def test_the_scorecard_would_see_animals_on_dry_ground(year):
    table = year.tables["habitat_density"]
    left_behind = table.assign(density_per_m2=table["density_per_m2"] + 0.1 * (table["species"] == "blue_crab"))
    runs = year, Run(year.tables | {"habitat_density": left_behind}, year.record)
    assert [measure(run)["most animals per m2 of dry interior"] for run in runs] == pytest.approx([0, 0.1])
