"""A run as one file to download."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from fishcore.files.runs import Run
from fishcore.parameters import Catalogue

__all__: list[str] = []


def archive(run: Run, catalogue: Catalogue[Any]) -> bytes:
    """A zip of the run folder, with a `config.toml` whose first line is the command that repeats the run."""
    record = run.record
    command = f"fishsim run {record['system']} --config config.toml --seed {record['seed']} --days {record['days']}"
    packed = BytesIO()
    with TemporaryDirectory() as folder, ZipFile(packed, "w", ZIP_DEFLATED) as bundle:
        for path in sorted(Path(run.save(folder)).iterdir()):
            bundle.write(path, path.name)
        bundle.writestr("config.toml", f"# {command}\n{catalogue.config_text(record['parameters'])}")
    return packed.getvalue()
