"""The whole description, in the order of the ODD protocol."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

import pandas as pd

from fishcore.describing.concepts import design_concepts
from fishcore.describing.markdown import TO_WRITE, names, table, text, without_folders
from fishcore.describing.overview import about_model, overview
from fishcore.describing.parameters import parameter_sections, parameter_table
from fishcore.describing.references import IN_FULL, cited_in, references
from fishcore.describing.subject import Subject
from fishcore.describing.submodels import rules_of, submodels
from fishcore.files.recipe import beyond_record
from fishcore.files.runs import Run, package_versions

__all__: list[str] = []


def describe(run: Run | Path | str) -> str:
    """The ODD description (Grimm et al. 2020) of a run, as Markdown that Pandoc can turn into Word.

    It gives the entities, schedule, equations, parameters, inputs, versions and references, and marks what only you
    can write. Your own code is quoted from the run's record, and is never run.

    Args:
        run: A run, or the folder of a run, a sweep or a fit.

    Examples:
        >>> import fishsim
        >>> run = fishsim.ShadModel().run(years=3)
        >>> fishsim.describe(run).splitlines()[0]
        '# The shad model: an ODD description'
    """
    return describe_with_parameters(run)[0]


def describe_with_parameters(run: Run | Path | str) -> tuple[str, pd.DataFrame]:
    """The same, and its parameters as one table.

    Args:
        run: A run, or the folder of a run, a sweep or a fit.
    """
    subject = Subject.of(run)
    parameters = parameter_table(subject)
    whole = "\n\n".join(_sections(subject, parameters))
    if (body := without_folders(whole)) != whole:
        body += "\n\nThe folders in the paths of files have been shortened to `...`."
    cited = references(body, _own_words(subject, parameters), subject.recipe.sources.values())
    return "\n\n".join([body, "## References", *cited]) + "\n", parameters


def _sections(subject: Subject, parameters: pd.DataFrame) -> Iterator[str]:
    recipe = subject.recipe
    yield f"# The {text(recipe.system.replace('_', ' '))} model: an ODD description"
    yield (
        "This follows the ODD protocol (overview, design concepts, details) of Grimm et al. (2020). fishsim wrote it "
        f"from the declarations of the model and the record of one run, in the scenario `{recipe.scenario}`."
    )
    yield from (f"> **Note.** {text(note)}" for note in _notes(subject))
    yield "## Overview"
    yield from overview(subject)
    yield "## Design concepts"
    yield from design_concepts(subject)
    yield "## Details"
    yield "### Initialization"
    if starters := [one.name for one in (subject.outline.processes if subject.outline else ()) if "start" in one.hooks]:
        yield f"Before the first day, the model was set up by {names(starters)}, with the parameters below."
    elif subject.outline and not subject.model:
        yield "No process acts before the first day."
    yield (
        text(subject.description.start)
        if subject.description
        else f"{TO_WRITE} the state in which the model starts, and why."
    )
    yield "### Input data"
    yield from _inputs(subject)
    yield "### Submodels"
    yield from submodels(subject)
    yield "## Parameters"
    if subject.model and (papers := sorted(cited_in(about_model(subject.model)) & IN_FULL.keys())):
        yield f"Where a source of fishsim's names only a table, figure, equation or section, it is that of {papers[0]}."
    if rules_of(subject) or subject.model:
        yield 'In the sources that fishsim gives, "we" and "our" mean its developers.'
    yield from parameter_sections(subject, parameters)
    if subject.study:
        yield "## Simulation experiments"
        yield from subject.study.paragraphs
    yield "## Software"
    versions = ", ".join(f"{name} {version}" for name, version in recipe.versions.items())
    yield text(f"The run was made with {versions}, under version {recipe.rules_version} of the model's rules.")


def _notes(subject: Subject) -> Iterator[str]:
    """All that the reader must know before she trusts the rest."""
    recipe, record = subject.recipe, subject.run.record
    if subject.study:
        yield subject.study.note
    if revisions := subject.later_revisions:
        yield (
            f"The rules have changed since this run, which was made under version {recipe.rules_version}. Its "
            f"parameters are given as they were, but the processes and equations below are those of version "
            f"{subject.model.catalogue.rules_version}, and are not all those that ran. What has changed: "
            f"{'; '.join(one.summary for one in revisions)}. Repeat the run before you publish this."
        )
    elif subject.model and recipe.rules_version > subject.model.catalogue.rules_version:
        yield "The run was made under newer rules than those below. Upgrade fishsim, and describe it again."
    if (then := recipe.versions.get("fishsim")) != (now := package_versions()["fishsim"]):
        yield f"The run was made with fishsim {then}. The equations and sources of fishsim's are those of {now}."
    if not (subject.model or subject.outline):
        remedy = "Repeat the run" if recipe.system_code else f"Install the system {recipe.system}"
        yield f"The record does not hold this system's entities or schedule. {remedy}, and describe it again."
    if done := beyond_record(record):
        yield f"This run was scripted. Its record names, but cannot describe, the following: {'; '.join(done)}."
    if recipe.rules:
        yield f"The user replaced these rules of the model: {names(recipe.rules.names)}."
    if recipe.processes:
        yield f"The user added these processes to the model: {names(recipe.processes.names)}."
    if "quick" in record:
        yield str(record["quick"])
    if "stopped" in record:
        yield f"The run stopped early. {record['stopped']}"


def _inputs(subject: Subject) -> Iterator[str]:
    files, rows = subject.recipe.inputs, []
    for name, file in files.items():
        short = PureWindowsPath(file.path).name  # which takes either kind of slash
        rows.append((f"`{name}`", short, file.read.replace(file.path, short), file.sha256[:12]))
    if rows:
        yield table({"Input": 2, "File": 3, "What was read": 7, "SHA-256 begins": 3}, rows)
    else:
        yield "The model was given no input files."
    for name, one in (subject.outline.series if subject.outline else {}).items():
        if name not in files and one.default not in ("", "nan"):
            yield text(f"No file was given for `{name}`, so it was {one.default} {one.unit} on every day.")
    if subject.recipe.rules or subject.recipe.processes or subject.recipe.system_code:
        yield "A file that the user's code opens for itself is not in the record."


def _own_words(subject: Subject, parameters: pd.DataFrame) -> str:
    """The sources that fishsim gives for this run, as opposed to a user's."""
    sources = parameters.loc[parameters["provenance"] != "declared", "default_source"]
    rules = [rule.source for rule in rules_of(subject).values()]
    return "; ".join([about_model(subject.model) if subject.model else "", *sources, *rules])
