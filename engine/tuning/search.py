"""A published picker's bands and windows, improved one parameter at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model import Pick, Wave
from ..model.errors import InputError
from ..model.guide import Guide
from ..model.methods import METHODS
from ..pipeline.picking import pick_wave
from ..settings import EVERYWHERE, Scope, Settings
from ..settings.schema import lookup
from ..signal import Samples
from ..waveforms.recording import Recording
from .changes import Changes, changed
from .moves import COMPANIONS, MOVES, SHARED_BY_WAVES
from .reviewed import ReviewedEvent, unfiltered
from .score import merit

_ROUNDS = 3
_MOST_RECORDS = 200
_LEAST_GAIN = 0.5
"""In picks. Finer gains only move the settings away from ones that are known to work."""
_CLEAR = 1.5
"""In standard errors. Dozens of values are tried, so some pass one standard error by chance."""
_QUIET_EVERY = 2
_QUIET_END, _QUIET_GUESS, _QUIET_START = 0.6, 4.0, 12.0
"""Seconds before the reviewed P: where the noise ends, where the picker is sent, and where the data must start."""


@dataclass(frozen=True)
class _Record:
    """One station of one event."""

    recording: Recording
    guide: Guide
    p: Pick | None
    """The engine's own, for an S."""
    answer: Pick


def search(
    examples: Sequence[ReviewedEvent], settings: Settings, method: str, wave: Wave, report: Callable[[str], None]
) -> Changes:
    """The changes that let a method pick one wave better."""
    records = _records(examples, settings, method, wave)
    if not records:
        return {}
    changes: Changes = {}
    merits = _merits(records, [settings], wave)[0]
    for _ in range(_ROUNDS):
        before = changes
        for name, neighbours in MOVES.get((METHODS[method].section(wave), wave), {}).items():
            report(f"{method} {wave}: {name}")
            now = lookup(name).value_in(changed(settings, changes).at(records[0].recording.station, wave))
            trials = list(_allowed(settings, [changes | _move(name, it, wave) for it in neighbours(now) if it != now]))
            results = _merits(records, [trial for _, trial in trials], wave)
            better = [at for at, result in enumerate(results) if _is_clear_gain(result - merits)]
            if better:
                best = max(better, key=lambda at, results=results: results[at].sum())
                changes, merits = trials[best][0], results[best]
        if changes == before:
            break
    return changes


def _move(name: str, value: Any, wave: Wave) -> Changes:
    scope = Scope(wave=wave) if name in SHARED_BY_WAVES else EVERYWHERE
    return {(scope, key): it for key, it in ({name: value} | COMPANIONS.get((name, value), {})).items()}


def _records(examples: Sequence[ReviewedEvent], settings: Settings, method: str, wave: Wave) -> list[_Record]:
    found = [
        (waveforms.recordings[station], guide, answer)
        for example in examples
        for waveforms in [example.waveforms_for(settings)]
        for station, guide in waveforms.guides.items()
        if (answer := example.answer(station, wave)) and settings.method(station, wave) == method
    ]
    spread = np.linspace(0, len(found) - 1, min(len(found), _MOST_RECORDS)).round().astype(int)
    records = [
        _Record(it, guide, pick_wave(unfiltered(it), guide, "P", settings).pick if wave == "S" else None, answer)
        for it, guide, answer in (found[at] for at in spread)
    ]
    # With an onset in every record, the laxest settings would always win.
    return records + list(filter(None, map(_noise_before, records[::_QUIET_EVERY] if wave == "P" else ())))


def _noise_before(record: _Record) -> _Record | None:
    """The record up to its P, if there is enough of that. Any pick in it is wrong."""
    onset, traces = record.answer.time, record.recording.traces
    if any(trace.start > onset - _QUIET_START for trace in traces):
        return None
    cut = tuple(replace(it, samples=it.samples[: it.index_at(onset - _QUIET_END) + 1]) for it in traces)
    return _Record(replace(record.recording, traces=cut), Guide(onset - _QUIET_GUESS), None, record.answer)


def _allowed(settings: Settings, trials: list[Changes]) -> Iterator[tuple[Changes, Settings]]:
    for changes in trials:
        try:
            yield changes, changed(settings, changes)
        except InputError:
            continue  # Out of range, or a window that ends before it starts.


def _merits(records: list[_Record], trials: list[Settings], wave: Wave) -> Samples:
    """A row for each trial. They take their turns at one record, so that they share its filtered traces."""
    merits = np.zeros((len(trials), len(records)))
    for column, record in enumerate(records):
        recording = unfiltered(record.recording)
        for row, trial in enumerate(trials):
            merits[row, column] = merit(pick_wave(recording, record.guide, wave, trial, record.p).pick, record.answer)
    return merits


def _is_clear_gain(differences: Samples) -> bool:
    """Whether the records gain more, together, than their gains and losses would add up to by chance."""
    return bool(differences.sum() > max(_LEAST_GAIN, _CLEAR * float(np.linalg.norm(differences))))
