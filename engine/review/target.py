"""Which reading is meant, at a station that may have Pn and Pg, a phase read twice, or later phases."""

from dataclasses import dataclass

from ..model import Event, Pick, Wave
from ..model.errors import PickdeckError
from ..model.proposal import AttemptSummary, Proposal


class Refusal(PickdeckError):
    """An action that makes no sense as things stand. Nothing was changed."""


@dataclass(frozen=True)
class Target:
    """The pick that an edit is for: the one that was seen, and failing that the station's first P or S."""

    station: str
    wave: Wave
    seen: Pick | None = None

    def find(self, event: Event) -> Pick | None:
        return (self.seen and counterpart(self.seen, event)) or event.pick(self.station, self.wave)

    def pick_in(self, event: Event) -> Pick:
        if pick := self.find(event):
            return pick
        raise Refusal(f"{self.station} has no {self.wave}")


def counterpart(pick: Pick, event: Event) -> Pick | None:
    """The same reading in another version of its event, where it may have another time, name or weight."""
    alike = (
        other
        for other in event.picks
        if (other.station, other.line) == (pick.station, pick.line)
        and (pick.line is not None or other.phase == pick.phase or other.time == pick.time)
    )
    return min(
        alike,
        key=lambda other: (other is not pick, other.phase != pick.phase, abs(other.time - pick.time)),
        default=None,
    )


def family_of(pick: Pick) -> Wave | None:
    """P for pP and PKP as well as Pn, and S for Lg as well as Sn."""
    families: dict[str, Wave] = {"P": "P", "S": "S", "L": "S"}
    return families.get(pick.phase[:1].upper())


def picks_of(event: Event, station: str, wave: Wave) -> list[Pick]:
    return [pick for pick in event.picks if (pick.station, pick.wave) == (station, wave)]


def replaced_at(event: Event, target: Target, wave: Wave, time: float) -> Pick | None:
    """What a new P or S at this time replaces: the target if it is of that family, or else the nearest such wave."""
    aimed_at = target.find(event) if target.seen else None
    if aimed_at and family_of(aimed_at) == wave:
        return aimed_at
    return nearest(picks_of(event, target.station, wave), time)


def nearest(picks: list[Pick], time: float) -> Pick | None:
    return min(picks, key=lambda pick: (abs(pick.time - time), not pick.used), default=None)


def attempt_for(proposal: Proposal, event: Event, target: Target) -> AttemptSummary | None:
    """What the engine found for this reading, and not for another of the same wave."""
    pick = target.find(event)
    attempts = (found for found in proposal.attempts if found.station == target.station)
    if pick is None:
        return next((found for found in attempts if found.wave == target.wave), None)
    own = [found for found in attempts if _explained_by(found, event) is pick]
    return min(own, key=lambda found: not found.pick or found.pick.time != pick.time, default=None)


def _explained_by(found: AttemptSummary, event: Event) -> Pick | None:
    """The reading at the attempt's own time, whatever its name now; or else at a candidate's, or the nearest."""
    own, times = found.pick, [pick.time for pick in (found.pick, *found.alternatives) if pick]
    if own and (exact := [it for it in event.picks if (it.station, it.time) == (found.station, own.time)]):
        return min(exact, key=lambda pick: (pick.channel != own.channel, pick.phase != own.phase))
    return min(
        picks_of(event, found.station, found.wave),
        key=lambda pick: (abs(pick.time - times[0]) * (pick.time not in times) if times else 0, pick.time),
        default=None,
    )


def original_of(catalogue: Event, event: Event, target: Target) -> Pick | None:
    """The catalogue's version of a reading; for a new or missing one, a pick of that wave that has been deleted."""
    pick = target.find(event)
    if pick and pick.line is not None:
        return counterpart(pick, catalogue)
    wave, lines = pick.wave if pick else target.wave, {other.line for other in event.picks}
    lost = [old for old in picks_of(catalogue, target.station, wave) if old.line not in lines] if wave else []
    return min(lost, key=lambda old: (pick is None or old.phase != pick.phase, not old.used, old.time), default=None)
