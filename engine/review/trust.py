"""How far "clean" can be trusted: what operators did to the events that triage had passed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..model import Event
from ..model.geodesy import distance
from ..triage.verdict import stops_among
from .judge import Judge
from .record import Record


@dataclass
class Trust:
    seen: int = 0
    """Clean events that an operator opened, and then accepted or rejected."""
    rejected: int = 0
    changed: int = 0
    unseen: int = 0
    """Those accepted all at once, which tell nothing."""
    epicentres: list[float] = field(default_factory=list)
    depths: list[float] = field(default_factory=list)
    magnitudes: list[float] = field(default_factory=list)
    """By how much each of the changed ones moved: km, km and units."""


def trust_in(records: Iterable[Record], judge: Judge) -> Trust:
    trust = Trust()
    for record in records:
        if record.steps[0].is_unseen and len(record.steps) == 1:
            trust.unseen += 1
        elif _was_clean(record, judge):
            trust.seen += 1
            if record.status == "rejected":
                trust.rejected += 1
            elif _readings(record.event) != _readings(record.proposal.event):
                _add_change(trust, record.proposal.event, record.event)
    return trust


def _was_clean(record: Record, judge: Judge) -> bool:
    """Older stores do not say, so there it is what triage makes of the proposal today."""
    first = record.steps[0]
    if first.is_unseen or first.was_clean is not None:
        return first.is_unseen or bool(first.was_clean)
    return not stops_among(judge.doubts(replace(record, steps=())))


def _readings(event: Event) -> object:
    picks = sorted((it.station, it.phase, it.time, it.weight) for it in event.picks if it.used)
    return picks, sorted((it.station, it.value, it.weight) for it in event.amplitudes), event.fixed_depth


def _add_change(trust: Trust, before: Event, after: Event) -> None:
    trust.changed += 1
    if (old := before.origin) and (new := after.origin):
        trust.epicentres.append(distance(old.latitude, old.longitude, new.latitude, new.longitude))
        trust.depths += [abs(new.depth - old.depth)] if old.depth is not None and new.depth is not None else []
    if before.magnitude and after.magnitude:
        trust.magnitudes.append(abs(after.magnitude.value - before.magnitude.value))
