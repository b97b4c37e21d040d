"""Values to lay over the settings."""

from typing import Any

from ..settings import Scope, Settings
from ..settings.layers import Layer

Changes = dict[tuple[Scope, str], Any]


def changed(settings: Settings, changes: Changes) -> Settings:
    """The settings with these values on top, or an InputError if they may not have them."""
    layer = Layer("pickdeck tune")
    for (scope, name), value in changes.items():
        layer.assign(name, value, scope=scope)
    return Settings((*settings.layers, layer))
