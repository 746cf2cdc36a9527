"""The shapes and ranges from which a model builds its parameters."""

import copyreg
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from fishcore.errors import InputError
from fishcore.parameters._keys import flatten, nest

Number = Annotated[float, Field(ge=-1e7, le=1e7)]
Positive = Annotated[float, Field(ge=1e-9, le=1e7)]
NonNegative = Annotated[float, Field(ge=0, le=1e7)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Exponent = Annotated[float, Field(ge=-1, le=1)]
Multiplier = Annotated[float, Field(ge=0, le=100)]
Rate = Annotated[float, Field(ge=0, le=10)]
Factor = Annotated[float, Field(ge=1e-9, le=100)]
Length = Annotated[float, Field(ge=1e-9, le=5000)]  # mm
Weight = Annotated[float, Field(ge=1e-9, le=1e5)]  # g
Energy = Annotated[float, Field(ge=1e-9, le=40_000)]  # J/g; no food has more than pure fat
Celsius = Annotated[float, Field(ge=-50, le=50)]
Day = Annotated[int, Field(ge=1, le=365)]
HalfSaturation = Positive | Literal["none"]  # none, for prey that is not eaten
Label = str | Annotated[float, Field(gt=-1e15, lt=1e15)]  # a float keeps no more digits of a site's number
Waste = tuple[Annotated[float, Field(ge=0, le=0.5)], Exponent, Exponent]
LengthWeight = tuple[Annotated[float, Field(ge=10, le=200)], Annotated[float, Field(ge=0.2, le=0.5)]]  # L = a W^b


class Parameters(BaseModel):
    """The base of every group of parameters: frozen, strictly typed and finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)

    def flat(self) -> dict[str, Any]:
        """Every value by its dotted key."""
        return flatten(self.model_dump(exclude_none=True))


class ModelParameters(Parameters):
    """All of an individual-based model's parameters, with any `changes` to them that are planned."""

    changes: tuple[dict[str, Any], ...] | None = None
    defaults: ClassVar[Mapping[str, Any]] = {}  # by dotted key; its catalogue sets them

    @model_validator(mode="wrap")
    @classmethod
    def _with_newer_parameters(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """Values that were written out by an earlier release lack the parameters that have been added since."""
        try:
            return validate(given)
        except ValidationError as error:
            missing = tuple(".".join(map(str, (*e["loc"], ""))) for e in error.errors() if e["type"] == "missing")
            if not (added := {key: value for key, value in cls.defaults.items() if f"{key}.".startswith(missing)}):
                raise
            return validate(nest(flatten(given) | added))


class CommunityParameters(ModelParameters):
    """The same for a model of several species. Each is a further group, which has a `present`."""

    model_config = ConfigDict(extra="allow")

    @property
    def by_species(self) -> dict[str, Any]:
        """The species that are present, by name. Their order gives each its number."""
        return {name: kind for name, kind in (self.model_extra or {}).items() if kind.present}

    @model_validator(mode="after")
    def _has_a_species(self) -> Self:
        require(bool(self.by_species), "At least one species must be present")
        return self


class _Extended(type(BaseModel)):  # type: ignore[misc]
    """The class of a group that `with_fields` has made, by which pickle makes it again."""


copyreg.pickle(_Extended, lambda group: (with_fields, group.__recipe__))


def with_fields(group: Any, fields: Mapping[str, Any]) -> Any:
    """A group of parameters with more fields. Each is a type, or the fields of an inner group that may be new."""
    added: dict[str, Any] = {}
    for name, kind in fields.items():
        inner = getattr(group.model_fields.get(name), "annotation", Parameters)
        is_group = isinstance(kind, Mapping) and isinstance(inner, type) and issubclass(inner, Parameters)
        if hasattr(group, name) or not name.isidentifier() or (name in group.model_fields and not is_group):
            raise InputError(
                f"{name!r} cannot be part of a parameter's key, as it is taken or is not one word. Rename it."
            )
        added[name] = with_fields(inner, kind) if is_group else kind
    about = {"__annotations__": added, "__module__": group.__module__, "__recipe__": (group, fields)}
    return _Extended(group.__name__, (group,), about)


def require(condition: bool, problem: str) -> None:
    """Refuse, from within a validator, values that do not go together."""
    if not condition:
        raise ValueError(problem)


class Wisconsin(Parameters):
    """a W^b f(T), where f is a dome with a Q10, a best temperature and a highest one."""

    a: Factor
    b: Exponent
    dome: tuple[Annotated[float, Field(gt=1, le=20)], Celsius, Celsius]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require(self.dome[1] < self.dome[2], "the dome's best temperature must be below its highest")
        return self


class Seasons(Parameters):
    """Water temperature through the year."""

    mean_c: Celsius
    amplitude_c: Annotated[float, Field(ge=0, le=30)]
    warmest_day: Day
    winter_c: Annotated[float, Field(ge=0, le=30)]
    noise_sd_c: Annotated[float, Field(ge=0, le=10)]
    persistence: Annotated[float, Field(ge=0, lt=1)]


class Inputs(Parameters):
    """How a user's series are read."""

    longest_gap_days: NonNegative
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = "auto"
    temperature_column: str = "auto"
    temperature_unit: str = "auto"
    temperature_series: Label = "auto"

    def for_series(self, name: str) -> dict[str, Any]:
        """The options of `read_series` for the file of this name, such as `temperature`."""
        parts = {"column": "column", "file_unit": "unit", "series": "series", "area_km2": "area_km2"}
        given = {option: getattr(self, f"{name}_{part}", "auto") for option, part in parts.items()}
        given["series"] = str(given["series"])  # a depth or a site may be a number
        options = {"longest_gap_days": self.longest_gap_days, "date_order": self.date_order}
        return options | {option: None if value == "auto" else value for option, value in given.items()}
