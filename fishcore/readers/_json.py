"""The readings in a web service's JSON, as rows."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from fishcore.errors import InputError
from fishcore.readers._dates import is_date
from fishcore.readers._text import CODE_FENCE

_ASIDE = re.compile(rf"^[ \t]*+(//|{CODE_FENCE}).*", re.MULTILINE)
_SERIES = "parameter"  # the column for the name of the series that a reading is listed under


def json_rows(path: Path | str, text: str) -> list[tuple[int, list[str]]] | None:
    """A header, and a row for each of the commonest kind of record that has a date. None if this is not JSON."""
    start = _ASIDE.sub("", text[:2000])
    if not start.lstrip()[:50].replace(" ", "").replace("\n", "").replace("\t", "").startswith(('{"', '[{"')):
        return None
    try:
        records = list(_records(_loaded(text), {}))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged JSON ({error!s:.80}). Download it again.") from None
    if not records:
        raise InputError(f"{path} is JSON with no dated readings in it: {' '.join(text[:150].split())}")
    ((names, _),) = Counter(tuple(record) for record in records).most_common(1)
    rows = [[record.get(name, "") for name in names] for record in records if record.keys() >= set(names[:2])]
    return list(enumerate([list(names), *rows]))


def _loaded(text: str) -> Any:
    """Edited by hand, a file may have comments, or a comma after its last item."""
    with suppress(ValueError):
        return json.loads(text)
    return json.loads(re.sub(r",(?=\s*+[]}])", "", _ASIDE.sub("", text)))


def _records(node: Any, above: dict[str, str]) -> Iterator[dict[str, str]]:
    if isinstance(node, list):
        for member in node:
            yield from _records(member, above)
    elif isinstance(node, dict):
        cells = {name: _text(value) for name, value in node.items()}
        if any(map(is_date, cells.values())):
            yield cells | {name: text for name, text in above.items() if name not in cells}
        for member in node.values():
            if isinstance(member, list | dict):
                yield from _records(member, {_SERIES: cells["name"]} if cells.get("name") else above)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(member for member in value if isinstance(member, str))
    if isinstance(value, dict):
        return _text(value.get("@id"))  # linked data names a thing by its address
    return "" if value is None else str(value).strip()
