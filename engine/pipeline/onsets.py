"""Every onset in a station's record, found with no idea of where the earthquake is."""

from dataclasses import dataclass, replace

import numpy as np

from ..model import WAVES
from ..pickers.consensus.bank import Bank, mean_between
from ..settings import Settings
from ..signal import Samples
from ..waveforms.recording import Recording, Sensor

_SHORT, _LONG, _APART = 3, 9, 4
"""In precisions: the times after an onset that are held against twice as much before it, and that between two."""
_SETTLING = 0.6
"""Seconds for which the filters ring."""
_FAINTEST, _CLEAR = 2.0, 10.0
"""Rises, in standard deviations of the record's own."""
_STRONGEST = 1.3
"""So that one loud station does not outvote two others."""
_ALONE = 0.85
"""What a rise counts for that shows in only one band, or over only one length."""
_LEAST_SCATTER, _SIGMAS_PER_MEDIAN = 0.1, 1.4826
_SILENCE = 1e-30


@dataclass(frozen=True, eq=False)
class Onsets:
    """Those that may be one wave's at one station."""

    times: Samples
    strengths: Samples
    """0 for what noise often gives, and about 1 for a clear onset."""
    span: tuple[float, float]
    """The time that was searched."""


NO_ONSETS = Onsets(np.zeros(0), np.zeros(0), (0.0, 0.0))


def onsets_at(recording: Recording, precision: float, settings: Settings) -> list[Onsets]:
    """For P and for S, to about `precision` seconds, on the channels that the settings pick, less their `delay`."""
    pickings = [settings.at(recording.station, wave).picking for wave in WAVES]
    sensors = [next(iter(recording.sensors(it.channels)), None) if it.pick else None for it in pickings]
    found = {sensor: _onsets_on(sensor, precision) for sensor in set(sensors) if sensor}
    onsets = (found[sensor][wave] if sensor else NO_ONSETS for wave, sensor in enumerate(sensors))
    return [replace(it, times=it.times - picking.delay) for it, picking in zip(onsets, pickings, strict=True)]


def _onsets_on(sensor: Sensor, precision: float) -> list[Onsets]:
    """P on the vertical and S on the horizontals, or both on what there is."""
    from scipy.signal import find_peaks

    trace, margin = sensor.traces[0], _SHORT * precision
    times = np.arange(trace.start + _SETTLING + margin, trace.end - margin, precision / 2)
    if len(times) < 6 * _LONG:
        return [NO_ONSETS, NO_ONSETS]
    bank = Bank(sensor, 0, len(trace.samples))
    sums = np.stack([bank.sums[0], bank.sums[bank.has_both :].mean(axis=0)])
    at = bank.frame_at(times)
    rises = [_rises(bank, sums, at, length * precision) for length in (_SHORT, _LONG)]
    sizes = np.maximum(np.mean(rises, axis=0), _ALONE * np.max(rises, axis=0))
    sizes *= ~bank.in_gap[np.minimum(at, bank.frames - 1)]

    def peaks_of(size: Samples) -> Onsets:
        peaks, _ = find_peaks(size, height=_FAINTEST, distance=2 * _APART, prominence=1)
        strengths = np.log(size[peaks] / _FAINTEST) / np.log(_CLEAR / _FAINTEST)
        return Onsets(times[peaks], np.minimum(strengths, _STRONGEST), (float(times[0]), float(times[-1])))

    return [peaks_of(size) for size in sizes]


def _rises(bank: Bank, sums: Samples, at: np.ndarray, seconds: float) -> Samples:
    """By how much the energy rises at each frame, in the octave or the three octaves that show it best."""
    count = max(round(seconds / bank.step), 2)
    sums = sums[:, bank.widths >= min(1 / seconds, bank.widths.max())]  # A narrower band cannot rise so quickly.
    after = mean_between(sums, at, np.minimum(at + count, bank.frames))
    before = mean_between(sums, np.maximum(at - 2 * count, 0), at)
    narrow = _standardised(np.log((after + _SILENCE) / (before + _SILENCE)))
    padded = np.pad(narrow, ((0, 0), (1, 1), (0, 0)))
    wide = _standardised(padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:])
    return np.maximum(wide.max(axis=1), _ALONE * narrow.max(axis=1))


def _standardised(values: Samples) -> Samples:
    values = values - np.median(values, axis=-1, keepdims=True)
    return values / np.maximum(_SIGMAS_PER_MEDIAN * np.median(np.abs(values), axis=-1, keepdims=True), _LEAST_SCATTER)
