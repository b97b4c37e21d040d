"""Trial hypocentres in and around a network, and quick travel times from very many of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from ..formats.station0 import StationFile
from ..model import WAVES, Station
from ..model.geodesy import distance_azimuth, moved
from ..signal import Samples
from .layers import RayTracer

_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
"""Of a cube whose side is 1."""
_CELL_SHARE = 0.3
"""A cell is no wider than this share of its distance from the nearer stations."""
_NEARER, _NEARER_SHARE = 3, 0.2
_DISTANCES, _DEPTHS = 48, 24
_LEAST_RADIUS = 0.5


class Grid:
    """Its points are rows of km north, east and down from the middle of the network."""

    def __init__(
        self, model: StationFile, stations: Sequence[Station], reach: float, depths: tuple[float, float]
    ) -> None:
        """It spans `reach` km beyond the furthest station, between two `depths`."""
        places = np.array([(it.latitude, it.longitude) for it in stations])
        latitudes, longitudes = places.T
        apart = distance_azimuth(latitudes[:, None], longitudes[:, None], latitudes, longitudes)[0]
        self._middle: tuple[float, float] = tuple(places[apart.sum(axis=1).argmin()].tolist())
        self._stations = self.point_at(latitudes, longitudes, np.zeros(len(places)))[:, :2]
        offsets = np.hypot(*self._stations.T)
        self.radius = max(float(np.median(offsets)), _LEAST_RADIUS)
        """Half the stations lie within this many km of the middle."""
        self._reach, self._depths = reach + float(offsets.max()), depths

        # Both axes are even in `_stretched`, and so fine near a station and coarse far from it.
        self._steps = self._stretched(np.array([2.5 * self._reach, max(depths[1], 1)])) / (_DISTANCES - 1, _DEPTHS - 1)
        km = self.radius / 4 * np.sinh(self._steps[0] * np.arange(_DISTANCES))
        down = self.radius / 4 * np.sinh(self._steps[1] * np.arange(_DEPTHS))
        gathered = [replace(it, latitude=0.0, longitude=0.0) for it in stations for _ in WAVES]
        east = km / float(distance_azimuth(0, 0, 0, 1)[0])
        rays = RayTracer(model, gathered, WAVES * len(stations)).trace(*np.broadcast_arrays(0.0, east[:, None], down))
        self._table = rays.time.reshape(_DISTANCES, _DEPTHS, len(stations), 2).astype(np.float32)

    def point_at(self, latitude: Samples | float, longitude: Samples | float, depth: Samples | float) -> Samples:
        km, azimuth = distance_azimuth(*self._middle, latitude, longitude)
        return np.stack([km * np.cos(np.radians(azimuth)), km * np.sin(np.radians(azimuth)), depth], axis=-1)

    def hypocentre_at(self, point: Samples) -> tuple[float, float, float]:
        """Latitude, longitude and depth. `moved` holds only for short steps, so each mends the last."""
        place, depth = self._middle, float(point[2])
        for _ in range(6):
            place = moved(*place, *(point - self.point_at(*place, depth))[:2])
        return place[0], place[1], depth

    def held_inside(self, points: Samples) -> Samples:
        return np.clip(
            points, (-self._reach, -self._reach, self._depths[0]), (self._reach, self._reach, self._depths[1])
        )

    @cached_property
    def cells(self) -> list[tuple[float, Samples]]:
        """The side and the centres of the cubes of each size. Together they fill the volume."""
        side = 2 * self._reach
        centres, cells = np.array([[0, 0, self._depths[0] + side / 2]]), []
        while len(centres):
            is_fine = side <= self.cell_at(self.held_inside(centres))
            cells += [(side, self.held_inside(centres[is_fine]))] * bool(is_fine.any())
            side /= 2
            centres = (centres[~is_fine, None] + side * _CORNERS).reshape(-1, 3)
            is_near = np.hypot(*centres.T[:2]) - side <= self._reach
            centres = centres[is_near & (centres[:, 2] - side / 2 <= self._depths[1] + 1e-6)]
        return cells

    def cell_at(self, points: Samples) -> Samples:
        """The widest that a cell may be there."""
        count = len(self._stations)
        rank = min(max(_NEARER, round(_NEARER_SHARE * count)), count) - 1
        km = np.partition(self.distances(points), rank, axis=-1)[..., rank]
        return _CELL_SHARE * np.maximum(np.hypot(km, points[..., 2]), self.radius / 2)

    def distances(self, points: Samples) -> Samples:
        """Epicentral, to each station."""
        return np.hypot(points[..., :1] - self._stations[:, 0], points[..., 1:2] - self._stations[:, 1])

    def travel_times(self, points: Samples) -> Samples:
        """The axes are point, station and wave."""
        across, out = np.modf(np.minimum(self._stretched(self.distances(points)) / self._steps[0], _DISTANCES - 1.001))
        below, down = np.modf(np.minimum(self._stretched(points[:, 2:]) / self._steps[1], _DEPTHS - 1.001))
        out, down, each = out.astype(int), down.astype(int), np.arange(len(self._stations))

        def at(rung: np.ndarray) -> Samples:
            near = self._table[out, rung, each]
            return near + across[..., None] * (self._table[out + 1, rung, each] - near)

        upper = at(down)
        return upper + below[..., None] * (at(down + 1) - upper)

    def _stretched(self, km: Samples) -> Samples:
        return np.arcsinh(4 * km / self.radius)
