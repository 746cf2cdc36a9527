"""Fit a simulation's positive parameters to targets, by least squares on their logarithms."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from importlib import import_module
from math import isfinite, log
from operator import call
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishcore.errors import InputError, InputWarning, one_of
from fishcore.experiments.scorecard import Target
from fishcore.experiments.search import Knob, Stage, search
from fishcore.experiments.workers import worker_pool
from fishcore.files.runs import package_versions
from fishcore.parameters import Catalogue, flatten
from fishcore.readers import read_toml
from fishcore.text_forms import counted, few, shown, text_form

__all__ = [
    "WORST_MISFIT",
    "BaselineFit",
    "Calibration",
    "Fit",
    "Knob",
    "check_seeds",
    "fit",
    "knob_table",
    "linear_misfit",
    "log_misfits",
    "warn_of_seen",
]

CALIBRATION_SEED, FIT_FORMAT = 101, 1
WORST_MISFIT = 20.0  # for a quantity that is zero or undefined, as when a species has died out
Misfit = Callable[[Mapping[str, float]], Mapping[str, float]]
_Vector = NDArray[np.float64]


@dataclass(frozen=True)
class BaselineFit:
    """The best values found, and each target's misfit there."""

    values: dict[str, float]
    misfits: dict[str, float]
    record: Mapping[str, Any] = field(default_factory=dict)  # of how a model was fitted, as `fit.json` holds it

    def __repr__(self) -> str:
        worst = sorted(self.misfits.items(), key=lambda item: -abs(item[1]))
        within = sum(abs(misfit) <= 1 for _, misfit in worst)
        return text_form(
            f"BaselineFit of {counted(len(self.values), 'value')}, with {within:,} of {counted(len(worst), 'target')} "
            "within tolerance",
            f"Values: {few(f'{key} = {shown(value)}' for key, value in self.values.items())}",
            f"Misfits, in tolerances, from the largest: {few(f'{name} {shown(misfit)}' for name, misfit in worst)}",
            see=".values, .misfits, .record",
        )


def fit(
    misfit: Misfit | Sequence[Misfit],
    knobs: Sequence[Knob],
    *,
    rough_misfit: Misfit | None = None,
    fine_misfit: Sequence[Misfit] = (),
    weights: Mapping[str, float] | None = None,
    stiffness: float = 0.0,
    damped: bool = False,
    trials: int = 10,
    workers: int | None = None,
    on_run: Callable[[], object] | None = None,
) -> BaselineFit:
    """Minimise the sum of squared misfits, within each knob's bounds.

    `misfit` runs the simulation and returns each target's signed error in units of its tolerance. Several, such as one
    for each seed, are averaged. It is called at most `trials` times. Slopes cost a run per knob after each improvement,
    and come from `rough_misfit`, a cheaper version, if there is one. A `fine_misfit` is a dearer version, which
    confirms the result and may correct it by one more step. All must be picklable unless `workers` is 1. `weights`
    multiply the misfits that they name. With `stiffness`, a misfit e counts as e (1 + stiffness e^2), so that the fit
    spreads its error over many targets and leaves none on the edge of its tolerance. A `damped` search moves a
    knob less the less that it matters, which suits many knobs whose slopes are noisy.
    """
    start, prior, steps, pulls = np.array([(k.start, k.prior, k.step, k.pull) for k in knobs]).T
    replicates = [misfit] if callable(misfit) else misfit
    bounds = np.log(np.array([knob.bounds for knob in knobs]).T / start) / steps
    latest_slopes = np.empty(0)

    def values(x: _Vector) -> dict[str, float]:  # x counts steps from the start
        return {knob.key: float(f"{value:.4g}") for knob, value in zip(knobs, start * np.exp(x * steps), strict=True)}

    def vector(x: _Vector, misfits: Mapping[str, float]) -> _Vector:
        errors = np.array([error * (weights or {}).get(name, 1) for name, error in misfits.items()])
        return np.r_[errors * (1 + stiffness * errors**2), pulls * (x * steps + np.log(start / prior))]

    def descend(
        origin: _Vector, replicates: Sequence[Misfit], trials: int, *, new_slopes: bool
    ) -> tuple[_Vector, BaselineFit]:
        seen: dict[bytes, dict[str, float]] = {}

        def residuals(move: _Vector) -> _Vector:
            results = run(call, [(replicate, values(origin + move)) for replicate in replicates])
            seen[move.tobytes()] = _means(results)
            return vector(origin + move, seen[move.tobytes()])

        def slopes(move: _Vector) -> _Vector:
            nonlocal latest_slopes
            if len(seen) == trials:  # the search is over, and SciPy wants slopes only to report them
                return np.zeros((len(seen[move.tobytes()]) + len(move), len(move)))
            if new_slopes or not latest_slopes.size:
                points = [origin + move, *(origin + move + np.eye(len(move)))]
                results = run(rough_misfit or replicates[0], [(values(point),) for point in points])
                here, *beside = map(vector, points, results)
                latest_slopes = (np.array(beside) - here).T
            return latest_slopes

        from scipy.optimize import least_squares  # here, since every run of a model imports this module

        still, method = np.zeros(len(knobs)), "trf" if damped else "dogbox"
        move = least_squares(residuals, still, slopes, bounds - origin, method, max_nfev=trials, ftol=1e-3).x
        return origin + move, BaselineFit(values(origin + move), seen[move.tobytes()])

    with worker_pool(workers, on_run) as run:
        best, result = descend(np.zeros(len(knobs)), replicates, trials, new_slopes=True)
        return descend(best, fine_misfit, min(trials, 2), new_slopes=False)[1] if fine_misfit else result


@dataclass
class Calibration:
    """How one model is fitted.

    `misfit(aims, size, seed, values)` runs it. With `stages`, it is fitted by `search`, and the result is measured at
    the `full` size on the `seeds`. Without them it is fitted by `fit`: at the `rough` size for slopes, at the `full`
    size for trials, and at any `fine` size to confirm the result.
    """

    catalogue: Catalogue[Any]
    knobs: Mapping[str, Mapping[str, Any]]  # each one's step, pull and limits, and its start if that is not its default
    targets: Mapping[str, Target]
    misfit: Callable[[Mapping[str, float], Any, int, Mapping[str, float]], Mapping[str, float]]
    rough: Any
    full: Any
    fine: Any = None
    seeds: Sequence[int] = (CALIBRATION_SEED,)
    weights: Mapping[str, float] | None = None
    stiffness: float = 0.0
    damped: bool = False
    trials: int = 8
    stages: Sequence[Stage] = ()
    far_stages: Sequence[Stage] = ()  # in their place for a user's own targets, if they move too little to reach those
    sites: str = ""  # the package in which each site has a module `calibration`, with its own CALIBRATION

    @property
    def seeds_seen(self) -> range:
        """Every seed that the fit runs."""
        searched = sum(1 if stage.scatter else stage.rounds * stage.runs for stage in self.stages)
        return range(min(self.seeds), max(self.seeds) + searched + 1)

    def calibrate(
        self,
        targets: Mapping[str, float] | None = None,
        *,
        site: str | None = None,
        trials: int | None = None,
        quick: bool = False,
        workers: int | None = None,
        on_run: Callable[[], object] | None = None,
    ) -> BaselineFit:
        """Fit the model to its paper, or a site to its field data.

        The result has the best `values` by dotted key, each target's `misfits` there in units of its tolerance, and a
        `record` of the fit. To fit parameters that you choose, use `fishsim.calibrate`.

        Args:
            targets: Values to replace the published ones, by the names on the scorecard and in its units.
            site: The site, if it is one that is to be fitted.
            trials: The most moves that the search may make. Each model has its own default.
            quick: Fit only a smaller or shorter model, as a first look.
            workers: Local processes, by default one per core.
            on_run: A function that is called after each run, with no arguments.

        Examples:
            >>> from fishsim import lake_abm
            >>> fit = lake_abm.calibrate({"walleye.spawners": 40}, quick=True)  # doctest: +SKIP
            >>> lake = lake_abm.LakeModel(overrides=fit.values)  # doctest: +SKIP
        """
        if (own := self._at(site)) is not self:
            return own.calibrate(targets, trials=trials, quick=quick, workers=workers, on_run=on_run)
        aims = check_targets(targets or {}, self.targets)
        if aims and self.far_stages:
            far = replace(self, stages=self.far_stages, far_stages=())
            return far.calibrate(aims, trials=trials, quick=quick, workers=workers, on_run=on_run)
        method = self._search if self.stages else self._descend
        found = method(partial(self.misfit, aims), self._knobs(), trials, quick, workers, on_run)
        record = {"format_version": FIT_FORMAT, **self.design(), "versions": package_versions()}
        record |= {"targets": aims, "trials": trials, "quick": quick, "values": found.values, "misfits": found.misfits}
        return replace(found, record=record | {"parameters": self.catalogue.resolve(overrides=found.values).flat()})

    def design(self) -> dict[str, Any]:
        """What decides a fit, apart from the model's other parameters and the targets."""
        design = {"system": self.catalogue.system, "rules_version": self.catalogue.rules_version, "seeds": self.seeds}
        stages = [stage._asdict() for stage in self.stages]
        return design | {"knobs": [*map(asdict, self._knobs())], "stages": stages, "weights": self.weights}

    def _at(self, site: str | None) -> "Calibration":
        is_other = self.catalogue.at(site) is not self.catalogue
        if is_other and not self.sites:
            raise InputError(
                f"The site {site} is fitted to field data that fishsim does not hold, and its page in the manual says "
                "how. To fit it to your own data, give --observations."
            )
        return import_module(f"{self.sites}.{site}.calibration").CALIBRATION if is_other else self

    def _knobs(self) -> list[Knob]:
        current, prior = self.catalogue.entries, self.catalogue.uncalibrated
        return [
            Knob(key, **{"start": _value(current, key), "prior": _value(prior, key), **own})
            for key, own in self.knobs.items()
        ]

    def _parameters(self, values: Mapping[str, float]) -> dict[str, Any]:
        """The knobs' values, with the items of a list put back in it."""
        whole: dict[str, Any] = {}
        for key, value in values.items():
            name, _, item = key.rpartition(".")
            if item.isdigit():
                whole.setdefault(name, [*_value(self.catalogue.uncalibrated, name)])[int(item)] = value
            else:
                whole[key] = value
        return whole

    def _search(
        self, misfit: Any, knobs: Sequence[Knob], trials: int | None, quick: bool, workers: int | None, on_run: Any
    ) -> BaselineFit:
        stages, left = [], sum(stage.rounds for stage in self.stages) if trials is None else trials
        for stage in [self.stages[0]._replace(size=self.rough)] if quick else self.stages:
            stages.append(stage._replace(rounds=min(stage.rounds, left)))
            left -= stages[-1].rounds
        with worker_pool(workers, on_run) as run:

            def each(function: Any, trials: Sequence[tuple[Any, ...]]) -> list[Any]:
                return run(function, [(size, seed, self._parameters(values)) for size, seed, values in trials])

            values = search(misfit, knobs, stages, each, first_seed=max(self.seeds) + 1, weights=self.weights)
            results = each(misfit, [(self.rough if quick else self.full, seed, values) for seed in self.seeds])
        return BaselineFit(self._parameters(values), _means(results))

    def _descend(
        self, misfit: Any, knobs: Sequence[Knob], trials: int | None, quick: bool, workers: int | None, on_run: Any
    ) -> BaselineFit:
        rough, full, fine = (
            [partial(misfit, size, seed) for seed in self.seeds] for size in (self.rough, self.full, self.fine)
        )
        return fit(
            rough[0] if quick else full,
            knobs,
            rough_misfit=rough[0],
            fine_misfit=() if quick or self.fine is None else fine,
            weights=self.weights,
            stiffness=self.stiffness,
            damped=self.damped,
            trials=self.trials if trials is None else trials,
            workers=workers,
            on_run=on_run,
        )

    def read_targets(self, path: Path | str, site: str | None = None) -> dict[str, float]:
        """Read and check a file of targets for `calibrate`.

        Args:
            path: A TOML file in which each line gives a positive number for one of the model's targets.
            site: The site whose targets they are, if they are not the paper's.

        Examples:
            >>> import pathlib, tempfile
            >>> from fishsim import lake_abm
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     path = pathlib.Path(folder, "targets.toml")
            ...     _ = path.write_text("walleye.spawners = 40")
            ...     lake_abm.read_targets(path)
            {'walleye.spawners': 40}
        """
        document = read_toml(path)
        try:
            return check_targets(flatten(document), self._at(site).targets)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def knob_table(rows: Mapping[str, tuple[float, float, float, float]], **shared: float) -> dict[str, dict[str, Any]]:
    """A calibration's knobs, from each one's start, its least and greatest value, and its step."""
    return {
        key: {"start": start, "limits": (low, high), "step": step, **shared}
        for key, (start, low, high, step) in rows.items()
    }


def _value(entries: Mapping[str, Any], key: str) -> Any:
    """A key that ends in a number is that item of a list."""
    name, _, item = key.rpartition(".")
    return entries[name].value[int(item)] if item.isdigit() else entries[key].value


def _means(results: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {name: fmean(result[name] for result in results) for name in results[0]}


def log_misfits(
    measured: Mapping[str, float], targets: Mapping[str, Target], aims: Mapping[str, float]
) -> dict[str, float]:
    """Each target's error on the log scale, in units of its tolerance. `aims` replaces published values."""
    misfits = {}
    for name, target in targets.items():
        aim, half_width = aims.get(name, target.published or 0), log(target.tolerance.high / target.tolerance.low) / 2
        misfits[name] = (
            max(log(measured[name] / aim) / half_width, -WORST_MISFIT) if measured[name] > 0 else -WORST_MISFIT
        )
    return misfits


def linear_misfit(measured: float, target: Target) -> float:
    """An error that is 0 at the published value, or the middle of a range, and 1 at each end of the tolerance."""
    low, high = target.tolerance.low, target.tolerance.high
    aim = (low + high) / 2 if target.published is None else target.published
    error = (measured - aim) / (aim - low if measured < aim else high - aim)
    return min(max(error, -WORST_MISFIT), WORST_MISFIT) if isfinite(error) else -WORST_MISFIT


def check_targets(aims: Mapping[str, Any], known: Mapping[str, Target]) -> dict[str, float]:
    """A user's targets, each of which must be known and positive."""
    for name, value in aims.items():
        one_of("target", name, known)
        if isinstance(value, bool) or not (isinstance(value, int | float) and isfinite(value) and value > 0):
            raise InputError(f"The target {name} must be a positive number, not {value!r}.")
    return dict(aims)


def check_seeds(seeds: Sequence[int], seen: Sequence[int] = ()) -> None:
    """Refuse to validate on no seeds, or on calibration's own. Warn of any other that calibration has `seen`."""
    if not seeds or CALIBRATION_SEED in seeds:
        raise InputError(f"Validation needs one or more seeds other than {CALIBRATION_SEED}, which calibration uses.")
    warn_of_seen(seeds, seen)


def warn_of_seen(seeds: Sequence[int], seen: Sequence[int]) -> None:
    """Say that a scorecard on any of the seeds that calibration has `seen` is no test."""
    for seed in sorted(set(seeds) & set(seen)):
        warnings.warn(
            f"Calibration has seen seed {seed}, so its scores are no test of the fit.", InputWarning, stacklevel=3
        )


Fit = BaselineFit  # its name in earlier releases
