"""MkDocs hooks that make the README the site's first page, and bring in the examples and executed lessons."""

import re
import sys
from pathlib import Path
from typing import Any

import griffe
import jupytext
import nbformat
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT))  # since MkDocs loads this file by its path


class FenceExamples(griffe.Extension):
    """Show a docstring's examples as code."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^>>> .*(\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value)


def on_files(files: Files, config: Any) -> Files:
    """Add what lies outside `docs`, and for each lesson a page and a notebook."""
    from tools.lessons import LESSONS, as_markdown, executed

    readme = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    for path in (*ROOT.glob("examples/*.*"), ROOT / "LICENSE", ROOT / "CITATION.cff"):
        files.append(File.generated(config, path.relative_to(ROOT).as_posix(), abs_src_path=str(path)))
    for lesson in LESSONS:
        notebook, name = executed(lesson), lesson.stem
        links = f"Download this lesson as a [notebook]({name}.ipynb) or as [Python](examples/{name}.py)."
        files.append(File.generated(config, f"{name}.md", content=f"{as_markdown(notebook)}\n\n{links}"))
        files.append(File.generated(config, f"{name}.ipynb", content=nbformat.writes(jupytext.read(lesson))))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point links at those."""
    markdown = re.sub(r"\]\(\.\./examples/(lesson\w+)\.py\)", r"](\1.md)", markdown)
    return re.sub(r"\]\(\.\./", "](", markdown.replace("](../README.md", "](index.md"))
