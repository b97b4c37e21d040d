"""New picks into an event, without losing what the catalogue had."""

from collections.abc import Iterable
from dataclasses import replace

from ..model import DIFFERENCE_ONLY, UNUSED, Event, Pick
from ..model.proposal import AttemptSummary

SAME_ONSET = 0.1
"""A pick that moves by no more than this many seconds keeps what was said of its onset."""
_VERTICALS = frozenset(("", "Z", "3", "U", "A"))
"""The last letters of the channels that stand for a vertical."""


def in_place_of(old: Pick, pick: Pick) -> Pick:
    """A pick that has taken over the line, phase name and coda of the one that it replaces."""
    is_same_onset = abs(pick.time - old.time) <= SAME_ONSET
    components = {old.channel[-1:].upper(), pick.channel[-1:].upper()}
    is_same_motion = is_same_onset and (len(components) == 1 or components <= _VERTICALS)
    return replace(
        pick,
        phase=old.phase if pick.phase == pick.wave else pick.phase,
        weight=DIFFERENCE_ONLY if old.weight == DIFFERENCE_ONLY and pick.used else pick.weight,
        onset=pick.onset or (old.onset if is_same_onset else ""),
        polarity=pick.polarity or (old.polarity if is_same_motion else ""),
        coda=pick.coda or old.coda,
        line=old.line,
    )


def put_pick(event: Event, pick: Pick) -> Event:
    """Make this the station's P or S."""
    old = event.pick(pick.station, pick.wave, pick.network) if pick.wave else None
    if old is None:
        return replace(event, picks=(*event.picks, replace(pick, line=None)))
    new = in_place_of(old, pick)

    def revised(other: Pick) -> Pick:
        if other is old:
            return new
        is_twin = other.used and (other.station, other.phase) == (old.station, old.phase)
        is_twin = is_twin and other.may_be_in(new.network)
        return replace(other, weight=UNUSED, rejection=f"{new.phase} was picked again") if is_twin else other

    return replace(event, picks=tuple(map(revised, event.picks)))


def merge(catalogue: Event, attempts: Iterable[AttemptSummary]) -> Event:
    """The catalogue's event with the engine's picks. A pick that the engine cannot confirm stays, at weight 4."""
    event = catalogue
    for found in attempts:
        if found.pick and (found.pick.used or not event.pick(found.station, found.wave)):
            event = put_pick(event, found.pick)
        elif found.tried:
            event = _unconfirmed(event, found)
    return event


def _unconfirmed(event: Event, found: AttemptSummary) -> Event:
    why = f"not confirmed: {found.pick.rejection if found.pick else found.reason}"
    return replace(
        event,
        picks=tuple(
            replace(pick, weight=UNUSED, rejection=why)
            if pick.used and (pick.station, pick.wave) == (found.station, found.wave)
            else pick
            for pick in event.picks
        ),
    )
