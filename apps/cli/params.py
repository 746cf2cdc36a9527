"""`fishsim params`."""

import textwrap
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import Scenario, Site, System
from apps.cli.files import Processes
from apps.cli.settings import gather_overrides
from apps.cli.systems import find_system
from fishcore.errors import InputError, unknown
from fishcore.machine import loading
from fishcore.registry import load_catalogue

__all__: list[str] = []


def params(
    system: System,
    site: Site = None,
    scenario: Scenario = None,
    config: Annotated[
        Path | None, typer.Option(help="A config to apply first, such as one that adds a species.")
    ] = None,
    match: Annotated[str, typer.Option(help="Show only the keys that contain this text.")] = "",
    toml: Annotated[bool, typer.Option("--toml", help="Print a config file to edit and pass to --config.")] = False,
    processes: Processes = None,
) -> None:
    """List a model's parameters, with units and provenance, and its scenarios."""
    from fishcore.parameters import as_toml, with_sources

    with loading():
        catalogue = find_system(system, processes).catalogue if processes else load_catalogue(system)
    catalogue = catalogue.at(site)
    own, sources = catalogue.split(gather_overrides(catalogue, config, None, scenario))
    resolved = catalogue.resolve(scenario, own).flat()
    values = {key: value for key, value in resolved.items() if match in key or key == "site"}
    if not resolved:
        raise InputError(f"{system} has no parameters. Declare them in its processes with fishsim.Parameter.")
    if not any(match in key for key in values):
        raise unknown("parameter", match, resolved)
    if toml:
        print(catalogue.config_text(values, sources), end="")
        return
    for key, value in values.items():
        entry = catalogue.entry(key, resolved)
        origin = f"from {config}" if key in own else f"{entry.provenance}: {entry.source}".replace("declared: ", "")
        origin = f"scenario: {scenario}" if key in catalogue.scenario(scenario) else origin
        origin = f"from {config}: {sources[key]}" if key in sources else origin
        shown = with_sources({key: value}, sources)[key] if key == "changes" else value
        low, high = entry.range
        print(
            f"{key} = {as_toml(shown)}  [{entry.unit}]" + f"  from {low:g} to {high:g}" * (entry.range != (-inf, inf))
        )
        print(textwrap.fill(f"{entry.about} ({origin})", 100, initial_indent="    ", subsequent_indent="    "))
    print("\nScenarios")
    for name, changes in catalogue.scenarios.items():
        print(f"    {name}: {', '.join(f'{key} = {value}' for key, value in changes.items()) or 'the defaults'}")
    if catalogue.sites:
        print(f"\nSites\n    {', '.join(catalogue.sites)}")
