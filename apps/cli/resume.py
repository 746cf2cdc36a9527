"""`fishsim resume`."""

from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.common import CheckpointEvery, Scheduler, Threads, Workers, check_out, tell
from apps.cli.files import varied_key
from apps.cli.fitting import calibrate, validate
from apps.cli.run import run_days, save_and_report
from apps.cli.stopping import NOT_REMEMBERED, code_checksum, data_files, resumable, varied_files
from apps.cli.study import study
from apps.cli.sweep import sensitivity, sweep
from apps.cli.systems import find_system
from fishcore.errors import InputError
from fishcore.files.copies import fixed_inputs

if TYPE_CHECKING:
    from fishcore.files.checkpoints import Checkpoint

__all__: list[str] = []

_EXPERIMENTS: dict[str, Any] = {
    "sweep": sweep,
    "sensitivity": sensitivity,
    "study": study,
    "calibrate": calibrate,
    "validate": validate,
}


def resume(
    folder: Annotated[
        Path, typer.Argument(help="The --out of a run, sweep, study, calibration or the like.", metavar="DIR")
    ],
    checkpoint_every: CheckpointEvery = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    rules: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.py", help="Your own rules again, if the work had any. If it varies them: A.py,B.py."
        ),
    ] = None,
    threads: Threads = None,
) -> None:
    """Finish interrupted work. The result is the same as if it had never stopped."""
    from fishcore.files.checkpoints import Checkpoint
    from fishcore.files.locks import refuse_if_in_use
    from fishcore.files.writing import CHECKPOINT

    refuse_if_in_use(folder)
    if not (folder / CHECKPOINT).is_file():
        _say_why_there_is_none(folder)
        return
    checkpoint = Checkpoint.open(folder)
    check_out(folder, force=True)
    if "command" in checkpoint.plan:
        if threads:
            raise InputError("--threads applies to a single run. For a sweep or a study, give --workers.")
        if checkpoint_every is not None:
            raise InputError("--checkpoint-every applies to a single run, and a sweep or study saves each as it ends.")
        _resume_experiment(checkpoint, rules, workers=workers, scheduler=scheduler)
    elif workers or scheduler:
        raise InputError(f"--workers and --scheduler do not apply to the single run in {folder}. Leave them out.")
    else:
        checkpoint.every_s = checkpoint_every
        _resume_run(checkpoint, rules, threads)


def _resume_run(checkpoint: "Checkpoint", rules: Path | None, threads: int | None) -> None:
    recipe, clip = checkpoint.recipe, checkpoint.plan.get("clip")
    known = find_system(recipe.system)
    known.given(checkpoint_every=checkpoint.every_s, animate=clip, rules=rules, threads=threads)
    animate = checkpoint.folder / f"{Path(str(clip)).stem}.gif" if clip else None  # never a place that the file names
    model = checkpoint.model(known.model_class, rules)
    if threads:
        model.threads = threads
    with resumable(checkpoint.folder):
        if known.takes("days"):
            left = checkpoint.days_left(model)
            tell(f"Resuming {recipe.system} after day {checkpoint.plan['days'] - left:,}, with {left:,} to go.")
            results = run_days(model, checkpoint, animate)
        else:
            results = model.run(years=recipe.years)
        del model  # so that its memory is free for the report
        save_and_report(known, results, checkpoint)


def _resume_experiment(checkpoint: "Checkpoint", rules: Path | None, **executor: Any) -> None:
    """Give the command again. The file may be a stranger's, so it has no say in what is run, or where."""
    from pydantic import ValidationError, validate_call

    from fishcore.files.runs import read_copies

    command, arguments = _EXPERIMENTS.get(str(checkpoint.plan["command"])), checkpoint.plan.get("arguments")
    damaged = InputError(f"The checkpoint in {checkpoint.folder} is damaged. Give the original command again.")
    if not (command and isinstance(arguments, dict) and arguments.keys().isdisjoint(NOT_REMEMBERED)):
        raise damaged
    try:
        stored, named = dict(checkpoint.plan.get("files", {})), data_files(arguments)
    except (TypeError, ValueError, AttributeError):
        raise damaged from None
    copies = read_copies(checkpoint.folder, {path: sha256 for path, sha256 in stored.items() if Path(path) in named})
    # A study may have been stopped among its own tables. A sweep or a fit to observations knows its own folder.
    force = command in (study, calibrate, validate) and "observations" not in arguments
    options = arguments | executor | {"force": force} | _own_rules(checkpoint, rules)
    out, directory = checkpoint.folder, Path(str(checkpoint.plan.get("directory", ".")))  # earlier ones kept no copies
    elsewhere = directory.is_dir() and not directory.samefile(".")
    out = out.absolute() if elsewhere else out
    try:
        with chdir(directory if elsewhere else "."), fixed_inputs(copies):
            validate_call(command)(**options, out=out)
    except ValidationError:
        raise damaged from None


def _own_rules(checkpoint: "Checkpoint", rules: Path | None) -> dict[str, Any]:
    """The options for an experiment's rules, which must be named again and be unchanged."""
    from fishcore.files.runs import checksum

    work, plan = f"The work in {checkpoint.folder}", checkpoint.plan
    varied, expected = varied_files(plan["arguments"]).get("rules"), plan.get("rules_sha256")
    if varied and "varied_rules_sha256" not in plan:
        raise InputError(f"{work} varies rules, and fishsim never runs code unasked. Give its own command again.")
    if (varied or expected) and not rules:
        how = f"the files with --rules {','.join(map(str, varied))}" if varied else "the file with --rules"
        raise InputError(
            f"{work} has rules of its own, and fishsim never runs code unasked. Name {how}. Your code is also under "
            f"{checkpoint.folder / 'inputs'}: read that copy before you use it."
        )
    if not rules:
        return {}
    if varied:
        named = [Path(part.strip()) for part in str(rules).split(",")]
        if list(map(code_checksum, named)) == plan["varied_rules_sha256"]:
            vary = [f"rules={rules}" if varied_key(one) == "rules" else one for one in plan["arguments"]["vary"]]
            return {"vary": vary, "force": named != varied}  # under other names they are other labels for the same runs
    elif expected and expected in (code_checksum(rules), checksum(rules)):
        return {"rules": rules.absolute()}
    raise InputError(f"{work} did not begin with the rules in {rules}. Give the same file, or none if it had none.")


def _say_why_there_is_none(folder: Path) -> None:
    if (folder / "run.json").is_file():
        from fishcore.files.runs import RUN_FORMAT, RUN_RECORD, read_record

        if reason := read_record(folder / "run.json", RUN_FORMAT, RUN_RECORD).get("stopped"):
            raise InputError(f"The run in {folder} cannot go on. {reason}")
    elif not any((folder / name).is_file() for name in ("calibrated.toml", "scorecard.csv")) and not (
        (folder / "sweep.json").is_file() and (folder / "failures.csv").is_file()
    ):
        problem = "holds no checkpoint" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}. If the work was stopped as it began, give its command again.")
    print(f"{folder} is finished already, so there is nothing to resume.")
