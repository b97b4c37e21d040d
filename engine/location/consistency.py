"""hyp's check for impossible times. TEST(60) sets its tolerance, and 0 turns it off."""

import math

import numpy as np

from ..formats.station0 import Reset
from ..model.geodesy import distance_azimuth
from ..signal import Samples
from .layers import RayTracer
from .problem import Fit, Problem

_FARTHEST_NEIGHBOUR = 1000.0


def consistent(problem: Problem, weights: Samples, near: Fit) -> Samples:
    """The weights, with none for an S before its P or a time too far from the next station's."""
    if not (tolerance := problem.model.test(Reset.INCONSISTENCY)):
        return weights
    weights = np.where(_precedes_its_p(problem, weights), 0.0, weights)
    names = np.array([pick.phase for pick in problem.picks])
    for name in dict.fromkeys(names[weights > 0].tolist()):
        alike = np.flatnonzero((names == name) & problem.is_absolute & (weights > 0)).tolist()
        # Times that one hypocentre explains cannot clash.
        if name[0] in "PS" and alike and np.ptp(near.residuals[alike]) > tolerance:
            weights[_contradicted(problem, alike, name, tolerance)] = 0
    return weights


def _precedes_its_p(problem: Problem, weights: Samples) -> list[bool]:
    readings = list(zip(problem.sites, problem.picks, weights, strict=True))
    p_times = {site: pick.time for site, pick, weight in readings if pick.phase == "P" and weight}
    return [
        (pick.phase == "S" or pick.phase[:1] == "L") and pick.time < p_times.get(site, -math.inf)
        for site, pick, _ in readings
    ]


def _contradicted(problem: Problem, readings: list[int], phase: str, tolerance: float) -> list[int]:
    """Each reading is tried against the nearest later one. Their next neighbours say which is wrong, or both go."""
    sites, model, dropped = problem.sites, problem.model, []
    latitudes, longitudes = np.array([(site.latitude, site.longitude) for site in sites]).T
    fastest = max(layer.vp if phase[0] == "P" else layer.vs for layer in model.layers)

    def clashing_neighbour(one: int, candidates: list[int]) -> int | None:
        others = [at for at in candidates if sites[at] is not sites[one] and at not in dropped]
        if not others:
            return None
        km = distance_azimuth(latitudes[one], longitudes[one], latitudes[others], longitudes[others])[0]
        other, nearest = others[km.argmin()], km.min()
        excess = abs(problem.times[one] - problem.times[other]) - tolerance
        if nearest >= _FARTHEST_NEIGHBOUR or excess <= nearest / fastest:
            return None
        travel = RayTracer(model, [sites[other]], [phase]).trace(latitudes[one], longitudes[one], 0).time[0]
        return other if excess > travel else None

    for place, one in enumerate(readings):
        if one not in dropped and (other := clashing_neighbour(one, readings[place + 1 :])) is not None:
            rest = [at for at in readings if sites[at] not in (sites[one], sites[other])]
            dropped += [at for at in (one, other) if clashing_neighbour(at, rest) is not None] or [one, other]
    return dropped
