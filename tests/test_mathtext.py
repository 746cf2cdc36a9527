"""A user's names appear in figures as she wrote them, though Matplotlib reads `$...$` as mathematics."""

from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from fishcore.drawing import png
from fishcore.reports import page
from matrix_models import MatrixModel, plots

NAME = "$5^$10"  # which is not valid as mathematics
STAGES = MatrixModel([[0, 2], [0.5, 0.5]], stages=[NAME, "adult"])


def shown(figure):
    return [text for text in figure.findobj(Text) if text.get_visible() and "$" in text.get_text()]


@pytest.mark.laid_out
@pytest.mark.parametrize("save", [png, page._png])
def test_every_text_of_a_report_or_the_app_is_literal_but_for_powers_of_ten(save):
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    axes.bar([NAME, f"{NAME}0"], [1, 1000], label=NAME, log=True)
    axes.set(title=NAME, xlabel=NAME, ylabel=NAME)
    figure.legend(title=NAME)
    save(figure)
    assert {(text.get_text().startswith(NAME), text.get_parse_math()) for text in shown(figure)} == {
        (True, False),
        (False, True),
    }


@pytest.mark.parametrize(
    "draw",
    [
        lambda: plots.life_cycle(STAGES),
        lambda: plots.elasticities(STAGES),
        lambda: plots.projection(STAGES.project([1, 1], 3)),
        lambda: plots.ar1(pd.Series(np.random.default_rng(1).normal(9, 1, 30), name=NAME)),
    ],
    ids=["life cycle", "elasticities", "projection", "ar1"],
)
def test_a_figure_that_she_is_handed_shows_her_names_and_still_takes_mathematics_of_her_own(draw):
    figure = draw()
    hers = figure.suptitle(r"$\lambda$")
    figure.savefig(BytesIO(), dpi=20)
    assert any(text.get_text() == NAME for text in shown(figure))
    assert hers.get_parse_math()


@pytest.mark.laid_out
@pytest.mark.slow
def test_a_sweep_reports_on_a_file_with_dollars_in_its_name(fishsim, write_series, tmp_path):
    for name, flow in (("usual.csv", 50), ("$5_$10.csv", 40)):
        write_series(np.full(365, flow), name, step="D", column="flow_m3_s")
    options = "--quick --days 2 --vary flow=usual.csv,$5_$10.csv --replicates 2 --workers 1 --output mean_flow_m3_s"
    code, _, error = fishsim("sweep", "river", *options.split(), "--out", "out")
    assert code == 0, error
    assert "$5_$10.csv" in (tmp_path / "out/report.html").read_text("utf-8")
