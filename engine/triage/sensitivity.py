"""How a hypocentre and its ML answer to changes in the picks.

The location problem is made linear at the origin, from the distances, angles and residuals that the locator left with
the picks. So it needs no station file, holds for hyp as for the built-in locator, and is quick enough for every key.
Weights and residuals may have leading axes, to try many changes at once.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

import numpy as np

from ..location.locator import is_distant
from ..magnitude.local import SPREADING, is_local, is_used
from ..model import DIFFERENCE_ONLY, UNUSED, Arrival, Event, Origin, Pick
from ..model.velocity import USUAL_VP_VS
from ..signal import Samples

PICK_ERRORS = (0.03, 0.06, 0.12, 0.25, 0.25)
"""Of a P, in seconds, by weight. An S has twice as much."""
MODEL_ERROR = 0.025
"""The share of a travel time that a velocity model gets wrong: along each path, and again for P and S as a whole."""
_FEWEST_READINGS = 3
_DEPTH_SHARE = 0.3
"""Of the reach. Near the surface times hardly depend on depth, and a linear step would have no bounds."""
_HEAD_WAVE = math.radians(75)
"""A ray that leaves more steeply down than this runs along a deeper layer."""
_HELD, _LEAST_KM = 1e-4, 0.1
_LAG_SHARE = 1 - 1 / USUAL_VP_VS
"""The share of an S time that is S−P."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Each array has a row for each of `picks`. A step is km north, east and down, and seconds later."""

    event: Event
    origin: Origin
    picks: tuple[Pick, ...]
    """Those that have a residual, in use or not."""
    residuals: Samples
    weights: Samples
    deepened: float = 0.0
    """The km below the origin at which the problem is made linear."""

    @classmethod
    def of(cls, event: Event) -> "Sensitivity | None":
        """None for an event that its picks have not located."""
        origin = event.origin
        picks = tuple(pick for pick in event.picks if _has_ray(pick.arrival) and pick.weight != DIFFERENCE_ONLY)
        weights = np.array([(pick.arrival.weight or 0.0) * pick.used for pick in picks])
        if origin is None or not origin.locator or is_distant(event) or np.count_nonzero(weights) < _FEWEST_READINGS:
            return None
        return cls(event, origin, picks, np.array([pick.arrival.residual for pick in picks]), weights)

    def deeper(self) -> "Sensitivity | None":
        """Near the surface times hardly depend on depth, so a shallow origin needs a second look from further down."""
        if self.event.fixed_depth is not None or self._depth > _DEPTH_SHARE * self.reach / 2:
            return None
        deepened = _DEPTH_SHARE * self.reach - self._depth
        km, _, angles = _rays([pick.arrival for pick in self.picks])
        direct = np.hypot(km, self._depth + deepened) - np.hypot(km, self._depth)
        longer = np.where(angles < _HEAD_WAVE, -np.cos(angles) * deepened, direct)
        return replace(self, residuals=self.residuals - self._slowness * longer, deepened=deepened)

    @cached_property
    def stations(self) -> np.ndarray:
        return np.array([pick.station for pick in self.picks])

    @cached_property
    def is_s(self) -> np.ndarray:
        return np.array([pick.phase[:1] != "P" for pick in self.picks])

    @cached_property
    def travel_times(self) -> Samples:
        return np.abs([pick.time - self.origin.time for pick in self.picks] - self.residuals)

    @cached_property
    def reach(self) -> float:
        """The median distance in km to the stations in use; for a source right below them, half its depth."""
        km = {pick.station: pick.arrival.distance or 0 for pick, w in zip(self.picks, self.weights, strict=True) if w}
        return max(median(km.values()), self._depth / 2, _LEAST_KM)

    def noise(self, weights: Iterable[int]) -> Samples:
        """By how many seconds sound picks of these weights, from 0 to 4, may misfit."""
        own = np.array([PICK_ERRORS[min(weight, UNUSED)] for weight in weights]) * (1 + self.is_s)
        return np.hypot(own, MODEL_ERROR * self.travel_times)

    @cached_property
    def design(self) -> Samples:
        """The derivatives of each time by a step."""
        km, azimuths, angles = _rays([pick.arrival for pick in self.picks])
        if self.deepened:
            angles = np.where(angles < _HEAD_WAVE, angles, np.arctan2(km, -self._depth))
        along, down = -self._slowness * np.sin(angles), -self._slowness * np.cos(angles)
        return np.column_stack([along * np.cos(azimuths), along * np.sin(azimuths), down, 1.0 - self._is_lag])

    def gain(self, weights: Samples) -> Samples:
        """The matrix that turns residuals into the step after which they fit best."""
        weighted = self.design.T * np.square(weights / self._usual_noise)[..., None, :]
        return np.linalg.solve(weighted @ self.design + np.diag(self._widths**-2), weighted)

    def step(self, weights: Samples, residuals: Samples) -> Samples:
        return (self.gain(weights) @ residuals[..., None])[..., 0]

    def errors(self, weights: Samples, noise: Samples) -> Samples:
        """Standard deviations of the epicentre, along its longer axis, and of the depth."""
        gain = self.gain(weights)
        velocities = MODEL_ERROR * self.travel_times * np.array([np.ones(len(self.picks)), self.is_s])
        unresolved = (np.eye(4) - gain @ self.design) * self._widths
        causes = np.concatenate([gain * noise, gain @ velocities.T, unresolved], axis=-1)
        covariance = causes @ np.swapaxes(causes, -1, -2)
        return np.sqrt(np.stack([np.linalg.eigvalsh(covariance[..., :2, :2])[..., -1], covariance[..., 2, 2]], -1))

    def shifts(self, before: Samples, after: Samples) -> Samples:
        """How far apart two steps leave the epicentre, the depth and ML."""
        depths = [
            np.maximum(self._depth + step[..., 2], min(self._depth - self.deepened, 0)) for step in (before, after)
        ]
        readings = [it.arrival for it in self.event.amplitudes if is_local(it) and is_used(it)]
        km, azimuths, _ = _rays([it for it in readings if it.residual is not None and it.distance is not None])

        def decay(step: Samples, depth: Samples) -> Samples:
            north, east = km * np.cos(azimuths) - step[..., :1], km * np.sin(azimuths) - step[..., 1:2]
            ranges = np.sqrt(north**2 + east**2 + depth[..., None] ** 2)
            return SPREADING * np.log10(np.maximum(ranges, 1)).sum(axis=-1) / max(len(km), 1)

        apart = np.linalg.norm((after - before)[..., :2], axis=-1)
        return np.abs(np.stack([apart, depths[1] - depths[0], decay(after, depths[1]) - decay(before, depths[0])], -1))

    @property
    def _depth(self) -> float:
        return (self.origin.depth or 0.0) + self.deepened

    @cached_property
    def _is_lag(self) -> np.ndarray:
        """Whether only its S−P counts."""
        unclocked = [pick.station for pick in self.event.picks if pick.weight == DIFFERENCE_ONLY]
        return self.is_s & np.isin(self.stations, unclocked)

    @cached_property
    def _slowness(self) -> Samples:
        km, _, _ = _rays([pick.arrival for pick in self.picks])
        slowness = self.travel_times / np.maximum(np.hypot(km, self._depth), _LEAST_KM)
        for wave in (self.is_s, ~self.is_s):  # The paths differ, but the rock at the source is the same for all.
            slowness[wave] = np.median(slowness[wave]) if wave.any() else 0
        return slowness * np.where(self._is_lag, _LAG_SHARE, 1)

    @cached_property
    def _usual_noise(self) -> float:
        return math.hypot(PICK_ERRORS[0], MODEL_ERROR * float(np.median(self.travel_times)))

    @cached_property
    def _widths(self) -> Samples:
        """How far a step may go where the picks leave it open."""
        event = self.event
        is_held = [event.fixed_epicentre, event.fixed_epicentre, event.fixed_depth is not None, event.fixed_time]
        return np.where(is_held, _HELD, self.reach * np.array([1, 1, _DEPTH_SHARE, 1]))


def _has_ray(arrival: Arrival) -> bool:
    return None not in (arrival.distance, arrival.azimuth, arrival.residual, arrival.incidence)


def _rays(arrivals: list[Arrival]) -> tuple[Samples, Samples, Samples]:
    """Distances, and azimuths and angles from straight down in radians."""
    rows = [(it.distance or 0, it.azimuth or 0, it.incidence or 0) for it in arrivals]
    km, azimuths, angles = np.array(rows, float).reshape(-1, 3).T
    return km, np.radians(azimuths), np.radians(angles)
