"""The two passes: an initial pick by the AIC, and a walk back from it to the foot of the rise."""

from dataclasses import dataclass

import numpy as np

from ...signal.aic import variance_aic
from ...signal.moving import local_maxima, local_minima, trailing_mean
from ..protocol import Curve
from .recipe import Recipe

_AIC_MARGIN = 2
_HIGHEST_FOOT = 2.0
"""Times the function at the initial pick."""


@dataclass(frozen=True)
class Initial:
    """The first pass's onset, with the maximum that it leads up to."""

    time: float
    peak_time: float
    peak: float
    aic: Curve


def index_in(curve: Curve, time: float) -> int:
    """The nearest sample, held inside the curve."""
    return min(max(round((time - curve.start) * curve.rate), 0), len(curve.values) - 1)


def initial_pick(curve: Curve, window: tuple[float, float], recipe: Recipe) -> Initial | None:
    """The AIC's minimum before the function's maximum; None where the function only falls."""
    first, last = (index_in(curve, time) for time in window)
    values = curve.values[first : last + 1]
    peak = int(values.argmax())
    maxima = local_maxima(values[:peak])
    rivals = (maxima >= peak - recipe.checkwin * curve.rate) & (values[maxima] >= recipe.minfactor * values[peak])
    peak = int(maxima[rivals][0]) if rivals.any() else peak

    since = max(0, peak - round(recipe.pickwin * curve.rate))
    aic = variance_aic(values[since : peak + 1], _AIC_MARGIN)[_AIC_MARGIN:-_AIC_MARGIN]
    if not len(aic):
        return None
    smoothed = trailing_mean(aic, round(recipe.aictsmooth * curve.rate))
    start = curve.start + (first + since + _AIC_MARGIN) / curve.rate
    onset, peak_time = start + int(smoothed.argmin()) / curve.rate, curve.start + (first + peak) / curve.rate
    return Initial(onset, peak_time, float(values[peak]), Curve("AIC", start, curve.rate, smoothed))


def precise_pick(curve: Curve, window: tuple[float, float], recipe: Recipe) -> tuple[float | None, Curve]:
    """Back from the window's end, the first minimum at which the smoothed function is flat; and that function."""
    first, last = (index_in(curve, time) for time in window)
    values = curve.values
    smoothed = trailing_mean(values, round(recipe.tsmooth * curve.rate))
    minima = local_minima(values[: last + 2])
    is_flat = smoothed[minima - 1] * (1 + recipe.aus) >= smoothed[minima]
    feet = minima[np.logical_and(minima >= first, is_flat) & (values[minima] <= _HIGHEST_FOOT * values[last])]
    onset = curve.start + int(feet[-1]) / curve.rate if len(feet) else None
    return onset, Curve(f"{curve.name}, smoothed", curve.start, curve.rate, smoothed)
