"""Which events and picks deserve the operator's time."""

from ..model import Event
from ..proposal import Doubt, Proposal
from ..settings import Settings


def doubts_of(event: Event, proposal: Proposal, settings: Settings) -> tuple[Doubt, ...]:
    """The reasons to look at an event as it now stands; it is clean if there are none. Quick enough for every key."""
    doubts = [
        Doubt("large residual", f"{pick.phase} residual is {pick.arrival.residual:+.2f} s", pick.station, pick.wave)
        for pick in event.picks
        if pick.used and pick.wave and abs(pick.arrival.residual or 0) > settings.at().triage.doubt_residual
    ]
    if (used := sum(pick.used for pick in event.picks)) < 5:
        doubts.append(Doubt("too few phases", f"only {used} phases are in use"))
    return tuple(doubts)
