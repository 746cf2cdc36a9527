"""Execute the lessons in a Jupyter kernel, once for both the tests and the site."""

import os
import re
import tomllib
from functools import cache
from hashlib import sha256
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from fishcore.files.runs import package_versions
from fishcore.files.writing import write_text

ROOT = Path(__file__).parents[1]
LESSONS = sorted(ROOT.glob("examples/lesson*.py"))
CACHE = ROOT / ".lessons_cache"


def execute(notebook: Any) -> Any:
    """Run a notebook in a fresh kernel of this Python, in an empty folder. A cell that fails raises an error."""
    with TemporaryDirectory() as folder:
        sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": f"{folder}/kernel"}
        kernels = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **sockets)
        settings = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
        client = NotebookClient(notebook, kernels, timeout=900, startup_timeout=300, record_timing=False)
        return client.execute(cwd=folder, env=settings | {"IPYTHONDIR": folder}, cleanup_kc=True)


def executed(lesson: Path) -> Any:
    """A lesson as a notebook with its outputs. It is run again only if it, our code or a main library changes."""
    path, digest = CACHE / f"{lesson.stem}.ipynb", sha256(_installed() + lesson.read_bytes()).hexdigest()
    if path.exists() and (notebook := nbformat.read(path, 4)).metadata.get("digest") == digest:
        return notebook
    notebook = execute(jupytext.read(lesson))
    notebook.metadata["digest"] = digest
    CACHE.mkdir(exist_ok=True)
    write_text(path, nbformat.writes(notebook))
    return notebook


def as_markdown(notebook: Any) -> str:
    """An executed notebook as a page, with its figures held in the text."""
    parts = []
    for cell in notebook.cells:
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        parts += [f'<div class="output">{shown}</div>' for shown in map(_as_html, cell.get("outputs", ())) if shown]
    return "\n\n".join(parts)


def _as_html(output: Any) -> str:
    forms = output.get("data") or {"text/plain": output.text}
    if "text/html" in forms:  # which is empty where a progress bar has been
        return forms["text/html"]
    if "image/png" in forms:
        return f'<img alt="The figure that this code draws" src="data:image/png;base64,{forms["image/png"]}">'
    text = re.sub(r"\S*ipykernel_\d+\S+ (\w+Warning: .*)\n.*", r"\1", forms["text/plain"])  # without the cell's file
    return "" if "<Axes" in text else f"<pre>{escape(text)}</pre>"


@cache
def _installed() -> bytes:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    digest = sha256(repr(package_versions()).encode())
    for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
        for path in sorted((ROOT / package).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.digest()
