import json
import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import fishsim as package
from fishcore.describing import describe_with_parameters
from fishcore.describing.references import IN_FULL, cited_in
from fishcore.system.outline import HOOKS

ROOT = Path(__file__).parents[2]
FORMATS = ROOT / "tests/formats"
SMALL = {"agents.larvae": 40, "agents.per_age": 4}


class Cormorants(package.Process):
    """Cormorants take small fish."""

    rate_per_d = package.Parameter(0.002, "1/d", range=(0, 1), source="Smith and Jones (2020)")
    scars = package.Column(0, "-", about="Attacks survived")

    def step(self, lake):
        lake.fish.die(self.rate_per_d, cause="cormorants")


def lake(overrides=None, **options):
    return package.LakeModel(seed=1, overrides=SMALL | (overrides or {}), **options)


def scheduled(description):
    return re.findall(r"^\| \d+ \| `(\w+)`", description, re.MULTILINE)


@pytest.fixture
def pond(fishsim, tmp_path):
    """A run of a user's system, whose file leaves a mark whenever it is run."""
    mark = f"\nopen({str(tmp_path / 'mark')!r}, 'w').close()\n"
    (tmp_path / "pond.py").write_text((ROOT / "examples/pond.py").read_text() + mark)
    package.load_system(tmp_path / "pond.py")(seed=1, overrides={"angling.limit_mm": 300}).run(days=2).save("run")
    (tmp_path / "mark").unlink()
    return tmp_path / "run"


def edit_record(folder, change):
    record = json.loads((folder / "run.json").read_text())
    change(record)
    (folder / "run.json").write_text(json.dumps(record))


def test_it_follows_a_replaced_rule_an_added_process_and_a_changed_value(tmp_path):
    rule = package.LakeModel.rulebook["fecundity"]
    (tmp_path / "mine.py").write_text(f"EGGS = 1234.5\n\n\ndef {rule.heading}:\n    return EGGS\n")
    changes = [{"day": 2, "cormorants.rate_per_d": 0.5}, {"year": 9, "cormorants.rate_per_d": 0.25}]
    plain = lake()
    own = lake({"temperature.mean_c": 12.25, "changes": changes}, rules=tmp_path / "mine.py", processes=[Cormorants()])
    with pytest.warns(package.InputWarning, match="not reached"):
        run = own.run(days=2)
    before, after = package.describe(plain.results()), package.describe(run)

    assert after == package.describe(run.save(tmp_path / "run"))
    assert scheduled(before) == [one.name for one in plain.processes]
    assert scheduled(after) == [one.name for one in own.processes]
    assert re.findall(r"`(\w+)` \(the user's\)", after) == ["cormorants"]
    assert "\n    ".join(rule.body) in before
    assert "\n    ".join(rule.body) not in after
    changed = after.partition("### Values that were changed")[2].partition("###")[0]
    assert "| `temperature.mean_c` | 12.25 |" in changed
    assert "| `temperature.mean_c` | 9.9 |" in before.partition("### Other values")[2]
    for words in (
        *("return EGGS", "EGGS = 1234.5", "Cormorants take small fish.", 'cause="cormorants"', "Attacks survived"),
        *("- Smith and Jones (2020)", "| Day 2 of year 1 | `cormorants.rate_per_d` | 0.5 |", "year 9 (not reached"),
    ):
        assert words in after
        assert words not in before
    assert all(f"#### `{name}`" in before for name in package.LakeModel.rulebook)
    assert "Sable, S. E. 2007" in before


def test_a_folders_code_is_shown_and_never_run(fishsim, pond, tmp_path):
    code, out, _ = fishsim("describe", pond)
    assert (code, scheduled(out)) == (0, ["stocking", "growth", "angling"])
    assert "fish.weight_g = 1e-5 * fish.length_mm**3" in out
    assert "hatchery records" in out
    assert str(tmp_path) not in out

    edit_record(pond, lambda record: record["outline"].update(based_on="pond.py"))
    assert fishsim("describe", pond)[0] == 0
    edit_record(pond, lambda record: record.pop("outline"))
    assert re.search("(?s)does not hold this system's entities.*class Angling", package.describe(pond))
    edit_record(pond, lambda record: record.update(system="pond.py", system_code=None))
    assert fishsim("describe", pond)[0] == 0
    assert not (tmp_path / "mark").exists()


def test_it_writes_a_table_beside_the_text_and_overwrites_neither(fishsim, pond):
    assert fishsim("describe", pond, "--out", "paper/methods.md")[0] == 0
    assert Path("paper/methods.md").read_text("utf-8") == package.describe(pond)
    first = pd.read_csv("paper/methods-parameters.csv").iloc[0]
    assert first[["parameter", "value", "set_by", "default"]].tolist() == ["angling.limit_mm", 300, "user", 250]
    Path("paper/methods.md").unlink()
    code, _, error = fishsim("describe", pond, "--out", "paper/methods.md")
    assert (code, "methods-parameters.csv exists" in error) == (2, True)
    assert fishsim("describe", pond, "--out", "paper/methods.md", "--force")[0] == 0
    assert "name it methods.md" in fishsim("describe", pond, "--out", "methods.docx")[2]


def test_ready_processes_bring_only_their_own_equations():
    class Tank(package.System):
        species, processes = ["trout"], [package.processes.Seasons()]

    description = package.describe(Tank(seed=1).results())
    assert re.findall(r"^#### `(\w+)`$", description, re.MULTILINE) == ["seasonal_temperature_c"]


def test_it_says_that_a_run_was_quick_or_scripted_and_names_a_file_without_its_folder(tmp_path):
    class Mine(package.LakeModel):
        pass

    days = pd.date_range("2001-01-01", "2002-12-31")
    pd.DataFrame({"date": days, "temperature_c": 10.0}).to_csv(tmp_path / "logger.csv", index=False)
    description = package.describe(Mine(seed=1, quick=True, temperature=tmp_path / "logger.csv").results())
    assert re.search("(?s)was scripted.*Mine.*This is a quick run.*logger.csv", description)
    assert str(tmp_path) not in description


def test_older_folders_are_described_for_what_they_are():
    walleye, marsh = package.describe(FORMATS / "run-1"), package.describe(FORMATS / "run-1-marsh")
    assert "Jensen, A. L. 1999" in walleye
    assert "The rules have changed since this run" in walleye
    assert "The rules have changed since this run" in marsh
    assert re.search(r"`oxygen.stress_mg_l` \| 1.5 \|.*\| The scenario \|", marsh)


def test_it_names_each_process_that_is_seen_to_run_in_the_order_in_which_it_does():
    model, ran = lake(processes=[Cormorants()]), []

    def watch(frame, event, _):
        owner = frame.f_locals.get("self") if event == "call" and frame.f_code.co_name in HOOKS else None
        if isinstance(owner, package.Process):
            ran.append((owner.name, frame.f_code.co_name))

    model.run(days=364)
    sys.setprofile(watch)
    try:
        run = model.run(days=2)  # over the end of a year
    finally:
        sys.setprofile(None)
    description = package.describe(run)
    rows = dict(re.findall(r"^\| \d+ \| `(\w+)`[^|]*\| ([^|]+)", description, re.MULTILINE))
    assert {name for name, _ in ran} == set(rows)
    assert all(HOOKS[hook] in rows[name].lower() for name, hook in ran)
    daily = list(dict.fromkeys(name for name, hook in ran if hook == "step"))
    assert daily == [name for name in rows if name in daily]
    assert daily[-1] == "cormorants"


def test_her_changes_come_first_with_her_own_sources():
    mine = {"temperature.mean_c": {"value": 12.25, "source": "Lee, A. 2021. Warm lakes."}}
    changes = [{"day": 2, "temperature.mean_c": {"value": 13.0, "source": "Ito (2019)"}}]
    description, table = describe_with_parameters(lake(mine | {"changes": changes}).run(days=2))
    first = table[:3].set_index("parameter")
    assert first["source"].to_dict() == {"temperature.mean_c": "Lee, A. 2021. Warm lakes.", **dict.fromkeys(SMALL, "")}
    assert "Oneida" in first["default_source"]["temperature.mean_c"]
    assert (table["source"] == table["default_source"])[3:].all()
    assert re.search(r"`temperature.mean_c` \| 12.25 \|.*\| Lee, A. 2021. Warm lakes. \| 9.9 \(", description)
    assert re.search(r"`agents.larvae` \| 40 \|.*\| For the author to give \|", description)
    assert "| `temperature.mean_c` | 13.0 | C | Ito (2019) |" in description
    assert "- Ito (2019)\n- Lee, A. 2021. Warm lakes." in description.partition("## References")[2]


@pytest.mark.parametrize(
    ("model", "part", "equation"),
    [
        (package.WalleyeCohortModel, "spawning", "return -expm1(-growth.feeding * food)"),
        (package.ShadModel, "recruitment", "return at_zero * np.exp(-decay * density)"),
    ],
)
def test_a_model_without_processes_has_a_schedule_and_equations_that_name_its_real_parameters(model, part, equation):
    description = package.describe(model().run(years=2))
    assert part in scheduled(description)
    assert equation in description
    named = set(re.findall(r"`(\w+\.\w+)`", description.partition("## Parameters")[0]))
    assert len(named) > 8
    assert named <= model.catalogue.entries.keys()


def test_a_sweep_and_a_fit_say_what_was_varied_or_fitted(tmp_path):
    vary = {"fishing.mortality_per_y": [0.15, 0.45]}
    package.sweep(package.WalleyeCohortModel, vary, replicates=1, years=2, workers=1, out=tmp_path / "sweep")
    description = package.describe(tmp_path / "sweep")
    assert "| `fishing.mortality_per_y` | 0.15, 0.45 |" in description
    assert "| `fishing.mortality_per_y` | varied |" in description
    ranges = {"start.abundance": (1000, 2000)}
    package.sensitivity(package.ShadModel, ranges, "abundance", samples=2, years=2, workers=1, out=tmp_path / "morris")
    assert re.search(
        r"(?s)`abundance` by Morris.*`start.abundance` \| 1000 \| 2000", package.describe(tmp_path / "morris")
    )
    assert "| `fishing.mortality_per_y` | 0.05 to 0.6 | 0.1431 |" in package.describe(FORMATS / "fit-1")


@pytest.mark.slow
def test_a_sweep_states_its_spin_up_its_uncertain_values_and_its_questions(tmp_path):
    class Pond(package.load_system(ROOT / "examples/pond.py")):
        scenarios = {"closed": {"angling.rate_per_d": 0.0}}

    def described(name, vary, **options):
        package.sweep(Pond, vary, days=1, spin_up=1, workers=1, out=tmp_path / name, **options)
        return package.describe(tmp_path / name)

    questions = {"within": "angling.limit_mm", "risk": "end_abundance<5", "replicates": 2}
    vary = {"angling.limit_mm": [200], "stocking.number": [10, 20]}
    description = described("a", vary, uncertain={"growth.rate_mm_d": (0.3, 0.6)}, **questions)
    for words in (
        "a spin-up of 1 year, which the results leave out",
        "values of `angling.limit_mm` and `stocking.number` took effect after it",
        "| Day 1 of year 2 | `stocking.number` | varied |",
        *("| `growth.rate_mm_d` | 0.3 | 0.6 |", "| `growth.rate_mm_d` | varied |"),
        *("within each level of `angling.limit_mm`", "The risk of `end_abundance<5`"),
    ):
        assert words in description
    assert "values of `scenario` took effect after it" in described("b", {"scenario": ["baseline", "closed"]})


def test_an_older_sweep_is_described_and_an_unfinished_one_is_refused_with_a_run_that_can_be(fishsim):
    assert "| `flow.multiplier` | 0.5, 1.0 |" in package.describe(FORMATS / "sweep-1")
    shutil.copytree(FORMATS / "sweep-1-marsh", "sweep")
    assert fishsim("describe", "sweep")[0] == 0
    Path("sweep/failures.csv").unlink()
    code, _, error = fishsim("describe", "sweep")
    assert code == 2
    assert fishsim("describe", re.search(r"such as (.+)\.", error)[1])[0] == 0


def test_citations_are_found_and_those_in_full_are_the_repositorys():
    found = cited_in("Sable's (2007) lake, 1975-2017 (Leopold and Maddock 1953, section 2); Table I has 2000, but")
    assert found == {"Sable (2007)", "Leopold and Maddock (1953)"}
    known = set(re.findall(r"\w\w+", (ROOT / "CITATION.cff").read_text().lower()))
    for citation in IN_FULL.values():
        assert set(re.findall(r"\w\w+", citation.lower())) <= known
