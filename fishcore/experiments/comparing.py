"""What differs between finished runs, in their settings and in their results."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishcore.errors import InputError
from fishcore.experiments.sweeps.outputs import outcomes_of
from fishcore.experiments.sweeps.pairing import percent_base
from fishcore.files.recipe import beyond_record
from fishcore.files.runs import Run
from fishcore.files.writing import read_written_table
from fishcore.reports.shown import Shown
from fishcore.text_forms import counted, few, text_form

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["COMPARISON", "Differences", "compare"]

COMPARISON = "comparison"  # the system that a saved one's record names
_RECORDED = ("scenario", "days", "years", "spin_up", "start", "fish_class", "reseeded")
_NOT_RESULTS = ("year", "calendar_year", "days")
_UNSET, _UNRECORDED, _VALUES = "-", "something besides the recorded settings", "values that own rules use"


@dataclass(frozen=True)
class Differences(Shown):
    """Runs that differ only in their seeds make one group, which is named after the first of them.

    `runs` has each run's group, seed and outputs. `settings` has a column for each group, and a row for each setting in
    which they differ. `results` has each group's `mean` of each output, and its `percent` change from the first group,
    with a 95% interval from `low` to `high`. The interval is NaN where there are too few seeds to tell, and the
    percentages are where the first group's mean is near zero or negative. `unrecorded` has, for any run that came from
    a script, what its record names but does not hold.
    `title` names the system, and `limits` are the known limits of its model that bear on these runs.
    """

    system: str
    runs: pd.DataFrame
    settings: pd.DataFrame
    results: pd.DataFrame
    unrecorded: Mapping[str, Sequence[str]] = field(default_factory=dict)
    title: str = ""
    limits: Sequence[str] = ()

    def __repr__(self) -> str:
        groups = list(self.results["group"].unique())
        changes = self.results[~self.results["group"].isin(groups[:1])]
        largest = changes.sort_values("percent", key=abs, ascending=False, kind="stable").reset_index(drop=True)
        return text_form(
            f"Differences among {counted(len(self.runs), 'run')} of {self.system}, in {counted(len(groups), 'group')}",
            f"Settings that differ: {few(self.settings.index)}",
            f"The largest changes from {few(groups[:1])}, in percent, with 95% intervals:" if len(largest) else "",
            largest[["group", "output", "mean", "percent", "low", "high"]],
            see=".results, .settings, .runs, .unrecorded",
        )

    def make_report(self) -> "Report":
        from fishcore.reports.differences import make_report

        return make_report(self)

    def save(self, folder: Path | str, *, force: bool = False) -> Path:
        """Write its tables in a folder. One that holds files already is refused, unless `force` is set."""
        tables = {"runs": self.runs, "settings": self.settings.reset_index(), "results": self.results}
        record = {"system": COMPARISON, "of": self.system, "title": self.title, "limits": self.limits}
        return Run(tables, record | {"unrecorded": self.unrecorded}).save(folder, force=force)

    @classmethod
    def load(cls, folder: Path | str) -> "Differences":
        """Open the folder that `save` wrote."""
        if (record := Run.load(folder).record).get("system") != COMPARISON:
            raise InputError(f"{folder} does not hold a comparison. Make one with `fishsim compare --out DIR`.")
        runs, results = (
            read_written_table(Path(folder, name), ("run", "group")) for name in ("runs.csv", "results.csv")
        )
        settings = read_written_table(Path(folder, "settings.csv"), runs["group"]).set_index("setting")
        return cls(record["of"], runs, settings, results, record["unrecorded"], record["title"], record["limits"])


def compare(
    runs: Run | Path | str | Sequence[Run | Path | str] | Mapping[str, Run],
    *others: Any,
    outputs: Sequence[str] | None = None,
) -> Differences:
    """Compare finished runs with the first of them. Groups on the same seeds are compared seed by seed.

    Args:
        runs: The reference, as a run or its folder. Or give them all here, as a list or as a dict of runs by name.
        others: The runs or folders to compare with it. All are of one model.
        outputs: Columns of the annual table, each as `column`, `species.column` or `*.column`. They are averaged over
            the settled years. By default they are all compared.

    Examples:
        >>> import fishsim
        >>> usual = fishsim.ShadModel().run(years=1)
        >>> stocked = fishsim.ShadModel(overrides={"start.abundance": 12_000}).run(years=1)
        >>> found = fishsim.compare({"usual": usual, "stocked": stocked}, outputs=["abundance"])
        >>> found.settings.index.tolist(), found.results["percent"].round(1).tolist()
        (['start.abundance'], [0.0, 20.0])
    """
    from fishcore.reports.runs import title_and_limits

    if isinstance(runs, Run | Path | str):
        runs = [runs, *others]
    elif len(others) > (outputs is None) or any(isinstance(one, Run | Path | str) for one in others):
        raise InputError("Give the runs one after another, or all in one list or dict, and name the outputs=[...].")
    elif others:
        (outputs,) = others
    named = dict(runs) if isinstance(runs, Mapping) else _loaded(runs)
    if len(named) < 2:
        raise InputError("A comparison needs two or more different runs.")
    (first, run), *_ = named.items()
    for name, other in named.items():
        if "annual" not in other.tables or "parameters" not in other.record:
            raise InputError(f"{name} is not a run of one of the models, so it cannot be compared.")
        if (system := other.record["system"]) != run.record["system"]:
            raise InputError(
                f"{first} is a run of {run.record['system']} and {name} of {system}. Compare like with like."
            )
    annual = pd.concat([one.tables["annual"].head(1) for one in named.values()])
    columns = list(annual)
    every = [
        ("*." if "species" in annual else "") + name
        for name in annual.select_dtypes("number")
        if name not in _NOT_RESULTS
    ]
    settings = pd.DataFrame({name: _settings(one.record) for name, one in named.items()}).fillna(_UNSET)
    if _VALUES in settings.index and (settings.loc[_VALUES] == _UNSET).any():  # not every record has them
        settings = settings.drop(_VALUES)
    groups = _groups(named, settings)
    if settings[leaders := list(dict.fromkeys(groups.values()))].T.duplicated().any():
        settings.loc[_UNRECORDED] = {name: f"as in {group}" for name, group in groups.items()}
    table = pd.DataFrame(
        {
            "run": name,
            "group": groups[name],
            "seed": one.record.get("seed"),
            **outcomes_of(one, outputs or every, columns),
        }
        for name, one in named.items()
    )
    differing = settings.loc[settings.nunique(axis=1) > 1, leaders]
    unrecorded = {name: own for name, one in named.items() if (own := beyond_record(one.record))}
    title, limits = title_and_limits(*named.values())
    return Differences(
        run.record["system"], table, differing.rename_axis("setting"), _results(table), unrecorded, title, limits
    )


def _groups(runs: Mapping[str, Run], settings: pd.DataFrame) -> dict[str, str]:
    """Each run's group. Two that give other results from one seed differ in something, whatever their records say."""
    groups: dict[str, str] = {}
    for name, run in runs.items():
        twins = [other for other in groups if runs[other].record.get("seed") == run.record.get("seed")]
        unlike = {groups[other] for other in twins if not _same_results(runs[other], run)}
        alike = (group for group in groups.values() if group not in unlike and settings[group].equals(settings[name]))
        groups[name] = next(alike, name)
    return groups


def _same_results(*runs: Run) -> bool:
    one, other = (run.tables["annual"].select_dtypes("number").to_numpy(float) for run in runs)
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)


def _loaded(given: Sequence[Any]) -> dict[str, Run]:
    """A folder goes by its path, and a run by its scenario if no other has that, or else by its place."""
    if not all(isinstance(one, Run | Path | str) for one in given):
        raise InputError('Give runs or their folders, or a dict of runs by name, as in {"baseline": run}.')
    scenarios = [one.record.get("scenario") if isinstance(one, Run) else None for one in given]
    named = {}
    for place, (one, scenario) in enumerate(zip(given, scenarios, strict=True), start=1):
        if isinstance(one, Run):
            named[scenario if scenario and len(set(scenarios)) == len(given) else f"run {place}"] = one
        else:
            named[str(one)] = Run.load(one)
    return named


def _settings(record: Mapping[str, Any]) -> dict[str, str]:
    """All that decides a run's results, other than its seed. A file is known by its contents."""
    settings = {name: record[name] for name in _RECORDED if name in record}
    settings |= {"scripted": " and ".join(record["scripted"])} if "scripted" in record else {}
    settings["rules_version"] = record.get("rules_version", 1)
    settings |= record["parameters"]
    settings |= {f"{name} file": f"checksum {file['sha256'][:8]}" for name, file in record.get("inputs", {}).items()}
    if rules := record.get("rules"):
        digest = sha256((rules["source"] + rules.get("imported", "")).encode()).hexdigest()
        settings["own rules"] = f"{', '.join(rules['names'])} (checksum {digest[:8]})"
        settings |= {_VALUES: f"checksum {rules['values'][:8]}"} if "values" in rules else {}
    for entry, name in (("processes", "own processes"), ("system_code", "own system")):
        if code := record.get(entry):
            settings[name] = f"{', '.join(code['names'])} (checksum {code['digest'][:8]})"
    return {name: json.dumps(value).strip('"') for name, value in settings.items()}


def _results(table: pd.DataFrame) -> pd.DataFrame:
    by_seed = {
        name: rows.drop_duplicates("seed").set_index("seed") for name, rows in table.groupby("group", sort=False)
    }
    (_, reference), *_ = by_seed.items()
    rows, largest = [], table.groupby("group")[table.columns[3:]].mean().abs().max()
    for name, own in by_seed.items():
        for output in table.columns[3:]:
            values, control = own[output].dropna(), reference[output].dropna()
            margin = 0.0 if table["seed"].isna().all() else np.nan if own is reference else _margin(values, control)
            changes = values.mean() - control.mean() + np.array([0, -margin, margin])
            percents = 100 * changes / percent_base(output, control, largest[output])
            rows.append((name, output, len(values), values.mean(), values.std(), *percents))
    return pd.DataFrame(rows, columns=["group", "output", "seeds", "mean", "sd", "percent", "low", "high"])


def _margin(values: pd.Series, control: pd.Series) -> float:
    """Half of Student's 95% interval of the difference in means: paired on the same seeds, and otherwise pooled."""
    if len(values) > 1 and set(values.index) == set(control.index):
        return stdtrit(len(values) - 1, 0.975) * (values - control).sem()
    if not (len(values) and len(control) and (freedom := len(values) + len(control) - 2)):
        return np.nan
    variance = (len(values) * values.var(ddof=0) + len(control) * control.var(ddof=0)) / freedom
    return stdtrit(freedom, 0.975) * np.sqrt(variance * (1 / len(values) + 1 / len(control)))
