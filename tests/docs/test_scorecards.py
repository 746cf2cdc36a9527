"""The manual's tables come from the stored scorecards, and those from today's models."""

import pytest

from apps.cli.systems import find_system
from tools.scorecards import PAGES, ROOT, SITES, load, render, targets


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_tables_are_those_of_the_stored_scorecards(page):
    text = (ROOT / page).read_text("utf-8")
    assert render(text) == text, "Run: python -m tools.scorecards"
    assert render(text.replace(" of ", " of 1")).count(" of 1") < text.count(" of ")  # an edited table is restored


@pytest.mark.parametrize("system", ["marsh", "lake", "river", "walleye", "shad", *SITES])
def test_a_stored_scorecard_is_a_full_one_of_todays_rules(system):
    card = load(system)
    assert not card["quick"].any()
    assert set(card["rules_version"]) == {find_system(SITES.get(system, system)).catalogue.rules_version}


@pytest.mark.parametrize("system", ["marsh", "lake", "river", "walleye", *SITES])
def test_a_stored_scorecard_has_todays_rows_tolerances_labels_and_causes(system):
    card, rows = load(system).fillna({"group": ""}), targets(system)
    assert card[["quantity", "tolerance", "kind", "group"]].to_numpy().tolist() == [
        [target.quantity, target.tolerance.text, target.kind, target.group] for target in rows
    ]
    misses = card[card["verdict"] != "pass"]
    assert misses["likely_cause"].tolist() == [rows[row].cause or "Not established." for row in misses.index]


def test_the_readme_counts_no_row_as_an_independent_test_that_was_seen_or_needs_no_response():
    lines = render("<!-- scorecard: summary -->\n<!-- end -->").splitlines()[1:-1]
    header, _, *rows = (line.strip("| ").split(" | ") for line in lines)
    assert [row[0] for row in rows if row[header.index("Independent tests")] != "-"] == ["Walleye cohorts"]
    assert "predicted" not in {target.kind for target in targets("lake")}
