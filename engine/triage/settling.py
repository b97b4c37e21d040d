"""What the engine does about its own doubts."""

from collections import defaultdict
from dataclasses import replace

from ..model import UNUSED, Event, Pick
from ..model.proposal import AttemptSummary, Doubt, Place
from .case import Case
from .consequences import weighed
from .event_doubts import SECOND_EVENT, event_doubts
from .pick_doubts import RESIDUAL, pick_doubts

_UNTRUSTED = 2


def settled(case: Case) -> Event:
    """The event with a lower weight on each of the engine's doubted picks that cannot change the result.

    A stop only loses a weight of 0 or 1: with what is learned of the network, it may turn out to need no look.
    """
    if case.limits.caution == "every-doubt" or not case.precision:
        return case.event
    by_pick: defaultdict[Place, list[Doubt]] = defaultdict(list)
    for doubt in weighed(case, pick_doubts(case)):
        by_pick[doubt.place].append(doubt)
    # A misfit says nothing against a pick while the origin itself is in doubt.
    is_firm = not any(doubt.is_stop and doubt.kind != SECOND_EVENT for doubt in event_doubts(case))

    def revised(pick: Pick) -> Pick:
        doubts, found = by_pick.get((pick.station, pick.wave, pick.time)), case.attempt_of(pick)
        if not doubts or not found or not pick.counts or pick.weight >= UNUSED:
            return pick
        if doubts[0].is_stop:
            return replace(pick, weight=max(pick.weight, _UNTRUSTED))
        misfit = next((doubt for doubt in doubts if doubt.kind == RESIDUAL and is_firm), None)
        if misfit and pick.weight == UNUSED - 1:
            return replace(pick, weight=UNUSED, rejection=f"too unsure to keep, as {misfit.text}")
        if misfit and _has_better_onset(pick, found, case.limits.doubt_residual):
            return replace(pick, weight=UNUSED, rejection=f"{misfit.text}, and another onset fits")
        return replace(pick, weight=min(max(pick.weight + 1, _UNTRUSTED), UNUSED - 1))

    return replace(case.event, picks=tuple(map(revised, case.event.picks)))


def _has_better_onset(pick: Pick, found: AttemptSummary, limit: float) -> bool:
    """Without one, the misfit may well be the velocity model's."""
    residual = pick.arrival.residual or 0
    others = (abs(residual + other.time - pick.time) for other in found.alternatives if other.weight < UNUSED)
    return abs(residual) > limit and min(others, default=limit) < limit / 2
