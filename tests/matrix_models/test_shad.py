import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from fishcore import InputError
from matrix_models import IntegralModel, ModelWarning
from matrix_models.shad import (
    CATALOGUE,
    ShadModel,
    compare_catches,
    describe_cycle,
    fit_age0_survival,
    fit_eggs,
    validate,
)
from matrix_models.shad.catches import read_catches
from matrix_models.shad.curves import eggs_per_female

pytestmark = pytest.mark.filterwarnings("ignore:The matrix is reducible")


def test_trajectories_match_the_authors_program(shared):
    runs = json.loads((shared / "reference/shad.json").read_text())["runs"]
    assert len(runs) == 4
    for case in runs:
        overrides = {"mesh.points": case["mesh"], "age0.spawners_only": case["p_b_in_density"]}
        model = ShadModel(case["label"].split()[0], overrides)
        abundance = model.run(years=3000 if case["mesh"] == 50 else 900).tables["annual"]["abundance"]
        assert abundance[:40].tolist() == approx(case["totals_years_0_to_39"], rel=1e-9)
        assert model.kernel.matrix.growth_rate == approx(case["lambda_at_zero_density"], rel=1e-9)
        assert describe_cycle(abundance).tolist() == approx(
            [case[key] for key in ("period", "mean", "min", "max")], rel=1e-6
        )


def test_the_scorecard_passes_and_can_fail():
    assert set(validate()["verdict"]) == {"pass"}
    assert "MISS" in set(validate(overrides={"age0.spawners_only": False})["verdict"])


def test_the_annual_table_agrees_with_itself():
    tables = ShadModel("final").run(years=12).tables
    annual = tables["annual"]
    assert (annual["abundance"] * annual["growth_rate"])[:-1].tolist() == approx(annual["abundance"][1:].tolist())
    assert tables["lengths"].groupby("year")["abundance"].sum().tolist() == approx(annual["abundance"].tolist())


def test_the_curves_fit_the_field_data_as_the_authors_did(shared):
    fitted = pd.concat(
        [fit_eggs(shared / "data/shad/egg_size.csv"), fit_age0_survival(shared / "data/shad/age0_survival.csv")]
    )
    assert fitted["estimate"].to_dict() == approx(
        {key: CATALOGUE.scenarios["final"][key] for key in fitted.index}, rel=1e-4
    )


def test_padding_to_the_drafts_last_midpoint_gives_its_table_1(shared):
    estimates = fit_eggs(shared / "data/shad/egg_size.csv", pad_to_mm=495)["estimate"]
    assert estimates.tolist() == approx([742_094, 314.44, -7.12], rel=1e-3)


def test_the_egg_curve_recovers_known_values():
    lengths = np.linspace(150, 450, 30)
    table = pd.DataFrame({"length": lengths, "eggs": eggs_per_female(lengths, 500, 280, -6)})
    assert fit_eggs(table, pad_to_mm=None)["estimate"].tolist() == approx([5e5, 280, -6])


def test_a_sample_starts_the_run_and_later_ones_are_compared():
    sample = pd.DataFrame(
        {"year": [2002, 2002, 2003, 2003], "length_min": [200, 250, 250, 300], "count": [100, 0, 30, 10]}
    )
    tables = ShadModel(overrides={"eggs.viable": 0, "mesh.lower_mm": 0}, lengths=sample).run().tables
    assert tables["annual"]["mean_length_mm"].tolist() == approx([225, 394.3 - (394.3 - 225) * np.exp(-0.6)], abs=0.05)
    assert tables["comparison"]["observed_share"].tolist() == [1, 0, 0, 0, 0.75, 0.25]
    assert tables["comparison"]["projected_share"].tolist() == approx([1, 0, 0, 0, 0.46, 0.54], abs=0.01)
    with pytest.raises(InputError, match="outside"):
        ShadModel(overrides={"mesh.upper_mm": 220, "growth.asymptote_mm": 200}, lengths=sample)


def test_a_mesh_shorter_than_the_fish_is_a_warning():
    with pytest.warns(ModelWarning, match="mesh misses"):
        ShadModel(overrides={"mesh.upper_mm": 200}).run()


def drifting(**options):
    """Survival and fecundity do not depend on size, so lambda is 0.6 + 0.5 whatever the growth."""
    growth, offspring = lambda new, z: norm.pdf(new, 0.8 * z + 2, 1), lambda new, _: norm.pdf(new, 4, 0.7)
    return IntegralModel(lambda _: 0.6, growth, lambda _: 0.5, offspring, **{"lower": 0, "upper": 9} | options)


def test_eviction_lowers_the_growth_rate_until_it_is_corrected():
    assert drifting().matrix.growth_rate == approx(1.1)
    assert drifting(eviction="ignore").matrix.growth_rate < 1.095
    assert drifting(eviction="ignore", lower=-5, upper=20).matrix.growth_rate == approx(1.1)
    assert drifting().evicted["growth"].iloc[-1] == approx(norm.sf(9, 0.8 * 8.955 + 2), rel=1e-3)


def test_the_stable_mean_size_is_the_analytic_one():
    model = drifting(lower=-5, upper=20)  # mean = (0.6 (0.8 mean + 2) + 0.5 x 4) / 1.1
    assert model.sizes @ model.matrix.stable_stage == approx(3.2 / 0.62)


def test_a_mesh_that_is_too_coarse_or_misses_is_pointed_out():
    with pytest.warns(ModelWarning, match="finer"):
        drifting(upper=16, mesh=6)
    with pytest.raises(InputError, match="misses the mesh"):
        drifting(lower=500, upper=600)


def test_growth_that_is_slower_than_the_mesh_can_show_is_pointed_out(recwarn):
    def slow(mesh):
        growth, offspring = lambda new, z: norm.pdf(new, z + 8, 4), lambda new, _: norm.pdf(new, 200, 40)
        survival, fecundity = lambda z: 0.95 * (z < 1900), lambda z: 1.2 * (z > 600)
        return IntegralModel(survival, growth, fecundity, offspring, lower=0, upper=2000, mesh=mesh)

    assert (slow(500).matrix.growth_rate, len(recwarn)) == (approx(1.009455, abs=1e-6), 0)
    with pytest.warns(ModelWarning, match="growth density is narrower than the bins, which are 20 wide"):
        slow(100)


def test_a_site_is_one_site_however_its_name_is_typed():
    typed = pd.DataFrame({"site": ["Pool 4", "POOL 4", "pool 4."] * 3, "year": range(1, 10), "catch": range(9)})
    assert read_catches(typed)["site"].tolist() == ["Pool 4"] * 9


def test_a_cycle_that_is_dying_away_has_no_period():
    years = np.arange(300)
    lasting, dying = (100 + 30 * fading**years * np.sin(2 * np.pi * years / 8) for fading in (1, 0.985))
    assert describe_cycle(lasting)["period_y"] == approx(8, abs=0.1)
    assert np.isnan(describe_cycle(dying)["period_y"])


def test_catches_that_are_the_models_own_cycle_are_recognised_and_noise_is_not():
    abundance, rng = ShadModel().run().tables["annual"]["abundance"], np.random.default_rng(1)
    effort = rng.uniform(1, 9, 30)
    sites = {"twin": abundance[50:80].to_numpy() * effort / 7, "noise": rng.lognormal(size=30)}
    catches = pd.concat(
        pd.DataFrame({"site": s, "year": range(30), "catch": c, "effort": effort}) for s, c in sites.items()
    )
    summary = compare_catches(abundance, catches.drop(index=[4, 5])).summary.set_index("site")
    assert summary.loc["twin", ["correlation", "period_y", "cv"]].tolist() == approx(
        [1, 8.52, summary.loc["twin", "model_cv"]], rel=0.03
    )
    assert (
        summary.loc["twin", ["period_p", "correlation_p"]].max()
        < 0.01
        < summary.loc["noise", ["period_p", "correlation_p"]].min()
    )
