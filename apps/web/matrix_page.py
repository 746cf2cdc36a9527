"""The matrix lab: type or upload a matrix, and see what follows from it."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import solara

from apps.formatting import number
from apps.web.address import Text
from apps.web.widgets import Choice, Guide, Picture, Status, Table, Upload, use_address, use_worker
from apps.web.worker import Steps, picture
from fishcore.errors import InputError
from matrix_models import MatrixModel, plots

__all__: list[str] = []

_MOST_STAGES, _MOST_BYTES = 20, 100_000
_EXAMPLES = {
    "A short-lived fish": ",young,juvenile,adult\nyoung,0,8,60\njuvenile,0.04,0,0\nadult,0,0.3,0.2",
    "A long-lived fish": ",fry,small,big,old\nfry,0,0,20,45\nsmall,0.01,0.6,0,0\nbig,0,0.15,0.75,0\nold,0,0,0.1,0.85",
    "One that spawns once": ",fry,parr,spawner\nfry,0,0,600\nparr,0.02,0,0\nspawner,0,0.09,0",
}
_GUIDE = (
    "A projection matrix, in which each column says what one individual of that stage becomes in a step. Type your "
    "own, or read it from a file. The examples are made up.",
    "The population grows if λ is above 1. An elasticity is the percent change in λ for a change of one percent in an "
    "entry, so the largest show where protection would do the most.",
    "Compare the short-lived fish with the long-lived one. Does λ depend more on births or on the survival of adults? "
    "Halve each in turn to check.",
)


def analyse(data: bytes) -> Steps:
    """Read a file's contents as a matrix, and draw it."""
    yield {"busy": "Analysing.", "cycle": None, "elasticities": None, "tables": {}}
    model = _read(data)
    shares = {"Stable share": model.stable_stage, "Reproductive value": model.reproductive_value}
    by_stage = pd.DataFrame(shares).map(number).reset_index(names="Stage")
    defined = np.isfinite(model.elasticity).any(axis=None)
    view = {
        "tables": {f"Growth rate, λ = {number(model.growth_rate, 4)} per step": by_stage},
        "cycle": picture(plots.life_cycle, model),
        "elasticities": picture(plots.elasticities, model) if defined else None,
    }
    yield view if defined else {**view, "error": "This matrix has no single way to grow, so it has no elasticities."}


def _read(data: bytes) -> MatrixModel:
    if len(data) > _MOST_BYTES:
        raise InputError(f"That is over {_MOST_BYTES // 1000} kB, which is too large for a matrix here.")
    with TemporaryDirectory() as folder:
        (path := Path(folder, "matrix")).write_bytes(data)
        try:
            model = MatrixModel.read(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "The matrix")) from None
    if len(model.stages) > _MOST_STAGES:
        raise InputError(f"This page draws up to {_MOST_STAGES} stages. For more, use fishsim matrix analyze.")
    return model


@solara.component
def MatrixPage() -> None:
    """An upload that can be read replaces the text. One that cannot leaves it alone."""
    submit, view = use_worker()
    settings, change, link = use_address({"matrix": Text(len)}, {"matrix": next(iter(_EXAMPLES.values()))})
    text, set_text = settings["matrix"], lambda text: change({"matrix": text})
    solara.use_effect(lambda: submit(lambda: analyse(text.encode())), [text])

    def upload(data: bytes) -> None:
        with suppress(InputError):  # the job reports it
            set_text(_read(data).matrix.rename_axis(index=None).to_csv(float_format="%.15g").strip())
        submit(lambda: analyse(data))

    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Choice("Example", _EXAMPLES, text, set_text)
            solara.InputTextArea("Matrix", text, set_text, continuous_update=True, rows=6)
            Upload(
                label="Or read a CSV or Excel file:", most=_MOST_BYTES + 1, event_read=lambda data: upload(bytes(data))
            )
        with solara.Div(classes=["results"]):
            solara.Div(children=[link, Status(view)])
            with solara.Div(classes=["beside"]):
                with solara.Div(classes=["half"]):
                    Picture(view.get("cycle"), "Life cycle", "42vh")
                    for heading, table in view.get("tables", {}).items():
                        Table(table, heading)
                Picture(view.get("elasticities"), "Elasticities", "60vh")
            Guide(*_GUIDE)
