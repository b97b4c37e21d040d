"""An azimuthal equidistant map: km east and north of a centre. Neither the date line nor a pole is an edge to it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...engine.model.geodesy import KM_PER_DEGREE, distance_azimuth

Points = NDArray[np.floating]
"""A row for each: latitude and longitude, or km east and north."""
ANTIPODE = 180 * KM_PER_DEGREE


@dataclass(frozen=True)
class Projection:
    latitude: float
    longitude: float

    @classmethod
    def amid(cls, places: Points) -> "Projection":
        """Centred where most of the places are, however far a few lie."""
        latitudes, longitudes = np.radians(places).T
        vectors = np.cos(latitudes) * np.cos(longitudes), np.cos(latitudes) * np.sin(longitudes), np.sin(latitudes)
        x, y, z = np.median(vectors, axis=1)
        return cls(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x))))

    def km(self, latitudes: ArrayLike, longitudes: ArrayLike) -> Points:
        distances, azimuths = distance_azimuth(self.latitude, self.longitude, latitudes, longitudes)
        return np.stack([distances * np.sin(np.radians(azimuths)), distances * np.cos(np.radians(azimuths))], axis=-1)

    def degrees(self, points: Points) -> Points:
        """Back to within 1% of the distance. The longitudes run on past 180°."""
        here, arcs = np.radians(self.latitude), np.radians(np.minimum(np.hypot(*points.T), ANTIPODE) / KM_PER_DEGREE)
        turns = np.arctan2(*points.T)
        rises = np.clip(np.sin(here) * np.cos(arcs) + np.cos(here) * np.sin(arcs) * np.cos(turns), -1, 1)
        apart = np.arctan2(np.sin(turns) * np.sin(arcs) * np.cos(here), np.cos(arcs) - np.sin(here) * rises)
        return np.column_stack([np.degrees(np.arcsin(rises)), self.longitude + np.degrees(apart)])
