"""`fishsim matrix analyze` and `fishsim matrix database`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import (
    Force,
    Json,
    Kept,
    Report,
    add_report,
    check_new_file,
    check_out,
    check_report,
    gathered_warnings,
    print_frame,
    print_json,
    progress_bar,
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
    out: Kept = None,
) -> None:
    """Growth rate, stable structure, elasticities and more. R0 and generation time need --fertility."""
    from matrix_models import MatrixModel
    from matrix_models.reports import matrix as pages

    check_report(report, force)
    if out:
        check_out(out, force)
    with gathered_warnings() as messages:
        model = MatrixModel.read(file, fertility)
        results = pages.analyse(model)
    if as_json:
        print_json(results | {"warnings": list(messages)})
    else:
        tell(f"Read {file.name}: {len(model.stages)} stages")
        for title, table in pages.tables(results).items():
            print_frame(title, table)
    if out:
        from matrix_models.reports.saved import save_analysis

        save_analysis(model, results, messages, {"matrix": file, "fertility": fertility}, out, force)
        tell(f"Tables: {out}\nReport: {add_report(out)}")
    if report:
        write_report(report, pages.make_report(model, results, file.name, messages).html())


def database(
    file: Annotated[Path, typer.Argument(help="A COMADRE or COMPADRE export: its .RData file, or a table with matA.")],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    force: Force = False,
) -> None:
    """Analyse every matrix of a database, and write a row for each, with the reason for any that cannot be."""
    from fishcore.errors import InputError
    from fishcore.files.writing import prepare_folder, write_table
    from matrix_models import analyze_database

    check_new_file(out, force, "table", ".csv")
    if out.resolve() == file.resolve():
        raise InputError(f"The table would overwrite the input {file}. Choose another name.")
    with progress_bar("Matrices") as advance:
        table = analyze_database(file, advance)
    prepare_folder(out.parent, force=True)
    write_table(out, table.reset_index())
    failed, doubted = (int((table[column] != "").sum()) for column in ("problem", "cautions"))
    print(
        f"Analysed {len(table) - failed:,} of {len(table):,} matrices, {doubted:,} of them with cautions. "
        f"The column `problem` says what is wrong with any other.\nTable: {out}"
    )
