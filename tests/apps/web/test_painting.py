"""Painting a design on the marsh's map."""

import numpy as np
import pytest

pytest.importorskip("solara")

from apps.web.painting import Painting, design_of, with_stroke
from fishcore.errors import InputError


def test_any_painting_comes_back_from_its_text_and_a_cut_one_is_refused():
    rng, painting = np.random.default_rng(1), b""
    for brush in ("marsh", "creek", "eraser", "pond"):
        painting = with_stroke(painting, 50, brush, [*rng.integers(2500, size=40).tolist(), -1, 2500, "7"])
        text = Painting.write(painting)
        assert Painting.read(text) == painting
    for wrong in (
        text[:-8],
        "",
        "é",
        Painting.write(bytes(50)),
        Painting.write(b"\4" * 4),
        Painting.write(bytes(10**6)),
    ):
        with pytest.raises(InputError, match="not a whole design"):
            Painting.read(wrong)


def test_a_painting_that_leaves_no_open_water_is_refused():
    with pytest.raises(InputError, match="no channel or creek"):
        design_of("paper", 50, with_stroke(b"", 50, "marsh", range(2500)))
