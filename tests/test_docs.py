import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.parametrize("page", ["matrices.md", "shad.md", "sweeps.md"])
def test_a_pages_python_samples_run_and_print(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    samples = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    assert samples
    for sample in samples:
        exec(sample, {})
        assert capsys.readouterr().out
