"""A model's defaults, each with a unit and a provenance, and the configs that change them.

A model ships a TOML file with one table per parameter:

    [tide.stranding_per_h]
    about = "Mortality of an animal left dry at low tide"
    unit = "1/h"
    value = 0.0005
    published = "section 5.2.2"

A `*` in the key stands for each name under `values`, and any one of those may be a table that gives
its own `value` and provenance.
"""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from fishcore.errors import InputError, InputWarning, one_of, unknown
from fishcore.parameters._keys import as_toml, flatten, nest
from fishcore.parameters._schedule import Change, schedule_of
from fishcore.parameters._schema import ModelParameters, Parameters, with_fields
from fishcore.parameters._sources import malformed, split_sources, with_sources
from fishcore.parameters._species import pattern_for, species_in, with_copies
from fishcore.readers import read_toml

CONFIG_FORMAT = 1
NO_SITE = "paper"
_PROVENANCES = ("published", "corrected", "borrowed", "assumed")

_P = TypeVar("_P", bound=Parameters)


@dataclass(frozen=True)
class Entry:
    """A parameter's default and where it comes from."""

    value: Any
    unit: str
    about: str
    provenance: str  # published, corrected, borrowed, assumed, calibrated, or declared by a process
    source: str
    range: tuple[float, float] = (-inf, inf)  # if it was declared with one


@dataclass(frozen=True)
class Revision:
    """A change to a model's rules, which raises its `rules_version` by one."""

    summary: str  # what is different since, to follow a colon
    defaults_before: Mapping[str, Any]  # of those that changed, and for a new parameter the value that turns it off
    scenarios_before: Mapping[str, Any] = field(default_factory=dict)  # values that a scenario no longer has


class Catalogue(Generic[_P]):
    """A model's defaults and scenarios, from which its parameter objects are made.

    `folder` holds `parameters.toml`, and may hold `calibrated.toml`: a config, as `fishsim calibrate`
    writes it, whose values replace the defaults. `revisions` are the changes to the model's rules, oldest first.
    `fixed` are patterns, such as `map.*`, for the keys that cannot change during a run. `idle` are the keys that
    no result depends on, each with the reason and what to change instead. They must keep their defaults.

    Each folder in `sites` that holds a `site.toml` is a site: a config, with its own `calibrated.toml`, whose values
    are the defaults wherever the key `site` names it.
    """

    def __init__(
        self,
        system: str,
        schema: type[_P],
        folder: Path | None,
        scenarios: Mapping[str, Mapping[str, Any]],
        revisions: Sequence[Revision] = (),
        fixed: Collection[str] = (),
        idle: Mapping[str, str] | None = None,
        sites: Path | None = None,
    ) -> None:
        self.system, self.scenarios, self._schema, self.revisions = system, scenarios, schema, revisions
        self.uncalibrated, self.fixed, self.idle = read_entries(folder) if folder else {}, fixed, idle or {}
        self.entries, self._based_on, self._first_schema = dict(self.uncalibrated), system, schema
        found = sorted(sites.glob("*/site.toml")) if sites else ()
        self.sites = {path.parent.name.replace("_", "-"): path.parent for path in found}
        self._by_site = {NO_SITE: self}  # which the catalogues of its sites share
        if folder:
            self._take_fit(folder)
        if issubclass(schema, ModelParameters):
            schema.defaults = self.defaults()

    def extended(
        self, system: str, declared: Mapping[str, tuple[Entry, Any]], scenarios: Mapping[str, Mapping[str, Any]]
    ) -> "Catalogue[Any]":
        """A catalogue with more scenarios and parameters. Each key has its entry, and the type of its values."""
        for name in {key.partition(".")[0] for key in declared} & {*species_in(self.entries)}:
            raise InputError(f"{name} is one of the {self.system}'s species. Give your process another name.")
        new = copy(self)
        new.system, new.scenarios = system, {**self.scenarios, **scenarios}
        new.entries = self.entries | {key: entry for key, (entry, _) in declared.items()}
        new.fixed, vars(new)["_by_site"] = (*self.fixed, "inputs.*"), {NO_SITE: new}
        vars(new)["_schema"] = schema = with_fields(self._schema, nest({key: own[1] for key, own in declared.items()}))
        schema.defaults = new.defaults()
        return new

    def at(self, site: Any) -> "Catalogue[_P]":
        """The catalogue whose defaults are those of a site, or of the `paper`. None leaves them as they are."""
        if site is None:
            return self
        if not self.sites:
            raise InputError(f"The {self.system} has no sites. Leave out --site (site=).")
        one_of("site", site, [*self.sites, NO_SITE])
        if site not in self._by_site:
            Catalogue._move_to(copy(self._by_site[NO_SITE]), site)
        return self._by_site[site]

    @property
    def rules_version(self) -> int:
        """Rises with each correction that changes what a seed gives."""
        return len(self.revisions) + 1

    @property
    def default_scenario(self) -> str:
        """The first scenario."""
        return next(iter(self.scenarios))

    def scenario(self, name: str | None) -> Mapping[str, Any]:
        """The overrides that make up a named scenario, or the default one."""
        name = self.default_scenario if name is None else name
        if name not in self.scenarios:
            raise unknown("scenario", name, self.scenarios)
        return self.scenarios[name]

    def resolve(
        self, scenario: str | None = None, overrides: Mapping[str, Any] | None = None, base: _P | None = None
    ) -> _P:
        """The defaults (or `base`), then the scenario, then overrides by dotted key."""
        if not isinstance(base, self._first_schema | None):
            raise InputError(f"parameters must be a {self._schema.__name__}. Did you mean scenario= or overrides=?")
        given, _ = self.split(overrides)
        if base is not None and given.get("site") not in (None, base.flat().get("site", NO_SITE)):
            raise InputError("A site is a start in itself. Give either site= or parameters, with any overrides.")
        start = self._start(given) if base is None else self._declared() | base.flat()
        values = with_copies(start, given, self._schema) | dict(self.scenario(scenario))
        values |= self._known({key: value for key, value in given.items() if key != "site"}, values)
        schedule = schedule_of(values.pop("changes", ()))
        parameters = changed = self._validated(
            values | ({"changes": tuple(c.table() for c in schedule)} if schedule else {})
        )
        for change in schedule:
            try:
                changed = self.after(changed, change)
            except InputError as error:
                raise InputError(f"In the change on {change.moment}: {error}") from None
        return parameters

    def split(self, overrides: Mapping[str, Any] | None) -> tuple[dict[str, Any], dict[str, str]]:
        """The values by dotted key, and the source of each that was given as `{"value": ..., "source": ...}`."""
        if not isinstance(overrides, Mapping | None):
            raise InputError(f"overrides must be a dict, not {overrides!r}. For batch_run, give a list of dicts.")
        return split_sources(overrides or {}, self.entries)

    def after(self, parameters: _P, change: Change) -> _P:
        """The parameters that are in force after a change."""
        values = {key: value for key, value in parameters.flat().items() if key != "changes"}
        change.check(values, self.fixed)
        return self._validated(values | self._known(change.values, values))

    def defaults(self, values: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Every default by its key, at any site that these values name, and with those of any species that they add."""
        given, _ = self.split(values)
        own = self._start(given)
        copies = with_copies(own, given, self._schema)
        return {key: x for key, x in copies.items() if key != "site" and (key in own or not key.endswith(".like"))}

    def entry(self, key: str, values: Mapping[str, Any]) -> Entry:
        """What is known of a parameter, which may be one that only these values have."""
        if key in (entries := self.at(values.get("site")).entries):
            return entries[key]
        if pattern := pattern_for(key, values, entries):
            entry = entries[pattern]
            about = "K for this prey" if ".half_saturation_g." in key else entry.about
            return replace(entry, about=about, provenance="assumed", source=f"after {pattern}")
        about = "Changes during the run" if key == "changes" else "The species of which this one starts as a copy"
        return Entry(None, "-", about, "assumed", "yours")

    def changes(self, parameters: _P, also: Collection[str] = ()) -> dict[str, Any]:
        """The values that differ from the defaults, and `also` those of these keys."""
        defaults = self.defaults(values := parameters.flat())
        return {key: value for key, value in values.items() if value != defaults.get(key) or key in also}

    def touched(self, parameters: _P) -> list[str]:
        """The keys whose values differ from the defaults, from the start or after a planned change."""
        changed = self.changes(parameters)
        return [*changed, *(key for change in schedule_of(changed.get("changes", ())) for key in change.values)]

    def warn_of_absent(self, parameters: _P) -> None:
        """Say so if parameters were changed for a species that is not there."""
        values = parameters.flat()
        for name in (name for name in species_in(values) if not values[f"{name}.present"]):
            own = [key for key in self.touched(parameters) if key.startswith(f"{name}.")]
            if idle := [key for key in own if key not in (f"{name}.present", f"{name}.like")]:
                more = f" and {len(idle) - 1} more of its parameters have" if idle[1:] else " has"
                warnings.warn(f"{idle[0]}{more} no effect while {name}.present is false.", InputWarning, stacklevel=4)

    def untreated(self, overrides: Mapping[str, Any] | None, *treatments: str) -> dict[str, Any]:
        """The overrides that differ from the defaults, for a scorecard. One that would undo a treatment is refused."""
        changes = self.changes(parameters := self.resolve(overrides=overrides))
        changes.pop("site", None)
        for key in (key for key in changes if key.endswith((".present", ".like"))):
            raise InputError(f"{key} changes the species, and the scorecard is for those of the paper. Leave it out.")
        if clashes := sorted(set(treatments).union(*self.scenarios.values()) & {*self.touched(parameters)}):
            raise InputError(f"{clashes[0]} is one of the scorecard's treatments, so validation sets it. Leave it out.")
        return changes

    def refuse_unused(self, parameters: _P, prefixes: tuple[str, ...], reason: str) -> None:
        """Refuse a change to a parameter that this run would ignore."""
        for key in self.touched(parameters):
            if key.startswith(prefixes) and key in self.entries:
                raise InputError(f"{key} has no effect {reason}. Leave it out.")

    def refuse_unread(self, parameters: _P, files: Collection[str]) -> None:
        """Refuse a choice of column or of date order for a series that is not among these files."""
        series = [
            key.removeprefix("inputs.").removesuffix("_column")
            for key in self.entries
            if re.fullmatch(r"inputs\..*_column", key)
        ]
        for name in series:
            if name not in files:
                self.refuse_unused(parameters, (f"inputs.{name}_",), f"without --{name.replace('_', '-')}")
        if not set(series) & set(files):
            self.refuse_unused(parameters, ("inputs.date_order",), "without a file of dates")

    def read_config(self, path: Path | str) -> dict[str, Any]:
        """The overrides in a config file, with any sources that it gives."""
        document = read_toml(path)
        stamped, rules_version = "format_version" in document, document.pop("rules_version", 1)
        if (version := document.pop("format_version", CONFIG_FORMAT)) != CONFIG_FORMAT:
            advice = "Upgrade fishsim" if isinstance(version, int) else "Write it as a whole number, without quotes"
            raise InputError(f"{path} has format_version {version!r}, not {CONFIG_FORMAT}. {advice}.")
        if (system := document.pop("system", self.system)) not in (self.system, self._based_on):
            raise InputError(f"{path} is a config for {system!r}, not for {self.system!r}.")
        self._revisions_since(rules_version, path)
        try:
            given, sources = self.split(document)
            values = self._known(given, with_copies(self._start(given), given, self._schema))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        kept = self.carry_over(values, rules_version, path, stamped=stamped)
        return with_sources(kept, {key: x for key, x in sources.items() if kept.get(key) == values.get(key)})

    def carry_over(
        self, values: Mapping[str, Any], rules_version: int, source: Path | str, *, stamped: bool = True
    ) -> dict[str, Any]:
        """A stored run's or config's parameters, with one warning if they were chosen under older rules.

        Values that were fitted together stay together, so a file that has any of those that have since changed keeps
        the former defaults of the rest. One that is not `stamped` as fishsim's may be new, and is taken as it is.
        """
        for key in self._changed_idle(values):
            message = f"{source} changes {key}, which has no effect, so it keeps its default. {self.idle[key]}"
            warnings.warn(message, InputWarning, stacklevel=3)
            values = {**values, key: self.entries[key].value}
        since = self._revisions_since(rules_version, source)
        before = {key: value for revision in reversed(since) for key, value in revision.defaults_before.items()}
        outdated = not before.keys().isdisjoint(values)
        if since and (stamped or outdated):
            kept = "It keeps its own parameters, which were not fitted to these rules. " if outdated else ""
            warnings.warn(
                f"{self.describe_changes(rules_version, source)} {kept}For today's defaults, start a new run "
                f"without it, or make a config with `fishsim params {self.system} --toml`.",
                InputWarning,
                stacklevel=3,
            )
        return {**before, **values} if stamped and outdated else dict(values)

    def describe_changes(self, rules_version: int, source: Path | str) -> str:
        """A sentence on how the rules have changed since a file or folder was made."""
        changes = "; ".join(revision.summary for revision in self._revisions_since(rules_version, source))
        return (
            f"{source} is for version {rules_version} of the {self.system}'s rules, and now runs under version "
            f"{self.rules_version}: {changes}."
        )

    def config_text(self, values: Mapping[str, Any], sources: Mapping[str, str] | None = None) -> str:
        """These values as a config file, each with its meaning and unit, and with any of these sources."""
        lines = [
            f"format_version = {CONFIG_FORMAT}",
            f'system = "{self.system}"',
            f"rules_version = {self.rules_version}",
        ]
        group, context = None, self.defaults(values) | dict(values)
        for key, value in with_sources(values, sources or {}).items():
            if (head := key.split(".")[0]) != group:
                lines.append("")
                group = head
            entry = self.entry(key, context)
            lines.append(f"{key} = {as_toml(value)}  # {entry.about} [{entry.unit}]")
        return "\n".join(lines) + "\n"

    def _start(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {key: entry.value for key, entry in self.at(given.get("site")).entries.items()}

    def _take_fit(self, folder: Path) -> None:
        if (fitted := folder / "calibrated.toml").exists():
            for key, value in self.read_config(fitted).items():
                start = self.entries[key]
                source = f"{start.provenance} value {start.value}: {start.source}"
                if key != "site":
                    self.entries[key] = replace(start, value=value, provenance="calibrated", source=source)

    def _move_to(self, site: str) -> None:
        """Make this copy of the paper's catalogue a site's. Each of its sources starts with its provenance."""
        (given, sources), declared = self.split(self.read_config(self.sites[site] / "site.toml")), self._declared()
        values = with_copies(self._start({}), given, self._schema) | given
        own = {key: replace(self.entry(key, values), value=value) for key, value in values.items()}
        for key, source in sources.items():
            provenance, _, reason = source.partition(": ")
            own[key] = replace(own[key], provenance=provenance, source=reason)
        self.entries = {"site": Entry(site, "-", "The site whose values are the defaults", "assumed", "yours")} | own
        self.uncalibrated = {key: entry for key, entry in self.entries.items() if key not in declared}
        self._by_site[site] = self
        self._take_fit(self.sites[site])

    def _declared(self) -> dict[str, Any]:
        """The defaults that `extended` added, which the parameters of its base lack."""
        return {key: entry.value for key, entry in self.entries.items() if key not in self.uncalibrated}

    def _revisions_since(self, rules_version: Any, source: Path | str) -> Sequence[Revision]:
        if type(rules_version) is not int or rules_version < 1:
            raise InputError(f"{source} has rules_version {rules_version!r}. It must be a whole number, from 1.")
        if rules_version > self.rules_version:
            raise InputError(
                f"{source} has rules_version {rules_version}, and this {self.system} has {self.rules_version}. "
                "Upgrade fishsim."
            )
        return self.revisions[rules_version - 1 :]

    def _known(self, given: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
        """Refuse any of the given values that has no place among these."""
        for key, value in given.items():
            if key in ("seed", "days", "years", "scenario", "rules"):
                raise InputError(f"{key} is not a parameter of the model. Give it as --{key}.")
            if key == "changes":
                if not issubclass(self._schema, ModelParameters):
                    raise InputError(f"The {self.system}'s parameters cannot change during a run. Leave out changes.")
            elif key != "site" and key not in values and not pattern_for(key, values, self.entries):
                if (parameter := key.rpartition(".")[0]) in values:
                    raise malformed(parameter, f"has no part named {key.rpartition('.')[2]!r}")
                name, _, rest = key.partition(".")
                if name == given.get("life.species", values.get("life.species")) and rest in values:
                    raise InputError(f"The {name} is the first species, whose keys have no prefix. Write {rest}.")
                if name not in {known.partition(".")[0] for known in values} and rest != "like":
                    others = [other for other in species_in(values) if f"{other}.{rest}" in values]
                    advice = f' To add a species, also give {name}.like = "{others[0]}", or another.' if others else ""
                    raise InputError(f"{unknown('parameter', key, values)}{advice}")
                raise unknown("parameter", key, values)
            if value is None:
                raise InputError(f"{key} cannot be None. Leave it out to keep its default.")
        return given

    def _changed_idle(self, values: Mapping[str, Any]) -> list[str]:
        return [key for key in self.idle if key in values and values[key] != self.entries[key].value]

    def _validated(self, values: Mapping[str, Any]) -> _P:
        try:
            parameters = self._schema.model_validate(nest(values))
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(map(str, first["loc"]))
            if first["type"] == "value_error":
                raise InputError(f"{key}: {first['ctx']['error']}.".removeprefix(": ")) from None
            if first["type"] == "missing" and not isinstance(first["loc"][-1], int):
                raise InputError(f"{key} must be given too, now that the species has that stage or trait.") from None
            problem = _problem(error)
            whole = next((known for known in values if f"{key}.".startswith(f"{known}.")), key)
            if (defaults := self.defaults(values)).get(whole, values.get(whole)) != values.get(whole):
                problem += f". The default is {as_toml(defaults[whole])}"
            raise InputError(f"{whole} cannot be {as_toml(values.get(whole))}: {problem}.") from None
        for key in self._changed_idle(values):
            raise InputError(f"{key} has no effect on any table. Leave it out. {self.idle[key]}")
        return parameters


def _problem(error: ValidationError) -> str:
    """What is wrong with the first value that was refused."""
    first, *_ = errors = error.errors()
    if first["type"] == "missing":  # a short list has one such error for each place that it lacks
        last = max(int(one["loc"][-1]) for one in errors if one["loc"][:-1] == first["loc"][:-1])
        return f"it should be a list of {last + 1} values"
    if first["type"] == "too_short":
        return f"it should be a list of at least {first['ctx']['min_length']} values"
    if first["type"] == "too_long":
        return f"it should be a list of at most {first['ctx']['max_length']} values"
    return first["msg"].replace("Input should", "it should").replace("tuple", "list")


def read_entries(folder: Path, name: str = "parameters.toml") -> dict[str, Entry]:
    """The parameters in a model's `parameters.toml`, or in another file of that form."""
    return dict(_entries(read_toml(folder / name)))


def _entries(table: Mapping[str, Any], key: str = "") -> Iterator[tuple[str, Entry]]:
    if "unit" not in table:
        for name, inner in table.items():
            yield from _entries(inner, f"{key}.{name}".lstrip("."))
        return
    for member, given in (table.get("values") or {"": table["value"]}).items():
        own = given if isinstance(given, dict) else {**table, "value": given}
        (provenance,) = (kind for kind in _PROVENANCES if kind in own)
        value = flatten(own)["value"]
        yield (
            key.replace("*", member),
            Entry(value, table["unit"], table["about"], provenance, own[provenance]),
        )
