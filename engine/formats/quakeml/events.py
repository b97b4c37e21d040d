"""Events, with their magnitudes and fault planes."""

from collections.abc import Iterable
from typing import Any, BinaryIO

from obspy.core import event as qml

from ...files.text import printable
from ...model import UNUSED, Magnitude
from ...model.event import MAGNITUDE_NAMES
from ..bulletin import Bulletin, ReviewStatus
from ..nordic.extras import Extras, FaultPlane
from . import readings
from .common import ROOT, comment, evaluation, made_by, named
from .origins import origin_of

_EVENT_TYPES = {
    **dict.fromkeys(("", "Q"), "earthquake"),
    **dict.fromkeys("EP", "explosion"),
    **dict.fromkeys("LX", "landslide"),
    **dict.fromkeys("GC", "ice quake"),
    "I": "induced or triggered event",
    "S": "sonic boom",
    "V": "volcanic eruption",
}
_CERTAINTIES = {"": "suspected", "P": "suspected", "Q": "known", "E": "known"}
_LOCALITY = "LOCALITY:"


def write_quakeml(bulletins: Iterable[Bulletin], file: BinaryIO) -> None:
    qml.Catalog([_event(bulletin) for bulletin in bulletins], resource_id=ROOT).write(file, format="QUAKEML")


def _event(bulletin: Bulletin) -> Any:
    event, extras, name = bulletin.event, Extras(bulletin.event), f"{ROOT}/{bulletin.key}"
    origin_id = f"{name}/origin" if event.origin else None
    places = (text[len(_LOCALITY) :].strip() for text in event.comments if text.upper().startswith(_LOCALITY))
    made = qml.Event(
        resource_id=name,
        event_type=_EVENT_TYPES.get(event.kind, "other event"),
        event_type_certainty=_CERTAINTIES.get(event.kind),
        event_descriptions=[qml.EventDescription(printable(place), "region name") for place in places if place],
        preferred_origin_id=origin_id,
        picks=readings.picks_of(bulletin, extras, name),
        amplitudes=readings.amplitudes_of(bulletin, extras, name),
        comments=[comment(text) for text in event.comments if text]
        + [comment(text, f"{name}/waveform/{number}") for number, text in enumerate(event.waveforms) if text],
    )
    if origin_id:
        made.origins.append(origin_of(bulletin, origin_id, readings.arrivals_of(bulletin, extras, name)))
    for magnitude in event.magnitudes:
        # A batch may only have handed on the catalogue's magnitude.
        is_ours = magnitude is bulletin.ml and bulletin.station_magnitudes
        _add_magnitude(made, magnitude, origin_id, bulletin.review if is_ours else None)
        if is_ours:
            _add_station_magnitudes(made, bulletin, made.magnitudes[-1])
    for number, solution in enumerate(extras.other_solutions(), 1):
        made.origins.append(origin_of(Bulletin(bulletin.key, solution), f"{name}/origin/{number}", []))
        for magnitude in solution.magnitudes:
            _add_magnitude(made, magnitude, f"{name}/origin/{number}", None)
    for number, plane in enumerate(extras.fault_planes()):
        made.focal_mechanisms.append(_focal_mechanism(plane, f"{name}/mechanism/{number}", origin_id))
    made.preferred_magnitude_id = f"{name}/magnitude/0" if event.magnitudes else None
    made.preferred_focal_mechanism_id = f"{name}/mechanism/0" if made.focal_mechanisms else None
    return made


def _add_magnitude(made: Any, magnitude: Magnitude, origin_id: str | None, review: ReviewStatus | None) -> None:
    made.magnitudes.append(
        qml.Magnitude(
            resource_id=f"{made.resource_id}/magnitude/{len(made.magnitudes)}",
            mag=magnitude.value,
            magnitude_type=MAGNITUDE_NAMES.get(magnitude.kind, "M"),
            origin_id=origin_id,
            **evaluation(review, magnitude.agency),
        )
    )


def _add_station_magnitudes(made: Any, bulletin: Bulletin, magnitude: Any) -> None:
    event, used = bulletin.event, set()
    for number, amplitude in enumerate(event.amplitudes):
        if amplitude not in bulletin.station_magnitudes:
            continue
        own = qml.StationMagnitude(
            resource_id=f"{made.resource_id}/station-magnitude/{number}",
            origin_id=magnitude.origin_id,
            mag=bulletin.station_magnitudes[amplitude],
            station_magnitude_type=magnitude.magnitude_type,
            amplitude_id=made.amplitudes[number].resource_id,
            waveform_id=made.amplitudes[number].waveform_id,
        )
        is_used = amplitude.weight != UNUSED
        made.station_magnitudes.append(own)
        magnitude.station_magnitude_contributions.append(
            qml.StationMagnitudeContribution(own.resource_id, amplitude.arrival.residual, float(is_used))
        )
        if is_used:
            used.add(event.codes_of(amplitude)[:2])
    magnitude.station_count = len(used)


def _focal_mechanism(plane: FaultPlane, name: str, origin_id: str | None) -> Any:
    return qml.FocalMechanism(
        resource_id=name,
        triggering_origin_id=origin_id,
        nodal_planes=qml.NodalPlanes(nodal_plane_1=qml.NodalPlane(strike=plane.strike, dip=plane.dip, rake=plane.rake)),
        method_id=named("mechanism", plane.program),
        creation_info=made_by(plane.agency),
    )
