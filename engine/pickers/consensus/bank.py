"""One sensor's energy in octave bands, summed along time so that any window's mean costs one subtraction."""

from collections.abc import Sequence
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from ...signal import Samples
from ...signal.filters import HIGHEST_CORNER, Band, design
from ...waveforms.recording import Sensor

_ORDER = 2
"""Steeper filters delay an onset more than they clean it."""
_FRAME_RATE = 100.0
_LOWEST, _LOWEST_AT_LOW_RATES, _LOW_RATE = 0.75, 0.375, 45.0
_HIGHEST = 400.0
_NARROWEST = 1.4
_RINGING = 0.5
_BLOCK = 16.0
"""Stretches start and end at multiples of this, so that P, S and both passes mostly ask for the same one."""


class Bank:
    """A stretch of one sensor, in frames of about 0.01 s. Arrays are indexed by component, band and frame."""

    def __init__(self, sensor: Sensor, first: int, stop: int) -> None:
        trace = sensor.traces[0]
        self.rate, self.start = trace.rate, trace.time_at(first)
        self.hop = max(1, int(trace.rate / _FRAME_RATE + 0.01))
        self.step = self.hop / trace.rate
        self.frames = (stop - first) // self.hop
        self.has_both = bool(sensor.vertical and sensor.horizontals)
        """Whether the first component is a vertical and the rest are horizontals."""
        samples = np.stack([trace.samples[first : first + self.frames * self.hop] for trace in sensor.traces])
        samples = samples - samples[:, : trace.count(0.25)].mean(axis=1, keepdims=True, dtype=float)
        self._samples = samples / np.maximum(np.abs(samples).max(axis=1, keepdims=True), 1e-300)
        self._passed: dict[Band, Samples] = {}
        self.in_gap = self._covered([gap for trace in sensor.traces for gap in trace.gaps])

        self.bands = _octaves(trace.rate)
        self.widths = np.array([high - low for low, high in self.bands])
        self.octaves = np.log2([low * high for low, high in self.bands]) / 2
        power = np.empty((len(samples), len(self.bands), samples.shape[1]))
        for at, band in enumerate(self.bands):
            np.square(self._filter(band), out=power[:, at])
        self.sums = self.summed(power)

    def frame_at(self, times: Samples | float) -> np.ndarray:
        """The nearest boundary between frames, held inside the stretch."""
        return np.minimum(np.maximum(np.rint((times - self.start) / self.step).astype(int), 0), self.frames)

    def passed(self, band: Band) -> Samples:
        """The components' samples in any band."""
        if band not in self._passed:
            self._passed[band] = self._filter(band)
        return self._passed[band]

    def summed(self, power: Samples) -> Samples:
        """Running totals by frame, from zero. A gap counts as the usual level, so that its end is no onset."""
        if self.hop > 1:
            power = power.reshape(*power.shape[:-1], -1, self.hop) @ np.full(self.hop, 1 / self.hop)
        if self.in_gap.any() and not self.in_gap.all():
            usual = 2 * np.median(power[..., ~self.in_gap], axis=-1, keepdims=True)
            power = np.where(self.in_gap, usual, power)
        sums = np.zeros((*power.shape[:-1], self.frames + 1))
        np.cumsum(power, axis=-1, out=sums[..., 1:])
        return sums

    def blocks(self, start: float, end: float, length: float) -> Samples:
        """The mean energy of half-overlapping blocks; at least one, however little of the stretch is there."""
        count = min(max(round(length / self.step), 1), self.frames)
        first = min(int(self.frame_at(start)), self.frames - count)
        firsts = np.arange(first, max(int(self.frame_at(end)) - count, first) + 1, max(count // 2, 1))
        return mean_between(self.sums, firsts, firsts + count)

    def _filter(self, band: Band) -> Samples:
        from scipy.signal import sosfilt

        return np.asarray(sosfilt(design(_ORDER, band, "bandpass", self.rate), self._samples))

    def _covered(self, gaps: Sequence[tuple[float, float]]) -> np.ndarray:
        covered = np.zeros(self.frames, dtype=bool)
        for start, end in gaps:
            covered[self.frame_at(start) : self.frame_at(end + _RINGING)] = True
        return covered


_BANKS: WeakKeyDictionary[Sensor, dict[tuple[int, int], Bank]] = WeakKeyDictionary()
"""They live as long as their sensors do."""


def bank_of(sensor: Sensor, start: float, end: float) -> Bank:
    """A bank that covers at least this time, as far as there are data."""
    trace = sensor.traces[0]
    block = trace.count(_BLOCK)
    first, stop = trace.index_at(start) // block * block, (trace.index_at(end) // block + 1) * block
    key, banks = (first, min(stop, len(trace.samples))), _BANKS.setdefault(sensor, {})
    if key not in banks:
        banks[key] = Bank(sensor, *key)
    return banks[key]


def mean_between(sums: Samples, first: np.ndarray, stop: np.ndarray) -> Samples:
    """The mean energy from one frame up to another."""
    return np.maximum(sums.take(stop, axis=-1) - sums.take(first, axis=-1), 0) / np.maximum(stop - first, 1)


@lru_cache
def _octaves(rate: float) -> tuple[Band, ...]:
    top = min(HIGHEST_CORNER * rate / 2, _HIGHEST)
    lowest = min(_LOWEST if rate >= _LOW_RATE else _LOWEST_AT_LOW_RATES, top / 4)
    return tuple((low, min(2 * low, top)) for low in (lowest * 2**k for k in range(12)) if low * _NARROWEST < top)
