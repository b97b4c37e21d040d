"""Whether two events are one earthquake. Triggers often list one twice."""

from ..model import Event
from ..model.geodesy import distance

SAME_SECONDS, SAME_KM = 1.0, 10.0
_SAME_ONSET = 0.1


def is_same_earthquake(one: Event, other: Event) -> bool:
    """Of picked and located events. Rough origins lie too far apart to tell."""
    here, there = one.origin, other.origin
    if here and there and here.locator and there.locator and abs(here.time - there.time) <= SAME_SECONDS:
        km = distance(here.latitude, here.longitude, there.latitude, there.longitude)
        return km <= SAME_KM or share_picks(one, other)
    return share_picks(one, other)


def share_picks(one: Event, other: Event) -> bool:
    """Whether half the onsets in use of the poorer one are the other's too."""
    ours, theirs = ({(it.station, it.wave): it.time for it in event.picks if it.used} for event in (one, other))
    shared = sum(abs(ours[place] - theirs[place]) <= _SAME_ONSET for place in ours.keys() & theirs.keys())
    return shared >= max(min(len(ours), len(theirs)) / 2, 1)
