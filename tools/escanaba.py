"""Make the Escanaba site from its field data: `python -m tools.escanaba FOLDER`.

It writes the summary that the scorecard uses, and then gives the `fishsim setup lake` command that it prints.
"""

import json
import re
import shlex
import sys
from contextlib import chdir, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from apps.cli import main
from lake_abm.sites.escanaba import field
from lake_abm.sites.escanaba.forecasts import TEMPERATURES, read_counts

_LAST_YEAR = 2003
_SOURCES = {  # of what the command is given, which it would credit to its user
    "box.area_m2": "published: Escanaba Lake's area",
    "box.depth_m": "assumed: its mean depth",
    "spawning.year_class_sd": "calibrated: to the counts of young in autumn, of Hansen et al. (1998)",
    "fishery.exploitation": "assumed: we found no yearly rates",
}


def summarise(folder: Path) -> dict[str, dict]:
    """Means and standard deviations over the years of each record."""
    counts, growth = read_counts(folder) / field.AREA_HA, pd.read_csv(folder / "escanaba_walleye_growth.csv")
    per_ha = {
        "adult walleye": pd.read_csv(folder / "escanaba_adults_1990-2003.csv")["adults_per_ha"],
        "adult perch": counts["yep"],
        "walleye from age 5": counts["age5"],
        "young walleye in autumn": counts["age0"],
    }
    return {
        "per_ha": {name: round(own.mean(), 1) for name, own in per_ha.items()},
        "log_sd": {name: round(np.log(own).std(), 2) for name, own in per_ha.items()},
        "growth": growth[["age", "length_mm", "weight_g"]].to_dict("list"),
    }


def command(known: dict[str, dict]) -> str:
    """The set-up, from `growth.csv` and `temperature.csv`."""
    per_ha, rates = known["per_ha"], ",".join(f"{name}={share}" for name, share in field.EXPLOITATION.items())
    return (
        f"setup lake --species walleye,yellow_perch --area-ha {field.AREA_HA:g} --depth-m {field.DEPTH_M:g} "
        f"--growth growth.csv --unfished-growth walleye --temperature temperature.csv --exploitation {rates} "
        f"--adults-per-ha walleye={per_ha['adult walleye']},yellow_perch={per_ha['adult perch']} "
        f"--set walleye.spawning.year_class_sd={known['log_sd']['young walleye in autumn']} --out site.toml"
    )


def with_sources(config: str) -> str:
    """The config, with where each value that was given comes from."""
    for key, source in _SOURCES.items():
        config = re.sub(rf"({key} = .*)given: by you", rf"\1{source}", config)
    return config


if __name__ == "__main__":
    known = summarise(data := Path(sys.argv[1]).resolve())
    field.SUMMARY.write_text(json.dumps(known, indent=1) + "\n", "utf-8")
    with TemporaryDirectory() as scratch, chdir(scratch):
        field.growth(known["growth"]).to_csv("growth.csv", index=False)
        pd.read_csv(data / TEMPERATURES).query(f"date < '{_LAST_YEAR + 1}'").to_csv("temperature.csv", index=False)
        print("fishsim", line := command(known))
        with suppress(SystemExit):
            main(shlex.split(line))
        field.SUMMARY.with_name("site.toml").write_text(with_sources(Path("site.toml").read_text("utf-8")), "utf-8")
