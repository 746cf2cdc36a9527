"""`fishsim matrix analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import (
    Force,
    Json,
    Report,
    check_report,
    gathered_warnings,
    print_frame,
    print_json,
    tell,
    write_report,
)

__all__: list[str] = []


def analyze(
    file: Annotated[Path, typer.Argument(help="A square matrix. Column j says what one of stage j becomes.")],
    fertility: Annotated[Path | None, typer.Option(help="The births, F. FILE is then survival, U.")] = None,
    as_json: Json = False,
    report: Report = None,
    force: Force = False,
) -> None:
    """Growth rate, stable structure, elasticities and more. R0 and generation time need --fertility."""
    from apps.reports import matrix as pages
    from matrix_models import MatrixModel

    check_report(report, force)
    with gathered_warnings() as messages:
        model = MatrixModel.read(file, fertility)
        results = pages.analyse(model)
    if as_json:
        print_json(results | {"warnings": list(messages)})
    else:
        tell(f"Read {file.name}: {len(model.stages)} stages")
        for title, table in pages.tables(results).items():
            print_frame(title, table)
    if report:
        write_report(report, pages.render_report(model, results, file.name, messages))
