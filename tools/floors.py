"""Print a pin to the lowest allowed version of each dependency: `python -m tools.floors [EXTRA...]`.

CI installs these, so each floor in `pyproject.toml` must be a release that installs together with all the others.
"""

import re
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]


def pin(requirement: str) -> str:
    """`mesa>=3.3.1,<3.6` as `mesa==3.3.1`."""
    if not (found := re.fullmatch(r"([\w.\[\]-]+)[>=]=([\w.]+)(,<[\w.]+)?", requirement)):
        raise ValueError(f"Give {requirement} a floor in pyproject.toml, as in name>=1.2 or name>=1.2,<2.")
    return f"{found[1]}=={found[2]}"


def pins(extras: Iterable[str] = ()) -> list[str]:
    """For the dependencies, and for those of these extras."""
    optional = [requirement for extra in extras for requirement in PROJECT["optional-dependencies"][extra]]
    return [pin(requirement) for requirement in (*PROJECT["dependencies"], *optional)]


if __name__ == "__main__":
    print(*pins(sys.argv[1:]), sep="\n")
