"""Which parameters an output depends on: Morris and Sobol indices, through SALib."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning, one_of, whole_number
from fishcore.experiments.sweeps.experiment import MOST_RUNS, Experiment, Progress, check_size, folder_or_scratch
from fishcore.experiments.sweeps.jobs import Job, perform, span_of
from fishcore.experiments.sweeps.outputs import outcome
from fishcore.files.copies import fixed_inputs
from fishcore.files.runs import Run
from fishcore.files.writing import write_table

__all__ = ["check_output", "sensitivity"]

_USUAL_SAMPLES = {"morris": 10, "sobol": 64}
_COLUMNS = {
    "morris": {"mu_star": "mu_star", "mu_star_conf": "mu_star_ci", "mu": "mu", "sigma": "sigma"},
    "sobol": {"ST": "total", "ST_conf": "total_ci", "S1": "first", "S1_conf": "first_ci"},
}


@fixed_inputs()
def sensitivity(
    model: type,
    ranges: Mapping[str, tuple[float, float]],
    output: str,
    *,
    method: Literal["morris", "sobol"] = "morris",
    samples: int | None = None,
    replicates: int = 1,
    seed: int = 1,
    out: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    on_run: Progress = None,
    **settings: Any,
) -> pd.DataFrame:
    """A row of indices for each parameter, the most influential first. A `_ci` is half of a 95% interval.

    With k parameters, `morris` screens them in (k + 1) x `samples` runs: `mu_star` is the mean size of the change in
    the output over a parameter's whole range, and a large `sigma` means curvature or interaction. `sobol` takes
    (k + 2) x `samples` runs, and gives each parameter's share of the variance, alone (`first`) and with its
    interactions (`total`).

    `replicates`, `seed`, `out`, `workers`, `scheduler`, `force`, `on_run` and `settings` are as for `sweep`.

    Args:
        model: A model's class, such as `LakeModel`.
        ranges: Each dotted key's lowest and highest value. A parameter that is a whole number stays one.
        output: A column of the annual table, or `species.column`. It is averaged over the replicates and the settled
            years.
        method: Either `morris` or `sobol`.
        samples: By default 10 for `morris`, and 64 for `sobol`, which needs a power of two.

    Examples:
        The first year's recruits are an eighth of the starting yearlings, and do not depend on the fishing.

        >>> import fishsim
        >>> ranges = {"start.yearlings": (1000, 1800), "fishing.mortality_per_y": (0.1, 0.4)}
        >>> indices = fishsim.sensitivity(fishsim.WalleyeCohortModel, ranges, "recruits", samples=2, years=1, workers=1)
        >>> indices["mu_star"].round().to_dict()
        {'start.yearlings': 100.0, 'fishing.mortality_per_y': 0.0}
    """
    one_of("method", method, _COLUMNS)
    samples = whole_number("samples", _USUAL_SAMPLES[method] if samples is None else samples, 2, MOST_RUNS)
    if method == "sobol" and samples & (samples - 1):
        raise InputError(f"Sobol's samples must be a power of two, such as {1 << samples.bit_length()}, not {samples}.")
    check_size(samples * (len(ranges) + 1 + (method == "sobol")) * bool(ranges))
    whole = check_ranges(model, ranges, settings)
    bounds = [[round(end) if key in whole and method == "morris" else end for end in ranges[key]] for key in ranges]
    problem = {"num_vars": len(ranges), "names": list(ranges), "bounds": bounds}
    points = _sample(method, problem, samples, whole_number("seed", seed, 0, 2**62))
    treatments = [
        {key: round(x) if key in whole else x for key, x in zip(ranges, row, strict=True)} for row in points.tolist()
    ]
    design = {"vary": dict(ranges), "output": output, "method": method, "samples": samples, "replicates": replicates}
    experiment = Experiment.of(model, treatments, replicates, seed, settings)
    design |= {"spin_up": settings.get("spin_up"), "changes": experiment.shared.get("changes")}
    experiment = replace(experiment, design={"command": "sensitivity", **design})
    check_output(experiment.treatments[0][1], output)

    with folder_or_scratch(out) as folder:
        store, failures = experiment.run(folder, workers, scheduler, force, on_run)
        if len(failures):
            raise InputError(
                f"{len(failures)} runs failed, and the indices need them all. The first: {failures['error'][0]}"
            )
        if (first := store.load(next(iter(experiment))[1])).is_too_short:
            warnings.warn(first.describe_years(), InputWarning, stacklevel=2)
        outputs = pd.DataFrame([labels | {output: outcome(store.load(job), output)} for labels, job in experiment])
        write_table(folder / "outputs.csv", outputs)
        means = outputs[output].to_numpy().reshape(len(points), -1).mean(axis=1)
        if np.isnan(means).any():
            raise InputError(f"{output} has no value in some runs. Choose another output, or narrower ranges.")
        if method == "morris":
            means = _for_steps_as_planned(means, points, pd.DataFrame(treatments).to_numpy())
        indices = _analyse(method, problem, points, means, seed)
        write_table(folder / "indices.csv", indices.reset_index())
    return indices


def check_ranges(model: type, ranges: Mapping[str, tuple[float, float]], settings: Mapping[str, Any]) -> set[str]:
    """Refuse a range that is not one, or whose ends are impossible. Returns the keys that are whole numbers."""
    settings = {**settings, "spin_up": None}
    base = Experiment.of(model, [{}], 1, 0, settings).treatments[0][1].build()
    defaults = base.parameters.flat() if hasattr(base, "parameters") else {}
    whole = {key for key in ranges if type(defaults.get(key)) is int}
    for key, ends in ranges.items():
        numeric = isinstance(ends, tuple | list) and len(ends) == 2 and all(isinstance(end, Real) for end in ends)
        if not (numeric and -np.inf < ends[0] < ends[1] < np.inf):
            raise InputError(f"The range of {key} must be a low number and then a high one, not {ends!r}.")
        if key in whole and round(ends[0]) == round(ends[1]):
            raise InputError(f"{key} is a whole number, and its range holds only {round(ends[0])}. Widen it.")
        Experiment.of(model, [{key: round(end) if key in whole else end} for end in ends], 1, 0, settings)
    return whole


def check_output(job: Job, output: str, *others: Job) -> None:
    """Find the table's columns from the shortest run there is. It is enough that one of the jobs has the output."""
    if isinstance(trial := perform(replace(job, span=span_of(job.model, 1), spin_up=0)), Run):
        try:
            outcome(trial, output)
        except InputError:
            if not others:
                raise
            check_output(others[0], output, *others[1:])


def _sample(method: str, problem: dict[str, Any], samples: int, seed: int) -> np.ndarray:
    from SALib.sample import morris, sobol

    if method == "morris":
        return morris.sample(problem, samples, seed=seed)
    return sobol.sample(problem, samples, calc_second_order=False, seed=seed)


def _for_steps_as_planned(outputs: np.ndarray, planned: np.ndarray, run: np.ndarray) -> np.ndarray:
    """Morris's outputs, with each change scaled from the step that was run to the step that SALib planned.

    They differ where a parameter was rounded to a whole number.
    """
    shape = -1, planned.shape[1] + 1  # a row for each trajectory, along which one parameter changes at a time
    planned_steps, steps = (
        abs(np.diff(one.reshape(*shape, one.shape[1]), axis=1)).sum(axis=2) for one in (planned, run)
    )
    changes = np.diff(outputs.reshape(shape), axis=1) * planned_steps / steps
    return np.c_[outputs.reshape(shape)[:, 0], changes].cumsum(axis=1).ravel()


def _analyse(method: str, problem: dict[str, Any], points: np.ndarray, outputs: np.ndarray, seed: int) -> pd.DataFrame:
    from SALib.analyze import morris, sobol

    if np.ptp(outputs) == 0:
        warnings.warn("The output is the same in every run, so none of these parameters affects it.", stacklevel=3)
        results = dict.fromkeys(_COLUMNS[method], np.zeros(problem["num_vars"]))
    elif method == "morris":
        results = morris.analyze(problem, points, outputs, seed=seed + 1)
    else:
        with np.errstate(invalid="ignore", divide="ignore"):  # a resample may hold only one value
            results = sobol.analyze(problem, outputs, calc_second_order=False, seed=seed + 1)
    table = {ours: np.asarray(results[theirs], dtype=float) for theirs, ours in _COLUMNS[method].items()}
    return pd.DataFrame(table, pd.Index(problem["names"], name="parameter")).sort_values(
        next(iter(table)), ascending=False
    )
