"""Figures show wherever they are asked for, and are fit for print at a journal's widths."""

import re
from functools import partial
from io import BytesIO, StringIO
from itertools import combinations
from pathlib import Path
from unittest.mock import Mock, patch

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot, rcParams
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from PIL import Image

from apps.studies.figures import responses
from benchmarks.oneida import oneida
from fishcore import InputError
from fishcore.drawing import legend
from fishcore.figure import Plot, panels
from fishcore.reports.journal import at_width
from fishcore.reports.page import Report
from fishsim import WalleyeCohortModel, compare
from matrix_models import MatrixModel, plots

EXAMPLES = Path(__file__).parents[2] / "examples"
STAGES = MatrixModel([[0, 2], [0.5, 0.5]], stages=["young", "adult"])
WALLEYE = "walleye --workers 1 --years 6 --vary fishing.mortality_per_y=0.1,0.5"
COMMANDS = {
    "lake": "run lake --years 3 --set agents.larvae=30 --set agents.per_age=8",
    "river": "run river --years 2 --set agents.per_age=30",
    "marsh": "run marsh --days 16 --set map.width=12 --set map.height=10",
    "walleye": "run walleye --years 90",
    "shad": "run shad --years 40 --lengths samples.csv --catches catches.csv",
    "own system": f"run {EXAMPLES}/cool_refuge.py --years 2",
    "sweep": f"sweep {WALLEYE} --vary scenario=case1,case2 --replicates 2 --output yield_kg --risk yield_kg<600",
    "causes": "sweep river --vary scenario=baseline,cooler-5 --days 170 --workers 1 --set agents.per_age=30 "
    "--output mean_flow_m3_s",
    "sensitivity": f"sensitivity {WALLEYE} --vary growth.feeding --samples 2 --output yield_kg",
    "calibration": "calibrate shad --vary start.abundance=1,20 --observations counts.csv --members 12 --workers 1",
    "fit": "matrix fit my-tables --species yellow_perch --structure age",
    "recruitment": "matrix fit walleye.csv --stock adults --recruits age0 --delay 5",
    "yield": "matrix yield plaice.csv",
    "per recruit": "matrix per-recruit plaice.csv",
    "harvest": "matrix harvest plaice.csv --fishing 0.2 --fishing 0.5 --replicates 20",
    "risk": "matrix risk plaice.csv --threshold 3e8 --fishing 0.3 --replicates 20",
    "series": "series walleye.csv --column adults --with age0 --report series.html",
    "study": "study shad-cycles --quick --workers 1",
}


def outline(text):
    """The corners of a text in points, which for a slanted one are not those of its upright box."""
    box, angle = text.get_window_extent(), text.get_rotation()
    if angle % 90 == 0:
        return Outline(box.padded(-0.2).corners()[[0, 1, 3, 2, 0]])
    text.set_rotation(0)
    level = text.get_window_extent().padded(-0.2)
    text.set_rotation(angle)
    turn = Affine2D().translate(*-level.corners().mean(0)).rotate_deg(angle).translate(*box.corners().mean(0))
    return Outline(turn.transform(level.corners()[[0, 1, 3, 2, 0]]))


def measured(figure):
    """The width in mm and the smallest font of a figure's SVG, and all text that is cut off or that overlaps other."""
    shown, svg = {}, StringIO()

    def draw(text, renderer, real=Text.draw):
        real(text, renderer)
        if text.get_visible() and text.get_text().strip():
            shown[text] = outline(text)

    with patch.object(Text, "draw", draw):
        figure.savefig(svg, format="svg")
    size = 72 * figure.get_size_inches()
    faults = [text.get_text() for text, line in shown.items() if ((line.vertices < 0) | (line.vertices > size)).any()]
    faults += [(a.get_text(), b.get_text()) for a, b in combinations(shown, 2) if shown[a].intersects_path(shown[b])]
    width_pt = float(re.search(r'width="([\d.]+)pt"', svg.getvalue())[1])
    fonts = re.findall(r"font(?:-size)?:[^;\"]*?([\d.]+)px", svg.getvalue())
    return width_pt * 25.4 / 72, min(map(float, fonts)), faults


def assert_fit_for_print(plot):
    for width in (85, 170):
        assert measured(plot(width=f"{width}mm")) == (pytest.approx(width), 7, [])


def assert_all_fit_for_print(result):
    assert result.figures
    for name in result.figures:
        assert_fit_for_print(partial(result.plot, name))


def test_the_measurements_can_fail():
    figure = Plot((2, 1), layout="none")
    axes = figure.add_axes((0.3, 0.3, 0.6, 0.6), yscale="log", title="Off the top")
    axes.set_xticks([0.4, 0.5], ["one", "another"], rotation=20)
    axes.tick_params(labelsize=7)
    width, smallest, faults = measured(figure)
    assert (width, smallest) == pytest.approx((50.8, 4.9))  # an exponent
    assert {"Off the top", ("one", "another")} <= {*faults}


@pytest.mark.laid_out
@pytest.mark.thorough
@pytest.mark.usefixtures("users_files")
@pytest.mark.parametrize("kind", COMMANDS)
def test_every_figure_of_a_report_is_fit_for_print(kind, fishsim, monkeypatch):
    reports, words = [], COMMANDS[kind].split()
    monkeypatch.setattr(Report, "html", lambda report: reports.append(report) or "")
    Path("counts.csv").write_text("table,quantity,year,value,sd\nannual,abundance,2,5000,5000\n")
    code, _, error = fishsim(*words, *["--out", "out"] * ("--report" not in words))
    assert code == 0, error
    assert_all_fit_for_print(reports[-1])


@pytest.mark.laid_out
@pytest.mark.slow
def test_so_are_matrices_projections_comparisons_responses_and_the_marshs_map(tiny):
    names = [f"fish of the {k}th summer" for k in range(4, 16)]
    matrix = np.diag(np.full(11, 0.6), -1)
    matrix[0, 3:] = 130.5 * np.arange(1, 10)
    assert_all_fit_for_print(MatrixModel(matrix, stages=names))
    assert_fit_for_print(partial(STAGES.plot, "life_cycle"))
    runs = [WalleyeCohortModel(overrides={"fishing.mortality_per_y": rate}).run(years=5) for rate in (0.1, 0.5)]
    assert_all_fit_for_print(compare(*runs))
    assert_fit_for_print(partial(at_width, partial(plots.projection, oneida().project(20, replicates=3))))
    quantities = [f"yellow_perch.{name}" for name in ("spawners", "yoy_survival", "age5.weight_increment_g")]
    rows = pd.MultiIndex.from_product(
        [["The lake", "Age"], names[:4], quantities], names=["model", "treatment", "quantity"]
    )
    assert_fit_for_print(
        partial(at_width, partial(responses, pd.DataFrame({"mean": 20, "high": 300}, rows), quantities))
    )
    assert_fit_for_print(tiny().plot_map)


@pytest.mark.laid_out
@pytest.mark.slow
def test_long_names_are_wrapped_and_lose_nothing():
    name = "northern_redbelly_dace.spawning.eggs_per_g_of_female_in_the_lower_basin = $5^$10"

    def draw():
        figure, grid = panels(4)
        for k, axes in enumerate(grid):
            axes.bar([f"the treatment {n}" for n in range(3 * k + 1)], 1e7, label=f"{name} {k}")
        grid[0].set(title=name, xlabel=name, ylabel="Eggs for each spawner (thousands)")
        legend(figure)
        return figure

    figure = at_width(draw, "85mm")
    assert (measured(figure)[2], "".join(figure.axes[0].get_title().split())) == ([], "".join(name.split()))


def test_panels_take_fewer_columns_in_print_and_later_figures_are_unaffected():
    def columns(width):
        return at_width(lambda: panels(3)[0], width).axes[0].get_gridspec().ncols

    style = dict(rcParams)
    assert [columns("170mm"), columns("85mm")] == [3, 1]
    with pytest.raises(InputError, match="Too soon"):
        at_width(Mock(side_effect=InputError("Too soon")), "85mm")
    assert (columns(None), dict(rcParams)) == (3, style)


@pytest.mark.slow
def test_a_pdf_keeps_its_text_and_an_image_for_print_has_300_dpi():
    figure, pdf, png = STAGES.plot("elasticities", width="4in"), BytesIO(), BytesIO()
    figure.savefig(pdf, format="pdf")
    figure.savefig(png, format="png")
    assert (b"/FontFile2" in pdf.getvalue(), b"/Type3" in pdf.getvalue(), Image.open(png).width) == (True, False, 1200)


def test_a_figure_is_an_image_in_a_notebook_and_is_given_to_pyplot_only_to_be_shown(monkeypatch):
    shown, before = [], pyplot.get_fignums()
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gcf()))
    figure = STAGES.plot("life_cycle")
    assert (Image.open(BytesIO(figure._repr_png_())).format, pyplot.get_fignums()) == ("PNG", before)
    figure.show()
    figure.show()
    pyplot.close(figure)
    assert (shown, pyplot.get_fignums()) == ([figure, figure], before)
