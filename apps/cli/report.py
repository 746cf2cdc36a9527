"""`fishsim report`."""

import re
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.common import Force, check_out, report_in, tell
from fishcore.errors import InputError, one_of

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__: list[str] = []

_FORMATS: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}  # undated
_PAGE_WIDTH = "170mm"


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder of a run, a sweep, a fit or any other work.")
    ],
    figures: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="Also write each figure under figures/, as pdf, svg or png.")
    ] = None,
    width: Annotated[
        str | None, typer.Option(help=f"The width of those figures, such as 85mm or 3.5in. [default: {_PAGE_WIDTH}]")
    ] = None,
    title: Annotated[str | None, typer.Option(help="The report's title, such as the name of your water.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder to write in, or a FILE.html for the report. [default: DIR]")
    ] = None,
    force: Force = False,
) -> None:
    """Make the report of saved work, and its figures at a journal's width. No model is run."""
    from fishcore.files.writing import prepare_folder, write_bytes
    from fishcore.reports.journal import inches
    from fishsim.folders import refused_if_damaged

    if figures is not None:
        one_of("format for --figures", figures := figures.lower().lstrip("."), _FORMATS)
    elif width is not None:
        raise InputError("--width is the width of the figures' files. Add --figures pdf, svg or png, or leave it out.")
    inches(width := _PAGE_WIDTH if width is None else width)
    if title is not None and not title.strip():
        raise InputError("--title is empty. Give some text, or leave it out.")
    page, found = _page_in(out or folder), report_in(folder)
    if figures and not found.figures:
        raise InputError(f"The report of {folder} has no figures. Leave out --figures.")
    check_out(page.parent, force=True)

    files = {}
    with refused_if_damaged(folder):
        if is_written := not (figures and title is None and page.exists()):
            files[page] = replace(found, title=title or found.title).html().encode(errors="backslashreplace")
        if figures:
            files |= _figure_files(found, page.parent / "figures", figures, width)
    changed = [path for path, data in files.items() if not (path.is_file() and path.read_bytes() == data)]
    if not force and (lost := [path for path in changed if path.exists()]):
        raise InputError(f"{lost[0]} exists, and would change. Choose another --out, or overwrite with --force.")
    for path in changed:
        write_bytes(prepare_folder(path.parent, force=True) / path.name, files[path])

    print(f"Report: {page}" + ("" if page in changed else " (up to date)" if is_written else " (left as it was)"))
    if figures:
        print(f"Figures, {width} wide:", *(path for path in files if path != page), sep="\n  ")
    elif found.figures:
        tell(f"For a journal, add --figures pdf, which writes: {', '.join(found.figures)}.")


def _page_in(out: Path) -> Path:
    if out.suffix.lower() in (".html", ".htm") and not out.is_dir():
        return out
    if out.suffix.lower().lstrip(".") in (*_FORMATS, "docx", "md") and not out.is_dir():
        raise InputError(f"--out is a folder or a .html file, and {out} is neither. For figures, give --figures.")
    return out / "report.html"


def _figure_files(found: "Report", folder: Path, kind: str, width: str) -> dict[Path, bytes]:
    """Each figure's file. The same figure always gives the same bytes."""
    from matplotlib import rc_context

    files: dict[Path, bytes] = {}
    for name in found.figures:
        stem, image = re.sub(r"[^\w.+-]", "_", name).strip("."), BytesIO()  # a name may come from a stranger's table
        while f"{stem}.{kind}".lower() in (path.name.lower() for path in files):
            stem += "_"
        with rc_context({"svg.hashsalt": "fishsim", "savefig.bbox": None}):
            found.plot(name, width).savefig(image, format=kind, metadata=_FORMATS[kind])
        files[folder / f"{stem}.{kind}"] = image.getvalue()
    return files
