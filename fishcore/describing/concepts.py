"""ODD's design concepts: those that follow from the record, and a question for each of the rest."""

from collections.abc import Iterator

from fishcore.describing.markdown import TO_WRITE, names, table, text
from fishcore.describing.subject import Subject

__all__: list[str] = []

_QUESTIONS = {
    "Basic principles": "the theories or hypotheses on which the model rests",
    "Emergence": "which results arise from what the animals do, and which are imposed",
    "Adaptation": "what the animals decide, if anything",
    "Objectives": "what those decisions seek",
    "Learning": "whether experience changes those decisions",
    "Prediction": "what the animals assume of the future",
    "Sensing": "what they know of themselves and their surroundings",
    "Interaction": "how they affect each other, directly or through food or space",
}


def design_concepts(subject: Subject) -> Iterator[str]:
    """The eleven concepts, in ODD's order."""
    yield from (f"*{concept}.* {TO_WRITE} {question}." for concept, question in _QUESTIONS.items())
    yield f"*Stochasticity.* {_stochasticity(subject)}"
    yield f"*Collectives.* {_collectives(subject)}"
    yield f"*Observation.* {'Each run kept' if subject.study else 'The run recorded'} these tables."
    yield table({"Table": 2, "Columns": 8}, ((f"`{name}`", names(one)) for name, one in subject.run.tables.items()))
    if outputs := subject.run.record.get("outputs"):
        rows = ((f"`{name}`", one["unit"], one["yearly"], one["about"]) for name, one in outputs.items())
        yield table({"Declared output": 3, "Unit": 2, "Value for a year": 2, "Meaning": 5}, rows)


def _stochasticity(subject: Subject) -> str:
    said = [text(subject.description.stochasticity)] if subject.description else []
    if (seed := subject.recipe.seed) is None:
        return said[0] if said else "The run has no seed, since the model draws no random numbers."
    said.append(
        "A run's random numbers all follow from its seed. The runs are set out under Simulation experiments."
        if subject.study
        else f"All random numbers followed from the seed {seed}. This is one run, and not a mean of replicates."
    )
    if outline := subject.outline:
        if subject.model or any(one.ready == "Seasons" for one in outline.processes):
            said.append("Any random weather has a stream of its own, so the fish's draws do not change it.")
        said.append(f"{TO_WRITE} which processes are random, and why.")
    return " ".join(said)


def _collectives(subject: Subject) -> str:
    if subject.description:
        return text(subject.description.collectives)
    if not subject.outline:
        return f"{TO_WRITE} any groups that the animals form."
    said = "Each fish agent is a super-individual, which stands for `worth` identical animals."
    keys = [key for key in subject.recipe.parameters if "agents" in key.split(".")]
    return said + f" These agents are governed by {names(keys)}." * bool(keys)
