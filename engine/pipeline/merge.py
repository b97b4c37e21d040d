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
        _named_after(old, pick),
        weight=DIFFERENCE_ONLY if old.weight == DIFFERENCE_ONLY and pick.used else pick.weight,
        onset=pick.onset or (old.onset if is_same_onset else ""),
        polarity=pick.polarity or (old.polarity if is_same_motion else ""),
        coda=pick.coda or old.coda,
        line=old.line,
    )


def _named_after(old: Pick, pick: Pick) -> Pick:
    """A name that a person gave stays. One from the velocity model goes with the time."""
    if pick.phase != pick.wave or pick.crossover:
        return pick
    if old.crossover and old.phase == old.crossover.phase_at(old.time):
        return replace(pick, phase=old.crossover.phase_at(pick.time), crossover=old.crossover)
    return replace(pick, phase=old.phase)


def put_pick(event: Event, pick: Pick) -> Event:
    """Make this the station's P or S."""
    old = event.pick(pick.station, pick.wave, pick.network) if pick.wave else None
    if old and pick.branch and pick.branch != old.branch:
        event, old = _on_other_branch(event, old, pick)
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


def _on_other_branch(event: Event, first: Pick, pick: Pick) -> tuple[Event, Pick | None]:
    """A Pg takes the place of a Pg or a plain P, never of a Pn, and the reverse. Gives the pick that it replaces."""
    own = (
        it for it in event.picks if (it.station, it.wave) == (pick.station, pick.wave) and it.may_be_in(pick.network)
    )
    namesake = min((it for it in own if it.branch == pick.branch), key=lambda it: not it.used, default=None)
    if namesake is None and not first.branch:
        return event, first
    unused = replace(first, weight=UNUSED, rejection=f"not confirmed: the onset that was found is {pick.phase}")
    return replace(event, picks=tuple(unused if it is first and it.used else it for it in event.picks)), namesake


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
