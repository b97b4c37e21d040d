"""Travel times of direct and head waves in flat layers, on hyp's terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..formats.station0 import StationFile
from ..model import Station, wave_of
from ..signal import Samples
from .geodesy import distance_azimuth

_LG_VELOCITY_TEST, _LG_VELOCITY = 51, 3.5
_FROM_HIGHEST_TEST = 40


def is_modelled(phase: str) -> bool:
    """Whether flat layers give a time for this phase."""
    return wave_of(phase) is not None or phase.upper() == "LG"


@dataclass(frozen=True, eq=False)
class Rays:
    """One ray per reading. The two slownesses are the time's derivatives by distance and by depth."""

    time: Samples
    distance: Samples
    azimuth: Samples
    horizontal_slowness: Samples
    vertical_slowness: Samples

    @property
    def incidence(self) -> Samples:
        """Degrees from straight down, at the source."""
        return np.degrees(np.arctan2(self.horizontal_slowness, -self.vertical_slowness))


class RayTracer:
    """Traces a fixed set of readings from any hypocentre. What does not depend on the source is worked out once."""

    def __init__(self, model: StationFile, stations: Sequence[Station], phases: Sequence[str]) -> None:
        self._latitudes = np.array([station.latitude for station in stations])
        self._longitudes = np.array([station.longitude for station in stations])
        datum = model.stations.highest.elevation if model.test(_FROM_HIGHEST_TEST, 0) else 0.0
        self._receivers = np.array([[datum - station.elevation] for station in stations])
        is_p = np.array([wave_of(phase) == "P" for phase in phases])
        self._delays = np.where(
            is_p, [station.p_delay for station in stations], [station.s_delay for station in stations]
        )
        self._is_lg = np.array([phase.upper() == "LG" for phase in phases])
        self._lg_slowness = 1 / (model.test(_LG_VELOCITY_TEST, 0) or _LG_VELOCITY)

        # The top layer reaches up to every station.
        self._tops = np.array([-np.inf, *(layer.top for layer in model.layers[1:])])
        self._bottoms = np.append(self._tops[1:], np.inf)
        self._slowness = 1 / np.where(
            is_p[:, None], [layer.vp for layer in model.layers], [layer.vs for layer in model.layers]
        )

        # Head waves, indexed by reading, refractor and layer crossed.
        above = np.tri(len(self._tops), k=-1, dtype=bool)
        squared = self._slowness[:, None, :] ** 2 - self._slowness[:, :, None] ** 2
        self._too_fast = above & (squared <= 0)
        self._vertical = np.sqrt(np.where(above & (squared > 0), squared, 0))
        self._tangent = np.divide(
            self._slowness[:, :, None], self._vertical, out=np.zeros_like(squared), where=self._vertical > 0
        )
        self._wanted = _wanted_paths(model, phases)

    def trace(self, latitude: float, longitude: float, depth: float) -> Rays:
        distance, azimuth = distance_azimuth(latitude, longitude, self._latitudes, self._longitudes)
        layer = int(np.searchsorted(self._tops, depth, side="left")) - 1
        times = self._head_times(distance, depth)
        times[:, 0], direct_slowness = self._direct(distance, depth, layer)
        named = np.where(self._wanted, times, np.inf)
        path = np.where(np.isfinite(named).any(axis=1), named.argmin(axis=1), times.argmin(axis=1))

        each = np.arange(len(distance))
        time, horizontal = times[each, path], np.where(path == 0, direct_slowness, self._slowness[each, path])
        goes_up = (path == 0) & (depth > self._receivers[:, 0])
        vertical = np.sqrt(np.maximum(self._slowness[:, layer] ** 2 - horizontal**2, 0)) * np.where(goes_up, 1, -1)
        if self._is_lg.any():
            time = np.where(self._is_lg, distance * self._lg_slowness, time)
            horizontal, vertical = (
                np.where(self._is_lg, self._lg_slowness, horizontal),
                np.where(self._is_lg, 0, vertical),
            )
        return Rays(time + self._delays, distance, azimuth, horizontal, vertical)

    def _thickness(self, upper: Samples | float, lower: Samples | float) -> Samples:
        """How much of each layer lies between two depths."""
        return np.maximum(np.minimum(lower, self._bottoms) - np.maximum(upper, self._tops), 0)

    def _head_times(self, distance: Samples, depth: float) -> Samples:
        floor = max(self._tops[-1], 0.0)
        legs = (self._thickness(depth, floor) + self._thickness(self._receivers, floor))[:, :, None]
        exists = (self._tops >= np.maximum(depth, self._receivers)) & ((self._too_fast @ legs)[:, :, 0] == 0)
        exists &= (self._tangent @ legs)[:, :, 0] <= distance[:, None]
        return np.where(exists, distance[:, None] * self._slowness + (self._vertical @ legs)[:, :, 0], np.inf)

    def _direct(self, distance: Samples, depth: float, layer: int) -> tuple[Samples, Samples]:
        """Find the ray by Newton's method on its tangent in the fastest layer, in which distance is concave."""
        thickness = self._thickness(np.minimum(depth, self._receivers), np.maximum(depth, self._receivers))
        thickness[:, layer] += 1e-6  # A source level with its station still lies in a layer.
        least = np.where(thickness > 0, self._slowness, np.inf).min(axis=1)
        ratio = np.minimum(least[:, None] / self._slowness, 1)
        reach, bend = thickness * ratio, 1 - ratio**2
        tangent = distance / reach.sum(axis=1)
        for _ in range(30):
            damping = 1 / np.sqrt(1 + bend * tangent[:, None] ** 2)
            shortfall = distance - tangent * (reach * damping).sum(axis=1)
            if shortfall.max() < 1e-3:
                break
            tangent += shortfall / (reach * damping**3).sum(axis=1)
        horizontal = least * tangent / np.sqrt(1 + tangent**2)
        vertical = np.sqrt(np.maximum(self._slowness**2 - horizontal[:, None] ** 2, 0))
        return horizontal * distance + (thickness * vertical).sum(axis=1), horizontal


def _wanted_paths(model: StationFile, phases: Sequence[str]) -> np.ndarray:
    """Which paths a phase name allows. Path 0 is the direct wave, and path k runs along the top of layer k."""
    paths, marks = np.arange(len(model.layers)), [layer.mark for layer in model.layers]
    moho = marks.index("N") if "N" in marks else len(marks)
    conrad = marks.index("B") if "B" in marks else moho
    by_letter = {"G": paths < max(conrad, 1), "B": (paths >= conrad) & (paths < moho), "N": paths >= moho}
    return np.array([by_letter.get(phase[1:].upper().replace("*", "B"), paths >= 0) for phase in phases])
