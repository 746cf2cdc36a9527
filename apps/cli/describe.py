"""`fishsim describe`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import Force, check_new_file

__all__: list[str] = []


def describe(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run, a sweep or a fit.")],
    out: Annotated[
        Path | None,
        typer.Option(help="A .md file, beside which goes a CSV of the parameters. Without it, the text is printed."),
    ] = None,
    force: Force = False,
) -> None:
    """Write the ODD description of a run, for a paper's methods: its processes, equations, parameters and sources."""
    from fishcore.describing import describe_with_parameters
    from fishcore.files.writing import prepare_folder, write_table, write_text

    if out is None:
        print(describe_with_parameters(folder)[0], end="")
        return
    check_new_file(out, force, "description", ".md")
    check_new_file(csv := out.with_name(f"{out.stem}-parameters.csv"), force, "table", ".csv")
    description, parameters = describe_with_parameters(folder)
    prepare_folder(out.parent, force=True)
    write_table(csv, parameters)
    write_text(out, description)
    print(f"Description: {out}")
    print(f"Parameters: {csv}")
