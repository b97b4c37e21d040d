"""The two passes: an initial pick by the AIC, and a walk back from it to the foot of the rise."""

from dataclasses import dataclass

import numpy as np

from ...signal import Samples
from ...signal.aic import variance_aic
from ...signal.moving import local_maxima, local_minima, trailing_mean
from ..protocol import Curve
from .recipe import Recipe

_AIC_MARGIN = 2
_RIPPLE = 0.01
"""The share of the rise to the maximum below which a step in the function is not an onset."""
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
    peak = _chosen_maximum(values, round(recipe.checkwin * curve.rate), recipe.minfactor)
    since = max(0, peak - round(recipe.pickwin * curve.rate))
    rise = _without_fall(values[since : peak + 1])
    aic = variance_aic(rise, _AIC_MARGIN, _RIPPLE * float(np.ptp(rise)))[_AIC_MARGIN:-_AIC_MARGIN]
    if not len(aic):
        return None
    smoothed = trailing_mean(aic, round(recipe.aictsmooth * curve.rate))
    start = curve.start + (first + since + _AIC_MARGIN) / curve.rate
    onset, peak_time = start + int(smoothed.argmin()) / curve.rate, curve.start + (first + peak) / curve.rate
    return Initial(onset, peak_time, float(values[peak]), Curve("AIC", start, curve.rate, smoothed))


def _chosen_maximum(values: Samples, reach: int, share: float) -> int:
    """The highest, or the first within `reach` before it that has this share of its height."""
    peak = int(values.argmax())
    if peak <= 2 * _AIC_MARGIN:  # The tail of something before the window. The largest rise from there stands in.
        return int((values - np.minimum.accumulate(values)).argmax())
    maxima = local_maxima(values[:peak])
    rivals = maxima[(maxima >= max(peak - reach, 2 * _AIC_MARGIN)) & (values[maxima] >= share * values[peak])]
    return int(rivals[0]) if len(rivals) else peak


def _without_fall(values: Samples) -> Samples:
    """To the AIC the end of an earlier signal is a change like any other, so all before the low point is cut down."""
    lowest = int(values.argmin())
    return np.concatenate([np.minimum(values[:lowest], np.median(values[lowest:])), values[lowest:]])


def precise_pick(
    curve: Curve, window: tuple[float, float], peak_time: float, recipe: Recipe
) -> tuple[float | None, Curve]:
    """Back from the window's end, the first minimum at which the smoothed function is flat; and that function."""
    first, last = (index_in(curve, time) for time in window)
    values = curve.values
    smoothed = trailing_mean(values, round(recipe.tsmooth * curve.rate))
    shown = Curve(f"{curve.name}, smoothed", curve.start, curve.rate, smoothed)
    minima = local_minima(values[: last + 2])
    is_flat = smoothed[minima - 1] * (1 + recipe.aus) >= smoothed[minima]
    feet = minima[np.logical_and(minima >= first, is_flat) & (values[minima] <= _HIGHEST_FOOT * values[last])]
    if not len(feet):
        return None, shown
    foot = int(feet[-1])
    if recipe.precise.algorithm != "HOS":
        foot = min(last, foot + _floor_length(values[foot : max(last, index_in(curve, peak_time)) + 1]))
    return curve.start + foot / curve.rate, shown


def _floor_length(values: Samples) -> int:
    """For how many samples a rise stays a ripple. AR error is so smooth that its last minimum may lie far back."""
    return max(0, int(np.argmax(values > values[0] + _RIPPLE * (values.max() - values[0]))) - 1)
