"""A run as one file to download."""

from io import BytesIO
from pathlib import Path
from shlex import quote
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from fishcore.files.runs import Run
from fishcore.parameters import Catalogue

__all__: list[str] = []


def archive(catalogue: Catalogue[Any], run: Run, reference: Run | None = None) -> bytes:
    """A zip of a run's folder, with that of the run it is compared with under `reference/`.

    Each has a `config.toml` whose first line is the command that repeats it.
    """
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as bundle:
        for place, one in {"": run, **({"reference/": reference} if reference else {})}.items():
            record = one.record
            span = f"--seed {record['seed']} --days {record['days']}"
            system = f"{place}inputs/system.py" if "system_code" in record else record["system"]
            system += f" --processes {place}inputs/processes.py" * ("processes" in record)
            system += "".join(f" --input {name}={_copy_of(file, place)}" for name, file in record["inputs"].items())
            command = f"fishsim run {system} --config {place}config.toml {span}"
            bundle.writestr(f"{place}config.toml", f"# {command}\n{catalogue.config_text(record['parameters'])}")
            with TemporaryDirectory() as folder:
                for path in sorted(filter(Path.is_file, one.save(folder).rglob("*"))):
                    bundle.write(path, place + path.relative_to(folder).as_posix())
    return packed.getvalue()


def _copy_of(file: dict[str, str], place: str) -> str:
    return quote(f"{place}inputs/{file['sha256'][:12]}/{Path(file['path']).name}")
