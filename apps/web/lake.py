"""One tab's lake, with the matrix model that is fitted to its baseline."""

import warnings
from collections.abc import Generator, Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.studies.lake_fits import fit_both
from apps.web.configs import STARTS, parameters_of, species_of
from apps.web.worker import STARTING, Steps, View, hearing_warnings, picture
from fishcore.drawing import legend
from fishcore.files.runs import Run
from fishcore.palette import BLUE, GREY, RED, label
from lake_abm import SPECIES, LakeModel
from lake_abm.names import SPIN_UP_YEARS
from matrix_models import DensityModel, ExtrapolationWarning, Projection, fit_model, read_observations

__all__: list[str] = []

YEARS, _REPLICATES, _YEARS_PER_FRAME = 60, 200, 10
_AGREEING = 0.2  # the share of the lake's mean within which the matrix's is said to agree
_BEYOND = 0.5  # the share of its time outside the baseline's range, from which the matrix is said to be beyond its data
_FITTED: dict[str, tuple[Run, DensityModel]] = {}  # the baseline and its matrix model, which every tab shares
FISHING = "fishing.survival_multiplier"
CONTROLLED = (FISHING, "*.egg.survival_multiplier", "*.adult.survival_multiplier")


def show(changes: Mapping[str, float]) -> Steps:
    """Run the lake with these multipliers of survival, and project the baseline's matrix under the same."""
    if (start := repr((STARTS["lake"], YEARS))) not in _FITTED:
        yield {"busy": STARTING, "progress": 0}
        baseline = yield from _run({}, None)
        yield {"busy": "Fitting a matrix model to the baseline."}
        with hearing_warnings():  # those of the fit are not about her change
            _FITTED[start] = baseline, _fit(baseline)
    baseline, matrix = _FITTED[start]
    changes = {key: factor for key, factor in changes.items() if factor != 1}
    run = (yield from _run(changes, baseline)) if changes else baseline
    with hearing_warnings() as heard:  # some predictor strays a little even in the baseline
        projection = matrix.project(YEARS, _REPLICATES, survival=_for_matrix(changes))
    for message in heard if _share_outside(projection) > _BEYOND else ():
        warnings.warn(message, ExtrapolationWarning, stacklevel=1)
    figure, means = (
        picture(_spawners, run, baseline if changes else None, projection),
        _means(run, baseline, projection),
    )
    table = means.map("{:,.1f}".format).reset_index(names="Species")
    yield {"figure": figure, "means": table, "answer": verdict(means, projection), "runs": (run, baseline)}


def verdict(means: pd.DataFrame, projection: Projection) -> str:
    """Whether the matrix agrees with the lake, by how much, and whether it is beyond its data."""
    said = [_comparison(str(name).lower(), row["Your lake"], row["Matrix"]) for name, row in means.iterrows()]
    outside = _share_outside(projection)
    where = "beyond its data" if outside > _BEYOND else "mostly within its data"
    return (
        f"{' '.join(said)} To agree is to be within {_AGREEING:.0%}. The matrix is {where}: its furthest measure is "
        f"outside the baseline's range for {outside:.0%} of the time."
    )


def _comparison(species: str, lake: float, matrix: float) -> str:
    if max(lake, matrix) < 0.5:
        return f"For {species} the matrix agrees: it loses them, as the lake does."
    gap = f"{abs(matrix / lake - 1):.0%} {'more' if matrix > lake else 'fewer'} than" if lake >= 0.5 else "against"
    agrees = "agrees" if abs(matrix - lake) <= _AGREEING * lake else "does not agree"
    gap = "as many as" if gap.startswith("0%") else gap
    return f"For {species} the matrix {agrees}: {matrix:,.1f} spawners, {gap} the lake's {lake:,.1f}."


def _share_outside(projection: Projection) -> float:
    return projection.extrapolated["share_outside"].max()


def fished_species() -> list[str]:
    """Those that anglers catch."""
    return [name for name, kind in parameters_of("lake").by_species.items() if kind.fished]


def _for_matrix(changes: Mapping[str, float]) -> dict[str, float]:
    """The lake's multipliers of survival, as a matrix model names them."""
    fished = [f"{name}.age{parameters_of('lake').fishing.first_age}+" for name in fished_species()]
    names = {key: fished if key == FISHING else [key.removesuffix(".survival_multiplier")] for key in changes}
    return {name: changes[key] for key in changes for name in names[key]}


def _fit(baseline: Run) -> DensityModel:
    """The papers' matrices for the papers' species, and otherwise those that `fishsim matrix fit` gives."""
    seen = read_observations(baseline)
    return (
        fit_both(seen, "age", "papers") if species_of("lake") == SPECIES else fit_model(seen, method="papers")
    ).model


def _run(changes: Mapping[str, float], baseline: Run | None) -> Generator[View | None, None, Run]:
    model = LakeModel(overrides={**STARTS["lake"], **changes}, seed=1)
    draw = partial(picture, _spawners, baseline=baseline, projection=None)
    for year in range(1, YEARS + 1):
        for _ in range(365):
            model.step()
        if year % _YEARS_PER_FRAME == 1:
            yield {"figure": draw(model.results())}
        yield {"busy": f"Running {'your lake' if baseline else 'the baseline'}.", "progress": year / YEARS}
    return model.results()


def _series(run: Run, species: str) -> pd.Series:
    annual = run.tables["annual"]
    return annual[annual["species"] == species].set_index("year")["spawners"]


def _spawners(run: Run, baseline: Run | None, projection: Projection | None) -> Figure:
    figure = Figure((11, 5.4), layout="constrained")
    names = species_of("lake")
    for axes, species in zip(figure.subplots(len(names), sharex=True, squeeze=False).flat, names, strict=True):
        axes.axvspan(1, SPIN_UP_YEARS, color="#F0F0F0", label="Settling")
        if baseline:
            axes.plot(_series(baseline, species), ":", color=GREY, label="Baseline lake")
        if projection:
            low, middle, high = np.quantile(projection.values[f"{species}.spawners"], (0.1, 0.5, 0.9), axis=1)
            years = np.arange(1, YEARS + 1)
            axes.fill_between(years, low, high, color=BLUE, alpha=0.2, lw=0)
            axes.plot(years, middle, "--", color=BLUE, label="Matrix: median and middle 80%")
        axes.plot(_series(run, species), color=RED, label="Your lake")
        axes.set(ylabel=f"{label(species)}\n(female spawners)", xlim=(1, YEARS), ylim=(0, None))
    axes.set_xlabel("Year")
    figure.align_ylabels()
    legend(figure)
    return figure


def _means(run: Run, baseline: Run, projection: Projection) -> pd.DataFrame:
    rows = {
        label(species): [
            *(_series(one, species).iloc[SPIN_UP_YEARS:].mean() for one in (baseline, run)),
            projection.values[f"{species}.spawners"][SPIN_UP_YEARS:].mean(),
        ]
        for species in species_of("lake")
    }
    return pd.DataFrame(rows, ["Baseline", "Your lake", "Matrix"]).T
