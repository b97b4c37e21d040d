"""The functions that `pickdeck.engine` exports."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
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


class _Catalogue(Iterator[Event]):
    """Events that can say which others are near them."""

    def __init__(self, path: Path) -> None:
        self.entries = (replace(it, nearby=tuple(near)) for it, near in with_nearby(scan(path), lambda it: it.minute))

    def __next__(self) -> Event:
        return next(self.entries).load()

    def close(self) -> None:
        self.entries.close()


def read_events(path: str | PathLike[str]) -> Iterator[Event]:
    """The events of a Nordic file, or of a folder of .nor files and S-files."""
    return _Catalogue(Path(path))


def pick_events(events: Iterable[Event], settings: Settings) -> Iterator[Event]:
    """Each event picked and located, as `pickdeck pick` would write it. `settings` comes from `load_settings`.

    Given a list, or `read_events` itself, it leaves alone the onsets that belong to neighbouring events.
    """
    pipeline = Pipeline(settings)
    proposals = (pipeline.propose(it, pipeline.prepare(it, nearby=nearby)) for it, nearby in _with_nearby(events))
    return (without_networks(proposal.event) for proposal in proposals)


def _with_nearby(events: Iterable[Event]) -> Iterator[tuple[Event, list[Event]]]:
    if isinstance(events, _Catalogue):
        return ((entry.load(), entry.load_nearby()) for entry in events.entries)
    if isinstance(events, Collection):
        return with_nearby(events, lambda event: event.listed_time // 60 * 60)
    return ((event, []) for event in events)  # A stream may wait for this event's result before it gives the next.
