"""The words of a header, and what `units.toml` knows of them."""

import re
import tomllib
import unicodedata
from pathlib import Path

_KNOWN = tomllib.loads(Path(__file__).with_name("units.toml").read_text("utf-8"))
NOTES, PLACES, CHANGES, DOUBTFUL, OTHERS = (
    frozenset(_KNOWN[key].split()) for key in ("notes", "places", "changes", "doubtful", "others")
)
SCALES = {word: float(size) for size, spellings in _KNOWN["scales"].items() for word in spellings.split()}
KINDS = {symbol: kind for kind, units in _KNOWN["units"].items() for symbol in units}
DEFINITIONS = {symbol: entry[0] for units in _KNOWN["units"].values() for symbol, entry in units.items()}
SYMBOLS = {
    word: symbol for units in _KNOWN["units"].values() for symbol, entry in units.items() for word in entry[1].split()
}
POWERS = {"cubic": 3, "cu": 3, "square": 2, "sq": 2}  # of the unit that follows

_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")  # WaterTempF and DOFlag, but not pH or mL
_INITIALS = re.compile(r"\b(c\.[fm]\.s|d\.o)\b")
_PLAIN = str.maketrans("_\u2212\u2013\u00d7\u03bc\u2044\u2215", " --*u//")  # dashes, times, micro and slashes
_CASED = (  # where a capital matters
    (r"\b(M[Ll]\b|ml(?=[ /]+(per )?d(ay)?\b))", "megalitre"),
    (r"\bM(?=m\^?3|g\b(?! ?/? ?[lL]))", "mega "),
    (r"\boF\b|\bof$", "fahrenheit"),
    (r"\bm(?=AOD|ASD|ASL|AHD)", "m "),
)
_RESPELLED = (
    (r"[°*] ?(?=[cfk]\b)", " deg"),
    (r"\bper cent\b|%", " percent "),
    (r"\*\*", "^"),
    (r"(?<![\d.^-])(\d{1,3})[, ]000(?:[, ](000))?", r"\g<1>000\2"),
    (r"(?<![\w.])((?:000){1,2})'?s?\b", r"1\1s"),
    (r"(?<![a-z])x(?= ?\d)|(?<=\d) ?x\b|\*|\btimes\b", " x "),
    (r"\b(navd|ngvd|igld) ?\d+", r"\1"),
    (r"\b(acre|ac)[- ]?(ft|feet|foot)\b", "af"),
    (r"\bsec(ond)?[- ](ft|feet)\b", "cfs"),
    (r"\bus (gal|gpm)(lons?)?\b", r"us\1"),
    (r"\b(?:imp|imperial|uk) (gal|gpm)(lons?)?\b", r"imp\1"),
    (r"\bmetric ton(ne)?s?\b", "tonne"),
    (r"\bdam(?=\^?3)", "decametre"),
    (r"\b(m|ft) 3(?=[ /]+[a-z])", r"\g<1>3"),
    (r"\b([a-z]{1,2}[23])(?=[a-z]{1,3}\b)", r"\1 "),  # m3s
)
_NUMBER = r"\d*\.?\d+(?:(?:e|\^)[-+]?\d+)?"
_TOKEN = re.compile(rf"[^\W\d]+(?:\^?-?\d(?![\d^]|\.\d|e\d))?(?!\d|[^\W\d])|[^\W\d]\w*|{_NUMBER}(?:'?s\b)?|[/^+=<>÷]")
_POWERED = re.compile(r"([^\W\d]+)\^?(-?\d)?")


def words(text: str) -> str:
    """Text as lower-case words, each with a space on either side: `Flow (m³/s)` is ` flow m3 s `."""
    text = _JOINT.sub(" ", unicodedata.normalize("NFKC", text.replace("º", "°"))).lower().replace("%", " percent ")
    text = _INITIALS.sub(lambda match: match[0].replace(".", ""), text)
    return " ".join(["", *re.findall("[a-z0-9]+", text), ""])


def tokens(text: str) -> list[str]:
    """The words, numbers and signs of a text, spelled alike: `Flow in kcfs` is flow, in, thousand, ft3, / and s."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text.replace("Â", "").replace("º", "°"))
    text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    for pattern, plain in _CASED:
        text = re.sub(pattern, plain, text)
    text = _INITIALS.sub(lambda match: match[0].replace(".", ""), _JOINT.sub(" ", text).lower())
    for pattern, spelling in _RESPELLED:
        text = re.sub(pattern, spelling, text)
    found = (re.sub(r"^([a-z]+)(10{3,}s?)$", r"\1 \2", token) for token in _TOKEN.findall(text))
    return [part for token in " ".join(found).split() for part in _in_full(token).split()]


def _in_full(token: str) -> str:
    """A word such as cfs is several. An exponent on it is left as a sign that nothing understands."""
    word, exponent = powered(token)
    return _KNOWN["short"][word] + " ^" * (exponent != 1) if word in _KNOWN["short"] else token


def powered(token: str) -> tuple[str, int]:
    """A word and its exponent, as in `m3` or `s-1`."""
    match = _POWERED.fullmatch(token)
    return (match[1], int(match[2] or 1)) if match else (token, 1)


def number(token: str) -> float | None:
    """The size of a number such as `1000s`, `10^3` or `thousand`."""
    if not re.fullmatch(_NUMBER, digits := token.removesuffix("s").removesuffix("'")):
        return SCALES.get(token)
    base, hat, exponent = digits.partition("^")
    return float(digits) if not hat else float(f"1e{exponent}") if base == "10" else float("inf")
