"""The filters that a SeisComP filter string can name. All are causal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ..errors import PickdeckError
from . import Samples
from .filters import HIGHEST_CORNER, design, fit_band
from .moving import TINY, trailing_mean

Argument = Literal["order", "frequency", "time"]


@dataclass(frozen=True)
class Step:
    """A named filter: its arguments, and a function of the samples, the sampling rate and those."""

    arguments: tuple[Argument, ...]
    run: Callable[..., Samples]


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


def _remove_mean(samples: Samples, rate: float, seconds: float) -> Samples:
    return samples - _running_mean(samples, _count(seconds, rate))


def _taper(samples: Samples, rate: float, seconds: float) -> Samples:
    return samples * (1 - np.cos(np.pi * np.minimum(np.arange(len(samples)) / _count(seconds, rate), 1))) / 2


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


def _sta_lta(samples: Samples, rate: float, short: float, long: float) -> Samples:
    recent = _running_mean(np.abs(samples), _count(short, rate))
    return recent / (_running_mean(recent, _count(long, rate)) + TINY)


def _average(samples: Samples, rate: float, seconds: float) -> Samples:
    return trailing_mean(samples, _count(seconds, rate))


def _difference(samples: Samples, rate: float) -> Samples:
    return np.diff(samples, prepend=samples[0]) * rate


def _integral(samples: Samples, rate: float) -> Samples:
    return (np.cumsum(samples) - (samples + samples[0]) / 2) / rate


_CORNER: tuple[Argument, ...] = ("order", "frequency")
_BAND: tuple[Argument, ...] = (*_CORNER, "frequency")
STEPS = {
    "RMHP": Step(("time",), _remove_mean),
    "ITAPER": Step(("time",), _taper),
    "BW": Step(_BAND, partial(_butterworth, "bandpass")),
    "BW_BP": Step(_BAND, partial(_butterworth, "bandpass")),
    "BW_BS": Step(_BAND, partial(_butterworth, "bandstop")),
    "BW_HP": Step(_CORNER, partial(_butterworth, "highpass")),
    "BW_LP": Step(_CORNER, partial(_butterworth, "lowpass")),
    "BW_HLP": Step(_BAND, _high_then_low),
    "STALTA": Step(("time", "time"), _sta_lta),
    "AVG": Step(("time",), _average),
    "DIFF": Step((), _difference),
    "INT": Step((), _integral),
    "SELF": Step((), lambda samples, _rate: samples),
}
