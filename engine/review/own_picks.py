"""What the operator has done to an event's picks by hand, which no picking of the whole event may undo."""

from dataclasses import dataclass

from ..model import WAVES, Event, Pick, Wave
from ..pipeline.corrections import corrected, held_by
from .edits import STATION_REJECTED
from .record import Record
from .target import counterpart


@dataclass(frozen=True)
class OwnPicks:
    picks: tuple[Pick, ...]
    """Those that the operator made, changed, rejected or brought back."""
    settled: frozenset[tuple[str, Wave]]
    """The stations and waves at which the engine has no more to say."""

    def has(self, pick: Pick) -> bool:
        return pick in self.picks or (pick.station, pick.wave) in self.settled


def own_picks(record: Record) -> OwnPicks:
    """It goes by the steps, since a pick's flag does not tell the operator from whoever made the catalogue."""
    versions, event = comparable_versions(record), record.event
    touched: set[object] = set()
    settled: set[tuple[str, Wave]] = set()
    for before, after, step in zip(versions, versions[1:], record.steps, strict=False):
        known = set(map(_reading, before.picks))
        new = [pick for pick in after.picks if _reading(pick) not in known]
        touched &= set(map(_reading, after.picks))
        if step.is_by_hand:
            touched |= set(map(_reading, new))
        elif step.kind == "edit" and not step.proposal:
            # An automatic pick with a line has been brought back, unless it came with a merged event.
            touched |= {_reading(it) for it in new if not it.automatic or (it.line is not None and not step.listed)}
            gone = (it for it in before.picks if not counterpart(it, after))
            settled.update((it.station, it.wave) for it in gone if it.wave)
        settled -= {(pick.station, pick.wave) for pick in new}
    picks = tuple(pick for pick in event.picks if _reading(pick) in touched)
    for pick in picks:
        if pick.rejection == STATION_REJECTED:
            settled |= {(pick.station, wave) for wave in WAVES}
        # A further reading, such as a Pg, leaves the first arrival to the engine.
        elif pick.wave and (not pick.used or pick is event.pick(pick.station, pick.wave)):
            settled.add((pick.station, pick.wave))
    return OwnPicks(picks, frozenset(settled))


def comparable_versions(record: Record) -> list[Event]:
    """The engine's event and each step's, all with the station corrections that the event now has."""
    held = held_by(record.event)
    return [corrected(version, held) for version in record.versions[1:]]


def _reading(pick: Pick) -> object:
    said = pick.weight, pick.automatic, pick.onset, pick.polarity, pick.coda
    return pick.station, pick.phase, round(pick.time, 3), *said
