"""What a finished sweep found: each treatment's responses and risks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.sweeps.experiment import SWEEP_FORMAT, Experiment, usual_values
from fishcore.experiments.sweeps.outputs import PER_HA, is_amount, is_loss, outcomes_of, series_of, yearly_if_there
from fishcore.experiments.sweeps.pairing import describe_treatment, is_treatment, paired_responses
from fishcore.experiments.sweeps.risk import Threshold, chances
from fishcore.experiments.sweeps.store import Store
from fishcore.experiments.sweeps.years import YearlyMeans
from fishcore.files.runs import Run, read_record
from fishcore.files.writing import read_written_table, write_table
from fishcore.registry import installed_systems, load_system
from fishcore.reports.shown import Shown
from fishcore.text_forms import counted, few, text_form

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["Comparison", "SweepSummary", "describe_treatment", "is_treatment", "outcomes_of", "paired_responses"]

_MOST_REMARKS = 12
_Runs = Iterable[tuple[dict[str, Any], Run]]


@dataclass(frozen=True)
class SweepSummary(Shown):
    """The summary of a finished sweep, with its figures and its report.

    Attributes:
        reference: The value of each varied key in the treatment with which the others are compared.
        outcomes: A row for each run, with each output's mean over the settled years.
        responses: What `paired_responses` gives. An amount of fish also has its `mean_per_ha`, if the area is known.
        causes: The responses of the mortality at each stage to each cause, if the model keeps those.
        first: The first run.
        remarks: What the runs read, and the first things that they warned of.
        within: The keys at each of whose values the others have their own reference.
        risks: Each treatment's `chance` of each `risk`, with its 95% interval from `low` to `high`.
        uncertain: The range of each value that was drawn.
        years: Each treatment's `mean` of each `output` in each `year`, with its 95% interval from `low` to `high`.

    Examples:
        >>> import fishsim
        >>> table = fishsim.sweep(
        ...     fishsim.ShadModel, {"start.abundance": [1000, 1500]}, years=1, risk="abundance<1200", workers=1
        ... )
        >>> table.summary.responses["percent"].round().tolist()
        [0.0, 50.0]
        >>> table.summary.risks.query("when == 'in any year'")["chance"].tolist()
        [1.0, 0.0]
    """

    reference: dict[str, Any]
    outcomes: pd.DataFrame
    responses: pd.DataFrame
    causes: pd.DataFrame | None
    first: Run
    remarks: list[str]
    within: Sequence[str] = ()
    risks: pd.DataFrame | None = None
    uncertain: Mapping[str, Sequence[float]] = field(default_factory=dict)
    years: pd.DataFrame | None = None

    def __repr__(self) -> str:
        runs, system = counted(len(self.outcomes), "run"), self.first.record.get("system", "a model")
        return text_form(
            f"Summary of a sweep of {system}, from {runs}, which varied {few(self.reference)}",
            self.responses[[*list(self.reference)[:3], "output", "mean", "difference", "low", "high"]],
            see=".responses, .risks, .outcomes, .plot(), .report(path)",
        )

    @property
    def control(self) -> dict[str, Any]:
        """The values that make a treatment a reference."""
        return {key: value for key, value in self.reference.items() if key not in self.within}

    def make_report(self) -> "Report":
        from fishcore.reports.sweep import make_report

        return make_report(self)

    def save_tables(self, folder: Path) -> None:
        """Write the tables behind the report into the sweep's folder."""
        tables = {"outputs": self.outcomes, "responses": self.responses, "causes": self.causes, "risks": self.risks}
        for name, table in (tables | {"years": self.years}).items():
            if table is None:
                (folder / f"{name}.csv").unlink(missing_ok=True)  # from an earlier question about the same runs
            else:
                write_table(folder / f"{name}.csv", table)

    @classmethod
    def of(cls, experiment: Experiment, store: Store, outputs: Sequence[str]) -> "SweepSummary | None":
        """Read the runs one at a time. If all of them failed, there is nothing to compare."""
        runs = ((labels, store.load(job)) for labels, job in experiment if store.has(job))
        return cls._summarise(runs, list(experiment.treatments[0][0]), outputs, experiment.design)

    @classmethod
    def load(cls, folder: Path | str) -> "SweepSummary":
        """The summary of the finished sweep in a folder. No code of a user's is run."""
        record = read_record((folder := Path(folder)) / "sweep.json", SWEEP_FORMAT, "the record of a sweep")
        if not (folder / "annual.csv").is_file():
            raise InputError(f"The sweep in {folder} is not finished. Finish it with `fishsim resume {folder}`.")
        try:
            design = record.get("design") or {}
            outputs = design.get("outputs") or design.get("main_outputs")
            found = cls._summarise(_stored_runs(folder, record), record["varied"], outputs, design)
        except (OSError, KeyError, TypeError, pd.errors.ParserError, pd.errors.EmptyDataError) as error:
            raise InputError(f"The sweep in {folder} is damaged ({error}). Give its first command again.") from None
        if found is None:
            raise InputError(f"Every run in {folder} failed, so there is nothing to report. See failures.csv there.")
        return found

    @classmethod
    def _summarise(
        cls, runs: _Runs, varied: list[str], outputs: Sequence[str] | None, design: Mapping[str, Any]
    ) -> "SweepSummary | None":
        thresholds, within = list(map(Threshold.read, design.get("risk") or ())), design.get("within") or []
        rows, areas, rates, crossings, remarks, first = [], [], [], [], dict[str, None](), None
        years = YearlyMeans(varied)
        for labels, run in runs:
            if first is None:
                own = None if design.get("outputs") else run.record.get("main_outputs")
                first, outputs = run, own or outputs or _main_outputs(run)
            assert outputs
            named = [*outputs, *(one.output for one in thresholds)]
            elsewhere = [output.rpartition(".")[2] for output in named if "processes" in varied]
            years.add(labels, run.tables["annual"]["year"], series := series_of(run, outputs, elsewhere))
            rows.append(labels | {name: float(own.mean()) for name, own in series.items()})
            areas.append(run.record.get("area_ha"))
            rates += [labels | _mortality(run)] if "species" not in run.tables.get("deaths", ["species"]) else []
            for one in thresholds:
                crossings.append(
                    labels | {"risk": str(one)} | one.crossings(yearly_if_there(run, one.output, elsewhere))
                )
            if len(remarks) < _MOST_REMARKS and labels["replicate"] == labels.get("member", 1) == 1:
                remarks |= dict.fromkeys(_remarks(run, describe_treatment(labels, varied)))
        if first is None:
            return None
        outcomes = pd.DataFrame(rows)
        names = [name for name in outcomes if name not in labels]
        if not design.get("outputs"):  # so that the report opens with any species whose values were varied
            treated = {key.partition(".")[0] for key in varied if not key.endswith(".present")}
            names.sort(key=lambda name: name.partition(".")[0] not in treated)
        if "processes" in varied:
            outcomes = outcomes.fillna({name: 0.0 for name in names if is_loss(name.rpartition(".")[2])})
        reference = _reference(outcomes[varied], design.get("usual") or usual_values(_installed(first)))
        responses = paired_responses(outcomes, varied, names, reference, within)
        if all(areas) and (amounts := [name for name in names if is_amount(name, first)]):
            per_ha = outcomes[varied].join(outcomes[amounts].div(areas, axis=0))
            per_ha = per_ha.melt(varied, amounts, "output").groupby([*varied, "output"], sort=False)["value"].mean()
            responses = responses.join(per_ha.rename(f"mean{PER_HA}"), on=[*varied, "output"])
        causes = _causes(rates, labels, reference, within) if rates else None
        risks = chances(pd.DataFrame(crossings), varied) if crossings else None
        uncertain = design.get("uncertain") or {}
        return cls(
            reference, outcomes, responses, causes, first, list(remarks), within, risks, uncertain, years.table()
        )


Comparison = SweepSummary  # its earlier name


def _stored_runs(folder: Path, record: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Run]]:
    """Each run with its labels. A folder from before there was a list of them gives all the record of one."""
    if (folder / "runs.csv").is_file():
        for labels in read_written_table(folder / "runs.csv").to_dict("records"):
            yield labels, Run.load(folder / "runs" / Path(str(labels.pop("run"))).name)
        return
    annual = read_written_table(folder / "annual.csv")
    keys = list(annual.columns[: annual.columns.get_loc("seed") + 1])
    for path in sorted(folder.glob(f"runs/{record.get('example') or '*'}/run.json"))[:1]:
        shared = Run.load(path.parent).record
        for values, rows in annual.groupby(keys, sort=False):
            yield dict(zip(keys, values, strict=True)), Run({"annual": rows.drop(columns=keys)}, shared)


def _installed(run: Run) -> Any:
    name = run.record.get("system")
    return load_system(name) if name in installed_systems() and "system_code" not in run.record else None


def _main_outputs(run: Run) -> list[str]:
    """Those of its system, or else the first three columns."""
    annual = run.tables["annual"]
    columns = annual.select_dtypes("number").columns.drop(["year", "calendar_year", "days"], errors="ignore")
    return list(getattr(_installed(run), "main_outputs", ["*." * ("species" in annual) + one for one in columns[:3]]))


def _reference(done: pd.DataFrame, usual: Mapping[str, Any]) -> dict[str, Any]:
    """The first of the treatments that have most of their values at the usual ones."""
    treatments = done.drop_duplicates().to_dict("records") or [{}]
    return max(treatments, key=lambda levels: sum(usual.get(key) == levels[key] for key in levels))


def _mortality(run: Run) -> dict[str, float]:
    deaths = run.tables["deaths"][run.tables["deaths"]["year"].isin(run.settled_years)]
    return deaths.groupby(deaths["stage"] + " " + deaths["cause"], sort=False)["mortality"].mean().to_dict()


def _causes(
    rates: list[dict[str, Any]], labels: Iterable[str], reference: dict[str, Any], within: Sequence[str]
) -> pd.DataFrame:
    names = list(dict.fromkeys(name for own in rates for name in own if name not in labels))
    by_run = pd.DataFrame([dict.fromkeys(names, 0.0) | own for own in rates])
    causes = paired_responses(by_run, list(reference), names, reference, within)
    causes[["stage", "cause"]] = causes.pop("output").str.split(expand=True)
    return causes[[*reference, "stage", "cause", "mean", "pairs", "difference", "low", "high"]]


def _remarks(run: Run, treatment: str) -> list[str]:
    record, whose = run.record, f"The first run with {treatment}" if treatment else "The first run"
    return [
        *(f"Read {file['read']}" for file in record.get("inputs", {}).values()),
        *(f"A run says: {said}" for said in record.get("warnings", [])),
        *(f"{whose} says: {said}" for said in record.get("notes", [])),
    ]
