"""`fishsim resume`."""

from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.common import CheckpointEvery, Scheduler, Threads, Workers, check_out, tell
from apps.cli.files import varied_key
from apps.cli.fitting import calibrate, validate
from apps.cli.run import run_days, save_and_report
from apps.cli.stopping import NOT_REMEMBERED, code_checksum, code_file, data_files, resumable, varied_files
from apps.cli.study import study
from apps.cli.sweep import sensitivity, sweep
from apps.cli.systems import Known, find_system
from fishcore.errors import InputError, one_of
from fishcore.files.copies import fixed_inputs
from fishcore.registry import installed_systems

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
    processes: Annotated[Path | None, typer.Option(metavar="FILE.py", help="The same for your own processes.")] = None,
    system: Annotated[str | None, typer.Option(metavar="FILE.py", help="The same for your own system.")] = None,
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
        _resume_experiment(
            checkpoint, {"rules": rules, "processes": processes, "system": system}, workers=workers, scheduler=scheduler
        )
    elif workers or scheduler:
        raise InputError(f"--workers and --scheduler do not apply to the single run in {folder}. Leave them out.")
    else:
        checkpoint.every_s = checkpoint_every
        _resume_run(checkpoint, _recorded_system(checkpoint, system, processes), rules, threads)


def _recorded_system(checkpoint: "Checkpoint", system: str | None, processes: Path | None) -> Known:
    """The system of a run. Its record can name one that is installed, and never a file."""
    recipe = checkpoint.recipe
    if system is None and recipe.system_code:
        raise InputError(
            f"The run in {checkpoint.folder} is of your own system {recipe.system}, and fishsim never runs code from a "
            f"folder unasked. Name its file with --system. A copy is in {checkpoint.folder / 'inputs' / 'system.py'}: "
            "read it before you use it."
        )
    if system is None:
        one_of("system", recipe.system, installed_systems())
    known = find_system(system or recipe.system, processes)
    recipe.require_system(known.name)
    if not (recipe.system_code or known.package):
        raise InputError(f"The run in {checkpoint.folder} is of the installed {recipe.system}. Leave out --system.")
    return known


def _resume_run(checkpoint: "Checkpoint", known: Known, rules: Path | None, threads: int | None) -> None:
    recipe, clip = checkpoint.recipe, checkpoint.plan.get("clip")
    known.given(checkpoint_every=checkpoint.every_s, animate=clip, rules=rules, threads=threads)
    animate = checkpoint.folder / f"{Path(str(clip)).stem}.gif" if clip else None  # never a place that the file names
    model = checkpoint.model(known.model_class, rules, known.processes)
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


def _resume_experiment(checkpoint: "Checkpoint", code: dict[str, Any], **executor: Any) -> None:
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
    options: dict[str, Any] = arguments | executor | {"force": force}
    for kind, given in code.items():
        options |= _own_code(checkpoint, kind, given, options.get("vary", ()))
    out, directory = checkpoint.folder, Path(str(checkpoint.plan.get("directory", ".")))  # earlier ones kept no copies
    elsewhere = directory.is_dir() and not directory.samefile(".")
    out = out.absolute() if elsewhere else out
    try:
        with chdir(directory if elsewhere else "."), fixed_inputs(copies):
            validate_call(command)(**options, out=out)
    except ValidationError:
        raise damaged from None


def _own_code(checkpoint: "Checkpoint", kind: str, given: Any, vary: list[str]) -> dict[str, Any]:
    """The options for an experiment's rules, processes or system, which must be named again and be unchanged."""
    from fishcore.files.runs import checksum

    work, plan = f"The work in {checkpoint.folder}", checkpoint.plan
    varied, expected = varied_files(plan["arguments"]).get(kind), plan.get(f"{kind}_sha256")
    if varied and f"varied_{kind}_sha256" not in plan:
        raise InputError(f"{work} varies {kind}, and fishsim never runs code unasked. Give its own command again.")
    if (varied or expected or code_file(kind, plan["arguments"].get(kind))) and not given:
        how = f"the files with --{kind} {','.join(map(str, varied))}" if varied else f"the file with --{kind}"
        raise InputError(
            f"{work} has {'a ' * (kind == 'system')}{kind} of its own, and fishsim never runs code unasked. "
            f"Name {how}. Your code is also under {checkpoint.folder / 'inputs'}: read it before you use it."
        )
    if not given:
        return {}
    if varied:
        named = [Path(part.strip()) for part in str(given).split(",")]
        if list(map(code_checksum, named)) == plan[f"varied_{kind}_sha256"]:
            again = {"vary": [f"{kind}={given}" if varied_key(one) == kind else one for one in vary]}
            return again | ({"force": True} if named != varied else {})  # other labels, for the same runs
    elif expected and (path := code_file(kind, given)) and expected in (code_checksum(path), checksum(path)):
        return {kind: given if kind == "system" else path.absolute()}
    raise InputError(f"{work} did not begin with the {kind} in {given}. Give the same file, or none if it had none.")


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
