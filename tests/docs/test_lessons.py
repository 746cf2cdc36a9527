"""The lessons, as a student gets them in a real Jupyter kernel. The site shows these same outputs."""

import re

import pytest
from nbclient.exceptions import CellExecutionError

from tools import lessons
from tools.lessons import LESSONS, ROOT, as_markdown, executed


def figures_of(cell):
    forms = [output.get("data", {}) for output in cell.outputs]
    return sum(one["text/html"].count("<img") if "text/html" in one else "image/png" in one for one in forms)


@pytest.mark.docs
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_runs_and_its_figures_appear(lesson):
    notebook = executed(lesson)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    showing = [cell for cell in cells if re.search(r"\.plot\b|\.clip\(|\.compare\(|\n[\w.\[\]\"]+$", cell.source)]
    assert showing
    assert [figures_of(cell) for cell in showing] == [1] * len(showing)
    page = as_markdown(notebook)
    assert page.count("<img") == len(showing)
    assert not re.search("<progress|ipykernel_", page)
    if lesson.stem.startswith("lesson7"):  # whose text says that a reserve pays only where fishing is heavy
        assert re.findall(r"died fishing \(g\) ([+-])", page) == ["+", "-"]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_is_listed_and_has_no_plotting_code_of_its_own(lesson):
    assert lesson.name in (ROOT / "docs/teaching.md").read_text("utf-8")
    assert "matplotlib" not in lesson.read_text("utf-8")


@pytest.mark.slow
def test_a_lesson_is_run_again_only_when_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(lessons, "CACHE", tmp_path)
    (lesson := tmp_path / "lesson.py").write_text("# %%\nimport os\nos.getpid()\n")
    assert executed(lesson).cells[0].outputs == executed(lesson).cells[0].outputs != []
    lesson.write_text("# %%\n1 / 0\n")
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        executed(lesson)
