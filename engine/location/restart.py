"""A second attempt by hyp, from the built-in solution. From its own start it can stall, most often in depth."""

import math
from dataclasses import replace
from pathlib import Path

from ..formats.station0 import StationFile
from ..model import Event
from ..model.errors import LocatorError
from ..model.geodesy import distance
from . import builtin
from .hyp import HypResult, run_hyp
from .notes import beyond_flat_earth

_SAME_PLACE, _NEARBY = 0.1, 5.0
_CLEAR_GAIN = 0.06
"""Seconds of RMS. A nearby answer needs only a share of the RMS, though more than rounding gives."""
_NEARBY_SHARE, _LEAST_GAIN = 0.1, 0.005


def restarted(program: Path, event: Event, model: StationFile, timeout: float, first: Event | None) -> HypResult | None:
    """hyp's second answer, if it is a location and better than the `first`."""
    ours = builtin.locate(event, model)
    if ours is None or (first and _km_apart(ours, first) < _SAME_PLACE):
        return None
    # hyp can lose the hour and minute of a regional event, so one that flat layers serve goes as local.
    given = event if beyond_flat_earth(ours, model) else replace(event, distance_class="L")
    try:
        second = run_hyp(program, given, model, timeout, ours.origin)
    except LocatorError:
        return None
    if second.event is None or (first and not _is_better(second.event, first)):
        return None
    return replace(second, event=replace(second.event, distance_class=event.distance_class))


def _is_better(second: Event, first: Event) -> bool:
    """On every reading that the first answer used and with its weights, so that dropping a reading gains nothing."""
    assert first.origin and second.origin
    fall_in_squares = 0.0
    for old, new in zip(first.picks, second.picks, strict=True):
        if weight := old.arrival.weight:
            if not new.arrival.weight:
                return False
            fall_in_squares += weight * ((old.arrival.residual or 0) ** 2 - (new.arrival.residual or 0) ** 2)
    rms, needed = first.origin.rms or 0, _CLEAR_GAIN
    if _km_apart(first, second) < _NEARBY:
        needed = min(needed, max(_NEARBY_SHARE * rms, _LEAST_GAIN))
    return fall_in_squares > 0 and rms - (second.origin.rms or 0) >= needed


def _km_apart(one: Event, other: Event) -> float:
    assert one.origin and other.origin
    across = distance(one.origin.latitude, one.origin.longitude, other.origin.latitude, other.origin.longitude)
    return math.hypot(across, (one.origin.depth or 0) - (other.origin.depth or 0))
