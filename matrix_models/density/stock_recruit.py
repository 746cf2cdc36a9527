"""A population known only by its stock and its recruits."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from scipy.optimize import least_squares

from fishcore.errors import InputError, one_of, whole_number
from fishcore.files.readers import column_name
from matrix_models.columns import Years, read_columns
from matrix_models.density.changes import Changes, by_year
from matrix_models.density.fit import Fit, data_ranges
from matrix_models.density.fitting import KEPT_BY_OVERRIDE, RECRUITMENT_FORMS, Override, falls_with, plateau_notes
from matrix_models.density.projection import Ledger, Noise, Projection
from matrix_models.density.rate import TINY, Evidence, Form, Rate
from matrix_models.density.regression import ALPHA, MINIMUM_R_SQUARED, Errors, fit_rate
from matrix_models.density.stored import Amount, StoredModel

__all__ = ["StockRecruitModel", "fit_stock_recruit"]

_FEWEST_YEARS, _LONGEST_DELAY = 5, 30


class StockRecruitModel(StoredModel):
    """Recruits are the stock times `recruits_per_stock`. Next year's stock is survivors plus `joining` recruits.

    `stock` is the start. `joining` holds the recruits still on their way, oldest first, so recruits join the stock
    one year more than its length after their birth. `covariates` holds their observed years, drawn from at random.
    """

    kind: Literal["stock_recruit"] = "stock_recruit"
    recruits_per_stock: Rate
    next_stock: Rate
    stock: Amount
    joining: tuple[Amount, ...] = ()
    covariates: dict[str, Annotated[tuple[float, ...], Field(min_length=1)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _predictors_exist(self) -> Self:
        for term in self.recruits_per_stock.terms:
            one_of("predictor of recruits", term, ["stock", *self.covariates])
        for term in self.next_stock.terms:
            one_of("predictor of the stock", term, ["stock", "joining"])
        if len({len(values) for values in self.covariates.values()}) > 1:
            raise InputError("covariates must all cover the same years")
        return self

    def project(
        self,
        years: int = 200,
        replicates: int = 1,
        *,
        survival: Changes | None = None,
        noise: Noise = "related",
        seed: int = 1,
    ) -> Projection:
        """Run every replicate at once, as `DensityModel.project` does. The keys of `survival` are `yoy` and `adult`."""
        ledger = Ledger(self.ranges, years, replicates, seed, noise, width=10 + len(self.covariates))
        for key in survival or {}:
            one_of("survival", key, ("yoy", "adult"))
        young, adult = (by_year((survival or {}).get(key, 1), key, ledger.years) for key in ("yoy", "adult"))
        observed = np.array(list(self.covariates.values())).reshape(len(self.covariates), -1 if self.covariates else 1)
        stock, *queue = (np.full(ledger.replicates, number) for number in (self.stock, *self.joining))
        for year in ledger:
            ledger.require_finite("The stock", stock)
            ledger["stock"] = stock
            drawn = observed[:, ledger.dice.integers(observed.shape[1], size=ledger.replicates)]
            ledger.passing = dict(
                zip(self.covariates, observed.mean(axis=1) if noise == "none" else drawn, strict=True)
            )
            ledger["recruits"] = stock * young[year] * ledger.draw("recruits_per_stock", self.recruits_per_stock)
            queue.append(ledger["recruits"])
            survivors = min(adult[year], 1 / max(self.next_stock.terms.get("stock", 0), TINY))
            rate = self.next_stock.model_copy(update={"terms": _times(self.next_stock.terms, "stock", survivors)})
            ledger.passing["joining"] = queue.pop(0)
            stock = ledger.draw("next_stock", rate)
        return ledger.close()


def fit_stock_recruit(
    source: pd.DataFrame | Path | str,
    stock: str,
    recruits: str,
    covariates: Sequence[str] = (),
    *,
    delay: int | None = None,
    years: Years = (None, None),
    forms: Sequence[Form] = RECRUITMENT_FORMS,
    yoy_density: Override = "override",
    residuals: Errors = "auto",
    alpha: float = ALPHA,
    minimum_r_squared: float = MINIMUM_R_SQUARED,
) -> Fit[StockRecruitModel]:
    """Fit a table in which each row holds a year's stock and the recruits that it gave rise to.

    Ricker's R = a S exp(-b S) has the intercept ln a and the term -b. Beverton and Holt's R = a S / (1 + b S)
    has the intercept 1/a and the term b/a. `auto` residuals are lognormal, unless a year has no recruits.
    `delay` is the years from birth to joining the stock: without it, the one that fits best is used.
    The other options are those of `fit_model`.
    """
    one_of("choice for yoy_density", yoy_density, get_args(Override))
    extra = [column_name(name) for name in ([covariates] if isinstance(covariates, str) else covariates)]
    names = [column_name(stock), column_name(recruits), *extra]
    if len(set(names)) < len(names) or {"stock", "recruits", "intercept"} & set(extra):
        raise InputError("Stock, recruits and each covariate must be different columns, with different names.")
    table = read_columns(source, names, years, gaps=extra).set_axis(["stock", "recruits", *extra], axis=1)
    if len(table) < _FEWEST_YEARS:
        raise InputError(f"The table gives {len(table)} years. A fit needs {_FEWEST_YEARS} or more.")
    if (wrong := (table["stock"] <= 0) | (table["recruits"] < 0)).any():
        where = f"{table.index.name} {wrong.idxmax()}"
        raise InputError(f"In {where}, {stock} must be above zero and {recruits} must not be negative.")
    span = f"{table.index.name}s {table.index[0]} to {table.index[-1]}"
    notes = [f"Read {stock} as the stock and {recruits} as its recruits, {span}."]
    if gaps := int(table.isna().any(axis=1).sum()):
        notes.append(f"{gaps} years lack a covariate, and play no part in choosing the terms.")

    response = (table["recruits"] / table["stock"]).rename("recruits_per_stock")
    offered = table[["stock"] * (yoy_density != "never") + extra]
    errors = "lognormal" if residuals == "auto" and response.all() else residuals

    def fit(columns: pd.DataFrame, minimum: float) -> Rate:
        first, keep = "stock" if "stock" in columns else None, ["stock"] * (yoy_density == "always")
        options = {"forms": forms, "residuals": errors, "alpha": alpha, "first": first, "keep": keep}
        return fit_rate(response, columns, minimum_r_squared=minimum, **options)  # type: ignore[arg-type]

    rate = fit(offered, minimum_r_squared)
    if yoy_density == "override" and not rate.terms and falls_with(weak := fit(table[["stock"]], 0), "stock"):
        rate = weak
        notes.append(f"The number of recruits per stock {KEPT_BY_OVERRIDE.format('the stock')}")
    notes += plateau_notes(rate, "stock", offered)
    if "stock" not in rate.terms:
        notes.append("The model has no density dependence, so its projections grow or decline without limit.")
    elif not falls_with(rate, "stock"):
        notes.append(
            "Recruits per stock rise with the stock, against the curve's premise, so projections may run away."
        )
    if residuals == "auto" and not response.all():
        notes.append(f"Residuals are normal, because {table.index.name} {response.idxmin()} has no recruits.")

    longest = min(len(table) - 4, _LONGEST_DELAY)
    if delay is None:
        tried = range(1, min(max(len(table) // 4, 1), longest) + 1)
        delay = min(tried, key=lambda lag: _fit_next_stock(_renewal(table, lag).iloc[tried[-1] - lag :]).sd)
        notes.append(
            f"Recruits join the stock after {delay} years, the best fit of 1 to {tried[-1]}. Set it if you know it."
        )
    delay = whole_number("delay", delay, 1, longest)
    samples = {
        "recruits_per_stock": table[["stock", *extra]].assign(recruits_per_stock=response),
        "next_stock": _renewal(table, delay),
    }
    rates = {"recruits_per_stock": rate, "next_stock": _fit_next_stock(samples["next_stock"])}
    if (evidence := rates["next_stock"].evidence) and evidence.r_squared < MINIMUM_R_SQUARED:
        notes.append(
            f"Next year's stock is poorly explained (R-squared {evidence.r_squared:.2f}), so doubt projections."
        )
    model = StockRecruitModel(
        recruits_per_stock=rate,
        next_stock=rates["next_stock"],
        stock=table["stock"].iloc[-1],
        joining=tuple(table["recruits"].iloc[-delay:-1]),
        covariates=table[[name for name in extra if name in rate.terms]].dropna().to_dict("list"),
        ranges={"stock": (table["stock"].min(), table["stock"].max())} | data_ranges({"r": rate}, {"r": table}),
        notes=tuple(notes),
    )
    return Fit(model, rates, samples)


def _renewal(table: pd.DataFrame, delay: int) -> pd.DataFrame:
    stock = table["stock"]
    return pd.DataFrame(
        {"next_stock": stock.shift(-1), "stock": stock, "joining": table["recruits"].shift(delay - 1)}
    ).dropna()


def _fit_next_stock(sample: pd.DataFrame) -> Rate:
    """S(t + 1) = s S(t) + c R, with lognormal residuals, s from 0 to 1 and c not negative."""
    x, observed = sample[["stock", "joining"]].to_numpy(), np.log(sample["next_stock"].to_numpy())
    units = np.maximum(x.mean(axis=0), TINY) / x[:, 0].mean()
    fit = least_squares(
        lambda trial: observed - np.log(x @ (trial / units) + TINY), [0.5, 0.5], bounds=(0, [1, np.inf]), gtol=1e-12
    )
    sd = np.sqrt(2 * fit.cost / (len(x) - 2))
    errors = sd * np.linalg.norm(np.linalg.pinv(fit.jac), axis=1) / units
    return Rate(
        intercept=0,
        terms=dict(zip(("stock", "joining"), fit.x / units, strict=True)),
        residuals="lognormal",
        sd=sd,
        log_mean=np.log(np.exp(fit.fun).mean()) - sd**2 / 2,
        evidence=Evidence(
            observations=len(x),
            r_squared=1 - 2 * fit.cost / max(observed.var() * len(x), TINY),
            standard_errors={"intercept": 0, "stock": errors[0], "joining": errors[1]},
        ),
    )


def _times(terms: Mapping[str, float], name: str, factor: float) -> dict[str, float]:
    return {term: coefficient * (factor if term == name else 1) for term, coefficient in terms.items()}
