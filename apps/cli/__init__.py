"""The `fishsim` command. Models are imported only by the command that needs them, so help is instant."""

import atexit
import gc
import sys
import warnings
from functools import cache
from importlib.metadata import version
from io import TextIOWrapper
from typing import Annotated, NoReturn

import typer

from apps.cli.check import check
from apps.cli.compare import compare
from apps.cli.describe import describe
from apps.cli.design import design
from apps.cli.energy import bioenergetics, species
from apps.cli.fitting import calibrate, validate
from apps.cli.matrix import matrix
from apps.cli.params import params
from apps.cli.report import report
from apps.cli.resume import resume
from apps.cli.rules import rules
from apps.cli.run import run
from apps.cli.series import series
from apps.cli.setup import setup
from apps.cli.study import EPILOG, study
from apps.cli.sweep import sensitivity, sweep
from apps.cli.systems import systems
from apps.cli.web import serve
from fishcore import InputError

__all__ = ["main"]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (run, resume, compare, report, describe, check, design, systems, params, rules):
    app.command()(command)
for experiment in (validate, calibrate, sweep, sensitivity):
    app.command()(experiment)
app.command(epilog=EPILOG)(study)
app.add_typer(setup, name="setup")
app.add_typer(matrix, name="matrix")
for calculator in (series, species, bioenergetics):
    app.command()(calculator)
app.command("app")(serve)
_REPEATABLE = (
    "--set",
    "--input",
    "--vary",
    "--output",
    "--survival",
    "--covariate",
    "--species",
    "--structure",
    "--form",
    "--fishing",
    "--where",
    "--within",
    "--uncertain",
    "--risk",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fishsim {version('fishsim')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_print_version)] = False,
) -> None:
    """Individual-based and matrix models of fish populations. Start with: fishsim run marsh --days 30"""


def _refuse_repeats(arguments: list[str]) -> None:
    """Typer would keep an option's last value and drop the others."""
    options = [argument.split("=")[0] for argument in arguments if argument.startswith("--")]
    for option in options:
        is_repeatable = option in _REPEATABLE or (option, arguments[0]) == ("--exploitation", "matrix")
        if not is_repeatable and options.count(option) > 1:
            raise InputError(f"{option} is given more than once. Keep one.")


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input exits 2 with one message and no traceback."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a user's names may be beyond the terminal's code page
    if arguments is None:
        atexit.register(gc.freeze)  # or Python would search all its memory for garbage as it ends
    warn_once = cache(lambda text: print(f"Warning: {text}", file=sys.stderr))
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
        try:
            _refuse_repeats(sys.argv[1:] if arguments is None else arguments)
            app(arguments, prog_name="fishsim")
        except InputError as error:
            _fail(str(error))
        except MemoryError:
            _fail("This computer has too little memory for that. Use a smaller map, fewer agents or fewer years.")
        except OSError as error:  # one that a library met, as in writing its cache or a temporary file
            _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")


def _fail(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)
