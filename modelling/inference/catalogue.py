"""The models on offer."""

from modelling.inference.description import ModelInfo
from modelling.inference.errors import FitError
from modelling.inference.models.banholzer.info import BANHOLZER
from modelling.inference.models.brauner.info import BRAUNER
from modelling.inference.models.ge.info import GE
from modelling.inference.models.later_period.info import LATER_PERIOD
from modelling.inference.models.sharma.info import SHARMA

MODELS: dict[str, ModelInfo] = {
    info.name: info for info in (SHARMA, BRAUNER, BANHOLZER, GE, LATER_PERIOD)
}


def model_info(name: str) -> ModelInfo:
    if name not in MODELS:
        raise FitError(f"There is no model called {name!r}. Choose from: {', '.join(MODELS)}.")
    return MODELS[name]
