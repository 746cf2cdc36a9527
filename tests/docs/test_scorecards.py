"""The manual's tables come from the stored scorecards, and those from today's models."""

from importlib import import_module

import pytest

from apps.cli.systems import find_system
from tools.scorecards import PAGES, ROOT, load, render


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_tables_are_those_of_the_stored_scorecards(page):
    text = (ROOT / page).read_text("utf-8")
    assert render(text) == text, "Run: python -m tools.scorecards"
    assert render(text.replace(" of ", " of 1")).count(" of 1") < text.count(" of ")  # an edited table is restored


@pytest.mark.parametrize("system", ["marsh", "lake", "river", "walleye", "shad"])
def test_a_stored_scorecard_is_a_full_one_of_todays_rules(system):
    card = load(system)
    assert not card["quick"].any()
    assert set(card["rules_version"]) == {find_system(system).package.CATALOGUE.rules_version}


@pytest.mark.parametrize("system", ["marsh", "lake", "river", "walleye"])
def test_a_stored_scorecard_has_todays_rows_tolerances_labels_and_causes(system):
    package = find_system(system).package.__name__
    card, targets = load(system), import_module(f"{package}.validation")._targets()
    assert card[["quantity", "tolerance", "kind"]].to_numpy().tolist() == [
        [target.quantity, target.tolerance.text, target.kind] for target in targets
    ]
    misses = card[card["verdict"] != "pass"]
    assert misses["likely_cause"].tolist() == [targets[row].cause or "Not established." for row in misses.index]
