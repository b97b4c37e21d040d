"""The built-in locator: robust, damped least squares in flat layers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..formats.station0 import StationFile
from ..model import DIFFERENCE_ONLY, UNUSED, Arrival, Event, Origin, OriginErrors, Pick
from ..signal import Samples
from .geodesy import largest_gap, moved
from .layers import Rays, RayTracer, is_modelled

NAME = "builtin"
_FEWEST_READINGS, _FEWEST_STATIONS = 3, 2
_DEEPEST = 700.0
_LARGEST_ERROR = 999.9
# The errors assume, as hyp's do, 0.1 s with 8 degrees of freedom besides what the residuals show.
_PRIOR_ERROR, _PRIOR_FREEDOM = 0.1, 8
_CONFIDENCE_90 = 1.645
# A weak pull to the starting point settles whatever the picks leave open: 30 km of it weigh as much as 0.03 s.
_PULL = 1e-3


@dataclass(frozen=True, eq=False)
class Fit:
    """A trial hypocentre and how the readings fit it."""

    latitude: float
    longitude: float
    depth: float
    time: float
    rays: Rays
    residuals: Samples
    weights: Samples

    @property
    def rms(self) -> float:
        """As hyp reports it: the weights count once here, although the fit squares them."""
        return math.sqrt(float(self.weights @ self.residuals**2) / max(float(self.weights.sum()), 1e-12))


class Problem:
    """One event's readings, set up for locating with any choice of weights."""

    def __init__(self, event: Event, model: StationFile) -> None:
        self.event, self._model = event, model
        known = [
            at for at, pick in enumerate(event.picks) if is_modelled(pick.phase) and pick.station in model.stations
        ]
        self.indices = known
        self.picks = [event.picks[at] for at in known]
        self._stations = [model.stations[pick.station] for pick in self.picks]
        self._times = np.array([pick.time - event.time for pick in self.picks])
        self._tracer = RayTracer(model, self._stations, [pick.phase for pick in self.picks]) if known else None
        self.weights = np.array([max(0, 1 - pick.weight / UNUSED) for pick in self.picks])
        self._differences = _differences(self.picks)
        for p_at, _ in self._differences:
            self.weights[p_at] = 0
        self._is_absolute = np.ones(len(known))
        self._is_absolute[[s_at for _, s_at in self._differences]] = 0
        self._free = np.array([not event.fixed_epicentre] * 2 + [event.fixed_depth is None, not event.fixed_time])
        self._free[[0, 1, 3]] |= event.origin is None

    def is_solvable(self, weights: Samples) -> bool:
        stations = {pick.station for pick, weight in zip(self.picks, weights, strict=True) if weight > 0}
        enough = int(np.count_nonzero(weights)) >= _FEWEST_READINGS and len(stations) >= _FEWEST_STATIONS
        return enough or (bool(stations) and not self._free[0])

    def search(self, weights: Samples) -> Fit:
        """The best of several starts, under a loss that grows only linearly and so is not led astray by outliers."""
        scale = max(0.02, 0.01 * float(np.ptp(self._times[weights > 0])))
        fits = [self._descend(start, weights, scale, steps=12) for start in self._starts(weights)]
        # Among equal fits the earlier start wins: it is the catalogue's origin.
        return min(fits, key=lambda fit: _loss(weights * fit.residuals, scale) + 1e-3 * scale**2 * fits.index(fit))

    def refine(self, weights: Samples, near: Fit) -> Fit:
        """Least squares from a nearby fit."""
        return self._descend((near.latitude, near.longitude, near.depth), weights, None)

    def solve(self) -> Fit:
        """Least squares without the gross outliers that the search shows up."""
        rough = self.search(self.weights)
        return self.refine(self.weights * ~_outliers(rough.residuals, self.weights), rough)

    def at(self, origin: Origin) -> Fit:
        """How the readings fit a given origin."""
        depth = self._model.start_depth if origin.depth is None else origin.depth
        return self._evaluate(
            origin.latitude, origin.longitude, depth, self.weights, None, origin.time - self.event.time
        )

    def _starts(self, weights: Samples) -> list[tuple[float, float, float]]:
        event, depth = self.event, self._model.start_depth
        origin = event.origin if event.origin and abs(event.origin.latitude) <= 90 else None
        epicentres = [(origin.latitude, origin.longitude)] if origin else []
        if self._free[0] or not origin:
            by_time = [self._stations[at] for at in np.argsort(self._times) if weights[at] > 0]
            middle = float(np.median([station.latitude for station in by_time])), by_time[len(by_time) // 2].longitude
            first = by_time[0]
            epicentres.append(moved(first.latitude, first.longitude, 0.1, 0.1))
            # Beyond the first station, for an event outside the network.
            outward = (first.longitude - middle[1] + 180) % 360 - 180
            epicentres.append((min(max(2 * first.latitude - middle[0], -89), 89), first.longitude + outward + 0.001))
        if event.fixed_depth is not None:
            return [(*epicentre, event.fixed_depth) for epicentre in epicentres]
        depths = [origin.depth if origin and origin.depth else depth] + [depth] * 2
        return [(*epicentre, max(depth, 0.5)) for epicentre, depth in zip(epicentres, depths, strict=False)]

    def _descend(
        self, start: tuple[float, float, float], weights: Samples, scale: float | None, steps: int = 30
    ) -> Fit:
        """Levenberg-Marquardt; with a `scale`, on residuals reweighted so that large ones count linearly."""
        fit = self._evaluate(*start, weights, scale)
        travelled, damping = np.zeros(3), 1e-3
        for _ in range(steps):
            robust = fit.weights * _robust_weights(fit.weights * fit.residuals, scale)
            design = self._design(fit.rays) * robust[:, None]
            normal, gradient = design.T @ design, design.T @ (robust * fit.residuals)
            normal += np.diag([_PULL**2] * 3 + [1e-9])
            gradient[:3] -= _PULL**2 * travelled
            cost = _loss(fit.weights * fit.residuals, scale) + _PULL**2 * float(travelled @ travelled)
            while True:
                step = self._step(
                    normal + damping * np.diag([normal[0, 0] + normal[1, 1]] * 3 + [0]), gradient, fit.depth
                )
                if np.abs(step).max() < 0.002 or damping > 1e3:
                    return fit
                trial = self._evaluate(
                    *moved(fit.latitude, fit.longitude, *step[:2]), fit.depth + step[2], weights, scale
                )
                # Judged with the weights as they were, or the distance taper would reward running away.
                after = travelled + step
                trial_cost = _loss(fit.weights * trial.residuals, scale) + _PULL**2 * float(after @ after)
                if trial_cost < cost:
                    break
                damping = max(damping * 10, 1e-4)
            fit, travelled, damping = trial, after, damping / 10
            if cost - trial_cost < 1e-4 * cost:
                break
        return fit

    def _step(self, normal: Samples, gradient: Samples, depth: float) -> Samples:
        """North, east and down. A step that would leave the ground stops at the surface."""
        step = np.linalg.solve(normal, gradient)
        down = min(max(step[2], -max(depth, 0)), _DEEPEST - depth)
        if down != step[2]:
            rest = [0, 1, 3]
            step[rest] = np.linalg.solve(normal[np.ix_(rest, rest)], gradient[rest] - normal[rest, 2] * down)
            step[2] = down
        return step[:3] * min(1, 100 / max(float(np.abs(step[:3]).max()), 1e-9))

    def _evaluate(
        self,
        latitude: float,
        longitude: float,
        depth: float,
        weights: Samples,
        scale: float | None,
        time: float | None = None,
    ) -> Fit:
        assert self._tracer
        rays = self._tracer.trace(latitude, longitude, depth)
        near, far = self._model.near, self._model.far
        taper = np.clip((far - rays.distance) / max(far - near, 1e-6), 0, 1)
        if np.count_nonzero(taper * weights) >= _FEWEST_READINGS:
            weights = weights * taper
        misfit = self._times - rays.time
        for p_at, s_at in self._differences:
            misfit[s_at] -= misfit[p_at]
        if time is None:
            time = _centre(misfit, weights * self._is_absolute, scale) if self._free[3] else 0.0
        return Fit(latitude, longitude, float(depth), time, rays, misfit - time * self._is_absolute, weights)

    def _design(self, rays: Rays) -> Samples:
        """The derivatives of each time by the source's north, east, depth and time."""
        angle, slowness = np.radians(rays.azimuth), rays.horizontal_slowness
        design = np.column_stack(
            [-slowness * np.cos(angle), -slowness * np.sin(angle), rays.vertical_slowness, np.ones(len(angle))]
        )
        for p_at, s_at in self._differences:
            design[s_at] -= design[p_at]
        return design * self._free

    def with_arrivals(self, fit: Fit) -> Event:
        """The event with each pick's distance, azimuth and residual for this fit."""
        picks = [replace(pick, arrival=Arrival()) for pick in self.event.picks]
        columns = (fit.rays.distance, fit.rays.azimuth, fit.residuals, fit.weights, fit.rays.incidence)
        for index, values in zip(self.indices, np.round(np.column_stack(columns), 4).tolist(), strict=True):
            picks[index] = replace(picks[index], arrival=Arrival(*values))
        return replace(self.event, picks=tuple(picks))

    def located(self, fit: Fit) -> Event:
        """The event moved to this fit."""
        used = fit.weights > 0
        origin = Origin(
            time=round(self.event.time + fit.time, 3),
            latitude=round(fit.latitude, 5),
            longitude=round(fit.longitude, 5),
            depth=round(fit.depth, 3),
            rms=round(fit.rms, 3),
            gap=round(largest_gap(fit.rays.azimuth[used])),
            stations=len({pick.station for pick, counts in zip(self.picks, used, strict=True) if counts}),
            agency=self._model.agency,
            errors=self._errors(fit),
            locator=NAME,
        )
        return replace(self.with_arrivals(fit), origin=origin)

    def _errors(self, fit: Fit) -> OriginErrors:
        """90% errors from the covariance at the solution."""
        count, weights = (
            np.count_nonzero(fit.weights),
            fit.weights / math.sqrt(np.mean(fit.weights[fit.weights > 0] ** 2)),
        )
        freedom = _PRIOR_FREEDOM + max(count - int(self._free.sum()), 0)
        variance = (_PRIOR_FREEDOM * _PRIOR_ERROR**2 + count * fit.rms**2) / freedom
        design = self._design(fit.rays) * weights[:, None]
        covariance = variance * np.linalg.inv(design.T @ design + 1e-9 * np.eye(4)) * np.outer(self._free, self._free)
        north, east, depth, time = (
            np.minimum(_CONFIDENCE_90 * np.sqrt(np.abs(np.diag(covariance))), _LARGEST_ERROR).round(2).tolist()
        )
        xy, xz, yz = (float(f"{covariance[pair]:.4g}") for pair in ((1, 0), (1, 2), (0, 2)))
        return OriginErrors(time, north, east, depth, (xy, xz, yz))


def locate(event: Event, model: StationFile) -> Event | None:
    """The event at the hypocentre that its picks give, or None if they are too few."""
    problem = Problem(event, model)
    return problem.located(problem.solve()) if problem.is_solvable(problem.weights) else None


def with_residuals(event: Event, model: StationFile) -> Event:
    """The event with its picks measured against the origin that it has."""
    problem = Problem(event, model)
    return problem.with_arrivals(problem.at(event.origin)) if event.origin and problem.picks else event


def _differences(picks: list[Pick]) -> list[tuple[int, int]]:
    """The P and S of each station at which only S−P counts."""
    s_at = {pick.station: at for at, pick in enumerate(picks) if pick.wave == "S" and pick.weight < UNUSED}
    p_at = {pick.station: at for at, pick in enumerate(picks) if pick.wave == "P" and pick.weight == DIFFERENCE_ONLY}
    return [(at, s_at[station]) for station, at in p_at.items() if station in s_at]


def _loss(residuals: Samples, scale: float | None) -> float:
    if scale is None:
        return float(residuals @ residuals)
    return float(2 * scale * (np.hypot(scale, residuals) - scale).sum())


def _robust_weights(residuals: Samples, scale: float | None) -> Samples | float:
    return 1.0 if scale is None else np.sqrt(scale / np.hypot(scale, residuals))


def _centre(misfit: Samples, weights: Samples, scale: float | None) -> float:
    """The origin time that best explains the misfits."""
    if not weights.any():
        return float(misfit.min())
    if scale is None:
        return float(weights**2 @ misfit / (weights @ weights))
    order = np.argsort(misfit)
    centre = misfit[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]]
    for _ in range(3):
        pull = weights**2 / np.hypot(scale, weights * (misfit - centre))
        centre = pull @ misfit / pull.sum()
    return float(centre)


def _outliers(residuals: Samples, weights: Samples) -> np.ndarray:
    """Readings seconds away from what the rest agree on, where the rest are enough to tell."""
    sizes = np.abs(residuals)
    gross = sizes > max(2.0, 6 * float(np.median(sizes[weights > 0])))
    return gross if np.count_nonzero(weights * ~gross) >= 5 else np.zeros_like(gross)
