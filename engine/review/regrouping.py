"""Actions that change which events there are: register, split and merge. Each is one action to undo."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from ..formats.nordic import Entry, format_event
from ..formats.nordic.files import S_FILE
from ..model import Event
from ..model.errors import InputError
from ..model.proposal import Proposal
from ..model.times import format_clock
from ..pipeline.corrections import corrected, held_by
from ..pipeline.merge import put_pick
from ..pipeline.neighbours import NEARBY_SECONDS, with_neighbours
from ..pipeline.reading import EventWaveforms
from .actions import ActionResult, Review
from .added import Added, added_entry
from .edits import Change
from .fresh_picks import with_fresh_picks
from .merging import merged
from .naming import candidates, place_beside
from .new_event import NewEvent, Sighting, refuse_as_listed
from .record import Record, Step
from .relocation import around
from .repick import picked_from
from .splitting import Division, divided, first_earthquake, seen_by_engine
from .target import Refusal


@dataclass(frozen=True)
class _Unborn:
    """A new event, picked but not yet stored."""

    added: Added
    record: Record
    waveforms: EventWaveforms


class Regrouping:
    def __init__(self, review: Review, entries: Sequence[Entry]) -> None:
        """`entries` is the whole catalogue."""
        self._review, self._pipeline, self._entries = review, review.pipeline, entries

    def nearby(self, time: float) -> list[tuple[Entry, Event]]:
        """The listed events as they now stand, the nearest first, but for the rejected ones."""
        return self._standing(self._entries, time)

    def register(self, sighting: Sighting, shown: Entry) -> ActionResult:
        """It changes no other event. One that the engine cannot find is made all the same, to be picked by hand."""
        review, known = self._review, self._known(sighting.time)
        nearest = self._nearest(sighting.time) or shown
        entry = shown if sighting.station else nearest
        record = review.store.record(entry.key)
        beside, listed = (record.event, record.proposal.catalogue) if record else (entry.load(),) * 2
        new = NewEvent(sighting, beside, listed, self._pipeline)
        if (found := new.find(known)) is None:
            self._refuse_if_listed(sighting, known)
        origin = (found and found.origin) or (new.aftershock().origin if sighting.station else None)
        unborn = self._proposed(new.as_listed(origin), nearest, known)
        proposal = unborn.record.proposal
        label = f"registered {format_clock(proposal.event.time)}"
        self._store(unborn, [review.step("locate", label, proposal.event, proposal.report)])
        warning = "" if found else "the engine finds no earthquake there"
        if proposal.is_passed_through:
            warning = ": ".join(("it has no waveforms", *proposal.notes[:1]))
        return ActionResult(f"{label}: {_in_words(proposal.event)}", (unborn.record.key,), warning, is_regrouped=True)

    def split(self, record: Record, waveforms: EventWaveforms, sighting: Sighting) -> ActionResult:
        """The other earthquake becomes an event, with the readings that fit it. The rest is relocated."""
        others = self._known(sighting.time, but=record.key)
        first = first_earthquake(record, self._review.workspace.judge.doubts(record))
        division, listed = self._divide(record, first, sighting, others)
        is_whole = division.rest == record.event
        rest = division.rest if is_whole else self._pipeline.locate(division.rest).event
        rest = rest if first is record.event else replace(rest, origin=first.origin)
        unborn = self._proposed(listed, next(it for it in self._entries if it.key == record.key), [*others, rest])
        label = f"split {format_clock(unborn.record.event.time)} off {format_clock(rest.time)}"
        born = self._with_own_picks(unborn, replace(rest, picks=division.own_picks, amplitudes=()), rest, label)
        second, steps = born[-1].event, []
        if not (is_whole and record.verdict):
            waveforms = with_neighbours(replace(waveforms, event=rest), [*others, second], self._review.settings)
            steps = self._mended(
                record, replace(division, rest=rest), waveforms, second, first is not record.event, label
            )
        self._store(unborn, born, (record, steps))
        moved = len(division.taken.picks) + len(division.taken.amplitudes)
        message = f"{label}: it took {moved} reading{'s' * (moved != 1)}, and has {_in_words(second)}"
        key = unborn.record.key
        keys = (record.key, key) if steps and rest.time < second.time else (key, record.key)
        return ActionResult(message, keys, is_regrouped=True)

    def merge(self, record: Record, entry: Entry) -> ActionResult:
        """The other event gives its readings to this one, and is rejected."""
        review = self._review
        other, _ = review.open(entry)
        if other.status == "rejected" or record.status == "rejected":
            raise Refusal("a rejected event cannot be merged")
        change = merged(record, other)
        label = f"merged {format_clock(other.event.time)} into {format_clock(record.event.time)}"
        steps = review.located(record, replace(change, label=label))
        with review.store.database.writing():
            if review.base:
                review.base.enrol(record)  # Its file must be able to take what the other gives up.
                review.base.enrol(other)
            review.commit([(record, steps), (other, [review.step("reject", label, other.event)])])
        message = f"{label}, which {change.label} and has {_in_words(steps[-1].event)}; accept it to write that"
        return ActionResult(message, (record.key, other.key), review.write([other.key]) or change.warning)

    def _standing(self, entries: Iterable[Entry], time: float) -> list[tuple[Entry, Event]]:
        found = []
        for entry in (it for it in entries if abs(it.minute + 30 - time) <= NEARBY_SECONDS):
            record = self._review.store.record(entry.key)
            if not record or record.status != "rejected":
                with suppress(InputError):
                    found.append((entry, record.event if record else entry.load()))
        return sorted(found, key=lambda pair: abs(pair[1].time - time))

    def _nearest(self, time: float) -> Entry | None:
        if nearby := self.nearby(time):
            return nearby[0][0]
        readable = (it for it in self._entries if not math.isnan(it.minute))
        return min(readable, key=lambda it: abs(it.minute - time), default=None)

    def _known(self, time: float, but: str = "") -> list[Event]:
        """With those that other operators have added since the listing."""
        added = (it.entry for it in self._review.workspace.added.standing())
        entries = {it.key: it for it in (*added, *self._entries) if it.key != but}
        return [event for _, event in self._standing(entries.values(), time)]

    def _refuse_if_listed(self, sighting: Sighting, events: Sequence[Event]) -> None:
        narrow = replace(sighting, slack=min(sighting.slack, Sighting.slack) / 2)
        refuse_as_listed(it for it in events if narrow.fits(it, self._pipeline))

    def _divide(self, record: Record, first: Event, sighting: Sighting, others: list[Event]) -> tuple[Division, Event]:
        """Also gives the other earthquake, as a catalogue would list it."""
        self._refuse_if_listed(sighting, [replace(first, picks=()) if first.origin else first, *others])
        new = NewEvent(sighting, first, record.proposal.catalogue, self._pipeline)
        found = new.find(others)
        other = found or self._pipeline.correct(new.aftershock())
        division = divided(record, first, other, self._pipeline.model_for(record.event))
        if not (found or division.taken.picks):
            when = format_clock(sighting.time)
            raise Refusal(f"the engine finds no other earthquake at {when}; register one to pick it by hand")
        if record.event.picks and not any(pick.used for pick in division.rest.picks):
            raise Refusal("all its picks in use fit that earthquake, so it is this event")
        return division, new.as_listed(other.origin, division.taken)

    def _proposed(self, event: Event, beside: Entry, nearby: Sequence[Event]) -> _Unborn:
        review, entry = self._review, next(self._free_entries(event, beside.file.path))
        if review.base:
            review.base.require_room_for(entry)
        basis, event = review.workspace.basis(entry), entry.load()
        waveforms = self._pipeline.prepare(event, nearby=nearby)
        proposal = replace(self._pipeline.propose(event, waveforms), is_added=True)
        stands = review.store.summary(beside.key) or beside.summary()
        added = Added(entry, beside.key, is_after=stands is None or stands.time <= proposal.event.time)
        return _Unborn(added, Record(entry.key, proposal, basis, 0.0), waveforms)

    def _free_entries(self, event: Event, beside: Path) -> Iterator[Entry]:
        """Under the IDs from its time on that no event and no file has."""
        taken, is_in_base = {entry.name for entry in self._entries}, S_FILE.fullmatch(beside.name)
        for name in candidates(event, "seisan", event.time):
            key, path = f"{name.moment:%Y%m%d%H%M%S}", place_beside(beside, name)
            if key not in taken and not self._review.store.summary(key) and not (is_in_base and path.exists()):
                yield added_entry(key, path if is_in_base else beside, format_event(replace(event, id=key)))

    def _store(self, unborn: _Unborn, steps: list[Step], *others: tuple[Record, list[Step]]) -> None:
        review, key = self._review, unborn.record.key
        with review.store.database.writing():
            if review.store.summary(key):
                raise Refusal("another operator has just added an event at that time")
            review.workspace.added.put(unborn.added)
            review.commit([*others, (review.store.propose(key, unborn.record.proposal, unborn.record.basis), steps)])

    def _with_own_picks(self, unborn: _Unborn, own: Event, first: Event, label: str) -> list[Step]:
        """The engine has picked the new event afresh, but the operator's picks stand."""
        record = unborn.record
        event = reduce(put_pick, corrected(own, held_by(record.event)).picks, record.event)
        proposal = self._knowing(record, record.proposal, first)
        return self._review.located(record, Change(event, label, proposal, is_by_hand=True), unborn.waveforms)

    def _mended(
        self, record: Record, division: Division, waveforms: EventWaveforms, other: Event, is_astray: bool, label: str
    ) -> list[Step]:
        """What is left is picked again where it lost its picks, or everywhere if those had led it astray."""
        review, rest, proposal = self._review, division.rest, record.latest
        if is_astray and rest.origin and waveforms.guides:
            divided_record = record.after(replace(review.step("edit", label, rest), listed=division.listed))
            afresh = picked_from(rest.origin, divided_record, waveforms, self._pipeline, label)
            rest, proposal = afresh.event, afresh.proposal or proposal
        waveforms = around(waveforms, rest, self._pipeline)
        proposal = replace(self._knowing(record, proposal, other), neighbours=waveforms.neighbours)
        rest, proposal = with_fresh_picks(rest, proposal, division.emptied, waveforms, review.settings)
        return review.located(record, Change(rest, label, proposal, listed=division.listed), waveforms)

    def _knowing(self, record: Record, proposal: Proposal, other: Event) -> Proposal:
        """With no more doubt about a second event, if that is this other one."""
        sighting = seen_by_engine(record.event, self._review.workspace.judge.doubts(record))
        if sighting is None or not sighting.fits(other, self._pipeline):
            return proposal
        return replace(proposal, repeat=None, attempts=tuple(replace(it, other_onset=None) for it in proposal.attempts))


def _in_words(event: Event) -> str:
    phases, rms = sum(pick.counts for pick in event.picks), event.origin and event.origin.rms
    return f"{phases} phase{'s' * (phases != 1)}" + (f", rms {rms:.2f}" if rms is not None else "")
