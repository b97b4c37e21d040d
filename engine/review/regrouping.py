"""Actions that change which events there are: register, split and merge. Each is one action to undo."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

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
from .added import added_entry
from .edits import Change
from .fresh_picks import with_fresh_picks
from .merging import merged
from .naming import candidates, place_beside
from .new_event import Sighting, as_listed, blank_beside, earthquake_at, from_same_place
from .record import Record, Step
from .relocation import around
from .splitting import Division, divided, first_earthquake, seen_by_engine
from .target import Refusal


class Regrouping:
    def __init__(self, review: Review, entries: Sequence[Entry]) -> None:
        """`entries` is the whole catalogue."""
        self._review, self._pipeline, self._entries = review, review.pipeline, entries

    def nearby(self, time: float) -> list[tuple[Entry, Event]]:
        """As they now stand, the nearest first, but for the rejected ones."""
        found = []
        for entry in (it for it in self._entries if abs(it.minute + 30 - time) <= NEARBY_SECONDS):
            with suppress(InputError):
                record = self._review.store.record(entry.key)
                found += (
                    []
                    if record and record.status == "rejected"
                    else [(entry, record.event if record else entry.load())]
                )
        return sorted(found, key=lambda pair: abs(pair[1].time - time))

    def register(self, sighting: Sighting, shown: Entry) -> ActionResult:
        """It changes no other event. One that the engine cannot find is made all the same, to be picked by hand."""
        nearby, pipeline = self.nearby(sighting.time), self._pipeline
        record = self._review.store.record(shown.key)
        entry, beside = shown, record.event if record else shown.load()
        if nearby and not sighting.station:
            entry, beside = nearby[0]
        events = [event for _, event in nearby]
        blank, found = blank_beside(beside, sighting.time, pipeline), earthquake_at(sighting, beside, events, pipeline)
        if found is None:
            self._refuse_if_listed(sighting, events)
        listed = replace(blank, origin=found.origin) if found and found.origin else blank
        if sighting.station and not listed.origin:
            listed = from_same_place(sighting, blank, beside, pipeline)
        added, new, _ = self._proposed(listed, entry, events)
        label = f"registered {format_clock(new.event.time)}"
        with self._review.store.database.writing():
            born = self._review.step("locate", label, new.event, new.report)
            self._review.commit([(self._stored(added, new), [born])])
        missing = "; ".join(new.proposal.notes[:1]) if new.proposal.is_passed_through else ""
        warning = (
            "" if found else f"it has no waveforms: {missing}" if missing else "the engine finds no earthquake there"
        )
        return ActionResult(f"{label}: {_in_words(new.event)}", (new.key,), warning, is_regrouped=True)

    def split(self, record: Record, waveforms: EventWaveforms, sighting: Sighting) -> ActionResult:
        """The other earthquake becomes an event, with the readings that fit it. The rest is relocated."""
        review, pipeline, event = self._review, self._pipeline, record.event
        others = [other for entry, other in self.nearby(sighting.time) if entry.key != record.key]
        first = first_earthquake(record, review.workspace.judge.doubts(record))
        self._refuse_if_listed(sighting, [replace(first, picks=()) if first.origin else first, *others])
        blank, found = blank_beside(event, sighting.time, pipeline), earthquake_at(sighting, first, others, pipeline)
        other = found or from_same_place(sighting, blank, first, pipeline)
        division = divided(record, first, other, waveforms.model)
        if not (found or division.picks):
            when = format_clock(sighting.time)
            raise Refusal(f"the engine finds no other earthquake at {when}; register one to pick it by hand")
        if event.picks and not any(pick.used for pick in division.rest.picks):
            raise Refusal("all its picks in use fit that earthquake, so it is this event")
        is_whole = division.rest == event
        division = division if is_whole else replace(division, rest=pipeline.locate(division.rest).event)
        readings = {
            "origin": other.origin,
            "picks": division.picks or other.picks * (not other.origin),
            "amplitudes": division.amplitudes,
        }
        listed = replace(corrected(blank, held_by(event)), **readings)
        entry = next(it for it in self._entries if it.key == record.key)
        added, new, new_waveforms = self._proposed(listed, entry, [*others, division.rest])
        label = f"split {format_clock(new.event.time)} off {format_clock(division.rest.time)}"
        born = Change(reduce(put_pick, division.own_picks, new.event), label, self._knowing(new, division.rest))
        steps = review.located(new, born, new_waveforms)
        waveforms = with_neighbours(
            replace(waveforms, event=division.rest), [*others, steps[-1].event], review.settings
        )
        rest = [] if is_whole and record.verdict else self._rest(record, division, waveforms, steps[-1].event, label)
        with review.store.database.writing():
            review.commit([(record, rest), (self._stored(added, new), steps)])
        moved = len(division.picks) + len(division.amplitudes)
        message = f"{label}: it took {moved} reading{'s' * (moved != 1)}, and has {_in_words(steps[-1].event)}"
        is_next = bool(rest) and division.rest.time < new.event.time
        return ActionResult(message, (record.key, new.key)[:: 1 if is_next else -1], is_regrouped=True)

    def merge(self, record: Record, entry: Entry) -> ActionResult:
        """The other event gives its readings to this one, and is rejected."""
        review = self._review
        other, _ = review.open(entry)
        if other.status == "rejected" or record.status == "rejected":
            raise Refusal("a rejected event cannot be merged")
        change = merged(record.event, other.event)
        label = f"merged {format_clock(other.event.time)} into {format_clock(record.event.time)}"
        steps = review.located(record, replace(change, label=label))
        with review.store.database.writing():
            if review.base:
                review.base.enrol(record)  # Its file must be able to take what the other gives up.
                review.base.enrol(other)
            review.commit([(record, steps), (other, [review.step("reject", label, other.event)])])
        message = f"{label}, which {change.label} and has {_in_words(steps[-1].event)}; accept it to write that"
        return ActionResult(message, (record.key, other.key), review.write([other.key]) or change.warning)

    def _refuse_if_listed(self, sighting: Sighting, events: Sequence[Event]) -> None:
        narrow = replace(sighting, slack=min(sighting.slack, Sighting.slack) / 2)
        if known := next((it for it in events if narrow.fits(it, self._pipeline)), None):
            raise Refusal(f"that is the event of {format_clock(known.time)}, which is listed already")

    def _proposed(self, event: Event, beside: Entry, nearby: Sequence[Event]) -> tuple[Entry, Record, EventWaveforms]:
        """Under the first ID from its time on that no event and no file has."""
        review, event, taken = self._review, as_listed(event), {entry.name for entry in self._entries}
        is_in_base = S_FILE.fullmatch(beside.file.path.name)
        for name in candidates(event, "seisan", event.time):
            key, path = f"{name.moment:%Y%m%d%H%M%S}", place_beside(beside.file.path, name)
            if key not in taken and not review.store.summary(key) and not (is_in_base and path.exists()):
                entry = added_entry(key, path if is_in_base else beside.file.path, format_event(replace(event, id=key)))
                break
        else:
            raise AssertionError("the names never run out")
        if review.base:
            review.base.require_room_for(entry)
        basis, event = review.workspace.basis(entry), entry.load()
        waveforms = self._pipeline.prepare(event, nearby=nearby)
        proposal = replace(self._pipeline.propose(event, waveforms), is_added=True)
        return entry, Record(entry.key, proposal, basis, 0.0), waveforms

    def _stored(self, entry: Entry, record: Record) -> Record:
        review = self._review
        if review.store.summary(entry.key):
            raise Refusal("another operator has just added an event at that time")
        review.workspace.added.put(entry)
        return review.store.propose(entry.key, record.proposal, record.basis)

    def _rest(
        self, record: Record, division: Division, waveforms: EventWaveforms, other: Event, label: str
    ) -> list[Step]:
        """What is left of a split event is picked again where it lost its picks, and relocated."""
        review, rest = self._review, division.rest
        waveforms = around(waveforms, rest, self._pipeline)
        proposal = replace(self._knowing(record, other), neighbours=waveforms.neighbours)
        rest, proposal = with_fresh_picks(rest, proposal, division.emptied, waveforms, review.settings)
        return review.located(record, Change(rest, label, proposal), waveforms)

    def _knowing(self, record: Record, other: Event) -> Proposal:
        """The latest proposal, with no more doubt about a second event if that is this other one."""
        proposal, sighting = record.latest, seen_by_engine(record.event, self._review.workspace.judge.doubts(record))
        if sighting is None or not sighting.fits(other, self._pipeline):
            return proposal
        return replace(proposal, repeat=None, attempts=tuple(replace(it, other_onset=None) for it in proposal.attempts))


def _in_words(event: Event) -> str:
    phases, rms = sum(pick.counts for pick in event.picks), event.origin and event.origin.rms
    return f"{phases} phase{'s' * (phases != 1)}" + (f", rms {rms:.2f}" if rms is not None else "")
