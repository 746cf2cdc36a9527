"""A report speaks of her water and her species, and of the paper's only where they are the same."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import fishsim
from fishcore.reports.page import Drawing
from fishcore.reports.runs import title_and_limits
from fishsim import LakeModel, MarshModel, RiverModel, open_report

pytestmark = pytest.mark.slow

THEIRS = re.compile("oneida|perch|walleye|manistee|steelhead|anchovy|crab|carapace", re.IGNORECASE)
BASS = {"box.area_m2": 4e6, "yellow_perch.present": False, "walleye.present": False}
BASS |= {"bluegill.like": "yellow_perch", "largemouth_bass.like": "walleye"}
TITLE = "A lake of 400 ha, with bluegill and largemouth bass"


def wording(report):
    """Every sentence, cell and label, but for the table of settings, which says what she changed from what."""
    said = [report.title, report.subtitle]
    for heading, caption, content, note in report.sections:
        said += [heading, caption, note]
        if isinstance(content, Drawing):
            said += [text.get_text() for text in content.draw().findobj(Text)]
        elif content is not None and not heading.startswith("How "):
            said.append(content.to_csv())
    return "\n".join(said)


def test_the_papers_systems_keep_their_names_and_limits():
    title, limits = title_and_limits(LakeModel(seed=1).run(days=1))
    assert (title, len(limits), "less on density" in limits[0]) == ("Oneida Lake", 1, True)
    assert title_and_limits(RiverModel(seed=1).results())[0] == "Manistee River steelhead"


def test_a_bass_lake_is_called_so_in_its_run_comparison_and_sensitivity(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"overrides": BASS, "quick": True}
    runs = [LakeModel(seed=seed, **options).run(days=3) for seed in (1, 2)]
    vary, output = {"prey.benthos.capacity_g_m3": (1.0, 9.0)}, "bluegill.end_abundance"
    fishsim.sensitivity(LakeModel, vary, output, samples=2, days=3, workers=1, out="ranked", **options)
    for report in (open_report(runs[0].save("run")), fishsim.compare(runs).make_report(), open_report("ranked")):
        said = wording(report)
        assert (report.title.startswith(TITLE), THEIRS.findall(said)) == (True, [])
        assert ("has tested the bluegill and largemouth bass" in said, "one mixed box" in said) == (True, True)
    smaller = LakeModel(seed=1, overrides=BASS | {"box.area_m2": 1e6}).run(days=1)
    assert title_and_limits(runs[0], smaller)[0] == "Lake, with bluegill and largemouth bass"


def test_a_river_of_resident_trout_names_them_and_leads_with_them(write_series):
    config = RiverModel.catalogue.read_config(Path(__file__).parents[2] / "examples/west_brook.toml")
    flow = write_series(np.full(366, 0.3), step="D", column="flow_m3_s")
    report = RiverModel(seed=1, overrides=config, flow=flow, start=2013).run(days=20).make_report()
    said = wording(report)
    assert (report.title, THEIRS.findall(said)) == ("A river reach of 0.461 ha, with brown trout", [])
    assert (report.figures[0], "smolts" in report.figures, "resident fish" in said) == ("history", False, True)
    assert "one species and no competitors" in said


def test_her_own_marsh_has_its_size_its_species_and_the_limit_of_a_higher_sea(write_grid, write_series):
    heights = write_grid(np.tile(np.linspace(0.4, 1.8, 12), (10, 1)))
    levels = write_series(1.1 + 0.4 * np.sin(np.arange(300) / 4), column="water_level_m")
    overrides = {"inputs.elevation_unit": "m", "gauge.sea_level_m": 0.1, "agents.worth": 60}
    overrides |= {"bay_anchovy.present": False, "blue_crab.present": False}
    report = MarshModel(seed=1, elevation=heights, water_level=levels, overrides=overrides).run(days=8).make_report()
    said = wording(report)
    assert (report.title.startswith("Your tidal marsh of 0.048 ha, with grass shrimp"), THEIRS.findall(said)) == (
        True,
        [],
    )
    assert ("never drowns it" in said, "The oxygen had to be reconstructed" in said) == (True, True)


def test_a_fit_has_its_systems_title_and_limits_in_memory_and_from_its_folder(tmp_path):
    seen = pd.DataFrame({"table": "annual", "year": [1], "quantity": "abundance", "value": 5000, "sd": 100})
    vary = {"start.abundance": (1000, 9000)}
    report = fishsim.calibrate(fishsim.ShadModel, seen, vary, members=12, workers=1, out=tmp_path).make_report()
    assert (report.title, "no weather" in wording(report)) == ("Gizzard shad: fitted to your observations", True)
    assert open_report(tmp_path).html() == report.html()
