"""How soon an input past each limit is refused, with 2 GB of address space: `python -m benchmarks.limits`."""

import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.timing import QUICK, command

_CAP_BYTES = 2_000_000_000


def _flows(step: str) -> str:
    return str(pd.Series(1, pd.date_range("1710", "2020", freq=step, name="date"), name="flow").to_csv())


_FILES: dict[str, Callable[[], str]] = {
    "huge.csv": lambda: "2001-01-01,1\n" * 16_000_000,
    "many.csv": lambda: "year,n\n" + "1,1\n" * 45_000_000,
    "declared.asc": lambda: "ncols 100000\nnrows 100000\ncellsize 1\n1 1\n",
    "bare.asc": lambda: ("1 " * 5000 + "\n") * 5000,
    "tall.csv": lambda: ("0," * 1000 + "1\n") * 1001,
    "square.csv": lambda: ("0," * 5999 + "1\n") * 6000,
    "centuries.csv": lambda: _flows("D"),
    "dense.csv": lambda: _flows("3h"),
}
_COMMANDS = (
    "run lake --years 2001",
    "matrix analyze tall.csv",
    "matrix analyze square.csv",
    "run river --flow huge.csv",
    "run river --flow centuries.csv",
    "run river --flow dense.csv",
    "series many.csv --column n",
    "run marsh --habitat declared.asc",
    "run marsh --habitat bare.asc",
    "run marsh --set map.width=1001 --set map.height=1000",
    "run marsh --set map.width=1000 --set map.height=1000 --set agents.worth=1",
    "run marsh --set agents.worth=0.01",
    "run marsh --set map.cell_size_m=0.25 --set movement.reach_m=[50,4,4,4,4]",
    "run lake --set agents.per_age=10001",
    "run river --set spawning.females=1000001",
    "run walleye --years 10001",
    "run shad --set mesh.points=1001",
    "sweep lake --vary box.depth_m=1,2 --replicates 50001 --out sweep",
)

if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for arguments in _COMMANDS[:2] if QUICK else _COMMANDS:
            for name in _FILES.keys() & arguments.split():
                Path(scratch, name).write_text(_FILES[name](), encoding="ascii")
            done = command(arguments, Path(scratch), _CAP_BYTES)
            print(f"{done.clock_s:.1f} s: {arguments}\n    {done.said.strip()}", flush=True)
            if done.code != 2 or "too little memory" in done.said:
                sys.exit("That was not refused by its limit.")
