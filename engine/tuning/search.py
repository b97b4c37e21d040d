"""A published picker's bands and windows, improved one parameter at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..model import Pick, Wave
from ..pickers.protocol import Guide
from ..picking import pick_wave
from ..settings import EVERYWHERE, Scope, Settings
from ..settings.schema import lookup
from ..signal import Samples
from ..waveforms.recording import Recording
from .changes import Changes, changed
from .examples import Example, unfiltered
from .moves import MOVES, SHARED_BY_WAVES
from .score import merit

_ROUNDS = 3
_MOST_RECORDS = 200
_LEAST_GAIN = 0.5
"""In picks. Finer gains only move the settings away from ones that are known to work."""


@dataclass(frozen=True)
class _Record:
    """One station of one event."""

    recording: Recording
    guide: Guide
    p: Pick | None
    """The engine's own, for an S."""
    answer: Pick


def search(
    examples: Sequence[Example], settings: Settings, method: str, wave: Wave, report: Callable[[str], None]
) -> Changes:
    """The changes that let a method pick one wave better."""
    records = _records(examples, settings, method, wave)
    if not records:
        return {}
    changes: Changes = {}
    merits = _merits(records, [settings], wave)[0]
    for _ in range(_ROUNDS):
        before = changes
        for name, neighbours in MOVES[method, wave].items():
            report(f"{method} {wave}: {name}")
            key = (Scope(wave=wave) if name in SHARED_BY_WAVES else EVERYWHERE, name)
            now = lookup(name).value_in(changed(settings, changes).at(records[0].recording.station, wave))
            trials = list(_allowed(settings, [changes | {key: value} for value in neighbours(now) if value != now]))
            results = _merits(records, [trial for _, trial in trials], wave)
            better = [at for at, result in enumerate(results) if _is_clear_gain(result - merits)]
            if better:
                best = max(better, key=lambda at, results=results: results[at].sum())
                changes, merits = trials[best][0], results[best]
        if changes == before:
            break
    return changes


def _records(examples: Sequence[Example], settings: Settings, method: str, wave: Wave) -> list[_Record]:
    found = [
        (scene.recordings[station], guide, answer)
        for example in examples
        for scene in [example.scene_for(settings)]
        for station, guide in scene.guides.items()
        if (answer := example.answer(station, wave)) and settings.method(station, wave) == method
    ]
    spread = np.linspace(0, len(found) - 1, min(len(found), _MOST_RECORDS)).round().astype(int)
    return [
        _Record(it, guide, pick_wave(unfiltered(it), guide, "P", settings).pick if wave == "S" else None, answer)
        for it, guide, answer in (found[at] for at in spread)
    ]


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
    return bool(differences.sum() > max(_LEAST_GAIN, float(np.linalg.norm(differences))))
