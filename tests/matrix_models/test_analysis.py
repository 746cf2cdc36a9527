import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from fishcore import InputError, InputWarning
from matrix_models import (
    MatrixModel,
    ModelWarning,
    leslie,
    ltre,
    ltre_variance,
    quasi_extinction,
    stage_sensitivity,
    stochastic_growth_rate,
    transient_indices,
    vital_rate_sensitivity,
)

quiet = pytest.mark.filterwarnings("ignore::matrix_models.ModelWarning")


@quiet
def test_every_answer_matches_popbio(shared):
    cases = json.loads((shared / "reference/matrices.json").read_text())
    assert len(cases) == 8
    for case in cases:
        model = MatrixModel(case["U"], case["F"], case["stages"])
        names = {"lambda": "growth_rate", "generation_time_age_diff": "mean_parent_age", "A": "matrix"}
        same = "stable_stage reproductive_value damping_ratio sensitivity elasticity R0 generation_time life_expectancy"
        for key in [*names, *same.split()]:
            expected = case["generation_time_age_diff"] if case[key] is None else case[key]  # the limit of 0/0
            assert np.asarray(getattr(model, names.get(key, key))) == approx(np.array(expected), rel=1e-9, abs=1e-10), (
                key
            )
        for key in ("irreducible", "primitive", "ergodic"):
            assert getattr(model, key) is case[key]


def test_a_cycling_matrix_has_the_positive_real_root_and_says_that_it_cycles():
    model = MatrixModel([[0, 0, 0, 40], [0.5, 0, 0, 0], [0, 0.4, 0, 0], [0, 0, 0.25, 0]])
    assert model.growth_rate == approx(1.1892071150, abs=1e-10)
    with pytest.warns(ModelWarning, match="cycles with period 4"):
        elasticity = model.elasticity.to_numpy()
    assert elasticity[elasticity > 0] == approx([0.25] * 4)
    assert (model.irreducible, model.primitive, model.damping_ratio) == (True, False, approx(1))


def test_r0_counts_offspring_that_enter_two_stages():
    assert approx(2.5) == MatrixModel([[0, 0, 0], [0.5, 0.2, 0], [0, 0.4, 0.5]], [[0, 0, 3], [0, 0, 1], [0, 0, 0]]).R0


def test_a_stage_that_never_dies_leaves_r0_and_life_expectancy_undefined():
    model = MatrixModel([[0.2, 0], [0.4, 1]], [[0, 1.5], [0, 0]], ["young", "old"])
    assert model.growth_rate == approx(1.4717797887, abs=1e-10)
    with pytest.warns(ModelWarning, match="'old' never dies"):
        assert np.isnan(model.R0)
    assert model.life_expectancy.isna().all()
    assert np.isnan(model.generation_time)


def test_the_life_table_of_a_hand_worked_case():
    model = MatrixModel([[0.2, 0], [0.4, 0.5]], np.zeros((2, 2)))
    assert model.life_expectancy.tolist() == approx([2.25, 2])
    assert model.life_expectancy_variance.tolist() == approx([2.3125, 2])
    assert model.survivorship(2).tolist() == approx([1, 0.6, 0.32])
    assert model.survivorship(2, start="2").tolist() == approx([1, 0.5, 0.25])


@pytest.mark.parametrize("births", [2, 2 + 1e-12, 2 + 1e-7])
def test_generation_time_at_and_near_replacement_is_the_limit(births):
    model = MatrixModel([[0, 0], [0.25, 0.5]], [[0, births], [0, 0]])
    assert (model.growth_rate, model.R0, model.generation_time) == approx((1, 1, 3))


def test_a_reducible_matrix_says_that_the_outcome_depends_on_the_start():
    model = MatrixModel([[0.6, 0, 0], [0.2, 0.3, 0], [0, 0.3, 0.4]])
    with pytest.warns(ModelWarning, match="depends on the start"):
        assert model.reproductive_value.tolist() == [1, 0, 0]
    assert (model.growth_rate, model.irreducible, model.ergodic) == (0.6, False, False)
    assert model.stable_stage.tolist() == approx([3 / 8, 2 / 8, 3 / 8])


@pytest.mark.parametrize(
    ("matrix", "growth_rate", "cause"),
    [([[0.5, 0], [0.3, 0.5]], 0.5, "repeated"), (np.eye(3), 1, "repeated"), ([[0, 0], [0.5, 0]], 0, "dies out")],
)
def test_vectors_that_are_not_unique_are_nan(matrix, growth_rate, cause):
    model = MatrixModel(matrix)
    with pytest.warns(ModelWarning, match=cause):
        assert model.stable_stage.isna().all()
    assert model.elasticity.isna().all(axis=None)
    assert model.growth_rate == growth_rate


def test_r0_needs_to_know_which_entries_are_births():
    with pytest.warns(ModelWarning, match="which entries are births"):
        assert np.isnan(MatrixModel([[0, 2], [0.5, 0.5]]).R0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 2], [0.4, -0.01]],), "row 2, column 2: -0.01"),
        (([[0, 2], [0.4, "x"]],), "row 2, column 2: x is not a number"),
        ((np.array([[0, np.nan], [1, 0]]),), "row 1, column 2: nan"),
        (([[0, 2], [0.4]],), "row 2: it has 1 entries"),
        (([[0, 2, 1], [0.4, 0, 0]],), "2 rows and 3 columns"),
        (("a.csv",), "MatrixModel.read"),
        (([[0.5]], [[0, 1], [0, 0]]), "fertility matrix has 2 stages"),
        (([[0.5]], None, ["a", "b"]), "as many different names"),
    ],
)
def test_a_bad_matrix_is_refused_by_its_cell(arguments, message):
    with pytest.raises(InputError, match=message):
        MatrixModel(*arguments)


def test_survival_over_one_is_pointed_out():
    with pytest.warns(InputWarning, match="sums to 2.5"):
        MatrixModel([[0, 2], [0.5, 0.5]], [[0, 2], [0, 0]])


def test_names_carry_through_and_line_up_and_results_cannot_change_the_model():
    survival = pd.DataFrame([[0, 0], [0.5, 0.5]], ["egg", "adult"], ["egg", "adult"])
    fertility = pd.DataFrame([[0, 0], [3, 0]], ["adult", "egg"], ["adult", "egg"])
    model = MatrixModel(survival, fertility)
    assert model.matrix.loc["egg", "adult"] == 3
    assert model.project({"adult": 2}, 1).loc[1].to_dict() == {"egg": 6, "adult": 1}
    shares = model.stable_stage
    shares["egg"] = 9
    assert model.stable_stage["egg"] == approx(2 / 3)
    with pytest.raises(AttributeError):
        model.growth_rate = 2


@quiet
@given(arrays(float, (2, 4, 4), elements=st.floats(0.001, 0.24)), st.floats(0.1, 100))
def test_identities_hold_for_any_positive_matrix(parts, scale):
    model = MatrixModel(parts[0], scale * parts[1])
    a, w, v, growth = model.matrix, model.stable_stage, model.reproductive_value, model.growth_rate
    assert (a @ w).tolist() == approx((growth * w).tolist())
    assert (v @ a).tolist() == approx((growth * v).tolist())
    assert model.elasticity.sum().tolist() == approx(model.elasticity.sum(axis=1).tolist())
    assert stage_sensitivity(model)["elasticity"].sum() == approx(1)
    assert MatrixModel(parts[0], scale * parts[1] / model.R0).growth_rate == approx(1)
    assert model.survivorship(2000).sum() == approx(model.life_expectancy.iloc[0])


def test_a_fish_with_millions_of_eggs_keeps_its_precision():
    model = leslie([1e-7, 0.5], [0, 1e7, 4e7])  # lambda^3 = lambda + 2
    assert model.growth_rate == approx(1.5213797068045676, rel=1e-12)
    assert model.stable_stage.iloc[2] / model.stable_stage.iloc[0] == approx(5e-8 / model.growth_rate**2, rel=1e-10)


def test_transient_indices_of_a_hand_worked_case():
    model = MatrixModel([[0.5, 2], [0.25, 0]])  # lambda 1, w = (0.8, 0.2), v = (1, 2), so v . w = 1.2
    assert transient_indices(model).tolist() == approx([2, 0.75, 2, 0.75, 2 / 1.2, 1 / 1.2])
    assert transient_indices(model, model.stable_stage).tolist() == approx([1] * 6)
    delayed = transient_indices(
        leslie([0.5, 0.5], [0, 1, 2])
    )  # one adult gives 2, 1, 1.5, ...; a yearling 1.5, 1.5, ...
    assert delayed[["maximum_amplification", "first_step_attenuation"]].tolist() == approx([2, 0.5])


@quiet
def test_vital_rate_sensitivities_match_calculus_even_at_the_edge_of_their_range():
    table = vital_rate_sensitivity(lambda s, m: leslie([s], [0, m]), {"s": 1, "m": 4})
    assert table["sensitivity"].tolist() == approx([1, 0.25], rel=1e-5)  # lambda = sqrt(s m)
    assert table["elasticity"].tolist() == approx([0.5, 0.5], rel=1e-5)


def test_ltre_contributions_add_up_to_the_difference_and_to_the_variance():
    models = [leslie([s], [0.5, m], ["a", "b"]) for s, m in [(0.5, 2), (0.52, 2), (0.49, 2.1), (0.5, 1.95)]]
    growth = [model.growth_rate for model in models]
    assert ltre(models[2], models[0]).sum(axis=None) == approx(growth[2] - growth[0], rel=1e-3)
    assert ltre(models[1], models[0]).stack().idxmax() == ("b", "a")
    assert ltre_variance(models).sum(axis=None) == approx(np.var(growth, ddof=1), rel=0.03)  # to first order


def test_the_stochastic_growth_rate_of_a_scalar_is_the_mean_log():
    result = stochastic_growth_rate([[[0.9]], [[1.2]]], [0.75, 0.25])
    exact = 0.75 * np.log(0.9) + 0.25 * np.log(1.2)
    assert result["log_growth_rate"] == approx(exact, abs=3 * result["standard_error"])
    assert result["standard_error"] == approx(np.log(1.2 / 0.9) * np.sqrt(0.75 * 0.25 / 1e5), rel=0.25)
    assert result["tuljapurkar"] == approx(np.log(0.975) - 0.75 * 0.25 * 0.09 / (2 * 0.975**2))
    steady = leslie([0.5], [1, 4])
    assert stochastic_growth_rate([steady, steady], steps=50)["growth_rate"] == approx(2)


@pytest.mark.slow
def test_quasi_extinction_is_the_first_passage_of_a_random_walk():
    risk = quasi_extinction([[[0.5]], [[2]]], [100], 60, steps=5, replicates=40_000)
    exact = np.array([0, 1 / 2, 1 / 2, 5 / 8, 5 / 8, 11 / 16])
    assert risk["probability"].tolist() == approx(exact, abs=0.01)
    assert (risk["high"] - risk["low"]).iloc[1] == approx(2 * 1.96 * 0.5 / 200, rel=0.02)
    adults = quasi_extinction([leslie([0.5], [0, 2])], [100, 100], 60, steps=1, counted=["2"], replicates=5)
    assert adults["probability"].tolist() == [0, 1]


@pytest.mark.slow
def test_the_package_loads_no_mesa_numba_or_model():
    script = (
        "import sys, matrix_models.plots, matrix_models.shad; print({'mesa', 'numba', 'marsh_abm'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
