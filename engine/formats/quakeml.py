"""QuakeML 1.2, written by ObsPy."""

import math
from collections.abc import Iterable
from typing import Any, BinaryIO

from obspy import UTCDateTime
from obspy.core import event as qml

from ..location.geodesy import KM_PER_DEGREE
from ..model import Amplitude, Event, Origin, Pick
from .text import printable

_ROOT = "smi:local/pickdeck"
_ONSETS = {"I": "impulsive", "E": "emergent"}
_POLARITIES = {"C": "positive", "U": "positive", "+": "positive", "D": "negative", "-": "negative"}
_MAGNITUDES = {"L": "ML", "b": "mb", "B": "mB", "s": "Ms", "S": "MS", "W": "Mw", "C": "Mc", "G": "MbLg"}
_EVENT_TYPES = {
    **dict.fromkeys(("", "Q"), "earthquake"),
    **dict.fromkeys("EP", "explosion"),
    **dict.fromkeys("LX", "landslide"),
    **dict.fromkeys("GC", "ice quake"),
    "I": "induced or triggered event",
    "S": "sonic boom",
}


def write_quakeml(events: Iterable[tuple[str, Event]], file: BinaryIO) -> None:
    """Each event comes with a key that is unique in its catalogue, from which its identifiers are made."""
    converted = [_event(event, f"{_ROOT}/{key}") for key, event in events]
    qml.Catalog(converted, resource_id=_ROOT).write(file, format="QUAKEML")


def _event(event: Event, name: str) -> Any:
    origin_id = f"{name}/origin" if event.origin else None
    magnitudes = [
        qml.Magnitude(
            resource_id=f"{name}/magnitude/{number}",
            mag=magnitude.value,
            magnitude_type=_MAGNITUDES.get(magnitude.kind, "M"),
            origin_id=origin_id,
            creation_info=_by(magnitude.agency),
        )
        for number, magnitude in enumerate(event.magnitudes)
    ]
    return qml.Event(
        resource_id=name,
        event_type=_EVENT_TYPES.get(event.kind, "other event"),
        event_type_certainty="suspected" if event.kind == "P" else None,
        preferred_origin_id=origin_id,
        preferred_magnitude_id=f"{name}/magnitude/0" if magnitudes else None,
        origins=[_origin(event, event.origin, name)] if event.origin else [],
        magnitudes=magnitudes,
        picks=[_pick(pick, f"{name}/pick/{number}") for number, pick in enumerate(event.picks)],
        amplitudes=[_amplitude(found, f"{name}/amplitude/{number}") for number, found in enumerate(event.amplitudes)],
        comments=[qml.Comment(text=printable(text), force_resource_id=False) for text in event.comments if text],
    )


def _origin(event: Event, origin: Origin, name: str) -> Any:
    errors = origin.errors
    km_per_degree_east = KM_PER_DEGREE * max(math.cos(math.radians(origin.latitude)), 0.01)
    arrivals = [
        qml.Arrival(
            resource_id=f"{name}/arrival/{number}",
            pick_id=f"{name}/pick/{number}",
            phase=printable(pick.phase),
            azimuth=pick.arrival.azimuth,
            distance=_scaled(pick.arrival.distance, 1 / KM_PER_DEGREE),
            takeoff_angle=pick.arrival.incidence,
            time_residual=pick.arrival.residual,
            time_weight=max(0, 1 - pick.weight / 4) if pick.arrival.weight is None else pick.arrival.weight,
        )
        for number, pick in enumerate(event.picks)
        if pick.phase
    ]
    return qml.Origin(
        resource_id=f"{name}/origin",
        time=UTCDateTime(origin.time),
        latitude=origin.latitude,
        longitude=origin.longitude,
        depth=_scaled(origin.depth, 1000),
        time_errors=qml.QuantityError(errors.time),
        latitude_errors=qml.QuantityError(_scaled(errors.latitude, 1 / KM_PER_DEGREE)),
        longitude_errors=qml.QuantityError(_scaled(errors.longitude, 1 / km_per_degree_east)),
        depth_errors=qml.QuantityError(_scaled(errors.depth, 1000)),
        depth_type=None if event.fixed_depth is None else "operator assigned",
        method_id=f"{_ROOT}/locator/{origin.locator}" if origin.locator else None,
        quality=qml.OriginQuality(
            standard_error=origin.rms, azimuthal_gap=origin.gap, used_station_count=origin.stations
        ),
        creation_info=_by(origin.agency),
        arrivals=arrivals,
    )


def _pick(pick: Pick, name: str) -> Any:
    return qml.Pick(
        resource_id=name,
        time=UTCDateTime(pick.time),
        waveform_id=_stream(pick),
        phase_hint=printable(pick.phase) or None,
        onset=_ONSETS.get(pick.onset),
        polarity=_POLARITIES.get(pick.polarity),
        evaluation_mode="automatic" if pick.automatic else "manual",
        evaluation_status=None if pick.used else "rejected",
    )


def _amplitude(amplitude: Amplitude, name: str) -> Any:
    return qml.Amplitude(
        resource_id=name,
        generic_amplitude=amplitude.value * 1e-9,
        unit="m/s" if amplitude.phase.startswith("IV") else "m",
        type=printable(amplitude.phase.removeprefix("I")) or None,
        period=amplitude.period,
        waveform_id=_stream(amplitude),
        scaling_time=UTCDateTime(amplitude.time),
        evaluation_mode="automatic" if amplitude.automatic else "manual",
    )


def _stream(reading: Pick | Amplitude) -> Any:
    return qml.WaveformStreamID(*map(printable, (reading.network, reading.station, reading.location, reading.channel)))


def _by(agency: str) -> Any:
    return qml.CreationInfo(agency_id=printable(agency)) if agency else None


def _scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else round(value * factor, 8)
