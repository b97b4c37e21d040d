"""Finds where a station's P and S show best when both are slid along its record by the same time."""

import math
from typing import NamedTuple

import numpy as np

from ..signal import Samples
from ..signal.filters import Band
from ..waveforms.recording import Sensor, Trace

_BANDS, _ORDER = ((2.0, 8.0), (6.0, 20.0), (15.0, 45.0)), 2
_BLOCKS = 8
"""On each side of an onset."""
_SHORTEST, _LONGEST = 0.3, 3.0
"""Seconds that they span, which is otherwise half of S−P."""
_CLEAR_RISE, _CLEAR_LEVEL = math.log(3), math.log(5)
"""In energy: over the blocks just before, and over the record's median."""
_BETTER = math.log(3)


class Onsets(NamedTuple):
    """Their times, where they are clear."""

    p: float | None = None
    s: float | None = None


def slid_onsets(sensor: Sensor, p: float, s: float, leeway: float) -> Onsets:
    """None of them unless they show clearly better over `leeway` seconds from the times given than within it."""
    first = sensor.traces[0]
    block = max(first.count(min(max((s - p) / 2, _SHORTEST), _LONGEST) / _BLOCKS), 2)
    step = block / first.rate
    lag, count = round((s - p) / step), len(first.samples) // block
    if not 0 < lag < count - 3 * _BLOCKS:
        return Onsets()
    bands = [band for band in _BANDS if band[0] < first.rate / 4] or [(first.rate / 16, first.rate / 4)]
    waves = (first,), sensor.horizontals or (first,)
    curves = np.array([[_rise_and_level(traces, band, block) for traces in waves] for band in bands])
    # The level keeps a loud S from passing for P.
    by_band = curves[:, 0, 0, :-lag] + curves[:, 1, :, lag:].sum(axis=1)
    clearest = by_band.max(axis=1).argmax()
    ((p_rise, p_level), (s_rise, s_level)), scores = curves[clearest], by_band[clearest]
    is_on_time = np.abs(first.start + step * np.arange(len(scores)) - p) <= leeway
    best = int(scores.argmax())
    shows_on_time = (np.minimum(p_rise[:-lag], s_rise[lag:])[is_on_time] >= _CLEAR_RISE).any()
    if shows_on_time or scores[best] < scores[is_on_time].max(initial=0) + _BETTER:
        return Onsets()

    def onset(rise: Samples, level: Samples, near: int) -> float | None:
        start = max(near - lag // 3, 0)
        at = start + int(rise[start : near + lag // 3 + 1].argmax())
        is_clear = rise[at] >= _CLEAR_RISE and level[at] >= _CLEAR_LEVEL
        return round(first.time_at(at * block), 2) if is_clear else None

    return Onsets(onset(p_rise, p_level, best), onset(s_rise, s_level, best + lag))


def _rise_and_level(traces: tuple[Trace, ...], band: Band, block: int) -> tuple[Samples, Samples]:
    """At the start of each block. Means of logarithms, so that a spike counts for little; 0 near edges and gaps."""
    trace, count = traces[0], len(traces[0].samples) // block
    energy = sum(np.square(it.filtered(band, _ORDER)[: count * block]) for it in traces)
    logs = np.log(np.reshape(energy, (count, block)).mean(axis=1) + np.finfo(float).tiny)
    logs -= np.median(logs)
    logs[: _BLOCKS // 2] = np.nan  # The filter rings at the start.
    for start, end in (gap for it in traces for gap in it.gaps):
        logs[trace.index_at(start) // block : trace.index_at(end) // block + 2] = np.nan
    means = (
        np.convolve(np.pad(logs, (_BLOCKS, _BLOCKS - 1), constant_values=np.nan), np.ones(_BLOCKS), "valid") / _BLOCKS
    )
    rise = means[_BLOCKS:] - means[:-_BLOCKS]
    return np.nan_to_num(rise), np.where(np.isnan(rise), 0, means[_BLOCKS:])
