"""ODD's overview: the purpose, the entities and the schedule."""

import sys
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from fishcore.describing.markdown import TO_WRITE, names, table, text
from fishcore.describing.subject import Subject
from fishcore.system.outline import HOOKS, Outline, prose
from fishcore.text_forms import counted

__all__: list[str] = []

_SETTINGS = {
    "start": "The first year is {}.",
    "cell_size_m": "A cell is {} m across.",
    "flows": "The flows are {}.",
    "reference_flow_m3_s": "The channel's reference flow is {:.4g} m3/s.",
}


def about_model(model: Any) -> str:
    """What an installed model says that it is. One without processes names its paper in its module."""
    about = prose(model.__doc__).partition("\n\n")[0]
    return about if hasattr(model, "processes") else f"{prose(sys.modules[model.__module__].__doc__)} {about}"


def overview(subject: Subject) -> Iterator[str]:
    """Purpose, entities and schedule."""
    outline, model = subject.outline, subject.model
    yield "### Purpose and patterns"
    is_own = not model or subject.recipe.system_code or subject.recipe.system != model.name
    if is_own and outline and outline.about:
        yield text(outline.about)
    if model:
        how = "It extends" if is_own else "The run used"
        yield f"{how} fishsim's {model.name} model. With its defaults, that is as follows. {text(about_model(model))}"
    yield f"{TO_WRITE} the question that this run addresses, and the patterns by which the model is judged."
    yield "### Entities, state variables and scales"
    yield from _fish(outline) if outline else ()
    yield from [text(subject.description.entities)] if subject.description else _other_agents(model) if model else ()
    yield _scales(subject)
    yield "### Process overview and scheduling"
    yield from _schedule(subject)


def _fish(outline: Outline) -> Iterator[str]:
    yield (
        f"The species {'is' if len(outline.species) == 1 else 'are'} {names(outline.species)}. "
        * bool(outline.species)
        + f"The stages that the model provides for are {names(outline.stages)}. Each fish agent has the state "
        f"variables {names(outline.columns)}. Its `worth` is the number of animals that it stands for, and sizes are "
        "those of one animal. A model need not use every stage or variable, and any other entities, such as prey, "
        "belong to its processes."
    )
    if outline.own_columns:
        rows = ((f"`{name}`", one.unit, one.default, one.about) for name, one in outline.own_columns.items())
        yield table({"Declared state variable": 3, "Unit": 2, "First value": 2, "Meaning": 5}, rows)


def _other_agents(model: Any) -> Iterator[str]:
    module = sys.modules.get(f"{model.__module__.rpartition('.')[0]}.agents")
    kinds = [one for name, one in vars(module).items() if isinstance(one, type) and name[0] != "_"] if module else []
    agents = [one for one in kinds if sys.modules[one.__module__] is module and hasattr(one, "create_agents")]
    if agents:
        yield "The model's kinds of agent are these."
        yield table(
            {"Agent": 2, "What it is": 9}, ((x.__name__, prose(x.__doc__).partition("\n\n")[0]) for x in agents)
        )


def _scales(subject: Subject) -> str:
    recipe, record, outline, said = subject.recipe, subject.run.record, subject.outline, []
    if recipe.days is None:
        said.append(f"A step is a year, and the run lasted {counted(recipe.years or 0, 'year')}.")
    else:
        span = counted(recipe.days, "day") if recipe.days % 365 else counted(recipe.days // 365, "year")
        said.append(f"A step is a day, a year has 365 days, and the run lasted {span}.")
    if outline:
        first = date(2001, 1, 1) + timedelta(outline.first_calendar_day - 1)
        said += [f"Each year starts on {first.day} {first:%B}.", _space(subject, outline.grid)]
    said += [sentence.format(record[key]) for key, sentence in _SETTINGS.items() if record.get(key) is not None]
    if recipe.spin_up:
        said.append(
            f"The run's length includes a spin-up of {counted(recipe.spin_up, 'year')}, which the results leave out."
        )
    elif spin_up := record.get("spin_up_years"):
        said.append(f"The model is given {counted(spin_up, 'year')} to settle.")
        is_settled = subject.run.settled_years[0] > spin_up
        said.append(
            "Summaries leave those out." if is_settled else "This run was too short to leave all that time out."
        )
    return text(" ".join(said))


def _space(subject: Subject, grid: list[int] | None) -> str:
    if grid is None and {"x", "y"} <= {*(cells := subject.run.tables.get("map", {}))}:
        grid = [cells["x"].nunique(), cells["y"].nunique()]
    if grid is None:
        return "Space is a grid of cells, whose size follows from the parameters and any input files."
    return "The water is one well-mixed cell." if grid == [1, 1] else "Space is a grid of {} by {} cells.".format(*grid)


def _schedule(subject: Subject) -> Iterator[str]:
    outline, added = subject.outline, subject.recipe.processes
    if description := subject.description:
        yield "Each year has these parts, in this order."
        rows = ((order, f"`{name}`", what) for order, (name, what) in enumerate(description.schedule.items(), 1))
        yield table({"No.": 2, "Part": 4, "What happens": 14}, rows)
        return
    if outline is None:
        yield "The record does not list this system's processes. Any code that it holds is under Submodels."
        return
    birthday = " The fish have their birthday after all else in the year." * ("age" in outline.columns)
    yield f"The processes act in this order.{birthday}"
    yield table(
        {"No.": 2, "Process": 5, "When it acts": 5, "What it does": 9},
        (
            (
                order,
                f"`{one.name}`" + " (the user's)" * bool(one.definition),
                "; ".join(HOOKS.get(hook, hook) for hook in one.hooks).capitalize() or "Only when another calls it",
                one.summary or "It has no docstring. See its code under Submodels.",
            )
            for order, one in enumerate(outline.processes, 1)
        ),
    )
    if added and "outline" not in subject.run.record:
        yield f"The user's {names(added.names)} followed these. The code is under Submodels."
