"""Refuse a user's subclass of a model or of its fish, if it redefines something that the model would not see."""

import inspect
import warnings
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from fishcore.errors import InputError, InputWarning
from fishcore.system.agents import ColumnAgent, ColumnView

__all__: list[str] = []


class Original:
    """A model's class and its fish's, as fishsim defines them.

    `conditions` are the model's attributes that only report what the fish feel, each with the way to change that.
    """

    def __init__(self, model: type, fish: type[ColumnAgent], conditions: Mapping[str, str]) -> None:
        self.model, self.fish, self._remedies = model, fish, conditions
        for name in conditions:
            if isinstance(reading := getattr(model, name), property):
                setattr(model, name, reading.setter(partial(self._refuse_setting, name)))
        self._readings = {name: getattr(model, name) for name in conditions}

    def check_model(self, given: type) -> None:
        """Refuse a model that would report conditions which no fish feels."""
        for name, reading in self._readings.items():
            if getattr(given, name) is not reading:
                raise InputError(f"{given.__name__} redefines {name}. {self._advice(name)}")

    def check_fish(self, given: Any, rules: Collection[str]) -> type[ColumnAgent]:
        """Return a class of fish, if the model can make it and will see all that it does."""
        if not (isinstance(given, type) and issubclass(given, self.fish)):
            package = self.fish.__module__.split(".")[0].replace("fishcore", "fishsim")
            raise InputError(f"fish_class must be a subclass of {package}.Fish, and not {given!r}.")
        try:
            inspect.signature(given.__init__).bind(*range(4))
        except TypeError:
            raise InputError(
                f"The model makes each {given.__name__}. Give it `def __init__(self, *arguments):`, and pass those on "
                "with `super().__init__(*arguments)`."
            ) from None
        for name in dir(given):
            usual = getattr(self.fish, name, None)
            if isinstance(usual, ColumnView | property) and getattr(given, name) is not usual:
                raise InputError(
                    f"{given.__name__} redefines {name}, which the model would not see. Set it in `step`, if it can be "
                    "written, or else replace a rule."
                )
            if usual is None and name in rules:
                message = f"The model never calls {given.__name__}.{name}. To replace that rule, give it in `rules`."
                warnings.warn(message, InputWarning, stacklevel=4)
        return given

    def _refuse_setting(self, name: str, *_: Any) -> None:
        raise AttributeError(f"{name} cannot be set. {self._advice(name)}")

    def _advice(self, name: str) -> str:
        return f"It is only a report, so no fish would feel the change. Instead, {self._remedies[name]}."
