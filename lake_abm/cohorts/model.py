"""Jensen's (1999) walleye population, as a Mesa model of year classes."""

from collections.abc import Mapping
from copy import deepcopy
from functools import partial
from typing import Any

import mesa
import numpy as np

from fishcore.errors import InputError, whole_number
from fishcore.files.runs import Run, describe_script, package_versions
from fishcore.mesa_adapter.collector import Collected
from fishcore.mesa_adapter.model import MesaModel
from fishcore.parameters import with_keywords
from fishcore.progress import progress
from fishcore.reports.shown import ShownModel
from fishcore.system.agents import EDITED, choose_seed, describe_agent
from fishcore.text_forms import changed_parameters, counted, shown, text_form
from lake_abm.cohorts.agents import YearClass, food_mg_m3
from lake_abm.cohorts.parameters import CATALOGUE, CohortParameters, YoungStage

__all__ = ["SPIN_UP_YEARS", "WalleyeCohortModel"]

SPIN_UP_YEARS, _MOST_YEARS = 50, 10_000
_STAGES = ("larva", "yoy", "juvenile", "adult")
_ANNUAL = ["yield_kg", "recruits", "biomass_kg", "eggs", "patchiness", *(f"{stage}_food_mg_m3" for stage in _STAGES)]


def _latest(column: str, model: "WalleyeCohortModel") -> float:
    return model._latest[column]  # noqa: SLF001  its own model's


class WalleyeCohortModel(Collected, MesaModel, ShownModel):
    """Walleye that compete for food within each stage of life. A step is a year, and starts with spawning.

    Your own agents are stepped at the start of each year.

    Args:
        parameters: A whole set of parameters to start from, in place of the defaults.
        scenario: One of Table II's `case1` to `case4`.
        overrides: Other values for any parameters, by dotted key. They are applied after the scenario.
        seed: The seed of the random numbers. Without one, a seed is drawn.
        rng: Mesa's name for the seed. Give one or the other.
        values: More overrides, each as a keyword of its own, which is how Mesa's `batch_run` gives them.

    Examples:
        Each age starts with half as many fish as the one before, and the recruits are those of age 4.

        >>> import fishsim
        >>> model = fishsim.WalleyeCohortModel(overrides={"start.yearlings": 800}, seed=1)
        >>> float(model.run(years=2).tables["annual"]["recruits"][0])
        100.0
    """

    name, catalogue, main_outputs = "walleye", CATALOGUE, ("yield_kg", "biomass_kg")

    def __init__(
        self,
        parameters: CohortParameters | None = None,
        *,
        scenario: str = "case1",
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        rng: int | None = None,
        **values: Any,
    ) -> None:
        overrides = with_keywords(type(self), overrides, values)
        self._parameters, self._scenario_name = CATALOGUE.resolve(scenario, overrides, parameters), scenario
        self._sources = CATALOGUE.split(overrides)[1]
        self.seed = choose_seed(seed, rng)
        super().__init__(rng=self.seed)
        self._weather = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(0,)))
        self._scripted: set[str] = set()
        self._years, self._latest = 0, dict.fromkeys(_ANNUAL, np.nan)
        tables = {"annual": ["year", *_ANNUAL], "ages": ["year", "age", "abundance", "weight_g", "fecundity"]}
        reporters = {column: partial(_latest, column) for column in _ANNUAL[:4]}
        self._collector = mesa.DataCollector(model_reporters=reporters, tables=tables)
        for age in range(1, self._parameters.life.oldest_age + 1):
            YearClass(self, age, self._parameters.start.yearlings / 2 ** (age - 1), 100.0 * age**1.3)
        self._collector.collect(self)
        self._as_left = self._animals()
        self.start_collecting()

    def __repr__(self) -> str:
        if not hasattr(self, "_as_left"):
            return f"<{type(self).__name__}, which is not yet built>"
        classes, span = self._animals(), counted(self._years, "year")
        return text_form(
            f"{type(self).__name__}, scenario {self._scenario_name}, seed {self.seed}, {span} run",
            f"{shown(sum(number for _, number, _ in classes))} walleye of {counted(len(classes), 'age')}",
            changed_parameters(self._parameters.flat(), CATALOGUE.resolve().flat()),
            see=".run(years=...), .results(), .parameters.flat(), .agents",
        )

    def step(self) -> None:
        """Run one year."""
        hers = self.agents.select(lambda agent: not isinstance(agent, YearClass))
        self._scripted.update(map(describe_agent, hers))
        hers.shuffle_do("step")
        if self._animals() != self._as_left:
            self._scripted.add(EDITED)
        p, classes = self._parameters, [agent for agent in self.agents if isinstance(agent, YearClass)]
        juveniles, adults = ([one for one in classes if one.mature == grown] for grown in (False, True))
        self._years += 1
        self._count(classes)

        eggs = sum(one.spawn() for one in adults)
        patchiness = max(self._weather.normal(p.mortality.patchiness, p.mortality.patchiness_sd), 0.0)
        young = YearClass(self, 0, eggs * p.life.egg_survival, p.life.egg_g)
        foods = {"larva": self._rear(young, p.larva, patchiness), "yoy": self._rear(young, p.yoy, 1)}
        caught_g = 0.0
        for stage, group in (("juvenile", juveniles), ("adult", adults)):
            for _ in range(p.older.steps):
                food = food_mg_m3(getattr(p, stage), sum(one.number for one in group))
                foods.setdefault(stage, food)
                caught_g += sum(one.live(1 / p.older.steps, food) for one in group)

        for one in (young, *classes):
            one.age += 1
            if one.age > p.life.oldest_age:
                one.remove()
        self._latest |= {"yield_kg": caught_g / 1000, "eggs": eggs, "patchiness": patchiness}
        self._latest |= {f"{stage}_food_mg_m3": food for stage, food in foods.items()}
        self._collector.add_table_row("annual", {"year": self._years, **self._latest})
        self._as_left = self._animals()
        self._collector.collect(self)

    def run(self, *, years: int | None = None) -> Run:
        """Run on for some years: the paper's 500, unless told otherwise."""
        with progress("years", years := self.checked_span(years)) as on_year:
            for _ in range(years):
                if not self.running:
                    break
                self.step()
                if on_year:
                    on_year()
        return self.results()

    def reset_rng(self, rng: Any = None) -> None:
        """Start `model.rng` afresh as Mesa does, and with it the weather yet to be drawn."""
        super().reset_rng(rng)
        self._weather = np.random.default_rng(deepcopy(self.rng).integers(2**31))
        self._scripted.add("a reset of its random numbers")

    def results(self) -> Run:
        """The tables so far, and the record of how they were made."""
        record = {"system": "walleye", "scenario": self._scenario_name, "seed": self.seed, "years": self._years}
        record |= {"rules_version": CATALOGUE.rules_version}
        record |= {"spin_up_years": SPIN_UP_YEARS, "versions": package_versions(), "inputs": {}}
        record |= {"sources": self.parameter_sources} if self._sources else {}
        tables = {name: self._collector.get_table_dataframe(name) for name in self._collector.tables}
        return Run(tables, record | {"parameters": self._parameters.flat()} | describe_script(self, self._scripted))

    @property
    def parameters(self) -> CohortParameters:
        """Every resolved parameter."""
        return self._parameters

    @property
    def parameter_sources(self) -> dict[str, str]:
        """The sources that you gave with your values, by dotted key."""
        return dict(self._sources)

    def checked_span(self, years: int | None = None) -> int:
        """The years that `run` would last. A span that it would refuse is refused here."""
        return whole_number("years", 500 if years is None else years, 1, _MOST_YEARS)

    def _animals(self) -> list[tuple[float, ...]]:
        return [(one.age, one.number, one.weight_g) for one in self.agents if isinstance(one, YearClass)]

    def own_collector(self) -> mesa.DataCollector:
        return self._collector

    def _rear(self, young: YearClass, stage: YoungStage, patchiness: float) -> float:
        """Take the year's young through a stage. Returns the food at its start."""
        first = food_mg_m3(stage, young.number)
        for _ in range(stage.steps):
            food = food_mg_m3(stage, young.number) if stage.food_recovers else first
            young.live(stage.duration_y / stage.steps, food, patchiness)
        return first

    def _count(self, classes: list[YearClass]) -> None:
        life = self._parameters.life
        for one in sorted(classes, key=lambda one: one.age):
            if not (0 <= one.number < 1e50 and 0 < one.weight_g < 1e50):
                raise InputError(
                    f"In year {self._years}, age {one.age} has {one.number:g} fish of {one.weight_g:g} g. "
                    "Nothing limits the population, or an agent has set an impossible value."
                )
            row = {"year": self._years, "age": one.age, "abundance": one.number, "weight_g": one.weight_g}
            self._collector.add_table_row("ages", row | {"fecundity": life.eggs_per_g * one.weight_g * one.mature})
        self._latest["recruits"] = sum(one.number for one in classes if one.age == life.maturity_age)
        self._latest["biomass_kg"] = sum(one.number * one.weight_g for one in classes if one.mature) / 1000
