import re

import pytest

from fishcore.files.runs import Run
from marsh_abm import SPECIES
from marsh_abm import figures as marsh_figures


@pytest.mark.slow
@pytest.mark.laid_out
def test_a_years_report_draws_every_figure_and_needs_no_other_file(year):
    page = year.make_report().html()
    assert page.count('src="data:image/png') == 7
    assert not re.search(r'(src|href)="(?!data:)', page)


def test_the_figures_show_the_tables(year):
    daily = year.tables["daily"]
    (line,) = marsh_figures.abundance(daily, SPECIES).axes[5].lines
    assert 1000 * line.get_ydata() == pytest.approx(daily.query("species == 'blue_crab'")["abundance"].to_numpy())
    bars = marsh_figures.diets(year.tables["diets"], SPECIES).axes[0].containers
    assert sum(prey.datavalues for prey in bars) == pytest.approx(100)


def test_an_empty_marsh_gets_a_report_and_users_text_is_escaped(stocked):
    run = stocked([[1]], []).run(days=7)
    page = Run(run.tables, {**run.record, "inputs": {"habitat": {"read": "<script>.asc"}}}).make_report().html()
    assert "no such sample" in page
    assert "<script>" not in page
