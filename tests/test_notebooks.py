"""What a notebook shows of models and results, and of work in progress."""

import re
import sys
from base64 import b64decode
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image, ImageSequence

import fishsim
from fishcore.progress import progress

EXAMPLES = Path(__file__).parents[1] / "examples"


def check_shown(thing, *words):
    page = thing._repr_html_()
    (image,) = re.findall(r'src="data:image/png;base64,([^"]+)"', page)
    assert np.ptp(np.asarray(Image.open(BytesIO(b64decode(image))).convert("L"))) > 50  # which a blank one is not
    assert [word for word in words if word not in page] == []
    assert len(repr(thing)) < 2000


@pytest.mark.slow
@pytest.mark.parametrize("whose", ["ours", "hers"])
def test_a_run_is_seen_compared_and_reported(whose, tmp_path):
    system = fishsim.LakeModel if whose == "ours" else fishsim.load_system(EXAMPLES / "pond.py")
    change = {"walleye.adult.survival_multiplier": 0.8} if whose == "ours" else {"angling.limit_mm": 150}
    options, species = ({"quick": True}, "Walleye") if whose == "ours" else ({}, "Trout")
    model = system(seed=1, **options)
    assert "0 days run" in model._repr_html_()
    run, changed = model.run(years=3), system(seed=1, overrides=change, **options).run(years=3)
    check_shown(model, "1,095 days run")
    check_shown(run, species, *run.figures)
    assert any("ength" in axes.get_ylabel() for axes in run.plot("lengths").axes)
    with pytest.raises(fishsim.InputError, match="lengths"):
        run.plot("length")
    assert run.report(tmp_path / "report.html").read_text("utf-8").count("<img") == len(run.figures)
    check_shown(found := fishsim.compare(run, changed), *change)
    assert isinstance(found.plot(), Figure)


@pytest.mark.slow
def test_a_fit_and_its_matrix_are_shown(simulated):
    fit = fishsim.fit_model(fishsim.Run({name: simulated[name].query("year <= 30") for name in ("ages", "annual")}, {}))
    check_shown(fit, "Yellow perch")
    check_shown(matrix := fit.model.matrix("yellow_perch"), "elasticities")
    assert matrix.growth_rate == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_the_fit_of_her_own_system_gives_a_matrix():
    run = fishsim.load_system(EXAMPLES / "farm_pond.py")(seed=1).run(years=14)
    check_shown(fit := fishsim.fit_model(run), "Bluegill")
    check_shown(matrix := fit.model.matrix("bluegill"), "elasticities")
    assert matrix.growth_rate == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_a_posterior_is_shown():
    survey = pd.DataFrame([{"table": "annual", "quantity": "abundance", "year": 1, "value": 5000, "sd": 100}])
    fit = fishsim.calibrate(fishsim.ShadModel, survey, {"start.abundance": (1000, 9000)}, members=12, workers=1)
    check_shown(fit, "start.abundance", "72 runs")


def test_the_models_that_step_by_years_are_shown():
    check_shown(fishsim.ShadModel(), "ShadModel")
    (walleye := fishsim.WalleyeCohortModel(seed=1)).run(years=5)
    check_shown(walleye, "5 years run")


def test_a_marsh_shows_its_map(tiny):
    check_shown(marsh := tiny(), "MarshModel")
    assert marsh.draw_main_figure().axes[0].images[0].get_array().shape[:2] == (20, 30)


@pytest.mark.slow
def test_a_clip_has_a_frame_for_each_hour_of_a_tide(tiny, tmp_path):
    clip = (marsh := tiny()).clip(hours=13)
    frames = [np.asarray(one.convert("RGB")) for one in ImageSequence.Iterator(Image.open(BytesIO(clip.gif)))]
    assert len(frames) == marsh.hour == 13
    assert max((frame != frames[0]).any(axis=2).mean() for frame in frames) > 0.05  # far more than the title
    assert "data:image/gif" in clip._repr_html_()
    assert clip.save(tmp_path / "tide.gif").read_bytes() == clip.gif
    with pytest.raises(fishsim.InputError, match="exists"):
        clip.save(tmp_path / "tide.gif")


def test_without_a_kernel_progress_adds_and_imports_nothing():
    before = set(sys.modules)
    with progress("days", 3, print) as given, progress("days", 3) as missing:
        assert (given, missing) == (print, None)
    assert set(sys.modules) == before


@pytest.mark.slow
def test_in_a_kernel_long_work_has_one_bar_which_then_goes(monkeypatch):
    from nbclient import NotebookClient

    from tools.lessons import execute

    cells = {
        """
import time, threading, pandas as pd, fishsim, fishcore.progress as bars
def rest(pond):
    time.sleep(0.02)
class Pond(fishsim.System):
    species, processes = ["trout"], [rest]
bars._FIRST_S = 600
Pond(seed=1).run(days=5)
bars._FIRST_S, bars._EVERY_S = 0, 0.005""": [],
        "days = []; Pond(seed=1).run(days=20, on_day=lambda: days.append(1)); assert len(days) == 20": ["20 days"],
        "fishsim.WalleyeCohortModel(seed=1).run(years=90);": ["90 years"],
        "fishsim.sweep(Pond, {'scenario': ['baseline']}, replicates=3, days=5, workers=1);": ["3 runs"],
        "fishsim.sensitivity(fishsim.ShadModel, {'start.abundance': (1, 9), 'age0.survival': (0.01, 0.02)}, "
        "'abundance', samples=2, years=2, workers=1);": ["6 runs"],
        "survey = pd.DataFrame([dict(table='annual', quantity='abundance', year=1, value=5000, sd=100)])\n"
        "fishsim.calibrate(fishsim.ShadModel, survey, {'start.abundance': (1000, 9000)}, members=12, workers=1);": [
            "72 runs"
        ],
        "page = threading.Thread(target=lambda: Pond(seed=1).run(days=5)); page.start(); page.join()": [],
        "try: Pond(seed=1).run(days=9, on_day=lambda: time.sleep(0.2) or 1 / 0)\nexcept ZeroDivisionError: pass": [
            "9 days"
        ],
        "Pond(seed=1).run(days=8);": ["8 days"],
    }
    drawn, real = [], NotebookClient.process_message
    monkeypatch.setattr(NotebookClient, "process_message", lambda *given: drawn.append(given[1]) or real(*given))
    notebook = execute(new_notebook(cells=list(map(new_code_cell, cells))))
    bars = [one["content"]["data"]["text/plain"] for one in drawn if one["msg_type"] == "display_data"]
    assert [re.search(r"of (.*) in", bar)[1] for bar in bars] == [bar for own in cells.values() for bar in own]
    assert re.search(r'<progress value="1\d" max="20"', str(drawn))
    assert "<progress" not in str([cell.outputs for cell in notebook.cells])
