"""Gizzard shad by length, with density-dependent survival of the young (Bennie, Erickson, Peirce and Sandland)."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError, whole_number
from fishcore.files.copies import fixed_inputs, held_copies
from fishcore.files.runs import Run, describe_input, describe_script, package_versions
from fishcore.readers import with_account
from fishcore.reports.shown import ShownModel
from fishcore.text_forms import changed_parameters, counted, shown, text_form
from matrix_models._arrays import Array
from matrix_models.errors import warn
from matrix_models.integral import IntegralModel
from matrix_models.shad.catches import compare_catches, read_catches
from matrix_models.shad.curves import age0_survival, eggs_per_female, next_length_mm, survival
from matrix_models.shad.parameters import CATALOGUE, ShadParameters
from matrix_models.shad.samples import read_samples, rebin

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["ShadModel"]

_MOST_YEARS = 10_000


class ShadModel(ShownModel):
    """The integral projection n' = (s G + F) n. It has no randomness.

    `lengths` is a table of `year`, `length_min` and `count`. The run then starts from the first year's counts, and
    is compared with each later year's. Those counts are taken as the whole population, so they set its density.
    `catches` is a table of `site`, `year` and `catch`, which the run's cycle is set beside by `compare_catches`.

    >>> ShadModel().run(years=2).tables["annual"]["abundance"].round().tolist()
    [10000.0, 7088.0]
    """

    name, catalogue, main_outputs = "shad", CATALOGUE, ("abundance",)

    @fixed_inputs()
    def __init__(
        self,
        scenario: str = "draft",
        overrides: Mapping[str, Any] | None = None,
        *,
        lengths: pd.DataFrame | Path | str | None = None,
        catches: pd.DataFrame | Path | str | None = None,
    ) -> None:
        self._scenario, self._parameters = scenario, CATALOGUE.resolve(scenario, overrides)
        p, self._sources = self._parameters, CATALOGUE.split(overrides)[1]
        self._kernel = IntegralModel(
            survival=lambda z: survival(z, **dict(p.survival)),
            growth=lambda new, z: _normal(
                new, next_length_mm(z, p.growth.asymptote_mm, p.growth.rate_per_y), p.growth.sd_mm
            ),
            fecundity=lambda z: p.eggs.spawning * self._viable_eggs(z) * p.age0.survival,
            offspring=lambda new, _: _normal(new, p.recruits.mean_mm, p.recruits.sd_mm),
            lower=p.mesh.lower_mm,
            upper=p.mesh.upper_mm,
            mesh=p.mesh.points,
        )
        self._density_per_fish = (
            1e-3 * self._viable_eggs(self._kernel.sizes) * (p.eggs.spawning if p.age0.spawners_only else 1)
        )
        self._samples, self._inputs = None if lengths is None else read_samples(lengths), {}
        self._start = self._starting_numbers()
        if self._samples and isinstance(lengths, Path | str):
            counts, edges = self._samples
            fish = ", ".join(f"{total:,.0f} fish in {year}" for year, total in counts.sum(axis=1).items())
            summary = (
                f"{Path(lengths).name}: {fish}, from {edges[0]:g} to {edges[-1]:g} mm; year 1 is {counts.index[0]}"
            )
            self._inputs = {"lengths": describe_input(lengths, with_account(summary, counts))}
        self._catches = None if catches is None else read_catches(catches)
        if self._catches is not None and isinstance(catches, Path | str):
            sites = ", ".join(
                f"{count} years at {site}" for site, count in self._catches["site"].value_counts().items()
            )
            summary = with_account(f"{Path(catches).name}: {sites}", self._catches)
            self._inputs["catches"] = describe_input(catches, summary)
        self._files = held_copies(*(file["path"] for file in self._inputs.values()))
        if self._samples and any(
            p.flat()[key] != value
            for key, value in CATALOGUE.resolve(scenario).flat().items()
            if key.startswith("start.")
        ):
            raise InputError("The lengths give the starting population, so start.* would do nothing. Drop one of them.")

    def __repr__(self) -> str:
        if not hasattr(self, "_start"):
            return f"<{type(self).__name__}, which is not yet built>"
        mesh = self._parameters.mesh
        return text_form(
            f"{type(self).__name__}, scenario {self._scenario}",
            f"Starts with {shown(self._start.sum())} fish, in {counted(mesh.points, 'length bin')} from "
            f"{mesh.lower_mm:g} to {mesh.upper_mm:g} mm",
            changed_parameters(self._parameters.flat(), CATALOGUE.resolve().flat()),
            see=".run(years=...), .kernel, .parameters.flat()",
        )

    @property
    def parameters(self) -> ShadParameters:
        """Every resolved parameter."""
        return self._parameters

    @property
    def parameter_sources(self) -> dict[str, str]:
        """The sources that you gave with your values, by dotted key."""
        return dict(self._sources)

    @property
    def inputs(self) -> dict[str, dict[str, str]]:
        """For each of the user's files: its `path`, its `sha256`, and what was `read` from it."""
        return self._inputs

    @property
    def kernel(self) -> IntegralModel:
        """The model at zero density. `kernel.matrix.growth_rate` is how fast a sparse population grows."""
        return self._kernel

    def run(self, *, years: int | None = None) -> Run:
        """Run from the start: for 100 years, or through the last of the samples. Year 1 is the start."""
        years = self.checked_span(years)
        at_zero, decay = self._parameters.age0.survival, self._parameters.age0.decay
        numbers = self._kernel.project(
            self._start, years, lambda n: age0_survival(self._density_per_fish @ n, 1, decay)
        )
        if (evicted := numbers.sum() @ self._kernel.evicted["growth"].abs() / (numbers.sum(axis=None) or 1)) > 0.01:
            warn(f"The mesh misses {evicted:.0%} of the fish's growth, which distorts the result. Widen or refine it.")
        totals, numbers = numbers.sum(axis=1), numbers.to_numpy()[:-1]
        year, sizes, density = np.arange(1, years + 1), self._kernel.sizes, numbers @ self._density_per_fish
        annual = {
            "year": year,
            "abundance": totals[:-1],
            "age0_survival": age0_survival(density, at_zero, decay),
            "growth_rate": (totals.shift(-1) / totals.where(totals > 0))[:-1],
            "age0_density_per_1000_m3": density,
            "mean_length_mm": numbers @ sizes / totals.where(totals > 0)[:-1],
        }
        lengths = {"year": year.repeat(len(sizes)), "length_mm": np.tile(sizes, years), "abundance": numbers.ravel()}
        tables = {"annual": pd.DataFrame(annual).reset_index(drop=True), "lengths": pd.DataFrame(lengths)}
        if self._samples:
            tables["comparison"] = self._comparison(numbers, *self._samples)
        if self._catches is not None:
            tables["catches"], tables["catch_summary"] = compare_catches(annual["abundance"], self._catches)
        record = {"system": "shad", "scenario": self._scenario, "years": years, "versions": package_versions()}
        record["rules_version"] = CATALOGUE.rules_version
        record |= {"inputs": self._inputs, "parameters": self._parameters.flat(), **describe_script(self)}
        record |= {"sources": self.parameter_sources} if self._sources else {}
        return Run(tables, record, self._files)

    def draw_main_figure(self) -> "Figure":
        """The main figure of its usual run, which takes a moment and leaves the model as it was."""
        return self.run().plot()

    def checked_span(self, years: int | None = None) -> int:
        """The years that `run` would last. A span that it would refuse is refused here."""
        sampled = self._samples[0].index if self._samples else []
        span = sampled[-1] - sampled[0] + 1 if len(sampled) > 1 else None
        usual = span if span and self._catches is None else max(span or 0, 100)
        return whole_number("years", usual if years is None else years, span or 1, _MOST_YEARS)

    def _viable_eggs(self, length_mm: Array) -> Array:
        eggs = self._parameters.eggs
        return eggs.viable * eggs_per_female(length_mm, eggs.most, eggs.inflection_mm, eggs.slope)

    def _starting_numbers(self) -> Array:
        start, mesh = self._parameters.start, self._kernel.edges
        if self._samples:
            counts, edges = self._samples
            numbers = rebin(counts.iloc[0].to_numpy(), edges, mesh)
            if not np.isclose(numbers.sum(), counts.iloc[0].sum()):
                raise InputError(f"Some sampled fish are outside {mesh[0]:g} to {mesh[-1]:g} mm. Widen the mesh.")
            return numbers
        shares = _normal(self._kernel.sizes, start.mean_mm, start.sd_mm)
        if not shares.any():
            raise InputError("The starting lengths miss the mesh. Change start.mean_mm or start.sd_mm.")
        return start.abundance * shares / shares.sum()

    def _comparison(self, numbers: Array, counts: pd.DataFrame, edges: Array) -> pd.DataFrame:
        """The observed and projected shares of the fish within the sampled range of lengths."""
        parts = []
        for sampled, observed in counts.iterrows():
            year = sampled - counts.index[0] + 1
            projected = rebin(numbers[year - 1], self._kernel.edges, edges)
            columns = {"year": year, "sample_year": sampled, "length_min_mm": edges[:-1], "length_max_mm": edges[1:]}
            shares = {
                "observed_share": observed / observed.sum(),
                "projected_share": projected / (projected.sum() or np.nan),
            }
            parts.append(pd.DataFrame(columns | shares))
        return pd.concat(parts, ignore_index=True)


def _normal(x: Any, mean: Any, sd: float) -> Array:
    return np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
