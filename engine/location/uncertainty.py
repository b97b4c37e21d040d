"""How well the readings pin down a hypocentre."""

import numpy as np

from ..formats.station0 import Reset, StationFile
from ..model import OriginErrors
from ..model.geodesy import displaced, distance
from .descent import Effort, Loss
from .problem import Fit, Problem
from .search import depth_profile

_LARGEST_ERROR = 999.9
_TO_THE_OTHER_SIDE = Effort(5, 0.1)


def errors_of(problem: Problem, fit: Fit) -> OriginErrors:
    """The extent of the joint confidence ellipsoid, as hyp gives it (Jordan and Sverdrup 1981)."""
    free = problem.free(fit.weights)
    design = problem.design(fit.rays) * free * fit.weights[:, None]
    inverse = np.linalg.inv(design.T @ design + 1e-9 * np.eye(4)) * np.outer(free, free)
    covariance = _tolerance(problem, fit, max(int(free.sum()), 1)) * inverse
    north, east, depth, time = np.minimum(np.sqrt(np.abs(np.diag(covariance))), _LARGEST_ERROR).round(2).tolist()
    xy, xz, yz = (float(f"{covariance[pair]:.4g}") for pair in ((1, 0), (1, 2), (0, 2)))
    return OriginErrors(time, north, east, depth, (xy, xz, yz), confidence_of(problem.model))


def confidence_of(model: StationFile) -> float:
    """That of either locator's errors, in percent."""
    return round(100 * (1 - min(max(model.test(Reset.OUTSIDE_ELLIPSOID), 1e-6), 1)), 4)


def depth_range(problem: Problem, fit: Fit) -> tuple[float, float]:
    """The shallowest and the deepest source that fit about as well. Unlike the errors, it sees past interfaces."""
    loss = Loss(fit.weights)
    profile = depth_profile(problem, fit, loss)
    is_as_good = loss.of(profile.residuals) <= loss.of(fit.residuals) + _tolerance(problem, fit, 1)
    depths = [float(fit.hypocentre[2]), *profile.hypocentres[is_as_good, 2].tolist()]
    return min(depths), max(depths)


def mirror_image(problem: Problem, fit: Fit) -> float:
    """How many km away another epicentre fits about as well, or 0. Stations on a line cannot tell its sides apart."""
    used, loss = fit.weights > 0, Loss(fit.weights)
    angles = np.radians(fit.rays.azimuth[used])
    stations = np.column_stack([np.cos(angles), np.sin(angles)]) * fit.rays.distance[used, None]
    across = np.linalg.eigh(np.cov(stations.T))[1][:, 0]
    reflection = 2 * across * (stations.mean(axis=0) @ across)
    other = problem.descend(displaced(fit.hypocentre, np.append(reflection, 0))[None], loss, _TO_THE_OTHER_SIDE)
    km = distance(*fit.hypocentre[:2], *other.hypocentres[0, :2])
    is_as_good = loss.of(other.residuals[0]) <= loss.of(fit.residuals) + _tolerance(problem, fit, 2)
    return km if is_as_good and km > np.hypot(*reflection) / 2 else 0.0


def _tolerance(problem: Problem, fit: Fit, dimensions: int) -> float:
    """By how much the sum of squares may rise within the confidence region. A prior tempers what few picks show."""
    from scipy.special import fdtri

    error, prior = problem.model.test(Reset.PRIOR_ERROR), problem.model.test(Reset.PRIOR_FREEDOM)
    freedom = max(prior + np.count_nonzero(fit.weights) - int(problem.free(fit.weights).sum()), 1)
    variance = (max(prior, 0) * error**2 + float(Loss(fit.weights).of(fit.residuals))) / freedom
    return dimensions * variance * float(fdtri(dimensions, freedom, confidence_of(problem.model) / 100))
