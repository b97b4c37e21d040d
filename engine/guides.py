"""Where to look: the origin to start from, and the P and S times that it predicts."""

from collections.abc import Iterable
from dataclasses import replace
from statistics import median

import numpy as np

from .formats.station0 import StationFile
from .location import global_times
from .location.builtin import Problem
from .location.geodesy import distance
from .location.layers import RayTracer
from .location.locator import is_distant
from .model import WAVES, Event, Origin
from .pickers.protocol import Guide
from .quality.cleaning import clean
from .settings import Settings

_FLAT_EARTH_TEST, _FLAT_EARTH_LIMIT = 57, 1500.0
_CONTRADICTION = 3.0
_BLIND_SLACK = 10.0


def starting_point(event: Event, model: StationFile | None, settings: Settings) -> tuple[Event, str]:
    """The event with an origin that its own picks bear out, and a note if that is not the catalogue's."""
    origin = event.origin
    is_impossible = origin is not None and abs(origin.latitude) > 90
    if model is None or is_distant(event) or not event.locatable:
        return event, ""
    if origin and not is_impossible and (event.fixed_epicentre or _misfit(event, origin, model) <= _CONTRADICTION):
        return event, ""

    note, start = "", None
    if origin:
        swapped = replace(origin, latitude=origin.longitude, longitude=origin.latitude)
        is_swapped = abs(swapped.latitude) <= 90 and (
            is_impossible or _misfit(event, swapped, model) < _misfit(event, origin, model) / 5
        )
        note = (
            "the catalogue has latitude and longitude swapped"
            if is_swapped
            else "the catalogue's origin contradicts its own picks"
        )
        start = swapped if is_swapped else None if is_impossible else origin
    located = clean(replace(event, origin=start), model, settings.at().cleaning)
    if located:
        return replace(event, origin=located.origin), note and f"{note}; located from the picks instead"
    return replace(event, origin=None if start is origin else start), note


def _misfit(event: Event, origin: Origin, model: StationFile) -> float:
    """The median residual, discounted by a twentieth of the travel time for what a model gets wrong."""
    problem = Problem(replace(event, origin=origin), model)
    if not problem.weights.any():
        return 0.0
    fit = problem.at(origin)
    return float(np.median((np.abs(fit.residuals) - fit.rays.time / 20)[problem.weights > 0]))


def predict(event: Event, station: str, model: StationFile | None) -> tuple[float, float | None, float] | None:
    """The P time, S time and distance that the origin gives a station, for the phase names that it already has."""
    origin = event.origin
    if origin is None or model is None or station not in model.stations or abs(origin.latitude) > 90:
        return None
    site, depth = model.stations[station], model.start_depth if origin.depth is None else origin.depth
    km = distance(origin.latitude, origin.longitude, site.latitude, site.longitude)
    if km > model.test(_FLAT_EARTH_TEST, _FLAT_EARTH_LIMIT):
        p, s = (
            global_times.first_arrival(km, depth, names) for names in (global_times.P_PHASES, global_times.S_PHASES)
        )
        return None if p is None else (origin.time + p, s and origin.time + s, km)
    phases = [pick.phase if (pick := event.pick(station, wave)) else wave for wave in WAVES]
    p, s = RayTracer(model, [site, site], phases).trace(origin.latitude, origin.longitude, depth).time.tolist()
    return origin.time + p, origin.time + s, km


def guides_for(
    event: Event, stations: Iterable[str], model: StationFile | None, settings: Settings
) -> dict[str, Guide]:
    """A guide for each station: from the origin, or else from its own picks, or else from the other stations'."""
    return {station: _guide(event, station, model, settings) for station in stations}


def _guide(event: Event, station: str, model: StationFile | None, settings: Settings) -> Guide:
    own_p, own_s = (pick.time if (pick := event.pick(station, wave)) else None for wave in WAVES)
    if predicted := predict(event, station, model):
        p, s, km = predicted
        depth = event.origin and event.origin.depth
        p_delay, s_delay = (settings.at(station, wave).picking.delay for wave in WAVES)
        return Guide(p + p_delay, s and s + s_delay, "origin", 0.0, km, own_p, own_s, event.time, depth)
    if own_p is not None:
        return Guide(own_p, own_s, "pick", catalogue_p=own_p, catalogue_s=own_s)
    others = [pick.time for pick in event.picks if pick.wave == "P"]
    if not others:
        return Guide(event.time + _BLIND_SLACK, own_s, "event", 2 * _BLIND_SLACK, catalogue_s=own_s)
    return Guide(median(others), own_s, "event", min(max(others) - min(others), 6 * _BLIND_SLACK), catalogue_s=own_s)
