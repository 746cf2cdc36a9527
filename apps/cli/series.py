"""`fishsim series`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from apps.cli.common import (
    Force,
    FromYear,
    Json,
    Kept,
    Report,
    ToYear,
    add_report,
    check_out,
    check_report,
    gathered_warnings,
    print_frame,
    print_json,
    tell,
    write_report,
)
from fishcore.errors import InputError

__all__: list[str] = []


def series(
    file: Annotated[Path, typer.Argument(help="A table, such as a run's annual.csv.")],
    column: Annotated[str, typer.Option(help="The series. With several species, write it as walleye.adults.")],
    lags: Annotated[int | None, typer.Option(help="[default: 10 log10 of the length]")] = None,
    other: Annotated[
        str | None, typer.Option("--with", help="A second column, y, to correlate with x(t + lag).")
    ] = None,
    log: Annotated[bool, typer.Option("--log", help="Take logarithms to base 10 first.")] = False,
    from_year: FromYear = None,
    to_year: ToYear = None,
    replicate: Annotated[int | None, typer.Option(help="Which one, in a table of several.")] = None,
    date_order: Annotated[str, typer.Option(help="For dates such as 1/2/12: dmy or mdy.")] = "auto",
    as_json: Json = False,
    report: Report = None,
    force: Force = False,
    out: Kept = None,
) -> None:
    """Autocorrelation, partial autocorrelation, cross-correlation and the AR(1) model of a time series."""
    import numpy as np

    from matrix_models import acf, autoregression, cross_correlation, fit_ar1, pacf, read_columns
    from matrix_models.reports import series as pages

    check_report(report, force)
    if out:
        check_out(out, force)
    with gathered_warnings() as messages:
        names = [column, *filter(None, [other])]
        table = read_columns(file, names, (from_year, to_year), replicate=replicate, date_order=date_order)
        if log and (wrong := (table <= 0).any(axis=1)).any():
            raise InputError(
                f"--log needs values above zero, and {file} has none in {table.index.name} {wrong.idxmax()}."
            )
        table = np.log10(table) if log else table
        values = table[column].rename(f"log10 of {column}" if log else column)
        tables = {"acf": acf(values, lags), "pacf": pacf(values, lags)}
        tables |= {"ccf": cross_correlation(values, table[other], lags)} if other else {}
        line, coefficients = fit_ar1(values), autoregression(values)
    read = (
        f"{file.name}: {values.name}, {len(values):,} values, {table.index.name}s {table.index[0]} to {table.index[-1]}"
    )
    tell(f"Read {read}")
    if as_json:
        results = {"n": len(values), "band": tables["acf"]["band"].iloc[0], "lags": list(tables["acf"].index)}
        results |= {name: one[name] for name, one in tables.items()} | {"ar1": asdict(line), "ar_by_aic": coefficients}
        print_json(results | ({"ccf_lags": list(tables["ccf"].index)} if other else {}) | {"warnings": messages})
    else:
        for title, one in pages.tables(tables, line, column, other).items():
            print_frame(title, one)
    if out:
        from matrix_models.reports.saved import save_series

        save_series(values, tables, other, file, read, out, force)
        tell(f"Tables: {out}\nReport: {add_report(out)}")
    if report:
        write_report(report, pages.make_report(values, tables, line, other, read).html())
