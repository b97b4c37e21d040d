"""Every onset in a station's record, found with no idea of where the earthquake is."""

from dataclasses import dataclass

import numpy as np

from ..model import WAVES, Wave
from ..quality.rises import Rises
from ..settings import Settings
from ..signal import Samples
from ..waveforms.recording import Recording

_FAINTEST, _CLEAR = 2.0, 8.0
"""Rises, in standard deviations of the record's own."""
_STRONGEST = 1.3
_LEAST_SCATTER = 0.1
_SIGMAS_PER_MEDIAN = 1.4826
_IN_CODA = 0.25


@dataclass(frozen=True, eq=False)
class Onsets:
    """Those that may be one wave's at one station."""

    times: Samples
    strengths: Samples
    """0 for what noise often gives, and about 1 for a clear onset."""
    span: tuple[float, float]
    """The time that was searched."""


NO_ONSETS = Onsets(np.zeros(0), np.zeros(0), (0.0, 0.0))


def onsets_at(recording: Recording, s_minus_p: float, settings: Settings) -> list[Onsets]:
    """For P and for S, on the channels that the settings pick. `s_minus_p` is what is usual in the network."""
    found: dict[object, Rises | None] = {}

    def of(wave: Wave) -> Onsets:
        picking = settings.at(recording.station, wave).picking
        if not picking.pick or not (sensors := recording.sensors(picking.channels)):
            return NO_ONSETS
        if sensors[0] not in found:
            found[sensors[0]] = Rises.of(sensors[0], s_minus_p)
        rises = found[sensors[0]]
        return _peaks(rises, wave, picking.delay) if rises else NO_ONSETS

    return [of(wave) for wave in WAVES]


def _peaks(rises: Rises, wave: Wave, delay: float) -> Onsets:
    from scipy.signal import find_peaks

    rise, level = (curves[:, WAVES.index(wave)] for curves in (rises.rise, rises.level))
    if not (has_data := rise.any(axis=0)).any():
        return NO_ONSETS
    scatter = _SIGMAS_PER_MEDIAN * np.median(np.abs(rise[:, has_data]), axis=1, keepdims=True)
    by_band = rise / np.maximum(scatter, _LEAST_SCATTER)
    sizes = np.maximum(by_band.max(axis=0), by_band.sum(axis=0) / np.sqrt(len(by_band)))
    at, _ = find_peaks(sizes, height=_FAINTEST, distance=round(rises.span / rises.step / 2), prominence=1)
    strengths = np.minimum(np.log(sizes[at] / _FAINTEST) / np.log(_CLEAR / _FAINTEST), _STRONGEST)
    if wave == "P":  # It comes out of the quiet, where an S rises from the coda of its P.
        strengths /= 1 + _IN_CODA * np.maximum((level - rise)[by_band[:, at].argmax(axis=0), at], 0)
    first, last = rises.times[has_data][[0, -1]] - delay
    return Onsets(rises.times[at] - delay, strengths, (first, last))
