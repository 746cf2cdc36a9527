"""Published sets of bioenergetics parameters, by name."""

import re
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from math import inf, isfinite
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator

from fishcore.errors import InputError, InputWarning, one_of
from fishcore.text_forms import text_form

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = [
    "COMPILERS",
    "OWN",
    "UNUSED_TRAITS",
    "SetName",
    "SpeciesSet",
    "find_set",
    "refuse_replaced",
    "species_set",
    "species_sets",
]

COMPILERS = "Fish Bioenergetics 4 (Deslauriers et al. 2017)"
OWN = "own"  # in a model, the word for no set
_PARTS = ("consumption", "respiration", "egestion", "excretion", "energy")
_SYMBOLS = "ca cb cq cto ctm ctl ck1 ck4 ra rb rq rto rtm rtl rk1 rk4 rk5 act bact sda fa fb fg ua ub ug"
# What compiled code takes, for a fish with the two domes, egestion 2 and a constant energy density.
UNUSED_TRAITS: Mapping[str, float] = dict.fromkeys(f"{_SYMBOLS} alpha1 beta1 cutoff alpha2 beta2".split(), 0.0) | {
    "ceq": 2.0,
    "req": 2.0,
    "egeq": 2.0,
    "ed_eq": 1.0,
    "activity": 1.0,
}


@dataclass(frozen=True, repr=False)
class SpeciesSet:
    """One published set of parameters. Get one from `species_set`.

    Attributes:
        name: The species, with any stage of life.
        scientific_name: The same in Latin.
        family: Its family.
        source: Where the values were published.
        fb4: Its number in Fish Bioenergetics 4, whose authors compiled it.
        forms: The number of its equation for consumption, respiration, egestion, excretion and energy.
        values: Its parameters, by their usual symbols in small letters.
        doubt: Why its results cannot be trusted, if there is a known reason.
        note: Anything else that a user should know.

    Examples:
        >>> import fishsim
        >>> perch = fishsim.species_set("yellow perch (adult)")
        >>> perch.source, perch.forms["consumption"], perch.values["cto"]
        ('Kitchell et al. 1977', 2, 23.0)
    """

    name: str
    scientific_name: str
    family: str
    source: str
    fb4: int
    forms: Mapping[str, int] = field(hash=False)
    values: Mapping[str, float] = field(hash=False)
    doubt: str = ""
    note: str = ""

    def __repr__(self) -> str:
        return text_form(
            f"{self.name}, {self.scientific_name}",
            f"From {self.source}, as compiled in {COMPILERS}",
            f"Equations: {', '.join(f'{part} {form}' for part, form in self.forms.items())}",
            *filter(None, (self.doubt and f"Doubtful: {self.doubt}", self.note)),
            see=".values, .plot()",
        )

    def changed(self, values: Mapping[str, Any]) -> "SpeciesSet":
        """The set with other values, by their symbols. `ed` is the energy density of the fish."""
        for symbol, value in values.items():
            one_of(f"parameter of {self.name}", symbol.lower(), self.values)
            if isinstance(value, bool) or not (isinstance(value, Real) and isfinite(value)):
                raise InputError(f"{symbol} must be a number, and not {value!r}.")
        return replace(self, values={**self.values, **{key.lower(): float(value) for key, value in values.items()}})

    def plot(self, weight_g: float = 100.0) -> "Figure":
        """A fish's maximum ration and its respiration, against temperature."""
        from fishcore.energy.figures import curves

        return curves([self], weight_g)

    def traits(self) -> dict[str, float]:
        """Its values as compiled code takes them. Those that its equations lack leave them as they are."""
        forms = zip(("ceq", "req", "egeq", "ed_eq"), ("consumption", "respiration", "egestion", "energy"), strict=True)
        traits = {name: self.values.get(name, unused) for name, unused in UNUSED_TRAITS.items()}
        traits |= {name: float(self.forms[part]) for name, part in forms}
        return traits | {"activity": traits["act"] if self.forms["respiration"] == 2 else 1.0}

    @property
    def hottest_c(self) -> tuple[float, float]:
        """The temperature from which it hardly feeds, and that at which it dies. Either may be unknown, so infinite."""
        feeding = self.values.get({2: "ctm", 3: "ctl"}.get(self.forms["consumption"], ""), inf)
        return feeding, self.values.get("rtm") or inf


@cache
def _library() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("library.toml").read_text("utf-8"))


@cache
def _sets() -> dict[str, SpeciesSet]:
    def made(name: str, entry: dict[str, Any]) -> SpeciesSet:
        values = {symbol: value for part in _PARTS for symbol, value in entry[part].items() if symbol != "form"}
        about = {key: value for key, value in entry.items() if key not in _PARTS}
        return SpeciesSet(name, forms={part: entry[part]["form"] for part in _PARTS}, values=values, **about)

    return {_key(name): made(name, entry) for name, entry in _library()["sets"].items()}


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9<=>]", "", re.sub(r"(?<![a-z])and(?![a-z])", "", name.lower()))


def find_set(name: str | int) -> SpeciesSet:
    """A set by its name or its number, without a warning."""
    if isinstance(name, bool) or not isinstance(name, str | int):
        raise InputError(f"A species is named as in 'Yellow perch (adult)', and not {name!r}.")
    key, sets = _key(str(name)), _sets()
    for other, entry in _library()["left_out"].items():
        if key in (_key(other), str(entry["fb4"])):
            raise InputError(f"{other} is left out of the library, because it cannot run. {entry['reason']}")
    found = [one for own, one in sets.items() if key in (own, str(one.fb4))]
    found = found or [
        one for one in sets.values() if key in (_key(one.name.partition("(")[0]), _key(one.scientific_name))
    ]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"{name!r} has several sets. Choose from: {'; '.join(one.name for one in found)}.")
    near = [one.name for own, one in sets.items() if key and key in own][:6]
    near = near or [sets[own].name for own in get_close_matches(key, sets, 3)]
    advice = f" Did you mean {' or '.join(map(repr, near))}?" * bool(near)
    raise InputError(f"The library has no set named {name!r}.{advice} `fishsim species` lists them all.")


def species_set(name: "str | int | SpeciesSet") -> SpeciesSet:
    """A set of bioenergetics parameters from the library, with a warning if it is doubtful.

    Args:
        name: Its name in any case or spacing, or its number in Fish Bioenergetics 4. A species that has only one set
            needs no stage.

    Examples:
        >>> import fishsim
        >>> fishsim.species_set("largemouth bass").name
        'Largemouth bass (adult)'
    """
    found = name if isinstance(name, SpeciesSet) else find_set(name)
    if found.doubt:
        warnings.warn(f"The set for {found.name} is doubtful. {found.doubt}", InputWarning, stacklevel=2)
    return found


def species_sets(search: str = "") -> "pd.DataFrame":
    """The library's sets, with a row for each.

    Args:
        search: Words that must all be among a set's names, family and source.

    Examples:
        >>> import fishsim
        >>> fishsim.species_sets("esox adult")["name"].tolist()
        ['Muskellunge (adult)', 'Northern pike (adult)', 'Tiger Muskellunge (adult)']
    """
    import pandas as pd

    columns = ["name", "scientific_name", "family", "source", "fb4", "doubt"]
    rows = [[getattr(one, column) for column in columns] for one in _sets().values()]
    wanted = [_key(word) for word in search.split()]
    return pd.DataFrame(
        [row for row in rows if all(word in _key(" ".join(row[:4])) for word in wanted)], columns=columns
    )


def refuse_replaced(catalogue: Any, parameters: Any) -> None:
    """In a model, refuse a value of any stage whose `bioenergetics` names a set, and warn if that set is doubtful."""
    for key, name in parameters.flat().items():
        if (stage := key.removesuffix("bioenergetics")) != key and name != OWN:
            parts = ("consumption", "respiration", "activity", "sda", "egestion", "excretion")
            catalogue.refuse_unused(
                parameters, tuple(stage + part for part in parts), f"with the set {species_set(name).name}"
            )


def _full_name(name: str) -> str:
    try:
        return name if name == OWN else find_set(name).name
    except InputError as error:
        raise ValueError(str(error).removesuffix(".")) from None


SetName = Annotated[str, AfterValidator(_full_name)]  # a model's parameter that is OWN, or names a set
