"""The page on regulations and stocking."""

from collections.abc import Mapping
from functools import partial
from math import inf
from typing import Any

import solara

from apps.web.address import Dial, OneOf, Text
from apps.web.controls import Choice, Dials, Download
from apps.web.download import archive
from apps.web.fishery import SEEDS, SETTLING, YEARS, show, start, today
from apps.web.widgets import Address, Answer, Guide, Picture, Status, Table, use_result, use_state
from fishcore.angling import Regulation
from fishcore.palette import label
from lake_abm import CATALOGUE

__all__: list[str] = []

_RULES = {
    "No limit": "none",
    "Minimum length": "min",
    "Protected slot": "protect",
    "Harvest slot": "keep",
    "Maximum length": "max",
    "Closed": "closed",
}
_ENDS = {
    "low": Dial("Lower limit", "mm", 100, 1000, 10, "An inch is 25.4 mm, so 15 inches is 381 mm."),
    "high": Dial("Upper limit", "mm", 110, 1200, 10, "It is kept above the lower limit."),
}
_USES = {"min": ["low"], "max": ["high"], "protect": ["low", "high"], "keep": ["low", "high"]}
DIALS = {
    "exploitation": Dial("Exploitation", "% a year", 0, 0.95, 0.05, "Of legal fish, if nothing else killed them."),
    "stocked": Dial("Stocking", "fish per ha", 0, 500, 10.0, "Each year, of fish in their first year."),
    "stocked_mm": Dial(
        "Their length", "mm", 10, 250, 10.0, "Longer fish survive better. It matters only if you stock."
    ),
    "warming": Dial("Warming", "°C", 0, 4, 0.5, "It applies under both rules."),
    "least_psd": Dial("Lowest PSD that you accept", "", 0, 80, 5, "The risk is the share of years below it."),
}
_GUIDE = (
    "{lake}, under your rule and under today's, for "
    f"{YEARS} years on each of {len(SEEDS)} seeds. The means leave out the first {SETTLING} years. PSD is the "
    "percentage of catchable fish that are of quality length. Confirm what matters with a sweep.",
    "A limit leaves more fish in the lake, and they then grow more slowly. A model with fixed growth cannot see that, "
    "so it can promise more than the lake gives.",
    "Set a minimum length, and raise it until the yield falls. Then try a protected slot, and then stocking. Which "
    "gives the most large fish for the least loss of yield?",
)


def parts_of(regulation: str, usual_mm: float) -> dict[str, Any]:
    """A regulation's kind and lengths. A length that it lacks is one near the usual."""
    rule, kind = Regulation.read(regulation), regulation.partition(":")[0].strip().lower()
    high = round(rule.high_mm) if rule.high_mm < inf else round((rule.low_mm or usual_mm) + 130, -1)
    return {"kind": kind, "low": int(rule.low_mm or min(usual_mm, high - 10)), "high": int(high)}


def regulation_of(parts: Mapping[str, Any], change: Mapping[str, Any]) -> str:
    """The regulation after a change to one of its parts. A slot's other end gives way."""
    kind, low, high = ({**parts, **change}[name] for name in ("kind", "low", "high"))
    low, high = (min(low, high - 10), high) if "high" in change else (low, max(high, low + 10))
    lengths = "-".join(f"{ {'low': low, 'high': high}[end] }" for end in _USES.get(kind, ()))
    return f"{kind}:{lengths}mm" if lengths else kind


@solara.component
def FisheryPage() -> None:
    """Each change runs the lake afresh."""
    usual, lake = solara.use_memo(lambda: (today(), CATALOGUE.resolve(overrides=start())), [])
    first = next(iter(usual))
    fields: dict[str, Any] = {
        "species": OneOf({name: name for name in usual}),
        "regulation": Text(Regulation.read),
        **DIALS,
    }
    state = use_state(fields, {"species": first, **usual[first], "warming": 0.0, "least_psd": 20})
    values, result = state.values, use_result(partial(show, state.values), state.values)
    parts = parts_of(values["regulation"], lake.by_species[values["species"]].psd_lengths_mm[1])

    def change_rule(change: Mapping[str, Any]) -> None:
        state.change({"regulation": regulation_of(parts, change)})

    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            names = {label(name): name for name in usual}
            Choice("Species", names, values["species"], lambda name: state.change({"species": name, **usual[name]}))
            Choice("Regulation", _RULES, parts["kind"], lambda kind: change_rule({"kind": kind}))
            with solara.Div(classes=["varying"]):
                Dials({end: _ENDS[end] for end in _USES.get(parts["kind"], ())}, parts, change_rule)
            Dials(DIALS, values, state.change)
            hint = "The first seed, under your rule and today's."
            Download(lambda: archive(CATALOGUE, *result.view["runs"]), "fishery", result.is_finished, hint)
        with solara.Div(classes=["results"]):
            Address(state)
            Status(result)
            Answer(result.view["answer"] if result.is_finished else "")
            Picture(result, "figure", "Lengths and yield under both rules", "42vh")
            with solara.Div():
                if result.is_finished:
                    Table(result.view["means"], "Means, once settled")
            Guide(_GUIDE[0].format(lake="Escanaba Lake, Wisconsin" if "site" in start() else "Your lake"), *_GUIDE[1:])
