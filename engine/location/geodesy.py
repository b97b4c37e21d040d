"""Distances as hyp measures them: on a sphere of the local radius, between geocentric latitudes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..signal import Samples

_EQUATORIAL, _POLAR = 6378.2064, 6356.5838
_FLATTENING = (_POLAR / _EQUATORIAL) ** 2
KM_PER_DEGREE = 111.195


def distance_azimuth(
    latitude: float, longitude: float, latitudes: ArrayLike, longitudes: ArrayLike
) -> tuple[Samples, Samples]:
    """Distance in km and azimuth in degrees from one point to others."""
    here = math.atan(_FLATTENING * math.tan(math.radians(latitude)))
    there = np.arctan(_FLATTENING * np.tan(np.radians(latitudes)))
    apart = np.radians(np.subtract(longitudes, longitude))
    sin_here, cos_here, sin_there, cos_there = math.sin(here), math.cos(here), np.sin(there), np.cos(there)
    along = cos_there * np.cos(apart)
    east, north = cos_there * np.sin(apart), cos_here * sin_there - sin_here * along
    angle = np.arctan2(np.hypot(east, north), sin_here * sin_there + cos_here * along)
    return angle / math.hypot(cos_here / _EQUATORIAL, sin_here / _POLAR), np.degrees(np.arctan2(east, north)) % 360


def distance(latitude: float, longitude: float, other_latitude: float, other_longitude: float) -> float:
    """Between two points, in km."""
    return float(distance_azimuth(latitude, longitude, other_latitude, other_longitude)[0])


def moved(latitude: float, longitude: float, north: float, east: float) -> tuple[float, float]:
    """A point a few km away."""
    longitude += east / (KM_PER_DEGREE * max(math.cos(math.radians(latitude)), 0.01))
    return min(max(latitude + north / KM_PER_DEGREE, -89.9), 89.9), (longitude + 180) % 360 - 180


def largest_gap(azimuths: ArrayLike) -> float:
    """The widest sector without a station, in degrees."""
    ordered = np.sort(azimuths)
    return float(np.diff(ordered, append=ordered[0] + 360).max())
