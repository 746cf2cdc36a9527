"""Figures by which to judge a fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from fishcore.drawing import legend
from fishcore.errors import InputError, one_of
from fishcore.figure import fits
from fishcore.mathtext import without_mathtext
from fishcore.palette import BLUE, GREY, RED
from matrix_models.density.fit import Fit
from matrix_models.density.versions import Versions
from matrix_models.plots.layout import panels, words

__all__ = ["fitted_rates", "residuals", "stock_recruit"]


def fitted_rates(fit: Fit[Any], names: Sequence[str] | None = None) -> Figure:
    """Rates against each of their predictors, with any others at their means and the points adjusted to match.

    By default the rates are those related to something, with one middle age standing for the adults, as in the
    papers. A constant is drawn against its first candidate.
    """
    pairs = [
        (name, term)
        for name in _chosen(fit, names)
        for term in fit.rates[name].terms or fit.samples[name].columns.drop(name)[:1].tolist() or ["year"]
    ]
    figure, grid = panels(len(pairs))
    for axes, (name, term) in zip(grid, pairs, strict=True):
        rate, sample = fit.rates[name], fit.samples[name]
        sample = (sample if term in sample else sample.assign(year=sample.index)).dropna(subset=[term, *rate.terms])
        x, means, errors = (
            np.linspace(sample[term].min(), sample[term].max(), 100),
            dict(sample.mean()),
            rate.errors(sample, name),
        )
        level = rate.curve(means | {term: sample[term]})
        adjusted = level * np.exp(errors) if rate.residuals == "lognormal" else level + errors
        axes.plot(sample[term], adjusted, "o", color=GREY, markersize=3, alpha=0.7, label="Observed")
        axes.plot(x, rate.curve(means | {term: x}) + 0 * x, color=BLUE, label="Fitted")
        strength = f"R² = {rate.evidence.r_squared:.2f}" if rate.terms and rate.evidence else "constant"
        if len(grid) <= 3 or fits(5):
            axes.set_title(strength, loc="right", fontsize=9)
            axes.set_ylabel(words(name, 26))
        else:  # where a label at the side would leave little of the panel
            axes.set_title(f"{words(name, 99)} ({strength})")
        axes.set_xlabel(words(term, 40))
        axes.xaxis.set_major_locator(MaxNLocator(4))
    legend(figure)
    return without_mathtext(figure)


def residuals(fit: Fit[Any], names: Sequence[str] | None = None) -> Figure:
    """Each rate's residuals, in standard deviations, against the quantiles that its noise assumes."""
    names = _chosen(fit, names)
    figure, grid = panels(len(names), across=4, height=2.7)
    for axes, name in zip(grid, names, strict=True):
        rate = fit.rates[name]
        errors = np.sort(rate.errors(fit.samples[name], name).dropna()) / (rate.sd or np.inf)
        quantiles = ndtri((np.arange(len(errors)) + 0.5) / len(errors))
        axes.axline((0, 0), slope=1, color=BLUE, linewidth=1)
        axes.plot(quantiles, errors, "o", color=GREY, markersize=3)
        axes.set_title(words(name, 30), fontsize=9)
        axes.set(
            xlabel="Normal quantile", ylabel="Log residual (SD)" if rate.residuals == "lognormal" else "Residual (SD)"
        )
    return without_mathtext(figure)


def stock_recruit(fit: Fit[Any]) -> Figure:
    """Recruits against stock, with the fitted curve at the means of any covariates."""
    if "recruits_per_stock" not in getattr(fit, "rates", {}):
        raise InputError("This figure needs a fit from fit_stock_recruit.")
    rate, sample = fit.rates["recruits_per_stock"], fit.samples["recruits_per_stock"]
    stock = np.linspace(0, 1.05 * sample["stock"].max(), 200)[1:]
    at = dict(sample.mean()) | {"stock": stock}
    figure, (axes,) = panels(1, height=4.2)
    axes.plot(sample["stock"], sample["stock"] * sample["recruits_per_stock"], "o", color=GREY, label="Observed")
    axes.plot(stock, stock * rate.mean(at), color=BLUE, label="Fitted mean")
    if rate.residuals == "lognormal":
        axes.plot(stock, stock * rate.curve(at), "--", color=RED, label="Fitted median")
    if rate.draws:
        versions = Versions.of("Recruitment", rate, len(rate.draws.sd), np.random.default_rng(1))
        low, high = np.quantile([size * versions.curve(at | {"stock": size}) for size in stock], [0.05, 0.95], axis=1)
        top = 1.3 * axes.get_ylim()[1]
        axes.fill_between(stock, low, high, color=RED, alpha=0.12, lw=0, label="Plausible medians (90%)")
        axes.set_ylim(0, min(top, axes.get_ylim()[1]))
    axes.set(
        xlabel="Stock (units of the table)", ylabel="Recruits (units of the table)", xlim=(0, None), ylim=(0, None)
    )
    legend(figure)
    return without_mathtext(figure)


def _chosen(fit: Fit[Any], names: Sequence[str] | None) -> list[str]:
    if not isinstance(fit, Fit):
        raise InputError("This figure needs the result of a fit, which holds the data. A saved model does not.")
    names = [names] if isinstance(names, str) else names
    for name in names or []:
        one_of("rate", name, fit.rates)
    middle = {f"{name}.age{(len(kind.ages) + 1) // 2}" for name, kind in getattr(fit.model, "species", {}).items()}
    shown = [
        name for name in fit.rates if ".age" not in name or ".age1.surv" in name or name.rpartition(".")[0] in middle
    ]
    related = [
        name for name in shown if (fit.rates[name].terms and fit.rates[name].sd) or name.endswith("yoy_survival")
    ]
    return list(names or related or shown[:3])
