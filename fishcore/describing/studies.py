"""What a sweep varied or a fit fitted, and the run that stands for it."""

from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from fishcore.describing.markdown import table
from fishcore.errors import InputError
from fishcore.experiments.observed.fit import CALIBRATION_FORMAT
from fishcore.experiments.sweeps.experiment import SWEEP_FORMAT
from fishcore.files.runs import read_record
from fishcore.files.writing import read_written_table

__all__: list[str] = []

_MOST_LEVELS = 20


class Study(NamedTuple):
    """`set_by` marks each parameter that it chose, and `paragraphs` describe it."""

    run: Path
    note: str
    set_by: Mapping[str, str]
    paragraphs: list[str]


def study_in(folder: Path) -> Study | None:
    """The sweep or the fit in a folder, if it holds one."""
    try:
        if (path := folder / "sweep.json").exists():
            return _sweep(folder, read_record(path, SWEEP_FORMAT, "the record of a sweep"))
        if (path := folder / "calibration.json").exists():
            return _fit(folder, read_record(path, CALIBRATION_FORMAT, "the record of a calibration"))
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError):
        inner = [*sorted(folder.glob("*/run.json")), *sorted(folder.glob("*/*/run.json"))]
        remedy = f", or describe one of its runs, such as {inner[0].parent}" if inner else ""
        raise InputError(
            f"The work in {folder} is unfinished, damaged or from an older fishsim. Resume or repeat it{remedy}."
        ) from None
    return None


def _sweep(folder: Path, record: Mapping[str, Any]) -> Study:
    run, varied = folder / "runs" / Path(record["example"]).name, record["varied"]
    done, failed = (read_written_table(folder / f"{name}.csv") for name in ("annual", "failures"))
    first, last = record["seeds"]
    seeds = f"the seed {first}" if first == last else f"the seeds {first} to {last}"
    said = [f"The sweep had {record['runs']:,} runs, of which {len(failed):,} failed. Each treatment used {seeds}."]
    if varied:
        rows = ((f"`{key}`", _levels([*done[key], *failed[key]])) for key in varied)
        said.append(table({"What was varied": 3, "Values": 8}, rows))
    members = list(read_written_table(folder / "inputs/ensemble.csv")) if "member" in done else []
    if members:
        said.append(f"Each treatment was run for every member of an ensemble of values of `{'`, `'.join(members)}`.")
    note = "This describes one run of a sweep. The others differ from it as is set out under Simulation experiments."
    return Study(run, note, dict.fromkeys([*varied, *members], "sweep"), said)


def _levels(values: list[Any]) -> str:
    levels = list(dict.fromkeys(values))
    if len(levels) > _MOST_LEVELS and all(isinstance(one, int | float) for one in levels):
        return f"{len(levels):,} values from {min(levels):.6g} to {max(levels):.6g}"
    return ", ".join(PureWindowsPath(one).name if isinstance(one, str) else str(one) for one in levels)


def _fit(folder: Path, record: Mapping[str, Any]) -> Study:
    note = "This describes the run at the medians of a fit, which is set out under Simulation experiments."
    return Study(folder / "best", note, dict.fromkeys(record["ranges"], "fit"), list(_fit_paragraphs(folder, record)))


def _fit_paragraphs(folder: Path, record: Mapping[str, Any]) -> Iterator[str]:
    fitted, seen = (read_written_table(folder / f"{name}.csv") for name in ("parameters", "predictions"))
    held, lost = int(seen["held_out"].sum()), record["lost"]
    yield (
        f"These parameters were fitted to {len(seen) - held:,} observations, and {held:,} more were held out. The "
        "method was an ensemble smoother with multiple data assimilation, after Emerick and Reynolds (2013), with "
        f"{record['members']} members, uniform priors and a `model_error` of {record['model_error']}. It took "
        f"{record['runs']:,} runs, of which {lost['failed']} failed and {lost['died_out']} died out."
    )
    yield table(
        {"Parameter": 4, "Prior": 3, "Median": 2, "90% interval": 3},
        (
            (f"`{x.key}`", f"{x.prior_low:g} to {x.prior_high:g}", f"{x.median:.4g}", f"{x.low:.4g} to {x.high:.4g}")
            for x in fitted.itertuples()
        ),
    )
