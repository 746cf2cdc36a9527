import json

import pandas as pd
import pytest

from fishcore.files.runs import Run
from marsh_abm import CATALOGUE
from marsh_abm.paper.baseline import BASELINE
from marsh_abm.paper.calibration import _Size

TINY = ["--set", "map.width=20", "--set", "map.height=10"]


def test_run_writes_a_folder_and_a_second_run_another(fishsim, tmp_path):
    for number in (1, 2):
        code, out, err = fishsim("run", "marsh", "--days", 2, "--seed", 3, *TINY)
        assert code == 0
        assert f"marsh-baseline-{number}" in out
    assert "Gulf killifish" in out
    assert "2/2" in err
    folder = tmp_path / "runs/marsh-baseline-1"
    record = json.loads((folder / "run.json").read_text())
    assert (record["seed"], record["parameters"]["map.width"], record["format_version"]) == (3, 20, 1)
    assert set(record["parameters"]) == set(CATALOGUE.entries)
    assert pd.read_csv(folder / "annual.csv")["days"].tolist() == [2] * 6
    assert Run.load(folder).make_report().html() == (folder / "report.html").read_text(encoding="utf-8")


def test_a_starting_config_does_not_undo_the_scenario_and_set_beats_both(fishsim, tmp_path):
    (tmp_path / "all.toml").write_text(fishsim("params", "marsh", "--toml")[1].replace("worth = 10.0", "worth = 20.0"))
    fishsim("run", "marsh", "--days", 1, "--config", "all.toml", "--scenario", "low-oxygen", "--out", "a", *TINY)
    values, stress = Run.load("a").record["parameters"], CATALOGUE.scenario("low-oxygen")["oxygen.stress_mg_l"]
    assert (values["agents.worth"], values["oxygen.stress_mg_l"], values["map.width"]) == (20, stress, 20)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run mrash", "Did you mean 'marsh'"),
        ("run marsh --scenario low_oxygen", "Did you mean 'low-oxygen'"),
        ("run marsh --set agents.worth", "KEY=VALUE"),
        ("run marsh --set agents.worth=0", "agents.worth cannot be 0"),
        ("run marsh --set agents.worth=5 --set agents.worth=6", "two values"),
        ("run marsh --scenario degraded --scenario=low-oxygen", "more than once"),
        ("run marsh --set seed=3", "Give it as --seed"),
        ("run marsh --set movement.reach_m=4", "The default is [6.0, 4.0"),
        ("run marsh --days 0", "from 1 day"),
        ("run marsh --habitat nowhere.asc", "Cannot read nowhere.asc"),
        ("run marsh --out .", "not empty"),
        ("run marsh --out mine.toml/run", "Cannot write to"),
        ("run marsh --scenario low-oxygen --config mine.toml", "different values"),
        ("params marsh --match zzz", "Unknown parameter"),
        ("validate marsh --set agents.wort=1 --out new", "Did you mean 'agents.worth'"),
        ("validate marsh --set oxygen.stress_mg_l=3 --out new", "one of the scorecard's treatments"),
        ("run lake --flow mine.toml", "--flow does not apply to lake"),
        ("run river --habitat mine.toml", "--habitat does not apply to river"),
        ("run walleye --temperature mine.toml", "--temperature does not apply to walleye"),
        ("run shad --checkpoint-every 1", "--checkpoint-every does not apply to shad"),
        ("sweep marsh --lengths mine.toml --out new", "--lengths does not apply to marsh"),
        ("calibrate marsh --targets mine.toml --out new", "mine.toml: Unknown target"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_leaves_nothing(fishsim, tmp_path, arguments, message):
    (tmp_path / "mine.toml").write_text("oxygen.stress_mg_l = 3")
    code, out, err = fishsim(*arguments.split())
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


def test_force_does_not_overwrite_the_runs_own_input(fishsim, tmp_path):
    (tmp_path / "map.csv").write_text("1,3\n2,4\n")
    code, _, err = fishsim("run", "marsh", "--habitat", "map.csv", "--days", 1, "--out", ".", "--force")
    assert (code, (tmp_path / "map.csv").read_text()) == (2, "1,3\n2,4\n")
    assert "would overwrite the input" in err


def test_params_shows_units_provenance_and_scenarios(fishsim):
    _, out, _ = fishsim("params", "marsh", "--match", "stranding")
    for text in ("tide.stranding_per_h = 0.0005", "[1/h]", "published", "low-oxygen-degraded"):
        assert text in out


@pytest.mark.thorough
def test_validate_scores_every_row_and_can_fail(fishsim, tmp_path):
    (tmp_path / "all.toml").write_text(fishsim("params", "marsh", "--toml")[1])
    coarse = ["--config", "all.toml", "--set", "agents.worth=60", "--set", "gulf_killifish.fecundity_multiplier=0.2"]
    code, out, _ = fishsim("validate", "marsh", "--seeds", 1, "--workers", 2, "--out", "card", *TINY, *coarse)
    card = pd.read_csv("card/scorecard.csv", index_col="quantity")
    assert code == 0
    assert (card["seeds"] == 1).all()
    assert card.loc[card.index.str.match("low-oxygen|degraded"), "kind"].value_counts().to_dict() == {"fitted": 88}
    assert "response over 10%" in out
    assert card.loc["gulf_killifish.eggs", "verdict"] == "MISS"
    for treatment in ("low-oxygen", "degraded"):  # a starting config does not undo them
        assert abs(card.loc[f"{treatment}: gulf_killifish.october_recruit_weight_g, % change", "mean"]) > 0
    assert "Miss: gulf_killifish.eggs" in out
    assert card["verdict"].tail(3).tolist() == ["pass"] * 3  # the books, and the repeated seed


@pytest.mark.thorough
def test_calibrate_moves_the_model_toward_a_users_target(fishsim, tmp_path, monkeypatch):
    key, target = "gulf_killifish.adult.half_saturation_scale", "gulf_killifish.eggs_per_brood"
    small = {"map.width": 20, "map.height": 10, "agents.worth": 60}
    monkeypatch.setattr("marsh_abm.paper.calibration._CALIBRATION.rough", _Size(small, ()))
    monkeypatch.setattr("marsh_abm.paper.calibration._CALIBRATION.knobs", {key: {"step": 0.2, "pull": 0}})
    monkeypatch.setattr("marsh_abm.paper.calibration.BASELINE", {target: BASELINE[target]})
    (tmp_path / "aims.toml").write_text(f"{target} = 44")
    fishsim("calibrate", "marsh", "--targets", "aims.toml", "--quick", "--trials", 3, "--workers", 1, "--out", "fit")
    assert CATALOGUE.read_config("fit/calibrated.toml")[key] < CATALOGUE.entries[key].value
    assert abs(pd.read_csv("fit/misfits.csv").iloc[0, 1]) < 0.2
