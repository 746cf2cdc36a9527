import json

import numpy as np
import pytest
from pytest import approx

from benchmarks.oneida import WAB, YY, oneida
from fishcore import InputError
from matrix_models import DensityModel, ExtrapolationWarning, Rate, Species, leslie, load_model


def single(yoy=None, stages=None, **fields):
    """A species of three ages that starts with 10,000 eggs."""
    rates = {"fish.age1.survival": 0.5, "fish.age2.survival": 0.8, "fish.age3.fecundity": 400}
    rates = {name: Rate(intercept=value) for name, value in rates.items()}
    for stage, (mortality, days) in (stages or {}).items():
        daily = isinstance(mortality, Rate)
        rates[f"fish.{stage}.{'daily_survival' if daily else 'mortality_per_d'}"] = (
            mortality if daily else Rate(intercept=mortality)
        )
        rates[f"fish.{stage}.duration_d"] = Rate(intercept=days)
    rates |= {} if stages else {"fish.yoy_survival": yoy or Rate(intercept=0.02)}
    return DensityModel(
        species={"fish": Species(abundance=[100, 60, 50], stages=list(stages or {}))}, rates=rates, **fields
    )


def test_constant_rates_give_the_leslie_matrix():
    expected = leslie([0.5, 0.8], [0, 0, 0.5 * 400 * 0.02]).project([100, 60, 50], 29)
    assert single().project(30).ages["abundance"].tolist() == approx(expected.to_numpy().ravel().tolist())


@pytest.mark.parametrize(
    ("form", "intercept", "slope", "eggs"),
    [("beverton_holt", 20, 0.002, (80 - 20) / 0.002), ("ricker", -3.5, -1e-4, (np.log(80) - 3.5) / 1e-4)],
)
def test_density_dependence_settles_where_a_yearling_replaces_itself(form, intercept, slope, eggs):
    model = single(Rate(form=form, intercept=intercept, terms={"fish.eggs": slope}))  # a yearling lays 80 eggs
    assert model.project(300).annual["eggs"].iloc[-1] == approx(eggs)


def test_the_printed_equations_give_table_3s_survivals():
    at = {WAB: 115_000, YY: 10_740, "yellow_perch.eggs": 5.25e6}
    rates = oneida("stage").rates
    stages = [f"yellow_perch.{stage}" for stage in ("egg", "yolk_sac", "larva", "juvenile")]
    first_year = np.exp(
        -sum(rates[f"{s}.mortality_per_d"].mean(at) * rates[f"{s}.duration_d"].mean(at) for s in stages)
    )
    assert first_year == approx(0.00209, rel=0.02)
    assert rates["yellow_perch.age1.survival"].mean(at) == approx(0.036, abs=5e-4)
    assert rates["walleye.age1.survival"].mean(at) == approx(0.575, abs=5e-4)


def test_stragglers_are_never_promoted_as_they_stand():
    stages = {"egg": (0.0199, 21.3), "yolk_sac": (0.09, 3), "larva": (0.0639, 35.6), "juvenile": (0.0108, 295.3)}
    finished, dropped = (
        single(stages=stages).project(1, stragglers=s).annual["yoy_survival"][0] for s in ("finish", "drop")
    )
    assert (finished, dropped) == approx((0.00212, 0.00206), abs=5e-6)
    by_day = stages | {"juvenile": (Rate(intercept=np.exp(-0.0108)), 295.3)}
    assert single(stages=by_day).project(1).annual["yoy_survival"][0] == approx(finished, rel=1e-9)


def test_daily_density_dependence_by_hand():
    crowded = Rate(intercept=0.9, terms={"fish.larva.abundance": -1e-5})
    result = single(stages={"egg": (np.log(2), 1), "larva": (crowded, 1)}).project(2)
    assert result.young["survival"][:2].tolist() == approx([0.5, 0.9 - 1e-5 * 5000])
    assert result.annual["yearlings"][1] == approx(5000 * 0.85)


def test_sizes_grow_with_their_cohort_and_set_fecundity():
    values = oneida().project(3, noise="none").values
    gain = 330 + 0.006 * values[YY][0] - 1.8e-3 * values[WAB][1]  # last year's perch, and this year's walleye
    assert values["walleye.age6.weight_g"][2] == approx(values["walleye.age5.weight_g"][1] + gain)
    assert values["walleye.age6.fecundity"] == approx(70.6 * values["walleye.age6.weight_g"] - 7900)
    assert values["yellow_perch.age5.fraction_mature"][0] == approx(1 / (1 + np.exp(-(202 - 197.5) / 9.32)))


def test_the_order_of_the_species_does_not_matter():
    model = oneida("stage")
    swapped = DensityModel(species=dict(reversed(model.species.items())), rates=model.rates)
    assert swapped.project(30, noise="none").values[WAB] == approx(model.project(30, noise="none").values[WAB])


def test_imposed_changes_multiply_survival_and_thin_eggs_before_density_acts():
    model = single(Rate(form="beverton_holt", intercept=20, terms={"fish.eggs": 0.002}))
    result = model.project(2, survival={"egg": 0.5, "fish.adult": [1.5, 1], "yearling": 0.9, "age1+": 0.9})
    first = result.annual.iloc[0]
    assert (first["eggs"], first["effective_eggs"], first["yoy_survival"]) == approx((10_000, 5000, 1 / 30))
    assert result.ages["survival"][[0, 1, 4]].tolist() == approx([0.405, 1, 0.72])
    assert result.bounded.to_dict() == {"fish.age2 (imposed change)": 0.5}
    staged = single(stages={"egg": (0.1, 10), "larva": (0.05, 20)})
    assert staged.project(1, survival={"larva": 0.5}).annual["yoy_survival"][0] == approx(0.5 * np.exp(-2))


def test_noise_has_its_stated_spread_and_a_seed_repeats_it_under_any_change():
    model = single(Rate(intercept=0.02, residuals="lognormal", sd=0.2263, log_mean=-0.026))
    draws = model.project(2, 20_000, noise="all").values["fish.yoy_survival"]
    assert (draws.mean(), np.log(draws).std()) == approx((0.02, 0.2263), rel=0.01)
    changed = model.project(2, 20_000, noise="all", survival={"adult": 0.5})
    assert (changed.values["fish.yoy_survival"] == draws).all()
    assert (model.project(2, 20_000, noise="all", seed=2).values["fish.yoy_survival"] != draws).all()
    assert model.project(2, 9).values["fish.yoy_survival"].std() == approx(0)


def test_a_line_that_goes_negative_is_bounded_and_counted():
    result = single(Rate(intercept=0.05, terms={"fish.eggs": -5.1e-6})).project(4)  # eggs: 10,000, 9,600, 8,000, 0
    assert result.annual["yoy_survival"].tolist() == approx([0, 0.00104, 0.0092, 0.05])
    assert result.bounded.to_dict() == {"fish.yoy_survival": 0.25}


def test_leaving_the_range_of_the_data_is_a_warning(recwarn):
    model = single(
        Rate(form="beverton_holt", intercept=20, terms={"fish.eggs": 0.002}), ranges={"fish.eggs": (7e3, 4e4)}
    )
    assert model.project(100).extrapolated["share_outside"].tolist() == [0]
    assert not recwarn
    with pytest.warns(ExtrapolationWarning, match="fish.eggs is outside 7000 to 4e"):
        model.project(100, survival={"egg": 0.3})


def test_a_saved_model_opens_whole_and_is_not_overwritten(tmp_path):
    model = oneida("daily")
    assert load_model(model.save(tmp_path / "model.json")) == model
    with pytest.raises(InputError, match="exists"):
        single().save(tmp_path / "model.json")


def test_a_model_stored_in_format_1_still_opens(tmp_path):
    rates = {
        "fish.yoy_survival": {"form": "ricker", "intercept": -3, "terms": {"fish.eggs(t-1)": -1e-4}, "sd": 0.01},
        "fish.age1.survival": {"intercept": 0.5, "residuals": "lognormal", "sd": 0.2, "log_mean": -0.02},
        "fish.age2.fecundity": {"intercept": 400},
    }
    stored = {
        "format_version": 1,
        "kind": "age_structured",
        "species": {"fish": {"abundance": [100, 50]}},
        "rates": rates,
    }
    (tmp_path / "old.json").write_text(json.dumps(stored))
    second = load_model(tmp_path / "old.json").project(2, noise="none").annual.iloc[1]
    assert (second["yearlings"], second["adults"]) == approx((1e4 * np.exp(-4), 50))
    (tmp_path / "new.json").write_text(json.dumps(stored | {"format_version": 3}))
    with pytest.raises(InputError, match="Upgrade fishsim"):
        load_model(tmp_path / "new.json")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: single().with_rates({"fish.age2.survivl": Rate(intercept=1)}), "Did you mean 'fish.age2.survival'"),
        (lambda: single(Rate(intercept=1, terms={"fish.egs": 1})), "Did you mean 'fish.eggs'"),
        (lambda: single().with_rates({"fish.age3.fecundity": Rate(intercept=1, terms={"fish.eggs": 1})}), "predictor"),
        (lambda: DensityModel(species=single().species, rates={}), "needs one rate named fish.yoy_survival"),
        (lambda: Rate(intercept=float("nan")), "intercept: input should be a finite number"),
        (lambda: single().project(survival={"age3": 0.5}), "ages that do are 1 to 2"),
        (lambda: single().project(survival={"adult": -1}), "multiplier of adult"),
        (lambda: single().project(200, 10**7), "replicates must be"),
        (lambda: single().project(5000), "nothing in this model limits its growth"),
    ],
)
def test_a_faulty_model_or_request_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
