"""What may be wrong with an event as a whole. No weight can settle these, so each is a stop."""

import math
from collections.abc import Iterator
from statistics import median

import numpy as np

from ..location.notes import UNRESOLVED
from ..model import Pick
from ..model.geodesy import distance, largest_gap
from ..model.proposal import NEIGHBOURS, AttemptSummary, Doubt
from .case import Case

KINDS = DUPLICATE, NOISE, MISFIT, SECOND_EVENT, MOVED, FEW_PHASES, UNCONSTRAINED, LEFT_OUT, GAP = (
    "duplicate",
    "may be noise",
    "bad fit",
    "second event",
    "far from catalogue",
    "too few phases",
    "poorly constrained",
    "onsets left out",
    "wide gap",
)
"""The most serious first."""

_FEWEST_STATIONS, _UNKNOWNS = 3, 4
_CLEAR_WEIGHT, CLEAR_SNR, _VISIBLE_SNR = 1, 3.0, 2.0
_WORST_RMS, _WORST_RMS_SHARE = 2.0, 0.05
"""In `doubt_residual`, and of the usual travel time."""
_WILD_RMS = 4.0
_SAME_DELAY, _WRONG_TIME = 1.0, 5.0
_WIDEST_ERROR, _ERROR_WORTH_A_PICK = 2.0, 1.0
"""In the shifts that `caution` lets pass."""
_GAP_WORTH_CLOSING = 30.0

Doubts = Iterator[Doubt]


def event_doubts(case: Case) -> list[Doubt]:
    checks = _noise, _misfit, _second_event, _moved, _few_phases, _unconstrained, _left_out, _wide_gap
    return [doubt for check in checks for doubt in check(case)]


def _is_clear(pick: Pick, weight: int) -> bool:
    return weight <= _CLEAR_WEIGHT or (pick.snr or 0) >= CLEAR_SNR


def _noise(case: Case) -> Doubts:
    """A picker that is told where to look finds something at some stations. An earthquake is clear at two."""
    clear = {it.station for it in case.in_use if not case.attempt_of(it) or _is_clear(it, case.own_weight(it))}
    if len(clear) < 2 and len(case.proposal.guides) >= _FEWEST_STATIONS:
        which = f"only {min(clear)}" if clear else "no station"
        is_neighbours = any(it.rejection and NEIGHBOURS in it.rejection for it in case.event.picks)
        why = "its onsets went to a neighbouring event" if is_neighbours else f"{which} has a clear onset"
        yield Doubt(NOISE, f"may be noise: {why}", is_grave=True)


def _misfit(case: Case) -> Doubts:
    if fit := case.sensitivity:
        rms = float(np.sqrt(np.average(np.square([case.residual(it) or 0 for it in fit.picks]), weights=fit.weights)))
        usual = float(np.median(fit.travel_times[fit.weights > 0]))
        if rms > max(_WORST_RMS * case.limits.doubt_residual, _WORST_RMS_SHARE * usual):
            yield Doubt(MISFIT, f"the picks miss the origin by {rms:.1f} s", is_grave=True, size=rms)


def _second_event(case: Case) -> Doubts:
    """Another onset at much the same time from P at three stations, or half. At fewer, it is local noise."""
    proposal, picked = case.proposal, {pick.station for pick in case.in_use if case.attempt_of(pick)}
    delays = [it.other_onset for it in proposal.attempts if it.station in picked and it.other_onset is not None]
    onsets = [pick.time for pick in case.in_use if pick.wave == "P"] or [0]
    leeway = _SAME_DELAY + (max(onsets) - min(onsets)) / 4  # It may have come from elsewhere in the network.
    groups = ([other for other in delays if abs(other - delay) <= leeway + abs(delay) / 10] for delay in delays)
    alike = max(groups, key=len, default=[])
    is_shared = alike and len(alike) >= max(min(2, len(proposal.guides)), min(len(picked) / 2, 3))
    if (delay := median(alike) if is_shared else proposal.repeat) is not None:
        yield Doubt(
            SECOND_EVENT, f"a second event {abs(delay):.0f} s {'earlier' if delay < 0 else 'later'}", rival=delay
        )


def _moved(case: Case) -> Doubts:
    now, listed = case.event.origin, case.proposal.catalogue.origin
    if now is None or listed is None:
        return
    # Swapped coordinates have a note of their own, and would otherwise put every event of such a catalogue in doubt.
    places = (listed.latitude, listed.longitude), (listed.longitude, listed.latitude)
    km = min(distance(now.latitude, now.longitude, *place) for place in places)
    reaches = [pick.arrival.distance for pick in case.in_use if pick.arrival.distance is not None]
    if km > max(case.limits.doubt_shift, median(reaches or [0]) / 2):
        # An origin that did not fit its own picks is no witness against one that is well founded.
        is_discredited = (listed.rms or 0) > _WILD_RMS * case.limits.doubt_residual
        is_stop = not is_discredited or _plain_phases(case) < 2 * _UNKNOWNS
        yield Doubt(MOVED, f"{km:.0f} km from the catalogue's origin", is_stop=is_stop, size=km)


def _few_phases(case: Case) -> Doubts:
    """Nobody can ask more of one or two stations than a P and an S from each."""
    used = sum(pick.counts for pick in case.in_use)
    stations = {pick.station for pick in case.in_use} | case.proposal.guides.keys()
    if used < min(case.limits.doubt_phases, 2 * max(len(stations), 1)):
        count = f"only {used} phases are" if used > 1 else "only 1 phase is" if used else "no phase is"
        is_grave = not used or (used < _UNKNOWNS and len(stations) >= _FEWEST_STATIONS)
        yield Doubt(FEW_PHASES, f"{count} in use", is_grave=is_grave, size=1 / (used + 1))
    elif case.precision and (plain := _plain_phases(case)) < _UNKNOWNS:
        yield Doubt(FEW_PHASES, f"only {plain} of the {used} phases can be seen plainly", size=1 / (plain + 1))


def _plain_phases(case: Case) -> int:
    """Picks that were found only where the others said to look will fit any origin that those give."""
    return sum(
        not case.attempt_of(pick) or case.own_weight(pick) <= _CLEAR_WEIGHT or (pick.snr or 0) >= _VISIBLE_SNR
        for pick in case.in_use
        if pick.counts
    )


def _uncertainty(case: Case) -> float:
    """The epicentre's error, in the shifts that `caution` lets pass."""
    return case.precision.epicentre / (case.share * case.precision.fit.reach) if case.precision else math.inf


def _unconstrained(case: Case) -> Doubts:
    if case.precision and _uncertainty(case) > _WIDEST_ERROR:
        error, reach = case.precision.epicentre, case.precision.fit.reach
        text = f"epicentre ±{error:.1f} km, with the stations {reach:.0f} km away"
        yield Doubt(UNCONSTRAINED, text, is_grave=error > reach / 2, size=error)
    elif note := next((note for note in case.notes if UNRESOLVED in note), None):
        yield Doubt(UNCONSTRAINED, note.partition(" (")[0])


def _left_out(case: Case) -> Doubts:
    """One station can be wrong. Where a third of them contradict the origin, it may be the origin that is."""
    strays = {it.station for it in case.proposal.attempts if _is_left_out(case, it)} - case.wrong_clocks.keys()
    used = {pick.station for pick in case.in_use}
    if len(strays) >= max(2, len(strays | used) / 3):
        yield Doubt(LEFT_OUT, f"clear onsets at {len(strays)} stations do not fit this origin", size=len(strays))


def _is_left_out(case: Case, found: AttemptSummary) -> bool:
    """A P where none is in use, or an S that was taken for P. Much further off, an onset is another event's."""
    guide, p = case.proposal.guides.get(found.station), case.event.pick(found.station, "P")
    if found.stray is None or not guide or not guide.s:
        return False
    if p and p.used:
        return found.wave == "S" and abs(p.time - found.stray) < (guide.s - guide.p) / 4
    return found.wave == "P" and abs(found.stray - guide.p) < abs(guide.s - case.event.time) + _WRONG_TIME


def _wide_gap(case: Case) -> Doubts:
    """Only where a station with waveforms could narrow it: the operator cannot mend the network's geometry."""
    origin, used = case.event.origin, {pick.station: pick.arrival.azimuth for pick in case.in_use if pick.counts}
    azimuths = [azimuth for azimuth in used.values() if azimuth is not None]
    if origin is None or origin.gap is None or origin.gap <= case.limits.doubt_gap or not azimuths:
        return
    narrowed = [
        (not _shows_an_onset(case, station), gap, station)
        for station, guide in case.proposal.guides.items()
        if station not in used and station not in case.wrong_clocks and guide.azimuth is not None
        if (gap := largest_gap([*azimuths, guide.azimuth])) < largest_gap(azimuths) - _GAP_WORTH_CLOSING
    ]
    if narrowed:
        is_quiet, _, station = min(narrowed)
        text = f"gap of {origin.gap:.0f}°; a pick at {station} would narrow it"
        yield Doubt(GAP, text, is_stop=not is_quiet and _uncertainty(case) > _ERROR_WORTH_A_PICK, size=origin.gap)


def _shows_an_onset(case: Case, station: str) -> bool:
    """Where the engine searched and saw only noise, so will the operator."""
    attempts = [it for it in case.proposal.attempts if it.station == station]
    onsets = (pick for it in attempts for pick in (it.pick, *it.alternatives) if pick)
    return any(it.stray or not it.tried for it in attempts) or any((it.snr or 0) >= _VISIBLE_SNR for it in onsets)
