"""The pieces of Markdown that Pandoc and GitHub both read."""

import re
from collections.abc import Iterable, Sequence

__all__: list[str] = []

TO_WRITE = "**For the author to write:**"
_CODE_OR_MARKUP = re.compile(r"(`[^`]+`)|([\\*<>\[\]$@^~#`]|(?<![^\W_])_|_(?![^\W_]))")
_QUOTED_FOLDER = re.compile(r"""(?<=["'])(?:~?/[\w.]|[A-Za-z]:[\\/]|\\\\\w)[^"'\n]*[\\/]""")


def text(plain: str) -> str:
    """Words that show as they are written, with each paragraph on one line. Backticks still mark code."""
    paragraphs = (" ".join(one.split()) for one in plain.split("\n\n"))
    return "\n\n".join(_CODE_OR_MARKUP.sub(lambda found: found[1] or f"\\{found[2]}", one) for one in paragraphs)


def names(words: Iterable[str]) -> str:
    """Such as "`a`, `b` and `c`"."""
    *others, last = [f"`{word}`" for word in words] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def table(columns: dict[str, int], rows: Iterable[Sequence[object]]) -> str:
    """`columns` gives each heading its relative width, which Pandoc takes from the dashes."""
    lines = [[" ".join(text(str(cell)).split()).replace("|", r"\|") for cell in row] for row in (columns, *rows)]
    lines.insert(1, ["-" * 3 * width for width in columns.values()])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def code(source: str) -> str:
    """A block of Python."""
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", source)))
    return f"{fence}python\n{source.strip()}\n{fence}"


def without_folders(written: str) -> str:
    """Shorten each absolute path in quotes to `.../name`."""
    return _QUOTED_FOLDER.sub(".../", written)
