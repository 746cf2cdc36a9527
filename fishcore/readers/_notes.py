"""What the titles, comments and footnotes of a table say about its numbers."""

import re

from fishcore.readers._unit_words import number, tokens

_SCALED = re.compile(
    r"(?<!\S)(?:(?:in )?(hundreds|thousands|[mb]illions|10{2,}'?s)(?: of)?"
    r"|(?<!\d )x (10{3,}|10\^[369]|1e[369])|(?<!\d )(?<!per )(thousand|million) (?:fish|eggs))(?!\S)"
)
_CODE = r"(?<![\w.-])(-?\d{1,12}(?:\.\d{1,12})?)(?!\w|\.\d|[-/:]\d| ?%)"
_LACKING = r"\b(?:missing|no[ _]?data|fill(?=[ _]?value))"
_CODES = rf"{_CODE}(?:(?:,? (?:or|and) |, ?| ){_CODE}){{0,5}}"
_DECLARED = re.compile(
    rf"{_LACKING}(?P<how>(?:[ _:=]{{0,3}}(?:data|values?|readings?|is|are|as|by|with|codes?|coded|flag|flagged"
    rf"|indicator|indicated|marked|denoted|shown|recorded|entered)){{0,6}})[ :=\"']{{1,9}}(?P<after>{_CODES})"
    rf"|(?P<before>{_CODE}) ?(?:=|(?:means|marks|indicates|denotes|stands for) )(?: ?an?)? ?{_LACKING}",
    re.IGNORECASE,
)
_MAY_COUNT = re.compile(r"(?i)([ _:=]*(data|values|readings))*")  # as in `Missing values: 12`
_LIKE_A_CODE = re.compile(r"-.*|(\d)\1{2,}(\.\d+)?|99(\.9+)?")


def stated_scales(notes: str) -> dict[str, float | None]:
    """Each phrase such as `in thousands`, with its factor."""
    found = (match for line in notes.splitlines() for match in _SCALED.finditer(" ".join(tokens(line[:1000]))))
    return {match[0]: number(match[1] or match[2] or match[3]) for match in found}


def missing_codes(notes: str) -> list[float]:
    """The numbers that are said to stand for no value, as in `Missing data code: 8888` or `-1 = no data`."""
    return [
        float(code)
        for match in _DECLARED.finditer(notes)
        for k, code in enumerate(re.findall(_CODE, match["after"] or match["before"]))
        if match["before"] or _LIKE_A_CODE.fullmatch(code) or not (k or _MAY_COUNT.fullmatch(match["how"]))
    ]
