"""One run of a model, checked before it starts and named by everything that decides its result."""

import gc
import hashlib
import inspect
import json
import pickle
import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from math import ceil
from numbers import Real
from pathlib import Path
from time import perf_counter
from typing import Any

from fishcore.errors import InputError, whole_number
from fishcore.files.copies import fixed_inputs, held_copies
from fishcore.files.opened import opened_files
from fishcore.files.own_code import Checksums, is_users_class, pickled
from fishcore.files.own_processes import OwnProcesses
from fishcore.files.own_rules import OwnRules
from fishcore.files.recipe import arguments_of
from fishcore.files.runs import Run
from fishcore.mesa_adapter import forget

__all__ = ["Job", "with_spin_up"]

MOST_SPIN_UP = 2000
_NOT_VARIED = ("parameters", "overrides", "seed", "rng", "values")


@dataclass(frozen=True)
class Job:
    """A model's class, and the arguments of its constructor and of its `run`. `tables` are the ones to keep."""

    model: type
    options: Mapping[str, Any]  # the scenario, overrides and files
    span: Mapping[str, int] = field(default_factory=dict)  # days or years
    tables: tuple[str, ...] = ("annual",)
    seed: int | None = None
    fingerprint: str = ""
    days: int = 0  # how long a model of days will run, once the job is checked
    pick: Callable[[Run], Any] | None = None  # makes the one small table to keep, in place of `tables`
    files: tuple[str, ...] = ()  # the options that name files, once the job is checked
    copies: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # their contents then, by path
    modules: Collection[str] = ()  # those of the user's whose code it runs
    spin_up: int = 0  # years that come before the `span`, and are left out of the tables
    sources: Mapping[str, str] = field(default_factory=dict)  # hers, for its values, which are no part of its name

    @property
    def name(self) -> str:
        """The name of its folder. Two jobs share one only if they would give the same tables."""
        return f"{self.fingerprint}-{self.seed or 0}"

    @property
    def rules_version(self) -> int:
        """That of the model's rules. A model that is wholly a user's own has 1."""
        return getattr(getattr(self.model, "catalogue", None), "rules_version", 1)

    @fixed_inputs()
    def checked(self) -> "Job":
        """The job with its fingerprint, and with its files as they are now.

        Building the model refuses whatever a run would refuse at its start.
        """
        model = self.build()
        span = self.whole_span(model)
        span = model.checked_span(**span) if hasattr(model, "checked_span") else dict(span)
        files = {name: file["sha256"] for name, file in getattr(model, "inputs", {}).items()}
        parameters = getattr(model, "starting_parameters", getattr(model, "parameters", None))
        settings = self.options if parameters is None else _chosen(parameters.flat())
        identity = [
            version("fishsim"),
            self.model.__module__,
            self.model.__qualname__,
            settings,
            files,
            span,
            self.tables,
        ]
        own = {name: x for name, x in self.options.items() if name not in ("scenario", "overrides", *files)}
        own |= {name: x.absolute() for name, x in own.items() if isinstance(x, Path)}
        if own:
            identity.append(own)  # such as rules, a class of fish, or the further arguments of a user's subclass
        if self.rules_version > 1:
            identity.append(self.rules_version)  # so that runs stored under older rules are never mixed with today's
        identity += [{"spin_up": self.spin_up}] * bool(self.spin_up) + [self.model] * is_users_class(self.model)
        checksums = Checksums()
        forget(model)
        text = json.dumps(identity, default=lambda value: _known_by(value, checksums))
        given = tuple(name for name in files if name in self.options)
        return replace(
            self,
            options={**self.options, **own},
            fingerprint=hashlib.sha256(text.encode()).hexdigest()[:16],
            days=span if isinstance(span, int) else 0,
            files=given,
            copies=held_copies(*(file["path"] for file in getattr(model, "inputs", {}).values())),
            modules=checksums.modules,
            sources=getattr(model, "parameter_sources", {}),
        )

    def whole_span(self, model: Any) -> Mapping[str, int]:
        """The argument of the model's `run`."""
        return with_spin_up(model, self.spin_up, **self.span) if self.spin_up else self.span

    def common_ground(self, varied: Collection[str]) -> Mapping[str, Any]:
        """What the model would take from this job's files, and must hold fixed to compare them with others."""
        if not hasattr(self.model, "common_ground"):
            return {}
        with warnings.catch_warnings(action="ignore"):  # they come again when the job is checked
            model = self.build()
        forget(model)
        return model.common_ground(varied)

    def with_overrides(self, values: Mapping[str, Any]) -> "Job":
        """The job with these parameters too."""
        return replace(self, options={**self.options, "overrides": {**self.options["overrides"], **values}})

    def variant(self, values: Mapping[str, Any], seed: int) -> "Job":
        """A checked job with these parameters too. It is not checked again, so a bad value fails when it is run."""
        identity = json.dumps([self.fingerprint, dict(values), dict(self.span), str(self.pick)])
        return replace(
            self.with_overrides(values), seed=seed, fingerprint=hashlib.sha256(identity.encode()).hexdigest()[:16]
        )

    def build(self) -> Any:
        """The model, ready to run."""
        accepted = inspect.signature(self.model).parameters
        open_ended = any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values())
        for name in self.options:
            if name not in accepted and not open_ended:
                raise InputError(f"{name} does not apply to {self.model.__name__}. Leave it out.")
        for name in self.span:
            if name not in inspect.signature(self.model.run).parameters:  # type: ignore[attr-defined]
                raise InputError(f"{name} does not apply to {self.model.__name__}. Leave it out.")
        with fixed_inputs(self.copies):
            return self.model(**self.options, **({"seed": self.seed or 0} if is_random(self.model) else {}))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (pickled(vars(self), self.modules),)


def _unpickled(fields: bytes) -> Job:
    return Job(**pickle.loads(fields))


def _known_by(value: Any, checksums: Checksums) -> str:
    """What stands in a job's identity for a value that JSON cannot hold."""
    if isinstance(value, OwnRules):
        checksums(dict(value.functions))  # only to find her modules, since rules have a digest
    if isinstance(value, OwnProcesses):
        checksums(value.processes)
    return str(value) if isinstance(value, OwnRules | OwnProcesses | Path | Real) else checksums(value)


def _chosen(values: Mapping[str, Any]) -> dict[str, Any]:
    """Without the options left at `auto`, so that adding such an option does not disown the runs already stored."""
    return {key: value for key, value in values.items() if not (key.startswith("inputs.") and value == "auto")}


def is_argument(model: type, key: str, processes: Any = None) -> bool:
    """Whether a varied key is an argument of the model, such as its scenario or a file, and not a parameter."""
    return key == "scenario" or ("." not in key and key not in _NOT_VARIED and key in arguments_of(model, processes))


def span_of(model: Any, days: int) -> dict[str, int]:
    """The argument of a model's `run` that covers this many days."""
    return {"days": int(days)} if "days" in inspect.signature(model.run).parameters else {"years": ceil(days / 365)}


def with_spin_up(model: Any, spin_up: int, **span: int | None) -> dict[str, int]:
    """The argument of a model's `run` that covers a spin-up, and then these days or years or else its usual span."""
    if not hasattr(model, "checked_span"):
        raise InputError(f"A spin-up does not apply to {type(model).__name__}. Leave it out.")
    ((unit, before),) = span_of(model, 365 * whole_number("spin_up", spin_up, 0, MOST_SPIN_UP)).items()
    after = model.checked_span(**span)
    try:
        return {unit: model.checked_span(**{unit: before + after})}
    except InputError as error:
        raise InputError(f"With its spin-up, the run would last {before + after:,} {unit}. {error}") from None


def is_random(model: type) -> bool:
    """Whether a model takes a seed, itself or by passing its keywords on to its base."""
    for base in model.__mro__[:-1]:
        accepted = inspect.signature(base).parameters
        if "seed" in accepted or all(one.kind is not one.VAR_KEYWORD for one in accepted.values()):
            return "seed" in accepted
    return False


def perform(job: Job) -> Run | str:
    """Do a run, and return the tables that are wanted, or else what went wrong."""
    start = perf_counter()
    try:
        with warnings.catch_warnings(record=True) as caught, opened_files() if job.modules else nullcontext() as opened:
            warnings.simplefilter("always", UserWarning)
            model = job.build()
            if hasattr(model, "keep_tables") and not (job.pick or job.modules):  # no code of hers reads the others
                model.keep_tables(*job.tables)
            run = model.run(**job.whole_span(model))
            run = run.after_spin_up(job.spin_up) if job.spin_up else run
        forget(model)
        del model
        if perf_counter() - start > 1:  # a large model refers to itself, and has too few objects to prompt a collection
            gc.collect()
        record = {**run.record, "warnings": list(dict.fromkeys(str(warning.message) for warning in caught))}
        record |= {"opened": opened} if opened else {}
        return Run({"picked": job.pick(run)} if job.pick else {name: run.tables[name] for name in job.tables}, record)
    except Exception as error:  # whatever it is, the other runs go on
        return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
