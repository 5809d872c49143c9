"""The models on offer."""

from modelling.inference.description import ModelInfo
from modelling.inference.errors import FitError
from modelling.inference.models.sharma.info import SHARMA

MODELS: dict[str, ModelInfo] = {info.name: info for info in (SHARMA,)}


def model_info(name: str) -> ModelInfo:
    if name not in MODELS:
        raise FitError(f"There is no model called {name!r}. Choose from: {', '.join(MODELS)}.")
    return MODELS[name]
