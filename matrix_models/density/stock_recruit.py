"""A population known only by its stock and its recruits."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fishcore.errors import InputError, one_of
from fishcore.readers import column_name, listed
from fishcore.text_forms import counted, shown, text_form
from matrix_models._arrays import number
from matrix_models.columns import Years, read_columns
from matrix_models.density.changes import Changes, by_year
from matrix_models.density.fit import Fit, data_ranges
from matrix_models.density.projection import Ledger, Noise, Projection
from matrix_models.density.rate import Form, Rate
from matrix_models.density.recruitment import RECRUITMENT_FORMS, Choices, Method, Override, fit_recruitment
from matrix_models.density.regression import ALPHA, MINIMUM_R_SQUARED, Errors
from matrix_models.density.renewal import choose_delay, fit_next_stock, highest_multiplier, steps
from matrix_models.density.stored import Amount, StoredModel
from matrix_models.stocks import require_one_stock

__all__ = ["StockRecruitModel", "fit_stock_recruit"]

_FEWEST_YEARS = 5


class StockRecruitModel(StoredModel):
    """A population that is known only by its stock and its recruits. `fit_stock_recruit` makes one from a table.

    The stock and the recruits are each in the unit of the data, such as fish or tonnes.

    Attributes:
        recruits_per_stock: The rate by which a year's stock is multiplied to give its recruits.
        next_stock: Next year's stock, from the survivors of this year's `stock` and the recruits that are `joining` it.
        stock: The stock at the start.
        joining: The recruits still on their way, oldest first. Recruits join the stock one year more than its length
            after their birth.
        covariates: The observed years of any other predictors of recruits, which are drawn from at random.

    Examples:
        Half of the stock survives each year. It is joined first by the 30 on their way, and then by its own 40.

        >>> import fishsim
        >>> model = fishsim.StockRecruitModel(
        ...     stock=100,
        ...     joining=[30],
        ...     recruits_per_stock=fishsim.Rate(intercept=0.4),
        ...     next_stock=fishsim.Rate(intercept=0, terms={"stock": 0.5, "joining": 1}),
        ... )
        >>> model.project(years=3).annual["stock"].round(2).tolist()
        [100.0, 80.0, 80.0]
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

    def __repr__(self) -> str:
        return text_form(
            f"StockRecruitModel with a stock of {shown(self.stock)}"
            + f" in year {self.year}" * (self.year is not None),
            f"recruits_per_stock = {self.recruits_per_stock}",
            f"next_stock = {self.next_stock}",
            f"Recruits join the stock {counted(len(self.joining) + 1, 'year')} after their birth",
            see=".project(years), .recruits_per_stock, .next_stock, .notes, .save(path)",
        )

    def project(
        self,
        years: int = 200,
        replicates: int = 1,
        *,
        survival: Changes | None = None,
        noise: Noise = "auto",
        uncertainty: bool = True,
        fishing: float | None = None,
        past_fishing: float = 0,
        seed: int = 1,
    ) -> Projection:
        """Run every replicate at once, as `DensityModel.project` does. The keys of `survival` are `yoy` and `adult`.

        With `fishing`, which is a rate F, the share 1 - exp(-F) of each new stock is caught before it spawns. That is
        on top of the fishing in the years of the data, unless `past_fishing` gives its rate, which is then taken out.
        """
        ledger = Ledger(self.ranges, years, replicates, seed, noise, 10 + len(self.covariates), uncertainty)
        for key in survival or {}:
            one_of("survival", key, ("yoy", "adult"))
        young, adult = (by_year((survival or {}).get(key, 1), key, ledger.years) for key in ("yoy", "adult"))
        if past_fishing and fishing is None:
            raise InputError("past_fishing is taken out to make way for fishing, so give that too.")
        spared, left = (
            np.exp(number(past_fishing, "past_fishing", 0, 10)),
            np.exp(-number(fishing or 0, "fishing", 0, 20)),
        )
        observed = np.array(list(self.covariates.values())).reshape(len(self.covariates), -1 if self.covariates else 1)
        stock, *queue = (np.full(ledger.replicates, amount) for amount in (self.stock, *self.joining))
        renewal = ledger.versions("next_stock", self.next_stock)
        for year in ledger:
            ledger.require_finite("The stock", stock)
            ledger["stock"] = stock
            drawn = observed[:, ledger.rng.integers(observed.shape[1], size=ledger.replicates)]
            ledger.passing = dict(
                zip(self.covariates, observed.mean(axis=1) if noise == "none" else drawn, strict=True)
            )
            ledger["recruits"] = stock * young[year] * ledger.draw("recruits_per_stock", self.recruits_per_stock)
            queue.append(ledger["recruits"])
            most = highest_multiplier(renewal)
            survivors, joining = stock * np.minimum(adult[year] * spared, most), queue.pop(0) * spared
            stock = ledger.draw("next_stock", self.next_stock, given={"stock": survivors, "joining": joining})
            if fishing is not None:
                ledger["yield"], stock = stock * (1 - left), stock * left
        return ledger.close()


def fit_stock_recruit(
    source: pd.DataFrame | Path | str,
    stock: str,
    recruits: str,
    covariates: Sequence[str] = (),
    *,
    delay: int | None = None,
    semelparous: bool = False,
    years: Years = (None, None),
    method: Method = "forecast",
    forms: Sequence[Form] = RECRUITMENT_FORMS,
    yoy_density: Override = "auto",
    residuals: Errors = "auto",
    alpha: float = ALPHA,
    minimum_r_squared: float = MINIMUM_R_SQUARED,
) -> Fit[StockRecruitModel]:
    """Fit a table in which each row holds a year's stock and the recruits that it gave rise to. It may have gaps.

    Ricker's R = a S exp(-b S) has the intercept ln a and the term -b. Beverton and Holt's R = a S / (1 + b S)
    has the intercept 1/a and the term b/a.

    Args:
        source: A file or a DataFrame.
        stock: The name of the column of the spawning stock, in any unit.
        recruits: The name of the column of recruits, in any unit.
        covariates: The names of other columns that may help to predict the recruits, such as a temperature.
        delay: The years from birth to joining the stock. Without it, the one that fits best is used.
        semelparous: Whether the stock dies after it spawns.
        years: The first and last year to fit. None leaves that end open.
        method: Either `forecast` or `papers`, as for `fit_model`.
        forms: The recruitment curves to try, which `Rate` lists.
        yoy_density: When the recruits per unit of stock may depend on the stock, as for `fit_model`.
        residuals: The kind of noise about the curve: `normal`, `lognormal` or `auto`.
        alpha: The significance level of the tests that select predictors.
        minimum_r_squared: The R-squared below which a selected curve gives way to a constant.

    Examples:
        >>> table = pd.DataFrame({"year": range(6), "s": [10, 40, 20, 80, 30, 60]}).eval("r = 6 * s / (1 + 0.1 * s)")
        >>> fit_stock_recruit(table, "s", "r", delay=1).curves.loc["beverton_holt", ["a", "b"]].round(6).tolist()
        [6.0, 0.1]
    """
    extra = [column_name(name) for name in ([covariates] if isinstance(covariates, str) else covariates)]
    names = [column_name(stock), column_name(recruits), *extra]
    if len(set(names)) < len(names) or {"stock", "recruits", "intercept"} & set(extra):
        raise InputError("Stock, recruits and each covariate must be different columns, with different names.")
    choices = Choices(method, forms, yoy_density, residuals, alpha, minimum_r_squared)
    table = read_columns(require_one_stock(source), names, years, gaps=names)
    for name in names[:2]:
        if (wrong := table[name] < 0).any():
            raise InputError(
                f"{name} is negative in {wrong.sum()} {table.index.name}s, first in {table.index.name} "
                f"{wrong.idxmax()} ({table[name][wrong].iloc[0]:g}). Correct such values, or leave them blank."
            )
    table = table.set_axis(["stock", "recruits", *extra], axis=1)
    return _fit(table, f"{stock} as the stock and {recruits} as its recruits", choices, delay, semelparous)


def _fit(
    whole: pd.DataFrame, subject: str, choices: Choices, delay: int | None, semelparous: bool, last: int | None = None
) -> Fit[StockRecruitModel]:
    table, unit = whole.loc[:last], whole.index.name
    paired = (table["stock"] > 0) & table["recruits"].notna()
    if paired.sum() < _FEWEST_YEARS:
        raise InputError(
            f"The table gives {paired.sum()} years with both a stock and its recruits. "
            f"A fit needs {_FEWEST_YEARS} or more."
        )
    table = table.loc[paired.idxmax() : table.index[table["stock"] > 0][-1]]
    pairs = table[paired.loc[table.index]]
    notes = [f"Read {subject}, {unit}s {table.index[0]} to {table.index[-1]}.", *_gaps(table, pairs)]
    if unit == "row":
        notes.append("The table has no years, so its rows are taken as successive years. If not, use the curve alone.")

    response = (pairs["recruits"] / pairs["stock"]).rename("recruits_per_stock")
    if not choices.forecast and choices.residuals == "auto":
        choices = replace(choices, residuals="lognormal" if response.all() else "auto")
        if not response.all():
            notes.append(f"Residuals are normal, because {unit} {response.idxmin()} has no recruits.")
    young = fit_recruitment(pairs.drop(columns="recruits").join(response), "recruits_per_stock", "stock", choices)
    notes += young.notes
    if "stock" not in young.rate.terms:
        notes.append("The model has no density dependence, so its projections grow or decline without limit.")

    lag = choose_delay(table, delay, semelparous, notes)
    samples = {"recruits_per_stock": young.sample, "next_stock": steps(table, lag, semelparous)}
    rates = {"recruits_per_stock": young.rate, "next_stock": fit_next_stock(samples["next_stock"], choices.forecast)}
    if (evidence := rates["next_stock"].evidence) and evidence.r_squared < MINIMUM_R_SQUARED:
        notes.append(
            f"Next year's stock is poorly explained (R-squared {evidence.r_squared:.2f}), so doubt projections."
        )
    renewal = samples["next_stock"].mean()
    if rates["next_stock"].terms["joining"] * renewal["joining"] < 0.01 * renewal["next_stock"]:
        notes.append("The stock shows no sign of its recruits joining it. Check the delay, and doubt long projections.")
    fields: dict[str, Any] = {
        **rates,
        "year": table.index[-1],
        "stock": table["stock"].iloc[-1],
        "joining": tuple(_on_their_way(table, lag, young.rate, notes)),
        "covariates": pairs[[name for name in young.rate.terms if name != "stock"]].dropna().to_dict("list"),
        "ranges": data_ranges({"r": young.rate}, {"r": pairs}) | {"stock": tuple(pairs["stock"].agg(["min", "max"]))},
    }
    model = StockRecruitModel(**fields, notes=tuple(notes))
    refit = partial(_fit, whole, subject, choices, delay, semelparous)
    return Fit(model, rates, samples, young.curves, table[["stock", "recruits"]], refit)


def _gaps(table: pd.DataFrame, pairs: pd.DataFrame) -> list[str]:
    notes = []
    if len(lacking := table.index.difference(pairs.index)):
        notes.append(
            f"The curve is fitted on {len(pairs)} pairs, as these lack a stock or its recruits: "
            f"{listed(map(str, lacking))}."
        )
    if count := int(pairs.isna().any(axis=1).sum()):
        notes.append(f"{count} years lack a covariate, and play no part in choosing the terms.")
    return notes


def _on_their_way(table: pd.DataFrame, delay: int, rate: Rate, notes: list[str]) -> pd.Series:
    """The recruits that have yet to join the stock. Any that were not counted are those that the curve expects."""
    recent = table.fillna(table.drop(columns="recruits").mean()).iloc[-delay:-1]
    if (unknown := recent["recruits"].isna()).any():
        notes.append(f"A projection starts with the curve's recruits for {listed(map(str, recent.index[unknown]))}.")
    return recent["recruits"].fillna((recent["stock"] * rate.mean(recent)).clip(lower=0))
