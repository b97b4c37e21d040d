"""The filters that a SeisComP filter string can name. All are causal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ..model.errors import PickdeckError
from . import Samples, seismometers
from .filters import HIGHEST_CORNER, design, fit_band
from .moving import TINY, trailing_mean, trailing_rank, trailing_sum

Argument = Literal["order", "frequency", "time", "octaves", "damping", "type", "number"]


@dataclass(frozen=True)
class Step:
    """A named filter: its arguments, and a function of the samples, the sampling rate and those."""

    arguments: tuple[Argument, ...]
    run: Callable[..., Samples]
    defaults: tuple[float, ...] = ()
    """Of the last arguments."""


def in_hertz(corner: float, rate: float) -> float:
    """A negative corner is a fraction of the sampling rate."""
    return -corner * rate if corner < 0 else corner


def _count(seconds: float, rate: float) -> int:
    return max(1, round(seconds * rate))


def _running_mean(values: Samples, length: int) -> Samples:
    """Cumulative over the first `length` samples, and then recursive with weight 1 / `length`."""
    from scipy.signal import lfilter

    head = np.cumsum(values[:length]) / np.arange(1, min(length, len(values)) + 1)
    if len(values) <= length:
        return head
    kept = 1 - 1 / length
    return np.concatenate([head, lfilter([1 / length], [1, -kept], values[length:], zi=[kept * head[-1]])[0]])


def _over_time(statistic: Callable[[Samples, int], Samples]) -> Step:
    return Step(("time",), lambda samples, rate, seconds: statistic(samples, _count(seconds, rate)))


def _taper(samples: Samples, rate: float, seconds: float, offset: float) -> Samples:
    share = (1 - np.cos(np.pi * np.minimum(np.arange(len(samples)) / _count(seconds, rate), 1))) / 2
    return (samples - offset) * share + offset


def _butterworth(kind: str, samples: Samples, rate: float, order: float, *corners: float) -> Samples:
    from scipy.signal import sosfilt

    hertz = [in_hertz(corner, rate) for corner in corners]
    if len(hertz) == 1:
        fitted = hertz[0] if hertz[0] < rate / 2 else HIGHEST_CORNER * rate / 2
    elif hertz[0] < hertz[1]:
        fitted = fit_band((hertz[0], hertz[1]), rate)
    else:
        raise PickdeckError(f"at {rate:g} samples a second the corners {hertz[0]:g} and {hertz[1]:g} Hz do not rise")
    # As if the first value had always been there, so that an offset does not make the filter ring.
    level = samples[0]
    passed = level if kind in ("lowpass", "bandstop") else 0.0
    return np.asarray(sosfilt(design(int(order), fitted, kind, rate), samples - level)) + passed


def _high_then_low(samples: Samples, rate: float, order: float, low: float, high: float) -> Samples:
    return _butterworth("lowpass", _butterworth("highpass", samples, rate, order, low), rate, order, high)


def _envelope(samples: Samples, rate: float, centre: float, octaves: float, order: float) -> Samples:
    """Exact for a wave of the band's central frequency, whose last two samples give its amplitude."""
    hertz = min(in_hertz(centre, rate), HIGHEST_CORNER * rate / 2)
    wave = _butterworth("bandpass", samples, rate, order, hertz / 2 ** (octaves / 2), hertz * 2 ** (octaves / 2))
    turn = 2 * np.pi * hertz / rate
    return np.hypot(wave, (wave * np.cos(turn) - np.r_[0, wave[:-1]]) / np.sin(turn))


def _sta_lta(samples: Samples, rate: float, short: float, long: float) -> Samples:
    recent = _running_mean(np.abs(samples), _count(short, rate))
    return recent / (_running_mean(recent, _count(long, rate)) + TINY)


def _sta_held_lta(samples: Samples, rate: float, short: float, long: float, on: float, off: float) -> Samples:
    """The long average stands still from when the ratio passes `on` until it falls below `off`."""
    length, level, is_triggered, ratios = _count(long, rate), 0.0, False, []
    for count, recent in enumerate(_running_mean(np.abs(samples), _count(short, rate)).tolist(), 1):
        if not is_triggered:
            level += (recent - level) / min(count, length)
        ratios.append(recent / (level + TINY))
        is_triggered = ratios[-1] >= off if is_triggered else ratios[-1] > on
    return np.array(ratios)


def _duration(samples: Samples, rate: float, on: float, off: float) -> Samples:
    """The time since the samples passed `on`, until they fall below `off`."""
    count, counts = 0, []
    for value in samples.tolist():
        count = count + 1 if (value >= off if count else value > on) else 0
        counts.append(count)
    return np.array(counts) / rate


def _cut_off(samples: Samples, _rate: float, delta: float) -> Samples:
    steps = np.diff(samples, prepend=samples[0])
    return np.where(np.abs(steps) > delta, samples - steps / 2, samples)


def _gaussian(samples: Samples, _rate: float, mean: float, deviation: float) -> Samples:
    """Seeded, like the uniform noise, so that a rerun gives the same picks."""
    return mean + deviation * np.random.default_rng(0).standard_normal(len(samples))


def _uniform(samples: Samples, _rate: float, least: float, most: float) -> Samples:
    return least + (most - least) * np.random.default_rng(0).random(len(samples))


def _difference(samples: Samples, rate: float) -> Samples:
    return np.diff(samples, prepend=samples[0]) * rate


def _integral(samples: Samples, rate: float, a: float) -> Samples:
    """By trapezoids where `a` is 0, and by Simpson's rule where it is 1."""
    from scipy.signal import lfilter

    return np.asarray(lfilter(np.array([3 - a, 2 * (3 + a), 3 - a]) / (6 * rate), [1, 0, -1], samples))


_CORNER: tuple[Argument, ...] = ("order", "frequency")
_BAND: tuple[Argument, ...] = (*_CORNER, "frequency")
STEPS = {
    "RM": _over_time(_running_mean),
    "RMHP": _over_time(lambda samples, length: samples - _running_mean(samples, length)),
    "ITAPER": Step(("time", "number"), _taper, (0,)),
    "BW": Step(_BAND, partial(_butterworth, "bandpass")),
    "BW_BP": Step(_BAND, partial(_butterworth, "bandpass")),
    "BW_BS": Step(_BAND, partial(_butterworth, "bandstop")),
    "BW_HP": Step(_CORNER, partial(_butterworth, "highpass")),
    "BW_LP": Step(_CORNER, partial(_butterworth, "lowpass")),
    "BW_HLP": Step(_BAND, _high_then_low),
    "BPENV": Step(("frequency", "octaves", "order"), _envelope, (1, 4)),
    "STALTA": Step(("time", "time"), _sta_lta),
    "STALTA2": Step(("time", "time", "number", "number"), _sta_held_lta),
    "DURATION": Step(("number", "number"), _duration),
    "AVG": _over_time(trailing_mean),
    "SUM": _over_time(trailing_sum),
    "MIN": _over_time(partial(trailing_rank, share=0)),
    "MEDIAN": _over_time(partial(trailing_rank, share=0.5)),
    "MAX": _over_time(partial(trailing_rank, share=1)),
    "CUTOFF": Step(("number",), _cut_off),
    "DIFF": Step((), _difference),
    "INT": Step(("number",), _integral, (0,)),
    "WA": Step(("type", "number", "time", "damping"), seismometers.pendulum, (1, 2080, 0.8, 0.7)),
    "SM5": Step(("type",), partial(seismometers.pendulum, gain=1, period=5, damping=0.707), (1,)),
    "WWSSN_SP": Step(("type",), partial(seismometers.wwssn, seismometers.WWSSN_SP), (1,)),
    "WWSSN_LP": Step(("type",), partial(seismometers.wwssn, seismometers.WWSSN_LP), (1,)),
    "RND": Step(("number", "number"), _gaussian),
    "RUD": Step(("number", "number"), _uniform),
    "SR": Step((), lambda samples, rate: np.full(len(samples), rate)),
    "DT": Step((), lambda samples, rate: np.full(len(samples), 1 / rate)),
    "SELF": Step((), lambda samples, _rate: samples),
}
