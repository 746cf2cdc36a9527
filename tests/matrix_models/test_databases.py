"""Many matrices at once, and the awkward ones among them. R 4 wrote the files in `databases`, of made-up matrices."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from fishcore import InputError
from matrix_models import IntegralModel, MatrixModel, analyze_database

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", ["list.RData", "rcompadre.rda"])
def test_rs_own_files_give_a_row_for_each_matrix(name):
    table = analyze_database(Path(__file__).with_name("databases") / name)
    assert table["SpeciesAccepted"].tolist() == ["Perca fluviatilis", "Sander vitreus", "Esox lucius"]
    assert table.loc[1, ["lambda", "R0", "generation_time", "life_expectancy"]].tolist() == approx([1, 1, 3, 1.5])
    assert "unknown entries, the first in row 1, column 2" in table.loc[2, "problem"]
    assert (table.loc[3, "lambda"], "matC has 4 unknown" in table.loc[3, "cautions"]) == (approx(1.4717797887), True)


def test_a_flat_export_is_read_by_rows_and_one_bad_matrix_spoils_no_other(tmp_path, fishsim):
    export = {
        "MatrixID": [11, 12, 13, 14, 15],
        "matA": ["[0 2 0.25 0.5]", "[0 2;0.25 0.5]", "[1 2 3]", "[0 2 0.4 -0.01]", None],
        "matU": ["[0 0 0.25 0.5]", "[0 0;0.25 0.1]", None, None, None],
        "matF": "[0 1.5 0 0]",
        "matC": "[0 0.5 0 0]",
    }
    pd.DataFrame(export).to_csv(tmp_path / "flat.csv", index=False)
    assert "Analysed 2 of 5" in fishsim("matrix", "database", "flat.csv", "--out", "all.csv")[1]
    table = pd.read_csv("all.csv").set_index("MatrixID")
    assert table.loc[11, ["lambda", "R0", "life_expectancy"]].tolist() == approx([1, 1, 1.5])
    assert (table.loc[12, "lambda"], "do not add up" in table.loc[12, "cautions"]) == (approx(1), True)
    for said, problem in zip(("3 entries", "row 2, column 2", "0 entries"), table["problem"].dropna(), strict=True):
        assert said in problem


def test_a_damaged_r_file_is_refused(tmp_path):
    (tmp_path / "cut.RData").write_bytes((Path(__file__).with_name("databases") / "list.RData").read_bytes()[:200])
    with pytest.raises(InputError, match="cannot be read as R data"):
        analyze_database(tmp_path / "cut.RData")


def test_a_wide_mesh_has_the_reproductive_values_that_iteration_gives():
    growth, young = lambda new, z: norm.pdf(new, 40 + 0.8 * z, 15), lambda new, z: norm.pdf(new, 60, 15)
    model = IntegralModel(lambda z: 0.6, growth, lambda z: 2e-7 * z**3, young, lower=0, upper=800).matrix
    assert model.reproductive_value.iloc[-1] == approx(350.4, abs=0.05)


@pytest.mark.parametrize("seed", range(30))
def test_each_entry_of_each_eigenvector_meets_its_equation_however_small(seed):
    rng = np.random.default_rng(seed)
    order = rng.integers(2, 25)
    matrix = 10 ** rng.uniform(-12, 2, (order, order)) * (rng.random((order, order)) < 0.1)
    matrix += np.roll(np.diag(10 ** rng.uniform(-6, 0, order)), 1, axis=0)
    model = MatrixModel(matrix)
    w, v = model.stable_stage.to_numpy(), model.reproductive_value.to_numpy()
    assert np.r_[matrix @ w / w, v @ matrix / v] == approx(model.growth_rate, rel=1e-8)


def test_a_stage_that_never_dies_spoils_only_the_stages_that_reach_it():
    model = MatrixModel([[0.2, 0, 0], [0.3, 0.5, 0], [0, 0, 1]], [[0, 2, 0], [0, 0, 0], [0, 0, 0]])
    assert [model.R0, *model.life_expectancy] == approx([1.5, 2, 2, np.nan], nan_ok=True)
    barren = MatrixModel([[0.2, 0, 0], [0.3, 0.5, 0], [0, 0.1, 1]], [[0, 2, 0], [0, 0, 0], [0, 0, 0]])
    assert [barren.R0, *barren.life_expectancy] == approx([1.5, np.nan, np.nan, np.nan], nan_ok=True)


def test_survival_over_one_has_no_variance_of_life():
    model = MatrixModel([[0, 0], [1.5, 0]], [[0, 2], [0, 0]])
    assert model.life_expectancy_variance.tolist() == approx([np.nan, 0], nan_ok=True)


@pytest.mark.parametrize("text", ["0,NA\n0,0\n", "NA,NA\nNA,0\n", "a,b\nnan,1\n0.5,0\n"])
def test_a_rate_that_is_missing_is_called_unknown(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match="this rate is unknown"):
        MatrixModel.read(tmp_path / "a.csv")
