"""The matrix lab: type or upload a matrix, and see what follows from it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import solara

from apps.web.address import Text
from apps.web.controls import Choice, TextBox, Upload
from apps.web.widgets import Address, Guide, Picture, Status, Table, Tag, use_result, use_state
from apps.web.worker import Steps, hearing_warnings, picture
from fishcore.errors import InputError
from fishcore.files.copies import fixed_inputs
from fishcore.reports.formatting import number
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
    yield {"busy": "Analysing."}
    model = _read(data, "The matrix")
    shares = {"Stable share": model.stable_stage, "Reproductive value": model.reproductive_value}
    by_stage = pd.DataFrame(shares).map(number).reset_index(names="Stage")
    defined = np.isfinite(model.elasticity).any(axis=None)
    yield None  # she may have typed on, and drawing is slow
    yield {
        "tables": {f"Growth rate, λ = {number(model.growth_rate, 4)} per step": by_stage},
        "cycle": picture(plots.life_cycle, model),
        "elasticities": picture(plots.elasticities, model) if defined else None,
    }


def _read(data: bytes, name: str) -> MatrixModel:
    if len(data) > _MOST_BYTES:
        raise InputError(f"{name} is over {_MOST_BYTES // 1000} kB, which is too large for a matrix here.")
    with fixed_inputs({name: data}):
        model = MatrixModel.read(name)
    if len(model.stages) > _MOST_STAGES:
        raise InputError(f"This page draws up to {_MOST_STAGES} stages. For more, use fishsim matrix analyze.")
    return model


@solara.component
def MatrixPage() -> None:
    """An upload that can be read replaces the text. One that cannot leaves it alone."""
    state = use_state({"matrix": Text(len)}, {"matrix": next(iter(_EXAMPLES.values()))})
    text, set_text = state.values["matrix"], lambda text: state.change({"matrix": text})
    result = use_result(partial(analyse, text.encode()), text)
    (remark, made_at), set_remark = solara.use_state(("", -1))

    def upload(file: list[Any]) -> None:
        name = f"The file {str(file[0])[:60]!r}"
        try:
            with hearing_warnings() as heard:
                set_text(
                    _read(bytes(file[1]), name).matrix.rename_axis(index=None).to_csv(float_format="%.15g").strip()
                )
            set_remark((" ".join(said for said in heard if name in said), state.version))  # the others come again
        except InputError as error:
            set_remark((f"{error} The file is not used, and the matrix in the box is as it was.", state.version))

    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Choice("Example", _EXAMPLES, text, set_text)
            TextBox("Matrix", text, set_text, "Each column is a stage now, and each row a stage one step later.")
            with solara.Div():
                Upload(label="Or read a CSV or Excel file:", most=_MOST_BYTES + 1, event_read=upload)
                with Tag("div", "upload", role="alert"):
                    if remark and made_at == state.version:
                        solara.Text(remark, classes=["refusal"])
                        solara.Button("Dismiss", lambda: set_remark(("", -1)), x_small=True)
        with solara.Div(classes=["results"]):
            Address(state)
            Status(result)
            with solara.Div(classes=["beside"]):
                with solara.Div(classes=["half"]):
                    with Tag("div", role="status"):
                        for heading, table in result.view["tables"].items() if result.is_finished else ():
                            Table(table, heading)
                    Picture(result, "cycle", "Life cycle", "42vh")
                Picture(result, "elasticities", "Elasticities", "60vh")
            Guide(*_GUIDE)
