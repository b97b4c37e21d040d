"""Origins, with their errors and the measures of their quality."""

import math
from statistics import median
from typing import Any

from obspy import UTCDateTime
from obspy.core import event as qml

from ...model import Event, OriginErrors, Pick
from ...model.geodesy import KM_PER_DEGREE
from ..bulletin import Bulletin
from .common import evaluation, named, scaled

_USUAL_CONFIDENCE = 90.0
_UNKNOWN_ERROR = 999.0
"""hyp writes 999.9 where it has no estimate."""
_ROUNDING = 0.05
"""Of the errors on an E line, in km."""
_MODELS = {"L": "local", "D": "iasp91"}


def origin_of(bulletin: Bulletin, name: str, arrivals: list[Any]) -> Any:
    event, origin = bulletin.event, bulletin.event.origin
    assert origin
    errors, is_held = origin.errors, not event.locatable
    confidence = errors.confidence or _USUAL_CONFIDENCE
    km_per_degree_east = KM_PER_DEGREE * max(math.cos(math.radians(origin.latitude)), 0.01)

    def error(value: float | None, factor: float) -> Any:
        if value is None or value >= _UNKNOWN_ERROR:
            return qml.QuantityError()
        return qml.QuantityError(scaled(value, factor), confidence_level=confidence)

    # A depth that the station file holds has no flag, only an error of zero. hyp gives that to a held epicentre too.
    has_no_depth_error = errors.depth == 0 and origin.locator and errors.latitude and not event.fixed_epicentre
    is_depth_held = is_held or event.fixed_depth is not None or has_no_depth_error
    depth_type = "operator assigned" if is_depth_held else "from location"
    return qml.Origin(
        resource_id=name,
        origin_type="hypocenter",
        time=UTCDateTime(origin.time),
        latitude=origin.latitude,
        longitude=origin.longitude if abs(origin.longitude) <= 180 else round((origin.longitude + 180) % 360 - 180, 8),
        depth=scaled(origin.depth, 1000),
        time_errors=error(errors.time, 1),
        latitude_errors=error(errors.latitude, 1 / KM_PER_DEGREE),
        longitude_errors=error(errors.longitude, 1 / km_per_degree_east),
        depth_errors=error(errors.depth, 1000),
        origin_uncertainty=_uncertainty(event, errors, confidence),
        depth_type=None if origin.depth is None else depth_type,
        time_fixed=is_held or event.fixed_time,
        epicenter_fixed=is_held or event.fixed_epicentre,
        method_id=named("locator", origin.locator),
        earth_model_id=named("model", _MODELS.get(event.distance_class, "")),
        quality=qml.OriginQuality(standard_error=origin.rms, azimuthal_gap=origin.gap, **_counts(bulletin)),
        arrivals=arrivals,
        **evaluation(bulletin.review, origin.agency),
    )


def error_ellipse(north: float, east: float, covariance: float) -> tuple[float, float, float] | None:
    """The semi-axes in km, and the azimuth of the longer, of the error ellipsoid's shadow on the map.

    None if the three values cannot belong together.
    """
    if abs(covariance) > (north + _ROUNDING) * (east + _ROUNDING):
        return None
    mean, half_difference = (north**2 + east**2) / 2, (north**2 - east**2) / 2
    spread = math.hypot(half_difference, covariance)
    # Rounding can make a thin ellipse seem to have no width.
    minor = max(math.sqrt(max(mean - spread, 0)), min(north, east, _ROUNDING))
    return math.sqrt(mean + spread), minor, math.degrees(math.atan2(covariance, half_difference)) / 2 % 180


def _uncertainty(event: Event, errors: OriginErrors, confidence: float) -> Any:
    north, east = errors.latitude, errors.longitude
    if north is None or east is None or errors.covariance is None or max(north, east) >= _UNKNOWN_ERROR:
        return None
    # Errors of zero are true only of an epicentre that was held.
    ellipse = error_ellipse(north, east, errors.covariance[0]) if north or east or event.fixed_epicentre else None
    if ellipse is None:
        return None
    major, minor, azimuth = ellipse
    return qml.OriginUncertainty(
        max_horizontal_uncertainty=round(1000 * major, 1),
        min_horizontal_uncertainty=round(1000 * minor, 1),
        azimuth_max_horizontal_uncertainty=round(azimuth, 1),
        preferred_description="uncertainty ellipse",
        confidence_level=confidence,
    )


def _counts(bulletin: Bulletin) -> dict[str, float | None]:
    """From the readings where they tell: the number on a type 1 line includes stations that hyp ignored."""
    event, used = bulletin.event, [pick for pick in bulletin.picks_used if pick.phase]
    associated = [pick for pick in event.picks if pick.phase]

    def stations(picks: list[Pick]) -> dict[tuple[str, ...], float | None]:
        return {event.codes_of(pick)[:2]: pick.arrival.distance for pick in picks}

    counts: dict[str, float | None] = {"used_station_count": event.origin and event.origin.stations}
    if associated:
        counts |= {"associated_phase_count": len(associated), "associated_station_count": len(stations(associated))}
    if bulletin.is_fitted:
        counts |= {"used_phase_count": len(used), "used_station_count": len(stations(used))}
    if distances := [km for km in stations(used).values() if km is not None]:
        measures = {"minimum_distance": min, "median_distance": median, "maximum_distance": max}
        counts |= {name: scaled(measure(distances), 1 / KM_PER_DEGREE) for name, measure in measures.items()}
    return counts
