"""By how much a station's energy rises at each moment, in a few bands, where P shows and where S does."""

from dataclasses import dataclass

import numpy as np

from ..signal import Samples
from ..signal.filters import Band
from ..waveforms.recording import Sensor, Trace

_BANDS, _ORDER = ((2.0, 8.0), (6.0, 20.0), (15.0, 45.0)), 2
_BLOCKS = 8
"""On each side of an onset."""
_SHORTEST, _LONGEST = 0.3, 3.0
"""Seconds that they span, which is otherwise half of S−P."""


@dataclass(frozen=True, eq=False)
class Rises:
    """The axes are band, wave (P, then S) and time. Values are logarithms of energy, and 0 near edges and gaps."""

    times: Samples
    rise: Samples
    """Over the time just before."""
    level: Samples
    """Over the record's median."""

    @classmethod
    def of(cls, sensor: Sensor, s_minus_p: float) -> "Rises | None":
        """None for a record that is too short."""
        first = sensor.traces[0]
        block = max(first.count(min(max(s_minus_p / 2, _SHORTEST), _LONGEST) / _BLOCKS), 2)
        step, count = block / first.rate, len(first.samples) // block
        if not 0 < round(s_minus_p / step) < count - 3 * _BLOCKS:
            return None
        bands = [band for band in _BANDS if band[0] < first.rate / 4] or [(first.rate / 16, first.rate / 4)]
        waves = (first,), sensor.horizontals or (first,)
        curves = np.array([[_rise_and_level(traces, band, block) for traces in waves] for band in bands])
        return cls(first.start + step * np.arange(count), curves[:, :, 0], curves[:, :, 1])

    @property
    def step(self) -> float:
        return float(self.times[1] - self.times[0])

    @property
    def span(self) -> float:
        """The seconds over which a rise is measured."""
        return _BLOCKS * self.step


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
