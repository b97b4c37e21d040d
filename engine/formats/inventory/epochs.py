"""Where a station's sensors stood and when, and the sites that they make at one time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...model import Station
from ...model.geodesy import distance
from ..columns import FieldError

_SAME_SITE = 0.03
"""Sensors within this many km are one site: P crosses that in about a hundredth of a second."""
_HIGHEST = 9_999.0
_SEISMIC = "HLPNG"
"""SEED's instrument codes, the seismometers first."""


@dataclass(frozen=True, slots=True)
class Epoch:
    """A channel's, or with no channel the station's own. The elevation is the sensor's, in m."""

    network: str
    code: str
    latitude: float
    longitude: float
    elevation: float
    start: float = -math.inf
    end: float = math.inf
    location: str = ""
    channel: str = ""

    def checked(self) -> "Epoch":
        for name, limit in (("latitude", 90), ("longitude", 360), ("elevation", _HIGHEST)):
            if not abs(value := getattr(self, name)) <= limit:
                raise FieldError(f"the {name} of {self.code}, {value:g}, is not between {-limit:g} and {limit:g}")
        return self

    def is_near(self, other: "Epoch") -> bool:
        across = distance(self.latitude, self.longitude, other.latitude, other.longitude)
        return math.hypot(across, (self.elevation - other.elevation) / 1000) <= _SAME_SITE


def is_seismic(channel: str) -> bool:
    """A code that is not SEED's may be."""
    return len(channel) != 3 or (channel[1].upper() in _SEISMIC and channel.upper() != "LOG")


def sensor_elevation(elevation: float, depth: float, ground: float | None) -> float:
    """By the standard a channel's elevation is its sensor's, but many files repeat that of the ground above it."""
    return elevation - depth if ground is not None and abs(elevation - ground) < min(abs(depth) / 2, 1) else elevation


def sites_at(epochs: Sequence[Epoch], time: float | None) -> list[Station]:
    """The sites under one code, each network's main one first and without a location. With no time, the last ones."""
    stations: dict[tuple[str, str], list[Epoch]] = {}
    for epoch in epochs:
        stations.setdefault((epoch.network, epoch.code), []).append(epoch)
    sites = []
    for own in stations.values():
        when = max(it.start for it in own) if time is None else time
        sensors = _sensors([it for it in own if it.start <= when <= it.end])
        apart = [it for it in sensors[1:] if not it.is_near(sensors[0])]
        sites += map(_site, [*(replace(it, location="") for it in sensors[:1]), *apart])
    return sites


def _sensors(in_force: list[Epoch]) -> list[Epoch]:
    """One for each location code. The station's own place serves only where no channel is in force."""
    locations: dict[str, list[Epoch]] = {}
    for epoch in [it for it in in_force if it.channel] or in_force:
        locations.setdefault(epoch.location, []).append(epoch)
    return [_foremost(locations[location]) for location in sorted(locations)]


def _foremost(epochs: Iterable[Epoch]) -> Epoch:
    """The seismometer's, and of those the last to start: files often leave the epoch before it open."""
    best, *others = sorted(epochs, key=lambda it: (_SEISMIC.find(it.channel[1:2]), -it.start, it.channel))
    if any((it.channel, it.start) == (best.channel, best.start) and not it.is_near(best) for it in others):
        raise FieldError("listed at two places for the same time")
    return best


def _site(epoch: Epoch) -> Station:
    longitude = (epoch.longitude + 180) % 360 - 180 if abs(epoch.longitude) > 180 else epoch.longitude
    return Station(
        epoch.code, epoch.latitude, longitude, epoch.elevation / 1000, network=epoch.network, location=epoch.location
    )
