"""The pickers by name. Each is imported when it is first used."""

from importlib import import_module
from typing import cast

from .protocol import Picker

_MODULES = {
    "consensus": "consensus",
    "kurtosis": "kurtosis",
    "hos-ar": "hos_ar",
    "s-aic": "saic",
    "s-aic-v": "saic_vertical",
}
METHODS = tuple(_MODULES)


def picker(method: str) -> Picker:
    return cast(Picker, import_module(f".{_MODULES[method]}", __package__))
