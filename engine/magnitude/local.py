"""Station and event ML from an event's amplitudes, by the rules of SEISAN's hyp."""

import math
from dataclasses import replace
from statistics import fmean, median

from ..formats.nordic.reader import parse_lines
from ..formats.station0 import Reset, StationFile
from ..model import UNUSED, Amplitude, Arrival, Event, Magnitude
from ..model.geodesy import distance_azimuth
from ..settings import Settings
from .coda import with_coda_magnitude

SPREADING, ATTENUATION = 1.11, 0.00189
"""Of the logarithm of an amplitude, with that of the distance and with km (Hutton and Boore 1987)."""
KIND = "L"
LONGEST_PERIOD = 5.0
_NAMES, _PREFIXES = ("", "S", "SG", "AMP", "AMPL"), ("IAML", "AML", "L")
_COEFFICIENTS = (Reset.ML_AMPLITUDE, Reset.ML_SPREADING, Reset.ML_ATTENUATION, Reset.ML_CONSTANT)


def is_local(amplitude: Amplitude) -> bool:
    """Whether its name makes it a reading for ML."""
    name = amplitude.phase.upper()
    return name in _NAMES or (name.startswith(_PREFIXES) and name != "IAMLHF")


def is_used(amplitude: Amplitude) -> bool:
    return amplitude.weight != UNUSED


def farthest(model: StationFile) -> float:
    """The distance in km beyond which there is no ML."""
    return model.test(Reset.FLAT_EARTH_LIMIT)


def station_magnitudes(event: Event, model: StationFile | None) -> dict[Amplitude, float]:
    """The ML of each amplitude that gives one. Those of weight 4 are here too, though the event's leaves them out."""
    if model is None:
        return {}
    found = ((reading, _station_magnitude(reading, event, model)) for reading in event.amplitudes)
    return {reading: value for reading, value in found if value is not None}


def with_magnitude(event: Event, model: StationFile | None, settings: Settings) -> Event:
    """The event with the ML of its amplitudes first among its magnitudes, each amplitude's residual, and its Mc.

    It replaces the ML of the station file's agency, or of none. With too few amplitudes the catalogue's stands.
    """
    return with_coda_magnitude(_with_local_magnitude(event, model, settings), model)


def _with_local_magnitude(event: Event, model: StationFile | None, settings: Settings) -> Event:
    if model is None or (not event.locatable and _has_listed_amplitudes(event)):
        return event  # hyp leaves an event that is flagged with * as it is.
    magnitudes = station_magnitudes(event, model)
    used = [magnitudes[reading] for reading in event.amplitudes if reading in magnitudes and is_used(reading)]
    if len(used) < settings.at().magnitude.minphase_amp:
        return _with_residuals(_with_listed_magnitude(event, model), model, dict.fromkeys(magnitudes))
    value = median(used) if model.test(Reset.MEDIAN_MAGNITUDE) == 1 else fmean(used)
    others = (magnitude for magnitude in event.magnitudes if not _is_ours(magnitude, model))
    event = replace(event, magnitudes=(Magnitude(round(value, 2), KIND, model.agency), *others))
    return _with_residuals(event, model, {reading: round(own - value, 2) for reading, own in magnitudes.items()})


def _station_magnitude(amplitude: Amplitude, event: Event, model: StationFile) -> float | None:
    if not is_local(amplitude) or amplitude.value <= 0 or (amplitude.period or 0) > LONGEST_PERIOD:
        return None
    distance, site = _place(amplitude, event, model).distance, model.site_of(amplitude)
    if event.origin is None or distance is None or distance > farthest(model):
        return None
    if site is None or (correction := site.magnitude_correction) is None:
        return None
    a, b, c, d = map(model.test, _COEFFICIENTS)
    e, f = model.test(Reset.ML_NEAR_FIELD), model.test(Reset.ML_NEAR_FIELD_DECAY)
    km = max(math.hypot(distance, event.origin.depth or 0.0), 1.0)
    near_field = e * math.exp(min(-f * km, 100)) if f else 0.0
    return a * math.log10(amplitude.value) + b * math.log10(km) + c * km + d + near_field + correction


def _place(amplitude: Amplitude, event: Event, model: StationFile) -> Arrival:
    origin, site = event.origin, model.site_of(amplitude)
    if origin is None or site is None or abs(origin.latitude) > 90:
        return Arrival()
    km, azimuth = distance_azimuth(origin.latitude, origin.longitude, site.latitude, site.longitude)
    return Arrival(float(km), float(azimuth))


def _with_residuals(event: Event, model: StationFile, residuals: dict[Amplitude, float | None]) -> Event:
    """Other amplitudes keep their residuals, but follow an origin that pickdeck has moved."""
    is_relocated = bool(event.origin and event.origin.locator)

    def revised(amplitude: Amplitude) -> Amplitude:
        if amplitude not in residuals and not is_relocated:
            return amplitude
        residual = residuals.get(amplitude, None if is_local(amplitude) else amplitude.arrival.residual)
        return replace(amplitude, arrival=replace(_place(amplitude, event, model), residual=residual))

    return replace(event, amplitudes=tuple(map(revised, event.amplitudes)))


def _with_listed_magnitude(event: Event, model: StationFile) -> Event:
    """Take back an ML of ours whose amplitudes have since been rejected, in favour of what the catalogue had."""
    first = event.magnitude
    if not event.lines or first is None or (first.kind, first.agency) != (KIND, model.agency):
        return event
    listed = parse_lines(event.lines)[0].magnitudes
    if first in listed:
        return event
    return replace(event, magnitudes=(*(old for old in listed if _is_ours(old, model)), *event.magnitudes[1:]))


def _has_listed_amplitudes(event: Event) -> bool:
    def read(it: Event) -> list[tuple[float, float, int]]:
        return sorted((round(found.time, 2), round(found.value, 1), found.weight) for found in it.amplitudes)

    return bool(event.lines) and read(parse_lines(event.lines)[0]) == read(event)


def _is_ours(magnitude: Magnitude, model: StationFile) -> bool:
    return magnitude.kind.upper() == KIND and magnitude.agency.upper() in ("", model.agency)
