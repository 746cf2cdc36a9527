"""Turn --config, --scenario and --set into a model's parameters."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apps.cli.common import tell
from apps.cli.systems import Known
from fishcore.errors import InputError

if TYPE_CHECKING:
    from fishcore.parameters import Catalogue

__all__: list[str] = []


def gather_overrides(
    catalogue: "Catalogue[Any]", config: Path | None, settings: list[str] | None, scenario: str | None = None
) -> dict[str, Any]:
    """The config, then the scenario, then --set. A starting config therefore cannot undo a scenario."""
    from fishcore.parameters import parse_setting

    if config and _is_run(config):
        raise InputError(f"{config} is a run, which only `run`, `sweep` and `sensitivity` repeat. Give a TOML config.")
    overrides = catalogue.read_config(config) if config else {}
    for key, value in catalogue.scenario(scenario).items():
        former = (revision.scenarios_before.get(key) for revision in catalogue.revisions)
        if overrides.pop(key, value) not in (value, catalogue.entries[key].value, *former):
            raise InputError(f"{config} and the scenario {scenario!r} give {key} different values. Drop one.")
    changes: dict[str, Any] = {}
    for key, value in map(parse_setting, settings or []):
        if changes.setdefault(key, value) is not value and changes[key] != value:
            raise InputError(f"--set gives {key} two values. Drop one.")
    return overrides | changes


def parse_changes(settings: list[str] | None) -> dict[str, Any]:
    """The KEY=FACTOR of each --survival."""
    from fishcore.parameters import parse_setting

    changes = dict(map(parse_setting, settings or []))
    if len(changes) < len(settings or []):
        raise InputError("--survival names one survival twice. Keep one.")
    return changes


def with_recorded_run(known: Known, arguments: dict[str, Any], varied: Collection[str] = ()) -> dict[str, Any]:
    """A command's arguments. If --config is a run or its `run.json`, those left out are the ones that made it."""
    if not ((config := arguments["config"]) and _is_run(config)):
        return arguments
    from fishcore.files.recipe import Recipe
    from fishcore.files.runs import RUN_FORMAT, RUN_RECORD, read_record
    from fishcore.parameters import as_toml

    path = config / "run.json" if config.is_dir() else config
    recipe = Recipe.of(read_record(path, RUN_FORMAT, RUN_RECORD), path)
    recipe.require_system(known.name)
    if "rules" not in varied:
        recipe.require_rules(arguments["rules"], " For the model's own rules, give --rules none.")
    if recipe.fish_class or recipe.reseeded:
        own = f"fish of the class {recipe.fish_class}" if recipe.fish_class else "a reset of its random numbers"
        tell(f"Warning: {path} came from a script with {own}, which this run will not have.")
    recipe.warn_of_versions()
    given = {name: value for name, value in arguments.items() if value is not None}
    recorded: dict[str, Any] = recipe.options(known.model_class) | recipe.files(
        known.model_class, but={*given, *varied}
    )
    recorded = {name: value for name, value in recorded.items() if name not in varied}
    if "scenario" not in varied:
        recorded["scenario"] = recipe.scenario
    if not given.keys() & {"days", "years"}:
        recorded |= {"days": recipe.days, "years": recipe.years}

    catalogue, settings = known.package.CATALOGUE, given.get("settings", [])
    parameters = catalogue.carry_over(recipe.parameters, recipe.rules_version, path)
    try:
        usual = catalogue.resolve(recipe.scenario).flat()
        values = catalogue.resolve(recipe.scenario, parameters).flat()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    replaced = {*varied, *(setting.partition("=")[0].strip() for setting in settings)}
    changes = {key: value for key, value in values.items() if value != usual.get(key) and key not in replaced}
    if (other := given.get("scenario", recipe.scenario)) != recipe.scenario:
        for key in changes.keys() & catalogue.scenario(other):
            raise InputError(f"{path} and the scenario {other!r} both set {key}. Choose its value with --set.")
    settings = [*(f"{key}={as_toml(value)}" for key, value in changes.items()), *settings]
    return arguments | recorded | given | {"config": None, "settings": settings}


def _is_run(config: Path) -> bool:
    return config.suffix.lower() == ".json" or config.is_dir()
