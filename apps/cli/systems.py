"""The systems that the commands know, and the options that apply to each."""

from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from fishcore.errors import InputError, one_of

__all__: list[str] = []


class Known(NamedTuple):
    """Where a system's code is. Nothing is imported until it is asked for."""

    name: str
    module: str
    model: str
    options: str
    outputs: str  # its main columns, with * for each species; the first is the default of a sensitivity analysis

    @property
    def package(self) -> ModuleType:
        """Holds the model, its `CATALOGUE` and `validate`."""
        return import_module(self.module)

    @property
    def model_class(self) -> Any:
        """The model."""
        return getattr(self.package, self.model)

    @property
    def report(self) -> ModuleType:
        """Holds `summarise` and `render_report`."""
        return import_module(f"apps.reports.{self.name}")

    def takes(self, option: str) -> bool:
        """Whether an option applies."""
        return option in self.options.split()

    def given(self, **options: Any) -> dict[str, Any]:
        """The options that the user set. One that does not apply is an error."""
        chosen = {name: value for name, value in options.items() if value is not None and value is not False}
        for name in chosen:
            if not self.takes(name):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {self.name}. Leave it out.")
        return chosen


_INDIVIDUALS = "seed days seeds quick workers scheduler targets trials checkpoint_every rules"
SYSTEMS = {
    system.name: system
    for system in (
        Known(
            "marsh",
            "marsh_abm",
            "MarshModel",
            f"{_INDIVIDUALS} habitat elevation water_level oxygen temperature animate threads",
            "*.production_g",
        ),
        Known("lake", "lake_abm", "LakeModel", f"{_INDIVIDUALS} temperature", "*.spawners"),
        Known(
            "river",
            "river_abm",
            "RiverModel",
            f"{_INDIVIDUALS} flow temperature reach spawners start",
            "smolts smolt_weight_g parr",
        ),
        Known(
            "walleye", "lake_abm.cohorts", "WalleyeCohortModel", "seed seeds workers scheduler", "yield_kg biomass_kg"
        ),
        Known("shad", "matrix_models.shad", "ShadModel", "lengths catches eggs age0", "abundance"),
    )
}


def find_system(name: str) -> Known:
    """A system by its name."""
    one_of("system", name, SYSTEMS)
    return SYSTEMS[name]
