"""Cross parameters with replicates."""

import csv
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.sweeps.ensemble import Ensemble, draw_values, read_members
from fishcore.experiments.sweeps.experiment import Experiment, Progress, check_size, folder_or_scratch, usual_values
from fishcore.experiments.sweeps.outputs import is_loss
from fishcore.experiments.sweeps.pairing import check_within
from fishcore.experiments.sweeps.responses import SweepSummary
from fishcore.experiments.sweeps.risk import Threshold
from fishcore.experiments.sweeps.sensitivity import check_output, check_ranges
from fishcore.experiments.sweeps.store import Store
from fishcore.files.copies import fixed_inputs
from fishcore.files.own_rules import NO_RULES
from fishcore.files.writing import as_csv, read_written_table, write_text
from fishcore.parameters import flatten
from fishcore.text_forms import counted

__all__ = ["cross", "plan_sweep", "sweep", "write_annual"]

_USUAL_DRAWS = 30


def sweep(
    model: type,
    vary: Mapping[str, Iterable[Any]],
    *,
    replicates: int | None = None,
    seed: int = 1,
    out: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    on_run: Progress = None,
    ensemble: Ensemble = None,
    uncertain: Mapping[str, tuple[float, float]] | None = None,
    spin_up: int = 0,
    outputs: Sequence[str] | str | None = None,
    within: Sequence[str] | str | None = None,
    risk: Sequence[str] | str | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Run every combination of the values in `vary`, and return the annual tables as one.

    The table's `summary` is a `SweepSummary`, with the responses, the risks, the figures and the report. A notebook
    shows it above the table. A run that fails is left out with a warning, and is listed in `failures.csv`.

    Args:
        model: A model's class, such as `LakeModel`.
        vary: A list of values by dotted key, or for `scenario`, `rules` or `processes`, or for a file such as `flow`.
        replicates: The number of runs of each treatment. By default it is 1, or 30 with `uncertain` values.
        seed: The first seed. Every treatment is run on the same seeds, which count up from it.
        out: A folder in which each run is saved as it ends. The same call then does only what is missing.
        workers: Local processes, by default one per core.
        scheduler: The address of a Dask scheduler, to use in their place.
        force: Replace the tables of a different sweep in `out`.
        on_run: Called after each run, with the total number.
        ensemble: A calibration's folder, or its `ensemble`. Every treatment is then run on each `member`.
        uncertain: Each dotted key's lowest and highest value. Each seed draws one value, which all treatments share.
        spin_up: Years that come before the run's own, and are left out. The varied values take effect after them.
        outputs: The columns that the summary compares, as `column` or `species.column`.
        within: Any varied keys at each of whose values the summary compares the others.
        risk: Any outcomes, such as `walleye.spawners<500`, whose chances the summary gives.
        settings: What they share: `scenario`, `overrides`, `rules`, `processes`, `days` or `years`, and any files.

    Examples:
        >>> import fishsim
        >>> table = fishsim.sweep(fishsim.ShadModel, {"start.abundance": [1000, 2000]}, years=2, workers=1)
        >>> table[["start.abundance", "year"]].to_numpy().tolist()
        [[1000, 1], [1000, 2], [2000, 1], [2000, 2]]
        >>> table.query("year == 1")["abundance"].round().tolist()
        [1000.0, 2000.0]
    """
    settings, questions = settings | {"spin_up": spin_up}, {"outputs": outputs, "within": within, "risk": risk}
    experiment = plan_sweep(model, vary, replicates, seed, settings, read_members(ensemble), uncertain, **questions)
    with folder_or_scratch(out) as folder:
        store, failures = experiment.run(folder, workers, scheduler, force, on_run)
        write_annual(experiment, store, folder)
        if len(failures):
            warnings.warn(
                f"{len(failures)} of {len(experiment)} runs failed. The first: {failures['error'][0]}", stacklevel=2
            )
        table = read_written_table(folder / "annual.csv")
        if summary := _summary(experiment, store, is_asked=any(questions.values())):
            # It stays a plain DataFrame, and any table that is cut from it is shown as usual.
            vars(table).update(summary=summary, _repr_html_=partial(_shown, summary, table.head(), len(table)))
        return table


def _summary(experiment: Experiment, store: Store, is_asked: bool) -> SweepSummary | None:
    try:
        return SweepSummary.of(experiment, store, experiment.design["outputs"] or experiment.design["main_outputs"])
    except (InputError, LookupError):  # any class with a `run` can be swept, whatever its table holds
        if is_asked:
            raise
        return None


def _shown(summary: SweepSummary, head: pd.DataFrame, rows: int) -> str:
    return f"{summary._repr_html_() or ''}<p>The table has {counted(rows, 'row')}, and begins:</p>{head._repr_html_()}"


@fixed_inputs()
def plan_sweep(
    model: type,
    vary: Mapping[str, Iterable[Any]],
    replicates: int | None,
    seed: int,
    settings: Mapping[str, Any],
    members: Sequence[Mapping[str, Any]],
    uncertain: Mapping[str, Any] | None = None,
    **asked: Sequence[str] | str | None,
) -> Experiment:
    """The checked experiment, with the design from which it can be repeated and reported.

    What is `asked` of it are its `outputs`, the keys to compare `within`, and each `risk`.
    """
    if not isinstance(uncertain := uncertain or {}, Mapping):
        raise InputError(f"uncertain takes a dict with a low and a high value for each key, and not {uncertain!r}.")
    if replicates is None:
        replicates = _USUAL_DRAWS if uncertain and not members else 1
    lists = {name: [one] if isinstance(one, str) else one and [*dict.fromkeys(one)] for name, one in asked.items()}
    treatments, thresholds = cross(vary, replicates), list(map(Threshold.read, lists.get("risk") or ()))
    check_within(lists.get("within") or (), list(vary))
    for key in (key for key in uncertain if key in (*vary, *(members[0] if members else ()))):
        raise InputError(f"{key} is uncertain, so it cannot also be varied, or be one of an ensemble's parameters.")
    if uncertain and replicates == 1 and not members:
        raise InputError("Each replicate draws the uncertain values once, so one is too few. Give 30 or more.")
    draw = partial(draw_values, uncertain, check_ranges(model, uncertain, settings)) if uncertain else None
    experiment = Experiment.of(model, treatments, replicates, seed, settings, members, draw)
    first, *others = {id(job.options.get("processes")): job for _, job in experiment.treatments}.values()
    for output in (*(lists.get("outputs") or ()), *(one.output for one in thresholds)):
        check_output(first, output, *others)

    shared = experiment.shared
    usual = usual_values(model, {"processes": first.options.get("processes"), "overrides": shared})
    design = {
        "command": "sweep",
        "vary": {key: list({id(one[key]): one[key] for one, _ in experiment.treatments}.values()) for key in vary},
        "replicates": int(replicates),
        "members": len(members),
        "uncertain": dict(uncertain) or None,
        "spin_up": first.spin_up or None,
        "changes": shared.get("changes"),
        "usual": {key: usual.get(key) for key in vary},
        "main_outputs": list(getattr(model, "main_outputs", ())),
    }
    return replace(experiment, design=design | lists)


def cross(vary: Mapping[str, Iterable[Any]], replicates: int) -> list[dict[str, Any]]:
    """Every combination. The last key changes fastest."""
    levels = {}
    for key, values in vary.items():
        if isinstance(values, str | Mapping) or not np.iterable(values):
            raise InputError(f"Give {key} a list of values to vary over, not {values!r}.")
        levels[key] = [
            (value or NO_RULES) if key in ("rules", "processes") else flatten({key: value}).get(key) for value in values
        ]
        if None in levels[key]:
            raise InputError(
                f"Each value of {key} must be a number, a word or a list. Name a parameter by its dotted key."
            )
        if len({one.__name__ for one in levels[key] if isinstance(one, type)}) not in (0, len(levels[key])):
            raise InputError(f"Two classes under {key} have one name, so tables could not tell them apart. Rename one.")
        if len(set(map(repr, levels[key]))) < len(levels[key]):
            raise InputError(f"{key} is given the same value twice. To repeat a run, use replicates.")
    check_size(prod(map(len, levels.values())) * (replicates if isinstance(replicates, int) and replicates > 0 else 1))
    return [dict(zip(levels, values, strict=True)) for values in product(*levels.values())]


def write_annual(experiment: Experiment, store: Store, folder: Path) -> None:
    """Join the runs' annual tables, one at a time and as text, so that neither memory nor a digit is at stake."""

    def pieces() -> Iterator[str]:
        paths = [(labels, store.path(job) / "annual.csv") for labels, job in experiment if store.has(job)]
        columns = list(dict.fromkeys(name for _, path in paths for name in _header(path)))
        yield as_csv(pd.DataFrame(columns=[*next(iter(experiment))[0], *columns]))
        for labels, path in paths:
            table = pd.read_csv(path, dtype=str, keep_default_na=False)
            lacking = {name: "0.0" if is_loss(name) else "" for name in columns if name not in table}
            yield as_csv(table.assign(**labels, **lacking)[[*labels, *columns]], header=False)

    write_text(folder / "annual.csv", pieces())


def _header(path: Path) -> list[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))
