"""Distances as hyp measures them: on a sphere of the local radius, between geocentric latitudes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_EQUATORIAL, _POLAR = 6378.2064, 6356.5838
_FLATTENING = (_POLAR / _EQUATORIAL) ** 2
KM_PER_DEGREE = 111.195


def distance_azimuth(
    latitude: ArrayLike, longitude: ArrayLike, latitudes: ArrayLike, longitudes: ArrayLike
) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    """Distance in km and azimuth in degrees from a point to others. The arguments broadcast."""
    here, there = (np.arctan(_FLATTENING * np.tan(np.radians(angle))) for angle in (latitude, latitudes))
    apart = np.radians(np.subtract(longitudes, longitude))
    sin_here, cos_here, sin_there, cos_there = np.sin(here), np.cos(here), np.sin(there), np.cos(there)
    along = cos_there * np.cos(apart)
    east, north = cos_there * np.sin(apart), cos_here * sin_there - sin_here * along
    angle = np.arctan2(np.hypot(east, north), sin_here * sin_there + cos_here * along)
    return angle / np.hypot(cos_here / _EQUATORIAL, sin_here / _POLAR), np.degrees(np.arctan2(east, north)) % 360


def distance(latitude: float, longitude: float, other_latitude: float, other_longitude: float) -> float:
    """Between two points, in km."""
    return float(distance_azimuth(latitude, longitude, other_latitude, other_longitude)[0])


def moved(latitude: float, longitude: float, north: float, east: float) -> tuple[float, float]:
    """A point a few km away."""
    latitude, longitude, _ = displaced(np.array([latitude, longitude, 0.0]), np.array([north, east, 0.0])).tolist()
    return latitude, longitude


def displaced(hypocentres: NDArray[np.floating], steps: NDArray[np.floating]) -> NDArray[np.floating]:
    """Rows of latitude, longitude and depth, moved by rows of km north, east and down."""
    latitude, longitude, depth = hypocentres.T
    north, east, down = steps.T
    longitude = longitude + east / (KM_PER_DEGREE * np.maximum(np.cos(np.radians(latitude)), 0.01))
    latitude = np.minimum(np.maximum(latitude + north / KM_PER_DEGREE, -89.9), 89.9)
    return np.array([latitude, (longitude + 180) % 360 - 180, depth + down]).T


def largest_gap(azimuths: ArrayLike) -> float:
    """The widest sector without a station, in degrees."""
    ordered = np.sort(azimuths)
    return float(np.diff(ordered, append=ordered[0] + 360).max())
