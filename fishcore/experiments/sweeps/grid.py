"""Cross parameters with replicates."""

import csv
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.experiments.sweeps.ensemble import Ensemble, read_members
from fishcore.experiments.sweeps.experiment import Experiment, Progress, check_size, folder_or_scratch
from fishcore.experiments.sweeps.sensitivity import is_loss
from fishcore.experiments.sweeps.store import Store
from fishcore.files.own_rules import NO_RULES
from fishcore.files.writing import as_csv, read_written_table, write_text
from fishcore.parameters import flatten

__all__ = ["cross", "plan_sweep", "sweep", "write_annual"]


def sweep(
    model: type,
    vary: Mapping[str, Iterable[Any]],
    *,
    replicates: int = 1,
    seed: int = 1,
    out: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    on_run: Progress = None,
    ensemble: Ensemble = None,
    **settings: Any,
) -> pd.DataFrame:
    """Run every combination of the values in `vary`, and return the annual tables as one.

    A run that fails is left out with a warning, and is listed in `failures.csv`.

    Args:
        model: A model's class, such as `LakeModel`.
        vary: A list of values by dotted key, or for `scenario`, `rules` or `processes`, or for a file such as `flow`.
        replicates: The number of runs of each treatment.
        seed: The first seed. Every treatment is run on the same seeds, which count up from it.
        out: A folder in which each run is saved as it ends. The same call then does only what is missing.
        workers: Local processes, by default one per core.
        scheduler: The address of a Dask scheduler, to use in their place.
        force: Replace the tables of a different sweep in `out`.
        on_run: Called after each run, with the total number.
        ensemble: A calibration's folder, or its `ensemble`. Every treatment is then run on each `member`.
        settings: What they share: `scenario`, `overrides`, `rules`, `processes`, `days` or `years`, and any files.

    Examples:
        >>> import fishsim
        >>> table = fishsim.sweep(fishsim.ShadModel, {"start.abundance": [1000, 2000]}, years=2, workers=1)
        >>> table[["start.abundance", "year"]].to_numpy().tolist()
        [[1000, 1], [1000, 2], [2000, 1], [2000, 2]]
        >>> table.query("year == 1")["abundance"].round().tolist()
        [1000.0, 2000.0]
    """
    experiment = plan_sweep(model, vary, replicates, seed, settings, read_members(ensemble))
    with folder_or_scratch(out) as folder:
        store, failures = experiment.run(folder, workers, scheduler, force, on_run)
        write_annual(experiment, store, folder)
        if len(failures):
            warnings.warn(
                f"{len(failures)} of {len(experiment)} runs failed. The first: {failures['error'][0]}", stacklevel=2
            )
        return read_written_table(folder / "annual.csv")


def plan_sweep(
    model: type,
    vary: Mapping[str, Iterable[Any]],
    replicates: int,
    seed: int,
    settings: Mapping[str, Any],
    members: Sequence[Mapping[str, Any]],
    **reported: Any,
) -> Experiment:
    """The checked experiment, with the design from which it can be repeated."""
    experiment = Experiment.of(model, cross(vary, replicates), replicates, seed, settings, members)
    levels = {key: list({id(one[key]): one[key] for one, _ in experiment.treatments}.values()) for key in vary}
    design = {"command": "sweep", "vary": levels, "replicates": int(replicates), "members": len(members), **reported}
    return replace(experiment, design=design)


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
