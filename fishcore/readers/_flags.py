"""The flags beside a column's values. Each is counted, whether it rejects a value, doubts it or does neither."""

import re
import warnings

import pandas as pd

from fishcore.errors import InputWarning
from fishcore.readers._sheet import Column, Sheet
from fishcore.readers._table import column_name
from fishcore.readers._unit_words import words

FLAG_WORDS = {
    *("cd", "code", "flag", "flags", "flagtype", "qualifier", "qualifiers", "quality", "qc", "qa", "qaqc"),
    *("status", "grade", "sym", "symbol", "approval"),
}
_BESIDE = ("data", "symbole", "qualificatif", "approbation")  # what else a title of flags may say
_REJECTED = r".*\b(?<!not )(reject(ed)?|bad|fail(ed)?|invalid|unusable|erroneous)\b.*"
_DOUBTED = r"[frsx]|.*\b(suspect|questionable|doubtful|poor)\b.*"  # R is rejected to some, and revised to others
_SWITCHES = {  # the words of a title that asks a question, and the answers that reject a value
    "valid use usable useable keep include included accept accepted good ok": r"false|f|no|n|0(\.0*)?",
    "invalid exclude excluded omit reject rejected bad discard": r"true|t|yes|y|x|1(\.0*)?",
}
_ASKING = ("is", "for", "in", "calc", "calcs", "calculation", "calculations", "analysis", "value", "reading", "y", "n")
_MOST_MARKS = 40


class Flags:
    """Those of one column, on the `lines` that are read. `places` are the columns that hold them."""

    def __init__(self, sheet: Sheet, column: Column, lines: pd.Index) -> None:
        self._sheet = sheet
        own = {*words(column.title).split(), *_BESIDE, *FLAG_WORDS}
        spelled = [set(words(title).replace(" approval level ", " approval ").split()) for title in sheet.titles]
        self._rules = {k: (_REJECTED, _DOUBTED) for k, some in enumerate(spelled) if some & FLAG_WORDS and some <= own}
        for asked, answers in _SWITCHES.items():
            for k, some in enumerate(spelled):
                if (rest := some - {*own, *_ASKING}) and rest <= set(asked.split()):
                    self._rules[k] = f"{answers}|{_REJECTED}", _DOUBTED
        name = re.escape(column_name(column.title.partition(" (")[0]))
        for rule in (source.flags for source in reversed(sheet.sources) if source.flags):
            patterns = f"{rule.get('rejected', '')}|{_REJECTED}", f"{rule.get('doubted', '')}|{_DOUBTED}"
            self._rules |= dict.fromkeys(sheet.find(rule["columns"].format(name)), patterns)
        self._rules.pop(column.place, None)
        self._cells = {k: cells[cells != ""] for k in self._rules for cells in [sheet.table.column(k).loc[lines]]}
        self.places = list(self._rules)

    def matching(self, pattern: str) -> pd.Series:
        """By line, a flag that matches."""
        found = [cells[_match(cells, pattern)] for cells in self._cells.values()]
        return pd.concat(found).groupby(level=0).first() if found else pd.Series(dtype="str")

    def apply(self, values: pd.Series) -> tuple[pd.Series, str]:
        """The values less those that are rejected, and an account of every flag."""
        rejected = {k: _match(cells, self._rules[k][0]) for k, cells in self._cells.items()}
        for marked in rejected.values():
            values = values.mask(values.index.isin(marked.index[marked]))
        used = values.dropna().index
        doubted = {k: _match(cells, self._rules[k][1]) & cells.index.isin(used) for k, cells in self._cells.items()}
        others = {k: ~rejected[k] & ~doubted[k] for k in self._cells}
        if doubts := self._counted("used in spite of their flags", doubted):
            message = f"{self._sheet.path}: some values are {doubts[2:]}. Leave blank any that should not be."
            warnings.warn(message, InputWarning, stacklevel=6)
        return values, self._counted("rejected by their flags", rejected) + doubts + self._counted(
            "other flags", others
        )

    def _counted(self, name: str, marked: dict[int, pd.Series]) -> str:
        said = [f"{counts(self._cells[k][m])} in {self._sheet.titles[k]!r}" for k, m in marked.items() if m.any()]
        return f"; {name}: {', '.join(said)}" * bool(said)


def counts(marks: pd.Series) -> str:
    """Each different mark, and how often it comes."""
    said = [f"{mark[:40]!r} ({count:,})" for mark, count in marks.value_counts().items()]
    return ", ".join(said[:_MOST_MARKS]) + f" and {len(said) - _MOST_MARKS:,} others" * (len(said) > _MOST_MARKS)


def _match(cells: pd.Series, pattern: str) -> pd.Series:
    return cells.isin([flag for flag in cells.unique() if re.fullmatch(pattern, flag, re.IGNORECASE)])
