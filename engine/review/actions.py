"""A review without a screen: open an event, change it, accept or reject it, take that back."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..files.text import printable
from ..formats.nordic import Entry, scan
from ..model import Event
from ..model.errors import InputError, PickdeckError, StorageError
from ..model.proposal import Doubt
from ..model.times import format_clock
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from ..settings import Settings
from ..settings.load import read_layer
from ..settings.write import file_to_save_in, save_changes
from .added import is_added
from .after_edit import brought_up_to_date, crossed_stations
from .base import ChangedFileError
from .edits import Change
from .naming import Stamp
from .parameters import Applied, change_to
from .record import ParameterChange, ParameterValue, Record, Step, StepKind
from .relocation import Relocation, as_proposed, asked_depth, relocate
from .relocation_words import before_and_after, news_of, trouble_with
from .reopening import reopened
from .target import Refusal
from .workspace import Workspace

Edit = Callable[[Record], Change]


@dataclass(frozen=True)
class ActionResult:
    """An action that is safely in the store."""

    message: str
    keys: tuple[str, ...]
    warning: str = ""
    is_retuned: bool = False
    """Whether it changed parameters."""
    is_regrouped: bool = False
    """Whether it may have added an event, or taken one back."""
    objection: str = ""
    """Why nothing was done, and the operator is to be asked."""
    conflict: tuple[str, str, str] | None = None
    """Set where nothing was done as someone else has changed the S-file: its name, their text and ours."""


class Review:
    """Calls block on picking, hyp and the disk, so the console makes them from its workers."""

    def __init__(self, workspace: Workspace, pipeline: Pipeline) -> None:
        self.workspace, self.pipeline = workspace, pipeline
        self.store, self.output, self.base = workspace.store, workspace.output, workspace.base
        self.applied = Applied(workspace.settings)
        with suppress(PickdeckError, ValueError):  # Today's settings may not go with them.
            self._use(Applied.resumed(workspace.settings, self.store.unsaved(workspace.operator)))

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    def save_parameters(self) -> tuple[Path, bool]:
        """Returns the settings file, and whether the same command will read it next time."""
        if (path := file_to_save_in(self.settings)).exists():
            self._use(self.applied.beside(read_layer(path)))
        outcome = save_changes(self.settings, self.applied.for_saving())
        self.applied = Applied(self.settings)
        self.store.set_unsaved(self.workspace.operator, ParameterChange())
        return outcome

    def open(self, entry: Entry, again: bool = False) -> tuple[Record, EventWaveforms]:
        """An event's record and waveforms. It is picked if the store has nothing current, or `again` if untouched."""
        record = self.store.record(entry.key)
        is_due = again and record and not record.steps and not self.output.is_changed_outside(record)
        if record and (is_added(entry) or (not is_due and self.workspace.is_current(record, entry))):
            return record, reopened(record, self.pipeline)
        basis, event = self.workspace.basis(entry), entry.load()
        waveforms = self.pipeline.prepare(event, nearby=entry.load_nearby())
        proposal = replace(self.pipeline.propose(event, waveforms), number=entry.number)
        record = self.store.propose(entry.key, proposal, basis)
        if record.published:
            self.write([entry.key])
        return record, waveforms

    def edit(self, record: Record, edit: Edit) -> ActionResult:
        """The origin stays until the operator relocates, but residuals and magnitudes follow at once."""
        change = edit(record)
        is_new_depth = change.asks_depth and change.event.fixed_depth != asked_depth(record)
        if change.event == record.event and change.proposal is None and not is_new_depth:
            raise Refusal("nothing changed")
        step = self._edit_step(record, change)
        with self.store.database.writing():
            self.commit([(record, [step])])
            applied = self._keep_unsaved(change.parameters.after if change.parameters else ())
        self._use(applied)
        event = step.event
        crossed = crossed_stations(event) - crossed_stations(record.event)
        warnings = change.warning, f"S is not after P at {min(crossed)}" if crossed else ""
        return ActionResult(change.label, (record.key,), ", and ".join(filter(None, warnings)), bool(applied))

    def clear(self, record: Record, doubts: Sequence[Doubt]) -> ActionResult:
        """The operator has looked at these, and they are fine."""
        first = doubts[0]
        label = f"looked at {first.station} {first.wave}: fine" if first.station else f"looked at “{first.text}”: fine"
        self.commit([(record, [replace(self.step("edit", label, record.event), cleared=tuple(doubts))])])
        return ActionResult(label, (record.key,))

    def locate(self, record: Record, waveforms: EventWaveforms | None = None) -> ActionResult:
        """`waveforms`, here and below, are those that `open` gave. Without them the files are read again."""
        outcome = self._relocate(record, waveforms)
        self.commit([(record, [self._located_step("locate", "relocated", outcome)])])
        before, after = record.event.origin, outcome.event.origin
        message = before_and_after(before, after) if after and outcome.is_new else "not relocated"
        return ActionResult("; ".join((message, *news_of(record, outcome))), (record.key,), trouble_with(outcome))

    def start_over(self, record: Record, change: Change, waveforms: EventWaveforms) -> ActionResult:
        """A picking of the whole event and the relocation after it, as one step."""
        outcome = self._relocate(record.after(self._edit_step(record, change)), waveforms)
        step = self._located_step("locate", change.label, outcome)
        self.commit([(record, [replace(step, proposal=step.proposal or change.proposal)])])
        before, after = record.event.origin, outcome.event.origin
        old, new = (sum(pick.counts for pick in it.picks) for it in (record.event, outcome.event))
        located = [before_and_after(before, after)] if after and outcome.is_new else []
        message = "; ".join((f"{change.label}: {old} → {new} phases", *located, *news_of(record, outcome)))
        return ActionResult(
            message, (record.key,), ", and ".join(filter(None, (trouble_with(outcome), change.warning)))
        )

    def located(self, record: Record, change: Change, waveforms: EventWaveforms | None = None) -> list[Step]:
        """The steps of an edit and of the relocation after it, for `commit`."""
        edit = self._edit_step(record, change)
        outcome = self._relocate(record.after(edit), waveforms)
        return [edit, self._located_step("locate", change.label, outcome)]

    def commit(self, changes: Iterable[tuple[Record, Sequence[Step]]]) -> list[str]:
        """Store the steps of any number of events, as one action."""

        def each() -> Iterator[tuple[Record, Step]]:
            for record, steps in changes:
                row = None if record.steps or record.proposal.is_added else self.store.summary(record.key)
                yield from (
                    (record, replace(step, was_clean=row.is_clean) if row and not at else step)
                    for at, step in enumerate(steps)
                )

        return self.store.append(each())

    def set_parameters(self, values: tuple[ParameterValue, ...], label: str) -> ActionResult:
        """An action on no event in particular."""
        step = replace(self.step("edit", label, Event(0)), parameters=change_to(self.settings, values))
        with self.store.database.writing():
            self.store.append_to_none(step)
            applied = self._keep_unsaved(values)
        self._use(applied)
        return ActionResult(label, (), is_retuned=True)

    def accept(self, record: Record, waveforms: EventWaveforms | None = None, is_sure: bool = True) -> ActionResult:
        """Unless the operator `is_sure`, a plainly bad result is not accepted but comes back as an objection."""
        outcome = self._final(record, waveforms)
        label = f"accepted {format_clock(outcome.event.time)}"
        step = self._located_step("accept", label, outcome)
        if not is_sure and (objection := self._objection(record.after(replace(step, kind="locate")))):
            return ActionResult("not accepted", (), objection=objection)
        if conflict := self._give_verdict(record, step):
            return conflict
        unwritten = self.write([record.key])
        path, origin = (self.base or self.output).path_of(record.key), outcome.event.origin
        rms = (
            f", rms {origin.rms:.2f} by {origin.locator}"
            if origin and outcome.is_new and origin.rms is not None
            else ""
        )
        warning = unwritten or (trouble_with(outcome) if self.pipeline.model else "")
        message = label + rms + (f": {path.name}" if path and not warning else "")
        return ActionResult("; ".join((message, *news_of(record, outcome))), (record.key,), warning)

    def reject(self, record: Record) -> ActionResult:
        label = f"rejected {format_clock(record.event.time)}"
        if conflict := self._give_verdict(record, self.step("reject", label, record.event)):
            return conflict
        unwritten = self.write([record.key])
        fate = (
            "its S-file is in DELET" if self.base and not unwritten else "it stays in the store but not in the output"
        )
        fate = "it stays in the store only" if record.proposal.is_added else fate
        return ActionResult(f"{label}; {fate}", (record.key,), unwritten)

    def start_again(self, entry: Entry) -> Entry:
        """Drop the review of an event whose S-file someone else has changed. Returns its entry as that now is."""
        fresh = replace(next(scan(entry.file.path)), key=entry.key, number=entry.number, nearby=entry.nearby)
        with self.store.database.writing():
            keys = self.store.abandon(entry.key)
            if self.base:
                self.base.release(fresh)
        self.write(keys)
        return fresh

    def accept_clean(self, keys: Iterable[str]) -> ActionResult:
        """Accept those of the events that are still clean and untouched, as one action. They are located already."""
        rows = ((key, self.store.summary(key)) for key in keys)
        waiting = (self.store.record(key) for key, row in rows if row and row.status == "proposed" and row.is_clean)
        clean = [record.key for record in waiting if record and not record.changes and self.workspace.is_fresh(record)]
        if not clean:
            raise Refusal("no clean event is waiting")
        with self.store.database.writing():
            refusals = {key: why for key in clean if (why := self.why_not_in_place(key))}
            if not (clean := [key for key in clean if key not in refusals]):
                raise Refusal(next(iter(refusals.values())))
            label = f"accepted {len(clean):,} clean event{'s' * (len(clean) > 1)}"
            records = (record for record in map(self.store.record, clean) if record and not record.changes)
            steps = ((record, self.step("accept", label, record.event, record.report)) for record in records)
            accepted = self.store.append((record, replace(step, is_unseen=not record.steps)) for record, step in steps)
        left = next((f"not {len(refusals):,} more: {why}" for why in refusals.values()), "")
        return ActionResult(label, tuple(accepted), self.write(accepted) or left)

    def undo(self) -> ActionResult:
        return self._switch(is_undo=True)

    def redo(self) -> ActionResult:
        return self._switch(is_undo=False)

    def preview(self, record: Record, waveforms: EventWaveforms | None = None) -> str:
        """The text that accepting would write."""
        event = self._final(record, waveforms).event
        stamp = Stamp(self.workspace.operator, time.time())
        return (self.base or self.output).text_of(event, record, stamp).decode("latin-1")

    def why_not_in_place(self, key: str) -> str:
        """It also readies the S-file of an event that has nothing against it."""
        try:
            if self.base and (record := self.store.record(key)):
                self.base.enrol(record)
        except (ChangedFileError, InputError) as error:
            return str(error)
        return ""

    def step(self, kind: StepKind, label: str, event: Event, report: str = "") -> Step:
        is_in_place = bool(self.base) and kind in ("accept", "reject")
        return Step(kind, label, event, self.workspace.operator, time.time(), report, is_in_place=is_in_place)

    def write(self, keys: Sequence[str]) -> str:
        """The action is stored by now, so a failure here is only a warning."""
        try:
            for key in keys:
                self.output.write(key)
            self.output.catch_up()
        except StorageError as error:
            return f"{error}. The review is stored, and the file follows once that is mended"
        finally:
            trouble = self.base.catch_up(keys) if self.base else ""
        return trouble

    def _objection(self, record: Record) -> str:
        return "; ".join(doubt.text for doubt in self.workspace.judge.doubts(record) if doubt.is_grave)

    def _edit_step(self, record: Record, change: Change) -> Step:
        settings = self.applied.with_values(change.parameters.after).settings if change.parameters else self.settings
        event = brought_up_to_date(change.event, record.event, self.pipeline.model_for(change.event), settings)
        step = replace(self.step("edit", change.label, event), is_by_hand=change.is_by_hand, listed=change.listed)
        return replace(step, asks_depth=change.asks_depth, proposal=change.proposal, parameters=change.parameters)

    def _give_verdict(self, record: Record, step: Step) -> ActionResult | None:
        """None if it is stored."""
        try:
            with self.store.database.writing():
                if self.base:
                    self.base.enrol(record)
                self.commit([(record, [step])])
        except ChangedFileError as error:
            if error.found is None or not self.base:
                raise
            texts = error.found, self.base.text_of(step.event, record, Stamp(step.operator, step.time))
            theirs, ours = (text.decode("latin-1") for text in texts)
            return ActionResult(f"not {step.kind}ed: {error}", (), conflict=(error.path.name, theirs, ours))
        return None

    def _switch(self, is_undo: bool) -> ActionResult:
        """A step and the parameters that it changed go and come together."""
        with self.store.database.writing():
            switched = (self.store.undo if is_undo else self.store.redo)(self.workspace.operator)
            if switched is None:
                raise Refusal(f"nothing to {'undo' if is_undo else 'redo'}")
            label, keys, change = switched
            values = () if change is None else change.before if is_undo else change.after
            applied = self._keep_unsaved(values)
        self._use(applied)
        message = f"{'undone' if is_undo else 'redone'}: {label}"
        return ActionResult(message, tuple(keys), self.write(keys), bool(applied), is_regrouped=len(keys) <= 2)

    def _keep_unsaved(self, values: Sequence[ParameterValue]) -> Applied | None:
        """Call it in the transaction of the step, and use what it gives once that is over."""
        if applied := self.applied.with_values(values) if values else None:
            self.store.set_unsaved(self.workspace.operator, applied.change)
        return applied

    def _use(self, applied: Applied | None) -> None:
        """The files of a run cannot change."""
        if applied is None:
            return
        settings = applied.settings
        self.applied, self.pipeline.settings = applied, settings
        self.workspace.use(settings)

    def _final(self, record: Record, waveforms: EventWaveforms | None) -> Relocation:
        """An untouched event is located already, unless its inputs or the locator have changed since."""
        is_same_locator = bool(record.basis.hyp) == bool(self.pipeline.locator.hyp)
        if not record.changes and record.proposal.is_located and is_same_locator and self.workspace.is_fresh(record):
            return as_proposed(record.proposal)
        return self._relocate(record, waveforms)

    def _relocate(self, record: Record, waveforms: EventWaveforms | None) -> Relocation:
        waveforms = waveforms or reopened(record, self.pipeline)
        return relocate(record, waveforms, self.pipeline, self.workspace.is_fresh(record))

    def _located_step(self, kind: StepKind, label: str, outcome: Relocation) -> Step:
        step = self.step(kind, label, outcome.event, outcome.located.report)
        return replace(step, proposal=outcome.proposal, notes=tuple(map(printable, outcome.notes)))
