"""Open a saved model."""

import json
from pathlib import Path

from fishcore.errors import InputError
from fishcore.readers import read_text
from matrix_models.density.model import DensityModel
from matrix_models.density.stock_recruit import StockRecruitModel
from matrix_models.density.stored import MODEL_FORMAT

__all__ = ["load_model"]

_KINDS = {"age_structured": DensityModel, "stock_recruit": StockRecruitModel}


def load_model(path: Path | str) -> DensityModel | StockRecruitModel:
    """The model that `save` wrote.

    Args:
        path: The model's JSON file.

    Examples:
        >>> import fishsim, tempfile
        >>> model = fishsim.StockRecruitModel(
        ...     stock=100,
        ...     recruits_per_stock=fishsim.Rate(intercept=0.5),
        ...     next_stock=fishsim.Rate(intercept=0, terms={"stock": 0.5, "joining": 1}),
        ... )
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fishsim.load_model(model.save(f"{folder}/model.json")) == model
        True
    """
    text = read_text(path)
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Give a model from `fishsim matrix fit`.") from None
    if not isinstance(fields, dict) or not {"format_version", "kind"} <= fields.keys():
        raise InputError(f"{path} is not a saved model. Give one from `fishsim matrix fit`.")
    if (version := fields.pop("format_version")) not in range(1, MODEL_FORMAT + 1):
        raise InputError(f"{path} has format_version {version!r}, not 1 to {MODEL_FORMAT}. Upgrade fishsim.")
    try:
        return _KINDS.get(str(fields["kind"]), DensityModel)(**fields)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
