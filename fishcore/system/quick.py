"""A model with fewer and larger super-individuals, for a first look, and how far that is known to stray."""

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from fishcore.errors import InputError
from fishcore.parameters import flatten

__all__ = ["Quick"]


class Quick:
    """`values` make the model coarse. `quick.json`, in its folder, holds the trial that `tools.quick` made of them."""

    def __init__(self, folder: Path, values: Mapping[str, Any]) -> None:
        self.values, self.path = values, folder / "quick.json"

    def added_to(self, overrides: Mapping[str, Any] | None, defaults: Mapping[str, Any]) -> dict[str, Any]:
        """A user's overrides with these values. She may not have chosen others for the same keys."""
        given = flatten(overrides or {})
        for key, value in self.values.items():
            if given.get(key, value) not in (value, defaults[key]):
                raise InputError(f"A quick run sets {key} to {value:g}. Leave out either {key} or --quick (quick=).")
        return given | dict(self.values)

    def label(self, parameters: Mapping[str, Any]) -> str:
        """What to tell the reader of a run with these parameters, if it is a quick one."""
        if any(parameters[key] != value for key, value in self.values.items()):
            return ""
        trial = self._trial
        return (
            "This is a quick run, with fewer and larger super-individuals. In a trial on the paper's case, the main "
            f"results of such runs strayed from the full model's by a median of {trial['median']:.1%}, and by "
            f"{trial['worst']:.0%} at worst. A change of seed moved them by a median of "
            f"{trial['between_seeds']:.1%}. Confirm what matters with a full run."
        )

    @cached_property
    def _trial(self) -> dict[str, Any]:
        return json.loads(self.path.read_text("utf-8"))
