"""The functions that `pickdeck.engine` exports."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path

from .formats.nordic import format_event, scan
from .formats.nordic.names import without_networks
from .model import Event, Origin, Pick
from .model.errors import PickdeckError
from .pipeline.neighbours import with_nearby
from .pipeline.stages import Pipeline
from .settings import Settings, load_settings

__all__ = ["Event", "Origin", "Pick", "PickdeckError", "format_event", "load_settings", "pick_events", "read_events"]


def read_events(path: str | PathLike[str]) -> Iterator[Event]:
    """The events of a Nordic file, or of a folder of .nor files and S-files."""
    return (entry.load() for entry in scan(Path(path)))


def pick_events(events: Iterable[Event], settings: Settings) -> Iterator[Event]:
    """Each event picked and located, as `pickdeck pick` would write it. `settings` comes from `load_settings`."""
    pipeline = Pipeline(settings)
    listed = with_nearby(events, lambda event: event.listed_time // 60 * 60)
    proposals = (pipeline.propose(event, pipeline.prepare(event, nearby=nearby)) for event, nearby in listed)
    return (without_networks(proposal.event) for proposal in proposals)
