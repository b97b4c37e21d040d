"""Where to look at each station."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import median

from ..formats.station0 import StationFile
from ..location.predictions import Prediction, predictions
from ..model import WAVES, Event
from ..model.guide import Guide
from ..settings import Settings

_BLIND_SLACK = 10.0


def guides_for(
    event: Event, stations: Iterable[str], model: StationFile | None, settings: Settings
) -> dict[str, Guide]:
    """A guide for each station: from the origin, or else from its own picks, or else from the other stations'."""
    stations = list(stations)
    predicted = predictions(event, stations, model)
    return {station: _guide(event, station, predicted.get(station), settings) for station in stations}


def following_names(
    guides: Mapping[str, Guide], event: Event, renamed: Event, model: StationFile | None
) -> dict[str, Guide]:
    """An event's guides, moved to the arrivals that its picks have since been named for."""
    named = {pick.station for pick in renamed.picks if pick.crossover}
    stations = [code for code, guide in guides.items() if code in named and guide.basis in ("origin", "relocation")]
    before, after = (predictions(it, stations, model) for it in (event, renamed))
    moved = dict(guides)
    for station, old in before.items():
        guide, new = guides[station], after[station]
        if guide.s and old.s and new.s:
            moved[station] = replace(guide, p=guide.p + (new.p - old.p), s=guide.s + (new.s - old.s))
    return moved


def _guide(event: Event, station: str, predicted: Prediction | None, settings: Settings) -> Guide:
    own_p, own_s = (pick.time if (pick := event.pick(station, wave)) else None for wave in WAVES)
    if predicted:
        p_delay, s_delay = delays_at(station, settings)
        return Guide(
            predicted.p + p_delay,
            predicted.s and predicted.s + s_delay,
            distance=predicted.distance,
            azimuth=predicted.azimuth,
            catalogue_p=own_p,
            catalogue_s=own_s,
            origin_time=event.time,
            depth=event.origin and event.origin.depth,
        )
    if own_p is not None:
        return Guide(own_p, own_s, "pick", catalogue_p=own_p, catalogue_s=own_s)
    others = [pick.time for pick in event.picks if pick.wave == "P"]
    if not others:
        return Guide(event.time + _BLIND_SLACK, own_s, "event", 2 * _BLIND_SLACK, catalogue_s=own_s)
    return Guide(median(others), own_s, "event", min(max(others) - min(others), 6 * _BLIND_SLACK), catalogue_s=own_s)


def delays_at(station: str, settings: Settings) -> tuple[float, float]:
    return settings.at(station, "P").picking.delay, settings.at(station, "S").picking.delay
