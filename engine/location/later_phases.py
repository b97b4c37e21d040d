"""The named phases that an origin gives a station, and residuals for the readings that flat layers cannot time."""

import math
from dataclasses import replace

from ..formats.station0 import Reset, StationFile
from ..model import Arrival, Event, Pick, Station
from ..model.geodesy import distance, distance_azimuth
from . import global_times
from .constraints import flat_earth_reach
from .layers import RayTracer
from .predictions import depth_of

_CRUSTAL = ("Pn", "Pg", "Sn", "Sg", "Lg")
# As hyp spells them.
_DEEP = ("Pn", "Sn", "PcP", "ScP", "ScS", "Pdif", "Sdif", "PKiKP", "PKPdf", "PKPbc", "PKPab", "pPKPdf", "SKSac")
_REFLECTED = ("pP", "sP", "sS", "PP", "SS")
_NEAREST_REFLECTED, _FARTHEST_LG = 20.0, 30.0
"""Degrees. Nearer by, a reflection has several branches, and hyp and TauP give its name to different ones."""


def later_phases(event: Event, station: str, model: StationFile | None) -> dict[str, float]:
    """Each one's time, the earliest first. Only those that a locator would time there. TauP makes it slow."""
    origin = event.origin
    if model is None or station not in model.stations or origin is None or abs(origin.latitude) > 90:
        return {}
    site, depth = model.stations[station], depth_of(event, model)
    rays = RayTracer(model, [site] * len(_CRUSTAL), _CRUSTAL).trace(origin.latitude, origin.longitude, depth)
    times = {name: float(time) for name, time, exists in zip(_CRUSTAL, rays.time, rays.exists, strict=True) if exists}
    if rays.distance[0] > flat_earth_reach(event, model):
        degrees = _degrees_to(site, event)
        names = _DEEP + _REFLECTED * (degrees >= _NEAREST_REFLECTED)
        found = {name: global_times.travel_time(name, degrees, depth) for name in names}
        found["Lg"] = times.get("Lg") if degrees <= _FARTHEST_LG else None
        times = {name: time for name, time in found.items() if time is not None}
    elif times.get("Lg", 0) < min(times.get(name, math.inf) for name in ("Sn", "Sg")):
        times.pop("Lg", None)  # Its time takes no account of the depth, and close by would come before S.
    return {name: event.time + times[name] for name in sorted(times, key=times.__getitem__)}


def with_distant_residuals(event: Event, model: StationFile | None, before: Event | None = None) -> Event:
    """Give a residual by IASP91 to each pick beyond the flat layers that has none. No weight changes.

    Where the event `before` an edit has a residual for that phase, its time holds: hyp's allows for ellipticity.
    """
    origin = event.origin
    if model is None or origin is None or abs(origin.latitude) > 90:
        return event
    timed = before.picks if before and (before.origin, before.distance_class) == (origin, event.distance_class) else ()
    known = {(it.station, it.phase): it.time - it.arrival.residual for it in timed if it.arrival.residual is not None}

    def measured(pick: Pick) -> Pick:
        if pick.arrival.residual is not None or not (site := model.site_of(pick)):
            return pick
        km, azimuth = map(float, distance_azimuth(origin.latitude, origin.longitude, site.latitude, site.longitude))
        if km <= flat_earth_reach(event, model):
            return pick
        expected = known.get((pick.station, pick.phase)) or _arrival_time(pick.phase, event, site, km, model)
        residual = None if expected is None else round(pick.time - expected, 3)
        return replace(pick, arrival=Arrival(round(km, 4), round(azimuth, 4), residual, pick.arrival.weight))

    return replace(event, picks=tuple(map(measured, event.picks)))


def _arrival_time(phase: str, event: Event, site: Station, km: float, model: StationFile) -> float | None:
    if phase == "Lg":
        return event.time + km / velocity if (velocity := model.test(Reset.LG_VELOCITY)) > 0 else None
    time = global_times.travel_time(phase, _degrees_to(site, event), depth_of(event, model))
    return None if time is None else event.time + time


def _degrees_to(site: Station, event: Event) -> float:
    """Kilometres are measured on a sphere of the radius at the source, so half way round that gives the scale."""
    assert event.origin
    here = event.origin.latitude, event.origin.longitude
    return 180 * distance(*here, site.latitude, site.longitude) / distance(*here, -here[0], here[1] + 180)
