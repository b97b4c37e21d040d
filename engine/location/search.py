"""The search for the best hypocentre anywhere: first for the region, then through every depth of the model."""

from itertools import pairwise

import numpy as np

from ..model.geodesy import displaced, distance_azimuth
from ..signal import Samples
from .descent import Effort, Loss, Trials
from .layers import SKIN
from .problem import Fit, Problem

_DEPTHS = (0, 1, 2, 3.5, 5, 7, 10, 13, 16, 20, 25, 30, 40, 50, 65, 80, 100, 125, 150, 200, 275, 375, 500, 650)
_LEAST_CONTRAST = 1.03
_VALLEYS = 4
_TO_A_REGION, _TO_A_RUNG, _TO_A_FLOOR = Effort(12, 0.03), Effort(4, 0.03), Effort(15, 0.002)
_NEGLIGIBLE = 0.004
"""Seconds of RMS."""
_KM_PER_SECOND = 8.0
"""Of S−P, roughly."""


def search(problem: Problem, weights: Samples, tolerated: float) -> Fit:
    """A fit by which to judge outliers, under a loss that grows only linearly and so is not led astray by them.

    Other depths are tried unless every residual is within the `tolerated` seconds already.
    """
    loss = Loss(weights, max(0.02, 0.01 * float(np.ptp(problem.times[weights > 0]))))
    # Without the distance taper, which would make any place look good that is far from most stations.
    near = Loss(_within_reach(problem, weights), loss.scale)
    region = _best(problem, problem.descend(_starts(problem, near.weights), near, _TO_A_REGION), near)
    fit = problem.fit(region, loss)
    return fit if np.abs(fit.residuals[fit.weights > 0]).max() <= tolerated else through_depths(problem, fit, loss)


def through_depths(problem: Problem, near: Fit, loss: Loss) -> Fit:
    """Interfaces put several valleys into the misfit. Find them with the depth held, then descend into the best."""
    held = Loss(near.weights, loss.scale)
    starts = near.hypocentre[None]
    if problem.free(near.weights)[2]:
        profile = depth_profile(problem, near, held)
        costs = np.pad(held.of(profile.residuals), 1, constant_values=np.inf)
        valleys = np.flatnonzero((costs[1:-1] <= costs[:-2]) & (costs[1:-1] < costs[2:]))
        starts = np.vstack([starts, profile.hypocentres[valleys[np.argsort(costs[1:-1][valleys])[:_VALLEYS]]]])
    else:
        starts = np.array([[*near.hypocentre[:2], _start_depth(problem)]])
    return problem.fit(_best(problem, problem.descend(starts, held, _TO_A_FLOOR), held), loss)


def depth_profile(problem: Problem, near: Fit, loss: Loss) -> Trials:
    """The best epicentre at each of a ladder of depths, which has a rung on either side of each clear interface."""
    interfaces = [low.top for high, low in pairwise(problem.model.layers) if low.vp > _LEAST_CONTRAST * high.vp]
    depths = np.array([*_DEPTHS, *interfaces, *(top + 2 * SKIN for top in interfaces)])
    depths = np.unique(np.minimum(depths, problem.constraints.deepest))
    starts = np.column_stack([np.tile(near.hypocentre[:2], (len(depths), 1)), depths])
    return problem.descend(starts, loss, _TO_A_RUNG, hold_depth=True)


def _best(problem: Problem, trials: Trials, loss: Loss) -> Samples:
    """Of fits that are as good as each other, the one nearest to the event's own origin."""
    misfits = np.sqrt(Loss(np.sqrt(loss.weights), loss.scale).of(trials.residuals) / loss.weights.sum())
    equals = trials.hypocentres[misfits <= 1.001 * np.hypot(misfits.min(), _NEGLIGIBLE)]
    latitude, longitude, depth = _listed(problem) or (*equals[0, :2], _start_depth(problem))
    apart = np.hypot(distance_azimuth(latitude, longitude, equals[:, 0], equals[:, 1])[0], equals[:, 2] - depth)
    return equals[apart.argmin()]


def _within_reach(problem: Problem, weights: Samples) -> Samples:
    """Without stations that the far distance cannot span together with most others, such as a namesake overseas."""
    places = np.array([(site.latitude, site.longitude) for site in problem.sites])
    middle = places[weights > 0][np.argsort(places[weights > 0, 0])[np.count_nonzero(weights) // 2]]
    reached = weights * (distance_azimuth(*middle, *places.T)[0] <= 2 * (problem.constraints.control.far or np.inf))
    return reached if 2 * np.count_nonzero(reached) > np.count_nonzero(weights) else weights


def _starts(problem: Problem, weights: Samples) -> Samples:
    """The event's own origin, the first station, and a ring around that for an event outside the network."""
    listed, used, depth = _listed(problem), np.flatnonzero(weights), _start_depth(problem)
    own = [listed if problem.free(weights)[2] else (*listed[:2], depth)] if listed else []
    if problem.constraints.holds_epicentre:
        return np.array(own)
    first = problem.sites[used[problem.times[used].argmin()]]
    own_times = problem.times[[at for at in used if problem.sites[at] == first]]
    radius = _KM_PER_SECOND * (np.ptp(own_times) or np.ptp(problem.times[used]) / 2) + 0.5
    angles = np.radians([10, 100, 190, 280])
    steps = np.vstack([[0.1, 0.1, 0], np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * radius])
    return np.vstack([*own, displaced(np.array([[first.latitude, first.longitude, depth]]), steps)])


def _listed(problem: Problem) -> tuple[float, float, float] | None:
    origin = problem.event.origin
    if origin is None or abs(origin.latitude) > 90:
        return None
    depth = _start_depth(problem) if origin.depth is None else _within_model(problem, origin.depth)
    return origin.latitude, origin.longitude, depth


def _start_depth(problem: Problem) -> float:
    held = problem.constraints
    return _within_model(problem, held.start_depth) if held.depth is None else held.depth


def _within_model(problem: Problem, depth: float) -> float:
    return min(max(depth, 0), problem.constraints.deepest)
