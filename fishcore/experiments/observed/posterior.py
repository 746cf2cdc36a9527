"""What a fit to observations found: each parameter's interval, and how well the observations are matched."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fishcore.reports.shown import Shown
from fishcore.text_forms import counted, text_form

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["Posterior"]

ENDS = (0.05, 0.95)
_UNINFORMED, _CONFOUNDED, _EDGE, _CROWDED, _SEASON_DAYS = 0.75, 0.7, 0.05, 0.25, 45


@dataclass(frozen=True)
class Posterior(Shown):
    """What `calibrate` found: the parameters' plausible values, and how well they match the observations.

    Attributes:
        ensemble: A row for each member, and a column for each varied key, in that parameter's unit.
        ranges: The low and high ends of each key's uniform prior.
        predictions: Each observation with the ensemble's median, `predicted`, and the `low` and `high` ends of the band
            that should hold 90% of such observations.
        record: What `calibration.json` holds.

    Examples:
        This one is made by hand, with members that are spread evenly over a fifth of the prior's range.

        >>> import fishsim, pandas as pd
        >>> members = pd.DataFrame({"start.abundance": range(4000, 6001, 100)})
        >>> posterior = fishsim.Posterior(members, {"start.abundance": (0, 10_000)}, pd.DataFrame(), {})
        >>> posterior.parameters.loc["start.abundance", ["median", "low", "high", "width"]].round(2).tolist()
        [5000.0, 4100.0, 5900.0, 0.2]
    """

    ensemble: pd.DataFrame
    ranges: Mapping[str, tuple[float, float]]
    predictions: pd.DataFrame
    record: Mapping[str, Any]

    def __repr__(self) -> str:
        return text_form(
            f"Posterior of {counted(len(self.ranges), 'parameter')}, from {counted(len(self.ensemble), 'member')} and "
            f"{counted(len(self.predictions), 'observation')}",
            "Medians and 90% intervals, with each interval's width as a share of the prior's:",
            self.parameters[["median", "low", "high", "width"]] if self.ensemble.size else "",
            see=".parameters, .remarks, .scores, .predictions, .ensemble",
        )

    @property
    def parameters(self) -> pd.DataFrame:
        """Each key's `median` and 90% interval, and that interval's `width` as a share of the prior's."""
        table = pd.DataFrame(dict(self.ranges), ["prior_low", "prior_high"], dtype=float).T.rename_axis("key")
        table[["median", "low", "high"]] = self.ensemble.quantile([0.5, *ENDS]).T.to_numpy()
        prior = (ENDS[1] - ENDS[0]) * (table["prior_high"] - table["prior_low"])
        return table.assign(width=(table["high"] - table["low"]) / prior)

    @property
    def scores(self) -> pd.DataFrame:
        """For each series, fitted and held out: the mean error in percent, and the share of values within their bands.

        `earlier_mean_error` is that of the plainest forecast: the mean of the fitted years at the same time of year.
        """
        rows = self.predictions.assign(earlier=self.predictions.apply(self._earlier_mean, axis=1))
        size = rows["value"].abs().where(rows["value"] != 0)
        errors = pd.DataFrame(
            {
                "error_percent": 100 * (rows["predicted"] - rows["value"]).abs() / size,
                "earlier_mean_error_percent": 100 * (rows["earlier"] - rows["value"]).abs() / size,
                "in_band": rows["value"].between(rows["low"], rows["high"]),
            }
        ).groupby([rows["held_out"], rows["series"]])
        return pd.concat([errors.size().rename("observations"), errors.mean()], axis=1).reset_index()

    @property
    def remarks(self) -> list[str]:
        """Sentences on whatever should make a reader doubt the fit."""
        table, lost, outliers = self.parameters, self.record["lost"], self.record.get("outliers")
        said = [outliers] if outliers else []
        for key, row in table.iterrows():
            shares = (self.ensemble[key] - row["prior_low"]) / (row["prior_high"] - row["prior_low"])
            if row["width"] > _UNINFORMED:
                said.append(f"The observations say little about {key}: it keeps its prior, or nearly.")
            for end, near in (("lower", shares < _EDGE), ("upper", shares > 1 - _EDGE)):
                if near.mean() > _CROWDED:
                    said.append(
                        f"{key} sits at its {end} bound. Widen its range, or look for another cause of the misfit."
                    )
        for one, other in combinations(table.index, 2):
            if abs(r := self.ensemble[one].corr(self.ensemble[other], method="spearman")) > _CONFOUNDED:
                said.append(f"The observations cannot tell {one} from {other}: their correlation is {r:+.2f}.")
        fitted = self.predictions[~self.predictions["held_out"]]
        if (inside := fitted["value"].between(fitted["low"], fitted["high"]).mean()) < _UNINFORMED and not outliers:
            said.append(
                f"Only {inside:.0%} of the fitted observations are within their 90% bands, so the intervals are too "
                "narrow. Vary other parameters, or state a larger model error."
            )
        if lost["died_out"]:
            said.append(f"The fish died out in {lost['died_out']} of the {self.record['runs']} runs.")
        if lost["failed"]:
            said.append(
                f"{lost['failed']} of the {self.record['runs']} runs exploded or failed. The first: {lost['first']}"
            )
        return said

    def make_report(self) -> "Report":
        from fishcore.reports.calibration import make_report

        return make_report(self)

    def _earlier_mean(self, row: pd.Series) -> float:
        earlier = self.predictions[~self.predictions["held_out"] & (self.predictions["series"] == row["series"])]
        days = self.predictions["day"].fillna(30.4 * self.predictions["month"])
        apart = ((days[earlier.index] - days[row.name] + 182) % 365 - 182).abs()
        return earlier.loc[~(apart > _SEASON_DAYS), "value"].mean() if row["held_out"] else np.nan
