"""Treatments by replicates, in a folder that remembers which experiment it holds."""

import hashlib
import json
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.errors import InputError, InputWarning, whole_number
from fishcore.experiments.sweeps.executors import check_executor
from fishcore.experiments.sweeps.jobs import MOST_SPIN_UP, Job, is_argument, is_random
from fishcore.experiments.sweeps.spin_up import deferred
from fishcore.experiments.sweeps.store import Store
from fishcore.files.copies import fixed_inputs
from fishcore.files.locks import in_use
from fishcore.files.own_processes import OwnProcesses, describe_system
from fishcore.files.own_rules import NO_RULES, OwnRules
from fishcore.files.runs import COPIES, keep_code, keep_copies, package_versions, read_record
from fishcore.files.writing import is_among, prepare_folder, write_bytes, write_table, write_text
from fishcore.parameters import NO_SITE, flatten, with_sources
from fishcore.progress import progress

__all__ = ["Experiment"]

SWEEP_FORMAT, MOST_RUNS = 1, 100_000
_TABLES = ("annual", "failures", "runs", "outputs", "indices", "responses", "causes", "risks", "years")
_RESULTS = (*(f"{name}.csv" for name in _TABLES), "report.html")
_CODE = OwnRules | OwnProcesses
Progress = Callable[[int], object] | None


@dataclass(frozen=True)
class Experiment:
    """Every treatment on every seed. Making one checks them all, so nothing impossible is met halfway."""

    treatments: Sequence[tuple[Mapping[str, Any], Job]]
    seeds: range
    members: Sequence[Mapping[str, Any]] = ()  # of an ensemble, which take the seeds in turn
    design: Mapping[str, Any] = field(default_factory=dict)  # the `command` and the options that would repeat it
    draws: Sequence[Mapping[str, Any]] = ()  # of uncertain values, one for each seed
    shared: Mapping[str, Any] = field(default_factory=dict)  # the overrides of all its runs, by dotted key

    @classmethod
    @fixed_inputs()
    def of(
        cls,
        model: type,
        treatments: Sequence[Mapping[str, Any]],
        replicates: int,
        seed: int,
        settings: Mapping[str, Any],
        members: Sequence[Mapping[str, Any]] = (),
        draw: Callable[[int], Mapping[str, Any]] | None = None,
    ) -> "Experiment":
        """A treatment gives values by dotted key, a `scenario` or a file. `settings` are what all the runs share.

        `draw` gives the uncertain values that go with a seed.
        """
        replicates, seed = whole_number("replicates", replicates, 1, MOST_RUNS), whole_number("seed", seed, 0, 2**62)
        check_size(len(treatments) * replicates * (len(members) or 1))
        if replicates > 1 and not (is_random(model) or draw):
            raise InputError(f"{model.__name__} has no randomness, so its replicates would be the same. Use one.")
        if seed > 1 and not (is_random(model) or draw):
            warnings.warn(
                f"{model.__name__} has no randomness, so the seed changes nothing.", InputWarning, stacklevel=3
            )
        options = {name: value for name, value in settings.items() if value is not None}
        span: dict[str, int] = {name: options.pop(name) for name in ("days", "years") if name in options}
        spin_up = whole_number("spin_up", options.pop("spin_up", 0), 0, MOST_SPIN_UP)
        overrides, tables = options.pop("overrides", {}), getattr(model, "sweep_tables", ("annual",))

        readers = {"processes": OwnProcesses.choose} if hasattr(model, "processes") else {}
        readers |= {"rules": rulebook.choose} if (rulebook := getattr(model, "rulebook", None)) else {}
        for kind, choose in readers.items():  # once, here, so that workers need no file
            options |= {kind: choose(options[kind])} if kind in options else {}
            treatments = _with_code_read(treatments, kind, choose)

        catalogue = _catalogue_of(model, options.get("processes", treatments[0].get("processes")))
        shared = with_sources(*catalogue.split(overrides)) if catalogue else flatten(overrides)
        starts = deferred(model, treatments, spin_up, shared, options.get("processes")) if spin_up else treatments
        clashes = (key for key in treatments[0] if key in options or (key in shared and key in starts[0]))
        if clash := next(clashes, None):
            raise InputError(f"{clash} is both varied and set. Drop one.")

        def job(treatment: Mapping[str, Any]) -> Job:
            processes = treatment.get("processes", options.get("processes"))
            own = {key: value for key, value in treatment.items() if is_argument(model, key, processes)}
            values = {key: value for key, value in treatment.items() if key not in own}
            return Job(model, options | own | {"overrides": shared | values}, span, tables, spin_up=spin_up)

        common = job(starts[0]).common_ground(treatments[0])
        jobs = [
            (one, job(start).with_overrides(common).checked()) for one, start in zip(treatments, starts, strict=True)
        ]
        if len(lengths := {job.days for _, job in jobs}) > 1:
            raise InputError(
                f"The files cover runs of {min(lengths):,} to {max(lengths):,} days, which could not be compared. "
                "Give --years or --days, so that all last as long."
            )
        for key in (key for key in (members[0] if members else ()) if key in shared or key in treatments[0]):
            raise InputError(f"{key} is one of the ensemble's parameters, so it cannot also be set or varied.")
        if members:
            jobs[0][1].with_overrides(members[0]).checked()
        seeds = range(seed, seed + replicates * (len(members) or 1))
        return cls(jobs, seeds, members, draws=list(map(draw, seeds)) if draw else (), shared=shared)

    def __len__(self) -> int:
        return len(self.treatments) * len(self.seeds)

    def __iter__(self) -> Iterator[tuple[dict[str, Any], Job]]:
        """Each run's labels, and its job."""
        for treatment, job in self.treatments:
            labels = {key: label_of(value) for key, value in treatment.items()}
            for k, seed in enumerate(self.seeds):
                drawn = {**self.draws[k]} if self.draws else {}
                if self.members:
                    replicate, member = divmod(k, len(self.members))
                    own = {"member": member + 1, "replicate": replicate + 1, "seed": seed}
                    yield labels | own | drawn, job.variant({**self.members[member], **drawn}, seed)
                elif drawn:
                    yield labels | {"member": k + 1, "replicate": k + 1, "seed": seed} | drawn, job.variant(drawn, seed)
                else:
                    yield {**labels, "replicate": k + 1, "seed": seed}, replace(job, seed=seed)

    def run(
        self, folder: Path, workers: int | None, scheduler: str | None, force: bool, on_run: Progress
    ) -> tuple[Store, pd.DataFrame]:
        """Do what the folder lacks. Returns its store, and a row for each run that failed."""
        check_executor(workers, scheduler)
        record = self._claim(folder, force)
        record["inputs"] = self.keep_inputs(folder)
        store = Store(folder / "runs", workers, scheduler)
        with progress("runs", len(self), on_run and (lambda: on_run(len(self)))) as tick:
            errors = store.fill((job for _, job in self), tick)
        columns = [*next(iter(self))[0], "error"]
        failures = pd.DataFrame(
            [labels | {"error": errors[job.name]} for labels, job in self if job.name in errors], columns=columns
        )
        record |= {
            "design": self.design,
            "example": next((job.name for _, job in self if job.name not in errors), None),
        }
        _write_record(folder, record)
        finished = [labels | {"run": job.name} for labels, job in self if job.name not in errors]
        write_table(folder / "runs.csv", pd.DataFrame(finished, columns=[*columns[:-1], "run"]))
        write_table(folder / "failures.csv", failures)
        return store, failures

    def keep_inputs(self, folder: Path) -> dict[str, str]:
        """Copy the user's files, code and ensemble into a folder. Returns the files' checksums, by path."""
        jobs = [job for _, job in self.treatments]
        for kind in ("rules", "processes"):
            code = {id(own): own for job in jobs if isinstance(own := job.options.get(kind), _CODE)}
            for k, own in enumerate(code.values(), start=1):
                if own.record()["names"]:
                    keep_code(folder / COPIES / (f"{kind}-{k}" if len(code) > 1 else ""), own.record(), kind)
        if hasattr(jobs[0].model, "processes") and (system := describe_system(jobs[0].model)):
            keep_code(folder / COPIES, system, "system")
        if self.members:
            write_table(prepare_folder(folder / COPIES, force=True) / "ensemble.csv", pd.DataFrame(self.members))
        return keep_copies(folder, {path: data for job in jobs for path, data in job.copies.items()})

    def _claim(self, folder: Path, force: bool) -> dict[str, Any]:
        """Take up an empty folder, or one that holds this same experiment. Returns its record."""
        digest, path = hashlib.sha256(), folder / "sweep.json"
        for labels, job in self:
            digest.update(json.dumps([labels, job.name]).encode())
        first = self.treatments[0][1]
        record = {
            "format_version": SWEEP_FORMAT,
            "experiment": digest.hexdigest(),
            "model": f"{first.model.__module__}.{first.model.__qualname__}",
            "rules_version": first.rules_version,
            "runs": len(self),
            "seeds": [self.seeds[0], self.seeds[-1]],
            "varied": list(self.treatments[0][0]),
            "first_run": {**first.options, **first.span},
            "versions": package_versions(),
        }
        results = {(folder / name).resolve() for name in _RESULTS}
        for file in (value for _, job in self.treatments for value in job.options.values()):
            if isinstance(file, Path | str) and is_among(file, results):
                raise InputError(f"A table would overwrite the input {file}. Choose another folder.")
        if (folder / "run.json").exists():
            raise InputError(f"{folder} holds a run or a study. Choose another folder.")
        if path.is_file() and not force:
            stored = read_record(path, SWEEP_FORMAT, "the record of a sweep")
            if stored.get("experiment") == record["experiment"]:
                return stored
            alike = all(stored.get(name) == record[name] for name in ("model", "runs", "seeds", "varied"))
            if not (alike and stored.get("rules_version", 1) in range(1, first.rules_version)):
                raise InputError(
                    f"{folder} holds a different sweep. Choose another folder, or replace its tables with --force "
                    "(force=True), which reuses the runs that the two have in common."
                )
            _set_aside(folder, int(stored.get("rules_version", 1)), first.model)
        else:
            prepare_folder(folder, force=force)
            for stale in results if path.is_file() else ():
                stale.unlink(missing_ok=True)
        _write_record(folder, record)
        return record


def _write_record(folder: Path, record: Mapping[str, Any]) -> None:
    write_text(folder / "sweep.json", json.dumps(record, indent=2, default=lambda x: str(label_of(x))) + "\n")


def label_of(value: Any) -> Any:
    """A varied value, as it stands in a table."""
    if isinstance(value, _CODE | type):
        return value.label if isinstance(value, _CODE) else value.__name__
    return json.dumps(value) if isinstance(value, list | tuple) else str(value) if isinstance(value, Path) else value


def usual_values(model: Any, options: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The label that each key would have in a run with these options, if it were not varied."""
    if not (catalogue := _catalogue_of(model, (options or {}).get("processes"))):
        return {}
    given, _ = catalogue.split((options or {}).get("overrides"))
    usual = {"site": NO_SITE, "scenario": catalogue.default_scenario, "rules": NO_RULES, "processes": NO_RULES}
    return {key: label_of(value) for key, value in (catalogue.defaults(given) | usual | given).items()}


def _catalogue_of(model: Any, processes: Any) -> Any:
    is_extended = processes and hasattr(model, "catalogue_with")
    return model.catalogue_with(processes) if is_extended else getattr(model, "catalogue", None)


def _with_code_read(
    treatments: Sequence[Mapping[str, Any]], kind: str, choose: Callable[[Any], Any]
) -> list[Mapping[str, Any]]:
    given = {id(treatment[kind]): treatment[kind] for treatment in treatments if kind in treatment}
    read = {key: choose(code) for key, code in given.items()}
    if len(labels := [own.label for own in read.values()]) > len(set(labels)):  # as from one function that makes rules
        read = {key: replace(own, label=f"{k}: {own.label}") for k, (key, own) in enumerate(read.items(), start=1)}
    return [{**one, kind: read[id(one[kind])]} if kind in one else one for one in treatments]


def _set_aside(folder: Path, rules_version: int, model: Any) -> None:
    """Keep the tables of a sweep that was made under older rules, whose runs cannot be mixed with today's."""
    kept = prepare_folder(folder / f"rules-{rules_version}", force=True)
    write_bytes(kept / "sweep.json", (folder / "sweep.json").read_bytes())
    for name in _RESULTS:
        if (folder / name).exists():
            (folder / name).replace(kept / name)
    warnings.warn(
        f"{model.catalogue.describe_changes(rules_version, folder)} All its runs are done again with today's "
        f"defaults. The former runs stay, and the former tables are in {kept}.",
        InputWarning,
        stacklevel=5,
    )


def check_size(runs: int) -> None:
    """Refuse an experiment that is empty or too large."""
    if not 0 < runs <= MOST_RUNS:
        raise InputError(f"That is {runs:,} runs. A sweep can have from 1 to {MOST_RUNS:,}.")


@contextmanager
def folder_or_scratch(out: Path | str | None) -> Iterator[Path]:
    """The folder that was given, or one that lasts as long as it is needed."""
    if out is not None:
        with in_use(out):
            yield Path(out)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            yield Path(scratch)
