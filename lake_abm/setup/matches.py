"""How well a lake that was set up matches what was given, and why it misses what it does."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishcore.reports.formatting import amount, listed
from lake_abm.names import POOLS
from lake_abm.report import too_warm
from lake_abm.setup.balance import HUNGER_LIMITS, Balance, Seen
from lake_abm.setup.rations import TOLERANCE
from lake_abm.setup.request import Goal
from lake_abm.setup.values import MOST_G_M2, Knobs, Plan

__all__: list[str] = []

SEEDS, YEARS = (1, 2, 3), 100  # which the search never runs
TOLERANCES = {"length_mm": TOLERANCE, "adults_per_ha": 0.25}
_LASTING, _NEARLY_SATED = 0.1, HUNGER_LIMITS[0, 0] / 2
_Checks = Sequence[tuple[Seen, Seen]]


def compare(goals: Sequence[Goal], checks: _Checks) -> pd.DataFrame:
    """A row for each value that was given. It is met if the mean of the seeds is within its tolerance."""
    rows = []
    for goal in goals:
        adults = [seen.annual["adults_per_ha"][goal.name] for seen, _ in checks]
        rows.append((goal.name, "adults_per_ha", np.nan, goal.adults_per_ha, adults))
        for age, given in sorted(goal.lengths_mm.items()):
            rows.append(
                (goal.name, "length_mm", age, given, [one.ages["length_mm"][goal.name, age] for _, one in checks])
            )
    table = pd.DataFrame(rows, columns=["species", "quantity", "age", "given", "seeds"])
    seeds = np.array(table.pop("seeds").tolist())
    table = table.assign(mean=seeds.mean(axis=1), low=seeds.min(axis=1), high=seeds.max(axis=1))
    errors = table["mean"] / table["given"] - 1
    return table.assign(error_percent=100 * errors, is_met=errors.abs() <= table["quantity"].map(TOLERANCES))


def misses(balance: Balance, table: pd.DataFrame, checks: _Checks) -> Iterator[str]:
    """A sentence for each species' numbers, and one for its lengths, if they are not met."""
    full = [pool for pool, own in zip(POOLS, balance.capacities_g_m2, strict=True) if own > 0.9 * MOST_G_M2]
    hungry = f"These fish would need more {listed(full)} than any lake grows." * bool(full)
    for goal, own in zip(balance.plan.goals, balance.knobs, strict=True):
        rows = table[(table["species"] == goal.name) & ~table["is_met"]]
        last = min(seen.annual["last_adults_per_ha"][goal.name] for seen, _ in checks)
        if last < _LASTING * goal.adults_per_ha or (rows["quantity"] == "adults_per_ha").any():
            mean = table.loc[table["species"] == goal.name, "mean"].iloc[0]
            yield (
                f"The {goal.name}'s {goal.adults_per_ha:g} adults per hectare cannot be met: the lake has "
                f"{amount(mean)}, and {amount(last)} by the end of its worst seed. "
                f"{hungry or _why_numbers(balance.plan, goal, own, mean)}"
            )
        if len(lengths := rows[rows["quantity"] == "length_mm"]):
            worst = lengths.loc[lengths["error_percent"].abs().fillna(np.inf).idxmax()]
            found = "no fish lives so long" if np.isnan(worst["mean"]) else f"the lake's are {worst['mean']:.0f} mm"
            yield (
                f"The {goal.name}'s lengths at age {listed(f'{age:g}' for age in lengths['age'])} cannot be met: at "
                f"{worst['age']:g} you gave {worst['given']:.0f} mm, and {found}. {hungry or _why_lengths(own, worst)}"
            )


def _why_numbers(plan: Plan, goal: Goal, own: Knobs, mean: float) -> str:
    if mean > goal.adults_per_ha and plan.parameters.by_species[goal.name].stocking.per_ha:
        return "Its stocking alone gives more."
    if own.viable_share == 1:
        return "Even if every egg is viable, too few of its young survive to replace the adults that die."
    return "Its numbers swing too widely to settle. A smaller year_class_sd or --grazing would steady them."


def _why_lengths(own: Knobs, worst: pd.Series) -> str:
    if not worst["error_percent"] > 0 and own.hunger[: min(int(worst["age"]), 3)].min() < _NEARLY_SATED:
        return "Even on nearly full rations it grows no faster at these temperatures."
    return "No smooth course of growth passes through all its lengths. Check their ages, or leave out any of few fish."


def notes(plan: Plan, seen: Seen, has_record: bool) -> Iterator[str]:
    """What was assumed, and what the lake leaves out."""
    kinds = plan.parameters.by_species
    if not has_record:
        celsius = plan.temperatures_c
        yield f"Without --temperature, the water runs from {celsius.min():.0f} to {celsius.max():.0f} C by a set curve."
    if unfished := [name for name, kind in kinds.items() if not kind.fishery.exploitation]:
        yield f"The densities of {listed(unfished)} are taken to be without fishing. If not, give --exploitation."
    yield f"Adults are fish from age {listed(f'{kind.adult_age} for {name}' for name, kind in kinds.items())}."
    yield from too_warm(seen.annual["heat_stress_d"])
