"""Finished results in a folder, from which interrupted work goes on."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishcore.files.runs import Run
from fishcore.files.writing import prepare_folder, write_text

__all__: list[str] = []


@dataclass(frozen=True)
class ResultCache:
    """Each result has a name that changes with all that decides it. A run is a run folder, and anything else JSON."""

    folder: Path

    def record(self, name: str) -> dict[str, Any] | None:
        """The record of a run, if it is there and its tables are whole."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads((self.folder / name / "run.json").read_bytes())
            sizes = {table: (self.folder / name / f"{table}.csv").stat().st_size for table in record["tables"]}
            return record if record.get("table_bytes", sizes) == sizes else None
        return None

    def get(self, name: str) -> Any:
        """A result, or None if it is missing or damaged and so must be worked out again."""
        with suppress(OSError, ValueError):
            return Run.load(self.folder / name) if self.record(name) else json.loads((self.folder / name).read_bytes())
        return None

    def keep_sources(self, name: str, record: Mapping[str, Any], sources: Mapping[str, str]) -> None:
        """Give a run that is used again the sources that its values have now."""
        if record.get("sources", {}) != sources:
            write_text(self.folder / name / "run.json", json.dumps({**record, "sources": sources}, indent=2) + "\n")

    def put(self, name: str, result: Any) -> None:
        """Keep a result."""
        path = prepare_folder(self.folder, force=True) / name
        if isinstance(result, Run):
            result.save(path, force=True)
        else:
            write_text(path, json.dumps(result, default=float))
