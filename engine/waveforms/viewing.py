"""Waveforms made ready to look at: a station's best band, its onset strips, rotation and spectra."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..model import Pick, Wave
from ..model.errors import PickdeckError
from ..signal import Samples
from ..signal.filters import HIGHEST_CORNER, Band
from ..signal.moving import TINY
from .orientation import north_and_east
from .recording import Recording, Sensor, Trace

_LOWER_CORNERS = (0.02, 0.05, 0.2, 0.5, 1.0, 2.0, 4.0, 8.0, 15.0, 30.0, 60.0)
_BAND_RATIO = 4
_MICROSEISM = 0.5
_CLEAR_CONTRAST = 30.0
_LEAST_FULL_SCALE = math.log(5)
_USUAL_S_MINUS_P = 5.0


@dataclass(frozen=True, eq=False)
class Envelope:
    """A station's energy in its best band, summed so that any stretch's mean costs one subtraction."""

    band: Band
    clock: Trace
    summed: dict[Wave, Samples]

    def strip(self, wave: Wave, time: float, reach: float, cells: int) -> Samples:
        """The logarithm of the envelope over what came before, from 0 to 1, in `cells` to each side of a time.

        A wiggle one row high does not show a weak onset; this does. NaN marks a cell without data.
        """
        summed, clock = self.summed[wave], self.clock
        edges = (time + np.linspace(-reach, reach, 2 * cells + 1) - clock.start) * clock.rate
        means = np.diff(np.interp(edges, np.arange(len(summed)), summed)) / np.diff(edges)
        levels = 0.5 * np.log(np.maximum(means, TINY))
        levels[(edges[:-1] < 0) | (edges[1:] >= len(summed))] = np.nan
        middles = clock.start + (edges[:-1] + edges[1:]) / 2 / clock.rate
        for start, end in clock.gaps:
            levels[(middles >= start) & (middles <= end)] = np.nan
        known, before = (np.sort(part[np.isfinite(part)]) for part in (levels, levels[:cells]))
        if not len(known):
            return levels
        floor = min(part[int(share * len(part))] for part, share in ((known, 0.3), (before, 0.4)) if len(part))
        return np.clip((levels - floor) / max(known[-1] - floor, _LEAST_FULL_SCALE), 0, 1)


def s_minus_p(picked: float | None, predicted: float | None) -> float:
    """The time scale of a station's windows, from these two S−P times. A P picked on or after S must not shrink it."""
    if picked is None or picked <= 0:
        picked = predicted if predicted and predicted > 0 else _USUAL_S_MINUS_P
    return min(max(picked, min((predicted or 0) / 2, _USUAL_S_MINUS_P), 0.2), 120.0)


def envelope_of(sensor: Sensor, p: float, scale: float) -> Envelope:
    band = best_band(sensor.traces[0], p, scale)

    def summed(traces: tuple[Trace, ...]) -> Samples:
        return np.concatenate([[0], np.cumsum(sum(trace.filtered(band) ** 2 for trace in traces))])

    for_p = summed(sensor.traces[:1] if sensor.vertical else sensor.traces)
    return Envelope(
        band, sensor.traces[0], {"P": for_p, "S": summed(sensor.horizontals) if sensor.horizontals else for_p}
    )


def best_band(trace: Trace, p: float, scale: float) -> Band:
    """The two octaves in which what follows P stands highest above what came before, and which resolve S from P.

    It widens as long as the signal stays clear: high frequencies make an onset sharp, and S lies lower than P.
    """
    limit = HIGHEST_CORNER * trace.rate / 2
    lows = [low for low in _LOWER_CORNERS if min(_MICROSEISM, trace.rate / 50) <= low <= limit / 2]
    bands = [(low, min(low * _BAND_RATIO, round(limit, 2))) for low in lows if low * scale >= 2] or [(limit / 4, limit)]
    length = max(1.5 * scale, 1.0)
    try:
        frequencies, signal = spectrum(trace, p - 0.1 * length, p + length)
        noise = np.interp(frequencies, *spectrum(trace, p - 2.2 * length, p - 0.2 * length))
    except PickdeckError:
        return bands[len(bands) // 2]

    def contrast(band: Band) -> float:
        inside = (frequencies >= band[0]) & (frequencies <= band[1])
        return float(np.sum(signal[inside] ** 2) / (np.sum(noise[inside] ** 2) + TINY))

    contrasts = [contrast(band) for band in bands]
    best = first = last = contrasts.index(max(contrasts))
    clear = min(contrasts[best] / 3, _CLEAR_CONTRAST)
    while last + 1 < len(bands) and contrasts[last + 1] > clear:
        last += 1
    while first > 0 and contrasts[first - 1] > max(clear, _CLEAR_CONTRAST):
        first -= 1
    return bands[first][0], bands[last][1]


def spectrum(trace: Trace, start: float, end: float) -> tuple[Samples, Samples]:
    """Frequencies and the root of the power density at each, without the zero frequency."""
    samples = trace.samples[trace.index_at(start) : trace.index_at(end)]
    if len(samples) < 16:
        raise PickdeckError("too few samples for a spectrum")
    ramp = np.linspace(0, 1, len(samples))
    taper = np.sin(np.pi / 2 * np.minimum(10 * np.minimum(ramp, 1 - ramp), 1)) ** 2
    level = np.polynomial.polynomial.Polynomial.fit(ramp, samples, 1)(ramp)
    amplitudes = np.abs(np.fft.rfft((samples - level) * taper)) * math.sqrt(2 / (trace.rate * len(samples)))
    return np.fft.rfftfreq(len(samples), 1 / trace.rate)[1:], amplitudes[1:]


def rotated(sensor: Sensor, back_azimuth: float) -> Sensor:
    """The horizontals turned to radial, positive away from the source, and transverse."""
    if len(sensor.horizontals) < 2:
        raise PickdeckError("this sensor lacks a horizontal, and only north and east motion together can be rotated")
    north, east = north_and_east(sensor)
    first, second = sensor.horizontals
    cos, sin = math.cos(math.radians(back_azimuth)), math.sin(math.radians(back_azimuth))
    turned = {"R": -cos * north - sin * east, "T": sin * north - cos * east}
    faults = {"gaps": first.gaps + second.gaps, "clipped": first.clipped + second.clipped}
    traces = (
        replace(first, channel=first.channel[:-1] + name, samples=samples, orientation=None, **faults)
        for name, samples in turned.items()
    )
    return Sensor(sensor.vertical, tuple(traces))


def sensor_of(recording: Recording, pick: Pick | None) -> Sensor:
    """The instrument on which a pick was made, even if rotated; or else the best one."""
    channels = (pick.channel, pick.channel[:-1] + "?") if pick and pick.channel else ()
    found = (recording.sensor_with(channel, pick and pick.location) for channel in channels)
    return next(filter(None, found), recording.sensors()[0])
