"""Finds a second earthquake from much the same place, which may be too faint to tell at any one station."""

import math
from collections.abc import Iterable
from statistics import median

import numpy as np

from ..signal import Samples
from ..waveforms.recording import Sensor
from .rises import Rises
from .second_event import LEAST_SHARE, REACH

_STEP = 0.05
_LEEWAY, _LEEWAY_SHARE = 0.1, 0.15
"""Seconds, plus a share of S−P, by which the stations' delays may differ."""
_CODA_SHARE = 0.25
_NOISE, _NOISE_OF_ONE = 1.0, 2.2
"""What the stack reaches by chance: the first, plus the second over the root of the number of stations."""
_CLEAR = 3.0
"""No station counts for more than this, or than its own event does. So a knock at one station is no earthquake."""


def repeat_delay(stations: Iterable[tuple[Sensor, float, float]]) -> float | None:
    """Seconds from the event to a time at which its pattern of P and S shows again. Give each station's two times."""
    found = [(curves, p, s) for sensor, p, s in stations if (curves := Rises.of(sensor, s - p))]
    if not found:
        return None
    lag = median(s - p for _, p, s in found)
    delays = np.arange(-REACH - lag, REACH + 2 * lag, _STEP)
    stack = np.mean([_likeness(*each, delays, _LEEWAY + _LEEWAY_SHARE * lag) for each in found], axis=0)
    if stack.max() < _NOISE + _NOISE_OF_ONE / math.sqrt(len(found)):
        return None
    return round(float(np.median(delays[stack == stack.max()])), 2)


def _likeness(curves: Rises, p: float, s: float, delays: Samples, leeway: float) -> Samples:
    """For each delay, the rise at P plus that at S, in the band in which the event itself is clearest."""
    from scipy.ndimage import maximum_filter1d

    times = curves.times
    is_onset = np.abs(times - np.array([[p], [s]])) <= curves.span / 2
    own = np.where(is_onset, curves.rise, 0).max(axis=2).sum(axis=1)
    rise, level = curves.rise[own.argmax()], curves.level[own.argmax()]
    is_own = (times > p - curves.span) & (times < s + curves.span + _CODA_SHARE * (s - p))

    def delayed(curve: Samples, onset: float) -> Samples:
        widened = maximum_filter1d(np.where(is_own, 0, curve), 2 * int(leeway / curves.step) + 1)
        return np.interp(delays, times - onset, widened, 0, 0)

    is_large = delayed(level[1], s) > level[is_onset].max(initial=0) + math.log(LEAST_SHARE)
    return np.minimum(delayed(rise[0], p) + delayed(rise[1], s), max(own.max(), _CLEAR)) * is_large
