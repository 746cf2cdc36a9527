"""What a study is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.sweeps.jobs import Job
from fishcore.experiments.sweeps.store import Store
from fishcore.files.runs import Run
from fishcore.reports.page import Drawing, Report, Section, in_short

__all__: list[str] = []

Arms = Mapping[str, Mapping[str, Any]]  # each treatment's overrides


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
    tables: Mapping[str, pd.DataFrame]
    sections: Sequence[Section]
    answer: str = ""

    @property
    def verdicts(self) -> pd.DataFrame:
        """The findings as a table."""
        rows = [(one.claim, one.ours, "holds" if one.holds else "DOES NOT HOLD") for one in self.findings]
        return pd.DataFrame(rows, columns=["Published", "Ours", "Verdict"])

    def make_report(self, caveat: str) -> Report:
        """The study as a report."""
        shown = next((one for one in self.sections if isinstance(one.content, Drawing)), None)
        note = f"{shown.heading}. {shown.caption}" if shown else ""
        sections = [
            in_short([self.answer or self._tally(), caveat], shown and shown.content, note),
            *[Section("Findings", "Each is computed from the results.", self.verdicts)] * (not self.answer),
            *(one for one in self.sections if one is not shown),
        ]
        return Report(self.title, self.method, sections)

    def _tally(self) -> str:
        failed = [one.claim.rstrip(".") for one in self.findings if not one.holds]
        tally = f"{len(self.findings) - len(failed)} of the {len(self.findings)} published findings hold in this model."
        return tally + f" These do not: {'. '.join(failed)}." * bool(failed)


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
