"""Fit the West Brook site to all its surveys, and store the medians: `python -m tools.west_brook FOLDER OUT`."""

import sys
from pathlib import Path

from river_abm import CATALOGUE
from river_abm.sites.west_brook import fit

if __name__ == "__main__":
    posterior = fit.fit(Path(sys.argv[1]), out=sys.argv[2])
    medians = {str(key): float(f"{value:.4g}") for key, value in posterior.ensemble.median().items()}
    text = CATALOGUE.config_text({"site": fit.SITE} | medians)
    Path(fit.__file__).with_name("calibrated.toml").write_text(text, "utf-8")
    print(posterior.parameters)
