"""The report of an energy budget."""

from collections.abc import Iterator

import pandas as pd

from fishcore.energy import figures
from fishcore.energy.library import COMPILERS
from fishcore.energy.result import EnergyBudget
from fishcore.reports.formatting import amount
from fishcore.reports.page import Report, Section, drawn, in_short

__all__ = ["answer", "summarise"]

_HEADINGS = {
    "age": "Age",
    "p": "Share of maximum ration",
    "start_g": "Start (g)",
    "final_weight_g": "End (g)",
    "eaten_g": "Food of one fish (g)",
    "spawned_g": "Spawned (g)",
    "number": "Fish",
    "survivors": "Survivors",
}


def summarise(budget: EnergyBudget) -> pd.DataFrame:
    """A row for each cohort, as people read it."""
    unit, grams = figures.unit_for((eaten_g := budget.summary["population_eaten_g"]).sum())
    return (
        budget.summary.filter(_HEADINGS).rename(columns=_HEADINGS).assign(**{f"Food of all ({unit})": eaten_g / grams})
    )


def answer(budget: EnergyBudget) -> str:
    """What was eaten, in a few sentences."""
    return " ".join(_findings(budget))


def _findings(budget: EnergyBudget) -> Iterator[str]:
    summary, record = budget.summary, budget.record
    eaten_g = budget.by_prey.groupby("prey", sort=False)["population_eaten_g"].sum()
    unit, grams = figures.unit_for(eaten_g.sum())
    if "age" not in summary:
        yield (
            f"Over {record['days']:,} days, a fish goes from {amount(summary['start_g'][0])} to "
            f"{amount(budget.final_weight_g)} g. It eats {amount(budget.eaten_g)} g, which is {budget.p:.1%} of its "
            "maximum ration."
        )
    if "age" in summary or summary["number"][0] != 1 or "interval" in budget.tables:
        ends = budget.interval.iloc[-1][["low_g", "high_g"]] / grams if "interval" in budget.tables else ()
        within = f" (95% interval {' to '.join(map(amount, ends))})" * bool(len(ends))
        one = "One fish" + " of each age" * ("age" in summary)
        who = f"{one} eats" if (summary["number"] == 1).all() else f"The {amount(summary['number'].sum())} fish eat"
        yield f"{who} {amount(eaten_g.sum() / grams)} {unit} in all{within}."
    if len(eaten_g) > 1 and eaten_g.sum():
        yield f"Of that, {eaten_g.max() / eaten_g.sum():.0%} is {str(eaten_g.idxmax()).replace('_', ' ')}."
    if record["warming_c"]:
        yield f"Every temperature was changed by {record['warming_c']:+g} C."


def make_report(budget: EnergyBudget) -> Report:
    """Its answer, figures and tables."""
    record = budget.record
    trust = [
        "\nHow far to trust it:",
        f"The set is doubtful. {record['doubt']}" * bool(record["doubt"]),
        "The equations come from fish in a laboratory, and their own error is in no interval here.",
        "The fish is taken to be at the given temperatures, and to eat one share of its maximum ration throughout."
        * {"ration_g", "ration_percent"}.isdisjoint(record["given"]),
    ]
    prey = budget.by_prey.rename(columns=_HEADINGS | {"prey": "Prey", "population_eaten_g": "Food of all (g)"})
    rows = [
        (key, f"{value}") for part in ("given", "changed", "uncertain") for key, value in record[part].items() if value
    ]
    rows += [("File", file["read"]) for file in record["inputs"].values()]
    rows.append(("Versions", ", ".join(f"{name} {version}" for name, version in record["versions"].items())))
    sections = [
        in_short(
            [answer(budget), *trust],
            drawn("budget", figures.budget, budget.daily),
            "A fish grows while the line of its food is above all that it spends and loses.",
        ),
        Section("Summary", "The food of all includes that of fish that die during the run.", summarise(budget)),
        Section("Food by prey", "", prey),
        Section("How this was made", "", pd.DataFrame(rows, columns=["Setting", "Value"])),
    ]
    if "interval" in budget.tables:
        caption = (
            f"The middle 95% of {record['uncertain']['draws']:,} fits, each to another draw of the uncertain values."
        )
        sections.insert(2, Section("How sure it is", caption, drawn("interval", figures.interval, budget.interval)))
    return Report(
        f"Energy budget of {record['species']}", f"The set of {record['source']}, as compiled in {COMPILERS}.", sections
    )
