"""`setup_lake`, and what it returns."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from fishcore.energy.library import find_set
from fishcore.errors import InputError, InputWarning
from fishcore.experiments.workers import kept_in, worker_pool
from fishcore.files.copies import fixed_inputs
from fishcore.files.writing import new_file, write_text
from fishcore.parameters import Seasons, with_sources
from fishcore.reports.shown import Shown
from fishcore.text_forms import text_form
from lake_abm.model import LakeModel
from lake_abm.names import PAPERS, SPIN_UP_YEARS
from lake_abm.parameters.schema import CATALOGUE
from lake_abm.setup import matches
from lake_abm.setup.balance import Balance, mean_of
from lake_abm.setup.life_histories import Cited, life_histories
from lake_abm.setup.request import by_species, curve_of, goals_of, names_of, positive
from lake_abm.setup.values import FITTED, Plan, life_history_values, plain

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["LakeSetup", "setup_lake"]

_Table: TypeAlias = pd.DataFrame | Path | str


@dataclass(frozen=True, repr=False)
class LakeSetup(Shown):
    """A lake that has been set up, and how well it matches. `setup_lake` makes one.

    Attributes:
        values: Its parameters by dotted key, as `LakeModel` takes them in `overrides`.
        sources: Where each comes from.
        matches: A row for each length and density: what was `given`, the lake's `mean`, and the `low` and `high` seeds.
        misses: A sentence on each thing that could not be met.
        notes: Sentences on what was assumed.
        means: What else each species comes to, such as its PSD and yield.

    Examples:
        >>> lake = fishsim.setup_lake(...)  # doctest: +SKIP
        >>> lake.save("mine.toml"), lake.misses, lake.plot()  # doctest: +SKIP
    """

    values: Mapping[str, Any]
    sources: Mapping[str, str]
    matches: pd.DataFrame
    misses: Sequence[str]
    notes: Sequence[str]
    means: pd.DataFrame

    def __repr__(self) -> str:
        met = f"{self.matches['is_met'].sum()} of {len(self.matches)} lengths and densities are met"
        return text_form(f"A lake that was set up: {met}", *self.misses[:3], see=".matches, .save(path), .plot()")

    @property
    def overrides(self) -> dict[str, Any]:
        """Its values with their sources, for `LakeModel` or `sweep`."""
        return with_sources(self.values, self.sources)

    def make_report(self) -> "Report":
        from lake_abm.setup.report import make_report

        return make_report(self)

    def save(self, path: Path | str, *, force: bool = False) -> Path:
        """Write it as a config, for `--config`. A file that is already there is refused, unless `force` is set."""
        write_text(path := new_file(path, force=force), CATALOGUE.config_text(self.values, self.sources))
        return path


@fixed_inputs()
def setup_lake(
    species: Sequence[str] | str,
    *,
    area_ha: float,
    depth_m: float,
    growth: _Table,
    adults_per_ha: Mapping[str, float],
    temperature: Path | str | None = None,
    exploitation: Mapping[str, float] | None = None,
    regulation: Mapping[str, str] | None = None,
    unfished_growth: Sequence[str] | str = (),
    species_table: _Table | None = None,
    grazing: float = 0.1,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    on_run: Callable[[int], object] | None = None,
) -> LakeSetup:
    """Find a balanced lake that has your species' lengths at age and adult densities. It takes a minute or two.

    Args:
        species: Their names, such as `largemouth_bass`.
        area_ha: The lake's area, in hectares.
        depth_m: Its mean depth, in metres.
        growth: A table of `species`, `age` and `length_mm` in spring, with any `weight_g`.
        adults_per_ha: Each species' adults in spring.
        temperature: A file of dates and water temperatures, to which a seasonal curve is fitted.
        exploitation: For any species, the share of legal fish that anglers take in a year, as it is today.
        regulation: For any species, today's, such as `min:15in`.
        unfished_growth: The species whose lengths are from years when none were harvested.
        species_table: A table that adds species, or changes the life histories of ours.
        grazing: The share by which the fish keep their prey below its capacity. With more, crowding stunts them more.
        overrides: Values for any parameters that are not fitted, by dotted key.
        workers: Local processes, by default one per core.
        on_run: A function that is called after each run, with the total number of runs.

    Examples:
        >>> import fishsim
        >>> adults = {"largemouth_bass": 25, "bluegill": 600}
        >>> lake = fishsim.setup_lake(
        ...     list(adults), area_ha=400, depth_m=5, growth="growth.csv", adults_per_ha=adults
        ... )  # doctest: +SKIP
        >>> fishsim.LakeModel(overrides=lake.overrides).run(years=30)  # doctest: +SKIP
    """
    names = names_of(species)
    unfished = by_species(
        "--unfished-growth", dict.fromkeys(names_of(unfished_growth) if unfished_growth else ()), names
    )
    adults = by_species("--adults-per-ha", adults_per_ha, names)
    goals = goals_of(life_histories(names, species_table), growth, adults, list(unfished))
    if not 0.02 <= positive("--grazing", grazing) <= 0.25:
        raise InputError(f"--grazing must be from 0.02 to 0.25, and not {grazing:g}.")
    values: dict[str, Cited] = {
        "box.area_m2": (1e4 * positive("--area-ha", area_ha), "given: by you"),
        "box.depth_m": (positive("--depth-m", depth_m), "given: by you"),
    }
    ours = life_history_values(goals)
    hers = dict(_her_values(overrides, names, exploitation=exploitation, regulation=regulation))
    values |= _temperatures(temperature, hers) | {key: (one, ours[key][1]) for key, one in plain(ours).items()}
    values |= {key: cited for key, cited in hers.items() if not key.startswith("inputs.")}
    fixed = {key: value for key, (value, _) in values.items()}
    starts = {
        f"{goal.name}.initial_{part}": (1.0,) * len(goal.ages) for goal in goals for part in ("number", "weight_g")
    }
    plan = Plan(goals, fixed, LakeModel(overrides=fixed | starts).parameters, grazing)
    _refuse_impossible(plan)

    runs = Balance.runs_for(plan, len(matches.SEEDS))
    with kept_in(None), worker_pool(workers, on_run and (lambda: on_run(runs))) as run:  # tables cannot be kept
        (balance := Balance(plan, run)).find()
        checks = balance.check(matches.SEEDS, matches.YEARS, SPIN_UP_YEARS + 1)
    values |= plan.fitted_values(balance.knobs, balance.capacities_g_m2)
    groups = dict.fromkeys(key.partition(".")[0] for key in values)
    keys = [key for group in groups for key in values if key.partition(".")[0] == group]
    found, table, seen = balance.values(), matches.compare(goals, checks), mean_of([one for one, _ in checks])
    misses = list(matches.misses(balance, table, checks))
    for miss in misses:
        warnings.warn(miss, InputWarning, stacklevel=3)
    notes = list(matches.notes(plan, seen, has_record=temperature is not None))
    sources = {key: values[key][1] for key in keys if values[key][1]}
    return LakeSetup({key: found[key] for key in keys}, sources, table, misses, notes, seen.annual.loc[names])


def _her_values(overrides: Any, names: Sequence[str], **fishery: Any) -> Iterator[tuple[str, Cited]]:
    values, sources = CATALOGUE.split(overrides)
    for key in (key for key in values for pattern in FITTED if fnmatchcase(key, pattern)):
        raise InputError(f"The set-up itself decides {key}. Leave it out, and change it in the config if you need to.")
    for option, given in fishery.items():
        for name, value in by_species(f"--{option}", given, names).items():
            if values.setdefault(key := f"{name}.fishery.{option}", value) != value:
                raise InputError(f"--{option} and --set give {key} different values. Drop one.")
    for key in (key for key, value in values.items() if key.endswith(".exploitation") and value == PAPERS):
        raise InputError(f"{key} must be a number from 0 to 0.99 in a lake of your own.")
    return ((key, (value, f"given: {sources.get(key, 'by you')}")) for key, value in values.items())


def _temperatures(path: Path | str | None, hers: Mapping[str, Cited]) -> dict[str, Cited]:
    """The whole seasonal curve, so that the lake does not depend on Oneida's."""
    reading = {key: value for key, (value, _) in hers.items() if key.startswith("inputs.")}
    if path is not None:
        curve = curve_of(path, CATALOGUE.resolve(overrides=reading).inputs)
        for key in curve.keys() & hers.keys():
            raise InputError(f"{key} is fitted to --temperature. Leave out one of the two.")
        return curve
    for key in reading:
        raise InputError(f"{key} has no effect without --temperature. Leave it out.")
    oneida = {f"temperature.{name}": CATALOGUE.entries[f"temperature.{name}"] for name in Seasons.model_fields}
    return {key: (entry.value, "assumed: as in Oneida Lake, New York") for key, entry in oneida.items()}


def _refuse_impossible(plan: Plan) -> None:
    warmest_c = plan.temperatures_c.max() + plan.parameters.temperature.change_c
    for goal in plan.goals:
        kind = plan.parameters.by_species[goal.name]
        if warmest_c >= (lethal_c := min(find_set(goal["bioenergetics"]).hottest_c)):
            raise InputError(
                f"A lake with {goal.name} cannot be met: the water reaches {warmest_c:.1f} C, and they stop feeding at "
                f"{lethal_c:g} C. The lake is one mixed box, with no cold, deep water. If yours find some, give the "
                "temperatures at their depth."
            )
        if warmest_c <= kind.spawning.temperature_c:
            raise InputError(
                f"A lake with {goal.name} cannot be met: they spawn at {kind.spawning.temperature_c:g} C, and the "
                f"water reaches only {warmest_c:.1f} C. Check both, or give spawning_c in a --species-table."
            )
