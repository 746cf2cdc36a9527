"""What a result shows when it is typed at a prompt or printed: a summary that is short whatever its size."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

__all__ = ["changed_parameters", "counted", "few", "shown", "text_form"]

_MOST_CHARACTERS, _LINE, _LIST, _CELL, _ROWS = 1900, 400, 240, 56, 8


def text_form(title: str, *parts: str | pd.DataFrame, see: str) -> str:
    """A title, any lines and tables that are not empty, and the names to look at next, in under 2,000 characters.

    Examples:
        >>> print(text_form("Catch of 1 year", pd.DataFrame({"kg": [1234.5678]}, ["perch"]), see=".annual"))
        Catch of 1 year
                    kg
          perch  1,235
          See .annual
    """
    first, last = _cut(title, _LINE), _cut(f"  See {see}", _LINE)
    lines = [line for part in parts if len(part) for line in ([part] if isinstance(part, str) else _rows(part))]
    body = _cut("\n".join(f"  {_cut(line, _LINE)}" for line in lines), _MOST_CHARACTERS - len(first) - len(last))
    return "\n".join(filter(None, (first, body, last)))


def shown(value: Any) -> str:
    """A number to about four figures, or the start of any other value."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        return f"{number:,.0f}" if 1000 <= abs(number) < 1e9 else f"{number:.4g}"
    return _cut(str(value), _CELL)


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as `1 year` or `2,000 years`."""
    return f"{count:,} {noun}{'s' * (count != 1 and not noun.endswith('s'))}"


def few(items: Iterable[Any]) -> str:
    """As many items as fit on a line or two, and a count of the rest."""
    names = [_cut(str(item), _LIST // 2) for item in items]
    kept = 0
    while kept < len(names) and len(", ".join(names[: kept + 1])) <= _LIST:
        kept += 1
    return (", ".join(names[:kept]) or "none") + f" and {len(names) - kept:,} more" * (kept < len(names))


def changed_parameters(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> str:
    """A line on the values, by dotted key, that are not the defaults."""
    changed = [f"{key} = {_cut(str(value), _CELL)}" for key, value in values.items() if value != defaults.get(key)]
    return f"Parameters that differ from the defaults: {few(changed)}"


def _rows(table: pd.DataFrame) -> list[str]:
    """The first rows of a table. Its index is shown unless it only counts them."""
    head = table.head(_ROWS).map(shown).rename(index=lambda label: _cut(str(label), _CELL), columns=shown)
    lines = head.rename_axis(index=None, columns=None).to_string(index=not isinstance(table.index, pd.RangeIndex))
    return lines.splitlines() + [f"and {len(table) - _ROWS:,} more"] * (len(table) > _ROWS)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."
