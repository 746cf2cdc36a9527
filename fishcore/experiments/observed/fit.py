"""Run an ensemble toward a user's observations, saving each run as it ends."""

import hashlib
import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishcore.errors import InputError, InputWarning, whole_number
from fishcore.experiments.observed.observations import LEAST_CALENDAR_YEAR, Measurements
from fishcore.experiments.observed.posterior import ENDS, Posterior
from fishcore.experiments.observed.screening import describe_outliers, refuse_repeats_and_codes
from fishcore.experiments.observed.smoother import ROUNDS, Array, Errors, draw_prior, smooth
from fishcore.experiments.sweeps.executors import check_executor
from fishcore.experiments.sweeps.experiment import Experiment, Progress, folder_or_scratch
from fishcore.experiments.sweeps.jobs import Job, span_of
from fishcore.experiments.sweeps.sensitivity import check_ranges
from fishcore.experiments.sweeps.store import Store
from fishcore.files.copies import fixed_inputs, held_copies
from fishcore.files.runs import Run, keep_copies, package_versions, read_record
from fishcore.files.writing import as_csv, is_among, prepare_folder, read_written_table, write_table, write_text
from fishcore.progress import progress

__all__ = ["BEST", "calibrate", "load_posterior"]

CALIBRATION_FORMAT, BEST = 1, "best"
_BAND_DRAWS = 30
_RESULTS = ("ensemble.csv", "parameters.csv", "predictions.csv", "scores.csv", "calibrated.toml", "report.html")


@fixed_inputs()
def calibrate(
    model: Any,
    observations: Path | str | pd.DataFrame,
    vary: Mapping[str, tuple[float, float]],
    *,
    members: int = 60,
    model_error: float = 0.1,
    hold_out_from: int | None = None,
    start: int | None = None,
    date_order: str = "auto",
    seed: int = 1,
    out: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    on_run: Progress = None,
    **settings: Any,
) -> Posterior:
    """Find the values of some parameters that agree with the observations. It takes six runs for each member.

    `seed`, `out`, `workers`, `scheduler`, `force` and `on_run` are as for `sweep`, except that each run has a seed of
    its own.

    Args:
        model: A model's class, such as `RiverModel`.
        observations: A row for each value, with `table`, `quantity`, `value`, `sd`, and that table's keys. The value
            and its standard error `sd` are in the unit of the quantity.
        vary: The low and high ends of each dotted key. All values between them are taken as equally likely at first.
        members: The size of the ensemble, which is at least 10 plus 2 for each key.
        model_error: How far the model may be from the truth even with the best values, as a share of each observation.
        hold_out_from: The first of the years that are left out of the fit, and used to score it.
        start: The calendar year of year 1, which observations with dates need.
        date_order: `dmy`, `mdy` or `ymd`, for dates such as 04/01/2000 that could be read in either order.
        settings: What the runs share, as for `sweep`. Unless told otherwise, they last to the last observation.

    Examples:
        A survey finds 5,000 shad in year 1, with a standard error of 100.

        >>> import fishsim, pandas as pd
        >>> survey = pd.DataFrame([{"table": "annual", "quantity": "abundance", "year": 1, "value": 5000, "sd": 100}])
        >>> vary = {"start.abundance": (1000, 9000)}

        Then `fishsim.calibrate(fishsim.ShadModel, survey, vary, members=12, workers=1).parameters` makes 72 runs in a
        few seconds, and gives a median near 5,000.
    """
    members = whole_number("members", members, 10 + 2 * len(vary), 10_000)
    if not vary:
        raise InputError("Name one or more parameters to fit, as in --vary KEY=LOW,HIGH.")
    if not (isinstance(model_error, int | float) and 0 <= model_error <= 1):
        raise InputError(f"The model's error is a share from 0 to 1, such as 0.1, and not {model_error!r}.")
    settings |= {"start": start} if "start" in signature(model).parameters else {}
    seen, span, trial = _read(model, observations, start, date_order, settings)
    whole = check_ranges(model, vary, settings | span)
    base = Experiment.of(model, [{}], 1, seed, settings | span)
    job = replace(base.treatments[0][1], pick=seen)
    held = _held_out(seen.rows, hold_out_from, start)
    fitting = replace(job, span=span_of(model, seen.last_days[~held].max()))
    check_executor(workers, scheduler)
    options = {"ranges": dict(vary), "members": members, "model_error": model_error, "hold_out_from": hold_out_from}
    record = {
        "system": model.catalogue.system,
        "rules_version": job.rules_version,
        "seed": seed,
        "start": start,
        **options,
        **({} if date_order == "auto" else {"date_order": date_order}),
    }

    with folder_or_scratch(out) as folder, progress("runs", (ROUNDS + 1) * members, on_run) as on_run:
        identity = [job.fingerprint, seen.rows.drop(columns="place").to_csv(lineterminator="\n")]
        record = _claim(folder, record, identity, observations, force, model)
        record |= {
            "inputs": base.keep_inputs(folder),
            "observations": _keep(observations, folder),
            "read": seen.account,
        }
        runner = _Runner(Store(folder / "runs", workers, scheduler), vary, whole, seed, on_run)
        errors, rng = Errors(seen.rows[~held], model_error), np.random.default_rng(seed)

        def simulate(normal: Array) -> Array:
            predicted = runner.predict(fitting, normal, errors.rows)[:, ~held]
            if runner.runs == members and (outliers := describe_outliers(errors, predicted)):
                warnings.warn(f"After the first round, {outliers}", InputWarning, stacklevel=2)
            return errors.misfits(predicted)

        normal = smooth(simulate, draw_prior(members, len(vary), rng), errors.covariance, seed)
        predicted = runner.predict(job, normal, errors.rows)
        predictions = _with_bands(every := Errors(seen.rows, model_error), predicted, rng).assign(held_out=held)
        record |= {"outliers": describe_outliers(every, predicted)}
        record |= {"runs": runner.runs, "lost": runner.lost, "versions": package_versions()}
        record |= _about(replace(trial, record={**trial.record, "days": job.days}))
        posterior = Posterior(runner.values(normal), vary, predictions, record)
        if out is not None:
            _save(posterior, replace(job, seed=seed), whole, folder)
    return posterior


def load_posterior(folder: Path) -> Posterior:
    """The finished fit in a folder."""
    record = read_record(folder / "calibration.json", CALIBRATION_FORMAT, "the record of a calibration")
    if "runs" not in record:
        raise InputError(f"The fit in {folder} is not finished. Give its command again, which reuses its runs.")
    ensemble, predictions = (read_written_table(folder / name) for name in ("ensemble.csv", "predictions.csv"))
    about = {} if "title" in record else _about(Run.load(folder / BEST))
    return Posterior(
        ensemble, {key: tuple(ends) for key, ends in record["ranges"].items()}, predictions, record | about
    )


def _about(run: Run) -> dict[str, Any]:
    from fishcore.reports.runs import title_and_limits

    return dict(zip(("title", "limits"), title_and_limits(run), strict=True))


@dataclass
class _Runner:
    """Runs the members. Each run has a seed of its own, which follows from its place in the whole fit."""

    store: Store
    ranges: Mapping[str, tuple[float, float]]
    whole: set[str]
    seed: int
    on_run: Progress
    runs: int = 0
    lost: dict[str, Any] = field(default_factory=lambda: {"died_out": 0, "failed": 0, "first": ""})

    def values(self, normal: Array) -> pd.DataFrame:
        """The members' parameters, to six figures."""
        low, high = np.array(list(self.ranges.values()), float).T
        table = pd.DataFrame(low + (high - low) * ndtr(normal), columns=list(self.ranges)).map(
            lambda x: float(f"{x:.6g}")
        )
        return table.clip(low, high, axis=1).round(dict.fromkeys(self.whole, 0)).astype(dict.fromkeys(self.whole, int))

    def predict(self, job: Job, normal: Array, needed: pd.DataFrame) -> Array:
        """[member, observation], with NaN wherever a run has no such value."""
        members, total, tick = self.values(normal).to_dict("records"), (ROUNDS + 1) * len(normal), self.on_run
        jobs = [job.variant(values, self.seed + self.runs + k) for k, values in enumerate(members)]
        failures = self.store.fill(jobs, tick and (lambda: tick(total)))
        tables = [None if own.name in failures else self.store.load(own).tables["picked"] for own in jobs]
        self.runs += len(jobs)
        self.lost["died_out"] += sum(bool(table["died_out"].any()) for table in tables if table is not None)
        self.lost["failed"] += len(failures)
        self.lost["first"] = self.lost["first"] or next(
            (failures[own.name] for own in jobs if own.name in failures), ""
        )
        least, done = len(self.ranges) + 5, [table for table in tables if table is not None]
        if len(done) < least:
            advice = ", so narrow the ranges" * bool(done)  # if none ran, the cause is probably elsewhere
            raise InputError(f"{len(failures)} of {len(jobs)} members failed{advice}. The first: {self.lost['first']}")
        values = np.array([(done[0] * np.nan if table is None else table)["value"] for table in tables], float)
        for line in needed.index[np.isfinite(values[:, needed.index]).sum(axis=0) < least]:
            raise InputError(
                f"{needed['place'][line]}: hardly any run has this value, as when there are no such fish at that time. "
                "Leave it out, start with fish of that age, or narrow the ranges."
            )
        return np.where(np.isfinite(values), values, np.nan)


def _read(
    model: Any, source: Any, start: int | None, date_order: str, settings: dict[str, Any]
) -> tuple[Measurements, dict[str, int], Run]:
    """The observations, the span of the runs, and a short run. A span among the settings is taken out of them."""
    given = {name: value for name in ("days", "years") if (value := settings.pop(name, None)) is not None}
    built = Experiment.of(model, [{}], 1, 1, settings | (given or span_of(model, 1))).treatments[0][1].build
    with warnings.catch_warnings(action="ignore"):  # of a run that is too short to matter
        fresh, trial = built(), built().run(**span_of(model, 1))
    seen = Measurements.read(source, trial, start, getattr(model, "first_calendar_day", 1), date_order)
    refuse_repeats_and_codes(seen.rows)
    last, days = seen.rows["place"][seen.last_days.idxmax()], seen.last_days.max()
    if given and days > given.get("days", 365 * given.get("years", 0)):
        raise InputError(f"{last} is after the run ends. Run for longer, or leave it out.")
    try:
        fresh.checked_span(**span_of(model, days))
        if start is None and days > 365 * LEAST_CALENDAR_YEAR and not given:
            raise InputError("If its year is a calendar year, give --start. Otherwise give --years.")
    except InputError as error:
        raise InputError(f"{last} is outside what can be run. {error}") from None
    return seen, given or span_of(model, days), trial


def _held_out(rows: pd.DataFrame, first: int | None, start: int | None) -> pd.Series:
    if first is None:
        return pd.Series(False, rows.index)
    held = rows["year"] >= (first - start + 1 if start and first >= LEAST_CALENDAR_YEAR else first)
    if held.all() or not held.any():
        raise InputError(
            f"Holding out the years from {first} leaves nothing to {'fit' if held.all() else 'score'}. Choose another."
        )
    return held


def _with_bands(errors: Errors, predicted: Array, rng: np.random.Generator) -> pd.DataFrame:
    blurred = pd.DataFrame(errors.blur(np.tile(predicted, (_BAND_DRAWS, 1)), rng))
    low, high = blurred.quantile(list(ENDS)).to_numpy()
    return errors.rows.drop(columns="place").assign(predicted=pd.DataFrame(predicted).median(), low=low, high=high)


def _claim(
    folder: Path, record: dict[str, Any], identity: list[str], source: Any, force: bool, model: Any
) -> dict[str, Any]:
    """Take up an empty folder, or one that holds this same fit."""
    digest = hashlib.sha256(json.dumps([record, identity], default=float).encode()).hexdigest()
    record, path = {"format_version": CALIBRATION_FORMAT, "fit": digest, **record}, folder / "calibration.json"
    if isinstance(source, Path | str) and is_among(source, (folder / name for name in _RESULTS)):
        raise InputError(f"A table would overwrite the observations in {source}. Choose another folder.")
    if path.is_file() and not force:
        stored = read_record(path, CALIBRATION_FORMAT, "the record of a calibration")
        if stored.get("fit") == digest:
            return record
        if "runs" in stored or stored.get("rules_version") not in range(1, record["rules_version"]):
            raise InputError(
                f"{folder} holds a different fit: its observations, files, rules or settings are not these. Put them "
                "back, choose another folder, or replace it with --force (force=True)."
            )
        changes = model.catalogue.describe_changes(stored["rules_version"], folder)
        warnings.warn(f"{changes} The unfinished fit starts again.", InputWarning, stacklevel=4)
    prepare_folder(folder, force=force or path.is_file())
    for name in _RESULTS if path.is_file() else ():
        (folder / name).unlink(missing_ok=True)
    write_text(path, json.dumps(record, indent=2, default=float) + "\n")
    return record


def _keep(observations: Path | str | pd.DataFrame, folder: Path) -> str:
    """Copy the observations into the fit's folder, and return the copy's checksum."""
    if isinstance(observations, pd.DataFrame):
        table = observations.reset_index() if any(observations.index.names) else observations
        (sha256,) = keep_copies(folder, {"observations.csv": as_csv(table).encode()}).values()
    else:
        (sha256,) = keep_copies(folder, held_copies(observations)).values()
    return sha256


def _save(posterior: Posterior, job: Job, whole: set[str], folder: Path) -> None:
    """With a run at the medians, whose record lets a sweep start from the same files and settings."""
    medians = {key: round(x) if key in whole else float(f"{x:.4g}") for key, x in posterior.ensemble.median().items()}
    model = job.with_overrides(medians).build()
    catalogue, parameters = model.catalogue, getattr(model, "starting_parameters", model.parameters)
    values = catalogue.changes(parameters, also=job.sources) | medians
    write_text(folder / "calibrated.toml", catalogue.config_text(values, job.sources))
    for name in ("parameters", "predictions", "scores"):
        write_table(folder / f"{name}.csv", getattr(posterior, name).reset_index(drop=name != "parameters"))
    write_table(folder / "ensemble.csv", posterior.ensemble)
    write_text(folder / "calibration.json", json.dumps(posterior.record, indent=2, default=float) + "\n")
    model.run(**job.span).save(folder / BEST, force=True)
