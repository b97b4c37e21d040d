"""Waveforms that arrive after their event has been picked."""

import time
from collections.abc import Collection
from dataclasses import dataclass

from ..waveforms.source import WaveformSource
from .workspace import Workspace

_MOST_EVENTS = 100
_FIRST_WAIT, _LONGEST_WAIT = 3.0, 120.0
_HOPE = 3600.0
"""Seconds for which an event that has some waveforms may get more."""


@dataclass
class _Awaited:
    since: float
    next_look: float = 0.0
    signature: str | None = None


class LateWaveforms:
    """An archive's files for today grow all the time, so the looks at an event become rarer as it ages."""

    def __init__(self, workspace: Workspace, listed: Collection[str]) -> None:
        """The latest of the `listed` events are awaited too, if they have no waveforms."""
        self._workspace = workspace
        self._awaited = {key: _Awaited(time.monotonic() - _HOPE) for key in list(listed)[-_MOST_EVENTS:]}

    def expect(self, key: str) -> None:
        self._awaited.pop(key, None)
        self._awaited[key] = _Awaited(time.monotonic())
        for oldest in list(self._awaited)[:-_MOST_EVENTS]:
            del self._awaited[oldest]

    def look(self) -> list[str]:
        """The keys of the unreviewed events whose waveform files are not those that they were picked from."""
        now, store, general = time.monotonic(), self._workspace.store, self._workspace.settings.general
        due, source, late = [key for key, it in self._awaited.items() if it.next_look <= now], None, []
        for key in due:
            awaited, row = self._awaited[key], store.summary(key)
            age = now - awaited.since
            if row and (row.status != "proposed" or (row.has_waveforms and age > _HOPE)):
                del self._awaited[key]
                continue
            awaited.next_look = now + _FIRST_WAIT
            if record := row and store.record(key):
                source = source or WaveformSource(general.waveforms, general.archive)
                signature = source.signature(record.proposal.catalogue)
                if awaited.signature is None:
                    is_late = self._workspace.has_other_files(record, source)
                else:
                    is_late = signature != awaited.signature
                awaited.signature = signature
                late += [key] * is_late
                awaited.next_look += min(age / 2, _LONGEST_WAIT) * (is_late or age > _HOPE * 2)
        return late
