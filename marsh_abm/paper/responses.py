"""The marsh's responses to each treatment (Tables 5.8 to 5.11), in the paper and in a set of runs."""

from collections.abc import Mapping
from math import nan

from fishcore.experiments.scorecard import Target, Tolerance, response_target
from marsh_abm.paper.baseline import FEW_STARVED
from marsh_abm.paper.published import RESULTS, TREATMENTS

__all__: list[str] = []

STARVATION, AVOIDANCE = "starvation", "avoidance"
_COMPARISONS = [  # a label, a quantity, its treatment and its control
    *((treatment, quantity, treatment, "baseline") for treatment in list(TREATMENTS)[1:] for quantity in RESULTS),
    *(
        (
            "no avoidance",
            f"{species}.october_recruit_weight_g",
            "low-oxygen-degraded, no avoidance",
            "low-oxygen-degraded",
        )
        for species in ("bay_anchovy", "sheepshead_minnow", "gulf_killifish")
    ),
]


def response(label: str, quantity: str, treated: float, control: float) -> tuple[str, float]:
    """A response's name and size: in percent, or in animals for starvation, which can start from none."""
    if quantity.endswith(STARVATION):
        return f"{label}: {quantity}, change", treated - control
    return f"{label}: {quantity}, % change", 100 * (treated / control - 1) if control else nan


def responses(measured: Mapping[str, Mapping[str, float]]) -> dict[str, float]:
    """Every response that these treatments' results give."""
    return dict(
        response(label, quantity, measured[treatment][quantity], measured[control][quantity])
        for label, quantity, treatment, control in _COMPARISONS
        if treatment in measured and control in measured
    )


def _target(label: str, quantity: str, treatment: str, control: str) -> Target:
    name, change = response(label, quantity, RESULTS[quantity][treatment], RESULTS[quantity][control])
    if quantity.endswith(STARVATION):
        tolerance = Tolerance.factor(change, 2) if abs(change) > FEW_STARVED else Tolerance.within(change, FEW_STARVED)
        return Target(name, change, tolerance, "fitted", group=STARVATION)
    if control != "baseline":
        return Target(name, change, Tolerance.factor(change, 2), "fitted", group=AVOIDANCE)
    return response_target(name, change, "fitted")


RESPONSES = {target.quantity: target for target in (_target(*one) for one in _COMPARISONS)}
