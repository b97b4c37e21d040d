"""The P and S times that an origin gives each station."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..formats.station0 import Reset, StationFile
from ..model import WAVES, Event
from . import global_times
from .layers import Rays, RayTracer


class Prediction(NamedTuple):
    """What an origin gives a station."""

    p: float
    s: float | None
    distance: float
    azimuth: float


def rays_to(event: Event, stations: Sequence[str], model: StationFile) -> Rays:
    """From the event's origin, a P and then an S to each station."""
    assert event.origin
    sites = [model.stations[station] for station in stations for _ in WAVES]
    phases = [pick.phase if (pick := event.pick(station, wave)) else wave for station in stations for wave in WAVES]
    return RayTracer(model, sites, phases).trace(event.origin.latitude, event.origin.longitude, depth_of(event, model))


def depth_of(event: Event, model: StationFile) -> float:
    """The origin's, or else the one that a location starts from."""
    return model.control.start_depth if event.origin is None or event.origin.depth is None else event.origin.depth


def predictions(event: Event, stations: Iterable[str], model: StationFile | None) -> dict[str, Prediction]:
    """For those of the stations that have coordinates, without any `delay` of the settings."""
    known = [station for station in stations if model and station in model.stations]
    if event.origin is None or model is None or not known or abs(event.origin.latitude) > 90:
        return {}
    rays, found = rays_to(event, known, model), {}
    columns = rays.time[::2], rays.time[1::2], rays.distance[::2], rays.azimuth[::2]
    for station, (p, s, km, azimuth) in zip(known, np.column_stack(columns).tolist(), strict=True):
        if km > model.test(Reset.FLAT_EARTH_LIMIT):
            phases = global_times.P_PHASES, global_times.S_PHASES
            p, s = (global_times.first_arrival(km, depth_of(event, model), names) for names in phases)
        if p is not None:
            found[station] = Prediction(event.time + p, None if s is None else event.time + s, km, azimuth)
    return found
