"""What a sweep varied or a fit fitted, and the run that stands for it."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from fishcore.describing.markdown import names, table
from fishcore.errors import InputError
from fishcore.experiments.observed.fit import CALIBRATION_FORMAT
from fishcore.experiments.sweeps.experiment import SWEEP_FORMAT
from fishcore.files.runs import RUN_FORMAT, RUN_RECORD, read_record
from fishcore.files.writing import read_written_table
from fishcore.parameters import Moment, as_toml, schedule_of
from fishcore.text_forms import counted

__all__: list[str] = []

_MOST_LEVELS = 20
_METHODS = {"morris": "Morris's elementary effects", "sobol": "Sobol's indices"}


class Study(NamedTuple):
    """`set_by` marks each parameter that it chose at the start, and `paragraphs` describe it.

    `treated` names each value that the run took from its treatment once the spin-up was over.
    """

    run: Path
    note: str
    set_by: Mapping[str, str]
    paragraphs: list[str]
    treated: Collection[str] = ()


def study_in(folder: Path) -> Study | None:
    """The sweep or the fit in a folder, if it holds one."""
    try:
        if (path := folder / "sweep.json").exists():
            return _sweep(folder, read_record(path, SWEEP_FORMAT, "the record of a sweep"))
        if (path := folder / "calibration.json").exists():
            return _fit(folder, read_record(path, CALIBRATION_FORMAT, "the record of a calibration"))
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError):
        inner = [*sorted(folder.glob("*/run.json")), *sorted(folder.glob("*/*/run.json"))]
        remedy = f", or describe one of its runs, such as {inner[0].parent}" if inner else ""
        raise InputError(f"The work in {folder} is unfinished or damaged. Resume or repeat it{remedy}.") from None
    return None


def _sweep(folder: Path, record: Mapping[str, Any]) -> Study:
    failed, design = read_written_table(folder / "failures.csv"), record.get("design", {})
    if len(failed) == record["runs"]:
        raise InputError(f"Every run in {folder} failed, so there is none to describe. See its failures.csv.")
    run = folder / "runs" / Path(record["example"]).name if "example" in record else _first_run(folder, record)
    example, (first, last) = read_record(run / "run.json", RUN_FORMAT, RUN_RECORD), record["seeds"]
    said = [f"The sweep had {counted(record['runs'], 'run')}, of which {len(failed) or 'none'} failed."]
    if "seed" in example:
        said[0] += " Every treatment used the " + (f"seed {first}." if first == last else f"seeds {first} to {last}.")
    if "method" in design:
        said.append(
            f"It measured the sensitivity of `{design['output']}` by {_METHODS[design['method']]}, from "
            f"{design['samples']} samples of these ranges."
        )
        said.append(_ranges("What was varied", design["vary"]))
    elif record["varied"]:
        done = None if design else read_written_table(folder / "annual.csv")
        levels = design["vary"] if done is None else {key: [*done[key], *failed[key]] for key in record["varied"]}
        said.append("The treatments were every combination of these values." if design else "These were varied.")
        said.append(table({"What was varied": 4, "Values": 7}, ((f"`{k}`", _levels(x)) for k, x in levels.items())))
    has_members = design.get("members") if design else "member" in failed
    members = list(read_written_table(folder / "inputs/ensemble.csv")) if has_members else []
    treated = _treated(example, record["varied"], design)
    waited = [key for key in record["varied"] if key in treated or (key == "scenario" and _waited(folder, design))]
    said += _design(design, members, waited, [key for key in record["varied"] if key not in waited])
    chosen = [*(key for key in record["varied"] if key not in waited), *members, *(design.get("uncertain") or ())]
    note = "This describes one run of a sweep. The others differ from it as is set out under Simulation experiments."
    return Study(run, note, dict.fromkeys(chosen, "sweep"), said, treated.values())


def _first_run(folder: Path, record: Mapping[str, Any]) -> Path:
    """An earlier release named no example, and its folder may also hold the runs of a sweep that it replaced."""
    wanted = record["first_run"]
    for path in sorted(folder.glob("runs/*/run.json")):
        own = read_record(path, RUN_FORMAT, RUN_RECORD)
        same = [own["parameters"].get(key) == value for key, value in wanted["overrides"].items()]
        if all(same) and wanted.get("scenario", own["scenario"]) == own["scenario"]:
            return path.parent
    raise LookupError


def _treated(example: Mapping[str, Any], varied: Collection[str], design: Mapping[str, Any]) -> dict[str, str]:
    """By its key, the name of each value in the change that a treatment adds at the end of a spin-up."""
    if not design.get("spin_up") or "changes" in varied:
        return {}
    planned = schedule_of(example["parameters"].get("changes") or ())
    if len(planned) == len(design["changes"] or ()):
        return {}
    *_, change = (one for one in planned if one.moment == Moment(design["spin_up"] + 1))
    return {key: change.name_of(key) for key in change.values}


def _waited(folder: Path, design: Mapping[str, Any]) -> bool:
    """Whether the varied scenarios took effect after a spin-up, so that a run began under another than its own."""
    if not design.get("spin_up"):
        return False
    runs = read_written_table(folder / "runs.csv").drop_duplicates("scenario")
    paths = (folder / "runs" / Path(name).name / "run.json" for name in runs["run"])
    return [read_record(path, RUN_FORMAT, RUN_RECORD)["scenario"] for path in paths] != [*runs["scenario"]]


def _design(design: Mapping[str, Any], members: list[str], waited: list[str], at_once: list[str]) -> Iterator[str]:
    if years := design.get("spin_up"):
        yield (
            f"Each run began with a spin-up of {counted(years, 'year')}, which the results leave out."
            + f" The treatments' values of {names(waited)} took effect after it." * bool(waited)
            + f" Each treatment had its own {names(at_once)} through the spin-up too." * bool(at_once)
        )
    if members:
        yield f"Each treatment was run for every member of an ensemble of values of {names(members)}."
    if ranges := design.get("uncertain"):
        yield (
            "These values were uncertain. For each seed, each was drawn independently and uniformly from its range, "
            "and all treatments shared the draws."
        )
        yield _ranges("What was uncertain", ranges)
    if within := design.get("within"):
        yield f"The treatments were compared within each level of {names(within)}."
    if outputs := design.get("outputs"):
        yield f"The outputs that were compared are {names(outputs)}."
    if risks := design.get("risk"):
        yield (
            f"The risk of {names(risks)} is the share of a treatment's runs in which that was so: in any year, on "
            "average, and in the last year. Each share has Wilson's 95% interval."
        )


def _ranges(heading: str, ranges: Mapping[str, Any]) -> str:
    return table({heading: 5, "From": 2, "To": 2}, ((f"`{key}`", *map(as_toml, ends)) for key, ends in ranges.items()))


def _levels(values: list[Any]) -> str:
    levels = list(dict.fromkeys(PureWindowsPath(x).name if isinstance(x, str) else as_toml(x) for x in values))
    if len(levels) > _MOST_LEVELS and all(isinstance(one, int | float) for one in values):
        return f"{len(levels):,} values from {min(values):.6g} to {max(values):.6g}"
    return ", ".join(levels)


def _fit(folder: Path, record: Mapping[str, Any]) -> Study:
    note = "This describes the run at the medians of a fit, which is set out under Simulation experiments."
    return Study(folder / "best", note, dict.fromkeys(record["ranges"], "fit"), list(_fit_paragraphs(folder, record)))


def _fit_paragraphs(folder: Path, record: Mapping[str, Any]) -> Iterator[str]:
    fitted, seen = (read_written_table(folder / f"{name}.csv") for name in ("parameters", "predictions"))
    held, lost = int(seen["held_out"].sum()), record["lost"]
    yield (
        f"These parameters were fitted to {counted(len(seen) - held, 'observation')}"
        f"{f', and {held:,} more were held out' * bool(held)}. The "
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
