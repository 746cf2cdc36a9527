"""What is known of a run: its record, its outline, and the installed system that it is of."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fishcore.describing.studies import Study, study_in
from fishcore.description import Description
from fishcore.errors import InputError
from fishcore.files.recipe import Recipe
from fishcore.files.runs import Run
from fishcore.parameters import species_in
from fishcore.registry import installed_systems, load_system
from fishcore.system.outline import Outline, as_stored, outline_of
from fishcore.system.process import as_processes

__all__: list[str] = []


@dataclass(frozen=True)
class Subject:
    """`model` is the installed class that the run's system is or extends, if there is one.

    A model that has no processes has no `outline`, and nor has a user's system in an older folder.
    """

    run: Run
    recipe: Recipe
    model: Any
    outline: Outline | None
    study: Study | None

    @classmethod
    def of(cls, given: Run | Path | str) -> "Subject":
        """From a run, or from the folder of a run, a sweep or a fit."""
        if isinstance(given, Run):
            run, source, study = given, Path("run.json"), None
        else:
            study = study_in(folder := _folder(given))
            source = (study.run if study else folder) / "run.json"
            run = Run.load(source.parent)
        recipe = Recipe.of(as_stored(dict(run.record)), source)
        try:
            outline = Outline.model_validate(run.record["outline"]) if "outline" in run.record else None
        except ValidationError:
            raise InputError(f"{source} is damaged: it has no usable 'outline'. Repeat the run.") from None
        name = (outline.based_on if outline else "") if recipe.system_code else recipe.system
        name = name if name in installed_systems() or not outline else outline.based_on
        model = load_system(name) if name in installed_systems() else None  # load_system would run a name.py
        if outline is None and hasattr(model, "processes"):
            outline = _installed_outline(model, run, recipe)
        return cls(run, recipe, model, outline, study)

    @property
    def description(self) -> Description | None:
        """What stands in place of an outline, for a model that has no processes."""
        package = self.model.__module__.rpartition(".")[0] if self.model and not self.outline else ""
        return import_module(name).DESCRIPTION if package and find_spec(name := f"{package}.description") else None

    @property
    def later_revisions(self) -> list[Any]:
        """The changes to the model's rules since the run was made."""
        return list(self.model.catalogue.revisions[max(self.recipe.rules_version - 1, 0) :]) if self.model else []


def _folder(given: Any) -> Path:
    if not isinstance(given, Path | str):
        raise InputError(f"describe takes a run or a folder, and not a {type(given).__name__}. Give what run() gave.")
    if not (folder := Path(given)).is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that a run, a sweep or a fit was saved in.")
    return folder


def _installed_outline(model: Any, run: Run, recipe: Recipe) -> Outline:
    values = recipe.parameters
    species = [name for name in species_in(values) if values[f"{name}.present"]]
    if not species and "species" in (annual := run.tables.get("annual", {})):
        species = list(dict.fromkeys(annual["species"]))
    species = species or [name for key, name in values.items() if key == "life.species"]
    grid = list(model.grid_size) if model.lay_out_grid.__module__.startswith("fishcore.") else None
    return outline_of(model, as_processes(model.processes), species, grid)
