"""Picks, arrivals and amplitudes."""

from typing import Any

from obspy import UTCDateTime
from obspy.core import event as qml

from ...files.text import printable
from ...model import UNUSED, Amplitude, Pick
from ...model.geodesy import KM_PER_DEGREE
from ..bulletin import Bulletin
from ..nordic.extras import Extras
from ..nordic.layout import AMPLITUDE_PREFIXES, CODA_PHASE
from .common import comment, made_by, scaled

_ONSETS = {"I": "impulsive", "E": "emergent"}
_POLARITIES = {"C": "positive", "U": "positive", "+": "positive", "D": "negative", "-": "negative"}
_MAGNITUDE_HINTS = {"AML": "ML", "Amb": "mb", "AMs_20": "Ms", "VmB_BB": "mB", "VMs_BB": "MS"}


def picks_of(bulletin: Bulletin, extras: Extras, name: str) -> list[Any]:
    return [_pick(bulletin, extras, pick, f"{name}/pick/{number}") for number, pick in enumerate(bulletin.event.picks)]


def arrivals_of(bulletin: Bulletin, extras: Extras, name: str) -> list[Any]:
    return [
        qml.Arrival(
            resource_id=f"{name}/arrival/{number}",
            pick_id=f"{name}/pick/{number}",
            phase=printable(pick.phase),
            azimuth=pick.arrival.azimuth,
            distance=scaled(pick.arrival.distance, 1 / KM_PER_DEGREE),
            takeoff_angle=pick.arrival.incidence,
            time_residual=pick.arrival.residual,
            backazimuth_residual=extras.direction(pick).residual,
            time_weight=bulletin.weight_of(pick),
        )
        for number, pick in enumerate(bulletin.event.picks)
        if pick.phase
    ]


def amplitudes_of(bulletin: Bulletin, extras: Extras, name: str) -> list[Any]:
    """The event's amplitudes in their order, and then its codas."""
    picks = list(enumerate(bulletin.event.picks))
    pick_on_line = {pick.line: f"{name}/pick/{number}" for number, pick in picks}
    swings = [
        _amplitude(bulletin, extras, amplitude, f"{name}/amplitude/{number}", pick_on_line.get(amplitude.line))
        for number, amplitude in enumerate(bulletin.event.amplitudes)
    ]
    codas = [
        qml.Amplitude(
            resource_id=f"{name}/coda/{number}",
            generic_amplitude=pick.coda,
            unit="s",
            type=CODA_PHASE,
            category="duration",
            magnitude_hint="Mc",
            pick_id=f"{name}/pick/{number}",
            waveform_id=_stream(bulletin, pick),
        )
        for number, pick in picks
        if pick.coda
    ]
    return swings + codas


def _pick(bulletin: Bulletin, extras: Extras, pick: Pick, name: str) -> Any:
    direction, (before, after) = extras.direction(pick), pick.uncertainty or (None, None)
    return qml.Pick(
        resource_id=name,
        time=UTCDateTime(pick.time),
        time_errors=qml.QuantityError(before if before == after else None, before, after),
        waveform_id=_stream(bulletin, pick),
        phase_hint=printable(pick.phase) or None,
        onset=_ONSETS.get(pick.onset),
        polarity=_POLARITIES.get(pick.polarity),
        backazimuth=direction.back_azimuth,
        horizontal_slowness=round(KM_PER_DEGREE / direction.velocity, 3) if direction.velocity else None,
        comments=[comment(pick.rejection)] if pick.rejection and not pick.used else [],
        creation_info=made_by(*extras.author(pick.line)),
        **_evaluation(bulletin, pick, pick.used),
    )


def _amplitude(bulletin: Bulletin, extras: Extras, amplitude: Amplitude, name: str, pick_id: str | None) -> Any:
    # On a pick's line an amplitude has only the pick's name. A is QuakeML's unspecified amplitude.
    is_named = amplitude.phase.upper().startswith(AMPLITUDE_PREFIXES)
    kind = printable(amplitude.phase.removeprefix("I")) if is_named else "A"
    return qml.Amplitude(
        resource_id=name,
        generic_amplitude=float(f"{amplitude.value * 1e-9:.12g}"),
        unit="m/s" if amplitude.phase.upper().startswith("IV") else "m",
        type=kind,
        category="point",
        magnitude_hint=_MAGNITUDE_HINTS.get(kind),
        period=amplitude.period,
        pick_id=pick_id,
        waveform_id=_stream(bulletin, amplitude),
        scaling_time=UTCDateTime(amplitude.time),
        creation_info=made_by(*extras.author(amplitude.line)),
        **_evaluation(bulletin, amplitude, amplitude.weight != UNUSED),
    )


def _evaluation(bulletin: Bulletin, reading: Pick | Amplitude, is_used: bool) -> dict[str, str | None]:
    review, status = bulletin.review, None
    if not is_used:
        status = "rejected"
    elif review and review.status == "accepted":
        status = "reviewed"
    elif review and reading.automatic:
        status = "preliminary"
    return {"evaluation_mode": "automatic" if reading.automatic else "manual", "evaluation_status": status}


def _stream(bulletin: Bulletin, reading: Pick | Amplitude) -> Any:
    return qml.WaveformStreamID(*map(printable, bulletin.event.codes_of(reading)))
