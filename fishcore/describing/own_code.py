"""The text of a user's code in a record, cut into its definitions. It is parsed, and never run."""

import ast
from collections.abc import Iterator, Mapping
from typing import Any

from fishcore.describing.markdown import code

__all__: list[str] = []


class RecordedFile:
    """Hands out definitions by name, and then whatever is left, so that no line goes unshown."""

    def __init__(self, entry: Mapping[str, Any] | None) -> None:
        self._entry = entry or {}
        self._lines = str(self._entry.get("source", "")).replace("\r\n", "\n").split("\n")
        self._shown: set[int] = set()
        try:
            self._statements = ast.parse("\n".join(self._lines)).body
        except (SyntaxError, ValueError, RecursionError):
            self._statements = []

    def take(self, name: str) -> str:
        """The statements that define a name, or nothing if there are none."""
        pieces = []
        for node in (node for node in self._statements if name in _defined_by(node)):
            first = min(one.lineno for one in (node, *getattr(node, "decorator_list", ()))) - 1
            self._shown.update(range(first, node.end_lineno or first))
            pieces.append("\n".join(self._lines[first : node.end_lineno]))
        return "\n\n".join(pieces)

    def rest(self, kind: str) -> Iterator[str]:
        """The lines that were not taken, and the user's modules that they import."""
        lines = [line for k, line in enumerate(self._lines) if k not in self._shown]
        kept = [line for k, line in enumerate(lines) if any(one.strip() for one in lines[max(k - 2, 0) : k + 1])]
        if left := "\n".join(kept).strip():
            yield f"#### The {'rest of the ' * bool(self._shown)}code of the user's {kind}"
            yield code(left)
        modules = self._entry.get("modules", {})
        for name, source in modules.items():
            yield f"#### The user's module `{name}`"
            yield code(source)
        if not modules and (imported := self._entry.get("imported")):
            yield f"#### What the user's {kind} take from other files"
            yield code(imported)


def _defined_by(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        return [node.name]
    return [one.id for one in node.targets if isinstance(one, ast.Name)] if isinstance(node, ast.Assign) else []
