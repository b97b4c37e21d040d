"""One schema, and readers for each format that users bring."""

from .layers import EVERYWHERE, Scope, Settings
from .load import load_settings
from .schema import Parameters

__all__ = ["EVERYWHERE", "Parameters", "Scope", "Settings", "load_settings"]
