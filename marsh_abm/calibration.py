"""Fit the marsh to its published baseline, through the parameters that the paper itself calibrated."""

from collections.abc import Mapping

from fishcore.calibration import CALIBRATION_SEED, Calibration, log_misfits
from marsh_abm.baseline import BASELINE, PEAK_TOLERANCE_D, SMALL_MARSH, measure, run_paper_year
from marsh_abm.parameters import CATALOGUE

__all__ = ["calibrate", "read_targets"]

_FOOD, _DEATH = {"step": 0.08, "pull": 0.1}, {"step": 0.15, "pull": 0.4}
_KNOBS = {
    "grass_shrimp.juvenile.half_saturation_scale": _FOOD,
    "grass_shrimp.adult.half_saturation_scale": _FOOD,
    "grass_shrimp.as_prey_scale": {"step": 0.3, "pull": 0.1},
    "grass_shrimp.larva.mortality_per_h": {"step": 0.05, "pull": 1.0},
    "grass_shrimp.juvenile.mortality_per_h": {"step": 0.3, "pull": 0.4},
    "inland_silverside.juvenile.half_saturation_scale": _FOOD,
    "inland_silverside.adult.half_saturation_scale": _FOOD,
    "inland_silverside.larva.mortality_per_h": {"step": 0.3, "pull": 0.2},
    "inland_silverside.juvenile.mortality_per_h": _DEATH,
    "bay_anchovy.juvenile.half_saturation_scale": _FOOD,
    "bay_anchovy.larva.mortality_per_h": _DEATH,
    "sheepshead_minnow.juvenile.half_saturation_scale": _FOOD,
    "sheepshead_minnow.adult.half_saturation_scale": _FOOD,
    "sheepshead_minnow.larva.mortality_per_h": _DEATH,
    "gulf_killifish.juvenile.half_saturation_scale": _FOOD,
    "gulf_killifish.adult.half_saturation_scale": _FOOD,
    "gulf_killifish.larva.mortality_per_h": _DEATH,
    "blue_crab.juvenile.half_saturation_scale": _FOOD,
    "blue_crab.adult.half_saturation_scale": {"step": 0.15, "pull": 0.1},
    "blue_crab.as_prey_scale": {"step": 0.3, "pull": 0.1},
}


def _misfit(aims: Mapping[str, float], size: Mapping[str, int], values: Mapping[str, float]) -> dict[str, float]:
    measured = measure(run_paper_year("baseline", {**size, **values}, CALIBRATION_SEED))
    peaks = {
        name: (measured[name.replace("peak", "smooth_peak")] - aims.get(name, target.published or 0)) / PEAK_TOLERANCE_D
        for name, target in BASELINE.items()
        if name.endswith(".peak_day")
    }
    return log_misfits(measured, {name: target for name, target in BASELINE.items() if name not in peaks}, aims) | peaks


_CALIBRATION = Calibration(CATALOGUE, _KNOBS, BASELINE, _misfit, rough=SMALL_MARSH, full={})
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
