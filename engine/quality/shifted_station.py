"""Finds a station whose P and S are both late, or both early, by the same time: what a wrong clock does."""

from dataclasses import replace

import numpy as np

from ..formats.station0 import StationFile
from ..location import builtin
from ..location.problem import Fit, Problem
from ..location.search import search
from ..model import UNUSED, Event

_FEWEST_OTHER_STATIONS, _FEWEST_OTHER_PICKS = 4, 7
_MODEL_SHARE = 0.08
"""Of P's travel time. So much may be the velocity model's fault."""
S_OVER_P = 0.62, 1.38
"""A clock delays S as much as P. Slow rock delays it 1.73 times as much, and a misread P not at all."""
_BETTER, _STANDS_OUT = 2.0, 5.0
"""Without the station the RMS must fall by the first factor, and lie under its offset by the second."""
_LEAST_RMS_SHARE = 0.15
"""Of the least offset. An origin that bends towards a station leaves about this much of it."""
_SUSPECTS = 4


def without_shifted_station(event: Event, model: StationFile, least: float, spare_manual: bool) -> Event:
    """A located event, with weight 4 at the one station that is shifted by over `least` seconds, if there is one."""
    origin = event.origin
    if origin is None or (origin.rms or 0) < _LEAST_RMS_SHARE * least:
        return event
    problem = Problem(event, model)
    codes, now = np.array([pick.station for pick in problem.picks]), problem.at(origin)
    trials = []
    for station in _suspects(problem, codes, now, spare_manual):
        weights = problem.weights * (codes != station)
        if len(set(codes[weights > 0])) >= _FEWEST_OTHER_STATIONS and np.count_nonzero(weights) >= _FEWEST_OTHER_PICKS:
            # An origin that was pulled to the surface would stay there.
            trials.append((station, problem.refine(weights, search(problem, weights, least / 2))))
    trials.sort(key=lambda trial: trial[1].rms)
    if not trials or any(other.rms < _BETTER * trials[0][1].rms for other in (now, *(it for _, it in trials[1:]))):
        return event
    station, fit = trials[0]
    rows = {problem.picks[at].wave: at for at in np.flatnonzero((codes == station) & (problem.weights > 0))}
    p, s = fit.residuals[rows["P"]], fit.residuals[rows["S"]]
    is_large = abs(p) > max(least, _MODEL_SHARE * fit.rays.time[rows["P"]], _STANDS_OUT * fit.rms)
    if not is_large or not S_OVER_P[0] < s / p < S_OVER_P[1]:
        return event
    why = f"P and S are both {abs(p + s) / 2:.1f} s {'late' if p > 0 else 'early'} for the other stations"
    located = builtin.located(problem, fit)
    picks = (
        replace(it, weight=UNUSED, rejection=why) if it.station == station and it.used and it.wave else it
        for it in located.picks
    )
    return replace(located, picks=tuple(picks))


def _suspects(problem: Problem, codes: np.ndarray, fit: Fit, spare_manual: bool) -> list[str]:
    """Those with P and S in use whose delay, were it free, would explain most of the residuals."""
    rows = (problem.weights > 0) & fit.rays.exists
    design, residuals = problem.design(fit.rays)[rows], fit.residuals[rows]
    gains = {}
    for station in sorted(set(codes[rows].tolist())):
        own = [problem.picks[at] for at in np.flatnonzero(rows & (codes == station))]
        if {it.wave for it in own} >= {"P", "S"} and all(it.automatic or not spare_manual for it in own):
            delay = (codes[rows] == station).astype(float)
            unexplained = delay - design @ np.linalg.lstsq(design, delay, rcond=None)[0]
            gains[station] = (unexplained @ residuals) ** 2 / max(unexplained @ unexplained, 1e-3)
    return sorted(gains, key=lambda station: -gains[station])[:_SUSPECTS]
