"""Values by dotted key, and their forms in a config and on the command line."""

import json
import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np

from fishcore.errors import InputError


def parse_setting(setting: str) -> tuple[str, Any]:
    """`KEY=VALUE`, with the value read as in a config file."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise InputError(f"Write {setting!r} as KEY=VALUE.")
    if key.endswith("_column") and not text.startswith(("'", '"', "{")):  # such as 68503_00060_00003, not a number
        return key, text
    switches = {"on": True, "true": True, "off": False, "false": False}
    if text.lower() in switches:
        return key, switches[text.lower()]
    for read in (lambda: tomllib.loads(f"value = {text}")["value"], lambda: float(text)):
        try:
            return key, read()
        except ValueError:
            continue
    return key, text


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys, with lists as tuples and NumPy values as Python's."""
    flat = {}
    for name, value in nested.items():
        if isinstance(value, Mapping):
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            plain = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
            flat[f"{prefix}{name}"] = tuple(plain) if isinstance(plain, list) else plain
    return flat


def with_keywords(model: type, overrides: Any, keywords: Mapping[str, Any]) -> Any:
    """A model's overrides, with any that were given as keywords of their own, which is how `batch_run` varies them."""
    if not keywords or not isinstance(overrides, Mapping | None):
        return overrides
    values = flatten(overrides or {})
    for key in keywords:
        if key in ("days", "years"):
            raise InputError(
                f"{key} does not apply to {model.__name__}, but to its run({key}=), or batch_run's max_steps."
            )
        if "." not in key and key not in ("changes", "site"):
            raise InputError(
                f"{key} does not apply to {model.__name__}. Leave it out, or give a parameter's dotted key."
            )
        if key in values:
            raise InputError(f"{key} is given both in overrides and by itself. Drop one.")
    return values | flatten(keywords)


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys as nested tables."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *groups, name = key.split(".")
        table = nested
        for group in groups:
            table = table.setdefault(group, {})
        table[name] = value
    return nested


def as_toml(value: Any) -> str:
    """A value on one line of a config."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {as_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return json.dumps(value, default=str, ensure_ascii=False)
