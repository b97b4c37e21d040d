"""pickdeck's Python interface. Only the names exported here are promised to keep working."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Event, Origin, Pick, PickdeckError, format_event, load_settings, pick_events, read_events

__all__ = ["Event", "Origin", "Pick", "PickdeckError", "format_event", "load_settings", "pick_events", "read_events"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without NumPy."""
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
