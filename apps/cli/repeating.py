"""Give a finished sweep, sensitivity analysis or fit again, from its folder alone."""

from pathlib import Path
from typing import Any

from apps.cli import files
from fishcore.errors import InputError
from fishcore.files.copies import hold_copies

__all__: list[str] = []

_RECORDS = ("sweep.json", "calibration.json")
_OPTIONS = ("replicates", "outputs", "output", "method", "samples", "spin_up", "within", "risk")
_FIT_OPTIONS = ("members", "model_error", "hold_out_from", "date_order", "start", "seed")


def experiment_record(config: Path | None) -> Path | None:
    """The record that a --config names, if it is that of many runs."""
    paths = [config if config.name == name else config / name for name in _RECORDS] if config else []
    return next((path for path in paths if path.is_file()), None)


def with_recorded_experiment(command: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments. If --config is earlier work of its kind, those left out are the ones that made it.

    One of its runs becomes the config, and so gives all that the runs share.
    """
    if not (path := experiment_record(arguments["config"])):
        return arguments
    from fishcore.files.runs import read_record
    from fishcore.files.writing import CHECKPOINT

    record, typed = read_record(path, 1, "the record of a sweep or a fit"), arguments["vary"] or []
    if path.with_name(CHECKPOINT).exists():
        raise InputError(f"The work in {path.parent} is not finished. Finish it with `fishsim resume {path.parent}`.")
    try:
        made_by, levels, recorded = (_sweep if path.name == "sweep.json" else _fit)(record, path.parent)
        if made_by != command:
            raise InputError(f"{path} was made by `fishsim {made_by}`. Repeat it with that command.")
        own = {files.varied_key(setting): setting for setting in typed}
        vary = {key: own.get(key) or _setting(key, values, record, path) for key, values in levels.items()}
    except (KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path} does not hold all that it takes to repeat the work, as none does that an earlier fishsim made. "
            "Give its first command again, or repeat one of its runs with --config."
        ) from None
    given = {name: value for name, value in arguments.items() if value is not None}
    if planned := recorded.pop("settings", None):  # which the user's own changes replace
        is_replaced = any(setting.partition("=")[0].strip() == "changes" for setting in given.get("settings", ()))
        given["settings"] = [*planned * (not is_replaced), *given.get("settings", ())]
    return arguments | recorded | given | {"config": recorded["config"], "vary": list((vary | own).values())}


def _sweep(record: dict[str, Any], folder: Path) -> tuple[str, dict[str, Any], dict[str, Any]]:
    from fishcore.parameters import as_toml

    design = record["design"]
    options = {name: design[name] for name in _OPTIONS if name in design}
    if ranges := design.get("uncertain"):
        options["uncertain"] = [f"{key}={low},{high}" for key, (low, high) in ranges.items()]
    if design.get("spin_up") and "changes" not in design["vary"]:  # without the change that is one run's treatment
        options["settings"] = [f"changes={as_toml(design['changes'] or [])}"]
    options |= {"ensemble": folder / "inputs/ensemble.csv"} if design.get("members") else {}
    options |= {"seed": record["seeds"][0], "config": folder / "runs" / record["example"]}
    return design["command"], design["vary"], options


def _fit(record: dict[str, Any], folder: Path) -> tuple[str, dict[str, Any], dict[str, Any]]:
    from fishcore.experiments.observed.fit import BEST
    from fishcore.files.runs import find_copy

    observations = find_copy(folder, record["observations"]) or folder / "inputs" / record["observations"][:12]
    options = {name: record[name] for name in _FIT_OPTIONS if name in record}
    return "calibrate", record["ranges"], options | {"observations": observations, "config": folder / BEST}


def _setting(key: str, values: list[Any], record: dict[str, Any], path: Path) -> str:
    from fishcore.files.runs import read_copies
    from fishcore.parameters import as_toml

    if key in files.CODE:
        raise InputError(
            f"{path} varies {key}, and fishsim never runs code from a folder unasked. Name the files again with "
            f"--vary {key}=A.py,B.py. Copies are under {path.parent / 'inputs'}: read them before you use them."
        )
    if key == "fish_class":
        raise InputError(f"{path} varies classes of fish, which a record cannot hold. Repeat it with its script.")
    if not files.is_file_key(key):
        return f"{key}={','.join(map(as_toml, values))}"
    hold_copies(read_copies(path.parent, {name: record["inputs"][name] for name in values}))  # the names are labels
    return f"{key}={','.join(values)}"
