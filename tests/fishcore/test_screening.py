"""A fit looks at its observations before it believes them."""

from contextlib import nullcontext
from pathlib import Path

import pandas as pd
import pytest

from fishcore import InputError, InputWarning
from fishcore.experiments.sweeps.store import Store
from fishsim import Run, WalleyeCohortModel, calibrate

RANGES = {"fishing.mortality_per_y": (0.05, 0.6)}


@pytest.fixture(scope="module")
def seen():
    """Twenty yields, at a fishing rate of 0.25."""
    annual = WalleyeCohortModel(seed=9, overrides={"fishing.mortality_per_y": 0.25}).run(years=20).tables["annual"]
    yields = annual["yield_kg"].round(1)
    return annual[["year"]].assign(table="annual", quantity="yield_kg", value=yields, sd=(0.05 * yields).round(1))


def fit(table, folder, model=WalleyeCohortModel):
    table.to_csv(path := Path(folder, "seen.csv"), index=False)
    return calibrate(model, path, RANGES, members=12, workers=1)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda seen: pd.concat([seen, *[seen[4:5]] * 30]), "seen.csv, lines 6, 22, .* and 23 more are .* 31 times"),
        (lambda seen: pd.concat([seen, seen[:2]]), "lines 2 and 22 are the same.* repeated too: .*seen.csv, line 23"),
        (lambda seen: seen.assign(value=seen["value"].mask(seen["year"] == 7, -99)), "line 8: -99 is a code"),
        (lambda seen: pd.concat([seen] * 1000), "over the limit of 5,000 observations"),
    ],
)
def test_a_repeat_a_code_or_too_many_rows_are_refused_before_any_run(seen, tmp_path, monkeypatch, spoil, message):
    monkeypatch.delattr(Store, "fill")
    if "limit" in message:
        monkeypatch.delattr("fishcore.experiments.observed.observations._matched")  # which is what takes the time
    with pytest.raises(InputError, match=message):
        fit(spoil(seen), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_tenfold_typing_error_is_named_and_more_model_error_is_not_advised(seen, tmp_path, factor):
    early = pytest.warns(InputWarning, match="After the first round, .*seen.csv, line 13 lies far from every member")
    with early if factor > 1 else nullcontext():  # a tenth is not beyond the members until they have drawn together
        found = fit(seen.assign(value=seen["value"].mask(seen["year"] == 12, factor * seen["value"])), tmp_path)
    assert "seen.csv, line 13 lies far from every member" in found.remarks[0]
    assert "model error" not in " ".join(found.remarks)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::fishcore.InputWarning")
def test_sound_observations_get_no_remark_and_a_model_needs_no_column_of_abundance(seen, tmp_path):
    class YieldsAlone(WalleyeCohortModel):
        def results(self):
            run = super().results()
            return Run({"annual": run.tables["annual"][["year", "yield_kg"]]}, run.record)

    found = fit(seen, tmp_path, YieldsAlone)
    assert (found.remarks, found.parameters["low"].item() < 0.25 < found.parameters["high"].item()) == ([], True)
