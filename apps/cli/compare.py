"""`fishsim compare`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import Force, Kept, Outputs, Report, add_report, check_out, check_report, print_frame, write_report
from apps.cli.systems import find_system
from fishcore.errors import InputError
from fishcore.registry import installed_systems

__all__: list[str] = []


def compare(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN RUN...", help="Run folders. The first is the reference.")],
    outputs: Outputs = None,
    report: Report = None,
    force: Force = False,
    out: Kept = None,
) -> None:
    """Say what differs between runs, in their settings and results, and whether chance could explain it."""
    from fishcore.experiments import comparing
    from fishcore.files.runs import Run
    from fishcore.files.writing import is_among
    from fishcore.reports import differences

    check_report(report, force)
    if out:
        if is_among(out, runs):
            raise InputError(f"{out} is one of the runs, whose record would be lost. Choose another folder.")
        check_out(out, force)
    loaded = {str(folder): Run.load(folder) for folder in runs}
    record = loaded[str(runs[0])].record
    if not outputs and "system_code" not in record and (name := str(record.get("system"))) in installed_systems():
        outputs = find_system(name).outputs
    found = comparing.compare(loaded, outputs)
    if not found.settings.empty:
        print_frame("Settings that differ", found.settings.reset_index())
    print_frame("Results", differences.results(found))
    print(differences.answer(found))
    if out:
        print(f"Tables: {found.save(out, force=force)}\nReport: {add_report(out)}")
    if report:
        write_report(report, found.make_report().html())
