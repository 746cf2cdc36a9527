"""The published responses of the lake to each change, in percent.

They are from Sable (2007, sections 2.3.3, 4.3.3, 4.3.4 and 4.4) and from Sable and Rose. Most are given only as a
class: very small is under 10%, small is 10 to 20%, moderate is 20 to 40%, and large is more.
"""

from fishcore.experiments.scorecard import LARGE, NEAR_ZERO, Target, Tolerance, response_target

__all__ = ["RESPONSES"]

Response = float | tuple[float, float]  # a size, or a range

_VERY_SMALL, _SMALL_FALL, _MODERATE_FALL = (-10, 10), (-20, 0), (-40, -20)
_QUIET_WALLEYE = dict.fromkeys(("spawners", "eggs", "yearlings", "age2_recruits"), _VERY_SMALL)
_QUIET_GROWTH = dict.fromkeys(("age5.fraction_mature", "age5.fecundity"), _VERY_SMALL)

_PERCH: dict[str, dict[str, Response]] = {
    "perch-eggs-down": {
        "spawners": _SMALL_FALL,
        "eggs": _SMALL_FALL,
        "yearlings": _MODERATE_FALL,
        "age2_recruits": _MODERATE_FALL,
        "adults": -26,
        "yoy_survival": 50,
        "yearling_survival": _SMALL_FALL,
    },
    "perch-eggs-up": {
        **dict.fromkeys(("spawners", "eggs", "yearlings", "yoy_survival", "yearling_survival"), _VERY_SMALL),
        "age2_recruits": 15,
        **_QUIET_GROWTH,
    },
    "perch-adults-down": {
        "spawners": (-60, -20),  # large in chapter 2, and moderate in chapter 4
        "eggs": (-60, -20),
        "yearlings": (-40, -10),
        "age2_recruits": _MODERATE_FALL,
        "yoy_survival": 50,
        "yearling_survival": _SMALL_FALL,
        "age5.fraction_mature": 25,
        "age5.fecundity": 11,
    },
    "perch-adults-up": {
        "spawners": (20, 40),
        "eggs": (20, 40),
        "age2_recruits": _VERY_SMALL,
        "yearling_survival": _VERY_SMALL,
        **_QUIET_GROWTH,
    },
    "walleye-adults-down": {  # no size is given for numbers of perch, which move the opposite way to those below
        "age2_recruits": (10, 40),
        "adults": (10, 40),
        "yoy_survival": _VERY_SMALL,
    },
    "walleye-fishing-down": {
        **dict.fromkeys(("spawners", "eggs", "yearlings"), _SMALL_FALL),
        "age2_recruits": -20,
        "adults": -20,
        "yoy_survival": _VERY_SMALL,
        **_QUIET_GROWTH,
    },
}
_WALLEYE: dict[str, dict[str, Response]] = {
    **{change: {**_QUIET_WALLEYE} for change in _PERCH if change.startswith("perch")},
    "walleye-adults-down": {**_QUIET_WALLEYE, "age5.length_mm": 8.5, "age5.weight_g": 27},
    "walleye-fishing-down": {**_QUIET_WALLEYE, "adults": 10, "age5.weight_g": -15, "age5.fecundity": -9},
}

RESPONSES = {
    change: {f"yellow_perch.{name}": response for name, response in _PERCH[change].items()}
    | {f"walleye.{name}": response for name, response in _WALLEYE[change].items()}
    for change in _PERCH
}


def _target(change: str, quantity: str) -> Target:
    """A response's row on the scorecard. A range that holds zero counts as near zero."""
    name, response = f"{change}: {quantity}, % change", RESPONSES[change][quantity]
    if not isinstance(response, tuple):
        return response_target(name, response, "fitted")
    low, high = response
    return Target(name, None, Tolerance.between(low, high), "fitted", group=NEAR_ZERO if low <= 0 <= high else LARGE)


TARGETS = {(change, quantity): _target(change, quantity) for change in RESPONSES for quantity in RESPONSES[change]}
