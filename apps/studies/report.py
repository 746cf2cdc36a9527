"""The report of a saved study."""

from importlib import import_module

import pandas as pd

from apps.studies import QUICK, STUDIES
from fishcore.errors import one_of
from fishcore.files.runs import Run
from fishcore.reports.page import Drawing, Report, Section, in_short

__all__ = ["make_report"]


def make_report(study: Run) -> Report:
    """The answer over the study's first figure, then its findings and its other sections."""
    record, findings = study.record, study.tables.get("findings")
    one_of("study", name := record["study"], STUDIES)
    sections = import_module(f"apps.studies.{name.replace('-', '_')}").present(study.tables)
    shown = next(one for one in sections if isinstance(one.content, Drawing))
    said = [
        record["answer"] if findings is None else _tally(findings),
        QUICK * record["quick"],
        f"Brackets and bars are 95% intervals over {record['replicates']} replicates." * (record["replicates"] > 1),
    ]
    first = [in_short(said, shown.content, f"{shown.heading}. {shown.caption}")]
    if findings is not None:
        first.append(Section("Findings", "Each is computed from the results.", findings.rename(columns=str.capitalize)))
    title = record.get("title", f"The study {name}")  # which an older folder lacks, as it does the method
    return Report(title, record.get("method", ""), [*first, *(one for one in sections if one is not shown)])


def _tally(findings: pd.DataFrame) -> str:
    failed = [claim.rstrip(".") for claim in findings.query("verdict != 'holds'")["published"]]
    tally = f"{len(findings) - len(failed)} of the {len(findings)} published findings hold in this model."
    return tally + f" These do not: {'. '.join(failed)}." * bool(failed)
