"""`fishsim matrix`."""

import typer

from apps.cli.matrix.analyze import analyze, database
from apps.cli.matrix.fit import fit, hindcast
from apps.cli.matrix.harvest import equilibrium, harvest, per_recruit, risk
from apps.cli.matrix.project import project

__all__: list[str] = []

matrix = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Analyse, fit, project and fish matrix models.")
for command in (analyze, database, fit, hindcast, project, per_recruit, equilibrium, harvest, risk):
    matrix.command("yield" if command is equilibrium else None)(command)
