"""Which events and picks deserve the operator's time."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from ..model import DIFFERENCE_ONLY, Event, Pick
from ..model.geodesy import distance, largest_gap
from ..model.proposal import AttemptSummary, Doubt, Proposal
from ..quality.wadati import fit_wadati
from ..settings import Settings
from ..settings.sections.consensus import Triage

KINDS = SECOND_EVENT, MOVED, FEW_PHASES, RESIDUAL, WADATI, DISAGREEMENT, UNSURE, GAP = (
    "second event",
    "far from catalogue",
    "too few phases",
    "large residual",
    "off Wadati line",
    "pickers disagree",
    "unsure pick",
    "wide gap",
)
"""The most serious first."""

_MODEL_ERROR = 0.025
"""The share of a travel time that a velocity model gets wrong."""
_SURPRISE, _LEAST_SURPRISE = 2.5, 0.6
"""In spreads of the network's prediction, and as a share of `doubt_residual`."""
_RIVAL_APART, _RIVAL_SHARE = 0.4, 0.15
_WORST_WEIGHT = 3
_GAP_WORTH_CLOSING = 30.0
_SAME_DELAY = 1.0

Ranked = Iterator[tuple[float, Doubt]]
"""Doubts, each with a size that orders those of one kind."""


def doubts_of(event: Event, proposal: Proposal, settings: Settings) -> tuple[Doubt, ...]:
    """The reasons to look at an event as it now stands; it is clean if there are none. Quick enough for every key."""
    limits = settings.at().triage
    checks = _second_event, _moved, _few_phases, _residuals, _off_wadati_line, _engine_picks, _wide_gap
    ranked = [found for check in checks for found in check(event, proposal, limits)]
    return tuple(doubt for _, doubt in sorted(ranked, key=lambda found: (KINDS.index(found[1].kind), -found[0])))


def _in_use(event: Event) -> list[Pick]:
    return [pick for pick in event.picks if pick.used and pick.wave]


def _counted(event: Event) -> list[Pick]:
    """Those that the origin really rests on."""
    return [pick for pick in event.picks if pick.counts and pick.wave]


def _attempt_of(pick: Pick, proposal: Proposal) -> AttemptSummary | None:
    """How the engine came by this pick, if it still stands as the engine made it."""
    found = proposal.attempt(pick.station, pick.wave) if pick.automatic and pick.wave else None
    return found if found and found.pick and abs(found.pick.time - pick.time) < 0.011 else None


def _second_event(event: Event, proposal: Proposal, _limits: Triage) -> Ranked:
    """Another onset at much the same time from P at half the stations. At fewer, it is local noise."""
    picked = {pick.station for pick in _in_use(event) if _attempt_of(pick, proposal)}
    delays = [it.other_onset for it in proposal.attempts if it.station in picked and it.other_onset is not None]
    groups = ([other for other in delays if abs(other - delay) <= _SAME_DELAY + abs(delay) / 10] for delay in delays)
    alike = max(groups, key=len, default=[])
    if alike and len(alike) >= max(min(2, len(proposal.guides)), min(len(picked) / 2, 4)):
        delay = median(alike)
        yield 0, Doubt(SECOND_EVENT, f"a second event {abs(delay):.0f} s {'earlier' if delay < 0 else 'later'}")


def _moved(event: Event, proposal: Proposal, limits: Triage) -> Ranked:
    now, listed = event.origin, proposal.catalogue.origin
    if now is None or listed is None:
        return
    # Swapped coordinates have a note of their own, and would otherwise put every event of such a catalogue in doubt.
    places = (listed.latitude, listed.longitude), (listed.longitude, listed.latitude)
    km = min(distance(now.latitude, now.longitude, *place) for place in places)
    reaches = [pick.arrival.distance for pick in _in_use(event) if pick.arrival.distance is not None]
    if km > max(limits.doubt_shift, median(reaches or [0]) / 2):
        yield km, Doubt(MOVED, f"{km:.0f} km from the catalogue's origin")


def _few_phases(event: Event, proposal: Proposal, limits: Triage) -> Ranked:
    """Nobody can ask more of one or two stations than a P and an S from each."""
    used = _counted(event)
    stations = {pick.station for pick in _in_use(event)} | proposal.guides.keys()
    if len(used) < min(limits.doubt_phases, 2 * max(len(stations), 1)):
        count = f"only {len(used)} phases are" if len(used) > 1 else "only 1 phase is" if used else "no phase is"
        yield 0, Doubt(FEW_PHASES, f"{count} in use")


def _residuals(event: Event, proposal: Proposal, limits: Triage) -> Ranked:
    for pick in (pick for pick in _in_use(event) if pick.weight != DIFFERENCE_ONLY):  # Its clock is known to be wrong.
        residual, guide = pick.arrival.residual, proposal.guides.get(pick.station)
        if residual is not None and abs(residual) > max(limits.doubt_residual, _MODEL_ERROR * (pick.time - event.time)):
            yield (
                abs(residual),
                Doubt(RESIDUAL, f"{pick.phase} residual is {residual:+.2f} s", pick.station, pick.wave, pick.time),
            )
        elif guide and pick.wave and _attempt_of(pick, proposal):
            # A location bends towards a wrong pick, and so hides much of its residual.
            spread, expected = guide.p_spread if pick.wave == "P" else guide.s_spread, guide.expected(pick.wave)
            offset = pick.time - expected if expected else 0
            if spread and abs(offset) > max(_SURPRISE * spread, _LEAST_SURPRISE * limits.doubt_residual):
                text = f"{pick.phase} is {abs(offset):.1f} s {'early' if offset < 0 else 'late'} for the other picks"
                yield abs(offset), Doubt(RESIDUAL, text, pick.station, pick.wave, pick.time)


def _off_wadati_line(event: Event, _proposal: Proposal, limits: Triage) -> Ranked:
    line = fit_wadati(event)
    for station, offset in line.offsets.items() if line else ():
        p, s = event.pick(station, "P"), event.pick(station, "S")
        if (
            p
            and s
            and p.used
            and s.used
            and abs(offset) > max(limits.doubt_wadati, 2 * _MODEL_ERROR * (s.time - p.time))
        ):
            yield (
                abs(offset),
                Doubt(WADATI, f"{s.phase} is {abs(offset):.1f} s off the Wadati line", station, "S", s.time),
            )


def _engine_picks(event: Event, proposal: Proposal, limits: Triage) -> Ranked:
    for pick in _in_use(event):
        if not (found := _attempt_of(pick, proposal)) or not found.pick:
            continue
        confidence, doubt = found.pick.confidence, partial(Doubt, station=pick.station, wave=pick.wave, time=pick.time)
        if rival := next((other for other in found.alternatives if _is_rival(other, found.pick)), None):
            apart = rival.time - pick.time
            text = f"{pick.phase} could be {abs(apart):.1f} s {'earlier' if apart < 0 else 'later'}"
            yield abs(apart), doubt(DISAGREEMENT, text)
        elif found.doubts:
            yield from ((1, doubt(UNSURE, text)) for text in found.doubts)
        elif confidence is not None and confidence < limits.doubt_confidence:
            yield 1 - confidence, doubt(UNSURE, f"{pick.phase} is only {confidence:.0%} sure")
        elif confidence is None and found.pick.weight == _WORST_WEIGHT:
            yield 0, doubt(UNSURE, f"{pick.phase} is weak")


def _is_rival(other: Pick, pick: Pick) -> bool:
    """Whether another channel or candidate makes a fair case for quite another time."""
    if abs(other.time - pick.time) <= _RIVAL_APART:
        return False
    if other.confidence is None or pick.confidence is None:
        return other.weight <= pick.weight
    return other.confidence >= _RIVAL_SHARE * pick.confidence


def _wide_gap(event: Event, proposal: Proposal, limits: Triage) -> Ranked:
    """Only where a station with waveforms could narrow it: the operator cannot mend the network's geometry."""
    origin, used = event.origin, {pick.station: pick.arrival.azimuth for pick in _counted(event)}
    azimuths = [azimuth for azimuth in used.values() if azimuth is not None]
    if origin is None or origin.gap is None or origin.gap <= limits.doubt_gap or not azimuths:
        return
    narrowed = [
        (largest_gap([*azimuths, guide.azimuth]), station)
        for station, guide in proposal.guides.items()
        if station not in used and guide.azimuth is not None
    ]
    if narrowed and min(narrowed)[0] < largest_gap(azimuths) - _GAP_WORTH_CLOSING:
        yield 0, Doubt(GAP, f"gap of {origin.gap:.0f}°; a pick at {min(narrowed)[1]} would narrow it")
