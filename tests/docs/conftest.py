"""The files that the manual's samples take a user to have. All are made up here."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fishcore.files.runs import Run


@pytest.fixture
def users_files(tmp_path, simulated, write_grid, write_series):
    rng = np.random.default_rng(1)

    def table(name, **columns):
        pd.DataFrame(columns).to_csv(tmp_path / name, index=False)

    (tmp_path / "survival.csv").write_text(",young,adult\nyoung,0.2,0\nadult,0.4,0.5\n")
    (tmp_path / "births.csv").write_text("0,2\n0,0\n")
    (tmp_path / "targets.toml").write_text("gulf_killifish.eggs_per_brood = 50")
    Run({name: simulated[name].query("year <= 40") for name in ("ages", "annual")}, {}).save(tmp_path / "my-tables")

    write_grid(np.tile(np.linspace(0.4, 1.8, 12), (10, 1)), "marsh.asc")
    write_series(0.3 * np.sin(np.arange(2400) / 4), "gauge.csv", start="2012-12-30", column="Water Level")
    days = pd.date_range("2012-01-01", "2012-12-31")
    warmth = 10 - 7 * np.cos(np.arange(366) / 58)
    table("gauge.txt", date=days, flow=60 + rng.random(366), temperature=warmth)
    table("logger.csv", date=days, **{"temperature (C)": warmth + 5})
    table("counts.csv", year=[2012, 2013], females=[900, 1400])
    table("survey.csv", length_m=[40, 55], gravel=0.3, flow_m3_s=40, width_m=[35, 44], depth_m=[1.0, 0.8])

    days = pd.date_range("1999-01-01", "2000-12-31")  # a made-up twin of West Brook
    table("daily.csv", date=days, flow=0.3, temperature=8.6 - 8 * np.cos((np.arange(len(days)) - 22) / 58))
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples")

    adults, may_cv = rng.uniform(50, 400, (2, 40))
    age0 = 2 * adults * np.exp(-0.004 * adults + rng.normal(0, 0.1, 40))
    table("walleye.csv", year=range(1971, 2011), adults=adults, age0=age0, may_cv=may_cv)
    table("catches.csv", year=range(1993, 2013), catch=rng.integers(100, 900, 20))
    table("comadre.csv", MatrixID=[1, 2], matA=["[0 2 0.5 0.1]", "[0 NA 0.5 0]"])
    year, age = np.mgrid[1988:2018, 1:11].reshape(2, -1)  # a made-up twin of the plaice
    weight = 700 * (1 - np.exp(-0.3 * age)) ** 3
    numbers = 1e9 * rng.lognormal(0, 0.4, 40)[year - age - 1978] * np.exp(-0.35 * (age - 1))
    by_age = {"abundance": numbers, "weight_g": weight, "fraction_mature": np.clip(age / 2 - 0.5, 0, 1)}
    table("plaice.csv", year=year, age=age, **by_age, M=0.1, F=0.25)
    lengths_mm, crowding = np.arange(200, 460, 10), np.linspace(5, 900, 12)
    table("samples.csv", year=np.repeat([2001, 2003], 26), length_min=np.tile(lengths_mm, 2), count=range(1, 53))
    table("eggs.csv", length_mm=lengths_mm, eggs=700 / (1 + (lengths_mm / 310) ** -7) + rng.normal(0, 5, 26))
    table("young.csv", density=crowding, survival=27 * np.exp(-0.003 * crowding + rng.normal(0, 0.1, 12)))
