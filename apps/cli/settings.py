"""Turn --config, --scenario and --set into a model's parameters."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apps.cli import files
from apps.cli.common import tell
from apps.cli.repeating import experiment_record
from apps.cli.systems import Known
from fishcore.errors import InputError

if TYPE_CHECKING:
    from fishcore.parameters import Catalogue

__all__: list[str] = []


def with_site(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments, in which any --site has become the first --set."""
    site = arguments.pop("site")
    return arguments | ({"settings": [f'site="{site}"', *(arguments["settings"] or ())]} if site else {})


def gather_overrides(
    catalogue: "Catalogue[Any]", config: Path | None, settings: list[str] | None, scenario: str | None = None
) -> dict[str, Any]:
    """The config, then the scenario, then --set. A starting config therefore cannot undo a scenario.

    A value that has a source comes with it, so that whatever replaces the one replaces the other.
    """
    from fishcore.parameters import with_sources

    if config and is_run(config):
        raise InputError(f"{config} is a run, which only `run`, `sweep` and `sensitivity` repeat. Give a TOML config.")
    overrides, sources = catalogue.split(_at_site(catalogue, settings).read_config(config) if config else {})
    for key, value in catalogue.scenario(scenario).items():
        former = (revision.scenarios_before.get(key) for revision in catalogue.revisions)
        if key in sources and overrides[key] == value:
            continue
        if overrides.pop(key, value) not in (value, catalogue.entries[key].value, *former):
            raise InputError(f"{config} and the scenario {scenario!r} give {key} different values. Drop one.")
    return with_sources(overrides, sources) | _set_values(catalogue, settings)


def _at_site(catalogue: "Catalogue[Any]", settings: list[str] | None) -> "Catalogue[Any]":
    return catalogue.at(_set_values(catalogue, settings).get("site"))


def _set_values(catalogue: "Catalogue[Any]", settings: list[str] | None) -> dict[str, Any]:
    from fishcore.parameters import parse_setting, with_sources

    changes: dict[str, Any] = {}
    for key, value in map(parse_setting, settings or []):
        if changes.setdefault(key, value) is not value and changes[key] != value:
            raise InputError(f"--set gives {key} two values. Drop one.")
    return with_sources(*catalogue.split(changes))


def parse_changes(settings: list[str] | None) -> dict[str, Any]:
    """The KEY=FACTOR of each --survival."""
    from fishcore.parameters import parse_setting

    changes = dict(map(parse_setting, settings or []))
    if len(changes) < len(settings or []):
        raise InputError("--survival names one survival twice. Keep one.")
    return changes


def with_recorded_run(known: Known, arguments: dict[str, Any], varied: Collection[str] = ()) -> dict[str, Any]:
    """A command's arguments. If --config is a run or its `run.json`, those left out are the ones that made it."""
    if not ((config := arguments["config"]) and is_run(config)):
        return arguments
    if path := experiment_record(config):
        raise InputError(f"{path} is the record of many runs. Name one of them, or give the command that made it.")
    from fishcore.files.recipe import Recipe, beyond_record
    from fishcore.files.runs import RUN_FORMAT, RUN_RECORD, read_record
    from fishcore.parameters import as_toml, with_sources

    path = config / "run.json" if config.is_dir() else config
    recipe = Recipe.of(record := read_record(path, RUN_FORMAT, RUN_RECORD), path)
    recipe.require_system(known.name)
    if "rules" not in varied:
        recipe.require_rules(arguments["rules"], " For the model's own rules, give --rules none.")
    if recipe.rules and arguments["rules"]:
        own_rules = known.model_class.rulebook.choose(arguments["rules"])
        if own_rules.functions and not recipe.rules.match(own_rules):
            tell(
                f"Warning: {arguments['rules']}, or a file that it imports or reads, differs from the rules in {path}."
            )
    if "processes" not in varied:
        recipe.require_processes(arguments["processes"], " To go without them, give --processes none.")
    for difference in (
        recipe.differences(known.model_class, known.processes) if known.processes or recipe.system_code else ()
    ):
        if difference.endswith(".py."):
            tell(f"Warning: {difference}")
    if own := beyond_record(record):
        tell(f"Warning: {path} came from a script with {' and '.join(own)}, which this run will not have.")
    recipe.warn_of_versions()
    given = {name: value for name, value in arguments.items() if value is not None}
    is_dropped = recipe.processes and not known.processes  # and so are their parameters and files
    unused = recipe.inputs.keys() - {*known.file_names} if is_dropped else ()
    read = recipe.files(known.model_class, {*files.named_in(given), *varied, *unused}, known.processes)
    given["inputs"] = [
        *given.get("inputs", ()),
        *(f"{name}={read.pop(name)}" for name in [*read] if name not in files.NAMES),
    ] or None
    recorded: dict[str, Any] = {
        name: x for name, x in (recipe.options(known.model_class) | read).items() if name not in varied
    }
    if "scenario" not in varied:
        recorded["scenario"] = recipe.scenario
    if not given.keys() & {"days", "years"}:
        before = recipe.spin_up * ("spin_up" in arguments)  # a command without one runs those years as any others
        recorded |= {
            "days": recipe.days and recipe.days - 365 * before,
            "years": recipe.years and recipe.years - before,
        }
    recorded |= {"spin_up": recipe.spin_up} if recipe.spin_up and "spin_up" in arguments else {}

    catalogue, settings = known.catalogue, given.get("settings", [])
    parameters = catalogue.carry_over(recipe.parameters, recipe.rules_version, path)
    if is_dropped:
        parameters = {
            key: x for key, x in parameters.items() if key in catalogue.entries or key not in record.get("declared", ())
        }
    try:
        usual = catalogue.at(parameters.get("site")).resolve(recipe.scenario).flat() | {"site": None}
        values = catalogue.resolve(recipe.scenario, parameters).flat()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    replaced = {*varied, *_set_values(catalogue, settings)}
    changes = {key: value for key, value in values.items() if value != usual.get(key) and key not in replaced}
    if (other := given.get("scenario", recipe.scenario)) != recipe.scenario:
        for key in changes.keys() & catalogue.scenario(other):
            raise InputError(f"{path} and the scenario {other!r} both set {key}. Choose its value with --set.")
    if other != recipe.scenario or "scenario" in varied:  # a value that only has a source gives way to a scenario's
        replaced.update(*catalogue.scenarios.values())
    changes |= {key: values[key] for key in recipe.sources if key in values and key not in replaced}
    settings = [*(f"{key}={as_toml(x)}" for key, x in with_sources(changes, recipe.sources).items()), *settings]
    return arguments | recorded | given | {"config": None, "settings": settings}


def recorded_spin_up(config: Path | None) -> int:
    """The years of spin-up in a --config that is a run."""
    from fishcore.files.runs import RUN_FORMAT, RUN_RECORD, read_record

    path = config and is_run(config) and (config / "run.json" if config.is_dir() else config)
    return read_record(path, RUN_FORMAT, RUN_RECORD).get("spin_up", 0) if path and path.is_file() else 0


def is_run(config: Path) -> bool:
    """Whether a --config is a run to repeat."""
    return config.suffix.lower() == ".json" or config.is_dir()


def parse_levels(settings: list[str] | None, option: str = "--vary") -> dict[str, list[Any]]:
    """Each KEY=A,B,C. A value may itself be a list, in brackets, or a file."""
    from fishcore.parameters import parse_setting

    levels = {}
    for setting in settings or []:
        key, (_, equals, values) = files.varied_key(setting), setting.partition("=")
        parts = re.split(r",(?![^\[]*\])", values)
        if not (equals and all(map(str.strip, parts))):
            raise InputError(f"Write {option} {setting} as {'KEY=A,B,C' if option == '--vary' else 'KEY=LOW,HIGH'}.")
        if key in levels:
            raise InputError(f"{option} names {key} twice. Give all its values at once.")
        levels[key] = [
            Path(part.strip()) if files.is_file_key(key) else parse_setting(f"{key}={part}")[1] for part in parts
        ]
    return levels


def model_options(known: Known, arguments: dict[str, Any], *others: str) -> dict[str, Any]:
    """The files, the code and these other options that a command gives to its model."""
    named = files.named_in(arguments)
    for name in (name for name in named if name not in files.NAMES and name not in known.file_names):
        reads = f"Choose from: {', '.join(known.file_names)}." if known.file_names else "Declare it as a Series."
        raise InputError(f"{known.name} has no series named {name}. {reads}")
    options = known.given(**named, **{name: arguments[name] for name in others})
    return options | ({"processes": known.processes} if "processes" in options else {})


def shared_options(
    known: Known, arguments: dict[str, Any], varied: Collection[str], scenarios: Collection[str] = ()
) -> dict[str, Any]:
    """What every run shares. A config's values give way to those that are varied."""
    from fishcore.parameters import with_sources

    catalogue, scenario = _at_site(known.catalogue, arguments["settings"]), arguments["scenario"]
    configured, sources = catalogue.split(gather_overrides(catalogue, arguments["config"], None, scenario))
    defaults, cited = catalogue.defaults(configured), set(sources).difference(*map(catalogue.scenario, scenarios))
    own = {key: x for key, x in configured.items() if key not in varied and (x != defaults.get(key) or key in cited)}
    overrides = with_sources(own, sources)
    overrides |= gather_overrides(catalogue, None, arguments["settings"], scenario)
    for name in scenarios:
        if clash := next((key for key in catalogue.scenario(name) if key in overrides), None):
            raise InputError(f"{clash} is set, and is also what the scenario {name!r} changes. Drop one.")
    given = model_options(known, arguments, "days", "start", "quick")
    given |= {"spin_up": arguments["spin_up"]} if arguments.get("spin_up") else {}
    seed = 1 if arguments["seed"] is None else arguments["seed"]
    return {"scenario": scenario, "overrides": overrides, "seed": seed, "years": arguments["years"], **given}
