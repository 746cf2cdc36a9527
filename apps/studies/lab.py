"""What a study is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.sweeps.jobs import Job
from fishcore.experiments.sweeps.store import Store
from fishcore.files.runs import Run

__all__: list[str] = []

Arms = Mapping[str, Mapping[str, Any]]  # each treatment's overrides
Tables = Mapping[str, pd.DataFrame]


class Finding(NamedTuple):
    """A published claim, what we measured, and whether the claim holds by the stated test."""

    claim: str
    ours: str
    holds: bool


class Outcome(NamedTuple):
    """A study's results. `answer` is for a study that has a question in place of published claims."""

    title: str
    method: str
    findings: Sequence[Finding]
    tables: Tables
    answer: str = ""

    @property
    def verdicts(self) -> pd.DataFrame:
        """The findings as a table."""
        rows = [(one.claim, one.ours, "holds" if one.holds else "DOES NOT HOLD") for one in self.findings]
        return pd.DataFrame(rows, columns=["Published", "Ours", "Verdict"])


@dataclass(frozen=True)
class Lab:
    """Does a study's runs, or finds them done. `replicates` is None unless the user chose a number."""

    store: Store
    quick: bool = False
    replicates: int | None = None
    seed: int = 1
    on_run: Callable[[int], object] | None = None
    fit: str = "papers"  # how matrices are fitted to the lake

    def seeds(self, usual: int = 3) -> range:
        """The seeds that every treatment shares."""
        return range(self.seed, self.seed + (self.replicates or (2 if self.quick else usual)))

    def runs(
        self, model: type, arms: Arms, tables: Mapping[str, Sequence[str]], seeds: range, **span: int
    ) -> dict[str, list[Run]]:
        """Each arm's runs, by seed. `tables` names those to keep for an arm, and under `*` for the rest."""
        checked = {
            arm: Job(model, {"overrides": overrides}, span, tuple(tables.get(arm, tables["*"]))).checked()
            for arm, overrides in arms.items()
        }
        jobs = [replace(job, seed=seed) for seed in seeds for job in checked.values()]
        if failures := self.store.fill(jobs, lambda: self.on_run and self.on_run(len(jobs))):
            first = next(iter(failures.values()))
            raise InputError(f"{len(failures)} of {len(jobs)} runs failed, and the others are kept. The first: {first}")
        return {arm: [self.store.load(replace(job, seed=seed)) for seed in seeds] for arm, job in checked.items()}
