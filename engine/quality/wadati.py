"""The Wadati line: S−P against P time, whose slope is Vp/Vs − 1 whatever the origin and the model."""

from dataclasses import dataclass

import numpy as np

from ..model import DIFFERENCE_ONLY, Event
from ..signal import Samples

_FEWEST_STATIONS = 3
_LEAST_VP_VS, _MOST_VP_VS = 1.3, 2.6
_INLIER_SPREADS = 3 * 1.4826
"""Three standard deviations, in median absolute deviations."""
_TIMING = 0.02
"""No pick is better than this, so no smaller offset makes an outlier."""


@dataclass(frozen=True)
class WadatiLine:
    """S−P = (`vp_vs` − 1) × (P − `intercept`)."""

    vp_vs: float
    intercept: float
    """The time at which S−P is zero: an estimate of the origin time."""
    points: dict[str, tuple[float, float]]
    """Each station's P time and S−P, whether or not its picks are in use."""
    offsets: dict[str, float]
    """Seconds by which each station's S−P lies above the line."""


def fit_wadati(event: Event, vp_vs: float | None = None) -> WadatiLine | None:
    """The line through the picks in use; None with fewer than three stations, or if no two give a rock's Vp/Vs.

    Where `vp_vs` is known, only the line's level is fitted.
    """
    points: dict[str, tuple[float, float]] = {}
    fitted: list[tuple[float, float]] = []
    for station in dict.fromkeys(pick.station for pick in event.picks):
        p, s = event.pick(station, "P"), event.pick(station, "S")
        # A wrong clock puts a point anywhere, and Pn and Sg have not come the same way.
        if p and s and DIFFERENCE_ONLY not in (p.weight, s.weight) and {p.branch, s.branch} != {"n", "g"}:
            points[station] = (p.time, s.time - p.time)
            fitted += [points[station]] if p.used and s.used else []
    if len(fitted) < _FEWEST_STATIONS:
        return None
    times, lags = np.array(fitted).T
    first = float(times.min())
    times = times - first
    line = (vp_vs - 1, float(np.median(lags - (vp_vs - 1) * times))) if vp_vs else _robust_line(times, lags)
    if line is None:
        return None
    slope, level = line
    offsets = {station: lag - level - slope * (time - first) for station, (time, lag) in points.items()}
    return WadatiLine(1 + slope, first - level / slope, points, offsets)


def _robust_line(x: Samples, y: Samples) -> tuple[float, float] | None:
    """Slope and level: Theil and Sen's over the plausible pairs, then least squares on the points near that."""
    left, right = np.nonzero(x[:, None] < x)
    slopes = (y[right] - y[left]) / (x[right] - x[left])
    plausible = slopes[_is_plausible(slopes)]
    if not len(plausible):
        return None
    slope = float(np.median(plausible))
    level = float(np.median(y - slope * x))
    misfits = np.abs(y - level - slope * x)
    near = misfits <= max(_INLIER_SPREADS * np.median(misfits), _TIMING)
    if np.ptp(x[near]) > _TIMING:
        refined = np.polyfit(x[near], y[near], 1)
        if _is_plausible(refined)[0]:
            return float(refined[0]), float(refined[1])
    return slope, level


def _is_plausible(slopes: Samples) -> np.ndarray:
    return (slopes >= _LEAST_VP_VS - 1) & (slopes <= _MOST_VP_VS - 1)
