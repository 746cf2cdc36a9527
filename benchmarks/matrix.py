"""The cost of replicates of a two-species projection, and how well a fit recovers it: `python -m benchmarks.matrix`."""

from functools import partial

import numpy as np

from benchmarks.oneida import oneida
from benchmarks.timing import QUICK, seconds
from matrix_models import DensityModel, fit_model


def replicates() -> None:
    """1,000 replicates of 200 years against one, each with its annual table."""

    def project(model: DensityModel, count: int) -> object:
        return model.project(5 if QUICK else 200, count).annual

    for structure in ("age", "stage", "daily"):
        one, many = (seconds(partial(project, oneida(structure), count)) for count in (1, 1000))
        print(f"{structure:>5}: one replicate {one:.2f} s, 1,000 {many:.2f} s, ratio {many / one:.1f}")


def recovery(runs: int = 20) -> None:
    """Fit 200 simulated years, many times, and compare each rate that has noise with the truth."""
    for structure in ("age", "stage"):
        truth = oneida(structure)
        simulated, right, errors = truth.project(200, runs, noise="all"), [], []
        for run in range(1, runs + 1):
            fitted = fit_model(simulated.tables(run), structure="age" if structure == "age" else "stage").rates
            for name, rate in truth.rates.items():
                if rate.sd and (evidence := fitted[name].evidence):
                    right.append(fitted[name].terms.keys() == rate.terms.keys() and fitted[name].form == rate.form)
                    for term, value in rate.terms.items() if right[-1] else ():
                        errors.append((fitted[name].terms[term] - value) / evidence.standard_errors[term])
        within = ", ".join(f"{np.mean(np.abs(errors) < limit):.1%} within {limit}" for limit in (1, 2, 3))
        print(f"{structure:>5}: {np.mean(right):.1%} of {len(right)} rates have their terms; standard errors: {within}")


if __name__ == "__main__":
    replicates()
    recovery(1 if QUICK else 20)
