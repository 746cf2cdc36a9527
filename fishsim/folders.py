"""The report of any folder that fishsim has saved. No code in a folder is ever run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fishcore.energy.result import SYSTEM, EnergyBudget
from fishcore.errors import InputError
from fishcore.files.locks import refuse_if_in_use
from fishcore.files.runs import Run
from fishcore.files.writing import CHECKPOINT
from fishcore.reports.page import Report

__all__ = ["open_report", "refused_if_damaged"]

_MARKS = ("run.json", "sweep.json", "calibration.json", "scorecard.csv", "calibrated.toml")


def open_report(folder: Path | str) -> Report:
    """The report of saved work, made from its tables without running a model.

    Args:
        folder: That of a run, a sweep, a sensitivity analysis, a fit, a comparison, a scorecard or a matrix command.

    Examples:
        >>> import fishsim, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report = fishsim.open_report(fishsim.ShadModel().run(years=3).save(folder))
        >>> report.title, report.figures
        ('Gizzard shad', ['abundance', 'lengths'])
    """
    if not isinstance(folder, Path | str):
        raise InputError(f"open_report takes a folder, and not a {type(folder).__name__}. For a result, use .report().")
    if not (folder := Path(folder)).is_dir():
        remedy = f"Name its folder, {folder.parent}" if folder.is_file() else "Name one that a command wrote with --out"
        raise InputError(f"{folder} is not a folder. {remedy}.")
    if (folder / CHECKPOINT).exists():
        refuse_if_in_use(folder)
        raise InputError(f"The work in {folder} is not finished. Finish it with `fishsim resume {folder}`.")
    with refused_if_damaged(folder):
        return _report_in(folder)


@contextmanager
def refused_if_damaged(folder: Path) -> Iterator[None]:
    """Turn a failure to read or draw a folder's contents into one message, with the remedy."""
    try:
        yield
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError) as error:
        lack = error if isinstance(error, KeyError) else getattr(error, "filename", None)
        problem = f"lacks {lack}, which its report needs" if lack else f"cannot be read ({error})"
        raise InputError(
            f"The work in {folder} {problem}. It is from an older fishsim, or is damaged. Give its command again, with "
            "--force or another --out."
        ) from error


def _report_in(folder: Path) -> Report:
    """Each kind of work is imported only if the folder holds it."""
    if (folder / "sweep.json").exists():
        return _sweep(folder)
    if (folder / "calibration.json").exists():
        from fishcore.experiments.observed.fit import load_posterior

        return load_posterior(folder).make_report()
    if (folder / "run.json").exists():
        return _run(Run.load(folder), folder)
    if (folder / "scorecard.csv").exists() or (folder / "calibrated.toml").exists():
        from fishcore.reports.published import calibration_report, scorecard_report

        return scorecard_report(folder) if (folder / "scorecard.csv").exists() else calibration_report(folder)
    from matrix_models.reports.saved import DIAGNOSTICS, fits_report

    if fits := sorted(path.parent for path in folder.glob(f"{DIAGNOSTICS}/*/run.json")):
        return fits_report(fits)
    if any(path.with_suffix(".html").exists() for path in folder.glob("*.json")):
        raise InputError(
            f"{folder} holds models from an older `fishsim matrix fit`, without the data that their figures need. Give "
            "that command again, with --force or another --out."
        )
    inner = sorted(path.parent for mark in _MARKS for path in folder.glob(f"*/{mark}"))
    remedy = f"Name one of the folders in it, such as {inner[0]}" if inner else "Name the --out of a finished command"
    raise InputError(f"{folder} holds no work that fishsim saved. {remedy}.")


def _sweep(folder: Path) -> Report:
    if not (folder / "failures.csv").exists():
        refuse_if_in_use(folder)
        raise InputError(f"The work in {folder} is not finished. Give its command again, which reuses its runs.")
    if (folder / "indices.csv").exists():
        from fishcore.reports.sensitivity import make_report

        return make_report(folder)
    from fishcore.experiments.sweeps.responses import SweepSummary

    return SweepSummary.load(folder).make_report()


def _run(run: Run, folder: Path) -> Report:
    from fishcore.experiments.comparing import COMPARISON, Differences

    if "parameters" in run.record:
        return run.make_report()
    if (system := run.record.get("system")) == COMPARISON:
        return Differences.load(folder).make_report()
    if system == SYSTEM:
        return EnergyBudget(run.tables, run.record).make_report()
    if system == "study":
        raise InputError(f"{folder} holds a study, which belongs to the command line. Use `fishsim report {folder}`.")
    if system == "matrix":
        from matrix_models.reports import saved

        return saved.make_report(run, folder)
    raise InputError(f"{folder} holds tables with no record of a model, so it has no report. Name a run's folder.")
