"""How often a projection's 90% band holds the truth: on simulated stocks, and on any real series that are named.

python -m benchmarks.forecasts [FILE:STOCK:RECRUITS ...]
"""

import sys
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.timing import QUICK
from matrix_models import fit_stock_recruit, hindcast, score_forecasts, split_stocks


def simulated_stock(seed: int, years: int | None = None) -> tuple[pd.DataFrame, int]:
    """A stock that was fished down and left to recover, with a curve, noise and life history of its own."""
    rng = np.random.default_rng(seed)
    years, delay = years or int(rng.integers(20, 61)), int(rng.integers(1, 5))
    sd, memory, survival = rng.uniform(0.2, 0.9), rng.uniform(0, 0.8), rng.uniform(0.2, 0.8)
    gain, ricker, stock_sd = rng.uniform(2, 8), rng.random() < 0.5, rng.uniform(0.05, 0.25)
    stock, deviation = [100 * rng.uniform(0.1, 1)], sd * rng.normal()
    recruits = [gain * stock[0]] * (delay - 1)
    for _ in range(years):
        per_stock = gain ** (1 - stock[-1] / 100) if ricker else gain / (1 + (gain - 1) * stock[-1] / 100)
        deviation = memory * deviation + sd * np.sqrt(1 - memory**2) * rng.normal()
        recruits.append(stock[-1] * per_stock * np.exp(deviation))
        stock.append((survival * stock[-1] + (1 - survival) * recruits[-delay]) * rng.lognormal(0, stock_sd))
    return pd.DataFrame({"year": range(years), "stock": stock[:-1], "recruits": recruits[delay - 1 :]}), delay


def scores(series: list[tuple[pd.DataFrame, str, str]]) -> pd.DataFrame:
    """Each method's hindcasts of the last third of every series, scored together."""
    rows = {}
    for method in ("papers", "forecast"):
        forecasts = pd.concat(hindcast(fit_stock_recruit(*one, method=method)).forecasts for one in series)
        for quantity, own in (*forecasts.groupby("quantity"), ("both", forecasts)):
            rows[method, quantity] = score_forecasts(own.reset_index())
    return pd.DataFrame(rows).T.round(2)


def _named(arguments: list[str]) -> Iterator[tuple[pd.DataFrame, str, str]]:
    for argument in arguments:
        path, stock, recruits = argument.rsplit(":", 2)
        yield from ((table, stock, recruits) for table in split_stocks(path).values())


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    simulated = [(simulated_stock(seed)[0], "stock", "recruits") for seed in range(2 if QUICK else 200)]
    series = list(_named(sys.argv[1:])) or simulated
    print(f"{len(series)} series\n{scores(series).to_string()}")
