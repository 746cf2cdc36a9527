"""The result of `energy_budget`."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from fishcore.errors import InputError
from fishcore.files.runs import Run
from fishcore.text_forms import text_form

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["SYSTEM", "EnergyBudget"]

SYSTEM = "bioenergetics"  # in a saved folder's record


def _total(column: str, about: str) -> Any:
    def value(budget: "EnergyBudget") -> Any:
        summary = budget.summary
        return summary.set_index("age")[column] if "age" in summary else float(summary[column].iloc[0])

    return property(value, doc=about)


class EnergyBudget(Run):
    """A fish's food and growth. It can `plot`, `report` and `save` as a run can.

    For a table of weights at age, each number below is a Series by age.

    Examples:
        >>> import fishsim
        >>> budget = fishsim.energy_budget("Saugeye", start_g=900, p=0.8, temperature=[18] * 30, prey_energy=4500,
        ...                                predator_energy=5000)
        >>> len(budget.daily), budget.final_weight_g > 900
        (30, True)
    """

    p = _total("p", "The share of the maximum ration. If the ration was given otherwise, it is the mean of the days'.")
    final_weight_g = _total("final_weight_g", "A fish's weight after the last day.")
    eaten_g = _total("eaten_g", "The food of a fish that lives to the end.")
    spawned_g = _total("spawned_g", "The weight that it sheds in spawning.")
    population_eaten_g = _total("population_eaten_g", "The food of all the fish, with that of those that die.")
    survivors = _total("survivors", "The fish that are left.")
    biomass_g = _total("biomass_g", "Their weight.")

    @property
    def summary(self) -> pd.DataFrame:
        """Those numbers, with a row for each cohort."""
        return self.tables["summary"]

    @property
    def daily(self) -> pd.DataFrame:
        """Each day's budget for one fish, with its weight and energy and the number alive on that morning."""
        return self.tables["daily"]

    @property
    def by_prey(self) -> pd.DataFrame:
        """The food of each prey, for one fish and for the population."""
        return self.tables["prey"]

    @property
    def interval(self) -> pd.DataFrame:
        """The whole population's food of each prey, with the ends of its 95% interval."""
        if "interval" not in self.tables:
            raise InputError("There is no interval without one of weight_cv, energy_cv, number_cv or stomachs.")
        return self.tables["interval"]

    def __repr__(self) -> str:
        shown = self.summary.filter(["age", "p", "start_g", "final_weight_g", "eaten_g", "population_eaten_g"])
        title = f"Energy budget of {self.record['species']}, over {self.record['days']:,} days"
        return text_form(title, shown, see=".p, .final_weight_g, .eaten_g, .daily, .by_prey, .interval, .plot()")

    def make_report(self) -> "Report":
        from fishcore.energy.report import make_report

        return make_report(self)
