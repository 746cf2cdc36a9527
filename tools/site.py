"""MkDocs hooks that make the README the site's first page, and bring the examples into it."""

import re
from pathlib import Path
from typing import Any

import griffe
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]


class FenceExamples(griffe.Extension):
    """Show a docstring's examples as code."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^>>> .*(\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value)


def on_files(files: Files, config: Any) -> Files:
    """Add what lies outside `docs`."""
    readme = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    for path in (*ROOT.glob("examples/*.*"), ROOT / "LICENSE", ROOT / "CITATION.cff"):
        files.append(File.generated(config, path.relative_to(ROOT).as_posix(), abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point links at those."""
    return re.sub(r"\]\(\.\./", "](", markdown.replace("](../README.md", "](index.md"))
