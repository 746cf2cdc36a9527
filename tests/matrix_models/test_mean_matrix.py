"""A density-dependent model's matrix at its mean density."""

import numpy as np
import pytest

from benchmarks.oneida import oneida
from fishcore.errors import InputError
from matrix_models import DensityModel, ModelWarning, Rate, Species, fit_model, load_model


def perch(plus_group=False, **first_year):
    values = {"age1.survival": 0.5, "age2.survival": 0.8, "age2.fraction_mature": 0.25, "age2.fecundity": 200}
    values |= {"age3.fecundity": 1000} | ({"age3.survival": 0.3} if plus_group else {})
    rates = {name: Rate(intercept=value) for name, value in values.items()}
    rates |= first_year or {"yoy_survival": Rate(intercept=0.01)}
    stages = () if "yoy_survival" in rates else ("larva",)
    kind = Species(abundance=[100, 50, 30], female_share=0.4, plus_group=plus_group, stages=stages)
    return DensityModel(species={"perch": kind}, rates={f"perch.{name}": rate for name, rate in rates.items()})


@pytest.mark.parametrize(("plus_group", "corner"), [(False, 0), (True, 0.3)])
def test_a_model_without_density_dependence_gives_the_leslie_matrix_worked_by_hand(plus_group, corner):
    matrix = perch(plus_group).matrix("perch")
    np.testing.assert_allclose(matrix.matrix, [[0, 0.2, 4], [0.5, 0, 0], [0, 0.8, corner]])
    assert matrix.stages == ("age1", "age2", "age3")
    assert pytest.approx(0.5 * 0.2 + 0.5 * 0.8 * 4 / (1 - corner)) == matrix.R0


def test_a_population_that_would_explode_still_has_a_matrix():
    model = perch(yoy_survival=Rate(intercept=1)).with_rates({"perch.age3.fecundity": Rate(intercept=1e6)})
    assert model.matrix("perch").matrix.iloc[0, 2] == pytest.approx(4e5)


@pytest.mark.parametrize("plus_group", [False, True])
@pytest.mark.parametrize(
    "first_year",
    [
        {"yoy_survival": Rate(form="beverton_holt", intercept=20, terms={"perch.eggs": 0.01})},
        {
            "larva.duration_d": Rate(intercept=30),
            "larva.mortality_per_d": Rate(intercept=0.15, terms={"perch.eggs": 2e-6}),
        },
    ],
)
def test_lambda_is_one_at_equilibrium(plus_group, first_year):
    matrix = perch(plus_group, **first_year).matrix("perch", years=(190, 200))
    assert matrix.growth_rate == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("structure", ["age", "stage", "daily"])
def test_the_matrix_of_one_year_takes_each_species_to_the_next(structure):
    model = oneida(structure)
    values = model.project(2, noise="none").values
    for name, kind in model.species.items():
        before, after = np.array([values[f"{name}.age{age}.abundance"][:, 0] for age in kind.ages]).T
        np.testing.assert_allclose(model.matrix(name, years=(1, 1)).matrix.to_numpy() @ before, after)


def test_a_population_that_cycles_is_warned_of():
    delayed = Rate(form="beverton_holt", intercept=20, terms={"perch.eggs(t-1)": 0.01})
    with pytest.warns(ModelWarning, match=r"perch\.eggs ranges from .* in years 31 to 60"):
        perch(yoy_survival=delayed).matrix("perch")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::matrix_models.ExtrapolationWarning")
def test_a_fitted_model_is_near_replacement_and_gives_the_same_matrix_once_saved(simulated, tmp_path):
    model = fit_model(simulated).model
    again = load_model(model.save(tmp_path / "model.json"))
    for name in model.species:
        matrix = model.matrix(name)
        assert matrix.growth_rate == pytest.approx(1, abs=0.03)
        assert matrix.elasticity.to_numpy().sum() == pytest.approx(1)
        assert matrix.matrix.equals(again.matrix(name).matrix)


def test_an_unknown_species_and_impossible_years_are_refused():
    with pytest.raises(InputError, match=r"Unknown species 'perc'\. Did you mean 'perch'"):
        perch().matrix("perc")
    for years in (60, (0, 5), (9, 5), (1, 2, 3)):
        with pytest.raises(InputError, match="years"):
            perch().matrix("perch", years=years)
