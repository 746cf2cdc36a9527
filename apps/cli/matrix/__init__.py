"""`fishsim matrix`."""

import typer

from apps.cli.matrix.analyze import analyze
from apps.cli.matrix.fit import fit
from apps.cli.matrix.project import project

__all__: list[str] = []

matrix = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Analyse, fit and project matrix models.")
for command in (analyze, fit, project):
    matrix.command()(command)
