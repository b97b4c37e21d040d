"""All the doubts about an event, and which of them stop the operator. Quick enough for every key."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from ..model.proposal import Doubt, Place
from .case import Case
from .consequences import weighed
from .event_doubts import GAP, event_doubts
from .network import Network
from .pick_doubts import CLOCK, pick_doubts


def doubts_of(case: Case, cleared: Collection[Doubt] = (), known: Iterable[Doubt] = ()) -> tuple[Doubt, ...]:
    """The stops first, in order of consequence.

    `cleared` are those that an operator has looked at, and `known` those that only other events could show.
    """
    is_every_doubt = case.limits.caution == "every-doubt"
    case = replace(case, network=Network()) if is_every_doubt else case
    whole, single = (
        [doubt for doubt in found if not any(it.covers(doubt) for it in cleared)]
        for found in ([*known, *event_doubts(case)], pick_doubts(case))
    )
    doubts = sorted([*whole, *weighed(case, single)], key=lambda doubt: doubt.kind == GAP)
    if is_every_doubt:
        return tuple(replace(doubt, is_stop=True) for doubt in doubts)
    # A station's fault is reported once, and is this event's business only where it bears on the result.
    return tuple(sorted((it for it in doubts if it.is_stop or it.kind != CLOCK), key=lambda it: not it.is_stop))


def stops_among(doubts: Iterable[Doubt]) -> list[Doubt]:
    """The first doubt of each place that needs a look. An event with none is clean."""
    stops: dict[Place, Doubt] = {}
    for doubt in doubts:
        if doubt.is_stop:
            stops.setdefault(doubt.place, doubt)
    return list(stops.values())
