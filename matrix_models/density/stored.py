"""The base of everything that a model file holds."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fishcore.errors import InputError
from fishcore.files.writing import prepare_folder, write_text

__all__: list[str] = []

MODEL_FORMAT = 2  # which added `year`, plus groups, past fishing and each rate's uncertainty
Amount = Annotated[float, Field(ge=0, le=1e100)]


class Stored(BaseModel):
    """Frozen, finite, and with no unknown field. A fault is an `InputError` that names the field."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            first = error.errors()[0]
            problem = str(first["ctx"]["error"]) if first["type"] == "value_error" else first["msg"].lower()
            raise InputError(f"{'.'.join(map(str, first['loc']))}: {problem.rstrip('.')}.".removeprefix(": ")) from None


class StoredModel(Stored):
    """A model that can be saved. `ranges` holds the span of each predictor in the data that it was fitted to.

    `year` is the year of the data with which a projection starts.
    """

    kind: str
    year: int | None = None
    notes: tuple[str, ...] = ()
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)

    def __str__(self) -> str:
        return repr(self)

    def save(self, path: Path | str, *, force: bool = False) -> Path:
        """Write the model as JSON, for `load_model`. An existing file is refused, unless `force` is set."""
        path = Path(path)
        if path.exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or overwrite with --force (force=True).")
        prepare_folder(path.parent, force=True)
        fields = self.model_dump(mode="json", exclude_defaults=True)
        write_text(path, _layout({"format_version": MODEL_FORMAT, "kind": self.kind, **fields}) + "\n")
        return path


def _layout(value: Any, indent: str = "") -> str:
    """JSON that keeps a list of numbers, or a short table, on one line."""
    line, inner = json.dumps(value, allow_nan=False, ensure_ascii=False), indent + "  "
    if len(line) > 80 and isinstance(value, dict):
        members = (f"{inner}{json.dumps(key)}: {_layout(member, inner)}" for key, member in value.items())
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if len(line) > 80 and isinstance(value, list) and isinstance(value[0], str):
        return "[\n" + ",\n".join(inner + _layout(member) for member in value) + f"\n{indent}]"
    return line
