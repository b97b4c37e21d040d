"""Waveforms that arrive after their event has been picked."""

import time
from collections.abc import Collection
from dataclasses import dataclass

from ..waveforms.source import WaveformSource
from .workspace import Workspace

_MOST_EVENTS = 100
_FIRST_WAIT, _LONGEST_WAIT = 3.0, 60.0
_HOPE = 3600.0
"""Seconds for which a newly arrived event that has some waveforms may get more."""


@dataclass
class _Awaited:
    since: float
    next_look: float = 0.0
    signature: str | None = None


class LateWaveforms:
    def __init__(self, workspace: Workspace, listed: Collection[str]) -> None:
        """The latest of the `listed` events are awaited too, if they have no waveforms."""
        self._workspace = workspace
        self._awaited = {key: _Awaited(time.monotonic()) for key in list(listed)[-_MOST_EVENTS:]}
        self._arrived: set[str] = set()

    def expect(self, key: str) -> None:
        self._awaited.pop(key, None)
        self._awaited[key] = _Awaited(time.monotonic())
        self._arrived.add(key)
        for oldest in list(self._awaited)[:-_MOST_EVENTS]:
            self._give_up(oldest)

    def look(self) -> list[str]:
        """The keys of the unreviewed events whose waveform files are not those that they were picked from."""
        now, general = time.monotonic(), self._workspace.settings.general
        due = [key for key, awaited in self._awaited.items() if awaited.next_look <= now]
        source = WaveformSource.of_run(general) if due else None
        return [key for key in due if source and self._is_late(key, source, now)]

    def _is_late(self, key: str, source: WaveformSource, now: float) -> bool:
        awaited, store = self._awaited[key], self._workspace.store
        row, age = store.summary(key), now - awaited.since
        # An archive's files for today grow all the time, so the looks become rarer as the event ages.
        awaited.next_look = now + min(max(age / 4, _FIRST_WAIT), _LONGEST_WAIT)
        if row and (row.status != "proposed" or (row.has_waveforms and (age > _HOPE or key not in self._arrived))):
            self._give_up(key)
            return False
        if not (record := row and store.record(key)):
            return False
        before, awaited.signature = awaited.signature, source.signature(record.proposal.catalogue)
        return self._workspace.has_other_files(record, source) if before is None else before != awaited.signature

    def _give_up(self, key: str) -> None:
        del self._awaited[key]
        self._arrived.discard(key)
