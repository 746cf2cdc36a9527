"""How a sweep's treatments differ from one of their number, with intervals from runs that share a seed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishcore.errors import InputError, one_of
from fishcore.experiments.sweeps.experiment import Experiment, label_of
from fishcore.experiments.sweeps.sensitivity import is_loss, outcome
from fishcore.experiments.sweeps.store import Store
from fishcore.files.own_rules import NO_RULES
from fishcore.files.runs import Run

__all__ = ["Comparison", "describe_treatment", "is_treatment", "outcomes_of", "paired_responses"]

_MOST_REMARKS = 12


def paired_responses(
    table: pd.DataFrame, varied: Sequence[str], outputs: Sequence[str], reference: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """A row for each treatment and `output`, with its `mean` and its `difference` from the reference treatment.

    Each run is set against the reference's run on the same seed. `low` and `high` bound the 95% t interval of the
    difference, which needs two `pairs` or more. These are in the output's unit, and the `percent` columns are the
    difference and its bounds over the reference's mean on the same seeds.

    If the sweep had an ensemble, the pairs are its members. `low` and `high` then hold the middle 90% of their
    differences, and `agreement` is the share of them whose difference has the sign of the mean.

    Args:
        table: What `sweep` returns, cut to the years and the species that you want. Each run's rows are averaged.
        varied: The keys that the sweep varied.
        outputs: The columns to compare.
        reference: A value for any of the varied keys. The rest take their first.

    Examples:
        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"flow": ["usual"] * 2 + ["low"] * 2, "seed": [1, 2] * 2, "smolts": [90, 110, 72, 88]})
        >>> responses = fishsim.paired_responses(table, varied=["flow"], outputs=["smolts"]).set_index("flow")
        >>> responses.loc["low", ["mean", "difference", "percent"]].tolist()
        [80.0, -20.0, -20.0]
    """
    for name in (*varied, *outputs, "seed"):
        one_of("column", name, table.columns)
    for name in reference or {}:
        one_of("varied key", name, varied)
    if "species" in table and table["species"].nunique() > 1:
        raise InputError("The table has several species, which would be averaged together. Keep the rows of one.")
    table = table.assign(seed=table["member"]) if "member" in table else table
    runs = table.groupby([*varied, "seed"], sort=False)[list(outputs)].mean().rename_axis(columns="output")
    runs = runs.stack(future_stack=True).rename("value").reset_index()
    levels = {key: label_of((reference or {}).get(key, table[key].iloc[0])) for key in varied}
    if (controls := runs[is_treatment(runs, levels)]).empty:
        raise InputError(f"No run has the reference's values, {levels}.")
    runs = runs.join(controls.set_index(["seed", "output"])["value"].rename("control"), on=["seed", "output"])
    runs = runs.assign(difference=runs["value"] - runs["control"], control=runs["control"].where(runs["value"].notna()))
    groups = runs.groupby([*varied, "output"], sort=False)
    pairs, difference, control = groups["difference"].count(), groups["difference"].mean(), groups["control"].mean()
    half = stdtrit(pairs - 1, 0.975) * groups["difference"].sem()
    changes = pd.DataFrame({"difference": difference, "low": difference - half, "high": difference + half})
    if "member" in table:
        changes["low"], changes["high"] = (groups["difference"].quantile(end) for end in (0.05, 0.95))
    percents = 100 * changes.div(control.abs().where(control != 0), axis=0)
    percents.columns = ["percent", "percent_low", "percent_high"]
    if "member" in table:
        percents["agreement"] = groups["difference"].agg(lambda own: (own.dropna() * own.mean() > 0).mean())
    return pd.concat(
        [groups["value"].mean().rename("mean"), pairs.rename("pairs"), changes, percents], axis=1
    ).reset_index()


def is_treatment(table: pd.DataFrame, levels: Mapping[str, Any]) -> pd.Series:
    """Which rows have all of these values."""
    return table[list(levels)].eq(pd.Series(levels, dtype=object)).all(axis=1)


@dataclass(frozen=True)
class Comparison:
    """A finished sweep, ready to report.

    `outcomes` has a row for each run. `causes` are the responses of the mortality at each stage to each cause, if the
    model keeps those. `remarks` are what the runs read and the first things that they warned of.
    """

    reference: dict[str, Any]
    outcomes: pd.DataFrame
    responses: pd.DataFrame
    causes: pd.DataFrame | None
    first: Run
    remarks: list[str]

    @classmethod
    def of(cls, experiment: Experiment, store: Store, outputs: Sequence[str]) -> "Comparison | None":
        """Read the runs one at a time. If all of them failed, there is nothing to compare."""
        varied, first = list(experiment.treatments[0][0]), None
        elsewhere = [output.rpartition(".")[2] for output in outputs if "processes" in varied]
        rows, rates, remarks = [], [], dict[str, None]()
        for labels, job in experiment:
            if not store.has(job):
                continue
            run = store.load(job)
            first = first or run
            rows.append(labels | outcomes_of(run, outputs, elsewhere))
            if "deaths" in run.tables:
                rates.append(labels | _mortality(run))
            if len(remarks) < _MOST_REMARKS and labels["replicate"] == labels.get("member", 1) == 1:
                remarks |= dict.fromkeys(_remarks(run, describe_treatment(labels, varied)))
        if first is None:
            return None
        outcomes, causes = pd.DataFrame(rows), None
        if "processes" in varied:
            outcomes = outcomes.fillna({name: 0.0 for name in outcomes if is_loss(name.rpartition(".")[2])})
        reference = _reference(outcomes[varied], experiment)
        if rates:
            names = list(dict.fromkeys(name for own in rates for name in own if name not in rows[0]))
            by_run = pd.DataFrame([dict.fromkeys(names, 0.0) | own for own in rates])
            causes = paired_responses(by_run, varied, names, reference)
            causes[["stage", "cause"]] = causes.pop("output").str.split(expand=True)
            causes = causes[[*varied, "stage", "cause", "mean", "pairs", "difference", "low", "high"]]
        names = [name for name in outcomes if name not in (*varied, "member", "replicate", "seed")]
        responses = paired_responses(outcomes, varied, names, reference)
        return cls(reference, outcomes, responses, causes, first, list(remarks))


def describe_treatment(labels: Any, varied: Sequence[str]) -> str:
    """Such as `flow = a.csv, summer.change_c = 2`."""
    return ", ".join(f"{key} = {labels[key]}" for key in varied)


def outcomes_of(run: Run, outputs: Sequence[str], elsewhere: Collection[str] = ()) -> dict[str, float]:
    """Each output's mean over the settled years. A `*` stands for each species, and `died_*` for each cause.

    A species that the run lacks gets NaN. So does a column that only runs `elsewhere` have, or 0 if it is a loss.
    """
    annual, found = run.tables["annual"], {}
    species = list(annual.get("species", pd.Series()).unique())
    deaths = [name for name in annual if name.startswith("died_") and not name.endswith("_g")]
    outputs = [one.replace("died_*", name) for one in outputs for name in (deaths if "died_*" in one else [""])]
    for name in (output.replace("*", name) for output in outputs for name in (species if "*" in output else [""])):
        whose, _, column = name.rpartition(".")
        if whose not in ("", *species):
            found[name] = np.nan
        elif column in elsewhere and column not in annual:
            found[name] = 0.0 if is_loss(column) else np.nan
        else:
            found[name] = outcome(run, name)
    return found


def _reference(done: pd.DataFrame, experiment: Experiment) -> dict[str, Any]:
    """The first of the treatments that have most of their values at the model's defaults."""
    usual = {}
    if catalogue := getattr((job := experiment.treatments[0][1]).model, "catalogue", None):
        catalogue = job.model.catalogue_with(added) if (added := job.options.get("processes")) else catalogue  # type: ignore[attr-defined]
        usual = catalogue.defaults() | {
            "scenario": catalogue.default_scenario,
            "rules": NO_RULES,
            "processes": NO_RULES,
        }
    treatments = done.drop_duplicates().to_dict("records") or [{}]
    return max(treatments, key=lambda levels: sum(label_of(usual.get(key)) == levels[key] for key in levels))


def _mortality(run: Run) -> dict[str, float]:
    deaths = run.tables["deaths"][run.tables["deaths"]["year"].isin(run.settled_years)]
    return deaths.groupby(deaths["stage"] + " " + deaths["cause"], sort=False)["mortality"].mean().to_dict()


def _remarks(run: Run, treatment: str) -> list[str]:
    record, whose = run.record, f"The first run with {treatment}" if treatment else "The first run"
    return [
        *(f"Read {file['read']}" for file in record.get("inputs", {}).values()),
        *(f"A run says: {said}" for said in record["warnings"]),
        *(f"{whose} says: {said}" for said in record.get("notes", [])),
    ]
