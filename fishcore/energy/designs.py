"""The design files of Fish Bioenergetics 4, each of whose rows is a run."""

import csv
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from fishcore.energy.budget import energy_budget
from fishcore.energy.library import SpeciesSet, find_set
from fishcore.energy.result import EnergyBudget
from fishcore.errors import InputError, InputWarning, one_of
from fishcore.files.copies import fixed_inputs
from fishcore.readers import read_text

__all__ = ["energy_budgets"]

_AIMS = {
    "weight": "end_g",
    "consumption": "eaten_g",
    "p-value": "p",
    "ration": "ration_percent",
    "ration_prey": "ration_g",
}
_NOT_MODELLED = {"calc.contaminant": "contaminants", "calc.nut": "nutrients"}
_NUMBERS = {"initial_w": "start_g", "first_day": "first_day", "n_indiv": "number", "oxycal": "oxygen_j_g"}
_FILES = {"t_file": "temperature", "diet_file": "diet", "prey_e_file": "prey_energy"}
_SWITCHED = {"calc.pop_mort": ("mort_file", "mortality"), "calc.spawn": ("reprod_file", "spawning")}
_BLANK = ("", "NA")


@fixed_inputs()
def energy_budgets(design: Path | str, *, warming_c: float = 0.0) -> dict[str, EnergyBudget]:
    """Work out every run in a design file of Fish Bioenergetics 4, and return them by name.

    Args:
        design: The CSV file. Each file that it names is looked for from its folder, and then beside it.
        warming_c: Added to every temperature.

    Examples:
        >>> import fishsim
        >>> budgets = fishsim.energy_budgets("FB4_Design_Examples_1-4.csv")  # doctest: +SKIP
        >>> budgets["Example 1"].p  # doctest: +SKIP
    """
    lines = [(k, cells) for k, cells in enumerate(csv.reader(read_text(design).splitlines()), 1) if any(cells)]
    if len(lines) < 2:
        raise InputError(f"{design} needs a row of column names, and a row for each run.")
    header, budgets = [name.strip().lower() for name in lines[0][1]], dict[str, EnergyBudget]()
    for line, cells in lines[1:]:
        row = {name: cell.strip() for name, cell in zip(header, cells, strict=False) if cell.strip() not in _BLANK}
        name = row.get("run_name", f"Run {len(budgets) + 1}")
        name += f" (line {line})" * (name in budgets)
        try:
            with warnings.catch_warnings(record=True, action="always") as heard:
                budgets[name] = energy_budget(**_arguments(row, Path(design).parent), warming_c=warming_c)
        except InputError as error:
            raise InputError(f"{design}, line {line} ({name}): {error}") from None
        for warning in heard or ():
            warnings.warn(f"{name}: {warning.message}", warning.category, stacklevel=3)
    return budgets


def _arguments(row: Mapping[str, str], folder: Path) -> dict[str, Any]:
    for column, subject in _NOT_MODELLED.items():
        if _is_on(row, column):
            raise InputError(f"{column} asks for {subject}, which fishsim does not work out. Set it to FALSE.")
    one_of("fit.to", aim := _cell(row, "fit.to").lower(), _AIMS)
    arguments: dict[str, Any] = {"species": (kind := _species(row)), _AIMS[aim]: _number(row, "fit.to.value")}
    arguments |= {name: _number(row, column) for column, name in _NUMBERS.items() if column in row}
    arguments["days"] = _number(row, "last_day") - arguments.get("first_day", 1) + 1
    files = _FILES | dict(file for switch, file in _SWITCHED.items() if _is_on(row, switch))
    # As in that program, these two files are read only if the set's equations use them.
    files |= {"indigest_prey_file": "indigestible"} if kind.forms["egestion"] == 3 else {}
    files |= {"pred_e_file": "predator_energy"} if kind.forms["energy"] == 1 and "pred_e_file" in row else {}
    if kind.forms["energy"] > 1 and "pred_e_file" in row:
        message = f"Pred_E_File is not used, since the energy density of {kind.name} follows from its weight."
        warnings.warn(message, InputWarning, stacklevel=2)
    return arguments | {name: _file(_cell(row, column), folder) for column, name in files.items()}


def _species(row: Mapping[str, str]) -> SpeciesSet:
    if "species_num" not in row:
        return find_set(_cell(row, "species_txt"))
    numbered = named = find_set(row["species_num"])
    with suppress(InputError):  # the text is a label, which need not be a set's name
        named = find_set(row.get("species_txt", ""))
    if named != numbered:
        raise InputError(
            f"Species_Num is that of {numbered.name}, and {named.name} is number {named.fb4}. Correct one."
        )
    return numbered


def _cell(row: Mapping[str, str], column: str) -> str:
    if column not in row:
        raise InputError(f"It has no {column}. Is it a design file of Fish Bioenergetics 4?")
    return row[column]


def _number(row: Mapping[str, str], column: str) -> float:
    text = _cell(row, column)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{column} must be a number, and not {text!r}.") from None


def _is_on(row: Mapping[str, str], column: str) -> bool:
    one_of(f"value of {column}", word := row.get(column, "FALSE").upper(), ("TRUE", "FALSE", "T", "F", "1", "0"))
    return word[0] in "T1"


def _file(text: str, folder: Path) -> Path:
    places = folder / text.replace("\\", "/"), folder / PureWindowsPath(text).name
    if not (found := next(filter(Path.is_file, places), None)):
        raise InputError(f"There is no file {places[0]}. Put it there, or beside the design.")
    return found
