"""Travel times of direct and head waves in flat layers, on hyp's terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..formats.station0 import Reset, StationFile
from ..model import Station
from ..model.geodesy import distance_azimuth
from ..model.velocity import CONRAD, MOHO
from ..signal import Samples
from .phases import Path, phase_named

SKIN = 0.1
"""hyp takes a source less than this many km below an interface to lie above it."""
_NO_LAYER = -1


@dataclass(frozen=True, eq=False)
class Rays:
    """One ray per reading. The two slownesses are the time's derivatives by distance and by depth."""

    time: Samples
    distance: Samples
    azimuth: Samples
    horizontal_slowness: Samples
    vertical_slowness: Samples
    exists: NDArray[np.bool_]
    """Whether hyp has such a phase there. Where no wave takes the path that it names, the first arrival stands in."""

    @property
    def incidence(self) -> Samples:
        """Degrees from straight down, at the source."""
        return np.degrees(np.arctan2(self.horizontal_slowness, -self.vertical_slowness))


class RayTracer:
    """Traces a fixed set of readings from any hypocentres. What does not depend on the source is worked out once.

    A path is a number: 0 is the direct wave, and k runs along the top of layer k.
    """

    def __init__(self, model: StationFile, stations: Sequence[Station], phases: Sequence[str]) -> None:
        self.phases = [phase_named(name, model) for name in phases]
        self._latitudes = np.array([station.latitude for station in stations])
        self._longitudes = np.array([station.longitude for station in stations])
        datum = model.stations.highest.elevation if model.test(Reset.FROM_HIGHEST_STATION) else 0.0
        self._receivers = np.array([[datum - station.elevation] for station in stations])
        self._wave = np.array([int(phase.is_s) for phase in self.phases])
        self._is_modelled = np.array([phase.is_modelled for phase in self.phases])
        self._surface_slowness = np.array([1 / it.velocity if it.velocity > 0 else 0.0 for it in self.phases])
        delays = np.array([(station.p_delay, station.s_delay) for station in stations])
        self._delays = np.where(self._surface_slowness, 0, np.where(self._wave, delays[:, 1], delays[:, 0]))

        # The top layer reaches up to every station.
        self._tops = np.array([-np.inf, *(layer.top for layer in model.layers[1:])])
        self._bottoms = np.append(self._tops[1:], np.inf)
        slowness = 1 / np.array([[layer.vp for layer in model.layers], [layer.vs for layer in model.layers]])
        self._slowness = slowness[self._wave]

        # What one km of each layer adds to a head wave's delay and critical distance, and whether it bars the wave.
        # Indexed by those three, then P or S, the refractor, and the layer crossed.
        squared = slowness[:, None, :] ** 2 - slowness[:, :, None] ** 2
        above = np.tri(len(self._tops), k=-1, dtype=bool)
        vertical = np.sqrt(np.where(above & (squared > 0), squared, 0))
        tangent = np.divide(slowness[:, :, None], vertical, out=np.zeros_like(squared), where=vertical > 0)
        self._per_km = np.array([vertical, tangent, above & (squared <= 0)])
        self._receiver_legs = self._legs(self._receivers[:, 0])[np.arange(len(stations)), :, self._wave]

        moho, conrad = (model.layer_marked(mark) or _NO_LAYER for mark in (MOHO, CONRAD))
        numbers = {Path.FIRST: 0, Path.DIRECT: 0, Path.MOHO: moho, Path.CONRAD: conrad}
        self._is_named = np.array([phase.path is not Path.FIRST for phase in self.phases])
        self._named_path = np.array([numbers[phase.path] for phase in self.phases])
        self._is_along_last = np.array([it.path is Path.MOHO and moho == len(self._tops) - 1 for it in self.phases])

    def trace(self, latitude: ArrayLike, longitude: ArrayLike, depth: ArrayLike) -> Rays:
        """From one hypocentre; or from arrays of them, which gives a row of rays for each."""
        latitude, longitude, depth = (np.asarray(it, dtype=float)[..., None] for it in (latitude, longitude, depth))
        distance, azimuth = distance_azimuth(latitude, longitude, self._latitudes, self._longitudes)
        layer = np.searchsorted(self._tops + SKIN, depth, side="right") - 1
        source = np.minimum(depth, self._bottoms[layer])
        times = self._head_times(distance, source)
        times[..., 0], direct_slowness = self._direct(distance, source, layer)

        each = np.arange(len(self._wave))
        has_path = (self._named_path != _NO_LAYER) & np.isfinite(times[..., each, self._named_path])
        path = np.where(self._is_named & has_path, self._named_path, times.argmin(axis=-1))
        horizontal = np.where(path == 0, direct_slowness, self._slowness[each, path])
        vertical = np.sqrt(np.maximum(self._slowness[each, layer] ** 2 - horizontal**2, 0))
        vertical *= np.where((path == 0) & (source > self._receivers[:, 0]), 1, -1)
        time = np.take_along_axis(times, path[..., None], axis=-1)[..., 0] + vertical * (depth - source)
        if self._surface_slowness.any():
            time = np.where(self._surface_slowness, distance * self._surface_slowness, time)
            horizontal = np.where(self._surface_slowness, self._surface_slowness, horizontal)
            vertical = np.where(self._surface_slowness, 0, vertical)
        # Where the Moho tops the last layer, hyp has no Pn from the layer just above it.
        is_denied = self._is_along_last & (layer >= len(self._tops) - 2)
        exists = self._is_modelled & has_path & ~is_denied
        return Rays(time + self._delays, distance, azimuth, horizontal, vertical, exists)

    def _thickness(self, upper: Samples, lower: Samples | float) -> Samples:
        """How much of each layer lies between two depths."""
        return np.maximum(np.minimum(lower, self._bottoms) - np.maximum(upper, self._tops), 0)

    def _legs(self, depth: Samples) -> Samples:
        """`_per_km`, summed from each depth down to each refractor."""
        return np.einsum("qwrl,...l->...qwr", self._per_km, self._thickness(depth[..., None], self._tops[-1].clip(0)))

    def _head_times(self, distance: Samples, depth: Samples) -> Samples:
        legs = np.swapaxes(self._legs(depth[..., 0])[..., self._wave, :], -3, -2) + self._receiver_legs
        delay, critical, barrier = legs[..., 0, :], legs[..., 1, :], legs[..., 2, :]
        is_below = self._tops >= np.maximum(depth[..., None], self._receivers)
        exists = is_below & (barrier == 0) & (critical <= distance[..., None])
        return np.where(exists, distance[..., None] * self._slowness + delay, np.inf)

    def _direct(self, distance: Samples, depth: Samples, layer: NDArray[np.intp]) -> tuple[Samples, Samples]:
        """Find the ray by Newton's method on its tangent in the fastest layer, in which distance is concave."""
        depth = depth[..., None]
        thickness = self._thickness(np.minimum(depth, self._receivers), np.maximum(depth, self._receivers))
        # A source level with its station still lies in a layer.
        thickness += 1e-6 * (np.arange(len(self._tops)) == layer[..., None])
        least = np.where(thickness > 0, self._slowness, np.inf).min(axis=-1)
        ratio = np.minimum(least[..., None] / self._slowness, 1)
        reach, bend = thickness * ratio, 1 - ratio**2
        tangent = distance / reach.sum(axis=-1)
        for _ in range(30):
            damping = 1 / (1 + bend * tangent[..., None] ** 2)
            offsets = reach * np.sqrt(damping)
            shortfall = distance - tangent * offsets.sum(axis=-1)
            if shortfall.max() < 1e-2:
                break
            tangent += shortfall / (offsets * damping).sum(axis=-1)
        horizontal = least * tangent / np.sqrt(1 + tangent**2)
        vertical = np.sqrt(np.maximum(self._slowness**2 - horizontal[..., None] ** 2, 0))
        return horizontal * distance + (thickness * vertical).sum(axis=-1), horizontal
