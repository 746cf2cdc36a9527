"""Sum up the field data that the Barataria site is fitted to. `python -m tools.barataria FOLDER`.

It rewrites the site's `field.json`, and prints the values of the modelled tide and of the beds. The files themselves
are not ours to distribute: docs/barataria.md says whose they are.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

FIELD = Path(__file__).parents[1] / "marsh_abm/sites/barataria/field.json"
_GENERA = {
    "Anchoa": "bay_anchovy",
    "Callinectes": "blue_crab",
    "Fundulus": "gulf_killifish",
    "Menidia": "inland_silverside",
}
_SEASONS = ("winter", "spring", "summer", "autumn")
_TIDES_H, _BEHIND_GMT_H = (23.9345, 25.8193), 6  # K1 and O1


def summarise(folder: Path) -> dict[str, Any]:
    """Drop samples by month and distance from the edge, seine catches by season, and median lengths by month."""
    drops = _drops(folder)
    totals = drops.drop(columns=["date", "place", "depth_cm", "oxygen_mg_l"]).assign(samples=1)
    seines = pd.read_csv(folder / "louisiana_seines_2007.csv")
    catches = seines.iloc[:, 3:9].rename(columns=lambda name: name.lower().replace(" ", "_"))
    lengths = pd.read_csv(folder / "alabama_lengths_2020.csv", parse_dates=["date"])
    by = [lengths["Species"].str.split().str[0].map(_GENERA), lengths["date"].dt.month]
    medians = lengths.groupby(by)["Length (mm)"].median()
    return {
        "drops": totals.groupby(["month", "distance_m"]).sum().reset_index().to_dict("list"),
        "catch_per_haul": catches.groupby(np.take(_SEASONS, seines["month"] % 12 // 3)).mean().round(3).to_dict(),
        "median_length_mm": {name: medians[name].rename(str).to_dict() for name in _GENERA.values()},
    }


def physical_values(folder: Path) -> dict[str, Any]:
    """The modelled tide, as the mean of each gauge record's, and the beds' depth below the marsh."""
    tides = [_tide(path) for path in sorted(folder.glob("coops_*.csv"))]
    values = {f"modelled_tide.{key}": np.mean([one[key] for one in tides], axis=0) for key in tides[0]}
    depth_m = _drops(folder).groupby("distance_m")["depth_cm"].mean() / 100
    below_m = depth_m[depth_m.index < 0] - depth_m[depth_m.index > 0].mean()
    values["ground.bed_m"] = np.polyfit(np.log(-below_m.index), below_m, 1)[::-1]
    return {key: (np.round(value, 2) + 0).tolist() for key, value in values.items()}


def _drops(folder: Path) -> pd.DataFrame:
    drops = pd.read_csv(folder / "barataria_drops_2005.csv", parse_dates=["date"])
    side, metres = drops["place"].str.extract(r"(\w+)_(\d+)m").T.to_numpy()
    return drops.assign(month=drops["date"].dt.month, distance_m=metres.astype(int) * np.where(side == "marsh", 1, -1))


def _tide(path: Path) -> dict[str, Any]:
    gauge = pd.read_csv(path, parse_dates=[0], index_col=0).iloc[:, 0].dropna()
    times, level = pd.DatetimeIndex(gauge.index) - pd.Timedelta(hours=_BEHIND_GMT_H), gauge - gauge.median()
    hours = np.asarray((times - pd.Timestamp(year=times[-1].year, month=1, day=1)) / pd.Timedelta(hours=1))
    waves = np.column_stack([wave(2 * np.pi * hours / period) for period in _TIDES_H for wave in (np.cos, np.sin)])
    rest = level - level.groupby(times.month).transform("mean")
    parts = np.linalg.lstsq(waves, rest)[0]
    surge = (rest - waves @ parts).groupby(times.date).mean()
    return {
        "monthly_mean_m": level.groupby(times.month).mean(),
        "amplitude_m": np.hypot(parts[::2], parts[1::2]),
        "high_hour": np.arctan2(parts[1], parts[0]) % (2 * np.pi) / (2 * np.pi) * _TIDES_H[0],
        "surge_sd_m": surge.std(),
        "surge_persistence": surge.autocorr(),
    }


if __name__ == "__main__":
    FIELD.write_text(json.dumps(summarise(Path(sys.argv[1])), indent=1) + "\n", "utf-8")
    for key, value in physical_values(Path(sys.argv[1])).items():
        print(f"{key} = {value}")
